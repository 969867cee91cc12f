//! The default method: one path from points to clusters, from the bottom up.

mod atlas;
mod bends;
mod chart;
mod charted;
mod choice;
mod communities;
mod cost;
mod cut;
mod dimension;
mod doubts;
mod ends;
mod extend;
#[cfg(test)]
mod fixtures;
mod found;
mod graphs;
mod grow;
mod held_out;
mod join;
mod level;
mod moves;
mod necks;
mod pieces;
mod proposals;
mod rounding;
mod seams;
mod tally;
mod widen;

pub(crate) use dimension::plausible_dims;
pub(crate) use found::Found;
pub(crate) use held_out::likelihood;

use self::level::Level;
use crate::base::error::Result;
use crate::base::progress::{Monitor, Stage};
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// Every input takes these steps, whatever its size, whatever is given and whichever stage is swapped.
pub(crate) fn fit(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Found> {
    settings.check_bottom_up(space.len())?;
    let unrounded = rounding::unrounded(space, settings, monitor)?;
    let (level, kept) = Level::new(unrounded.clone(), settings, monitor)?.coarsened()?;

    let charted = charted::charted(&level.in_stage(Stage::Affinity)?, space.source.point_of_row().len())?;
    let level = level.in_stage(Stage::Tuning)?;
    let mut choice = choice::choose(&level, proposals::propose(&level, &charted)?)?;
    let warnings = doubts::weigh(&level, &charted, space, &mut choice)?;
    if !settings.refines() {
        choice.best.labels = cut::last_word(&level, &choice.best, space, kept.as_deref())?;
    }

    let labels = extend::extend(&level, &unrounded, kept.as_deref(), &choice.best, space.source.repeats())?;
    Ok(Found::new(space, settings, labels, kept, choice, warnings))
}
