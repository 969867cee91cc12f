//! The nearest candidates seen so far in one query.

/// Keeps whatever is under a threshold, and lowers the threshold only when the list is full. That
/// costs far fewer unpredictable branches than a heap.
pub(super) struct Shortlist {
    entries: Vec<(f64, u32)>,
    wanted: usize,
    threshold: f64,
}

impl Shortlist {
    pub(super) fn new(wanted: usize, threshold: f64) -> Self {
        Self {
            entries: Vec::new(),
            wanted,
            threshold,
        }
    }

    pub(super) fn threshold(&self) -> f64 {
        self.threshold
    }

    pub(super) fn offer(&mut self, distance: f64, point: u32) {
        if distance <= self.threshold {
            self.entries.push((distance, point));
            if self.entries.len() / 2 > self.wanted {
                self.entries
                    .select_nth_unstable_by_key(self.wanted, |e| (e.0.to_bits(), e.1));
                self.threshold = self.entries[self.wanted].0;
                self.entries.truncate(self.wanted);
            }
        }
    }

    pub(super) fn sorted(mut self) -> impl Iterator<Item = u32> {
        self.entries.sort_unstable_by_key(|e| (e.0.to_bits(), e.1));
        self.entries.into_iter().take(self.wanted).map(|e| e.1)
    }
}
