//! The affinity matrix W: symmetric, with positive weights and an empty diagonal.

mod communities;
mod components;
mod shape;
mod sparse;
mod symmetrize;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use self::components::Components;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;

/// Rows in one parallel task.
const ROWS_PER_TASK: usize = 2_048;

/// The number of a point that is left out.
const ABSENT: u32 = u32::MAX;

/// Two nodes, the lower first, and the weight between them.
pub(crate) type Link = ([u32; 2], f64);

/// One link for each pair, ascending.
pub(crate) fn summed(mut links: Vec<Link>) -> Vec<Link> {
    links.sort_by_key(|link| link.0);
    links.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|link| link.1).sum())).collect()
}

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

    /// From each pair of different points at most once, with its weight.
    pub(crate) fn from_links(points: usize, links: &[Link]) -> Self {
        let mut rows = vec![Vec::new(); points];
        for &([a, b], weight) in links {
            rows[a as usize].push((b, weight.min(1e30) as f32));
            rows[b as usize].push((a, weight.min(1e30) as f32));
        }
        Self::from_lists(rows)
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

    /// The sum of a row.
    pub(crate) fn degree(&self, point: usize) -> f64 {
        self.row(point).1.iter().fold(0.0, |sum, &weight| sum + f64::from(weight))
    }

    /// The sum of each row.
    pub(crate) fn degrees(&self) -> Vec<f64> {
        parallel::tabulate(self.len(), ROWS_PER_TASK, |point| self.degree(point))
    }

    /// As [`Self::from_rows`], from the targets and weights that `row` lists, twice, for each point.
    pub(crate) fn from_fn<R: Iterator<Item = (u32, f32)>>(
        len: usize,
        monitor: &Monitor,
        row: impl Fn(usize) -> R + Sync,
    ) -> Result<Self> {
        let mut lengths = vec![0; len];
        parallel::try_map(lengths.chunks_mut(ROWS_PER_TASK).enumerate(), |(task, lengths)| {
            (task * ROWS_PER_TASK..).zip(lengths).for_each(|(point, length)| *length = row(point).count());
            monitor.check()
        })?;
        let mut graph = Self::with_row_lengths(&lengths);
        parallel::try_map(graph.blocks_mut(), |block| {
            let mut slot = 0;
            block.rows.flat_map(&row).for_each(|entry| {
                (block.targets[slot], block.weights[slot]) = entry;
                slot += 1;
            });
            monitor.check()
        })?;
        Ok(graph)
    }

    /// The graph on the listed points, numbered as they are listed.
    pub(crate) fn subgraph(&self, kept: &[u32], monitor: &Monitor) -> Result<Self> {
        let places = places_in(kept, self.len());
        Self::from_fn(kept.len(), monitor, |new| self.renamed_row(kept[new], |old| places[old as usize]))
    }

    /// The reverse: the graph with its points renamed to `places` among `len` points.
    pub(crate) fn scattered(&self, places: &[u32], len: usize, monitor: &Monitor) -> Result<Self> {
        let olds = places_in(places, len);
        Self::from_fn(len, monitor, |new| self.renamed_row(olds[new], |old| places[old as usize]))
    }

    /// Several graphs as one, each with its points after those of the one before.
    pub(crate) fn side_by_side(graphs: Vec<Self>) -> Self {
        let joined = graphs.into_iter().reduce(|mut all, next| {
            let (first, entries) = (all.len() as u32, all.entries());
            all.offsets.extend(next.offsets[1..].iter().map(|offset| entries + offset));
            all.targets.extend(next.targets.iter().map(|target| first + target));
            all.weights.extend(next.weights);
            all
        });
        joined.unwrap_or_else(|| Self::edgeless(0))
    }

    /// A row without the targets that are renamed to [`ABSENT`]. That of an absent point is empty.
    fn renamed_row(&self, point: u32, rename: impl Fn(u32) -> u32) -> impl Iterator<Item = (u32, f32)> {
        let (targets, weights) = if point == ABSENT { Default::default() } else { self.row(point as usize) };
        let entries = targets.iter().map(move |&target| rename(target)).zip(weights.iter().copied());
        entries.filter(|(target, _)| *target != ABSENT)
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

/// The place of each of `len` points in the list, or [`ABSENT`].
fn places_in(list: &[u32], len: usize) -> Vec<u32> {
    let mut places = vec![ABSENT; len];
    (0..).zip(list).for_each(|(place, &point)| places[point as usize] = place);
    places
}

/// The rows that one task writes.
struct Block<'a> {
    rows: std::ops::Range<usize>,
    offsets: &'a [usize],
    targets: &'a mut [u32],
    weights: &'a mut [f32],
}
