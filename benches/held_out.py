#!/usr/bin/env python3
"""Scores the `hosc` command on labelled sets that scikit-learn ships, beside two of its own methods.

    python3 benches/held_out.py target/release/hosc

Every tool gets the same points: columns of different units are standardised first.
"""

import sys

from scorecard import misclassified
from sklearn import datasets
from sklearn.cluster import KMeans, SpectralClustering
from sklearn.preprocessing import scale
from speed import time_hosc


def main(command: str) -> None:
    print("set: hosc told K, hosc told nothing, k-means, spectral on 10 neighbours")
    for name, has_units in [("digits", False), ("wine", True), ("breast_cancer", True)]:
        x, truth = getattr(datasets, f"load_{name}")(return_X_y=True)
        x, count = scale(x) if has_units else x, int(truth.max() + 1)
        found = [time_hosc(command, x, ["--quiet", *flags])[1] for flags in (["--clusters", str(count)], [])]
        spectral = SpectralClustering(count, affinity="nearest_neighbors", random_state=0)
        found += [peer.fit_predict(x).tolist() for peer in (KMeans(count, n_init=10, random_state=0), spectral)]
        print(f"{name}: " + ", ".join(f"{misclassified(truth.tolist(), labels):.1f}" for labels in found))


if __name__ == "__main__":
    main(sys.argv[1])
