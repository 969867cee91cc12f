//! A chart: a flat or quadratic sheet with Gaussian noise across it. One of dimension 0 is a blob.

use ndarray::ArrayView2;

use super::atlas::fewest;
use super::length::{self, ChartForm, Length};
use crate::affinity::patches::THICKEST;
use crate::base::dense::symmetric_eigen;
use crate::base::lanes::{Lanes, WIDTH, dot};
use crate::base::sample::spread;
use crate::base::simd;
use crate::data::points::squared_distance;
use crate::geometry::sheet::{self, Basis, Cloud, Fitter, unrolled};
use crate::search::prepare::level::Level;
use crate::stages::flatness::linalg::rotate_to_principal;

/// A fit looks at this many points for each column. Real noise is not independent, so more would
/// only make every bump significant.
const SAMPLE: usize = 64;

/// A residual of up to this many numbers is worked out on the stack.
const ON_STACK: usize = 32;
/// A point strays from a chart of cells at this many times the median distance of their points: four deviations.
pub(crate) const STRAY: f64 = 6.0;
/// One point in so many hardly changes a chart.
pub(crate) const SLIGHT: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Chart {
    pub basis: Basis,
    pub centre: Vec<f64>,
    tangents: Vec<f32>,
    /// The tangents again, and then the step from the centre to the sheet for each monomial.
    steps: Vec<f64>,
    pub noise: Noise,
    pub size: usize,
    /// The log of the radius of a typical member's neighbourhood.
    pub ln_radius: f64,
    /// The width of the cell whose mean a typical member is, or 0.
    pub width: f64,
    /// The log determinant of the members' covariance along the sheet.
    pub ln_along: f64,
    pub length: Length,
}

/// The covariance across a sheet: a few wide axes, and one variance for the other directions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Noise {
    /// Each times the root of the precision that it lacks beside the others.
    axes: Vec<f64>,
    pub thinnest: f64,
    /// The mean squared distance from the sheet.
    pub total: f64,
    pub ln_determinant: f64,
}

/// Scratch space, reused from fit to fit.
#[derive(Default)]
pub(crate) struct ChartScratch {
    cloud: Cloud,
    fitter: Fitter,
    sample: Vec<u32>,
    weights: Vec<Lanes>,
    sheet: Vec<f32>,
    scatter: Vec<f64>,
}

/// The members that stand for a chart.
pub(crate) fn sample<'a>(level: &Level, members: &'a [u32]) -> impl Iterator<Item = u32> + Clone + use<'a> {
    spread(members.len(), SAMPLE * level.columns()).map(|place| members[place])
}

impl Chart {
    /// The briefest description of the `groups` together, with at least as many dimensions as there
    /// are `tangents` to start from. No group is empty.
    pub(crate) fn fit(level: &Level, groups: &[&[u32]], tangents: &[f32], scratch: &mut ChartScratch) -> Self {
        let columns = level.columns();
        let curved = Basis { columns, dim: tangents.len() / columns, degree: 2 };
        let size: usize = groups.iter().map(|group| group.len()).sum();
        let basis = if curved.dim > 0 && size >= 2 * curved.terms() { curved } else { curved.flat() };
        // Blobs are unrolled too, since a large one is merged from thousands of small ones.
        let chart = unrolled!(
            basis => Self::fit_in(basis, level, groups, size, tangents, scratch),
            (2, 0, 1) (2, 1, 1) (2, 1, 2) (3, 0, 1) (3, 2, 1) (3, 2, 2)
        );
        let reach = chart.ln_radius.min(0.5 * chart.ln_along / basis.dim.max(1) as f64 + std::f64::consts::LN_2).exp();
        if basis.dim == 0 || chart.noise.total.sqrt() < (THICKEST * reach).min(level.most_noise(basis.dim, chart.width))
        {
            return chart;
        }
        // Noise as wide as the sheet or its neighbourhoods is one more dimension, or no sheet at all.
        let Some(widest) = chart.noise.axes.get(..columns).filter(|_| level.dims.contains(&(basis.dim + 1))) else {
            return Self::fit(level, groups, &[], scratch);
        };
        let mut tangents: Vec<f32> = chart
            .tangents()
            .iter()
            .copied()
            .chain(widest.iter().map(|x| (x * chart.noise.thinnest.sqrt()) as f32))
            .collect();
        sheet::orthonormalize(&mut tangents, basis.dim, columns);
        Self::fit(level, groups, &tangents, scratch)
    }

