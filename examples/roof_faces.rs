//! Lists the pitch, area and outline of each face of a roof, scanned in map coordinates.

use hosc::ndarray::Array2;
use hosc::{Hosc, Result};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

fn main() -> Result<()> {
    let points = gable_roof();
    let model = Hosc::builder().dim(2).fit(&points)?;

    println!("face  points  pitch   area      off the plane  vertices");
    for (label, (face, outline)) in model.clusters()?.iter().zip(model.outlines()?).enumerate() {
        // Only a face has all three.
        let (Some(area), Some(pitch), Some(polygon)) = (face.area, face.slope, outline.polygons.first()) else {
            continue;
        };
        let (millimetres, vertices) = (1000.0 * face.residual, polygon.border.nrows());
        println!("{label:4}  {:6}  {pitch:4.1}°  {area:5.1} m²  {millimetres:10.0} mm  {vertices:8}", face.size);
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
