//! One group for each stage of a fit: `cargo bench --bench stages [GROUP]`.
//!
//! Stages without a public entry are timed inside a fit, between its observer's reports.

use std::hint::black_box;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use hosc::embedding::BlockSolver;
use hosc::ndarray::Array2;
use hosc::partition::{KMeans, PivotedQr};
use hosc::synthetic::Shape;
use hosc::{Embedding, Error, Hosc, HoscBuilder, Method, Partitioner, Stage};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const POINTS: usize = 100_000;
/// Each case takes long enough that a few runs give a steady median.
const RUNS: usize = 7;

fn uniform(rows: usize, columns: usize) -> Array2<f64> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(columns as u64);
    Array2::from_shape_simple_fn((rows, columns), || generator.random::<f64>() - 0.5)
}

fn spheres(points: usize) -> Array2<f64> {
    let sample = Shape::Spheres.scene().points(points).sample();
    sample.expect("the scene is valid").points
}

fn pairwise(neighbors: usize) -> HoscBuilder {
    let builder = Hosc::builder().method(Method::LocalScaling);
    builder.neighbors(neighbors).clusters(2)
}

/// Prints the median and the range of the times that `run` gives.
fn report(name: &str, run: impl Fn() -> Duration) {
    let mut times = [(); RUNS].map(|()| run());
    times.sort();
    println!("  {name:36}{:>10.1?}   from {:.1?} to {:.1?}", times[RUNS / 2], times[0], times[RUNS - 1]);
}

fn bench<T>(name: &str, work: impl Fn() -> T) {
    report(name, || {
        let start = Instant::now();
        black_box(work());
        start.elapsed()
    });
}

/// The time a fit spends on its first visit to a stage. The fit is cancelled after it.
fn time_in(stage: Stage, builder: &HoscBuilder, x: &Array2<f64>) -> Duration {
    // A fit is in its first stage before it reports anything.
    let start = (stage == Stage::Indexing).then(Instant::now);
    let span = Arc::new(Mutex::new((start, None)));
    let shared = Arc::clone(&span);
    let observed = builder.clone().observer(move |progress| {
        let (start, end) = &mut *shared.lock().expect("the observer does not panic");
        if progress.stage == stage {
            start.get_or_insert_with(Instant::now);
        } else if start.is_some() {
            end.get_or_insert_with(Instant::now);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    });
    assert!(matches!(observed.fit(x), Ok(_) | Err(Error::Cancelled)));
    let (start, end) = *span.lock().expect("the observer does not panic");
    end.unwrap_or_else(Instant::now) - start.expect("the fit reaches the stage")
}

fn bench_stage(name: &str, stage: Stage, builder: &HoscBuilder, x: &Array2<f64>) {
    report(name, || time_in(stage, builder, x));
}

/// For stages that run others inside themselves, and make up most of a fit.
fn bench_fit(name: &str, builder: &HoscBuilder, x: &Array2<f64>) {
    bench(name, || builder.fit(x).expect("the points can be clustered"));
}

fn inputs_to_search() -> [(&'static str, Array2<f64>); 4] {
    [
        ("spheres", spheres(POINTS)),
        ("cube", uniform(POINTS, 3)),
        ("spheres in 64 columns", spheres(POINTS).dot(&uniform(3, 64))),
        ("20 dimensions in 784 columns", uniform(20_000, 20).dot(&uniform(20, 784))),
    ]
}

fn indexing() {
    for (name, x) in inputs_to_search() {
        bench_stage(name, Stage::Indexing, &pairwise(20), &x);
    }
}

fn neighbors() {
    for (name, x) in inputs_to_search() {
        for count in [20, 40] {
            bench_stage(&format!("{name}/{count}"), Stage::Neighbors, &pairwise(count), &x);
        }
    }
}

fn tuning() {
    let x = spheres(4_000);
    let told = Hosc::builder().dim(2).clusters(2);
    bench_fit("told", &told, &x);
    bench_fit("blind", &Hosc::builder(), &x);
}

fn affinity() {
    let x = spheres(POINTS);
    bench_stage("local scaling", Stage::Affinity, &pairwise(20), &x);
    let multiway = Hosc::builder().dim(2).clusters(2).thickness(1e-3);
    let patches = multiway.clone().method(Method::Patches).neighbors(40);
    bench_fit("patches, whole fit", &patches, &x);
    let tuples = multiway.method(Method::Tuples).neighbors(10);
    bench_stage("tuples", Stage::Affinity, &tuples, &spheres(4_000));
}

fn embedding() {
    for (name, x, count) in [
        ("line", uniform(POINTS, 1), 3),
        ("square", uniform(POINTS, 2), 3),
        ("cube", uniform(POINTS, 3), 3),
        ("small square", uniform(3_000, 2), 4),
        ("small square", uniform(3_000, 2), 50),
    ] {
        let affinity = pairwise(20).fit(&x).and_then(|model| model.affinity());
        let affinity = affinity.expect("the points can be clustered");
        bench(&format!("{name}/{count}"), || BlockSolver::new().embed(affinity.view(), count).expect("it converges"));
    }
}

fn partition() {
    let partitioners: [(&str, &dyn Partitioner); 2] = [("k-means", &KMeans::new()), ("pivoted QR", &PivotedQr)];
    for clusters in [2, 50] {
        let axes = Array2::from_shape_fn((POINTS, clusters), |(i, k)| f64::from(i % clusters == k));
        let rows = axes + uniform(POINTS, clusters) * 0.1;
        for (name, partitioner) in partitioners {
            bench(&format!("{name}/{clusters}"), || {
                partitioner.partition(rows.view(), clusters, 0).expect("the rows are valid")
            });
        }
    }
}

fn main() {
    let groups: [(&str, fn()); 6] = [
        ("indexing", indexing),
        ("neighbors", neighbors),
        ("tuning", tuning),
        ("affinity", affinity),
        ("embedding", embedding),
        ("partition", partition),
    ];
    // Cargo adds `--bench`.
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with('-'));
    assert!(wanted.iter().all(|wanted| groups.iter().any(|(name, _)| name == wanted)), "no group has that name");
    for (name, run) in groups.into_iter().filter(|(name, _)| wanted.iter().all(|wanted| wanted == name)) {
        println!("{name}");
        run();
    }
}
