//! What the clusters' densities say: confidence, and the labels of new points.

use super::site::{Score, Site, SiteLabels};
use crate::affinity::outcome::Summary;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::labels::{OUTLIER, members_by_label};
use crate::data::points::{Ball, Part, Points};
use crate::geometry::space::Space;
use crate::geometry::surfaces::Verdict;
use crate::search::Sites;
use crate::stages::settings::Settings;

/// Each cluster is described in one site, without its strays. Most fits are one site with all the points.
pub(crate) struct Description {
    pub sites: Vec<Site>,
    /// Around each site, if there are several.
    balls: Vec<Ball>,
}

pub(super) struct Scores {
    pub confidence: Vec<f64>,
    pub outlier: Vec<f64>,
}

impl Description {
    /// `searched` is the space of all the points, if the fit left one.
    pub(super) fn new(
        points: &Points,
        settings: &Settings,
        summary: &Summary,
        searched: Option<Space>,
    ) -> Result<Self> {
        let monitor = &Monitor::silent();
        let parts = match sites_of_clusters(points, settings, summary) {
            Some(sites) => sites.members.iter().map(|site| Part::new(points, site, monitor)).collect::<Result<_>>()?,
            None => vec![Part::whole(points)],
        };
        let describe = |part: Part| {
            let space = match searched.clone().filter(|_| part.is_whole()) {
                Some(space) => space,
                None => Space::new(&part.points, settings, monitor)?,
            };
            Site::new(part, &space, &summary.labels, settings)
        };
        Ok(Self::of_sites(points, parts.into_iter().map(describe).collect::<Result<_>>()?))
    }

    pub(crate) fn of_sites(points: &Points, sites: Vec<Site>) -> Self {
        let balls = sites.iter().filter(|_| sites.len() > 1).map(|site| Ball::around(points, &site.part.members));
        Self { balls: balls.collect(), sites }
    }

    /// What `work` finds for each cluster of each site, in the order of the fit's labels.
    pub(super) fn by_cluster<T>(&self, work: impl Fn(&Site) -> Result<Vec<T>>) -> Result<Vec<T>> {
        let mut labelled = Vec::new();
        for site in &self.sites {
            labelled.extend(site.clusters.iter().zip(work(site)?));
        }
        labelled.sort_unstable_by_key(|(label, _)| **label);
        Ok(labelled.into_iter().map(|(_, found)| found).collect())
    }

    /// In the fit's own labels.
    pub(super) fn predict(&self, points: &Points) -> Result<Vec<u32>> {
        let mut labels = vec![OUTLIER; points.len()];
        self.judge(points, |place, site, verdict| labels[place] = site.label(verdict))?;
        Ok(labels)
    }

    pub(super) fn scores(&self, points: &Points, labels: &[u32]) -> Result<Scores> {
        let (mut scores, mut is_stray) = (vec![Score::default(); points.len()], vec![true; points.len()]);
        for site in &self.sites {
            for (&point, verdict) in site.part.members.iter().zip(site.surfaces.judge_members(&Monitor::silent())?) {
                let own = (labels[point as usize] != OUTLIER).then_some(verdict.own);
                (scores[point as usize], is_stray[point as usize]) = (site.score(&verdict, own), false);
            }
        }
        let strays: Vec<u32> = (0..points.len() as u32).filter(|&point| is_stray[point as usize]).collect();
        self.judge(&points.subset(&strays), |place, site, verdict| {
            let point = strays[place] as usize;
            let own = if site.clusters[verdict.label as usize] == labels[point] { verdict.best } else { f64::MIN };
            scores[point] = site.score(verdict, (labels[point] != OUTLIER).then_some(own));
        })?;
        let of_row = |&point: &u32| (scores[point as usize].confidence, scores[point as usize].outlier);
        let (confidence, outlier) = points.point_of_row().iter().map(of_row).unzip();
        Ok(Scores { confidence, outlier })
    }

    /// Visits each of some places with the nearest site and its verdict.
    fn judge(&self, places: &Points, mut visit: impl FnMut(usize, &Site, &Verdict)) -> Result<()> {
        let nearest = |place: usize| {
            // A pile may lie within another site, which is larger and so comes first.
            let distances =
                (0..self.balls.len()).rev().map(|site| (site, self.balls[site].distance(places.row(place)).max(0.0)));
            distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(site, _)| site as u32)
        };
        let site_of: Vec<u32> = (0..places.len()).map(nearest).collect();
        for (site, own) in self.sites.iter().zip(members_by_label(&site_of, self.sites.len())) {
            if !own.is_empty() {
                let verdicts =
                    site.judge(&if own.len() < places.len() { places.subset(&own) } else { places.clone() })?;
                own.iter().zip(&verdicts).for_each(|(&place, verdict)| visit(place as usize, site, verdict));
            }
        }
        Ok(())
    }
}

/// The sites of the points, if the labels allow each to have clusters of its own and each cluster to be in one.
fn sites_of_clusters(points: &Points, settings: &Settings, summary: &Summary) -> Option<Sites> {
    let mut sites = Sites::find(points, settings)?;
    loop {
        let mut is_placed = vec![false; summary.clusters];
        let is_dropped = |members: &Vec<u32>| {
            let clusters = SiteLabels::new(members, &summary.labels).clusters;
            let is_dropped = clusters.is_empty() || clusters.iter().any(|&label| is_placed[label as usize]);
            clusters.iter().for_each(|&label| is_placed[label as usize] |= !is_dropped);
            is_dropped
        };
        let is_dropped: Vec<bool> = sites.members.iter().map(is_dropped).collect();
        if !is_dropped.contains(&true) {
            return (!is_placed.contains(&false)).then_some(sites);
        }
        sites = sites.without(&is_dropped)?;
    }
}
