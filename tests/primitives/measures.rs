//! A primitive's measures against closed forms, over a hundredfold range of points and a tenfold one of noise.

use std::f64::consts::{PI, TAU};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use hosc::ndarray::{Array2, aview1};
use hosc::primitive::{Catenary, Cylinder, Geometry, Plane, Sphere};
use hosc::{Hosc, Kind, Outliers, Primitive, metrics};

use crate::shapes::{Point, Random, Scene, apart, degrees_between, revolved};

const MAP: Point = [512_000.0, 5_400_000.0, 300.0];

/// A number of points, and a factor for the noise.
fn ranges() -> impl Iterator<Item = (usize, f64)> {
    [(300, 1.0), (300, 10.0), (3000, 1.0), (30_000, 10.0)].into_iter()
}

fn as_one(primitive: impl Primitive + 'static, x: &Array2<f64>) -> Hosc {
    Hosc::builder().primitive(primitive).clusters(1).fit(x).unwrap()
}

#[test]
fn a_plane_has_its_equation_area_and_outline_whatever_its_relief() {
    for (count, noise) in ranges() {
        let random = &mut Random::new(0);
        let wall = random.on(count, 0.001 * noise, [0.0..6.0, 0.0..3.0], |u, v| [u, v, 0.03 * (TAU * u / 1.5).cos()]);
        let scene = Scene::new(random, &[wall], &[]);
        let model = Hosc::builder().primitive(Plane).thickness(0.1).fit(&scene.x).unwrap();
        let ([plane], [outline]) = (model.clusters().unwrap(), &model.outlines().unwrap()[..]) else {
            panic!("{model:?}")
        };
        let (normal, offset) = (plane.normal.as_ref().unwrap(), plane.offset.unwrap());
        assert!(plane.kind == Kind::Flat && plane.slope.is_some() && plane.aspect.is_some());
        assert!(degrees_between(&normal.to_vec(), &scene.pose.turned([0.0, 0.0, 1.0])) < 0.3);
        assert_abs_diff_eq!(
            normal.dot(&aview1(plane.primitive.as_ref().unwrap().point().unwrap())),
            offset,
            epsilon = 1e-6
        );
        assert!(outline.polygons[0].border.dot(normal).iter().all(|height| (height - offset).abs() < 1e-6));
        assert_relative_eq!(plane.area.unwrap(), 18.0, max_relative = 0.05);
    }
}

#[test]
fn a_stem_has_its_ends_and_the_area_that_was_seen() {
    for ((count, noise), turn) in ranges().flat_map(|case| [(case, PI), (case, TAU)]) {
        let random = &mut Random::new(1);
        let stem = random.on(count, 0.001 * noise, [0.0..turn, 0.0..2.0], |angle, z| revolved(angle, 0.15, z));
        let scene = Scene::new(random, &[stem], &[]);
        let model = as_one(Cylinder, &scene.x);
        let stem = &model.clusters().unwrap()[0];
        assert_relative_eq!(stem.area.unwrap(), 0.3 * turn, max_relative = 0.08);
        assert_relative_eq!(stem.length.unwrap(), 2.0, max_relative = 0.03);
        let ends = stem.primitive.as_ref().unwrap().ends.as_ref().unwrap();
        for truth in [0.0, 2.0].map(|z| scene.pose.placed([0.0, 0.0, z])) {
            assert!(ends.iter().any(|end| apart(end, &truth) < 0.04), "{stem:?}");
        }
        assert_abs_diff_eq!(
            stem.slope.unwrap(),
            scene.pose.turned([0.0, 0.0, 1.0])[2].abs().asin().to_degrees(),
            epsilon = 0.3
        );
    }
}

#[test]
fn half_a_ball_has_its_area() {
    for (count, noise) in ranges() {
        let random = &mut Random::new(2);
        let dome =
            random.on(count, 0.002 * noise, [0.0..TAU, 0.0..1.0], |angle, z| revolved(angle, (1.0 - z * z).sqrt(), z));
        let model = as_one(Sphere, &Scene::new(random, &[dome], &[]).x);
        assert_relative_eq!(model.clusters().unwrap()[0].area.unwrap(), TAU, max_relative = 0.05);
    }
}

