//! From the pieces that a user's stage shows to as many clusters as the settings allow.

use petgraph::unionfind::UnionFind;

use crate::affinity::candidate::Origin;
use crate::affinity::core::core;
use crate::affinity::spectral::Embedded;
use crate::base::error::Result;
use crate::data::labels::{OUTLIER, members_by_label, renumber};
use crate::search::link::graph::Affinity;
use crate::search::select::cut::MOST_CUT;
use crate::search::select::proposal::Proposal;
use crate::stages::embedding::Accuracy;
use crate::stages::job::Job;

/// Too many pieces are merged along the pairs of points in `closest_first`, and too few are cut by the
/// spectrum of W. `None` if there is no piece, or they cannot be cut into so many.
pub(super) fn with_count(
    job: Job,
    origin: Origin,
    mut labels: Vec<u32>,
    affinity: Affinity,
    closest_first: impl Iterator<Item = [u32; 2]>,
) -> Result<Option<Proposal>> {
    let pieces = renumber(&mut labels);
    let clusters = job.settings.clusters.unwrap_or(pieces.min(job.settings.max_clusters()));
    if clusters > pieces {
        let placed: Vec<u32> = (0..labels.len() as u32).filter(|&point| labels[point as usize] != OUTLIER).collect();
        if clusters > MOST_CUT.min(placed.len()) {
            return Ok(None);
        }
        let graph = affinity.graph(job.monitor)?;
        let core = core(&graph, placed, clusters, job.monitor)?;
        labels = Embedded::new(job, &graph, core, clusters, Accuracy::Rough)?.cut(job, clusters)?.labels;
    } else if clusters < pieces {
        merge(&mut labels, pieces, clusters, closest_first);
    }
    Ok((pieces > 0).then(|| Proposal::new(origin, labels, clusters, affinity)))
}

/// Pieces that no pair joins are merged last, smallest first.
fn merge(labels: &mut [u32], pieces: usize, clusters: usize, closest_first: impl Iterator<Item = [u32; 2]>) {
    let mut by_size = members_by_label(labels, pieces);
    by_size.truncate(pieces);
    by_size.sort_by_key(Vec::len);
    let unjoined = by_size.windows(2).map(|pair| [pair[0][0], pair[1][0]]);
    let pairs = closest_first.chain(unjoined).map(|ends| ends.map(|end| labels[end as usize]));
    let mut sets = UnionFind::<u32>::new(pieces);
    let merges = pairs.filter(|&[a, b]| a != OUTLIER && b != OUTLIER && sets.union(a, b));
    merges.take(pieces - clusters).for_each(drop);
    labels.iter_mut().filter(|label| **label != OUTLIER).for_each(|label| *label = sets.find_mut(*label));
    renumber(labels);
}

/// Leaves the points of groups under the least size open, and numbers the rest from 0.
pub(super) fn drop_smaller(labels: &mut [u32], least_size: usize) {
    let mut sizes = vec![0; renumber(labels)];
    labels.iter().filter(|&&label| label != OUTLIER).for_each(|&label| sizes[label as usize] += 1);
    let is_small = |label: &&mut u32| sizes.get(**label as usize).is_some_and(|&size| size < least_size);
    labels.iter_mut().filter(is_small).for_each(|label| *label = OUTLIER);
    renumber(labels);
}
