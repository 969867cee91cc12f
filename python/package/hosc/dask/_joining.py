"""Decides which clusters of neighbouring tiles are one, from the points that both tiles labelled."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from hosc._arrays import Flags, Floats, Integers

# A point touches this many of its nearest.
TOUCHING = 8
# Two clusters must have this share of the smaller one's overlap in common.
LEAST_SHARE = 0.1
NO_ROW = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Overlap:
    """The points of a tile that another tile sees too, by rising row."""

    tile: int
    rows: Integers
    owners: Integers
    labels: Integers
    points: Floats


def links(first: Overlap, second: Overlap) -> Integers:
    """Pairs of a label of the first tile and one of the second that are the same cluster.

    The points with one such pair of labels are a group. A group links its labels if it lies on both sides of the
    border, and is no mere disagreement. One cluster may link to several: a tile sees a bend as two roads.
    """
    _, here, there = np.intersect1d(first.rows, second.rows, assume_unique=True, return_indices=True)
    kept = np.flatnonzero(np.isin(first.owners[here], [first.tile, second.tile]))
    # Copies of a point would be its only neighbours.
    points, distinct = np.unique(first.points[here[kept]], axis=0, return_index=True)
    here, there = here[kept[distinct]], there[kept[distinct]]
    if len(points) < 2:
        return np.empty((0, 2), np.int64)

    labels = np.c_[first.labels[here], second.labels[there]]
    pairs, groups, sizes = np.unique(labels, axis=0, return_inverse=True, return_counts=True)
    groups = groups.ravel()
    in_first = np.bincount(groups[first.owners[here] == first.tile], minlength=len(pairs))
    crosses = (in_first > 0) & (in_first < sizes)
    smaller = np.minimum(*(np.bincount(side + 1, sizes)[side + 1] for side in pairs.T))
    sound = crosses & (pairs >= 0).all(axis=1) & (sizes >= LEAST_SHARE * smaller)
    return np.asarray(pairs[sound & ~_outvoted(points, groups, pairs, sizes)])


def _outvoted(points: Floats, groups: Integers, pairs: Integers, sizes: Integers) -> Flags:
    """Whether each group touches a larger one with a label in common.

    One tile then saw the two side by side and kept them apart, which the other tile must not undo.
    """
    nearest = np.asarray(KDTree(points).query(points, min(TOUCHING + 1, len(points)))[1])
    one, other = np.repeat(groups, nearest.shape[1]), groups[nearest].ravel()
    differ = one != other
    one, other = one[differ], other[differ]
    rivals = ((pairs[one] == pairs[other]) & (pairs[one] >= 0)).any(axis=1)
    rank = np.argsort(np.argsort(sizes, kind="stable"))
    outvoted = np.zeros(len(pairs), bool)
    outvoted[np.where(rank[one] < rank[other], one, other)[rivals]] = True
    return outvoted


def final_labels(first_rows: list[Integers], linked: dict[tuple[int, int], Integers]) -> list[Integers]:
    """For each tile, the final label of each of its own. Clusters are numbered by first appearance.

    `first_rows` has the first row that the tile owns in each of its clusters, or `NO_ROW`.
    """
    starts = np.cumsum([0, *map(len, first_rows)])
    edges = np.vstack([np.empty((0, 2), np.int64), *(pairs + starts[list(tiles)] for tiles, pairs in linked.items())])
    graph = sparse.coo_array((np.ones(len(edges)), (edges[:, 0], edges[:, 1])), shape=(starts[-1], starts[-1]))
    count, components = connected_components(graph, directed=False)
    first = np.full(count, NO_ROW)
    np.minimum.at(first, components, np.concatenate(first_rows))
    return np.split(np.argsort(np.argsort(first))[components], starts[1:-1])
