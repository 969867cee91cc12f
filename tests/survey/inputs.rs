//! The same figures however the points come, and sound ones from degenerate points.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use hosc::{Error, Kind};

use crate::*;

type Shape = fn(f64, f64) -> Option<[f64; 3]>;

#[test]
fn map_coordinates_standardising_and_repeats_change_no_area() {
    let points = Draws::new(0).on(1500, 0.01, ell);
    let (expected, origin) = (measured(&points, 2).area.unwrap(), array![4_512_345.6, 5_987_654.3, 312.5]);
    let moved = stacked(&points, &points.select(Axis(0), &[7; 2000])) + &origin;
    let model = Hosc::builder().dim(2).clusters(1).standardize(true).fit(&moved).unwrap();
    assert_relative_eq!(model.clusters().unwrap()[0].area.unwrap(), expected, max_relative = 1e-3);
    let border = (&model.outlines().unwrap()[0].polygons[0].border - &origin).dot(&tilted().t());
    assert!(border.column(2).iter().all(|height| height.abs() < 0.01));
    assert!(border.iter().all(|x| (-0.1..10.1).contains(x)));
}

#[test]
fn any_number_of_columns_will_do() {
    let mut draws = Draws::new(0);
    for columns in [7, 20, 200] {
        let wave = |(k, j): (usize, usize)| (TAU * ((k + 1) * j) as f64 / columns as f64).cos();
        let lift = Array2::from_shape_fn((3, columns), wave) * (2.0 / columns as f64).sqrt();
        let mut lifted =
            |count, shape: Shape| draws.on(count, 0.0, shape).dot(&lift).mapv(|x| x + 0.0005 * draws.normal());
        let face = as_one(&lifted(1000, ell), 2);
        assert_relative_eq!(face.clusters().unwrap()[0].area.unwrap(), 75.0, max_relative = 0.04);
        assert_eq!(face.outlines().unwrap()[0].polygons[0].border.ncols(), columns);
        assert_relative_eq!(measured(&lifted(800, sphere), 2).area.unwrap(), 4.0 * PI, max_relative = 0.04);
        assert_relative_eq!(measured(&lifted(400, circle), 1).length.unwrap(), TAU, max_relative = 0.03);
    }
}

#[test]
fn a_loaded_model_gives_the_same() {
    let mut draws = Draws::new(0);
    let points = stacked(&draws.on(1000, 0.01, pierced), &(draws.on(300, 0.002, circle) - 5.0));
    let (model, mut file) = (Hosc::builder().fit(&points).unwrap(), Vec::new());
    model.save(&mut file).unwrap();
    let loaded = Hosc::load(&file[..]).unwrap();
    assert_eq!((loaded.clusters(), loaded.outlines()), (model.clusters(), model.outlines()));
    let outlines = loaded.outlines().unwrap();
    assert_eq!((outlines.len(), outlines[0].polygons.len(), outlines[1].polylines.len()), (2, 1, 1));
}

#[test]
fn files_of_version_1_have_lengths_and_outlines() {
    let circles = Hosc::load(&include_bytes!("../fit/data/v1-circles.hosc")[..]).unwrap();
    for (cluster, outline) in circles.clusters().unwrap().iter().zip(circles.outlines().unwrap()) {
        assert!(cluster.kind == Kind::Curved && outline.polylines[0].closed);
        assert_relative_eq!(cluster.length.unwrap(), PI * cluster.extent.mean().unwrap(), max_relative = 0.05);
    }
    let matrix = Hosc::load(&include_bytes!("../fit/data/v1-matrix.hosc")[..]).unwrap();
    assert!(matches!(matrix.outlines(), Err(Error::NeedsPoints { what: "outlines", .. })));
}

#[test]
fn tiny_and_degenerate_clusters_give_finite_figures() {
    let mut draws = Draws::new(0);
    let shapes: [Shape; 4] =
        [square, circle, |u, _| square(u, 0.0), |u, v| square((3.0 * u).floor(), (2.0 * v).floor())];
    for (count, shape) in
        [1, 2, 3, 4, 5, 7, 12, 30, 100].into_iter().flat_map(|count| shapes.map(|shape| (count, shape)))
    {
        for (dim, scale) in [(1, 1.0), (2, 1.0), (2, 1e300), (1, 1e-300)] {
            let points = draws.on(count, 0.0, shape) * scale;
            // A fit refuses a dimension that so few points cannot have.
            let model = Hosc::builder().dim(dim).fit(&points).or_else(|_| Hosc::builder().fit(&points)).unwrap();
            let (cluster, outline) = (&model.clusters().unwrap()[0], &model.outlines().unwrap()[0]);
            assert!((0.0..=1.0).contains(&cluster.doubt) && cluster.inliers > 0.0 && cluster.inliers <= 1.0);
            assert!(cluster.area.into_iter().chain(cluster.length).all(|size| size.is_finite() && size >= 0.0));
            assert!(count > 2 || cluster.kind == Kind::Rough);
            let rings = outline.polygons.iter().map(|polygon| &polygon.border);
            assert!(rings.chain(outline.polylines.iter().map(|line| &line.vertices)).flatten().all(|x| x.is_finite()));
        }
    }
}
