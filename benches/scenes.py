#!/usr/bin/env python3
"""Runs the `hosc` command on fresh draws of scenes whose answer a person sees at once.

    pip install numpy scipy
    python3 benches/scenes.py target/release/hosc                   # every kind, three new draws each
    python3 benches/scenes.py target/release/hosc rounded dollar    # kinds or scenes by name
    python3 benches/scenes.py target/release/hosc --seed 5 --save target/scenes

An error is the percent of points wrong or of clusters lost, whichever is larger. `*` marks one over
the scene's allowance, and `!` one over it that came with no warning. Exit status is 1 when more
than a tenth of the runs of any kind are over.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

Rng = np.random.Generator
Labelled = tuple[np.ndarray, np.ndarray]
Face = Sequence[Sequence[float] | np.ndarray]  # a corner and two sides
TIMEOUT_S = 60


def stack(rng: Rng, parts: Sequence[np.ndarray], noise: float = 0, step: float = 0) -> Labelled:
    x = np.vstack(parts)
    x = x + rng.normal(scale=noise, size=x.shape)
    return np.round(x / step) * step if step else x, np.repeat(range(len(parts)), list(map(len, parts)))


def face(rng: Rng, density: float, corner: Sequence[float], *sides: Sequence[float]) -> np.ndarray:
    return corner + rng.random((int(density * np.linalg.norm(np.cross(sides[0], sides[1]))), 2)) @ np.array(sides)


def ring(rng: Rng, n: int, axes: int = 2) -> np.ndarray:
    x = rng.normal(size=(n, axes))
    return x / np.linalg.norm(x, axis=1, keepdims=True)


def cast(rays: np.ndarray, faces: Sequence[Face]) -> Labelled:
    """How far each ray from the origin goes, and the face that it hits, or -1."""
    reach, hit = np.full(len(rays), np.inf), np.full(len(rays), -1)
    for label, (corner, u, v) in enumerate(np.array(faces, float)):
        with np.errstate(all="ignore"):
            t = corner @ np.cross(u, v) / (rays @ np.cross(u, v))
            along = (rays * t[:, None] - corner) @ np.array([u / (u @ u), v / (v @ v)]).T
        first = (t > 0) & (t < reach) & ((along >= 0) & (along <= 1)).all(1)
        reach[first], hit[first] = t[first], label
    return reach, hit


def blobs(rng: Rng, step: float) -> Labelled:
    return stack(rng, [np.tile(centre, (300, 1)) for centre in ([0, 0], [8, 0], [4, 8])], 1, step)


def measurements(rng: Rng) -> Labelled:
    """Four lengths of 150 specimens, noted to one decimal."""
    means, spread = [[5, 3.4, 1.5, 0.3], [6, 2.7, 4, 1.2], [6.8, 3.1, 5.8, 2.3]], [0.35, 0.25, 0.2, 0.1]
    return stack(rng, [mean + spread * (rng.normal(size=(50, 4)) + rng.normal(0, 0.7, (50, 1))) for mean in means], 0, 0.1)


def moons(rng: Rng, n: int, noise: float, step: float = 0) -> Labelled:
    t = np.linspace(0, np.pi, n // 2)
    return stack(rng, [np.c_[np.cos(t), np.sin(t)], np.c_[1 - np.cos(t), 0.5 - np.sin(t)]], noise, step)


def flat_roofs(rng: Rng) -> Labelled:
    """Two nearly level roofs in whole centimetres, as a LAS file holds them."""
    return stack(rng, [face(rng, 13, (7 * k, 0, k), (7, 0, 0), (0, 8, 0.2)) for k in (0, 1)], 0.015, 0.01)


def cross(rng: Rng, n: int, noise: float = 0.02) -> Labelled:
    return stack(rng, [np.outer(rng.uniform(-1, 1, n // 2), [np.cos(a), np.sin(a)]) for a in (0.2, 1.2)], noise)


def chain(rng: Rng) -> Labelled:
    return stack(rng, [ring(rng, 5000) + [1.3 * k, 0.4 * (k % 2)] for k in range(3)], 0.025)


def dollar(rng: Rng) -> Labelled:
    turn = rng.uniform(0, 1.5 * np.pi, 4000)
    letter = np.c_[np.cos(turn), np.sin(turn) + 1] * rng.choice([-1, 1], (4000, 1))
    bar = np.outer(rng.uniform(-2.5, 2.5, 2000), [0, 1])
    return stack(rng, [np.pad(part, ((0, 0), (0, 98))) for part in (letter, bar)], 0.005)


def pinwheel(rng: Rng) -> Labelled:
    arms = [1.7 * t * np.exp(1j * np.pi * (abs(t) + k / 2)) for k, t in enumerate(rng.uniform(-1, 1, (2, 500)))]
    return stack(rng, [np.c_[arm.real, arm.imag] for arm in arms], 0.005)


def boxes_in_a_corner(rng: Rng) -> Labelled:
    """Three faces of 4,000 points and twelve of 40."""
    e = np.eye(3)
    parts = [face(rng, 4000, (0, 0, 0), e[k - 1], e[k]) for k in range(3)]
    for corner in np.array([[0.3, 0.3, 0], [0.3, 0.7, 0], [0.7, 0.3, 0], [0.7, 0.7, 0]]):
        parts += [face(rng, 4000, corner + 0.1 * e[k], 0.1 * e[k - 2], 0.1 * e[k - 1]) for k in range(3)]
    return stack(rng, parts, 0.001)


def ground_and_sign(rng: Rng) -> Labelled:
    ground = face(rng, 750, (0, 0, 0), (2, 0, 0), (0, 2, 0))
    return stack(rng, [ground, face(rng, 3300, (0.2, 1, 0.3), (0.02, 0, 0.12), (0, 0.05, 0))], 0.004)


def town(rng: Rng, houses: int) -> Labelled:
    """Gabled roofs at ten points a square metre."""
    parts, row = [], int(houses**0.5) + 1
    for k in range(houses):
        ridge, turn = (25 * (k % row), 25 * (k // row), rng.uniform(4, 9)), rng.uniform(0, np.pi)
        length, width, pitch = rng.uniform([9, 4, 0.35], [15, 6, 1])
        along, across = np.array([[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0]])
        parts += [face(rng, 10, ridge, length * along, width * (side * across - [0, 0, pitch])) for side in (1, -1)]
    return stack(rng, parts, 0.03)


def villages(rng: Rng) -> Labelled:
    places = np.mgrid[:15, :15].reshape(2, -1).T[rng.permutation(225)[:150]] + rng.uniform(-0.25, 0.25, (150, 2))
    return stack(rng, [np.tile(place, (int(8 + rng.lognormal(3, 0.8)), 1)) for place in places], 0.025)


def orchard(rng: Rng) -> Labelled:
    rows = [np.arange(0, 90, 3.0)[rng.random(30) > 0.05] + rng.uniform(0, 3) for _ in range(15)]
    return stack(rng, [np.c_[7.5 * k + 0.05 * y, y] + [512_000, 9_650_000] for k, y in enumerate(rows)], 0.3)


def two_grains(rng: Rng) -> Labelled:
    """Fine, close circles beside a coarse cross: no one thickness suits both."""
    x, y = stack(rng, [0.2 * ring(rng, 400) * radius + [3, 0] for radius in (1, 0.97)], 0.0002)
    coarse, labels = cross(rng, 300)
    return np.vstack([x, coarse]), np.r_[y, labels + 2]


def swiss_roll(rng: Rng) -> Labelled:
    t = 1.5 * np.pi * rng.uniform(1, 3, 1500)
    return stack(rng, [np.c_[t * np.cos(t), rng.uniform(0, 21, 1500), t * np.sin(t)]])


def s_curve(rng: Rng) -> Labelled:
    t = 1.5 * np.pi * rng.uniform(-1, 1, 1000)
    return stack(rng, [np.c_[np.sin(t), rng.uniform(0, 2, 1000), np.sign(t) * (np.cos(t) - 1)]])


def even_noise(rng: Rng) -> Labelled:
    return stack(rng, [rng.random((30_000, 3))])


def depth_frame(rng: Rng, invalid: float = 0) -> Labelled:
    """A box, a floor and a wall in 96 by 72 pixels. The camera writes an invalid pixel as 0, 0, 0."""
    pixels = np.c_[np.mgrid[-0.55:0.55:96j, -0.41:0.41:72j].reshape(2, -1).T, np.ones(96 * 72)]
    rays = pixels @ [[1, 0, 0], [0, -np.sin(0.5), -np.cos(0.5)], [0, np.cos(0.5), -np.sin(0.5)]]
    turn, corner, up = rng.uniform(0.6, 0.95), np.array([0, 1.2, -1]), np.array([0, 0, 0.4])
    u, v = 0.55 * np.array([[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0]])
    room = [((-5, 0, -1), (10, 0, 0), (0, 5, 0)), ((-5, 2.6, -1), (10, 0, 0), (0, 0, 4))]
    depth, y = cast(rays, [*room, (corner, u, up), (corner, v, up), (corner + up, u, v)])
    x = pixels * (depth + rng.normal(0, 0.001 * depth**2)).round(3)[:, None]
    bad = rng.random(len(y)) < invalid
    x[bad], y[bad] = 0, -1
    return x, y


def street(rng: Rng) -> Labelled:
    """Sixteen spinning beams: the ground is a set of rings between two walls."""
    turn, tilt = np.radians(np.mgrid[0:360:0.8, -15:16:2].reshape(2, -1))
    rays = np.c_[np.cos(tilt) * np.cos(turn), np.cos(tilt) * np.sin(turn), np.sin(tilt)]
    left, right = rng.uniform(9, 12, 2)
    walls = [((-15, side, -1.2), (30, 0, 0), (0, 0, 6)) for side in (left, -right)]
    reach, y = cast(rays, [((-25, -right, -1.2), (50, 0, 0), (0, left + right, 0)), *walls])
    return rays[y >= 0] * rng.normal(reach[y >= 0], 0.015).round(3)[:, None], y[y >= 0]


def subspaces(rng: Rng) -> Labelled:
    """Ten flats of nine dimensions, with 64 points each, as faces under changing light."""
    common = rng.normal(size=(9, 300))
    bases = [common + rng.normal(0, 0.3, common.shape) for _ in range(10)]
    return stack(rng, [rng.normal(size=(64, 9)) * 0.7 ** np.arange(9) @ basis for basis in bases], 0.02)


def classes(rng: Rng) -> Labelled:
    """Ten classes in 50 columns, with a tenth of the points part of the way to another."""
    x, y = stack(rng, [rng.normal(0, 0.6, 50) + rng.normal(size=(300, 10)) @ rng.normal(0, 0.25, (10, 50)) for _ in range(10)])
    way = rng.uniform(0, 0.5, (3000, 1)) * (rng.random((3000, 1)) < 0.1)
    return (1 - way) * x + way * rng.permutation(x) + rng.normal(0, 0.3, x.shape), y


def spheres(rng: Rng, n: int = 2000) -> Labelled:
    spacing = np.sqrt(8 * np.pi / n)
    return stack(rng, [ring(rng, n // 2, 3) * radius for radius in (1, 1 - 0.8 * spacing)], 0.01 * spacing)


def even_circles(rng: Rng, counts: Sequence[int], radii: Sequence[float]) -> Labelled:
    """The paper's first figure: circles of a few dozen evenly spaced points."""
    turns = [2 * np.pi * (np.arange(count) + rng.random()) / count for count in counts]
    return stack(rng, [radius * np.c_[np.cos(turn), np.sin(turn)] for radius, turn in zip(radii, turns)], 1e-4)


