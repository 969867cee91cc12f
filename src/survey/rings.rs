//! The borders of a face's triangles, as rings of points.

use std::collections::HashMap;

use super::face::{Face, turn};

/// A part with under this share of the largest part's area is a few strays that happen to lie in the plane.
const SPECK: f64 = 0.005;

/// For each connected part, largest first: its border, anticlockwise, and then its holes, clockwise.
pub(super) fn of(face: &Face) -> Vec<Vec<Vec<u32>>> {
    let mut is_seen = vec![false; face.triangles.len()];
    let mut is_walked = vec![[false; 3]; face.triangles.len()];
    let mut parts = Vec::new();
    for first in 0..face.triangles.len() {
        if !face.triangles[first].is_covered || std::mem::replace(&mut is_seen[first], true) {
            continue;
        }
        let (mut open, mut rings) = (vec![first], Vec::new());
        while let Some(triangle) = open.pop() {
            for side in 0..3 {
                match face.covered_beyond(&face.triangles[triangle], side) {
                    Some(other) if !std::mem::replace(&mut is_seen[other], true) => open.push(other),
                    None if !is_walked[triangle][side] => {
                        rings.extend(simple_loops(walk(face, triangle, side, &mut is_walked)));
                    }
                    _ => {}
                }
            }
        }
        // The border alone has a positive area.
        rings.sort_by_cached_key(|ring| std::cmp::Reverse(signed_area(face, ring).abs().to_bits()));
        parts.extend((!rings.is_empty()).then_some(rings));
    }
    parts.sort_by_cached_key(|rings| std::cmp::Reverse(signed_area(face, &rings[0]).abs().to_bits()));
    let largest = parts.first().map_or(0.0, |rings| signed_area(face, &rings[0]));
    parts.retain(|rings| signed_area(face, &rings[0]) > SPECK * largest);
    parts
}

/// Follows a border with the face on its left, until it comes round.
fn walk(face: &Face, mut triangle: usize, mut side: usize, is_walked: &mut [[bool; 3]]) -> Vec<u32> {
    let mut points = Vec::new();
    while !std::mem::replace(&mut is_walked[triangle][side], true) {
        let [from, to] = face.triangles[triangle].side(side);
        points.push(from);
        side = (side + 1) % 3;
        // Turn about the side's end, through the face, to the next side on a border.
        while let Some(other) = face.covered_beyond(&face.triangles[triangle], side) {
            triangle = other;
            side = face.triangles[other].corners.iter().position(|&corner| corner == to).expect("they share a side");
        }
    }
    points
}

/// Parts a walk wherever it passes a point twice, as where a hole touches the border.
fn simple_loops(walk: Vec<u32>) -> Vec<Vec<u32>> {
    let (mut loops, mut path, mut place_of) = (Vec::new(), Vec::new(), HashMap::new());
    for point in walk {
        if let Some(&place) = place_of.get(&point) {
            let closed: Vec<u32> = path.split_off(place);
            for passed in &closed {
                place_of.remove(passed);
            }
            loops.push(closed);
        }
        place_of.insert(point, path.len());
        path.push(point);
    }
    loops.push(path);
    loops
}

/// Positive if the ring runs anticlockwise.
pub(super) fn signed_area(face: &Face, ring: &[u32]) -> f64 {
    let first = face.place(ring[0]);
    ring.windows(2).map(|side| 0.5 * turn(first, face.place(side[0]), face.place(side[1]))).sum()
}
