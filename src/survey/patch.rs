//! A quadratic sheet through a few neighbouring points, fitted without those that lie far off it.

use super::cloud::{add_multiple, distance, dot, load_offsets, mean};
use crate::base::sample::{TINY_LENGTH, median};
use crate::data::points::Points;

/// Above this dimension a quadratic has too many terms, and a patch is flat.
const MOST_CURVED_DIM: usize = 3;
/// Points for each term of a patch: enough to tell its noise from its shape.
const POINTS_PER_TERM: usize = 4;
/// A point this many times as far from the middle as the median is no part of the neighbourhood.
const REMOTE: f64 = 3.0;
/// A point this many times as far off the sheet as the median is left out: four deviations of normal noise.
const OFF_SHEET: f64 = 6.0;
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
    /// Scratch space, with a row for each column and for each term.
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
        let misses = self.fit_all(points, &kept, dim);
        if drop_beyond(&mut kept, &misses, OFF_SHEET, dim) {
            self.fit_all(points, &kept, dim);
        }
    }

    /// Returns each member's distance from the sheet.
    fn fit_all(&mut self, points: &Points, members: &[u32], dim: usize) -> Vec<f64> {
        let len = members.len();
        self.is_curved = dim <= MOST_CURVED_DIM && len >= 2 * term_count(dim, true);
        self.centre = mean(points, members);
        load_offsets(points, members, &self.centre, &mut self.offsets);
        self.find_axes(len, dim);
        self.complete_terms(len);

        let (count, terms) = (term_count(dim, self.is_curved), self.terms.chunks_exact(len));
        let (mut products, mut squares) = (Vec::with_capacity(count * count), vec![0.0; len]);
        self.lifts.clear();
        for term in terms.clone() {
            products.extend(terms.clone().map(|other| dot(term, other)));
            self.lifts.extend(self.offsets.chunks_exact(len).map(|heights| dot(term, heights)));
        }
        solve(&mut products, &mut self.lifts, count);
        self.lower(len);
        self.offsets.chunks_exact(len).for_each(|heights| add_squares(&mut squares, heights));
        self.noise = (squares.iter().sum::<f64>() / len.saturating_sub(count).max(1) as f64).sqrt();
        squares.into_iter().map(f64::sqrt).collect()
    }

    /// Leaves in `offsets` the heights above the flat, and in `terms` ones and then the places along it. Each axis
    /// starts towards the point that the earlier axes leave farthest out.
    fn find_axes(&mut self, len: usize, dim: usize) {
        self.axes.clear();
        self.spreads.clear();
        self.terms.clear();
        self.terms.resize(len, 1.0);
        self.terms.resize((1 + dim) * len, 0.0);
        for along in self.terms.chunks_exact_mut(len).skip(1) {
            let rows = self.offsets.chunks_exact(len);
            rows.clone().for_each(|row| add_squares(along, row));
            let farthest = (0..len).max_by_key(|&member| along[member].to_bits()).expect("a patch has a member");
            let mut axis: Vec<f64> = rows.clone().map(|row| row[farthest]).collect();
            for steps_left in (0..=POWER_STEPS).rev() {
                normalize(&mut axis);
                along.fill(0.0);
                rows.clone().zip(&axis).for_each(|(row, &part)| add_multiple(along, row, part));
                if steps_left > 0 {
                    axis.iter_mut().zip(rows.clone()).for_each(|(part, row)| *part = dot(row, along));
                }
            }
            self.offsets.chunks_exact_mut(len).zip(&axis).for_each(|(row, part)| add_multiple(row, along, -part));
            self.spreads.push((dot(along, along) / len as f64).sqrt());
            self.axes.extend(axis);
        }
    }

    /// Brings the places of `len` points in `terms` to order 1, and adds their products if the sheet is curved.
    fn complete_terms(&mut self, len: usize) {
        let (dim, shrink) = (self.spreads.len(), 1.0 / self.widest().max(TINY_LENGTH));
        self.terms[len..].iter_mut().for_each(|along| *along *= shrink);
        for a in (1..=dim).filter(|_| self.is_curved) {
            for b in 1..=a {
                let end = self.terms.len();
                self.terms.extend_from_within(a * len..(a + 1) * len);
                let (known, new) = self.terms.split_at_mut(end);
                new.iter_mut().zip(&known[b * len..]).for_each(|(product, along)| *product *= along);
            }
        }
    }

    /// The way from the sheet to each of some points, at right angles to the patch's axes: a row for each column.
    fn heights(&mut self, rows: &[&[f64]]) -> &[f64] {
        let (len, columns) = (rows.len(), self.centre.len());
        self.offsets.clear();
        for (column, centre) in self.centre.iter().enumerate() {
            self.offsets.extend(rows.iter().map(|row| row[column] - centre));
        }
        self.terms.clear();
        self.terms.resize(len, 1.0);
        self.terms.resize((1 + self.spreads.len()) * len, 0.0);
        for (along, axis) in self.terms.chunks_exact_mut(len).skip(1).zip(self.axes.chunks_exact(columns)) {
            self.offsets.chunks_exact(len).zip(axis).for_each(|(row, &part)| add_multiple(along, row, part));
            self.offsets.chunks_exact_mut(len).zip(axis).for_each(|(row, part)| add_multiple(row, along, -part));
        }
        self.complete_terms(len);
        self.lower(len);
        &self.offsets
    }

    /// Turns the heights of `len` points above the flat into those above the sheet.
    fn lower(&mut self, len: usize) {
        for (term, lift) in self.terms.chunks_exact(len).zip(self.lifts.chunks_exact(self.centre.len())) {
            self.offsets.chunks_exact_mut(len).zip(lift).for_each(|(heights, lift)| add_multiple(heights, term, -lift));
        }
    }

    pub(super) fn distance(&mut self, point: &[f64]) -> f64 {
        let height = self.heights(&[point]);
        dot(height, height).sqrt()
    }

    /// The place on the sheet beneath each of some points, one after the other. There must be one.
    pub(super) fn feet(&mut self, rows: &[&[f64]]) -> Vec<f64> {
        let (mut feet, columns) = (rows.concat(), self.centre.len());
        for (column, heights) in self.heights(rows).chunks_exact(rows.len()).enumerate() {
            feet.chunks_exact_mut(columns).zip(heights).for_each(|(foot, height)| foot[column] -= height);
        }
        feet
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

fn add_squares(sums: &mut [f64], row: &[f64]) {
    sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += x * x);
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
