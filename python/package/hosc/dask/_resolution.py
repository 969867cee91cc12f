"""Finds one resolution for all tiles, from small pieces of the scan at its full density.

A sample would not show the sensor's grain, and tiles that each found their own would disagree at their borders.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hosc import HOSC
from hosc._arrays import Floats

# The fit looks at 256 places, so this leaves four to a piece.
PIECES = 64
# Four times what the fit looks at around one place, so that few of those are cut off by the piece's rim.
PIECE_POINTS = 2048


@dataclass(frozen=True)
class Pieces:
    """Balls of about `PIECE_POINTS` points, which lie where the scan's points do."""

    centres: Floats
    radii: Floats


def choose_pieces(sample: Floats, rate: float) -> Pieces:
    """For a sorted sample of at least two distinct points, which holds the share `rate` of the scan."""
    centres = sample[(2 * np.arange(PIECES) + 1) * len(sample) // (2 * PIECES)]
    rank = min(max(1, round(PIECE_POINTS * rate)), len(sample) - 1)
    return Pieces(centres, np.ravel(KDTree(sample).query(centres, [rank + 1])[0]))


def in_pieces(block: NDArray[Any], pieces: Pieces) -> Floats:
    """The distinct points of a block that lie in any piece."""
    points = np.asarray(block, np.float64)
    inside, first_column = np.zeros(len(points), bool), points[:, 0].copy()
    for centre, radius in zip(pieces.centres, pieces.radii, strict=True):
        near = np.flatnonzero(np.abs(first_column - centre[0]) <= radius)
        inside[near[np.linalg.norm(points[near] - centre, axis=1) <= radius]] = True
    # Adding zero gives -0.0 the bits of 0.0.
    return np.unique(points[inside] + 0.0, axis=0)


def resolution_of(parts: list[Floats], settings: dict[str, Any]) -> float:
    """What a fit of all the pieces finds, or 0 if it keeps all detail."""
    model = HOSC(**settings).set_params(outliers=None)
    # Sorted, so that the blocks make no difference. The pieces' warnings say nothing of the scan.
    model._fit(np.unique(np.vstack(parts), axis=0))
    return model.resolution_ or 0.0
