//! Lines of words with `#` comments, of which OBJ, OFF, PTX and PCD are made.

use std::io::BufRead;

use super::lines::{Lines, MAX_LINE_BYTES};
use crate::console::excerpt;
use crate::failure::{Result, fail};

pub struct Statements<R> {
    lines: Lines<R>,
    text: String,
}

impl<R: BufRead> Statements<R> {
    pub fn new(source: R) -> Self {
        Self { lines: Lines::new(source), text: String::new() }
    }

    /// Moves to the next line that has a word. Returns false when there is none.
    pub fn advance(&mut self) -> Result<bool> {
        while self.lines.read(&mut self.text)? {
            drop_comment(&mut self.text);
            if !self.text.trim().is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Joins the following lines to one that ends in a backslash.
    pub fn join_continued(&mut self) -> Result<()> {
        let mut next = String::new();
        while self.text.trim_end().ends_with('\\') && self.text.len() < MAX_LINE_BYTES && self.lines.read(&mut next)? {
            self.text.truncate(self.text.trim_end().len() - 1);
            drop_comment(&mut next);
            self.text.extend([" ", &next]);
        }
        Ok(())
    }

    pub fn line(&self) -> usize {
        self.lines.number
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.text.split_whitespace()
    }

    /// Replaces `values` by the line's words after the first `skipped`.
    pub fn numbers(&self, skipped: usize, values: &mut Vec<f64>) -> Result<()> {
        values.clear();
        for word in self.words().skip(skipped) {
            match word.parse() {
                Ok(value) => values.push(value),
                Err(_) => fail!("line {}: '{}' is not a number: correct it", self.line(), excerpt(word)),
            }
        }
        Ok(())
    }
}

fn drop_comment(line: &mut String) {
    // DOS ended a file with the second of these.
    line.truncate(line.find(['#', '\u{1A}']).unwrap_or(line.len()));
}

/// How many numbers a line holds, if it holds nothing else.
pub fn count_numbers(line: &str) -> Option<usize> {
    line.split_whitespace().try_fold(0, |count, word| word.parse::<f64>().ok().map(|_| count + 1))
}
