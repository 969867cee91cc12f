//! `hosc predict`.

use std::fs::File;
use std::path::Path;

use hosc::{Error, Hosc};

use crate::args::{CloudFormat, Predict};
use crate::console::{self, counted, listed};
use crate::failure::{Failure, Result, fail};
use crate::read::{self, Request, Table};
use crate::truth::Truth;
use crate::write::{self, Added, Destination, SplitClouds};

pub fn run(args: &Predict) -> Result<()> {
    let console = args.run().console();
    let split = args.split.as_deref().map(SplitClouds::prepare).transpose()?;
    let output = Destination::new("--output", args.output.as_deref());
    let cloud = args.cloud.as_deref().map(|path| Destination::new("--cloud", Some(path)));
    let cloud_format = args.cloud.as_deref().and_then(CloudFormat::of);
    write::check([Some(&output), cloud.as_ref()], Some(&args.input))?;
    cloud.iter().chain([&output]).try_for_each(|destination| destination.spare("the model", &args.model))?;
    split.iter().try_for_each(|split| cloud.iter().chain([&output]).try_for_each(|output| split.spare(output)))?;
    write::warn_of_cloud_name(args.output.as_deref());

    let pool = args.run().thread_pool()?;
    let model = pool.install(|| load(&args.model)).map_err(|failure| failure.within(&args.model.to_string_lossy()))?;
    let mut table = read::read(Request {
        input: &args.input,
        id: args.id.as_deref(),
        truth: args.truth.as_deref(),
        // The model has settled the columns' scales, so there is no advice to give on them.
        standardize: true,
        metric: model.metric(),
        cloud: cloud_format,
        split: split.is_some(),
        model_columns: model.column_names(),
    })?;
    let mut original = table.original.take();
    table.announce(console);
    let truth = table.truth.as_ref().map(|column| Truth::new(column, table.points.nrows())).transpose()?;

    let labels = pool.install(|| predict(&model, &table)).map_err(|failure| failure.within(&args.input.name()))?;
    let score = truth.map(|truth| truth.score(&labels)).transpose()?;
    output.write(|out| write::labels(out, &table, &labels, &Added::default()))?;
    if let (Some(cloud), Some(format), Some(original)) = (cloud, cloud_format, &mut original) {
        write::cloud(&cloud, format, original, &table, &labels, console)?;
    }
    if let (Some(split), Some(original)) = (&split, &mut original) {
        split.write(cloud_format, original, &table, &labels, console)?;
    }
    if let Some(score) = score {
        console::print(&score.sentence());
    }
    Ok(())
}

fn load(path: &Path) -> Result<Hosc> {
    match Hosc::load(File::open(path)?) {
        Err(Error::NotAModel) => {
            fail!("this is not a saved model: name a file from --save-model first, then the points")
        }
        Ok(model) if model.settings().method == hosc::Method::Precomputed => {
            fail!("this model was fitted on an affinity matrix, and cannot label points")
        }
        model => Ok(model?),
    }
}

fn predict(model: &Hosc, table: &Table) -> Result<Vec<Option<usize>>> {
    let labels = model.predict(&table.points).map_err(|error| match error {
        Error::ColumnMismatch { expected, found, .. } => Failure::Run(format!(
            "the model was fitted on {}{}, and {} read: choose the same with --columns",
            counted(expected, "column"),
            model.column_names().map_or(String::new(), |names| format!(" ({})", listed(names))),
            if found == 1 { "1 was".into() } else { format!("{found} were") },
        )),
        other => other.into(),
    })?;
    let differ = |names: &&[String]| names.iter().zip(&table.names).any(|(a, b)| a.to_lowercase() != b.to_lowercase());
    if let Some(names) = model.column_names().filter(|_| table.is_named).filter(differ) {
        console::warning(&format!("the columns {} stand in for the model's {}", listed(&table.names), listed(names)));
    }
    Ok(labels)
}
