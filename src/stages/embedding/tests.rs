use std::ops::ControlFlow;
use std::sync::Arc;

use super::*;
use crate::base::dense::symmetric_eigen;
use crate::data::graph::tests::neighbors;
use crate::data::points::tests::uniform;

/// Ten neighbours of random points, the weights spread over `decades` powers of ten.
fn graph(points: usize, columns: usize, decades: f64) -> Graph {
    let exponents = (uniform(points, 10, 1) + 0.5) * -decades;
    let weights: Vec<f32> = exponents.iter().map(|&e| 10f64.powf(e) as f32).collect();
    let neighbors = neighbors(&uniform(points, columns, 2), 10);
    Graph::sum_with_transpose(&neighbors, 10, &weights, &Monitor::silent()).unwrap()
}

#[test]
fn rough_eigenvalues_are_within_a_tenth() {
    for (columns, decades) in [(1, 1.0), (2, 1.0), (2, 8.0), (2, 30.0), (5, 8.0)] {
        let graph = graph(300, columns, decades);
        let (expected, _) = symmetric_eigen(direct::normalized_affinity(&graph).unwrap().view()).unwrap();
        for count in [3, 8, 30] {
            let found = solve(&graph, count, Accuracy::Rough, 0, None, &Monitor::silent()).unwrap();
            for (found, expected) in found.values.iter().zip(&expected) {
                let allowed = 0.1 * (1.0 - expected) + 1e-7;
                assert!((found - expected).abs() < allowed, "{found} for {expected}");
            }
        }
    }
}

#[test]
fn an_observer_can_cancel_between_iterations() {
    let monitor = Monitor::new(Some(Arc::new(|progress| match progress.done {
        0..2 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    })));
    let outcome = solve(&graph(300, 2, 1.0), 4, Accuracy::Full, 0, None, &monitor);
    assert_eq!(outcome, Err(Error::Cancelled));
}
