//! Finds the resolution of a scan.
//!
//! *Grain* is detail that the instrument adds: rings, rows, steps of depth, ripples. It lies side by side along
//! one surface, so two points that are next to each other along it are off it by about the same amount. Plain
//! noise has no such pattern. Nor have close surfaces, which lie one above the other and must stay apart.

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::sample::{median, spread};
use crate::base::simd::dot;
use crate::data::points::squared_distance;
use crate::geometry::sheet::{self, Basis, Cloud, Fitter};
use crate::geometry::space::Space;

use super::detail;
use super::dimension::SPATIAL_COLUMNS;
use super::squares::{HIGHEST_DEGREE, Squares};

/// The places that are looked at.
const SITES: usize = 256;
/// So many are looked at if the evidence is within this of what it takes, which is about two standard errors.
const MORE_SITES: usize = 3 * SITES;
const CLOSE_CALL: f64 = 0.5;
/// The points around a place: as many as a neighbourhood of cells would hold, and some more.
const WINDOW: usize = 512;
/// The resolution is at most the typical reach of this many points. A cell then averages about ten.
const REACH_OF: usize = 32;
/// A window shows a surface if it is no thicker than this share of its radius.
const THIN: f64 = 0.1;
/// It shows nothing of its shape if it looks at most this share as thick as its inner half. Plain noise gives a
/// half, a crease 1, and a bend more.
const THINNER: f64 = 0.8;
/// Points are dense enough to be averaged if this share of the windows show a surface and nothing of its shape.
/// It is low because trees and houses leave few such windows in a scan from the air.
const DENSE_SHARE: f64 = 0.05;
/// A surface within this many times the floor under the noise is exact, and its pattern is our own rounding.
const EXACT: f64 = 10.0;
/// With plain noise, the squares of a typical window vary this many times more, or less, than expected. Real scans give 1.3 to 6.
const BY_CHANCE: f64 = 1.18;
/// There is grain if the median exceeds that by this over the root of the number of separate windows: three and a half standard errors.
const SIGNIFICANT: f64 = 0.6;
/// Noise alone seldom reaches this ratio.
const SOME_SHAPE: f64 = 2.0;
/// A window past this ratio has a shape, such as a fillet, and hardly any noise.
const SHAPED: f64 = 16.0;
/// A point this many times the median distance from the sheet is a stray. One would pass for a pattern.
const STRAY: f64 = 6.0;
const BENT: Basis = Basis { columns: SPATIAL_COLUMNS, dim: 2, degree: 2 };
/// Fewer windows than this would leave too few cells to show the shape of anything.
const FEWEST_WINDOWS: usize = 16;

/// The resolution that averages the grain away, in internal units, if there is any.
pub(crate) fn resolution(space: &Space) -> Result<Option<f64>> {
    if space.columns() != SPATIAL_COLUMNS || space.len() < FEWEST_WINDOWS * WINDOW {
        return Ok(None);
    }
    let mut found = evidence(space, SITES)?;
    // A faint grain would otherwise come and go with the places that happen to be looked at.
    if (found - 1.0).abs() < CLOSE_CALL {
        found = evidence(space, MORE_SITES)?;
    }
    (found > 1.0).then(|| coarsest(space)).transpose()
}

/// How far the typical pattern in so many windows exceeds that of plain noise. Over 1 is grain.
fn evidence(space: &Space, count: usize) -> Result<f64> {
    let sites: Vec<usize> = spread(space.len(), count).collect();
    let windows =
        parallel::try_places_with(sites.len(), Viewer::default, |site, viewer| viewer.pattern(space, sites[site]))?;
    let mut patterns: Vec<f64> = windows.iter().flatten().copied().collect();
    let is_dense = patterns.len() as f64 >= DENSE_SHARE * windows.len() as f64;
    // In a small input the windows overlap, and show the same chance patterns again.
    let independent = patterns.len() as f64 * (space.len() as f64 / (WINDOW * count) as f64).min(1.0);
    Ok(if is_dense { (median(&mut patterns) - BY_CHANCE) * independent.sqrt() / SIGNIFICANT } else { 0.0 })
}

