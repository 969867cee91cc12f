#!/usr/bin/env python3
"""Times the `hosc` command, told nothing, at tenfold sizes and on one thread against all.

    pip install numpy scipy scikit-learn
    python3 benches/scaling.py target/release/hosc            # up to ten million points
    python3 benches/scaling.py target/release/hosc town --most 1000000

Each time is the least of three runs. Memory is the peak less 50 MiB and three copies of the input.
"""

import argparse

import numpy as np
from scenes import Labelled, error, town
from speed import WORKLOADS, time_hosc

NAMES = ["rings", "shells", "bridged", "tight", "town"]
POINTS_PER_HOUSE = 1470


def draw(name: str, points: int) -> Labelled:
    rng = np.random.default_rng(7)
    if name == "town":
        x, truth = town(rng, points // POINTS_PER_HOUSE)
    else:
        parts = WORKLOADS[name].make(rng, points)
        x, truth = np.vstack(parts), np.repeat(range(len(parts)), list(map(len, parts)))
    order = rng.permutation(len(x))
    return x[order], truth[order]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", help="path of the hosc executable")
    parser.add_argument("workloads", nargs="*", help=f"any of {', '.join(NAMES)} (default: all)")
    parser.add_argument("--most", type=int, default=10_000_000, help="the largest number of points")
    args = parser.parse_intermixed_args()
    for name in args.workloads or NAMES:
        for points in (args.most // 100, args.most // 10, args.most):
            x, truth = draw(name, points)
            seconds, labels, peak_mib = min(time_hosc(args.command, x, ["--quiet"]) for _ in range(3))
            each = ((peak_mib - 50) * 2**20 - 3 * x.nbytes) / len(x)
            line = (f"{name} {len(x)}: {seconds:.2f} s, {error(truth, np.array(labels)):.1f}% wrong, "
                    f"{peak_mib:.0f} MiB or {max(each, 0):.0f} bytes a point")
            if points == args.most // 10:
                alone = min(time_hosc(args.command, x, ["--quiet", "--threads", "1"])[0] for _ in range(3))
                line += f", {alone / seconds:.2f} times as fast as one thread"
            print(line, flush=True)


if __name__ == "__main__":
    main()
