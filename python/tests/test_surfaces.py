"""Measures, outlines, primitives and the resolution, against what the points were made from."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hosc import HOSC
from numpy.testing import assert_allclose, assert_array_equal
from scenes import circles, disagreement, face, shuffled, stepped_planes


def enclosed(ring):
    """The signed area, seen from above."""
    (x, y), (next_x, next_y) = ring[:, :2].T, np.roll(ring, -1, axis=0)[:, :2].T
    return (x @ next_y - y @ next_x) / 2


@pytest.fixture(scope="module")
def yard():
    """A model of a floor of 8 by 6 with a hole of 2 by 2, and of a ring of radius 2; and the label of each."""
    rng = np.random.default_rng(0)
    floor, turns = face(rng, 60, (0, 0, 0), (8, 0, 0), (0, 6, 0)), np.linspace(0, 2 * np.pi, 500, endpoint=False)
    floor = floor[np.abs(floor - [4, 3, 0]).max(axis=1) > 1]
    points, truth = shuffled(rng, [floor, np.c_[2 * np.cos(turns), 2 * np.sin(turns), np.full(500, 5)]], 0.005)
    model = HOSC(2).fit(points)
    return model, [model.labels_[truth == part][0] for part in (0, 1)]


def test_the_clusters_make_a_table(yard):
    model, labels = yard
    table = pd.DataFrame(model.clusters_).loc[labels]
    assert table["kind"].tolist() == ["flat", "curved"]
    assert_allclose(table[["area", "length"]], [[44, np.nan], [np.nan, 4 * np.pi]], rtol=0.04)
    assert (table["inliers"] > 0.98).all() and table["doubt"].between(0, 0.5).all()
    assert table["primitive"].isna().all()


def test_outlines_have_the_hole_and_close_the_ring(yard):
    model, labels = yard
    floor, ring = (pickle.loads(pickle.dumps(model.outlines()))[label] for label in labels)
    (polygon,), (polyline,) = floor.polygons, ring.polylines
    assert not floor.polylines and not ring.polygons
    assert_allclose(enclosed(polygon.border), 48, rtol=0.05)
    assert_allclose([enclosed(hole) for hole in polygon.holes], [-4], rtol=0.25)
    assert polyline.closed
    assert_allclose(np.linalg.norm(polyline.vertices - [0, 0, 5], axis=1), 2, atol=0.03)


def test_a_matrix_has_no_outlines():
    model = HOSC(2, affinity="precomputed").fit(np.kron(np.eye(2), np.ones((5, 5))))
    with pytest.raises(ValueError, match="`outlines` needs points"):
        model.outlines()


def revolved(radius, height, count=2000):
    """A surface around the z axis, whose profile is given on [0, 1]."""
    rng = np.random.default_rng(0)
    along, turn = rng.random(count), rng.uniform(0, 2 * np.pi, count)
    points = np.c_[radius(along) * np.cos(turn), radius(along) * np.sin(turn), height(along)]
    return points + rng.normal(0, 0.002, points.shape)


@pytest.mark.parametrize(
    ("name", "points", "expected"),
    [
        ("cylinder", revolved(lambda t: 0.5, lambda t: 2 * t), {"radius": 0.5}),
        ("cone", revolved(lambda t: 0.5 + t, lambda t: 0.5 + t), {"half_angle": 45}),
        (
            "torus",
            revolved(lambda t: 1 + np.cos(6 * t) / 4, lambda t: np.sin(6 * t) / 4),
            {"radius": 1, "tube_radius": 0.25},
        ),
    ],
    ids=["cylinder", "cone", "torus"],
)
def test_a_primitive_has_the_measures_that_apply(name, points, expected):
    (cluster,) = HOSC(primitives=["plane", name]).fit(points).clusters_
    found = cluster.primitive
    measures = {key: getattr(found, key) for key in ("radius", "tube_radius", "half_angle", "matrix")}
    assert found.name == name
    assert {key: value for key, value in measures.items() if value is not None} == pytest.approx(expected, rel=0.01)
    assert_allclose([abs(found.direction[2]), *found.point[:2]], [1, 0, 0], atol=0.005)
    assert found.noise == pytest.approx(0.002, rel=0.2)


def test_a_wire_and_a_pipe_have_their_ends_and_slopes():
    along = np.linspace(-40, 40, 300)
    (wire,) = HOSC(primitives="catenary").fit(np.c_[along, 0 * along, 100 * np.cosh(along / 100)]).clusters_
    top = 100 * np.cosh(0.4)
    assert_allclose([wire.primitive.point, *wire.primitive.ends], [[0, 0, 100], [-40, 0, top], [40, 0, top]], atol=1e-3)
    assert_allclose([wire.primitive.sag, wire.length, wire.slope], [top - 100, 200 * np.sinh(0.4), 0], atol=1e-2)
    (pipe,) = HOSC(primitives="cylinder:0.1..1").fit(revolved(lambda t: 0.5, lambda t: 2 * t)).clusters_
    assert_allclose([pipe.length, pipe.area, pipe.slope], [2, 2 * np.pi, 90], rtol=0.03)


def test_a_homography_has_its_matrix():
    rng, matrix = np.random.default_rng(0), np.array([[1.1, 0.2, 0.3], [-0.1, 0.9, 0.1], [0.1, 0.05, 1]])
    here = rng.random((300, 2))
    there = np.c_[here, np.ones(300)] @ matrix.T
    rows = np.c_[here, there[:, :2] / there[:, 2:]] + rng.normal(0, 1e-4, (300, 4))
    found = HOSC(primitives="homography").fit(rows).clusters_[0].primitive.matrix
    assert_allclose(found / found[2, 2], matrix, atol=0.005)


def test_max_gap_says_whether_two_parts_are_one_plane():
    rng = np.random.default_rng(0)
    points, _ = shuffled(rng, [face(rng, 100, (x, 0, 0), (2, 0, 0), (0, 2, 0)) for x in (0, 5)], 0.005)
    assert [HOSC(primitives="plane", max_gap=gap).fit(points).n_clusters_ for gap in (1, np.inf)] == [2, 1]


def test_a_pickle_keeps_the_primitives():
    points, _ = circles()
    model = HOSC(primitives="line, circle").fit(points)
    loaded = pickle.loads(pickle.dumps(model))
    assert_allclose(sorted(cluster.primitive.radius for cluster in loaded.clusters_), [0.8, 1], rtol=0.01)
    assert_array_equal(loaded.predict(circles(seed=1)[0]), model.predict(circles(seed=1)[0]))
    assert b"hosc._" not in pickle.dumps([model.clusters_, model.outlines()])


def test_the_resolution_is_found_or_given():
    points, truth = stepped_planes()
    model = HOSC().fit(points)
    assert disagreement(model.labels_, truth) < 0.01
    assert pickle.loads(pickle.dumps(model)).resolution_ == model.resolution_ > 0
    assert HOSC(resolution=0.25).fit(points).resolution_ == pytest.approx(0.25)
    assert HOSC(resolution=0).fit(points).resolution_ is None
