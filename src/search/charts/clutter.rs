//! Tells clutter from clusters that are not thin. Clutter is what the others lie in, however it is spread.

use super::atlas::Atlas;
use super::chart::Chart;
use super::energy::{Background, UNEVEN};
use super::sharpness::{BLUNT, CRISP, sharpness};
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::sample::{median, spread};
use crate::data::labels::OUTLIER;
use crate::data::points::squared_distance;
use crate::geometry::surfaces::{Clutter, ln_ball};
use crate::search::prepare::level::Level;
use crate::stages::neighbors::Index;

/// Sheets with a smaller share of the points may be chance ones inside a blob, and say nothing of the clutter.
const LEAST_ON_SHEETS: f64 = 0.1;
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
    Ok(Background::Clutter(Clutter::new(&level.space, loose)?.ln_least()))
}

/// The log intensity under which a blob is clutter, from an atlas that has only its sheets yet.
pub(crate) fn ln_least_blob(level: &Level, atlas: &Atlas) -> Result<f64> {
    // In a scan, blobs must stay to hold the foliage, or sheets would take it in.
    if level.settings.outliers.is_none() || level.resolution > 0.0 {
        return Ok(f64::NEG_INFINITY);
    }
    let sharpness = sharpness(level, atlas)?;
    // Whoever names the surfaces' dimension and asks for outliers means those that are on no surface,
    // where the surfaces are so thin that no stretch of them passes for a blob.
    if level.settings.dim.is_some() && atlas.share(|chart| sharpness[chart] >= CRISP) > 0.5 {
        return Ok(f64::INFINITY);
    }
    Ok(UNEVEN.ln() + ln_around_sheets(level, atlas, &sharpness)?.max(level.space.ln_background()?))
}

/// The log intensity of the points on no thin sheet, at the median place of those that are on one.
pub(crate) fn ln_around_sheets(level: &Level, atlas: &Atlas, sharpness: &[f64]) -> Result<f64> {
    let is_on_sheet =
        |point: &u32| sharpness.get(atlas.chart_of[*point as usize] as usize).is_some_and(|&nats| nats >= BLUNT);
    let (on_sheets, others): (Vec<u32>, Vec<u32>) = (0..level.len() as u32).partition(is_on_sheet);
    if others.len() < NEAREST || (on_sheets.len() as f64) < LEAST_ON_SHEETS * level.len() as f64 {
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

/// Frees the points of the blobs whose mean log intensity is under `ln_least`.
pub(crate) fn loosen_blobs(level: &Level, atlas: &mut Atlas, ln_least: f64) -> Result<()> {
    let is_faint = |chart: &Chart| chart.dim() == 0 && -chart.length.points < ln_least * chart.size as f64;
    let is_clutter = |label: u32| atlas.charts.get(label as usize).is_some_and(is_faint);
    if !atlas.charts.iter().any(is_faint) {
        return Ok(());
    }
    atlas.relabel(level, atlas.chart_of.iter().map(|&chart| if is_clutter(chart) { OUTLIER } else { chart }).collect())
}
