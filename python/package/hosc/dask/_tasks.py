"""What the workers run. Each task sees one block or one tile, and depends on its arguments alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hosc import HOSC
from hosc._arrays import Floats, Integers
from hosc.dask._joining import NO_ROW, Overlap
from hosc.dask._tiling import Tiling

# The column that says which part a row is shuffled to.
PART = "part"


@dataclass(frozen=True)
class Summary:
    """All that the client learns of a tile's fit."""

    points: int
    first_rows: Integers
    warnings: list[str]


def sample_block(block: NDArray[Any], start: int, rate: float) -> Floats:
    """Draws by a hash of the coordinates, so that the order of the rows and their blocks make no difference."""
    # Adding zero gives -0.0 the bits of 0.0.
    points = np.asarray(block, np.float64) + 0.0
    for row, column in np.argwhere(~np.isfinite(points))[:1]:
        raise ValueError(
            f"row {start + row}, column {column} is {points[row, column]}: remove the row or fill in a finite number"
        )
    hashes = pd.util.hash_pandas_object(pd.DataFrame(points), index=False).to_numpy()
    return np.unique(points[hashes < rate * 2.0**64], axis=0)


def address_to_tiles(block: NDArray[Any], start: int, tiling: Tiling) -> pd.DataFrame:
    """A row for each point and each tile that sees it."""
    points = np.asarray(block, np.float64)
    owners = np.empty(len(points), np.int32)
    seen, tiles = [np.empty(0, np.int64)], [np.empty(0, np.int32)]
    for tile, rows in tiling.seen(points):
        owners[rows[tiling.owns(tile, points[rows])]] = tile
        seen.append(rows)
        tiles.append(np.full(len(rows), tile, np.int32))
    rows = np.concatenate(seen)
    address = {PART: np.concatenate(tiles), "row": start + rows, "owner": owners[rows]}
    coordinates = {f"x{axis}": column[rows] for axis, column in enumerate(points.T)}
    return pd.DataFrame(address | {"shared": np.bincount(rows)[rows] > 1} | coordinates)


def fit_tile(frame: pd.DataFrame, tile: int, settings: dict[str, Any]) -> tuple[Integers, Overlap, Summary]:
    """The rows that the tile owns above their labels, what it shares with other tiles, and its summary."""
    # A shuffle delivers rows in any order.
    frame = frame.sort_values("row")
    rows, owners, shared = (frame[name].to_numpy() for name in ("row", "owner", "shared"))
    points = frame.filter(regex=r"^x\d").to_numpy()
    model = HOSC(**settings)
    try:
        warnings = model._fit(points)
    except ValueError as error:
        if not str(error).startswith("resolution is"):
            raise
        # The tile is a dense spot of a few cells, too few to search.
        warnings = model.set_params(resolution=0)._fit(points)
        warnings.append("the points span only a few cells, so all their detail was kept: lower `resolution`")
    labels, owned = model.labels_, owners == tile

    first_rows, clustered = np.full(model.n_clusters_, NO_ROW), owned & (labels >= 0)
    np.minimum.at(first_rows, labels[clustered], rows[clustered])
    overlap = Overlap(tile, rows[shared], owners[shared], labels[shared], points[shared])
    return np.array([rows[owned], labels[owned]]), overlap, Summary(len(rows), first_rows, warnings)


def address_to_blocks(owned: Integers, final_labels: Integers, starts: Integers) -> pd.DataFrame:
    """Each row's final label, and the block that it came from."""
    rows, labels = owned
    blocks = np.searchsorted(starts, rows, side="right") - 1
    # An outlier's -1 picks the last entry.
    return pd.DataFrame({PART: blocks, "row": rows, "label": np.append(final_labels, -1)[labels]})


def in_row_order(frame: pd.DataFrame, size: int) -> Integers:
    if len(frame) != size:
        raise RuntimeError(f"a block of {size} rows got {len(frame)} labels: its size must be as the array says")
    return np.asarray(frame.sort_values("row")["label"])