/// The typical reach of [`REACH_OF`] points, or of fewer where that would lose the scene's surfaces.
fn coarsest(space: &Space) -> Result<f64> {
    let sites: Vec<usize> = spread(space.len(), SITES).collect();
    let measures = parallel::try_places_with(sites.len(), Vec::new, |site, buffer| {
        let (point, near) = (sites[site], space.near(sites[site], detail::WIDEST, buffer)?);
        let reach = squared_distance(space.points.row(point), space.points.row(near[REACH_OF - 1] as usize)).sqrt();
        Ok((reach, detail::flat_count(&space.points, point as u32, near)))
    })?;
    let (mut reaches, flat_counts): (Vec<f64>, Vec<usize>) = measures.into_iter().unzip();
    // On a surface, the points within a reach grow as its square.
    Ok(median(&mut reaches) * (detail::most_within_reach(&flat_counts) / REACH_OF as f64).sqrt().min(1.0))
}

/// Scratch space, reused from place to place.
#[derive(Default)]
struct Viewer {
    near: Vec<u32>,
    cloud: Cloud,
    fitter: Fitter,
    scatter: Vec<f64>,
}

impl Viewer {
    /// By what factor the means of small squares around a point vary more or less than plain noise would. `None`
    /// unless the window lies on one surface whose shape is too wide to show.
    fn pattern(&mut self, space: &Space, point: usize) -> Result<Option<f64>> {
        let centre = space.points.row(point);
        space.index.nearest(centre, WINDOW, &mut self.near)?;
        let inner = self.thickness(space, centre, WINDOW / 4);
        let whole = self.thickness(space, centre, WINDOW);
        let is_plain_surface = whole < (THINNER * inner).min(THIN) && whole * self.cloud.radius > EXACT * space.floor;
        if !is_plain_surface {
            return Ok(None);
        }
        let (squares, has_strays) = self.squares();
        let (with_shape, ratio) = (squares.variance_ratio(BENT.degree), squares.variance_ratio(HIGHEST_DEGREE));
        // Fine steps cancel within a square, which lowers the ratio. But so does a shape, by varying within it,
        // and so does a fit that strays have tilted.
        let pattern = if with_shape < SOME_SHAPE && !has_strays { ratio.max(1.0 / ratio) } else { ratio };
        Ok((with_shape < SHAPED).then_some(pattern))
    }

    /// Fits one bent sheet to the nearest `count`, and gives their distance from it over their radius.
    fn thickness(&mut self, space: &Space, centre: &[f64], count: usize) -> f64 {
        let Self { near, cloud, fitter, scatter } = self;
        let basis = BENT;
        let mut sheet = vec![0.0; basis.size()];
        cloud.load(&space.points, centre, &near[..count]);
        fitter.span(basis, cloud, &mut sheet);
        fitter.project(basis.flat(), cloud, &sheet);
        fitter.regress(basis.flat(), &cloud.present, 0.0, 0.0, &mut sheet);
        sheet::tilt(basis, &mut sheet);
        fitter.project(basis, cloud, &sheet);
        fitter.regress(basis, &cloud.present, 0.0, 0.0, &mut sheet);
        fitter.scatter(basis, &cloud.present, &sheet, scatter);
        (scatter.iter().step_by(SPATIAL_COLUMNS + 1).sum::<f64>() / count as f64).sqrt()
    }

    /// The last fit's residuals, gathered in the squares of a grid on its sheet, and whether any strays were left out.
    fn squares(&self) -> (Squares, bool) {
        let blocks = self.cloud.blocks;
        let residual = |point: usize| -> [f64; SPATIAL_COLUMNS] {
            std::array::from_fn(|column| f64::from(self.fitter.residual(blocks, column, point)))
        };
        let length = |residual: [f64; SPATIAL_COLUMNS]| dot(&residual, &residual).sqrt();
        let mut lengths: Vec<f64> = (0..self.cloud.len).map(|point| length(residual(point))).collect();
        let (farthest, mut squares) = (STRAY * median(&mut lengths), Squares::default());
        for point in (0..self.cloud.len).filter(|&point| length(residual(point)) <= farthest) {
            squares.add([0, 1].map(|axis| f64::from(self.fitter.along(blocks, axis, point))), residual(point));
        }
        (squares, lengths.iter().any(|&length| length > farthest))
    }
}
