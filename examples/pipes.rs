//! Lists the pipes of a plant room with their radii, from a scan that sees only their upper halves.

use std::f64::consts::{FRAC_PI_2, PI};

use hosc::ndarray::Array2;
use hosc::primitive::{Cylinder, Geometry, Plane, Torus};
use hosc::{Hosc, Outliers, Result};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

fn main() -> Result<()> {
    let builder = Hosc::builder().primitive(Plane).primitive(Cylinder).primitive(Torus).outliers(Outliers::Auto);
    let model = builder.fit(&plant_room())?;

    let mut radii = Vec::new();
    for cluster in model.clusters()? {
        match cluster.primitive.as_ref().and_then(|fitted| fitted.geometry.as_ref()) {
            Some(&Geometry::Cylinder { point, direction, radius, .. }) => {
                println!("pipe   radius {:5.1} mm, through {point:.2?} along {direction:.3?}", 1000.0 * radius);
                radii.push((1000.0 * radius).round());
            }
            Some(&Geometry::Torus { radius, tube_radius, .. }) => {
                println!("elbow  radius {:5.1} mm, bent round {:.0} mm", 1000.0 * tube_radius, 1000.0 * radius);
            }
            _ => println!("floor  {} points", cluster.size),
        }
    }
    radii.sort_by(f64::total_cmp);
    assert_eq!(radii, [40.0, 100.0, 100.0]);
    Ok(())
}

/// A floor, a pipe of 40 mm, two of 100 mm with an elbow between them, and dust. Noise is up to 1 mm.
fn plant_room() -> Array2<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let point = |row: usize| {
        let [u, v, w]: [f64; 3] = random.random();
        let (up, out) = (PI * v).sin_cos();
        let (bend, turn) = (0.3 + 0.1 * out, FRAC_PI_2 * u);
        let exact = match row % 20 {
            0..6 => [2.5 * u - 1.5, 2.5 * v - 1.5, 0.0],
            6..9 => [2.5 * u - 1.5, 0.8 + 0.04 * out, 0.3 + 0.04 * up],
            9..13 => [bend, -1.5 * u, 0.5 + 0.1 * up],
            13..17 => [-1.5 * u, bend, 0.5 + 0.1 * up],
            17..19 => [bend * turn.cos(), bend * turn.sin(), 0.5 + 0.1 * up],
            _ => [2.5 * u - 1.5, 2.5 * v - 1.5, w],
        };
        exact.map(|x| x + random.random_range(-0.001..0.001))
    };
    (0..20_000).map(point).collect::<Vec<_>>().into()
}
