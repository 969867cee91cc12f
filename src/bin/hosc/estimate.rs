//! `hosc estimate`.

use std::io::Write;

use hosc::{Hosc, paper};
use serde_json::json;

use crate::args::EstimateArgs;
use crate::failure::{Result, with_flags};
use crate::plot::Picture;
use crate::read::{self, Request};
use crate::write::{self, Destination};
use crate::{console, progress};

pub fn run(args: &EstimateArgs) -> Result<()> {
    let console = args.run.console();
    let output = Destination::new("--output", args.output.as_deref());
    let picture = args.plot.as_deref().map(|path| Destination::new("--plot", Some(path)));
    write::check([Some(&output), picture.as_ref()], Some(&args.input))?;
    let table = read::read(Request::points(&args.input))?;
    table.announce(console);

    args.run.thread_pool()?.install(|| {
        let estimate = paper::estimate(&table.points, args.run.seed)?;
        let builder = Hosc::builder().seed(args.run.seed);
        let (model, _) = progress::fit(builder, &table.points, console, false)?;
        for doubt in model.warnings() {
            console::warning(&format!("in `hosc cluster`, {}", with_flags(&doubt.to_string())));
        }
        let json = json!({ "dim": estimate.dim, "jitter": estimate.jitter, "clusters": model.n_clusters() });
        output.write(|out| writeln!(out, "{json}"))?;
        if let (Some(picture), Some(name)) = (picture, &args.plot) {
            let file = estimate.file(&args.input.name(), name)?;
            picture.write(|out| out.write_all(&file))?;
        }
        Ok(())
    })
}
