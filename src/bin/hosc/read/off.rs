//! The vertices of a Geomview OFF file.

use std::io::BufRead;

use super::collector::{Collector, NumericRow, check_size};
use super::columns::{Column, ColumnKind};
use super::statements::{Statements, count_numbers};
use super::{Request, Table, check_promise};
use crate::failure::{Result, fail};

/// What the letters of `[ST][C][N][4][n]OFF` say that a vertex has.
#[derive(Default)]
struct Keyword {
    texture: bool,
    colour: bool,
    normal: bool,
    /// One more coordinate, which divides the others.
    homogeneous: bool,
    /// Whether the number of coordinates comes before the counts.
    dimension: bool,
}

impl Keyword {
    /// The keyword and what follows it, which in ModelNet's files is a count with no space between.
    fn split(line: &str) -> Option<(Self, &str)> {
        let (letters, rest) = line.split_once("OFF")?;
        let others = ["ST", "C", "N", "4", "n"].iter().fold(letters.into(), |left: String, x| left.replacen(x, "", 1));
        let [texture, colour, normal, homogeneous, dimension] = ["ST", "C", "N", "4", "n"].map(|x| letters.contains(x));
        others.is_empty().then_some((Self { texture, colour, normal, homogeneous, dimension }, rest))
    }

    fn columns(&self, dimension: usize, width: usize) -> Vec<Column> {
        let axis = |at: usize| if dimension <= 3 { ["x", "y", "z"][at] } else { "" };
        let mut names: Vec<_> = (0..dimension).map(axis).collect();
        names.extend(self.homogeneous.then_some("weight"));
        if self.normal {
            names.extend((0..dimension).map(|at| if dimension <= 3 { ["nx", "ny", "nz"][at] } else { "" }));
        }
        let colours = width.saturating_sub(names.len() + 2 * usize::from(self.texture));
        if self.colour && colours >= 3 {
            names.extend(["red", "green", "blue", "alpha"].iter().take(colours));
        }
        names.resize(width, "");
        let kind = |at| if at < dimension { ColumnKind::Numbers } else { ColumnKind::Attribute };
        names.into_iter().enumerate().map(|(at, name)| Column::new(name, kind(at))).collect()
    }
}

pub fn is_start(lines: &[&str], ending: &str) -> bool {
    let line = |at: usize| lines.get(at).map_or("", |line| line.split('#').next().unwrap_or_default());
    match Keyword::split(line(0)) {
        // A table may start with a cell that says OFF.
        Some((_, rest)) => rest.trim() == "BINARY" || (count_numbers(rest).and(count_numbers(line(1)))).is_some(),
        // The keyword is optional.
        None => {
            ending == "off" && !lines.is_empty() && line(0).split_whitespace().all(|word| word.parse::<u64>().is_ok())
        }
    }
}

pub fn read(source: &mut dyn BufRead, size: Option<u64>, request: Request) -> Result<Table> {
    let mut statements = Statements::new(source);
    let (keyword, dimension, count) = read_header(&mut statements)?;
    check_size(count, dimension)?;
    check_promise(&format!("{count} vertices"), u128::from(count) * 2 * dimension as u128, size)?;

    let mut values = Vec::new();
    let mut next_vertex = |index: u64, values: &mut Vec<f64>| {
        if !statements.advance()? {
            fail!("vertex {} of {count} is missing: the file is cut short", index + 1);
        }
        statements.numbers(0, values).map(|()| statements.line())
    };
    let mut line = next_vertex(0, &mut values)?;
    let width = values.len().max(dimension + usize::from(keyword.homogeneous));
    let mut collector = Collector::new(&keyword.columns(dimension, width), request)?;
    for index in 0..count {
        if index > 0 {
            line = next_vertex(index, &mut values)?;
        }
        // This also stops a wrong count from making points of the faces.
        if values.len() != width {
            fail!("line {line} has {} numbers where a vertex has {width}: the file is damaged", values.len());
        }
        let weight = if keyword.homogeneous { values[dimension] } else { 1.0 };
        values[..dimension].iter_mut().for_each(|value| *value /= weight);
        collector.push(&mut NumericRow::new("line", line - 1, |column| values[column]))?;
    }
    collector.finish()
}

/// The keyword, the number of coordinates and the number of vertices.
fn read_header(statements: &mut Statements<impl BufRead>) -> Result<(Keyword, usize, u64)> {
    statements.advance()?;
    let first = statements.words().collect::<Vec<_>>().join(" ");
    let (keyword, rest) = Keyword::split(&first).unwrap_or((Keyword::default(), &first));
    if rest.trim() == "BINARY" {
        fail!("this is binary OFF: export it as text, or as PLY");
    }
    let mut counts: Vec<_> = rest.split_whitespace().map(|word| word.parse::<u64>().ok()).collect();
    let before_counts = usize::from(keyword.dimension);
    while counts.len() <= before_counts && statements.advance()? {
        counts.extend(statements.words().map(|word| word.parse().ok()));
    }
    let dimension = if keyword.dimension { counts.first().copied().flatten() } else { Some(3) };
    match (dimension.and_then(|count| usize::try_from(count).ok()), counts.get(before_counts..)) {
        (_, Some([Some(0), ..])) => fail!("there are no points in it"),
        (Some(dimension @ 1..), Some(&[Some(count), Some(_)] | &[Some(count), Some(_), Some(_)])) => {
            Ok((keyword, dimension, count))
        }
        _ => fail!("the OFF header is damaged: line {} should count vertices, faces and edges", statements.line()),
    }
}
