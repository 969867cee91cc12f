//! The one way in which a point gets its label from labelled points, the *hosts*, and the surfaces that they lie on.
//!
//! The nearest hosts vote, the nearer with more weight. A host on a thin surface multiplies its vote by how much
//! likelier that surface makes the point than an even spread would. So a point follows the surface that it lies on,
//! which need not be that of the nearest host. This labels the points that the search left out, and new ones.

mod labeller;
mod primitives;

pub(crate) use labeller::{Labeller, ON_HOST};
pub(crate) use primitives::OnPrimitives;

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::base::sample::{TINY_LENGTH, spread};
use crate::data::labels::OUTLIER;
use crate::data::points::{Points, squared_distance};
use crate::geometry::space::Space;
use crate::geometry::surfaces::{Student, ln_ball};
use crate::search::charts::atlas::Atlas;
use crate::search::prepare::level::vote;
use crate::stages::neighbors::Index;
use crate::stages::settings::Settings;

/// The hosts that vote: on a surface, the ring around a place and the next few.
pub(crate) const VOTERS: usize = 12;
/// From far off, so many hosts stand for all.
pub(crate) const FAR_HOSTS: usize = 4096;
/// No surface multiplies a vote by more nats than these, or fewer than their negative, so that sums stay finite.
const MOST_GAIN: f64 = 300.0;

/// The surfaces that hosts lie on.
pub(crate) trait Carriers: Sync {
    /// The number of a host's surface.
    fn of(&self, host: u32) -> u32;

    /// The log of how much likelier a surface makes a place than an even spread within this `radius` does.
    fn ln_gain(&self, surface: u32, at: &[f64], radius: f64) -> f64;
}

/// Charts as the hosts' surfaces. A blob or a loose point says no more than its vote.
pub(crate) struct OnCharts<'a> {
    pub atlas: &'a Atlas,
    /// For each dimension of a sheet, the distribution of a point's distance from it.
    pub across: &'a [Student],
}

impl Carriers for OnCharts<'_> {
    fn of(&self, host: u32) -> u32 {
        self.atlas.chart_of[host as usize]
    }

    fn ln_gain(&self, surface: u32, at: &[f64], radius: f64) -> f64 {
        let Some(sheet) = self.atlas.charts.get(surface as usize).filter(|chart| chart.dim() > 0) else { return 0.0 };
        let across = self.across[sheet.dim()].ln_density(sheet.misfit(at), sheet.noise.ln_determinant);
        across + ln_ball(at.len(), radius) - ln_ball(sheet.dim(), radius)
    }
}

pub(crate) struct Hosts<'a> {
    pub points: &'a Points,
    /// Clutter, whose label is `OUTLIER`, votes as a cluster does.
    pub labels: &'a [u32],
    pub carriers: &'a dyn Carriers,
}

/// The votes for one label.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub label: u32,
    pub weight: f64,
    /// The host with the greatest of them, and that vote.
    pub host: u32,
    greatest: f64,
}

/// The claims on one place. It is also scratch space, reused from place to place.
#[derive(Default)]
pub(crate) struct Claims {
    pub all: Vec<Claim>,
    /// Each surface's factor, once it is known.
    gains: Vec<(u32, f64)>,
}

impl Claims {
    pub(crate) fn best(&self) -> Option<Claim> {
        // Of equals, the nearest.
        self.all.iter().rev().copied().max_by(|a, b| a.weight.total_cmp(&b.weight))
    }
}

impl Hosts<'_> {
    /// Counts the votes on a place of the hosts `near` it, nearest first.
    pub(crate) fn weigh<'c>(&self, at: &[f64], near: &[u32], claims: &'c mut Claims) -> &'c mut Claims {
        let Claims { all, gains } = claims;
        all.clear();
        gains.clear();
        let radius = near.last().map_or(0.0, |&last| squared_distance(at, self.points.row(last as usize)).sqrt());
        // Each vote is the same share of the last, which spares an exponential for each host.
        let (mut by_rank, decay) = (1.0, vote(1, near.len().max(VOTERS)));
        for &host in near {
            let (label, surface) = (self.labels[host as usize], self.carriers.of(host));
            let gain = gains.iter().find(|known| known.0 == surface).map(|known| known.1).unwrap_or_else(|| {
                let ln_gain = self.carriers.ln_gain(surface, at, radius.max(TINY_LENGTH));
                // A place at overflowing distance is on no surface.
                gains.push((
                    surface,
                    if ln_gain.is_nan() { -MOST_GAIN } else { ln_gain.clamp(-MOST_GAIN, MOST_GAIN) }.exp(),
                ));
                gains[gains.len() - 1].1
            });
            let weight = by_rank * gain;
            by_rank *= decay;
            match all.iter_mut().find(|claim| claim.label == label) {
                Some(claim) if weight > claim.greatest => {
                    *claim = Claim { label, weight: claim.weight + weight, host, greatest: weight };
                }
                Some(claim) => claim.weight += weight,
                None => all.push(Claim { label, weight, host, greatest: weight }),
            }
        }
        claims
    }

    /// For each host, the one whose label it should have: itself, unless it has none. `space` indexes the hosts, of
    /// which one must have a label.
    pub(crate) fn of_open_points(&self, space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Vec<u32>> {
        let mut hosts: Vec<u32> = (0..self.labels.len() as u32).collect();
        let (open, known): (Vec<u32>, Vec<u32>) =
            hosts.iter().partition(|&&host| self.labels[host as usize] == OUTLIER);
        if open.is_empty() {
            return Ok(hosts);
        }
        let known = self.within_sight(space, &open, known, monitor)?;
        let index =
            Index::build(&space.searched().subset(&known), settings.stages.search.as_deref(), &monitor.nested())?;
        let found = parallel::try_places_with(open.len(), <(Vec<u32>, Claims)>::default, |place, (near, claims)| {
            let point = open[place] as usize;
            monitor.check()?;
            index.nearest(space.searched().row(point), VOTERS, near)?;
            near.iter_mut().for_each(|host| *host = known[*host as usize]);
            Ok(self.weigh(self.points.row(point), near, claims).best().map_or(known[0], |claim| claim.host))
        })?;
        open.iter().zip(found).for_each(|(&point, host)| hosts[point as usize] = host);
        Ok(hosts)
    }

    /// Those of the `known` hosts that are beside an `open` point, and a sample of the others, ascending. An index of
    /// them all would be the peak of a fit's memory.
    fn within_sight(&self, space: &Space, open: &[u32], mut known: Vec<u32>, monitor: &Monitor) -> Result<Vec<u32>> {
        let (mut is_seen, mut buffer) = (vec![false; self.labels.len()], Vec::new());
        spread(known.len(), FAR_HOSTS).for_each(|place| is_seen[known[place] as usize] = true);
        for &point in open {
            monitor.check()?;
            // Twice the voters, since some of them are open too.
            let near = space.near(point as usize, 2 * VOTERS, &mut buffer)?;
            near.iter().for_each(|&other| is_seen[other as usize] = true);
        }
        known.retain(|&host| is_seen[host as usize]);
        Ok(known)
    }
}
