//! Spectral curvature clustering (section 1.1 of the paper): W = AA', where A has a column for each
//! tuple of m − 1 points, and in it the affinity of that tuple joined by each point.

use ndarray::{Array1, Array2, Axis};
use sprs::CsMat;

use super::locality::narrow;
use super::measure::Measure;
use crate::base::dense::top_eigen;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::parallel;
use crate::base::progress::{Monitor, Stage};
use crate::base::random;
use crate::base::subsets::Subsets;
use crate::data::points::Points;
use crate::stages::embedding::Spectrum;
use crate::stages::job::Job;
use crate::stages::kernel::weigh_checked;

/// Rows of A in one dense product.
const BLOCK: usize = 1024;
/// Columns of A. Their Gram matrix is decomposed densely, which cannot be cancelled part way.
const MAX_COLUMNS: usize = 4_000;
/// An eigenvalue below this has no eigenvector that A can give.
const NULL: f64 = 1e-12;
/// The most ordered tuples that a column stands for. Past it W is scaled down to stay finite.
const LARGEST_COUNT: f64 = 1e200;

/// The flatness of each point joined to each column's tuple: infinite where it is in the tuple.
pub(crate) struct Curvatures {
    lengths: Vec<Vec<f64>>,
    count: f64,
    pub sampled: bool,
}

impl Curvatures {
    pub(crate) fn measure(job: Job, measure: Measure, budget: usize) -> Result<Self> {
        let (len, size) = (job.points.len(), measure.order - 1);
        let mut subsets = Subsets::new(len, size, budget, random::stream(job.settings.seed, 0));
        let (columns, remedy) = (subsets.count(), "lower `tuple_budget`");
        limits::check("the tuples of the curvature method", columns, MAX_COLUMNS, remedy)?;
        limits::check("points times tuples", len * columns, limits::EDGES, remedy)?;
        // The first of the gathered points is a free place for the one that joins the tuples.
        let (mut members, mut tuples) = (vec![0], Vec::new());
        while let Some(subset) = subsets.next() {
            tuples.extend([0].into_iter().chain(members.len()..members.len() + size));
            members.extend_from_slice(subset);
        }
        let monitor = job.monitor.start(Stage::Affinity, len)?;
        let row = |gathered: &mut Array2<f64>, point: usize| {
            gathered.row_mut(0).assign(&measure.gather(&[point]).row(0));
            let mut lengths = Vec::new();
            measure.apply(gathered, &tuples, &mut lengths)?;
            for (length, tuple) in lengths.iter_mut().zip(members[1..].chunks_exact(size)) {
                if tuple.contains(&point) {
                    *length = f64::INFINITY;
                }
            }
            monitor.advance(1).map(|()| lengths)
        };
        let lengths =
            parallel::try_places_with(len, || measure.gather(&members), |point, gathered| row(gathered, point))?;
        let ordered: f64 = (0..size).map(|taken| (len - taken) as f64).product();
        Ok(Self { lengths, count: (ordered / columns as f64).min(LARGEST_COUNT), sampled: subsets.is_sampled() })
    }

    pub(crate) fn factor(&self, job: Job, thickness: f64) -> Result<Factor> {
        let row = |lengths: &Vec<f64>| {
            job.monitor.check()?;
            let scaled = |&length: &f64| {
                if length.is_finite() { length / thickness } else { 0.0 }
            };
            let mut weights: Vec<f64> = lengths.iter().map(scaled).collect();
            weigh_checked(job.settings.stages.kernel(), &mut weights)?;
            for (weight, _) in weights.iter_mut().zip(lengths).filter(|(_, l)| l.is_infinite()) {
                *weight = 0.0;
            }
            narrow(&weights)
        };
        Ok(Factor { rows: parallel::try_map(&self.lengths, row)?, count: self.count })
    }
}

/// W as `count` times AA'.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    rows: Vec<Vec<f32>>,
    /// The ordered tuples that each column stands for.
    count: f64,
}

