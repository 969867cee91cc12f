//! Scenes whose primitives are known, turned and on a map.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::Range;

use approx::assert_relative_eq;
use hosc::ndarray::Array2;
use hosc::primitive::{BuiltIn, Circle, Cone, Cylinder, Geometry, Homography, Line, Plane, Sphere, Torus};
use hosc::{Hosc, HoscBuilder, Outliers, Warning, metrics};

use crate::shapes::{Point, Random, Scene, apart, degrees_between, fitted, revolved};

fn all_surfaces() -> HoscBuilder {
    Hosc::builder().primitive(Torus).primitive(Plane).primitive(Cone).primitive(Sphere).primitive(Cylinder)
}

/// Half of a vessel with no crease anywhere: a flat bottom, a fillet, a wall and a dome.
fn vessel(random: &mut Random) -> Scene {
    let mut part = |count, profile: fn(f64) -> [f64; 2]| {
        random.on(count, 0.001, [0.0..PI, 0.0..1.0], |angle, t| revolved(angle, profile(t)[0], profile(t)[1]))
    };
    let groups = [
        part(600, |t| [0.6 * t.sqrt(), 0.0]),
        part(1500, |t| [0.6 + 0.4 * (FRAC_PI_2 * t).sin(), 0.4 - 0.4 * (FRAC_PI_2 * t).cos()]),
        part(2000, |t| [1.0, 0.4 + t]),
        part(2000, |t| [(1.0 - t * t).sqrt(), 1.4 + t]),
    ];
    Scene::new(random, &groups, &[])
}

#[test]
fn smooth_joins_are_cut_and_each_part_is_the_simplest_shape() {
    for seed in 0..4 {
        let scene = vessel(&mut Random::new(seed));
        let model = all_surfaces().seed(seed).fit(&scene.x).unwrap();
        assert!(scene.wrong(&model) < 0.04, "seed {seed}: {}", scene.wrong(&model));
        let mut found = fitted(&model);
        found.sort_by(|a, b| a.name.cmp(&b.name));
        assert_eq!(Vec::from_iter(found.iter().map(|found| &found.name)), ["cylinder", "plane", "sphere", "torus"]);
        for (found, radius) in found.iter().zip([Some(1.0), None, Some(1.0), Some(0.6)]) {
            assert_relative_eq!(found.radius().unwrap_or(0.0), radius.unwrap_or(0.0), max_relative = 0.01);
            assert_relative_eq!(found.noise, 0.001, max_relative = 0.15);
            let up = scene.pose.turned([0.0, 0.0, 1.0]);
            assert!(found.direction().is_none_or(|axis| degrees_between(axis, &up) < 0.2), "{found:?}");
        }
        assert!(apart(found[2].point().unwrap(), &scene.pose.placed([0.0, 0.0, 1.4])) < 0.002);
    }
}

/// A square with a gap of some width along its middle, and after it the planes that stand across it at some places.
fn square_with_walls(seed: u64, gap: f64, walls: &[f64], heights: Range<f64>) -> Scene {
    let random = &mut Random::new(seed);
    let mut half = |side: f64| random.on(800, 0.001, [0.5 * gap..1.0, 0.0..2.0], |u, v| [side * u, v, 0.0]);
    let mut groups = vec![half(-1.0), half(1.0)];
    groups.extend(walls.iter().map(|&at| random.on(600, 0.001, [0.0..2.0, heights.clone()], |v, z| [at, v, z])));
    Scene::new(random, &groups, &[])
}

#[test]
fn a_slot_parts_a_plane_but_a_shadow_or_a_crossing_does_not() {
    let planes = || Hosc::builder().primitive(Plane);
    let count = |builder: HoscBuilder, scene: &Scene| builder.fit(&scene.x).unwrap().n_clusters();
    // Neighbours reach across the narrow gap, and not across the wide one.
    for (seed, gap) in (0..).zip([0.08, 0.08, 0.4, 0.4]) {
        let sides = [-0.5 * gap, 0.5 * gap];
        let slot = square_with_walls(seed, gap, &sides, -0.7..0.0);
        let model = planes().fit(&slot.x).unwrap();
        assert!(model.n_clusters() == 4 && slot.wrong(&model) < 0.01, "seed {seed}: {model:?}");
        assert_eq!(count(planes().max_gap(0.6), &slot), 3, "seed {seed}");
        assert_eq!(count(planes(), &square_with_walls(seed, gap, &[], 0.0..0.7)), 1, "seed {seed}");
        assert_eq!(count(planes(), &square_with_walls(seed, gap, &sides[..1], 0.0..0.7)), 2, "seed {seed}");
        assert_eq!(count(planes(), &square_with_walls(seed, 0.0, &sides, -0.4..0.4)), 3, "seed {seed}");
    }
}

