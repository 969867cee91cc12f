//! The things in the scene: the clusters of the first rung, or surfaces that last higher up where nothing lasts there.

use super::rungs::{Rung, ancestor};
use super::view::{Look, View};
use crate::data::labels::members_by_label;
use crate::search::charts::sharpness::CRISP;

/// Two clusters are the same if they share this much of what either has.
const SAME: f64 = 0.7;
/// Chance leaves no curve that saves its cells so many nats in all, and no sheet that saves each the second number.
const SURE_CURVE: f64 = 90.0;
const SURE_SHEET: f64 = 1.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Thing {
    pub rung: usize,
    pub look: Look,
    /// The rungs that have it, from its own up. 0 for the loose cells.
    pub span: usize,
    /// The mean sharpness of its cells on the first rung.
    pub first_sharpness: f64,
}

impl Thing {
    pub(super) fn is_lasting_surface(&self) -> bool {
        self.span > 1 && self.look.dim > 0
    }

    /// A thick curve need not last: it may be a blob on the rung below, and have too few cells on the one above.
    pub(super) fn is_sure_curve(&self, given_dim: Option<usize>) -> bool {
        self.look.dim == 1 && (given_dim == Some(1) || self.look.sharpness * self.look.size as f64 > SURE_CURVE)
    }

    /// Whether it may take the place of what is beneath it. A blur of small things is blunter than they are, so a sheet
    /// that is sharper than on the first rung need not last either.
    fn is_real(&self, given_dim: Option<usize>) -> bool {
        let is_sharper = self.look.dim == 2 && self.look.sharpness > self.first_sharpness.max(SURE_SHEET);
        self.is_lasting_surface() || self.is_sure_curve(given_dim) || is_sharper
    }

    /// Whether it stays in place of a `higher` surface that has so many `cells` on the first rung.
    fn withstands(&self, higher: &Self, cells: usize) -> bool {
        let is_surface = self.is_lasting_surface() || self.look.sharpness > CRISP && self.look.dim >= higher.look.dim;
        let is_small_part = self.span > 1 && 2 * self.look.size < cells;
        // A thick curve is as well found as a blob. Seeing it gains only if it crosses another, and so parts the blob.
        let is_unparted = higher.look.dim == 1 && SAME * (self.look.size as f64) < cells as f64;
        is_surface || is_small_part || is_unparted && (self.span > 1 || higher.span == 1)
    }
}

/// All the things, by the cells of the first rung.
pub(super) struct Things {
    /// The loose cells are one of them.
    pub all: Vec<Thing>,
    pub of_cell: Vec<u32>,
}

/// A cluster of some rung, and its cells on the first.
struct RungCluster {
    thing: Thing,
    cells: Vec<u32>,
}

impl Things {
    /// There are two rungs or more, each with its view.
    pub(super) fn find(rungs: &[Rung], views: &[View], dim: Option<usize>) -> Self {
        let mut by_rung: Vec<Vec<RungCluster>> = Vec::new();
        for rung in (0..rungs.len()).rev() {
            by_rung.insert(0, clusters(rungs, views, rung, &by_rung));
        }
        let mut all: Vec<Thing> = by_rung[0].iter().map(|cluster| cluster.thing).chain([Thing::default()]).collect();
        let mut of_cell: Vec<u32> = views[0].labels.iter().map(|&label| label.min(by_rung[0].len() as u32)).collect();
        // The top rung only shows what lasts. Its few cells are one neighbourhood, in which a box passes for a sheet.
        let higher = by_rung[1..rungs.len() - 1].iter().flatten().filter(|cluster| cluster.thing.is_real(dim));
        for RungCluster { thing, cells } in higher {
            let stands = |below: &Thing| below.withstands(thing, cells.len());
            let standing = cells.iter().filter(|&&cell| stands(&all[of_cell[cell as usize] as usize])).count();
            // It takes the place of what is beneath it, unless half of that stands.
            if 2 * standing < cells.len() {
                cells.iter().for_each(|&cell| of_cell[cell as usize] = all.len() as u32);
                all.push(*thing);
            }
        }
        Self { all, of_cell }
    }
}

/// The cluster of a rung that has the most of some `cells` of the first, and how many.
fn commonest(rungs: &[Rung], views: &[View], rung: usize, cells: &[u32]) -> Option<(u32, usize)> {
    let parts = views[rung].parts(cells.iter().map(|&cell| ancestor(rungs, rung, cell)));
    parts.first().map(|part| (part.label, part.members.len()))
}

/// The clusters of one rung, given those of each rung `above`, the lowest first.
fn clusters(rungs: &[Rung], views: &[View], rung: usize, above: &[Vec<RungCluster>]) -> Vec<RungCluster> {
    let (first, view) = (&views[0], &views[rung]);
    let label = |cell: usize| view.labels[ancestor(rungs, rung, cell as u32) as usize];
    let members = members_by_label(&Vec::from_iter((0..first.labels.len()).map(label)), view.clusters.len());
    let found = |(&look, cells): (&Look, Vec<u32>)| {
        // One rung between may have gone wrong.
        let same = (rung + 1..).zip(above).take(2).find_map(|(rung, above)| {
            let (label, shared) = commonest(rungs, views, rung, &cells)?;
            let other = &above[label as usize];
            (shared as f64 > SAME * (cells.len() + other.cells.len() - shared) as f64).then_some(other.thing)
        });
        // A surface that is a blob higher up has not lasted.
        let span = 1 + same.filter(|same| look.dim == 0 || same.look.dim > 0).map_or(0, |same| same.span);
        let looks = cells.iter().filter_map(|&cell| first.clusters.get(first.labels[cell as usize] as usize));
        let first_sharpness = looks.map(|look| look.sharpness).sum::<f64>() / cells.len().max(1) as f64;
        RungCluster { thing: Thing { rung, look, span, first_sharpness }, cells }
    };
    view.clusters.iter().zip(members).map(found).collect()
}
