//! Two thick groups of points are one thing unless the density falls between them.
//!
//! Their points are laid on the line that tells them apart best, and counted along it.

use super::tangent::difference;
use crate::base::cholesky::Cholesky;
use crate::base::sample::{TINY_LENGTH, median, spread};
use crate::base::simd::dot;
use crate::data::points::Points;
use crate::data::points::halves::centre_of;

/// The members of each side that the line is fitted to.
const FITTED: usize = 256;
/// The variance that is added in every direction, as a share of the mean one.
const RIDGE: f64 = 0.03;
/// Points are counted at so many steps from the median of one side to that of the other, and half as far beyond each.
const STEPS: usize = 16;
/// A point counts for the places within so many steps, and less the farther off they are.
const REACH: usize = 4;
/// A valley holds under this share of the lower peak's count, by `CHANCE` standard deviations. Two parts of one blob
/// leave a shallow dip, since each of the other parts takes most of its points from between them.
const SHALLOW: f64 = 0.8;
const CHANCE: f64 = 1.2;
/// Blobs that are more than so many of their widths apart leave next to nothing between them, while a long band has
/// many shallow dips. So the share falls from there on, down to the second number.
const STUBBY: f64 = 5.0;
const DEEP: f64 = 0.27;
/// A count weighed by `REACH` varies as a plain count of this many times as many does.
const PLAIN_COUNT: f64 = 1.5;
/// Added to a count, this makes the variance of its root a quarter (Anscombe).
const STEADYING: f64 = 0.375;

/// The log odds that no valley lies between two groups of the points. The groups `beside` both may fill it.
pub(crate) fn evidence(points: &Points, sides: [&[u32]; 2], beside: &[&[u32]]) -> f64 {
    let line = Discriminant::new(points, sides);
    let mut places = [0, 1].map(|side| line.places_of_side(side));
    let [low, high] = places.each_mut().map(|side| median(side));
    if high <= low {
        return f64::MAX;
    }
    let mut counts = [0.0; 2 * STEPS + 1];
    let mut count = |place: f64, weight: f64| {
        let step = ((place - low) / (high - low) + 0.5) * STEPS as f64;
        let first = (step - REACH as f64).ceil().max(0.0) as usize;
        for (at, count) in counts.iter_mut().enumerate().skip(first).take(2 * REACH) {
            *count += weight * (1.0 - (step - at as f64).abs() / REACH as f64).max(0.0);
        }
    };
    places.iter().flatten().for_each(|&place| count(place, 1.0));
    for group in beside {
        let near = spread(group.len(), FITTED).filter_map(|member| line.place_if_near(group[member]));
        near.filter(|place| (low..high).contains(place))
            .for_each(|place| count(place, (group.len() as f64 / FITTED as f64).max(1.0)));
    }
    let peak = |counts: &[f64]| counts.iter().copied().fold(0.0, f64::max);
    let share = (SHALLOW * (STUBBY / line.slenderness).powi(2)).clamp(DEEP, SHALLOW);
    let at = |at: usize| odds_of_none([counts[at], peak(&counts[..=at]).min(peak(&counts[at..]))], share);
    (STEPS / 2..=3 * STEPS / 2).map(at).fold(f64::MAX, f64::min)
}

/// The log odds that a count at a valley is not under some `share` of that at a peak, but by chance.
fn odds_of_none(counts: [f64; 2], share: f64) -> f64 {
    let [valley, peak] = counts.map(|count| (PLAIN_COUNT * count + STEADYING).sqrt());
    let deviations = 2.0 * (share.sqrt() * peak - valley) / (1.0 + share).sqrt();
    2.0 * (CHANCE - deviations)
}

/// Fisher's discriminant between two sides, with their means at -½ and ½.
struct Discriminant<'a> {
    points: &'a Points,
    sides: [&'a [u32]; 2],
    means: [Vec<f64>; 2],
    /// Of the scatter of the `fitted` members about their side's mean.
    factor: Cholesky,
    fitted: usize,
    direction: Vec<f64>,
    /// The squared distance between the means, under the inverse scatter.
    apart: f64,
    /// The distance between the means, over that of a typical member from the line through them.
    slenderness: f64,
}

