//! Everything that can go wrong in a fit.

use super::stage_error::StageError;

/// The result of every fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Each message names the cause and the way out.
///
/// Rows and columns count from 0, as in `ndarray`.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The array has no rows or no columns.
    #[error("there are no points: pass an array with at least one row and one column")]
    NoPoints,

    /// A coordinate is NaN or infinite.
    #[error("row {row}, column {column} is {value}: remove the row or fill in a finite number")]
    #[non_exhaustive]
    NotFinite {
        /// The row of the first such coordinate.
        row: usize,
        /// Its column.
        column: usize,
        /// The coordinate.
        value: f64,
    },

    /// Under [`Metric::Cosine`](crate::Metric::Cosine), a row has no direction.
    #[error("row {row} is all zeros, and has no direction for the cosine `metric`: remove the row")]
    #[non_exhaustive]
    NoDirection {
        /// The first such row.
        row: usize,
    },

    /// Under [`Metric::Haversine`](crate::Metric::Haversine), a row is no place on earth.
    #[error(
        "row {row} has latitude {latitude} and longitude {longitude}, which go up to 90 and 360: \
         give degrees, with the latitude first"
    )]
    #[non_exhaustive]
    NotOnEarth {
        /// The first such row.
        row: usize,
        /// Its first column.
        latitude: f64,
        /// Its second.
        longitude: f64,
    },

    /// The settings need more points than there are.
    #[error("{what} needs {needed} distinct points and there are {found}: lower it or add points")]
    #[non_exhaustive]
    TooFewPoints {
        /// The setting or step that needs them.
        what: &'static str,
        /// How many it needs.
        needed: usize,
        /// How many distinct points there are.
        found: usize,
    },

    /// More clusters were asked for than there are distinct points.
    #[error("{clusters} clusters cannot be made of {distinct} distinct points: ask for fewer")]
    #[non_exhaustive]
    TooManyClusters {
        /// The number asked for.
        clusters: usize,
        /// The number of distinct points, outliers not counted.
        distinct: usize,
    },

    /// A multiway method needs surfaces of lower dimension than the space.
    #[error("dim {dim} is not below the number of columns, {columns}: lower dim or use a pairwise method")]
    #[non_exhaustive]
    DimTooLarge {
        /// The dimension of the surfaces.
        dim: usize,
        /// The number of columns.
        columns: usize,
    },

    /// A primitive has no meaning among points of this many columns.
    #[error("the primitive {primitive} does not suit points of {columns} columns: pass other columns, or leave it out")]
    #[non_exhaustive]
    PrimitiveColumns {
        /// Its name.
        primitive: String,
        /// The number of columns.
        columns: usize,
    },

    /// A primitive has another dimension than the one that was given.
    #[error("the primitive {primitive} has dimension {own}, and dim is {dim}: remove one of the two")]
    #[non_exhaustive]
    PrimitiveDim {
        /// Its name.
        primitive: String,
        /// Its dimension.
        own: usize,
        /// The dimension given.
        dim: usize,
    },

    /// Tuples this small are always flat.
    #[error("order {order} is too low: in dim {dim} any tuple of that size is flat, so use at least {needed}")]
    #[non_exhaustive]
    OrderTooLow {
        /// The order asked for.
        order: usize,
        /// The dimension of the surfaces.
        dim: usize,
        /// The smallest order that tells flat from bent.
        needed: usize,
    },

    /// A setting or argument is outside its range.
    #[error("{setting} is {value}, but must be {expected}")]
    #[non_exhaustive]
    InvalidSetting {
        /// Its name.
        setting: &'static str,
        /// The value given.
        value: String,
        /// The values allowed.
        expected: &'static str,
    },

    /// A setting or stage was given that the fit would have had to ignore.
    #[error("{setting} has no use with {context}: remove one of the two")]
    #[non_exhaustive]
    UnusedSetting {
        /// The setting or stage.
        setting: &'static str,
        /// The choice that leaves it without a use.
        context: &'static str,
    },

    /// A size is past one of the [`limits`](crate::limits).
    #[error("{what} would be {found}, past the limit of {limit}: {remedy}")]
    #[non_exhaustive]
    TooLarge {
        /// What is counted.
        what: &'static str,
        /// The size needed.
        found: usize,
        /// The largest size allowed.
        limit: usize,
        /// What to change.
        remedy: &'static str,
    },

    /// New points, or a query, have another number of columns than the points of the fit or index.
    #[error("the new points have {found} columns and the earlier ones had {expected}: pass the same columns")]
    #[non_exhaustive]
    ColumnMismatch {
        /// The number of columns in the fit or index.
        expected: usize,
        /// The number given.
        found: usize,
    },

    /// A stage broke its contract: NaN, a negative weight or the wrong shape.
    #[error("the {stage} stage {problem}: see the contract in the documentation of its trait")]
    #[non_exhaustive]
    InvalidStageOutput {
        /// The name of the stage's trait.
        stage: &'static str,
        /// What it returned.
        problem: String,
    },

    /// A custom stage reported a failure of its own, through [`Error::stage_failed`] or [`Error::stage_error`].
    #[error("a custom stage failed: {message}")]
    #[non_exhaustive]
    StageFailed {
        /// The stage's own words.
        message: String,
        /// The stage's own error, if it gave one. Users get it from [`source`](std::error::Error::source).
        #[doc(hidden)]
        source: Option<StageError>,
    },

    /// No two points have a positive affinity.
    #[error("no two points are linked: raise radius, thickness or neighbors, or widen the kernel")]
    EmptyGraph,

    /// The eigensolver stopped short of its tolerance.
    #[error(
        "the eigensolver did not converge (residual {residual:.1e} after {iterations} iterations): \
         allow it more iterations or a looser tolerance"
    )]
    #[non_exhaustive]
    NotConverged {
        /// The iterations it made.
        iterations: usize,
        /// The largest residual left.
        residual: f64,
    },

    /// The observer asked the fit to stop.
    #[error("the fit was cancelled by its observer")]
    Cancelled,

    /// The system would not give the memory that a step needs.
    #[error(
        "there is not enough memory for {what}, which needs about {} MB: free some, or use fewer points",
        bytes.div_ceil(1_000_000)
    )]
    #[non_exhaustive]
    OutOfMemory {
        /// The step.
        what: &'static str,
        /// About how much it needs.
        bytes: usize,
    },

    /// A setting or call needs coordinates, and the fit has only an affinity matrix.
    #[error("`{what}` needs points, and a fit of an affinity matrix has none: leave it out, or fit the points")]
    #[non_exhaustive]
    NeedsPoints {
        /// The setting or call.
        what: &'static str,
    },

    /// The data does not start with the mark of a saved model.
    #[error("this is not a saved model: pass a file that hosc saved")]
    NotAModel,

    /// A saved model ends too soon.
    #[error("the saved model is cut short: copy it again, or save it again")]
    ModelCutShort,

    /// A saved model fails its checksum, or contradicts itself.
    #[error("the saved model is damaged ({problem}): copy it again, or save it again")]
    #[non_exhaustive]
    ModelDamaged {
        /// What is wrong with it.
        problem: String,
    },

    /// A model was saved by a later release, in a format that this one does not know.
    #[error("the saved model has format version {version}, and this release reads up to {supported}: update hosc")]
    #[non_exhaustive]
    ModelTooNew {
        /// The version of the file's format.
        version: u32,
        /// The latest that this release reads.
        supported: u32,
    },

    /// The reader or writer of a saved model failed.
    #[error("the model could not be read or written: {message}")]
    #[non_exhaustive]
    Io {
        /// The kind of its error.
        kind: std::io::ErrorKind,
        /// Its own words.
        message: String,
    },

    /// A call needs a stage of the user's own, which the model was saved without.
    #[error(
        "this needs your own {stage}, which a saved model does not hold: set it on a builder, and `load` with that"
    )]
    #[non_exhaustive]
    StageNotLoaded {
        /// The name of the stage's trait.
        stage: &'static str,
    },
}