def pipe(rng: Rng, n: int, radius: float, start: Sequence[float], end: Sequence[float]) -> np.ndarray:
    axis = np.subtract(end, start)
    return start + np.outer(rng.random(n), axis) + radius * ring(rng, n) @ np.linalg.svd([axis])[2][1:]


def pole(rng: Rng) -> Labelled:
    return stack(rng, [pipe(rng, 1000, 0.1, (0, 0, 0), (0, 0, 2))], 0.005)


def corrugated(rng: Rng) -> Labelled:
    u = rng.uniform(0, [12, 4], (4000, 2))
    return stack(rng, [np.c_[u, 0.35 * np.sin(3 * u[:, 0])]], 0.02)


def polyline(rng: Rng) -> Labelled:
    steps = np.exp(1j * np.radians(40) * np.arange(4))
    sides = [corner + step * rng.random(200) for corner, step in zip(np.cumsum(steps) - steps, steps)]
    return stack(rng, [np.c_[side.real, side.imag] for side in sides], 0.002)


def lanes(rng: Rng) -> Labelled:
    """Four tracks side by side on a banked bend. They lie on one cone, and are four curves all the same."""
    turns = rng.uniform(0, 4, (4, 250))
    return stack(rng, [np.c_[(30 + 3 * k) * np.cos(t), (30 + 3 * k) * np.sin(t), k + 0 * t] for k, t in enumerate(turns)], 0.05)


