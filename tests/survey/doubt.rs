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
fn two_faces_are_the_surer_the_sharper_their_crease() {
    let [faint, sharp] = [1.0, 40.0].map(|degrees| doubts(&folded(degrees), 2)[0]);
    assert!(faint > 0.5 && sharp < 0.1, "{faint} {sharp}");
}

#[test]
fn one_cluster_is_doubtful_if_it_holds_a_crease() {
    let [flat, sharp] = [0.0, 40.0].map(|degrees| doubts(&folded(degrees), 1)[0]);
    assert!(flat < 0.05 && sharp > 0.7, "{flat} {sharp}");
}

#[test]
fn a_high_step_is_sure() {
    let stepped = Draws::new(0).on(3000, 0.005, |u, v| Some([10.0 * u, 10.0 * v, if u < 0.5 { 0.0 } else { 0.2 }]));
    assert!(doubts(&stepped, 2).iter().all(|&doubt| doubt < 0.1));
}

#[test]
fn a_whole_shape_is_sure() {
    for shape in [ell, pierced, sphere] {
        assert!(doubts(&Draws::new(0).on(2000, 0.005, shape), 1)[0] < 0.15);
    }
}
