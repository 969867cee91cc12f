//! Which columns are coordinates.

use super::Request;
use super::filter::Filter;
use crate::args::Condition;
use crate::console::{excerpt, listed, spelled_out_up_to};
use crate::failure::{Failure, Result, fail};
use crate::space::{AXES, Axes};

/// Headings of columns that describe a point without locating it.
const RESERVED: [&str; 10] =
    ["id", "ids", "label", "labels", "class", "classes", "cluster", "clusters", "date", "datetime"];
/// Enough to show the extra fields of a LAS file, which come last.
const OFFERED_COLUMNS: usize = 30;

/// What a column holds, as far as its reader can tell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColumnKind {
    Numbers,
    /// Numbers that the format defines as something other than a position.
    Attribute,
    Text,
    RowIndex,
    Empty,
}

pub struct Column {
    /// The heading, or nothing.
    pub name: String,
    pub kind: ColumnKind,
    /// What the file adds to each stored number. A value near 0 keeps the rounding error of that sum.
    pub offset: f64,
}

impl Column {
    pub fn new(name: &str, kind: ColumnKind) -> Self {
        Self { name: name.into(), kind, offset: 0.0 }
    }

    /// The fields of a point cloud, where the first x, y and z are the position.
    pub fn of_cloud(names: &[impl AsRef<str>]) -> Vec<Self> {
        let axes = AXES.map(|axis| names.iter().position(|name| name.as_ref().eq_ignore_ascii_case(axis)));
        let kind = |at| if axes.contains(&Some(at)) { ColumnKind::Numbers } else { ColumnKind::Attribute };
        names.iter().enumerate().map(|(at, name)| Self::new(name.as_ref(), kind(at))).collect()
    }
}

/// The columns of numbers that are headed x, y and z, if there are all three.
pub fn axes(columns: &[Column]) -> Option<Vec<usize>> {
    let is_axis = |column: &Column, axis| column.kind == ColumnKind::Numbers && column.name.eq_ignore_ascii_case(axis);
    AXES.iter().map(|axis| columns.iter().position(|column| is_axis(column, *axis))).collect()
}

/// The part that each column plays. Positions count from 0.
pub struct ColumnRoles {
    /// For every column of the file, its heading or else its position from 1.
    pub titles: Vec<String>,
    pub coordinates: Vec<usize>,
    /// Whether each of them has a heading of its own.
    pub is_named: bool,
    /// The columns that place a point in a cloud, if one is to be written.
    pub position: Option<Vec<usize>>,
    pub id: Option<usize>,
    pub truth: Option<usize>,
    /// The conditions of `--where`.
    pub filters: Vec<Filter>,
    /// Columns left out unasked, each with the reason.
    pub left_out: Vec<String>,
    /// Columns without a value, which may be coordinates that were lost.
    pub empty: Vec<String>,
}

impl ColumnRoles {
    pub fn new(columns: &[Column], request: Request) -> Result<Self> {
        let title = |(at, column): (usize, &Column)| match column.name.as_str() {
            "" => (at + 1).to_string(),
            name => name.to_owned(),
        };
        let mut selection = Self {
            titles: columns.iter().enumerate().map(title).collect(),
            coordinates: Vec::new(),
            is_named: false,
            position: None,
            id: None,
            truth: None,
            filters: Vec::new(),
            left_out: Vec::new(),
            empty: Vec::new(),
        };
        let find = |flag, word: Option<&str>| word.map(|word| selection.find(columns, flag, word));
        (selection.id, selection.truth) =
            (find("--id", request.id).transpose()?, find("--truth", request.truth).transpose()?);
        let filter = |condition: &Condition| {
            Ok(Filter::new(selection.find(columns, "--where", &condition.column)?, columns, condition))
        };
        selection.filters = request.input.conditions.iter().map(filter).collect::<Result<_>>()?;
        let model_columns = request.model_columns.filter(|_| has_headings(columns));
        if !request.input.columns.is_empty() {
            selection.take_listed(columns, &request.input.columns)?;
            selection.order_as(columns, model_columns.unwrap_or_default());
        } else if let Some(names) = model_columns {
            selection.take_named(columns, names)?;
        } else {
            selection.take_numeric(columns)?;
        }
        selection.is_named = are_named(columns, &selection.coordinates);
        if let Some(flag) = request.cloud_flag() {
            let position = axes(columns).unwrap_or_else(|| selection.east_north_up());
            if position.len() > AXES.len() {
                fail!(
                    "{flag} cannot place points of {} coordinates: head three columns x, y and z, \
                     or choose up to three --columns",
                    position.len()
                );
            }
            selection.position = Some(position);
        }
        Ok(selection)
    }

    /// The coordinates, in that order where their headings give one.
    fn east_north_up(&self) -> Vec<usize> {
        let names: Vec<_> = self.coordinates.iter().map(|&at| self.titles[at].clone()).collect();
        let order = Axes::of(&names).filter(|axes| axes.is_map).map(|axes| axes.order);
        order.map_or_else(|| self.coordinates.clone(), |order| order.iter().map(|&at| self.coordinates[at]).collect())
    }

