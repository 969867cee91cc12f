//! A boxed stage is a stage, so that one can be chosen at run time.

use crate::stages::built_in::BuiltIn;
use std::fmt;

use ndarray::ArrayView2;
use sprs::CsMatView;

use crate::base::error::Result;
use crate::stages::embedding::{Embedding, Spectrum};
use crate::stages::flatness::Flatness;
use crate::stages::kernel::Kernel;
use crate::stages::neighbors::{NeighborIndex, NeighborSearch};
use crate::stages::partition::Partitioner;

// Provided methods are passed on too: a default in their place would change the fit.

impl NeighborSearch for Box<dyn NeighborSearch> {
    fn index(&self, points: ArrayView2<f64>) -> Result<Box<dyn NeighborIndex>> {
        (**self).index(points)
    }

    fn built_in(&self) -> Option<BuiltIn> {
        (**self).built_in()
    }
}

impl Flatness for Box<dyn Flatness> {
    fn flatness(&self, points: ArrayView2<f64>, dim: usize) -> f64 {
        (**self).flatness(points, dim)
    }

    fn min_points(&self, dim: usize) -> usize {
        (**self).min_points(dim)
    }

    fn measure_all(&self, points: ArrayView2<f64>, tuples: ArrayView2<usize>, dim: usize, lengths: &mut [f64]) {
        (**self).measure_all(points, tuples, dim, lengths);
    }

    fn built_in(&self) -> Option<BuiltIn> {
        (**self).built_in()
    }
}

impl Kernel for Box<dyn Kernel> {
    fn weight(&self, s: f64) -> f64 {
        (**self).weight(s)
    }

    fn reach(&self) -> f64 {
        (**self).reach()
    }

    fn weigh_all(&self, values: &mut [f64]) {
        (**self).weigh_all(values);
    }

    fn built_in(&self) -> Option<BuiltIn> {
        (**self).built_in()
    }
}

impl Embedding for Box<dyn Embedding> {
    fn embed(&self, affinity: CsMatView<f64>, count: usize) -> Result<Spectrum> {
        (**self).embed(affinity, count)
    }

    fn built_in(&self) -> Option<BuiltIn> {
        (**self).built_in()
    }
}

impl Partitioner for Box<dyn Partitioner> {
    fn partition(&self, rows: ArrayView2<f64>, clusters: usize, seed: u64) -> Result<Vec<usize>> {
        (**self).partition(rows, clusters, seed)
    }

    fn built_in(&self) -> Option<BuiltIn> {
        (**self).built_in()
    }
}

/// Lets a type that holds a boxed stage derive `Debug`.
macro_rules! debug_as_name {
    ($($stage:ident),+) => {$(
        impl fmt::Debug for dyn $stage {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(stringify!($stage))
            }
        }
    )+};
}
debug_as_name!(NeighborSearch, NeighborIndex, Flatness, Kernel, Embedding, Partitioner);
