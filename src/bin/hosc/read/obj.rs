//! The vertices of a Wavefront OBJ file.

use std::io::BufRead;

use super::collector::{Collector, NumericRow};
use super::columns::Column;
use super::statements::{Statements, count_numbers};
use super::{Request, Table};
use crate::failure::{Result, fail};

const KEYWORDS: [&str; 13] = ["v", "vn", "vt", "vp", "f", "l", "p", "o", "g", "s", "mg", "mtllib", "usemtl"];

pub fn is_start(lines: &[&str], ending: &str) -> bool {
    let is_statement = |line: &&str| line.split_whitespace().next().is_some_and(|word| KEYWORDS.contains(&word));
    let is_vertex = |line: &&str| {
        let (keyword, rest) = line.split_once([' ', '\t']).unwrap_or_default();
        ["v", "vn", "vt"].contains(&keyword) && rest.split_whitespace().next().and_then(count_numbers).is_some()
    };
    let statements = lines.iter().copied().filter(is_statement).count();
    // Exporters add statements of their own.
    (lines.iter().any(is_vertex) && 10 * statements >= 9 * lines.len()) || (ending == "obj" && statements > 0)
}

pub fn read(source: &mut dyn BufRead, request: Request) -> Result<Table> {
    let mut statements = Statements::new(source);
    let mut values = Vec::new();
    if !next_vertex(&mut statements, &mut values)? {
        fail!("there are no points in it");
    }
    let names: &[&str] = match values.len() {
        3 => &["x", "y", "z"],
        4 | 5 => &["x", "y", "z", "weight"],
        6 => &["x", "y", "z", "red", "green", "blue"],
        _ => &["x", "y", "z", "red", "green", "blue", "alpha"],
    };
    let mut collector = Collector::new(&Column::of_cloud(names), request)?;
    loop {
        let cell = |column: usize| values.get(column).copied().unwrap_or(f64::NAN);
        collector.push(&mut NumericRow::new("line", statements.line() - 1, cell))?;
        if !next_vertex(&mut statements, &mut values)? {
            return collector.finish();
        }
    }
}

fn next_vertex(statements: &mut Statements<impl BufRead>, values: &mut Vec<f64>) -> Result<bool> {
    while statements.advance()? {
        if statements.words().next() == Some("v") {
            statements.join_continued()?;
            statements.numbers(1, values)?;
            if values.len() < 3 {
                fail!("line {}: an OBJ vertex needs x, y and z: the file is cut short or damaged", statements.line());
            }
            return Ok(true);
        }
    }
    Ok(false)
}
