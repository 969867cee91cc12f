#!/usr/bin/env python3
"""Times the `hosc` command as one thing grows, and scores it on large draws of the hard shapes.

    python3 benches/growth.py target/release/hosc columns neighbors dim clusters wide
    python3 benches/growth.py target/release/hosc shapes --points 1000000
"""

import argparse
from collections.abc import Iterator

import numpy as np
from make_shapes import SHAPES, Shapes
from scorecard import OUTLIER, misclassified
from speed import Clusters, Rng, bridged, jittered, shells, sphere, time_hosc

# A name, the points of each cluster, the dimension if they have one, and more flags.
Run = tuple[str, Clusters, int | None, list[str]]
LARGE_SHAPES = ["waves", "braid", "helices", "spirals", "eight_and_ring", "varying_noise", "long_curve",
                "wavy_sheets", "crossing_saddles", "wall_ending_at_floor", "unequal_spheres"]  # fmt: skip


def columns(rng: Rng, n: int) -> Iterator[Run]:
    for count in (3, 16, 64, 784):
        basis = np.linalg.qr(rng.normal(size=(count, 3)))[0].T
        yield f"{count} columns", jittered(rng, [x @ basis for x in shells(rng, n)], 0.001 / np.sqrt(n)), 2, []


def neighbors(rng: Rng, n: int) -> Iterator[Run]:
    for count in (20, 40, 80, 160):
        yield f"{count} neighbours", shells(rng, n), 2, ["--neighbors", str(count)]


def dim(rng: Rng, n: int) -> Iterator[Run]:
    for d in (1, 2, 3, 4, 5):
        yield f"dimension {d}", jittered(rng, [sphere(rng, n // 2, r, d + 1) for r in (0.3, 0.45)], 0.05 / n), d, []


def clusters(rng: Rng, n: int) -> Iterator[Run]:
    for count in (2, 10, 50):
        yield f"{count} separate spheres", [sphere(rng, n // count, 0.4) + [k, 0, 0] for k in range(count)], 2, []
    for count in (2, 10, 50):
        sheets = [x + [2.2 * k, 0, 0] for k in range(count // 2) for x in bridged(rng, 2 * n // count)]
        strip = rng.random((n // count // 50, 3)) * [0.2, 0.1, 0] + [2.2, 0.45, 0]
        # Each pair moves on by the length of the strip that joins it to the last.
        joined = [np.vstack([x, strip + [2.2 * (k // 2), 0, 0]]) if k % 2 else x for k, x in enumerate(sheets)]
        flat = [(x + [0.2 * (k // 2), 0, 0]) * [1, 1, 0] for k, x in enumerate(joined)]
        yield f"{count} sheets in a chain", flat, 2, []
    cube = rng.random((n, 3)) * [1.2, 1, 1]
    yield "a filled box, halved", [cube[cube[:, 0] < 0.6], cube[cube[:, 0] >= 0.6]], None, []


def wide(rng: Rng, n: int) -> Iterator[Run]:
    """Twenty classes in 384 columns, as embeddings have them: each of a few dimensions, under noise in all."""
    for d in (10, 40):
        bases = [rng.normal(0, d**-0.5, (d, 384)) for _ in range(20)]
        classes = [rng.normal(0, 0.6, 384) + rng.normal(size=(n // 20, d)) @ basis for basis in bases]
        yield f"classes of {d} dimensions", jittered(rng, classes, 0.3), None, []


def shapes(rng: Rng, n: int) -> Iterator[Run]:
    for name in LARGE_SHAPES:
        usual = sum(map(len, getattr(Shapes(0, 1), name)()))
        yield name, getattr(Shapes(5, n / usual), name)(), SHAPES[name], []
        yield f"{name} in clutter", getattr(Shapes(5, n / usual / 2), name)(), SHAPES[name], ["--outliers", "0.5"]


SECTIONS = {section.__name__: section for section in (columns, neighbors, dim, clusters, wide, shapes)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", help="path of the hosc executable")
    parser.add_argument("sections", nargs="+", choices=list(SECTIONS))
    parser.add_argument("--points", type=int, default=100_000)
    args = parser.parse_intermixed_args()
    rng = np.random.default_rng(7)
    for name, parts, d, flags in (run for section in args.sections for run in SECTIONS[section](rng, args.points)):
        x, truth = np.vstack(parts), np.repeat(range(len(parts)), list(map(len, parts))).tolist()
        if "--outliers" in flags:
            x, truth = np.vstack([x, rng.uniform(x.min(0), x.max(0), x.shape)]), truth + [OUTLIER] * len(x)
        told = ["--clusters", str(len(parts)), *(["--dim", str(d)] if d else [])]
        seconds, labels, peak_mib = time_hosc(args.command, x, told + flags)
        print(f"{name}: {seconds:.2f} s, {misclassified(truth, labels):.1f}% wrong, {peak_mib:.0f} MiB", flush=True)


if __name__ == "__main__":
    main()
