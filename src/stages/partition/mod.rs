//! Grouping the rows of the embedding.

mod kmeans;
mod pivoted_qr;
mod rows;
mod starts;

use crate::base::parallel;
use crate::stages::built_in::BuiltInStage;
use ndarray::{Array2, ArrayView2};

pub use self::kmeans::KMeans;
pub use self::pivoted_qr::PivotedQr;
use self::rows::{ROWS_PER_TASK, Rows};
use crate::base::error::{Error, Result};
use crate::base::progress::{Monitor, Stage};
use crate::base::simd::{dot, squared_distance};

/// Groups the embedded points. The default is [`KMeans`].
///
/// ```
/// use hosc::Partitioner;
/// use hosc::ndarray::{ArrayView2, array};
///
/// /// Groups of equal size, along the last eigenvector.
/// struct EqualSizes;
///
/// impl Partitioner for EqualSizes {
///     fn partition(&self, rows: ArrayView2<f64>, clusters: usize, _: u64) -> hosc::Result<Vec<usize>> {
///         let last = rows.column(rows.ncols() - 1);
///         let mut order: Vec<usize> = (0..last.len()).collect();
///         order.sort_by(|&a, &b| last[a].total_cmp(&last[b]));
///         let mut labels = vec![0; order.len()];
///         for (rank, &row) in order.iter().enumerate() {
///             labels[row] = rank * clusters / order.len();
///         }
///         Ok(labels)
///     }
/// }
///
/// let rows = array![[0.9], [0.1], [0.3], [0.2]];
/// assert_eq!(EqualSizes.partition(rows.view(), 2, 0)?, [1, 0, 1, 0]);
/// # Ok::<(), hosc::Error>(())
/// ```
pub trait Partitioner: Send + Sync {
    /// A label below `clusters` for each row, with every label in use.
    ///
    /// A fit passes at least `clusters` rows, each of unit length or zero. The same rows and `seed`
    /// should give the same labels.
    ///
    /// # Errors
    ///
    /// Any error ends the fit. The built-in stages return [`Error::NoPoints`],
    /// [`Error::NotFinite`], [`Error::TooManyClusters`], [`Error::TooLarge`], or
    /// [`Error::InvalidSetting`] for zero clusters.
    fn partition(&self, rows: ArrayView2<f64>, clusters: usize, seed: u64) -> Result<Vec<usize>>;

    #[doc(hidden)]
    fn built_in(&self) -> Option<BuiltInStage> {
        None
    }
}

/// Scales each row to unit length. Zero rows stay.
pub(crate) fn normalize_rows(rows: &mut Array2<f64>) {
    if !rows.is_standard_layout() {
        *rows = rows.as_standard_layout().into_owned();
    }
    let columns = rows.ncols().max(1);
    let cells = rows.as_slice_mut().expect("the layout is standard");
    parallel::for_rows(cells, columns, ROWS_PER_TASK, |_, row| {
        if !dot(row, row).is_normal() {
            // The squares overflow or vanish, so bring the largest entry to 1 first.
            let largest = row.iter().fold(f64::MIN_POSITIVE, |top, x| x.abs().max(top));
            row.iter_mut().for_each(|x| *x /= largest);
        }
        let length = dot(row, row).sqrt();
        if length > 0.0 {
            row.iter_mut().for_each(|x| *x /= length);
        }
    });
}

/// Labels that make exactly `clusters` groups of the rows.
pub(crate) fn split(
    rows: ArrayView2<f64>,
    clusters: usize,
    seed: u64,
    custom: Option<&dyn Partitioner>,
    monitor: &Monitor,
) -> Result<Vec<u32>> {
    let monitor = monitor.start(Stage::Partition, 0)?;
    let checked = Rows::checked(rows, clusters)?;
    let Some(stage) = custom.filter(|stage| !stage.built_in().is_some_and(BuiltInStage::is_default)) else {
        return KMeans::new().group(&checked, clusters, seed, &monitor);
    };
    let labels = stage.partition(rows, clusters, seed)?;
    let broken = |problem: String| Err(Error::bad_output("Partitioner", problem));
    if labels.len() != rows.nrows() {
        return broken(format!("returned {} labels for {} rows", labels.len(), rows.nrows()));
    }
    let mut used = vec![false; clusters];
    for &label in &labels {
        match used.get_mut(label) {
            Some(used) => *used = true,
            None => {
                return broken(format!("returned the label {label} for {clusters} clusters"));
            }
        }
    }
    if let Some(label) = used.iter().position(|used| !used) {
        return broken(format!("left cluster {label} of {clusters} empty"));
    }
    Ok(labels.into_iter().map(|label| label as u32).collect())
}

/// The mean squared distance of a row from the centre of its group.
pub(crate) fn variance(rows: ArrayView2<f64>, labels: &[u32]) -> f64 {
    let Some(&last) = labels.iter().max() else {
        return 0.0;
    };
    let rows = Rows::new(rows);
    let centres = rows.centres(labels, last as usize + 1);
    let distance = |(row, &label): (usize, &u32)| squared_distance(rows.row(row), centres.row(label as usize));
    labels.iter().enumerate().map(distance).sum::<f64>() / labels.len() as f64
}

fn widened(labels: Vec<u32>) -> Vec<usize> {
    labels.into_iter().map(|label| label as usize).collect()
}
