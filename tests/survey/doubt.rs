//! Doubt is high where a seam could have gone the other way.

use crate::*;

fn doubts(points: &Array2<f64>, clusters: usize) -> Vec<f64> {
    let model = Hosc::builder().dim(2).clusters(clusters).fit(points).unwrap();
    model.clusters().unwrap().iter().map(|cluster| cluster.doubt).collect()
}

/// Two faces that meet at this many degrees.
fn folded(degrees: f64) -> Array2<f64> {
    let slope = (0.5 * degrees).to_radians().tan();
    Draws::new(0).on(3000, 0.005, |u, v| Some([10.0 * u, 10.0 * v, 10.0 * slope * (u - 0.5).abs()]))
}

#[test]
fn a_seam_is_the_surer_the_sharper_its_crease() {
    let [faint, near, sharp] = [6.0, 16.0, 70.0].map(|degrees| doubts(&folded(degrees), 2)[0]);
    assert!(faint > 0.7 && (0.25..0.7).contains(&near) && sharp < 0.1, "{faint} {near} {sharp}");
}

#[test]
fn a_cluster_is_the_more_doubtful_the_sharper_its_own_bend() {
    let [flat, near, sharp] = [0.0, 14.0, 40.0].map(|degrees| doubts(&folded(degrees), 1)[0]);
    assert!(flat < 0.05 && (0.25..0.7).contains(&near) && sharp > 0.7, "{flat} {near} {sharp}");
}

#[test]
fn a_high_step_is_sure() {
    let stepped = Draws::new(0).on(3000, 0.005, |u, v| Some([10.0 * u, 10.0 * v, if u < 0.5 { 0.0 } else { 0.2 }]));
    assert!(doubts(&stepped, 2).iter().all(|&doubt| doubt < 0.1));
}

#[test]
fn a_narrow_neck_is_doubtful_and_a_whole_shape_is_not() {
    let dumbbell = |u: f64, v: f64| Some([20.0 * u, 8.0 * v, 0.0]).filter(|_| (u - 0.5).abs() > 0.1 || v < 0.05);
    assert!(doubts(&Draws::new(0).on(3000, 0.005, dumbbell), 1)[0] > 0.7);
    for shape in [ell, pierced, sphere] {
        assert!(doubts(&Draws::new(0).on(2000, 0.005, shape), 1)[0] < 0.15);
    }
}

#[test]
fn a_face_is_doubtful_under_a_bush_and_not_far_from_one() {
    let doubt = |height: f64| {
        let mut draws = Draws::new(0);
        let bush = draws.on(3000, 0.0, |u, v| Some([10.0 * u, 10.0 * v, height]));
        let lifts = Array2::from_shape_fn((3000, 1), |_| 3.0 * draws.uniform());
        let bush = bush + lifts * tilted().row(2);
        let model = Hosc::builder().clusters(2).fit(&stacked(&draws.on(1500, 0.005, square), &bush)).unwrap();
        model.clusters().unwrap()[model.labels()[0].unwrap()].doubt
    };
    let [under, far] = [0.1, 3.0].map(doubt);
    assert!(under > 0.5 && far < 0.1, "{under} {far}");
}
