//! A flatness measure, applied to points of the internal frame.

use ndarray::{Array2, ArrayView2};

use crate::base::error::Result;
use crate::data::points::Points;
use crate::stages::flatness::{Flatness, check_lengths};

#[derive(Clone, Copy)]
pub(crate) struct Measure<'a> {
    pub points: &'a Points,
    /// The user's measure, which is owed the user's coordinates.
    pub custom: Option<&'a dyn Flatness>,
    pub default: &'a dyn Flatness,
    pub dim: usize,
    pub order: usize,
}

impl Measure<'_> {
    /// The listed points, in the coordinates that the measure takes.
    pub(crate) fn gather(&self, members: &[usize]) -> Array2<f64> {
        let columns = self.points.columns();
        let mut coords = vec![0.0; members.len() * columns];
        for (row, &point) in coords.chunks_exact_mut(columns).zip(members) {
            match self.custom {
                Some(_) => self.points.user_row(point, row),
                None => row.copy_from_slice(self.points.row(point)),
            }
        }
        Array2::from_shape_vec((members.len(), columns), coords).expect("whole rows were gathered")
    }

    /// Replaces `lengths` by the internal length of each tuple: `order` rows of `gathered` in turn.
    pub(crate) fn apply(&self, gathered: &Array2<f64>, tuples: &[usize], lengths: &mut Vec<f64>) -> Result<()> {
        let count = tuples.len() / self.order;
        let tuples = ArrayView2::from_shape((count, self.order), tuples).expect("tuples are whole");
        lengths.clear();
        lengths.resize(count, 0.0);
        self.custom.unwrap_or(self.default).measure_all(gathered.view(), tuples, self.dim, lengths);
        if self.custom.is_some() {
            check_lengths(lengths)?;
            let unit = self.points.unit();
            lengths.iter_mut().for_each(|length| *length = (*length / unit).min(f64::MAX));
        }
        Ok(())
    }
}
