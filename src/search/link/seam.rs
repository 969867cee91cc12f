//! What is known of a seam.

/// A step between two surfaces is this many standard deviations or more.
pub(crate) const STEP: f64 = 3.0;
/// Two charts are compared at up to this many places along their seam.
pub(crate) const PLACES: usize = 6;

/// How two pieces, or two groups of them, touch.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Contact {
    /// The weight of the links between their points.
    pub links: f64,
    /// The part of it across which the two continue each other.
    pub smooth: f64,
    /// How surely one curve runs on into the other, from 0 to 1.
    pub bond: f64,
}

/// What lies between two pieces. Between two groups it is the sum of theirs, and `pair` is the strongest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seam {
    pub pair: [u32; 2],
    pub contact: Contact,
}

/// A seam between two charts, while it is being judged.
#[derive(Clone, Debug)]
pub(crate) struct ChartSeam {
    /// The lower first.
    pub pair: [u32; 2],
    pub contact: Contact,
    /// Pairs of points that face each other across it, if both charts are thin.
    pub facing: Vec<[u32; 2]>,
}

impl Contact {
    fn add(&mut self, other: &Self) {
        *self = Self {
            links: self.links + other.links,
            smooth: self.smooth + other.smooth,
            bond: self.bond.max(other.bond),
        };
    }
}

impl Seam {
    /// Of pieces that do not touch.
    pub(crate) fn apart(pair: [u32; 2]) -> Self {
        Self { pair, contact: Contact::default() }
    }

    /// Of pieces that continue each other this surely, from 0 to 1.
    pub(crate) fn bonded(pair: [u32; 2], bond: f64) -> Self {
        Self { pair, contact: Contact { bond, ..Contact::default() } }
    }

    pub(super) fn add(&mut self, other: &Self) {
        if (other.contact.bond, other.contact.links) > (self.contact.bond, self.contact.links) {
            self.pair = other.pair;
        }
        self.contact.add(&other.contact);
    }
}

impl ChartSeam {
    /// Whether a thin sheet mostly continues another chart here.
    pub(super) fn is_between_smooth_sheets(&self) -> bool {
        !self.facing.is_empty() && 2.0 * self.contact.smooth > self.contact.links
    }
}

/// One seam for each pair, ascending.
pub(super) fn combined(mut seams: Vec<ChartSeam>) -> Vec<ChartSeam> {
    seams.iter_mut().for_each(|seam| seam.pair.sort_unstable());
    seams.sort_by_key(|seam| seam.pair);
    seams.dedup_by(|next, sum| {
        if next.pair == sum.pair {
            sum.contact.add(&next.contact);
            sum.facing.append(&mut next.facing);
        }
        next.pair == sum.pair
    });
    seams
}
