//! The best patch of surface through one point, at whatever thickness it has.

use std::f32::consts::{E, TAU};

use super::draws::Draws;
use super::weights::REACH;
use crate::base::lanes::{Lanes, WIDTH, at, dot};
use crate::base::random::Generator;
use crate::data::points::Points;
use crate::geometry::sheet::{self, Basis, Cloud, Fitter, unrolled};
use crate::geometry::surfaces::ln_ball;

/// No surface is credited with less noise than this share of a neighbourhood's radius.
pub(crate) const FLOOR: f64 = 0.002;
/// Points that stray farther than this share of the radius from a surface fill their space.
pub(crate) const THICKEST: f64 = 0.3;
/// Evidence in nats that the best of many chance alignments seldom reaches.
const SIGNIFICANT: f32 = 3.0;
/// A patch with this share of the neighbours has the neighbourhood to itself.
const ALONE: f32 = 0.75;
/// Neighbours lie in a row when one line has this share of their squared offsets.
const IN_ROW: f32 = 0.8;
/// A second patch with this share of the first one's evidence is as good.
const AS_GOOD: f64 = 0.6;
/// A patch is round when the geometric mean of its variances is this share of their arithmetic mean.
const ROUND: f32 = 0.75;
/// The squared width of a neighbourhood, in units of its radius. A coefficient ranges over about that.
const SQUARED_WIDTH: f32 = 4.0;

/// A flat or quadratic patch through a point.
#[derive(Clone, Debug)]
pub(crate) struct Patch {
    pub dim: usize,
    pub tangents: Vec<f32>,
    /// The distance from the patch of each neighbour that it was fitted among, nearest first.
    pub distances: Vec<f32>,
    /// The root mean square distance of those on it.
    pub deviation: f64,
    /// The number of neighbours on it.
    pub support: usize,
    /// The nats that they save over filling their ball.
    pub evidence: f64,
    /// Whether they reach about as far in every direction along it.
    pub round: bool,
}

impl Patch {
    /// The evidence for each point on it.
    pub(crate) fn sharpness(&self) -> f64 {
        self.evidence / self.support as f64
    }

    /// Whether it holds as much of so many neighbours as one of two surfaces would.
    pub(crate) fn is_ample(&self, neighbors: usize) -> bool {
        5 * self.support >= 2 * neighbors
    }

    fn is_alone(&self) -> bool {
        self.support as f32 >= ALONE * self.distances.len() as f32
    }
}

/// The neighbours within some distance of a sheet.
#[derive(Clone, Copy, Default)]
struct Band {
    /// The squared distance.
    limit: f32,
    count: f32,
    /// Along each normal.
    variance: f32,
    /// The nats that describe all the neighbours: these by their own variance, and the rest by theirs.
    length: f32,
    /// The part of it that names these and the sheet.
    overhead: f32,
}

/// The best band so far.
struct BestBand {
    band: Band,
    /// The geometric over the arithmetic mean of its variances along the sheet.
    roundness: f32,
}

/// Scratch space, reused from point to point. Lengths are in units of the cloud's radius.
#[derive(Default)]
pub(crate) struct PatchSearch {
    cloud: Cloud,
    fitter: Fitter,
    draws: Draws,
    weights: Vec<Lanes>,
    sheet: Vec<f32>,
    best_residuals: Vec<Lanes>,
}

impl PatchSearch {
    /// The sharpest patch of any of the ascending `dims` among the neighbours `near`, or the nearer of them.
    pub(crate) fn find(
        &mut self,
        points: &Points,
        point: usize,
        near: &[u32],
        dims: &[usize],
        random: &mut Generator,
    ) -> Option<Patch> {
        let (mut best, mut filled): (Option<Patch>, usize) = (None, 0);
        for &dim in dims.iter().rev() {
            // A short or sharply bent surface shows only among the nearest.
            for count in (0..3).map(|halvings| near.len() >> halvings).take_while(|&count| count >= 3 * dim + 3) {
                let Some(patch) = self.among(points, point, &near[..count], dim, random) else { continue };
                // Two close curves round a bend pass for one thick one, until they are seen from nearer.
                let (alone, is_sheet) = (
                    patch.is_alone() && (dim > 1 || patch.sharpness() > SIGNIFICANT.into()),
                    dim > 1 && patch.round && count == near.len() && patch.is_ample(near.len()),
                );
                if is_sheet && !self.starts_in_a_row() {
                    return Some(patch);
                }
                // Rows of a scan are thinner than the sheet that they make, but the sheet is the surface.
                if 2 * patch.support >= filled && best.as_ref().is_none_or(|best| patch.sharpness() > best.sharpness())
                {
                    (filled, best) = (if is_sheet { patch.support } else { 0 }, Some(patch));
                }
                if alone || filled > 0 {
                    break;
                }
            }
        }
        best.filter(|patch| !self.is_ambiguous(points, point, near, patch, random))
    }

