//! Dimension and jitter from the kinks of the correlation curves (section 2.1.1).

use std::ops::Range;

use ndarray::ArrayRef2;

use super::correlation::{Correlations, Curve};
use crate::base::error::{Error, Result};
use crate::base::progress::Monitor;
use crate::base::sample::median;
use crate::data::points::Points;

/// Counted pairs below which the curve is too noisy to give a slope.
const LEAST_PAIRS: f64 = 150.0;
/// The share of all pairs above which the curve bends to its ceiling.
const CEILING: f64 = 0.15;
/// Scales in one regression: an octave and a half.
const WINDOW: usize = 7;
/// Successive regressions that must round to one dimension to make a straight part.
const STRAIGHT: usize = 3;
/// Scales that place the line. Further up, a second surface close by would lift it.
const LOWEST_STRETCH: usize = 3 * WINDOW;
/// Counted pairs that the line must predict for their absence to be a kink.
const MISSING_PAIRS: f64 = 16.0;
/// Neighbours within the multiway radius, for each point of a tuple. More would add curvature.
const NEIGHBORS_PER_MEMBER: f64 = 1.5;
/// The multiway radius in units of a jitter already seen, so that tuples are longer than thick.
const RADIUS_OVER_JITTER: f64 = 6.0;
/// The multiway kink overrules the pairwise one if it is this many times lower. The pairwise one is
/// then the spacing of a regular grid.
const OVERRULE: f64 = 6.0;

/// The dimension and jitter of the surfaces, with the curves they were read from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// d: the slope of the straight part of the pairwise curve, from 1 to the number of columns, and
    /// below the number of distinct points.
    pub dim: usize,
    /// τ, in the units of the points. It cannot fall below the bend of the surfaces between
    /// neighbouring points. It is 0 where the points fill the space that they span.
    pub jitter: f64,
    /// The pairwise curve.
    pub pairwise: Curve,
    /// The multiway curve for tuples of `dim + 2`, unless the points fill the space that they span.
    pub multiway: Option<Curve>,
}

/// Estimates the dimension d and the jitter τ of the surfaces that the points lie near.
///
/// Slopes come from Theil–Sen regressions along the pairwise curve. Its flattest straight part
/// gives d, and the kink below that part gives τ. A jitter too small to leave a kink there is read
/// from the multiway curve.
///
/// ```
/// use hosc::synthetic::Shape;
///
/// let sample = Shape::Curves10d.scene().jitter(0.01).sample()?;
/// let estimate = hosc::paper::estimate(&sample.points, 0)?;
/// assert_eq!(estimate.dim, 1);
/// assert!((0.005..0.02).contains(&estimate.jitter));
/// # Ok::<(), hosc::Error>(())
/// ```
///
/// # Errors
///
/// If the points are not finite, are past the [`limits`](crate::limits), or fewer than 3 are distinct.
pub fn estimate<A: Copy + Into<f64> + Sync>(points: &ArrayRef2<A>, seed: u64) -> Result<Estimate> {
    let monitor = Monitor::silent();
    let points = Points::new(points.view(), false, true, &monitor)?;
    let (len, columns) = (points.len(), points.columns());
    if len < 3 {
        return Err(Error::TooFewPoints { what: "an estimate", needed: 3, found: len });
    }
    let correlations = Correlations::new(&points, seed, &monitor);
    let pairwise = correlations.pairwise()?;
    let line = Line::fit(&pairwise, correlations.weight(), span(&points));
    let dim = line.dim;
    if dim == span(&points) {
        return Ok(Estimate { dim, jitter: 0.0, pairwise, multiway: None });
    }

    // The root-mean-square offset of a point that is uniform in a tube of radius 1.
    let offset = ((columns - dim) as f64 / (columns - dim + 2) as f64).sqrt();
    let coarse = line.kink(&pairwise, correlations.weight()).map(|scale| scale / (offset * 2f64.sqrt()));
    let order = dim + 2;
    let spacing = scale_at(&pairwise, NEIGHBORS_PER_MEMBER * (order * len) as f64 * dim as f64);
    let radius = spacing.unwrap_or(f64::INFINITY).max(RADIUS_OVER_JITTER * coarse.unwrap_or(0.0));
    let multiway = correlations.multiway(dim, order, radius)?;
    // Where half the tuples count, η is a typical residual: one offset shared among m points.
    let half = multiway.values.last().map_or(0.0, |top| top * 0.5_f64.powf(1.0 / (order - 1) as f64));
    let fine = scale_at(&multiway, half).map(|scale| scale * (order as f64).sqrt() / offset);
    let jitter = match (coarse, fine) {
        (Some(coarse), Some(fine)) if fine * OVERRULE < coarse => fine,
        _ => coarse.or(fine).unwrap_or(0.0),
    };
    Ok(Estimate { dim, jitter, pairwise, multiway: Some(multiway) })
}

