#!/usr/bin/env python3
"""Scores the `hosc` command on whole scans at the sensor's own density, told nothing.

    pip install numpy scipy
    python3 benches/whole_scans.py target/release/hosc --data FOLDER               # every suite
    python3 benches/whole_scans.py target/release/hosc --data FOLDER sweeps -v     # one suite, scan by scan
    python3 benches/whole_scans.py target/release/hosc --data FOLDER frames -- --resolution 0.005

Most labels are classes or objects, coarser than surfaces, so all three figures forgive a split and
not confetti. Each is a percentage:

wrong     Each of the 30 largest clusters takes its commonest label, and all other points together
          take theirs: what is still wrong after 31 clicks. The mean of two runs. The second has another
          seed and row order, and the scan turned to a random attitude.
unsteady  The points that are not in the same one of those 31 groups in both runs.
plants    With `--dim 2 --outliers auto`: the mean of the plants' points that are kept and of the ground's and
          buildings' that are flagged. 50 is chance.

Exit status is 1 when a suite misses a target, or the "ceiling" that stands in for one which some seeds miss. Both are in
whole_scans.json, and docs/accuracy.md names the scans.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.transform import Rotation

HERE = Path(__file__).resolve().parent
CLICKS = 30
GROUND, BUILT, PLANT = range(3)


def load(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Points, and labels of which -1 is not scored."""
    with np.load(path) as scan:
        return scan["points"].astype(float), scan["labels"].astype(int)


def cluster(command: str, x: np.ndarray, flags: Sequence[str], rng: np.random.Generator) -> np.ndarray:
    order, seed = rng.permutation(len(x)), str(rng.integers(10**6))
    with tempfile.TemporaryDirectory() as folder:
        np.save(points := f"{folder}/points.npy", x[order])
        done = subprocess.run([command, "cluster", points, "--quiet", "--seed", seed, *flags],
                              capture_output=True, text=True, timeout=300, check=True)
    return np.array(done.stdout.split()[1:], int)[np.argsort(order)]


def groups(found: np.ndarray) -> np.ndarray:
    """The largest clusters by rank, and one more group for all other points."""
    sizes = np.bincount(found[found >= 0], minlength=1)
    rank = np.argsort(np.argsort(-sizes, kind="stable"))
    return np.where(found < 0, CLICKS, rank[found].clip(max=CLICKS))


def table(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    counts = np.zeros((rows.max() + 1, columns.max() + 1))
    np.add.at(counts, (rows, columns), 1)
    return counts


def wrong(truth: np.ndarray, found: np.ndarray) -> float:
    known = truth >= 0
    return float(100 - 100 * table(groups(found[known]), truth[known]).max(1).sum() / known.sum())


def unsteady(first: np.ndarray, second: np.ndarray) -> float:
    counts = table(groups(first), groups(second))
    return float(100 - 100 * counts[linear_sum_assignment(counts, maximize=True)].sum() / len(first))


def plants(truth: np.ndarray, found: np.ndarray) -> float:
    return float(50 * (np.mean(found[truth == PLANT] >= 0) + np.mean(found[np.isin(truth, (GROUND, BUILT))] < 0)))


def measure(command: str, path: Path, suite: dict, extra: list[str], rng: np.random.Generator) -> dict[str, float]:
    x, truth = load(path)
    first = cluster(command, x, extra, rng)
    second = cluster(command, Rotation.from_quat(rng.normal(size=4)).apply(x), extra, rng)
    figures = {"wrong": (wrong(truth, first) + wrong(truth, second)) / 2, "unsteady": unsteady(first, second)}
    if "plants" in suite["target"] and PLANT in truth:
        figures["plants"] = plants(truth, cluster(command, x, ["--dim", "2", "--outliers", "auto", *extra], rng))
    return figures


def main() -> int:
    words = sys.argv[1:]
    cut = words.index("--") if "--" in words else len(words)
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", help="path of the hosc executable")
    parser.add_argument("suites", nargs="*", help="suites to run (default: all)")
    parser.add_argument("--data", type=Path, required=True, help="a subfolder of .npz files for each suite, with `points` and `labels`")
    parser.add_argument("--table", type=Path, default=HERE / "whole_scans.json")
    parser.add_argument("--seed", type=int, default=int(time.time()) % 10**6, help="default: a new one")
    parser.add_argument("-v", "--verbose", action="store_true", help="print each scan's figures")
    args = parser.parse_intermixed_args(words[:cut])
    suites, missed = json.loads(args.table.read_text()), []
    if unknown := set(args.suites) - set(suites):
        parser.error(f"no suite named {', '.join(sorted(unknown))}; there are: {', '.join(suites)}")
    for name in args.suites or suites:
        suite, rng, scans = suites[name], np.random.default_rng(args.seed), []
        for path in sorted((args.data / name).glob("*.npz")):
            scans.append(measure(args.command, path, suite, words[cut + 1:], rng))
            if args.verbose:
                print(f"  {path.stem:14}", *(f"{key} {value:.1f}" for key, value in scans[-1].items()), flush=True)
        if not scans:
            parser.error(f"suite {name} has no scans under {args.data}")
        means = {key: np.mean([scan[key] for scan in scans if key in scan]) for key in suite["target"]}
        print(f"{name:10}", *(f"{key} {mean:4.1f} (target {suite['target'][key]}, peer {suite['peer'][key]})"
                              for key, mean in means.items()), sep="  ", flush=True)
        limits = suite["target"] | suite.get("ceiling", {})
        missed += [f"{name} {key} {mean:.0f}" for key, mean in means.items() if mean > limits[key]]
    print(("missed: " + "; ".join(missed) if missed else "every suite is within its limit") + f" (seed {args.seed})")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
