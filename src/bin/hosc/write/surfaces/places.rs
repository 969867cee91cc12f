//! The vertices of outlines as a map wants them: in the file's units, and east first.

use hosc::ndarray::ArrayView1;

use crate::space::{Axes, MapSpace};

#[derive(Clone, Copy)]
pub struct Places<'a> {
    pub space: &'a MapSpace,
    pub axes: &'a Axes,
}

impl Places<'_> {
    /// With a height of 0 where there is none.
    pub fn in_space(self, point: ArrayView1<f64>) -> [f64; 3] {
        let in_file = self.space.in_file(point);
        self.axes.in_space(|at| in_file[at])
    }

    pub fn position(self, point: ArrayView1<f64>) -> Vec<f64> {
        self.in_space(point)[..point.len()].into()
    }
}
