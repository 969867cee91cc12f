//! Clusters in a periodic box: two waves leave it on the right, and come back on the left.
//!
//! The search puts each column on a circle, where the built-in kd-tree finds the neighbours.

use std::f64::consts::TAU;

use hosc::metrics::misclassification_rate;
use hosc::ndarray::{Array2, ArrayView2};
use hosc::neighbors::KdTree;
use hosc::{Hosc, NeighborIndex, NeighborSearch};

const POINTS: usize = 800;

/// Neighbours in a box whose opposite sides, one unit apart, are the same place.
struct Periodic;

/// Near points stay near, and across a side too. A query outside the box needs no care.
fn on_circles(point: impl IntoIterator<Item = f64>) -> impl Iterator<Item = f64> {
    point.into_iter().flat_map(|x| [(TAU * x).cos(), (TAU * x).sin()])
}

impl NeighborSearch for Periodic {
    fn index(&self, points: ArrayView2<f64>) -> hosc::Result<Box<dyn NeighborIndex>> {
        let shape = (points.nrows(), 2 * points.ncols());
        let wrapped = Array2::from_shape_vec(shape, on_circles(points.iter().copied()).collect());
        let tree = KdTree.index(wrapped.map_err(hosc::Error::stage_error)?.view())?;
        Ok(Box::new(move |query: &[f64], count: usize| {
            tree.nearest(&on_circles(query.iter().copied()).collect::<Vec<_>>(), count)
        }))
    }
}

fn main() -> hosc::Result<()> {
    let x = Array2::from_shape_fn((POINTS, 2), |(row, column)| {
        let along = 0.65 + 0.7 * row as f64 / POINTS as f64;
        let noise = 0.001 * (row.pow(2) as f64).sin();
        [along.fract(), 0.3 + 0.02 * (row % 2) as f64 + 0.05 * (TAU * along).sin() + noise][column]
    });
    let waves: Vec<_> = (0..POINTS).map(|row| Some(row % 2)).collect();
    let without = misclassification_rate(&waves, Hosc::builder().fit(&x)?.labels())?;
    let with = misclassification_rate(&waves, Hosc::builder().neighbor_search(Periodic).fit(&x)?.labels())?;
    println!("off their wave: {:.0}% of the points, and {:.0}% with the search", 100.0 * without, 100.0 * with);
    assert!(without > 0.4 && with == 0.0);
    Ok(())
}
