//! The faces of a shape: the pieces of it that slots part.
//!
//! A gap where nothing was seen may hide more of the shape. A *slot* hides nothing: another surface ends the shape
//! at each of its sides, as between the teeth of a gear, or a wider one is seen through it, as the ground is between
//! level roofs. The length of a description cannot tell the two apart.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use petgraph::unionfind::UnionFind;

use super::balls::Balls;
use super::chart::{Layout, ShapeChart};
use super::in_line::{NEAR, probes};
use super::scene::{UserLevel, apart};
use super::shape::{FittedShape, Witnesses, sample};
use crate::base::error::Result;
use crate::data::labels::{OUTLIER, members_by_label, renumber};
use crate::stages::primitive::way_out;

/// What is seen through a gap is sought within this share of the gap's width from its middle, clear of its sides.
const MIDDLE: f64 = 1.0 / 3.0;

/// Gives each face a part of its own.
pub(super) fn cut_at_slots<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>) -> Result<()> {
    let mut places = vec![0; scene.len()];
    for members in &layout.members {
        (0..).zip(members).for_each(|(place, &point)| places[point as usize] = place);
    }
    // A part's own reach is that of a sample, and may be stale.
    let reach = |(chart, members): (&ShapeChart, &Vec<u32>)| {
        members.iter().map(|&point| apart(scene.row(point), &chart.centre)).fold(0.0, f64::max)
    };
    let (reaches, all) = (&Vec::from_iter(layout.charts.iter().zip(&layout.members).map(reach)), &OnceLock::new());
    let faces = scene.level.map(layout.charts.len(), |part, ()| {
        let (places, members) = (&places, &layout.members[part]);
        Cutter { scene, layout, places, reaches, all, label: part as u32, members }.faces()
    })?;
    let whole = std::mem::replace(layout, Layout::empty(scene.len()));
    for ((chart, members), faces) in whole.charts.into_iter().zip(whole.members).zip(faces) {
        let Some(faces) = faces else {
            layout.push(chart, members);
            continue;
        };
        for face in faces {
            layout.push(ShapeChart::new(chart.shape.clone(), face.len(), Witnesses::new(scene, &[&face])), face);
        }
    }
    Ok(())
}

/// The work on one part.
struct Cutter<'s, 'a> {
    scene: &'s UserLevel<'a>,
    layout: &'s Layout<'a>,
    /// Each point's place among the members of its part.
    places: &'s [u32],
    /// From each part's centre to its farthest member.
    reaches: &'s [f64],
    /// All the points, once a gap has been looked through.
    all: &'s OnceLock<Balls>,
    label: u32,
    members: &'s [u32],
}

impl Cutter<'_, '_> {
    /// `None` if the part is one face.
    fn faces(&self) -> Option<Vec<Vec<u32>>> {
        let kind = self.layout.charts[self.label as usize].shape.kind;
        // A curve ends in one point, which other curves often pass by chance.
        if kind.dim < 2 || self.layout.charts.len() < 2 {
            return None;
        }
        let mut sets = self.linked_by_neighbors();
        let pieces: Vec<Vec<u32>> =
            self.groups(&sets).into_iter().filter(|piece| piece.len() >= kind.least_size()).collect();
        let mut is_cut = false;
        for [one, other] in self.shortest_tree(&pieces) {
            if self.is_slot_between([&pieces[one], &pieces[other]], &sets) {
                is_cut = true;
            } else {
                sets.union(self.place(pieces[one][0]), self.place(pieces[other][0]));
            }
        }
        is_cut.then(|| {
            self.adopt_scraps(&pieces, &mut sets);
            self.groups(&sets)
        })
    }

    fn place(&self, point: u32) -> u32 {
        self.places[point as usize]
    }

    /// A point's neighbours on this part, the nearest first.
    fn fellows(&self, point: u32) -> impl Iterator<Item = u32> {
        self.scene.near(point).iter().copied().filter(|&other| self.layout.chart_of[other as usize] == self.label)
    }

