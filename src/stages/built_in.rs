//! How a stage says that it is one of the crate's own, also from inside a box.

/// A built-in stage with its settings. Outside the crate it has no name, so no other stage can claim one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BuiltInStage {
    KdTree,
    BruteForce,
    LeastSquares,
    ThinnestTube,
    PolarCurvature,
    Polynomial { degree: usize },
    Heat,
    Simple,
    BlockSolver { tolerance: f64, max_iterations: usize, seed: u64, is_default: bool },
    Lapack,
    KMeans { runs: usize, is_default: bool },
    PivotedQr,
}

impl BuiltInStage {
    /// Whether a fit with no stage named would use this one.
    pub(crate) fn is_default(self) -> bool {
        match self {
            Self::LeastSquares | Self::Heat => true,
            Self::BlockSolver { is_default, .. } | Self::KMeans { is_default, .. } => is_default,
            _ => false,
        }
    }
}
