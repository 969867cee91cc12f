//! Groups of points that lie far apart beside their own extent.
//!
//! Each such group is a *site*, and is searched as if it were the whole input: it has its own scale, principal axes,
//! floor under the noise and clutter. Far rows that are too few for that are *strays*, and decide nothing.

use petgraph::unionfind::UnionFind;

use super::piles::piles;
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::progress::Monitor;
use crate::base::sample::{TINY_LENGTH, spread};
use crate::data::points::{Ball, Part, Points, squared_distance};
use crate::stages::neighbors::{Index, NeighborSearch};
use crate::stages::settings::Settings;

/// A group is apart when nothing else is within this many of its radii from its centre: the gap is as wide as itself.
/// A ball is off centre while it grows, so a gap of under twice that may still be crossed.
const REACH: f64 = 3.0;
/// Fewer rows show no shape.
const FEWEST_ROWS: usize = 8;
/// A site holds at least one in so many of the points that are left. Many small groups are a pattern, and one site.
const SITE_SHARE: usize = 8;
/// At most one point in so many is a stray.
const STRAY_SHARE: usize = 10;
/// More points than a neighbourhood may draw a shape around a site, so they are no strays.
const MOST_SCATTERED: usize = 32;
/// Points among which a site's seed is sought.
const SAMPLE: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct Sites {
    /// The points of each site, the largest first. There is at least one.
    pub members: Vec<Vec<u32>>,
    /// In groups that stay together.
    pub strays: Vec<Vec<u32>>,
}

/// Groups of points, and the points in none.
type Grouping = (Vec<Vec<u32>>, Vec<u32>);

struct GrowingSite {
    members: Vec<u32>,
    ball: Ball,
}

impl Sites {
    /// `None` if all points are one site. That takes one pass over them.
    pub(crate) fn find(points: &Points, settings: &Settings) -> Result<Option<Self>> {
        // Self-expression sees directions, not distances.
        if settings.method == Method::SelfExpression {
            return Ok(None);
        }
        let mut groups = groups_apart(points)
            .map(|(groups, scattered)| (groups.into_iter().map(|group| group.members).collect(), scattered));
        if let Some(search) = settings.stages.own_search() {
            groups = groups.map(|groups| joined_by(search, points, groups)).transpose()?;
        }
        Ok(Self::with_piles(points, groups, settings))
    }

    fn with_piles(points: &Points, groups: Option<Grouping>, settings: &Settings) -> Option<Self> {
        // Equal rows are a cluster of their own, unless they may be outliers or each cluster must be a primitive.
        let are_piles_clusters = settings.outliers.is_none() && settings.primitives.is_empty();
        let mut piles = piles(points);
        if are_piles_clusters && settings.clusters.unwrap_or(settings.max_clusters()) <= piles.len() {
            piles.clear();
        }
        let (mut members, mut scattered): (Vec<Vec<u32>>, _) = match groups {
            Some(groups) => groups,
            None if piles.is_empty() => return None,
            None => (vec![(0..points.len() as u32).collect()], Vec::new()),
        };
        // A pile is no surface and joins none, wherever it lies.
        members.iter_mut().chain([&mut scattered]).for_each(|group| group.retain(|point| !piles.contains(point)));
        members.retain(|site| !site.is_empty());
        let mut strays = Vec::new();
        for point in scattered.into_iter().chain(piles) {
            let is_cluster = are_piles_clusters && points.repeats()[point as usize] as usize >= FEWEST_ROWS;
            if is_cluster { &mut members } else { &mut strays }.push(vec![point]);
        }
        members.sort_by_key(|site| std::cmp::Reverse(site.len()));
        // A primitive may reach from one site into another.
        if !settings.primitives.is_empty() {
            members = vec![members.concat()];
        }
        Some(Self { members, strays })
            .filter(|sites| sites.members[0].len() < points.len())
            .filter(|sites| sites.are_few(sites.stray_points()))
    }

