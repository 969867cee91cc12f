//! What a few tuples show of a flatness measure: whether it says anything, and anything new.

use super::measure::Measure;
use crate::base::error::Result;
use crate::base::random;
use crate::base::sample::{median, spread};
use crate::base::subsets::Subsets;
use crate::base::warning::Warning;
use crate::stages::flatness::LeastSquares;
use crate::stages::job::Job;

/// Points whose tuples are tried, and the tuples of each.
const SITES: usize = 128;
const DRAWS: usize = 8;
/// Internal lengths under this are rounding. A fit through points that nearly line up loses half its digits.
pub(crate) const ROUNDING: f64 = 1e-9;
/// A share of a tuple's width by which a sound measure hardly changes.
const NUDGE: f64 = 1e-6;
/// Two measures are alike when their ratio stays within this factor of its median,
const ALIKE: f64 = 1.5;
/// on all but this share of the tuples.
const EXCEPTIONS: f64 = 0.02;

impl Measure<'_> {
    /// The same tuples under least squares.
    pub(crate) fn least_squares(self) -> Self {
        Self { custom: None, default: &LeastSquares, ..self }
    }

    /// Whether it is none of the crate's.
    pub(crate) fn is_own(self) -> bool {
        self.custom.is_some_and(|measure| measure.built_in().is_none())
    }

    /// The warning for a measure of the user's that tells nothing apart. Tuples come from all over the input, since
    /// nearby ones are flat on any surface without noise.
    pub(crate) fn warning(self, job: Job) -> Result<Option<Warning>> {
        let mut tuples = Subsets::new(self.points.len(), self.order, SITES, random::stream(job.settings.seed, 0));
        let (mut lengths, mut changes, mut both) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(tuple) = tuples.next().filter(|_| self.is_own()) {
            // The tuple, and then a copy whose first point has moved slightly towards its second.
            let mut rows = self.gather(&[tuple, tuple].concat());
            let step = (&rows.row(1) - &rows.row(0)) * NUDGE;
            rows.row_mut(self.order).scaled_add(1.0, &step);
            self.apply(&rows, &Vec::from_iter(0..2 * self.order), &mut both)?;
            lengths.push(both[0]);
            changes.push((both[1] - both[0]).abs());
        }
        if lengths.len() < 2 {
            return Ok(None);
        } else if lengths.iter().all(|&length| length <= ROUNDING) {
            return Ok(Some(Warning::AlwaysFlat { order: self.order }));
        }
        // A constant measure varies no more between tuples than within one, and a random one as much within.
        let between: f64 = lengths.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
        Ok((2.0 * changes.iter().sum::<f64>() >= between).then_some(Warning::UselessFlatness))
    }

    /// Whether it is about a multiple of least squares, on tuples among each point's nearest `neighbors`.
    pub(crate) fn is_like_least_squares(self, job: Job, neighbors: usize) -> Result<bool> {
        let (mut ratios, mut near) = (Vec::new(), Vec::new());
        for site in spread(self.points.len(), SITES) {
            job.monitor.check()?;
            job.index.nearest(job.points.row(site), neighbors + 1, &mut near)?;
            let others = near.iter().map(|&other| other as usize).filter(|&other| other != site);
            let members: Vec<usize> = [site].into_iter().chain(others).collect();
            let theirs = self.drawn(&members, DRAWS, job.settings.seed)?;
            let ours = self.least_squares().drawn(&members, DRAWS, job.settings.seed)?;
            let telling = theirs.into_iter().zip(ours).filter(|(theirs, ours)| theirs.max(*ours) > ROUNDING);
            ratios.extend(telling.map(|(theirs, ours)| (theirs.max(ROUNDING) / ours.max(ROUNDING)).ln()));
        }
        let typical = median(&mut ratios);
        let exceptions = ratios.iter().filter(|&ratio| (ratio - typical).abs() > ALIKE.ln()).count();
        Ok(exceptions as f64 <= EXCEPTIONS * ratios.len() as f64)
    }

    /// The lengths of up to `count` random tuples of the first of `members` with others of them.
    /// The draws depend only on that point, the number of members and the seed.
    pub(crate) fn drawn(self, members: &[usize], count: usize, seed: u64) -> Result<Vec<f64>> {
        let generator = random::stream(seed, members[0] as u64);
        let (mut sets, mut tuples) = (Subsets::new(members.len() - 1, self.order - 1, count, generator), Vec::new());
        while let Some(set) = sets.next() {
            tuples.extend([0].into_iter().chain(set.iter().map(|other| other + 1)));
        }
        let mut lengths = Vec::new();
        if !tuples.is_empty() {
            self.apply(&self.gather(members), &tuples, &mut lengths)?;
        }
        Ok(lengths)
    }
}