def hidden_rails(rng: Rng) -> Labelled:
    """Three rails on a slope, each hidden for twenty spacings at a place of its own."""
    seen = [s[abs(s - rng.uniform(20, 80)) > 2.5] for s in rng.uniform(0, 100, (3, 400))]
    return stack(rng, [np.c_[s, 1.5 * k + 0.002 * (s - 50) ** 2, 0.02 * s + 0.5 * (k % 2)] for k, s in enumerate(seen)], 0.02)


def turned_grid(rng: Rng) -> Labelled:
    return stack(rng, [np.mgrid[:40, :40].reshape(2, -1).T @ np.linalg.qr(rng.normal(size=(3, 3)))[0][:2]])


def map_floats(rng: Rng) -> Labelled:
    """Roofs at map coordinates in 32 bits, which leaves steps of half a metre in the northing."""
    x, y = town(rng, 4)
    return (x + [5e5, 5.4e6, 100]).astype("f4").astype(float), y


def yes_or_no(rng: Rng) -> Labelled:
    y = np.arange(900) % 3
    patterns = np.arange(15) // 5 == np.arange(3)[:, None]
    return 1.0 * (patterns[y] ^ (rng.random((900, 15)) < 0.03)), y


def measured_thrice(rng: Rng) -> Labelled:
    x, y = blobs(rng, 0)
    return np.repeat(x, 3, 0) + rng.normal(0, 0.01, (3 * len(x), 2)), np.repeat(y, 3)


