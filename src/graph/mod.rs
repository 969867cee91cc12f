//! The affinity matrix W: symmetric, with positive weights and an empty diagonal.

mod components;
mod sparse;
mod symmetrize;
#[cfg(test)]
pub(crate) mod tests;

use rayon::prelude::*;

pub(crate) use self::components::Components;

/// Rows in one parallel task.
const ROWS_PER_TASK: usize = 2_048;

/// W in compressed rows. Indices and weights are 32 bits wide, because products with W are bound
/// by memory traffic.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    offsets: Vec<usize>,
    targets: Vec<u32>,
    weights: Vec<f32>,
}

impl Graph {
    /// Takes rows that are already symmetric. A row lists each target once, in any order.
    pub(crate) fn from_rows(offsets: Vec<usize>, targets: Vec<u32>, weights: Vec<f32>) -> Self {
        Self { offsets, targets, weights }
    }

    /// As [`Self::from_rows`], from a list of targets and weights for each point.
    pub(crate) fn from_lists(rows: Vec<Vec<(u32, f32)>>) -> Self {
        let mut offsets = vec![0];
        for row in &rows {
            offsets.push(offsets[offsets.len() - 1] + row.len());
        }
        let entries = offsets[rows.len()];
        let mut columns = (Vec::with_capacity(entries), Vec::with_capacity(entries));
        columns.extend(rows.into_iter().flatten());
        Self::from_rows(offsets, columns.0, columns.1)
    }

    pub(crate) fn edgeless(points: usize) -> Self {
        Self::from_rows(vec![0; points + 1], Vec::new(), Vec::new())
    }

    pub(crate) fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of stored entries: twice the number of edges.
    pub(crate) fn entries(&self) -> usize {
        self.targets.len()
    }

    #[inline]
    pub(crate) fn row(&self, point: usize) -> (&[u32], &[f32]) {
        let span = self.offsets[point]..self.offsets[point + 1];
        (&self.targets[span.clone()], &self.weights[span])
    }

    /// The sum of each row.
    pub(crate) fn degrees(&self) -> Vec<f64> {
        let degree = |point| (self.row(point).1.iter()).fold(0.0, |sum, &w| sum + f64::from(w));
        let points = (0..self.len()).into_par_iter();
        points.with_min_len(ROWS_PER_TASK).map(degree).collect()
    }

    /// The graph on the listed points, numbered as they are listed.
    pub(crate) fn subgraph(&self, kept: &[u32]) -> Self {
        const DROPPED: u32 = u32::MAX;
        let mut renumbered = vec![DROPPED; self.len()];
        for (new, &old) in kept.iter().enumerate() {
            renumbered[old as usize] = new as u32;
        }
        let row = |old: u32| {
            let (targets, weights) = self.row(old as usize);
            let targets = targets.iter().map(|&target| renumbered[target as usize]);
            targets.zip(weights).filter(|(target, _)| *target != DROPPED)
        };
        let lengths = kept.par_iter().with_min_len(ROWS_PER_TASK);
        let lengths: Vec<usize> = lengths.map(|&old| row(old).count()).collect();
        let mut graph = Self::with_row_lengths(&lengths);
        graph.blocks_mut().into_par_iter().for_each(|block| {
            let entries = kept[block.rows].iter().flat_map(|&old| row(old));
            let mut slot = 0;
            entries.for_each(|(target, &weight)| {
                (block.targets[slot], block.weights[slot]) = (target, weight);
                slot += 1;
            });
        });
        graph
    }

    /// Room for rows of these lengths, to be filled through [`Self::blocks_mut`].
    fn with_row_lengths(lengths: &[usize]) -> Self {
        let mut offsets = Vec::with_capacity(lengths.len() + 1);
        let mut entries = 0;
        offsets.push(0);
        offsets.extend(lengths.iter().map(|length| {
            entries += length;
            entries
        }));
        Self::from_rows(offsets, vec![0; entries], vec![0.0; entries])
    }

    fn blocks_mut(&mut self) -> Vec<Block<'_>> {
        let len = self.len();
        let (mut targets, mut weights) = (&mut self.targets[..], &mut self.weights[..]);
        let block = |start: usize| {
            let end = (start + ROWS_PER_TASK).min(len);
            let entries = self.offsets[end] - self.offsets[start];
            Block {
                rows: start..end,
                offsets: &self.offsets[start..=end],
                targets: targets.split_off_mut(..entries).unwrap_or_default(),
                weights: weights.split_off_mut(..entries).unwrap_or_default(),
            }
        };
        (0..len).step_by(ROWS_PER_TASK).map(block).collect()
    }
}

/// The rows that one task writes.
struct Block<'a> {
    rows: std::ops::Range<usize>,
    offsets: &'a [usize],
    targets: &'a mut [u32],
    weights: &'a mut [f32],
}
