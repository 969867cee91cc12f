"""Runs the commands of docs/scans.md on generated points, and checks what they write.

python .ci/recipes.py target/release/hosc [SEED]
"""

import csv
import json
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import laspy
import numpy as np
from numpy.random import Generator
from numpy.testing import assert_allclose
from numpy.typing import ArrayLike

PAGE = Path(__file__).parents[1] / "docs" / "scans.md"
MAP_ORIGIN = np.array([500_000.0, 6_000_000.0, 100.0])
GROUND, TREE, BUILDING, CONDUCTOR = 2, 5, 6, 14
PITCHES = [25.0, 35.0, 45.0]
RIDGE, HALF_WIDTH = 14.0, 5.0
ROOM = np.array([6.0, 4.0, 2.5])
BALL_RADII = [0.06, 0.09]
PIPE_RADIUS, OTHER_PIPE_RADIUS, BEND_RADIUS = 0.1, 0.15, 0.4
# A wire hangs as CATENARY cosh(x / CATENARY) from x = -HALF_SPAN to HALF_SPAN, and is lowest at its height.
CATENARY, HALF_SPAN, WIRE_HEIGHTS = 150.0, 40.0, [10.0, 10.5, 11.0]


def face(random: Generator, density: float, corner: ArrayLike, *sides: ArrayLike) -> np.ndarray:
    spans = np.array(sides, float)
    return np.asarray(corner) + random.random((int(density * np.linalg.norm(np.cross(*spans))), 2)) @ spans


def noisy(random: Generator, parts: list[np.ndarray], noise: float) -> np.ndarray:
    return random.normal(np.vstack(parts), noise)


def write_las(path: Path, classes: dict[int, np.ndarray]) -> None:
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets = np.full(3, 0.001), MAP_ORIGIN
    las = laspy.LasData(header)
    las.x, las.y, las.z = (np.vstack(list(classes.values())) + MAP_ORIGIN).T
    las.classification = np.repeat(list(classes), [len(points) for points in classes.values()])
    las.write(path)


def write_ply(path: Path, points: np.ndarray) -> None:
    columns = "".join(f"property double {name}\n" for name in "xyz")
    np.savetxt(
        path, points, header=f"ply\nformat ascii 1.0\nelement vertex {len(points)}\n{columns}end_header", comments=""
    )


