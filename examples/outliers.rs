//! Finds circles in 60% clutter, then labels new points.

use hosc::ndarray::array;
use hosc::synthetic::{Scene, Surface};
use hosc::{Hosc, Outliers, metrics};

fn main() -> hosc::Result<()> {
    let circles = [0.3, 0.35].map(|radius| Surface::circle([0.5, 0.5], radius));
    let sample = Scene::new(circles).points(1500).jitter(0.002).outliers(0.6).margin(0.01).sample()?;

    let model = Hosc::builder().outliers(Outliers::Auto).fit(&sample.points)?;

    let flagged = model.labels().iter().filter(|label| label.is_none()).count();
    let wrong = metrics::misclassification_rate(&sample.labels, model.labels())?;
    println!("{} clusters, {flagged} outliers, {:.1}% wrong", model.n_clusters(), 100.0 * wrong);

    let labels = model.predict(&array![[0.8, 0.5], [0.85, 0.5], [0.825, 0.5]])?;
    println!("on the inner circle, on the outer one, and between them: {labels:?}");
    assert!(labels[0].is_some() && labels[1].is_some() && labels[0] != labels[1]);
    assert_eq!(labels[2], None);
    Ok(())
}
