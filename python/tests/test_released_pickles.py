"""Pickles that were stored with a release. Never rewrite these files.

Release 0.1.0 knew fewer parameters and attributes. Its file
holds that release's estimators and clusters, the points of the fit, and its labels for new points.
"""

import pickle
from pathlib import Path

import pandas as pd
import pytest
from hosc import HOSC
from numpy.testing import assert_array_equal
from sklearn.base import clone

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")

SAVED = (Path(__file__).parent / "released" / "0.1.0.pickle").read_bytes()


@pytest.fixture
def released():
    assert b"resolution" not in SAVED and b"doubt" not in SAVED
    return pickle.loads(SAVED)


def test_a_fitted_one_predicts_nearly_the_same_and_has_every_attribute(released):
    assert set(released["predicted"]) == {-1, 0, 1}
    for model in released["fitted"], pickle.loads(pickle.dumps(released["fitted"])):
        assert (model.predict(released["new_points"]) == released["predicted"]).mean() > 0.98
        assert model.resolution_ is None
        assert [cluster.size for cluster in model.clusters_] == [cluster.size for cluster in released["clusters"]]
        assert [cluster.kind for cluster in model.clusters_] == ["curved", "curved"]
        assert all(outline.polylines for outline in model.outlines())
        assert model.probabilities_.shape == model.outlier_scores_.shape == model.labels_.shape


@pytest.mark.parametrize(
    ("name", "twin"),
    [("fitted", HOSC(dim=1, outliers="auto")), ("unfitted", HOSC(2, dim=1))],
    ids=["fitted", "unfitted"],
)
def test_it_is_an_estimator_like_a_new_one(released, name, twin):
    model, points = released[name], released["points"]
    assert model.get_params() == clone(model).get_params() == twin.get_params()
    assert repr(model) == repr(twin)
    assert_array_equal(model.fit_predict(points), twin.fit_predict(points))
    assert model.set_params(primitives="circle", outliers="auto").fit(points).clusters_[0].primitive.name == "circle"


def test_its_clusters_print_and_make_a_table(released):
    assert "kind=None" in repr(released["clusters"][0])
    table = pd.DataFrame(released["clusters"])
    assert table["dim"].tolist() == [1, 1] and table["doubt"].isna().all()


def test_one_of_format_3_keeps_its_metric_and_its_tree():
    saved = pickle.loads((Path(__file__).parent / "released" / "format-3.pickle").read_bytes())
    model = saved["fitted"]
    assert model.metric == "haversine" and model.n_clusters_ == 3
    assert_array_equal(model.predict(saved["points"]), saved["labels"])
    assert_array_equal(model.linkage_, saved["linkage"])
    assert_array_equal(model.leaves_, saved["leaves"])
