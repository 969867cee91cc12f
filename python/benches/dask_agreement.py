#!/usr/bin/env python3
"""How far the labels of `hosc.dask` are from a single fit's, beside how far those of two seeds are.

pip install './python[dask]'
python python/benches/dask_agreement.py scan.npz --tiles 8
"""

import argparse
import itertools
import math

import dask.array as da
import hosc.dask
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

LARGEST = 30


def groups(labels: NDArray[np.int64]) -> NDArray[np.int64]:
    """The largest clusters by rank, and one more group for all other points."""
    rank = np.argsort(np.argsort(-np.bincount(labels[labels >= 0], minlength=1), kind="stable"))
    return np.where(labels < 0, LARGEST, rank[labels].clip(max=LARGEST))


def percent_differing(first: NDArray[np.int64], second: NDArray[np.int64]) -> float:
    """Under the best pairing of their groups."""
    counts = np.zeros((LARGEST + 1, LARGEST + 1))
    np.add.at(counts, (groups(first), groups(second)), 1)
    return float(100 - 100 * counts[linear_sum_assignment(counts, maximize=True)].sum() / len(first))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scan", help="an .npz file with the array `points`")
    parser.add_argument("--tiles", type=int, default=8)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    points = np.load(args.scan)["points"].astype(float)
    blocks, tile_size = da.from_array(points), math.ceil(len(points) / args.tiles)

    singles = []
    for seed in range(args.seeds):
        single = hosc.HOSC(random_state=seed).fit(points)
        tiled = hosc.dask.cluster(blocks, tile_size=tile_size, random_state=seed, verbose=True).compute()
        singles.append(single.labels_)
        print(f"seed {seed}: the single fit has resolution {single.resolution_}")
        print(f"seed {seed}: tiles differ from it on {percent_differing(single.labels_, tiled):.1f}%", flush=True)
    for first, second in itertools.combinations(range(args.seeds), 2):
        print(f"single fits of seeds {first} and {second}: {percent_differing(singles[first], singles[second]):.1f}%")


if __name__ == "__main__":
    main()
