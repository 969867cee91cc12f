//! What a user's [`Flatness`](crate::Flatness) proposes: the connected sets whose nearby tuples are flat by it.

use super::anchors::{AnchorLink, Anchors};
use super::gaps;
use super::pieces::{Ladder, pieces};
use super::veto::{Standing, judge};
use crate::affinity::GraphSettings;
use crate::affinity::candidate::Origin;
use crate::affinity::measure::Measure;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::options::Method;
use crate::base::parallel;
use crate::base::sample::median;
use crate::data::graph::Graph;
use crate::data::labels::{OUTLIER, renumber};
use crate::data::neighbors::Neighbors;
use crate::search::link::evidence::JOINED;
use crate::search::link::graph::Affinity;
use crate::search::link::pieces::Pieces;
use crate::search::link::seam::Seam;
use crate::search::prepare::level::usual_neighbors;
use crate::search::select::proposal::Proposal;
use crate::stages::job::Job;
use crate::stages::kernel::weigh_checked;

/// Neighbours for each point of a tuple beyond the dimension, so that one of several close surfaces can fill it.
const NEIGHBORS_PER_MEMBER: usize = 12;
/// A piece has the points of at least this many tuples.
const LEAST_TUPLES: usize = 2;
/// Pieces take in loose neighbours for this many rounds. The rest are left open.
const ROUNDS: usize = 3;

/// How many of a point's neighbours its tuples are drawn from.
pub(super) fn neighbors(job: Job, measure: Measure) -> usize {
    let usual = usual_neighbors(measure.dim).max(NEIGHBORS_PER_MEMBER * (measure.order - measure.dim));
    job.settings.neighbors.unwrap_or(usual.min(limits::NEIGHBORS)).min(job.points.len() - 1)
}

/// The measure's proposal, if it vetoes the labels that the search found.
pub(super) fn propose(job: Job, measure: Measure, labels: &[u32]) -> Result<Option<Proposal>> {
    let neighbors = neighbors(job, measure);
    // The search is the better way to apply least squares, so a measure like it has nothing to add.
    if neighbors < measure.order || measure.is_like_least_squares(job, neighbors)? {
        return Ok(None);
    }
    let table = &job.index.all_nearest(neighbors, &job.monitor.nested())?;
    let anchors = &Anchors::find(job, measure, table)?;
    let mut links = anchors.links(job)?;
    links.sort_by(|a, b| a.length.total_cmp(&b.length));
    let least_size = (LEAST_TUPLES * measure.order).max(job.settings.min_cluster_size.unwrap_or(0));
    let ladder = Ladder::new(&links, labels.len(), least_size);

    let plateau = ladder.plateau(job.settings.clusters);
    for thickness in [plateau, ladder.top()].into_iter().flatten() {
        let (flat, rough) = links.split_at(links.partition_point(|link| link.length <= thickness));
        let bridges = gaps::bridges(job, anchors, table, &pieces(flat, labels.len(), least_size))?;
        let flat: Vec<AnchorLink> =
            flat.iter().copied().chain(bridges.into_iter().filter(|link| link.length <= thickness)).collect();
        let mut found = pieces(&flat, labels.len(), least_size);
        let count = renumber(&mut found);
        if count == 0 {
            continue;
        }
        let mut weak = Vec::new();
        for link in rough.iter().filter(|link| parts(&found, link)) {
            // Too weak to join, and the weaker the rougher it is.
            let bond = 0.5 * JOINED * f64::from(thickness / link.length).min(1.0);
            weak.push(Seam::bonded(link.ends.map(|end| found[end as usize]), bond));
        }
        let settings = GraphSettings {
            dim: Some(measure.dim),
            order: Some(measure.order),
            neighbors: Some(neighbors),
            thickness: Some(f64::from(thickness) * measure.points.unit()),
            ..GraphSettings::new(Method::Tuples)
        };
        let affinity = Affinity::built(weighed(job, flat, thickness)?, settings);
        let reach = if job.settings.outliers.is_some() { thickness } else { f32::INFINITY };
        for _ in 0..ROUNDS {
            found = with_loose_joined(anchors, table, &found, reach)?;
        }
        let proposal = super::propose(job, Origin::Measure, Pieces::with_seams(found, count, weak), affinity)?;
        // A plateau shows that the measure tells these surfaces apart, so then less evidence will do.
        let is_plateau = plateau == Some(thickness) && job.settings.clusters.is_none_or(|given| given == count);
        let wins = match judge(job, measure, table, labels, &proposal.labels)? {
            Standing::Better => true,
            Standing::FindsSteps => is_plateau,
            Standing::AsFlat => is_plateau && count <= renumber(&mut labels.to_vec()),
            Standing::Worse => false,
        };
        if wins {
            return Ok(Some(proposal));
        }
    }
    Ok(None)
}

/// Whether a link runs between two pieces.
fn parts(piece_of: &[u32], link: &AnchorLink) -> bool {
    matches!(link.ends.map(|end| piece_of[end as usize]), [a, b] if a != b && a.max(b) != OUTLIER)
}

/// W, with φ(length / η) on each link.
fn weighed(job: Job, mut links: Vec<AnchorLink>, thickness: f32) -> Result<Graph> {
    // Two tips may each have bridged to the other.
    links.iter_mut().for_each(|link| link.ends.sort_unstable());
    links.sort_by_key(|link| link.ends);
    links.dedup_by_key(|link| link.ends);
    let mut weights: Vec<f64> = links.iter().map(|link| f64::from(link.length / thickness)).collect();
    weigh_checked(job.settings.stages.kernel(), &mut weights)?;
    let weighted = links.iter().map(|link| link.ends).zip(weights).filter(|link| (link.1 as f32).is_normal());
    Ok(Graph::from_links(job.points.len(), &weighted.collect::<Vec<_>>()))
}

/// Gives each loose point the piece of the neighbours whose surfaces pass closest to it, if within `reach`.
fn with_loose_joined(anchors: &Anchors, table: &Neighbors, labels: &[u32], reach: f32) -> Result<Vec<u32>> {
    parallel::try_places(labels.len(), |point| {
        if labels[point] != OUTLIER {
            return Ok(labels[point]);
        }
        let offer = |&other: &u32| Some((labels[other as usize], anchors.length(other, point as u32)?));
        let mut offers: Vec<(u32, f32)> = table.of(point).iter().filter_map(offer).collect();
        offers.retain(|&(label, _)| label != OUTLIER);
        offers.sort_by_key(|&(label, _)| label);
        let typical = |same: &[(u32, f32)]| {
            (same[0].0, median(&mut same.iter().map(|&(_, length)| f64::from(length)).collect::<Vec<f64>>()))
        };
        let closest = offers.chunk_by(|a, b| a.0 == b.0).map(typical).min_by(|a, b| a.1.total_cmp(&b.1));
        Ok(closest.filter(|&(_, length)| length <= f64::from(reach)).map_or(OUTLIER, |(label, _)| label))
    })
}