    /// A column as messages name it.
    pub fn describe(&self, at: usize) -> String {
        let (position, title) = ((at + 1).to_string(), &self.titles[at]);
        if *title == position {
            format!("column {position}")
        } else {
            format!("column {position} ({})", excerpt(title))
        }
    }

    fn take_numeric(&mut self, columns: &[Column]) -> Result<()> {
        let last_filled = columns.iter().rposition(|column| column.kind != ColumnKind::Empty).unwrap_or(0);
        for (at, column) in columns.iter().enumerate() {
            if [self.id, self.truth].contains(&Some(at)) {
                continue;
            }
            let reason = match column.kind {
                // Trailing separators.
                ColumnKind::Empty if column.name.is_empty() && at > last_filled => continue,
                ColumnKind::Empty => {
                    self.empty.push(self.titles[at].clone());
                    continue;
                }
                ColumnKind::Text => "text",
                ColumnKind::RowIndex => "row index",
                ColumnKind::Attribute => "attribute",
                ColumnKind::Numbers if is_reserved(&column.name) => "by its name",
                ColumnKind::Numbers if self.only_selects(columns, at) => "in --where",
                ColumnKind::Numbers => {
                    self.coordinates.push(at);
                    continue;
                }
            };
            self.left_out.push(format!("{} ({reason})", excerpt(&self.titles[at])));
        }
        if self.coordinates.is_empty() {
            let all = listed(&self.titles);
            fail!("none of the columns ({all}) holds coordinates: choose some with --columns");
        }
        Ok(())
    }

    /// Whether `--where` shows a column to be no coordinate: it lists the column's values as those of
    /// a category, or other columns are headed x, y and z.
    fn only_selects(&self, columns: &[Column], at: usize) -> bool {
        let is_axis = AXES.iter().any(|axis| columns[at].name.eq_ignore_ascii_case(axis));
        let mut filters = self.filters.iter().filter(|filter| filter.column == at);
        !is_axis && filters.any(|filter| filter.condition.is_list() || axes(columns).is_some())
    }

    /// The columns whose numbers are read.
    pub fn numeric(&self) -> impl Iterator<Item = usize> {
        let tested = self.filters.iter().filter(|filter| !filter.condition.ranges.is_empty());
        self.coordinates.iter().copied().chain(tested.map(|filter| filter.column))
    }

    fn take_listed(&mut self, columns: &[Column], words: &[String]) -> Result<()> {
        let mut taken = vec![false; columns.len()];
        for word in words {
            let range = word.split_once('-').and_then(|(first, last)| {
                let (first, last) = (position(first, columns)?, position(last, columns)?);
                (first <= last && !self.titles.contains(word)).then_some(first..=last)
            });
            let one = || self.find(columns, "--columns", word).map(|at| at..=at);
            for at in range.map_or_else(one, Ok)? {
                let clash = if taken[at] {
                    "in --columns twice"
                } else if self.truth == Some(at) {
                    "in both --columns and --truth"
                } else {
                    taken[at] = true;
                    self.coordinates.push(at);
                    continue;
                };
                return Err(Failure::Usage(format!("{} is {clash}", self.describe(at))));
            }
        }
        Ok(())
    }

    /// An exact heading wins over one in another case, and both over a position.
    fn find(&self, columns: &[Column], flag: &str, word: &str) -> Result<usize> {
        let word = word.trim();
        let headed = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..columns.len()).filter(|&at| same(&columns[at].name)).collect()
        };
        let mut found = headed(&|name| name == word);
        if found.is_empty() {
            found = headed(&|name| name.to_lowercase() == word.to_lowercase());
        }
        match (found.as_slice(), position(word, columns)) {
            (&[at], _) | (&[], Some(at)) => Ok(at),
            ([], None) => fail!(
                "{flag}: there is no column '{}': give one of {} or a position from 1 to {}",
                excerpt(word),
                spelled_out_up_to(OFFERED_COLUMNS, &self.titles, |title| excerpt(title)),
                columns.len()
            ),
            _ => fail!("{flag}: several columns are headed '{}': give a position", excerpt(word)),
        }
    }
}

/// Whether a file names its columns of numbers.
fn has_headings(columns: &[Column]) -> bool {
    columns.iter().any(|column| column.kind == ColumnKind::Numbers && !column.name.is_empty())
}

/// Whether each of these columns has a heading of its own, by which a model can find it again.
fn are_named(columns: &[Column], chosen: &[usize]) -> bool {
    let mut names: Vec<_> = chosen.iter().map(|&at| columns[at].name.as_str()).collect();
    names.sort_unstable();
    !names.contains(&"") && names.windows(2).all(|pair| pair[0] != pair[1])
}

pub fn is_reserved(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    RESERVED.contains(&name.as_str()) || name.ends_with("_id") || name.ends_with(" id")
}

fn position(word: &str, columns: &[Column]) -> Option<usize> {
    let at = word.trim().parse::<usize>().ok()?.checked_sub(1)?;
    (at < columns.len()).then_some(at)
}
