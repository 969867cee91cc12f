//! `hosc generate`.

use crate::args::Generate;
use crate::failure::Result;
use crate::write::{self, Destination};

pub fn run(args: &Generate) -> Result<()> {
    let output = Destination::new("--output", args.output.as_deref());
    write::check([Some(&output)], None)?;
    // Each shape has defaults of its own, which only a given flag replaces.
    let mut scene = args.shape.scene().seed(args.seed);
    if let Some(points) = args.points {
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
