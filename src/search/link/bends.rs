//! Whether an angle or a step between two charts is real. Charts on a noisy bend do not quite meet either.

use super::seam::{PLACES, STEP, Seam};
use super::sheets::CREASE;
use super::tangent::{Tangent, across, difference, push_axis};
use crate::base::sample::spread;
use crate::base::simd::dot;
use crate::data::points::squared_distance;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::{Chart, Scratch, sample};
use crate::search::prepare::level::Level;

/// The squared error that one sheet may have beyond that of two charts, in a test place by place. There a true bend
/// has about 1, give or take a tenth, and a clear crease 1.4 or more.
const ALLOWANCE: f64 = 1.25;
/// A sheet with this many times the charts' variance needs no closer look, which spares most creases the cost of one.
const HOPELESS: f64 = 6.0;
/// The fewest points in a test, for each term of a flat.
const POINTS_PER_TERM: usize = 7;
/// A chart with this many links across one seam, for each of its points, is a mere sliver along it.
const SLIVER: f64 = 1.0 / 3.0;

/// Whether one sheet fits the points around the seam as well as the two charts do.
pub(crate) fn is_bend(level: &Level, atlas: &Atlas, seam: &Seam, scratch: &mut Scratch) -> bool {
    let [first, second] = seam.pair.map(|chart| &atlas.charts[chart as usize]);
    if first.dim() != second.dim() || first.dim() < 2 {
        return false;
    }
    // Nearly flat charts leave room for a wide test, which shows a crease under more noise. Bent ones are as large
    // as one sheet can be, and are tested place by place.
    let turn_of = |chart: &Chart, point: u32| {
        Tangent::beneath(chart, level.row(point)).angle(&Tangent::beneath(chart, &chart.centre))
    };
    let turn = |ends: &[u32; 2]| turn_of(first, ends[0]) + turn_of(second, ends[0]);
    let mean_turn = seam.facing.iter().map(turn).sum::<f64>() / seam.facing.len() as f64;
    let is_wide = mean_turn < CREASE.to_radians() && seam.links < SLIVER * first.size.min(second.size) as f64;
    let enough = POINTS_PER_TERM * first.basis.flat().terms();
    let mut groups =
        if is_wide { vec![nearer_halves(level, atlas, seam, enough)] } else { neighbourhoods(level, atlas, seam) };
    groups.retain(|group| group.len() >= enough);
    // Both explanations may follow the same smooth trends, so all that tells them apart is a kink or a step.
    let (mut together, mut apart) = (0.0, 0.0);
    let (mut of_whole, mut of_charts) = (0.0, 0.0);
    for group in &groups {
        let start = halfway([first, second].map(|chart| Tangent::beneath(chart, level.row(group[0]))));
        let whole = Chart::fit(level, &[group], &start, scratch);
        of_whole += whole.noise.total;
        of_charts += first.noise.total.max(second.noise.total);
        if whole.dim() != first.dim() || of_whole > HOPELESS * of_charts {
            return false;
        }
        let points: Vec<&[f64]> = group.iter().map(|&point| level.row(point)).collect();
        let in_first = sides(level, atlas, seam, group);
        let trends = trends(&whole, &points, (!is_wide).then_some(&in_first[..]));
        together += scatter(&trends, points.iter().map(|at| step_from(&whole, at)));
        let own = |in_first: bool| if in_first { first } else { second };
        apart += scatter(&trends, points.iter().zip(&in_first).map(|(at, &side)| step_from(own(side), at)));
    }
    together < if is_wide { apart } else { ALLOWANCE * apart }
}

/// Tangents halfway between two flats, to start a fit from. A fit turns its own only a little.
fn halfway([first, second]: [Tangent; 2]) -> Vec<f32> {
    let mut axes = Vec::new();
    for axis in first.axes {
        let shadow = difference(&axis, &across(&second.axes, axis.clone()));
        let length = dot(&shadow, &shadow).sqrt().max(f64::MIN_POSITIVE);
        push_axis(&mut axes, axis.iter().zip(&shadow).map(|(ours, theirs)| ours + theirs / length).collect());
    }
    axes.into_iter().flatten().map(|x| x as f32).collect()
}

