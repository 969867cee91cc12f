#!/usr/bin/env python3
"""Times `hosc --primitives` on generated yards of shapes, beside a plain fit and CGAL's efficient RANSAC.

    pip install numpy scipy cgal
    python3 benches/primitives.py target/release/hosc                 # cost, growth and race
    python3 benches/primitives.py target/release/hosc race --points 20000

hosc is timed as a whole process on every core. CGAL is timed only for its normals and its search, which is
serial. It gets the best of three tolerances, and the points that it leaves out count as wrong.
Exit status is 1 when a target of cost or growth is missed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from CGAL.CGAL_Kernel import Point_3
from CGAL.CGAL_Point_set_3 import Point_set_3
from CGAL.CGAL_Point_set_processing_3 import pca_estimate_normals
from CGAL.CGAL_Shape_detection import efficient_RANSAC
from scenes import Labelled, Rng, stack
from scipy.sparse import coo_array

POINTS_PER_SHAPE = 400
NOISE = 0.003
PLANES = ("plane",)
SURFACES = ("plane", "sphere", "cylinder", "cone", "torus")
# The most that each set of primitives may cost, in plain fits.
COST_TARGETS = {PLANES: 1.5, SURFACES: 4.0}
# The most that the time for each point may grow, from a tenth of the points to all.
GROWTH_TARGET = 1.5

# The distance from the z axis, and the height, for a number from 0 to 1.
PROFILES: dict[str, Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]] = {
    "plane": lambda t: (np.sqrt(t), 0 * t),
    "sphere": lambda t: (0.7 * np.sqrt(1 - t**2), 0.7 * t),
    "cylinder": lambda t: (0.4 + 0 * t, 1.6 * t - 0.8),
    "cone": lambda t: (0.3 + 0.5 * t, t - 0.5),
    "torus": lambda t: (0.7 + 0.25 * np.cos(4 * t), 0.25 * np.sin(4 * t)),
}


@dataclass
class Run:
    seconds: float
    wrong: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.wrong:.1f}% wrong"


def yard(rng: Rng, kinds: Sequence[str], points: int) -> Labelled:
    """Two thirds of each surface of revolution, at any attitude, on a square grid."""
    count = points // POINTS_PER_SHAPE
    parts, side = [], int(np.ceil(np.sqrt(count)))
    for k in range(count):
        reach, height = PROFILES[kinds[k % len(kinds)]](rng.random(POINTS_PER_SHAPE))
        turn = rng.uniform(0, 4 * np.pi / 3, POINTS_PER_SHAPE)
        attitude = np.linalg.qr(rng.normal(size=(3, 3)))[0]
        place = [2.2 * (k % side), 2.2 * (k // side), 0]
        parts.append(np.c_[reach * np.cos(turn), reach * np.sin(turn), height] @ attitude + place)
    x, truth = stack(rng, parts, NOISE)
    order = rng.permutation(len(x))
    return x[order], truth[order]


def percent_wrong(truth: np.ndarray, found: np.ndarray) -> float:
    """The points outside the largest share of their cluster, or of their shape, whichever are more."""
    kept = found >= 0
    if not kept.any():
        return 100.0
    counts = coo_array((np.ones(kept.sum()), (truth[kept], found[kept]))).tocsr()
    return 100 * (1 - min(counts.max(axis=0).sum(), counts.max(axis=1).sum()) / len(truth))


def run_hosc(command: str, scene: Labelled, kinds: Sequence[str], repeats: int) -> Run:
    flags = ["--primitives", ",".join(kinds)] if kinds else []
    times = []
    with tempfile.TemporaryDirectory() as folder:
        np.save(points := f"{folder}/points.npy", scene[0])
        for _ in range(repeats):
            start = time.monotonic()
            done = subprocess.run([command, "cluster", points, "--quiet", *flags], capture_output=True, text=True, check=True)
            times.append(time.monotonic() - start)
    return Run(float(np.median(times)), percent_wrong(scene[1], np.array(done.stdout.split()[1:], int)))


def run_cgal(scene: Labelled, kinds: Sequence[str], tolerance: float) -> Run:
    points = Point_set_3()
    for point in scene[0].tolist():
        points.insert(Point_3(*point))
    shapes, start = points.add_int_map("shape", -1), time.monotonic()
    pca_estimate_normals(points, 12)
    wanted = [kind in kinds for kind in ("plane", "cone", "cylinder", "sphere", "torus")]
    # The least points, the tolerance, the widest gap, the normals' cosine, and the chance of a miss.
    efficient_RANSAC(points, shapes, POINTS_PER_SHAPE // 4, tolerance, 0.25, 0.9, 0.01, *wanted)
    seconds = time.monotonic() - start
    return Run(seconds, percent_wrong(scene[1], np.array([shapes.get(i) for i in range(len(scene[0]))])))


def cost(command: str, points: int, repeats: int) -> bool:
    met = True
    for kinds, target in COST_TARGETS.items():
        scene = yard(np.random.default_rng(0), kinds, points)
        plain, ours = (run_hosc(command, scene, given, repeats) for given in ((), kinds))
        ratio = ours.seconds / plain.seconds
        print(f"cost, {','.join(kinds)}: {ours}; plain {plain}; {ratio:.2f} times (target {target})", flush=True)
        met &= ratio <= target
    return met


def growth(command: str, points: int, repeats: int) -> bool:
    met = True
    for kinds in COST_TARGETS:
        runs = []
        for size in (points, 3 * points, 10 * points):
            runs.append(run_hosc(command, yard(np.random.default_rng(0), kinds, size), kinds, repeats))
            print(f"growth, {','.join(kinds)}: {size} points, {size // POINTS_PER_SHAPE} shapes: {runs[-1]}", flush=True)
        met &= runs[-1].seconds <= GROWTH_TARGET * 10 * runs[0].seconds
    return met


def race(command: str, points: int, repeats: int) -> bool:
    for kinds in COST_TARGETS:
        scene = yard(np.random.default_rng(0), kinds, points)
        theirs = min((run_cgal(scene, kinds, deviations * NOISE) for deviations in (3, 6, 12)), key=lambda run: run.wrong)
        print(f"race, {','.join(kinds)}: hosc {run_hosc(command, scene, kinds, repeats)}; CGAL {theirs}", flush=True)
    return True


def main() -> int:
    parts = {"cost": cost, "growth": growth, "race": race}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", help="path of the hosc executable")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    parser.add_argument("--points", type=int, default=100_000, help="growth goes to ten times as many")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_intermixed_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"nothing is named {', '.join(sorted(unknown))}")
    met = [parts[name](args.command, args.points, args.repeats) for name in args.parts or parts]
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
