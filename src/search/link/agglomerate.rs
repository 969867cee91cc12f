//! From charts to clusters: those that continue each other are one.
//!
//! A given number of clusters, a limit on it or a least size is met by the same joins, carried on
//! at the least price or stopped early.

use super::blobs::chart_waist;
use super::seam::{Seam, combined};
use crate::base::error::Result;
use crate::base::sample::NEGLIGIBLE;
use crate::data::labels::renumber;
use crate::data::points::Points;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::{Chart, SLIGHT, Scratch};
use crate::search::charts::energy;
use crate::search::charts::matching::Matching;
use crate::search::prepare::level::Level;
use crate::stages::neighbors::Index;

/// A seam of this strength joins two groups, and one of twice as much is beyond doubt.
const JOINED: f64 = 0.3;
/// A weaker seam says nothing of whether two groups belong together.
pub(crate) const FAINT: f64 = 0.01;
/// A border settles where chance left the fewest points: by this share, on a seam of one link.
/// Without it, sparse rings and moons fall apart.
const CHANCE_NARROWING: f64 = 0.3;
/// A seam between thin sheets is held against only this share of the waist. Their necks show better in the
/// spectrum. With no share at all, a few stray links join two surfaces.
const THIN_WAIST: f64 = 0.2;
/// In a scan, a seam's links count up to this many times the wider waist. Two parts of the ground that run into each
/// other along a whole street are one, however many kerbs also lie between them. Outside scans there is no such
/// limit, since it would join the faces of a machine part.
const LONGEST_SEAM: f64 = 4.0;
/// A join waits in proportion to the smaller group's size and to how far its strength falls short of this.
/// So the faces of a part are whole before a doubtful seam between them is judged.
const BEYOND_SURE: f64 = 1.01;
/// A group is tried with this many of the nearest, whether they touch it or not.
const DISTANT_NEIGHBORS: usize = 8;

/// Two groups that could be joined. The cheapest go first.
struct Offer {
    price: f64,
    pair: [u32; 2],
}

/// Some charts that are joined.
#[derive(Clone)]
struct Group {
    charts: Vec<u32>,
    size: usize,
    /// Its widest cross-section, in links.
    waist: f64,
    /// The log radius of the neighbourhoods in its densest chart.
    ln_radius: f64,
}

pub(crate) struct Joined {
    pub cluster_of_chart: Vec<u32>,
    pub clusters: usize,
    /// The number that the seams alone show.
    pub unforced: usize,
    /// The number with only the seams that are beyond doubt joined.
    pub most_unforced: usize,
    /// The share of the points whose cluster turns on a seam that might as well have gone the other way.
    pub undecided: f64,
}

struct Joiner<'a> {
    level: &'a Level<'a>,
    atlas: &'a Atlas,
    groups: Vec<Group>,
    seams: Vec<Seam>,
}

/// `least_size` is in points of the level.
pub(crate) fn join(level: &Level, atlas: &Atlas, seams: &[Seam], least_size: usize) -> Result<Joined> {
    let group = |label: usize, (): &mut ()| {
        let (members, size) = (&atlas.members[label], atlas.charts[label].size);
        let ln_radius = members.iter().map(|&point| level.ln_spacing(point)).sum::<f64>() / size as f64;
        Group { charts: vec![label as u32], size, waist: chart_waist(level, atlas, label), ln_radius }
    };
    let groups = level.map(atlas.charts.len(), group)?;
    let seams = seams.iter().map(|seam| Seam { facing: Vec::new(), ..seam.clone() }).collect();
    let mut joiner = Joiner { level, atlas, groups, seams };
    let given = level.settings.clusters;
    joiner.join_seams(2.0 * JOINED, given.unwrap_or(1))?;
    let mut unforced = Joiner { groups: joiner.groups.clone(), seams: joiner.seams.clone(), ..joiner };
    unforced.join_seams(2.0 * JOINED, 1)?;
    let most_unforced = unforced.groups.len();
    let close = unforced.seams.iter().filter(|seam| unforced.strength(seam) > 0.5 * JOINED);
    let at_stake: usize = close.map(|seam| unforced.smaller(seam.pair)).sum();
    let undecided = if given.is_some() { 0.0 } else { (at_stake as f64 / level.len() as f64).min(1.0) };
    unforced.join_seams(JOINED, 1)?;
    let count = unforced.groups.len();
    if given.is_none_or(|given| given == count) {
        joiner = unforced;
    }
    while joiner.groups.iter().any(|group| group.size < least_size) && joiner.join_cheapest(1, least_size)? {}
    while joiner.join_cheapest(given.unwrap_or(level.settings.max_clusters()), usize::MAX)? {}

    let mut cluster_of_chart = vec![0; atlas.charts.len()];
    for (cluster, group) in (0..).zip(&joiner.groups) {
        group.charts.iter().for_each(|&chart| cluster_of_chart[chart as usize] = cluster);
    }
    Ok(Joined { cluster_of_chart, clusters: joiner.groups.len(), unforced: count, most_unforced, undecided })
}

