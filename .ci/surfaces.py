"""Reads what `hosc cluster --surfaces` writes with GDAL, GEOS and trimesh. `clouds.py` runs it."""

import csv
import subprocess
from pathlib import Path

import laspy
import numpy as np
import pyogrio.raw
import pyproj
import shapely
import trimesh
from numpy.testing import assert_allclose

ORIGIN = np.array([500_000.0, 6_000_000.0, 100.0])
EPSG = 25832
PITCH = 30.0
# An L of 20 by 20 less 8 by 8, with a hole of 5 by 5, as seen from above.
PLAN = shapely.box(0, 0, 20, 20) - shapely.box(12, 12, 20, 20) - shapely.box(4, 4, 9, 9)
ROOF_AREA = PLAN.area / np.cos(np.radians(PITCH))
WIRE_LENGTH = 40.0


def write_site(path: Path, version: str, point_format: int) -> None:
    """A roof that falls to the south, a level wire beside it, and ground that `--where` leaves out."""
    random = np.random.default_rng(3)
    places = random.uniform(0, 20, (8000, 2))
    places = places[shapely.contains_xy(PLAN, *places.T)]
    roof = np.column_stack([places, places[:, 1] * np.tan(np.radians(PITCH))])
    wire = np.outer(np.linspace(0, WIRE_LENGTH, 800), [0, 1, 0]) + [40, 0, 5]
    ground = random.uniform(0, 40, (500, 3)) * [1, 1, 0]
    header = laspy.LasHeader(point_format=point_format, version=version)
    header.scales, header.offsets = np.full(3, 0.001), ORIGIN
    header.add_crs(pyproj.CRS.from_epsg(EPSG))
    las = laspy.LasData(header)
    points = np.vstack([roof, wire, ground])
    las.x, las.y, las.z = (points + random.normal(0, 0.01, points.shape) + ORIGIN).T
    las.classification = np.repeat([6, 14, 2], [len(roof), len(wire), len(ground)])
    las.write(path)


def surfaces(hosc: str, source: Path, ending: str) -> Path:
    target = source.with_name(f"surfaces.{ending}")
    flags = ["--where", "classification=6,14", "--clusters", "2", "--quiet"]
    subprocess.run([hosc, "cluster", source, "--surfaces", target, *flags], check=True, stdout=subprocess.DEVNULL)
    return target


def check_geojson(path: Path) -> None:
    meta, _, geometries, columns = pyogrio.raw.read(path)
    assert pyproj.CRS(meta["crs"]).to_epsg() == EPSG
    fields = dict(zip(meta["fields"], columns))
    roof, wire = shapely.from_wkb(geometries)
    assert roof.is_valid and roof.has_z and roof.exterior.is_ccw and len(roof.interiors) == 1
    plan = shapely.transform(PLAN, lambda places: places + ORIGIN[:2])
    assert roof.symmetric_difference(plan).area < 0.06 * plan.area
    assert_allclose([fields["slope"][0], fields["aspect"][0]], [PITCH, 180], atol=0.1)
    assert_allclose([wire.length, fields["length"][1]], WIRE_LENGTH, rtol=0.03)


def check_obj(path: Path) -> None:
    mesh = trimesh.load_mesh(path, process=False)
    assert_allclose(mesh.area, ROOF_AREA, rtol=0.06)
    normal = [0, -np.sin(np.radians(PITCH)), np.cos(np.radians(PITCH))]
    assert_allclose(mesh.area_faces @ mesh.face_normals / mesh.area, normal, atol=0.002)


def check_csv(path: Path) -> None:
    roof, wire = csv.DictReader(path.read_text().splitlines())
    assert (roof["kind"], roof["length"], wire["area"]) == ("flat", "", "")
    assert_allclose(float(roof["area"]), ROOF_AREA, rtol=0.04)


def check(hosc: str, folder: Path) -> None:
    source = folder / "site.las"
    # The first names its coordinate system in GeoTIFF's keys, and the second as WKT.
    for version, point_format in [("1.2", 1), ("1.4", 6)]:
        write_site(source, version, point_format)
        check_geojson(surfaces(hosc, source, "geojson"))
    check_obj(surfaces(hosc, source, "obj"))
    check_csv(surfaces(hosc, source, "csv"))
