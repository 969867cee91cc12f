//! From pieces to one tree.
//!
//! Groups of pieces are merged two at a time, the cheapest first. A merge costs each point of the smaller group some
//! nats, more the weaker their seam. So small groups go first, and none is left as a bridge between two large ones.
//! Below the cut, only seams whose evidence says "one thing" are taken. Above it any may be.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::moments::Moments;
use super::seam::{Contact, Seam};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::data::hierarchy::Merge;
use crate::data::points::Points;
use crate::stages::neighbors::Index;

/// Above the cut, a group is tried with this many of the nearest, whether they touch it or not.
const DISTANT_NEIGHBORS: usize = 8;

/// Some pieces that are joined.
#[derive(Default)]
pub(crate) struct Group {
    pub members: Vec<u32>,
    /// The size of its largest piece.
    pub largest: usize,
    /// That of its last merge on this side of the cut, which no later one may undercut.
    price: f64,
    /// Known above the cut.
    moments: Moments,
    /// By the other group.
    seams: BTreeMap<u32, Seam>,
}

impl Group {
    /// The links of each of its seams.
    pub(super) fn links(&self) -> impl Iterator<Item = f64> {
        self.seams.values().map(|seam| seam.contact.links)
    }

    /// How far it is from another, in their own widths. Below the cut that does not count.
    pub(super) fn remoteness(&self, other: &Self) -> f64 {
        self.moments.remoteness(&other.moments)
    }

    /// How ill it suits a larger group in place and shape, as a log of nats. Below the cut that does not count.
    pub(super) fn mismatch(&self, larger: &Self) -> f64 {
        if self.moments.mean.is_empty() {
            return 0.0;
        }
        (self.moments.loss(&larger.moments) / self.members.len() as f64).ln_1p()
    }
}

/// What a seam between two groups says.
#[derive(Clone, Copy)]
pub(crate) struct Judgement {
    /// The log odds that they are one thing.
    pub evidence: f64,
    /// What joining them costs each point of the smaller.
    pub nats: f64,
}

/// Judges the contact between two groups, the smaller first.
pub(crate) type Judge<'a> = &'a (dyn Fn(&Contact, [&Group; 2]) -> Judgement + Sync);

/// A merge of two groups, as they were when they had so many members together.
struct Offer {
    merge: Merge,
    members: usize,
}

struct Agglomerator<'a> {
    points: &'a Points,
    judge: Judge<'a>,
    cluster_of: Option<&'a [u32]>,
    monitor: &'a Monitor,
    /// By one of their pieces. The others' are empty, and `into` leads from them to this one.
    groups: Vec<Group>,
    into: Vec<u32>,
    merges: Vec<Merge>,
    is_above: bool,
}

/// The merges that make one group of all the `pieces`, none of which is empty. Given `cluster_of` each piece, the cut
/// lies there, whatever the seams say.
pub(crate) fn agglomerate(
    points: &Points,
    pieces: Vec<Vec<u32>>,
    seams: &[Seam],
    judge: Judge,
    cluster_of: Option<&[u32]>,
    monitor: &Monitor,
) -> Result<Vec<Merge>> {
    let into = (0..pieces.len() as u32).collect();
    let groups =
        pieces.into_iter().map(|members| Group { largest: members.len(), members, ..Group::default() }).collect();
    let mut tree =
        Agglomerator { points, judge, cluster_of, monitor, groups, into, merges: Vec::new(), is_above: false };
    seams.iter().for_each(|seam| tree.connect(*seam));
    while tree.take_offers()? {}
    if let Some(cluster_of) = cluster_of {
        tree.connect_parts(cluster_of);
        while tree.take_offers()? {}
    }

    tree.is_above = true;
    let moments =
        parallel::map(tree.live(), |group| (group, Moments::of(points, &tree.groups[group as usize].members)));
    for (group, moments) in moments {
        let group = &mut tree.groups[group as usize];
        (group.moments, group.price) = (moments, 0.0);
    }
    while tree.merges.len() + 1 < tree.groups.len() {
        tree.connect_nearest()?;
        tree.take_offers()?;
    }
    Ok(tree.merges)
}

