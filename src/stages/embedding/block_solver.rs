//! The default eigensolver.

use crate::base::parallel;
use crate::stages::built_in::BuiltInStage;
use sprs::CsMatView;

use super::laplacian::Laplacian;
use super::lobpcg::{self, Stopping};
use super::multigrid::Multigrid;
use super::null_space::NullSpace;
use super::panel::{ROWS_PER_TASK, WIDTH};
use super::{Accuracy, Embedding, Spectrum, check_count, direct};
use crate::base::error::{Error, Result};
use crate::base::progress::Monitor;
use crate::data::graph::Graph;

/// Up to this many points a dense solver is as fast as iterating.
const DIRECT_POINTS: usize = 64;
/// Values of 1 − λ below this are not told apart. A curve of ten million points is just above it.
const RESOLUTION: f64 = 1e-12;
/// The same for [`Accuracy::Rough`], on graphs too small to have smooth modes below it.
const ROUGH_RESOLUTION: f64 = 1e-7;

/// A sparse block eigensolver: LOBPCG with a multigrid preconditioner. The default.
///
/// It finds repeated eigenvalues, and takes the vectors of connected components without
/// iterating. Weights are rounded to single precision, in which a fit stores them.
///
/// ```
/// use hosc::Embedding;
/// use hosc::embedding::BlockSolver;
///
/// // A ring of n points has the eigenvalues cos(2πk / n), each but the first twice.
/// let n = 1_000;
/// let mut ring = hosc::sprs::TriMat::new((n, n));
/// for i in 0..n {
///     ring.add_triplet(i, (i + 1) % n, 1.0);
///     ring.add_triplet((i + 1) % n, i, 1.0);
/// }
/// let spectrum = BlockSolver::new().tolerance(1e-5).embed(ring.to_csr().view(), 3)?;
/// let second = (std::f64::consts::TAU / n as f64).cos();
/// assert!((spectrum.values[1] - second).abs() < 1e-12);
/// assert!((spectrum.values[2] - second).abs() < 1e-12);
/// # Ok::<(), hosc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockSolver {
    pub(crate) tolerance: f64,
    pub(crate) max_iterations: usize,
    pub(crate) seed: u64,
}

impl Default for BlockSolver {
    fn default() -> Self {
        Self::new()
    }
}

impl BlockSolver {
    /// The solver with its default settings.
    pub fn new() -> Self {
        Self { tolerance: 1e-3, max_iterations: 1_000, seed: 0 }
    }

    /// The largest residual allowed, relative to 1 − λ and measured through the preconditioner.
    /// The relative error of 1 − λ is about its square. From 1e-7 to 0.5; the default is 1e-3.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The iterations after which it returns [`Error::NotConverged`]. At least 1; the default is
    /// 1,000.
    #[must_use]
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// The seed of the starting vectors. Any number; the default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub(super) fn solve(&self, graph: &Graph, count: usize, accuracy: Accuracy, monitor: &Monitor) -> Result<Spectrum> {
        let (points, components) = (graph.len(), graph.components(monitor)?);
        let mut masses = graph.degrees();
        // Any positive mass gives a point without links its unit vector.
        masses.iter_mut().filter(|m| **m == 0.0).for_each(|m| *m = 1.0);
        monitor.check()?;
        let null_space = NullSpace::new(components, &masses);
        let (free, mut spectrum) = (null_space.dim(), null_space.spectrum(&masses, count));
        if count <= free {
            return Ok(spectrum);
        }
        let wanted = count - free;
        if points <= DIRECT_POINTS || !lobpcg::has_room(points - free, wanted) {
            direct::complete(graph, free, &mut spectrum)?;
            return Ok(spectrum);
        }
        let (stopping, resolution) = match accuracy {
            Accuracy::Rough => {
                let smoothest = (points as f64).powi(-2);
                (Stopping::ROUGH, smoothest.clamp(RESOLUTION, ROUGH_RESOLUTION))
            }
            Accuracy::Full => {
                let (tolerance, iterations) = (self.tolerance, self.max_iterations);
                (Stopping { tolerance, iterations }, RESOLUTION)
            }
        };
        monitor.check()?;
        let finest = Laplacian::finest(graph, masses, resolution);
        let multigrid = Multigrid::new(finest, monitor)?;
        let found = lobpcg::smallest(&multigrid, &null_space, wanted, stopping, self.seed, monitor)?;
        if accuracy == Accuracy::Full && !found.converged {
            return Err(Error::NotConverged { iterations: found.iterations, residual: found.residual });
        }
        for (value, gap) in spectrum.values[free..].iter_mut().zip(&found.values) {
            *value = 1.0 - gap.max(0.0);
        }
        let cells = spectrum.vectors.as_slice_mut().expect("the layout is standard");
        let masses = multigrid.finest().masses();
        parallel::for_rows(cells, count, ROWS_PER_TASK, |point, row| {
            for (k, cell) in row[free..].iter_mut().enumerate() {
                *cell = masses[point].sqrt() * found.vectors[k / WIDTH][point].0[k % WIDTH];
            }
        });
        Ok(spectrum)
    }
}

impl Embedding for BlockSolver {
    fn embed(&self, affinity: CsMatView<f64>, count: usize) -> Result<Spectrum> {
        if !(1e-7..=0.5).contains(&self.tolerance) {
            return Err(Error::invalid("tolerance", self.tolerance, "from 1e-7 to 0.5"));
        }
        if self.max_iterations == 0 {
            return Err(Error::invalid("max_iterations", 0, "at least 1"));
        }
        check_count(affinity.rows(), count)?;
        let graph = Graph::from_sprs(affinity)?;
        self.solve(&graph, count, Accuracy::Full, &Monitor::silent())
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        let Self { tolerance, max_iterations, seed } = *self;
        Some(BuiltInStage::BlockSolver { tolerance, max_iterations, seed, is_default: *self == Self::new() })
    }
}
