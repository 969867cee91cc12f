//! Which points are outliers. Each has a *margin*: by how much its cluster beats the clutter there.

use std::f32::consts::PI;

use super::rough;
use crate::affinity::candidate::Origin;
use crate::affinity::patches::REACH;
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::parallel;
use crate::base::sample::median;
use crate::data::labels::{OUTLIER, members_by_label};
use crate::geometry::space::Space;
use crate::geometry::surfaces::{Surfaces, Verdict};
use crate::search::charts;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::STRAY;
use crate::search::prepare::Prepared;
use crate::search::prepare::level::Level;
use crate::search::select::proposal::Proposal;

/// The margins of a scan's cells, by which they vote as hosts. Empty unless it is one and outliers were asked for.
pub(super) fn of_cells(level: &Level, atlas: &Atlas, proposal: &Proposal) -> Result<Vec<f32>> {
    match level.settings.outliers.filter(|_| level.is_scan()) {
        None => Ok(Vec::new()),
        Some(Outliers::Auto) if !proposal.is_even => Ok(rough::on_surfaces(level, atlas, proposal)?
            .iter()
            .map(|&is_on| if is_on { 1.0 } else { -1.0 })
            .collect()),
        Some(rule) => Densities { level, atlas, proposal, rule, space: &level.space }.margins(&level.space, None),
    }
}

/// The margin of each point of the input, in nats. Empty unless outliers were asked for.
pub(super) fn of_points(
    prepared: &Prepared,
    atlas: &Atlas,
    proposal: &Proposal,
    hosts: &[u32],
    of_cells: &[f32],
) -> Result<Vec<f32>> {
    let Prepared { level, all, cells, len, .. } = prepared;
    let Some(rule) = level.settings.outliers else { return Ok(Vec::new()) };
    if level.is_scan() {
        return Ok(of_hosted(all, atlas, hosts, of_cells));
    }
    // Means lie closer to their surfaces than points do, so each cell's seed stands for it.
    let seeds =
        cells.as_ref().map(|cells| all.subset(&cells.seeds, level.settings, &level.monitor.nested())).transpose()?;
    let densities = Densities { level, atlas, proposal, rule, space: seeds.as_ref().unwrap_or(&level.space) };
    let mut margins = densities.margins(all, cells.as_ref().map(|cells| &cells.cell_of[..]))?;
    margins.truncate(*len);
    Ok(margins)
}

/// The clusters of a level against its clutter.
struct Densities<'a> {
    level: &'a Level<'a>,
    atlas: &'a Atlas,
    proposal: &'a Proposal,
    rule: Outliers,
    /// Where they are measured: a point for each of the level's.
    space: &'a Space,
}

impl Densities<'_> {
    /// The margins of some `places`, which are the level's points, or else each in the cell `cell_of` it.
    fn margins(&self, places: &Space, cell_of: Option<&[u32]>) -> Result<Vec<f32>> {
        if self.rule == Outliers::Auto && self.proposal.is_even {
            return Ok(vec![1.0; places.len()]);
        }
        if self.proposal.origin == Origin::Measure {
            return self.as_ranks();
        }
        let plain = charts::margins(self.level, self.atlas, &self.proposal.labels)?;
        let plain_at = |place: u32| plain[cell_of.map_or(place, |cell_of| cell_of[place as usize]) as usize];
        let open = Vec::from_iter((0..places.len() as u32).filter(|&place| plain_at(place).is_none()));
        let mut margins = Vec::from_iter((0..places.len() as u32).map(|place| plain_at(place).unwrap_or(0.0)));
        if open.is_empty() {
            return Ok(margins);
        }
        let [points, searched] = [&places.points, places.searched()].map(|all| all.subset(&open));
        let verdicts = self.surfaces()?.judge_places(&points, &searched, &self.level.monitor)?;
        open.iter().zip(&verdicts).for_each(|(&place, verdict)| margins[place as usize] = self.margin(verdict));
        Ok(margins)
    }

    /// The user's measure has said which points are on its surfaces. Ours only ranks them.
    fn as_ranks(&self) -> Result<Vec<f32>> {
        let verdicts = self.surfaces()?.judge_members(&self.level.monitor)?;
        let rank =
            |(&label, verdict): (&u32, &Verdict)| self.margin(verdict).atan() + if label == OUTLIER { -PI } else { PI };
        Ok(self.proposal.labels.iter().zip(&verdicts).map(rank).collect())
    }

    fn surfaces(&self) -> Result<Surfaces> {
        Surfaces::fit(self.space, self.proposal.labels.clone(), self.proposal.clusters, &self.level.dims)
    }

    fn margin(&self, verdict: &Verdict) -> f32 {
        match self.rule {
            Outliers::Auto => (verdict.total - verdict.threshold) as f32,
            _ => (verdict.best - verdict.clutter) as f32,
        }
    }
}