    /// The other shapes among these points' neighbours.
    fn others_by(&self, points: impl Iterator<Item = u32>) -> Vec<&FittedShape<'_>> {
        let around = points.flat_map(|point| self.scene.near(point)).map(|&other| self.layout.chart_of[other as usize]);
        let others = BTreeSet::from_iter(around.filter(|&label| label != self.label && label != OUTLIER));
        others.into_iter().map(|label| &self.layout.charts[label as usize].shape).collect()
    }

    /// The members in sets of their places, such that neighbours are in the same one unless a slot lies between.
    fn linked_by_neighbors(&self) -> UnionFind<u32> {
        let mut sets = UnionFind::new(self.members.len());
        for &point in self.members {
            // At an edge a neighbourhood is wider than within, and would reach across a gap that the spacing shows.
            let reach = self.fellows(point).map(|other| self.scene.ln_radius(other)).fold(f64::MAX, f64::min).exp();
            let is_near = |other: &u32| apart(self.scene.row(point), self.scene.row(*other)) <= reach;
            for other in self.fellows(point).take_while(is_near) {
                let (a, b) = (self.place(point), self.place(other));
                if sets.find_mut(a) != sets.find_mut(b) && !self.crosses_slot([point, other]) {
                    sets.union(a, b);
                }
            }
        }
        sets
    }

    fn groups(&self, sets: &UnionFind<u32>) -> Vec<Vec<u32>> {
        let mut labels = sets.clone().into_labeling();
        let count = renumber(&mut labels);
        let mut groups = members_by_label(&labels, count - 1);
        groups.iter_mut().flatten().for_each(|place| *place = self.members[*place as usize]);
        groups
    }

    /// Whether the step between two points meets other shapes in two places. One shape alone may just cross this one.
    fn crosses_slot(&self, ends: [u32; 2]) -> bool {
        let rows = ends.map(|point| self.scene.row(point));
        let (mut first_left, mut last_entered) = (f64::INFINITY, f64::NEG_INFINITY);
        for wall in self.others_by(ends.into_iter()) {
            if let Some(along) = meeting(wall, rows) {
                first_left = first_left.min(along + NEAR * wall.scale);
                last_entered = last_entered.max(along - NEAR * wall.scale);
            }
        }
        first_left < last_entered
    }

    /// The pairs of pieces that connect them all by the shortest ways, after Prim.
    fn shortest_tree(&self, pieces: &[Vec<u32>]) -> Vec<[usize; 2]> {
        let rows = |piece: usize| probes(&pieces[piece]).map(|point| self.scene.row(point));
        let gap = |one, other| rows(one).flat_map(|a| rows(other).map(|b| apart(a, b))).fold(f64::INFINITY, f64::min);
        let mut open: Vec<(f64, [usize; 2])> = (1..pieces.len()).map(|piece| (gap(piece, 0), [piece, 0])).collect();
        let mut tree = Vec::new();
        while let Some(nearest) = (0..open.len()).min_by(|&a, &b| open[a].0.total_cmp(&open[b].0)) {
            let (_, pair) = open.swap_remove(nearest);
            for way in &mut open {
                let by_newest = (gap(way.1[0], pair[0]), [way.1[0], pair[0]]);
                *way = if by_newest.0 < way.0 { by_newest } else { *way };
            }
            tree.push(pair);
        }
        tree
    }

    /// Whether most steps between the facing edges of two pieces cross a slot.
    fn is_slot_between(&self, [one, other]: [&[u32]; 2], sets: &UnionFind<u32>) -> bool {
        let crosses = |&start: &u32| {
            let far = self.nearest(other, start, sets);
            let ends = [self.nearest(one, far, sets), far];
            self.crosses_slot(ends) || self.shows_background(ends, [one, other])
        };
        2 * probes(one).filter(crosses).count() > probes(one).count()
    }

    /// Whether the nearest thing before or behind the middle of a step is a wider shape. What casts a shadow is
    /// narrower than the shape that it falls on. Anything farther off than the `pieces` are wide says nothing.
    fn shows_background(&self, ends: [u32; 2], pieces: [&[u32]; 2]) -> bool {
        let (scene, own) = (self.scene, &self.layout.charts[self.label as usize]);
        if own.shape.kind.across > 1 {
            return false;
        }
        let [from, to] = ends.map(|point| scene.row(point));
        let middle: Vec<f64> = from.iter().zip(to).map(|(from, to)| from.midpoint(*to)).collect();
        let radius = (MIDDLE * apart(from, to)).min(scene.ln_radius(ends[0]).exp());
        // On the shape itself a distance has no slope, so step off it.
        let off = |axis: usize| (0..).zip(&middle).map(|(column, x)| x + radius * f64::from(column == axis)).collect();
        let off = (0..middle.len())
            .map(off)
            .max_by(|a: &Vec<f64>, b| own.shape.distance(a).total_cmp(&own.shape.distance(b)));
        let normal = way_out(|at| own.shape.distance(at), &off.expect("there are columns"));

        let spans = pieces.into_iter().flat_map(probes).map(|point| 2.0 * apart(scene.row(point), &middle));
        let (mut depth, mut seen) = (spans.fold(0.0, f64::max), None);
        let all = self.all.get_or_init(|| Balls::new(scene.rows(), (0..scene.len() as u32).collect()));
        all.along_line(scene.rows(), [&middle, &normal], radius, |point, along| {
            let reach = self.reaches.get(self.layout.chart_of[point as usize] as usize);
            if reach.is_some() && along.abs() < depth {
                (depth, seen) = (along.abs(), reach);
            }
        });
        depth > NEAR * own.shape.scale && seen.is_some_and(|&reach| reach > self.reaches[self.label as usize])
    }

    /// The point of a piece that is nearest to another point: that of its sample, and from there by neighbours.
    fn nearest(&self, piece: &[u32], to: u32, sets: &UnionFind<u32>) -> u32 {
        let away = |point: u32| apart(self.scene.row(point), self.scene.row(to));
        let mut best = sample(piece).min_by(|&a, &b| away(a).total_cmp(&away(b))).expect("a piece has points");
        while let Some(nearer) =
            self.fellows(best).find(|&next| away(next) < away(best) && sets.equiv(self.place(next), self.place(best)))
        {
            best = nearer;
        }
        best
    }

    /// Joins each set that is too small for a shape to a piece beside it, or else to the largest.
    fn adopt_scraps(&self, pieces: &[Vec<u32>], sets: &mut UnionFind<u32>) {
        let mut is_in_piece = vec![false; self.members.len()];
        pieces.iter().flatten().for_each(|&point| is_in_piece[self.place(point) as usize] = true);
        let is_in_piece = |point: &u32| is_in_piece[self.place(*point) as usize];
        let largest = pieces.iter().max_by_key(|piece| piece.len()).expect("a cut has pieces");
        for scrap in self.groups(sets).iter().filter(|group| !is_in_piece(&group[0])) {
            let host = scrap.iter().flat_map(|&point| self.fellows(point)).find(is_in_piece);
            sets.union(self.place(scrap[0]), self.place(host.unwrap_or(largest[0])));
        }
    }
}

/// How far from its start a step crosses or touches a shape. `None` if it does not, or runs along it.
fn meeting(shape: &FittedShape, [from, to]: [&[f64]; 2]) -> Option<f64> {
    let (before, after, noise) = (shape.distance(from), shape.distance(to), NEAR * shape.scale);
    if before.max(after) <= noise {
        return None;
    }
    // Distances have no sign. So look where the shape would be if the ends were on different sides of it.
    let share = before / (before + after);
    let there: Vec<f64> = from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect();
    (shape.distance(&there) <= noise.max(0.5 * before.min(after))).then(|| share * apart(from, to))
}
