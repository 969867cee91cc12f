//! Ending with a message, and not with an abort, when memory is short.

use std::hint::black_box;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rayon::ThreadPool;

use crate::args::Run;
use crate::console::counted;
use crate::failure::{Failure, Result, shortage};

/// What a fit holds at its peak, roughly: copies of the input, a graph, and scratch space.
const INPUT_COPIES: u64 = 3;
const BYTES_PER_POINT: u64 = 800;
const BYTES_PER_LINK: u64 = 24;
const FIXED_BYTES: u64 = 50 << 20;
/// What a thread reserves for its stack and for the allocator, which counts under `ulimit -v`.
const BYTES_PER_THREAD: u64 = 66 << 20;

/// The size of a fit.
#[derive(Clone, Copy)]
pub struct Load {
    pub points: usize,
    pub columns: usize,
    /// The number of neighbours, where the user has chosen it.
    pub neighbors: Option<usize>,
}

impl Load {
    pub fn of((points, columns): (usize, usize)) -> Self {
        Self { points, columns, neighbors: None }
    }

    /// Refuses a fit that has no room beside its input, which is in memory already. Returns the
    /// threads to run it on.
    pub fn prepare(self, run: &Run) -> Result<ThreadPool> {
        if !is_free(self.fit_bytes()) {
            return Err(self.shortage());
        }
        let pool = run.thread_pool()?;
        // A thread takes its room when it first allocates.
        pool.broadcast(|_| is_free(1));
        if !is_free(self.fit_bytes()) {
            let threads = pool.current_num_threads();
            let task = format!("{} with --threads {threads}", self.task());
            return Err(shortage(&task, self.input_bytes() + self.fit_bytes() + threads as u64 * BYTES_PER_THREAD));
        }
        Ok(pool)
    }

    pub fn shortage(self) -> Failure {
        shortage(&self.task(), self.input_bytes() + self.fit_bytes())
    }

    fn task(self) -> String {
        format!("clustering {} in {}", counted(self.points, "point"), counted(self.columns, "column"))
    }

    fn input_bytes(self) -> u64 {
        self.points as u64 * self.columns as u64 * size_of::<f64>() as u64
    }

    fn fit_bytes(self) -> u64 {
        let links = self.neighbors.unwrap_or(0) as u64 * BYTES_PER_LINK;
        INPUT_COPIES * self.input_bytes() + self.points as u64 * BYTES_PER_POINT.max(links) + FIXED_BYTES
    }
}

/// Refuses a task for which the system would not give this many bytes.
pub fn check(task: &str, bytes: u64) -> Result<()> {
    if is_free(bytes) { Ok(()) } else { Err(shortage(task, bytes)) }
}

/// The memory is never touched, so asking costs nothing.
fn is_free(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_free = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    black_box(&mut probe);
    is_free
}

/// Where an estimate was too low, Rust prints the size of the allocation that failed and aborts.
/// This makes that a failed run like any other.
pub fn fail_on_abort() {
    // Without the handler the command works all the same.
    let _ = signal_hook::flag::register_conditional_shutdown(
        signal_hook::consts::SIGABRT,
        1,
        Arc::new(AtomicBool::new(true)),
    );
}
