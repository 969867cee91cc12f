//! Scores of a clustering against known labels. `None` marks an outlier.

use std::collections::HashMap;

use pathfinding::kuhn_munkres::kuhn_munkres;
use pathfinding::matrix::Matrix;

use crate::base::error::{Error, Result};
use crate::base::limits;

/// The share of points that are mislabelled, from 0 to 1, once clusters are matched one to one in
/// the best way. Outliers match only outliers. The two arguments may be swapped.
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
/// If the lists are empty or differ in length, or one has more than [`limits::DENSE_POINTS`]
/// clusters, or both have more than [`limits::CLUSTERS`].
pub fn misclassification_rate(truth: &[Option<usize>], found: &[Option<usize>]) -> Result<f64> {
    check_lengths(truth, found)?;
    let mut sides = [(truth, number(truth)), (found, number(found))];
    // The matching wants no more rows than columns.
    sides.sort_by_key(|(_, numbers)| numbers.len());
    let [(fewer, rows), (more, columns)] = sides;
    let (what, remedy) = ("the clusters to match", "merge or drop small clusters");
    limits::check(what, rows.len(), limits::CLUSTERS, remedy)?;
    limits::check(what, columns.len(), limits::DENSE_POINTS, remedy)?;

    let mut right = both_outliers(truth, found);
    if !rows.is_empty() {
        let mut shared = Matrix::new(rows.len(), columns.len(), 0_i64);
        for pair in fewer.iter().zip(more) {
            if let (Some(a), Some(b)) = pair {
                shared[(rows[a], columns[b])] += 1;
            }
        }
        right += kuhn_munkres(&shared).0 as usize;
    }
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
