#!/usr/bin/env python3
"""Fits scans under two seeds, and checks what `clusters()` says against what changed.

    cargo build --release --features cli --bin hosc --example surface_table
    python3 benches/steadiness.py target/release town.npz room.npy --pitch town

A scan is an `.npy` of points, or an `.npz` with `points`. Each seed's clusters are matched with the other's.

changed   A cluster shares under 80% of their union with its match. Those under 30 points are left out.
ranked    The chance that a changed cluster has a higher doubt than a steady one. 0.5 is chance. "Like size" pairs
          only clusters whose sizes are within a factor of two, since small ones change more often anyway.
pitch     The share of flat faces over 20 m² whose match has the same pitch to within 0.5°.

Exit status is 1 when doubt ranks under 0.7 on a scan, or pitch is under 95% on a scan named by `--pitch`.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array

STEADY_OVERLAP = 0.8
FEWEST_POINTS = 30
LEAST_RANKED = 0.7
DOUBT_BANDS = [0, 0.1, 0.5, 0.9, 1.01]
LARGE_FACE, PITCH_DEGREES, LEAST_KEPT = 20, 0.5, 0.95


@dataclass
class Fit:
    labels: np.ndarray
    table: list[dict[str, str]]

    def column(self, name: str) -> np.ndarray:
        return np.array([float(row[name] or "nan") for row in self.table])


@dataclass
class Matched:
    """For each cluster of both fits."""

    size: np.ndarray
    doubt: np.ndarray
    changed: np.ndarray
    is_large_face: np.ndarray
    pitch_change: np.ndarray


def fit(build: Path, scan: Path, seed: int, folder: Path) -> Fit:
    points, model, labels = (folder / f"{scan.stem}{end}" for end in (".npy", f"-{seed}.hosc", f"-{seed}.txt"))
    if not model.exists():
        np.save(points, np.load(scan)["points"] if scan.suffix == ".npz" else np.load(scan))
        flags = ["--quiet", "--seed", str(seed), "--save-model", str(model), "--output", str(labels)]
        subprocess.run([build / "hosc", "cluster", points, *flags], check=True)
    table = subprocess.run([build / "examples/surface_table", model], check=True, capture_output=True, text=True)
    return Fit(np.loadtxt(labels, int, skiprows=1), list(csv.DictReader(table.stdout.splitlines())))


def match(ours: Fit, theirs: Fit) -> list[np.ndarray]:
    shared = coo_array((np.ones(len(ours.labels)), (ours.labels, theirs.labels))).toarray()
    best, both, size = shared.argmax(1), shared.max(1), ours.column("size")
    changed = both < STEADY_OVERLAP * (size + theirs.column("size")[best] - both)
    is_large_face = np.array([row["kind"] == "flat" for row in ours.table]) & (ours.column("area") > LARGE_FACE)
    return [size, ours.column("doubt"), changed, is_large_face, abs(ours.column("pitch") - theirs.column("pitch")[best])]


def ranked(found: Matched, widest_ratio: float) -> float:
    changed, steady = (np.flatnonzero((found.size >= FEWEST_POINTS) & (found.changed == side)) for side in (1, 0))
    is_pair = abs(np.log(found.size[changed, None] / found.size[steady])) <= np.log(widest_ratio)
    return float(0.5 + 0.5 * np.sign(found.doubt[changed, None] - found.doubt[steady])[is_pair].mean())


def report(name: str, found: Matched, checks_pitch: bool) -> bool:
    print(f"{name}: ranked {ranked(found, np.inf):.2f}, at like size {ranked(found, 2):.2f}")
    for low, high in pairwise(DOUBT_BANDS):
        band = found.changed[(found.size >= FEWEST_POINTS) & (found.doubt >= low) & (found.doubt < high)]
        print(f"  doubt {low:.1f} to {high:.1f}: {band.sum():5} of {len(band):5} changed")
    kept = found.pitch_change[found.is_large_face] <= PITCH_DEGREES
    steady = kept[~found.changed[found.is_large_face]]
    print(f"  pitch: {kept.sum()} of {len(kept)} kept, and {steady.sum()} of the {len(steady)} that did not change")
    return ranked(found, np.inf) >= LEAST_RANKED and (not checks_pitch or bool(kept.mean() >= LEAST_KEPT))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("build", type=Path, help="the folder with hosc and examples/surface_table")
    parser.add_argument("scans", type=Path, nargs="+")
    parser.add_argument("--pitch", nargs="*", default=[], help="the scans, by stem, that must keep their pitches")
    parser.add_argument("--seeds", type=int, nargs=2, default=[0, 1])
    parser.add_argument("--models", type=Path, help="keep the fits in this folder, and reuse those that it has")
    args = parser.parse_args()
    passed = True
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.models or Path(scratch)
        folder.mkdir(exist_ok=True)
        for scan in args.scans:
            first, second = (fit(args.build, scan, seed, folder) for seed in args.seeds)
            found = Matched(*map(np.concatenate, zip(match(first, second), match(second, first), strict=True)))
            passed &= report(scan.stem, found, scan.stem in args.pitch)
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