def one_blob(rng: Rng) -> Labelled:
    return stack(rng, [rng.normal(size=(100_000, 2))])


def pipework(rng: Rng) -> Labelled:
    """Two straight pipes and the elbow between them, with no crease anywhere, and a tank."""
    turn, around = rng.uniform(0, np.pi / 2, 1500), 0.1 * ring(rng, 1500)
    elbow = np.c_[(0.3 + around[:, 0]) * np.cos(turn), (0.3 + around[:, 0]) * np.sin(turn), around[:, 1]]
    straight = [pipe(rng, 3000, 0.1, (0.3, 0, 0), (0.3, -1, 0)), pipe(rng, 3000, 0.1, (0, 0.3, 0), (-1, 0.3, 0))]
    return stack(rng, [elbow, *straight, 0.3 * ring(rng, 3000, 3) + [-0.5, -0.5, 0]], 0.001)


def hidden_walls(rng: Rng) -> Labelled:
    """A floor and two walls, each cut in two by the shadow of a pillar."""
    e = np.diag([5.0, 4, 2.5])
    x, y = stack(rng, [face(rng, 300, (0, 0, 0), e[k - 1], e[k]) for k in range(3)], 0.003)
    seen = abs(x[:, 0] + x[:, 1] - 2.5) > 0.35
    return x[seen], y[seen]


def track_shape(rng: Rng) -> Labelled:
    """Two straights and two half circles that run into each other smoothly."""
    t, s = rng.uniform(-np.pi / 2, np.pi / 2, (2, 400)), rng.uniform(-2, 2, (2, 500))
    bends = [side * np.c_[2 + np.cos(turn), np.sin(turn)] for side, turn in zip((1, -1), t)]
    return stack(rng, [*bends, *(np.c_[along, side + 0 * along] for side, along in zip((1, -1), s))], 0.001)


def pole_in_a_hedge(rng: Rng) -> Labelled:
    """Half of a pole, as a scanner sees it, on the ground beside a hedge that is no primitive."""
    half = pipe(rng, 3000, 0.12, (1, 1, 0), (1, 1, 3))
    hedge = rng.uniform([0, 1.3, 0.1], [3, 2, 1], (3000, 3))
    x, y = stack(rng, [face(rng, 700, (0, 0, 0), (3, 0, 0), (0, 2, 0)), half[half[:, 1] < 1], hedge], 0.003)
    return x, np.where(y == 2, -1, y)


