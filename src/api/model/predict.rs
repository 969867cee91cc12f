//! The labels of new points, and how sure those of the fit are.

use std::cmp::Ordering;

use super::fit::{Fit, PointSource};
use super::site::Site;
use crate::base::error::Result;
use crate::base::lazy::cached;
use crate::base::parallel;
use crate::data::labels::OUTLIER;
use crate::data::points::Points;
use crate::search::{Labeller, OnPrimitives};

/// Places in one piece of parallel work.
const PLACES_PER_TASK: usize = 1024;

impl Fit {
    /// In the summary's labels. A place that is one of the fit's points has its label, and needs no labeller.
    pub(super) fn predict(&self, source: &PointSource, places: &Points) -> Result<Vec<u32>> {
        let points = &source.points;
        let sorted = cached(&source.sorted, || {
            let mut sorted: Vec<u32> = (0..points.len() as u32).collect();
            sorted.sort_unstable_by(|&a, &b| compare(points.row(a as usize), points.row(b as usize)));
            Ok(sorted)
        })?;
        let mut labels = parallel::tabulate(places.len(), PLACES_PER_TASK, |place| {
            let found = sorted.binary_search_by(|&point| compare(points.row(point as usize), places.row(place)));
            found.ok().map(|at| self.summary.labels[sorted[at] as usize])
        });
        let new: Vec<u32> = (0..places.len() as u32).filter(|&place| labels[place as usize].is_none()).collect();
        if !new.is_empty() {
            let labellers = self.labellers(source)?;
            let found =
                self.layout(source)?.ask(&places.subset(&new), |site, places| labellers[site].predict(places))?;
            new.iter().zip(found).for_each(|(&place, label)| labels[place as usize] = Some(label));
        }
        Ok(labels.into_iter().flatten().collect())
    }

    /// For each point, its label's share of the votes around it, less half of its cluster's doubt: if a join went the
    /// wrong way, the smaller side is wrong.
    pub(super) fn confidence(&self, source: &PointSource) -> Result<Vec<f64>> {
        let (labels, doubts) = (&self.summary.labels, self.doubts()?);
        // Nothing around a stray supports its cluster.
        let mut shares: Vec<f64> = labels.iter().map(|&label| f64::from(u8::from(label == OUTLIER))).collect();
        for (site, labeller) in self.layout(source)?.sites.iter().zip(self.labellers(source)?) {
            site.part
                .members
                .iter()
                .zip(labeller.support()?)
                .for_each(|(&point, share)| shares[point as usize] = share);
        }
        let doubt = |label: u32| doubts.get(label as usize).copied().unwrap_or(0.0);
        Ok(shares.into_iter().zip(labels).map(|(share, &label)| share * (1.0 - 0.5 * doubt(label))).collect())
    }

    /// One for each site.
    fn labellers<'a>(&self, source: &'a PointSource) -> Result<&'a Vec<Labeller>> {
        cached(&source.labellers, || {
            let (Self { summary, settings, .. }, tree) = (self, self.tree()?);
            let placed = &summary.primitives.of_cluster;
            let labeller = |site: &Site| {
                let primitives = (!placed.is_empty()).then(|| OnPrimitives {
                    named: settings.primitives.clone(),
                    placed: placed.clone(),
                    of_host: site.own(&tree.cut(placed.len())),
                    source: site.space.source.clone(),
                });
                Labeller::new(&site.space, site.own(&summary.labels), site.own(&tree.leaf_of), primitives, settings)
            };
            self.layout(source)?.sites.iter().map(labeller).collect()
        })
    }
}

/// Coordinates are finite.
fn compare(a: &[f64], b: &[f64]) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}
