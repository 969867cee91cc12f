//! The result of a fit.

mod cluster;
mod description;
pub(super) mod fit;
mod found;
mod matrix;
mod measure;
mod normals;
mod outlines;
mod predict;
mod site;
mod spectral;
#[cfg(test)]
mod tests;
mod tree;

use std::fmt;
use std::sync::{Arc, OnceLock};

use ndarray::{Array2, ArrayRef2};

use crate::affinity::outcome::Summary;
use crate::base::lazy::cached;
pub use cluster::Cluster;
use fit::{Fit, MatrixSource, PointSource, Source};
pub use outlines::{Outline, Polygon, Polyline};
pub use tree::{Join, Tree};

use crate::affinity::GraphSettings;
use crate::affinity::candidate::Candidate;
use crate::api::pipeline::Solved;
use crate::api::precomputed::{self, Matrix};
use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::base::options::Metric;
use crate::base::progress::Monitor;
use crate::base::warning::Warning;
use crate::data::points::{Points, check_size};
use crate::geometry::surfaces::Verdict;
use crate::stages::settings::Settings;

/// A fitted clustering. Made by [`HoscBuilder::fit`](crate::HoscBuilder::fit); cloning is cheap.
///
/// Whatever has a row for each point has one for each row of the input, in the input's order.
/// Lengths are in the input's units, or in standard deviations if the fit standardised them, but the
/// geometry of a [`Cluster`] and the [`normals`](Self::normals) are always in the input's units.
/// Clusters are numbered from 0 by first appearance.
#[derive(Clone)]
pub struct Hosc {
    pub(super) fit: Arc<Fit>,
    column_names: Option<Arc<[String]>>,
}

impl Hosc {
    pub(super) fn new(source: Source, settings: Settings, summary: Summary) -> Self {
        Self { fit: Arc::new(Fit::new(source, settings, summary)), column_names: None }
    }

    pub(super) fn of_points(points: Points, settings: Settings, solved: Solved) -> Self {
        let summary = solved.summary();
        Self::new(Source::Points(Box::new(PointSource::new(points, Some(solved)))), settings, summary)
    }

    /// Cuts the matrix.
    pub(super) fn of_matrix(matrix: Arc<Matrix>, settings: Settings, monitor: &Monitor) -> Result<Self> {
        let (summary, spectral) = precomputed::cut(&matrix.graph, &settings, monitor)?;
        let spectral = spectral.map_or_else(OnceLock::new, OnceLock::from);
        Ok(Self::new(Source::Matrix(MatrixSource { matrix, spectral }), settings, summary))
    }

    /// The cluster of each row, or `None` for an outlier. Equal rows have equal labels.
    pub fn labels(&self) -> &[Option<usize>] {
        &self.fit.labels
    }

    /// The number of clusters: at least 1, and none of them empty.
    pub fn n_clusters(&self) -> usize {
        self.fit.summary.clusters
    }

    /// Reasons to doubt the result; usually none.
    pub fn warnings(&self) -> &[Warning] {
        &self.fit.summary.warnings
    }

    /// The settings of the graph that won, whether given or chosen.
    pub fn settings(&self) -> &GraphSettings {
        &self.fit.summary.graph
    }

    /// The [`metric`](crate::HoscBuilder::metric) of the fit, which [`predict`](Self::predict) uses too.
    pub fn metric(&self) -> Metric {
        self.fit.settings.metric
    }

    /// Every proposal that was tried, with its graph and score. A lone one may go unscored, at 0.
    /// With the paper's methods, a graph that lost on its degrees alone has 0 clusters unless K was given.
    pub fn candidates(&self) -> &[Candidate] {
        &self.fit.summary.candidates
    }

    /// The top eigenvalues of the paper's Z = D<sup>−1/2</sup> W D<sup>−1/2</sup>, descending: at
    /// least one for each cluster. The next one shows the gap. It is usually there up to 10,000
    /// points, and may be left out beyond that, where it costs too much.
    ///
    /// The default method computes them on first use, and a failure is not kept.
    ///
    /// # Errors
    ///
    /// As for [`affinity`](Self::affinity), and whatever the [`Embedding`](crate::Embedding) fails with.
    pub fn eigenvalues(&self) -> Result<&[f64]> {
        self.fit.eigenvalues()
    }

    /// The paper's V: the top eigenvectors as columns, with each row scaled to unit length.
    ///
    /// An outlier has a row of zeros. A point that the graph left out has a row from its cluster.
    ///
    /// # Errors
    ///
    /// As for [`eigenvalues`](Self::eigenvalues), or there is no memory for it.
    pub fn embedding(&self) -> Result<Array2<f64>> {
        let bytes = self.labels().len().saturating_mul(self.n_clusters()).saturating_mul(size_of::<f64>());
        memory::check("the embedding", bytes)?;
        let rows = self.fit.embedding()?;
        let point = |row: usize| self.fit.source.point_of_row(row);
        Ok(Array2::from_shape_fn((self.labels().len(), rows.ncols()), |(row, axis)| rows[[point(row), axis]]))
    }

