//! The error against known labels.

use std::collections::HashMap;

use hosc::metrics;

use crate::console::{counted, excerpt};
use crate::failure::{Result, fail};
use crate::read::TextColumn;

/// As many as a fit can have clusters.
const MAX_LABELS: usize = 1_000_000;

/// Known labels, numbered as the library numbers its own.
pub struct Truth {
    name: String,
    /// The points whose label is known.
    points: Vec<usize>,
    labels: Vec<Option<usize>>,
}

pub struct Score {
    pub column: String,
    pub points: usize,
    /// The share of them that is wrong under the best pairing of clusters.
    pub misclassified: f64,
    /// The share of the true outliers that was found, if there are any.
    pub outlier_recall: Option<f64>,
}

impl Truth {
    /// -1 is an outlier, an empty cell is unknown, and 1 and 1.0 are the same label.
    pub fn new(column: &TextColumn, count: usize) -> Result<Self> {
        let mut truth = Self { name: column.name.clone(), points: Vec::new(), labels: Vec::new() };
        let mut numbers = HashMap::new();
        for point in 0..count {
            let cell = column.get(point);
            if ["", "NA", "NaN", "nan"].contains(&cell) {
                continue;
            }
            let value = cell.replace('−', "-").replace(',', ".").parse::<f64>().map_err(|_| cell);
            let next = numbers.len();
            let key = value.map(|value| (value + 0.0).to_bits());
            truth.labels.push((value != Ok(-1.0)).then(|| *numbers.entry(key).or_insert(next)));
            truth.points.push(point);
            if numbers.len() > MAX_LABELS {
                let (name, limit) = (excerpt(&truth.name), MAX_LABELS);
                fail!("--truth: column {name} has more than {limit} labels: choose another");
            }
        }
        if truth.points.is_empty() {
            fail!("--truth: column {} has no labels: choose another", excerpt(&truth.name));
        }
        Ok(truth)
    }

    pub fn score(&self, found: &[Option<usize>]) -> Result<Score> {
        let found: Vec<_> = self.points.iter().map(|&point| found[point]).collect();
        let recall = self.labels.contains(&None).then(|| metrics::outlier_recall(&self.labels, &found));
        Ok(Score {
            column: self.name.clone(),
            points: found.len(),
            misclassified: metrics::misclassification_rate(&self.labels, &found)?,
            outlier_recall: recall.transpose()?,
        })
    }
}

impl Score {
    pub fn sentence(&self) -> String {
        let mut sentence = format!(
            "misclassified: {:.2}% of {}, against column {}",
            100.0 * self.misclassified,
            counted(self.points, "point"),
            excerpt(&self.column)
        );
        if let Some(recall) = self.outlier_recall {
            sentence += &format!("; {:.2}% of its outliers found", 100.0 * recall);
        }
        sentence
    }
}
