//! A quadratic sheet through a few neighbouring points, fitted without those that lie far off it.

use super::cloud::{add_multiple, distance, dot, mean};
use crate::base::sample::median;
use crate::data::points::Points;

/// Above this dimension a quadratic has too many terms, and a patch is flat.
const MOST_CURVED_DIM: usize = 3;
/// Points for each term of a patch: enough to tell its noise from its shape.
const POINTS_PER_TERM: usize = 4;
/// A point this many times as far from the middle as the median is no part of the neighbourhood.
const REMOTE: f64 = 3.0;
/// A point this many times as far off the sheet as the median is left out: four deviations of normal noise.
const OFF_SHEET: f64 = 6.0;
/// Fits after the first, each without the points that the last one found off the sheet.
const REFITS: usize = 2;
/// Steps towards the principal axes. The sheet's linear terms take up the tilt that is left.
const POWER_STEPS: usize = 2;
/// Keeps the equations solvable when the points lie in rows. The terms are of order 1.
const RIDGE: f64 = 1e-9;
/// A sheet is thin when its noise is under this share of its deviation along its narrowest axis.
const THIN: f64 = 0.25;
/// Points whose narrowest deviation is under this share of their widest are one row of a scan.
pub(super) const BROAD: f64 = 1.0 / 3.0;

#[derive(Default)]
pub(super) struct LocalSheet {
    pub centre: Vec<f64>,
    /// Unit rows.
    axes: Vec<f64>,
    /// The deviation of the points along each axis.
    spreads: Vec<f64>,
    /// For each term, a row: how far it lifts the sheet off the flat.
    lifts: Vec<f64>,
    is_curved: bool,
    /// The root-mean-square distance of the points from the sheet, allowing for the fitted terms.
    pub noise: f64,
    offsets: Vec<f64>,
    terms: Vec<f64>,
}

/// The points that a patch of this dimension takes.
pub(super) fn usual_size(dim: usize) -> usize {
    POINTS_PER_TERM * term_count(dim, dim <= MOST_CURVED_DIM)
}

fn term_count(dim: usize, is_curved: bool) -> usize {
    if is_curved { (dim + 1) * (dim + 2) / 2 } else { dim + 1 }
}

impl LocalSheet {
    /// There must be a member.
    pub(super) fn fit(&mut self, points: &Points, members: &[u32], dim: usize) {
        let (mut kept, middle) = (members.to_vec(), mean(points, members));
        let from_middle: Vec<f64> = kept.iter().map(|&point| distance(points.row(point as usize), &middle)).collect();
        drop_beyond(&mut kept, &from_middle, REMOTE, dim);
        for refits_left in (0..=REFITS).rev() {
            let misses = self.fit_all(points, &kept, dim);
            if refits_left == 0 || !drop_beyond(&mut kept, &misses, OFF_SHEET, dim) {
                break;
            }
        }
    }

    /// Returns each member's distance from the sheet.
    fn fit_all(&mut self, points: &Points, members: &[u32], dim: usize) -> Vec<f64> {
        let is_curved = dim <= MOST_CURVED_DIM && members.len() >= 2 * term_count(dim, true);
        // Known sizes let the compiler unroll the short loops.
        match (points.columns(), dim, is_curved) {
            (3, 2, true) => self.fit_in(points, members, [3, 2], true),
            (columns, ..) => self.fit_in(points, members, [columns, dim], is_curved),
        }
    }

    #[inline(always)]
    fn fit_in(&mut self, points: &Points, members: &[u32], [columns, dim]: [usize; 2], is_curved: bool) -> Vec<f64> {
        self.centre = mean(points, members);
        self.offsets.clear();
        for &point in members {
            self.offsets.extend(
                points.row(point as usize)[..columns].iter().zip(&self.centre[..columns]).map(|(x, centre)| x - centre),
            );
        }
        self.find_axes(columns, dim);
        self.is_curved = is_curved;
        let count = term_count(dim, is_curved);
        let (mut offsets, mut terms) = (std::mem::take(&mut self.offsets), std::mem::take(&mut self.terms));
        terms.resize(members.len() * count, 0.0);
        for (offset, terms) in offsets.chunks_exact_mut(columns).zip(terms.chunks_exact_mut(count)) {
            self.split(offset, dim, terms);
        }

        let mut products = vec![0.0; count * count];
        self.lifts.clear();
        self.lifts.resize(count * columns, 0.0);
        for (height, terms) in offsets.chunks_exact(columns).zip(terms.chunks_exact(count)) {
            for (row, &term) in terms.iter().enumerate() {
                add_multiple(&mut products[row * count..][..count], terms, term);
                add_multiple(&mut self.lifts[row * columns..][..columns], height, term);
            }
        }
        solve(&mut products, &mut self.lifts, count);

        let miss = |(height, terms): (&mut [f64], &[f64])| {
            self.lower(height, terms);
            dot(height, height).sqrt()
        };
        let misses: Vec<f64> = offsets.chunks_exact_mut(columns).zip(terms.chunks_exact(count)).map(miss).collect();
        self.noise = (dot(&misses, &misses) / members.len().saturating_sub(count).max(1) as f64).sqrt();
        (self.offsets, self.terms) = (offsets, terms);
        misses
    }

