//! A point's neighbours in local coordinates.

use crate::base::lanes::{Lanes, WIDTH};
use crate::base::sample::TINY_LENGTH;
use crate::data::points::{Points, squared_distance};

/// Offsets from a centre, in units of the farthest one, so that 32 bits are enough.
#[derive(Default)]
pub(crate) struct Cloud {
    /// One row of `blocks` lanes for each coordinate.
    pub offsets: Vec<Lanes>,
    /// Squared lengths of the offsets.
    pub squares: Vec<Lanes>,
    /// 1 for a neighbour and 0 for padding.
    pub present: Vec<Lanes>,
    pub len: usize,
    pub blocks: usize,
    pub radius: f64,
}

impl Cloud {
    /// Loads `members`, of which the last must be the farthest from `centre`, or nearly so.
    #[inline(always)]
    pub(crate) fn load(&mut self, points: &Points, centre: &[f64], members: &[u32]) {
        let farthest = members.last().map_or(0.0, |&last| squared_distance(centre, points.row(last as usize)));
        self.load_within(points, centre, members, farthest.sqrt());
    }

    /// Loads `members` in units of `radius`.
    #[inline(always)]
    pub(crate) fn load_within(&mut self, points: &Points, centre: &[f64], members: &[u32], radius: f64) {
        let (columns, blocks) = (centre.len(), members.len().div_ceil(WIDTH));
        (self.len, self.blocks, self.radius) = (members.len(), blocks, radius.max(TINY_LENGTH));
        for (rows, buffer) in [(columns, &mut self.offsets), (1, &mut self.squares), (1, &mut self.present)] {
            buffer.clear();
            buffer.resize(rows * blocks, Lanes::ZERO);
        }
        let (shrink, coords) = (1.0 / self.radius, points.coords());
        for (place, &member) in members.iter().enumerate() {
            let row = &coords[member as usize * columns..][..columns];
            let (block, lane) = (place / WIDTH, place % WIDTH);
            for column in 0..columns {
                self.offsets[column * blocks + block].0[lane] = ((row[column] - centre[column]) * shrink) as f32;
            }
            self.present[block].0[lane] = 1.0;
        }
        for column in 0..columns {
            for (square, &offset) in self.squares.iter_mut().zip(&self.offsets[column * blocks..]) {
                *square = *square + offset * offset;
            }
        }
    }

    #[inline(always)]
    pub(crate) fn coordinate(&self, column: usize) -> &[Lanes] {
        &self.offsets[column * self.blocks..][..self.blocks]
    }
}
