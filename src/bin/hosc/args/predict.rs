//! The flags of `hosc predict`.

use std::path::PathBuf;

use clap::Args;

use super::{Input, MAX_THREADS, RunArgs, values};

#[derive(Args)]
pub struct Predict {
    /// A model saved by `hosc cluster --save-model`
    pub model: PathBuf,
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
    /// Copy this column of the input to the output, after the label
    #[arg(long, value_name = "COLUMN", help_heading = "Writing")]
    pub id: Option<String>,
    /// Print the error against the known labels in this column
    #[arg(long, value_name = "COLUMN", help_heading = "Writing")]
    pub truth: Option<String>,

    /// Number of threads, which never changes the result [default: one for each core]
    #[arg(long, value_name = "T", value_parser = values::count(1, MAX_THREADS), help_heading = "Running")]
    threads: Option<usize>,
    /// Print only warnings, errors and results
    #[arg(short, long, help_heading = "Running")]
    quiet: bool,
}

impl Predict {
    /// Nothing is drawn at random, so there is no flag for the seed.
    pub fn run(&self) -> RunArgs {
        RunArgs { seed: 0, threads: self.threads, quiet: self.quiet }
    }
}
