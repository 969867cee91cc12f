//! Clusters points that lie on curves and surfaces which nearly touch, cross, or sit in clutter.
//!
//! ```
//! use hosc::{Hosc, metrics, synthetic::Shape};
//!
//! let sample = Shape::CrossingCircles.scene().sample()?;
//! let model = Hosc::builder().fit(&sample.points)?;
//!
//! assert_eq!(model.n_clusters(), 2);
//! assert!(metrics::misclassification_rate(&sample.labels, model.labels())? < 0.02);
//! # Ok::<(), hosc::Error>(())
//! ```
//!
//! Start at [`HoscBuilder`], which has every setting, and [`Hosc`], the result. Five stages can be
//! replaced: [`NeighborSearch`], [`Flatness`], [`Kernel`], [`Embedding`] and [`Partitioner`].
//!
//! The crate implements and extends Arias-Castro, Chen and Lerman, "Spectral Clustering Based on
//! Local Linear Approximations", called "the paper" throughout. [`Method`] and [`paper`] have its
//! algorithms and estimators under their own names.
//!
//! | feature | adds |
//! |---|---|
//! | `cli` | the `hosc` command |
//! | `lapack` | `embedding::Lapack`, a dense eigensolver that needs the system's OpenBLAS |
//! | `serde` | `Serialize` and `Deserialize` for the settings' enums, [`Cluster`] and [`Warning`] |
//!
//! # Rules for every stage
//!
//! Each trait states its own contract. These hold for all of them:
//!
//! - **It is never ignored.** Where the method has no use for it, the fit returns [`Error::UnusedSetting`].
//! - **It sees your coordinates.** Points are the distinct rows, equal to yours up to rounding. They are divided by each
//!   column's deviation under [`standardize`](HoscBuilder::standardize), and moved onto the sphere of a [`Metric`].
//! - **It is called often, from several threads,** also on subsets of the points and on graphs whose nodes are groups of
//!   them. Labels are repeatable as long as the stage is. An observer cannot cancel a fit in the middle of a call.
//! - **Its output is checked.** Breaking a contract gives [`Error::InvalidStageOutput`]. To report a failure of your own,
//!   return [`Error::stage_failed`], or [`Error::stage_error`] to keep your error as its source.
//! - **A model keeps it,** calls it again for what it computes on first use, and returns its errors.
//!
//! # Compatibility
//!
//! [`ndarray`], [`sprs`] and [`petgraph`] appear in the API, and are re-exported so that your
//! versions match. Later releases may add variants, fields, and trait methods that have a default.
//! The wording of errors and warnings may change, and so may the labels as the method improves.
//!
//! Bad input gives an [`Error`]. A panic in a fit is a bug, unless it comes from your own stage.

mod affinity;
mod api;
mod base;
mod data;
mod geometry;
pub mod paper;
mod search;
mod stages;
mod survey;
pub mod synthetic;

pub use affinity::GraphSettings;
pub use affinity::candidate::{Candidate, Origin};
pub use api::builder::HoscBuilder;
pub use api::model::{Cluster, Hosc, Join, Outline, Polygon, Polyline, Tree};
pub use base::error::{Error, Result};
pub use base::limits;
pub use base::options::{Expansion, Localization, Method, Metric, Outliers, Selection};
pub use base::progress::{Progress, Stage};
pub use base::warning::Warning;
pub use stages::embedding::{self, Embedding};
pub use stages::flatness::{self, Flatness};
pub use stages::kernel::{self, Kernel};
pub use stages::neighbors::{self, NeighborIndex, NeighborSearch};
pub use stages::partition::{self, Partitioner};
pub use stages::primitive::{self, Primitive};
pub use survey::Kind;
pub use {ndarray, petgraph, sprs};

#[path = "synthetic/metrics.rs"]
pub mod metrics;

/// Runs the Rust snippets of the manual as tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/guide.md")]
    struct Guide;
    #[doc = include_str!("../docs/settings.md")]
    struct Settings;
    #[doc = include_str!("../docs/scans.md")]
    struct Scans;
    #[doc = include_str!("../docs/custom-stages.md")]
    struct CustomStages;
}
