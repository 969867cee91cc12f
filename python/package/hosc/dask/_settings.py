"""Which of the estimator's parameters can work tile by tile."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from hosc import HOSC
from hosc._conventions import seed_of
from hosc.dask._tiling import SAMPLES_PER_TILE

LEAST_TILE_SIZE = 2 * SAMPLES_PER_TILE
WHOLE_COUNT = "it counts the clusters of the whole scan, and a tile cannot know its share: leave it out"
WHOLE_PRIMITIVE = (
    "a primitive is fitted as a whole and across gaps, and a tile sees only a part: leave it out, "
    "and fit HOSC to the rows of the clusters that you need"
)
# The values that do work, and why no other does.
LIMITED: dict[str, tuple[list[object], str]] = {
    "n_clusters": ([None], WHOLE_COUNT),
    "max_clusters": ([None], WHOLE_COUNT),
    "min_cluster_size": (
        [None],
        "a tile may see only a corner of a large cluster: leave it out, and count the labels afterwards",
    ),
    "outliers": ([None, "auto"], "it ranks the points of the whole scan, and tiles differ in clutter: use 'auto'"),
    "standardize": ([None, False], "each tile would get another scale: divide by points.std(axis=0) first"),
    "metric": ([None, "euclidean"], "tiles are cut in straight coordinates: project the points first"),
    "primitives": ([None], WHOLE_PRIMITIVE),
    "max_gap": ([None], WHOLE_PRIMITIVE),
    "affinity": (["points"], "a matrix has no space to cut: fit it with HOSC"),
    "method": (
        [None, "auto", "patches"],
        "it does not follow surfaces from one place to the next: use 'auto', or fit HOSC to a sample",
    ),
}


def for_tiles(settings: dict[str, Any]) -> dict[str, Any]:
    """The parameters of each tile's estimator."""
    # Dask already runs a task on each core.
    settings = {"n_jobs": 1} | settings
    parameters: dict[str, Any] = HOSC(**settings).get_params()
    for name, (allowed, reason) in LIMITED.items():
        if np.ndim(parameters[name]) or parameters[name] not in allowed:
            raise ValueError(f"{name}={parameters[name]!r} cannot work tile by tile, since {reason}")
    resolution = parameters["resolution"]
    # The margins depend on it before any fit can check it.
    if resolution is not None and not (isinstance(resolution, Real) and 0 <= float(resolution) < math.inf):
        raise ValueError(f"resolution is {resolution!r}, but must be a length, 0 or None")
    # One draw, so that a tile that is fitted again gets the same labels.
    return parameters | {"random_state": seed_of(parameters["random_state"])}


def check_tiling(tile_size: object, margin: object) -> None:
    if not isinstance(tile_size, Integral) or int(tile_size) < LEAST_TILE_SIZE:
        raise ValueError(f"tile_size is {tile_size!r}, but must be a whole number, at least {LEAST_TILE_SIZE}")
    if margin is not None and not (isinstance(margin, Real) and 0 < float(margin) < math.inf):
        raise ValueError(f"margin is {margin!r}, but must be a positive length, or None")
