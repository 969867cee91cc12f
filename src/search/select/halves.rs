//! More clusters than the charts or their graph can show.

use std::collections::BinaryHeap;

use super::proposal::Proposal;
use crate::base::error::Result;
use crate::base::simd::dot;
use crate::data::labels::{OUTLIER, members_by_label, renumber};
use crate::search::charts::axis::{centre_of, longest_axis};
use crate::search::prepare::level::Level;

/// Halves the largest cluster across its longest axis, until there are `clusters`.
pub(crate) fn halved(level: &Level, mut proposal: Proposal, clusters: usize) -> Result<Proposal> {
    let labels = &mut proposal.labels;
    if labels.iter().filter(|&&label| label != OUTLIER).count() < clusters {
        labels.fill(0);
    }
    let count = renumber(labels);
    let groups = members_by_label(labels, count).into_iter().take(count);
    let mut largest_first: BinaryHeap<_> = groups.map(|members| (members.len(), members)).collect();
    for label in count..clusters {
        level.monitor.check()?;
        let Some((size, mut members)) = largest_first.pop() else { break };
        let axis = longest_axis(level, &members, &centre_of(level, &members));
        members.sort_by(|&a, &b| dot(level.row(a), &axis).total_cmp(&dot(level.row(b), &axis)));
        let moved = members.split_off(size / 2);
        moved.iter().for_each(|&point| labels[point as usize] = label as u32);
        largest_first.extend([members, moved].map(|half| (half.len(), half)));
    }
    Ok(Proposal { clusters, ..proposal })
}
