//! Small pieces of surface fitted to a neighbourhood: the arithmetic under patches and likelihoods.
//!
//! A sheet is `dim` orthonormal tangents, then the coefficients of a polynomial in the tangent
//! coordinates that gives the normal offset: each a row of `columns` numbers, in a cloud's units.

mod cloud;

use crate::base::lanes::{Lanes, TINY_SQUARE, at, dot};
pub(crate) use cloud::Cloud;

/// Keeps the normal equations solvable when the weighted points are degenerate.
const RIDGE: f32 = 1e-5;

/// The size of a sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Basis {
    pub columns: usize,
    pub dim: usize,
    /// 1 or 2.
    pub degree: usize,
}

impl Basis {
    #[inline(always)]
    pub(crate) fn flat(self) -> Self {
        Self { degree: 1, ..self }
    }

    /// The number of directions at right angles to the sheet.
    #[inline(always)]
    pub(crate) fn normals(self) -> usize {
        self.columns - self.dim
    }

    /// The number of monomials.
    #[inline(always)]
    pub(crate) fn terms(self) -> usize {
        1 + self.dim + (self.degree - 1) * self.dim * (self.dim + 1) / 2
    }

    /// The numbers that make up a sheet.
    #[inline(always)]
    pub(crate) fn size(self) -> usize {
        (self.dim + self.terms()) * self.columns
    }
}

/// Runs `$body` with `$basis` made a constant for curves in the plane and surfaces in space, so
/// that the loops over columns and terms unroll.
macro_rules! unrolled {
    ($basis:ident => $body:expr) => {
        $crate::geometry::sheet::unrolled!($basis => $body, (2, 1, 1) (2, 1, 2) (3, 2, 1) (3, 2, 2))
    };
    ($basis:ident => $body:expr, $(($columns:literal, $dim:literal, $degree:literal))*) => {
        match ($basis.columns, $basis.dim, $basis.degree, $crate::base::simd::Usual::detect()) {
            $(($columns, $dim, $degree, Some(usual)) => usual.run(#[inline(always)] || {
                let $basis = $crate::geometry::sheet::Basis { columns: $columns, dim: $dim, degree: $degree };
                $body
            }),)*
            _ => $crate::base::simd::vectorized(#[inline(always)] || $body),
        }
    };
}
pub(crate) use unrolled;

/// Scratch space for fitting sheets, reused from point to point.
#[derive(Default)]
pub(crate) struct Fitter {
    /// The neighbours' monomials, a row for each term.
    monomials: Vec<Lanes>,
    /// What the tangents leave of the neighbours' offsets, a row for each column.
    normals: Vec<Lanes>,
    weighted: Vec<Lanes>,
    /// The lower Cholesky factor of the normal equations, with its diagonal inverted.
    factor: Vec<f32>,
    /// Squared distances of the neighbours from the sheet last measured.
    pub residuals: Vec<Lanes>,
}

impl Fitter {
    /// Splits the cloud into monomials and normal offsets along the sheet's tangents.
    #[inline(always)]
    pub(crate) fn project(&mut self, basis: Basis, cloud: &Cloud, sheet: &[f32]) {
        let (Basis { columns, dim, .. }, blocks) = (basis, cloud.blocks);
        self.monomials.resize(basis.terms() * blocks, Lanes::ZERO);
        self.normals.resize(columns * blocks, Lanes::ZERO);
        let (monomials, normals) = (&mut self.monomials[..], &mut self.normals[..]);
        for block in 0..blocks {
            monomials[block] = Lanes::splat(1.0);
            for axis in 0..dim {
                let mut along = Lanes::ZERO;
                for column in 0..columns {
                    along = along + cloud.offsets[column * blocks + block] * sheet[axis * columns + column];
                }
                monomials[(1 + axis) * blocks + block] = along;
            }
            for column in 0..columns {
                let mut rest = cloud.offsets[column * blocks + block];
                for axis in 0..dim {
                    rest = rest - monomials[(1 + axis) * blocks + block] * sheet[axis * columns + column];
                }
                normals[column * blocks + block] = rest;
            }
            let mut term = 1 + dim;
            for a in 1..1 + dim * (basis.degree - 1) {
                for b in a..1 + dim {
                    monomials[term * blocks + block] = monomials[a * blocks + block] * monomials[b * blocks + block];
                    term += 1;
                }
            }
        }
    }

