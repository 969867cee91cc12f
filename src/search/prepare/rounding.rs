//! Rounded values. A lattice passes for a stack of perfect surfaces, so each value on one is moved
//! to a random place within its step.

use rand::{RngExt, SeedableRng};

use super::dimension::SPATIAL_COLUMNS;
use super::lattice::{self, FEWEST_STEPS, SLACK};
use super::level::POINTS_PER_TASK;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::base::random::{self, Generator};
use crate::base::sample::{median, spread};
use crate::data::points::{Points, squared_distance};
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// Points whose values and neighbours are looked at.
const SAMPLE: usize = 2048;
/// A step is the median of so many gaps on either side, since some values may be missing.
const GAPS_AROUND: usize = 3;
/// Ties are looked for at this many points, among this many neighbours. They show at one point in `TIED_SHARE`.
const TIE_SITES: usize = 128;
const TIE_NEIGHBORS: usize = 4;
const TIED_SHARE: usize = 6;
/// The commonest value of a blob is this many times as common as its rarest.
const TAPER: usize = 8;
/// Fewer distinct rows than this for each column are categories, and no measurements.
const PATTERNS_PER_COLUMN: usize = 4;
/// A lattice in all columns shows once its step is this share of the points' spacing.
const VISIBLE_STEP: f64 = 0.25;

