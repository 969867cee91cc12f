//! What each setting means beside primitives, and what is refused.

use std::ops::ControlFlow;

use hosc::ndarray::{Array2, ArrayView2, Axis, array, concatenate};
use hosc::primitive::{Bounded, BuiltIn, Cylinder, Homography, Line, Plane};
use hosc::{Error, Hosc, HoscBuilder, Method, Outliers, Primitive, Stage, Warning, metrics};

use crate::shapes::{Point, Random, Scene, fitted, revolved};

fn planes() -> HoscBuilder {
    Hosc::builder().primitive(Plane)
}

/// Three panels of one wall, with gaps of 0.4 and 12 between them, then a floor, a small shelf, and dust.
fn room(dust: usize) -> Scene {
    let random = &mut Random::new(2);
    let mut panel = |from: f64| random.on(600, 0.002, [from..from + 2.0, 0.0..2.0], |u, v| [u, 0.0, v]);
    let (near, far) = ([panel(0.0), panel(2.4)].concat(), panel(16.4));
    let floor = random.on(900, 0.002, [0.0..4.4, 0.0..1.5], |u, v| [u, v, 0.0]);
    let shelf = random.on(80, 0.002, [1.0..1.6, 0.5..1.0], |u, v| [u, v, 1.0]);
    let dust: Vec<Point> = (0..dust).map(|_| [0.0..4.4, 0.1..1.5, 0.1..2.0].map(|to| random.within(to))).collect();
    Scene::new(random, &[near, far, floor, shelf], &dust)
}

fn sizes(model: &Hosc) -> Vec<usize> {
    (0..model.n_clusters()).map(|label| model.labels().iter().filter(|own| **own == Some(label)).count()).collect()
}

/// The commonest label in the 600 rows from `first`.
fn label_from(model: &Hosc, first: usize) -> Option<usize> {
    let rows = &model.labels()[first..first + 600];
    (0..model.n_clusters()).max_by_key(|&label| rows.iter().filter(|own| **own == Some(label)).count())
}

#[test]
fn max_gap_says_which_parts_are_one() {
    let x = room(0).x;
    let panels = |builder: HoscBuilder| {
        let model = builder.fit(&x).unwrap();
        let [a, b, c] = [0, 600, 1200].map(|first| label_from(&model, first));
        (a == b, b == c)
    };
    assert_eq!(panels(planes()), (true, false));
    assert_eq!(panels(planes().max_gap(0.35)), (false, false));
    assert_eq!(panels(planes().max_gap(11.0)), (true, false));
    assert_eq!(panels(planes().max_gap(12.5)), (true, true));
    assert_eq!(panels(planes().max_gap(f64::INFINITY)), (true, true));
}

#[test]
fn the_number_and_the_least_size_of_clusters_hold() {
    let scene = room(0);
    let free = planes().fit(&scene.x).unwrap();
    assert!(free.n_clusters() == 4 && scene.wrong(&free) < 0.01);
    for clusters in [1, 2, 3, 4, 5, 9, 700] {
        let model = planes().clusters(clusters).fit(&scene.x).unwrap();
        assert_eq!((model.n_clusters(), fitted(&model).len()), (clusters, clusters));
        assert!(!model.labels().contains(&None) && !sizes(&model).contains(&0));
    }
    // The cheapest way to three is to join the wall, and not to give up the shelf.
    assert!(sizes(&planes().clusters(3).fit(&scene.x).unwrap()).iter().any(|size| size.abs_diff(80) < 5));
    assert_eq!(planes().max_clusters(2).fit(&scene.x).unwrap().n_clusters(), 2);

    let joined = planes().min_cluster_size(100).fit(&scene.x).unwrap();
    assert!(joined.n_clusters() == 3 && !joined.labels().contains(&None));
    let flagged = planes().min_cluster_size(100).outliers(Outliers::Auto).fit(&scene.x).unwrap();
    assert!(flagged.n_clusters() == 3 && flagged.labels()[2700..].iter().all(Option::is_none));
}

