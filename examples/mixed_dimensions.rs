//! Two filaments beside a wall come out as three clusters, each with its own dimension.

use hosc::Hosc;
use hosc::synthetic::{Scene, Surface};

fn main() -> hosc::Result<()> {
    let wall = Surface::new(2, |t: &[f64]| vec![t[0], t[1], 0.5]);
    let filament = |y| Surface::segment([0.0, y, 0.54], [1.0, y, 0.54]);
    let sample = Scene::new([wall, filament(0.45), filament(0.5)]).points(1800).jitter(0.002).sample()?;

    let model = Hosc::builder().fit(&sample.points)?;

    for cluster in model.clusters()? {
        println!("{} points, dimension {}, jitter {:.4}", cluster.size, cluster.dim, cluster.jitter);
    }
    assert_eq!(model.clusters()?.iter().map(|cluster| cluster.dim).sum::<usize>(), 4);
    Ok(())
}
