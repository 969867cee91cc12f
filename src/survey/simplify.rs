//! Fewer vertices for the same outline, by Douglas and Peucker's rule: keep the vertex that lies farthest from
//! a chord, until none lies far.

use std::collections::HashMap;

use super::cloud::distance;
use super::face::{Face, Place, turn};
use super::rings::signed_area;
use crate::data::points::Points;

/// The outermost of random points fall short of the true border by up to this share of their scale.
const RAGGED: f64 = 0.7;
/// Such dents are bridged by chords of up to this many tolerances. A longer one would cut across a corner.
const WIDEST_DENT: f64 = 8.0;
/// What is left once dents are bridged is far straighter, and may move by only this share of the tolerance.
const OUTER: f64 = 0.3;

/// A path or ring, of which some vertices are kept. A ring's last vertex repeats its first.
struct Chain {
    vertices: Points,
    /// How far each vertex may lie from the chord that replaces it.
    tolerances: Vec<f64>,
    is_kept: Vec<bool>,
    /// A dent is kept only to stop a crossing.
    is_dent: Vec<bool>,
}

/// A side of a simplified ring.
struct Chord {
    ring: usize,
    /// Its ends, as places in the ring and in the plane.
    span: [usize; 2],
    ends: [Place; 2],
}

impl Chain {
    fn new(vertices: Points, tolerances: Vec<f64>) -> Self {
        let is_kept = (0..vertices.len()).map(|place| place == 0 || place + 1 == vertices.len()).collect();
        Self { is_dent: vec![false; vertices.len()], vertices, tolerances, is_kept }
    }

    fn kept(&self) -> Vec<usize> {
        (0..self.is_kept.len()).filter(|&place| self.is_kept[place]).collect()
    }

