//! The generative model's settings, and a draw from it.

use ndarray::Array2;
use rand::RngExt;

use super::Surface;
use super::tube::SampledTube;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::parallel;
use crate::base::random::{self, Generator};

const ROWS_PER_TASK: usize = 1024;

/// Rejected draws of one point after which its region is taken to be empty.
const ATTEMPTS: usize = 10_000;
/// Parameters of a surface. A draw takes their number squared in derivatives.
const MAX_DIM: usize = 32;

/// Surfaces in the unit cube, and how to sample them.
///
/// A tube ends square at its surface's boundary, and is cut off at the faces of the cube.
#[derive(Clone, Debug)]
#[must_use]
pub struct Scene {
    surfaces: Vec<Surface>,
    points: usize,
    jitter: f64,
    outliers: f64,
    margin: Option<f64>,
    seed: u64,
}

/// Points with their true labels.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// One point a row: those of each surface in turn, then the outliers.
    pub points: Array2<f64>,
    /// The surface of each point, or `None` for an outlier.
    pub labels: Vec<Option<usize>>,
}

impl Scene {
    /// A scene with one cluster for each surface.
    pub fn new(surfaces: impl IntoIterator<Item = Surface>) -> Self {
        Self {
            surfaces: surfaces.into_iter().collect(),
            points: 1000,
            jitter: 0.0,
            outliers: 0.0,
            margin: None,
            seed: 0,
        }
    }

    /// N, the number of points with the outliers: from 1 to [`limits::POINTS`], by default 1000.
    /// The surfaces get equal shares.
    pub fn points(self, points: usize) -> Self {
        Self { points, ..self }
    }

    /// τ, the radius of the tubes: from 0, the default, to 0.5. Draws are uniform while it is below
    /// the surfaces' radius of curvature.
    pub fn jitter(self, jitter: f64) -> Self {
        Self { jitter, ..self }
    }

    /// The share of the points that are outliers: from 0, the default, to below 1.
    pub fn outliers(self, outliers: f64) -> Self {
        Self { outliers, ..self }
    }

    /// δ₀, the least distance of an outlier from every surface: 0 or more, by default the jitter.
    pub fn margin(self, margin: f64) -> Self {
        Self { margin: Some(margin), ..self }
    }

    /// The seed of the draws, by default 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The surfaces, in the order of their labels.
    pub fn surfaces(&self) -> &[Surface] {
        &self.surfaces
    }

    /// Draws the points. The same scene gives the same sample on any number of threads.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, a surface is not finite or misses the unit cube, the surfaces
    /// lie in different spaces, or the margin leaves no room for outliers.
    pub fn sample(&self) -> Result<Sample> {
        let columns = self.checked_columns()?;
        let tubes = self.surfaces.iter().map(|surface| SampledTube::new(surface, columns, self.jitter));
        let tubes = tubes.collect::<Result<Vec<_>>>()?;
        let inliers = self.points - (self.outliers * self.points as f64).round() as usize;
        let labels: Vec<_> = (0..self.points).map(|row| (row < inliers).then(|| row * tubes.len() / inliers)).collect();

        let mut coords = vec![0.0; self.points * columns];
        parallel::try_map(coords.chunks_mut(ROWS_PER_TASK * columns).enumerate(), |(task, rows)| {
            (task * ROWS_PER_TASK..).zip(rows.chunks_mut(columns)).try_for_each(|(row, point)| {
                let mut generator = random::stream(self.seed, row as u64);
                match labels[row] {
                    Some(surface) => draw_inlier(&tubes[surface], &mut generator, point),
                    None => self.draw_outlier(&tubes, &mut generator, point),
                }
            })
        })?;
        let points = Array2::from_shape_vec((self.points, columns), coords)
            .expect("there are `columns` coordinates for each point");
        Ok(Sample { points, labels })
    }

    /// Checks the settings, and returns the dimension of the space.
    fn checked_columns(&self) -> Result<usize> {
        if self.points == 0 {
            return Err(Error::invalid("points", 0, "at least 1"));
        }
        if !(0.0..=0.5).contains(&self.jitter) {
            return Err(Error::invalid("jitter", self.jitter, "from 0 to 0.5"));
        }
        if !(0.0..1.0).contains(&self.outliers) {
            return Err(Error::invalid("outliers", self.outliers, "from 0 to below 1"));
        }
        if let Some(margin) = self.margin.filter(|m| !(m.is_finite() && *m >= 0.0)) {
            return Err(Error::invalid("margin", margin, "finite, and 0 or more"));
        }
        let Some(dim) = self.surfaces.iter().map(Surface::dim).max() else {
            return Err(Error::invalid("the number of surfaces", 0, "at least 1"));
        };
        limits::check("the dim of a surface", dim, MAX_DIM, "use fewer parameters")?;
        let first = &self.surfaces[0];
        let columns = (first.map)(&vec![0.5; first.dim]).len();
        if dim >= columns {
            let expected = "below the number of its coordinates";
            return Err(Error::invalid("the dim of a surface", dim, expected));
        }
        let remedy = "ask for fewer points";
        limits::check("the number of points", self.points, limits::POINTS, remedy)?;
        let cells = self.points.saturating_mul(columns);
        limits::check("points times columns", cells, limits::CELLS, remedy)?;
        Ok(columns)
    }

    fn draw_outlier(&self, tubes: &[SampledTube], generator: &mut Generator, point: &mut [f64]) -> Result<()> {
        let margin = self.margin.unwrap_or(self.jitter);
        'attempts: for _ in 0..ATTEMPTS {
            point.fill_with(|| generator.random());
            for tube in tubes {
                if margin > 0.0 && tube.is_within(point, margin)? {
                    continue 'attempts;
                }
            }
            return Ok(());
        }
        let expected = "small enough to leave room for outliers in the unit cube";
        Err(Error::invalid("the margin (by default the jitter)", margin, expected))
    }
}

fn draw_inlier(tube: &SampledTube, generator: &mut Generator, point: &mut [f64]) -> Result<()> {
    for _ in 0..ATTEMPTS {
        if let Some(drawn) = tube.try_draw(generator)? {
            point.copy_from_slice(&drawn);
            return Ok(());
        }
    }
    Err(Error::invalid("a surface", "out of bounds", "inside the unit cube"))
}
