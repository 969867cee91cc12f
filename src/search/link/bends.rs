//! Whether an angle or a step between two charts is real. Charts on a noisy bend do not quite meet either.
//!
//! Two explanations of the points at the seam are compared: one smooth sheet, and the two charts. Under enough
//! noise both fit alike. A surface that bends elsewhere is then taken to bend here too, and flat faces to meet
//! at a crease.

use std::iter::successors;
use std::sync::OnceLock;

use petgraph::unionfind::UnionFind;

use super::seam::{ChartSeam, PLACES, STEP};
use super::tangent::{Tangent, across, difference, push_axis};
use crate::base::error::Result;
use crate::base::sample::spread;
use crate::base::simd::dot;
use crate::data::points::squared_distance;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::{Chart, ChartScratch, sample};
use crate::search::prepare::level::Level;

/// A bend counts as this share of smooth links. That is enough to join, but only after the plainly smooth seams: a
/// chamfer is then whole before its edges are judged, and a given K leaves bends out first.
const BEND: f64 = 0.8;
/// A surface is curved if it typically turns by this many radians within a neighbourhood.
const CURVED: f64 = 0.1;
/// For each of those radians one sheet may exceed the squared error of two charts by this share, since a polynomial
/// follows a tight bend less well. More joins vaults across their creases, and less cuts waves.
const ALLOWANCE: f64 = 1.25;
/// Between flat faces one sheet must be briefer by this many nats, or chance would join the faces of sparse roofs.
const ODDS_OF_CREASE: f64 = 3.0;
/// The fewest points in a test, for each term of a flat.
const POINTS_PER_TERM: usize = 7;

/// Makes the seams smooth that are bends, of those that `may_bend`. Returns the [`bending`] that results.
///
/// Each bend makes its surface larger, and may so show that the next flat charts lie on a curved one too.
pub(super) fn smooth_bends(
    level: &Level,
    atlas: &Atlas,
    seams: &mut [ChartSeam],
    may_bend: impl Fn(&ChartSeam) -> bool,
) -> Result<Vec<f64>> {
    let is_doubtful = |seam: &ChartSeam| {
        let [first, second] = seam.pair.map(|chart| atlas.charts[chart as usize].dim());
        first == second && first > 1 && seam.contact.smooth < BEND * seam.contact.links && may_bend(seam)
    };
    let doubtful = (0..seams.len()).filter(|&place| is_doubtful(&seams[place]));
    let mut doubts: Vec<DoubtfulSeam> = doubtful.map(|place| DoubtfulSeam { place, ..Default::default() }).collect();
    loop {
        let bending = bending(atlas, seams);
        let are_bends = level.map(doubts.len(), |place, scratch| {
            let (doubt, seam) = (&doubts[place], &seams[doubts[place].place]);
            let trial = BendTrial { level, atlas, seam };
            match bending[seam.pair[0] as usize].max(bending[seam.pair[1] as usize]) {
                turn if turn > CURVED => *doubt.excess.get_or_init(|| trial.excess(scratch)) < ALLOWANCE * turn,
                _ => *doubt.shows_a_bend.get_or_init(|| trial.shows_a_bend(scratch)),
            }
        })?;
        if !are_bends.contains(&true) {
            return Ok(bending);
        }
        for (doubt, is_bend) in std::mem::take(&mut doubts).into_iter().zip(are_bends) {
            let contact = &mut seams[doubt.place].contact;
            if is_bend { contact.smooth = BEND * contact.links } else { doubts.push(doubt) }
        }
    }
}

/// A seam that may yet prove a bend, with the results of the trials that it has had.
#[derive(Default)]
struct DoubtfulSeam {
    place: usize,
    excess: OnceLock<f64>,
    shows_a_bend: OnceLock<bool>,
}

/// For each chart, the angle by which its surface typically turns within a neighbourhood. Its surface is all the
/// charts that smooth seams lead to.
fn bending(atlas: &Atlas, seams: &[ChartSeam]) -> Vec<f64> {
    let mut surfaces = UnionFind::<u32>::new(atlas.charts.len());
    for seam in seams.iter().filter(|seam| seam.is_between_smooth_sheets()) {
        surfaces.union(seam.pair[0], seam.pair[1]);
    }
    let surface_of = surfaces.into_labeling();
    let (mut angles, mut sizes) = (vec![0.0; atlas.charts.len()], vec![0.0; atlas.charts.len()]);
    for (chart, &surface) in atlas.charts.iter().zip(&surface_of) {
        angles[surface as usize] += chart.size as f64 * chart.curvature() * chart.ln_radius.exp();
        sizes[surface as usize] += chart.size as f64;
    }
    surface_of.iter().map(|&surface| angles[surface as usize] / sizes[surface as usize]).collect()
}