/// Each point has the margin of its host, unless it strays from the host's chart.
fn of_hosted(all: &Space, atlas: &Atlas, hosts: &[u32], margins: &[f32]) -> Vec<f32> {
    let mut own: Vec<f32> = hosts.iter().map(|&host| margins[host as usize]).collect();
    let chart_of: Vec<u32> = hosts.iter().map(|&host| atlas.chart_of[host as usize]).collect();
    let of_cells = atlas.charts.iter().zip(members_by_label(&chart_of, atlas.charts.len()));
    let strays =
        parallel::map(of_cells.filter(|(chart, _)| chart.width > 0.0 && chart.dim() > 0), |(chart, members)| {
            let distances: Vec<f64> =
                members.iter().map(|&point| chart.distance(all.points.row(point as usize))).collect();
            let farthest = (STRAY * median(&mut distances.clone())).max(REACH * chart.noise.total.sqrt());
            let beyond = members.into_iter().zip(distances).filter(|(_, distance)| *distance > farthest);
            Vec::from_iter(beyond.map(|(point, distance)| (point as usize, -(distance / farthest) as f32)))
        });
    strays.into_iter().flatten().for_each(|(point, margin)| own[point] = own[point].min(margin));
    own
}

/// Labels as outliers the points that the rule picks. Each stands for so many `rows`.
pub(super) fn flag(labels: &mut [u32], clusters: usize, margins: &[f32], rule: Outliers, rows: &[u32]) {
    let Outliers::Fraction(share) = rule else {
        return labels
            .iter_mut()
            .zip(margins)
            .filter(|(_, margin)| **margin < 0.0)
            .for_each(|(label, _)| *label = OUTLIER);
    };
    let mut sizes = vec![0; clusters];
    labels.iter().for_each(|&label| sizes[label as usize] += 1);
    let mut worst_first: Vec<usize> = (0..labels.len()).collect();
    worst_first.sort_by(|&a, &b| margins[a].total_cmp(&margins[b]));
    let mut left = (share * rows.iter().map(|&rows| f64::from(rows)).sum::<f64>()).round();
    for point in worst_first {
        let (size, rows) = (&mut sizes[labels[point] as usize], f64::from(rows[point]));
        // A row repeated more often than is left is passed over, and each cluster keeps its best point.
        if 2.0 * left >= rows && *size > 1 {
            (labels[point], left, *size) = (OUTLIER, left - rows, *size - 1);
        }
    }
}

/// Makes outliers of the clusters with fewer `rows` than `least`, but for the largest.
pub(super) fn flag_smaller(labels: &mut [u32], clusters: usize, least: usize, rows: &[u32]) {
    let mut sizes = vec![0; clusters];
    labels
        .iter()
        .zip(rows)
        .filter(|(label, _)| **label != OUTLIER)
        .for_each(|(&label, &rows)| sizes[label as usize] += rows as usize);
    let largest = (0..clusters).max_by_key(|&cluster| sizes[cluster]);
    let is_small = |label: usize| sizes.get(label).is_some_and(|&size| size < least) && Some(label) != largest;
    labels.iter_mut().filter(|label| is_small(**label as usize)).for_each(|label| *label = OUTLIER);
}
