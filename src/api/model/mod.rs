//! The result of a fit.

mod description;
mod matrix;
mod recut;

use std::fmt;
use std::sync::{Arc, OnceLock};

use ndarray::{Array2, ArrayRef2};

pub use description::Cluster;
use description::{Description, Scores};

use crate::affinity::GraphSettings;
use crate::affinity::curvature::Factor;
use crate::affinity::outcome::{Candidate, Outcome};
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::data::labels::OUTLIER;
use crate::data::points::Points;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// A fitted clustering. Made by [`HoscBuilder::fit`](crate::HoscBuilder::fit); cloning is cheap.
///
/// Whatever has a row for each point has one for each row of the input, in the input's order.
/// Lengths are in the input's units, or in standard deviations if the fit standardised them.
/// Clusters are numbered from 0 by first appearance.
#[derive(Clone)]
pub struct Hosc {
    fit: Arc<Fit>,
}

struct Fit {
    points: Points,
    settings: Settings,
    outcome: Outcome,
    /// The space that the method worked in, if it used one.
    space: Option<Space>,
    /// W of the curvature method, whose graph has no edges.
    factor: Option<Arc<Factor>>,
    labels: Vec<Option<usize>>,
    /// The user's number of each of the outcome's clusters.
    numbers: Vec<usize>,
    description: OnceLock<Description>,
    scores: OnceLock<Scores>,
}

impl Hosc {
    pub(crate) fn new(
        points: Points,
        settings: Settings,
        space: Option<Space>,
        factor: Option<Arc<Factor>>,
        mut outcome: Outcome,
    ) -> Self {
        let (mut numbers, mut seen) = (vec![usize::MAX; outcome.cut.clusters], 0);
        let mut number = |label: u32| {
            let number = &mut numbers[label as usize];
            if *number == usize::MAX {
                (*number, seen) = (seen, seen + 1);
            }
            *number
        };
        let of_point = |&point: &u32| Some(outcome.cut.labels[point as usize]).filter(|&label| label != OUTLIER);
        let labels = points.point_of_row().iter().map(|point| of_point(point).map(&mut number)).collect();
        if outcome.candidates.is_empty() {
            let (settings, clusters) = (outcome.settings.clone(), outcome.cut.clusters);
            outcome.candidates.push(Candidate { settings, clusters, score: 0.0, chosen: true });
        }
        let (description, scores) = (OnceLock::new(), OnceLock::new());
        Self { fit: Arc::new(Fit { points, settings, outcome, space, factor, labels, numbers, description, scores }) }
    }

    /// The cluster of each row, or `None` for an outlier. Equal rows have equal labels.
    pub fn labels(&self) -> &[Option<usize>] {
        &self.fit.labels
    }

    /// The number of clusters: at least 1, and none of them empty.
    pub fn n_clusters(&self) -> usize {
        self.fit.outcome.cut.clusters
    }

    /// Reasons to doubt the result; usually none.
    pub fn warnings(&self) -> &[Warning] {
        &self.fit.outcome.warnings
    }

    /// The settings of the graph that won, whether given or chosen.
    pub fn settings(&self) -> &GraphSettings {
        &self.fit.outcome.settings
    }

    /// Every graph that was tried, with its score. Where there was no choice, the one graph scores 0.
    /// A graph that lost on its degrees alone was never cut, and has 0 clusters unless K was given.
    pub fn candidates(&self) -> &[Candidate] {
        &self.fit.outcome.candidates
    }

