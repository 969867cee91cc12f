//! The affinity matrix W: symmetric, with positive weights and an empty diagonal.

/// W in compressed rows. Indices and weights are 32 bits wide, because products with W are bound
/// by memory traffic.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    offsets: Vec<usize>,
    targets: Vec<u32>,
    weights: Vec<f32>,
}

impl Graph {
    /// Takes rows that are already symmetric. A row lists each target once, in any order.
    pub(crate) fn from_rows(offsets: Vec<usize>, targets: Vec<u32>, weights: Vec<f32>) -> Self {
        Self {
            offsets,
            targets,
            weights,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of stored entries: twice the number of edges.
    pub(crate) fn entries(&self) -> usize {
        self.targets.len()
    }

    pub(crate) fn row(&self, point: usize) -> (&[u32], &[f32]) {
        let span = self.offsets[point]..self.offsets[point + 1];
        (&self.targets[span.clone()], &self.weights[span])
    }
}
