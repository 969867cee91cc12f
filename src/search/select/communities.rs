//! Clusters in many dimensions, where classes fade into each other and no gap or valley shows.
//!
//! Communities of high modularity find such classes, but they also cut up one blob or surface. A
//! part of one has a border at least as wide as its own waist, and joins a neighbour again.

use rand::seq::SliceRandom;

use crate::base::error::Result;
use crate::base::random::{self, Generator};
use crate::base::sample::NEGLIGIBLE;
use crate::data::graph::Graph;
use crate::data::labels::{members_by_label, renumber};
use crate::search::charts::atlas::{Link, summed};
use crate::search::charts::axis::centre_of;
use crate::search::link::waist::{Middle, waist};
use crate::search::prepare::level::Level;

/// A community stands when its border is narrower than this share of its waist.
const NARROWER: f64 = 1.2;
/// Nodes are swept at most this many times, or until under one in `SETTLED` moves.
const SWEEPS: usize = 16;
const SETTLED: usize = 1000;

/// Labels from the `graph` on the level's points, and their number: that given, if it can be reached.
pub(crate) fn communities(level: &Level, graph: &Graph) -> Result<(Vec<u32>, usize)> {
    let links: Vec<Link> =
        (0..graph.len()).flat_map(|point| links_of(graph, point)).filter(|([a, b], _)| a < b).collect();
    let given = level.settings.clusters;
    let mut random = random::stream(level.settings.seed, 2);
    let (mut labels, mut count, mut resolution) = (Vec::new(), 0, 1.0);
    // A higher resolution gives smaller communities, and in the end single points.
    while count < given.unwrap_or(1).min(level.len()) {
        (labels, count) = louvain(level, &links, resolution, &mut random)?;
        resolution *= 2.0;
    }
    let mut groups = members_by_label(&labels, count - 1);
    let mut widths: Vec<(f64, u32)> = groups.iter().map(|members| width(level, graph, &labels, members)).collect();
    while count > given.unwrap_or(1) {
        level.monitor.check()?;
        let Some(widest) = (0..groups.len()).max_by(|&a, &b| widths[a].0.total_cmp(&widths[b].0)) else { break };
        let (ratio, heir) = widths[widest];
        if ratio <= 0.0 || ratio < NARROWER && given.is_none() && count <= level.settings.max_clusters() {
            break;
        }
        let (heir, moved) = (labels[heir as usize] as usize, std::mem::take(&mut groups[widest]));
        moved.iter().for_each(|&point| labels[point as usize] = heir as u32);
        groups[heir].extend(moved);
        (widths[widest].0, widths[heir], count) = (0.0, width(level, graph, &labels, &groups[heir]), count - 1);
    }
    renumber(&mut labels);
    Ok((labels, count))
}

fn links_of(graph: &Graph, point: usize) -> impl Iterator<Item = Link> {
    let (targets, weights) = graph.row(point);
    targets.iter().zip(weights).map(move |(&other, &weight)| ([point as u32, other], f64::from(weight)))
}

/// A group's border over its waist, and a point of the group that it has most links to.
fn width(level: &Level, graph: &Graph, labels: &[u32], members: &[u32]) -> (f64, u32) {
    let own = labels[members[0] as usize];
    let crossing = |point: u32, middle: &Middle| {
        let is_across = |&([_, other], _): &Link| labels[other as usize] == own && middle.parts(point, other);
        links_of(graph, point as usize).filter(is_across).map(|link| link.1).sum()
    };
    // The border's links are counted in one direction only.
    let waist = 0.5 * waist(level, members, &centre_of(level, members), crossing);
    let links = members.iter().flat_map(|&point| links_of(graph, point as usize));
    let mut border: Vec<_> = links
        .map(|([_, other], weight)| (labels[other as usize], other, weight))
        .filter(|link| link.0 != own)
        .collect();
    border.sort_by_key(|link| link.0);
    let seams = border.chunk_by(|a, b| a.0 == b.0).map(|seam| (seam.iter().map(|link| link.2).sum::<f64>(), seam[0].1));
    let total: f64 = seams.clone().map(|seam| seam.0).sum();
    (total / f64::max(waist, NEGLIGIBLE), seams.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |seam| seam.1))
}

/// The method of Blondel et al.: nodes move to the community that raises the modularity most, and the
/// communities become the nodes. At the end the points move once more.
fn louvain(level: &Level, links: &[Link], resolution: f64, random: &mut Generator) -> Result<(Vec<u32>, usize)> {
    let mut degrees = vec![0.0; level.len()];
    links.iter().for_each(|(pair, weight)| pair.iter().for_each(|&point| degrees[point as usize] += weight));
    let price = resolution / degrees.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let (mut labels, mut count): (Vec<u32>, _) = ((0..level.len() as u32).collect(), level.len());
    loop {
        level.monitor.check()?;
        let between = links.iter().map(|(pair, weight)| (pair.map(|point| labels[point as usize]), *weight));
        let between = summed(
            between.filter(|([a, b], _)| a != b).map(|([a, b], weight)| ([a.min(b), a.max(b)], weight)).collect(),
        );
        let mut volumes = vec![0.0; count];
        labels.iter().zip(&degrees).for_each(|(&label, degree)| volumes[label as usize] += degree);
        let mut joined: Vec<u32> = (0..count as u32).collect();
        let fewer = move_nodes(&between, &volumes, price, &mut joined, random);
        labels.iter_mut().for_each(|label| *label = joined[*label as usize]);
        if std::mem::replace(&mut count, fewer) == fewer {
            let count = move_nodes(links, &degrees, price, &mut labels, random);
            return Ok((labels, count));
        }
    }
}

/// Returns the number of communities left, which `labels` then numbers from 0.
fn move_nodes(links: &[Link], volumes: &[f64], price: f64, labels: &mut [u32], random: &mut Generator) -> usize {
    let graph = Graph::from_links(labels.len(), links);
    let (mut totals, mut pull) = (vec![0.0; labels.len()], vec![0.0; labels.len()]);
    labels.iter().zip(volumes).for_each(|(&label, volume)| totals[label as usize] += volume);
    let mut order: Vec<usize> = (0..labels.len()).collect();
    order.shuffle(random);
    for _ in 0..SWEEPS {
        let mut moved = 0;
        for &node in &order {
            let (own, (targets, weights)) = (labels[node] as usize, graph.row(node));
            totals[own] -= volumes[node];
            let around = targets.iter().map(|&other| labels[other as usize] as usize);
            around.clone().zip(weights).for_each(|(label, &weight)| pull[label] += f64::from(weight));
            let gain = |label: usize| pull[label] - price * volumes[node] * totals[label];
            let best = around.clone().fold(own, |best, label| if gain(label) > gain(best) { label } else { best });
            around.for_each(|label| pull[label] = 0.0);
            totals[best] += volumes[node];
            (labels[node], moved) = (best as u32, moved + usize::from(best != own));
        }
        if SETTLED * moved <= labels.len() {
            break;
        }
    }
    renumber(labels)
}
