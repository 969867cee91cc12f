//! Z as a dense matrix: for small graphs, and for most of a graph's eigenvectors.

use ndarray::{Array2, Axis};

use super::Spectrum;
use crate::base::dense::top_eigen;
use crate::base::error::Result;
use crate::base::limits;
use crate::data::graph::Graph;

/// Moves an eigenvalue of 1 below −1, the least that Z can have.
const DEFLATION: f64 = 3.0;

/// Z, with a 1 on the diagonal for each point without links.
pub(super) fn normalized_affinity(graph: &Graph) -> Result<Array2<f64>> {
    limits::check(
        "the points of a dense eigenproblem",
        graph.len(),
        limits::DENSE_POINTS,
        "use BlockSolver, with far fewer eigenvectors than points",
    )?;
    let roots: Vec<f64> = graph.degrees().into_iter().map(f64::sqrt).collect();
    let mut z = Array2::zeros((graph.len(), graph.len()));
    for (point, mut row) in z.outer_iter_mut().enumerate() {
        let (targets, weights) = graph.row(point);
        row[point] = f64::from(targets.is_empty());
        for (&target, &weight) in targets.iter().zip(weights) {
            row[target as usize] = f64::from(weight) / (roots[point] * roots[target as usize]);
        }
    }
    Ok(z)
}

/// Fills in the eigenpairs that follow the first `known`, which are those of the components.
pub(super) fn complete(graph: &Graph, known: usize, spectrum: &mut Spectrum) -> Result<()> {
    let mut z = normalized_affinity(graph)?;
    let (first, mut rest) = spectrum.vectors.view_mut().split_at(Axis(1), known);
    z.scaled_add(-DEFLATION, &first.dot(&first.t()));
    let (values, vectors) = top_eigen(z.view(), rest.ncols())?;
    rest.assign(&vectors);
    for (to, value) in spectrum.values[known..].iter_mut().zip(values) {
        *to = value.clamp(-1.0, 1.0);
    }
    Ok(())
}
