//! Values that are computed on first use.

use std::sync::OnceLock;

use super::error::Result;

/// Computes outside the cell's lock: a thread that waits in rayon may pick up a task that asks again.
pub(crate) fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    if let Some(value) = cell.get() {
        return Ok(value);
    }
    let value = compute()?;
    Ok(cell.get_or_init(|| value))
}
