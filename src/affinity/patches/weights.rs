//! How well points lie on a patch, in the words of the [`Flatness`] and the [`Kernel`].
//!
//! [`Kernel`]: crate::Kernel

use ndarray::Array2;

use crate::base::error::Result;
use crate::base::sample::{median, spread};
use crate::data::points::Points;
use crate::stages::flatness::{Flatness, check_lengths};
use crate::stages::kernel::weigh_checked;
use crate::stages::settings::Settings;

/// η over the typical length of a tuple that does lie on the patch.
pub(crate) const REACH: f64 = 3.0;
/// Neighbours that give that typical length.
const TRIALS: usize = 5;
/// A kernel that is nearly zero at zero must not overflow the sums of its weights.
const HEAVIEST: f64 = 1e6;

/// The two stages that turn a distance from a patch into a weight.
#[derive(Clone, Copy)]
pub(crate) struct Weigher<'a> {
    /// The points as the stages see them.
    pub source: &'a Points,
    pub settings: &'a Settings,
}

impl Weigher<'_> {
    /// Replaces each of the `members`' distances from their patch by its weight, from 0 to about 1.
    /// The patch has this `deviation`, and lies through the `supporters`, nearest first.
    pub(crate) fn weigh(
        self,
        members: &[u32],
        distances: &mut [f64],
        deviation: f64,
        supporters: &[u32],
        dim: usize,
    ) -> Result<()> {
        let (kernel, given) = (self.settings.stages.kernel(), self.settings.thickness);
        let thickness = given.map_or(REACH * deviation, |given| given / self.source.unit());
        distances.iter_mut().for_each(|distance| *distance /= thickness);
        // Least squares needs no tuples: the patch is its fit to all of them.
        if let Some(measure) = self.settings.stages.other_flatness()
            && let Some((lengths, typical)) = self.measure(measure, members, supporters, dim)?
        {
            // The floor is for a measure that is exactly zero on the surfaces.
            let scale = given.unwrap_or((REACH * typical).max(thickness * self.source.unit()));
            distances.iter_mut().zip(lengths).for_each(|(scaled, length)| *scaled = scaled.max(length / scale));
        }
        let mut peak = [0.0];
        weigh_checked(kernel, &mut peak)?;
        weigh_checked(kernel, distances)?;
        distances.iter_mut().for_each(|weight| *weight = (*weight / peak[0].max(f64::MIN_POSITIVE)).min(HEAVIEST));
        Ok(())
    }

    /// The length of a tuple of each member with supporters from all over the patch, since two
    /// nearly coincident points make any small tuple flat. Second, the median for the supporters
    /// themselves. `None` if they are too few for a tuple.
    fn measure(
        self,
        measure: &dyn Flatness,
        members: &[u32],
        supporters: &[u32],
        dim: usize,
    ) -> Result<Option<(Vec<f64>, f64)>> {
        let order = self.settings.order_for(dim);
        if supporters.len() < order {
            return Ok(None);
        }
        let everyone: Vec<u32> = supporters.iter().chain(members).copied().collect();
        let mut rows = Array2::zeros((everyone.len(), self.source.columns()));
        for (mut row, &point) in rows.rows_mut().into_iter().zip(&everyone) {
            self.source.user_row(point as usize, row.as_slice_mut().expect("the layout is standard"));
        }
        let trials = spread(supporters.len(), TRIALS);
        let firsts: Vec<usize> = (supporters.len()..everyone.len()).chain(trials).collect();
        let mut tuples = Array2::zeros((firsts.len(), order));
        for (mut tuple, &first) in tuples.rows_mut().into_iter().zip(&firsts) {
            let others: Vec<usize> = (0..supporters.len()).filter(|&row| everyone[row] != everyone[first]).collect();
            let chosen = [first].into_iter().chain(spread(others.len(), order - 1).map(|place| others[place]));
            tuple.iter_mut().zip(chosen).for_each(|(slot, row)| *slot = row);
        }
        let mut lengths = vec![0.0; firsts.len()];
        measure.measure_all(rows.view(), tuples.view(), dim, &mut lengths);
        check_lengths(&lengths)?;
        let typical = median(&mut lengths.split_off(members.len()));
        Ok(Some((lengths, typical)))
    }
}
