//! Flats through a point and `dim` of its neighbours, tried eight at a time.

use rand::RngExt;

use crate::base::lanes::{Lanes, WIDTH, at};
use crate::base::random::Generator;
use crate::geometry::sheet::{Basis, Cloud};

/// Flats that are kept for refinement.
pub(super) const FINALISTS: usize = 3;
/// The most batches of flats drawn at a point.
const MOST_BATCHES: usize = 10;
/// Drawing stops once a flat as good as the best would have turned up this many times.
const EXPECTED_HITS: f32 = 4.0;

/// Scratch space, reused from point to point.
#[derive(Default)]
pub(super) struct Draws {
    /// `dim` tangents of `columns` numbers, for eight flats.
    tangents: Vec<Lanes>,
}

/// What flats are judged by, for each neighbour.
pub(super) struct Jury<'a> {
    pub cloud: &'a Cloud,
    /// The weights, and their sum.
    pub nearness: (&'a [Lanes], f32),
    /// The inverse squared tolerances.
    pub sharpness: &'a [Lanes],
}

impl Draws {
    /// Writes the best flats' tangents into `finalists`, and returns their shares, descending.
    #[inline(always)]
    pub(super) fn best(
        &mut self,
        basis: Basis,
        jury: Jury,
        random: &mut Generator,
        finalists: &mut [f32],
    ) -> [f32; FINALISTS] {
        let (size, span) = (basis.size(), basis.dim * basis.columns);
        self.tangents.resize(span, Lanes::ZERO);
        let mut shares = [-1.0f32; FINALISTS];
        let distinct = jury.cloud.len.saturating_pow(basis.dim as u32).div_ceil(WIDTH);
        for batch in 1..=MOST_BATCHES.min(distinct) {
            self.draw(basis, jury.cloud, random);
            let support = self.support(basis, &jury) * (1.0 / jury.nearness.1);
            for (lane, share) in support.0.into_iter().enumerate() {
                if share > shares[FINALISTS - 1] && !shares.contains(&share) {
                    let rank = shares.iter().filter(|&&kept| kept > share).count();
                    shares.copy_within(rank..FINALISTS - 1, rank + 1);
                    finalists.copy_within(rank * size..(FINALISTS - 1) * size, (rank + 1) * size);
                    shares[rank] = share;
                    finalists[rank * size..]
                        .iter_mut()
                        .zip(&self.tangents)
                        .for_each(|(slot, lanes)| *slot = lanes.0[lane]);
                }
            }
            if (batch * WIDTH) as f32 * shares[0].powi(basis.dim as i32 + 1) > EXPECTED_HITS {
                break;
            }
        }
        shares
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
            let stretch =
                inner(tangent, tangent).zip(full, |left, full| f32::from(left > 1e-4 * full) / (left + 1e-30).sqrt());
            tangent.iter_mut().for_each(|x| *x = *x * stretch);
        }
    }

    #[inline(always)]
    fn support(&self, Basis { columns, dim, .. }: Basis, jury: &Jury) -> Lanes {
        let (cloud, mut support) = (jury.cloud, Lanes::ZERO);
        let tangents = &self.tangents[..dim * columns];
        let offsets = &cloud.offsets[..columns * cloud.blocks];
        for block in 0..cloud.blocks {
            let (squares, sharpness, nearness) =
                (&cloud.squares[block].0, &jury.sharpness[block].0, &jury.nearness.0[block].0);
            for lane in 0..WIDTH {
                let mut residual = Lanes::splat(squares[lane]);
                for axis in 0..dim {
                    let mut along = tangents[axis * columns] * offsets[block].0[lane];
                    for column in 1..columns {
                        along =
                            along + tangents[axis * columns + column] * offsets[column * cloud.blocks + block].0[lane];
                    }
                    residual = residual - along * along;
                }
                // Tukey's biweight, a cheap stand-in for the heat kernel.
                let closeness =
                    (Lanes::splat(1.0) - residual * (0.4 * sharpness[lane])).map(|x| if x > 0.0 { x } else { 0.0 });
                support = support + closeness * closeness * nearness[lane];
            }
        }
        support.settled()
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
