"""Seeded points whose clusters are known, and a score for labels."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.transform import Rotation
from sklearn.metrics.cluster import contingency_matrix


def shuffled(rng, parts, noise):
    points = np.vstack(parts)
    truth = np.repeat(range(len(parts)), [len(part) for part in parts])
    order = rng.permutation(len(points))
    return (points + rng.normal(0, noise, points.shape))[order], truth[order]


def face(rng, density, corner, *sides):
    count = int(density * np.linalg.norm(np.cross(*sides)))
    return corner + rng.random((count, 2)) @ np.array(sides, float)


def circles(count=400, seed=0):
    """Radii 1 and 0.8."""
    rng = np.random.default_rng(seed)
    turns = (np.arange(count // 2) + rng.random((2, count // 2))) * 4 * np.pi / count
    return shuffled(rng, [r * np.c_[np.cos(turn), np.sin(turn)] for r, turn in zip((1, 0.8), turns)], 0.002)


def with_clutter(points, count, seed=0):
    low, high = points.min(axis=0), points.max(axis=0)
    return np.vstack([points, np.random.default_rng(seed).uniform(low, high, (count, points.shape[1]))])


def street(houses=12, seed=0):
    """A road, which is cluster 0, and the two faces of a gabled roof for each house beside it."""
    rng = np.random.default_rng(seed)
    parts = [face(rng, 10, (-8, 0, 0), (16 * houses, 0, 0), (0, 6, 0))]
    for house in range(houses):
        ridge, turn = (16 * house - 4, 16, rng.uniform(6, 9)), rng.uniform(-0.3, 0.3)
        along, across = np.array([[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0]])
        parts += [face(rng, 10, ridge, 10 * along, 4 * (side * across - [0, 0, 0.7])) for side in (1, -1)]
    return shuffled(rng, parts, 0.01)


def stepped_planes(seed=0):
    """Two slopes, one above the other, whose heights a sensor gives in steps. They are then turned off the axes."""
    rng = np.random.default_rng(seed)
    points, truth = shuffled(rng, [face(rng, 300, (0, 0, z), (16, 0, 1.6), (0, 3, 0)) for z in (0, 2)], 0)
    points[:, 2] = np.round(points[:, 2] / 0.03) * 0.03
    return Rotation.from_rotvec([0.3, 0.2, 0.1]).apply(points + rng.normal(0, 0.0005, points.shape)), truth


def disagreement(first, second):
    """The share of rows that differ under the best pairing of clusters. An outlier matches only an outlier."""
    both = (first >= 0) & (second >= 0)
    counts = contingency_matrix(first[both], second[both])
    agreed = counts[linear_sum_assignment(counts, maximize=True)].sum() + np.sum((first < 0) & (second < 0))
    return 1 - agreed / len(first)
