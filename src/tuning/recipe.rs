//! How one graph is built.

use crate::affinity::patches::{HIGH_ORDER, Patches};
use crate::affinity::{GraphSettings, local_scaling};
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::progress::Monitor;
use crate::data::graph::Graph;
use crate::geometry::sheet::Basis;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// The thicknesses that a brittle graph falls back on, over its own.
const FALLBACKS: [f64; 2] = [4.0, 16.0];

/// How to build one graph.
#[derive(Clone)]
pub(super) struct Recipe {
    /// The points, or a whitened view of them.
    pub space: Space,
    pub whitened: bool,
    pub kind: Kind,
    /// Takes no more points for clutter at first than the even background holds.
    pub trusting: bool,
    /// Whether the patches are so thin that they may leave the graph in shreds.
    pub brittle: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Pairwise { neighbors: usize },
    Patches(Patches),
}

impl Recipe {
    pub(super) fn new(space: Space, kind: Kind) -> Self {
        Self { space, whitened: false, kind, trusting: false, brittle: false }
    }

    pub(super) fn neighbors(&self) -> usize {
        match self.kind {
            Kind::Pairwise { neighbors } | Kind::Patches(Patches { neighbors, .. }) => neighbors,
        }
    }

    /// Ever thicker patches, to try if these leave the graph in shreds.
    pub(super) fn fallbacks(&self) -> impl Iterator<Item = Self> {
        FALLBACKS.into_iter().filter_map(|factor| match self.kind {
            Kind::Patches(patches) if self.brittle => {
                let thickness = factor * patches.thickness;
                Some(Self { kind: Kind::Patches(Patches { thickness, ..patches }), ..self.clone() })
            }
            _ => None,
        })
    }

    pub(super) fn build(&self, settings: &Settings, monitor: &Monitor) -> Result<(Graph, GraphSettings)> {
        let (space, neighbors) = (&self.space, self.neighbors());
        let stored = space.table.clone().filter(|table| table.count() >= neighbors);
        let table = match stored {
            Some(table) => table,
            None => space.index.all_nearest(neighbors, monitor)?.into(),
        };
        let common = GraphSettings {
            neighbors: Some(neighbors),
            whitened_axes: self.whitened.then(|| space.columns()),
            ..GraphSettings::new(Method::LocalScaling)
        };
        let Kind::Patches(patches) = self.kind else {
            return Ok((
                local_scaling::build(space.searched(), &table, neighbors, settings.stages.kernel(), monitor)?,
                common,
            ));
        };
        let (graph, thickness) = patches.build(space, &table, settings, monitor)?;
        let Basis { dim, degree, .. } = patches.basis;
        let described = GraphSettings {
            method: Method::Patches,
            dim: Some(dim),
            order: Some(settings.order.unwrap_or(dim + HIGH_ORDER)),
            thickness: Some(settings.thickness.unwrap_or(thickness * space.unit())),
            degree: Some(degree),
            ..common
        };
        Ok((graph, described))
    }
}