#[test]
fn ground_seen_between_level_tops_parts_them_but_furniture_parts_no_wall() {
    for (seed, height) in (0..).zip([0.3, 1.0]) {
        let random = &mut Random::new(seed);
        let mut groups = vec![Vec::new(); 13];
        for [x, y, z] in random.on(9000, 0.002, [0.0..6.0, 0.0..4.6], |x, y| [x, y, 0.0]) {
            let is_top = x % 1.4 > 0.4 && y % 1.4 > 0.4;
            let label = if is_top { 1 + 3 * (x / 1.4) as usize + (y / 1.4) as usize } else { 0 };
            groups[label.min(12)].push([x, y, z + height * f64::from(is_top)]);
        }
        let tray = Scene::new(random, &groups, &[]);
        for builder in [Hosc::builder(), Hosc::builder().clusters(13)] {
            assert!(tray.wrong(&builder.primitive(Plane).fit(&tray.x).unwrap()) < 0.01, "seed {seed}");
        }

        let mut panel = |from: f64, to: f64, out: f64| random.on(800, 0.002, [from..to, 0.0..2.0], |u, v| [u, out, v]);
        let groups =
            [[panel(0.0, 2.0, 0.0), panel(3.0, 5.0, 0.0)].concat(), panel(2.0, 3.0, height), panel(-3.0, 8.0, 3.0)];
        let room = Scene::new(random, &groups, &[]);
        assert!(room.wrong(&Hosc::builder().primitive(Plane).fit(&room.x).unwrap()) < 0.01, "seed {seed}");
    }
}

#[test]
fn a_bowed_wall_is_a_plane_and_the_side_of_a_tank_is_not() {
    for (bow, name) in [(0.01, "plane"), (0.2, "cylinder")] {
        let random = &mut Random::new(0);
        let wall = random.on(4000, 0.002, [-3.0..3.0, 0.0..2.5], |u, v| [u, bow * u * u / 9.0, v]);
        let model = all_surfaces().fit(&Scene::new(random, &[wall], &[]).x).unwrap();
        assert_eq!(Vec::from_iter(fitted(&model).iter().map(|found| &found.name)), [name]);
    }
}

#[test]
fn a_thin_bent_stem_keeps_its_own_radius() {
    for seed in 0..6 {
        let random = &mut Random::new(seed);
        let stem = |angle: f64, z: f64| [0.03 * angle.cos(), 0.03 * angle.sin() + 0.08 * z * z, 1.5 * z];
        let stem = random.on(3000, 0.004, [seed as f64..seed as f64 + 2.6, -1.0..1.0], stem);
        let model = Hosc::builder().primitive(Cylinder).fit(&Scene::new(random, &[stem], &[]).x).unwrap();
        let radii: Vec<f64> = fitted(&model).iter().map(|found| found.radius().unwrap()).collect();
        assert!(radii.iter().all(|radius| (0.015..0.06).contains(radius)), "seed {seed}: {radii:?}");
    }
}

#[test]
fn a_third_of_a_pipe_and_of_a_cone_are_measured_amid_clutter() {
    for seed in 0..4 {
        let random = &mut Random::new(seed);
        let pipe = random.on(1500, 0.001, [0.0..TAU / 3.0, 0.0..1.0], |angle, z| revolved(angle, 0.2, z));
        let cone = random.on(1500, 0.001, [3.0..5.1, 0.4..1.0], |angle, z| revolved(angle, 0.5 * z, z));
        let dust: Vec<Point> = (0..900).map(|_| [-0.6..0.6, -0.6..0.6, 0.0..1.0].map(|to| random.within(to))).collect();
        let scene = Scene::new(random, &[pipe, cone], &dust);
        let model = all_surfaces().outliers(Outliers::Auto).fit(&scene.x).unwrap();
        assert!(scene.wrong(&model) < 0.02 && model.n_clusters() == 2, "seed {seed}: {model:?}");
        let shapes: Vec<Geometry> = fitted(&model).into_iter().flat_map(|found| found.geometry).collect();
        let [Geometry::Cylinder { direction, radius, .. }, Geometry::Cone { apex, half_angle, .. }] = shapes[..] else {
            panic!("seed {seed}: {shapes:?}");
        };
        assert!(degrees_between(&direction, &scene.pose.turned([0.0, 0.0, 1.0])) < 0.2);
        assert_relative_eq!(radius, 0.2, max_relative = 0.01);
        assert!(apart(&apex, &scene.pose.origin) < 0.01 && (half_angle - 0.5f64.atan().to_degrees()).abs() < 0.2);
    }
}

