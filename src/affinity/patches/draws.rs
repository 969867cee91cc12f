//! First guesses at a patch, tried eight at a time: flats through a point and `dim` of its neighbours, or circles
//! through it and two.

use rand::RngExt;

use crate::base::lanes::{Lanes, TINY_SQUARE, WIDTH, at};
use crate::base::random::Generator;
use crate::geometry::sheet::{Basis, Cloud};

/// How far a surface may stray from a guess at the edge of a neighbourhood of radius 1.
const BEND: f32 = 0.05;
/// A circle that leaves its tangent by less is no guess. A line finds such a curve, and the circle may weave
/// from one close curve to the next.
const LEAST_BEND: f32 = 0.15;
/// A neighbour that leaves the earlier tangents by under this share of its squared length gives no new one.
const IN_SPAN: f32 = 1e-4;

/// A flat through the point, or a circle that touches one there.
#[derive(Clone, Default)]
pub(super) struct Guess {
    pub tangents: Vec<f32>,
    /// The step from the tangent to the circle, at a distance of 1 from the point. Zeros for a flat.
    bend: Vec<f32>,
    /// The log of the product of the neighbours' squared distances. It rewards close neighbours at any scale, so it
    /// needs no thickness.
    misfit: f32,
}

impl Guess {
    /// Writes the neighbours' squared distances from it.
    #[inline(always)]
    pub(super) fn measure(&self, Basis { columns, dim, .. }: Basis, cloud: &Cloud, residuals: &mut Vec<Lanes>) {
        residuals.resize(cloud.blocks, Lanes::ZERO);
        for (block, residual) in residuals.iter_mut().enumerate() {
            let (offset, mut square) = (|column: usize| cloud.offsets[column * cloud.blocks + block], Lanes::ZERO);
            for column in 0..columns {
                let unbent = offset(column) - cloud.squares[block] * self.bend[column];
                square = square + unbent * unbent;
            }
            for axis in 0..dim {
                let mut along = Lanes::ZERO;
                for column in 0..columns {
                    along = along + offset(column) * self.tangents[axis * columns + column];
                }
                square = square - along * along;
            }
            *residual = square.map(|square| square.max(0.0));
        }
    }
}

/// Scratch space, reused from point to point.
#[derive(Default)]
pub(super) struct Draws {
    /// `dim` tangents and one bend, of `columns` numbers each, for eight guesses.
    tangents: Vec<Lanes>,
    bends: Vec<Lanes>,
    pub best: Guess,
}

impl Draws {
    /// Makes `best` the best of some guesses.
    #[inline(always)]
    pub(super) fn guess(&mut self, basis: Basis, cloud: &Cloud, floor: f32, random: &mut Generator) {
        self.tangents.resize(basis.dim * basis.columns, Lanes::ZERO);
        self.bends.clear();
        self.bends.resize(basis.columns, Lanes::ZERO);
        self.best.tangents.resize(self.tangents.len(), 0.0);
        self.best.bend.resize(self.bends.len(), 0.0);
        self.best.misfit = f32::INFINITY;
        // Enough for a few flats of a surface that holds half of the neighbours.
        let rounds = (1 << basis.dim.min(4)).max(4);
        for _ in 0..rounds {
            self.draw_flats(basis, cloud, random);
            self.keep_best(self.misfit::<false>(basis, cloud, floor));
        }
        // A curve of few points leaves its tangent at once, and in the plane passes for one thick curve with those
        // beside it. In more columns lines do better: there circles run across from one track to the next.
        if basis.columns == 2 && basis.degree > 1 {
            for _ in 0..rounds {
                self.draw_circles(basis.columns, cloud, random);
                let if_bent =
                    |misfit: f32, square: f32| if square > LEAST_BEND * LEAST_BEND { misfit } else { f32::INFINITY };
                self.keep_best(self.misfit::<true>(basis, cloud, floor).zip(inner(&self.bends, &self.bends), if_bent));
            }
        }
    }

    #[inline(always)]
    fn keep_best(&mut self, misfits: Lanes) {
        for (lane, misfit) in misfits.0.into_iter().enumerate() {
            if misfit < self.best.misfit {
                self.best.misfit = misfit;
                self.best.tangents.iter_mut().zip(&self.tangents).for_each(|(slot, lanes)| *slot = lanes.0[lane]);
                self.best.bend.iter_mut().zip(&self.bends).for_each(|(slot, lanes)| *slot = lanes.0[lane]);
            }
        }
    }

