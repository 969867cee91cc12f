//! Whether the residuals in a window have a pattern: an analysis of variance on the squares of a grid.

use super::dimension::SPATIAL_COLUMNS;
use crate::base::sample::NEGLIGIBLE;
use crate::base::simd::dot;

/// A window is cut into so many squares each way, which hold about as many points as a cell.
const GRID: usize = 8;
/// A pipe or a sphere leaves a quadratic sheet by a polynomial of this degree. That is its shape, and no grain.
pub(super) const HIGHEST_DEGREE: usize = 4;

/// A number for each square.
type Field = [f64; GRID * GRID];

pub(super) struct Squares {
    counts: Field,
    /// Sums over each square's points: of the residuals in each column, and of uⁱ vʲ at their places.
    residuals: [Field; SPATIAL_COLUMNS],
    monomials: [[Field; HIGHEST_DEGREE + 1]; HIGHEST_DEGREE + 1],
    sum_of_squares: f64,
}

impl Default for Squares {
    fn default() -> Self {
        let zeros = [0.0; GRID * GRID];
        Self {
            counts: zeros,
            residuals: [zeros; SPATIAL_COLUMNS],
            monomials: [[zeros; HIGHEST_DEGREE + 1]; HIGHEST_DEGREE + 1],
            sum_of_squares: 0.0,
        }
    }
}

impl Squares {
    /// Adds a point whose place along the sheet is within 1 of the centre.
    pub(super) fn add(&mut self, [u, v]: [f64; 2], residual: [f64; SPATIAL_COLUMNS]) {
        let [row, column] = [u, v].map(|along| ((0.5 * (along + 1.0) * GRID as f64) as usize).min(GRID - 1));
        let square = row * GRID + column;
        self.counts[square] += 1.0;
        self.residuals.iter_mut().zip(residual).for_each(|(sums, value)| sums[square] += value);
        self.sum_of_squares += dot(&residual, &residual);
        let mut power_of_u = 1.0;
        for (i, of_u) in self.monomials.iter_mut().enumerate() {
            let mut monomial = power_of_u;
            for sums in &mut of_u[..=HIGHEST_DEGREE - i] {
                (sums[square], monomial) = (sums[square] + monomial, monomial * v);
            }
            power_of_u *= u;
        }
    }

    /// The variance between the squares that no polynomial of this degree explains, over the variance within
    /// them. It is about 1 for plain noise.
    pub(super) fn variance_ratio(&self, degree: usize) -> f64 {
        // Over the root of its count, each square's sum has the variance of one point.
        let scaled = |sums: &Field| -> Field { std::array::from_fn(|at| sums[at] / self.counts[at].max(1.0).sqrt()) };
        let mut shapes: Vec<Field> = Vec::new();
        for (i, j) in (0..=degree).flat_map(|i| (0..=degree - i).map(move |j| (i, j))) {
            let shape = without(scaled(&self.monomials[i][j]), &shapes);
            let square = dot(&shape, &shape);
            shapes.extend((square > NEGLIGIBLE).then(|| shape.map(|x| x / square.sqrt())));
        }
        let sum_of_squares = |known: &[Field]| -> f64 {
            self.residuals.iter().map(|sums| without(scaled(sums), known)).map(|rest| dot(&rest, &rest)).sum()
        };
        let filled = self.counts.iter().filter(|&&count| count > 0.0).count() as f64;
        let between = sum_of_squares(&shapes) / (filled - shapes.len() as f64).max(1.0);
        let within = (self.sum_of_squares - sum_of_squares(&[])) / (self.counts.iter().sum::<f64>() - filled);
        between / within
    }
}

/// What is left of a field beside some others, which are orthonormal.
fn without(mut field: Field, others: &[Field]) -> Field {
    for other in others {
        let along = dot(&field, other);
        field.iter_mut().zip(other).for_each(|(x, unit)| *x -= along * unit);
    }
    field
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random;
    use rand::RngExt;

    /// The mean ratio over some windows, whose noise has a variance of 1/12.
    fn ratio(degree: usize, shape: impl Fn(f64, f64) -> f64) -> f64 {
        let of_window = |seed: u64| {
            let (mut squares, mut random) = (Squares::default(), random::stream(seed, 0));
            for _ in 0..512 {
                let [u, v, noise] = [(); 3].map(|()| random.random_range(-1.0..1.0));
                squares.add([u, v], [0.0, 0.0, shape(u, v) + 0.5 * noise]);
            }
            squares.variance_ratio(degree)
        };
        (0..20).map(of_window).sum::<f64>() / 20.0
    }

    #[test]
    fn noise_and_a_smooth_shape_have_no_pattern_and_ripples_have() {
        approx::assert_abs_diff_eq!(ratio(4, |_, _| 0.0), 1.0, epsilon = 0.15);
        assert!(ratio(2, |u, _| 4.0 * u.powi(4)) > 2.0);
        // A steep shape also varies within the squares, which lowers the ratio.
        assert!(ratio(4, |u, _| 4.0 * u.powi(4)) < 1.15);
        assert!(ratio(4, |u, v| 0.5 * (9.0 * u).sin() * (8.0 * v).sin()) > 2.0);
    }
}
