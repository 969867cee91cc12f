//! Which points are outliers. Each has a *margin*: by how much its cluster beats the clutter there.

use std::f32::consts::PI;

use super::rough;
use crate::affinity::candidate::Origin;
use crate::affinity::patches::REACH;
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::parallel;
use crate::base::sample::median;
use crate::data::labels::{OUTLIER, keep_clusters, members_by_label};
use crate::geometry::space::Space;
use crate::geometry::surfaces::{Surfaces, Verdict};
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::STRAY;
use crate::search::charts::sharpness::saved_by;
use crate::search::prepare::Prepared;
use crate::search::prepare::level::{Level, POINTS_PER_TASK};
use crate::search::select::proposal::Proposal;

/// A point is plainly on a surface if that saves it so many nats. Clutter just off the surface saves fewer.
const PLAINLY: f64 = 1.5;
/// More nats than any verdict gives, so that a share of outliers takes the points that are plainly on a surface last.
const SURE: f32 = 1000.0;

/// The margins of a scan's cells, by which they vote as hosts. Empty unless it is one and outliers were asked for.
pub(super) fn of_cells(level: &Level, atlas: &Atlas, proposal: &Proposal) -> Result<Vec<f32>> {
    match level.settings.outliers.filter(|_| level.is_scan()) {
        None => Ok(Vec::new()),
        Some(Outliers::Auto) if !proposal.is_even => Ok(rough::on_surfaces(level, atlas, proposal)?
            .iter()
            .map(|&is_on| if is_on { 1.0 } else { -1.0 })
            .collect()),
        Some(rule) => by_density((level, atlas), &level.space, (&level.space, &|cell| cell as u32), proposal, rule),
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
    let mut margins = by_density(
        (level, atlas),
        seeds.as_ref().unwrap_or(&level.space),
        (all, &|point| prepared.in_level(point)),
        proposal,
        rule,
    )?;
    margins.truncate(*len);
    Ok(margins)
}

/// The margins of some `places`, by the densities of a `space` with a point for each of the level's. Each place is in
/// the level's point `in_level`.
fn by_density(
    (level, atlas): (&Level, &Atlas),
    space: &Space,
    (places, in_level): (&Space, &dyn Fn(usize) -> u32),
    proposal: &Proposal,
    rule: Outliers,
) -> Result<Vec<f32>> {
    if rule == Outliers::Auto && proposal.is_even {
        return Ok(vec![1.0; places.len()]);
    }
    let surfaces = |labels: Vec<u32>| Surfaces::fit(space, labels, proposal.clusters, &level.dims);
    let margin = |verdict: &Verdict| match rule {
        Outliers::Auto => (verdict.total - verdict.threshold) as f32,
        _ => (verdict.best - verdict.clutter) as f32,
    };
    // The first verdicts show which points are clutter, and the second are those of clean clusters.
    let first = surfaces(proposal.labels.clone())?;
    if proposal.origin == Origin::Measure {
        // The user's measure has said which points are on its surfaces. Ours only ranks them.
        let known = proposal.labels.iter().zip(first.judge_members(&level.monitor)?);
        let ranked = known.map(|(&own, verdict)| (margin(&verdict).atan(), own == OUTLIER));
        return Ok(ranked.map(|(angle, is_loose)| if is_loose { angle - PI } else { angle + PI }).collect());
    }
    let plain = plain_margins(level, atlas, &proposal.labels)?;
    let (mut labels, mut margins) = (proposal.labels.clone(), plain.clone());
    let open = Vec::from_iter((0..level.len() as u32).filter(|&point| plain[point as usize].is_nan()));
    for (&point, verdict) in
        open.iter().zip(first.map_members(&open, &level.monitor, |at, scratch| first.judge(at, scratch))?)
    {
        margins[point as usize] = margin(&verdict);
        if labels[point as usize] == OUTLIER {
            labels[point as usize] = verdict.label;
        }
    }
    flag(&mut labels, proposal.clusters, &margins, rule, &vec![1; level.len()]);
    keep_clusters(&mut labels, &proposal.labels, proposal.clusters);

    let mut margins = Vec::from_iter((0..places.len()).map(|place| plain[in_level(place) as usize]));
    let open = Vec::from_iter((0..places.len() as u32).filter(|&place| margins[place as usize].is_nan()));
    let [points, searched] = [&places.points, places.searched()].map(|all| all.subset(&open));
    let second = surfaces(labels)?.judge_places(&points, &searched, &level.monitor)?;
    open.iter().zip(&second).for_each(|(&place, verdict)| margins[place as usize] = margin(verdict));
    Ok(margins)
}

/// The margins of the single points that are plainly on a surface, and NaN for the others. Clutter is no denser than all
/// the points around. So a point that its chart describes far better than they do needs no costly verdict.
fn plain_margins(level: &Level, atlas: &Atlas, labels: &[u32]) -> Result<Vec<f32>> {
    let margin = |point: usize| {
        let (own, point, label) = (atlas.chart_of[point], point as u32, labels[point]);
        // Chance leaves small sheets in clutter.
        let chart =
            atlas.charts.get(own as usize).filter(|chart| chart.dim() > 0 && chart.size > 2 * level.neighbors())?;
        let saved = saved_by(level, atlas, point, chart);
        (label != OUTLIER && level.width(point) == 0.0 && saved > PLAINLY).then_some(SURE + saved as f32)
    };
    level.monitor.check()?;
    Ok(parallel::tabulate(level.len(), POINTS_PER_TASK, |point| margin(point).unwrap_or(f32::NAN)))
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
