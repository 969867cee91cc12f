//! The state of the search: charts, and the points in each.

use super::chart::{Chart, ChartScratch};
use super::tally::{Tally, Vote};
use crate::base::error::Result;
use crate::data::graph::{Link, summed};
use crate::data::labels::{OUTLIER, members_by_label};
use crate::search::prepare::level::Level;

/// A chart's new link is added to one of its last so many, if it has the same pair. The rest are summed later.
const RECENT_LINKS: usize = 64;

#[derive(Clone)]
pub(crate) struct Atlas {
    /// [`OUTLIER`] for a loose point.
    pub chart_of: Vec<u32>,
    pub charts: Vec<Chart>,
    pub members: Vec<Vec<u32>>,
}

/// Points to be made a chart, and tangents to start its fit from: none for a blob.
pub(crate) struct Piece {
    pub members: Vec<u32>,
    pub tangents: Vec<f32>,
}

impl Atlas {
    pub(crate) fn empty(len: usize) -> Self {
        Self { chart_of: vec![OUTLIER; len], charts: Vec::new(), members: Vec::new() }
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
            self.charts[chart].refitted(level, &self.members[chart], scratch)
        };
        self.charts = level.map(self.charts.len(), refit)?;
        self.charts.iter_mut().for_each(|chart| chart.size_at_refused_merge = 0);
        Ok(())
    }

    pub(crate) fn push(&mut self, chart: Chart, members: Vec<u32>) {
        members.iter().for_each(|&point| self.chart_of[point as usize] = self.charts.len() as u32);
        self.charts.push(chart);
        self.members.push(members);
    }

    /// Takes new labels, refits the charts that they change, and drops those left with too few points.
    pub(crate) fn relabel(&mut self, level: &Level, chart_of: Vec<u32>) -> Result<()> {
        let members = members_by_label(&chart_of, self.charts.len());
        let refit = |chart: usize, scratch: &mut ChartScratch| {
            let (old, members) = (&self.charts[chart], &members[chart]);
            let changed =
                members.len() != old.size || members.iter().any(|&point| self.chart_of[point as usize] != chart as u32);
            (changed && members.len() >= fewest(old.dim())).then(|| old.refitted(level, members, scratch))
        };
        let refitted = level.map(self.charts.len(), refit)?;
        let old = std::mem::replace(self, Self::empty(chart_of.len()));
        for ((old, new), members) in old.charts.into_iter().zip(refitted).zip(members) {
            if members.len() >= fewest(old.dim()) {
                self.push(new.unwrap_or(old), members);
            }
        }
        Ok(())
    }

    /// The pairs of charts that neighbours link, ascending, as far as the `wanted` ones are among them.
    pub(crate) fn links(&self, level: &Level, wanted: &[bool]) -> Result<Vec<Link>> {
        let lists = level.map(self.charts.len(), |chart, tally: &mut Tally| {
            let (chart, mut list) = (chart as u32, Vec::<Link>::new());
            for &point in self.members[chart as usize].iter().filter(|_| wanted[chart as usize]) {
                let votes = tally.count(level, &self.chart_of, point).votes;
                for &Vote { chart: other, weight: share, .. } in votes.iter().filter(|vote| vote.chart != chart) {
                    // Links are about as many in either direction.
                    let (pair, share) = (
                        [chart.min(other), chart.max(other)],
                        if wanted[other as usize] { share } else { 2.0 * share },
                    );
                    match list.iter_mut().rev().take(RECENT_LINKS).find(|link| link.0 == pair) {
                        Some(link) => link.1 += f64::from(share),
                        None => list.push((pair, f64::from(share))),
                    }
                }
            }
            list
        })?;
        Ok(summed(lists.concat()))
    }
}

/// The fewest points that say anything of a chart's noise.
pub(crate) fn fewest(dim: usize) -> usize {
    2 * dim + 2
}