    #[inline(always)]
    fn fit_in(
        basis: Basis,
        level: &Level,
        groups: &[&[u32]],
        size: usize,
        start: &[f32],
        scratch: &mut ChartScratch,
    ) -> Self {
        let ChartScratch { cloud, fitter, sample: points, weights, sheet, scatter } = scratch;
        let (flat, columns) = (basis.flat(), basis.columns);
        let (mut centre, mut ln_radius) = (vec![0.0; columns], 0.0);
        points.clear();
        weights.clear();
        for group in groups {
            let from = points.len();
            points.extend(sample(level, group));
            let weight = group.len() as f64 / ((points.len() - from) * size) as f64;
            weights.resize(points.len().div_ceil(WIDTH), Lanes::ZERO);
            for (place, &point) in points.iter().enumerate().skip(from) {
                weights[place / WIDTH].0[place % WIDTH] = (weight * size as f64) as f32;
                centre[..columns].iter_mut().zip(level.row(point)).for_each(|(sum, x)| *sum += weight * x);
                ln_radius += weight * level.ln_radius(point);
            }
        }
        let reach = |point: u32| squared_distance(&centre, level.row(point)).sqrt();
        let scale = reach(points[0]).max(reach(points[points.len() - 1])).max(ln_radius.exp());
        cloud.load_within(&level.space.points, &centre[..columns], points, scale);
        sheet.clear();
        sheet.extend_from_slice(start);
        sheet.resize(basis.size(), 0.0);
        if basis.dim > 0 {
            fitter.project(flat, cloud, sheet);
            fitter.regress(flat, weights, 0.0, 0.0, sheet);
            sheet::tilt(flat, sheet);
        }
        fitter.project(basis, cloud, sheet);
        let effective = (size * size) as f64 / f64::from(dot(weights, weights));
        let noise = Noise::default();
        let length = Length { points: f64::INFINITY, charge: 0.0 };
        let mut chart = Self {
            basis,
            centre,
            tangents: Vec::new(),
            steps: Vec::new(),
            noise,
            size,
            ln_radius,
            width: level.typical_width(spread(points.len(), WIDTH).map(|place| points[place])),
            ln_along: 0.0,
            length,
        };

        fitter.regress(flat, weights, 0.0, 0.0, sheet);
        chart.ln_along = fitter.ln_spread_along(flat) + 2.0 * basis.dim as f64 * scale.ln();
        fitter.scatter(flat, weights, sheet, scatter);
        chart.consider(level, flat, (sheet, scale), scatter, effective);
        if basis.degree > 1 {
            fitter.regress(basis, weights, 0.0, 0.0, sheet);
            fitter.scatter(basis, weights, sheet, scatter);
            chart.consider(level, basis, (sheet, scale), scatter, effective);
        }
        chart
    }

    /// Takes this sheet, in units of `scale`, if it is briefer, with as many wide axes of noise as pay for themselves.
    fn consider(
        &mut self,
        level: &Level,
        basis: Basis,
        (sheet, scale): (&[f32], f64),
        scatter: &mut [f64],
        effective: f64,
    ) {
        let (columns, normals) = (basis.columns, basis.normals());
        let trace: f64 = scatter.iter().step_by(columns + 1).sum();
        let axes = if normals > 1 { principal(scatter, columns) } else { Vec::new() };
        let spare = (effective - basis.terms() as f64).max(0.5);
        let to_variance = scale * scale * effective / (self.size as f64 * spare);
        let least =
            level.least_noise(self.ln_radius, self.width).powi(2).max(f64::from(f32::EPSILON) * trace * to_variance);
        let (mut rest, mut ln_wide, mut best) = (trace, 0.0, None);
        for wide in 0..normals.min(spare as usize / 2 + 1) {
            let thinnest = (rest * to_variance * spare / ((normals - wide) as f64 * (spare - wide as f64))).max(least);
            if wide > 0 && axes[wide - 1].0 * to_variance <= thinnest {
                break;
            }
            let ln_determinant = ln_wide + (normals - wide) as f64 * thinnest.ln();
            let Self { size, ln_radius, ln_along, .. } = *self;
            let shape =
                ChartForm { basis, size, effective, ln_radius, ln_along, wide_axes: wide, ln_across: ln_determinant };
            let length = length::of_chart(level, shape);
            if length.total() < self.length.total() || self.steps.is_empty() && best.is_none() {
                (self.length, best) = (length, Some((wide, thinnest, ln_determinant)));
            }
            if let Some((value, _)) = axes.get(wide) {
                (rest, ln_wide) = (rest - value, ln_wide + (value * to_variance).max(least).ln());
            }
        }
        let Some((wide, thinnest, ln_determinant)) = best else { return };
        let scaled = axes[..wide].iter().flat_map(|(value, axis)| {
            let lack = (1.0 / thinnest - 1.0 / (value * to_variance)).max(0.0).sqrt();
            axis.iter().map(move |x| x * lack)
        });
        let total = (trace * to_variance).max(normals as f64 * least);
        self.noise = Noise { axes: scaled.collect(), thinnest, total, ln_determinant };
        self.basis = basis;
        let span = basis.dim * columns;
        sheet[..span].clone_into(&mut self.tangents);
        self.steps.clear();
        self.steps.extend(sheet[..basis.size()].iter().map(|&x| f64::from(x)));
        let (constant, rest) = self.steps[span..].split_at_mut(columns);
        let (slopes, bends) = rest.split_at_mut(span);
        constant.iter_mut().for_each(|x| *x *= scale);
        slopes.iter_mut().zip(sheet).for_each(|(x, &tangent)| *x += f64::from(tangent));
        bends.iter_mut().for_each(|x| *x /= scale);
    }

