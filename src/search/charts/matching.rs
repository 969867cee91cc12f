//! Which of many possible merges can be made at once.

use super::chart::SLIGHT;

/// One round of merges among some groups, which are offered best first. No group both gives and takes.
pub(crate) struct Matching {
    /// With what each has taken.
    sizes: Vec<usize>,
    /// The group that each is now a part of.
    pub into: Vec<u32>,
    /// The points that each has taken.
    pub gained: Vec<usize>,
}

/// The larger of two groups takes the smaller.
pub(crate) struct Taken {
    pub kept: usize,
    pub gone: usize,
}

impl Matching {
    pub(crate) fn new(sizes: Vec<usize>) -> Self {
        Self { into: (0..sizes.len() as u32).collect(), gained: vec![0; sizes.len()], sizes }
    }

    /// Merges the pair, unless an earlier merge has changed what the offer was judged on. A large group may
    /// take several small ones.
    pub(crate) fn take(&mut self, pair: [u32; 2]) -> Option<Taken> {
        let [a, b] = pair.map(|group| group as usize);
        let (kept, gone) = if self.sizes[a] < self.sizes[b] { (b, a) } else { (a, b) };
        let is_free = self.into[kept] == kept as u32 && self.into[gone] == gone as u32 && self.gained[gone] == 0;
        if !is_free || SLIGHT * self.gained[kept] >= self.sizes[kept] {
            return None;
        }
        self.into[gone] = kept as u32;
        self.gained[kept] += self.sizes[gone];
        self.sizes[kept] += self.sizes[gone];
        Some(Taken { kept, gone })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_group_takes_several_small_ones_but_none_both_gives_and_takes() {
        let mut matching = Matching::new(vec![1000, 1, 1, 10, 10, 10]);
        let taken = [[1, 0], [0, 2], [3, 4], [3, 5], [4, 5], [0, 3]].map(|pair| matching.take(pair).is_some());
        assert_eq!(taken, [true, true, true, false, false, false]);
        assert_eq!(matching.into, [0, 0, 0, 3, 3, 5]);
    }
}
