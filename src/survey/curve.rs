//! A curve's points in order, and its length.
//!
//! The points are merged into beads, each wider than the noise. Beads are linked into paths, the shortest and
//! straightest links first, so that a path goes straight on where the curve crosses itself.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::LN_2;

use petgraph::unionfind::UnionFind;

use super::cloud::{Beads, IndexedPoints, add_multiple, cosine, difference, distance, dot};
use super::patch::{LocalSheet, usual_size};
use crate::base::error::Result;
use crate::base::sample::median;
use crate::data::points::Points;

/// The nearest loose ends that each may be linked to in one round.
const CANDIDATES: usize = 8;
/// A right angle makes a link cost this many more times its length.
const TURN_COST: f64 = 8.0;
/// Links on either side of one that tell the spacing there.
const WINDOW: usize = 24;
/// The widest of n gaps between random points is about ln n spacings. One of this many more is a hole.
const BEYOND_CHANCE: f64 = 8.0;
/// Beads with no gap between them are about this many radii apart.
const BEAD_PITCH: f64 = 1.25;
/// A stretch of fewer beads beside a longer one is a few strays.
const FEWEST_BEADS: usize = 3;
/// A path closes if each end heads for the other to within the angle of this cosine, or they are a usual link apart.
const HEADING: f64 = 0.5;
/// A vertex is moved onto a parabola through this many usual patches of points, which leaves a third of their noise.
const SMOOTHED: usize = 2;

/// An unbroken stretch of a curve.
pub(crate) struct Strand {
    pub vertices: Points,
    /// Whether the last vertex leads back to the first.
    pub closed: bool,
}

pub(super) struct TracedCurve {
    /// Longest first.
    pub strands: Vec<Strand>,
    pub length: f64,
}

struct Tracer<'a> {
    points: &'a Points,
    beads: Beads,
    radius: f64,
}

impl TracedCurve {
    /// With beads of this radius.
    pub(super) fn trace(points: &Points, radius: f64) -> Result<Self> {
        let tracer = Tracer { points, beads: Beads::new(points, radius)?, radius };
        let path = order(&tracer.beads.means)?;
        let mut stretches = tracer.between_holes(tracer.without_skipped(&path));
        let longest = stretches.iter().map(|stretch| stretch.len()).max().unwrap_or(0);
        stretches.retain(|stretch| stretch.len() >= FEWEST_BEADS.min(longest));
        let mut strands: Vec<(f64, Strand)> = stretches.iter().map(|stretch| tracer.strand(stretch)).collect();
        strands.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (lengths, strands): (Vec<f64>, _) = strands.into_iter().unzip();
        Ok(Self { strands, length: lengths.iter().sum() })
    }
}

