//! Where a user's own measure, search or kernel overrules the search.
//!
//! The search fits least squares to Euclidean neighbours. Each of these stages then makes a proposal of its
//! own from all the points, and judges it against the search's labels, which stand unless they clearly lose.
//! So a stage decides where it differs from ours, and costs nothing where it does not.
//!
//! | stage | proposes | its judge |
//! |---|---|---|
//! | a search | the clusters joined across its [`borders`] | the votes of the points there |
//! | a search or a kernel | the clusters of its [`links`] | the weight of disputed links within clusters |
//! | a measure | the [`pieces`] of the links between flat [`anchors`] | the [`veto`]: random tuples within clusters |

mod anchors;
mod borders;
mod by_measure;
mod count;
mod gaps;
mod labels;
mod links;
mod pieces;
mod veto;

use self::links::Links;
use super::last_word;
use super::proposal::Proposal;
use crate::affinity::candidate::Origin;
use crate::affinity::measure::Measure;
use crate::affinity::outcome::Summary;
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::progress::Monitor;
use crate::data::labels::{OUTLIER, keep_clusters};
use crate::geometry::space::Space;
use crate::stages::flatness::LeastSquares;
use crate::stages::job::Job;
use crate::stages::settings::Settings;

/// The user's stages, at work on all the points of a fit.
pub(crate) struct Own<'a> {
    job: Job<'a>,
    space: &'a Space,
    /// Present if the search or the kernel is not ours.
    links: Option<Links<'a>>,
}

/// The proposal that overruled the search, and the final label of each point.
pub(crate) struct Verdict {
    pub best: Proposal,
    pub labels: Vec<u32>,
}

/// What the search finds among Euclidean neighbours, with the number of clusters left to it.
type OpenSearch<'a> = &'a dyn Fn() -> Result<Summary>;

impl<'a> Own<'a> {
    pub(crate) fn new(space: &'a Space, settings: &'a Settings, monitor: &'a Monitor) -> Result<Self> {
        let job = space.job(settings, monitor);
        // Self-expression has no neighbours to weigh.
        let has_links = (space.indexes_source || settings.stages.has_other_kernel())
            && space.len() > 1
            && settings.method != Method::SelfExpression;
        Ok(Self { job, space, links: has_links.then(|| Links::new(job, space.indexes_source)).transpose()? })
    }

    /// The settings without a search or a measure of the user's that only does what ours does. The search
    /// has more ways with its own stages.
    pub(crate) fn without_stages_like_ours(&self) -> Result<Settings> {
        let mut settings = self.job.settings.clone();
        if self.space.indexes_source && self.links.as_ref().is_some_and(Links::is_euclidean) {
            settings.stages.search = None;
        }
        let dim = settings.dim.unwrap_or(1);
        // A given thickness is a length on the measure's own scale.
        if let Some(measure) = self.measure(dim).filter(|measure| measure.is_own() && settings.thickness.is_none())
            && measure.order == settings.order.unwrap_or(dim + 2)
            && measure.is_like_least_squares(self.job, by_measure::neighbors(self.job, measure))?
        {
            settings.stages.flatness = None;
        }
        Ok(settings)
    }

    /// What overrules the labels that were `found`, if anything does. A measure that says nothing adds a warning.
    pub(crate) fn overrule(&self, found: &mut Summary, open_search: OpenSearch) -> Result<Option<Verdict>> {
        let (job, mut winner) = (self.job, None);
        if let Some(links) = &self.links {
            winner = self.across_borders(links, open_search)?;
            winner = links.propose(job, leading(&winner, found))?.or(winner);
            if let Some(Proposal { labels, clusters, .. }) = &mut winner {
                // Links tell clusters apart, and say nothing of clutter.
                let unflagged = labels.clone();
                labels
                    .iter_mut()
                    .zip(&found.labels)
                    .filter(|(_, found)| **found == OUTLIER)
                    .for_each(|(label, _)| *label = OUTLIER);
                keep_clusters(labels, &unflagged, *clusters);
            }
        }
        if let Some(measure) = self.measure(job.settings.dim.or(found.graph.dim).unwrap_or(1)) {
            match measure.warning(job)? {
                Some(warning) => found.warnings.push(warning),
                None => winner = by_measure::propose(job, measure, leading(&winner, found))?.or(winner),
            }
        }
        let Some(mut best) = winner else { return Ok(None) };
        if !job.settings.refines() && job.settings.stages.has_own_cut() {
            best.labels = last_word::cut(job, &best, self.space.source.by_first_appearance())?;
        }
        let labels = labels::of_all(job, &best, &found.labels, self.space.source.repeats())?;
        Ok(Some(Verdict { best, labels }))
    }

    fn measure(&self, dim: usize) -> Option<Measure<'a>> {
        let (settings, points) = (self.job.settings, &self.space.source);
        let custom = Some(settings.stages.other_flatness()?);
        Some(Measure { points, custom, default: &LeastSquares, dim, order: settings.order_for(dim) })
    }

    /// A border cuts clusters in parts, which the search finds best when it sees no border and is told no count.
    fn across_borders(&self, links: &Links, open_search: OpenSearch) -> Result<Option<Proposal>> {
        let job = self.job;
        if links.foreign_share() == 0.0 || links.is_mostly_foreign() {
            return Ok(None);
        }
        let parts = open_search()?;
        let Some(labels) = borders::joined(job, links, &parts.labels, parts.clusters)? else { return Ok(None) };
        count::with_count(job, Origin::AcrossBorders, labels, links.affinity(job)?, links.closest_first())
    }
}

fn leading<'a>(winner: &'a Option<Proposal>, found: &'a Summary) -> &'a [u32] {
    winner.as_ref().map_or(&found.labels, |best| &best.labels)
}
