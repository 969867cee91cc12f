#!/usr/bin/env python3
"""Measures what Python adds to a fit, and how soon Ctrl-C ends one.

python python/benches/overhead.py --points 100000
"""

import argparse
import signal
import threading
import time
from typing import Any
from unittest import mock

import numpy as np
from hosc import HOSC
from hosc._arrays import Floats
from hosc._native import Model


def timed_fit(points: Floats) -> tuple[float, float]:
    """The seconds of the whole fit, and of its call into Rust."""
    inside = []

    def fit(*arguments: Any) -> Model:
        started = time.perf_counter()
        model = Model.fit(*arguments)
        inside.append(time.perf_counter() - started)
        return model

    with mock.patch("hosc._estimator.Model", mock.Mock(fit=fit)):
        started = time.perf_counter()
        HOSC(dim=2).fit(points)
        return time.perf_counter() - started, inside[0]


def seconds_to_stop(points: Floats, after: float) -> float | None:
    """None if the fit was over first."""
    timer = threading.Timer(after, signal.raise_signal, [signal.SIGINT])
    started = time.perf_counter()
    try:
        timer.start()
        HOSC(dim=2).fit(points)
        timer.cancel()
    except KeyboardInterrupt:
        return time.perf_counter() - started - after
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--points", type=int, default=100_000)
    count = parser.parse_args().points
    signal.signal(signal.SIGINT, signal.default_int_handler)
    rng = np.random.default_rng(0)
    directions = rng.normal(size=(count, 3))
    radii = rng.choice([1, 0.8], (count, 1)) + rng.normal(0, 1e-4, (count, 1))
    spheres = directions / np.linalg.norm(directions, axis=1, keepdims=True) * radii

    for _ in range(3):
        whole, inside = timed_fit(spheres)
        print(f"fit {whole:.2f} s, outside Rust {1000 * (whole - inside):.1f} ms ({1 - inside / whole:.2%})")
    for share in (0.1, 0.3, 0.6):
        if (delay := seconds_to_stop(spheres, share * whole)) is not None:
            print(f"Ctrl-C at {share:.0%} of the fit: back after {1000 * delay:.0f} ms")


if __name__ == "__main__":
    main()