impl<'a> Discriminant<'a> {
    fn new(points: &'a Points, sides: [&'a [u32]; 2]) -> Self {
        let columns = points.columns();
        let samples = sides.map(|side| spread(side.len(), FITTED).map(|place| side[place]).collect::<Vec<u32>>());
        let (means, mut scatter) =
            (samples.each_ref().map(|side| centre_of(points, side)), vec![0.0; columns * columns]);
        for (sample, mean) in samples.iter().zip(&means) {
            sample
                .iter()
                .for_each(|&point| add_square(&mut scatter, &difference(points.row(point as usize), mean), 1.0));
        }
        let (between, fitted) = (difference(&means[1], &means[0]), samples[0].len() + samples[1].len());
        let variance = scatter.iter().step_by(columns + 1).sum::<f64>() / columns as f64;
        let squared = dot(&between, &between).max(f64::MIN_POSITIVE);
        let across = variance * columns as f64 - quadratic_form(&scatter, &between) / squared;
        let slenderness = (squared * fitted as f64 / across.max(f64::MIN_POSITIVE)).sqrt();
        let factor =
            Cholesky::new(scatter, columns, RIDGE * variance + f64::EPSILON * dot(&between, &between) + TINY_LENGTH);
        let direction = factor.solved(between.clone());
        let apart = dot(&direction, &between).max(f64::MIN_POSITIVE);
        Self { points, sides, means, factor, fitted, direction, apart, slenderness }
    }

    /// A point's squared distance from the mean of a side, under the inverse scatter.
    fn squared_offset(&self, side: usize, point: u32) -> f64 {
        let whitened = self.factor.whitened(difference(self.points.row(point as usize), &self.means[side]));
        dot(&whitened, &whitened)
    }

    /// The place of any point, if it is no farther from the line than the members usually are.
    fn place_if_near(&self, point: u32) -> Option<f64> {
        let along = dot(&self.direction, &difference(self.points.row(point as usize), &self.means[0])) / self.apart;
        let across = self.squared_offset(0, point) - along * along * self.apart;
        (across * (self.fitted as f64) < (self.points.columns() - 1) as f64).then_some(along - 0.5)
    }

    /// In many columns any two halves of a blob would look apart on a line that was fitted to them. So a member that
    /// the line is fitted to is placed on the line without it, by the formula of Sherman and Morrison.
    fn places_of_side(&self, side: usize) -> Vec<f64> {
        let (members, apart, middle) = (self.sides[side], self.apart, dot(&self.direction, &self.means[side]));
        let (sign, count) = (if side == 0 { -1.0 } else { 1.0 }, members.len().min(FITTED) as f64);
        let along = |point: u32| dot(&self.direction, self.points.row(point as usize)) - middle;
        let mut places: Vec<f64> = members.iter().map(|&point| 0.5 * sign + along(point) / apart).collect();
        for place in spread(members.len(), FITTED).filter(|_| count > 1.0) {
            // Products under the inverse scatter: of its offset with itself, and with the step from the other side.
            let (own, along, shift) =
                (self.squared_offset(side, members[place]), sign * along(members[place]), 1.0 / (count - 1.0));
            let (offset_step, step_step) = (along - shift * own, apart - 2.0 * shift * along + shift * shift * own);
            let gain = (1.0 + shift) / (1.0 - (1.0 + shift) * own).max(f64::EPSILON);
            let outward = (1.0 + shift) * offset_step * (1.0 + gain * own) / (step_step + gain * offset_step.powi(2));
            places[place] = sign * (0.5 + if outward.is_finite() { outward } else { 0.0 });
        }
        places
    }
}

/// Adds a multiple of a vector's outer product with itself to the lower triangle of a matrix.
pub(super) fn add_square(matrix: &mut [f64], vector: &[f64], multiple: f64) {
    for (a, row) in matrix.chunks_exact_mut(vector.len()).enumerate() {
        let factor = multiple * vector[a];
        row[..=a].iter_mut().zip(vector).for_each(|(sum, x)| *sum += factor * x);
    }
}

/// vᵀMv, from the lower triangle of M.
fn quadratic_form(matrix: &[f64], vector: &[f64]) -> f64 {
    let rows = matrix.chunks_exact(vector.len()).enumerate();
    rows.map(|(a, row)| vector[a] * (2.0 * dot(&row[..a], &vector[..a]) + row[a] * vector[a])).sum()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random;

    /// About normal points of unit deviation, those from `len` on moved along the first column.
    fn bells(len: usize, columns: usize, apart: f64) -> Points {
        let mut random = random::stream(1, 0);
        let mut normal = || (0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0;
        let cell =
            |cell: usize| normal() + if cell.is_multiple_of(columns) && cell / columns >= len { apart } else { 0.0 };
        Points::from_coords((0..2 * len * columns).map(cell).collect(), columns)
    }

    #[test]
    fn bells_part_only_with_a_valley_between_them() {
        // Two equal normal densities have a valley only when over two deviations apart.
        for (columns, apart, is_one) in
            [(2, 0.0, true), (2, 2.0, true), (2, 5.0, false), (30, 0.0, true), (30, 6.0, false)]
        {
            let points = bells(200, columns, apart);
            let (left, right): (Vec<u32>, Vec<u32>) = (0..400).partition(|&i| points.row(i as usize)[0] < 0.5 * apart);
            assert_eq!(evidence(&points, [&left, &right], &[]) > 0.0, is_one, "{apart} apart in {columns} columns");
        }
    }

    #[test]
    fn a_dip_to_a_half_parts_two_wide_halves_and_not_a_narrow_band() {
        for (width, is_one) in [(1.0, false), (0.1, true)] {
            let along = (0..2000).map(|i| f64::from(i) / 1000.0 - 1.0).enumerate();
            let along = Vec::from_iter(along.filter(|&(i, x)| x.abs() > 0.25 || i % 2 == 0));
            let points =
                Points::from_coords(along.iter().flat_map(|&(i, x)| [x, width * (i % 11) as f64 / 11.0]).collect(), 2);
            let (left, right): (Vec<u32>, Vec<u32>) = (0..along.len() as u32).partition(|&i| along[i as usize].1 < 0.0);
            assert_eq!(evidence(&points, [&left, &right], &[]) > 0.0, is_one, "{width} wide");
        }
    }

    #[test]
    fn a_member_is_placed_as_a_line_fitted_without_it_would_place_it() {
        let points = bells(200, 4, 3.0);
        let (left, right) = (Vec::from_iter(0..200), Vec::from_iter(200..400));
        let place = Discriminant::new(&points, [&left, &right]).places_of_side(0)[0];

        let means = [centre_of(&points, &left[1..]), centre_of(&points, &right)];
        let mut scatter = vec![0.0; 16];
        (1..400).for_each(|i| add_square(&mut scatter, &difference(points.row(i), &means[i / 200]), 1.0));
        let ridge = RIDGE * scatter.iter().step_by(5).sum::<f64>() / 4.0;
        let step = difference(&means[1], &means[0]);
        let direction = Cholesky::new(scatter, 4, ridge).solved(step.clone());
        let expected = dot(&direction, &difference(points.row(0), &means[0])) / dot(&direction, &step) - 0.5;
        approx::assert_abs_diff_eq!(place, expected, epsilon = 1e-4);
    }
}
