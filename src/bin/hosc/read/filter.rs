//! Holding a row to a condition of `--where`.

use std::ops::RangeInclusive;

use crate::args::Condition;

/// What scaling a stored integer, as LAS does, can be off by: a few of the result's last bits.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

pub struct Filter {
    /// The position of the column that is tested.
    pub column: usize,
    pub condition: Condition,
    /// The ends of the ranges as a file of 32-bit floats has them, where 0.1 is not quite 0.1.
    single_ends: Vec<f64>,
}

impl Filter {
    pub fn new(column: usize, condition: &Condition) -> Self {
        let ends = condition.ranges.iter().flat_map(|range| [*range.start(), *range.end()]);
        let survives = |end: &f64| (*end as f32).to_string().parse() == Ok(*end);
        let single_ends = ends.filter(survives).map(|end| (end as f32).into()).collect();
        Self { column, condition: condition.clone(), single_ends }
    }

    pub fn accepts_number(&self, value: f64) -> bool {
        let slack = if value.fract() == 0.0 { 0.0 } else { ROUNDING * value.abs() };
        let holds = |range: &RangeInclusive<f64>| *range.start() <= value + slack && value - slack <= *range.end();
        let is_listed = self.condition.ranges.iter().any(holds) || self.single_ends.contains(&value);
        is_listed != self.condition.is_negated
    }

    pub fn accepts_word(&self, cell: &str) -> bool {
        self.condition.words.iter().any(|word| word == cell) != self.condition.is_negated
    }
}