impl Error {
    /// The error for a custom stage to return when it cannot do its work.
    ///
    /// ```
    /// let error = hosc::Error::stage_failed("the device is busy");
    /// assert!(error.to_string().contains("busy"));
    /// ```
    pub fn stage_failed(message: impl std::fmt::Display) -> Self {
        Self::StageFailed { message: message.to_string(), source: None }
    }

    /// As [`stage_failed`](Self::stage_failed), and keeps the stage's own error as the source.
    ///
    /// ```
    /// use std::{error::Error, io};
    ///
    /// let error = hosc::Error::stage_error(io::Error::from(io::ErrorKind::TimedOut));
    /// let source = error.source().and_then(|source| source.downcast_ref::<io::Error>());
    /// assert_eq!(source.map(io::Error::kind), Some(io::ErrorKind::TimedOut));
    /// ```
    pub fn stage_error(source: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        let source = StageError::new(source.into());
        Self::StageFailed { message: source.to_string(), source: Some(source) }
    }

    pub(crate) fn invalid(setting: &'static str, value: impl ToString, expected: &'static str) -> Self {
        Self::InvalidSetting { setting, value: value.to_string(), expected }
    }

    pub(crate) fn damaged(problem: impl ToString) -> Self {
        Self::ModelDamaged { problem: problem.to_string() }
    }

    pub(crate) fn bad_output(stage: &'static str, problem: impl Into<String>) -> Self {
        Self::InvalidStageOutput { stage, problem: problem.into() }
    }
}
