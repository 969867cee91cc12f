//! Equations, slopes and aspects.

use approx::assert_abs_diff_eq;
use hosc::Kind;

use crate::*;

/// As they lie on the map.
fn upright(count: usize, shape: impl Fn(f64, f64) -> [f64; 3]) -> Array2<f64> {
    Draws::new(0).on(count, 0.002, |u, v| Some(shape(u, v))).dot(&tilted().t())
}

#[test]
fn a_plane_and_a_line_fall_the_way_that_they_were_made_to() {
    for (slope, aspect) in [(5.0f64, 10.0f64), (30.0, 100.0), (60.0, 200.0), (85.0, 300.0)] {
        let ((east, north), (fall, run)) = (aspect.to_radians().sin_cos(), slope.to_radians().sin_cos());
        let at = |down: f64, aside: f64| {
            [run * down * east + aside * north, run * down * north - aside * east, 7.0 - fall * down]
        };
        let plane = measured(&upright(1000, |u, v| at(10.0 * u, 6.0 * v)), 2);
        assert_abs_diff_eq!(plane.normal.as_ref().unwrap(), &array![fall * east, fall * north, run], epsilon = 1e-3);
        assert_abs_diff_eq!(plane.offset.unwrap(), 7.0 * run, epsilon = 1e-3);
        for cluster in [plane, measured(&upright(1000, |u, _| at(10.0 * u, 0.0)), 1)] {
            assert_abs_diff_eq!(cluster.slope.unwrap(), slope, epsilon = 0.02);
            assert_abs_diff_eq!(cluster.aspect.unwrap(), aspect, epsilon = 0.1);
            assert_abs_diff_eq!(
                cluster.slope_and_aspect([1, 0, 2]).1.unwrap(),
                (450.0 - aspect) % 360.0,
                epsilon = 0.1
            );
            assert_eq!(cluster.slope_and_aspect([0, 1, 3]), (None, None));
        }
    }
}

#[test]
fn a_low_roof_is_two_faces_with_their_own_slopes() {
    for (pitch, count) in [(3.0f64, 1200), (3.0, 12_000), (7.0, 6000)] {
        let roof = |u: f64, v: f64| Some([12.0 * u, 10.0 * v, -10.0 * (v - 0.5).abs() * pitch.to_radians().tan()]);
        let model = Hosc::builder().dim(2).fit(&Draws::new(0).on(count, 0.02, roof).dot(&tilted().t())).unwrap();
        let slopes: Vec<f64> = model.clusters().unwrap().iter().flat_map(|face| face.slope).collect();
        assert_abs_diff_eq!(slopes[..], [pitch; 2][..], epsilon = 0.15);
    }
}

#[test]
fn a_gently_curved_face_has_the_slope_and_outline_of_its_best_plane() {
    let model = as_one(&upright(3000, |u, v| [10.0 * u, 10.0 * v, 2.0 * (u - 0.5).powi(2) - 2.0 * v]), 2);
    let (face, outline) = (&model.clusters().unwrap()[0], &model.outlines().unwrap()[0]);
    assert_eq!((face.kind, outline.polygons.len()), (Kind::Curved, 1));
    assert_abs_diff_eq!(face.slope.unwrap(), 0.2f64.atan().to_degrees(), epsilon = 0.2);

    let dome = measured(&Draws::new(0).on(1500, 0.003, |u, v| sphere(0.5 * u, v)), 2);
    assert_eq!((dome.slope, dome.normal), (None, None));
}
