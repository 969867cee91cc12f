//! Coarsening a graph by merging small groups of strongly linked points.
//!
//! A group that straddled a weak cut would hide that cut from every coarser level, so points join
//! only along links that are strong for them.

use super::panel::{self, ROWS_PER_TASK};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::data::graph::Graph;

/// The aggregate of a point without links, which coarser levels leave out.
pub(super) const NO_AGGREGATE: u32 = u32::MAX;
/// A link is strong for a point from this share of that point's strongest link.
const STRONG: f32 = 0.35;
/// A point founds an aggregate if the neighbours it would gain hold this share of the weight of
/// those it has. Above one half, so that a path is cut into threes.
const FOUNDING_SHARE: f32 = 0.6;
/// A member with less than this share of its weight inside its aggregate looks for a better one.
const LOOSE_SHARE: f32 = 0.15;

/// Each point's aggregate, and their number.
pub(super) fn aggregate(graph: &Graph, monitor: &Monitor) -> Result<(Vec<u32>, usize)> {
    let strong_from = |point| {
        // Positive floats order as their bits do, and a maximum of integers vectorises.
        let bits = graph.row(point).1.iter().map(|weight| weight.to_bits());
        STRONG * f32::from_bits(bits.fold(0, u32::max))
    };
    let strong_from: Vec<f32> = parallel::tabulate(graph.len(), ROWS_PER_TASK, strong_from);
    let mut aggregate_of = vec![NO_AGGREGATE; graph.len()];
    let mut founders = Vec::new();
    for point in 0..graph.len() {
        if point % ROWS_PER_TASK == 0 {
            monitor.check()?;
        }
        if aggregate_of[point] != NO_AGGREGATE {
            continue;
        }
        let (mut gained, mut taken) = (0.0, 0.0);
        for (target, weight) in links(graph, point) {
            let free = aggregate_of[target] == NO_AGGREGATE;
            let joins = free & (weight >= strong_from[target]);
            let counts = joins | (weight >= strong_from[point]);
            gained += weight * f32::from(joins);
            taken += weight * f32::from(counts);
        }
        if gained > FOUNDING_SHARE * taken {
            aggregate_of[point] = founders.len() as u32;
            for (target, weight) in links(graph, point) {
                if aggregate_of[target] == NO_AGGREGATE && weight >= strong_from[target] {
                    aggregate_of[target] = founders.len() as u32;
                }
            }
            founders.push(point);
        }
    }
    let mut tally = AggregateSums::new(graph.len());
    for point in 0..graph.len() {
        if point % ROWS_PER_TASK == 0 {
            monitor.check()?;
        }
        let own = aggregate_of[point];
        if own != NO_AGGREGATE {
            let (mut inside, mut degree) = (0.0, 0.0);
            for (target, weight) in links(graph, point) {
                inside += weight * f32::from(aggregate_of[target] == own);
                degree += weight;
            }
            if inside >= LOOSE_SHARE * degree || founders[own as usize] == point {
                continue;
            }
        }
        tally.add_row(graph, point, &aggregate_of);
        let best = tally.drain().max_by(|a, b| a.1.total_cmp(&b.1));
        match best {
            Some((aggregate, weight)) if weight >= strong_from[point].into() => {
                aggregate_of[point] = aggregate;
            }
            _ if graph.row(point).0.is_empty() => {}
            _ => {
                aggregate_of[point] = founders.len() as u32;
                founders.push(point);
            }
        }
    }
    Ok((aggregate_of, founders.len()))
}

/// The graph of the aggregates, each link the sum of the links between their members.
pub(super) fn contract(graph: &Graph, aggregate_of: &[u32], count: usize, monitor: &Monitor) -> Result<Graph> {
    // Members as linked lists, which need no counting pass.
    const END: u32 = u32::MAX;
    let (mut first, mut next) = (vec![END; count], vec![END; graph.len()]);
    for (point, &aggregate) in aggregate_of.iter().enumerate().rev() {
        if let Some(first) = first.get_mut(aggregate as usize) {
            next[point] = std::mem::replace(first, point as u32);
        }
    }
    let spans: Vec<_> = panel::spans(count).collect();
    let parts = parallel::try_places_with(
        spans.len(),
        || AggregateSums::new(count),
        |span, tally| {
            let (mut lengths, mut entries) = (Vec::new(), Vec::new());
            for aggregate in spans[span].clone() {
                let mut member = first[aggregate];
                while member != END {
                    tally.add_row(graph, member as usize, aggregate_of);
                    member = next[member as usize];
                }
                let before = entries.len();
                let others = tally.drain().filter(|&(other, _)| other as usize != aggregate);
                entries.extend(others.map(|(other, sum)| (other, (sum as f32).min(f32::MAX))));
                lengths.push(entries.len() - before);
            }
            monitor.check().map(|()| (lengths, entries))
        },
    );
    let (mut offsets, mut targets, mut weights) = (vec![0], Vec::new(), Vec::new());
    for (lengths, entries) in parts? {
        for length in lengths {
            offsets.push(offsets[offsets.len() - 1] + length);
        }
        targets.extend(entries.iter().map(|entry| entry.0));
        weights.extend(entries.iter().map(|entry| entry.1));
    }
    Ok(Graph::from_rows(offsets, targets, weights))
}

fn links(graph: &Graph, point: usize) -> impl Iterator<Item = (usize, f32)> {
    let (targets, weights) = graph.row(point);
    targets.iter().zip(weights).map(|(&target, &weight)| (target as usize, weight))
}

/// Sums of weights by aggregate.
struct AggregateSums {
    sums: Vec<f64>,
    seen: Vec<u32>,
}

impl AggregateSums {
    fn new(aggregates: usize) -> Self {
        Self { sums: vec![0.0; aggregates], seen: Vec::new() }
    }

    fn add_row(&mut self, graph: &Graph, point: usize, aggregate_of: &[u32]) {
        // Every aggregate is written down and only a new one is counted, which needs no branch.
        let mut seen = self.seen.len();
        self.seen.resize(seen + graph.row(point).0.len(), 0);
        for (target, weight) in links(graph, point) {
            let aggregate = aggregate_of[target];
            if let Some(sum) = self.sums.get_mut(aggregate as usize) {
                self.seen[seen] = aggregate;
                seen += usize::from(sum.to_bits() == 0);
                *sum += f64::from(weight);
            }
        }
        self.seen.truncate(seen);
    }

    /// Yields the sums and leaves the tally empty, provided it is read to the end.
    fn drain(&mut self) -> impl Iterator<Item = (u32, f64)> {
        let take = |aggregate: u32| (aggregate, std::mem::take(&mut self.sums[aggregate as usize]));
        self.seen.drain(..).map(take)
    }
}
