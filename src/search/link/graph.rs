//! The graphs whose cuts are proposed, and W of the fit.

use std::sync::Arc;

use super::seam::ChartSeam;
use crate::affinity::patches::{REACH, Weigher};
use crate::affinity::{GraphSettings, local_scaling};
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::base::sample::{NEGLIGIBLE, median};
use crate::data::graph::{Graph, summed};
use crate::data::labels::OUTLIER;
use crate::data::neighbors::Neighbors;
use crate::search::charts::atlas::Atlas;
use crate::search::prepare::level::{Level, POINTS_PER_TASK};
use crate::stages::kernel::weigh_checked;
use crate::stages::neighbors::Index;

/// Neighbours in the pairwise graph.
pub(crate) const PAIRWISE: usize = 16;
/// Charts that continue each other less than this are not linked at all, so that W falls apart at a crease.
const LEAST_AGREEMENT: f32 = 0.25;

/// A graph on the points of a level, and what it was built with.
#[derive(Clone)]
pub(crate) struct Affinity {
    pub settings: GraphSettings,
    links: Arc<LinkSource>,
    /// The neighbours of pairs and patches, until they are let go.
    table: Option<Arc<Neighbors>>,
}

/// Pairs and patches are made into a graph only when it is needed: most fits cut just its sums.
enum LinkSource {
    Built(Graph),
    Pairs(PairLinks),
    Patches(PatchLinks),
}

/// What finds a level's neighbours again.
struct TableSource {
    index: Arc<Index>,
    count: usize,
}

impl TableSource {
    fn of(level: &Level) -> Self {
        Self { index: Arc::clone(&level.space.index), count: level.neighbors() }
    }
}

/// W = A + A', where A holds the weights of each point's first `count` neighbours.
struct PairLinks {
    source: TableSource,
    count: usize,
    weights: Vec<f32>,
}

/// W_ij = φ(rank) u_i u_j a, where u says how well a point lies on its patch, and a how far the two
/// patches continue each other.
struct PatchLinks {
    source: TableSource,
    by_rank: Vec<f32>,
    on_patch: Vec<f32>,
    chart_of: Vec<u32>,
    /// Ascending, and only where it is not 0.
    agreements: Vec<([u32; 2], f32)>,
    /// The tips of curves that go on across a gap.
    bridges: Vec<([u32; 2], f32)>,
}

impl Affinity {
    pub(crate) fn built(graph: Graph, settings: GraphSettings) -> Self {
        Self { settings, links: LinkSource::Built(graph).into(), table: None }
    }

    /// The table is half of a fit's memory, and most models are never asked for W.
    pub(crate) fn without_table(self) -> Self {
        Self { table: None, ..self }
    }

    fn table(&self, TableSource { index, count }: &TableSource, monitor: &Monitor) -> Result<Arc<Neighbors>> {
        self.table.clone().map_or_else(|| index.all_nearest(*count, &monitor.nested()).map(Arc::new), Ok)
    }

    pub(crate) fn pairwise(level: &Level, neighbors: usize) -> Result<Self> {
        let (kernel, count) = (level.settings.stages.kernel(), neighbors.min(level.neighbors()));
        let weights =
            local_scaling::weights(level.space.searched(), &level.table, count, kernel, &level.monitor.nested())?;
        let settings = GraphSettings { neighbors: Some(count), ..GraphSettings::new(Method::LocalScaling) };
        Ok(Self {
            settings,
            links: LinkSource::Pairs(PairLinks { source: TableSource::of(level), count, weights }).into(),
            table: Some(Arc::clone(&level.table)),
        })
    }

