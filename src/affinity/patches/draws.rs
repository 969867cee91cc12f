//! Flats through a point and `dim` of its neighbours, tried eight at a time.

use rand::RngExt;

use crate::base::lanes::{Lanes, TINY_SQUARE, WIDTH, at};
use crate::base::random::Generator;
use crate::geometry::sheet::{Basis, Cloud};

/// How far a surface may bend from its tangent at the edge of a neighbourhood of radius 1.
const BEND: f32 = 0.05;
/// A neighbour that leaves the earlier tangents by under this share of its squared length gives no new one.
const IN_SPAN: f32 = 1e-4;

/// Scratch space, reused from point to point.
#[derive(Default)]
pub(super) struct Draws {
    /// `dim` tangents of `columns` numbers, for eight flats.
    tangents: Vec<Lanes>,
}

impl Draws {
    /// Writes the tangents of the flat with the least product of distances from the neighbours. That
    /// rewards close neighbours at any scale, so it needs no thickness.
    #[inline(always)]
    pub(super) fn best(&mut self, basis: Basis, cloud: &Cloud, floor: f32, random: &mut Generator, best: &mut [f32]) {
        self.tangents.resize(basis.dim * basis.columns, Lanes::ZERO);
        let mut least = f32::INFINITY;
        // Enough for a few flats of a surface that holds half of the neighbours.
        for _ in 0..(1 << basis.dim.min(4)).max(4) {
            self.draw(basis, cloud, random);
            for (lane, misfit) in self.misfit(basis, cloud, floor).0.into_iter().enumerate() {
                if misfit < least {
                    least = misfit;
                    best.iter_mut().zip(&self.tangents).for_each(|(slot, lanes)| *slot = lanes.0[lane]);
                }
            }
        }
    }

    /// Near neighbours are favoured: a curved surface leaves its tangents.
    #[inline(always)]
    fn draw(&mut self, Basis { columns, dim, .. }: Basis, cloud: &Cloud, random: &mut Generator) {
        for axis in 0..dim {
            let (before, rest) = self.tangents.split_at_mut(axis * columns);
            let tangent = &mut rest[..columns];
            for (lane, byte) in random.random::<u64>().to_le_bytes().into_iter().enumerate() {
                let uniform = usize::from(byte);
                let neighbor = (uniform * (uniform + 128) * cloud.len) / (256 * 384);
                for (column, lanes) in tangent.iter_mut().enumerate() {
                    lanes.0[lane] = at(cloud.coordinate(column), neighbor);
                }
            }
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
    fn misfit(&self, Basis { columns, dim, .. }: Basis, cloud: &Cloud, floor: f32) -> Lanes {
        let mut misfit = Lanes::ZERO;
        let tangents = &self.tangents[..dim * columns];
        let offsets = &cloud.offsets[..columns * cloud.blocks];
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
                    product = product * residual;
                }
                misfit = misfit + product.ln();
            }
        }
        misfit.settled()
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
