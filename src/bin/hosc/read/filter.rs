//! Holding a row to a condition of `--where`.

use std::ops::RangeInclusive;

use super::collector::InputRow;
use super::columns::Column;
use super::text::{CellLook, look};
use crate::args::Condition;
use crate::console::excerpt;
use crate::failure::{Result, fail};

/// What scaling a stored integer, as LAS does, can be off by: a few of the last bits of each term.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

pub struct Filter {
    /// The position of the column that is tested.
    pub column: usize,
    pub condition: Condition,
    /// The ends of the ranges as a file of 32-bit floats has them, where 0.1 is not quite 0.1.
    single_ends: Vec<f64>,
    /// What the file adds to the column's stored numbers.
    offset: f64,
    /// What the cells have been so far. They are looked at only for a condition with a word.
    has_numbers: bool,
    has_words: bool,
}

impl Filter {
    pub fn new(column: usize, columns: &[Column], condition: &Condition) -> Self {
        let ends = condition.ranges.iter().flat_map(|range| [*range.start(), *range.end()]);
        let survives = |end: &f64| (*end as f32).to_string().parse() == Ok(*end);
        let single_ends = ends.filter(survives).map(|end| (end as f32).into()).collect();
        let (condition, offset) = (condition.clone(), columns[column].offset);
        Self { column, condition, single_ends, offset, has_numbers: false, has_words: false }
    }

    /// A cell that is no number is held to the words. A missing one is none of the values.
    pub fn accepts(&mut self, row: &mut impl InputRow) -> bool {
        if self.condition.first_word.is_some() && !self.has_words {
            self.note(row.text(self.column).unwrap_or_default());
        }
        let is_listed = match (!self.condition.ranges.is_empty()).then(|| row.number(self.column)) {
            Some(Ok(value)) => self.lists_number(value),
            _ => self.lists_word(row.text(self.column).unwrap_or_default()),
        };
        is_listed != self.condition.is_negated
    }

    /// Refuses, once all rows are seen, a word that was held to nothing but numbers.
    pub fn check_words(&self) -> Result<()> {
        match &self.condition.first_word {
            Some(word) if self.has_numbers && !self.has_words => fail!(
                "--where: column {} holds numbers, and '{}' is none: write a number as 0.5, and a range as 0.1..0.5",
                excerpt(&self.condition.column),
                excerpt(word)
            ),
            _ => Ok(()),
        }
    }

    fn note(&mut self, cell: &str) {
        match look(cell) {
            CellLook::Number => self.has_numbers = true,
            CellLook::Missing if !self.lists_word(cell) => {}
            _ => self.has_words = true,
        }
    }

    fn lists_number(&self, value: f64) -> bool {
        let scaled = if value.fract() == 0.0 { 0.0 } else { value.abs() };
        let slack = ROUNDING * (scaled + self.offset.abs());
        let holds = |range: &RangeInclusive<f64>| *range.start() <= value + slack && value - slack <= *range.end();
        self.condition.ranges.iter().any(holds) || self.single_ends.contains(&value)
    }

    fn lists_word(&self, cell: &str) -> bool {
        self.condition.words.iter().any(|word| word == cell)
    }
}
