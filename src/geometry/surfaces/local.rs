//! The density of a cluster at a point, from a sheet fitted to the cluster's nearest members.

use super::density::{Student, ln_ball};
use crate::base::lanes::{Lanes, dot};
use crate::data::points::Points;
use crate::geometry::sheet::{self, Basis, Cloud, Fitter, unrolled};

/// Degrees of freedom of the noise across a sheet: heavy tails, as its scale comes from few points.
const TAILS: usize = 4;
/// Members that give the density along any sheet, so that sheets of all sizes compete on fit alone.
const ALONG: usize = 12;

/// The floor under a variance stays in this range, in which 32 bits can square it.
const LEAST_FLOOR: f64 = 1e-12;
const MOST_FLOOR: f64 = 1e6;
/// The median of a χ² lies about this far below its mean.
const MEDIAN_BELOW_MEAN: f32 = 0.55;

/// Scratch space, reused from point to point.
#[derive(Default)]
pub(super) struct SheetFit {
    cloud: Cloud,
    fitter: Fitter,
    sheet: Vec<f32>,
    weights: Vec<Lanes>,
    numbers: Vec<f32>,
}

/// What a sheet says of the point at its centre.
#[derive(Clone, Copy)]
pub(super) struct Prediction {
    /// The log of the number of members expected in a unit of volume there.
    pub ln_intensity: f64,
    /// The members' deviation from the sheet along each normal direction.
    pub noise: f64,
    /// How far the members fill their ball: 0 on an exact sheet, and 1 where there is none.
    pub fill: f64,
}

impl SheetFit {
    /// Fits `members`, nearest first and more than the sheet has terms. They are all the members
    /// within `reach` of `query`.
    pub(super) fn predict(
        &mut self,
        points: &Points,
        basis: Basis,
        query: &[f64],
        members: &[u32],
        reach: f64,
        floor: f64,
    ) -> Prediction {
        let normals = basis.columns - basis.dim;
        let (variance, leverage) = self.fit_around(points, basis, query, members, floor);
        let (radius, variance) = (self.cloud.radius, f64::from(variance));
        let miss = f64::from(sheet::centre_residual(basis, &self.sheet));
        let spread = variance * (1.0 + f64::from(leverage));
        // Members that fill their ball surround the query because they were chosen for being
        // near it. Give back the distance that this choice hides.
        let fill = (variance * (basis.columns + 2) as f64).min(1.0);
        let hidden = normals as f64 * fill;
        let ln_determinant = normals as f64 * (spread * radius * radius).ln();
        let across = Student::new(TAILS, normals).ln_density(miss / spread + hidden, ln_determinant);
        let (count, extent) = self
            .nearest_along(basis, fill)
            .map_or((members.len(), reach.max(radius)), |extent| (ALONG, extent * radius));
        let along = ((count - 1) as f64).ln() - ln_ball(basis.dim, extent);
        let ln_intensity = along + across;
        Prediction {
            ln_intensity: if ln_intensity.is_finite() { ln_intensity } else { f64::MIN_POSITIVE.ln() },
            noise: variance.sqrt() * radius,
            fill,
        }
    }

    /// The unit normal at `query` of a sheet that has only one, or `None` if `members` do not span it.
    pub(super) fn normal(
        &mut self,
        points: &Points,
        basis: Basis,
        query: &[f64],
        members: &[u32],
        floor: f64,
    ) -> Option<Vec<f64>> {
        self.fit_around(points, basis, query, members, floor);
        sheet::tilt(basis, &mut self.sheet);
        let tangents = self.sheet[..basis.dim * basis.columns].chunks_exact(basis.columns);
        if !tangents.clone().all(|tangent| tangent.iter().map(|x| x * x).sum::<f32>() > 0.5) {
            return None;
        }
        // What the tangents leave of the column that they cover least.
        let covered = |column: &usize| tangents.clone().map(|tangent| tangent[*column].powi(2)).sum::<f32>();
        let column = (0..basis.columns).min_by(|a, b| covered(a).total_cmp(&covered(b)))?;
        let mut normal = vec![0.0; basis.columns];
        normal[column] = 1.0;
        for tangent in tangents {
            normal.iter_mut().zip(tangent).for_each(|(x, along)| *x -= f64::from(tangent[column] * along));
        }
        let length = normal.iter().map(|x| x * x).sum::<f64>().sqrt();
        Some(normal.into_iter().map(|x| x / length).collect())
    }