/// The dimension alone.
pub(super) fn dim(points: &Points, seed: u64, monitor: &Monitor) -> Result<usize> {
    let correlations = Correlations::new(points, seed, monitor);
    Ok(Line::fit(&correlations.pairwise()?, correlations.weight(), span(points)).dim)
}

/// The most dimensions that two or more points can span.
fn span(points: &Points) -> usize {
    points.columns().min(points.len() - 1)
}

/// The straight part of the pairwise curve.
struct Line {
    dim: usize,
    /// Its places in the curve.
    part: Range<usize>,
}

impl Line {
    /// `weight` is the value of one counted pair.
    fn fit(curve: &Curve, weight: f64, highest_dim: usize) -> Self {
        let values = &curve.values;
        let top = values.last().copied().unwrap_or(0.0);
        let end = values.partition_point(|&value| value <= CEILING * top);
        let start = values.partition_point(|&value| value < LEAST_PAIRS * weight);
        // A small set has less than a window between the noise and the ceiling.
        let start = start.min(end.saturating_sub(WINDOW));
        let end = end.max(start + WINDOW).min(values.len());
        let window = |first: usize| first..(first + WINDOW).min(end);
        let firsts = start..=end.saturating_sub(WINDOW).max(start);
        let mut dims: Vec<usize> = firsts.map(|first| slope(curve, window(first)).round() as usize).collect();
        // The curve levels off where separate clusters are exhausted, and says no more after that.
        let rising = dims.iter().position(|&dim| dim > 0).unwrap_or(0);
        let level = dims[rising..].iter().position(|&dim| dim == 0).map(|place| rising + place);
        dims.truncate(level.map_or(dims.len(), |level| level.saturating_sub(STRAIGHT).max(rising + 1)));

        let mut first = start;
        let runs = dims.chunk_by(|a, b| a == b).map(|run| {
            first += run.len();
            let part = first - run.len()..window(first - 1).end;
            (run.len().min(STRAIGHT), Self { dim: run[0].clamp(1, highest_dim), part })
        });
        let best = runs.skip(usize::from(rising > 0)).min_by_key(|(length, line)| (STRAIGHT - length, line.dim));
        best.map_or(Self { dim: 1, part: 0..0 }, |(_, line)| line)
    }

    /// The largest scale at which the curve has fallen to half the line.
    fn kink(&self, curve: &Curve, weight: f64) -> Option<f64> {
        let slope = self.dim as f64;
        let part = self.part.clone().take(LOWEST_STRETCH);
        let last = part.clone().next_back()?;
        let intercept =
            median(&mut part.map(|k| curve.values[k].ln() - slope * curve.scales[k].ln()).collect::<Vec<_>>());
        let line = |scale: f64| (intercept + slope * scale.ln()).exp();
        // One step below the curve's first scale, nothing was counted.
        let below = [(curve.scales[0] / 2f64.powf(0.25), 0.0)];
        let places = (0..last).rev().map(|k| (curve.scales[k], curve.values[k]));
        let (scale, _) = places.chain(below).find(|&(scale, value)| value < 0.5 * line(scale))?;
        (line(scale) >= MISSING_PAIRS * weight).then_some(scale)
    }
}

/// Theil and Sen's slope on logarithmic axes: the median over all pairs of places.
fn slope(curve: &Curve, places: Range<usize>) -> f64 {
    let between =
        |a: usize, b: usize| (curve.values[b] / curve.values[a]).ln() / (curve.scales[b] / curve.scales[a]).ln();
    let slopes = places.clone().flat_map(|b| (places.start..b).map(move |a| between(a, b)));
    median(&mut slopes.collect::<Vec<_>>())
}

/// The first scale at which the curve reaches `value`.
fn scale_at(curve: &Curve, value: f64) -> Option<f64> {
    curve.scales.get(curve.values.partition_point(|&v| v < value)).copied()
}
