//! One tree from the branches of all sites, and the cut of it at which the settings hold of all the points together.

use std::mem::discriminant;

use super::branch::Branch;
use super::found::{Found, LevelGraph};
use super::{doubts, outliers};
use crate::affinity::GraphSettings;
use crate::affinity::outcome::Summary;
use crate::base::error::{Error, Result};
use crate::base::sample::spread;
use crate::base::warning::Warning;
use crate::data::hierarchy::{Hierarchy, Merge};
use crate::data::labels::{OUTLIER, keep_clusters, members_by_label, typical_of_each};
use crate::data::points::{Part, Points, squared_distance};
use crate::geometry::space::Space;
use crate::search::label::FAR_HOSTS;
use crate::search::link::evidence::FARTHEST;
use crate::search::prepare::piles;
use crate::stages::settings::Settings;

/// There is a branch for each of the `parts`, the largest first. The `strays` are the other points, in groups.
pub(crate) fn join(
    space: &Space,
    parts: Vec<Part>,
    mut branches: Vec<Branch>,
    strays: &[Vec<u32>],
    settings: &Settings,
) -> Result<Found> {
    let (points, mut graph) = (&space.source, graph_settings(&parts, &branches));
    if let Some(given) = settings.resolution.filter(|&given| given > 0.0 && graph.sampled_points.is_none()) {
        let expected = "small enough to leave a cell for each cluster, and a few for each surface";
        return Err(Error::invalid("resolution", given, expected));
    }
    let mut tree = grafted(points, &parts, &branches, strays);
    let mut margins = vec![f32::NEG_INFINITY; points.len()];
    for (part, branch) in parts.iter().zip(&branches) {
        part.members.iter().zip(&branch.margins).for_each(|(&point, &margin)| margins[point as usize] = margin);
    }
    let leaf_at_first = tree.leaf_of.clone();
    let clusters = cut_as_asked(&mut tree, points, &margins, settings);
    let labels = tree.cut(clusters);
    let resolutions = resolutions(&parts, &branches, &labels, clusters, settings);
    let sizes = members_by_label(&labels, clusters).into_iter().map(|members| members.len());
    graph.resolution = sizes.zip(&resolutions).max_by_key(|(size, _)| *size).and_then(|(_, &resolution)| resolution);
    let primitives = std::mem::take(&mut branches[0].primitives).renumbered(&leaf_at_first, &labels);

    let elsewhere = clusters.saturating_sub(branches[0].tree.found());
    let mut candidates = std::mem::take(&mut branches[0].candidates);
    for candidate in &mut candidates {
        candidate.clusters += if parts.len() > 1 { elsewhere } else { 0 };
        candidate.settings.sampled_points = graph.sampled_points;
    }
    let mut warnings = warnings(&parts, &branches, clusters, settings);
    warnings.extend(piles::warnings(points, settings.metric));
    warnings.extend(settings.standardize.then(|| doubts::of_scales(points)).flatten());

    let in_whole = |(part, Branch { links: LevelGraph { affinity, points }, .. }): (Part, Branch)| {
        let point = |own: u32| part.members.get(own as usize).copied().unwrap_or(OUTLIER);
        LevelGraph { affinity, points: points.into_iter().map(point).collect() }
    };
    let summary =
        Summary { labels, clusters, tree: Some(tree.into()), graph, candidates, warnings, primitives, resolutions };
    Ok(Found::new(space, summary, parts.into_iter().zip(branches).map(in_whole).collect()))
}

/// The branches side by side. Each site, and each group of strays, hangs from the nearest leaf of a larger site.
fn grafted(points: &Points, parts: &[Part], branches: &[Branch], strays: &[Vec<u32>]) -> Hierarchy {
    let (mut leaf_of, mut merges, mut hosts) = (vec![OUTLIER; points.len()], Vec::new(), Vec::<u32>::new());
    let nearest = |from: u32, among: &[u32]| {
        let distance = |other: &u32| squared_distance(points.row(from as usize), points.row(*other as usize));
        let sample = spread(among.len(), FAR_HOSTS).map(|place| among[place]);
        sample.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    };
    let mut leaves = 0;
    for (part, Branch { tree, .. }) in parts.iter().zip(branches) {
        part.members.iter().zip(&tree.leaf_of).for_each(|(&point, &leaf)| leaf_of[point as usize] = leaves + leaf);
        merges
            .extend(tree.merges.iter().map(|merge| Merge { leaves: merge.leaves.map(|leaf| leaves + leaf), ..*merge }));
        if let Some(host) = nearest(part.members[0], &hosts) {
            let ends = [host, nearest(host, &part.members).expect("a site has points")];
            merges.push(Merge::sure(ends.map(|end| leaf_of[end as usize]), true, FARTHEST * part.rows() as f64));
        }
        leaves += tree.leaves() as u32;
        hosts.extend(spread(part.members.len(), FAR_HOSTS).map(|place| part.members[place]));
    }
    for (leaf, group) in (leaves..).zip(strays) {
        group.iter().for_each(|&point| leaf_of[point as usize] = leaf);
        let host = nearest(group[0], &hosts).expect("there is a site");
        merges.push(Merge::sure([leaf_of[host as usize], leaf], false, 0.0));
    }
    Hierarchy::new(leaf_of, merges)
}

