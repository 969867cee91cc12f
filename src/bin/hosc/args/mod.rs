//! The command line. Doc comments here are the text of `--help`.

mod condition;
mod fit;
mod formats;
mod input;
mod predict;
mod values;

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, ValueEnum};
use hosc::limits;
use hosc::synthetic::Shape;

use crate::console::Console;
use crate::failure::{Result, fail};
pub use condition::Condition;
pub use fit::FitArgs;
pub use formats::{CloudFormat, PlotFormat, SurfacesFormat};
pub use input::{Decimal, Delimiter, Header, Input};
pub use predict::Predict;

/// Past the cores of any machine, and short of what the system would refuse.
const MAX_THREADS: usize = 1024;

/// Clusters points on curves and surfaces that nearly touch, cross or sit in clutter
#[derive(Parser)]
#[command(
    name = "hosc",
    version,
    after_help = "\
Examples:
  hosc generate spirals > points.csv
  hosc cluster points.csv --plot clusters.svg > labels.csv
  hosc estimate points.csv

Exit status: 0 done, 1 bad input or failed run, 2 bad usage."
)]
pub enum Command {
    /// Label each point of a file with its cluster
    #[command(after_help = "\
The output is CSV: a header, then one row for each point in input order. The label
comes first, counts from 0, and is -1 for an outlier.

Examples:
  hosc cluster points.csv --plot clusters.svg > labels.csv
  hosc cluster scan.laz --dim 2 --outliers auto --cloud labelled.laz --output labels.csv
  hosc cluster tile.laz --where classification=6 --surfaces roofs.geojson --split roofs -o labels.csv
  hosc cluster survey.csv --columns east,north,depth --id name --add confidence
  hosc generate crossing-lines | hosc cluster - --method tuples -k 2 -d 1 --truth label")]
    Cluster(Box<ClusterArgs>),

    /// Label new points by a saved model
    #[command(after_help = "\
The output is the same CSV as that of `hosc cluster`. Columns are matched by name where
both the model and the file have names, and otherwise by their order.

Examples:
  hosc cluster monday.csv --save-model site.hosc > monday-labels.csv
  hosc predict site.hosc tuesday.csv > tuesday-labels.csv")]
    Predict(Predict),

    /// Print the dimension, jitter and number of clusters of a file as JSON
    #[command(after_help = "\
Examples:
  hosc estimate points.csv
  hosc estimate tracks.npy --plot curves.svg")]
    Estimate(EstimateArgs),

    /// Write labelled sample points as CSV
    #[command(after_help = "\
Examples:
  hosc generate spirals > points.csv
  hosc generate spheres --points 100000 --jitter 0.001 --outliers 0.2 --output points.csv")]
    Generate(Generate),
}

#[derive(Args)]
pub struct ClusterArgs {
    #[command(flatten)]
    pub fit: FitArgs,
    #[command(flatten)]
    pub input: Input,

    /// Write the labels to this file, not to standard output
    #[arg(short, long, value_name = "FILE", help_heading = "Writing")]
    pub output: Option<PathBuf>,
    /// Write the points with a label field, as .ply, .las or .laz
    #[arg(long, value_name = "FILE", value_parser = values::cloud_path, help_heading = "Writing")]
    pub cloud: Option<PathBuf>,
    /// Write a cloud for each cluster in this folder, in the format of --cloud, or else the input's LAS or LAZ, or PLY
    #[arg(long, value_name = "FOLDER", help_heading = "Writing")]
    pub split: Option<PathBuf>,
    /// Write each cluster's measures as .csv, or with its outline as .geojson or .obj
    #[arg(long, value_name = "FILE", value_parser = values::surfaces_path, help_heading = "Writing")]
    pub surfaces: Option<PathBuf>,
    /// Copy this column of the input to the output, after the label
    #[arg(long, value_name = "COLUMN", help_heading = "Writing")]
    pub id: Option<String>,
    /// Add these columns to the output
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = "Writing")]
    pub add: Vec<ExtraColumn>,
    /// Print the error against the known labels in this column
    #[arg(long, value_name = "COLUMN", help_heading = "Writing")]
    pub truth: Option<String>,
    /// Write the settings, clusters, warnings and timings as JSON
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    pub report: Option<PathBuf>,
    /// Write the tree of clusters as CSV, in SciPy's layout; --add leaf gives each point's leaf
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    pub tree: Option<PathBuf>,
    /// Write the model, for `hosc predict`
    #[arg(long, value_name = "FILE", help_heading = "Writing")]
    pub save_model: Option<PathBuf>,
    /// Draw the points by cluster, beside the top of their tree, as .svg or .png
    #[arg(long, value_name = "FILE", value_parser = values::plot_path, help_heading = "Writing")]
    pub plot: Option<PathBuf>,

    #[command(flatten)]
    pub run: RunArgs,
}

/// A column that the output can have beside the label.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ExtraColumn {
    Confidence,
    #[value(alias = "outlier_score")]
    OutlierScore,
    Embedding,
    Normals,
    Leaf,
}

#[derive(Args)]
pub struct EstimateArgs {
    #[command(flatten)]
    pub input: Input,

    /// Write the JSON to this file, not to standard output
    #[arg(short, long, value_name = "FILE", help_heading = "Writing")]
    pub output: Option<PathBuf>,
    /// Draw the correlation curves that the estimates are read from, as .svg or .png
    #[arg(long, value_name = "FILE", value_parser = values::plot_path, help_heading = "Writing")]
    pub plot: Option<PathBuf>,

    #[command(flatten)]
    pub run: RunArgs,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Generate {
    /// What to draw, inside the unit cube
    #[arg(value_parser = shape())]
    pub shape: Shape,
    /// Number of points, outliers included [default: one that suits the shape]
    #[arg(short = 'n', long, value_name = "N", value_parser = values::count(1, limits::POINTS))]
    pub points: Option<usize>,
    /// Largest distance of a point from its surface, up to 0.5 [default: the shape's]
    #[arg(long, value_name = "LENGTH")]
    pub jitter: Option<f64>,
    /// Share of the points that are uniform clutter, labelled -1 [default: 0]
    #[arg(long, value_name = "FRACTION", value_parser = values::fraction)]
    pub outliers: Option<f64>,
    /// Least distance of an outlier from every surface [default: the jitter]
    #[arg(long, value_name = "LENGTH", requires = "outliers")]
    pub margin: Option<f64>,
    /// Seed of the random draws
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// Write the points to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

fn shape() -> impl TypedValueParser<Value = Shape> {
    let value = |shape: &Shape| PossibleValue::new(shape.name()).help(shape.description());
    PossibleValuesParser::new(Shape::ALL.iter().map(value)).try_map(|name| name.parse::<Shape>())
}

#[derive(Args)]
#[command(next_help_heading = "Running")]
pub struct RunArgs {
    /// Seed of every random draw
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// Number of threads, which never changes the result [default: one for each core]
    #[arg(long, value_name = "T", value_parser = values::count(1, MAX_THREADS))]
    pub threads: Option<usize>,
    /// Print only warnings, errors and results
    #[arg(short, long)]
    pub quiet: bool,
}

impl RunArgs {
    pub fn console(&self) -> Console {
        Console { quiet: self.quiet }
    }

    pub fn thread_pool(&self) -> Result<rayon::ThreadPool> {
        match rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).build() {
            Ok(pool) => Ok(pool),
            Err(error) => fail!("the threads cannot be started ({error}): lower --threads"),
        }
    }
}
