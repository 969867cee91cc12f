"""The estimator among scikit-learn's tools."""

import inspect
import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from hosc import HOSC
from numpy.testing import assert_array_equal
from scenes import circles, disagreement, with_clutter
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import (
    check_dataframe_column_names_consistency,
    parametrize_with_checks,
)

LAZY = ["probabilities_", "outlier_scores_", "clusters_", "normals_", "affinity_matrix_"]
X, TRUTH = circles()


@pytest.mark.filterwarnings("ignore::hosc.FitWarning")
@parametrize_with_checks([HOSC()])
def test_estimator_check(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore::hosc.FitWarning")
def test_column_names_are_checked():
    check_dataframe_column_names_consistency("HOSC", HOSC())


def test_a_clone_of_a_pipeline_fits_and_predicts():
    pipeline = clone(make_pipeline(StandardScaler(), HOSC(dim=1)))
    assert disagreement(pipeline.fit_predict(X * [1, 1000]), TRUTH) == 0
    new, truth = circles(seed=1)
    assert disagreement(pipeline.predict(new * [1, 1000]), truth) == 0


def field_of_packed_records(points):
    records = np.zeros(len(points), [("flag", "u1"), ("place", "f8", 2)])
    records["place"] = points
    return records["place"]


@pytest.mark.parametrize(
    "layout",
    [
        np.asfortranarray,
        lambda x: np.repeat(x, 3, axis=1)[:, ::3],
        lambda x: x[::-1, ::-1].copy()[::-1, ::-1],
        lambda x: x.astype(">f8"),
        lambda x: x.astype(np.float32),
        lambda x: x.astype(np.int32),
        field_of_packed_records,
        np.ndarray.tolist,
        lambda x: pd.DataFrame({"east": x[:, 0], "north": x[:, 1].astype(int)}),
    ],
)
def test_every_layout_gives_the_same_model(layout):
    whole = np.round(X * 1e6)
    plain, model = HOSC(dim=1).fit(whole), HOSC(dim=1).fit(layout(whole))
    assert_array_equal(model.labels_, plain.labels_)
    assert_array_equal(model.clusters_[0].centre, plain.clusters_[0].centre)
    assert_array_equal(model.predict(layout(whole)), plain.labels_)


def test_pickle_and_joblib_keep_the_model(tmp_path):
    model = HOSC(dim=1, outliers="auto").fit(with_clutter(X, 60))
    joblib.dump(model, tmp_path / "model")
    new = with_clutter(circles(seed=1)[0], 60, seed=1)
    assert set(model.predict(new)) == {-1, 0, 1}
    for loaded in pickle.loads(pickle.dumps(model)), joblib.load(tmp_path / "model", mmap_mode="r"):
        assert loaded.get_params() == model.get_params()
        assert_array_equal(loaded.labels_, model.labels_)
        assert_array_equal(loaded.predict(new), model.predict(new))
        assert_array_equal(loaded.probabilities_, model.probabilities_)


def test_a_pickle_names_no_private_module_and_is_checked():
    saved = bytearray(pickle.dumps(HOSC(dim=1).fit(X)))
    assert b"hosc._" not in saved
    saved[len(saved) // 4] ^= 1
    with pytest.raises(ValueError, match="the saved model is damaged"):
        pickle.loads(saved)


def test_costly_attributes_wait_until_they_are_asked_for():
    model = HOSC(dim=1).fit(X)
    inspect.getmembers(model), model._repr_html_()
    assert not set(LAZY) & set(vars(model))
    assert model.normals_ is model.normals_
    assert len(model.fit(X[:300]).normals_) == 300


def test_a_failed_fit_leaves_no_earlier_result():
    model = HOSC(dim=1).fit(X)
    with pytest.raises(ValueError):
        model.set_params(dim=5).fit(X)
    assert not any(hasattr(model, name) for name in ["labels_", *LAZY])
    with pytest.raises(NotFittedError):
        model.predict(X)


@pytest.mark.parametrize("generator", [np.random.RandomState, np.random.default_rng])
def test_a_generator_is_drawn_from(generator):
    used = generator(3)
    assert HOSC(dim=1, random_state=used).fit(X).n_clusters_ == 2
    assert used.random() != generator(3).random()
