//! The points of a file, and what goes with them.

use std::collections::TryReserveError;

use hosc::ndarray::Array2;

use super::{CoordinateSystem, Stored};
use crate::console::{self, Console, counted, listed, spelled_out};

/// What was read.
pub struct Table {
    /// The rows that have all their coordinates.
    pub points: Array2<f64>,
    /// The title of each column of `points`.
    pub names: Vec<String>,
    /// Whether those are all headings, and all different.
    pub is_named: bool,
    /// Columns left out unasked, each with the reason.
    pub left_out: Vec<String>,
    /// The rows that are not in `points`, ascending and counted from 0.
    pub skipped: Vec<usize>,
    /// One identifier for each row, skipped or not.
    pub id: Option<TextColumn>,
    /// One known label for each point.
    pub truth: Option<TextColumn>,
    /// What is needed to write the points again, if that was asked for.
    pub original: Option<Original>,
    pub coordinate_system: Option<CoordinateSystem>,
    pub notices: Vec<String>,
    pub warnings: Vec<String>,
}

pub enum Original {
    Ply(Stored),
    Las(Stored),
    /// One for each row, skipped or not. It is not finite where the row has none.
    Positions(Vec<[f64; 3]>),
}

impl Table {
    /// For each row of the file, its place in `points`.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Option<usize>> + Clone {
        let mut skipped = self.skipped.iter().peekable();
        let mut points = 0..self.points.nrows();
        let rows = 0..points.len() + self.skipped.len();
        rows.map(move |row| if skipped.next_if_eq(&&row).is_some() { None } else { points.next() })
    }

    /// Says what was read, and what was not.
    pub fn announce(&self, console: Console) {
        let (points, columns) = self.points.dim();
        let (points, columns) = (counted(points, "point"), counted(columns, "column"));
        console.notice(&format!("read {points} in {columns}: {}", listed(&self.names)));
        if !self.left_out.is_empty() {
            console.notice(&format!("left out: {}", spelled_out(&self.left_out, String::clone)));
        }
        self.notices.iter().for_each(|notice| console.notice(notice));
        self.warnings.iter().for_each(|doubt| console::warning(doubt));
    }
}

/// Many short cells in one allocation, in the file's own encoding.
pub struct TextColumn {
    pub name: String,
    /// The name in that encoding.
    pub heading: Vec<u8>,
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl TextColumn {
    pub(super) fn new(name: &str) -> Self {
        Self { name: name.into(), heading: name.into(), text: Vec::new(), ends: Vec::new() }
    }

    pub fn get(&self, row: usize) -> &[u8] {
        let start = row.checked_sub(1).map_or(0, |above| self.ends[above]);
        &self.text[start..self.ends[row]]
    }

    pub(super) fn push(&mut self, cell: &[u8]) -> Result<(), TryReserveError> {
        self.text.try_reserve(cell.len())?;
        self.ends.try_reserve(1)?;
        self.text.extend_from_slice(cell);
        self.ends.push(self.text.len());
        Ok(())
    }
}
