//! The leading principal axes: the points, less the directions that hold only noise.

use ndarray::{Array1, Array2, ArrayView2, Axis, Slice};

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::sample::spread;
use crate::base::simd::dot;
use crate::data::points::{Points, SAMPLE_ROWS, principal_axes, squared_distance};
use crate::stages::settings::Settings;

/// The most principal axes kept. A local fit has some tens of points, too few to learn more.
const MOST_AXES: usize = 24;
/// Fewer trailing axes of equal variance may be a round shape rather than noise.
const LEAST_NOISE_AXES: usize = 8;

/// Variances further apart than this are no floor of noise, however few the points.
const WIDEST_FLOOR: f64 = 1.5;
/// An axis with a smaller share of the variance holds only rounding.
const ROUNDING: f64 = 1e-24;

pub(super) struct Projection {
    pub mean: Array1<f64>,
    pub axes: Array2<f64>,
    /// Whether each point keeps its distance from the mean. Where the axes leave out more than noise, the points that
    /// they describe worst would else crowd in the middle, and fill the valleys between the clusters.
    pub keeps_lengths: bool,
}

impl Projection {
    pub(super) fn linear(mean: Vec<f64>, axes: Array2<f64>) -> Self {
        Self { mean: mean.into(), axes, keeps_lengths: false }
    }

    /// The leading principal axes, down to where the rest is a floor of equal variances.
    pub(super) fn onto_signal(points: &Points, settings: &Settings) -> Result<Option<Self>> {
        let (count, columns) = (points.len(), points.columns());
        let least = settings.dim.map_or(2, |dim| dim + 1);
        if columns < least + LEAST_NOISE_AXES {
            return Ok(None);
        }
        let most = MOST_AXES.max(least + 1).min(columns);
        let (mean, variances, axes) = principal_axes(points, most, settings.seed)?;
        let sample: Vec<usize> = spread(count, 20_000).collect();
        let total =
            sample.iter().map(|&point| squared_distance(points.row(point), &mean)).sum::<f64>() / sample.len() as f64;
        let is_noise_from = |axis: usize| {
            let last = (axis + LEAST_NOISE_AXES - 1).min(variances.len() - 1);
            // Sampling alone spreads equal variances this far apart (Marchenko and Pastur).
            let edge = |rows: usize| (1.0 + (columns as f64 / rows as f64).sqrt()).powi(2);
            let is_level = axis + LEAST_NOISE_AXES <= variances.len()
                && variances[axis] <= edge(sample.len()).min(WIDEST_FLOOR) * variances[last];
            // Many clusters equally far apart have equal variances too, but above the rest.
            let rest = (total - variances[..axis].iter().sum::<f64>()) / (columns - axis) as f64;
            variances[axis] <= ROUNDING * total || is_level && variances[axis] <= edge(count.min(SAMPLE_ROWS)) * rest
        };
        let signal = (1..variances.len()).find(|&axis| is_noise_from(axis));
        let keeps_lengths = signal.is_none() && settings.dim.is_none();
        let kept = signal.unwrap_or(most).max(least).min(variances.len());
        let axes = axes.slice_axis(Axis(1), Slice::from(..kept)).to_owned();
        Ok((kept < columns).then(|| Self { mean: mean.into(), axes, keeps_lengths }))
    }

    pub(super) fn apply(&self, rows: ArrayView2<f64>) -> Points {
        /// Rows whose centred copy stays in the cache.
        const CHUNK: usize = 256;
        let kept = self.axes.ncols();
        let mut coords = vec![0.0; rows.nrows() * kept];
        parallel::map(coords.chunks_mut(CHUNK * kept).enumerate(), |(chunk, out)| {
            let span = Slice::from(chunk * CHUNK..chunk * CHUNK + out.len() / kept);
            let centred = &rows.slice_axis(Axis(0), span) - &self.mean;
            out.iter_mut().zip(&centred.dot(&self.axes)).for_each(|(out, value)| *out = *value);
            for (out, whole) in out.chunks_mut(kept).zip(centred.rows()).filter(|_| self.keeps_lengths) {
                let stretch = (whole.dot(&whole) / dot(out, out)).sqrt();
                out.iter_mut().filter(|_| stretch.is_finite()).for_each(|x| *x *= stretch);
            }
        });
        Points::from_coords(coords, kept)
    }
}
