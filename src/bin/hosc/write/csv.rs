//! Labels, the tree and sample points as CSV.

use std::io::{self, Write};

use hosc::ndarray::{Array2, ArrayView1};
use hosc::synthetic::Sample;
use hosc::{Hosc, Join, Tree, limits};

use super::destination::Sink;
use crate::args::ExtraColumn;
use crate::console;
use crate::failure::{Result, fail};
use crate::read::Table;

/// The columns of `--add`. They are computed before anything is written, because that can fail.
#[derive(Default)]
pub struct Added<'a> {
    tree: Option<Tree>,
    scores: Vec<(&'static str, &'a [f64])>,
    embedding: Option<Array2<f64>>,
    /// With the title of each coordinate.
    normals: Option<(Array2<f64>, &'a [String])>,
}

impl<'a> Added<'a> {
    pub fn new(model: &'a Hosc, table: &'a Table, extras: &[ExtraColumn]) -> Result<Self> {
        let (points, clusters) = (model.labels().len(), model.n_clusters());
        if extras.contains(&ExtraColumn::Embedding) && points.saturating_mul(clusters) > limits::CELLS {
            fail!(
                "--add embedding: {points} points by {clusters} clusters are past the limit of {} numbers",
                limits::CELLS
            );
        }
        let mut scores = Vec::new();
        if extras.contains(&ExtraColumn::Confidence) {
            scores.push(("confidence", model.confidence()?));
        }
        if extras.contains(&ExtraColumn::OutlierScore) {
            scores.push(("outlier_score", model.outlier_scores()?));
        }
        let normals = extras.contains(&ExtraColumn::Normals).then(|| model.normals()).transpose()?;
        if normals.as_ref().is_some_and(|normals| normals.iter().all(|&x| x == 0.0)) {
            console::warning("all normals are zero: no cluster has exactly one dimension fewer than the points");
        }
        let normals = normals.map(|normals| (normals, &table.names[..]));
        let embedding = extras.contains(&ExtraColumn::Embedding).then(|| model.embedding()).transpose()?;
        let tree = extras.contains(&ExtraColumn::Leaf).then(|| model.tree()).transpose()?;
        Ok(Self { tree, scores, embedding, normals })
    }

    fn columns(&self) -> (Vec<String>, Vec<ArrayView1<'_, f64>>) {
        let scores = self.scores.iter().map(|&(name, values)| (name.to_owned(), values.into()));
        let axes = self.embedding.iter().flat_map(|embedding| embedding.columns());
        let normals = self
            .normals
            .iter()
            .flat_map(|(normals, titles)| titles.iter().map(|title| format!("normal_{title}")).zip(normals.columns()));
        scores.chain((1..).map(|axis| format!("embedding_{axis}")).zip(axes)).chain(normals).unzip()
    }
}

/// Writes one row for each row of the input.
pub fn labels(out: &mut Sink, table: &Table, labels: &[Option<usize>], added: &Added) -> io::Result<()> {
    let (mut names, columns) = added.columns();
    let leaves = added.tree.as_ref().map(Tree::leaves);
    names.extend(leaves.map(|_| "leaf".into()));
    out.write_all(b"label")?;
    if let Some(id) = &table.id {
        let is_taken = id.name == "label" || names.contains(&id.name);
        out.write_all(b",")?;
        text(out, &[if is_taken { "input_" } else { "" }, &id.name].concat())?;
    }
    names.iter().try_for_each(|name| out.write_all(b",").and_then(|()| text(out, name)))?;
    out.write_all(b"\n")?;

    let (leaf_spellings, spellings) = (spellings(leaves.unwrap_or_default()), spellings(labels));
    for (row, point) in table.rows().enumerate() {
        match point {
            Some(point) => out.write_all(spelling(&spellings, labels[point]))?,
            // Most readers would drop a blank line, and the rows would no longer line up.
            None if table.id.is_none() && names.is_empty() => out.write_all(b"\"\"")?,
            None => {}
        }
        if let Some(id) = &table.id {
            out.write_all(b",")?;
            text(out, id.get(row))?;
        }
        for column in &columns {
            out.write_all(b",")?;
            if let Some(point) = point {
                // Seven digits are all that these scores mean.
                write!(out, "{:?}", column[point] as f32)?;
            }
        }
        if let Some(leaves) = leaves {
            out.write_all(b",")?;
            out.write_all(point.map_or(b"", |point| spelling(&leaf_spellings, leaves[point])))?;
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}

pub fn joins(out: &mut Sink, joins: &[Join]) -> io::Result<()> {
    out.write_all(b"left,right,height,size\n")?;
    joins.iter().try_for_each(|join| writeln!(out, "{},{},{:?},{}", join.left, join.right, join.height, join.size))
}

pub fn sample(out: &mut Sink, sample: &Sample) -> io::Result<()> {
    (1..=sample.points.ncols()).try_for_each(|axis| write!(out, "x{axis},"))?;
    out.write_all(b"label\n")?;
    let spellings = spellings(&sample.labels);
    for (point, &label) in sample.points.rows().into_iter().zip(&sample.labels) {
        point.iter().try_for_each(|value| write!(out, "{value:?},"))?;
        out.write_all(spelling(&spellings, label))?;
        out.write_all(b"\n")?;
    }
    Ok(())
}

/// Each label formatted once, which is several times as fast as formatting each row.
fn spellings(labels: &[Option<usize>]) -> Vec<String> {
    let clusters = labels.iter().flatten().max().map_or(0, |last| last + 1);
    (0..clusters).map(|label| label.to_string()).collect()
}

fn spelling(spellings: &[String], label: Option<usize>) -> &[u8] {
    label.map_or(b"-1", |label| spellings[label].as_bytes())
}

/// Writes a user's text so that a spreadsheet shows it and never runs it.
pub fn text(out: &mut Sink, cell: &str) -> io::Result<()> {
    let is_number = cell.parse::<f64>().is_ok_and(f64::is_finite);
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let guard = if is_formula && !is_number { "'" } else { "" };
    // Semicolons and tabs are quoted too, as a spreadsheet may split at them.
    if cell.contains([',', ';', '\t', '"', '\n', '\r']) {
        write!(out, "\"{guard}{}\"", cell.replace('"', "\"\""))
    } else {
        write!(out, "{guard}{cell}")
    }
}
