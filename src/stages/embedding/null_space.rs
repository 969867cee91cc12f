//! The eigenvectors that connected components give for free.

use ndarray::Array2;

use super::Spectrum;
use super::panel::{self, ROWS_PER_TASK, WideLanes};
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::graph::Components;

/// The null space of L: the vectors that are constant on each component.
pub(super) struct NullSpace {
    component_of: Vec<u32>,
    /// The sum of the masses in each component.
    volumes: Vec<f64>,
}

impl NullSpace {
    pub(super) fn new(components: Components, masses: &[f64]) -> Self {
        let mut volumes = vec![0.0; components.sizes.len()];
        for (&component, mass) in components.of_point.iter().zip(masses) {
            volumes[component as usize] += mass;
        }
        Self { component_of: components.of_point, volumes }
    }

    pub(super) fn dim(&self) -> usize {
        self.volumes.len()
    }

    /// In Z each component has the eigenvalue 1, with the roots of its masses as the vector.
    /// Columns beyond the components are left zero.
    pub(super) fn spectrum(&self, masses: &[f64], count: usize) -> Spectrum {
        let mut vectors = Array2::zeros((masses.len(), count));
        for (point, (&component, mass)) in self.component_of.iter().zip(masses).enumerate() {
            if let Some(entry) = vectors.get_mut([point, component as usize]) {
                *entry = (mass / self.volumes[component as usize]).sqrt();
            }
        }
        Spectrum::new(vec![1.0; count], vectors)
    }

    /// Subtracts each component's mean, which leaves `x` orthogonal to the null space.
    pub(super) fn remove_from(&self, x: &mut [WideLanes], masses: &[f64], monitor: &Monitor) -> Result<()> {
        let parts = panel::run(
            panel::spans(x.len()).zip(x.chunks(ROWS_PER_TASK)),
            monitor,
            #[inline(always)]
            |(points, x)| {
                let mut sums = panel::zeros(self.volumes.len());
                for (point, &entry) in points.zip(x) {
                    sums[self.component_of[point] as usize] += entry * masses[point];
                }
                sums
            },
        )?;
        let mean = |(component, volume): (usize, &f64)| {
            let sum = parts.iter().fold(WideLanes::default(), |sum, part| sum + part[component]);
            sum.over(WideLanes([*volume; _]))
        };
        let means: Vec<WideLanes> = self.volumes.iter().enumerate().map(mean).collect();
        panel::update(
            x,
            monitor,
            #[inline(always)]
            |point, entry| entry - means[self.component_of[point] as usize],
        )
    }
}
