//! The two correlation curves of section 2.1.1.

use ndarray::ArrayRef2;

use super::theory::check_dim;
use crate::affinity::measure::Measure;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::base::random;
use crate::base::subsets::{Subsets, binomial};
use crate::data::points::{Points, squared_distance};
use crate::stages::flatness::LeastSquares;

/// Coordinates compared for one curve, which sets the number of centres: about half a second.
const WORK: usize = 400_000_000;
/// Centres of a large set: enough for counts within about a tenth, and no more than helps.
const CENTERS: (usize, usize) = (64, 4_000);
/// Tuples of one centre that are listed; past it they are sampled.
const TUPLES: usize = 2_000;
/// A bin is named by the exponent and the first mantissa bit of a squared length.
const BIN_SHIFT: u32 = 51;
/// The bins of squared lengths from 2⁻¹⁰⁴, where they are rounding error, to past any diameter.
const FIRST_BIN: u64 = (1023 - 104) * 2;
const BINS: usize = 256;

/// A correlation function at about four scales to the octave. Plot it on logarithmic axes.
///
/// It runs from the first scale with a positive value to the first with the largest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// ε or η, ascending, in the units of the points.
    pub scales: Vec<f64>,
    /// The function's value at each scale.
    pub values: Vec<f64>,
}

/// Cor(ε): the number of ordered pairs of distinct points at most ε apart.
///
/// It is exact up to 4000 points in up to 25 columns. Larger sets count from a seeded sample of
/// centres, and scale the counts up.
///
/// ```
/// let x = hosc::ndarray::array![[0.0], [1.0], [4.0]];
/// let curve = hosc::paper::pairwise_correlation(&x, 0)?;
/// assert_eq!((curve.scales[0], curve.values[0]), (1.0, 2.0));
/// assert_eq!(curve.values.last(), Some(&6.0));
/// # Ok::<(), hosc::Error>(())
/// ```
///
/// # Errors
///
/// If the points are empty, not finite or past the [`limits`].
pub fn pairwise_correlation<A: Copy + Into<f64> + Sync>(points: &ArrayRef2<A>, seed: u64) -> Result<Curve> {
    let monitor = Monitor::silent();
    Correlations::new(&Points::new(points.view(), false, true, &monitor)?, seed, &monitor).pairwise()
}

/// The multiway function Σ D_i^(1 / (m − 1)) over η, at a fixed `radius` ε.
///
/// The degrees are those of HOSC with the simple kernel and the least-squares residual. Centres are
/// sampled as in [`pairwise_correlation`], and a centre's tuples where it has over 2000. The curve
/// is empty if no tuple fits within the radius.
///
/// ```
/// // One triangle, whose corners lie √2 / 3 from their best line in the root mean square.
/// let x = hosc::ndarray::array![[0.0, 0.0], [5.0, 1.0], [10.0, 0.0]];
/// let curve = hosc::paper::multiway_correlation(&x, 1, 3, f64::INFINITY, 0)?;
/// assert_eq!(curve.scales, [0.5]);
/// # Ok::<(), hosc::Error>(())
/// ```
///
/// # Errors
///
/// If the points are empty, not finite or past the [`limits`], `dim` is not from 1 to below the
/// number of columns, `order` is below `dim + 2`, or `radius` is not positive.
pub fn multiway_correlation<A: Copy + Into<f64> + Sync>(
    points: &ArrayRef2<A>,
    dim: usize,
    order: usize,
    radius: f64,
    seed: u64,
) -> Result<Curve> {
    let monitor = Monitor::silent();
    let points = Points::new(points.view(), false, true, &monitor)?;
    check_dim(dim, points.columns())?;
    limits::check("order", order, limits::ORDER, "choose a smaller value")?;
    if order < dim + 2 {
        return Err(Error::OrderTooLow { order, dim, needed: dim + 2 });
    }
    if radius.is_nan() || radius <= 0.0 {
        return Err(Error::invalid("radius", radius, "positive"));
    }
    Correlations::new(&points, seed, &monitor).multiway(dim, order, radius)
}

/// The points, and the centres that are counted from.
pub(super) struct Correlations<'a> {
    points: &'a Points,
    centers: Vec<usize>,
    seed: u64,
    monitor: &'a Monitor,
}