    /// Draws circles through the point and two neighbours. Dividing each offset by its squared length turns such a
    /// circle into a line, which runs along its tangent and misses the point by its bend.
    #[inline(always)]
    fn draw_circles(&mut self, columns: usize, cloud: &Cloud, random: &mut Generator) {
        let (tangent, bend) = (&mut self.tangents[..columns], &mut self.bends[..columns]);
        for inverted in [&mut *tangent, &mut *bend] {
            draw_neighbors(cloud, random, inverted);
            let shrink = inner(inverted, inverted).map(|square| 1.0 / (square + TINY_SQUARE));
            inverted.iter_mut().for_each(|x| *x = *x * shrink);
        }
        tangent.iter_mut().zip(&*bend).for_each(|(x, &other)| *x = *x - other);
        let stretch = inner(tangent, tangent).map(|square| 1.0 / (square + TINY_SQUARE).sqrt());
        tangent.iter_mut().for_each(|x| *x = *x * stretch);
        let along = inner(tangent, bend);
        bend.iter_mut().zip(&*tangent).for_each(|(x, &t)| *x = *x - along * t);
    }

    #[inline(always)]
    fn draw_flats(&mut self, Basis { columns, dim, .. }: Basis, cloud: &Cloud, random: &mut Generator) {
        for axis in 0..dim {
            let (before, rest) = self.tangents.split_at_mut(axis * columns);
            let tangent = &mut rest[..columns];
            draw_neighbors(cloud, random, tangent);
            let full = inner(tangent, tangent);
            for earlier in before.chunks_exact(columns) {
                let along = inner(earlier, tangent);
                tangent.iter_mut().zip(earlier).for_each(|(x, &e)| *x = *x - along * e);
            }
            let stretch = inner(tangent, tangent)
                .zip(full, |left, full| f32::from(left > IN_SPAN * full) / (left + TINY_SQUARE).sqrt());
            tangent.iter_mut().for_each(|x| *x = *x * stretch);
        }
    }

    #[inline(always)]
    fn misfit<const CIRCLES: bool>(&self, Basis { columns, dim, .. }: Basis, cloud: &Cloud, floor: f32) -> Lanes {
        let mut misfit = Lanes::ZERO;
        let tangents = &self.tangents[..dim * columns];
        let offsets = &cloud.offsets[..columns * cloud.blocks];
        let bends = &self.bends[..columns];
        let squared_bend = inner(bends, bends);
        for block in 0..cloud.blocks {
            // Four factors at a time stay within the range of 32 bits.
            for half in [0, WIDTH / 2] {
                let mut product = Lanes::splat(1.0);
                for lane in half..half + WIDTH / 2 {
                    let square = cloud.squares[block].0[lane];
                    let mut residual = Lanes::splat(square + floor + (BEND * square) * (BEND * square));
                    for axis in 0..dim {
                        let mut along = tangents[axis * columns] * offsets[block].0[lane];
                        for column in 1..columns {
                            let offset = offsets[column * cloud.blocks + block].0[lane];
                            along = along + tangents[axis * columns + column] * offset;
                        }
                        residual = residual - along * along;
                    }
                    if CIRCLES {
                        let mut inward = Lanes::ZERO;
                        for column in 0..columns {
                            inward = inward + bends[column] * offsets[column * cloud.blocks + block].0[lane];
                        }
                        // No neighbour is farther from a circle than from the point, which is on it.
                        residual =
                            (residual + (squared_bend * square - inward * 2.0) * square).map(|x| x.clamp(floor, 1.0));
                    }
                    product = product * residual;
                }
                misfit = misfit + product.ln();
            }
        }
        misfit.settled()
    }
}

/// The offsets of eight neighbours. Near ones are favoured: a curved surface leaves its tangents.
#[inline(always)]
fn draw_neighbors(cloud: &Cloud, random: &mut Generator, offsets: &mut [Lanes]) {
    for (lane, byte) in random.random::<u64>().to_le_bytes().into_iter().enumerate() {
        let uniform = usize::from(byte);
        let neighbor = (uniform * (uniform + 128) * cloud.len) / (256 * 384);
        for (column, lanes) in offsets.iter_mut().enumerate() {
            lanes.0[lane] = at(cloud.coordinate(column), neighbor);
        }
    }
}

#[inline(always)]
fn inner(a: &[Lanes], b: &[Lanes]) -> Lanes {
    a.iter().zip(b).fold(
        Lanes::ZERO,
        #[inline(always)]
        |sum, (&a, &b)| sum + a * b,
    )
}
