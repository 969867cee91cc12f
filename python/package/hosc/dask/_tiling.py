"""Cuts space into boxes of about equal count, each with a margin, from a sample of the points."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from hosc._arrays import Flags, Floats, Integers

SAMPLES_PER_TILE = 1000
# A margin is as wide as a ball that holds this many points: a dozen spacings on a surface.
MARGIN_POINTS = 500
# The least margin, in resolutions. That ball is about so wide at the typical density, and narrower in a dense tile.
MARGIN_CELLS = 4
# The most that a tile holds with its margin, in tile sizes.
MOST_LOAD = 3


@dataclass(frozen=True)
class Cut:
    """Tiles from `first_above` on lie at or above `at` on the axis. A side that is None is one tile."""

    axis: int
    at: float
    first_above: int
    below: Cut | None
    above: Cut | None


@dataclass(frozen=True)
class Tiling:
    """A tile owns the points from its `low` corner to below its `high` one, and sees its margin further."""

    root: Cut | None
    low: Floats
    high: Floats
    margins: Floats

    def __len__(self) -> int:
        return len(self.margins)

    def owns(self, tile: int, points: Floats) -> Flags:
        return np.asarray(((points >= self.low[tile]) & (points < self.high[tile])).all(axis=1))

    def seen(self, points: Floats) -> Iterator[tuple[int, Integers]]:
        """Each tile that sees any of the points, and their positions."""
        pending = [(self.root, 0, len(self), np.arange(len(points)))]
        while pending:
            cut, first, end, rows = pending.pop()
            if not len(rows):
                continue
            if cut is None:
                low, high = self.low[first] - self.margins[first], self.high[first] + self.margins[first]
                near = points[rows]
                yield first, rows[((near >= low) & (near <= high)).all(axis=1)]
                continue
            middle, along = cut.first_above, points[rows, cut.axis]
            pending.append((cut.below, first, middle, rows[along <= cut.at + self.margins[first:middle].max()]))
            pending.append((cut.above, middle, end, rows[along >= cut.at - self.margins[middle:end].max()]))

    def neighbours(self) -> Iterator[tuple[int, int]]:
        """Each pair of tiles that both see into the other."""
        for tile in range(len(self) - 1):
            later = slice(tile + 1, None)
            gaps = np.maximum(self.low[later] - self.high[tile], self.low[tile] - self.high[later]).max(axis=1)
            for other in np.flatnonzero(gaps <= np.minimum(self.margins[later], self.margins[tile])):
                yield tile, tile + 1 + int(other)


def sample_rate(tile_size: int) -> float:
    return SAMPLES_PER_TILE / tile_size


def plan(sample: Floats, tiles: int, tile_size: int, margin: float | None) -> tuple[Tiling, list[str]]:
    """At most this many tiles, for a sample of distinct points drawn at `sample_rate`; and any warnings."""
    leaves: list[tuple[Floats, Floats, Floats]] = []
    everywhere = np.full(sample.shape[1], np.inf)
    root = _split(sample, tiles, -everywhere, everywhere, leaves)
    low, high, samples = zip(*leaves, strict=True)
    if root is None:
        return Tiling(root, np.array(low), np.array(high), np.zeros(1)), []

    usual = np.array([_usual_margin(points, tile_size) for points in samples])
    tiling = Tiling(root, np.array(low), np.array(high), usual if margin is None else np.full(len(usual), margin))
    crowded = _crowded(tiling, sample)
    if margin is not None:
        if crowded.any():
            raise ValueError(
                f"with margin={margin} a tile would hold over {MOST_LOAD} times tile_size: "
                "lower `margin` or raise `tile_size`"
            )
        advice = f"margin={margin} is thin for these points, so clusters may break between tiles: try "
        return tiling, [f"{advice}{np.median(usual):.3g}"] if margin < np.median(usual) / 5 else []
    if crowded.mean() > 0.5 or not np.isfinite(usual).all():
        raise ValueError(
            f"with their margins most tiles would hold over {MOST_LOAD} times tile_size: raise `tile_size`, "
            "or, if the columns are not places in space, fit HOSC to a sample and call its predict on each block"
        )
    return _uncrowded(tiling, sample), []


def at_resolution(tiling: Tiling, sample: Floats, resolution: float) -> Tiling:
    """The same tiles, with margins that are wide enough for cells of this size."""
    return _uncrowded(replace(tiling, margins=np.maximum(tiling.margins, MARGIN_CELLS * resolution)), sample)


def _uncrowded(tiling: Tiling, sample: Floats) -> Tiling:
    """Halves the margins of crowded tiles: the wide margin of a sparse tile may reach into a dense one."""
    crowded = _crowded(tiling, sample)
    while crowded.any() and tiling.margins[crowded].any():
        tiling.margins[crowded] /= 2
        crowded = _crowded(tiling, sample)
    return tiling


def _split(
    sample: Floats, tiles: int, low: Floats, high: Floats, leaves: list[tuple[Floats, Floats, Floats]]
) -> Cut | None:
    """Appends each tile's corners and sample to `leaves`."""
    # Repeated rows leave a smaller sample than their number promised.
    tiles = min(tiles, len(sample) // (SAMPLES_PER_TILE // 4))
    if tiles <= 1:
        leaves.append((low, high, sample))
        return None
    # Quartiles, so that a few far points do not choose the axis.
    spread = np.subtract(*np.quantile(sample, [0.75, 0.25], axis=0))
    axis = int(np.argmax(spread if spread.any() else np.ptp(sample, axis=0)))
    along = sample[:, axis]
    at = float(max(np.sort(along)[len(along) * (tiles // 2) // tiles], along[along > along.min()].min()))
    is_below, on_axis = along < at, np.arange(len(low)) == axis
    tiles_below = int(np.clip(round(tiles * is_below.mean()), 1, tiles - 1))
    below = _split(sample[is_below], tiles_below, low, np.where(on_axis, at, high), leaves)
    first_above = len(leaves)
    above = _split(sample[~is_below], tiles - tiles_below, np.where(on_axis, at, low), high, leaves)
    return Cut(axis, at, first_above, below, above)


def _usual_margin(sample: Floats, tile_size: int) -> float:
    # A sampled point stands for many, whatever the dimension of the surface that they lie on.
    rank = min(max(1, round(MARGIN_POINTS * sample_rate(tile_size))), len(sample) - 1)
    # A far rank costs more to find, and varies less.
    queries = sample[:: 1 + rank // 5]
    return float(np.median(KDTree(sample).query(queries, [rank + 1])[0]))


def _crowded(tiling: Tiling, sample: Floats) -> Flags:
    crowded = np.zeros(len(tiling), bool)
    for tile, rows in tiling.seen(sample):
        crowded[tile] = len(rows) > MOST_LOAD * SAMPLES_PER_TILE
    return crowded
