//! The `hosc` command: a client of the library's public API.

mod args;
mod cluster;
mod console;
mod doubts;
mod estimate;
mod failure;
mod generate;
mod plot;
mod predict;
mod progress;
mod read;
mod space;
mod truth;
mod write;

use std::process::ExitCode;

use clap::Parser;

use args::Command;
use failure::Failure;

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Cluster(args) => cluster::run(&args),
        Command::Predict(args) => predict::run(&args),
        Command::Estimate(args) => estimate::run(&args),
        Command::Generate(args) => generate::run(&args),
    };
    let (message, status) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Run(message)) => (message, 1),
        Err(Failure::Usage(message)) => (message, 2),
    };
    console::error(&message);
    ExitCode::from(status)
}
