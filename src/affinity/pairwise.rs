//! The pairwise affinity of the paper's Algorithm 1: φ(distance / ε).

use rayon::prelude::*;

use super::locality::{Locality, narrow};
use crate::error::Result;
use crate::graph::Graph;
use crate::kernel::weigh_checked;
use crate::progress::Stage;
use crate::scene::Scene;

pub(crate) fn build(scene: Scene, locality: &Locality) -> Result<Graph> {
    let len = scene.points.len();
    let monitor = scene.monitor.start(Stage::Affinity, len)?;
    let row = |point: usize| {
        let scaled = |&other: &u32| locality.least_scaled(point, other, 2);
        let mut weights: Vec<f64> = locality.of(point).iter().map(scaled).collect();
        weigh_checked(scene.settings.stages.kernel(), &mut weights)?;
        monitor.advance(1)?;
        narrow(&weights)
    };
    let rows: Vec<Vec<f32>> = (0..len).into_par_iter().map(row).collect::<Result<_>>()?;
    locality.symmetrize(|point| &rows[point], &monitor)
}