impl Factor {
    pub(crate) fn degrees(&self) -> Vec<f64> {
        let everyone: Vec<u32> = (0..self.rows.len() as u32).collect();
        self.degrees_among(&everyone).iter().map(|degree| degree * self.count).collect()
    }

    /// The points that are not outliers and have a positive degree.
    pub(crate) fn linked_points(&self, outliers: Option<&[bool]>) -> Vec<u32> {
        let linked =
            |&point: &usize| outliers.is_none_or(|flags| !flags[point]) && self.rows[point].iter().any(|&a| a > 0.0);
        (0..self.rows.len()).filter(linked).map(|point| point as u32).collect()
    }

    /// W itself, with a row for each row of the input. Equal rows share their point's affinities.
    pub(crate) fn to_sprs(&self, input: &Points) -> Result<CsMat<f64>> {
        let points = input.point_of_row();
        let remedy = "use the embedding and the degrees, which do not form it";
        limits::check("the rows of the curvature method's W", points.len(), limits::DENSE_POINTS, remedy)?;
        let copies: Array1<f64> = points.iter().map(|&point| f64::from(input.repeats()[point as usize])).collect();
        let rows = self.block(points) / copies.insert_axis(Axis(1));
        let dense = rows.dot(&rows.t()) * self.count;
        // Not through sprs's own conversion, since it may be built on another version of ndarray.
        let (mut offsets, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
        for row in dense.rows() {
            for (column, &weight) in row.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
                columns.push(column);
                values.push(weight);
            }
            offsets.push(columns.len());
        }
        Ok(CsMat::new(dense.dim(), offsets, columns, values))
    }

    /// The top eigenpairs of Z on `core`: the left singular vectors of D^(-1/2) A.
    pub(crate) fn spectrum(&self, core: &[u32], count: usize, monitor: &Monitor) -> Result<Spectrum> {
        let monitor = monitor.start(Stage::Embedding, core.len())?;
        let degrees = self.degrees_among(core);
        let blocks = || {
            core.chunks(BLOCK).zip(degrees.chunks(BLOCK)).map(|(points, degrees)| {
                let roots: Array1<f64> = degrees.iter().map(|degree| degree.sqrt()).collect();
                self.block(points) / roots.insert_axis(Axis(1))
            })
        };
        let columns = self.rows[0].len();
        let mut gram = Array2::zeros((columns, columns));
        for block in blocks() {
            gram += &block.t().dot(&block);
            monitor.advance(block.nrows())?;
        }
        let (mut values, right) = top_eigen(gram.view(), count)?;
        values.resize(count, 0.0);
        let stretch = Array2::from_shape_fn((columns, count), |(column, k)| {
            if values[k] > NULL { right[[column, k]] / values[k].sqrt() } else { 0.0 }
        });
        let mut vectors = Array2::zeros((core.len(), count));
        for (mut rows, block) in vectors.axis_chunks_iter_mut(Axis(0), BLOCK).zip(blocks()) {
            rows.assign(&block.dot(&stretch));
        }
        Ok(Spectrum::new(values, vectors))
    }

    fn block(&self, points: &[u32]) -> Array2<f64> {
        let entry = |(place, column): (usize, usize)| f64::from(self.rows[points[place] as usize][column]);
        Array2::from_shape_fn((points.len(), self.rows[0].len()), entry)
    }

    /// The row sums of AA' on the listed points.
    fn degrees_among(&self, points: &[u32]) -> Vec<f64> {
        let row = |point: u32| self.rows[point as usize].iter().map(|&a| f64::from(a));
        let mut totals = vec![0.0; self.rows[0].len()];
        for &point in points {
            totals.iter_mut().zip(row(point)).for_each(|(total, a)| *total += a);
        }
        parallel::tabulate(points.len(), BLOCK, |place| {
            row(points[place]).zip(&totals).map(|(a, total)| a * total).sum()
        })
    }
}