    /// The sites that can stand alone under the settings, each in a frame of its own, and the strays.
    pub(crate) fn into_parts(
        self,
        points: &Points,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<(Vec<Part>, Vec<Vec<u32>>)> {
        let parts =
            self.members.iter().map(|members| Part::new(points, members, monitor)).collect::<Result<Vec<Part>>>()?;
        let is_refused = |part: &Part| {
            let settings = Self::settings_of(part, parts.len(), settings);
            settings.check_against(&part.points).and_then(|()| settings.check_bottom_up(part.points.len())).is_err()
        };
        let is_dropped: Vec<bool> = parts.iter().map(is_refused).collect();
        if !is_dropped.contains(&true) {
            return Ok((parts, self.strays));
        }
        match self.without(&is_dropped) {
            Some(sites) => sites.into_parts(points, settings, monitor),
            None => Ok((vec![Part::whole(points)], Vec::new())),
        }
    }

    /// The settings of one among so many `sites`. The number of clusters is that of them all.
    pub(crate) fn settings_of(part: &Part, sites: usize, settings: &Settings) -> Settings {
        match sites {
            1 => settings.clone(),
            // A pile of equal rows is one cluster, whatever was said of the surfaces.
            _ if part.points.len() == 1 => Settings { outliers: settings.outliers, ..Settings::default() },
            _ => Settings { clusters: None, max_clusters: None, ..settings.clone() },
        }
    }

    /// The sites without those that cannot stand alone, of which there must be one. They become strays if they are
    /// few, and otherwise all sites become one. `None` if that is all the points.
    pub(crate) fn without(mut self, is_dropped: &[bool]) -> Option<Self> {
        let dropped = self.members.iter().zip(is_dropped).filter(|(_, is_dropped)| **is_dropped);
        if self.are_few(self.stray_points() + dropped.map(|(site, _)| site.len()).sum::<usize>()) {
            for (site, &is_dropped) in std::mem::take(&mut self.members).into_iter().zip(is_dropped) {
                if is_dropped { &mut self.strays } else { &mut self.members }.push(site);
            }
            return Some(self);
        }
        let is_news = self.members.len() > 1 && !self.strays.is_empty();
        is_news.then(|| Self { members: vec![self.members.concat()], strays: self.strays })
    }

    fn stray_points(&self) -> usize {
        self.strays.iter().map(Vec::len).sum()
    }

    fn are_few(&self, count: usize) -> bool {
        STRAY_SHARE * count <= self.stray_points() + self.members.iter().map(Vec::len).sum::<usize>()
    }
}

/// The same groups and scattered points, joined wherever the user's search has two points as each other's neighbours.
fn joined_by(search: &dyn NeighborSearch, points: &Points, (groups, scattered): Grouping) -> Result<Grouping> {
    let monitor = &Monitor::silent();
    let table = Index::build(points, Some(search), monitor)?.all_nearest(FEWEST_ROWS - 1, monitor)?;
    let mut sets = UnionFind::<u32>::new(points.len());
    groups.iter().for_each(|group| group.iter().for_each(|&point| _ = sets.union(group[0], point)));
    for point in 0..points.len() as u32 {
        let mutual = table.of(point as usize).iter().filter(|&&other| table.of(other as usize).contains(&point));
        mutual.for_each(|&other| _ = sets.union(point, other));
    }
    let mut roots: Vec<u32> = groups.iter().map(|group| sets.find_mut(group[0])).collect();
    roots.sort_unstable();
    roots.dedup();
    let mut joined = (vec![Vec::new(); roots.len()], Vec::new());
    for point in groups.into_iter().flatten().chain(scattered) {
        roots.binary_search(&sets.find_mut(point)).map_or(&mut joined.1, |group| &mut joined.0[group]).push(point);
    }
    Ok(joined)
}

/// The groups that are apart from each other, and the points in none. `None` if one group has all.
fn groups_apart(points: &Points) -> Option<(Vec<GrowingSite>, Vec<u32>)> {
    let mut rest: Vec<u32> = (0..points.len() as u32).collect();
    let (mut groups, mut scattered) = (Vec::<GrowingSite>::new(), Vec::new());
    while rest.len() >= FEWEST_ROWS {
        let mut group = GrowingSite { members: Vec::new(), ball: seed(points, &rest) };
        loop {
            while group.take_from(points, &mut rest) {
                if group.members.len() == points.len() {
                    return None;
                }
                group.ball = Ball::around(points, &group.members);
            }
            // An earlier group was apart beside its own extent, but may not be beside this one's.
            let is_reached = |earlier: &GrowingSite| earlier.ball.distance(&group.ball.centre) <= group.reach();
            let Some(reached) = groups.iter().position(is_reached) else {
                groups.push(group);
                break;
            };
            if group.members.len() <= MOST_SCATTERED.min(groups[reached].members.len() / STRAY_SHARE) {
                scattered.extend(group.members);
                break;
            }
            group.members.extend(groups.remove(reached).members);
            group.ball = Ball::around(points, &group.members);
            rest.append(&mut scattered);
        }
    }
    scattered.extend(rest);
    (groups.len() > 1 || !groups.is_empty() && !scattered.is_empty()).then_some((groups, scattered))
}

/// A ball from which a site grows: the tightest that holds a site's share of a sample, grown within that sample.
fn seed(points: &Points, rest: &[u32]) -> Ball {
    let mut sample: Vec<u32> = spread(rest.len(), SAMPLE).map(|place| rest[place]).collect();
    let held = (sample.len() / SITE_SHARE).max((FEWEST_ROWS * sample.len()).div_ceil(rest.len()));
    let about = |&centre: &u32| {
        let centre = points.row(centre as usize);
        let mut squares: Vec<f64> =
            sample.iter().map(|&other| squared_distance(centre, points.row(other as usize))).collect();
        Ball { centre: centre.to_vec(), radius: squares.select_nth_unstable_by(held - 1, f64::total_cmp).1.sqrt() }
    };
    let ball = sample.iter().map(about).min_by(|a, b| a.radius.total_cmp(&b.radius)).expect("points are left");
    let mut group = GrowingSite { members: Vec::new(), ball };
    while group.take_from(points, &mut sample) {
        group.ball = Ball::around(points, &group.members);
    }
    group.ball
}

impl GrowingSite {
    /// Beside the largest number, the squares of all other distances vanish.
    fn reach(&self) -> f64 {
        REACH * self.ball.radius.max(TINY_LENGTH)
    }