impl Joiner<'_> {
    /// From 0 to 1: the smooth share of a seam, less where it is a neck, or a valley between blobs.
    fn strength(&self, seam: &Seam) -> f64 {
        let [a, b] = seam.pair.map(|group| &self.groups[group as usize]);
        let links = seam.links.max(NEGLIGIBLE);
        let doubt = CHANCE_NARROWING / links.max(1.0).sqrt();
        let depth = self.level.growth * (seam.ln_saddle - a.ln_radius.max(b.ln_radius)) * seam.thick / links;
        // Cells even out the density, so at a resolution rough things part only where they hardly touch, as sheets do.
        let (depth, thick_share) = if self.level.is_coarse() { (0.0, 0.0) } else { (depth, seam.thick / links) };
        let waist = a.waist.min(b.waist) * thick_share.max(THIN_WAIST);
        let width = (links * (1.0 + doubt) / waist.max(NEGLIGIBLE)).min(1.0);
        let longest = if self.level.is_coarse() { LONGEST_SEAM * a.waist.max(b.waist) } else { links };
        let smooth = seam.smooth / links.min(longest).max(seam.smooth).max(NEGLIGIBLE);
        seam.bond.max(smooth.powi(2) * width * (-2.0 * (depth - 0.5 * doubt).max(0.0)).exp())
    }

    fn smaller(&self, pair: [u32; 2]) -> usize {
        self.groups[pair[0] as usize].size.min(self.groups[pair[1] as usize].size)
    }

    /// Joins across the seams of at least this strength, down to `least` groups. Small groups go
    /// first, so that none is left as a bridge between two large ones.
    fn join_seams(&mut self, strength: f64, least: usize) -> Result<()> {
        loop {
            self.level.monitor.check()?;
            let rated =
                self.seams.iter().map(|seam| (self.strength(seam), seam.pair)).filter(|rated| rated.0 >= strength);
            let offers = rated
                .map(|(strength, pair)| Offer { price: self.smaller(pair) as f64 * (BEYOND_SURE - strength), pair })
                .collect();
            if !self.take(offers, least) {
                return Ok(());
            }
        }
    }

    /// Joins some of the groups under `size` to whichever it costs least, down to `least` groups.
    fn join_cheapest(&mut self, least: usize, size: usize) -> Result<bool> {
        let (level, len) = (self.level, self.groups.len());
        if len <= least {
            return Ok(false);
        }
        // As one blob, a group shows whether far parts lie in one flat.
        let blobs = level.map(len, |group, scratch| {
            let all: Vec<u32> = self.groups[group]
                .charts
                .iter()
                .flat_map(|&chart| &self.atlas.members[chart as usize])
                .copied()
                .collect();
            (Chart::fit(level, &[&all], &[], scratch), all)
        })?;
        let centres =
            Points::from_coords(blobs.iter().flat_map(|blob| blob.0.centre.clone()).collect(), level.columns());
        let nearest = Index::build(&centres, None, &level.monitor.nested())?
            .all_nearest(DISTANT_NEIGHBORS, &level.monitor.nested())?;
        let apart =
            (0..len).flat_map(|a| nearest.of(a).iter().map(move |&b| Seam { pair: [a as u32, b], ..Seam::default() }));
        let mut seams = combined(self.seams.iter().cloned().chain(apart).collect());
        seams.retain(|seam| self.smaller(seam.pair) < size);
        let price = |place: usize, scratch: &mut Scratch| {
            let (seam, strength) = (&seams[place], self.strength(&seams[place]));
            let [a, b] = seam.pair.map(|group| &blobs[group as usize]);
            let smaller = self.smaller(seam.pair) as f64;
            let mut price = smaller * (2.0 * JOINED / strength.max(FAINT)).ln();
            if strength < FAINT {
                let whole = Chart::fit(level, &[&a.1, &b.1], &[], scratch);
                price += (-energy::of_merging([&a.0, &b.0], &whole, seam.links)).max(0.0) * 0.5;
            }
            Offer { price, pair: seam.pair }
        };
        let offers = level.map(seams.len(), price)?;
        // Few at a time, since each join changes the prices around it.
        Ok(self.take(offers, len - (len - least).div_ceil(2)))
    }

    /// Takes the cheapest offers that no cheaper one has touched, and says whether there were any.
    fn take(&mut self, mut offers: Vec<Offer>, least: usize) -> bool {
        offers.sort_by(|a, b| a.price.total_cmp(&b.price));
        let len = self.groups.len();
        // Near the end of a given count, the order of the joins decides which are left out.
        let mut spare = len.saturating_sub(least).div_ceil(if least > 1 { 2 } else { 1 });
        let mut matching = Matching::new(self.groups.iter().map(|group| group.size).collect());
        let mut offered = vec![false; len];
        for Offer { pair, .. } in offers {
            let [a, b] = pair.map(|group| group as usize);
            let (large, small) = if self.groups[a].size < self.groups[b].size { (b, a) } else { (a, b) };
            // A group that settled for its second choice would bridge two faces that the first keeps apart.
            let is_slight = SLIGHT * (matching.gained[large] + self.groups[small].size) < self.groups[large].size;
            if spare > 0 && !offered[small] && (!offered[large] || is_slight) && matching.take(pair).is_some() {
                spare -= 1;
            }
            (offered[large], offered[small]) = (true, true);
        }
        let mut into = matching.into;
        let count = renumber(&mut into);
        let mut groups = vec![Group { charts: Vec::new(), size: 0, waist: 0.0, ln_radius: f64::MAX }; count];
        for (old, &new) in self.groups.drain(..).zip(&into) {
            let group = &mut groups[new as usize];
            group.charts.extend(old.charts);
            (group.size, group.waist, group.ln_radius) =
                (group.size + old.size, group.waist.max(old.waist), group.ln_radius.min(old.ln_radius));
        }
        self.groups = groups;
        self.seams.iter_mut().for_each(|seam| seam.pair = seam.pair.map(|group| into[group as usize]));
        self.seams.retain(|seam| seam.pair[0] != seam.pair[1]);
        self.seams = combined(std::mem::take(&mut self.seams));
        count < len
    }
}