#[test]
fn points_on_no_primitive_are_outliers_or_join_one_without_tilting_it() {
    let scene = room(300);
    assert!(scene.wrong(&planes().outliers(Outliers::Auto).fit(&scene.x).unwrap()) < 0.01);
    for share in [0.02, 0.3] {
        let model = planes().outliers(Outliers::Fraction(share)).fit(&scene.x).unwrap();
        let flagged = |rows: &[Option<usize>]| rows.iter().filter(|label| label.is_none()).count();
        assert_eq!(flagged(model.labels()), (share * 3080.0_f64).round() as usize);
        assert!(flagged(&model.labels()[2780..]) + 3 >= flagged(model.labels()).min(300));
    }
    let model = planes().fit(&scene.x).unwrap();
    assert!(!model.labels().contains(&None) && model.n_clusters() == 4);
    assert!(fitted(&model).iter().all(|plane| plane.noise < 0.003));
}

#[test]
fn a_pile_and_far_rows_decide_nothing() {
    let scene = room(0);
    let (len, on_floor) = (scene.truth.len(), scene.pose.placed([2.0, 1.0, 0.001]));
    let extra = Array2::from([vec![on_floor; 500], vec![[-3.4e38; 3]; 20], vec![[0.0; 3]]].concat());
    let x = concatenate![Axis(0), scene.x, extra];
    for (builder, flags) in
        [(planes(), false), (planes().outliers(Outliers::Auto), true), (planes().clusters(4), false)]
    {
        let model = builder.fit(&x).unwrap();
        assert!(metrics::misclassification_rate(&scene.truth, &model.labels()[..len]).unwrap() < 0.01);
        assert!(model.labels()[len..].iter().all(|label| label.is_none() == flags));
        assert!(matches!(model.warnings(), [Warning::Pile { rows: 500, .. }]), "{:?}", model.warnings());
        assert!(fitted(&model).len() == 4 && fitted(&model).iter().all(|plane| plane.noise < 0.003));
        assert_eq!(model.predict(&x).unwrap(), model.labels());
        let new = scene.pose.rows(&[[2.2, 0.0, 1.0], [1.0, 0.02, 0.0]]);
        assert_eq!(model.predict(&new).unwrap(), [0, 1800].map(|first| label_from(&model, first)));
    }
}

#[test]
fn thickness_joins_what_is_closer_than_it() {
    let random = &mut Random::new(0);
    let steps = [0.0, 1.0].map(|k| random.on(800, 0.0005, [k..k + 1.0, 0.0..1.0], |u, v| [u, v, 0.01 * k]));
    let x = Scene::new(random, &steps, &[]).x;
    assert_eq!(planes().fit(&x).unwrap().n_clusters(), 2);
    assert_eq!(planes().thickness(0.03).fit(&x).unwrap().n_clusters(), 1);
}

#[test]
fn a_thickness_wider_than_the_neighbourhoods_makes_no_outliers() {
    let scene = room(0);
    let model = planes().thickness(0.6).outliers(Outliers::Auto).fit(&scene.x).unwrap();
    assert!(!model.labels()[..2700].contains(&None) && scene.wrong(&model) < 0.1, "{model:?}");
}

#[test]
fn a_thickness_flags_no_point_within_it_however_dense_the_points() {
    for count in [300, 20_000] {
        let random = &mut Random::new(0);
        let floor = random.on(count, 0.002, [0.0..1.0, 0.0..1.0], |u, v| [u, v, 0.0]);
        let wall = random.on(count, 0.002, [0.0..1.0, 0.0..1.0], |u, v| [u, 0.0, v]);
        let dust: Vec<Point> = (0..60).map(|_| [0.0..1.0, 0.5..1.0, 0.0..0.4].map(|to| random.within(to))).collect();
        let scene = Scene::new(random, &[floor, wall], &dust);
        let model = planes().thickness(0.1).outliers(Outliers::Auto).fit(&scene.x).unwrap();
        assert!(model.n_clusters() == 2 && scene.wrong(&model) < 0.05, "{model:?}");
        assert_eq!(model.settings().thickness, Some(0.1));
        let (on_planes, of_dust) = model.labels().split_at(2 * count);
        assert!(!on_planes.contains(&None) && of_dust.contains(&None));
        assert!(dust.iter().zip(of_dust).all(|(point, label)| point[2] > 0.09 || label.is_some()));
        assert!(model.predict(&scene.pose.rows(&[[0.5, 0.7, -0.09]])).unwrap()[0].is_some());
    }
}