    /// Fits the coefficients to the projected cloud by weighted least squares. The centre counts
    /// as a point of weight `anchor`, and `stiffness` is a ridge on the quadratic terms.
    #[inline(always)]
    pub(crate) fn regress(&mut self, basis: Basis, weights: &[Lanes], anchor: f32, stiffness: f32, sheet: &mut [f32]) {
        let (columns, terms, blocks) = (basis.columns, basis.terms(), weights.len());
        let coefficients = &mut sheet[basis.dim * columns..][..terms * columns];
        self.weighted.resize(blocks, Lanes::ZERO);
        self.factor.resize(terms * terms, 0.0);
        let factor = &mut self.factor[..terms * terms];
        for a in 0..terms {
            for ((product, &weight), &monomial) in
                self.weighted.iter_mut().zip(weights).zip(&self.monomials[a * blocks..])
            {
                *product = weight * monomial;
            }
            for b in 0..a + 1 {
                factor[a * terms + b] = dot(&self.weighted, &self.monomials[b * blocks..]);
            }
            factor[a * terms + a] += RIDGE + if a > basis.dim { stiffness } else { 0.0 };
            for column in 0..columns {
                coefficients[a * columns + column] = dot(&self.weighted, &self.normals[column * blocks..]);
            }
        }
        factor[0] += anchor;
        cholesky(factor, terms);
        forward(factor, terms, coefficients, columns);
        for a in (0..terms).rev() {
            for column in 0..columns {
                let mut value = coefficients[a * columns + column];
                for b in a + 1..terms {
                    value -= factor[b * terms + a] * coefficients[b * columns + column];
                }
                coefficients[a * columns + column] = value * factor[a * terms + a];
            }
        }
    }

    /// First tangents: each the chord between two members that the earlier ones leave farthest apart.
    #[inline(always)]
    pub(crate) fn span(&mut self, basis: Basis, cloud: &Cloud, sheet: &mut [f32]) {
        let columns = basis.columns;
        for axis in 0..basis.dim {
            let known = Basis { columns, dim: axis, degree: 1 };
            self.project(known, cloud, sheet);
            self.shift_to_first(known, cloud.blocks, sheet);
            self.measure(known, cloud.blocks, sheet);
            let away = |member: &usize| at(&self.residuals, *member).to_bits();
            let farthest = (0..cloud.len).max_by_key(away).unwrap_or(0);
            for column in 0..columns {
                let coordinate = cloud.coordinate(column);
                sheet[axis * columns + column] = at(coordinate, farthest) - at(coordinate, 0);
            }
            orthonormalize(sheet, axis, columns);
        }
    }

    /// Makes the sheet the flat along its tangents through the first neighbour.
    #[inline(always)]
    fn shift_to_first(&self, basis: Basis, blocks: usize, sheet: &mut [f32]) {
        let coefficients = &mut sheet[basis.dim * basis.columns..basis.size()];
        coefficients.fill(0.0);
        for (column, constant) in coefficients[..basis.columns].iter_mut().enumerate() {
            *constant = self.normals[column * blocks].0[0];
        }
    }

    /// Fills `residuals` for the projected cloud.
    #[inline(always)]
    pub(crate) fn measure(&mut self, basis: Basis, blocks: usize, sheet: &[f32]) {
        let (columns, terms) = (basis.columns, basis.terms());
        let coefficients = &sheet[basis.dim * columns..][..terms * columns];
        self.residuals.resize(blocks, Lanes::ZERO);
        for block in 0..blocks {
            let mut square = Lanes::ZERO;
            for column in 0..columns {
                let mut rest = self.normals[column * blocks + block];
                for term in 0..terms {
                    rest = rest - self.monomials[term * blocks + block] * coefficients[term * columns + column];
                }
                square = square + rest * rest;
            }
            self.residuals[block] = square;
        }
    }

    /// Fills `scatter` with the weighted sums of products of the projected cloud's residuals.
    #[inline(always)]
    pub(crate) fn scatter(&mut self, basis: Basis, weights: &[Lanes], sheet: &[f32], scatter: &mut Vec<f64>) {
        let (columns, terms, blocks) = (basis.columns, basis.terms(), weights.len());
        let coefficients = &sheet[basis.dim * columns..][..terms * columns];
        self.weighted.resize(columns * blocks, Lanes::ZERO);
        for (block, weight) in weights.iter().enumerate() {
            let root = weight.map(f32::sqrt);
            for column in 0..columns {
                let mut rest = self.normals[column * blocks + block];
                for term in 0..terms {
                    rest = rest - self.monomials[term * blocks + block] * coefficients[term * columns + column];
                }
                self.weighted[column * blocks + block] = rest * root;
            }
        }
        scatter.resize(columns * columns, 0.0);
        for a in 0..columns {
            for b in 0..a + 1 {
                let sum = f64::from(dot(&self.weighted[a * blocks..][..blocks], &self.weighted[b * blocks..]));
                (scatter[a * columns + b], scatter[b * columns + a]) = (sum, sum);
            }
        }
    }

