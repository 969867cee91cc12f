//! The state of the search: charts, and the points in each.

use std::collections::BTreeMap;

use super::chart::{Chart, ChartScratch, SLIGHT};
use super::kind::{ChartKind, Held};
use super::tally::Tally;
use crate::base::error::Result;
use crate::data::graph::{Link, summed};
use crate::data::labels::{OUTLIER, members_by_label};
use crate::search::prepare::level::Level;

#[derive(Clone)]
pub(crate) struct Atlas<C = Chart> {
    /// [`OUTLIER`] for a loose point.
    pub chart_of: Vec<u32>,
    pub charts: Vec<C>,
    pub members: Vec<Vec<u32>>,
    pub refused: Vec<Refused>,
}

/// A chart's size when a move was last not worth taking. The move is tried again only once that has changed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Refused {
    pub merge: usize,
    pub split: usize,
}

/// Points to be made a chart, and tangents to start its fit from: none for a blob.
pub(crate) struct Piece {
    pub members: Vec<u32>,
    pub tangents: Vec<f32>,
}

impl Atlas {
    /// Makes a chart of each piece of loose points.
    pub(crate) fn add(&mut self, level: &Level, pieces: Vec<Piece>) -> Result<()> {
        let fit = |piece: usize, scratch: &mut ChartScratch| {
            Chart::fit(level, &[&pieces[piece].members], &pieces[piece].tangents, scratch)
        };
        let charts = level.map(pieces.len(), fit)?;
        pieces.into_iter().zip(charts).for_each(|(piece, chart)| self.push(chart, piece.members));
        Ok(())
    }

    /// Fits every chart again, for a level with another cost.
    pub(crate) fn refit(&mut self, level: &Level) -> Result<()> {
        let refit = |chart: usize, scratch: &mut ChartScratch| {
            Chart::fit(level, &[&self.members[chart]], self.charts[chart].tangents(), scratch)
        };
        self.charts = level.map(self.charts.len(), refit)?;
        self.forget_merges();
        Ok(())
    }
}

impl<C: Send + Sync> Atlas<C> {
    pub(crate) fn empty(len: usize) -> Self {
        Self { chart_of: vec![OUTLIER; len], charts: Vec::new(), members: Vec::new(), refused: Vec::new() }
    }

    pub(crate) fn loose(&self) -> Vec<u32> {
        (0..).zip(&self.chart_of).filter(|(_, chart)| **chart == OUTLIER).map(|(point, _)| point).collect()
    }

    /// The share of the charts' points that are in those which `counts` accepts.
    pub(crate) fn share(&self, counts: impl Fn(usize) -> bool) -> f64 {
        let sizes = self.members.iter().map(Vec::len);
        let counted: usize = sizes.clone().enumerate().filter(|&(chart, _)| counts(chart)).map(|(_, size)| size).sum();
        counted as f64 / sizes.sum::<usize>().max(1) as f64
    }

    pub(crate) fn held(&self, chart: u32) -> Held<'_, C> {
        (&self.charts[chart as usize], &self.members[chart as usize])
    }

    /// Whether a chart has changed enough since it had some `size` to be worth another try.
    pub(crate) fn has_changed(&self, chart: usize, size: usize) -> bool {
        SLIGHT * self.members[chart].len().abs_diff(size) >= self.members[chart].len()
    }

    /// Has every merge tried again.
    pub(crate) fn forget_merges(&mut self) {
        self.refused.iter_mut().for_each(|refused| refused.merge = 0);
    }

    pub(crate) fn push(&mut self, chart: C, members: Vec<u32>) {
        members.iter().for_each(|&point| self.chart_of[point as usize] = self.charts.len() as u32);
        self.charts.push(chart);
        self.members.push(members);
        self.refused.push(Refused::default());
    }

    /// Drops the charts that have no members.
    pub(crate) fn drop_empty(&mut self) {
        let old = std::mem::replace(self, Self::empty(self.chart_of.len()));
        for ((chart, members), refused) in old.charts.into_iter().zip(old.members).zip(old.refused) {
            if !members.is_empty() {
                self.push(chart, members);
                self.refused[self.charts.len() - 1] = refused;
            }
        }
    }

    /// Takes new labels, refits the charts that they change, and drops those left with too few points.
    /// Returns the number of points that moved.
    pub(crate) fn relabel<K: ChartKind<Chart = C>>(&mut self, kind: &K, chart_of: &[u32]) -> Result<usize> {
        let (mut moved, mut all_moved) = (vec![0; self.charts.len()], 0);
        for (&old, &new) in self.chart_of.iter().zip(chart_of).filter(|(old, new)| old != new) {
            [old, new].into_iter().filter(|&chart| chart != OUTLIER).for_each(|chart| moved[chart as usize] += 1);
            all_moved += 1;
        }
        self.members = members_by_label(chart_of, self.charts.len());
        self.members.truncate(self.charts.len());
        for (chart, members) in self.charts.iter().zip(&mut self.members) {
            if members.len() < kind.fewest(chart) {
                members.clear();
            }
        }
        let refit = |chart: usize, scratch: &mut K::Scratch| {
            let has_changed = moved[chart] > 0 && !self.members[chart].is_empty();
            has_changed.then(|| kind.refit(self.held(chart as u32), moved[chart], scratch))?
        };
        let refitted = kind.level().map(self.charts.len(), refit)?;
        for (chart, refitted) in self.charts.iter_mut().zip(refitted) {
            refitted.into_iter().for_each(|refitted| *chart = refitted);
        }
        self.drop_empty();
        Ok(all_moved)
    }

    /// The pairs of charts that neighbours link, ascending, as far as the `wanted` ones are among them.
    pub(crate) fn links(&self, level: &Level, wanted: &[bool]) -> Result<Vec<Link>> {
        let lists = level.map(self.charts.len(), |chart, tally: &mut Tally| {
            let (chart, mut weights) = (chart as u32, BTreeMap::<u32, f64>::new());
            for &point in self.members[chart as usize].iter().filter(|_| wanted[chart as usize]) {
                for vote in tally.count(level, &self.chart_of, point).votes.iter().filter(|vote| vote.chart != chart) {
                    *weights.entry(vote.chart).or_default() += f64::from(vote.weight);
                }
            }
            // Links are about as many in either direction.
            let link = |(other, weight): (u32, f64)| {
                ([chart.min(other), chart.max(other)], if wanted[other as usize] { weight } else { 2.0 * weight })
            };
            Vec::from_iter(weights.into_iter().map(link))
        })?;
        Ok(summed(lists.concat()))
    }
}

/// The fewest points that say anything of a chart's noise.
pub(crate) fn fewest(dim: usize) -> usize {
    2 * dim + 2
}