    /// The size, dimension, jitter and geometry of each cluster, in the order of their labels.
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
    /// [`NeedsPoints`](Error::NeedsPoints) after [`fit_affinity`](crate::HoscBuilder::fit_affinity),
    /// [`OutOfMemory`](Error::OutOfMemory), whatever a custom neighbour search fails with, or
    /// [`NotConverged`](Error::NotConverged) if a cluster's principal axes cannot be found.
    pub fn clusters(&self) -> Result<&[Cluster]> {
        let source = self.fit.source.points("clusters")?;
        let measured = || Ok(measure::measure_all(&self.fit, self.fit.description(source)?, |_| Ok(()))?.0);
        Ok(cached(&source.clusters, measured)?)
    }

    /// The [dimension](Cluster::dim) of the largest cluster.
    ///
    /// # Errors
    ///
    /// As for [`clusters`](Self::clusters).
    pub fn dim(&self) -> Result<usize> {
        Ok(self.largest("dim")?.dim)
    }

    /// The [jitter](Cluster::jitter) of the largest cluster: a standard deviation.
    ///
    /// # Errors
    ///
    /// As for [`clusters`](Self::clusters).
    pub fn jitter(&self) -> Result<f64> {
        Ok(self.largest("jitter")?.jitter)
    }

    /// For each row, how well the rows around it and the tree support its label, from 0 to 1. It is low where surfaces
    /// cross, where clusters meet, and in a cluster of high [`doubt`](Cluster::doubt). It ranks the rows, and is no
    /// calibrated probability. Computed on first use.
    ///
    /// # Errors
    ///
    /// As for [`clusters`](Self::clusters).
    pub fn confidence(&self) -> Result<&[f64]> {
        let source = self.fit.source.points("confidence")?;
        Ok(cached(&source.confidence, || Ok(source.in_rows(&self.fit.confidence(source)?)))?)
    }

    /// For each row, the log of how much less dense the clusters are there than at the median
    /// point of a cluster: near 0 on a surface and large off it. Computed on first use.
    ///
    /// # Errors
    ///
    /// As for [`clusters`](Self::clusters).
    pub fn outlier_scores(&self) -> Result<&[f64]> {
        let source = self.fit.source.points("outlier_scores")?;
        Ok(cached(&source.outlier_scores, || {
            memory::check("the scores", self.labels().len().saturating_mul(2 * size_of::<Verdict>()))?;
            Ok(source.in_rows(&self.fit.description(source)?.outlier_scores(self.fit.layout(source)?, &source.points)?))
        })?)
    }

    /// Labels new points by the surface that they lie on, which need not be that of the nearest
    /// point. If the fit was asked for outliers, a point on no surface gets `None`.
    ///
    /// A row of the fit gets its own [label](Self::labels). For any other point, the nearest rows vote, each by how well
    /// its surface suits the point. Those surfaces are fitted on first use.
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
    /// [`TooLarge`](crate::Error::TooLarge) for the new points, or what their metric refuses, and otherwise as for
    /// [`clusters`](Self::clusters).
    pub fn predict<A: Copy + Into<f64> + Sync>(&self, points: &ArrayRef2<A>) -> Result<Vec<Option<usize>>> {
        let source = self.fit.source.points("predict")?;
        check_size(points.nrows(), points.ncols())?;
        let per_row = 4 * (points.ncols() + 1) * size_of::<f64>();
        memory::check("labelling the points", points.nrows().saturating_mul(per_row))?;
        let expected = self.metric().columns_of_input(source.points.columns());
        if points.ncols() != expected {
            return Err(Error::ColumnMismatch { expected, found: points.ncols() });
        }
        let coords = match self.metric().onto_sphere(points.view())? {
            Some(moved) => source.points.to_internal(moved.view())?,
            None => source.points.to_internal(points.view())?,
        };
        let new = Points::from_coords(coords, source.points.columns());
        let labels = self.fit.predict(source, &new)?;
        Ok(labels.into_iter().map(|label| self.fit.numbers.get(label as usize).copied()).collect())
    }

    /// The same model with a name for each column of its points, which [`save`](Self::save) keeps.
    /// `hosc predict` matches a file's columns by them.
    ///
    /// # Errors
    ///
    /// [`InvalidSetting`](Error::InvalidSetting) unless there is one name for each column, and
    /// [`NeedsPoints`](Error::NeedsPoints) after [`fit_affinity`](crate::HoscBuilder::fit_affinity).
    pub fn with_column_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        let names: Arc<[String]> = names.into_iter().map(Into::into).collect();
        if names.len() != self.metric().columns_of_input(self.fit.source.points("with_column_names")?.points.columns())
        {
            return Err(Error::invalid("the number of column names", names.len(), "that of the columns"));
        }
        Ok(Self { column_names: Some(names), ..self })
    }

    /// The names given to [`with_column_names`](Self::with_column_names), if any.
    pub fn column_names(&self) -> Option<&[String]> {
        self.column_names.as_deref()
    }

    /// `caller` is named in the error if there are no points.
    fn largest(&self, caller: &'static str) -> Result<&Cluster> {
        self.fit.source.points(caller)?;
        Ok(self.clusters()?.iter().rev().max_by_key(|cluster| cluster.size).expect("a fit has a cluster"))
    }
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