@dataclass
class Scene:
    """`flags` are always given. Each mode says what else is: "-" nothing, "K" the clusters, "d" the dimension."""

    make: Callable[[Rng], Labelled]
    allowed: float
    dim: int | None = None
    flags: str = ""
    modes: Sequence[str] = ("-", "Kd")


thin_cross = partial(cross, n=20_000, noise=0.001)
KINDS = {
    "stages": {
        "named-kernel": Scene(thin_cross, 1, 1, "--kernel heat"),
        "other-kernel": Scene(thin_cross, 2, 1, "--kernel simple"),
        "other-partitioner": Scene(thin_cross, 2, 1, "--partitioner pivoted-qr"),
        "named-flatness": Scene(spheres, 1, 2, "--order 4 --flatness least-squares", ("d", "Kd")),
        "other-flatness": Scene(spheres, 2, 2, "--order 4 --flatness polar-curvature", ("d", "Kd")),
        "flatness-at-size": Scene(partial(spheres, n=20_000), 2, 2, "--order 4 --flatness thinnest-tube", ("Kd",)),
    },
    "hints": {
        "dollar": Scene(dollar, 2, 1),
        "pinwheel": Scene(pinwheel, 2, 1),
        "boxes-in-a-corner": Scene(boxes_in_a_corner, 7, 2),
        "ground-and-sign": Scene(ground_and_sign, 1, modes=("-", "K")),
    },
    "many": {
        "town": Scene(partial(town, houses=64), 2, 2),
        "city": Scene(partial(town, houses=600), 2, 2, modes=("-",)),
        "villages": Scene(villages, 2),
        "orchard": Scene(orchard, 2, 1),
        "two-grains": Scene(two_grains, 3, 1),
    },
    "smooth": {
        "swiss-roll": Scene(swiss_roll, 1, 2, modes=("-", "d")),
        "s-curve": Scene(s_curve, 1, 2, modes=("-", "d")),
        "few-moons": Scene(partial(moons, n=100, noise=0.05), 2),
        "noisy-moons": Scene(partial(moons, n=500, noise=0.08), 2),
        "even-noise": Scene(even_noise, 1, flags="--outliers auto", modes=("-",)),
    },
    "rounded": {
        "half-steps": Scene(partial(blobs, step=0.5), 1),
        "whole-steps": Scene(partial(blobs, step=1), 1),
        "measurements": Scene(measurements, 5),
        "pixel-moons": Scene(partial(moons, n=1000, noise=0.05, step=0.025), 1),
        "flat-roofs": Scene(flat_roofs, 1, 2),
    },
    "thick": {
        **{f"cross-{n}": Scene(partial(cross, n=n), 6, 1) for n in (300, 3000, 30_000, 300_000)},
        "chain": Scene(chain, 6, 1),
    },
    "scanners": {
        "depth-frame": Scene(depth_frame, 3, 2, modes=("-", "d", "Kd")),
        "invalid-pixels": Scene(partial(depth_frame, invalid=0.15), 3, 2, "--outliers auto", ("d", "Kd")),
        "street": Scene(street, 5, 2, modes=("d", "Kd")),
    },
    "wide": {"subspaces": Scene(subspaces, 10, modes=("K",)), "classes": Scene(classes, 3)},
    "sparse": {
        "wide-circles": Scene(partial(even_circles, counts=(25, 50, 75), radii=(0.15, 0.3, 0.45)), 1, 1),
        "near-circles": Scene(partial(even_circles, counts=(40, 50, 60), radii=(0.29, 0.37, 0.45)), 1, 1),
        "tight-circles": Scene(partial(even_circles, counts=(50, 50, 50), radii=(0.35, 0.4, 0.45)), 1, 1, modes=("Kd",)),
    },
    "bends": {
        "pole": Scene(pole, 1, 2, modes=("-", "d")),
        "corrugated": Scene(corrugated, 1, 2, modes=("-", "d")),
        "polyline": Scene(polyline, 3, 1, "--crease-angle 20", ("-", "d")),
        "lanes": Scene(lanes, 1, 1, modes=("-", "K")),
        "hidden-rails": Scene(hidden_rails, 1, 1, modes=("-", "d")),
    },
    "grain": {
        "turned-grid": Scene(turned_grid, 1, modes=("-",)),
        "map-floats": Scene(map_floats, 6, 2),
        "yes-or-no": Scene(yes_or_no, 2),
        "measured-thrice": Scene(measured_thrice, 1),
        "one-blob": Scene(one_blob, 1, modes=("-",)),
    },
    "primitives": {
        "pipework": Scene(pipework, 4, flags="--primitives plane,sphere,cylinder,cone,torus"),
        "hidden-walls": Scene(hidden_walls, 2, flags="--primitives plane"),
        "track-shape": Scene(track_shape, 5, flags="--primitives line,circle"),
        "pole-in-a-hedge": Scene(pole_in_a_hedge, 3, flags="--primitives plane,cylinder --outliers auto"),
    },
}