impl Tracer<'_> {
    fn at(&self, bead: u32) -> &[f64] {
        self.beads.means.row(bead as usize)
    }

    /// The mean distance between the points along some beads.
    fn spacing(&self, path: &[u32]) -> f64 {
        let length: f64 = path.windows(2).map(|link| distance(self.at(link[0]), self.at(link[1]))).sum();
        length / path.iter().skip(1).map(|&bead| self.beads.members[bead as usize].len()).sum::<usize>().max(1) as f64
    }

    /// The usual gap between points along some beads. Points that were measured again and again leave it no smaller.
    fn usual_gap(&self, path: &[u32]) -> f64 {
        let of_points = |link: &[u32]| {
            let points = link.iter().map(|&bead| self.beads.members[bead as usize].len()).min().unwrap_or(0);
            std::iter::repeat_n(distance(self.at(link[0]), self.at(link[1])), points)
        };
        let mut links: Vec<f64> = path.windows(2).flat_map(of_points).collect();
        // The median of chance gaps is ln 2 times their mean.
        self.spacing(path).max((median(&mut links) - BEAD_PITCH * self.radius) / LN_2)
    }

    /// Whether the link from the end of `before` to the start of `after` is too long for chance.
    fn is_hole(&self, before: &[u32], after: &[u32]) -> bool {
        let (before, after) = (&before[before.len().saturating_sub(WINDOW)..], &after[..after.len().min(WINDOW)]);
        // Beside a much shorter side, the long one alone tells the spacing.
        let sides = [before, after].into_iter().filter(|side| 2 * side.len() >= before.len().max(after.len()));
        let spacing = sides.map(|side| self.usual_gap(side)).fold(0.0, f64::max);
        let empty = distance(self.at(before[before.len() - 1]), self.at(after[0])) - 2.0 * self.radius;
        spacing > 0.0 && empty > ((self.points.len() as f64).ln() + BEYOND_CHANCE) * spacing
    }

    /// A path may pass by a few beads that noise has set askew, and turn back for them at an end.
    fn without_skipped<'p>(&self, path: &'p [u32]) -> &'p [u32] {
        let turns_back = |&place: &usize| {
            let [from, middle, to] = [place - 1, place, place + 1].map(|place| self.at(path[place]));
            cosine(from, middle, to) < -HEADING
        };
        let (most, last) = (FEWEST_BEADS.min(path.len() / WINDOW), path.len() - 1);
        let start = (1..=most).rev().find(turns_back).unwrap_or(0);
        &path[start..=(last - most..last).find(turns_back).unwrap_or(last)]
    }

    fn between_holes<'p>(&self, path: &'p [u32]) -> Vec<&'p [u32]> {
        let (mut stretches, mut start) = (Vec::new(), 0);
        for end in 1..=path.len() {
            if end == path.len() || self.is_hole(&path[..end], &path[end..]) {
                stretches.push(&path[start..end]);
                start = end;
            }
        }
        stretches
    }

    fn is_closed(&self, path: &[u32]) -> bool {
        let &[first, second, .., last_but_one, last] = path else { return false };
        let [first, second, last_but_one, last] = [first, second, last_but_one, last].map(|bead| self.at(bead));
        let heads_on = cosine(last_but_one, last, first).min(cosine(last, first, second)) > HEADING;
        let is_near = path.len() > WINDOW && distance(last, first) <= 2.0 * self.radius.max(self.spacing(path));
        is_near || heads_on && !self.is_hole(path, path)
    }

    /// With its length.
    fn strand(&self, path: &[u32]) -> (f64, Strand) {
        let closed = self.is_closed(path);
        let mut vertices: Vec<Vec<f64>> = path.iter().map(|&bead| self.at(bead).to_vec()).collect();
        if let (false, &[first, second, ..], &[.., last_but_one, last]) = (closed, path, path) {
            vertices[0] = self.tip(second, first);
            vertices[path.len() - 1] = self.tip(last_but_one, last);
        }
        let mut patch = LocalSheet::default();
        for (place, vertex) in vertices.iter_mut().enumerate() {
            patch.fit(self.points, &self.points_around(path, place), 1);
            *vertex = patch.feet(&[vertex]);
        }
        let chords: f64 = vertices.windows(2).map(|link| distance(&link[0], &link[1])).sum();
        // Each point stands for one spacing, and there is one link fewer than points.
        let rest = if closed { distance(&vertices[0], &vertices[path.len() - 1]) } else { self.spacing(path) };
        (chords + rest, Strand { vertices: Points::from_coords(vertices.concat(), self.points.columns()), closed })
    }

    /// Those of a bead and of the beads beside it, until they are enough to smooth it.
    fn points_around(&self, path: &[u32], place: usize) -> Vec<u32> {
        let mut around = self.beads.members[path[place] as usize].clone();
        for step in 1..path.len() {
            // One bead alone is too short to show a direction.
            if step > 1 && around.len() >= SMOOTHED * usual_size(1) {
                break;
            }
            let beside = [place.checked_sub(step), Some(place + step)].into_iter().filter_map(|place| path.get(place?));
            around.extend(beside.flat_map(|&bead| &self.beads.members[bead as usize]));
        }
        around
    }

    /// A path's last bead, moved on as far as its last point.
    fn tip(&self, before: u32, last: u32) -> Vec<f64> {
        let (mut tip, heading) = (self.at(last).to_vec(), difference(self.at(last), self.at(before)));
        let ahead = |&point: &u32| dot(&difference(self.points.row(point as usize), &tip), &heading);
        let farthest = self.beads.members[last as usize].iter().map(ahead).fold(0.0, f64::max);
        add_multiple(&mut tip, &heading, farthest / dot(&heading, &heading).max(f64::MIN_POSITIVE));
        tip
    }
}

/// One path through all beads.
fn order(beads: &Points) -> Result<Vec<u32>> {
    let mut links: Vec<Vec<u32>> = vec![Vec::new(); beads.len()];
    let (mut paths, mut missing, mut near) = (UnionFind::<u32>::new(beads.len()), beads.len() - 1, Vec::new());
    let at = |bead: u32| beads.row(bead as usize);
    // Costs are not negative, so their bits sort as they do.
    let cost = |links: &[Vec<u32>], [a, b]: [u32; 2]| {
        let turn = |from: u32, to: u32| {
            links[from as usize].first().map_or(0.0, |&back| 1.0 - cosine(at(back), at(from), at(to)))
        };
        (distance(at(a), at(b)) * (1.0 + TURN_COST * (turn(a, b) + turn(b, a)))).to_bits()
    };
    while missing > 0 {
        let ends: Vec<u32> = (0..beads.len() as u32).filter(|&bead| links[bead as usize].len() < 2).collect();
        let (cloud, mut queue) = (IndexedPoints::new(&beads.subset(&ends))?, BinaryHeap::new());
        // A link that is dearer than an end's farthest candidate may hide a cheaper one, and waits for the next round.
        let mut horizon = vec![0; beads.len()];
        for &end in &ends {
            cloud.nearest(at(end), CANDIDATES + 1, &mut near)?;
            horizon[end as usize] = cloud.reach(at(end), &near).to_bits();
            let pairs = near.iter().map(|&other| [end, ends[other as usize]]);
            queue.extend(pairs.map(|pair| Reverse((cost(&links, pair), pair))));
        }
        let missing_before = missing;
        while let Some(Reverse((priced, pair @ [a, b]))) = queue.pop() {
            if pair.iter().any(|&end| links[end as usize].len() == 2) || paths.equiv(a, b) {
                continue;
            }
            // An end that has gained a direction since may have to turn.
            let now = cost(&links, pair);
            if now > priced {
                queue.push(Reverse((now, pair)));
            } else if now <= horizon[a as usize] || missing == missing_before || ends.len() <= CANDIDATES {
                links[a as usize].push(b);
                links[b as usize].push(a);
                paths.union(a, b);
                missing -= 1;
            }
        }
    }
    let mut path: Vec<u32> = (0..beads.len() as u32).find(|&bead| links[bead as usize].len() < 2).into_iter().collect();
    while let Some(&next) =
        links[path[path.len() - 1] as usize].iter().find(|&next| path.iter().nth_back(1) != Some(next))
    {
        path.push(next);
    }
    Ok(path)
}
