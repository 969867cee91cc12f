//! The nearest candidates seen so far in one query.

/// A point and its squared distance. Candidates order by distance, then by point.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Contender {
    pub(super) distance: f64,
    pub(super) point: u32,
}

impl Contender {
    /// Distances are not negative, so their bits order as they do.
    #[inline(always)]
    pub(super) fn key(&self) -> u128 {
        u128::from(self.distance.to_bits()) << u32::BITS | u128::from(self.point)
    }
}

/// Keeps whatever is under a threshold, and lowers the threshold only when the list is full. That
/// costs far fewer unpredictable branches than a heap.
pub(super) struct Shortlist {
    candidates: Vec<Contender>,
    wanted: usize,
    threshold: f64,
    /// The number of candidates at which the threshold is next lowered.
    full: usize,
}

impl Shortlist {
    /// A list for the `wanted >= 1` nearest points.
    pub(super) fn nearest(wanted: usize) -> Self {
        Self { candidates: Vec::with_capacity(2 * wanted), wanted, threshold: f64::MAX, full: wanted }
    }

    /// A list for every point within a squared radius.
    pub(super) fn within(threshold: f64) -> Self {
        Self { candidates: Vec::new(), wanted: usize::MAX, threshold: threshold.min(f64::MAX), full: usize::MAX }
    }

    /// No point beyond this squared distance can make the list.
    #[inline(always)]
    pub(super) fn threshold(&self) -> f64 {
        self.threshold
    }

    #[inline(always)]
    pub(super) fn offer(&mut self, distance: f64, point: u32) {
        if distance <= self.threshold {
            self.candidates.push(Contender { distance, point });
            if self.candidates.len() == self.full {
                self.tighten();
            }
        }
    }

    fn tighten(&mut self) {
        let last = self.wanted - 1;
        self.candidates.select_nth_unstable_by_key(last, Contender::key);
        self.threshold = self.candidates[last].distance;
        self.candidates.truncate(self.wanted);
        self.full = self.wanted + self.wanted.div_ceil(2);
    }

    /// Nearest first.
    pub(super) fn sorted(mut self) -> Vec<Contender> {
        self.candidates.sort_unstable_by_key(Contender::key);
        self.candidates.truncate(self.wanted);
        self.candidates
    }
}

/// Writes a point's row of the neighbour table from sorted candidates, which may include itself.
#[inline(always)]
pub(super) fn write_row(sorted: &[Contender], own: u32, row: &mut [u32]) {
    let others = sorted.iter().filter(|candidate| candidate.point != own);
    for (slot, candidate) in row.iter_mut().zip(others) {
        *slot = candidate.point;
    }
}
