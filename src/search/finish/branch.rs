//! What the search found in one site: from a partition of its level to a tree of all its points.

use super::found::LevelGraph;
use super::outliers;
use crate::affinity::GraphSettings;
use crate::affinity::candidate::Candidate;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Stage;
use crate::base::warning::Warning;
use crate::data::hierarchy::Hierarchy;
use crate::data::labels::OUTLIER;
use crate::data::points::squared_distance;
use crate::geometry::space::Space;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::primitives::Labelled;
use crate::search::label::{Claims, Hosts, OnCharts, VOTERS};
use crate::search::link::graph::Affinity;
use crate::search::link::pieces::Pieces;
use crate::search::prepare::Prepared;
use crate::search::prepare::level::POINTS_PER_TASK;
use crate::search::select::proposal::Proposal;
use crate::stages::primitive::Placements;

pub(crate) struct Branch {
    /// Every point has a leaf, the outliers too. Prices are in rows.
    pub tree: Hierarchy,
    /// For each point, by how much its cluster beats the clutter. Empty unless outliers were asked for.
    pub margins: Vec<f32>,
    /// For each point, the width of its cell in the user's units, or 0. Empty if none is in a cell.
    pub widths: Vec<f32>,
    pub links: LevelGraph,
    pub graph: GraphSettings,
    pub candidates: Vec<Candidate>,
    pub warnings: Vec<Warning>,
    /// Of each leaf.
    pub primitives: Placements,
}

impl Branch {
    /// From the partition of the level that won.
    pub(crate) fn new(prepared: &Prepared, atlas: &Atlas, best: Proposal) -> Result<Self> {
        let level = &prepared.level.in_stage(Stage::Refinement)?;
        let Hierarchy { mut leaf_of, mut merges } = best.pieces.tree_beneath(level, &best.labels)?;
        merges.iter_mut().for_each(|merge| merge.price *= prepared.rows as f64 / level.len() as f64);
        let margins = outliers::of_cells(&prepared.level, atlas, &best)?;

        let (points, across) = (&level.space.points, &level.across[..]);
        let carriers = &OnCharts { atlas, across };
        let hosts = Hosts { points, labels: &best.labels, carriers };
        let followed = hosts.of_open_points(&level.space, level.settings, &level.monitor)?;
        // A host follows itself, so its own leaf is never overwritten.
        followed.iter().enumerate().for_each(|(point, &host)| leaf_of[point] = leaf_of[host as usize]);
        // The foot of a bush has points of the ground too, so the level's outliers vote beside its clusters.
        let label = |(point, host): (usize, u32)| match margins.get(point) {
            Some(&margin) if margin < 0.0 => OUTLIER,
            _ => best.labels[host as usize],
        };
        // This is the peak of a fit's memory, so each list is made in the place of the last.
        let labels: Vec<u32> = followed.into_iter().enumerate().map(label).collect();
        let hosts = host_of_each(prepared, &Hosts { points, labels: &labels, carriers })?;
        drop(labels);
        let margins = outliers::of_points(prepared, atlas, &best, &hosts, &margins)?;
        let tree = Hierarchy::new(hosts.into_iter().map(|host| leaf_of[host as usize]).collect(), merges);
        drop(leaf_of);
        Ok(Self::with(prepared, tree, margins, best.affinity))
    }

    /// From primitives that have labelled every point of `space`.
    pub(crate) fn of_primitives(
        prepared: &Prepared,
        space: &Space,
        affinity: Affinity,
        labelled: Labelled,
    ) -> Result<Self> {
        let Labelled { labels, margins, placements: primitives, warnings } = labelled;
        let tree = Pieces::tree_of_clusters(space, labels, primitives.of_cluster.len(), &prepared.level.monitor)?;
        Ok(Self { warnings, primitives, ..Self::with(prepared, tree, margins, affinity) })
    }

    /// The branch of a proposal that has overruled this one.
    pub(crate) fn overruled(mut self, prepared: &Prepared, best: Proposal) -> Result<Self> {
        self.candidates.iter_mut().for_each(|candidate| candidate.chosen = false);
        let winner = Candidate::new(best.affinity.settings.clone(), best.clusters, 0.0, true);
        self.candidates.push(Candidate { origin: Some(best.origin), ..winner });
        // The search's other doubts were about its own labels.
        self.warnings.retain(|warning| matches!(warning, Warning::AlwaysFlat { .. } | Warning::UselessFlatness));
        Ok(Self {
            candidates: self.candidates,
            warnings: self.warnings,
            ..Self::new(prepared, &Atlas::empty(prepared.level.len()), best)?
        })
    }

    /// The same clusters, with the W of these links between all the points.
    pub(crate) fn linked_by(self, affinity: Affinity) -> Self {
        Self { links: LevelGraph { affinity, points: (0..self.tree.leaf_of.len() as u32).collect() }, ..self }
    }

    fn with(prepared: &Prepared, tree: Hierarchy, margins: Vec<f32>, affinity: Affinity) -> Self {
        let (len, kept) = (tree.leaf_of.len(), prepared.sampled());
        let sampled_points = kept.as_ref().map(|kept| kept.partition_point(|&point| (point as usize) < len));
        let graph = GraphSettings { sampled_points, ..affinity.settings.clone() };
        let width = |point: usize| (prepared.level.width(prepared.in_level(point)) * prepared.all.unit()) as f32;
        let links = LevelGraph {
            affinity: affinity.without_table(),
            points: kept.unwrap_or_else(|| (0..prepared.level.len() as u32).collect()),
        };
        Self {
            tree,
            margins,
            widths: Vec::from_iter((0..len).filter(|_| prepared.cells.is_some()).map(width)),
            links,
            graph,
            candidates: Vec::new(),
            warnings: Vec::new(),
            primitives: Placements::default(),
        }
    }
}

/// For each point of the input, the point of the level that it goes with.
fn host_of_each(prepared: &Prepared, hosts: &Hosts) -> Result<Vec<u32>> {
    let (level, all) = (&prepared.level, &prepared.all);
    let voters = |host: u32| level.near(host).iter().copied().take(VOTERS).chain([host]);
    let is_inside = parallel::tabulate(level.len(), POINTS_PER_TASK, |host| {
        voters(host as u32).all(|other| hosts.labels[other as usize] == hosts.labels[host])
    });
    let mut found = vec![0; prepared.len];
    parallel::try_map(found.chunks_mut(POINTS_PER_TASK).enumerate(), |(task, found)| {
        let (mut ranked, mut near, mut claims) = (Vec::new(), Vec::new(), Claims::default());
        for (point, host) in (task * POINTS_PER_TASK..).zip(found) {
            *host = prepared.in_level(point);
            if is_inside[*host as usize] || level.width(*host) == 0.0 {
                continue;
            }
            // Its host's neighbours are its own too, or nearly, and need no search.
            let at = all.points.row(point);
            ranked.clear();
            ranked.extend(voters(*host).map(|other| (squared_distance(at, level.row(other)).to_bits(), other)));
            ranked.sort_unstable();
            near.clear();
            near.extend(ranked.iter().map(|&(_, other)| other));
            *host = hosts.weigh(at, &near, &mut claims).best().map_or(*host, |claim| claim.host);
        }
        level.monitor.check()
    })?;
    Ok(found)
}