def error(truth: np.ndarray, found: np.ndarray) -> float:
    """Under the best pairing of clusters. One is lost when its partner holds under half of it."""
    counts = np.zeros((truth.max() + 2, max(found.max(), 0) + 2))
    np.add.at(counts, (truth + 1, found + 1), 1)
    rows, columns = linear_sum_assignment(counts[1:, 1:], maximize=True)
    held = counts[rows + 1, columns + 1]
    lost = 1 - np.sum(2 * held >= counts[rows + 1].sum(1)) / (len(counts) - 1)
    return 100 * max(1 - (held.sum() + counts[0, 0]) / len(truth), lost)


def run(command: str, scene: Scene, mode: str, x: np.ndarray, truth: np.ndarray) -> tuple[float, bool]:
    """The error, and whether the command warned. A failed run is 100% wrong."""
    flags = scene.flags.split()
    flags += ["--clusters", str(truth.max() + 1)] if "K" in mode else []
    flags += ["--dim", str(scene.dim)] if "d" in mode and scene.dim else []
    with tempfile.TemporaryDirectory() as folder:
        np.save(points := f"{folder}/points.npy", x)
        try:
            done = subprocess.run([command, "cluster", points, "--quiet", *flags],
                                  capture_output=True, text=True, timeout=TIMEOUT_S, check=True)
        except subprocess.SubprocessError:
            return 100, True
    return error(truth, np.array(done.stdout.split()[1:], int)), "warning" in done.stderr


def main(kinds: dict[str, dict[str, Scene]]) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", help="path of the hosc executable")
    parser.add_argument("names", nargs="*", help=f"scenes, or any of the kinds {', '.join(kinds)} (default: all)")
    parser.add_argument("--draws", type=int, default=3)
    parser.add_argument("--seed", type=int, default=int(time.time()) % 10**6, help="default: a new one")
    parser.add_argument("--save", type=Path, help="folder for the draws that are over, as labelled CSV")
    args = parser.parse_intermixed_args()
    if unknown := set(args.names).difference(kinds, *kinds.values()):
        parser.error(f"nothing is named {', '.join(sorted(unknown))}")

    marks: dict[str, list[str]] = {}
    for kind, scenes in kinds.items():
        for name, scene in scenes.items():
            if args.names and not {kind, name} & set(args.names):
                continue
            cells, start = {mode: f"{mode:>4}" for mode in scene.modes}, time.monotonic()
            for draw in range(args.draws):
                rng = np.random.default_rng([args.seed, draw])
                x, truth = scene.make(rng)
                order = rng.permutation(len(x))
                for mode in scene.modes:
                    wrong, warned = run(args.command, scene, mode, x[order], truth[order])
                    mark = " " if wrong <= scene.allowed else "*" if warned else "!"
                    marks.setdefault(kind, []).append(mark)
                    cells[mode] += f"{wrong:6.1f}{mark}"
                    if args.save and mark != " ":
                        args.save.mkdir(parents=True, exist_ok=True)
                        header = ",".join([*(f"x{i + 1}" for i in range(x.shape[1])), "label"])
                        np.savetxt(args.save / f"{name}-{draw}.csv", np.c_[x, truth][order], "%.12g", ",", header=header, comments="")
            print(f"{kind:11}{name:19}≤{scene.allowed:<3}{time.monotonic() - start:4.0f} s", *cells.values(), flush=True)
    tally = ", ".join(f"{kind} {runs.count(' ')}/{len(runs)}" for kind, runs in marks.items())
    print(f"within: {tally}; {sum(runs.count('!') for runs in marks.values())} silent (seed {args.seed})")
    return any(runs.count(" ") < 0.9 * len(runs) for runs in marks.values())


if __name__ == "__main__":
    sys.exit(main(KINDS))
