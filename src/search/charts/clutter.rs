//! How much clutter the charts compete with, and how much lies around the sheets.

use super::atlas::Atlas;
use super::energy::Background;
use super::sharpness::{BLUNT, CRISP, sharpness};
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::sample::{median, spread};
use crate::data::labels::OUTLIER;
use crate::data::points::squared_distance;
use crate::geometry::surfaces::{Clutter, ln_ball};
use crate::search::prepare::level::Level;
use crate::stages::neighbors::Index;

/// The loose points around the sheets are counted at this many places, out to the last of so many. Few see a narrow band.
const PLACES: usize = 128;
const NEAREST: usize = 4;
/// The loose points that stand for all.
const INDEXED: usize = 20_000;

/// The clutter where no loose point is near: as much as was asked for or shows.
pub(crate) fn background(level: &Level, atlas: &Atlas) -> Result<Background> {
    let loose = match level.settings.outliers {
        Some(Outliers::Fraction(share)) => share * level.len() as f64,
        Some(_) => atlas.loose().len() as f64,
        None => 0.0,
    };
    Ok(Background::Clutter(Clutter::new(&level.space, loose)?.ln_least))
}

/// Whether all that is on no sheet is clutter. Whoever names the surfaces' dimension and asks for outliers means
/// that, where the sheets are so thin that no stretch of them passes for a blob.
pub(crate) fn are_blobs_clutter(level: &Level, atlas: &Atlas) -> Result<bool> {
    // In a scan, blobs must stay to hold the foliage, or sheets would take it in.
    if level.settings.outliers.is_none() || level.settings.dim.is_none() || level.is_scan() {
        return Ok(false);
    }
    let sharpness = sharpness(level, atlas)?;
    Ok(atlas.share(|chart| sharpness[chart] >= CRISP) > 0.5)
}

/// The log intensity of the points on no thin sheet, at the median place of those that are on one.
pub(crate) fn ln_around_sheets(level: &Level, atlas: &Atlas, sharpness: &[f64]) -> Result<f64> {
    let is_on_sheet =
        |point: &u32| sharpness.get(atlas.chart_of[*point as usize] as usize).is_some_and(|&nats| nats >= BLUNT);
    let (on_sheets, others): (Vec<u32>, Vec<u32>) = (0..level.len() as u32).partition(is_on_sheet);
    if others.len() < NEAREST || on_sheets.is_empty() {
        return Ok(f64::NEG_INFINITY);
    }
    let sample: Vec<u32> = spread(others.len(), INDEXED).map(|place| others[place]).collect();
    let sample = level.space.points.subset(&sample);
    let (index, mut near) = (Index::build(&sample, None, &level.monitor.nested())?, Vec::new());
    let reach = |place: usize| {
        let at = level.row(on_sheets[place]);
        index.nearest(at, NEAREST, &mut near)?;
        Ok(squared_distance(at, sample.row(near[NEAREST - 1] as usize)).sqrt())
    };
    let radius = median(&mut spread(on_sheets.len(), PLACES).map(reach).collect::<Result<Vec<f64>>>()?);
    let count = (NEAREST * others.len()) as f64 / sample.len() as f64;
    Ok(count.ln() - ln_ball(level.columns(), radius.max(level.space.floor)))
}

/// Frees the points of the sheets that proved to be blobs.
pub(crate) fn loosen_blobs(level: &Level, atlas: &mut Atlas) -> Result<()> {
    let is_sheet = |chart: u32| atlas.charts.get(chart as usize).is_some_and(|chart| chart.dim() > 0);
    let labels = Vec::from_iter(atlas.chart_of.iter().map(|&chart| if is_sheet(chart) { chart } else { OUTLIER }));
    atlas.relabel(level, &labels).map(drop)
}
