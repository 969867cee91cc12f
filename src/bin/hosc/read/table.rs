//! The points of a file, and what goes with them.

use hosc::ndarray::{Array2, Axis};

use super::Stored;
use crate::console::{self, Console, counted, excerpt, listed, spelled_out};
use crate::space::{self, CoordinateSystem, MapSpace};

/// What was read.
pub struct Table {
    /// The rows that have all their coordinates, with east, north and up in one unit.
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
    pub space: MapSpace,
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
    /// Finds what the coordinates mean, and brings those of a position to one unit.
    pub(super) fn settle_units(&mut self) {
        self.space = MapSpace::of(&self.points, &self.names, self.coordinate_system.as_ref());
        for (at, factor) in self.space.conversions() {
            self.points.column_mut(at).mapv_inplace(|value| value * factor);
            let name = excerpt(&self.names[at]);
            self.notices
                .push(format!("column {name} is in another unit than the map: the fit takes it times {factor:.6}"));
        }
    }

    /// Keeps only latitude and longitude, in that order, if the headings say which they are.
    pub(super) fn keep_places(&mut self) {
        if let Some(kept) = space::latitude_and_longitude(&self.names) {
            let others = (0..self.names.len()).filter(|at| !kept.contains(at));
            self.left_out.extend(others.map(|at| format!("{} (no latitude or longitude)", excerpt(&self.names[at]))));
            self.points = self.points.select(Axis(1), &kept);
            self.names = kept.map(|at| self.names[at].clone()).into();
        }
        self.space = MapSpace::plain(self.names.len());
    }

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

/// Many short cells in one allocation.
pub struct TextColumn {
    pub name: String,
    text: String,
    ends: Vec<usize>,
}

impl TextColumn {
    pub(super) fn new(name: &str) -> Self {
        Self { name: name.into(), text: String::new(), ends: Vec::new() }
    }

    pub fn get(&self, row: usize) -> &str {
        let start = row.checked_sub(1).map_or(0, |above| self.ends[above]);
        &self.text[start..self.ends[row]]
    }

    pub(super) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }
}
