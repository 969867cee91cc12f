"""The tree against SciPy's cuts of it, the spectrum against a dense solver, and the metrics."""

import pickle

import numpy as np
import pytest
from hosc import HOSC
from numpy.testing import assert_allclose, assert_array_equal
from scenes import disagreement
from scipy.cluster.hierarchy import fcluster, is_monotonic, is_valid_linkage
from sklearn.datasets import make_blobs
from sklearn.neighbors import kneighbors_graph

X, TRUTH = make_blobs(600, centers=[[0, 0], [9, 0], [0, 14], [30, 30]], random_state=0)


def test_scipy_cuts_the_tree_as_recut_does():
    model = HOSC().fit(X)
    assert is_valid_linkage(model.linkage_) and is_monotonic(model.linkage_)
    for count in 1, 2, 3, 4:
        recut = model.recut(count)
        assert recut.n_clusters_ == recut.n_clusters == len(recut.clusters_) == count
        assert disagreement(fcluster(model.linkage_, count, "maxclust")[model.leaves_] - 1, recut.labels_) == 0
        assert_array_equal(pickle.loads(pickle.dumps(recut)).predict(X), recut.labels_)
    assert model.n_clusters is None and disagreement(model.labels_, TRUTH) < 0.01


@pytest.mark.parametrize("count", [0, -1, 2.5, True, "2"])
def test_a_recut_takes_a_count(count):
    with pytest.raises(ValueError, match="n_clusters"):
        HOSC().fit(X).recut(count)


def test_the_spectrum_is_that_of_the_affinity_matrix():
    model = HOSC(4, method="local-scaling").fit(X)
    w = model.affinity_matrix_.toarray()
    expected = np.linalg.eigvalsh(w / np.sqrt(np.outer(w.sum(0), w.sum(0))))[::-1]
    assert_allclose(model.eigenvalues_, expected[: len(model.eigenvalues_)], atol=1e-4)
    assert_allclose(np.linalg.norm(model.embedding_, axis=1), 1)


def test_a_graph_of_nearest_neighbours_need_not_be_symmetric():
    graph = kneighbors_graph(X, 15)
    model = HOSC(affinity="precomputed").fit(graph)
    assert disagreement(model.labels_, TRUTH) < 0.01
    assert_allclose(model.affinity_matrix_.toarray(), (graph + graph.T).toarray() / 2)


def test_a_pickle_keeps_the_metric():
    points = np.c_[X, np.full(len(X), 60)]
    model = pickle.loads(pickle.dumps(HOSC(metric="cosine").fit(points * np.arange(1, 601)[:, None])))
    assert disagreement(model.predict(points), TRUTH) < 0.01
    with pytest.raises(ValueError, match="latitude"):
        HOSC(metric="haversine").fit(10 * X)
