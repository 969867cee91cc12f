#!/usr/bin/env python3
"""Times the `hosc` command beside scikit-learn's SpectralClustering, on the same points in one run.

    pip install numpy scikit-learn pyamg
    python3 benches/speed.py target/release/hosc                        # default method, 100,000 points
    python3 benches/speed.py target/release/hosc --pairwise
    python3 benches/speed.py target/release/hosc shells --points 1000000
    python3 benches/speed.py target/release/hosc tight --alone --blind --threads 1

hosc is timed as a whole process, reading included; scikit-learn only for its fit, with 20
neighbours, every core, and the fastest of its eigensolvers that gets the workload right.
Exit status is 1 when hosc mislabels over 1% of the points or misses its ratio or memory target.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scorecard import misclassified
from sklearn.cluster import SpectralClustering

Rng = np.random.Generator
Clusters = list[np.ndarray]


def sphere(rng: Rng, n: int, radius: float, axes: int = 3) -> np.ndarray:
    x = rng.normal(size=(n, axes))
    return radius * x / np.linalg.norm(x, axis=1, keepdims=True)


def jittered(rng: Rng, clusters: Clusters, sigma: float) -> Clusters:
    return [x + rng.normal(scale=sigma, size=x.shape) for x in clusters]


def rings(rng: Rng, n: int) -> Clusters:
    return jittered(rng, [sphere(rng, n // 3, radius, axes=2) for radius in (0.15, 0.3, 0.45)], 0.05 / n)


def shells(rng: Rng, n: int) -> Clusters:
    return jittered(rng, [sphere(rng, n // 2, radius) for radius in (0.3, 0.45)], 0.005 / np.sqrt(n))


def lifted(rng: Rng, n: int) -> Clusters:
    """The shells, turned into 64 coordinates."""
    basis = np.linalg.qr(rng.normal(size=(64, 3)))[0].T
    return jittered(rng, [x @ basis for x in shells(rng, n)], 0.001 / np.sqrt(n))


def bridged(rng: Rng, n: int) -> Clusters:
    """Two curved sheets joined by a narrow strip: one component, so a real eigenproblem."""
    u = rng.random((int(n * 1.2), 2)) * [2.2, 1]
    u = u[(abs(u[:, 0] - 1.1) > 0.1) | (abs(u[:, 1] - 0.5) < 0.05)][:n]
    x = np.c_[u, 0.1 * np.sin(3 * u[:, 0])]
    return [x[u[:, 0] <= 1.1], x[u[:, 0] > 1.1]]


def tight(rng: Rng, n: int) -> Clusters:
    """Two spheres closer together than their points are: no pairwise method separates them."""
    spacing = np.sqrt(4 * np.pi / (n // 2))
    return jittered(rng, [sphere(rng, n // 2, radius) for radius in (1, 1 - 0.7 * spacing)], 0.01 * spacing)


def stack(rng: Rng, n: int) -> Clusters:
    """Five wavy sheets, one above the other, and one and a half times as far apart as their points are."""
    spacing = np.sqrt(5 / n)
    plans = rng.random((5, n // 5, 2))
    sheets = [np.c_[u, 0.1 * np.sin(3 * u[:, 0]) + 1.5 * spacing * layer] for layer, u in enumerate(plans)]
    return jittered(rng, sheets, 0.02 * spacing)


def blobs(rng: Rng, n: int, axes: int) -> Clusters:
    """Four Gaussian clouds at the corners of a square, eight deviations apart."""
    return [rng.normal(size=(n // 4, axes)) + np.pad([x, y], (0, axes - 2)) for x in (0, 8) for y in (0, 8)]


@dataclass
class Workload:
    make: Callable[[Rng, int], Clusters]
    dim: int | None
    solver: str
    pairwise_ratio: float | None  # None: beyond a pairwise method


WORKLOADS = {
    "rings": Workload(rings, 1, "arpack", 10),
    "shells": Workload(shells, 2, "amg", 10),
    "lifted": Workload(lifted, 2, "amg", 10),
    "bridged": Workload(bridged, 2, "amg", 4),
    "tight": Workload(tight, 2, "amg", None),
    "stack": Workload(stack, 2, "amg", None),
    "blobs-2d": Workload(partial(blobs, axes=2), None, "amg", 4),
    "blobs-3d": Workload(partial(blobs, axes=3), None, "amg", 4),
}


def time_peer(x: np.ndarray, clusters: int, solver: str) -> tuple[float, list[int]]:
    warnings.simplefilter("ignore")
    model = SpectralClustering(
        clusters, affinity="nearest_neighbors", n_neighbors=20, eigen_solver=solver, n_jobs=-1, random_state=0)
    start = time.monotonic()
    labels = model.fit_predict(x)
    return time.monotonic() - start, labels.tolist()


# Run from a small parent: a child's peak memory starts at that of the process that forked it.
MEASURE = """import resource, subprocess, sys, time
start = time.monotonic()
subprocess.run(sys.argv[2:], stdout=open(sys.argv[1], "w"), check=True)
print(time.monotonic() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"""


def time_hosc(command: str, x: np.ndarray, flags: list[str]) -> tuple[float, list[int], float]:
    with tempfile.TemporaryDirectory() as folder:
        points, labels = f"{folder}/points.npy", f"{folder}/labels.csv"
        np.save(points, x)
        done = subprocess.run([sys.executable, "-c", MEASURE, labels, command, "cluster", points, *flags],
                              stdout=subprocess.PIPE, text=True, check=True)
        seconds, peak_mib = map(float, done.stdout.split())
        return seconds, np.loadtxt(labels, int, delimiter=",", skiprows=1, usecols=0).tolist(), peak_mib


def race(name: str, workload: Workload, args: argparse.Namespace) -> bool:
    rng, n = np.random.default_rng(7), args.points
    clusters = workload.make(rng, n)
    order = rng.permutation(sum(map(len, clusters)))
    x = np.vstack(clusters)[order]
    truth = np.repeat(range(len(clusters)), list(map(len, clusters)))[order].tolist()
    flags = ["--method", "local-scaling", "--neighbors", "20"] if args.pairwise else []
    of_dim = ["--dim", str(workload.dim)] if workload.dim else []
    if not args.blind:
        flags += ["--clusters", str(len(clusters))] + ([] if args.pairwise else of_dim)
    if args.threads:
        flags += ["--threads", args.threads]
    seconds, labels, peak_mib = time_hosc(args.command, x, flags)
    wrong, allowed_mib = misclassified(truth, labels), 50 + (3 * x.nbytes + 800 * n) / 2**20
    met = wrong <= 1 and peak_mib <= allowed_mib
    line = f"{name} {n}: {seconds:.2f} s, {wrong:.1f}% wrong, {peak_mib:.0f} MiB (target {allowed_mib:.0f})"
    if not args.alone:
        peer_seconds, peer_labels = time_peer(x, len(clusters), workload.solver)
        wanted = (workload.pairwise_ratio or 0) if args.pairwise else (10 if n >= 1_000_000 else 5 if n >= 100_000 else 0.5)
        met &= peer_seconds / seconds >= wanted
        line += (f"; {peer_seconds / seconds:.1f}x scikit-learn (target {wanted}x), "
                 f"which took {peer_seconds:.1f} s, {misclassified(truth, peer_labels):.1f}% wrong")
    print(line, flush=True)
    return met


def main(workloads: dict[str, Workload]) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", help="path of the hosc executable")
    parser.add_argument("workloads", nargs="*", help=f"any of {', '.join(workloads)} (default: all)")
    parser.add_argument("--points", type=int, default=100_000)
    parser.add_argument("--pairwise", action="store_true", help="time pairwise clustering, the peer's own job")
    parser.add_argument("--alone", action="store_true", help="do not run scikit-learn")
    parser.add_argument("--blind", action="store_true", help="tell hosc neither the clusters nor the dimension")
    parser.add_argument("--threads", help="threads for hosc (default: every core)")
    args = parser.parse_intermixed_args()
    if unknown := set(args.workloads) - set(workloads):
        parser.error(f"no workload named {', '.join(sorted(unknown))}")
    names = [name for name in args.workloads or workloads if workloads[name].pairwise_ratio or not args.pairwise]
    missed = [name for name in names if not race(name, workloads[name], args)]
    print("missed: " + ", ".join(missed) if missed else "every target met")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(WORKLOADS))
