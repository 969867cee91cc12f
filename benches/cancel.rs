//! How long a caller who cancels may have to wait: the longest time between two calls of the observer.
//!
//! `cargo bench --bench cancel -- 10000000` sets the number of points.

use std::error::Error;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use hosc::synthetic::Shape;
use hosc::{Hosc, Progress, Stage};

fn main() -> Result<(), Box<dyn Error>> {
    let points = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(1_000_000);
    for shape in [Shape::Spheres, Shape::CrossingSpheres] {
        let x = shape.scene().points(points).sample()?.points;
        let calls = Arc::new(Mutex::new(vec![(Instant::now(), Stage::Indexing)]));
        let log = calls.clone();
        let note = move |stage: Stage| log.lock().unwrap_or_else(PoisonError::into_inner).push((Instant::now(), stage));
        let observe = note.clone();
        let builder = Hosc::builder().clusters(2).dim(2).observer(move |progress: Progress| {
            observe(progress.stage);
            ControlFlow::Continue(())
        });
        let _model = builder.fit(&x)?;
        note(Stage::Refinement);
        let calls = calls.lock().unwrap_or_else(PoisonError::into_inner);
        let mut waits: Vec<_> = calls.windows(2).map(|pair| (pair[1].0 - pair[0].0, pair[0].1)).collect();
        waits.sort_by_key(|&(wait, _)| std::cmp::Reverse(wait));
        println!("{shape}, {points} points; longest waits and their stages: {:.2?}", &waits[..waits.len().min(3)]);
    }
    Ok(())
}
