#!/usr/bin/env python3
"""Writes labelled point sets that are harder, or of other kinds, than those `hosc generate` draws.

    python3 benches/make_shapes.py FOLDER [--seed S] [--scale F] [--clutter SHARE] [NAME ...]

Each file is NAME.dD.csv, with the label in the last column; D is the surfaces' dimension.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np

Array = np.ndarray
Clusters = list[Array]


class Shapes:
    """Each method named in SHAPES returns one array of points for each cluster."""

    def __init__(self, seed: int, scale: float) -> None:
        self.rng, self.scale = np.random.default_rng(seed), scale

    def uniform(self, n: int, columns: int = 1) -> Array:
        return self.rng.random((int(n * self.scale), columns))

    def noisy(self, x: Array, sigma: float | Array) -> Array:
        return x + sigma * self.rng.normal(size=x.shape)

    def curve(self, n: int, f: Callable[[Array], list[Array]], sigma: float) -> Array:
        return self.noisy(np.hstack(f(2 * np.pi * self.uniform(n))), sigma)

    def sphere(self, n: int, radius: float, columns: int, sigma: float) -> Array:
        x = self.rng.normal(size=(int(n * self.scale), columns))
        return self.noisy(radius * x / np.linalg.norm(x, axis=1, keepdims=True), sigma)

    def sheet(self, n: int, height: Callable[[Array], Array], sigma: float) -> Array:
        u = self.uniform(n, 2)
        return self.noisy(np.c_[u, height(u)], sigma)

    def waves(self) -> Clusters:
        return [self.curve(300, lambda t: [t, 0.6 * np.sin(2 * t)], 0.003) + [0, 0.15 * k] for k in range(3)]

    def braid(self) -> Clusters:
        return [self.curve(400, lambda t: [t, np.sin(t + 0.5)], 0.004) * [1, sign] for sign in (1, -1)]

    def eight_and_ring(self) -> Clusters:
        return [self.curve(600, lambda t: [np.sin(t), np.sin(2 * t) / 2], 0.002), self.sphere(400, 1.08, 2, 0.002)]

    def helices(self) -> Clusters:
        return [self.curve(400, lambda t: [np.cos(2 * t), np.sin(2 * t), t / 4], 0.004) + [0, 0, z] for z in (0, 0.08)]

    def unequal_rings(self) -> Clusters:
        return [self.sphere(1500, 1, 2, 0.002), self.sphere(150, 1.1, 2, 0.002)]

    def unequal_spheres(self) -> Clusters:
        return [self.sphere(2500, 1, 3, 0.002), self.sphere(250, 0.85, 3, 0.002)]

    def unequal_planes(self) -> Clusters:
        return [self.sheet(n, lambda u: 0 * u[:, 0], 0.002) + [0, 0, z] for n, z in ((2000, 0), (200, 0.05))]

    def unequal_blobs(self) -> Clusters:
        blobs = (1000, 1, [0, 0]), (100, 0.3, [5, 0]), (100, 1, [0, 7])
        return [self.noisy(0 * self.uniform(n, 2) + centre, sigma) for n, sigma, centre in blobs]

    def dashes(self) -> Clusters:
        return [self.curve(200, lambda t: [t, 0 * t], 0.01) + [8.3 * k, 0] for k in range(3)]

    def spirals(self) -> Clusters:
        def arm(t: Array) -> list[Array]:
            turn = 3 * np.pi * np.sqrt(0.05 + 0.15 * t)
            return [turn * np.cos(turn), turn * np.sin(turn)]

        return [sign * self.curve(500, arm, 0.05) for sign in (1, -1)]

    def trefoil(self) -> Clusters:
        return [self.curve(1200, lambda t: [np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t)], 0.01)]

    def varying_noise(self) -> Clusters:
        rings = [self.sphere(500, radius, 2, 0) for radius in (1, 1.12)]
        return [self.noisy(x, 0.001 + 0.005 * (1.2 + x[:, :1])) for x in rings]

    def spheres_in_100_columns(self) -> Clusters:
        basis = np.linalg.qr(self.rng.normal(size=(100, 3)))[0].T
        return [self.noisy(self.sphere(1000, radius, 3, 0) @ basis, 0.01) for radius in (1, 0.85)]

    def wall_ending_at_floor(self) -> Clusters:
        floor, wall = (self.sheet(n, lambda u: 0.1 * u[:, 0] ** 2, 0.002) for n in (1200, 800))
        return [floor, wall[:, [2, 1, 0]] + [0.5, 0, 0.05]]

    def wavy_sheets(self) -> Clusters:
        return [self.sheet(1200, lambda u: 0.1 * np.sin(6 * u[:, 0]), 0.001) + [0, 0, z] for z in (0, 0.03)]

    def crossing_saddles(self) -> Clusters:
        return [self.sheet(1200, lambda u: (u[:, 0] - 0.5) * (0.3 + u[:, 1]), 0.001) * [1, 1, s] for s in (1, -1)]

    def thirty_rings(self) -> Clusters:
        centres = [[k % 5, k // 5] for k in range(15)]
        return [self.sphere(100, radius, 2, 0.002) + centre for centre in centres for radius in (0.4, 0.3)]

    def three_spheres(self) -> Clusters:
        return [self.sphere(1500, radius, 4, 0.002) for radius in (1, 0.85)]

    def four_flats(self) -> Clusters:
        bases = [np.linalg.qr(self.rng.normal(size=(9, 4)))[0].T for _ in range(3)]
        return [self.noisy((self.uniform(400, 4) - 0.5) @ basis, 0.005) for basis in bases]

    def five_sheets(self) -> Clusters:
        parts = [self.uniform(1500, 5) - 0.5 for _ in range(2)]
        return [self.noisy(np.c_[u, 0.2 * u[:, 0] ** 2 + 0.12 * k], 0.002) for k, u in enumerate(parts)]

    def fifty_blobs(self) -> Clusters:
        return [self.noisy(0 * self.uniform(60, 2) + [k % 10, k // 10], 0.1) for k in range(50)]

    def long_curve(self) -> Clusters:
        return [self.curve(1500, lambda t: [t, np.sin(4 * t)], 0.002)]

    def one_blob(self) -> Clusters:
        return [self.noisy(0 * self.uniform(1000, 3), np.array([1, 0.7, 0.5]))]


SHAPES = {
    "waves": 1, "braid": 1, "eight_and_ring": 1, "helices": 1, "unequal_rings": 1, "unequal_spheres": 2,
    "varying_noise": 1, "spheres_in_100_columns": 2, "wall_ending_at_floor": 2, "wavy_sheets": 2,
    "crossing_saddles": 2, "thirty_rings": 1, "three_spheres": 3, "four_flats": 4, "five_sheets": 5,
    "fifty_blobs": 1, "long_curve": 1, "one_blob": 2, "unequal_planes": 2, "unequal_blobs": 1, "dashes": 1,
    "spirals": 1, "trefoil": 1,
}  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(SHAPES)} (default: all)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scale", type=float, default=1, help="times as many points")
    parser.add_argument("--clutter", type=float, default=0, help="share of uniform outliers")
    args = parser.parse_intermixed_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    for name in args.names or SHAPES:
        shapes = Shapes(args.seed, args.scale)
        table = np.vstack([np.c_[x, np.full(len(x), label)] for label, x in enumerate(getattr(shapes, name)())])
        x = table[:, :-1]
        clutter = shapes.rng.uniform(x.min(0), x.max(0), (int(len(x) * args.clutter / (1 - args.clutter)), x.shape[1]))
        table = np.vstack([table, np.c_[clutter, np.full(len(clutter), -1)]])
        header = ",".join([f"x{column + 1}" for column in range(x.shape[1])] + ["label"])
        np.savetxt(args.folder / f"{name}.d{SHAPES[name]}.csv", table, "%.10g", ",", header=header, comments="")


if __name__ == "__main__":
    main()