/// Takes the outliers out of the tree, and returns the number of clusters that the settings leave.
fn cut_as_asked(tree: &mut Hierarchy, points: &Points, margins: &[f32], settings: &Settings) -> usize {
    let (least, rows) = (settings.min_cluster_size.unwrap_or(0), points.repeats());
    if settings.outliers.is_none() {
        tree.join_smaller(least, rows);
    }
    let clusters = settings.clusters.unwrap_or(tree.found().min(settings.max_clusters()));
    tree.divide(clusters, points);
    let Some(rule) = settings.outliers else { return clusters };

    let unflagged = tree.cut(clusters);
    let mut labels = unflagged.clone();
    outliers::flag(&mut labels, clusters, margins, rule, rows);
    if settings.clusters.is_some() || labels.iter().all(|&label| label == OUTLIER) {
        keep_clusters(&mut labels, &unflagged, clusters);
    }
    outliers::flag_smaller(&mut labels, clusters, least, rows);
    let Hierarchy { mut leaf_of, merges } = std::mem::take(tree);
    leaf_of.iter_mut().zip(&labels).filter(|(_, label)| **label == OUTLIER).for_each(|(leaf, _)| *leaf = OUTLIER);
    *tree = Hierarchy::new(leaf_of, merges);
    crate::data::labels::renumber(&mut labels)
}

/// That of each cluster: the one that was given, or the width of its typical point's cell.
fn resolutions(
    parts: &[Part],
    branches: &[Branch],
    labels: &[u32],
    clusters: usize,
    settings: &Settings,
) -> Vec<Option<f64>> {
    if let Some(given) = settings.resolution {
        return vec![(given > 0.0).then_some(given); clusters];
    }
    let mut widths = vec![0.0; labels.len()];
    for (part, branch) in parts.iter().zip(branches) {
        part.members
            .iter()
            .zip(&branch.widths)
            .for_each(|(&point, &width)| widths[point as usize] = width.min(f32::MAX));
    }
    typical_of_each(labels, clusters, |point| Some(f64::from(widths[point])).filter(|&width| width > 0.0))
}

/// The largest site's, with the points that were searched in all.
fn graph_settings(parts: &[Part], branches: &[Branch]) -> GraphSettings {
    let graphs = || branches.iter().map(|branch| &branch.graph);
    let searched = graphs().zip(parts).map(|(graph, part)| graph.sampled_points.unwrap_or(part.members.len())).sum();
    GraphSettings {
        sampled_points: graphs().any(|graph| graph.sampled_points.is_some()).then_some(searched),
        ..branches[0].graph.clone()
    }
}

/// Each kind of doubt that any site has, with shares and counts of all the points.
fn warnings(parts: &[Part], branches: &[Branch], clusters: usize, settings: &Settings) -> Vec<Warning> {
    let (rows, mut all) = (parts.iter().map(Part::rows).sum::<usize>() as f64, Vec::<Warning>::new());
    for (part, branch) in parts.iter().zip(branches) {
        for mut warning in branch.warnings.iter().cloned() {
            // That all points are one cluster is false where other sites have theirs.
            if parts.len() > 1 && matches!(warning, Warning::NoSurfaces | Warning::PoorFit { .. }) && clusters > 1 {
                continue;
            }
            let share = warning.share_mut().map(|share| {
                *share *= part.rows() as f64 / rows;
                *share
            });
            match all.iter_mut().find(|known| discriminant(*known) == discriminant(&warning)) {
                Some(known) => known.share_mut().into_iter().zip(share).for_each(|(sum, share)| *sum += share),
                None => all.push(warning),
            }
        }
    }
    let is_told = |kind: fn(&Warning) -> bool| all.iter().any(kind);
    let is_capped = settings.clusters.is_none() && clusters >= settings.max_clusters();
    let limit = is_capped && !is_told(|warning| matches!(warning, Warning::ClusterLimit { .. }));
    let joins_sites = parts.len() > clusters && settings.outliers.is_none() && settings.min_cluster_size.is_none();
    all.extend(limit.then_some(Warning::ClusterLimit { limit: clusters }));
    if joins_sites {
        all.retain(|warning| !matches!(warning, Warning::MoreComponents { .. }));
        all.push(Warning::MoreComponents { components: parts.len(), clusters });
    }
    all
}
