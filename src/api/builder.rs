//! The builder: every setting of a fit.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use ndarray::ArrayRef2;
use petgraph::graph::{IndexType, UnGraph};
use sprs::CsMatView;

use crate::api::model::Hosc;
use crate::api::{pipeline, precomputed};
use crate::base::error::Result;
use crate::base::options::{Expansion, Localization, Method, Metric, Outliers, Selection};
use crate::base::progress::{Monitor, Observer, Progress};
use crate::stages::embedding::Embedding;
use crate::stages::flatness::Flatness;
use crate::stages::kernel::Kernel;
use crate::stages::neighbors::NeighborSearch;
use crate::stages::partition::Partitioner;
use crate::stages::primitive::Primitive;
use crate::stages::settings::Settings;

impl Hosc {
    /// A builder with nothing set: every choice is left to the fit.
    pub fn builder() -> HoscBuilder {
        HoscBuilder::default()
    }
}

/// The settings of a fit. All are optional, and all are checked by [`fit`](Self::fit).
///
/// A setting or stage that the chosen method has no use for is an error, never ignored.
///
/// Naming a default stage changes nothing. A stage of your own decides the result where it differs from
/// the built-in one, and an embedding or partitioner has the last word unless you set [`refine`](Self::refine).
///
/// ```
/// use hosc::{Hosc, ndarray::Array2};
///
/// // Two parallel lines, closer to each other than their own points are.
/// let x = Array2::from_shape_fn((200, 2), |(i, j)| [(i / 2) as f64, 0.5 * (i % 2) as f64][j]);
/// let model = Hosc::builder().dim(1).clusters(2).fit(&x)?;
/// assert!(model.labels().iter().enumerate().all(|(i, label)| *label == Some(i % 2)));
/// # Ok::<(), hosc::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use = "a builder does nothing until `fit` is called"]
pub struct HoscBuilder {
    pub(super) settings: Settings,
    observer: Option<Observer>,
}

impl HoscBuilder {
    /// Clusters the rows of any 2-D array or view of `f32` or `f64`, in any memory order.
    ///
    /// The work runs in the caller's rayon pool. The same points and seed give the same labels
    /// on any number of threads.
    ///
    /// # Errors
    ///
    /// An [`Error`](crate::Error) if the points are empty, not finite or too few for the settings,
    /// a setting is out of range or has no use, a size is past the [`limits`](crate::limits), a
    /// custom stage breaks its contract, the eigensolver does not converge, memory is short, or the
    /// observer cancels.
    pub fn fit<A: Copy + Into<f64> + Sync>(&self, points: &ArrayRef2<A>) -> Result<Hosc> {
        let monitor = &Monitor::new(self.observer.clone());
        let points = pipeline::prepare(points.view(), &self.settings, monitor)?;
        let solved = pipeline::solve(&points, &self.settings, monitor)?;
        Ok(Hosc::of_points(points, self.settings.clone(), solved))
    }

    /// Clusters the rows of your own sparse similarity matrix W, stored by rows or by columns.
    ///
    /// W must be square, finite and not negative. It is kept in single precision, as its mean with its transpose, so a
    /// graph of nearest neighbours need not be symmetric. Its diagonal is ignored, and a row with no link to another
    /// gets no cluster. Without [`clusters`](Self::clusters), the clusters are its communities, joined unless their
    /// links show a valley between them.
    ///
    /// The settings that apply are `clusters`, `max_clusters`, `seed`, `embedding`, `partitioner`,
    /// `observer`, and [`Outliers::Fraction`], which takes the rows of lowest degree.
    ///
    /// ```
    /// use hosc::{Hosc, sprs::TriMat};
    ///
    /// // Two triangles and a weak link.
    /// let mut w = TriMat::new((6, 6));
    /// for (i, j, weight) in [(0, 1, 1.), (1, 2, 1.), (0, 2, 1.), (3, 4, 1.), (4, 5, 1.), (3, 5, 1.), (2, 3, 0.1)] {
    ///     w.add_triplet(i, j, weight);
    ///     w.add_triplet(j, i, weight);
    /// }
    /// let model = Hosc::builder().fit_affinity(w.to_csr().view())?;
    /// assert_eq!(model.labels(), [0, 0, 0, 1, 1, 1].map(Some));
    /// # Ok::<(), hosc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidSetting`](crate::Error::InvalidSetting) names the first entry that is not as described.
    /// Any other setting gives [`NeedsPoints`](crate::Error::NeedsPoints) or
    /// [`UnusedSetting`](crate::Error::UnusedSetting). Otherwise as for [`fit`](Self::fit).
    pub fn fit_affinity(&self, affinity: CsMatView<f64>) -> Result<Hosc> {
        let monitor = &Monitor::new(self.observer.clone());
        let matrix = precomputed::prepare(affinity, &self.settings, monitor)?;
        Hosc::of_matrix(Arc::new(matrix), self.settings.clone(), monitor)
    }

