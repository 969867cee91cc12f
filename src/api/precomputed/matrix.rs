//! The user's matrix, checked once.

use sprs::{CsMat, CsMatView, TriMat};

use crate::base::error::{Error, Result};
use crate::base::{limits, memory};
use crate::data::graph::Graph;

/// About what a fit holds for each entry and row, besides the eigenvectors: a copy, the graph and its coarse levels.
const BYTES_PER_ENTRY: usize = 48;

/// W without its diagonal, as `scale` times the graph.
pub(crate) struct Matrix {
    pub graph: Graph,
    pub scale: f64,
}

impl Matrix {
    pub(crate) fn checked(affinity: CsMatView<f64>) -> Result<Self> {
        let (rows, columns) = affinity.shape();
        if rows != columns {
            return Err(Error::invalid("the affinity matrix", format!("{rows} by {columns}"), "square"));
        }
        if rows == 0 {
            return Err(Error::NoPoints);
        }
        limits::check("the number of rows", rows, limits::POINTS, "pass fewer")?;
        memory::check("the fit", (rows + affinity.nnz()).saturating_mul(BYTES_PER_ENTRY))?;
        affinity.iter().try_for_each(|(&weight, (row, column))| check_weight(weight, row, column))?;
        let half = if affinity.is_csr() { affinity.to_owned() } else { affinity.to_other_storage() }
            .map(|weight| 0.5 * weight);
        // A graph of nearest neighbours is not symmetric. The mean with its transpose leaves one that is as it is.
        let mut links = &half + &half.transpose_view().to_other_storage();
        links.diag_iter_mut().flatten().for_each(|weight| *weight = 0.0);
        let graph = Graph::from_sprs(links.view())?;
        let largest = links.data().iter().copied().fold(0.0, f64::max);
        let kept = (0..rows).flat_map(|row| graph.row(row).1).copied().fold(0.0, f32::max);
        if kept == 0.0 {
            return Err(Error::invalid("the affinity matrix", "zero off its diagonal", "positive for some pair"));
        }
        // The graph was divided by a power of two.
        Ok(Self { graph, scale: (largest / f64::from(kept)).log2().round().exp2() })
    }

    pub(crate) fn degrees(&self) -> Vec<f64> {
        self.graph.degrees().into_iter().map(|degree| degree * self.scale).collect()
    }
}

/// The symmetric matrix of undirected edges, given as their ends and weight.
pub(crate) fn from_edges(
    nodes: usize,
    edges: impl ExactSizeIterator<Item = (usize, usize, f64)>,
) -> Result<CsMat<f64>> {
    memory::check("the fit", (nodes + 2 * edges.len()).saturating_mul(BYTES_PER_ENTRY))?;
    let mut matrix = TriMat::with_capacity((nodes, nodes), 2 * edges.len());
    for (a, b, weight) in edges {
        // Before a parallel edge can hide it.
        check_weight(weight, a, b)?;
        matrix.add_triplet(a, b, weight);
        matrix.add_triplet(b, a, weight);
    }
    Ok(matrix.to_csr())
}

fn check_weight(weight: f64, row: usize, column: usize) -> Result<()> {
    if weight.is_finite() && weight >= 0.0 {
        return Ok(());
    }
    let entry = format!("{weight} in row {row}, column {column}");
    Err(Error::invalid("the affinity matrix", entry, "finite and not negative"))
}