/// The points with their rounding undone. The
/// first rows are those of `space`. Rows that rounding made equal are told apart again, and follow.
pub(crate) fn unrounded(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Space> {
    let mut random = random::stream(settings.seed, 1);
    if let Some(steps) = whole_steps(&space.source) {
        let rows = with_copies(space);
        let mut coords = space.source.subset(&rows).coords().to_vec();
        coords
            .iter_mut()
            .zip(steps.iter().cycle())
            .for_each(|(value, step)| *value += step * (random.random::<f64>() - 0.5));
        let source = space.source.with_coords(coords);
        return space.moved(space.admit(&source), space.source.subset(&rows), settings, monitor);
    }
    if let Some(moved) = by_column(space, &mut random, settings, monitor)? {
        return Ok(moved);
    }
    let Some(steps) = lattice::steps(space)? else { return Ok(space.clone()) };
    let (rows, columns) = (with_copies(space), space.columns());
    let mut coords = space.points.subset(&rows).coords().to_vec();
    for row in coords.chunks_exact_mut(columns) {
        for step in &steps {
            let share = random.random::<f64>() - 0.5;
            row.iter_mut().zip(step).for_each(|(value, step)| *value += share * step);
        }
    }
    space.moved(space.points.nudged(coords), space.source.subset(&rows), settings, monitor)
}

/// Every point once, and then again for the rows that repeat it.
fn with_copies(space: &Space) -> Vec<u32> {
    let mut rows: Vec<u32> = (0..space.len() as u32).collect();
    // A user's search was promised distinct rows.
    if !space.indexes_source {
        let repeats = space.source.repeats();
        // Past a few thousand rows, more copies show no more.
        let all: f64 = repeats.iter().map(|&count| f64::from(count)).sum();
        let share = ((space.len() + 2 * SAMPLE) as f64 / all).min(1.0);
        for (point, &count) in (0..).zip(repeats) {
            rows.extend(std::iter::repeat_n(point, (share * f64::from(count - 1)) as usize));
        }
    }
    rows
}

/// The step in each column, if the rows are whole marks, counts or answers of yes and no: then all squared distances
/// are whole numbers, at any attitude. With few such columns the rows are the corners of a square or a cube, and so
/// they are where each is a single yes: then each is a cluster.
pub(super) fn whole_steps(source: &Points) -> Option<Vec<f64>> {
    let (len, factors) = (source.len(), &source.frame().factor);
    if source.columns() <= SPATIAL_COLUMNS || len <= PATTERNS_PER_COLUMN * source.columns() {
        return None;
    }
    // In the input's own proportions, which standardising has changed.
    let least = factors.iter().copied().fold(f64::MAX, f64::min);
    let squared = |a: usize, b: usize| -> f64 {
        source
            .row(a)
            .iter()
            .zip(source.row(b))
            .zip(factors)
            .map(|((a, b), factor)| ((a - b) * least / factor).powi(2))
            .sum()
    };
    let near_and_far = |point: usize| [1, len / 2].map(|ahead| squared(point, (point + ahead) % len));
    let squares: Vec<f64> = spread(len, TIE_SITES).flat_map(near_and_far).collect();
    let shortest = squares.iter().copied().fold(f64::MAX, f64::min);
    let divides =
        |unit: &f64| squares.iter().map(|square| square / unit).all(|count| (count - count.round()).abs() < SLACK);
    let unit = (1..=source.columns()).map(|steps| shortest / steps as f64).find(divides)?;
    Some(factors.iter().map(|factor| unit.sqrt() * factor / least).collect())
}

/// The points with each rounded column's values moved within their step, unless there is no such column.
fn by_column(space: &Space, random: &mut Generator, settings: &Settings, monitor: &Monitor) -> Result<Option<Space>> {
    let columns = space.columns();
    let all: Vec<Vec<(f64, usize)>> = (0..columns).map(|column| distinct_values(space, column)).collect();
    let only_lattices = all.iter().all(|runs| !runs.is_empty());
    let lattices = all
        .iter()
        .enumerate()
        .map(|(column, runs)| steps(space, column, runs, only_lattices))
        .collect::<Result<Vec<_>>>()?;
    if lattices.iter().all(Option::is_none) {
        return Ok(None);
    }
    // The points are listed anew only if repeated rows come apart, which takes rounding in every column.
    let rows = lattices.iter().all(Option::is_some).then(|| with_copies(space)).filter(|rows| rows.len() > space.len());
    let listed = |points: &Points| rows.as_ref().map_or_else(|| points.clone(), |rows| points.subset(rows));
    let mut coords = listed(&space.points).coords().to_vec();
    let rounded =
        Vec::from_iter(lattices.iter().enumerate().filter_map(|(column, steps)| Some((column, steps.as_ref()?))));
    let tasks = coords.chunks_mut(POINTS_PER_TASK * columns).map(|rows| (rows, Generator::from_rng(random)));
    parallel::map(tasks, |(rows, mut random)| {
        for row in rows.chunks_exact_mut(columns) {
            for &(column, steps) in &rounded {
                let place = steps.partition_point(|step| step.0 < row[column]).min(steps.len() - 1);
                row[column] += steps[place].1 * (random.random::<f64>() - 0.5);
            }
        }
    });
    space.moved(space.points.nudged(coords), listed(&space.source), settings, monitor).map(Some)
}

/// The values in a column, ascending, and how often a sample has each. None unless they are few enough for a lattice.
fn distinct_values(space: &Space, column: usize) -> Vec<(f64, usize)> {
    let mut values: Vec<f64> = spread(space.len(), SAMPLE).map(|point| space.points.row(point)[column]).collect();
    values.sort_unstable_by(f64::total_cmp);
    let runs: Vec<(f64, usize)> = values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect();
    if runs.len() < FEWEST_STEPS || 2 * runs.len() > values.len() { Vec::new() } else { runs }
}

/// Each of a column's values with the step there, if they are rounded. A depth camera's step grows with range.
fn steps(space: &Space, column: usize, runs: &[(f64, usize)], only_lattices: bool) -> Result<Option<Vec<(f64, f64)>>> {
    if runs.is_empty() {
        return Ok(None);
    }
    let value = |point: usize| space.points.row(point)[column];
    let gaps: Vec<f64> = runs.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
    let step = |place: usize| {
        median(&mut gaps[place.saturating_sub(GAPS_AROUND)..gaps.len().min(place + GAPS_AROUND)].to_vec())
    };

    // Times sampled at a fixed rate are a lattice too, but exact, and neighbours seldom share them.
    let (mut buffer, mut tied, mut spacings) = (Vec::new(), 0, Vec::new());
    for point in spread(space.len(), TIE_SITES) {
        let near = space.near(point, TIE_NEIGHBORS, &mut buffer)?;
        tied += usize::from(near.iter().filter(|&&other| value(other as usize) == value(point)).count() >= 2);
        let spacing =
            near.last().map(|&last| squared_distance(space.points.row(point), space.points.row(last as usize)));
        spacings.push(spacing.unwrap_or(0.0).sqrt());
    }
    // Lines that really are apart are farther than their own points, and do not taper off as a blob does.
    let counts = || runs.iter().map(|run| run.1);
    let tapers = counts().min().unwrap_or(0) * TAPER < counts().max().unwrap_or(0);
    let coarseness = median(&mut gaps.clone()) / median(&mut spacings);
    let shows = TIED_SHARE * tied >= spacings.len() || only_lattices && coarseness > VISIBLE_STEP;
    let rounded = shows && (tapers || coarseness <= 1.0);
    Ok(rounded.then(|| runs.iter().enumerate().map(|(place, run)| (run.0, step(place))).collect()))
}
