#!/usr/bin/env python3
"""Draws the README's picture: the same points under pairwise clustering and under the default.

    python3 benches/picture.py target/release/hosc > docs/picture.svg
"""

import math
import random
import subprocess
import sys

COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7"]
SIDE = 380
Point = tuple[float, float]


def shapes() -> list[Point]:
    """Two close circles, and a third circle and a wave that cross them."""
    rng = random.Random(1)
    points: list[Point] = []
    for x, y, radius in [(0.38, 0.5, 0.33), (0.38, 0.5, 0.305), (0.7, 0.5, 0.24)]:
        for _ in range(330):
            angle = rng.uniform(0, math.tau)
            points.append((x + radius * math.cos(angle), y + radius * math.sin(angle)))
    points += [(t, 0.5 + 0.1 * math.sin(7 * t)) for t in (rng.uniform(0.01, 0.99) for _ in range(250))]
    return [(rng.gauss(x, 0.0012), rng.gauss(y, 0.0012)) for x, y in points]


def panel(command: str, points: list[Point], flags: list[str], title: str, left: int) -> str:
    table = "x,y\n" + "".join(f"{x},{y}\n" for x, y in points)
    done = subprocess.run([command, "cluster", "-", *flags], input=table, capture_output=True, text=True, check=True)
    dots = ["" for _ in COLOURS]
    for (x, y), label in zip(points, done.stdout.split()[1:], strict=True):
        dots[int(label) % len(COLOURS)] += f"M{left + SIDE * x:.1f} {SIDE * y - 25:.1f}h.01"
    paths = "".join(f'<path stroke="{colour}" d="{path}"/>\n' for colour, path in zip(COLOURS, dots, strict=True))
    return f'<text x="{left + SIDE // 2}" y="22">{title}</text>\n{paths}'


def main() -> None:
    command, points = sys.argv[1], shapes()
    pairwise = ["--method", "local-scaling", "--neighbors", "15", "--clusters", "4"]
    print(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 305" font-family="sans-serif" font-size="15"'
        ' text-anchor="middle" stroke-width="3" stroke-linecap="round">\n'
        '<rect width="800" height="305" fill="#fff"/>\n'
        + panel(command, points, pairwise, "Pairwise, told 4 clusters", 10)
        + panel(command, points, [], "hosc, told nothing", 410)
        + "</svg>"
    )


if __name__ == "__main__":
    main()