#[test]
fn linked_rings_in_space_are_circles_beside_a_line_and_a_plane() {
    let random = &mut Random::new(5);
    let groups = [
        random.on(300, 0.002, [0.0..TAU, 0.0..1.0], |t, _| revolved(t, 1.0, 0.0)),
        random.on(300, 0.002, [0.0..TAU, 0.0..1.0], |t, _| [1.0 + 0.7 * t.cos(), 0.0, 0.7 * t.sin()]),
        random.on(300, 0.002, [-1.0..2.0, 0.0..1.0], |t, _| [-0.3, 0.2, t]),
        random.on(1500, 0.002, [-1.5..2.0, -1.5..1.5], |u, v| [u, v, -1.0]),
    ];
    let scene = Scene::new(random, &groups, &[]);
    let model = Hosc::builder().primitive(Plane).primitive(Line).primitive(Circle).fit(&scene.x).unwrap();
    assert!(scene.wrong(&model) < 0.01, "{}", scene.wrong(&model));
    let found = fitted(&model);
    assert_eq!(Vec::from_iter(found.iter().map(|found| &found.name)), ["circle", "circle", "line", "plane"]);
    assert_relative_eq!(found[1].radius().unwrap(), 0.7, max_relative = 0.01);
}

#[test]
fn crossing_lines_are_found_in_many_columns_and_at_any_scale() {
    for (columns, scale) in [(2, 1e150), (2, 1e-150), (5, 1.0), (40, 1.0)] {
        let random = &mut Random::new(columns as u64);
        let directions = Array2::from_shape_fn((3, columns), |(line, j)| (1.1 * line as f64 + 1.5 * j as f64).cos());
        let along: Vec<f64> = (0..600).map(|_| random.within(-1.0..1.0)).collect();
        let point = |(i, j)| scale * (along[i] * directions[[i % 3, j]] + 0.002 * random.normal());
        let model = Hosc::builder().primitive(Line).fit(&Array2::from_shape_fn((600, columns), point)).unwrap();
        let truth: Vec<_> = (0..600).map(|i| Some(i % 3)).collect();
        assert!(metrics::misclassification_rate(&truth, model.labels()).unwrap() < 0.02, "{columns}: {model:?}");
    }
}

#[test]
fn two_planes_are_told_apart_in_matches_of_which_half_are_false() {
    for seed in 0..4 {
        let random = &mut Random::new(seed);
        let truth: Vec<_> = (0..400).map(|row| Some(row % 4).filter(|&label| label < 2)).collect();
        let mut matched = |label: Option<usize>| {
            let [u, y, false_x, false_y] = [0; 4].map(|_| random.within(0.0..600.0));
            let x = label.map_or(u, |side| 0.5 * u + 300.0 * side as f64);
            let depth = 1.0 + 4e-4 * (x - 300.0).abs() + 1e-4 * y;
            let [to_x, to_y] = if label.is_some() { [(x + 40.0) / depth, y / depth] } else { [false_x, false_y] };
            [x, y, to_x, to_y].map(|pixel| pixel + 0.4 * random.normal())
        };
        let x = Array2::from(truth.iter().map(|&label| matched(label)).collect::<Vec<_>>());
        let model = Hosc::builder().primitive(Homography).outliers(Outliers::Auto).fit(&x).unwrap();
        assert!(metrics::misclassification_rate(&truth, model.labels()).unwrap() < 0.03, "seed {seed}: {model:?}");
    }
}

#[test]
fn even_noise_holds_no_primitive_and_says_so() {
    for (columns, primitive) in
        [(2, BuiltIn::Line), (2, BuiltIn::Circle), (3, BuiltIn::Plane), (4, BuiltIn::Homography)]
    {
        let random = &mut Random::new(1);
        let x = Array2::from_shape_fn((1500, columns), |_| random.within(0.0..1.0));
        let model = Hosc::builder().primitive(primitive).outliers(Outliers::Auto).fit(&x).unwrap();
        assert_eq!((model.n_clusters(), model.warnings()), (1, &[Warning::NoSurfaces][..]), "{primitive}");
    }
}

#[test]
fn threads_and_the_order_of_naming_change_nothing() {
    let scene = vessel(&mut Random::new(9));
    let on_threads = |threads, builder: HoscBuilder| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| builder.fit(&scene.x)).unwrap()
    };
    let in_order = Hosc::builder().primitive(Plane).primitive(Sphere).primitive(Cylinder).primitive(Cone);
    let (one, many) = (on_threads(1, all_surfaces()), on_threads(5, in_order.primitive(Torus).primitive(Plane)));
    assert_eq!((one.labels(), fitted(&one)), (many.labels(), fitted(&many)));
}
