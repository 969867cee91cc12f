//! `hosc cluster`.

use std::io::Write;
use std::time::{Duration, Instant};

use hosc::primitive::BuiltIn;
use hosc::{Hosc, Metric};

use crate::args::{CloudFormat, ClusterArgs, ExtraColumn, SurfacesFormat};
use crate::console::{self, counted, spelled_out};
use crate::failure::{Failure, Result, fail};
use crate::plot::{Clusters, Picture};
use crate::read::{self, Request};
use crate::space::PROJECT;
use crate::truth::Truth;
use crate::write::{self, Added, Destination, Report, SplitClouds, SurfacesWriter};
use crate::{doubts, progress};

pub fn run(args: &ClusterArgs) -> Result<()> {
    let started = Instant::now();
    let console = args.run.console();
    let builder = args.fit.builder()?.seed(args.run.seed);
    if args.fit.metric == Metric::Haversine && (args.surfaces.is_some() || args.add.contains(&ExtraColumn::Normals)) {
        let refusal = "--surfaces and --add normals need a flat map, and not --metric haversine";
        return Err(Failure::Usage(format!("{refusal}: {PROJECT}")));
    }
    let split = args.split.as_deref().map(SplitClouds::prepare).transpose()?;
    let output = Destination::new("--output", args.output.as_deref());
    let report = args.report.as_deref().map(|path| Destination::new("--report", Some(path)));
    let picture = args.plot.as_deref().map(|path| Destination::new("--plot", Some(path)));
    let cloud = args.cloud.as_deref().map(|path| Destination::new("--cloud", Some(path)));
    let cloud_format = args.cloud.as_deref().and_then(CloudFormat::of);
    let saved = args.save_model.as_deref().map(|path| Destination::new("--save-model", Some(path)));
    let surfaces = args.surfaces.as_deref().map(|path| Destination::new("--surfaces", Some(path)));
    let tree = args.tree.as_deref().map(|path| Destination::new("--tree", Some(path)));
    let outputs = [
        Some(&output),
        report.as_ref(),
        picture.as_ref(),
        cloud.as_ref(),
        saved.as_ref(),
        surfaces.as_ref(),
        tree.as_ref(),
    ];
    write::check(outputs, Some(&args.input))?;
    split.iter().try_for_each(|split| outputs.iter().flatten().try_for_each(|output| split.spare(output)))?;
    write::warn_of_cloud_name(args.output.as_deref());

    let mut table = read::read(Request {
        input: &args.input,
        id: args.id.as_deref(),
        truth: args.truth.as_deref(),
        standardize: args.fit.standardize,
        metric: args.fit.metric,
        cloud: cloud_format,
        split: split.is_some(),
        model_columns: None,
    })?;
    let mut original = table.original.take();
    table.warnings.extend(doubts::of_measures(&table.space, args));
    table.announce(console);
    let has_wires = args.fit.primitives.contains(&BuiltIn::Catenary.into());
    if has_wires && table.space.axes.as_ref().is_some_and(|axes| axes.has_up && axes.order[2] != 2) {
        fail!("a catenary hangs along the last coordinate, which is not the height: put that last in --columns");
    }
    let truth = table.truth.as_ref().map(|column| Truth::new(column, table.points.nrows())).transpose()?;
    let surfaces_format = args.surfaces.as_deref().and_then(SurfacesFormat::of);
    let measures = surfaces_format.map(|format| SurfacesWriter::new(format, &table)).transpose()?;
    let reading = started.elapsed();

    // What the model computes on demand runs in this pool too.
    args.run.thread_pool()?.install(|| {
        let (model, stages) = progress::fit(builder, &table.points, console, report.is_some())?;
        let fitting = started.elapsed() - reading;
        let doubts: Vec<_> = model.warnings().iter().map(|doubt| doubts::of_fit(doubt, &args.fit.given())).collect();
        let score = truth.map(|truth| truth.score(model.labels())).transpose()?;

        let added = Added::new(&model, &table, &args.add)?;
        output.write(|out| write::labels(out, &table, model.labels(), &added))?;
        drop(added);
        if let Some(file) = tree {
            let tree = model.tree()?;
            file.write(|out| write::joins(out, tree.joins()))?;
        }
        if let Some(saved) = saved {
            write::model(&saved, &model, &table)?;
        }
        if let (Some(cloud), Some(format), Some(original)) = (cloud, cloud_format, &mut original) {
            write::cloud(&cloud, format, original, &table, model.labels(), console)?;
        }
        if let (Some(surfaces), Some(measures)) = (surfaces, measures) {
            measures.write(&surfaces, &model, console)?;
        }
        if let (Some(picture), Some(name)) = (picture, &args.plot) {
            let clusters = Clusters { table: &table, model: &model, fit: &args.fit };
            let file = clusters.file(&args.input.name(), name)?;
            picture.write(|out| out.write_all(&file))?;
        }
        if let Some(report) = report {
            let score = score.as_ref();
            let (table, model, doubts) = (&table, &model, &doubts);
            let json = Report { args, table, model, doubts, score, reading, fitting, stages, started }.json()?;
            report.write(|out| writeln!(out, "{json:#}"))?;
        }
        // Last, since its clouds would bar a second run after any later failure.
        if let (Some(split), Some(original)) = (&split, &mut original) {
            split.write(cloud_format, original, &table, model.labels(), console)?;
        }
        doubts.iter().for_each(|doubt| console::warning(doubt));
        if progress::is_watched(console) {
            console.notice(&summary(&model, started.elapsed()));
        }
        if let Some(score) = score {
            console::print(&score.sentence());
        }
        Ok(())
    })
}

fn summary(model: &Hosc, time: Duration) -> String {
    let (sizes, outliers) = write::sizes(model);
    let mut summary =
        format!("found {} of {} points", counted(sizes.len(), "cluster"), spelled_out(&sizes, usize::to_string));
    if outliers > 0 {
        summary += &format!(", and {}", counted(outliers, "outlier"));
    }
    format!("{summary} (method {}, {:.1} s)", model.settings().method, time.as_secs_f64())
}
