//! The search with a user's own stages, which may [overrule](super::select::own) it.

use super::finish::found::Found;
use super::select::choice::Choice;
use super::select::own::{Own, Verdict};
use crate::affinity::candidate::Candidate;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::warning::Warning;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// The five phases.
type Search = fn(&Space, &Settings, &Monitor) -> Result<Found>;

/// With no stage set, this is `search` and nothing else.
pub(super) fn fit(space: &Space, settings: &Settings, monitor: &Monitor, search: Search) -> Result<Found> {
    let own = Own::new(space, settings, monitor)?;
    let plainer = &own.without_stages_like_ours()?;
    let searched = match space.indexes_source && plainer.stages.search.is_none() {
        true => &Space::new(&space.source, plainer, monitor)?,
        false => space,
    };
    let mut found = search(searched, plainer, monitor)?;
    // The model goes on asking the user's search.
    found.space = space.clone();

    let with_open_count = || {
        let mut open = Settings { clusters: None, max_clusters: None, ..plainer.clone() };
        open.stages.search = None;
        search(&Space::new(&space.source, &open, monitor)?, &open, monitor).map(|found| found.summary)
    };
    let Some(Verdict { best, labels }) = own.overrule(&mut found.summary, &with_open_count)? else { return Ok(found) };

    let mut candidates = found.summary.candidates;
    candidates.iter_mut().for_each(|candidate| candidate.chosen = false);
    let winner = Candidate::new(best.affinity.settings.clone(), best.clusters, 0.0, true);
    candidates.push(Candidate { origin: Some(best.origin), ..winner });
    // The search's other doubts were about its own labels.
    let mut warnings = found.summary.warnings;
    warnings.retain(|warning| matches!(warning, Warning::AlwaysFlat { .. }));
    warnings.extend(
        settings.max_clusters.filter(|&limit| best.clusters >= limit).map(|limit| Warning::ClusterLimit { limit }),
    );
    Found::new(space, settings, labels, None, Choice { best, candidates, rival: 0.0 }, warnings, monitor)
}
