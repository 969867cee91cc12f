"""Tiled fits, beside a single fit of the same points."""

import re

import dask.array as da
import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster, SchedulerPlugin
from hosc import HOSC, FitWarning
from hosc.dask import cluster
from numpy.testing import assert_array_equal
from scenes import disagreement, face, shuffled, stepped_planes, street, with_clutter

POINTS, TRUTH = street()
TILES = 8
TILED = {"dim": 2, "tile_size": len(POINTS) // TILES + 1}


@pytest.fixture(scope="module")
def client():
    web = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    workers = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_kwargs=web)
    with workers, Client(workers, set_as_default=False) as client:
        yield client


def on_workers(client):
    with client.as_current():
        return cluster(da.from_array(POINTS, chunks=(3000, -1)), **TILED).compute()


def on_threads(points, **settings):
    return cluster(da.from_array(points, chunks=(5000, -1)), **settings).compute()


@pytest.fixture(scope="module")
def labels(client):
    return on_workers(client)


def test_workers_agree_with_a_single_fit_and_keep_the_road_whole(labels):
    assert disagreement(labels, HOSC(dim=2).fit_predict(POINTS)) < 0.01
    assert disagreement(labels, TRUTH) < 0.02
    assert len(set(labels[TRUTH == 0])) == 1


def test_clusters_are_numbered_by_first_appearance(labels):
    assert list(dict.fromkeys(labels)) == list(range(labels.max() + 1))


class KillHalfWay(SchedulerPlugin):
    """Kills the worker that finishes the middle tile."""

    def __init__(self, pids):
        self.pids, self.fits = pids, []

    def transition(self, key, start, finish, *args, worker=None, **kwargs):
        if finish == "memory" and str(key).startswith("fit_tile"):
            self.fits.append(key)
            if len(self.fits) == TILES // 2:
                psutil.Process(self.pids[worker]).kill()


def test_a_killed_worker_changes_no_label(client, labels):
    killer = KillHalfWay({worker.worker_address: worker.pid for worker in client.cluster.workers.values()})
    client.cluster.scheduler.add_plugin(killer, name="killer")
    assert_array_equal(on_workers(client), labels)
    assert len(killer.fits) > len(set(killer.fits)) == TILES


def test_blocks_and_the_scheduler_change_no_label(labels):
    sizes = (1, 0, 9000, len(POINTS) - 9001)
    found = cluster(da.from_array(POINTS, chunks=(sizes, 1)), **TILED)
    assert found.chunks == (sizes,)
    assert_array_equal(found.compute(), labels)


def test_sorted_rows_of_unknown_number_give_the_same_clusters(labels):
    order = np.argsort(POINTS[:, 0])
    points = da.from_array(POINTS[order], chunks=(4000, -1))
    assert disagreement(cluster(points[points[:, 2] < 100], **TILED).compute(), labels[order]) == 0


def test_a_bend_joins_what_a_tile_sees_as_two_roads():
    rng = np.random.default_rng(0)
    arms = [face(rng, 10, (0, side, 0), (120, 0, 0), (0, 5, 0)) for side in (0, 15)]
    bend, above = face(rng, 10, (0, 5, 0), (5, 0, 0), (0, 10, 0)), face(rng, 10, (0, 0, 2), (120, 0, 0), (0, 5, 0))
    points, truth = shuffled(rng, [np.vstack([*arms, bend]), above], 0.01)
    assert disagreement(on_threads(points, dim=2, tile_size=4000), truth) < 0.001


def test_outliers_are_those_of_a_single_fit():
    differences = []
    for seed in range(3):
        points = with_clutter(POINTS, 1000, seed)
        found = on_threads(points, outliers="auto", **TILED)
        assert np.mean(found[len(POINTS) :] == -1) > 0.9
        differences.append(disagreement(found, HOSC(dim=2, outliers="auto").fit_predict(points)))
    assert np.median(differences) < 0.01
    # A known limit: in one draw a tile joins a roof face, 2% of the points, to the road.
    assert max(differences) < 0.03


def test_one_tile_is_a_single_fit(capsys):
    points, _ = street(houses=2)
    assert_array_equal(on_threads(points, dim=2, verbose=True), HOSC(dim=2).fit_predict(points))
    assert f"the largest tile held {len(points)} points, and margins added 0.0%" in capsys.readouterr().err


def test_small_tiles_each_see_past_the_grain():
    points, truth = stepped_planes()
    assert disagreement(on_threads(points, tile_size=4000), truth) < 0.01
    assert disagreement(on_threads(points, tile_size=4000, resolution=0), truth) > 0.5


def test_a_tile_narrower_than_the_resolution_is_still_labelled():
    rng = np.random.default_rng(0)
    spot, floor = (
        face(rng, 4e7, (0, 0, 0), (0.01, 0, 0), (0, 0.01, 0)),
        face(rng, 20, (9, 0, 0), (20, 0, 0), (0, 10, 0)),
    )
    points, truth = shuffled(rng, [spot, floor], 1e-5)
    with pytest.warns(FitWarning, match="the points span only a few cells"):
        found = on_threads(points, dim=2, tile_size=2000, resolution=0.3)
    assert (found >= 0).all() and len(set(found[truth == 1])) == 1


def test_a_thin_margin_gives_a_warning():
    with pytest.warns(FitWarning, match="margin=0.01 is thin"):
        on_threads(street(houses=2)[0], dim=2, tile_size=2000, margin=0.01)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"n_clusters": 3}, "n_clusters=3 cannot work tile by tile, since it counts the clusters of the whole scan"),
        ({"max_clusters": 3}, "max_clusters=3 cannot work tile by tile"),
        ({"min_cluster_size": 3}, "min_cluster_size=3 cannot work tile by tile"),
        ({"outliers": 0.1}, "outliers=0.1 cannot work tile by tile"),
        ({"standardize": True}, "each tile would get another scale"),
        ({"affinity": "precomputed"}, "a matrix has no space to cut"),
        ({"method": "curvature"}, "method='curvature' cannot work tile by tile"),
        ({"primitives": ["plane"]}, "primitives=['plane'] cannot work tile by tile, since a primitive is fitted"),
        ({"max_gap": 2}, "max_gap=2 cannot work tile by tile"),
        ({"resolution": "fine"}, "resolution is 'fine'"),
        ({"tile_size": 10}, "tile_size is 10"),
        ({"margin": np.nan}, "margin is nan"),
        ({"margin": 100}, "lower `margin` or raise `tile_size`"),
        ({"dim": 3}, "dim 3 is not below the number of columns"),
    ],
)
def test_a_setting_is_refused_with_its_reason(settings, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        on_threads(POINTS, **TILED | settings)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (np.vstack([POINTS, [0, np.inf, 0]]), f"row {len(POINTS)}, column 1 is inf"),
        (np.random.default_rng(0).normal(size=(20_000, 20)), "fit HOSC to a sample"),
        (POINTS[:0], "there are no points"),
        (POINTS * 1j, "real numbers"),
    ],
)
def test_bad_points_are_refused(points, message):
    with pytest.raises(ValueError, match=message):
        on_threads(points, **TILED)
