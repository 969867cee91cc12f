//! `hosc generate`.

use crate::args::Generate;
use crate::console::counted;
use crate::failure::Result;
use crate::memory;
use crate::write::{self, Destination};

pub fn run(args: &Generate) -> Result<()> {
    let output = Destination::new("--output", args.output.as_deref());
    write::check([Some(&output)], None)?;
    // Each shape has defaults of its own, which only a given flag replaces.
    let mut scene = args.shape.scene().seed(args.seed);
    if let Some(points) = args.points {
        let columns = args.shape.scene().sample()?.points.ncols();
        let bytes = points as u64 * (columns * size_of::<f64>() + size_of::<Option<usize>>()) as u64;
        memory::check(&format!("generating {}", counted(points, "point")), bytes)?;
        scene = scene.points(points);
    }
    if let Some(jitter) = args.jitter {
        scene = scene.jitter(jitter);
    }
    if let Some(share) = args.outliers {
        scene = scene.outliers(share);
    }
    if let Some(margin) = args.margin {
        scene = scene.margin(margin);
    }
    let sample = scene.sample()?;
    output.write(|out| write::sample(out, &sample))
}
