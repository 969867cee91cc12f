//! A cluster is measured at its own scale, told no dimension, over a hundredfold range of points and a tenfold one of noise.

use hosc::Kind;

use crate::*;

fn blind(points: &Array2<f64>) -> Cluster {
    Hosc::builder().clusters(1).fit(points).unwrap().clusters().unwrap()[0].clone()
}

#[track_caller]
fn assert_size(cluster: &Cluster, dim: usize, kind: Kind, size: f64, share: f64) {
    let error = cluster.area.or(cluster.length).map(|found| found / size - 1.0);
    assert!(
        (cluster.dim, cluster.kind) == (dim, kind) && error.is_some_and(|error| error.abs() < share),
        "{cluster:?}"
    );
}

#[test]
fn more_points_never_lose_a_measure() {
    for (count, noise) in [(300, 0.002), (300, 0.02), (3000, 0.002), (30_000, 0.02)] {
        let draws = &mut Draws::new(0);
        let line = blind(&draws.on(count, noise, |u, _| square(u, 0.0)));
        assert_size(&line, 1, Kind::Flat, 10.0, 0.02);
        assert!((line.jitter / noise - 1.0).abs() < 0.3, "{line:?}");
        assert_size(&blind(&draws.on(count, noise, circle)), 1, Kind::Curved, TAU, 0.02);
        assert_size(&blind(&draws.on(count, noise, square)), 2, Kind::Flat, 100.0, 0.04);
        assert_size(&blind(&draws.on(count, noise, sphere)), 2, Kind::Curved, 2.0 * TAU, 0.04);
    }
}

#[test]
fn points_measured_again_and_again_change_no_size() {
    for times in [2, 5, 20] {
        let draws = &mut Draws::new(1);
        let mut repeated = |count: usize, shape: fn(f64, f64) -> Option<[f64; 3]>| {
            let rows: Vec<usize> = (0..count * times).map(|row| row % count).collect();
            draws.on(count, 0.005, shape).select(Axis(0), &rows).mapv(|x| x + 0.0005 * draws.normal())
        };
        assert_size(&blind(&repeated(800, square)), 2, Kind::Flat, 100.0, 0.04);
        assert_size(&blind(&repeated(150, |u, _| square(u, 0.0))), 1, Kind::Flat, 10.0, 0.04);
    }
}

#[test]
fn rows_of_a_scan_are_a_plane_but_a_spiral_is_a_curve() {
    for rows in [15.0, 44.0] {
        let plane = blind(&Draws::new(0).on(12_000, 0.002, |u, v| square(u, ((rows * v).floor() + 0.5) / rows)));
        assert_size(&plane, 2, Kind::Flat, 100.0, 0.04);
    }
    let spiral = |u: f64, v: f64| circle(5.0 * u, v).map(|at| at.map(|x| x * (1.0 + 5.0 * u)));
    assert_size(&blind(&Draws::new(0).on(6000, 0.002, spiral)), 1, Kind::Curved, 17.5 * TAU, 0.02);
}

#[test]
fn map_coordinates_in_32_bits_keep_the_area() {
    for count in [2000, 20_000] {
        let plane = Draws::new(0).on(count, 0.005, square) * 3.0 + array![500_000.0, 5_400_000.0, 100.0];
        assert_size(&blind(&plane.mapv(|x| f64::from(x as f32))), 2, Kind::Flat, 900.0, 0.05);
    }
}

#[test]
fn a_polyline_stays_within_twice_the_noise_of_its_wire() {
    for (count, noise) in [(300, 0.01), (300, 0.1), (3000, 0.01), (30_000, 0.1)] {
        for sag in [0.4, 4.0] {
            let height = |x: f64| sag * (x / 50.0).powi(2);
            let wire = Draws::new(0).on(count, noise, |u, _| Some([100.0 * u - 50.0, 0.0, height(100.0 * u - 50.0)]));
            let vertices = as_one(&wire, 1).outlines().unwrap()[0].polylines[0].vertices.dot(&tilted().t());
            let middles = Array2::from_shape_fn((vertices.nrows() - 1, 3), |(i, j)| {
                vertices[[i, j]].midpoint(vertices[[i + 1, j]])
            });
            let misses = stacked(&vertices, &middles).map_axis(Axis(1), |at| at[1].hypot(at[2] - height(at[0])));
            assert!(misses.iter().all(|&miss| miss < 2.0 * noise), "{count}, {noise}, {sag}: {misses}");
            assert!(vertices.column(2).iter().any(|&lowest| lowest < noise));
        }
    }
}
