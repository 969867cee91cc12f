//! W = A + Aᵀ, from weights on each point's neighbours.

use super::{Graph, ROWS_PER_TASK};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::base::simd::vectorized;
use crate::data::neighbors::Neighbors;

/// An entry that a row gains from a point it does not list itself.
struct OneSided {
    row: u32,
    target: u32,
    weight: f32,
}

impl Graph {
    /// `weights` holds A: for each point, the weights of its first `count` neighbours. Zero
    /// weights are dropped.
    ///
    /// Most neighbours are mutual, so each row looks its transposed entries up, and only the few
    /// one-sided ones are scattered.
    pub(crate) fn sum_with_transpose(
        neighbors: &Neighbors,
        count: usize,
        weights: &[f32],
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut lengths = vec![0; neighbors.len()];
        if count == 0 {
            return Ok(Self::with_row_lengths(&lengths));
        }
        let row = |point: usize| (&neighbors.of(point)[..count], &weights[point * count..][..count]);
        let mut sums = vec![0f32; weights.len()];
        let tasks = (sums.chunks_mut(ROWS_PER_TASK * count)).zip(lengths.chunks_mut(ROWS_PER_TASK)).enumerate();
        let one_sided = parallel::try_map(tasks, |(task, (sums, lengths))| {
            let mut one_sided = Vec::new();
            let rows = (task * ROWS_PER_TASK..).zip(sums.chunks_mut(count).zip(lengths));
            vectorized(
                #[inline(always)]
                || {
                    for (point, (sums, length)) in rows {
                        let (targets, weights) = row(point);
                        // A loop of its own, so that no branch waits for a lookup.
                        for (sum, &target) in sums.iter_mut().zip(targets) {
                            *sum = weight_of(point as u32, row(target as usize));
                        }
                        for ((sum, &target), &weight) in sums.iter_mut().zip(targets).zip(weights) {
                            let back = std::mem::take(sum);
                            if weight > 0.0 {
                                *sum = (weight + back).min(f32::MAX);
                                *length += 1;
                                if back == 0.0 {
                                    one_sided.push(OneSided { row: target, target: point as u32, weight: *sum });
                                }
                            }
                        }
                    }
                },
            );
            monitor.check().map(|()| one_sided)
        })?;
        for entry in one_sided.iter().flatten() {
            lengths[entry.row as usize] += 1;
        }
        let mut graph = Self::with_row_lengths(&lengths);
        parallel::try_map(graph.blocks_mut(), |block| {
            for (point, offset) in block.rows.zip(block.offsets) {
                let entries = row(point).0.iter().zip(&sums[point * count..]);
                let slots = offset - block.offsets[0]..;
                for (slot, (&target, &sum)) in slots.zip(entries.filter(|(_, sum)| **sum > 0.0)) {
                    (block.targets[slot], block.weights[slot]) = (target, sum);
                }
            }
            monitor.check()
        })?;
        // One-sided entries fill each row from its end.
        for entries in one_sided {
            for OneSided { row, target, weight } in entries {
                lengths[row as usize] -= 1;
                let slot = graph.offsets[row as usize] + lengths[row as usize];
                (graph.targets[slot], graph.weights[slot]) = (target, weight);
            }
            monitor.check()?;
        }
        Ok(graph)
    }
}

/// The weight that a row gives `point`, or zero. A scan without branches, so that it vectorises.
#[inline(always)]
fn weight_of(point: u32, (targets, weights): (&[u32], &[f32])) -> f32 {
    const LANES: usize = 8;
    let masked = |target: u32, weight: f32| weight.to_bits() & u32::from(target == point).wrapping_neg();
    let (Some(last_targets), Some(last_weights)) = (targets.last_chunk::<LANES>(), weights.last_chunk::<LANES>())
    else {
        let entries = targets.iter().zip(weights);
        return f32::from_bits(entries.fold(0, |bits, (&t, &w)| bits | masked(t, w)));
    };
    // The last chunk may overlap the one before, which spares a loop over the remainder.
    let mut bits: [u32; LANES] = std::array::from_fn(|k| masked(last_targets[k], last_weights[k]));
    let chunks = targets.as_chunks::<LANES>().0.iter();
    for (targets, weights) in chunks.zip(weights.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            bits[lane] |= masked(targets[lane], weights[lane]);
        }
    }
    f32::from_bits(bits.into_iter().fold(0, |all, lane| all | lane))
}
