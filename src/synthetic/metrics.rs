//! Scores of a clustering against known labels. `None` marks an outlier.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use crate::base::error::{Error, Result};

/// The share of points that are mislabelled, from 0 to 1, once clusters are matched one to one in
/// the best way. Outliers match only outliers. The two arguments may be swapped. Memory is linear
/// in the points, however many clusters there are.
///
/// ```
/// let truth = [Some(0), Some(0), Some(1), None];
/// let found = [Some(7), Some(7), Some(3), Some(3)];
/// assert_eq!(hosc::metrics::misclassification_rate(&truth, &found)?, 0.25);
/// # Ok::<(), hosc::Error>(())
/// ```
///
/// # Errors
///
/// If the lists are empty or differ in length.
pub fn misclassification_rate(truth: &[Option<usize>], found: &[Option<usize>]) -> Result<f64> {
    check_lengths(truth, found)?;
    let (rows, columns) = (number(truth), number(found));
    let mut pairs: Vec<_> =
        truth.iter().zip(found).filter_map(|(a, b)| Some((rows[&(*a)?], columns[&(*b)?]))).collect();
    pairs.sort_unstable();
    let mut shared = vec![Vec::new(); rows.len()];
    for run in pairs.chunk_by(|a, b| a == b) {
        shared[run[0].0].push((run[0].1, run.len() as i64));
    }
    let right = both_outliers(truth, found) + heaviest_matching(shared, columns.len());
    Ok((truth.len() - right) as f64 / truth.len() as f64)
}

/// The share of the true outliers that were found: the paper's true positive rate. It is 1 where
/// there are none to find.
///
/// ```
/// let truth = [Some(0), Some(0), None, None];
/// let found = [Some(0), None, None, Some(0)];
/// assert_eq!(hosc::metrics::outlier_recall(&truth, &found)?, 0.5);
/// # Ok::<(), hosc::Error>(())
/// ```
///
/// # Errors
///
/// If the lists are empty or differ in length.
pub fn outlier_recall(truth: &[Option<usize>], found: &[Option<usize>]) -> Result<f64> {
    check_lengths(truth, found)?;
    Ok(match truth.iter().filter(|label| label.is_none()).count() {
        0 => 1.0,
        outliers => both_outliers(truth, found) as f64 / outliers as f64,
    })
}

fn check_lengths(truth: &[Option<usize>], found: &[Option<usize>]) -> Result<()> {
    if truth.len() != found.len() {
        let expected = "the same as the number of true labels";
        return Err(Error::invalid("the number of found labels", found.len(), expected));
    }
    if truth.is_empty() {
        return Err(Error::NoPoints);
    }
    Ok(())
}

fn both_outliers(truth: &[Option<usize>], found: &[Option<usize>]) -> usize {
    let pairs = truth.iter().zip(found);
    pairs.filter(|(a, b)| a.is_none() && b.is_none()).count()
}

/// Numbers the labels in use from 0.
fn number(labels: &[Option<usize>]) -> HashMap<usize, usize> {
    let mut numbers = HashMap::new();
    for &label in labels.iter().flatten() {
        let next = numbers.len();
        numbers.entry(label).or_insert(next);
    }
    numbers
}

/// The greatest total weight of a matching, given each row's columns and weights. This is the
/// Hungarian method on a sparse table, where `pathfinding` needs a dense one.
fn heaviest_matching(mut edges: Vec<Vec<(usize, i64)>>, columns: usize) -> usize {
    // A column of its own and of no weight lets a row stay unmatched.
    edges.iter_mut().enumerate().for_each(|(row, edges)| edges.push((columns + row, 0)));
    let mut matching = Assignment {
        profits: edges.iter().map(|edges| edges.iter().map(|edge| edge.1).max().unwrap_or(0)).collect(),
        prices: vec![0; columns + edges.len()],
        owners: vec![None; columns + edges.len()],
        owned: vec![usize::MAX; edges.len()],
        edges,
    };
    (0..matching.edges.len()).for_each(|row| matching.add(row));
    // The dual problem has the same optimum.
    matching.profits.iter().chain(&matching.prices).sum::<i64>() as usize
}

