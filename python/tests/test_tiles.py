"""Tiles and their joins, without a fit."""

import numpy as np
import pytest
from hosc.dask._joining import Overlap, links
from hosc.dask._tasks import address_to_tiles, sample_block
from hosc.dask._tiling import plan, sample_rate
from numpy.testing import assert_array_equal
from scenes import street

RNG = np.random.default_rng(0)
SCANS = {
    "street": street(houses=30)[0],
    "lattice": np.mgrid[:250, :250].reshape(2, -1).T.astype(float),
    "dense spot": np.vstack([RNG.normal(0, 0.01, (50_000, 2)), RNG.uniform(-50, 50, (10_000, 2))]),
    "far point": np.vstack([RNG.random((60_000, 2)), [0, 1e12]]),
}


@pytest.mark.parametrize("name", SCANS)
def test_tiles_own_each_point_once_and_about_as_many(name):
    points = SCANS[name]
    size = len(points) // 12
    tiling, _ = plan(sample_block(points, 0, sample_rate(size)), 12, size, None)
    frame = address_to_tiles(points, 0, tiling)
    owned = frame[frame.part == frame.owner]
    assert_array_equal(np.sort(owned.row), np.arange(len(points)))
    assert np.allclose(np.bincount(owned.part, minlength=12), size, rtol=0.2)
    assert np.bincount(frame.part).max() < 3.3 * size
    for tile, margin in enumerate(tiling.margins):
        beyond = np.abs(points - np.clip(points, tiling.low[tile], tiling.high[tile])).max(axis=1)
        assert_array_equal(np.sort(frame.row[frame.part == tile]), np.flatnonzero(beyond <= margin))


def linked(bands):
    """The links at the border x = 0, for bands given as their ends in y and their label in each tile."""
    parts = [np.mgrid[-4.5:5, low:high].reshape(2, -1).T for low, high, _, _ in bands]
    points, sizes = np.vstack(parts), [len(part) for part in parts]
    rows, owners = np.arange(len(points)), (points[:, 0] > 0).astype(int)
    labels = np.repeat([band[2:] for band in bands], sizes, axis=0)
    return links(*(Overlap(tile, rows, owners, labels[:, tile], points) for tile in (0, 1))).tolist()


def test_a_winding_road_is_linked_at_every_crossing():
    assert linked([(0, 9, 0, 0), (20, 25, 0, 1), (40, 49, 1, 1)]) == [[0, 0], [0, 1], [1, 1]]


def test_a_doubt_along_a_crease_links_no_two_faces():
    assert linked([(0, 5, 0, 0), (5, 7, 0, 1), (7, 12, 1, 1)]) == [[0, 0], [1, 1]]


def test_a_tile_that_misses_a_crease_does_not_undo_it():
    assert linked([(0, 9, 0, 0), (9, 14, 1, 0)]) == [[0, 0]]


def test_outliers_and_a_stray_clump_link_nothing():
    assert linked([(0, 30, 0, 0), (50, 80, 1, 1), (100, 102, 0, 1), (120, 130, -1, -1)]) == [[0, 0], [1, 1]]