    /// As [`fit_affinity`](Self::fit_affinity), with node `i` as row `i` and each edge's weight as its
    /// affinity. Parallel edges add up.
    ///
    /// # Errors
    ///
    /// As for [`fit_affinity`](Self::fit_affinity).
    pub fn fit_graph<N, E: Copy + Into<f64>, Ix: IndexType>(&self, graph: &UnGraph<N, E, Ix>) -> Result<Hosc> {
        let edges =
            graph.raw_edges().iter().map(|edge| (edge.source().index(), edge.target().index(), edge.weight.into()));
        self.fit_affinity(precomputed::from_edges(graph.node_count(), edges)?.view())
    }

    /// The number of clusters K, from 1 to [`CLUSTERS`](crate::limits::CLUSTERS). None of them
    /// will be empty. Default: found from the data.
    pub fn clusters(mut self, clusters: usize) -> Self {
        self.settings.clusters = Some(clusters);
        self
    }

    /// The most clusters to look for, from 1 to [`CLUSTERS`](crate::limits::CLUSTERS). Reaching it
    /// gives a [`Warning`](crate::Warning). Not together with [`clusters`](Self::clusters). Default: that limit,
    /// and 64 with the [`paper`](crate::paper)'s methods.
    pub fn max_clusters(mut self, limit: usize) -> Self {
        self.settings.max_clusters = Some(limit);
        self
    }

    /// The dimension d of the surfaces: 1 for curves, 2 for sheets, and below the number of
    /// columns. Not for the pairwise methods. Default: found from the data, for each cluster.
    /// The [`paper`](crate::paper)'s methods estimate it in their own way.
    pub fn dim(mut self, dim: usize) -> Self {
        self.settings.dim = Some(dim);
        self
    }

    /// The size m of a tuple, from d + 2 to [`ORDER`](crate::limits::ORDER). It never changes the
    /// method. With patches, a higher order weakens the links of points whose neighbours are not all on their
    /// surface. Default: d + 2, or the least that the flatness needs.
    pub fn order(mut self, order: usize) -> Self {
        self.settings.order = Some(order);
        self
    }

    /// The number ℓ of nearest neighbours, from 1 to [`NEIGHBORS`](crate::limits::NEIGHBORS) and
    /// below the number of distinct points. Default: 32, and more for surfaces of over two dimensions.
    pub fn neighbors(mut self, count: usize) -> Self {
        self.settings.neighbors = Some(count);
        self
    }

    /// The paper's scale ε of distances, in the units of the points: positive, and possibly
    /// infinite. Only for the paper's methods. Default: several are tried.
    pub fn radius(mut self, radius: f64) -> Self {
        self.settings.radius = Some(radius);
        self
    }

    /// The paper's scale η of residuals, in the units of the points: positive. With
    /// [`Method::Auto`] it leaves only patch graphs, and no surface counts as thinner. Default: found for each
    /// patch; the paper's methods try several.
    pub fn thickness(mut self, thickness: f64) -> Self {
        self.settings.thickness = Some(thickness);
        self
    }

    /// The slack ρ in the paper's thresholds: finite and at least 1. Only for the paper's methods.
    /// Default: log N.
    pub fn rho(mut self, rho: f64) -> Self {
        self.settings.rho = Some(rho);
        self
    }

    /// The most tuples to list for each point, at least 1. Past it they are sampled without bias, and
    /// [`GraphSettings::sampled_tuples`](crate::GraphSettings::sampled_tuples) says so. Only for the
    /// paper's multiway methods. Default: 5000. With [`Method::Curvature`] it counts all tuples, at
    /// most 4000, and the default is 100 for each cluster, kept from 500 to 2000.
    pub fn tuple_budget(mut self, tuples: usize) -> Self {
        self.settings.tuple_budget = Some(tuples);
        self
    }

