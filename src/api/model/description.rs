//! The density of each cluster, from which its dimension, its normals and the outlier scores come.

use super::site::{Site, SiteLayout, clusters_among};
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::sample::median;
use crate::data::labels::OUTLIER;
use crate::data::points::{Part, Points};
use crate::geometry::surfaces::Surfaces;
use crate::search::plausible_dims;
use crate::stages::settings::Settings;

pub(super) struct Description {
    /// Those of the layout.
    pub sites: Vec<DescribedSite>,
}

pub(super) struct DescribedSite {
    pub part: Part,
    /// The fit's label of each of the clusters of `surfaces`, ascending.
    pub clusters: Vec<u32>,
    pub surfaces: Surfaces,
}

impl Description {
    pub(super) fn new(layout: &SiteLayout, labels: &[u32], settings: &Settings) -> Result<Self> {
        let describe = |site: &Site| {
            let clusters = clusters_among(&site.part.members, labels);
            let own = site
                .own(labels)
                .into_iter()
                .map(|label| clusters.binary_search(&label).map_or(OUTLIER, |own| own as u32));
            let surfaces =
                Surfaces::fit(&site.space, own.collect(), clusters.len(), &plausible_dims(&site.space, settings)?)?;
            Ok(DescribedSite { part: site.part.clone(), clusters, surfaces })
        };
        Ok(Self { sites: layout.sites.iter().map(describe).collect::<Result<_>>()? })
    }

    /// What `work` finds for each cluster of each site, in the order of the fit's labels.
    pub(super) fn by_cluster<T>(&self, work: impl Fn(&DescribedSite) -> Result<Vec<T>>) -> Result<Vec<T>> {
        let mut labelled = Vec::new();
        for site in &self.sites {
            labelled.extend(site.clusters.iter().zip(work(site)?));
        }
        labelled.sort_unstable_by_key(|(label, _)| **label);
        Ok(labelled.into_iter().map(|(_, found)| found).collect())
    }

    /// For each of the `points`, the log of how much less dense the clusters are there than is typical in its site.
    pub(super) fn outlier_scores(&self, layout: &SiteLayout, points: &Points) -> Result<Vec<f64>> {
        let (mut scores, mut typical, monitor) = (vec![None; points.len()], Vec::new(), &Monitor::silent());
        for DescribedSite { part, surfaces, .. } in &self.sites {
            let verdicts = surfaces.judge_members(monitor)?;
            let inside = verdicts.iter().zip(&surfaces.labels).filter(|(_, label)| **label != OUTLIER);
            let usual = median(&mut inside.map(|(verdict, _)| verdict.total).collect::<Vec<f64>>());
            part.members
                .iter()
                .zip(verdicts)
                .for_each(|(&point, verdict)| scores[point as usize] = Some(usual - verdict.total));
            typical.push(usual);
        }
        let strays: Vec<u32> = (0..points.len() as u32).filter(|&point| scores[point as usize].is_none()).collect();
        let of_strays = layout.ask(&points.subset(&strays), |site, places| {
            Ok(self.sites[site]
                .surfaces
                .judge_new(places, monitor)?
                .iter()
                .map(|verdict| typical[site] - verdict.total)
                .collect())
        })?;
        strays.iter().zip(of_strays).for_each(|(&point, score)| scores[point as usize] = Some(score));
        Ok(scores.into_iter().flatten().collect())
    }
}
