//! Small groups of points with the seams between them, whatever made them: the leaves of a tree.

use super::agglomerate::{Group, agglomerate};
use super::evidence::{Evidence, JOINED};
use super::seam::{Contact, Seam};
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::sample::spread;
use crate::base::{parallel, random};
use crate::data::graph::{Graph, Link, summed};
use crate::data::hierarchy::Hierarchy;
use crate::data::labels::{OUTLIER, members_by_label};
use crate::data::points::Points;
use crate::geometry::space::Space;
use crate::search::prepare::level::Level;
use crate::stages::settings::Settings;

/// Where only labels are known, so many members of each cluster look for others among so many neighbours.
const SCOUTS: usize = 1000;
const SCOUTED: usize = 16;

#[derive(Clone)]
pub(crate) struct Pieces {
    /// `OUTLIER` for the points that are left open. No piece is empty.
    pub piece_of: Vec<u32>,
    pub count: usize,
    pub seams: Vec<Seam>,
    pub evidence: Evidence,
}

impl Pieces {
    /// Pieces whose seams have been judged.
    pub(crate) fn with_seams(piece_of: Vec<u32>, count: usize, seams: Vec<Seam>) -> Self {
        Self { piece_of, count, seams, evidence: Evidence::Seams }
    }

    /// Groups of points that touch where the `graph` links them. Nothing says that they continue each other.
    pub(crate) fn touching(piece_of: Vec<u32>, count: usize, graph: &Graph) -> Self {
        // A point's links count for 1 in all, as they do between charts.
        let mean_degree = graph.degrees().iter().sum::<f64>() / graph.len() as f64;
        let seam = |(pair, weight): Link| Seam {
            pair,
            contact: Contact { links: 2.0 * weight / mean_degree, ..Contact::default() },
        };
        let seams = graph.links_between(&piece_of).into_iter().map(seam).collect();
        Self::with_seams(piece_of, count, seams)
    }

    /// The communities of a graph: at least as many as there must be clusters.
    pub(crate) fn communities(
        graph: &Graph,
        evidence: Evidence,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (mut random, mut resolution) = (random::stream(settings.seed, 2), 1.0);
        loop {
            let (piece_of, count) = graph.communities(resolution, &mut random, monitor)?;
            if count >= settings.clusters.unwrap_or(1).min(graph.len()) {
                return Ok(Self { evidence, ..Self::touching(piece_of, count, graph) });
            }
            // In the end every point is a community.
            resolution *= 2.0;
        }
    }

    /// The tree whose leaves are the `clusters` of some `labels`, of which nothing more is known.
    pub(crate) fn tree_of_clusters(
        space: &Space,
        labels: Vec<u32>,
        clusters: usize,
        monitor: &Monitor,
    ) -> Result<Hierarchy> {
        let groups = members_by_label(&labels, clusters);
        let links = parallel::try_places_with(clusters, Vec::new, |cluster, buffer| {
            let (members, mut links) = (&groups[cluster], Vec::new());
            let each = members.len() as f64 / (members.len().min(SCOUTS) * SCOUTED) as f64;
            for place in spread(members.len(), SCOUTS) {
                let near =
                    space.near(members[place] as usize, SCOUTED, buffer)?.iter().map(|&other| labels[other as usize]);
                links.extend(
                    near.filter(|&other| other != cluster as u32 && other != OUTLIER)
                        .map(|other| ([cluster as u32, other], each)),
                );
            }
            monitor.check().map(|()| summed(links))
        })?;
        let seam = |(pair, links)| Seam { pair, contact: Contact { links, ..Contact::default() } };
        let seams = links.into_iter().flatten().map(seam).collect();
        Self::with_seams(labels, clusters, seams).tree(&space.points, monitor)
    }

    /// The tree that the seams make.
    pub(crate) fn tree(&self, points: &Points, monitor: &Monitor) -> Result<Hierarchy> {
        self.tree_with(points, None, monitor)
    }

    /// The same for the nodes of a graph, which have no coordinates.
    pub(crate) fn tree_without_places(&self, monitor: &Monitor) -> Result<Hierarchy> {
        self.tree(&Points::from_coords(vec![0.0; self.piece_of.len()], 1), monitor)
    }

    /// The tree whose cut is `labels`, which may leave points open. A piece that they part is a leaf for each part.
    pub(crate) fn tree_beneath(&self, level: &Level, labels: &[u32]) -> Result<Hierarchy> {
        let mut parts: Vec<([u32; 2], f64)> = Vec::new();
        for (&piece, &label) in self.piece_of.iter().zip(labels).filter(|(_, label)| **label != OUTLIER) {
            match parts.last_mut().filter(|last| last.0 == [piece, label]) {
                Some(last) => last.1 += 1.0,
                None => parts.push(([piece, label], 1.0)),
            }
        }
        let parts = summed(parts);
        let leaf = |(&piece, &label): (&u32, &u32)| parts.binary_search_by_key(&[piece, label], |part| part.0);
        let leaf_of: Vec<u32> =
            self.piece_of.iter().zip(labels).map(|pair| leaf(pair).map_or(OUTLIER, |at| at as u32)).collect();

        // The largest part of a piece keeps its seams. The others only touch their neighbours.
        let mut heir = vec![OUTLIER; self.count];
        for (leaf, &([piece, _], size)) in (0..).zip(&parts).filter(|(_, part)| part.0[0] != OUTLIER) {
            if parts.get(heir[piece as usize] as usize).is_none_or(|largest| size > largest.1) {
                heir[piece as usize] = leaf;
            }
        }
        let inherited =
            self.seams.iter().map(|seam| Seam { pair: seam.pair.map(|piece| heir[piece as usize]), ..*seam });
        let mut links = Vec::new();
        for (point, &own) in (0..).zip(&leaf_of) {
            if own != OUTLIER && heir.get(self.piece_of[point as usize] as usize) != Some(&own) {
                let near = level.near(point).iter().zip(&level.votes);
                links.extend(near.map(|(&other, &vote)| ([own, leaf_of[other as usize]], 2.0 * f64::from(vote))));
            }
        }
        // Whether they continue them is unknown.
        let unknown =
            |(pair, links)| Seam { pair, contact: Contact { links, smooth: links * JOINED.sqrt(), bond: 0.0 } };
        let seams =
            inherited.chain(summed(links).into_iter().map(unknown)).filter(|seam| !seam.pair.contains(&OUTLIER));
        let leaves =
            Self { seams: seams.collect(), piece_of: leaf_of, count: parts.len(), evidence: self.evidence.clone() };
        let cluster_of: Vec<u32> = parts.iter().map(|part| part.0[1]).collect();
        leaves.tree_with(&level.space.points, Some(&cluster_of), &level.monitor)
    }

    fn tree_with(&self, points: &Points, cluster_of: Option<&[u32]>, monitor: &Monitor) -> Result<Hierarchy> {
        let mut members = members_by_label(&self.piece_of, self.count);
        members.truncate(self.count);
        let judge = |contact: &Contact, groups: [&Group; 2]| self.evidence.judge(points, contact, groups);
        let merges = agglomerate(points, members, &self.seams, &judge, cluster_of, monitor)?;
        Ok(Hierarchy::new(self.piece_of.clone(), merges))
    }
}