    fn fit_around(&mut self, points: &Points, basis: Basis, query: &[f64], members: &[u32], floor: f64) -> (f32, f32) {
        unrolled!(basis => {
            self.cloud.load(points, &query[..basis.columns], members);
            self.fit(basis, (floor / self.cloud.radius).powi(2).clamp(LEAST_FLOOR, MOST_FLOOR) as f32)
        })
    }

    /// The distance along the sheet to the last of the [`ALONG`] nearest members, if there are more.
    fn nearest_along(&mut self, basis: Basis, fill: f64) -> Option<f64> {
        if self.cloud.len <= ALONG {
            return None;
        }
        self.fitter.tangent_squares(basis.dim, &self.cloud, &mut self.numbers);
        let square = *self.numbers.select_nth_unstable_by_key(ALONG - 1, |x| x.to_bits()).1;
        // Members that fill their ball crowd in the middle of any sheet: trust an even spread then.
        let even = (ALONG as f64 / self.cloud.len as f64).powf(1.0 / basis.dim as f64);
        Some(f64::from(square).sqrt() * (1.0 - fill) + even * fill)
    }

    /// Returns the variance along each normal, at least `least`, and the leverage of the centre.
    #[inline(always)]
    fn fit(&mut self, basis: Basis, least: f32) -> (f32, f32) {
        let blocks = self.cloud.blocks;
        self.sheet.resize(basis.size(), 0.0);
        self.weights.clone_from(&self.cloud.present);
        self.fitter.span(basis, &self.cloud, &mut self.sheet);
        for basis in [Basis { degree: 1, ..basis }, basis] {
            self.fitter.project(basis, &self.cloud, &self.sheet);
            self.fitter.regress(basis, &self.weights, 0.0, 0.0, &mut self.sheet);
            self.fitter.measure(basis, blocks, &self.sheet);
            sheet::tilt(basis, &mut self.sheet);
        }
        self.fitter.project(basis, &self.cloud, &self.sheet);
        let normals = (basis.columns - basis.dim) as f32;
        let spare = (self.cloud.len - basis.terms()) as f32 / self.cloud.len as f32;
        self.reweigh(normals, spare, least);
        self.fitter.regress(basis, &self.weights, 0.0, 0.0, &mut self.sheet);
        self.fitter.measure(basis, blocks, &self.sheet);
        let leverage = self.fitter.leverage(basis, &mut self.numbers);
        self.reweigh(normals, spare, least);
        let mean = dot(&self.weights, &self.fitter.residuals) / dot(&self.weights, &self.cloud.present);
        (mean / (normals * spare) + least, leverage)
    }

    /// Student's weights, on the scale of the median residual, so that a stray member has no say.
    #[inline(always)]
    fn reweigh(&mut self, normals: f32, spare: f32, least: f32) {
        self.numbers.clear();
        self.numbers.extend(self.fitter.residuals.iter().flat_map(|lanes| lanes.0));
        let middle = *self.numbers[..self.cloud.len].select_nth_unstable_by_key(self.cloud.len / 2, |x| x.to_bits()).1;
        let variance = middle / ((normals - MEDIAN_BELOW_MEAN) * spare) + least;
        let (top, knee) = ((TAILS as f32 + normals) * variance, TAILS as f32 * variance);
        for ((weight, present), residual) in
            self.weights.iter_mut().zip(&self.cloud.present).zip(&self.fitter.residuals)
        {
            *weight = *present * residual.map(|square| top / (knee + square));
        }
    }
}