    /// The top eigenvalues of the paper's Z = D<sup>−1/2</sup> W D<sup>−1/2</sup>, descending: at
    /// least one for each cluster. The next one shows the gap. It is usually there up to 10,000
    /// points, and may be left out beyond that, where it costs too much.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.fit.outcome.cut.eigenvalues
    }

    /// The paper's V: the top eigenvectors as columns, with each row scaled to unit length.
    ///
    /// An outlier has a row of zeros. A point that the graph left out has a row from its cluster.
    pub fn embedding(&self) -> Array2<f64> {
        let (rows, of_row) = (&self.fit.outcome.cut.embedding, self.fit.points.point_of_row());
        Array2::from_shape_fn((of_row.len(), rows.ncols()), |(row, axis)| rows[[of_row[row] as usize, axis]])
    }

    /// The size, dimension and jitter of each cluster, in the order of their labels.
    ///
    /// The first call fits a surface to each cluster. The result is kept, and a failure is not.
    ///
    /// ```
    /// use hosc::{Hosc, synthetic::Shape};
    ///
    /// let model = Hosc::builder().fit(&Shape::Lines.scene().points(300).sample()?.points)?;
    /// let found: Vec<_> = model.clusters()?.iter().map(|cluster| (cluster.size, cluster.dim)).collect();
    /// assert_eq!(found, [(150, 1), (150, 1)]);
    /// # Ok::<(), hosc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Whatever a custom neighbour search fails with, or
    /// [`NotConverged`](crate::Error::NotConverged) if a cluster's principal axes cannot be found.
    pub fn clusters(&self) -> Result<&[Cluster]> {
        Ok(&self.description()?.clusters)
    }

    /// The [dimension](Cluster::dim) of the largest cluster.
    ///
    /// # Errors
    ///
    /// As for [`clusters`](Self::clusters).
    pub fn dim(&self) -> Result<usize> {
        Ok(self.largest()?.dim)
    }

    /// The [jitter](Cluster::jitter) of the largest cluster: a standard deviation.
    ///
    /// # Errors
    ///
    /// As for [`clusters`](Self::clusters).
    pub fn jitter(&self) -> Result<f64> {
        Ok(self.largest()?.jitter)
    }

    /// For each row, the probability that its label is right, from 0 to 1. It is low where
    /// surfaces cross. Computed on first use.
    ///
    /// # Errors
    ///
    /// As for [`clusters`](Self::clusters).
    pub fn confidence(&self) -> Result<&[f64]> {
        Ok(&self.scores()?.confidence)
    }

    /// For each row, the log of how much less dense the clusters are there than at the median
    /// point of a cluster: near 0 on a surface and large off it. Computed on first use.
    ///
    /// # Errors
    ///
    /// As for [`clusters`](Self::clusters).
    pub fn outlier_scores(&self) -> Result<&[f64]> {
        Ok(&self.scores()?.outlier)
    }

    /// Labels new points by the surface that they lie on, which need not be that of the nearest
    /// point. If the fit was asked for outliers, a point on no surface gets `None`.
    ///
    /// A point costs one neighbour query and a local fit for each cluster near it.
    ///
    /// ```
    /// use hosc::{Hosc, ndarray::{Array2, array}};
    ///
    /// // Two lines whose points alternate along x.
    /// let x = Array2::from_shape_fn((200, 2), |(i, j)| [i as f64, 0.5 * (i % 2) as f64][j]);
    /// let model = Hosc::builder().dim(1).clusters(2).fit(&x)?;
    /// // On the first line, though nearest to a point of the second.
    /// assert_eq!(model.predict(&array![[51.0, 0.0]])?, [Some(0)]);
    /// # Ok::<(), hosc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ColumnMismatch`](crate::Error::ColumnMismatch), [`NotFinite`](crate::Error::NotFinite), or
    /// [`TooLarge`](crate::Error::TooLarge) for the new points, and otherwise as for
    /// [`clusters`](Self::clusters).
    pub fn predict<A: Copy + Into<f64> + Sync>(&self, points: &ArrayRef2<A>) -> Result<Vec<Option<usize>>> {
        let coords = self.fit.points.to_internal(points.view())?;
        self.description()?.predict(&self.fit, Points::from_coords(coords, self.fit.points.columns()))
    }

    fn description(&self) -> Result<&Description> {
        cached(&self.fit.description, || Description::new(&self.fit))
    }

    fn scores(&self) -> Result<&Scores> {
        cached(&self.fit.scores, || self.description()?.scores(&self.fit))
    }

    /// The first among equals.
    fn largest(&self) -> Result<&Cluster> {
        Ok(self.clusters()?.iter().rev().max_by_key(|cluster| cluster.size).expect("a fit has a cluster"))
    }
}

/// Computes outside the cell's lock: a thread that waits in rayon may pick up a task that asks again.
fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    if let Some(value) = cell.get() {
        return Ok(value);
    }
    let value = compute()?;
    Ok(cell.get_or_init(|| value))
}

impl fmt::Debug for Hosc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hosc")
            .field("rows", &self.labels().len())
            .field("n_clusters", &self.n_clusters())
            .field("settings", self.settings())
            .field("warnings", &self.warnings())
            .finish_non_exhaustive()
    }
}
