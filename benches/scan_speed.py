#!/usr/bin/env python3
"""Times the `hosc` command, told nothing, beside CGAL's region growing on the same points in one run.

    pip install numpy scipy cgal
    python3 benches/scan_speed.py target/release/hosc            # generated roofs
    python3 benches/scan_speed.py target/release/hosc --whole FOLDER    # the real scans of whole_scans.py

hosc is timed as a whole process on every core. CGAL is timed only for its normals and its growing,
which is serial, and is given a tolerance that suits the noise; the points that it leaves out count
as wrong. Exit status is 1 when hosc misses a ratio, or has over 2% of the generated roofs wrong.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from CGAL.CGAL_Kernel import Point_3
from CGAL.CGAL_Point_set_3 import Point_set_3
from CGAL.CGAL_Point_set_processing_3 import pca_estimate_normals
from CGAL.CGAL_Shape_detection import region_growing
from scenes import Labelled, Rng, error, town
from whole_scans import load

# The number of houses, and how many times as fast as CGAL hosc should be.
TARGETS = {1: 0.3, 64: 1.5, 600: 3.0}
# CGAL's tolerance on each suite of real scans, and the ratio wanted there.
WHOLE = {"frames": (0.003, 4.0), "sweeps": (0.1, 2.0), "streets": (0.1, 2.0), "airborne": (0.2, 1.5), "rooms": (0.02, 3.0)}
# How many times as long hosc may take with `--outliers auto`.
OUTLIERS = 1.5


def time_cgal(x: np.ndarray, tolerance: float = 0.2) -> tuple[float, np.ndarray]:
    points = Point_set_3()
    for point in x.tolist():
        points.insert(Point_3(*point))
    regions, start = points.add_int_map("region", -1), time.monotonic()
    pca_estimate_normals(points, 12)
    region_growing(points, regions, 20, tolerance, -1, 0.9, 12)  # least points, tolerance, no radius, cosine, neighbours
    return time.monotonic() - start, np.array([regions.get(i) for i in range(len(x))])


def time_hosc(command: str, x: np.ndarray, *flags: str) -> tuple[float, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        np.save(points := f"{folder}/points.npy", x)
        start = time.monotonic()
        done = subprocess.run([command, "cluster", points, "--quiet", *flags], capture_output=True, text=True, check=True)
        return time.monotonic() - start, np.array(done.stdout.split()[1:], int)


def main(command: str, make: Callable[[Rng, int], Labelled] = town) -> int:
    results, met = [], True
    for houses, target in TARGETS.items():
        rng = np.random.default_rng(houses)
        x, truth = make(rng, houses)
        order = rng.permutation(len(x))
        races = [(time_hosc(command, x[order]), time_cgal(x[order])) for _ in range(3)]
        ratio = float(np.median([theirs[0] / ours[0] for ours, theirs in races]))
        (seconds, labels), (peer_seconds, peer_labels) = races[-1]
        wrong = error(truth[order], labels)
        print(f"{len(x)} points, {truth.max() + 1} faces: {seconds:.3f} s, {wrong:.1f}% wrong; "
              f"CGAL {peer_seconds:.3f} s, {error(truth[order], peer_labels):.1f}% wrong", flush=True)
        results.append(f"{ratio:.2f}x (target {target}), {wrong:.1f}% wrong")
        met &= ratio >= target and wrong <= 2
    print("; ".join(results))
    return not met


def whole(command: str, data: Path) -> int:
    results, met = [], True
    for suite, (tolerance, target) in WHOLE.items():
        scans = [load(path)[0] for path in sorted((data / suite).glob("*.npz"))[:2]]
        races = [(time_hosc(command, x)[0], time_hosc(command, x, "--outliers", "auto")[0], time_cgal(x, tolerance)[0]) for x in scans]
        plain, flagging, peer = np.sum(races, 0)
        print(f"{suite}: {sum(map(len, scans))} points in {plain:.2f} s, {flagging:.2f} s with outliers; CGAL {peer:.2f} s", flush=True)
        results.append(f"{suite} {peer / plain:.1f}x ({target}), outliers {flagging / plain:.1f}")
        met &= peer / plain >= target and flagging / plain <= OUTLIERS
    print("; ".join(results))
    return not met


if __name__ == "__main__":
    sys.exit(whole(sys.argv[1], Path(sys.argv[3])) if sys.argv[2:3] == ["--whole"] else main(sys.argv[1]))