impl Agglomerator<'_> {
    fn live(&self) -> Vec<u32> {
        (0..).zip(&self.into).filter(|(piece, into)| piece == *into).map(|(piece, _)| piece).collect()
    }

    fn group_of(&self, mut piece: u32) -> u32 {
        // The smaller group always moves, so the way is short.
        while self.into[piece as usize] != piece {
            piece = self.into[piece as usize];
        }
        piece
    }

    /// Adds a seam to that between the groups of its pieces.
    fn connect(&mut self, seam: Seam) {
        let [a, b] = seam.pair.map(|piece| self.group_of(piece));
        for (own, other) in [(a, b), (b, a)].into_iter().filter(|_| a != b) {
            self.groups[own as usize].seams.entry(other).and_modify(|sum| sum.add(&seam)).or_insert(seam);
        }
    }

    /// Lets the parts of a given cluster meet, though they do not touch: each with the largest.
    fn connect_parts(&mut self, cluster_of: &[u32]) {
        let mut parts = self.live();
        parts.sort_by_key(|&part| (cluster_of[part as usize], Reverse(self.groups[part as usize].members.len())));
        for parts in parts.chunk_by(|&a, &b| cluster_of[a as usize] == cluster_of[b as usize]) {
            parts[1..].iter().for_each(|&part| self.connect(Seam::apart([parts[0], part])));
        }
    }

    fn connect_nearest(&mut self) -> Result<()> {
        let (live, quiet) = (self.live(), &self.monitor.nested());
        let centres = live.iter().flat_map(|&group| self.groups[group as usize].moments.mean.iter().copied());
        let centres = Points::from_coords(centres.collect(), self.points.columns());
        let nearest = Index::build(&centres, None, quiet)?.all_nearest(DISTANT_NEIGHBORS, quiet)?;
        for (place, &group) in live.iter().enumerate() {
            nearest.of(place).iter().for_each(|&other| self.connect(Seam::apart([group, live[other as usize]])));
        }
        Ok(())
    }

    /// The merge of two groups, unless it belongs above the cut and that has not been reached.
    fn offer(&self, pair: [u32; 2]) -> Option<Offer> {
        let is_one = self.cluster_of.map(|cluster_of| cluster_of[pair[0] as usize] == cluster_of[pair[1] as usize]);
        if !self.is_above && is_one == Some(false) {
            return None;
        }
        let mut groups = pair.map(|group| &self.groups[group as usize]);
        let seam = groups[0].seams[&pair[1]];
        groups.sort_by_key(|group| group.members.len());
        let [smaller, larger] = groups.map(|group| group.members.len());
        let Judgement { evidence, nats } = (self.judge)(&seam.contact, groups);
        let merge = Merge { leaves: seam.pair, is_above: self.is_above, price: smaller as f64 * nats, evidence };
        (self.is_above || is_one.unwrap_or(evidence >= 0.0)).then_some(Offer { merge, members: smaller + larger })
    }

    /// Offers every seam, and takes the cheapest until none is left. Says whether it took any.
    fn take_offers(&mut self) -> Result<bool> {
        let later =
            |group: u32| self.groups[group as usize].seams.range(group..).map(move |(&other, _)| [group, other]);
        let pairs: Vec<[u32; 2]> = self.live().into_iter().flat_map(later).collect();
        let offers =
            parallel::try_places(pairs.len(), |place| self.monitor.check().map(|()| self.offer(pairs[place])))?;
        let mut offers: Vec<Offer> = offers.into_iter().flatten().collect();
        // Prices are not negative, and sort as their bits do.
        let key = |place: usize, offer: &Offer| Reverse((offer.merge.price.to_bits(), place));
        let mut cheapest: BinaryHeap<_> = offers.iter().enumerate().map(|(place, offer)| key(place, offer)).collect();
        let (before, mut judged_at) = (self.merges.len(), BTreeMap::new());
        while let Some(Reverse((_, place))) = cheapest.pop() {
            let Offer { merge, members } = offers[place];
            let mut pair = merge.leaves.map(|piece| self.group_of(piece));
            pair.sort_unstable();
            let now: usize = pair.iter().map(|&group| self.groups[group as usize].members.len()).sum();
            if pair[0] == pair[1] {
                continue;
            } else if now == members {
                self.take(pair, merge);
            } else if judged_at.insert(pair, now) != Some(now) {
                // A group has grown since, which seldom makes a merge cheaper. So it is judged again only now.
                self.monitor.check()?;
                if let Some(offer) = self.offer(pair) {
                    cheapest.push(key(place, &offer));
                    offers[place] = offer;
                }
            }
        }
        Ok(self.merges.len() > before)
    }

    fn take(&mut self, mut pair: [u32; 2], merge: Merge) {
        pair.sort_by_key(|&group| self.groups[group as usize].members.len());
        let [gone, kept] = pair;
        let small = std::mem::take(&mut self.groups[gone as usize]);
        self.into[gone as usize] = kept;
        for (other, seam) in small.seams {
            self.groups[other as usize].seams.remove(&gone);
            self.connect(seam);
        }
        let large = &mut self.groups[kept as usize];
        large.members.extend(small.members);
        large.largest = large.largest.max(small.largest);
        if self.is_above {
            large.moments = large.moments.with(&small.moments);
        }
        large.price = merge.price.max(large.price).max(small.price);
        self.merges.push(Merge { price: large.price, ..merge });
    }
}
