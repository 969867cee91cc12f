//! The experiments of the paper, printed as Markdown tables beside what it reports.
//!
//! `cargo run --release --example paper` runs them all. Name sections to run only those, and a
//! file that ends in `.svg` to get the plot of `separation`.

mod clustering;
mod estimators;
mod methods;
mod outliers;
mod plot;
mod separation;

use std::process::ExitCode;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const SECTIONS: [&str; 6] = ["lines", "shapes", "crossing", "outliers", "estimators", "separation"];

fn main() -> Result<ExitCode> {
    let (plots, named): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.ends_with(".svg"));
    if let Some(unknown) = named.iter().find(|name| !SECTIONS.contains(&name.as_str())) {
        eprintln!("there is no section {unknown}: choose from {}", SECTIONS.join(", "));
        return Ok(ExitCode::from(2));
    }
    for section in SECTIONS {
        if !named.is_empty() && !named.iter().any(|name| name == section) {
            continue;
        }
        println!("## {section}\n");
        let start = Instant::now();
        match section {
            "lines" => clustering::lines()?,
            "shapes" => clustering::shapes()?,
            "crossing" => clustering::crossing()?,
            "outliers" => outliers::run()?,
            "estimators" => estimators::run()?,
            _ => separation::run(plots.last().map(String::as_str))?,
        }
        println!("\n({:.0} s)\n", start.elapsed().as_secs_f64());
    }
    Ok(ExitCode::SUCCESS)
}

/// Prints the head of a table.
fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn row(cells: impl IntoIterator<Item = String>) {
    println!("| {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}
