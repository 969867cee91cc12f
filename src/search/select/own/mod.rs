//! Where a user's own measure, search or kernel overrules the search.
//!
//! The search fits least squares to Euclidean neighbours. Each of these stages then makes pieces and seams of its own
//! from all the points, and judges the cut of their tree against the search's, which stands unless it clearly loses.
//! So a stage decides where it differs from ours, and changes nothing where it does not.
//!
//! | stage | its pieces | its judge |
//! |---|---|---|
//! | a search | the search's clusters, with seams across its [`borders`] | the votes of the points there |
//! | a search or a kernel | the communities of its [`links`] | the weight of the links that the two cuts differ on |
//! | a measure | the [`pieces`] of the links between flat [`anchors`] | the [`veto`]: random tuples within clusters |

mod anchors;
mod borders;
mod by_measure;
mod gaps;
mod links;
mod pieces;
mod veto;

use self::links::Links;
use super::proposal::Proposal;
use crate::affinity::candidate::Origin;
use crate::affinity::measure::Measure;
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::progress::Monitor;
use crate::base::warning::Warning;
use crate::data::hierarchy::Hierarchy;
use crate::data::labels::OUTLIER;
use crate::geometry::space::Space;
use crate::search::link::graph::Affinity;
use crate::search::link::pieces::Pieces;
use crate::stages::flatness::LeastSquares;
use crate::stages::job::Job;
use crate::stages::settings::Settings;

/// The user's stages, at work on all the points of a site.
pub(crate) struct Own<'a> {
    job: Job<'a>,
    space: &'a Space,
    /// Present if the search or the kernel is not ours.
    links: Option<Links<'a>>,
    /// Why the measure has no say, if it has none.
    pub warning: Option<Warning>,
}

impl<'a> Own<'a> {
    pub(crate) fn new(space: &'a Space, settings: &'a Settings, monitor: &'a Monitor) -> Result<Self> {
        let job = space.job(settings, monitor);
        // Self-expression has no neighbours to weigh.
        let has_links = (space.indexes_source || settings.stages.has_other_kernel())
            && space.len() > 1
            && settings.method != Method::SelfExpression;
        let links = has_links.then(|| Links::new(job, space.indexes_source)).transpose()?;
        let mut own = Self { job, space, links, warning: None };
        own.warning = own.measure(None).map(|measure| measure.warning(job)).transpose()?.flatten();
        Ok(own)
    }

    /// The settings under which the search runs: among Euclidean neighbours, and without a measure that says nothing
    /// or only what ours does.
    pub(crate) fn settings_of_search(&self) -> Result<Settings> {
        let mut settings = self.job.settings.clone();
        settings.stages.search.take_if(|_| self.space.indexes_source);
        // A border cuts clusters in parts, which are more than the count that was given.
        if self.links.as_ref().is_some_and(Links::cross_a_border) {
            settings.clusters = None;
        }
        // A given thickness is a length on the measure's own scale.
        let is_like_ours = match self.measure(None).filter(|measure| measure.is_own() && settings.thickness.is_none()) {
            Some(measure) if measure.order == settings.order.unwrap_or(measure.dim + 2) => {
                measure.is_like_least_squares(self.job, by_measure::neighbors(self.job, measure))?
            }
            _ => false,
        };
        settings.stages.flatness.take_if(|_| is_like_ours || self.warning.is_some());
        Ok(settings)
    }

    /// What overrules the search's `tree`, if anything does. Its points have these `margins` over the clutter, and
    /// most of its surfaces this `dim`.
    pub(crate) fn overrule(&self, tree: &Hierarchy, margins: &[f32], dim: Option<usize>) -> Result<Option<Proposal>> {
        let (job, mut winner) = (self.job, None);
        if self.links.is_none() && self.measure(dim).is_none() {
            return Ok(None);
        }
        let cut = |clusters: usize| {
            let mut labels = tree.cut(clusters);
            labels.iter_mut().zip(margins).filter(|(_, margin)| **margin < 0.0).for_each(|(label, _)| *label = OUTLIER);
            labels
        };
        let found = &cut(job.settings.clusters.unwrap_or(tree.found()));
        if let Some(links) = &self.links {
            if links.cross_a_border()
                && let Some(pieces) = borders::pieces(job, links, cut(tree.found()))?
            {
                winner = Some(propose(job, Origin::AcrossBorders, pieces, links.affinity(job)?)?);
            }
            winner = links.propose(job, leading(&winner, found))?.or(winner);
        }
        if let Some(measure) = self.measure(dim) {
            winner = by_measure::propose(job, measure, leading(&winner, found))?.or(winner);
        }
        Ok(winner)
    }

    /// W of the user's neighbours, unless they are ours.
    pub(crate) fn affinity(&self) -> Result<Option<Affinity>> {
        self.links
            .as_ref()
            .filter(|links| links.are_of_other_neighbors())
            .map(|links| links.affinity(self.job))
            .transpose()
    }

    /// The measure, if it has a say. It is of the dimension that was given, or else `found`.
    fn measure(&self, found: Option<usize>) -> Option<Measure<'a>> {
        let (settings, points) = (self.job.settings, &self.space.source);
        let custom = Some(settings.stages.other_flatness().filter(|_| self.warning.is_none())?);
        let dim = settings.dim.or(found).unwrap_or(1);
        Some(Measure { points, custom, default: &LeastSquares, dim, order: settings.order_for(dim) })
    }
}

/// The cut of the tree that some pieces make.
fn propose(job: Job, origin: Origin, pieces: Pieces, affinity: Affinity) -> Result<Proposal> {
    let tree = pieces.tree(job.points, job.monitor)?;
    Ok(Proposal::of_tree(origin, pieces.into(), &tree, affinity, job.settings))
}

fn leading<'a>(winner: &'a Option<Proposal>, found: &'a [u32]) -> &'a [u32] {
    winner.as_ref().map_or(found, |best| &best.labels)
}