#[test]
fn a_range_of_radii_picks_its_pipes_and_is_saved() {
    let random = &mut Random::new(0);
    let pipe = |random: &mut Random, radius: f64| {
        random.on(1500, 0.001, [0.0..6.2, 0.0..2.0], |angle, z| revolved(angle, radius, z + 30.0 * radius))
    };
    let pipes = [pipe(random, 0.1), pipe(random, 0.25), pipe(random, 0.6)];
    let x = Scene::new(random, &pipes, &[]).x;
    let model = Hosc::builder().primitive(Cylinder.radius(0.05..=0.4)).outliers(Outliers::Auto).fit(&x).unwrap();
    let radii: Vec<f64> = fitted(&model).iter().map(|pipe| (100.0 * pipe.radius().unwrap()).round()).collect();
    assert_eq!(radii, [10.0, 25.0]);
    assert!(model.labels()[3000..].iter().all(Option::is_none));

    let mut file = Vec::new();
    model.save(&mut file).unwrap();
    let (loaded, mut again) = (Hosc::load(&file[..]).unwrap(), Vec::new());
    loaded.save(&mut again).unwrap();
    assert!(loaded.clusters() == model.clusters() && again == file);
}

#[test]
fn a_range_that_holds_no_radius_is_refused() {
    for range in [0.4..=0.05, 0.1..=0.1, -1.0..=1.0, f64::NAN..=1.0, 0.0..=f64::NAN] {
        let error = Hosc::builder().primitive(Cylinder.radius(range)).fit(&room(0).x).unwrap_err();
        assert!(matches!(error, Error::InvalidSetting { setting: "primitive", .. }));
    }
    for text in ["plane:1..2", "cone:1..2", "cylinder:", "cylinder:1", "cylinder:2..1", "cylinder:0...5", "pipe:1..2"] {
        assert!(text.parse::<Bounded>().is_err(), "{text}");
    }
}

#[test]
fn a_new_point_goes_to_the_primitive_that_it_lies_on() {
    let scene = room(100);
    // In the wall's gap, on the floor at the wall's foot, and in mid-air over the floor.
    let new = scene.pose.rows(&[[2.2, 0.0, 1.0], [1.0, 0.02, 0.0], [3.0, 1.2, 0.06]]);
    let (wall, far_panel, floor) = (0, 1200, 1800);
    let model = planes().outliers(Outliers::Auto).fit(&scene.x).unwrap();
    assert_eq!(model.predict(&new).unwrap(), [label_from(&model, wall), label_from(&model, floor), None]);
    assert_eq!(model.predict(&scene.x).unwrap(), model.labels());
    let model = planes().fit(&scene.x).unwrap();
    assert_eq!(model.predict(&new).unwrap(), [wall, floor, floor].map(|first| label_from(&model, first)));

    let beyond = scene.pose.rows(&[[19.0, 0.0, 1.0], [25.0, 0.0, 1.0]]);
    let model = planes().outliers(Outliers::Auto).max_gap(1.0).fit(&scene.x).unwrap();
    assert_eq!(model.predict(&beyond).unwrap(), [label_from(&model, far_panel), None]);
}

#[test]
fn a_primitive_that_does_not_suit_is_named() {
    let x = room(0).x;
    let error = |builder: HoscBuilder| builder.fit(&x).unwrap_err();
    assert!(matches!(error(planes().primitive(Homography)), Error::PrimitiveColumns { columns: 3, .. }));
    assert!(matches!(error(planes().primitive(Line).dim(2)), Error::PrimitiveDim { own: 1, dim: 2, .. }));
    assert!(matches!(error(planes().max_gap(f64::NAN)), Error::InvalidSetting { setting: "max_gap", .. }));
    assert!(matches!(error(Hosc::builder().max_gap(1.0)), Error::UnusedSetting { setting: "max_gap", .. }));
    for unused in [planes().standardize(true), planes().crease_angle(20.0), planes().method(Method::Tuples)] {
        assert!(matches!(error(unused), Error::UnusedSetting { context: "primitive", .. }));
    }
    let four = array![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 1.0], [0.0, 1.0, 2.0]];
    assert!(matches!(Hosc::builder().primitive(Cylinder).fit(&four), Err(Error::TooFewPoints { needed: 5, .. })));
    let cancel = planes()
        .observer(|at| if at.stage == Stage::Refinement { ControlFlow::Break(()) } else { ControlFlow::Continue(()) });
    assert_eq!(error(cancel), Error::Cancelled);
}

