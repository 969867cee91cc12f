#!/usr/bin/env python3
"""Scores the `hosc` command on labelled sets that scikit-learn ships, beside two of its own methods.

    python3 benches/held_out.py target/release/hosc

Every tool gets the same points: columns of different units are standardised first. Each figure is a mean over seeds.
"""

import sys
from statistics import mean

from scorecard import misclassified
from sklearn import datasets
from sklearn.cluster import KMeans, SpectralClustering
from sklearn.preprocessing import scale
from speed import time_hosc

SEEDS = range(3)


def errors_of(command: str, name: str, has_units: bool, seed: int) -> list[float]:
    x, truth = getattr(datasets, f"load_{name}")(return_X_y=True)
    x, count = scale(x) if has_units else x, int(truth.max() + 1)
    told: list[list[str]] = [["--clusters", str(count)], []]
    found = [time_hosc(command, x, ["--quiet", "--seed", str(seed), *flags])[1] for flags in told]
    spectral = SpectralClustering(count, affinity="nearest_neighbors", random_state=seed)
    found += [peer.fit_predict(x).tolist() for peer in (KMeans(count, n_init=10, random_state=seed), spectral)]
    return [misclassified(truth.tolist(), labels) for labels in found]


def main(command: str) -> None:
    print("set: hosc told K, hosc told nothing, k-means, spectral on 10 neighbours")
    for name, has_units in [("digits", False), ("wine", True), ("breast_cancer", True)]:
        runs = [errors_of(command, name, has_units, seed) for seed in SEEDS]
        print(f"{name}: " + ", ".join(f"{mean(errors):.1f}" for errors in zip(*runs, strict=True)))


if __name__ == "__main__":
    main(sys.argv[1])