    /// Of the vertices between two that `counts` accepts, the one that lies farthest from their chord, and how far.
    fn farthest(&self, [from, to]: [usize; 2], counts: impl Fn(&usize) -> bool) -> Option<(usize, f64)> {
        let [start, end] = [from, to].map(|place| self.vertices.row(place));
        let miss = |place: usize| (place, distance_to_segment(self.vertices.row(place), start, end));
        (from + 1..to).filter(counts).map(miss).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Of a ring with the face on its left. Points fall short of a border and never pass it, so the outer ones are right.
    fn mark_dents(&mut self) {
        let mut outer = vec![0];
        for next in 1..self.vertices.len() {
            while let [.., before, last] = outer[..] {
                let [a, b, c] = [before, last, next].map(|place| [0, 1].map(|axis| self.vertices.row(place)[axis]));
                let tolerance = self.tolerances[last];
                let is_shallow = || self.farthest([before, next], |_| true).is_none_or(|(_, miss)| miss <= tolerance);
                if self.is_kept[last]
                    || turn(a, b, c) >= 0.0
                    || distance(&a, &c) > WIDEST_DENT * tolerance
                    || !is_shallow()
                {
                    break;
                }
                self.is_dent[last] = true;
                outer.pop();
            }
            outer.push(next);
        }
    }

    fn keep_far_vertices(&mut self) {
        let mut spans: Vec<[usize; 2]> = self.kept().windows(2).map(|span| [span[0], span[1]]).collect();
        while let Some(span) = spans.pop() {
            if let Some((place, _)) = self
                .farthest(span, |&place| !self.is_dent[place])
                .filter(|&(place, miss)| miss > self.tolerances[place])
            {
                self.is_kept[place] = true;
                spans.extend([[span[0], place], [place, span[1]]]);
            }
        }
    }

    /// Keeps one more vertex within a span. Returns whether it had one.
    fn refine(&mut self, span: [usize; 2]) -> bool {
        self.farthest(span, |_| true).map(|(place, _)| self.is_kept[place] = true).is_some()
    }
}

/// The vertices to keep, in order.
pub(super) fn path(vertices: &Points, closed: bool, tolerance: f64) -> Vec<u32> {
    let order: Vec<u32> = (0..vertices.len() as u32).chain(closed.then_some(0)).collect();
    let mut chain = Chain::new(vertices.subset(&order), vec![tolerance; order.len()]);
    chain.keep_far_vertices();
    chain.kept().into_iter().filter(|&place| place < vertices.len()).map(|place| place as u32).collect()
}

/// Simplifies all rings of a face together, so that none comes to cross itself or another.
pub(super) fn rings(face: &Face, parts: &mut [Vec<Vec<u32>>], tolerance: f64) {
    let mut rings: Vec<&mut Vec<u32>> = parts.iter_mut().flatten().collect();
    let mut uses: HashMap<u32, usize> = HashMap::new();
    rings.iter().flat_map(|ring| ring.iter()).for_each(|&point| *uses.entry(point).or_default() += 1);
    let chain = |ring: &mut &mut Vec<u32>| {
        // The first vertex is always kept, so start at a true corner: the farthest from the middle of the face.
        let outward = |place: &usize| distance(&face.place(ring[*place]), &[0.0; 2]);
        let corner = (0..ring.len()).max_by(|a, b| outward(a).total_cmp(&outward(b))).unwrap_or(0);
        ring.rotate_left(corner);
        let round = || ring.iter().chain(&ring[..1]);
        let vertices = Points::from_coords(round().flat_map(|&point| face.place(point)).collect(), 2);
        let tolerances = round().map(|&point| tolerance.max(RAGGED * face.scales[point as usize])).collect();
        let mut chain = Chain::new(vertices, tolerances);
        // Rings that touch go on touching.
        chain.is_kept.iter_mut().zip(round()).for_each(|(is_kept, point)| *is_kept |= uses[point] > 1);
        chain.mark_dents();
        chain.tolerances.iter_mut().for_each(|ragged| *ragged = tolerance.max(OUTER * *ragged));
        chain.keep_far_vertices();
        chain
    };
    let mut chains: Vec<Chain> = rings.iter_mut().map(chain).collect();
    let simplified = |ring: &[u32], chain: &Chain| -> Vec<u32> {
        ring.iter().zip(&chain.is_kept).filter(|(_, is_kept)| **is_kept).map(|(&point, _)| point).collect()
    };
    loop {
        let chords = chords(&chains);
        let has_collapsed = |(ring, chain): (&&mut Vec<u32>, &Chain)| {
            signed_area(face, ring) * signed_area(face, &simplified(ring, chain)) <= 0.0
        };
        let collapsed: Vec<bool> = rings.iter().zip(&chains).map(has_collapsed).collect();
        let mut has_changed = false;
        for (chord, crosses) in chords.iter().zip(crossings(&chords)) {
            has_changed |= (crosses || collapsed[chord.ring]) && chains[chord.ring].refine(chord.span);
        }
        if !has_changed {
            break;
        }
    }
    rings.into_iter().zip(&chains).for_each(|(ring, chain)| *ring = simplified(ring, chain));
}

/// Ordered by their left ends.
fn chords(chains: &[Chain]) -> Vec<Chord> {
    let mut chords = Vec::new();
    for (ring, chain) in chains.iter().enumerate() {
        for span in chain.kept().windows(2).map(|span| [span[0], span[1]]) {
            let mut ends = span.map(|place| [0, 1].map(|axis| chain.vertices.row(place)[axis]));
            ends.sort_by(|a, b| a[0].total_cmp(&b[0]));
            chords.push(Chord { ring, span, ends });
        }
    }
    chords.sort_by(|a, b| a.ends[0][0].total_cmp(&b.ends[0][0]));
    chords
}

/// For each chord, whether it meets another anywhere but at a shared end.
fn crossings(chords: &[Chord]) -> Vec<bool> {
    let mut crosses = vec![false; chords.len()];
    for (first, chord) in chords.iter().enumerate() {
        let later = chords.iter().enumerate().skip(first + 1);
        for (second, other) in later.take_while(|(_, other)| other.ends[0][0] <= chord.ends[1][0]) {
            if meet(chord.ends, other.ends) {
                (crosses[first], crosses[second]) = (true, true);
            }
        }
    }
    crosses
}

fn meet(a: [Place; 2], b: [Place; 2]) -> bool {
    /// An end this near a chord, as a share of its length, could cross it when the coordinates are rounded.
    const GRAZING: f64 = 1e-6;
    let straddles = |[from, to]: [Place; 2], ends: [Place; 2]| turn(from, to, ends[0]) * turn(from, to, ends[1]) < 0.0;
    let grazes = |[from, to]: [Place; 2], ends: [Place; 2]| {
        let is_on = |end: &Place| distance_to_segment(end, &from, &to) <= GRAZING * distance(&from, &to);
        ends.iter().any(|end| *end != from && *end != to && is_on(end))
    };
    a == b || straddles(a, b) && straddles(b, a) || grazes(a, b) || grazes(b, a)
}

fn distance_to_segment(point: &[f64], start: &[f64], end: &[f64]) -> f64 {
    let steps = || point.iter().zip(start).zip(end).map(|((point, start), end)| (point - start, end - start));
    let along: f64 = steps().map(|(offset, side)| offset * side).sum();
    let share = (along / steps().map(|(_, side)| side * side).sum::<f64>().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    steps().map(|(offset, side)| (offset - share * side).powi(2)).sum::<f64>().sqrt()
}
