#!/usr/bin/env python3
"""Changes labelled points in ways that leave the right answer alone, and counts the results that break.

    pip install numpy scipy
    python3 benches/upsets.py target/release/hosc                   # every upset, on generated shapes
    python3 benches/upsets.py target/release/hosc turned --seed 3   # one, on other draws
    python3 benches/upsets.py target/release/hosc --data FOLDER     # on the files of the blind suites

It takes the inputs that the command gets right. Only the original rows are scored, and a result breaks
when five more points in a hundred are wrong. Exit status is 1 when any upset breaks over 4% of them.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scenes import Labelled, Rng, blobs, cross, face, moons, ring, spheres, stack
from scorecard import HERE, OUTLIER, Case, load_cases, misclassified, run_command

SUITES = ["blind-shapes", "blind-mixed", "blind-cluttered", "blind-motions", "blind-dense-roofs", "blind-flights", "blind-general"]
RIGHT, BROKEN, ALLOWED = 5, 5, 0.04
NO_DATA = -3.4028235e38


def away(rng: Rng, x: np.ndarray, widths: float) -> np.ndarray:
    """A step in a random direction, as long as so many diagonals of the points' box."""
    step = rng.normal(size=x.shape[1])
    return step * widths * np.linalg.norm(np.ptp(x, axis=0)) / np.linalg.norm(step)


def far_blob(rng: Rng, x: np.ndarray) -> np.ndarray:
    return x.mean(0) + away(rng, x, 10) + rng.normal(0, np.ptp(x, axis=0).max() / 50, (20, x.shape[1]))


UPSETS: dict[str, Callable[[Rng, np.ndarray], np.ndarray]] = {
    "seed": lambda rng, x: x,
    "turned": lambda rng, x: x @ np.linalg.qr(rng.normal(size=(x.shape[1],) * 2))[0],
    "stray": lambda rng, x: np.vstack([x, x.mean(0) + away(rng, x, 2)]),
    "no-data-row": lambda rng, x: np.vstack([x, np.full(x.shape[1], NO_DATA)]),
    "far-blob": lambda rng, x: np.vstack([x, far_blob(rng, x)]),
    "second-site": lambda rng, x: np.vstack([x, x + away(rng, x, 3)]),
    "near-copies": lambda rng, x: np.vstack([x, x + rng.normal(0, 1e-6 * np.ptp(x, axis=0).max(), x.shape)]),
}


def circles(rng: Rng, columns: int = 2) -> Labelled:
    return stack(rng, [np.pad(radius * ring(rng, 300), [(0, 0), (0, columns - 2)]) for radius in (1, 0.9)], 0.003)


def roof(rng: Rng) -> Labelled:
    return stack(rng, [face(rng, 12, [0, 0, 3], [10, 0, 0], [0, side, -3]) for side in (4, -4)], 0.03)


def in_clutter(rng: Rng, shape: Labelled, spread: Callable[[np.ndarray], np.ndarray]) -> Labelled:
    """With half as many points again, which `spread` makes of even ones from 0 to 1 in the shape's box."""
    x, truth = shape
    clutter = x.min(0) + np.ptp(x, axis=0) * spread(rng.random((len(x) // 2, x.shape[1])))
    return np.vstack([x, clutter]), np.r_[truth, np.full(len(clutter), OUTLIER)]


SHAPES: dict[str, Callable[[Rng], Labelled]] = {
    "circles": circles,
    "circles-in-20": lambda rng: circles(rng, 20),
    "cross": lambda rng: cross(rng, 600, 0.003),
    "moons": lambda rng: moons(rng, 400, 0.03),
    "blobs": lambda rng: blobs(rng, 0),
    "roof": roof,
    "spheres": spheres,
    "circles-in-clutter": lambda rng: in_clutter(rng, circles(rng), lambda even: even),
    "circles-in-uneven": lambda rng: in_clutter(rng, circles(rng), np.sqrt),
    "roof-in-clutter": lambda rng: in_clutter(rng, roof(rng), lambda even: even),
}


def as_rows(x: np.ndarray) -> list[str]:
    return [",".join(map(repr, row)) for row in x.tolist()]


def generated(rng: Rng, draws: int) -> Iterator[Case]:
    for draw in range(draws):
        for name, make in SHAPES.items():
            x, truth = make(rng)
            yield Case(f"{name}-{draw}", as_rows(x), truth.tolist(), None, None, "auto" if OUTLIER in truth else None)


def from_files(data: Path) -> Iterator[Case]:
    table = json.loads((HERE / "suites.json").read_text())
    for suite in SUITES:
        yield from load_cases(table[suite], data)


def error(command: str, case: Case, seed: int) -> float:
    try:
        found = run_command(command, case, ["--seed", str(seed)])
    except (ValueError, subprocess.TimeoutExpired):
        return 100
    return misclassified(case.truth, found[:len(case.truth)])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", help="path of the hosc executable")
    parser.add_argument("upsets", nargs="*", help=f"any of {', '.join(UPSETS)} (default: all)")
    parser.add_argument("--data", type=Path, help="folder of point sets (default: generated shapes)")
    parser.add_argument("--draws", type=int, default=3, help="of each generated shape")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_intermixed_args()
    if unknown := set(args.upsets) - set(UPSETS):
        parser.error(f"no upset named {', '.join(sorted(unknown))}")

    rng = np.random.default_rng(args.seed)
    broken, right = dict.fromkeys(args.upsets or UPSETS, 0), 0
    for case in list(from_files(args.data) if args.data else generated(rng, args.draws)):
        if (plain := error(args.command, case, 0)) > RIGHT:
            continue
        right += 1
        x = np.loadtxt(case.rows, delimiter=",")
        for name in broken:
            upset = error(args.command, replace(case, rows=as_rows(UPSETS[name](rng, x))), int(rng.integers(1, 10**6)))
            if upset > plain + BROKEN:
                broken[name] += 1
                print(f"  {name:13}{case.name:26}{plain:5.1f} ->{upset:5.1f}", flush=True)
    print(f"broken of {right}: " + ", ".join(f"{name} {count}" for name, count in broken.items()) + f" (seed {args.seed})")
    return not right or max(broken.values()) > ALLOWED * right


if __name__ == "__main__":
    sys.exit(main())