    /// Whether the nearest few of the neighbours last loaded lie along one line through the point.
    fn starts_in_a_row(&self) -> bool {
        let (cloud, last) = (&self.cloud, self.cloud.len.min(WIDTH) - 1);
        let columns = cloud.offsets.len() / cloud.blocks;
        let along =
            (0..columns).map(|column| cloud.coordinate(column)[0]).fold(Lanes::ZERO, |sum, x| sum + x * x.0[last]);
        (along * along).sum() > IN_ROW * cloud.squares[0].sum() * cloud.squares[0].0[last]
    }

    /// Whether the other neighbours hold as good a patch. The rows of a grid are no more lines than its columns.
    fn is_ambiguous(
        &mut self,
        points: &Points,
        point: usize,
        near: &[u32],
        patch: &Patch,
        random: &mut Generator,
    ) -> bool {
        if 3 * patch.support > near.len() || patch.dim > 1 {
            return false;
        }
        let off = |&place: &usize| patch.distances.get(place).is_none_or(|&x| f64::from(x) > REACH * patch.deviation);
        let rest: Vec<u32> = (0..near.len()).filter(off).map(|place| near[place]).collect();
        let second = (!rest.is_empty()).then(|| self.among(points, point, &rest, patch.dim, random)).flatten();
        second.is_some_and(|second| {
            second.evidence > AS_GOOD * patch.evidence && second.deviation < 2.0 * patch.deviation
        })
    }

    fn among(
        &mut self,
        points: &Points,
        point: usize,
        near: &[u32],
        dim: usize,
        random: &mut Generator,
    ) -> Option<Patch> {
        let curved = Basis { columns: points.columns(), dim, degree: 2 };
        let basis = if 2 * curved.terms() <= near.len() { curved } else { curved.flat() };
        let BestBand { band, roundness } = unrolled!(basis => {
            self.cloud.load(points, &points.row(point)[..basis.columns], near);
            self.fit(basis, random)
        });
        let normals = basis.normals() as f32;
        let across = (ln_ball(basis.columns, 1.0) - ln_ball(dim, 1.0)) as f32;
        let evidence = band.count * (across - 0.5 * normals * (TAU * E * band.variance).ln()) - band.overhead;
        let (deviation, radius) = (f64::from(normals * band.variance).sqrt(), self.cloud.radius);
        // A few small blobs in a row are thin too, but much denser at each point than a surface would be.
        let nearest = near.len().min(WIDTH / 2 + 1);
        let clumped =
            ((nearest - 1) as f32).ln() - 0.5 * basis.columns as f32 * at(&self.cloud.squares, nearest - 1).ln();
        let on_patch = band.count.ln() + across - 0.5 * normals * (TAU * band.variance).ln();
        (evidence > SIGNIFICANT && deviation < THICKEST && on_patch + 1.0 > clumped).then(|| Patch {
            dim,
            tangents: self.sheet[..dim * basis.columns].to_vec(),
            distances: (0..near.len()).map(|place| at(&self.best_residuals, place).sqrt() * radius as f32).collect(),
            deviation: deviation * radius,
            support: band.count as usize,
            evidence: f64::from(evidence),
            round: roundness > ROUND,
        })
    }

    /// Starts from the best guess, and refits it to its band until that settles.
    #[inline(always)]
    fn fit(&mut self, basis: Basis, random: &mut Generator) -> BestBand {
        let flat = basis.flat();
        self.draws.guess(basis, &self.cloud, (FLOOR * FLOOR) as f32, random);
        self.sheet.clone_from(&self.draws.best.tangents);
        self.sheet.resize(basis.size(), 0.0);
        self.draws.best.measure(flat, &self.cloud, &mut self.fitter.residuals);
        // From half of the neighbours at first, or two close surfaces would be taken for one before either is fitted.
        let [mut band, _] = self.best_bands(flat);
        let mut best = BestBand { band: Band { length: f32::INFINITY, variance: 1.0, ..band }, roundness: 0.0 };
        for round in 0..std::hint::black_box(5) {
            let [narrow, any] = self.refit(basis, band, &mut best);
            if round > 1 && any.count == band.count {
                break;
            }
            band = if round == 0 { narrow } else { any };
        }
        best
    }