    /// Each axis starts towards the point that the earlier axes leave farthest out.
    #[inline(always)]
    fn find_axes(&mut self, columns: usize, dim: usize) {
        let mut rest = self.offsets.clone();
        self.axes.clear();
        self.spreads.clear();
        let mut next = vec![0.0; columns];
        for _ in 0..dim {
            let farthest = rest.chunks_exact(columns).max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)));
            let mut axis = farthest.expect("a patch has a member").to_vec();
            normalize(&mut axis);
            for _ in 0..POWER_STEPS {
                next.fill(0.0);
                rest.chunks_exact(columns)
                    .for_each(|row| add_multiple(&mut next[..columns], row, dot(row, &axis[..columns])));
                axis.copy_from_slice(&next);
                normalize(&mut axis);
            }
            let mut squares = 0.0;
            for row in rest.chunks_exact_mut(columns) {
                let along = dot(row, &axis[..columns]);
                add_multiple(row, &axis[..columns], -along);
                squares += along * along;
            }
            self.spreads.push((squares * columns as f64 / rest.len() as f64).sqrt());
            self.axes.extend(axis);
        }
    }

    /// Leaves in `offset` its height above the flat, and in `terms` those of its place on the flat.
    #[inline(always)]
    fn split(&self, offset: &mut [f64], dim: usize, terms: &mut [f64]) {
        let (columns, unit) = (offset.len(), self.spreads[..dim].iter().fold(f64::MIN_POSITIVE, |a, &b| a.max(b)));
        terms[0] = 1.0;
        for (term, axis) in terms[1..=dim].iter_mut().zip(self.axes[..dim * columns].chunks_exact(columns)) {
            let along = dot(offset, axis);
            add_multiple(offset, axis, -along);
            *term = along / unit;
        }
        let mut next = dim + 1;
        for a in (1..dim + 1).filter(|_| self.is_curved) {
            for b in 1..a + 1 {
                (terms[next], next) = (terms[a] * terms[b], next + 1);
            }
        }
    }

    /// Turns a height above the flat into one above the sheet.
    #[inline(always)]
    fn lower(&self, height: &mut [f64], terms: &[f64]) {
        let lifts = self.lifts[..terms.len() * height.len()].chunks_exact(height.len());
        lifts.zip(terms).for_each(|(lift, term)| add_multiple(height, lift, -term));
    }

    /// The way from the sheet to a point, at right angles to the patch's axes.
    pub(super) fn height(&mut self, point: &[f64]) -> &[f64] {
        let (mut height, mut terms) = (std::mem::take(&mut self.offsets), std::mem::take(&mut self.terms));
        height.clear();
        terms.resize(term_count(self.spreads.len(), self.is_curved), 0.0);
        height.extend(point.iter().zip(&self.centre).map(|(x, centre)| x - centre));
        self.split(&mut height, self.spreads.len(), &mut terms);
        self.lower(&mut height, &terms);
        (self.offsets, self.terms) = (height, terms);
        &self.offsets
    }

    pub(super) fn distance(&mut self, point: &[f64]) -> f64 {
        let height = self.height(point);
        dot(height, height).sqrt()
    }

    /// Moves a point onto the sheet.
    pub(super) fn settle(&mut self, point: &mut [f64]) {
        let height = self.height(point);
        add_multiple(point, height, -1.0);
    }

    pub(super) fn axes(&self) -> std::slice::ChunksExact<'_, f64> {
        self.axes.chunks_exact(self.centre.len())
    }

    pub(super) fn widest(&self) -> f64 {
        self.spreads.iter().copied().fold(0.0, f64::max)
    }

    pub(super) fn narrowest(&self) -> f64 {
        self.spreads.iter().copied().fold(f64::MAX, f64::min)
    }

    pub(super) fn is_thin(&self) -> bool {
        self.noise < THIN * self.narrowest()
    }

    /// Whether the points spread in every direction of the sheet.
    pub(super) fn is_broad(&self) -> bool {
        self.narrowest() >= BROAD * self.widest()
    }
}

/// Drops the members whose value is over `multiple` times the median, unless too few would be left to show noise.
/// Returns whether it dropped any.
fn drop_beyond(members: &mut Vec<u32>, values: &[f64], multiple: f64, dim: usize) -> bool {
    let limit = multiple * median(&mut values.to_vec());
    let left = values.iter().filter(|&&value| value <= limit).count();
    let drops = left < members.len() && left >= 2 * term_count(dim, false);
    if drops {
        let mut values = values.iter();
        members.retain(|_| values.next().is_some_and(|&value| value <= limit));
    }
    drops
}

/// A vector of zeros stays so.
fn normalize(vector: &mut [f64]) {
    let length = dot(vector, vector).sqrt();
    vector.iter_mut().for_each(|x| *x = if length > 0.0 { *x / length } else { 0.0 });
}

/// Solves `count` normal equations by elimination, in place of their right-hand `sides`.
fn solve(products: &mut [f64], sides: &mut [f64], count: usize) {
    let columns = sides.len() / count;
    (0..count).for_each(|row| products[row * count + row] += RIDGE);
    for pivot in 0..count {
        for row in (0..count).filter(|&row| row != pivot) {
            let multiple = products[row * count + pivot] / products[pivot * count + pivot].max(RIDGE);
            (pivot..count).for_each(|at| products[row * count + at] -= multiple * products[pivot * count + at]);
            (0..columns).for_each(|at| sides[row * columns + at] -= multiple * sides[pivot * columns + at]);
        }
    }
    for (row, side) in sides.chunks_exact_mut(columns).enumerate() {
        side.iter_mut().for_each(|x| *x /= products[row * count + row].max(RIDGE));
    }
}
