#!/usr/bin/env python3
"""Draws the README's picture: curves and a scan, each under pairwise clustering and under the default.

    python3 benches/picture.py target/release/hosc > docs/picture.svg
"""

import math
import random
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable

COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#7b3294", "#8c6d31", "#222222"]
LARGEST_OF_MANY = "#b8bec4"
WIDTH, HEIGHT = 800, 560
Point = tuple[float, ...]
View = Callable[[Point], tuple[float, float]]


def curves() -> list[Point]:
    """Two close circles, and a third circle and a wave that cross them."""
    rng = random.Random(1)
    points: list[Point] = []
    for x, y, radius in [(0.38, 0.5, 0.33), (0.38, 0.5, 0.305), (0.7, 0.5, 0.24)]:
        for _ in range(330):
            angle = rng.uniform(0, math.tau)
            points.append((x + radius * math.cos(angle), y + radius * math.sin(angle)))
    points += [(t, 0.5 + 0.1 * math.sin(7 * t)) for t in (rng.uniform(0.01, 0.99) for _ in range(250))]
    return [(rng.gauss(x, 0.0012), rng.gauss(y, 0.0012)) for x, y in points]


def scan() -> list[Point]:
    """The ground, two houses and a wire, in metres: eight shapes in all."""
    rng = random.Random(1)
    points: list[Point] = [(rng.uniform(0, 30), rng.uniform(0, 14), 0) for _ in range(2600)]
    for left, right, eaves in [(3, 13, 4), (18, 27, 3)]:
        points = [(x, y, z) for x, y, z in points if not (left < x < right and 4 < y < 12)]
        roof = [(rng.uniform(left, right), rng.uniform(4, 12)) for _ in range(900)]
        points += [(x, y, eaves + 0.4 * (4 - abs(y - 8))) for x, y in roof]
        points += [(rng.uniform(left, right), 4, rng.uniform(0, eaves)) for _ in range(110 * eaves)]
    points += [(0.15 * step, 13.5, 7 + 0.006 * (0.15 * step - 15) ** 2) for step in range(200)]
    rng.shuffle(points)
    return [tuple(rng.gauss(value, 0.02) for value in point) for point in points]


def flat(point: Point) -> tuple[float, float]:
    return 380 * point[0], 380 * point[1] - 47


def oblique(point: Point) -> tuple[float, float]:
    x, y, z = point
    return 10 * x + 5.5 * y, 215 - 8 * y - 10 * z


def panel(command: str, points: list[Point], view: View, flags: list[str], title: str, corner: tuple[int, int]) -> str:
    table = "".join(",".join(map(str, point)) + "\n" for point in points)
    done = subprocess.run([command, "cluster", "-", *flags], input=table, capture_output=True, text=True, check=True)
    dots = defaultdict(list)
    for point, label in zip(points, done.stdout.split()[1:], strict=True):
        dots[label].append("M{:.1f} {:.1f}h.01".format(*view(point)))
    colours = [LARGEST_OF_MANY] * (len(dots) > 4) + COLOURS
    clusters = enumerate(sorted(dots.values(), key=len, reverse=True))
    paths = "".join(f'<path stroke="{colours[k % len(colours)]}" d="{"".join(path)}"/>\n' for k, path in clusters)
    return f'<g transform="translate{corner}"><text x="190">{title}</text>\n{paths}</g>\n'


def main() -> None:
    command, panels = sys.argv[1], ""
    for points, view, count, top in [(curves(), flat, 4, 22), (scan(), oblique, 8, 330)]:
        pairwise = ["--method", "local-scaling", "--neighbors", "15", "--clusters", str(count)]
        panels += panel(command, points, view, pairwise, f"Pairwise, told {count} clusters", (10, top))
        panels += panel(command, points, view, [], "hosc, told nothing", (410, top))
    print(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif"'
        ' font-size="15" text-anchor="middle" stroke-width="3" stroke-linecap="round">\n'
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>\n{panels}</svg>'
    )


if __name__ == "__main__":
    main()
