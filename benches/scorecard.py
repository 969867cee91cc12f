#!/usr/bin/env python3
"""Scores the `hosc` command on labelled point sets. Needs only Python's standard library.

    python3 benches/scorecard.py target/release/hosc --data FOLDER             # every suite
    python3 benches/scorecard.py target/release/hosc --data FOLDER close -v    # one, file by file

FOLDER has a subfolder of CSV files for each source (see docs/accuracy.md). The command gets the rows
shuffled and without their labels; words after `--` are passed on to it. Exits with 1 when a suite's
mean error is above its "target" in suites.json, or above its "ceiling" if it has one: that stands in
for a target that is not met yet.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

HERE = Path(__file__).resolve().parent
OUTLIER = -1
TIMEOUT_S = 120


@dataclass
class Case:
    """One file as a suite presents it; None stands for 'the command is not told'."""

    name: str
    rows: list[str]
    truth: list[int]
    clusters: int | None
    dim: int | None
    outliers: float | str | None
    error: float = 100.0
    warned: bool = False


def load_cases(suite: dict, data: Path) -> list[Case]:
    cases = []
    for path in sorted(p for folder in suite["folders"] for p in (data / folder).glob("*.csv")):
        lines = [line.rsplit(",", 1) for line in path.read_text().splitlines()[1:]]
        points = [(row, int(label)) for row, label in lines]
        if suite["outliers"] == "removed":
            points = [point for point in points if point[1] != OUTLIER]
        random.Random(0).shuffle(points)
        rows, truth = map(list, zip(*points))
        clusters = len(set(truth) - {OUTLIER})
        share = truth.count(OUTLIER) / len(truth)
        if suite["outliers"] == "removed" and clusters < 2 and "clusters" in suite["given"]:
            continue
        if suite["outliers"] == "fraction" and share == 0:
            continue
        # A file's name ends in the dimension of its surfaces: spheres.d2.csv.
        dim = int(path.suffixes[-2][2:]) if "dim" in suite["given"] else None
        outliers = {"removed": None, "fraction": share, "auto": "auto"}[suite["outliers"]]
        given_clusters = clusters if "clusters" in suite["given"] else None
        cases.append(Case(path.stem, rows, truth, given_clusters, dim, outliers))
    return cases


def best_matching(gain: list[list[int]]) -> int:
    """Largest total of a one-to-one choice of rows and columns (Hungarian method)."""
    if len(gain) > len(gain[0]):
        gain = [list(column) for column in zip(*gain)]
    n, m = len(gain), len(gain[0])
    u, v, owner = [0.0] * (n + 1), [0.0] * (m + 1), [0] * (m + 1)
    for row in range(1, n + 1):
        owner[0], at = row, 0
        slack, came_from, seen = [float("inf")] * (m + 1), [0] * (m + 1), [False] * (m + 1)
        while owner[at]:
            seen[at] = True
            i = owner[at]
            unseen = [j for j in range(1, m + 1) if not seen[j]]
            for j in unseen:
                cost = -gain[i - 1][j - 1] - u[i] - v[j]
                if cost < slack[j]:
                    slack[j], came_from[j] = cost, at
            at = min(unseen, key=slack.__getitem__)
            step = slack[at]
            for j in range(m + 1):
                if seen[j]:
                    u[owner[j]] += step
                    v[j] -= step
                else:
                    slack[j] -= step
        while at:
            owner[at], at = owner[came_from[at]], came_from[at]
    return sum(gain[owner[j] - 1][j - 1] for j in range(1, m + 1) if owner[j])


def misclassified(truth: list[int], found: list[int]) -> float:
    """Percent of points wrong under the best pairing of clusters; outliers pair only with outliers."""
    pairs = Counter(zip(truth, found))
    true_ids, found_ids = set(truth) - {OUTLIER}, set(found) - {OUTLIER}
    right = pairs[OUTLIER, OUTLIER]
    if true_ids and found_ids:
        right += best_matching([[pairs[t, f] for f in found_ids] for t in true_ids])
    return 100 * (1 - right / len(truth))


def missed_outliers(truth: list[int], found: list[int]) -> float:
    """Percent of true outliers missed; flagging more points than there are outliers counts as misses."""
    caught = sum(t == f == OUTLIER for t, f in zip(truth, found))
    return 100 * (1 - caught / max(truth.count(OUTLIER), found.count(OUTLIER)))


METRICS = {"misclassified": misclassified, "missed_outliers": missed_outliers}


def run_command(command: str, case: Case, extra: list[str]) -> list[int]:
    flags = {"--clusters": case.clusters, "--dim": case.dim, "--outliers": case.outliers}
    options = [str(word) for flag, value in flags.items() if value is not None for word in (flag, value)]
    header = ",".join(f"x{i + 1}" for i in range(case.rows[0].count(",") + 1))
    with tempfile.TemporaryDirectory() as folder:
        points = Path(folder) / "points.csv"
        points.write_text("\n".join([header, *case.rows, ""]))
        done = subprocess.run(
            [command, "cluster", str(points), *options, *extra],
            capture_output=True, text=True, timeout=TIMEOUT_S, check=False,
        )
    if done.returncode:
        raise ValueError(f"exit {done.returncode}: {done.stderr.strip()[-160:]}")
    case.warned = "warning" in done.stderr
    labels = [int(line.split(",")[0]) for line in done.stdout.splitlines()[1:]]
    if len(labels) != len(case.rows):
        raise ValueError(f"{len(labels)} labels for {len(case.rows)} points")
    return labels


def score(suite: dict, cases: list[Case], cluster: Callable[[Case], list[int]], verbose: bool = False) -> float:
    """Mean error over a suite's files; a file on which the command fails counts as 100."""
    errors = []
    for case in cases:
        try:
            errors.append(METRICS[suite["metric"]](case.truth, cluster(case)))
        except (ValueError, subprocess.TimeoutExpired) as failure:
            print(f"  {case.name}: FAILED: {failure}")
            errors.append(100.0)
        case.error = errors[-1]
        if verbose:
            print(f"  {case.name:32}{errors[-1]:6.1f}", flush=True)
    return sum(errors) / len(errors)


