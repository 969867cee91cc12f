//! Progress reports and cancellation.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::base::error::{Error, Result};

/// A step of a fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Checking, ordering and indexing the points.
    Indexing,
    /// Making and scoring proposals, or candidate graphs.
    Tuning,
    /// Finding neighbours.
    Neighbors,
    /// Computing affinities.
    Affinity,
    /// Computing eigenvectors.
    Embedding,
    /// Grouping the embedded points.
    Partition,
    /// Fitting surfaces to the clusters and moving points between them.
    Refinement,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Indexing => "indexing",
            Self::Tuning => "tuning",
            Self::Neighbors => "neighbors",
            Self::Affinity => "affinity",
            Self::Embedding => "embedding",
            Self::Partition => "partition",
            Self::Refinement => "refinement",
        })
    }
}

/// How far a fit has come, as told to its observer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The step under way. A step may come more than once.
    pub stage: Stage,
    /// Units of work finished in this step.
    pub done: usize,
    /// Units of work in this step, or 0 where that is not known beforehand.
    pub total: usize,
}

pub(crate) type Observer = Arc<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>;

/// One stage's line to the observer. Long loops call [`Monitor::advance`] every few milliseconds.
#[derive(Clone)]
pub(crate) struct Monitor {
    observer: Option<Observer>,
    cancelled: Arc<AtomicBool>,
    stage: Stage,
    done: Arc<AtomicUsize>,
    total: usize,
    /// Work nested in a stage can be cancelled, but counts nothing and starts no stage.
    nested: bool,
}

impl Monitor {
    pub(crate) fn new(observer: Option<Observer>) -> Self {
        Self {
            observer,
            cancelled: Arc::default(),
            stage: Stage::Indexing,
            done: Arc::default(),
            total: 0,
            nested: false,
        }
    }

    /// A monitor that nobody watches.
    pub(crate) fn silent() -> Self {
        Self::new(None)
    }

    /// Announces a stage of `total` units and returns the monitor that counts them.
    pub(crate) fn start(&self, stage: Stage, total: usize) -> Result<Self> {
        let started =
            if self.nested { self.clone() } else { Self { stage, total, done: Arc::default(), ..self.clone() } };
        started.check()?;
        Ok(started)
    }

    /// The monitor for work that is part of this stage, whatever stages it would announce.
    pub(crate) fn nested(&self) -> Self {
        Self { nested: true, ..self.clone() }
    }

    /// Counts finished work, and fails once the observer has cancelled.
    pub(crate) fn advance(&self, units: usize) -> Result<()> {
        let Some(observer) = &self.observer else {
            return Ok(());
        };
        let units = if self.nested { 0 } else { units };
        let done = self.done.fetch_add(units, Relaxed) + units;
        let done = if self.total > 0 { done.min(self.total) } else { done };
        let progress = Progress { stage: self.stage, done, total: self.total };
        if self.cancelled.load(Relaxed) || observer(progress).is_break() {
            self.cancelled.store(true, Relaxed);
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    /// Fails once the observer has cancelled.
    pub(crate) fn check(&self) -> Result<()> {
        self.advance(0)
    }
}
