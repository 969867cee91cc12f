//! Subsets of a given size: all of them while there are few, and otherwise a uniform sample.

use rand::RngExt;

use crate::base::random::Generator;

/// C(n, k): exact below 2⁵³, and infinite past the range of a float.
pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    if k > n {
        return 0.0;
    }
    let mut count = 1.0_f64;
    for i in 0..k.min(n - k) {
        count = (count * (n - i) as f64 / (i + 1) as f64).round();
        if count.is_infinite() {
            break;
        }
    }
    count
}

/// Walks through subsets of `0..n`.
pub(crate) struct Subsets {
    members: Vec<usize>,
    n: usize,
    count: usize,
    given: usize,
    /// Present when the subsets are sampled.
    generator: Option<Generator>,
}

impl Subsets {
    /// Every subset once if there are at most `budget`, or else `budget` independent uniform draws.
    pub(crate) fn new(n: usize, size: usize, budget: usize, generator: Generator) -> Self {
        let all = binomial(n, size);
        let sampled = all > budget as f64;
        Self {
            members: (0..size).collect(),
            n,
            count: if sampled { budget } else { all as usize },
            given: 0,
            generator: sampled.then_some(generator),
        }
    }

    /// How many subsets the walk gives in all.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn is_sampled(&self) -> bool {
        self.generator.is_some()
    }

    pub(crate) fn next(&mut self) -> Option<&[usize]> {
        if self.given == self.count {
            return None;
        }
        let (n, size) = (self.n, self.members.len());
        if let Some(generator) = &mut self.generator {
            // Floyd's method: one draw for each member, however large n is.
            for (place, last) in (n - size..n).enumerate() {
                let drawn = generator.random_range(0..=last);
                let taken = self.members[..place].contains(&drawn);
                self.members[place] = if taken { last } else { drawn };
            }
        } else if self.given > 0 {
            let place = (0..size).rfind(|&place| self.members[place] < n - size + place)?;
            let first = self.members[place] + 1;
            for (member, value) in self.members[place..size].iter_mut().zip(first..) {
                *member = value;
            }
        }
        self.given += 1;
        Some(&self.members)
    }
}
