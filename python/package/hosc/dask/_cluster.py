"""The steps of a tiled fit, as the client runs them."""

import math
import warnings
from collections import Counter
from typing import Any

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
from dask.base import compute, persist, tokenize
from dask.delayed import Delayed, delayed
from dask.highlevelgraph import HighLevelGraph
from dask.typing import Key

from hosc import FitWarning
from hosc._arrays import Integers
from hosc._progress import ProgressLines
from hosc.dask import _joining, _settings, _tasks, _tiling


def cluster(
    points: da.Array, *, tile_size: int = 500_000, margin: float | None = None, verbose: bool = False, **settings: Any
) -> da.Array:
    """Label a scan tile by tile, and join the clusters that agree where tiles overlap.

    The work runs now, on the current Dask scheduler, and reads the points twice. No step holds all of them.

    Parameters
    ----------
    points : dask.array.Array of shape (n_samples, n_features)
        Places in space, with the rows in any order.
    tile_size : int, default=500_000
        About how many points a tile owns, at least 2,000. With its margin it holds up to three times as many.
    margin : float, default=None
        How far a tile sees past its border, in the units of the points. By default each tile takes the radius of a
        ball that holds about 500 of its points, or four times a given `resolution` if that is more.
    verbose : bool, default=False
        Whether to write each step to standard error.
    **settings
        Parameters of `hosc.HOSC`, for every tile. `n_jobs` defaults to 1.

    Returns
    -------
    dask.array.Array of shape (n_samples,)
        The cluster of each row, numbered by first appearance, or -1 for an outlier. It has the blocks of `points`,
        and is held by the workers.

    Raises
    ------
    ValueError
        For bad points or parameters, and for those that cannot work tile by tile, such as `n_clusters`.
    """
    settings = _settings.for_tiles(settings)
    _settings.check_tiling(tile_size, margin)
    points = _in_whole_rows(points)
    say = ProgressLines().write if verbose else lambda text: None
    sizes = points.chunks[0]
    starts = np.cumsum([0, *sizes[:-1]])
    blocks = list(zip(points.to_delayed().ravel(), map(int, starts), strict=True))

    rate = _tiling.sample_rate(tile_size)
    samples = compute(*(delayed(_tasks.sample_block)(block, start, rate) for block, start in blocks))
    sample = np.unique(np.vstack(samples), axis=0)
    tiling, doubts = _tiling.plan(sample, math.ceil(len(points) / tile_size), tile_size, margin)
    if len(tiling) > 1 and margin is None and settings["resolution"]:
        tiling = _tiling.at_resolution(tiling, sample, settings["resolution"])
    say(f"{len(tiling)} tiles, with a median margin of {np.median(tiling.margins):.3g}")

    owned, summaries, links = _fit_tiles(blocks, tiling, settings)
    loads = [summary.points for summary in summaries]
    say(f"fitted; the largest tile held {max(loads)} points, and margins added {sum(loads) / len(points) - 1:.1%}")
    counted = Counter(message for summary in summaries for message in summary.warnings)
    for message in doubts + [f"in {count} of {len(tiling)} tiles, {message}" for message, count in counted.items()]:
        warnings.warn(message, FitWarning, stacklevel=2)

    final_labels = _joining.final_labels([summary.first_rows for summary in summaries], links)
    return _in_blocks(owned, final_labels, starts, sizes)


def _in_whole_rows(points: da.Array) -> da.Array:
    if not isinstance(points, da.Array):
        raise TypeError(f"points is a {type(points).__name__}, not a Dask array: convert it, or fit it with HOSC")
    if points.ndim != 2 or points.dtype.kind not in "iuf":
        raise ValueError(
            f"points is {points.ndim}-D of {points.dtype}: pass a 2-D array of real numbers, a point a row"
        )
    if math.isnan(points.size):
        points = points.copy().compute_chunk_sizes()
    if not points.size:
        raise ValueError("there are no points: pass an array with at least one row and one column")
    whole: da.Array = points.rechunk({1: -1})
    return whole


def _fit_tiles(
    blocks: list[tuple[Delayed, int]], tiling: _tiling.Tiling, settings: dict[str, Any]
) -> tuple[list[Delayed], list[_tasks.Summary], dict[tuple[int, int], Integers]]:
    """Each tile's labels, which stay on the workers, and its summary; and the links of each pair of tiles."""
    shared_tiling = delayed(tiling, traverse=False)
    addressed = [delayed(_tasks.address_to_tiles)(block, start, shared_tiling) for block, start in blocks]
    empty = _tasks.address_to_tiles(tiling.low[:0], 0, tiling)
    frames = _shuffle(addressed, empty, len(tiling))
    fits = [delayed(_tasks.fit_tile, nout=3)(frame, tile, settings) for tile, frame in enumerate(frames)]
    owned, overlaps, summaries = map(list, zip(*fits, strict=True))
    links = {(a, b): delayed(_joining.links)(overlaps[a], overlaps[b]) for a, b in tiling.neighbours()}
    owned, summaries, links = persist(owned, summaries, links)
    summaries, links = compute(summaries, links)
    return owned, summaries, links


def _in_blocks(
    owned: list[Delayed], final_labels: list[Integers], starts: Integers, sizes: tuple[int, ...]
) -> da.Array:
    shared_starts = delayed(starts)
    addressed = [
        delayed(_tasks.address_to_blocks)(rows, labels, shared_starts)
        for rows, labels in zip(owned, final_labels, strict=True)
    ]
    empty = _tasks.address_to_blocks(np.empty((2, 0), np.int64), starts[:0], starts)
    frames = _shuffle(addressed, empty, len(sizes))
    # Before they are arrays, whose optimiser would lose tasks of the shuffle.
    blocks = persist(*(delayed(_tasks.in_row_order)(frame, size) for frame, size in zip(frames, sizes, strict=True)))
    # Concatenating would drop empty blocks, and the labels would no longer line up with the points.
    name = f"labels-{tokenize([block.key for block in blocks])}"
    layer: dict[Key, Key] = {(name, at): block.key for at, block in enumerate(blocks)}
    return da.Array(HighLevelGraph.from_collections(name, layer, blocks), name, (sizes,), np.int64)


def _shuffle(frames: list[Delayed], empty: pd.DataFrame, parts: int) -> list[Delayed]:
    """The rows of each part. On a cluster they go from worker to worker, through their disks."""
    table = dd.from_delayed(frames, meta=empty, verify_meta=False)
    return list(table.set_index(_tasks.PART, divisions=list(range(parts + 1))).to_delayed())