/// One sheet against the two charts of a seam.
pub(super) struct BendTrial<'a> {
    pub level: &'a Level<'a>,
    pub atlas: &'a Atlas,
    pub seam: &'a ChartSeam,
}

/// The sums of squares that one sheet leaves of so many points, and that the two charts do.
#[derive(Default)]
struct Errors {
    together: f64,
    apart: f64,
    points: usize,
}

impl BendTrial<'_> {
    /// The fewest points that one sheet is fitted to.
    fn fewest(&self) -> usize {
        POINTS_PER_TERM * self.atlas.charts[self.seam.pair[0] as usize].basis.flat().terms()
    }

    /// The test on a curved surface: the share by which one sheet's error exceeds the charts'. Those are as large as one
    /// sheet can be, so they are tested place by place. A wave's bend changes even there, which takes a cubic.
    fn excess(&self, scratch: &mut ChartScratch) -> f64 {
        let groups = neighbourhoods(self.level, self.atlas, self.seam);
        let errors = self.errors(&groups, 3, f64::INFINITY, scratch).filter(|errors| errors.apart > 0.0);
        errors.map_or(f64::INFINITY, |errors| errors.together / errors.apart - 1.0)
    }

    /// The test between flat faces. They leave room for a wide one, which shows a crease under more noise.
    pub(super) fn shows_a_bend(&self, scratch: &mut ChartScratch) -> bool {
        let group = nearer_halves(self.level, self.atlas, self.seam, self.fewest());
        let saved = |errors: Errors| 0.5 * errors.points as f64 * (errors.apart / errors.together).ln();
        // A sheet that misses by a whole step needs no closer look, which spares close sheets most of the cost.
        let [first, second] = self.seam.pair.map(|chart| self.atlas.charts[chart as usize].noise.total);
        self.errors(&[group], 2, STEP * STEP * first.max(second), scratch)
            .is_some_and(|errors| saved(errors) > ODDS_OF_CREASE)
    }

    /// Both explanations may follow the same polynomials of this `degree` in each group, so all that tells them apart
    /// is a kink or a step. `None` if a group makes no sheet with a variance under `most_noise`.
    fn errors(
        &self,
        groups: &[Vec<u32>],
        degree: usize,
        most_noise: f64,
        scratch: &mut ChartScratch,
    ) -> Option<Errors> {
        let Self { level, atlas, seam } = *self;
        let [first, second] = seam.pair.map(|chart| &atlas.charts[chart as usize]);
        let mut errors = Errors::default();
        for group in groups.iter().filter(|group| group.len() >= self.fewest()) {
            let start = halfway([first, second].map(|chart| Tangent::beneath(chart, level.row(group[0]))));
            let whole = Chart::fit(level, &[group], &start, scratch);
            if whole.dim() != first.dim() || whole.noise.total > most_noise {
                return None;
            }
            let points: Vec<&[f64]> = group.iter().map(|&point| level.row(point)).collect();
            let trends = trends(&whole, &points, degree);
            let own =
                sides(level, atlas, seam, group).into_iter().map(|in_first| if in_first { first } else { second });
            errors.together += scatter(&trends, points.iter().map(|at| step_from(&whole, at)));
            errors.apart += scatter(&trends, points.iter().zip(own).map(|(at, chart)| step_from(chart, at)));
            errors.points += group.len();
        }
        Some(errors)
    }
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
fn sides(level: &Level, atlas: &Atlas, seam: &ChartSeam, group: &[u32]) -> Vec<bool> {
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

/// Orthonormal vectors, with an entry for each point, that span the polynomials of this `degree` along `whole`.
fn trends(whole: &Chart, points: &[&[f64]], degree: usize) -> Vec<Vec<f64>> {
    let mut monomials = vec![(0, vec![1.0; points.len()])];
    for axis in 0..whole.dim() {
        let along: Vec<f64> = points.iter().map(|at| whole.along(axis, at)).collect();
        let times_axis = |(power, values): &(usize, Vec<f64>)| {
            (*power < degree).then(|| (power + 1, values.iter().zip(&along).map(|(value, x)| value * x).collect()))
        };
        monomials = monomials.into_iter().flat_map(|monomial| successors(Some(monomial), times_axis)).collect();
    }
    let mut trends = Vec::new();
    monomials.into_iter().for_each(|(_, values)| push_axis(&mut trends, values));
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
fn nearer_halves(level: &Level, atlas: &Atlas, seam: &ChartSeam, enough: usize) -> Vec<u32> {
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
fn neighbourhoods(level: &Level, atlas: &Atlas, seam: &ChartSeam) -> Vec<Vec<u32>> {
    let is_in_either = |point: &u32| seam.pair.contains(&atlas.chart_of[*point as usize]);
    let around = |place: usize| level.near(seam.facing[place][0]).iter().copied().filter(is_in_either).collect();
    spread(seam.facing.len(), PLACES).map(around).collect()
}
