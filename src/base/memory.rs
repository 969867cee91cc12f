//! Asking for memory ahead of a large step, since an allocation that fails within it aborts the process.

use crate::base::error::{Error, Result};

/// Whether the system would give this much now. The pages are never touched, so asking costs nothing.
pub(crate) fn is_available(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes).is_ok();
    // The compiler may otherwise drop an unused allocation, and take it to succeed.
    std::hint::black_box(&mut probe);
    granted
}

/// Refuses a step for which there is no memory.
pub(crate) fn check(what: &'static str, bytes: usize) -> Result<()> {
    if is_available(bytes) { Ok(()) } else { Err(Error::OutOfMemory { what, bytes }) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_than_the_address_space_is_refused() {
        let bytes = isize::MAX as usize;
        assert_eq!(check("a step", bytes), Err(Error::OutOfMemory { what: "a step", bytes }));
        assert_eq!(check("a step", 1 << 20), Ok(()));
    }
}