    #[inline(always)]
    fn refit(&mut self, basis: Basis, band: Band, best: &mut BestBand) -> [Band; 2] {
        self.weights.clone_from(&self.cloud.present);
        for (weight, residual) in self.weights.iter_mut().zip(&self.fitter.residuals) {
            *weight = *weight * residual.map(|square| f32::from(square <= band.limit));
        }
        sheet::tilt(basis, &mut self.sheet);
        self.fitter.project(basis, &self.cloud, &self.sheet);
        // The point itself counts as one of the band, and a bend is held back while the band is thick.
        self.fitter.regress(basis, &self.weights, 1.0, SQUARED_WIDTH * band.variance, &mut self.sheet);
        self.fitter.measure(basis, self.cloud.blocks, &self.sheet);
        let spread = dot(&self.weights, &self.cloud.squares) / (band.count * basis.dim as f32);
        let bands = self.best_bands(basis);
        if bands[1].length < best.band.length {
            let roundness = (self.fitter.ln_spread_along(basis) / basis.dim as f64).exp() as f32 / spread;
            *best = BestBand { band: bands[1], roundness };
            self.best_residuals.clone_from(&self.fitter.residuals);
        }
        bands
    }

    /// Of eight bands, each half as wide as the last, the one that describes the neighbours most briefly.
    /// Two close surfaces then beat one thick one, since the second is near the first. First comes the
    /// best of those that do not have the neighbourhood to themselves.
    #[inline(always)]
    fn best_bands(&self, basis: Basis) -> [Band; 2] {
        let limits = Lanes(std::array::from_fn(|lane| 0.5 / (1 << (2 * lane)) as f32));
        let (mut counts, mut sums, mut total) = (Lanes::ZERO, Lanes::ZERO, 0.0);
        for neighbor in 0..self.cloud.len {
            let square = at(&self.fitter.residuals, neighbor);
            let inside = limits.map(|limit| f32::from(square <= limit));
            (counts, sums, total) = (counts + inside, sums + inside * square, total + square);
        }
        let (all, normals, fitted) = (self.cloud.len as f32, basis.normals() as f32, (basis.terms() - 1) as f32);
        let (counts, floor) = (counts.settled(), (FLOOR * FLOOR) as f32);
        let others = counts.map(|count| all - count);
        let variances = sums.zip(counts, |sum, count| sum / (normals * (count - fitted).max(0.5)) + floor);
        let outer = sums.zip(others, |sum, count| (total - sum).max(0.0) / (normals * count.max(1.0)) + floor);
        let entropy = |counts: Lanes| counts * counts.map(|count| all / count.max(0.5)).ln();
        // Each fitted term takes back what one point gains.
        let overheads = entropy(counts) + entropy(others) - (variances * SQUARED_WIDTH).ln() * (0.5 * normals * fitted);
        let lengths = (counts * variances.ln() + others * outer.ln()) * (0.5 * normals) + overheads;
        let mut best =
            [Band { limit: limits.0[0], count: all, variance: 1.0, length: f32::INFINITY, overhead: 0.0 }; 2];
        for lane in (0..WIDTH).filter(|&lane| counts.0[lane] >= 2.0 * fitted + 2.0) {
            let [limit, count, variance, length, overhead] =
                [limits, counts, variances, lengths, overheads].map(|lanes| lanes.0[lane]);
            let band = Band { limit, count, variance, length, overhead };
            if length < best[0].length || best[0].count >= ALONE * all {
                best[0] = band;
            }
            if length < best[1].length {
                best[1] = band;
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random;
    use rand::RngExt;

    #[test]
    fn one_of_two_close_lines_is_found_at_its_own_thickness() {
        let mut random = random::stream(0, 0);
        let place = |i: i32| [f64::from((i + 1) / 2 * (1 - 2 * (i / 2 % 2))), 1.5 * f64::from(i % 2)];
        let coords = (0..33).flat_map(place).map(|x| x + 0.1 * (random.random::<f64>() - 0.5)).collect();
        let near: Vec<u32> = (1..33).collect();
        let patch = PatchSearch::default().find(&Points::from_coords(coords, 2), 0, &near, &[1], &mut random).unwrap();
        assert!(patch.deviation < 0.06, "{patch:?}");
        assert!(patch.distances.iter().enumerate().all(|(place, &x)| (x < 0.2) == (place % 2 == 1)));
    }
}