    /// How the affinities are built. Default: [`Method::Auto`].
    pub fn method(mut self, method: Method) -> Self {
        self.settings.method = method;
        self
    }

    /// Which pairs or tuples count as local. Only for the paper's methods. Default: as in the
    /// paper's experiments with that method.
    pub fn localization(mut self, localization: Localization) -> Self {
        self.settings.localization = Some(localization);
        self
    }

    /// How the affinities of tuples become those of pairs. Only for [`Method::Tuples`] and
    /// [`Method::TopDown`]. Default: [`Expansion::Clique`].
    pub fn expansion(mut self, expansion: Expansion) -> Self {
        self.settings.expansion = Some(expansion);
        self
    }

    /// How a graph is chosen among the candidates. Default: [`Selection::Variance`] with the
    /// paper's methods, and [`Selection::Likelihood`] with the others.
    pub fn selection(mut self, selection: Selection) -> Self {
        self.settings.selection = Some(selection);
        self
    }

    /// Which points get no cluster, in the fit and in [`predict`](Hosc::predict). Default: every
    /// point gets one.
    ///
    /// ```
    /// use hosc::{Hosc, Outliers, metrics, synthetic::Shape};
    ///
    /// let sample = Shape::Lines.scene().outliers(0.2).margin(0.02).sample()?;
    /// let model = Hosc::builder().outliers(Outliers::Auto).fit(&sample.points)?;
    /// assert!(metrics::outlier_recall(&sample.labels, model.labels())? > 0.9);
    /// # Ok::<(), hosc::Error>(())
    /// ```
    pub fn outliers(mut self, rule: Outliers) -> Self {
        self.settings.outliers = Some(rule);
        self
    }

    /// Whether the default method keeps the clusters that it grew from the bottom up. With `false` the
    /// labels are a spectral cut of their W. Not for the paper's methods. Default: `true`, unless the
    /// [`Embedding`] or [`Partitioner`] is your own, which then has the last word.
    pub fn refine(mut self, refine: bool) -> Self {
        self.settings.refine = Some(refine);
        self
    }

    /// The fewest rows in a cluster, at least 1. A smaller one joins a neighbour, or becomes outliers
    /// if those were asked for; the largest always stays. Not together with [`clusters`](Self::clusters),
    /// and not for the paper's methods. Default: as few as pay for their description.
    pub fn min_cluster_size(mut self, rows: usize) -> Self {
        self.settings.min_cluster_size = Some(rows);
        self
    }

    /// Faces that meet at less than this angle are one surface: above 0 and at most 90 degrees. At 90,
    /// all that meet are: a building's faces, and the ground under it. Not for the paper's methods.
    /// A given angle also parts curves at their corners.
    /// Default: 15, and a flat face also ends wherever its neighbour clearly leaves its plane.
    pub fn crease_angle(mut self, degrees: f64) -> Self {
        self.settings.crease_angle = Some(degrees);
        self
    }

    /// Adds a shape that a cluster may be. With any, each cluster is one of them as a whole, the simplest
    /// that fits, and reports it as its [`primitive`](crate::Cluster::primitive). Points on none are outliers
    /// if those were asked for, and otherwise join the nearest. Default: none, and a cluster is any smooth surface.
    ///
    /// Only for the default method, and not together with `standardize`, `crease_angle`, `selection`,
    /// `refine(false)`, a flatness, or an embedding or partitioner of your own.
    ///
    /// ```
    /// use hosc::{Hosc, ndarray::Array2, primitive};
    ///
    /// // A straight that runs smoothly into a bend of radius 2.
    /// let road = |t: f64| if t < 0.0 { [2.0, 2.0 * t] } else { [2.0 * t.cos(), 2.0 * t.sin()] };
    /// let x = Array2::from_shape_fn((400, 2), |(i, j)| road(i as f64 / 100.0 - 2.0)[j]);
    /// let model = Hosc::builder().primitive(primitive::Line).primitive(primitive::Circle).fit(&x)?;
    /// let found: Vec<_> = model.clusters()?.iter().flat_map(|cluster| &cluster.primitive).collect();
    /// assert_eq!([&found[0].name, &found[1].name], ["line", "circle"]);
    /// assert!((found[1].radius().unwrap() - 2.0).abs() < 1e-3);
    /// # Ok::<(), hosc::Error>(())
    /// ```
    pub fn primitive(mut self, primitive: impl Primitive + 'static) -> Self {
        self.settings.primitives.add(Arc::new(primitive));
        self
    }

