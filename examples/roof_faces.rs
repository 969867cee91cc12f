//! Lists the pitch and area of each face of a roof, scanned in map coordinates.

use hosc::ndarray::{Array2, Axis};
use hosc::{Hosc, Result};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

fn main() -> Result<()> {
    let points = gable_roof();
    let model = Hosc::builder().dim(2).fit(&points)?;

    println!("face  points  pitch   area      off the plane");
    for (label, face) in model.clusters()?.iter().enumerate().filter(|(_, face)| face.dim == 2) {
        // A plane's one axis across is its normal, and points up.
        let pitch = face.across[[0, 2]].min(1.0).acos().to_degrees();
        let rows: Vec<usize> = (0..points.nrows()).filter(|&row| model.labels()[row] == Some(label)).collect();
        let in_plane = (points.select(Axis(0), &rows) - &face.centre).dot(&face.along.t());
        let area = hull_area(in_plane.rows().into_iter().map(|point| [point[0], point[1]]).collect());
        println!("{label:4}  {:6}  {pitch:4.1}°  {area:5.1} m²  {:.0} mm", face.size, 1000.0 * face.residual);
    }
    Ok(())
}

/// A ridge 12 m long. One face falls at 30° over 5 m of ground, and the other at 45° over 3 m: 69.3 and 50.9 m².
fn gable_roof() -> Array2<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let point = |_| {
        let (east, north): (f64, f64) = (random.random_range(0.0..12.0), random.random_range(-5.0..3.0));
        let fall = if north < 0.0 { -north * 30f64.to_radians().tan() } else { north };
        [512_000.0 + east, 5_403_000.0 + north, 310.0 - fall + random.random_range(-0.02..0.02)]
    };
    (0..4000).map(point).collect::<Vec<_>>().into()
}

/// The area of the convex hull, by Andrew's monotone chain and the shoelace formula.
fn hull_area(mut points: Vec<[f64; 2]>) -> f64 {
    let turn = |a: [f64; 2], b: [f64; 2], c: [f64; 2]| (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mut area = 0.0;
    for _lower_then_upper in 0..2 {
        let mut chain = Vec::new();
        for &point in &points {
            while matches!(chain[..], [.., a, b] if turn(a, b, point) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        area += chain.windows(2).map(|edge| turn([0.0; 2], edge[0], edge[1]) / 2.0).sum::<f64>();
        points.reverse();
    }
    area
}