/// A place along a line on the map, a distance to its left, and a height.
fn on_map([along, aside, height]: Point) -> Point {
    [MAP[0] + 0.8 * along - 0.6 * aside, MAP[1] + 0.6 * along + 0.8 * aside, MAP[2] + height]
}

#[test]
fn a_catenary_has_its_lowest_point_sag_and_ends() {
    // Level, sloping, and so steep that its lower end is its lowest point.
    for ((count, noise), from) in ranges().flat_map(|case| [-50.0, -20.0, 30.0].map(|from| (case, from))) {
        let (noise, constant, to) = (0.005 * noise, 120.0, from + 100.0);
        let height = |x: f64| constant * ((x / constant).cosh() - 1.0);
        let at = |x: f64| on_map([x, 0.0, height(x)]);
        let x = Random::new(3).on(count, noise, [from..to, 0.0..1.0], |x, _| at(x));
        let model = as_one(Catenary, &x.into());
        let (cluster, outline) = (&model.clusters().unwrap()[0], &model.outlines().unwrap()[0]);
        let (wire, at_ends) = (cluster.primitive.as_ref().unwrap(), 500.0 / count as f64 + 4.0 * noise);

        let [start, end] = wire.ends.as_ref().unwrap();
        assert!(apart(start, &at(from)) < at_ends && apart(end, &at(to)) < at_ends, "{wire:?}");
        let slack = if from < 0.0 { noise } else { at_ends };
        assert!(apart(wire.point().unwrap(), &at(from.max(0.0))) < slack, "{wire:?}");
        let lowest = outline.polylines[0].vertices.column(2).fold(f64::MAX, |lowest, &z| lowest.min(z));
        assert_abs_diff_eq!(lowest, wire.point().unwrap()[2], epsilon = 1e-6);

        let under_chord =
            |share: f64| height(from) + share * (height(to) - height(from)) - height(from + 100.0 * share);
        let sag = (0..1000).map(|step| under_chord(f64::from(step) / 1000.0)).fold(0.0, f64::max);
        assert_relative_eq!(wire.sag.unwrap(), sag, max_relative = 0.03 * at_ends);
        let length = constant * ((to / constant).sinh() - (from / constant).sinh());
        assert_abs_diff_eq!(cluster.length.unwrap(), length, epsilon = 2.0 * at_ends);
        let Some(Geometry::Catenary { constant: found, .. }) = wire.geometry else { panic!("{wire:?}") };
        assert_relative_eq!(found, constant, max_relative = 0.005);
    }
}

#[test]
fn twin_wires_in_a_wind_end_at_their_pylons() {
    for seed in 0..4 {
        let random = &mut Random::new(seed);
        let mut span = |wire: usize| {
            random.on(400, 0.04, [-100.0..100.0, 0.0..1.0], |x, _| {
                let drop = 5.0 * (1.0 - x * x / 1e4);
                on_map([x + 200.0 * (wire / 2) as f64, 0.4 * (wire % 2) as f64 - 0.1 * drop, -drop])
            })
        };
        let x = Array2::from((0..6).flat_map(&mut span).collect::<Vec<Point>>());
        let model = Hosc::builder().primitive(Catenary).outliers(Outliers::Auto).fit(&x).unwrap();
        let truth: Vec<_> = (0..2400).map(|row| Some(row / 400)).collect();
        assert!(metrics::misclassification_rate(&truth, model.labels()).unwrap() < 0.02, "seed {seed}: {model:?}");
        for wire in model.clusters().unwrap().iter().flat_map(|cluster| &cluster.primitive) {
            let Some(Geometry::Catenary { swing, .. }) = wire.geometry else { panic!("{wire:?}") };
            assert_abs_diff_eq!(swing, 0.1f64.atan().to_degrees(), epsilon = 0.3);
        }

        let mut file = Vec::new();
        model.save(&mut file).unwrap();
        assert_eq!(Hosc::load(&file[..]).unwrap().clusters(), model.clusters());
    }
}
