//! A description of several sites, or of one whose clutter is local, as stored.

use serde::{Deserialize, Serialize};

use super::require;
use super::surfaces::StoredSurfaces;
use crate::affinity::outcome::Summary;
use crate::api::model::description::Description;
use crate::api::model::site::Site;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::points::{Part, Points};
use crate::geometry::surfaces::ClutterShape;
use crate::stages::settings::Settings;

#[derive(Serialize, Deserialize)]
pub(super) struct StoredSite {
    /// Its points in their own spatial order, or none if it is all of them as they are.
    members: Option<Vec<u32>>,
    surfaces: StoredSurfaces,
}

impl StoredSite {
    pub(super) fn of(site: &Site) -> Self {
        Self { members: (!site.part.is_whole()).then(|| site.part.members.clone()), surfaces: StoredSurfaces::of(site) }
    }
}

/// Whether the site is all the points and has no local clutter that matters, so that it needs nothing of this file.
pub(super) fn is_of_version_1(site: &Site) -> bool {
    site.part.is_whole() && (site.margin.is_none() || !matches!(site.surfaces.clutter.shape, ClutterShape::Local))
}

pub(super) fn restore(
    stored: Vec<StoredSite>,
    points: &Points,
    summary: &Summary,
    settings: &Settings,
) -> Result<Description> {
    let (mut is_taken, mut sites) = (vec![false; points.len()], Vec::new());
    let mut is_free =
        |&point: &u32| is_taken.get_mut(point as usize).is_some_and(|taken| !std::mem::replace(taken, true));
    for StoredSite { members, surfaces } in stored {
        let is_sound = match &members {
            Some(members) => !members.is_empty() && members.iter().all(&mut is_free),
            None => (0..points.len() as u32).all(|point| is_free(&point)),
        };
        require(is_sound, "a site")?;
        let part = match members {
            Some(members) => Part::in_order(points, members, &Monitor::silent())?,
            None => Part::whole(points),
        };
        sites.push(surfaces.restore(part, ClutterShape::Local, summary, settings)?);
    }
    let mut clusters: Vec<u32> = sites.iter().flat_map(|site| site.clusters.iter().copied()).collect();
    clusters.sort_unstable();
    require(clusters.into_iter().eq(0..summary.clusters as u32), "the sites of the clusters")?;
    Ok(Description::of_sites(points, sites))
}