    /// The log determinant of the covariance along the tangents, as the last regression weighted it.
    #[inline(always)]
    pub(crate) fn ln_spread_along(&self, basis: Basis) -> f64 {
        let pivot = |term: usize| f64::from(self.factor[term * basis.terms() + term]);
        2.0 * (1..=basis.dim).map(|axis| pivot(0) / pivot(axis)).product::<f64>().ln()
    }

    /// The squared lengths of the projected neighbours along the tangents.
    pub(crate) fn tangent_squares(&self, dim: usize, cloud: &Cloud, squares: &mut Vec<f32>) {
        squares.clear();
        for block in 0..cloud.blocks {
            let along = (1..=dim).map(|axis| self.monomials[axis * cloud.blocks + block]);
            squares.extend(along.fold(Lanes::ZERO, |sum, along| sum + along * along).0);
        }
        squares.truncate(cloud.len);
    }

    /// The variance of the last regression's value at the centre, in units of the noise's.
    #[inline(always)]
    pub(crate) fn leverage(&self, basis: Basis, scratch: &mut Vec<f32>) -> f32 {
        scratch.clear();
        scratch.resize(basis.terms(), 0.0);
        scratch[0] = 1.0;
        forward(&self.factor, basis.terms(), scratch, 1);
        scratch.iter().map(|x| x * x).sum()
    }
}

/// The squared distance of the cloud's centre from the sheet.
#[inline(always)]
pub(crate) fn centre_residual(basis: Basis, sheet: &[f32]) -> f32 {
    sheet[basis.dim * basis.columns..][..basis.columns].iter().map(|x| x * x).sum()
}

/// Turns the tangents by the fitted slope. The coefficients are then stale until the next fit.
#[inline(always)]
pub(crate) fn tilt(basis: Basis, sheet: &mut [f32]) {
    let (columns, span) = (basis.columns, basis.dim * basis.columns);
    for place in 0..span {
        sheet[place] += sheet[span + columns + place];
    }
    for axis in 0..basis.dim {
        orthonormalize(sheet, axis, columns);
    }
}

/// Makes tangent `axis` a unit vector at right angles to those before it, or zero if it lies in
/// their span.
#[inline(always)]
pub(crate) fn orthonormalize(tangents: &mut [f32], axis: usize, columns: usize) {
    let (before, rest) = tangents.split_at_mut(axis * columns);
    let tangent = &mut rest[..columns];
    let inner = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let full = inner(tangent, tangent);
    for earlier in 0..axis {
        let earlier = &before[earlier * columns..][..columns];
        let along = inner(earlier, tangent);
        tangent.iter_mut().zip(earlier).for_each(|(x, e)| *x -= along * e);
    }
    let left = inner(tangent, tangent);
    let stretch = if left > f32::EPSILON * full + TINY_SQUARE { 1.0 / left.sqrt() } else { 0.0 };
    tangent.iter_mut().for_each(|x| *x *= stretch);
}

#[inline(always)]
fn cholesky(matrix: &mut [f32], size: usize) {
    for a in 0..size {
        let diagonal = matrix[a * size + a];
        for b in 0..a + 1 {
            let mut value = matrix[a * size + b];
            for c in 0..b {
                value -= matrix[a * size + c] * matrix[b * size + c];
            }
            matrix[a * size + b] = if b < a {
                value * matrix[b * size + b]
            } else {
                // Rounding can eat a pivot, which then stands at its rounding error.
                1.0 / value.max(RIDGE * diagonal).sqrt()
            };
        }
    }
}

#[inline(always)]
fn forward(factor: &[f32], size: usize, sides: &mut [f32], columns: usize) {
    for a in 0..size {
        for column in 0..columns {
            let mut value = sides[a * columns + column];
            for b in 0..a {
                value -= factor[a * size + b] * sides[b * columns + column];
            }
            sides[a * columns + column] = value * factor[a * size + a];
        }
    }
}
