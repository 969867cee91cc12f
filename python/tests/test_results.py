"""What a fit gives, against what the points were made from."""

import pickle

import numpy as np
import pytest
from hosc import HOSC
from numpy.testing import assert_allclose, assert_array_equal
from scenes import circles, disagreement, face, shuffled, with_clutter
from scipy import sparse
from sklearn.cluster import spectral_clustering
from sklearn.neighbors import kneighbors_graph

X, TRUTH = circles()


def test_clutter_is_minus_one_and_scores_high():
    points = with_clutter(X, 80)
    model = HOSC(dim=1, outliers="auto").fit(points)
    far = np.abs(np.linalg.norm(points, axis=1)[:, None] - [1, 0.8]).min(axis=1) > 0.05
    assert model.n_clusters_ == 2
    assert np.mean(model.labels_[far] == -1) > 0.9
    assert disagreement(model.labels_[: len(X)], TRUTH) < 0.02
    assert np.median(model.outlier_scores_[far]) > model.outlier_scores_[: len(X)].max()
    assert_array_equal(model.predict([[0, 0], [0, 1]]), [-1, model.labels_[np.argmax(TRUTH == 0)]])


def test_probabilities_fall_where_lines_cross():
    rng, at_crossing = np.random.default_rng(0), []
    # A draw has only a few points at the crossing.
    for _ in range(12):
        points, _ = shuffled(rng, [np.outer(rng.uniform(-1, 1, 500), way) for way in ([1, 0], [0, 1])], 0.005)
        probabilities, reach = HOSC(2, dim=1).fit(points).probabilities_, np.linalg.norm(points, axis=1)
        at_crossing.extend(probabilities[reach < 0.01])
        assert 0.9 < probabilities[reach > 0.2].min() <= probabilities.max() <= 1
    assert np.mean(at_crossing) < 0.9


def test_geometry_is_that_of_the_planes():
    rng = np.random.default_rng(0)
    faces = [face(rng, 50, (0, 0, 0), (4, 0, 0), (0, 2, 0)), face(rng, 50, (0, 0, 5), (4, 0, 3), (0, 2, 0))]
    points, truth = shuffled(rng, faces, 0.01)
    model = HOSC(dim=2).fit(points)
    for part, (normal, length) in enumerate([([0, 0, 1], 4), ([-0.6, 0, 0.8], 5)]):
        rows = truth == part
        cluster = model.clusters_[model.labels_[rows][0]]
        assert (cluster.size, cluster.dim, cluster.along.shape) == (rows.sum(), 2, (2, 3))
        assert_allclose(cluster.centre, points[rows].mean(axis=0))
        assert_allclose(cluster.across, [normal], atol=0.01)
        assert_allclose(cluster.extent[:2], [length, 2], rtol=0.15)
        assert_allclose([cluster.jitter, cluster.residual], 0.01, rtol=0.3)
        assert (model.normals_[rows] @ normal).min() > np.cos(np.radians(15))


def test_scikit_learn_finds_the_clusters_in_the_affinity_matrix():
    matrix = HOSC(dim=1).fit(X).affinity_matrix_
    assert sparse.issparse(matrix) and (matrix != matrix.T).nnz == 0
    with pytest.warns(UserWarning, match="not fully connected"):
        assert disagreement(spectral_clustering(matrix, n_clusters=2, random_state=0), TRUTH) < 0.02


def with_repeated_entries(matrix):
    """Each weight in two halves, and the columns of a row falling."""
    flipped = sparse.csr_array(matrix[:, ::-1]).sorted_indices()
    columns = matrix.shape[1] - 1 - flipped.indices
    return sparse.csr_array((np.repeat(flipped.data / 2, 2), np.repeat(columns, 2), 2 * flipped.indptr))


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.coo_array, lambda w: w.toarray(), with_repeated_entries])
def test_a_precomputed_affinity_is_cut(form):
    links = sparse.csr_array(kneighbors_graph(X, 6))
    matrix = links + links.T
    model = pickle.loads(pickle.dumps(HOSC(2, affinity="precomputed").fit(form(matrix))))
    assert disagreement(model.labels_, TRUTH) == 0
    assert (model.affinity_matrix_ != matrix).nnz == 0
    assert not hasattr(model, "normals_")
    with pytest.raises(ValueError, match="`predict` needs points"):
        model.predict(matrix.toarray())
