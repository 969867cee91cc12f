//! What a user's own stages solve, and what they cost.
//!
//! `cargo bench --bench own_stages` prints the percent of points wrong on problems that need such a stage,
//! and times a measure on lattices of growing size. It fails if a problem is over 2% wrong, or 100,000 points
//! take ten seconds. Name `errors` or `time` to run only that. A folder of matches, each a CSV file with
//! four columns and a label, adds what it costs to wrap a built-in stage.

#[path = "../tests/stages/cases.rs"]
mod cases;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use cases::{By, Case, Drawn};
use hosc::flatness::LeastSquares;
use hosc::ndarray::{Array2, ArrayView2, Axis, Slice};
use hosc::partition::KMeans;
use hosc::{Flatness, Hosc, Partitioner};

const DRAWS: u64 = 5;
const MOST_WRONG: f64 = 0.02;
/// The sides of the timed lattices. The last has 100,000 points.
const SIDES: [usize; 3] = [100, 200, 317];
const MOST_SECONDS: f64 = 10.0;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let runs =
        |part: &str, other: &str| words.iter().any(|word| word == part) || words.iter().all(|word| word != other);
    let mut holds = true;
    if runs("errors", "time") {
        println!("{:36}{:>18}{:>18}", "worst % wrong: K open, K given", "with the stage", "without");
        for case in
            cases::of_measures().into_iter().chain(cases::of_searches()).chain([cases::zigzags(), cases::of_kernel()])
        {
            holds &= is_solved(&case);
        }
    }
    if runs("time", "errors") {
        holds &= is_quick();
    }
    if let Some(folder) = words.iter().map(Path::new).find(|path| path.is_dir()) {
        holds &= wrapping_is_free(folder)?;
    }
    Ok(if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn is_solved(case: &Case) -> bool {
    let [own, plain] = [&case.builder, &Hosc::builder()].map(|builder| {
        let errors = (1..=DRAWS).map(|seed| case.draw(seed).errors(builder));
        errors.fold([0.0_f64; 2], |worst, errors| [worst[0].max(errors[0]), worst[1].max(errors[1])])
    });
    println!("{:36}  {:6.1?}  {:6.1?}", case.name, own.map(|share| 100.0 * share), plain.map(|share| 100.0 * share));
    own.iter().all(|&error| error <= MOST_WRONG)
}

/// The measure is the spread of one column, and also works out least squares, so as to cost no less.
fn is_quick() -> bool {
    let measure = |points: ArrayView2<f64>, dim: usize| {
        std::hint::black_box(LeastSquares.flatness(points, dim));
        points.column(1).std(0.0)
    };
    let timed = SIDES.map(|side| {
        let case = cases::lattice("", side, 1, 3);
        let (drawn, start) = (case.draw(1), Instant::now());
        let error = drawn.error(&case.builder.flatness(measure));
        let seconds = start.elapsed().as_secs_f64();
        println!("the rows of {} points: {seconds:.2} s, {:.1}% wrong", side * side, 100.0 * error);
        seconds < MOST_SECONDS && error <= MOST_WRONG
    });
    !timed.contains(&false)
}

struct Wrapped;

impl Partitioner for Wrapped {
    fn partition(&self, rows: ArrayView2<f64>, clusters: usize, seed: u64) -> hosc::Result<Vec<usize>> {
        KMeans::new().partition(rows, clusters, seed)
    }
}

fn wrapping_is_free(folder: &Path) -> Result<bool, Box<dyn Error>> {
    let (mut sums, mut files) = ([0.0; 4], 0.0);
    for file in std::fs::read_dir(folder)? {
        let drawn = matches(&std::fs::read_to_string(file?.path())?)?;
        let plain = Hosc::builder().dim(2).order(4).clusters(drawn.clusters);
        let builders = [
            plain.clone(),
            plain.clone().flatness(|points: ArrayView2<f64>, dim: usize| LeastSquares.flatness(points, dim)),
            plain.clone().partitioner(Wrapped),
            plain.neighbor_search(By(|a, b| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum())),
        ];
        sums.iter_mut().zip(builders).for_each(|(sum, builder)| *sum += drawn.error(&builder));
        files += 1.0;
    }
    let means = sums.map(|sum| sum / files);
    println!("mean % wrong: plain, and a wrapped measure, partitioner, search {:.1?}", means.map(|mean| 100.0 * mean));
    Ok(means.iter().all(|&mean| mean <= means[0] + MOST_WRONG))
}

/// The rows of a file that are no outliers.
fn matches(text: &str) -> Result<Drawn, Box<dyn Error>> {
    let inliers = text.lines().skip(1).filter(|line| !line.ends_with(",-1"));
    let cells = inliers.flat_map(|line| line.split(',')).map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    let table = Array2::from_shape_vec((cells.len() / 5, 5), cells)?;
    let truth: Vec<_> = table.column(4).iter().map(|&label| Some(label as usize)).collect();
    let clusters = truth.iter().flatten().max().ok_or("a file has no inliers")? + 1;
    Ok(Drawn { points: table.slice_axis(Axis(1), Slice::from(..4)).to_owned(), truth, clusters })
}
