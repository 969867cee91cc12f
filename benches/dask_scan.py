#!/usr/bin/env python3
"""Labels a generated town with `hosc.dask` on local workers, and gives the time, memory and error. For Linux.

pip install './python[dask]'
python benches/dask_scan.py --points 30000000 --workers 2 --memory 3GB
"""

import argparse
import math
import resource
import time

import dask.array as da
import hosc.dask
import numpy as np
from dask.base import compute
from dask.delayed import delayed
from distributed import Client, LocalCluster
from numpy.typing import NDArray
from scipy import sparse

BLOCK_ROWS = 1_000_000
# Metres, and points a square metre.
PLOT, HOUSE, DENSITY, NOISE = 25.0, (12.0, 9.0), 10, 0.02


def town(block: int, rows: int, plots: int) -> NDArray[np.float64]:
    """Points from all over a square of plots, as x, y, z and the true label.

    The ground, which is label 0, crosses every tile. Each plot has a gabled roof of two faces.
    """
    rng = np.random.default_rng([1, block])
    place = rng.uniform(0, plots * PLOT, (rows, 2))
    column, row = (place // PLOT).astype(int).T
    house = column * plots + row
    turn, ridge, pitch = np.random.default_rng(0).uniform([0, 7, 0.4], [np.pi, 10, 0.9], (plots**2, 3))[house].T
    offset = (place % PLOT - PLOT / 2) @ [1, 1j] * np.exp(1j * turn)
    on_roof = (abs(offset.real) < HOUSE[0] / 2) & (abs(offset.imag) < HOUSE[1] / 2)
    height = np.where(on_roof, ridge - pitch * abs(offset.imag), 0) + rng.normal(0, NOISE, rows)
    return np.column_stack([place, height, np.where(on_roof, 1 + 2 * house + (offset.imag > 0), 0)])


def pair_counts(truth: NDArray[np.float64], found: NDArray[np.int64]) -> NDArray[np.int64]:
    """Rows of a true label, a found one and their count."""
    keys, counts = np.unique(truth.astype(np.int64) << 32 | found, return_counts=True)
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF, counts])


def score(truth: da.Array, found: da.Array) -> str:
    """A point is right if its true and its found cluster are each other's largest part."""
    blocks = zip(truth.to_delayed(), found.to_delayed(), strict=True)
    true, label, count = np.vstack(compute(*(delayed(pair_counts)(*pair) for pair in blocks))).T
    table = sparse.coo_array((count, (true, label))).tocsr()
    best = np.asarray(table.argmax(axis=1))
    held = np.asarray(table.max(axis=1).toarray())
    right = held[np.asarray(table.argmax(axis=0))[best] == np.arange(len(best))].sum()
    return (
        f"{label.max() + 1} clusters for {true.max() + 1}; {1 - right / len(found):.3%} of points mislabelled; "
        f"{held[0] / count[true == 0].sum():.3%} of the ground in one cluster"
    )


def usage() -> tuple[float, float]:
    """This process's CPU seconds and peak memory in GB."""
    used = resource.getrusage(resource.RUSAGE_SELF)
    return used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--points", type=int, default=30_000_000)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--memory", default="3GB", help="the limit of each worker")
    parser.add_argument("--tile-size", type=int, default=500_000)
    args = parser.parse_args()

    plots = max(1, round(math.sqrt(args.points / DENSITY) / PLOT))
    sizes = [min(BLOCK_ROWS, args.points - start) for start in range(0, args.points, BLOCK_ROWS)]
    blocks = [da.from_delayed(delayed(town)(at, rows, plots), (rows, 4), float) for at, rows in enumerate(sizes)]
    scan = da.concatenate(blocks)
    web = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    workers = LocalCluster(
        n_workers=args.workers, threads_per_worker=1, memory_limit=args.memory, host="127.0.0.1", scheduler_kwargs=web
    )
    with workers, Client(workers) as client:
        before, started = client.run(usage), time.monotonic()
        labels = hosc.dask.cluster(scan[:, :3], dim=2, tile_size=args.tile_size, verbose=True)
        labels.max().compute()
        wall, after = time.monotonic() - started, client.run(usage)
        if before.keys() != after.keys():
            raise SystemExit("a worker was restarted, so its figures are lost: raise --memory or lower --tile-size")
        cpu = sum(after[worker][0] - before[worker][0] for worker in after)
        print(f"{args.points} points: {wall:.0f} s; workers' CPU {cpu:.0f} s, {1e6 * cpu / args.points:.1f} µs a point")
        print("peak memory of each worker:", ", ".join(f"{peak:.2f} GB" for _, peak in after.values()))
        print("client and scheduler: CPU {:.0f} s, peak memory {:.2f} GB".format(*usage()))
        print(score(scan[:, 3], labels))


if __name__ == "__main__":
    main()
