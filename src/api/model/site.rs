//! A model's points in the sites that the search takes them in, each with a frame and a scale of its own.

use crate::affinity::outcome::Summary;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::labels::{OUTLIER, members_by_label};
use crate::data::points::{Ball, Part, Points, squared_distance};
use crate::geometry::space::Space;
use crate::search::{ON_HOST, Sites};
use crate::stages::settings::Settings;

/// Each cluster is in one site, without its strays. Most fits are one site with all the points.
pub(super) struct SiteLayout {
    pub sites: Vec<Site>,
    /// Around each site, if there are several.
    balls: Vec<Ball>,
}

pub(super) struct Site {
    pub part: Part,
    pub space: Space,
}

impl SiteLayout {
    /// `searched` is the space of all the points, if the fit left one.
    pub(super) fn new(
        points: &Points,
        settings: &Settings,
        summary: &Summary,
        searched: Option<Space>,
    ) -> Result<Self> {
        let monitor = &Monitor::silent();
        let parts = match Sites::find(points, settings)?.and_then(|sites| with_own_clusters(sites, summary)) {
            Some(sites) => sites.members.iter().map(|site| Part::new(points, site, monitor)).collect::<Result<_>>()?,
            None => vec![Part::whole(points)],
        };
        let balls = parts.iter().filter(|_| parts.len() > 1).map(|part| ball_around(points, &part.members)).collect();
        let site = |part: Part| {
            let space = searched.clone().filter(|_| part.is_whole());
            Ok(Site { space: space.map_or_else(|| Space::new(&part.points, settings, monitor), Ok)?, part })
        };
        Ok(Self { sites: parts.into_iter().map(site).collect::<Result<_>>()?, balls })
    }

    /// What `work` says of each of some places. It gets the number of their nearest site, and them in its frame.
    pub(super) fn ask<T: Clone + Default>(
        &self,
        places: &Points,
        work: impl Fn(usize, &Points) -> Result<Vec<T>>,
    ) -> Result<Vec<T>> {
        let nearest = |place: usize| {
            // A pile may lie within another site, which is larger and so comes first.
            let distances =
                (0..self.balls.len()).rev().map(|site| (site, self.balls[site].distance(places.row(place)).max(0.0)));
            distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(site, _)| site as u32)
        };
        let (site_of, mut answers) = (Vec::from_iter((0..places.len()).map(nearest)), vec![T::default(); places.len()]);
        for (site, own) in
            members_by_label(&site_of, self.sites.len()).iter().enumerate().filter(|(_, own)| !own.is_empty())
        {
            let found = work(site, &self.sites[site].part.admit(&places.subset(own))?)?;
            own.iter().zip(found).for_each(|(&place, answer)| answers[place as usize] = answer);
        }
        Ok(answers)
    }
}

impl Site {
    /// The entries of its points in a list for all the points.
    pub(super) fn own(&self, all: &[u32]) -> Vec<u32> {
        self.part.members.iter().map(|&point| all[point as usize]).collect()
    }
}

/// A pile is one point, and keeps the places that lie on it.
fn ball_around(points: &Points, members: &[u32]) -> Ball {
    let ball = Ball::around(points, members);
    let &[pile] = members else { return ball };
    let others = (0..points.len()).filter(|&other| other != pile as usize);
    let nearest = others.map(|other| squared_distance(points.row(other), &ball.centre)).fold(f64::MAX, f64::min);
    Ball { radius: ON_HOST * nearest.sqrt(), ..ball }
}

/// The labels that some points have, ascending.
pub(super) fn clusters_among(members: &[u32], labels: &[u32]) -> Vec<u32> {
    let mut clusters: Vec<u32> =
        members.iter().map(|&point| labels[point as usize]).filter(|&label| label != OUTLIER).collect();
    // Neighbours mostly share a label, so this leaves little to sort.
    clusters.dedup();
    clusters.sort_unstable();
    clusters.dedup();
    clusters.shrink_to_fit();
    clusters
}

/// The sites, if the labels allow each to have clusters of its own and each cluster to be in one.
fn with_own_clusters(mut sites: Sites, summary: &Summary) -> Option<Sites> {
    loop {
        let mut is_placed = vec![false; summary.clusters];
        let is_dropped = |members: &Vec<u32>| {
            let clusters = clusters_among(members, &summary.labels);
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
