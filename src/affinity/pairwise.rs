//! The pairwise affinity of the paper's Algorithm 1: φ(distance / ε).

use super::locality::{Locality, narrow};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Stage;
use crate::data::graph::Graph;
use crate::stages::job::Job;
use crate::stages::kernel::weigh_checked;

pub(crate) fn build(job: Job, locality: &Locality) -> Result<Graph> {
    let len = job.points.len();
    let monitor = job.monitor.start(Stage::Affinity, len)?;
    let row = |point: usize| {
        let scaled = |&other: &u32| locality.least_scaled(point, other, 2);
        let mut weights: Vec<f64> = locality.of(point).iter().map(scaled).collect();
        weigh_checked(job.settings.stages.kernel(), &mut weights)?;
        monitor.advance(1)?;
        narrow(&weights)
    };
    let rows: Vec<Vec<f32>> = parallel::try_places(len, row)?;
    locality.symmetrize(|point| &rows[point], &monitor)
}