    /// The briefest description of some `members` with no tangents to start from, in any of the level's dimensions.
    pub(crate) fn fit_any(level: &Level, members: &[u32], scratch: &mut ChartScratch) -> Self {
        let (columns, points) = (level.columns(), &level.space.points);
        let dims = level.dims.iter().filter(|&&dim| dim < columns && members.len() >= fewest(dim));
        let widest = Basis { columns, dim: dims.clone().next_back().map_or(0, |&dim| dim), degree: 1 };
        let mut chords = vec![0.0; widest.size()];
        scratch.cloud.load(points, level.row(members[0]), members);
        scratch.fitter.span(widest, &scratch.cloud, &mut chords);
        let charts =
            [&0].into_iter().chain(dims).map(|dim| Self::fit(level, &[members], &chords[..dim * columns], scratch));
        charts.min_by(|a, b| a.length.total().total_cmp(&b.length.total())).expect("a blob is among them")
    }

    /// Whether it was fitted to every one of so many points.
    pub(crate) fn is_fit_to(&self, level: &Level, size: usize) -> bool {
        self.size == size && size <= SAMPLE * level.columns()
    }

    pub(crate) fn dim(&self) -> usize {
        self.basis.dim
    }

    pub(crate) fn tangents(&self) -> &[f32] {
        &self.tangents
    }

    /// The squared distance of `at` from the sheet, in standard deviations.
    pub(crate) fn misfit(&self, at: &[f64]) -> f64 {
        self.with_residual(
            at,
            #[inline(always)]
            |residual| {
                let round = simd::dot(residual, residual) / self.noise.thinnest;
                if self.noise.axes.is_empty() {
                    return round;
                }
                let wide = self.noise.axes.chunks_exact(residual.len()).map(|axis| simd::dot(axis, residual).powi(2));
                (round - wide.sum::<f64>()).max(0.0)
            },
        )
    }

    pub(crate) fn distance(&self, at: &[f64]) -> f64 {
        self.with_residual(at, |residual| simd::dot(residual, residual).sqrt())
    }

    /// How far `at` is above the sheet, in the direction `up`.
    pub(crate) fn height(&self, at: &[f64], up: &[f64]) -> f64 {
        self.with_residual(at, |residual| simd::dot(residual, up))
    }

    /// The step from the sheet to `at`.
    pub(crate) fn residual(&self, at: &[f64]) -> Vec<f64> {
        self.with_residual(at, <[f64]>::to_vec)
    }

    /// The place on the sheet beneath `at`.
    pub(crate) fn foot(&self, at: &[f64]) -> Vec<f64> {
        self.with_residual(at, |residual| at.iter().zip(residual).map(|(x, step)| x - step).collect())
    }

    /// The coordinate of `at` along one tangent.
    pub(crate) fn along(&self, axis: usize, at: &[f64]) -> f64 {
        let tangent = &self.tangents[axis * at.len()..];
        at.iter().zip(&self.centre).zip(tangent).map(|((x, centre), &t)| (x - centre) * f64::from(t)).sum()
    }

    /// The place on the sheet `distance` along one tangent from beneath `at`.
    pub(crate) fn walk(&self, at: &[f64], axis: usize, distance: f64) -> Vec<f64> {
        let tangent = &self.tangents[axis * at.len()..];
        self.foot(&at.iter().zip(tangent).map(|(x, &t)| x + distance * f64::from(t)).collect::<Vec<f64>>())
    }

    /// About the angle by which the sheet has turned from its centre to `at`. A parabola's slope is twice its rise over its run.
    pub(crate) fn turn(&self, at: &[f64]) -> f64 {
        let run: f64 = (0..self.dim()).map(|axis| self.along(axis, at).powi(2)).sum();
        let rise = (squared_distance(&self.foot(at), &self.foot(&self.centre)) - run).max(0.0);
        (2.0 * (rise / run.max(f64::MIN_POSITIVE)).sqrt()).atan()
    }

