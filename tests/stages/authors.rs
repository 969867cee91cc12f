//! What the author of a stage can rely on: batches, sharing, errors and their sources.

use std::error::Error as _;
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use hosc::embedding::{BlockSolver, Spectrum};
use hosc::flatness::{LeastSquares, Polynomial};
use hosc::kernel::{Heat, Simple};
use hosc::ndarray::ArrayView2;
use hosc::neighbors::KdTree;
use hosc::partition::PivotedQr;
use hosc::sprs::CsMatView;
use hosc::{Embedding, Error, Flatness, Hosc, Kernel, Method, NeighborIndex, NeighborSearch, Result};

use crate::support::uniform;

/// The exact search, which counts the queries that reach it in batches, and may drop some answers of each.
#[derive(Default)]
struct Batched {
    queries: Arc<AtomicUsize>,
    dropped: usize,
}

struct BatchedIndex(Box<dyn NeighborIndex>, Arc<AtomicUsize>, usize);

impl NeighborSearch for Batched {
    fn index(&self, points: ArrayView2<f64>) -> Result<Box<dyn NeighborIndex>> {
        Ok(Box::new(Arc::new(BatchedIndex(KdTree.index(points)?, Arc::clone(&self.queries), self.dropped))))
    }
}

impl NeighborIndex for BatchedIndex {
    fn nearest(&self, query: &[f64], count: usize) -> Result<Vec<usize>> {
        self.0.nearest(query, count)
    }

    fn nearest_all(&self, queries: ArrayView2<f64>, count: usize) -> Result<Vec<Vec<usize>>> {
        self.1.fetch_add(queries.nrows(), Relaxed);
        Ok(self.0.nearest_all(queries, count)?.split_off(self.2))
    }
}

#[test]
fn the_neighbours_of_all_points_are_asked_for_in_batches() {
    let (x, builder) = (uniform(700, 2, 0), Hosc::builder().method(Method::LocalScaling).neighbors(8).clusters(2));
    let search = Arc::new(Batched::default());
    let found = builder.clone().neighbor_search(Arc::clone(&search)).fit(&x).unwrap();
    assert_eq!(search.queries.load(Relaxed), 700);
    approx::assert_abs_diff_eq!(
        found.degrees().unwrap()[..],
        builder.fit(&x).unwrap().degrees().unwrap()[..],
        epsilon = 1e-5
    );
    let short = builder.neighbor_search(Batched { dropped: 1, ..Batched::default() }).fit(&x);
    assert!(matches!(short, Err(Error::InvalidStageOutput { problem, .. }) if problem.contains("answers")));
}

#[test]
fn shared_stages_act_as_the_stages_in_them() {
    let (x, quadratic) = (uniform(100, 2, 1), Polynomial::new(2).unwrap());
    let builder = Hosc::builder().method(Method::Tuples).dim(1).clusters(2).neighbors(8);
    let plain = builder.clone().flatness(quadratic).kernel(Simple).partitioner(PivotedQr).fit(&x).unwrap();
    let shared = builder
        .neighbor_search(Arc::new(KdTree))
        .flatness(Arc::new(quadratic))
        .kernel(Arc::new(Simple) as Arc<dyn Kernel>)
        .embedding(Arc::new(BlockSolver::new()))
        .partitioner(Arc::new(PivotedQr))
        .fit(&x)
        .unwrap();
    assert_eq!((shared.labels(), shared.degrees().unwrap()), (plain.labels(), plain.degrees().unwrap()));
    assert_eq!((shared.settings().order, Arc::new(Heat).reach()), (Some(4), Heat.reach()));
}

/// The built-in solver, while it is not down.
#[derive(Default)]
struct Remote {
    down: AtomicBool,
}

impl Embedding for Remote {
    fn embed(&self, affinity: CsMatView<f64>, count: usize) -> Result<Spectrum> {
        if self.down.load(Relaxed) {
            return Err(Error::stage_error(io::Error::from(io::ErrorKind::TimedOut)));
        }
        BlockSolver::new().embed(affinity, count)
    }
}

#[test]
fn a_failure_on_first_use_comes_with_its_source_and_is_not_kept() {
    let solver = Arc::new(Remote::default());
    let builder = Hosc::builder().clusters(2).embedding(Arc::clone(&solver));
    let model = builder.fit(&uniform(200, 2, 2)).unwrap();
    solver.down.store(true, Relaxed);
    for error in [model.eigenvalues().unwrap_err(), model.embedding().unwrap_err()] {
        let source = error.source().and_then(|source| source.downcast_ref::<io::Error>());
        assert_eq!(source.map(io::Error::kind), Some(io::ErrorKind::TimedOut));
        assert!(matches!(error.clone(), Error::StageFailed { message, .. } if message == "timed out"));
    }
    solver.down.store(false, Relaxed);
    assert_eq!(model.embedding().unwrap().dim(), (200, 2));
    assert_eq!(model.eigenvalues().unwrap().len(), 3);
    assert_eq!(model.degrees().unwrap().len(), 200);
}

#[test]
fn an_error_can_cross_threads_and_unwinding() {
    fn crosses<T: Send + Sync + UnwindSafe + RefUnwindSafe + 'static>(value: T) -> T {
        std::thread::spawn(|| value).join().unwrap()
    }
    assert_eq!(crosses(Error::stage_error("busy")), Error::stage_error("busy"));
    assert!(Error::stage_failed("busy").source().is_none());
}

#[test]
fn a_closure_can_state_its_smallest_tuple() {
    let only_fives = |points: ArrayView2<f64>, dim: usize| {
        if points.nrows() == 5 { LeastSquares.flatness(points, dim) } else { -1.0 }
    };
    let (x, builder) = (uniform(60, 2, 3), Hosc::builder().dim(1).flatness(only_fives.with_min_points(5)));
    assert_eq!(builder.clone().method(Method::Tuples).neighbors(6).fit(&x).unwrap().settings().order, Some(5));
    assert!(matches!(builder.order(4).fit(&x), Err(Error::OrderTooLow { needed: 5, .. })));
}
