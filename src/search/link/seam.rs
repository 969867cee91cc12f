//! What is known of a seam.

/// A step between two surfaces is this many standard deviations or more.
pub(crate) const STEP: f64 = 3.0;

/// Two charts are compared at up to this many places along their seam.
pub(crate) const PLACES: usize = 6;

/// What lies between two charts, or two groups of them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Seam {
    /// The lower first.
    pub pair: [u32; 2],
    pub links: f64,
    /// The links across which the two continue each other.
    pub smooth: f64,
    /// The links between blobs.
    pub thick: f64,
    /// The log spacing of the points around those links. Between groups of charts, it is that of the densest
    /// passage from one to the other: a blob's slope from its middle to its rim is no valley.
    pub ln_saddle: f64,
    /// How surely one curve runs on into the other, from 0 to 1.
    pub bond: f64,
    /// Pairs of points that face each other across it.
    pub facing: Vec<[u32; 2]>,
}

impl Seam {
    /// Whether a thin sheet mostly continues another chart here.
    pub(super) fn is_between_smooth_sheets(&self) -> bool {
        !self.facing.is_empty() && 2.0 * self.smooth > self.links
    }
}

/// One seam for each pair, ascending.
pub(crate) fn combined(mut seams: Vec<Seam>) -> Vec<Seam> {
    seams.iter_mut().for_each(|seam| seam.pair.sort_unstable());
    seams.sort_by_key(|seam| seam.pair);
    seams.dedup_by(|next, sum| {
        if next.pair == sum.pair {
            (sum.links, sum.smooth) = (sum.links + next.links, sum.smooth + next.smooth);
            if next.thick > 0.0 && (sum.thick == 0.0 || next.ln_saddle < sum.ln_saddle) {
                sum.ln_saddle = next.ln_saddle;
            }
            (sum.thick, sum.bond) = (sum.thick + next.thick, sum.bond.max(next.bond));
            sum.facing.append(&mut next.facing);
        }
        next.pair == sum.pair
    });
    seams
}