    /// The root of the sum of the squared principal curvatures at the centre.
    pub(crate) fn curvature(&self) -> f64 {
        let Basis { columns, dim, .. } = self.basis;
        let monomials = (0..dim).flat_map(|a| (a..dim).map(move |b| a == b));
        let bends = self.steps[(2 * dim + 1) * columns..].chunks_exact(columns).zip(monomials);
        // A square's second derivative is twice its coefficient. A product's stands twice in the matrix of them.
        let squared =
            |(bend, is_square): (&[f64], bool)| simd::dot(bend, bend) * if is_square { 2.0 * 2.0 } else { 2.0 };
        bends.map(squared).sum::<f64>().sqrt()
    }

    #[inline(always)]
    fn with_residual<T>(&self, at: &[f64], then: impl Fn(&[f64]) -> T) -> T {
        let Basis { columns, dim, degree } = self.basis;
        let constant = |columns, dim, degree| Basis { columns, dim, degree };
        // Known sizes let the compiler unroll the short loops.
        match (columns, dim, degree) {
            (2, 0, _) => then(self.residual_in(constant(2, 0, 1), at, &mut [0.0; 2])),
            (2, 1, 1) => then(self.residual_in(constant(2, 1, 1), at, &mut [0.0; 3])),
            (2, 1, _) => then(self.residual_in(constant(2, 1, 2), at, &mut [0.0; 3])),
            (3, 0, _) => then(self.residual_in(constant(3, 0, 1), at, &mut [0.0; 3])),
            (3, 2, 1) => then(self.residual_in(constant(3, 2, 1), at, &mut [0.0; 5])),
            (3, 2, _) => then(self.residual_in(constant(3, 2, 2), at, &mut [0.0; 5])),
            _ if columns + dim <= ON_STACK => then(self.residual_in(self.basis, at, &mut [0.0; ON_STACK])),
            _ => then(self.residual_in(self.basis, at, &mut vec![0.0; columns + dim])),
        }
    }

    #[inline(always)]
    fn residual_in<'a>(&self, basis: Basis, at: &[f64], room: &'a mut [f64]) -> &'a [f64] {
        let Basis { columns, dim, degree } = basis;
        let (at, centre, steps) = (&at[..columns], &self.centre[..columns], &self.steps[..basis.size()]);
        let (residual, along) = room[..columns + dim].split_at_mut(columns);
        for column in 0..columns {
            residual[column] = at[column] - centre[column];
        }
        for axis in 0..dim {
            along[axis] = (1..columns).fold(residual[0] * steps[axis * columns], |sum, column| {
                sum + residual[column] * steps[axis * columns + column]
            });
        }
        subtract(residual, &steps[dim * columns..], 1.0);
        let mut row = 2 * dim + 1;
        for a in 0..dim {
            subtract(residual, &steps[(dim + 1 + a) * columns..], along[a]);
            for b in a..dim * (degree - 1) {
                subtract(residual, &steps[row * columns..], along[a] * along[b]);
                row += 1;
            }
        }
        residual
    }
}

#[inline(always)]
fn subtract(values: &mut [f64], row: &[f64], multiple: f64) {
    let row = &row[..values.len()];
    for (value, entry) in values.iter_mut().zip(row) {
        *value -= multiple * entry;
    }
}

/// The eigenvalues of a scatter matrix with their axes, descending.
fn principal(scatter: &mut [f64], columns: usize) -> Vec<(f64, Vec<f64>)> {
    // Rotations in place are quicker on small matrices, and never fail.
    if columns > WIDTH
        && let Ok(matrix) = ArrayView2::from_shape((columns, columns), &*scatter)
        && let Ok((values, axes)) = symmetric_eigen(matrix)
    {
        return values.into_iter().zip(axes.columns()).map(|(value, axis)| (value.max(0.0), axis.to_vec())).collect();
    }
    rotate_to_principal(scatter, columns);
    let pair = |row: &[f64]| {
        let value = simd::dot(row, row).sqrt();
        (value, row.iter().map(|x| x / value.max(f64::MIN_POSITIVE)).collect())
    };
    let mut pairs: Vec<(f64, Vec<f64>)> = scatter.chunks_exact(columns).map(pair).collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixtures::{curves, level};

    #[test]
    fn a_parabola_and_its_noise_are_recovered() {
        let level = level(200, |i| [i - 100.0, 0.002 * (i - 100.0).powi(2)]);
        let chart = &curves(&level, 1, |_| 0).charts[0];
        let chart = Chart::fit(&level, &[&Vec::from_iter(0..200)], chart.tangents(), &mut ChartScratch::default());
        assert_eq!((chart.dim(), chart.basis.degree), (1, 2));
        approx::assert_abs_diff_eq!(chart.distance(&[50.0, 8.0]), 3.0, epsilon = 0.05);
        approx::assert_abs_diff_eq!(chart.turn(&[50.0, 5.0]), 0.2f64.atan(), epsilon = 0.01);
    }
}
