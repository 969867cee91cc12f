//! Filtering and sorting a few hundred candidates without a branch on their values.

use super::shortlist::Contender;
use crate::base::simd::count_smaller;
use crate::data::points::order::LEAF;

const SLOT_BITS: u32 = 9;
/// The most candidates. Counting ranks is quadratic, and loses to a comparison sort beyond this.
pub(super) const CAPACITY: usize = 1 << SLOT_BITS;
/// Guesses at a limit that leaves just enough candidates. Any that leaves enough will do.
const GUESSES: usize = 4;

pub(super) struct Ranking {
    len: usize,
    distances: [f64; CAPACITY],
    points: [u32; CAPACITY],
    keys: [i32; CAPACITY],
    ranks: [u32; CAPACITY],
    sorted: [Contender; CAPACITY],
}

impl Ranking {
    pub(super) fn new() -> Self {
        Self {
            len: 0,
            distances: [0.0; CAPACITY],
            points: [0; CAPACITY],
            keys: [0; CAPACITY],
            ranks: [0; CAPACITY],
            sorted: [Contender::default(); CAPACITY],
        }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    /// Keeps the places of a leaf that are within `limit`. Fails when full.
    #[inline(always)]
    pub(super) fn offer_leaf(&mut self, distances: &[f64; LEAF], first: u32, limit: f64) -> Option<()> {
        let kept_distances = self.distances.get_mut(self.len..self.len + LEAF)?;
        let kept_points = self.points.get_mut(self.len..self.len + LEAF)?;
        // Every place is written down, and only one within the limit is counted.
        let mut kept = 0;
        for (lane, &distance) in distances.iter().enumerate() {
            kept_distances[kept % LEAF] = distance;
            kept_points[kept % LEAF] = first + lane as u32;
            kept += usize::from(distance <= limit);
        }
        self.len += kept;
        Some(())
    }

    /// Drops most of the candidates beyond the nearest so many, which it has, and returns a limit that the rest are within.
    /// On a sheet the count grows evenly with the squared radius, so a few guesses come close, and need no branches.
    #[inline(always)]
    pub(super) fn tighten(&mut self, wanted: usize) -> f64 {
        let distances = &self.distances[..self.len];
        // Distances are not negative, so their bits order as they do.
        let farthest = f64::from_bits(distances.iter().map(|distance| distance.to_bits()).max().unwrap_or(0));
        let ([mut low, mut high], aim) = ([(0.0, 0), (farthest, self.len)], wanted + 2);
        for _ in 0..GUESSES {
            if high.1 <= aim + 2 {
                break;
            }
            let limit = low.0 + (high.0 - low.0) * ((aim - low.1) as f64 / (high.1 - low.1) as f64);
            let within = distances.iter().map(|&distance| usize::from(distance <= limit)).sum();
            *(if within < wanted { &mut low } else { &mut high }) = (limit, within);
        }
        self.remeasure(high.0, |_, distance| distance);
        high.0
    }

    /// Replaces places by the points at them.
    #[inline(always)]
    pub(super) fn rename(&mut self, order: &[u32]) {
        for place in &mut self.points[..self.len] {
            *place = order[*place as usize];
        }
    }

    /// Replaces each distance, from its point and itself, and keeps the points that are still within `threshold`.
    #[inline(always)]
    pub(super) fn remeasure(&mut self, threshold: f64, distance_to: impl Fn(u32, f64) -> f64) {
        let mut kept = 0;
        for slot in 0..self.len {
            let (point, distance) = (self.points[slot], distance_to(self.points[slot], self.distances[slot]));
            (self.points[kept], self.distances[kept]) = (point, distance);
            kept += usize::from(distance <= threshold);
        }
        self.len = kept;
    }

    /// The candidates, none beyond `threshold`, nearest first.
    ///
    /// A key is a distance in 22 bits above its slot, so keys differ, and a key's rank is the
    /// number of smaller ones. The rare distances that share those bits are put right afterwards.
    #[inline(always)]
    pub(super) fn sorted(&mut self, threshold: f64) -> &[Contender] {
        let (len, scale) = (self.len, 0.499 / threshold);
        for (slot, (key, distance)) in self.keys.iter_mut().zip(&self.distances[..len]).enumerate() {
            // In [1, 1.5) a float's low 22 bits are a fixed-point number.
            let bits = ((1.0 + distance * scale) as f32).to_bits();
            *key = (bits << SLOT_BITS | slot as u32) as i32;
        }
        count_smaller(&self.keys, len, &mut self.ranks);
        for (slot, &rank) in self.ranks[..len].iter().enumerate() {
            self.sorted[rank as usize % CAPACITY] =
                Contender { distance: self.distances[slot], point: self.points[slot] };
        }
        let sorted = &mut self.sorted[..len];
        if !sorted.is_sorted_by(|a, b| a.distance < b.distance) {
            sorted.sort_unstable_by_key(Contender::key);
        }
        sorted
    }
}
