//! The stages as stored: a built-in one with its settings, and of the user's own only that there was one.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{invalid, stored_enum};
use crate::base::error::{Error, Result};
use crate::stages::built_in::BuiltInStage;
use crate::stages::embedding::BlockSolver;
#[cfg(feature = "lapack")]
use crate::stages::embedding::Lapack;
use crate::stages::flatness::{LeastSquares, PolarCurvature, Polynomial, ThinnestTube};
use crate::stages::kernel::{Heat, Simple};
use crate::stages::neighbors::{BruteForce, KdTree};
use crate::stages::partition::{KMeans, PivotedQr};
use crate::stages::settings::{OwnStage, Stages};

stored_enum!(StoredOwnStage for OwnStage { Flatness, Kernel, Embedding, Partitioner });

#[derive(Serialize, Deserialize)]
pub(super) enum SavedStage {
    KdTree,
    BruteForce,
    LeastSquares,
    ThinnestTube,
    PolarCurvature,
    Polynomial { degree: usize },
    Heat,
    Simple,
    BlockSolver { tolerance: f64, max_iterations: usize, seed: u64 },
    Lapack,
    KMeans { runs: usize },
    PivotedQr,
    // Since version 2.
    Own(StoredOwnStage),
    // Since version 3.
    OwnSearch,
}

/// The stages that were named.
pub(super) fn store(stages: &Stages) -> Vec<SavedStage> {
    let stored = |own: OwnStage, named: Option<Option<BuiltInStage>>| match named {
        Some(Some(known)) => Some(SavedStage::of(known)),
        Some(None) => Some(SavedStage::Own(own.into())),
        None => stages.left_out.contains(&own).then(|| SavedStage::Own(own.into())),
    };
    let named = [
        stages.search.as_ref().map(|stage| stage.built_in().map_or(SavedStage::OwnSearch, SavedStage::of)),
        stored(OwnStage::Flatness, stages.flatness.as_ref().map(|stage| stage.built_in())),
        stored(OwnStage::Kernel, stages.kernel.as_ref().map(|stage| stage.built_in())),
        stored(OwnStage::Embedding, stages.embedding.as_ref().map(|stage| stage.built_in())),
        stored(OwnStage::Partitioner, stages.partitioner.as_ref().map(|stage| stage.built_in())),
    ];
    named.into_iter().flatten().collect()
}

impl SavedStage {
    fn of(stage: BuiltInStage) -> Self {
        match stage {
            BuiltInStage::KdTree => Self::KdTree,
            BuiltInStage::BruteForce => Self::BruteForce,
            BuiltInStage::LeastSquares => Self::LeastSquares,
            BuiltInStage::ThinnestTube => Self::ThinnestTube,
            BuiltInStage::PolarCurvature => Self::PolarCurvature,
            BuiltInStage::Polynomial { degree } => Self::Polynomial { degree },
            BuiltInStage::Heat => Self::Heat,
            BuiltInStage::Simple => Self::Simple,
            BuiltInStage::BlockSolver { tolerance, max_iterations, seed, is_default: _ } => {
                Self::BlockSolver { tolerance, max_iterations, seed }
            }
            BuiltInStage::Lapack => Self::Lapack,
            BuiltInStage::KMeans { runs, is_default: _ } => Self::KMeans { runs },
            BuiltInStage::PivotedQr => Self::PivotedQr,
        }
    }

    /// The user's own are taken from `handed`. Only a search cannot be left out, since `predict` asks it.
    pub(super) fn plug_into(self, stages: &mut Stages, handed: &Stages) -> Result<()> {
        match self {
            Self::KdTree => stages.search = Some(Arc::new(KdTree)),
            Self::BruteForce => stages.search = Some(Arc::new(BruteForce)),
            Self::LeastSquares => stages.flatness = Some(Arc::new(LeastSquares)),
            Self::ThinnestTube => stages.flatness = Some(Arc::new(ThinnestTube)),
            Self::PolarCurvature => stages.flatness = Some(Arc::new(PolarCurvature)),
            Self::Polynomial { degree } => {
                stages.flatness = Some(Arc::new(Polynomial::new(degree).map_err(|_| invalid("the degree"))?));
            }
            Self::Heat => stages.kernel = Some(Arc::new(Heat)),
            Self::Simple => stages.kernel = Some(Arc::new(Simple)),
            Self::BlockSolver { tolerance, max_iterations, seed } => {
                stages.embedding = Some(Arc::new(BlockSolver { tolerance, max_iterations, seed }));
            }
            Self::Lapack => stages.embedding = Some(Arc::new(Lapack)),
            Self::KMeans { runs } => stages.partitioner = Some(Arc::new(KMeans { runs })),
            Self::PivotedQr => stages.partitioner = Some(Arc::new(PivotedQr)),
            Self::Own(StoredOwnStage::Flatness) if handed.flatness.is_some() => {
                stages.flatness.clone_from(&handed.flatness)
            }
            Self::Own(StoredOwnStage::Kernel) if handed.kernel.is_some() => stages.kernel.clone_from(&handed.kernel),
            Self::Own(StoredOwnStage::Embedding) if handed.embedding.is_some() => {
                stages.embedding.clone_from(&handed.embedding)
            }
            Self::Own(StoredOwnStage::Partitioner) if handed.partitioner.is_some() => {
                stages.partitioner.clone_from(&handed.partitioner)
            }
            Self::Own(own) => stages.left_out.push(own.into()),
            Self::OwnSearch => {
                stages.search = Some(handed.search.clone().ok_or(Error::StageNotLoaded { stage: "NeighborSearch" })?)
            }
        }
        Ok(())
    }
}

/// Lets a build without the feature open the model and predict, which needs no eigensolver.
#[cfg(not(feature = "lapack"))]
struct Lapack;

#[cfg(not(feature = "lapack"))]
impl crate::stages::embedding::Embedding for Lapack {
    fn embed(&self, _: sprs::CsMatView<f64>, _: usize) -> Result<crate::stages::embedding::Spectrum> {
        Err(Error::invalid("the model's embedding", "Lapack", "built in: turn on the feature `lapack`"))
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        Some(BuiltInStage::Lapack)
    }
}
