#!/usr/bin/env python3
"""Counts how often the `hosc` command warns of a wrong result, and how often of a right one.

    pip install numpy scipy
    python3 benches/warning_rates.py target/release/hosc --data FOLDER      # the suites and the scenes
    python3 benches/warning_rates.py target/release/hosc sparse bends       # some kinds of scenes

Exit status is 1 unless it warns of two thirds of the results over 20% wrong, and of at most a tenth
of those under 2% wrong.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scenes
from scorecard import HERE, load_cases, run_command, score

WRONG, RIGHT = 20, 2
LEAST_CAUGHT, MOST_FALSE = 2 / 3, 1 / 10


class Result(NamedTuple):
    error: float
    warned: bool


def of_suite(command: str, suite: dict, data: Path, seed: int) -> Iterator[Result]:
    cases = load_cases(suite, data)
    if cases:
        score(suite, cases, lambda case: run_command(command, case, [*suite.get("flags", "").split(), "--seed", str(seed)]))
    return (Result(case.error, case.warned) for case in cases)


def of_scenes(command: str, kind: dict[str, scenes.Scene], seed: int) -> Iterator[Result]:
    for scene in kind.values():
        x, truth = scene.make(np.random.default_rng(seed))
        yield from (Result(*scenes.run(command, scene, mode, x, truth)) for mode in scene.modes)


def tally(name: str, results: list[Result]) -> bool:
    """Prints both counts, and says whether they meet their bars."""
    wrong = [result.warned for result in results if result.error > WRONG]
    right = [result.warned for result in results if result.error < RIGHT]
    print(f"{name:20}warned of {sum(wrong)}/{len(wrong)} wrong and {sum(right)}/{len(right)} right", flush=True)
    return sum(wrong) >= LEAST_CAUGHT * len(wrong) and sum(right) <= MOST_FALSE * len(right)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", help="path of the hosc executable")
    parser.add_argument("names", nargs="*", help="suites, or kinds of scenes (default: all)")
    parser.add_argument("--data", type=Path, help="folder of point sets; without it, only the scenes run")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_intermixed_args()
    table = json.loads((HERE / "suites.json").read_text()) if args.data else {}
    if unknown := set(args.names).difference(table, scenes.KINDS):
        parser.error(f"nothing is named {', '.join(sorted(unknown))}")

    results: list[Result] = []
    for name in args.names or [*table, *scenes.KINDS]:
        if name in table:
            found = list(of_suite(args.command, table[name], args.data, args.seed))
        else:
            found = list(of_scenes(args.command, scenes.KINDS[name], args.seed))
        tally(name, found)
        results += found
    return not tally("all", results)


if __name__ == "__main__":
    sys.exit(main())
