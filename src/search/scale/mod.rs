//! The scale at which each thing in the scene is searched.
//!
//! Seen closely, a scan is all *grain*: each ring of the scanner is a perfect curve, and each step of depth a plane.
//! Seen from afar, close sheets are one. So the charts are grown and linked on each of the [`rungs`] of a ladder.
//! Wrong clusters differ from rung to rung, and the right ones last: those are the [`things`]. Then [`windows`] of
//! single points show what each thing's [`detail`] adds or spoils, and the things [`vote`].

mod count;
mod detail;
mod mixed;
mod rungs;
mod things;
mod view;
mod vote;
mod windows;

use self::count::Ballot;
use self::detail::Detail;
use self::things::Things;
use self::vote::Preference;
use super::charts::atlas::Atlas;
use super::charts::best_attempt;
use super::prepare::coarse::{Cells, Reach};
use super::prepare::copies;
use super::prepare::dimension::{HIGHEST_PATCH, SPATIAL_COLUMNS, plausible_dims};
use super::prepare::level::Level;
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::parallel;
use crate::base::progress::{Monitor, Stage};
use crate::data::labels::members_by_label;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// The level to search, with its charts.
pub(crate) struct Scaled<'a> {
    /// Whose means the level's points are, unless it has all the points as they are.
    pub cells: Option<Cells>,
    pub level: Level<'a>,
    pub atlas: Atlas,
}

/// The points at the resolution that was given, or with each thing at its own scale.
pub(crate) fn scale<'a>(points: &Space, settings: &'a Settings, monitor: &Monitor) -> Result<Scaled<'a>> {
    let cover = |width: f64| Cells::cover(points, Reach::Width(width), monitor);
    // What we would take for grain may be just what the user's thickness is meant to see.
    let is_left_to_user = settings.thickness.is_some() || settings.method == Method::SelfExpression;
    let cells = match settings.resolution {
        Some(given) => Some(given / points.unit()).filter(|&given| given > 0.0).map(cover).transpose()?,
        None if is_left_to_user => None,
        // Copies come first, since each pair of them is a perfect curve on any rung.
        None if let Some(width) = copies::width(points, settings.clusters)? => Some(cover(width)?.into_points()),
        None if let Some(scaled) = by_ladder(points, settings, monitor)? => return Ok(scaled),
        None => None,
    };
    Scaled::new(points, cells.filter(|cells| cells.seeds.len() >= settings.fewest_points()), settings, monitor)
}

/// `None` if everything is best seen as single points.
fn by_ladder<'a>(points: &Space, settings: &'a Settings, monitor: &Monitor) -> Result<Option<Scaled<'a>>> {
    // Only curves and sheets can last, and points that fill so many dimensions have none.
    let dims = plausible_dims(points, settings)?;
    if dims.iter().all(|&dim| dim >= SPATIAL_COLUMNS) || dims.contains(&HIGHEST_PATCH) {
        return Ok(None);
    }
    let quiet = &monitor.nested();
    let (rungs, views): (Vec<_>, Vec<_>) = rungs::climb(points, settings, quiet)?.into_iter().unzip();
    if rungs.len() < 2 {
        return Ok(None);
    }
    let Things { all: things, of_cell } = Things::find(&rungs, &views, settings.dim);
    let first = &rungs[0].cells.cell_of;
    let members = members_by_label(&Vec::from_iter(first.iter().map(|&cell| of_cell[cell as usize])), things.len());

    let windows = windows::windows(&points.points, &members[..things.len()]);
    let ballots = parallel::try_places(things.len(), |place| {
        let (thing, size) = (things[place], members[place].len());
        let detail = Detail::of(points, &windows[place], size, settings, quiet)?;
        Ok(Ballot {
            thing,
            vote: detail.map_or(Preference::Either, |detail| Preference::of(&thing, &detail, settings.dim)),
            points: size,
        })
    })?;
    drop(members);
    let of_things = count::count(&ballots, settings.outliers.is_some());
    let rung_of: Vec<Option<usize>> = of_cell.iter().map(|&thing| of_things[thing as usize]).collect();
    let has_cells = rung_of.iter().any(Option::is_some);
    has_cells.then(|| mixed::assemble(points, &rungs, views, &rung_of, settings, monitor)).transpose()
}

impl<'a> Scaled<'a> {
    /// Grows the charts of some `cells` of the points, or of the points themselves.
    fn new(points: &Space, cells: Option<Cells>, settings: &'a Settings, monitor: &Monitor) -> Result<Self> {
        let level = match &cells {
            Some(cells) => {
                Level::new(cells.means(points, settings, monitor)?, settings, monitor)?.of_cells(&cells.widths)
            }
            None => Level::new(points.clone(), settings, monitor)?,
        };
        let level = level.in_stage(Stage::Affinity)?;
        Ok(Self { atlas: best_attempt(&level)?, cells, level })
    }
}