def main() -> int:
    words = sys.argv[1:]
    cut = words.index("--") if "--" in words else len(words)
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", help="path of the hosc executable")
    parser.add_argument("suites", nargs="*", help="suites to run (default: all)")
    parser.add_argument("--data", type=Path, required=True, help="folder of point sets")
    parser.add_argument("--table", type=Path, default=HERE / "suites.json", help="suites and their targets")
    parser.add_argument("-v", "--verbose", action="store_true", help="print each file's error")
    parser.add_argument("--seeds", type=int, default=3, help="take the mean over so many seeds")
    args = parser.parse_intermixed_args(words[:cut])
    table = json.loads(args.table.read_text())
    if unknown := set(args.suites) - set(table):
        parser.error(f"no suite named {', '.join(sorted(unknown))}; there are: {', '.join(table)}")

    results = []
    doubts: list[tuple[float, bool]] = []
    print(f"{'suite':20}{'files':>6}{'error %':>9}{'target':>8}{'peer':>7}{'seconds':>9}")
    for name in args.suites or table:
        suite, start = table[name], time.monotonic()
        cases = load_cases(suite, args.data)
        if not cases:
            parser.error(f"suite {name} has no files under {args.data}")
        flags, error = [*suite.get("flags", "").split(), *words[cut + 1:]], 0.0
        for seed in range(args.seeds):
            run = partial(run_command, args.command, extra=[*flags, "--seed", str(seed)])
            error += score(suite, cases, run, args.verbose) / args.seeds
            doubts += [(case.error, case.warned) for case in cases]
        results.append((name, error, suite.get("ceiling", suite["target"])))
        print(f"{name:20}{len(cases):6}{error:9.1f}{suite['target']:8.1f}{suite.get('peer', '-'):>7}"
              f"{time.monotonic() - start:9.1f}", flush=True)
    bad, good = [warned for error, warned in doubts if error > 20], [warned for error, warned in doubts if error < 2]
    print(f"warned of: {sum(bad)} of {len(bad)} results over 20% wrong, {sum(good)} of {len(good)} under 2%")
    missed = [f"{name} {error:.1f} > {limit}" for name, error, limit in results if error > limit]
    print("missed: " + "; ".join(missed) if missed else "every suite is within its limit")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