impl<'a> Correlations<'a> {
    pub(super) fn new(points: &'a Points, seed: u64, monitor: &'a Monitor) -> Self {
        let len = points.len();
        let count = (WORK / (len * points.columns())).clamp(CENTERS.0, CENTERS.1).min(len);
        let mut centers = rand::seq::index::sample(&mut random::stream(seed, u64::MAX), len, count).into_vec();
        centers.sort_unstable();
        Self { points, centers, seed, monitor }
    }

    /// The value that one counted pair adds to the pairwise curve.
    pub(super) fn weight(&self) -> f64 {
        self.points.len() as f64 / self.centers.len() as f64
    }

    pub(super) fn pairwise(&self) -> Result<Curve> {
        self.curve(|center| {
            let mut counts = [0; BINS];
            self.others(center).for_each(|(_, square)| counts[bin(square)] += 1);
            Ok(accumulate(counts, |count| count))
        })
    }

    pub(super) fn multiway(&self, dim: usize, order: usize, radius: f64) -> Result<Curve> {
        let points = self.points;
        let reach = (radius / points.unit()).powi(2);
        let measure = Measure { points, custom: None, default: &LeastSquares, dim, order };
        self.curve(|center| {
            let near = self.others(center).filter(|(_, square)| *square < reach);
            let members: Vec<usize> = near.map(|(other, _)| other).chain([center]).collect();
            let (others, size) = (members.len() - 1, order - 1);
            let close = |a: usize, b: usize| squared_distance(points.row(members[a]), points.row(members[b])) < reach;
            let mut subsets = Subsets::new(others, size, TUPLES, random::stream(self.seed, center as u64));
            let (mut tuples, mut lengths) = (Vec::new(), Vec::new());
            while let Some(subset) = subsets.next() {
                if (0..size).all(|a| (0..a).all(|b| close(subset[a], subset[b]))) {
                    tuples.extend(subset.iter().chain([&others]));
                }
            }
            let mut counts = [0; BINS];
            if tuples.is_empty() {
                return Ok([0.0; BINS]);
            }
            measure.apply(&measure.gather(&members), &tuples, &mut lengths)?;
            lengths.iter().for_each(|length| counts[bin(length * length)] += 1);
            // The degree is the share of tuples that count, times all ordered ones. Roots are taken
            // factor by factor, because at high orders the product passes the range of a float.
            let root = 1.0 / size as f64;
            let ordered: f64 = (0..size).map(|taken| ((others - taken) as f64).powf(root)).product();
            let visited = binomial(others, size).min(TUPLES as f64);
            Ok(accumulate(counts, |count| ordered * (count / visited).powf(root)))
        })
    }

    /// Every other point, with its squared distance.
    fn others(&self, center: usize) -> impl Iterator<Item = (usize, f64)> {
        let from = self.points.row(center);
        let rows = self.points.coords().chunks_exact(from.len());
        let squares = rows.map(move |row| squared_distance(from, row)).enumerate();
        squares.filter(move |(other, _)| *other != center)
    }

    /// The sum over the centres, in their order, scaled up to all points.
    fn curve(&self, of_center: impl Fn(usize) -> Result<[f64; BINS]> + Sync) -> Result<Curve> {
        let checked = |&center: &usize| self.monitor.check().and_then(|()| of_center(center));
        let terms: Vec<[f64; BINS]> = parallel::try_map(self.centers.iter(), checked)?;
        let sum = |bin: usize| self.weight() * terms.iter().map(|term| term[bin]).sum::<f64>();
        let sums: Vec<f64> = (0..BINS).map(sum).collect();
        let kept = |&bin: &usize| sums[bin] > 0.0 && (bin == 0 || sums[bin - 1] < sums[BINS - 1]);
        let scale = |bin: usize| f64::from_bits((FIRST_BIN + bin as u64 + 1) << BIN_SHIFT).sqrt() * self.points.unit();
        let (scales, values) = (0..BINS).filter(kept).map(|bin| (scale(bin), sums[bin])).unzip();
        Ok(Curve { scales, values })
    }
}

/// The first bin whose upper end is at least `square`. Reading bits spares a logarithm for each pair.
#[inline]
fn bin(square: f64) -> usize {
    let bin = (square.to_bits().saturating_sub(1) >> BIN_SHIFT).saturating_sub(FIRST_BIN);
    (bin as usize).min(BINS - 1)
}

/// A function of the count up to each bin.
fn accumulate(counts: [u32; BINS], value: impl Fn(f64) -> f64) -> [f64; BINS] {
    let mut total = 0.0;
    counts.map(|count| {
        total += f64::from(count);
        value(total)
    })
}