/// Whether each point is on the first chart's side. Its own chart is the one that its noise favours, which would
/// flatter them. So where the two are close, go by which is above the other.
fn sides(level: &Level, atlas: &Atlas, seam: &Seam, group: &[u32]) -> Vec<bool> {
    let [first, second] = seam.pair.map(|chart| &atlas.charts[chart as usize]);
    let step = |at: &[f64]| difference(&second.residual(at), &first.residual(at));
    let side_of_first = difference(&step(&first.centre), &step(&second.centre));
    let in_first = |&point: &u32| {
        let apart = step(level.row(point));
        let is_close = dot(&apart, &apart) < STEP * STEP * first.noise.total.min(second.noise.total);
        if is_close { dot(&apart, &side_of_first) > 0.0 } else { atlas.chart_of[point as usize] == seam.pair[0] }
    };
    group.iter().map(in_first).collect()
}

/// Orthonormal vectors, with an entry for each point, that span the smooth ways to stray from `whole`: a quadratic,
/// and with the points' `sides` a cubic across the seam too, since a wave's bend changes within a neighbourhood.
fn trends(whole: &Chart, points: &[&[f64]], sides: Option<&[bool]>) -> Vec<Vec<f64>> {
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).collect::<Vec<f64>>();
    let places: Vec<Vec<f64>> =
        (0..whole.dim()).map(|axis| points.iter().map(|at| whole.along(axis, at)).collect()).collect();
    let mut trends = Vec::new();
    push_axis(&mut trends, vec![1.0; points.len()]);
    places.iter().for_each(|along| push_axis(&mut trends, along.clone()));
    if let Some(sides) = sides {
        // The slope that best tells the sides apart runs across the seam.
        let sides: Vec<f64> = sides.iter().map(|&side| f64::from(side)).collect();
        let crosswise = difference(&sides, &across(&trends[1..], sides.clone()));
        push_axis(&mut trends, product(&crosswise, &product(&crosswise, &crosswise)));
    }
    for (axis, along) in places.iter().enumerate() {
        places[axis..].iter().for_each(|other| push_axis(&mut trends, product(along, other)));
    }
    trends
}

/// The shortest step from a chart to `at`.
fn step_from(chart: &Chart, at: &[f64]) -> Vec<f64> {
    if chart.basis.degree == 1 { chart.residual(at) } else { Tangent::beneath(chart, at).step_to(at) }
}

/// The sum of squares that the `trends` leave of the points' `steps`.
fn scatter(trends: &[Vec<f64>], steps: impl Iterator<Item = Vec<f64>>) -> f64 {
    let steps: Vec<Vec<f64>> = steps.collect();
    let left = (0..steps[0].len()).map(|column| across(trends, steps.iter().map(|step| step[column]).collect()));
    left.map(|left| dot(&left, &left)).sum()
}

/// As many points of either chart as half of the smaller has, or `enough` in all, nearest the seam.
fn nearer_halves(level: &Level, atlas: &Atlas, seam: &Seam, enough: usize) -> Vec<u32> {
    let members = seam.pair.map(|chart| &atlas.members[chart as usize]);
    let from_seam = |point: u32| {
        let distances = seam.facing.iter().map(|ends| squared_distance(level.row(point), level.row(ends[0])));
        (distances.fold(f64::MAX, f64::min).to_bits(), point)
    };
    let half = |own: &[u32]| {
        let mut points: Vec<(u64, u32)> = sample(level, own).map(from_seam).collect();
        points.sort_unstable();
        let count = points.len() * members[0].len().min(members[1].len()) / (2 * own.len());
        points.into_iter().take(count.max(enough.div_ceil(2))).map(|(_, point)| point)
    };
    half(members[0]).chain(half(members[1])).collect()
}

/// The points of either chart around a few places on the seam.
fn neighbourhoods(level: &Level, atlas: &Atlas, seam: &Seam) -> Vec<Vec<u32>> {
    let is_in_either = |point: &u32| seam.pair.contains(&atlas.chart_of[*point as usize]);
    let around = |place: usize| level.near(seam.facing[place][0]).iter().copied().filter(is_in_either).collect();
    spread(seam.facing.len(), PLACES).map(around).collect()
}