def rows_of(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def vector(row: dict[str, str], name: str) -> np.ndarray:
    return np.array([float(row[f"{name}_{axis}"]) for axis in "xyz"])


def make_tile(path: Path, random: Generator) -> None:
    """Gabled houses whose ridges run east, with the ground and a tree."""
    roofs = [
        face(random, 12, (25 * house, 10, 9), (RIDGE, 0, 0), HALF_WIDTH * np.array([0, side, -np.tan(pitch)]))
        for house, pitch in enumerate(np.radians(PITCHES))
        for side in (1, -1)
    ]
    ground, tree = face(random, 4, (0, 0, 0), (70, 0, 0), (0, 20, 0)), random.normal((19, 10, 7), 1.5, (500, 3))
    write_las(path, {GROUND: ground, TREE: tree, BUILDING: noisy(random, roofs, 0.02)})


def check_roofs(folder: Path) -> None:
    features = json.loads((folder / "roofs.geojson").read_text())["features"]
    faces = sorted((feature["properties"] for feature in features), key=lambda face: face["slope"])
    pitches = np.repeat(PITCHES, 2)
    assert all("Polygon" in feature["geometry"]["type"] for feature in features)
    assert_allclose([face["slope"] for face in faces], pitches, atol=0.2)
    assert_allclose([face["area"] for face in faces], RIDGE * HALF_WIDTH / np.cos(np.radians(pitches)), rtol=0.06)
    northwards = sorted(np.cos(np.radians(face["aspect"])) for face in faces)
    assert_allclose(northwards, np.repeat([-1, 1], len(PITCHES)), atol=0.001)


def make_room(path: Path, random: Generator) -> None:
    """A box, of which something hides the middle of one long wall from the floor to the ceiling."""
    edges = np.diag(ROOM)
    sides = [face(random, 120, far * edges[axis], *np.delete(edges, axis, 0)) for axis in range(3) for far in (0, 1)]
    seen = [side[(side[:, 1] > 0) | (np.abs(side[:, 0] - ROOM[0] / 2) > 1.8)] for side in sides]
    write_ply(path, np.vstack([noisy(random, seen, 0.004), random.random((100, 3)) * ROOM]))


def check_walls(folder: Path) -> None:
    planes = rows_of(folder / "walls.csv")
    assert_allclose(sorted(float(plane["slope"]) for plane in planes), [0, 0, 90, 90, 90, 90], atol=0.2)
    for axis, width in enumerate(ROOM):
        facing = [plane for plane in planes if abs(vector(plane, "normal")[axis]) > 0.99]
        assert_allclose(sorted(abs(float(plane["offset"])) for plane in facing), [0, width], atol=0.01)


def ball_centres() -> tuple[np.ndarray, list[np.ndarray]]:
    """In the camera's frame: the table's upward normal, and the centres of the balls on it."""
    up = np.array([0, -0.6, -0.8])
    return up, [np.array([x, 0, 1]) + radius * up for x, radius in zip((-0.15, 0.15), BALL_RADII, strict=True)]


def make_frame(path: Path, random: Generator) -> None:
    """Balls on a table 1 m away, as a camera sees them: with depth in steps of 2 mm, and some pixels without."""
    width, height, focal_length, step = 320, 240, 450.0, 0.002
    down, right = np.mgrid[:height, :width].reshape(2, -1)
    rays = np.c_[right - width / 2, down - height / 2, np.full(len(down), focal_length)] / focal_length
    up, centres = ball_centres()
    depth, squares = up[2] / (rays @ up), (rays**2).sum(axis=1)
    for centre, radius in zip(centres, BALL_RADII, strict=True):
        nearest = rays @ centre / squares
        inside = nearest**2 - (centre @ centre - radius**2) / squares
        depth = np.where(inside > 0, nearest - np.sqrt(np.abs(inside)), depth)
    depth = np.round(random.normal(depth, step / 4) / step) * step
    depth[random.random(len(depth)) < 0.02] = np.nan
    header = (
        "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\n"
        f"WIDTH {width}\nHEIGHT {height}\nPOINTS {len(depth)}\nDATA binary\n"
    )
    path.write_bytes(header.encode() + (rays * depth[:, None]).astype("<f4").tobytes())


def check_objects(folder: Path) -> None:
    clusters = rows_of(folder / "objects.csv")
    assert len(list((folder / "objects").iterdir())) == len(clusters)
    table, large, small, *crumbs = sorted(clusters, key=lambda cluster: -int(cluster["size"]))
    assert [cluster["kind"] for cluster in (table, large, small)] == ["flat", "curved", "curved"]
    assert sum(int(crumb["size"]) for crumb in crumbs) < 0.05 * int(small["size"])
    up, centres = ball_centres()
    assert_allclose(vector(table, "normal"), -up, atol=0.002)
    for ball, centre, radius in zip((small, large), centres, BALL_RADII, strict=True):
        # The pixels of a ball lie on average two thirds of its radius before its centre.
        assert_allclose(vector(ball, "centre"), centre * (1 - 2 / 3 * radius / np.linalg.norm(centre)), atol=0.01)


def make_plant(path: Path, random: Generator) -> None:
    """Above a floor, a pipe that runs along x, turns in an elbow and goes on along y; and an upright one."""

    def tube(axis: np.ndarray, outwards: ArrayLike, sideways: ArrayLike, radius: float) -> np.ndarray:
        turn = random.uniform(0, 2 * np.pi, (len(axis), 1))
        return axis + radius * (np.cos(turn) * outwards + np.sin(turn) * sideways)

    x, y, z = np.eye(3)
    along, bend = random.uniform(0, 2, (3, 2500, 1)), random.uniform(0, np.pi / 2, (800, 1))
    outwards = np.sin(bend) * x - np.cos(bend) * y
    parts = [
        tube(z - BEND_RADIUS * y - along[0] * x, y, z, PIPE_RADIUS),
        tube(z + BEND_RADIUS * outwards, outwards, z, PIPE_RADIUS),
        tube(z + BEND_RADIUS * x + along[1] * y, x, z, PIPE_RADIUS),
        tube(y - x + along[2] * z, x, y, OTHER_PIPE_RADIUS),
        face(random, 400, (-2, -1, 0), (3, 0, 0), (0, 3, 0)),
    ]
    write_ply(path, noisy(random, parts, 0.002))


def check_pipes(folder: Path) -> None:
    parts = sorted(rows_of(folder / "pipes.csv"), key=lambda part: part["primitive"])
    assert [part["primitive"] for part in parts] == ["cylinder"] * 3 + ["plane", "torus"]
    runs = sorted(parts[:3], key=lambda run: int(np.abs(vector(run, "primitive_direction")).argmax()))
    assert_allclose([np.abs(vector(run, "primitive_direction")) for run in runs], np.eye(3), atol=0.003)
    assert_allclose([float(run["radius"]) for run in runs], [PIPE_RADIUS, PIPE_RADIUS, OTHER_PIPE_RADIUS], rtol=0.01)
    assert_allclose([float(parts[-1][key]) for key in ("radius", "tube_radius")], [BEND_RADIUS, PIPE_RADIUS], rtol=0.02)


def make_corridor(path: Path, random: Generator) -> None:
    """Wires that hang one above the other, with strays in their class, and the ground."""
    wires = []
    for height in WIRE_HEIGHTS:
        along = np.linspace(-HALF_SPAN, HALF_SPAN, 600) + random.normal(0, 0.03, 600)
        wires.append(np.c_[along, np.zeros(len(along)), height + CATENARY * (np.cosh(along / CATENARY) - 1)])
    strays = random.uniform((-HALF_SPAN, -5, 5), (HALF_SPAN, 5, 18), (40, 3))
    ground = face(random, 2, (-HALF_SPAN, -10, 0), (2 * HALF_SPAN, 0, 0), (0, 20, 0))
    write_las(path, {GROUND: ground, CONDUCTOR: np.vstack([noisy(random, wires, 0.02), strays])})


def check_wires(folder: Path) -> None:
    wires = json.loads((folder / "wires.geojson").read_text())["features"]
    assert [wire["geometry"]["type"] for wire in wires] == ["LineString"] * len(WIRE_HEIGHTS)
    lowest = sorted(np.min(wire["geometry"]["coordinates"], axis=0)[2] - MAP_ORIGIN[2] for wire in wires)
    assert_allclose(lowest, WIRE_HEIGHTS, atol=0.01)
    sag = CATENARY * (np.cosh(HALF_SPAN / CATENARY) - 1)
    assert_allclose([wire["properties"]["sag"] for wire in wires], sag, rtol=0.01)
    length = 2 * CATENARY * np.sinh(HALF_SPAN / CATENARY)
    assert_allclose([wire["properties"]["length"] for wire in wires], length, rtol=0.02)


@dataclass(frozen=True)
class Recipe:
    make: Callable[[Path, Generator], None]
    check: Callable[[Path], None]


# By the file that the command reads.
RECIPES = {
    "tile.laz": Recipe(make_tile, check_roofs),
    "room.ply": Recipe(make_room, check_walls),
    "frame.pcd": Recipe(make_frame, check_objects),
    "plant.ply": Recipe(make_plant, check_pipes),
    "corridor.laz": Recipe(make_corridor, check_wires),
}


def main(hosc: str, seed: str = "0") -> None:
    commands = [shlex.split(line) for line in re.findall(r"^hosc (.*)$", PAGE.read_text("utf-8"), re.MULTILINE)]
    assert [source for _, source, *_ in commands] == list(RECIPES), "the page and this script list other recipes"
    for arguments, (source, recipe) in zip(commands, RECIPES.items(), strict=True):
        with tempfile.TemporaryDirectory() as folder:
            recipe.make(Path(folder, source), np.random.default_rng(int(seed)))
            subprocess.run([Path(hosc).resolve(), *arguments, "--quiet"], cwd=folder, check=True)
            recipe.check(Path(folder))
        print(f"the recipe for {source} holds")


if __name__ == "__main__":
    main(*sys.argv[1:])