/// A plane that spoils what it returns.
struct Broken {
    parameter: f64,
    distance: f64,
}

impl Primitive for Broken {
    fn name(&self) -> &str {
        "broken"
    }
    fn dim(&self, columns: usize) -> Option<usize> {
        Plane.dim(columns)
    }
    fn freedom(&self, columns: usize) -> usize {
        Plane.freedom(columns)
    }
    fn fit(&self, points: ArrayView2<f64>, weights: &[f64]) -> Option<Vec<f64>> {
        Some(Plane.fit(points, weights)?.into_iter().map(|x| x * self.parameter).collect())
    }
    fn distance(&self, parameters: &[f64], point: &[f64]) -> f64 {
        Plane.distance(parameters, point) * self.distance
    }
}

#[test]
fn your_own_primitive_does_what_a_built_in_one_does_and_is_held_to_its_contract() {
    let x = room(0).x;
    let fit = |parameter, distance| Hosc::builder().primitive(Broken { parameter, distance }).fit(&x);
    let own = fit(1.0, 1.0).unwrap();
    assert_eq!(own.labels(), planes().fit(&x).unwrap().labels());
    assert!(fitted(&own).iter().all(|found| found.name == "broken" && found.geometry.is_none()));
    for (parameter, distance) in [(f64::NAN, 1.0), (1.0, f64::NAN), (1.0, -1.0)] {
        assert!(matches!(fit(parameter, distance), Err(Error::InvalidStageOutput { stage: "Primitive", .. })));
    }
}

#[test]
fn few_or_degenerate_points_give_a_sound_model_or_an_error() {
    let mut models = 0;
    for seed in 0..240 {
        let random = &mut Random::new(seed);
        let primitive = BuiltIn::ALL[seed as usize % BuiltIn::ALL.len()];
        let columns = (2..5).find(|&columns| primitive.dim(columns).is_some()).unwrap();
        let (rows, rank) = (random.within(1.0..40.0) as usize, random.within(1.0..5.0) as usize);
        let x = Array2::from_shape_fn(
            (rows, columns),
            |(_, j)| if j < rank { (3.0 * random.normal()).round() } else { 0.0 },
        );
        let builder = Hosc::builder().primitive(primitive);
        let builder = match seed / 9 % 5 {
            0 => builder,
            1 => builder.clusters(rows.div_ceil(3)),
            2 => builder.outliers(Outliers::Fraction(0.6)),
            3 => builder.max_gap(0.5).outliers(Outliers::Auto),
            _ => builder.min_cluster_size(100),
        };
        let Ok(model) = builder.fit(&x) else { continue };
        models += 1;
        assert!(!sizes(&model).contains(&0) && fitted(&model).len() == model.n_clusters(), "seed {seed}");
        assert!(seed / 9 % 5 != 1 || model.n_clusters() == rows.div_ceil(3), "seed {seed}");
        assert!(fitted(&model).iter().flat_map(|found| &found.parameters).all(|x| x.is_finite()));
        assert!(model.outlines().is_ok());
        for cluster in model.clusters().unwrap() {
            let sizes = [cluster.area, cluster.length, cluster.slope, cluster.offset].into_iter().flatten();
            assert!(sizes.into_iter().all(f64::is_finite), "seed {seed}: {cluster:?}");
        }
        assert_eq!(model.predict(&(x.select(Axis(0), &[0]) + 1e300)).unwrap().len(), 1);
    }
    assert!(models > 120);
}
