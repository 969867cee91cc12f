//! Two spheres, one just inside the other, are told apart with no scale and no number of clusters.

use hosc::synthetic::Shape;
use hosc::{Hosc, metrics};

fn main() -> hosc::Result<()> {
    let sample = Shape::Spheres.scene().sample()?;
    let x = sample.points;

    let model = Hosc::builder().dim(2).order(4).fit(&x)?;

    let wrong = metrics::misclassification_rate(&sample.labels, model.labels())?;
    println!("{} clusters, {:.1}% of {} points wrong", model.n_clusters(), 100.0 * wrong, x.nrows());
    println!("chosen among {} graphs: {:#?}", model.candidates().len(), model.settings());
    assert!(wrong < 0.01);
    Ok(())
}
