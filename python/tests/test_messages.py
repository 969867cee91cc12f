"""Errors and warnings, in Python's names."""

import re

import numpy as np
import pytest
from hosc import HOSC, FitWarning
from scenes import circles

X, _ = circles(100)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"n_clusters": 0}, "n_clusters is 0, but must be at least 1"),
        ({"n_clusters": -1}, "n_clusters is -1, but must be a whole number"),
        ({"n_clusters": 2.5}, "n_clusters is 2.5, but must be a whole number"),
        ({"n_clusters": True}, "n_clusters is True, but must be a whole number"),
        ({"n_clusters": 10**9}, "n_clusters would be 1000000000, past the limit"),
        ({"n_clusters": 101}, "ask for fewer with `n_clusters`"),
        ({"n_clusters": 2, "max_clusters": 3}, "max_clusters has no use with n_clusters"),
        ({"n_clusters": 2, "min_cluster_size": 3}, "min_cluster_size has no use with n_clusters"),
        ({"n_neighbors": 100}, "n_neighbors needs 101 distinct points"),
        ({"dim": 2}, "dim 2 is not below the number of columns"),
        ({"dim": 1, "order": 2}, "order 2 is too low"),
        ({"crease_angle": 91}, "crease_angle is 91"),
        ({"thickness": np.nan}, "thickness is NaN"),
        ({"thickness": "thin"}, "thickness is 'thin', but must be a number"),
        ({"outliers": 1.0}, "outliers is 1, but must be at least 0 and below 1"),
        ({"outliers": "some"}, "outliers is 'some', but must be a fraction, 'auto'"),
        ({"outliers": "o1"}, "outliers='o1' has no use with"),
        ({"standardize": "yes"}, "standardize is 'yes', but must be True or False"),
        ({"method": "tuples", "localization": "range", "n_neighbors": 5}, "n_neighbors has no use with localization="),
        ({"method": "fast"}, "method is 'fast', but must be one of 'auto', 'patches'"),
        ({"kernel": len}, "but must be one of 'heat', 'simple'"),
        ({"affinity": "rbf"}, "affinity is 'rbf', but must be one of 'points', 'precomputed'"),
        ({"degree": 3}, "degree needs flatness='polynomial'"),
        ({"flatness": "polynomial", "degree": 11}, "degree is 11"),
        ({"method": "local-scaling", "n_clusters": 2, "eigen_tol": 2}, "eigen_tol is 2"),
        ({"method": "local-scaling", "n_clusters": 2, "eigen_max_iter": 0}, "eigen_max_iter is 0"),
        ({"method": "local-scaling", "n_clusters": 2, "n_init": 0}, "n_init is 0"),
        ({"assign_labels": "cluster_qr", "n_init": 3}, "n_init has no use with assign_labels='cluster_qr'"),
        ({"random_state": -1}, "random_state is -1"),
        ({"resolution": -1}, "resolution is -1, but must be finite and at least 0"),
        ({"primitives": ["line", "cube"]}, "primitives is ['line', 'cube'], but must be one of 'line', 'plane'"),
        ({"primitives": 3}, "primitives is 3, but must be one of"),
        ({"primitives": "sphere"}, "points of 2 columns: pass other columns, or leave it out of `primitives`"),
        ({"primitives": "line", "standardize": True}, "standardize has no use with primitives"),
        ({"max_gap": 1}, "max_gap has no use with a fit that names no primitive"),
        ({"expansion": "star"}, "expansion is 'star', but must be one of 'clique', 'product'"),
        ({"expansion": "product"}, "expansion has no use with"),
        ({"method": "precomputed"}, "method is 'precomputed', but must be one of"),
        ({"n_jobs": 0}, "n_jobs is 0"),
    ],
)
def test_a_bad_parameter_is_named(parameters, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        HOSC(**parameters).fit(X)


def test_a_bad_number_is_located():
    points = X.copy()
    points[7, 1] = np.nan
    for call in HOSC().fit, HOSC(dim=1).fit(X).predict:
        with pytest.raises(ValueError, match="row 7, column 1 is NaN"):
            call(points)


@pytest.mark.parametrize(
    ("matrix", "parameters", "message"),
    [
        (np.ones((3, 4)), {}, "must be square"),
        (-np.ones((4, 4)), {}, "not negative"),
        (np.ones((4, 4)), {"n_neighbors": 2}, "`n_neighbors` needs points"),
        (np.ones((4, 4)), {"neighbor_search": "brute-force"}, "`neighbor_search` needs points"),
        (np.ones((4, 4)), {"refine": True}, "`refine` needs points"),
        (np.ones((4, 4)), {"primitives": "line"}, "`primitives` needs points"),
        (np.ones((4, 4)), {"rho": 2}, "rho has no use with affinity='precomputed'"),
    ],
)
def test_a_bad_matrix_is_refused(matrix, parameters, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        HOSC(affinity="precomputed", **parameters).fit(matrix)


def test_a_doubt_is_a_warning_at_the_line_of_the_call():
    four_pieces = np.kron(np.eye(4), np.ones((5, 5)))
    with pytest.warns(FitWarning, match="4 separate pieces for 2 clusters: raise `n_clusters`") as caught:
        HOSC(2, affinity="precomputed").fit(four_pieces)
    assert caught[0].filename == __file__
