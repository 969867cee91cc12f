#!/usr/bin/env python3
"""Writes the generated files that docs/guide.md clusters. It needs only Python.

    python3 benches/samples.py [FOLDER]
"""

import random
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

Point = tuple[float, ...]


def birds() -> list[tuple[str, float, float, float]]:
    """Three species, measured in columns of different units."""
    rng = random.Random(1)
    species = [(38, 188, 3600), (50, 196, 3750), (47, 219, 5200)]
    rows = [(rng.gauss(bill, 2), rng.gauss(wing, 4.5), rng.gauss(mass, 280)) for bill, wing, mass in species * 120]
    return [(f"B{ring:03}", round(bill, 1), round(wing), round(mass)) for ring, (bill, wing, mass) in enumerate(rows)]


def texts() -> list[Point]:
    """Five topics of unequal size, as directions in 64 columns. A row's length means nothing."""
    rng = random.Random(1)
    rows: list[Point] = []
    for size in [200, 150, 120, 80, 50]:
        topic = [rng.gauss(0, 1) for _ in range(64)]
        for length in (rng.uniform(0.8, 1.2) for _ in range(size)):
            rows.append(tuple(length * rng.gauss(value, 0.8) for value in topic))
    return rows


def street() -> list[Point]:
    """The ground, two houses and a wire, in metres: eight shapes in all."""
    rng = random.Random(1)
    points: list[Point] = [(rng.uniform(0, 30), rng.uniform(0, 14), 0) for _ in range(2100)]
    for left, right, eaves in [(3, 13, 4), (18, 27, 3)]:
        points = [(x, y, z) for x, y, z in points if not (left < x < right and 4 < y < 12)]
        roof = [(rng.uniform(left, right), rng.uniform(4, 12)) for _ in range(750)]
        points += [(x, y, eaves + 0.4 * (4 - abs(y - 8))) for x, y in roof]
        points += [(rng.uniform(left, right), 4, rng.uniform(0, eaves)) for _ in range(90 * eaves)]
    points += [(0.15 * step, 13.5, 7 + 0.006 * (0.15 * step - 15) ** 2) for step in range(200)]
    rng.shuffle(points)
    return [tuple(rng.gauss(value, 0.02) for value in point) for point in points]


def as_text(rows: Iterable[Sequence[object]]) -> str:
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def write(folder: Path) -> None:
    (folder / "birds.csv").write_text("ring,bill_mm,wing_mm,mass_g\n" + as_text(birds()))
    (folder / "texts.csv").write_text(as_text(texts()))
    (folder / "street.xyz").write_text("x,y,z\n" + as_text(street()))


if __name__ == "__main__":
    write(Path(*sys.argv[1:]))
