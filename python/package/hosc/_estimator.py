"""The scikit-learn estimator."""

import sys
import warnings
from collections.abc import Sequence
from functools import cached_property
from numbers import Integral
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from hosc._arrays import Floats, Integers
from hosc._conventions import seed_of, threads_of
from hosc._native import Model
from hosc._progress import ProgressLines
from hosc._results import Cluster, FitWarning, Outline, cluster_from, outline_from

# The attributes that are computed on first use, since each may cost more than the fit.
LAZY = ("probabilities_", "outlier_scores_", "clusters_", "normals_", "affinity_matrix_", "leaves_", "linkage_", "eigenvalues_", "embedding_")


class HOSC(ClusterMixin, BaseEstimator):
    """Higher-order spectral clustering, for points on curves and surfaces that nearly touch, cross or sit in clutter.

    What is left at None is found from the data. A parameter that the chosen method has no use for is an error.

    Parameters
    ----------
    n_clusters : int, default=None
        The number of clusters.
    max_clusters : int, default=None
        The most clusters to look for. Not together with `n_clusters`.
    min_cluster_size : int, default=None
        The fewest rows in a cluster. A smaller one joins a neighbour, or becomes outliers if those were asked for.
    dim : int, default=None
        The dimension of the clusters: 1 for curves, 2 for surfaces.
    order : int, default=None
        The size of a tuple, at least `dim` + 2.
    n_neighbors : int, default=None
        The number of nearest neighbours.
    outliers : "auto", float, "o1" or "o2", default=None
        Which rows get -1: those that clutter explains best, a known fraction, or those that one of the paper's two
        rules flags. With None every row gets a cluster.
    crease_angle : float, default=None
        Faces that meet at fewer degrees are one surface. Above 0 and at most 90.
    thickness : float, default=None
        The scale of distances from a surface, in the units of the points.
    resolution : float, default=None
        Detail finer than this length is the instrument's, such as a LiDAR's rings. 0 keeps all of it.
    primitives : str or list of str, default=None
        Each cluster is one of these as a whole, the simplest that fits: "line", "plane", "circle", "sphere",
        "cylinder", "cone", "torus", "homography" or "catenary". A round one may have a range of radii, as in
        "cylinder:0.05..0.4". With None a cluster is any smooth surface.
    max_gap : float, default=None
        The widest gap inside one primitive. Infinity joins all its parts.
    metric : "euclidean", "cosine" or "haversine", default="euclidean"
        What makes rows near: "cosine" is for embeddings, and "haversine" for latitude and longitude in degrees.
    standardize : bool, default=False
        Whether to scale each column to unit variance.
    refine : bool, default=None
        With False the labels are the spectral cut of the affinity matrix, and not the clusters that were grown.
    affinity : "points" or "precomputed", default="points"
        With "precomputed", X is a square matrix of similarities, dense or sparse, with none negative. Its mean with
        its transpose is used, so it need not be symmetric.
    method : str, default="auto"
        How points are linked: "auto", "patches", "self-expression", or one of the paper's "tuples", "pairwise",
        "local-scaling", "curvature" and "top-down".
    radius : float, default=None
        The scale of distances between points, for the paper's methods.
    rho : float, default=None
        The slack in the paper's thresholds, at least 1.
    tuple_budget : int, default=None
        The most tuples that the paper's methods list before they sample.
    localization : "neighbors", "range" or "local-scaling", default=None
        Which pairs or tuples the paper's methods count as local.
    expansion : "clique" or "product", default=None
        How the affinities of tuples become those of pairs, with the methods "tuples" and "top-down".
    selection : "likelihood" or "variance", default=None
        How one of several graphs is chosen.
    neighbor_search : "kd-tree" or "brute-force", default=None
        How neighbours are found. Both are exact. The default is approximate where a tree cannot prune.
    flatness : "least-squares", "thinnest-tube", "polar-curvature" or "polynomial", default=None
        How the flatness of a tuple is measured.
    degree : int, default=None
        The degree of flatness="polynomial", otherwise 2.
    kernel : "heat" or "simple", default=None
        What turns a length into a weight.
    eigen_solver : "lobpcg", default=None
        The eigensolver.
    eigen_tol : float, default=None
        Its relative tolerance, from 1e-7 to 0.5.
    eigen_max_iter : int, default=None
        The most iterations that it makes.
    assign_labels : "kmeans" or "cluster_qr", default=None
        How the embedded points are grouped.
    n_init : int, default=None
        The most runs of k-means.
    random_state : int, RandomState, Generator or None, default=0
        The seed. The same points and whole number give the same labels, on any number of threads.
    n_jobs : int or None, default=-1
        The number of threads: -1 is all cores, and None is 1 outside a `joblib.parallel_config`.
    verbose : bool or int, default=False
        Whether to write the fit's progress to standard error.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each row, numbered from 0 by first appearance, or -1 for an outlier.
    n_clusters_ : int
        The number of clusters.
    resolution_ : float or None
        The resolution of the largest cluster, or None if its points were searched one by one.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray of shape (n_features_in_,)
        Their names, if X was a data frame with names.

    Notes
    -----
    The other attributes, such as `clusters_` and `linkage_`, are computed on first use.

    Examples
    --------
    >>> from hosc import HOSC
    >>> from sklearn.datasets import make_circles
    >>> X, _ = make_circles(600, factor=0.9, noise=0.002, random_state=0)
    >>> HOSC(dim=1).fit(X).n_clusters_
    2
    """

    # Pickles then name the public path.
    __module__ = "hosc"

    labels_: Integers
    n_clusters_: int
    resolution_: float | None
    n_features_in_: int
    _model: Model

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        max_clusters: int | None = None,
        min_cluster_size: int | None = None,
        dim: int | None = None,
        order: int | None = None,
        n_neighbors: int | None = None,
        outliers: Literal["auto", "o1", "o2"] | float | None = None,
        crease_angle: float | None = None,
        thickness: float | None = None,
        resolution: float | None = None,
        primitives: str | Sequence[str] | None = None,
        max_gap: float | None = None,
        metric: Literal["euclidean", "cosine", "haversine"] = "euclidean",
        standardize: bool = False,
        refine: bool | None = None,
        affinity: Literal["points", "precomputed"] = "points",
        method: str = "auto",
        radius: float | None = None,
        rho: float | None = None,
        tuple_budget: int | None = None,
        localization: Literal["neighbors", "range", "local-scaling"] | None = None,
        expansion: Literal["clique", "product"] | None = None,
        selection: Literal["likelihood", "variance"] | None = None,
        neighbor_search: Literal["kd-tree", "brute-force"] | None = None,
        flatness: Literal["least-squares", "thinnest-tube", "polar-curvature", "polynomial"] | None = None,
        degree: int | None = None,
        kernel: Literal["heat", "simple"] | None = None,
        eigen_solver: Literal["lobpcg"] | None = None,
        eigen_tol: float | None = None,
        eigen_max_iter: int | None = None,
        assign_labels: Literal["kmeans", "cluster_qr"] | None = None,
        n_init: int | None = None,
        random_state: int | np.random.RandomState | np.random.Generator | None = 0,
        n_jobs: int | None = -1,
        verbose: bool | int = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.max_clusters = max_clusters
        self.min_cluster_size = min_cluster_size
        self.dim = dim
        self.order = order
        self.n_neighbors = n_neighbors
        self.outliers = outliers
        self.crease_angle = crease_angle
        self.thickness = thickness
        self.resolution = resolution
        self.primitives = primitives
        self.max_gap = max_gap
        self.metric = metric
        self.standardize = standardize
        self.refine = refine
        self.affinity = affinity
        self.method = method
        self.radius = radius
        self.rho = rho
        self.tuple_budget = tuple_budget
        self.localization = localization
        self.expansion = expansion
        self.selection = selection
        self.neighbor_search = neighbor_search
        self.flatness = flatness
        self.degree = degree
        self.kernel = kernel
        self.eigen_solver = eigen_solver
        self.eigen_tol = eigen_tol
        self.eigen_max_iter = eigen_max_iter
        self.assign_labels = assign_labels
        self.n_init = n_init
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: ArrayLike | sparse.sparray | sparse.spmatrix, y: object = None) -> Self:
        """Cluster the rows of X, and return this estimator. `y` is ignored.

        Raises ValueError for bad points or parameters. A doubtful result comes with a `FitWarning`.
        """
        for message in self._fit(X):
            warnings.warn(message, FitWarning, stacklevel=2)
        return self

    def fit_predict(self, X: ArrayLike | sparse.sparray | sparse.spmatrix, y: object = None) -> Integers:
        """Cluster the rows of X, and return `labels_`. `y` is ignored."""
        return self.fit(X).labels_

    def predict(self, X: ArrayLike) -> Integers:
        """Label new points by the surface that they lie on, which need not be that of the nearest point.

        A point on no surface gets -1 if the fit was asked for outliers. A row of the fit gets its own label.
        """
        return self._fitted().predict(self._points(X, reset=False), threads_of(self.n_jobs))

    def recut(self, n_clusters: int) -> Self:
        """A fitted copy with this many clusters: another cut of the same tree, which costs no search."""
        if isinstance(n_clusters, bool) or not isinstance(n_clusters, Integral) or not 0 < n_clusters <= sys.maxsize:
            raise ValueError(f"n_clusters is {n_clusters!r}, but must be a whole number, at least 1")
        model = self._fitted().recut(int(n_clusters), threads_of(self.n_jobs))
        other = type(self).__new__(type(self))
        vars(other).update({name: value for name, value in vars(self).items() if name not in LAZY})
        other.n_clusters, other.max_clusters, other.min_cluster_size = n_clusters, None, None
        other._keep(model)
        return other

    def outlines(self) -> list[Outline]:
        """Each face's border and holes, and each curve's polyline, in the order of their labels."""
        return [outline_from(fields) for fields in self._fitted().outlines(threads_of(self.n_jobs))]

    @cached_property
    def probabilities_(self) -> Floats:
        """For each row, how well its label is supported, from 0 to 1. A ranking, and no calibrated probability."""
        return self._fitted().confidence(threads_of(self.n_jobs))

    @cached_property
    def outlier_scores_(self) -> Floats:
        """For each row, the log of how much less dense the clusters are there than is usual: near 0 on a surface."""
        return self._fitted().outlier_scores(threads_of(self.n_jobs))

    @cached_property
    def clusters_(self) -> list[Cluster]:
        """Each cluster's size and geometry, in the order of their labels. `pandas.DataFrame` makes a table of it."""
        return [cluster_from(fields) for fields in self._fitted().clusters(threads_of(self.n_jobs))]

    @cached_property
    def normals_(self) -> Floats:
        """The unit normal of its cluster's surface at each row, or zeros where there is not exactly one."""
        return self._fitted().normals(threads_of(self.n_jobs))

    @cached_property
    def affinity_matrix_(self) -> "sparse.csr_array[np.float64]":
        """The symmetric affinity matrix, with a row and a column for each row of X."""
        weights, columns, offsets = self._fitted().affinity(threads_of(self.n_jobs))
        rows = len(offsets) - 1
        # Much of scikit-learn takes only 32-bit indices.
        index = np.int32 if max(rows, len(weights)) < 2**31 else np.int64
        return sparse.csr_array((weights, columns.astype(index), offsets.astype(index)), shape=(rows, rows))

    @cached_property
    def leaves_(self) -> Integers:
        """For each row, its leaf in `linkage_`, or -1 for an outlier."""
        return self._fitted().leaves(threads_of(self.n_jobs))

    @cached_property
    def linkage_(self) -> Floats:
        """The tree of which the clusters are a level cut, as SciPy's linkage matrix over the leaves."""
        return self._fitted().linkage(threads_of(self.n_jobs))

    @cached_property
    def eigenvalues_(self) -> Floats:
        """The top eigenvalues of the normalised affinity matrix, descending: at least one for each cluster."""
        return self._fitted().eigenvalues(threads_of(self.n_jobs))

    @cached_property
    def embedding_(self) -> Floats:
        """Its top eigenvectors as columns, one for each cluster, with each row scaled to unit length."""
        return self._fitted().embedding(threads_of(self.n_jobs))

    def _keep(self, model: Model) -> None:
        self._model, self.labels_, self.n_clusters_ = model, model.labels(), model.n_clusters()
        self.resolution_ = model.resolution()

    def _fit(self, X: Any) -> list[str]:
        """Fits, and returns the warnings."""
        for name in ("_model", "labels_", "n_clusters_", "resolution_", *LAZY):
            self.__dict__.pop(name, None)
        if not isinstance(self.affinity, str) or self.affinity not in ("points", "precomputed"):
            raise ValueError(f"affinity is {self.affinity!r}, but must be one of 'points', 'precomputed'")
        parameters = vars(self) | {"random_state": seed_of(self.random_state)}
        threads, progress = threads_of(self.n_jobs), ProgressLines() if self.verbose else None
        if self.affinity == "precomputed":
            matrix = self._matrix(X)
            rows = np.ascontiguousarray(matrix.data), matrix.indices.astype(np.uintp), matrix.indptr.astype(np.uintp)
            model = Model.fit_affinity(matrix.shape, rows, parameters, threads, progress)
        else:
            model = Model.fit(self._points(X, reset=True), parameters, threads, progress)
        self._keep(model)
        if progress:
            progress.write(f"done, n_clusters_ = {self.n_clusters_}")
        return model.warnings()

    def _points(self, X: Any, *, reset: bool) -> Floats:
        # The library names the row and column of a number that is not finite.
        points = validate_data(self, X, reset=reset, dtype=np.float64, ensure_all_finite=False)
        # Rust cannot read a field of packed records in place.
        return np.require(points, np.float64, "A")

    def _matrix(self, X: Any) -> "sparse.csr_array[np.float64, tuple[int, int]]":
        checked = validate_data(self, X, accept_sparse="csr", dtype=np.float64, ensure_all_finite=False)
        matrix: sparse.csr_array[np.float64, tuple[int, int]] = sparse.csr_array(checked, copy=True)
        matrix.sum_duplicates()
        return matrix

    def _fitted(self) -> Model:
        check_is_fitted(self)
        return self._model

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        precomputed = self.affinity == "precomputed"
        tags.input_tags.pairwise = tags.input_tags.sparse = tags.input_tags.positive_only = precomputed
        return tags

    def __dir__(self) -> list[str]:
        # scikit-learn reads every listed attribute, here and when a notebook shows the estimator.
        listed = (name for name in object.__dir__(self) if name not in LAZY or name in vars(self))
        return [name for name in listed if hasattr(self, name)]

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in super().__getstate__().items() if name not in LAZY}
        if "_model" in state:
            state["_model"] = self._model.save(threads_of(self.n_jobs))
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_model" in state:
            model = Model.load(state["_model"], threads_of(state["n_jobs"]))
            state = {"resolution_": model.resolution()} | state | {"_model": model}
        # A parameter that is newer than the pickle takes its default.
        super().__setstate__(vars(HOSC()) | state)