    /// The multiway affinity, with each point's chart as its patch.
    pub(crate) fn patches(level: &Level, atlas: &Atlas, seams: &[ChartSeam]) -> Result<Self> {
        let weights = level.map(atlas.charts.len(), |chart, ()| on_patch(level, atlas, chart))?;
        let mut on_patch = vec![0.0; level.len()];
        for (members, weights) in atlas.members.iter().zip(weights) {
            members.iter().zip(weights?).for_each(|(&point, weight)| on_patch[point as usize] = weight as f32);
        }
        let mut by_rank: Vec<f64> =
            (0..level.neighbors()).map(|rank| (rank as f64 / level.neighbors() as f64).sqrt()).collect();
        weigh_checked(level.settings.stages.kernel(), &mut by_rank)?;
        let peak = by_rank.iter().fold(f64::MIN_POSITIVE, |peak, &weight| peak.max(weight));
        let agreement = |seam: &ChartSeam| {
            (seam.pair, seam.contact.bond.max(seam.contact.smooth / seam.contact.links.max(NEGLIGIBLE)) as f32)
        };
        let bonded = seams.iter().filter(|seam| seam.contact.bond > 0.0 && agreement(seam).1 > LEAST_AGREEMENT);
        let links = PatchLinks {
            source: TableSource::of(level),
            by_rank: by_rank.into_iter().map(|weight| (weight / peak) as f32).collect(),
            on_patch,
            chart_of: atlas.chart_of.clone(),
            agreements: seams.iter().map(agreement).filter(|(_, agreement)| *agreement > LEAST_AGREEMENT).collect(),
            bridges: bonded.flat_map(|seam| seam.facing.iter().map(|&tips| (tips, seam.contact.bond as f32))).collect(),
        };

        let surfaces = || atlas.charts.iter().filter(|chart| chart.dim() > 0);
        let largest = surfaces().max_by_key(|chart| chart.size).map(|chart| chart.basis);
        let dim = largest.map_or(level.settings.dim.unwrap_or(1), |basis| basis.dim);
        let deviation = median(&mut surfaces().map(|chart| chart.noise.total.sqrt()).collect::<Vec<f64>>());
        let settings = GraphSettings {
            dim: Some(dim),
            order: Some(level.settings.order_for(dim)),
            neighbors: Some(level.neighbors()),
            thickness: level.settings.thickness.or(Some(REACH * deviation.max(level.space.floor) * level.space.unit())),
            degree: Some(largest.map_or(1, |basis| basis.degree)),
            ..GraphSettings::new(Method::Patches)
        };
        Ok(Self { settings, links: LinkSource::Patches(links).into(), table: Some(Arc::clone(&level.table)) })
    }

    pub(crate) fn graph(&self, monitor: &Monitor) -> Result<Graph> {
        let links = match &*self.links {
            LinkSource::Built(graph) => return Ok(graph.clone()),
            LinkSource::Pairs(links) => {
                let table = self.table(&links.source, monitor)?;
                return Graph::sum_with_transpose(&table, links.count, &links.weights, monitor);
            }
            LinkSource::Patches(links) => links,
        };
        let table = &self.table(&links.source, monitor)?;
        let (len, count) = (table.len(), table.count());
        let mut weights = vec![0.0; len * count];
        parallel::for_rows(&mut weights, count.max(1), POINTS_PER_TASK, |point, weights| {
            for (slot, (other, weight)) in weights.iter_mut().zip(links.within_chart(point, table.of(point))) {
                *slot = weight * links.agreement(point as u32, other);
            }
        });
        let graph = Graph::sum_with_transpose(table, count, &weights, monitor)?;
        drop(weights);
        let mut bridges: Vec<_> =
            links.bridges.iter().flat_map(|&([a, b], weight)| [(a, b, weight), (b, a, weight)]).collect();
        bridges.retain(|(from, to, _)| !graph.row(*from as usize).0.contains(to));
        if bridges.is_empty() {
            return Ok(graph);
        }
        bridges.sort_by_key(|bridge| bridge.0);
        Graph::from_fn(len, monitor, |point| {
            let own = bridges[bridges.partition_point(|bridge| (bridge.0 as usize) < point)..].iter();
            let own = own.take_while(move |bridge| bridge.0 as usize == point).map(|bridge| (bridge.1, bridge.2));
            graph.row(point).0.iter().copied().zip(graph.row(point).1.iter().copied()).chain(own)
        })
    }

    /// Labels that no cell of a summed graph should mix.
    pub(crate) fn charts(&self) -> Option<&[u32]> {
        match &*self.links {
            LinkSource::Built(_) | LinkSource::Pairs(_) => None,
            LinkSource::Patches(links) => Some(&links.chart_of),
        }
    }

    /// The graph summed over `cells`, none of which mixes the [charts](Self::charts).
    pub(crate) fn summed(&self, level: &Level, cells: &[Vec<u32>]) -> Result<Graph> {
        let mut cell_of = vec![OUTLIER; level.len()];
        (0..).zip(cells).for_each(|(cell, points)| points.iter().for_each(|&point| cell_of[point as usize] = cell));
        let near = |point: usize| self.table.as_ref().expect("only a finished search lets it go").of(point);
        let lists = level.map(cells.len(), |cell, sums: &mut Sums| {
            // Links to points in no cell go to one past the last.
            sums.by_cell.resize(cells.len() + 1, 0.0);
            let mut add = |other: u32, weight: f32| sums.add(cell_of[other as usize].min(cells.len() as u32), weight);
            for point in cells[cell].iter().map(|&point| point as usize) {
                match &*self.links {
                    LinkSource::Built(graph) => graph
                        .row(point)
                        .0
                        .iter()
                        .zip(graph.row(point).1)
                        .for_each(|(&other, &weight)| add(other, weight)),
                    LinkSource::Pairs(links) => {
                        links.both_ways(point, near(point)).for_each(|(other, weight)| add(other, weight))
                    }
                    LinkSource::Patches(links) => {
                        links.within_chart(point, near(point)).for_each(|(other, weight)| add(other, weight))
                    }
                }
            }
            let link = |(other, weight): (u32, f32)| {
                let theirs = cells.get(other as usize).filter(|_| other as usize != cell)?;
                let agreement = match &*self.links {
                    LinkSource::Built(_) | LinkSource::Pairs(_) => 1.0,
                    LinkSource::Patches(links) => links.agreement(cells[cell][0], theirs[0]),
                };
                let pair = [other.min(cell as u32), other.max(cell as u32)];
                (weight * agreement > 0.0).then(|| (pair, f64::from(weight * agreement)))
            };
            sums.drain().filter_map(link).collect::<Vec<_>>()
        })?;
        let mut all = lists.concat();
        if let LinkSource::Patches(links) = &*self.links {
            let ends =
                links.bridges.iter().map(|(tips, weight)| (tips.map(|tip| cell_of[tip as usize]), f64::from(*weight)));
            all.extend(
                ends.filter(|([a, b], _)| a != b && *a.max(b) != OUTLIER)
                    .map(|([a, b], weight)| ([a.min(b), a.max(b)], weight)),
            );
        }
        Ok(Graph::from_links(cells.len(), &summed(all)))
    }
}