/// A row's profit plus a column's price is at least their weight, and equal to it where they match.
struct Assignment {
    edges: Vec<Vec<(usize, i64)>>,
    profits: Vec<i64>,
    prices: Vec<i64>,
    /// Each column's row, and each row's column.
    owners: Vec<Option<usize>>,
    owned: Vec<usize>,
}

impl Assignment {
    /// Matches one more row, along the path to a free column that gives up the least.
    fn add(&mut self, start: usize) {
        // For each column reached, its distance and the row before it.
        let mut reached = HashMap::new();
        let mut queue = BinaryHeap::new();
        let (mut row, mut distance, mut steps) = (start, 0, 0usize);
        let end = loop {
            // Of equally near columns a free one comes first, and then the search goes by breadth.
            queue.extend(self.edges[row].iter().filter(|edge| !reached.contains_key(&edge.0)).map(
                |&(column, weight)| {
                    let slack = self.profits[row] + self.prices[column] - weight;
                    Reverse((distance + slack, self.owners[column].is_some(), steps, column, row))
                },
            ));
            let mut nearest = std::iter::from_fn(|| queue.pop()).filter(|next| !reached.contains_key(&next.0.3));
            let Reverse((further, _, _, column, before)) = nearest.next().expect("the row's own column is free");
            reached.insert(column, (further, before));
            (distance, steps) = (further, steps + 1);
            match self.owners[column] {
                Some(owner) => row = owner,
                None => break column,
            }
        };
        self.profits[start] -= distance;
        for (&column, &(nearer, _)) in &reached {
            if let Some(owner) = self.owners[column] {
                self.prices[column] += distance - nearer;
                self.profits[owner] -= distance - nearer;
            }
        }
        let mut column = end;
        while let Some(&(_, row)) = reached.get(&column) {
            self.owners[column] = Some(row);
            column = std::mem::replace(&mut self.owned[row], column);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

    use super::misclassification_rate;

    /// The greatest total of a one-to-one choice, from the best for every subset of the columns.
    fn best_matching(table: &[Vec<usize>]) -> usize {
        let mut best = vec![0; 1 << table[0].len()];
        for row in table {
            for subset in (0..best.len()).rev() {
                for column in (0..row.len()).filter(|column| subset >> column & 1 == 1) {
                    best[subset] = best[subset].max(best[subset ^ (1 << column)] + row[column]);
                }
            }
        }
        best[best.len() - 1]
    }

    #[test]
    fn agrees_with_a_search_of_all_matchings() {
        for seed in 0..400 {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            let (rows, columns) = (random.random_range(1..40), random.random_range(1..13));
            let mut table = vec![vec![0; columns]; rows];
            let (mut truth, mut found) = (Vec::new(), Vec::new());
            for _ in 0..random.random_range(1..130) {
                let (row, column) = (random.random_range(0..rows), random.random_range(0..columns));
                let count = random.random_range(1..=1 + seed as usize % 9);
                table[row][column] += count;
                truth.extend(vec![Some(row); count]);
                found.extend(vec![Some(column); count]);
            }
            let expected = Ok((truth.len() - best_matching(&table)) as f64 / truth.len() as f64);
            assert_eq!(misclassification_rate(&truth, &found), expected, "{seed}");
            assert_eq!(misclassification_rate(&found, &truth), expected, "{seed}");
        }
    }

    #[test]
    fn matches_a_chain_of_many_clusters() {
        // Each cluster of five points gives two to the next.
        let labels = |shift: usize| (0..500_000).map(|point| Some((point + shift) / 5)).collect::<Vec<_>>();
        assert_eq!(misclassification_rate(&labels(0), &labels(2)), Ok(0.4));
    }
}
