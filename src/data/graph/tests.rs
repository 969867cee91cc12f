use ndarray::{Array2, Axis};
use rand::RngExt;

use super::*;
use crate::base::progress::Monitor;
use crate::data::neighbors::Neighbors;
use crate::data::points::tests::{points, uniform};
use crate::stages::neighbors::Index;

pub(crate) fn neighbors(x: &Array2<f64>, count: usize) -> Neighbors {
    let monitor = Monitor::silent();
    let index = Index::build(&points(x, true), None, &monitor).unwrap();
    index.all_nearest(count, &monitor).unwrap()
}

/// Weights of 0, 1, 2 or 3.
fn weights(len: usize) -> Vec<f32> {
    let mut generator = crate::base::random::stream(0, 0);
    (0..len).map(|_| generator.random_range(0..4u8).into()).collect()
}

#[test]
fn sums_degrees_and_subgraphs_agree_with_dense_matrices() {
    let neighbors = neighbors(&uniform(200, 2, 1), 20);
    for count in [0, 3, 8, 19] {
        let weights = weights(200 * count);
        let mut a = Array2::zeros((200, 200));
        for (entry, &weight) in weights.iter().enumerate() {
            a[[entry / count, neighbors.of(entry / count)[entry % count] as usize]] = f64::from(weight);
        }
        let w = &a + &a.t();
        let graph = Graph::sum_with_transpose(&neighbors, count, &weights, &Monitor::silent()).unwrap();
        assert_eq!(graph.to_sprs().to_dense(), w);
        assert_eq!(graph.entries(), w.iter().filter(|&&weight| weight > 0.0).count());
        assert_eq!(graph.degrees(), w.sum_axis(Axis(1)).to_vec());
        let kept: Vec<usize> = (0..200).rev().step_by(2).collect();
        let (listed, monitor) = (kept.iter().map(|&point| point as u32).collect::<Vec<_>>(), &Monitor::silent());
        let part = graph.subgraph(&listed, monitor).unwrap();
        assert_eq!(part.to_sprs().to_dense(), w.select(Axis(0), &kept).select(Axis(1), &kept));
        let masked = Array2::from_shape_fn((200, 200), |(i, j)| w[[i, j]] * (i % 2 * (j % 2)) as f64);
        assert_eq!(part.scattered(&listed, 200, monitor).unwrap().to_sprs().to_dense(), masked);
    }
}

#[test]
fn components_agree_with_a_flood_fill() {
    const POINTS: usize = 40_000;
    let neighbors = neighbors(&uniform(POINTS, 2, 2), 3);
    let graph = Graph::sum_with_transpose(&neighbors, 3, &weights(3 * POINTS), &Monitor::silent()).unwrap();
    let Components { of_point, sizes } = graph.components(&Monitor::silent()).unwrap();
    assert!(sizes.len() > 100 && sizes.is_sorted_by(|a, b| a >= b));
    let mut seen = vec![false; POINTS];
    for start in 0..POINTS {
        let (mut stack, mut size) = (vec![start as u32], 0);
        while let Some(point) = stack.pop() {
            if !std::mem::replace(&mut seen[point as usize], true) {
                assert_eq!(of_point[point as usize], of_point[start]);
                stack.extend(graph.row(point as usize).0);
                size += 1;
            }
        }
        assert!(size == 0 || size == sizes[of_point[start] as usize]);
    }
}
