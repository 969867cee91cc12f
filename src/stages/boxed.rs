//! A stage in a `Box` or an `Arc` is a stage, so that one can be chosen at run time, or shared with its owner.

use std::fmt;
use std::sync::Arc;

use ndarray::ArrayView2;
use sprs::CsMatView;

use crate::base::error::Result;
use crate::stages::built_in::BuiltInStage;
use crate::stages::embedding::{Embedding, Spectrum};
use crate::stages::flatness::Flatness;
use crate::stages::kernel::Kernel;
use crate::stages::neighbors::{NeighborIndex, NeighborSearch};
use crate::stages::partition::Partitioner;

/// Provided methods are passed on too: a default in their place would change the fit.
macro_rules! pass_on {
    (
        $pointer:ident $(<$inner:ident>)? of $search:ty, $flatness:ty, $kernel:ty, $embedding:ty, $partitioner:ty
    ) => {
        impl$(<$inner: NeighborSearch + ?Sized>)? NeighborSearch for $pointer<$search> {
            fn index(&self, points: ArrayView2<f64>) -> Result<Box<dyn NeighborIndex>> {
                (**self).index(points)
            }

            fn built_in(&self) -> Option<BuiltInStage> {
                (**self).built_in()
            }
        }

        impl$(<$inner: Flatness + ?Sized>)? Flatness for $pointer<$flatness> {
            fn flatness(&self, points: ArrayView2<f64>, dim: usize) -> f64 {
                (**self).flatness(points, dim)
            }

            fn min_points(&self, dim: usize) -> usize {
                (**self).min_points(dim)
            }

            fn measure_all(&self, points: ArrayView2<f64>, tuples: ArrayView2<usize>, dim: usize, lengths: &mut [f64]) {
                (**self).measure_all(points, tuples, dim, lengths);
            }

            fn built_in(&self) -> Option<BuiltInStage> {
                (**self).built_in()
            }
        }

        impl$(<$inner: Kernel + ?Sized>)? Kernel for $pointer<$kernel> {
            fn weight(&self, s: f64) -> f64 {
                (**self).weight(s)
            }

            fn reach(&self) -> f64 {
                (**self).reach()
            }

            fn weigh_all(&self, values: &mut [f64]) {
                (**self).weigh_all(values);
            }

            fn built_in(&self) -> Option<BuiltInStage> {
                (**self).built_in()
            }
        }

        impl$(<$inner: Embedding + ?Sized>)? Embedding for $pointer<$embedding> {
            fn embed(&self, affinity: CsMatView<f64>, count: usize) -> Result<Spectrum> {
                (**self).embed(affinity, count)
            }

            fn built_in(&self) -> Option<BuiltInStage> {
                (**self).built_in()
            }
        }

        impl$(<$inner: Partitioner + ?Sized>)? Partitioner for $pointer<$partitioner> {
            fn partition(&self, rows: ArrayView2<f64>, clusters: usize, seed: u64) -> Result<Vec<usize>> {
                (**self).partition(rows, clusters, seed)
            }

            fn built_in(&self) -> Option<BuiltInStage> {
                (**self).built_in()
            }
        }
    };
}
// A box of a closure is a closure, and so a stage already. That leaves the boxes of trait objects.
pass_on!(Box of dyn NeighborSearch, dyn Flatness, dyn Kernel, dyn Embedding, dyn Partitioner);
pass_on!(Arc<T> of T, T, T, T, T);

impl<T: NeighborIndex + ?Sized> NeighborIndex for Arc<T> {
    fn nearest(&self, query: &[f64], count: usize) -> Result<Vec<usize>> {
        (**self).nearest(query, count)
    }

    fn nearest_all(&self, queries: ArrayView2<f64>, count: usize) -> Result<Vec<Vec<usize>>> {
        (**self).nearest_all(queries, count)
    }

    fn distances(&self, query: &[f64], rows: &[usize]) -> Result<Option<Vec<f64>>> {
        (**self).distances(query, rows)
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