    /// Takes those of the `others` that are within reach, and says whether there were any.
    fn take_from(&mut self, points: &Points, others: &mut Vec<u32>) -> bool {
        let (before, reach) = (self.members.len(), self.reach());
        let is_near =
            |point: &mut u32| squared_distance(points.row(*point as usize), &self.ball.centre) <= reach * reach;
        self.members.extend(others.extract_if(.., is_near));
        self.members.len() > before
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    fn ring(count: usize, radius: f64, x: f64) -> Vec<f64> {
        let angles = (0..count).map(|point| TAU * point as f64 / count as f64);
        angles.flat_map(|angle| [x + radius * angle.cos(), radius * angle.sin()]).collect()
    }

    /// The size of each site, and the number of strays.
    fn sizes(rings: &[Vec<f64>]) -> Option<(Vec<usize>, usize)> {
        let sites = Sites::find(&Points::from_coords(rings.concat(), 2), &Settings::default()).unwrap()?;
        Some((sites.members.iter().map(Vec::len).collect(), sites.stray_points()))
    }

    #[test]
    fn groups_are_sites_when_the_gap_is_twice_as_wide_as_the_wider() {
        assert_eq!(sizes(&[ring(300, 1.0, 0.0), ring(200, 1.0, 3.5)]), None);
        assert_eq!(sizes(&[ring(300, 1.0, 0.0), ring(200, 1.0, 6.0)]), Some((vec![300, 200], 0)));
        assert_eq!(sizes(&[ring(300, 0.01, 0.0), ring(200, 1.0, 2.5)]), None);
    }

    #[test]
    fn a_wide_ring_around_a_site_is_part_of_it_unless_it_has_few_points() {
        assert_eq!(sizes(&[ring(5000, 1.0, 0.0), ring(100, 50.0, 0.0)]), None);
        assert_eq!(sizes(&[ring(5000, 1.0, 0.0), ring(20, 50.0, 0.0)]), Some((vec![5000], 20)));
    }

    #[test]
    fn a_row_at_any_distance_hides_no_other_site() {
        let rings = [ring(9000, 1.0, 0.0), ring(12, 0.1, 20.0), vec![-3.4e38; 2], vec![0.0, 9.0]];
        assert_eq!(sizes(&rings), Some((vec![9000, 12], 2)));
    }

    #[test]
    fn many_small_groups_are_one_site() {
        assert_eq!(sizes(&(0..40).map(|place| ring(30, 0.01, f64::from(place))).collect::<Vec<_>>()), None);
    }
}