impl PairLinks {
    /// Each of a point's neighbours, and what the link to it adds to W in both directions together.
    fn both_ways(&self, point: usize, near: &[u32]) -> impl Iterator<Item = (u32, f32)> {
        let weights = &self.weights[point * self.count..][..self.count];
        near.iter().zip(weights).map(|(&other, weight)| (other, 2.0 * weight))
    }
}

impl PatchLinks {
    /// Each of a point's neighbours, and the weight that it would give it on its own chart.
    fn within_chart(&self, point: usize, near: &[u32]) -> impl Iterator<Item = (u32, f32)> {
        let (own, near) = (self.on_patch[point], near.iter().zip(&self.by_rank));
        near.map(move |(&other, by_rank)| (other, by_rank * own * self.on_patch[other as usize]))
    }

    /// How far the charts of two points continue each other.
    fn agreement(&self, point: u32, other: u32) -> f32 {
        let [a, b] = [point, other].map(|point| self.chart_of[point as usize]);
        if a == b {
            return 1.0;
        }
        let found = self.agreements.binary_search_by_key(&[a.min(b), a.max(b)], |seam| seam.0);
        found.map_or(0.0, |place| self.agreements[place].1)
    }
}

/// The weights from one cell to each other. Scratch space, reused from cell to cell.
#[derive(Default)]
struct Sums {
    by_cell: Vec<f32>,
    touched: Vec<u32>,
}

impl Sums {
    #[inline]
    fn add(&mut self, cell: u32, weight: f32) {
        let sum = &mut self.by_cell[cell as usize];
        if *sum == 0.0 {
            self.touched.push(cell);
        }
        *sum += weight;
    }

    fn drain(&mut self) -> impl Iterator<Item = (u32, f32)> {
        self.touched.drain(..).map(|cell| (cell, std::mem::take(&mut self.by_cell[cell as usize])))
    }
}

/// For each member of a chart, the root of the share of the tuples through it that are flat.
fn on_patch(level: &Level, atlas: &Atlas, label: usize) -> Result<Vec<f64>> {
    let (chart, members) = (&atlas.charts[label], &atlas.members[label]);
    if chart.dim() == 0 {
        return Ok(vec![1.0; members.len()]);
    }
    let (weigher, deviation) =
        (Weigher { source: &level.space.source, settings: level.settings }, chart.noise.total.sqrt());
    let mut weights: Vec<f64> = members.iter().map(|&point| chart.distance(level.row(point))).collect();
    let supporters =
        |point: u32| level.near(point).iter().copied().filter(|&other| atlas.chart_of[other as usize] == label as u32);
    if level.settings.stages.other_flatness().is_some() {
        for (&point, weight) in members.iter().zip(weights.chunks_mut(1)) {
            weigher.weigh(&[point], weight, deviation, &supporters(point).collect::<Vec<u32>>(), chart.dim())?;
        }
    } else {
        weigher.weigh(members, &mut weights, deviation, &[], chart.dim())?;
    }
    // Each further member of a tuple must lie on the patch too. Beside a chart's edge some lie on the next.
    let further = level.settings.order_for(chart.dim()) - chart.dim() - 2;
    for (&point, weight) in members.iter().zip(&mut weights).filter(|_| further > 0) {
        let near = level.near(point).iter().filter(|&&other| chart.distance(level.row(other)) <= REACH * deviation);
        *weight *=
            ((near.count() + 1) as f64 / (level.neighbors() + 1) as f64).powf(0.5 * further as f64).max(NEGLIGIBLE);
    }
    Ok(weights)
}
