//! The value of `--where`: a column, and what its cells must be.

use std::ops::RangeInclusive;
use std::str::FromStr;

const EXAMPLES: &str = "as in classification=2,6 or z=0..2.5 or intensity=100.. or kind!=tree";

#[derive(Clone)]
pub struct Condition {
    /// As the user wrote it.
    pub text: String,
    pub column: String,
    /// Whether the values are those to leave out.
    pub is_negated: bool,
    /// Every value as it is spelled, for the cells that are not numbers.
    pub words: Vec<String>,
    /// The first value that is neither a number nor a range.
    pub first_word: Option<String>,
    /// The values that are numbers or ranges. A number is a range of one.
    pub ranges: Vec<RangeInclusive<f64>>,
}

impl FromStr for Condition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Some((left, values)) = text.split_once('=').filter(|(left, _)| !left.ends_with(['<', '>'])) else {
            return Err(format!("expected COLUMN=VALUES, {EXAMPLES}"));
        };
        let column = left.strip_suffix('!').unwrap_or(left).trim();
        let words: Vec<String> = values.split(',').map(|word| word.trim().into()).collect();
        if column.is_empty() || words.iter().any(|word| word.is_empty() || word.starts_with('=')) {
            return Err(format!("expected COLUMN=VALUES, {EXAMPLES}"));
        }
        let ranges = words.iter().filter_map(|word| range(word).transpose()).collect::<Result<_, _>>()?;
        let first_word = words.iter().find(|word| range(word) == Ok(None)).cloned();
        Ok(Self {
            text: text.into(),
            column: column.into(),
            is_negated: left.ends_with('!'),
            words,
            first_word,
            ranges,
        })
    }
}

impl Condition {
    /// Whether it lists single values, as one does of a category.
    pub fn is_list(&self) -> bool {
        self.ranges.iter().all(|range| range.start() == range.end())
    }
}

/// The numbers that a value stands for, or none if it is only a word.
fn range(word: &str) -> Result<Option<RangeInclusive<f64>>, String> {
    let number = |word: &str| word.trim().parse::<f64>().ok().filter(|value| !value.is_nan());
    if let Some(value) = number(word) {
        return Ok(Some(value..=value));
    }
    if let Some((low, high)) = word.split_once("..") {
        let end = |word: &str, open: f64| if word.is_empty() { Some(open) } else { number(word) };
        // 1...5 could end at 5 or at .5.
        return match (end(low, f64::NEG_INFINITY), end(high, f64::INFINITY)) {
            (Some(low), Some(high)) if low <= high && !word.contains("...") => Ok(Some(low..=high)),
            _ => Err(format!("the range {word} must be two numbers around two dots, the lower first")),
        };
    }
    // As in --columns. A word such as 2024-05 runs downwards, and is no range.
    let around = |(at, _)| Some(number(&word[..at])?..=number(&word[at + 1..])?);
    Ok(word.match_indices('-').filter_map(around).find(|range| !range.is_empty()))
}