    /// The widest gap inside one [`primitive`](Self::primitive), in the units of the points: positive.
    /// Infinity joins all its parts. Default: parts are joined where that describes them more briefly,
    /// which is across a gap of up to about their own width.
    pub fn max_gap(mut self, gap: f64) -> Self {
        self.settings.max_gap = Some(gap);
        self
    }

    /// Detail finer than this length is the instrument's, and no surface of its own: the rings of a LiDAR, the
    /// steps of a depth camera, a point measured twice. The search runs on the means of cells about this wide, and
    /// each row then gets the label of the surface that it lies on. 0 keeps all detail. Not for the paper's methods.
    /// Default: found for each cluster, and reported in [`Cluster::resolution`](crate::Cluster::resolution).
    pub fn resolution(mut self, length: f64) -> Self {
        self.settings.resolution = Some(length);
        self
    }

    /// What makes two rows near, in the fit and in [`predict`](Hosc::predict). Not together with `standardize` or a
    /// primitive. Default: [`Metric::Euclidean`].
    ///
    /// ```
    /// use hosc::{Hosc, Metric, ndarray::array};
    ///
    /// // Two places beside the date line, and two beside Greenwich.
    /// let x = array![[0.0, 179.9], [0.0, -179.9], [0.0, 0.1], [0.0, -0.1]];
    /// let model = Hosc::builder().metric(Metric::Haversine).clusters(2).fit(&x)?;
    /// assert_eq!(model.labels(), [0, 0, 1, 1].map(Some));
    /// # Ok::<(), hosc::Error>(())
    /// ```
    pub fn metric(mut self, metric: Metric) -> Self {
        self.settings.metric = metric;
        self
    }

    /// Whether to scale each column to unit variance, in the fit and in
    /// [`predict`](Hosc::predict). Lengths are then in standard deviations. Default: `false`.
    pub fn standardize(mut self, standardize: bool) -> Self {
        self.settings.standardize = standardize;
        self
    }

    /// The seed of every random draw: any number. Default: 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Replaces the neighbour search. Default: [`KdTree`](crate::neighbors::KdTree), or an approximate search where
    /// that cannot prune. Name it to have the exact neighbours whatever they cost.
    pub fn neighbor_search(mut self, search: impl NeighborSearch + 'static) -> Self {
        self.settings.stages.search = Some(Arc::new(search));
        self
    }

    /// Replaces the measure of flatness. Its own clusters win where they are clearly flatter by it than the search's.
    /// Default: [`LeastSquares`](crate::flatness::LeastSquares), but
    /// [`PolarCurvature`](crate::flatness::PolarCurvature) with [`Method::Curvature`].
    pub fn flatness(mut self, measure: impl Flatness + 'static) -> Self {
        self.settings.stages.flatness = Some(Arc::new(measure));
        self
    }

    /// Replaces the kernel. Default: [`Heat`](crate::kernel::Heat).
    pub fn kernel(mut self, kernel: impl Kernel + 'static) -> Self {
        self.settings.stages.kernel = Some(Arc::new(kernel));
        self
    }

    /// Replaces the eigensolver. Default: [`BlockSolver`](crate::embedding::BlockSolver).
    pub fn embedding(mut self, embedding: impl Embedding + 'static) -> Self {
        self.settings.stages.embedding = Some(Arc::new(embedding));
        self
    }

    /// Replaces the grouping of the embedded points. Default: [`KMeans`](crate::partition::KMeans).
    pub fn partitioner(mut self, partitioner: impl Partitioner + 'static) -> Self {
        self.settings.stages.partitioner = Some(Arc::new(partitioner));
        self
    }

    /// Calls `observer` as the fit goes on: often, and from any of the pool's threads, so keep it
    /// quick. Returning `Break` ends the fit with [`Error::Cancelled`](crate::Error::Cancelled).
    /// Default: none.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use hosc::{Error, Hosc, ndarray::array};
    ///
    /// let fit = Hosc::builder().observer(|_| ControlFlow::Break(())).fit(&array![[0.0], [1.0]]);
    /// assert_eq!(fit.unwrap_err(), Error::Cancelled);
    /// ```
    pub fn observer(mut self, observer: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }
}

impl fmt::Debug for HoscBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HoscBuilder")
            .field("settings", &self.settings)
            .field("observed", &self.observer.is_some())
            .finish()
    }
}
