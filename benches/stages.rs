//! One group for each stage of a fit: `cargo bench --bench stages [GROUP]`.
//!
//! Stages without a public entry are timed inside a fit, between its observer's reports.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode};
use hosc::embedding::BlockSolver;
use hosc::ndarray::Array2;
use hosc::partition::{KMeans, PivotedQr};
use hosc::synthetic::Shape;
use hosc::{Embedding, Error, Hosc, HoscBuilder, Method, Partitioner, Stage};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const POINTS: usize = 100_000;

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

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group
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

fn bench_stage(group: &mut BenchmarkGroup<WallTime>, name: &str, stage: Stage, builder: &HoscBuilder, x: &Array2<f64>) {
    group.bench_function(name, |bencher| {
        bencher.iter_custom(|fits| (0..fits).map(|_| time_in(stage, builder, x)).sum());
    });
}

/// For stages that run others inside themselves, and make up most of a fit.
fn bench_fit(group: &mut BenchmarkGroup<WallTime>, name: &str, builder: &HoscBuilder, x: &Array2<f64>) {
    group.bench_function(name, |bencher| bencher.iter(|| builder.fit(x).expect("the points can be clustered")));
}

fn searching(criterion: &mut Criterion) {
    let wide = uniform(20_000, 20).dot(&uniform(20, 784));
    let inputs = [
        ("spheres", spheres(POINTS)),
        ("cube", uniform(POINTS, 3)),
        ("spheres in 64 columns", spheres(POINTS).dot(&uniform(3, 64))),
        ("20 dimensions in 784 columns", wide),
    ];
    let mut indexing = group(criterion, "indexing");
    for (name, x) in &inputs {
        bench_stage(&mut indexing, name, Stage::Indexing, &pairwise(20), x);
    }
    indexing.finish();
    let mut neighbors = group(criterion, "neighbors");
    for (name, x) in &inputs {
        for count in [20, 40] {
            let name = format!("{name}/{count}");
            bench_stage(&mut neighbors, &name, Stage::Neighbors, &pairwise(count), x);
        }
    }
}

fn tuning(criterion: &mut Criterion) {
    let (mut group, x) = (group(criterion, "tuning"), spheres(4_000));
    let told = Hosc::builder().dim(2).clusters(2);
    bench_fit(&mut group, "told", &told, &x);
    bench_fit(&mut group, "blind", &Hosc::builder(), &x);
}

fn affinity(criterion: &mut Criterion) {
    let (mut group, x) = (group(criterion, "affinity"), spheres(POINTS));
    bench_stage(&mut group, "local scaling", Stage::Affinity, &pairwise(20), &x);
    let multiway = Hosc::builder().dim(2).clusters(2).thickness(1e-3);
    let patches = multiway.clone().method(Method::Patches).neighbors(40);
    bench_fit(&mut group, "patches, whole fit", &patches, &x);
    let tuples = multiway.method(Method::Tuples).neighbors(10);
    bench_stage(&mut group, "tuples", Stage::Affinity, &tuples, &spheres(4_000));
}

fn embedding(criterion: &mut Criterion) {
    let mut group = group(criterion, "embedding");
    for (name, x, count) in [
        ("line", uniform(POINTS, 1), 3),
        ("square", uniform(POINTS, 2), 3),
        ("cube", uniform(POINTS, 3), 3),
        ("small square", uniform(3_000, 2), 4),
        ("small square", uniform(3_000, 2), 50),
    ] {
        let affinity = pairwise(20).fit(&x).and_then(|model| model.affinity());
        let affinity = affinity.expect("the points can be clustered");
        group.bench_function(format!("{name}/{count}"), |bencher| {
            bencher.iter(|| BlockSolver::new().embed(affinity.view(), count).expect("it converges"));
        });
    }
}

fn partition(criterion: &mut Criterion) {
    let mut group = group(criterion, "partition");
    let partitioners: [(&str, &dyn Partitioner); 2] = [("k-means", &KMeans::new()), ("pivoted QR", &PivotedQr)];
    for clusters in [2, 50] {
        let axes = Array2::from_shape_fn((POINTS, clusters), |(i, k)| f64::from(i % clusters == k));
        let rows = axes + uniform(POINTS, clusters) * 0.1;
        for (name, partitioner) in partitioners {
            group.bench_function(format!("{name}/{clusters}"), |bencher| {
                bencher.iter(|| partitioner.partition(rows.view(), clusters, 0).expect("the rows are valid"));
            });
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for stage in [searching, tuning, affinity, embedding, partition] {
        stage(&mut criterion);
    }
    criterion.final_summary();
}
