#!/usr/bin/env python3
"""Draws the README's picture, and the plots of the guide by the guide's own commands.

    python3 benches/picture.py target/release/hosc
"""

import math
import random
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import samples
from samples import Point

DOCS = Path(__file__).resolve().parents[1] / "docs"
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#7b3294", "#8c6d31", "#222222"]
LARGEST_OF_MANY = "#b8bec4"
WIDTH, HEIGHT = 800, 560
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


def flat(point: Point) -> tuple[float, float]:
    return 380 * point[0], 380 * point[1] - 47


def oblique(point: Point) -> tuple[float, float]:
    x, y, z = point
    return 10 * x + 5.5 * y, 215 - 8 * y - 10 * z


def path_of(pixels: list[tuple[int, int]]) -> str:
    """A dot at each. Steps from one to the next are shorter to write than places."""
    return "".join(f"m{x - x0} {y - y0}h0" for (x0, y0), (x, y) in pairwise([(0, 0), *sorted(set(pixels))]))


def panel(command: Path, points: list[Point], view: View, flags: list[str], title: str, corner: tuple[int, int]) -> str:
    table = samples.as_text(points)
    done = subprocess.run([command, "cluster", "-", *flags], input=table, capture_output=True, text=True, check=True)
    dots = defaultdict(list)
    for (x, y), label in zip(map(view, points), done.stdout.split()[1:], strict=True):
        dots[label].append((round(x), round(y)))
    colours = [LARGEST_OF_MANY] * (len(dots) > 4) + COLOURS
    clusters = enumerate(sorted(dots.values(), key=len, reverse=True))
    paths = "".join(f'<path stroke="{colours[k % len(colours)]}" d="{path_of(pixels)}"/>\n' for k, pixels in clusters)
    return f'<g transform="translate{corner}"><text x="190">{title}</text>\n{paths}</g>\n'


def draw_comparison(command: Path) -> None:
    """Curves and a scan, each under pairwise clustering and under the default."""
    panels = ""
    for points, view, count, top in [(curves(), flat, 4, 22), (samples.street(), oblique, 8, 330)]:
        by_pairs = ["--method", "local-scaling", "--neighbors", "15", "--clusters", str(count)]
        panels += panel(command, points, view, by_pairs, f"Pairwise, told {count} clusters", (10, top))
        panels += panel(command, points, view, [], "hosc, told nothing", (410, top))
    (DOCS / "picture.svg").write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif"'
        ' font-size="15" text-anchor="middle" stroke-width="3" stroke-linecap="round">\n'
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>\n{panels}</svg>\n'
    )


def draw_guide(command: Path) -> None:
    guide = (DOCS / "guide.md").read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder:
        samples.write(Path(folder))
        for line, plot in re.findall(r"^hosc (.* --plot (\S+).*)$", guide, re.MULTILINE):
            subprocess.run([command, *shlex.split(line)], cwd=folder, check=True)
            shutil.copyfile(Path(folder, plot), DOCS / plot)


if __name__ == "__main__":
    hosc = Path(sys.argv[1]).resolve()
    draw_comparison(hosc)
    draw_guide(hosc)
