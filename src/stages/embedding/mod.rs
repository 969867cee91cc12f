//! The spectral embedding: the top eigenpairs of Z = D^(-1/2) W D^(-1/2).

mod aggregation;
mod block_solver;
mod direct;
mod elimination;
#[cfg(feature = "lapack")]
mod lapack;
mod laplacian;
mod lobpcg;
mod multigrid;
mod null_space;
mod panel;
mod ritz;
mod subspace;
#[cfg(test)]
mod tests;

use crate::stages::built_in::BuiltInStage;
use ndarray::Array2;
use sprs::CsMatView;

pub use self::block_solver::BlockSolver;
#[cfg(feature = "lapack")]
pub use self::lapack::Lapack;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::progress::{Monitor, Stage};
use crate::data::graph::Graph;

/// How far a custom stage's eigenvalues may be out of order: rounding in single precision.
const ORDER_SLACK: f64 = 1e-6;

/// Turns the affinity matrix into coordinates in which clusters are compact. The default is
/// [`BlockSolver`].
///
/// ```
/// use hosc::Embedding;
/// use hosc::embedding::{BlockSolver, Spectrum};
/// use hosc::sprs::{CsMat, CsMatView};
///
/// /// A diffusion map: each eigenvector scaled by its eigenvalue.
/// struct Diffusion;
///
/// impl Embedding for Diffusion {
///     fn embed(&self, affinity: CsMatView<f64>, count: usize) -> hosc::Result<Spectrum> {
///         let Spectrum { values, vectors, .. } = BlockSolver::new().embed(affinity, count)?;
///         let scaled = vectors * hosc::ndarray::aview1(&values);
///         Ok(Spectrum::new(values, scaled))
///     }
/// }
///
/// let one_edge = CsMat::new((2, 2), vec![0, 1, 2], vec![1, 0], vec![1.0, 1.0]);
/// let spectrum = Diffusion.embed(one_edge.view(), 2)?;
/// assert!((spectrum.values[1] + 1.0).abs() < 1e-12);
/// # Ok::<(), hosc::Error>(())
/// ```
pub trait Embedding: Send + Sync {
    /// The `count` largest eigenvalues of Z in descending order, and their vectors, all finite.
    ///
    /// `affinity` is W: symmetric, not negative, with an empty diagonal and at least `count` rows.
    /// D holds its row sums. A point without links counts as a component, with eigenvalue 1.
    ///
    /// # Errors
    ///
    /// Any error ends the fit. The built-in stages return [`Error::InvalidSetting`] for a matrix
    /// that is not as described, or a `count` of zero or above its size.
    fn embed(&self, affinity: CsMatView<f64>, count: usize) -> Result<Spectrum>;

    #[doc(hidden)]
    fn built_in(&self) -> Option<BuiltInStage> {
        None
    }
}

/// Eigenvalues and eigenvectors.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// The eigenvalues, in descending order.
    pub values: Vec<f64>,
    /// A row for each point and a column for each eigenvalue.
    pub vectors: Array2<f64>,
}

impl Spectrum {
    /// Pairs `values[k]` with column `k` of `vectors`. The fit that receives them checks them.
    pub fn new(values: Vec<f64>, vectors: Array2<f64>) -> Self {
        Self { values, vectors }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Accuracy {
    /// Enough to compare candidate graphs: 1 − λ within a few percent. Never fails to converge.
    Rough,
    Full,
}

/// The top `count` eigenpairs. From the built-in solver, those of the components come first,
/// largest component first.
pub(crate) fn solve(
    graph: &Graph,
    count: usize,
    accuracy: Accuracy,
    seed: u64,
    custom: Option<&dyn Embedding>,
    monitor: &Monitor,
) -> Result<Spectrum> {
    check_count(graph.len(), count)?;
    let monitor = monitor.start(Stage::Embedding, 0)?;
    match custom.filter(|stage| !stage.built_in().is_some_and(BuiltInStage::is_default)) {
        Some(stage) => checked(stage.embed(graph.to_sprs().view(), count)?, graph.len(), count),
        None => BlockSolver::new().seed(seed).solve(graph, count, accuracy, &monitor),
    }
}

fn check_count(points: usize, count: usize) -> Result<()> {
    if !(1..=points).contains(&count) {
        let expected = "at least 1 and at most the number of points";
        return Err(Error::invalid("the number of eigenvectors", count, expected));
    }
    let (what, remedy) = ("points times eigenvectors", "ask for fewer clusters");
    limits::check(what, points.saturating_mul(count), limits::CELLS, remedy)
}

/// Holds a custom stage's output to its contract.
fn checked(spectrum: Spectrum, points: usize, count: usize) -> Result<Spectrum> {
    let Spectrum { values, vectors } = spectrum;
    let problem = if values.len() != count {
        format!("returned {} eigenvalues where {count} were asked for", values.len())
    } else if vectors.dim() != (points, count) {
        let (rows, columns) = vectors.dim();
        format!("returned {rows} by {columns} vectors where {points} by {count} were asked for")
    } else if let Some(value) = values.iter().chain(&vectors).find(|v| !v.is_finite()) {
        format!("returned the number {value}")
    } else if !values.is_sorted_by(|a, b| a + ORDER_SLACK >= *b) {
        "returned eigenvalues that do not descend".to_owned()
    } else {
        return Ok(Spectrum::new(values, vectors.as_standard_layout().into_owned()));
    };
    Err(Error::bad_output("Embedding", problem))
}
