//! A custom stage's own error, in a form that [`Error`](crate::Error) can clone and compare.

use std::error::Error;
use std::ops::Deref;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// The error that a custom stage gave to [`Error::stage_error`](crate::Error::stage_error). It
/// dereferences to that error. Two are equal when they print alike. Outside the crate it has no name.
// It is only ever read, so a panic cannot leave it half changed.
#[derive(Debug)]
pub struct StageError(AssertUnwindSafe<Arc<dyn Error + Send + Sync>>);

impl StageError {
    pub(super) fn new(error: Box<dyn Error + Send + Sync>) -> Self {
        Self(AssertUnwindSafe(error.into()))
    }
}

impl Deref for StageError {
    type Target = dyn Error + Send + Sync;

    fn deref(&self) -> &Self::Target {
        &**self.0
    }
}

impl Clone for StageError {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl PartialEq for StageError {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}
