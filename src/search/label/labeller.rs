//! The labels of new points, with every point of a fit as a host.
//!
//! The charts are fitted anew to the leaves of the tree. So they have the noise of the rows and not of cells, and
//! every model has them, whichever method made it and whichever release saved it.

use super::{Carriers, Claims, Hosts, OnCharts, OnPrimitives, VOTERS};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::data::labels::{OUTLIER, members_by_label, renumber};
use crate::data::points::{Points, halves, squared_distance};
use crate::geometry::space::Space;
use crate::geometry::surfaces::Student;
use crate::search::charts::atlas::{Atlas, fewest};
use crate::search::charts::chart::{Chart, ChartScratch};
use crate::search::prepare::dimension::plausible_dims;
use crate::search::prepare::level::{Level, vote};
use crate::stages::settings::Settings;

/// A chart has at most so many points, which is enough to know its noise, and is halved only if it has over `FEWEST`.
const MOST: usize = 128;
const FEWEST: usize = 16;
/// A place lies on a host if it is within this share of the distance to its `SPACING`th.
pub(crate) const ON_HOST: f64 = 0.1;
const SPACING: usize = 4;

pub(crate) struct Labeller {
    /// With each host's voters in its table.
    space: Space,
    labels: Vec<u32>,
    ground: Ground,
    settings: Settings,
}

/// What the hosts lie on.
enum Ground {
    Charts(Atlas, Vec<Student>),
    Primitives(OnPrimitives),
}

/// Charts with their members, and the nats that describe them.
struct Cover {
    nats: f64,
    charts: Vec<(Chart, Vec<u32>)>,
}

impl Labeller {
    /// Each point of `space` has one of the `labels`, and a leaf within that cluster. Without `primitives`, the
    /// leaves are covered with charts.
    pub(crate) fn new(
        space: &Space,
        labels: Vec<u32>,
        leaf_of: Vec<u32>,
        primitives: Option<OnPrimitives>,
        settings: &Settings,
    ) -> Result<Self> {
        let level = &Level::with_neighbors(
            space.clone(),
            plausible_dims(space, settings)?,
            VOTERS,
            settings,
            &Monitor::silent(),
        )?;
        let ground = match primitives {
            Some(primitives) => Ground::Primitives(primitives),
            None => Ground::Charts(charts_of_leaves(level, leaf_of)?, level.across.clone()),
        };
        Ok(Self { space: level.space.clone(), labels, ground, settings: settings.clone() })
    }

    /// The label of each of some places, in the coordinates of the space's source.
    pub(crate) fn predict(&self, source: &Points) -> Result<Vec<u32>> {
        let places = self.space.admit(source);
        let searched = if self.space.indexes_source { source } else { &places };
        parallel::try_places_with(places.len(), <(Vec<u32>, Claims)>::default, |place, (near, claims)| {
            self.space.index.nearest(searched.row(place), VOTERS, near)?;
            let at = places.row(place);
            let away = |host: u32| squared_distance(at, self.space.points.row(host as usize)).sqrt();
            let Some(&nearest) = near.first() else { return Ok(OUTLIER) };
            if away(nearest) <= ON_HOST * away(near[SPACING.min(near.len()) - 1]) {
                return Ok(self.labels[nearest as usize]);
            }
            self.weigh(at, source.row(place), near, claims);
            let best = claims.best().expect("a host has voted");
            // Votes say which cluster is nearest, but not that none is near.
            let is_on = match &self.ground {
                _ if self.settings.outliers.is_none() || best.label == OUTLIER => true,
                Ground::Charts(..) => {
                    best.weight > self.least_clutter()
                        && away(nearest) <= self.space.radius(nearest as usize, VOTERS, near)?
                }
                Ground::Primitives(on) => {
                    let (own, Settings { thickness, max_gap, .. }) = (on.of(best.host), &self.settings);
                    on.distance(own, source.row(place)) <= on.placed[own as usize].band().max(thickness.unwrap_or(0.0))
                        && max_gap.is_none_or(|gap| away(best.host) * self.space.unit() <= gap)
                }
            };
            Ok(if is_on { best.label } else { OUTLIER })
        })
    }

    /// For each host, its own label's share of the others' votes.
    pub(crate) fn support(&self) -> Result<Vec<f64>> {
        parallel::try_places_with(self.labels.len(), <(Vec<u32>, Claims)>::default, |host, (buffer, claims)| {
            let near = self.space.near(host, VOTERS, buffer)?;
            self.weigh(self.space.points.row(host), self.space.source.row(host), near, claims);
            let own =
                claims.all.iter().find(|claim| claim.label == self.labels[host]).map_or(0.0, |claim| claim.weight);
            let own = own + if self.labels[host] == OUTLIER { self.least_clutter() } else { 0.0 };
            let all = self.least_clutter() + claims.all.iter().map(|claim| claim.weight).sum::<f64>();
            Ok(if all > 0.0 { own / all } else { 1.0 })
        })
    }

    /// The place is `at` in the space, and `in_source` before any projection.
    fn weigh(&self, at: &[f64], in_source: &[f64], near: &[u32], claims: &mut Claims) {
        let (Space { points, source, .. }, labels) = (&self.space, &self.labels[..]);
        match &self.ground {
            Ground::Charts(atlas, across) => {
                Hosts { points, labels, carriers: &OnCharts { atlas, across } }.weigh(at, near, claims)
            }
            Ground::Primitives(carriers) => Hosts { points: source, labels, carriers }.weigh(in_source, near, claims),
        };
    }

    /// Where outliers were asked for, the next point beyond the voters may always be one.
    fn least_clutter(&self) -> f64 {
        if self.settings.outliers.is_some() { vote(VOTERS, VOTERS) } else { 0.0 }
    }
}

fn charts_of_leaves(level: &Level, mut leaf_of: Vec<u32>) -> Result<Atlas> {
    let (leaves, mut chunks) = (renumber(&mut leaf_of), Vec::new());
    let mut left: Vec<Vec<u32>> = members_by_label(&leaf_of, leaves).into_iter().take(leaves).collect();
    while !left.is_empty() {
        chunks.extend(left.extract_if(.., |members| members.len() <= MOST));
        left = parallel::map(left, |members| halves::by_count(&level.space.points, &members))
            .into_iter()
            .flatten()
            .collect();
    }
    chunks.retain(|members| members.len() >= fewest(0));
    let mut atlas = Atlas::empty(level.len());
    for cover in level.map(chunks.len(), |chunk, scratch| briefest(level, chunks[chunk].clone(), scratch))? {
        cover.charts.into_iter().for_each(|(chart, members)| atlas.push(chart, members));
    }
    Ok(atlas)
}

/// One chart for the members, or the briefest covers of their halves.
fn briefest(level: &Level, members: Vec<u32>, scratch: &mut ChartScratch) -> Cover {
    let whole = Chart::fit_any(level, &members, scratch);
    if members.len() > FEWEST {
        let [first, second] =
            halves::by_count(&level.space.points, &members).map(|half| briefest(level, half, scratch));
        if first.nats + second.nats < whole.length.total() {
            return Cover {
                nats: first.nats + second.nats,
                charts: first.charts.into_iter().chain(second.charts).collect(),
            };
        }
    }
    Cover { nats: whole.length.total(), charts: vec![(whole, members)] }
}
