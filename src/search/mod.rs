//! The default method: one path from points to clusters, from the bottom up.

mod atlas;
mod chart;
mod communities;
mod cost;
mod cut;
mod dimension;
mod doubts;
mod ends;
mod extend;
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

pub(crate) use dimension::plausible_dims;
pub(crate) use found::Found;
pub(crate) use held_out::likelihood;

use self::level::Level;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

fn tune(name: &str, default: f64) -> f64 {
    static VARS: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("T_")?.to_owned(), v.parse().ok()?))).collect()
    });
    VARS.iter().find(|v| v.0 == name).map_or(default, |v| v.1)
}
fn trace(name: &str, atlas: &atlas::Atlas) {
    static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
    if tune("TRACE", 0.0) > 0.0 {
        eprintln!(
            "{:7.1} {name:10} charts {} blobs {} loose {}",
            START.elapsed().as_secs_f64() * 1e3,
            atlas.charts.len(),
            atlas.charts.iter().filter(|c| c.dim() == 0).count(),
            atlas.loose().len()
        );
    }
}

/// Every input takes these steps, whatever its size, whatever is given and whichever stage is swapped.
pub(crate) fn fit(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Found> {
    trace("start", &atlas::Atlas::empty(0));
    settings.check_bottom_up(space.len())?;
    let working = rounding::unrounded(space, settings, monitor)?;
    let (level, kept) = Level::new(working.clone(), settings, monitor)?.coarsened()?;
    trace("level", &atlas::Atlas::empty(0));

    let charted = proposals::charted(&level, space.source.point_of_row().len())?;
    trace("charted", &charted.atlas);
    let mut choice = proposals::choose(&level, &charted, proposals::cuts(&level, &charted)?)?;
    trace("chosen", &charted.atlas);
    let mut warnings = doubts::weigh(&level, &charted, &mut choice);
    if !settings.refines() {
        choice.best.labels = cut::last_word(&level, &choice.best, space, kept.as_deref())?;
    }

    let labels = extend::extend(&level, &working, kept.as_deref(), &choice.best, space.source.repeats())?;
    warnings.extend(doubts::of_input(&level, &charted, space));
    trace("done", &charted.atlas);
    Ok(Found::new(space, settings, labels, kept, choice, warnings))
}
