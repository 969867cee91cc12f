"""Reads what `--cloud` and `--split` write with laspy, over both LASzip and lazrs, and with plyfile.

Then `surfaces.py` does the like for `--surfaces`.

Usage: clouds.py PATH_TO_HOSC
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import laspy
import numpy as np
import pye57
import surfaces
from laspy.vlrs.vlrlist import VLRList
from numpy.testing import assert_allclose, assert_array_equal
from numpy.typing import NDArray
from plyfile import PlyData, PlyElement

# More than one chunk of LAZ holds. The points repeat, which keeps the fit quick.
COUNT = 60_000
GROUPS = np.arange(COUNT) % 2
ORIGIN = np.array([500_000.0, 6_000_000.0, 100.0])
UNLABELLED = -2
FLAGS = ["--method", "local-scaling", "--neighbors", "10", "--clusters", "2", "--quiet"]


def positions() -> NDArray[np.float64]:
    """Two blobs on a map, in millimetres, alternating by row."""
    blobs = np.random.default_rng(1).normal(size=(200, 3)) + np.outer(GROUPS[:200], [50, 0, 0])
    return np.tile(blobs.round(3), (COUNT // 200, 1)) + ORIGIN


def label(hosc: str, source: Path, ending: str) -> Path:
    target = source.with_name(f"labelled.{ending}")
    subprocess.run([hosc, "cluster", source, "--cloud", target, *FLAGS], check=True, stdout=subprocess.DEVNULL)
    return target


def read_las(path: Path) -> laspy.LasData:
    """lazrs is the library that `hosc` packs with, so LASzip must agree with it."""
    las, twin = (laspy.read(path, laz_backend=backend) for backend in [laspy.LazBackend.Lazrs, laspy.LazBackend.Laszip])
    assert las.points.array.tobytes() == twin.points.array.tobytes(), path
    return las


def check_converted(hosc: str, source: Path, ending: str, labels: NDArray[np.int64]) -> None:
    target = label(hosc, source, ending)
    if ending == "ply":
        vertex = PlyData.read(target)["vertex"]
        found, points = vertex["scalar_label"], np.column_stack([vertex[axis] for axis in "xyz"])
    else:
        las = read_las(target)
        found, points = las["label"], las.xyz
        assert las.header.are_points_compressed == (ending == "laz")
        assert las.header.creation_date is not None
        assert_allclose([las.header.mins, las.header.maxs], [points.min(0), points.max(0)], rtol=0, atol=1e-8)
    assert_array_equal(found, labels)
    assert_allclose(points, positions(), rtol=0, atol=1e-8)


def scan(point_format: int, version: str) -> laspy.LasData:
    """Every field is filled, and every seventh point is withheld."""
    header = laspy.LasHeader(point_format=point_format, version=version)
    header.scales, header.offsets, header.file_source_id = np.full(3, 0.001), ORIGIN, 77
    header.add_extra_dims([laspy.ExtraBytesParams("treeID", np.uint32), laspy.ExtraBytesParams("label", np.uint8)])
    header.vlrs.append(laspy.VLR("survey", 1, "notes", b"before the points"))
    las = laspy.LasData(header)
    random = np.random.default_rng(2)
    for name in las.point_format.dimension_names:
        bits = las.point_format.dimension_by_name(name).num_bits
        las[name] = random.integers(0, 2 ** min(bits, 7), COUNT)
    if point_format >= 6:
        las.scanner_channel = np.zeros(COUNT, np.uint8)
    las.x, las.y, las.z = positions().T
    las.withheld = np.arange(COUNT) % 7 == 6
    if version >= "1.4":
        las.evlrs = VLRList([laspy.VLR("survey", number, "notes", b"after the points" * number) for number in (2, 3)])
    return las


def own_records(las: laspy.LasData) -> list[tuple[int, bytes]]:
    records = [*las.vlrs, *(las.evlrs or [])]
    return [(record.record_id, record.record_data) for record in records if record.user_id == "survey"]


def check_las(hosc: str, folder: Path, point_format: int, version: str) -> None:
    given = scan(point_format, version)
    labels = np.where(given.withheld, UNLABELLED, GROUPS)
    for source_ending, ending in [("las", "laz"), ("laz", "las")]:
        source = folder / f"scan.{source_ending}"
        given.write(source)
        las = read_las(label(hosc, source, ending))
        assert_array_equal(las["label_2"], labels)
        for name in given.point_format.dimension_names:
            assert_array_equal(las[name], given[name], f"{name} of format {point_format}")
        assert own_records(las) == own_records(given)
        assert (las.header.version, las.point_format.id, las.header.file_source_id) == (version, point_format, 77)
        assert_array_equal(las.xyz, given.xyz)
    check_converted(hosc, source, "ply", labels)


def split(hosc: str, source: Path) -> list[Path]:
    folder = Path(tempfile.mkdtemp(dir=source.parent))
    subprocess.run([hosc, "cluster", source, "--split", folder, *FLAGS], check=True, stdout=subprocess.DEVNULL)
    return sorted(folder.iterdir())


def check_split_las(hosc: str, folder: Path, point_format: int, version: str) -> None:
    source, given = folder / "whole.laz", scan(point_format, version)
    given.write(source)
    for group, path in zip(range(2), split(hosc, source), strict=True):
        las, rows = read_las(path), (GROUPS == group) & ~np.array(given.withheld, bool)
        assert path.name == f"cluster-{group}.laz" and own_records(las) == own_records(given)
        for name in given.point_format.dimension_names:
            assert_array_equal(las[name], np.array(given[name])[rows], name)
        assert_array_equal(las["label_2"], group)
        assert_array_equal([las.header.mins, las.header.maxs], [las.xyz.min(0), las.xyz.max(0)])
        returns = np.bincount(las.return_number, minlength=6)
        assert_array_equal(las.header.number_of_points_by_return[:5], returns[1:6])


def check_undescribed_bytes(hosc: str, folder: Path) -> None:
    """Extra bytes that no record describes must not be taken for the label."""
    source, given = folder / "bare.las", scan(0, "1.2")
    given.add_extra_dims([laspy.ExtraBytesParams(name, np.float64) for name in ["width", "depth", "height"]])
    given.write(source)
    source.write_bytes(source.read_bytes().replace(b"LASF_Spec", b"elsewhere"))
    las = read_las(label(hosc, source, "laz"))
    assert_array_equal(las["label"], np.where(given.withheld, UNLABELLED, GROUPS))
    assert_array_equal(las["undescribed_1"][:, 4], given["label"])


def check_e57(hosc: str, folder: Path) -> None:
    """A scan of many packets, as the format's reference library writes it."""
    source, rows = folder / "scan.e57", np.arange(COUNT)
    fields = {f"cartesian{axis}": values.copy() for axis, values in zip("XYZ", (positions() - ORIGIN).T)}
    fields |= {"rowIndex": rows // 300, "columnIndex": rows % 300, "cartesianInvalidState": 2 * (rows % 7 == 6)}
    with pye57.E57(str(source), mode="w") as file:
        file.write_scan_raw(fields, rotation=np.array([1.0, 0, 0, 0]), translation=ORIGIN)
    las = read_las(label(hosc, source, "laz"))
    assert_array_equal(las["label"], GROUPS[rows % 7 != 6])
    # The library stores single floats.
    assert_allclose(las.xyz, positions()[rows % 7 != 6], rtol=0, atol=1e-5)


def check_ply(hosc: str, folder: Path, text: bool, byte_order: str) -> None:
    types = [("x", "f8"), ("y", "f8"), ("z", "f8"), ("red", "u1"), ("scalar_Roughness_(0.05)", "f4")]
    vertices = np.zeros(1000, types)
    vertices["x"], vertices["y"], vertices["z"] = positions()[:1000].T
    vertices["red"], vertices["scalar_Roughness_(0.05)"] = np.arange(1000) % 256, np.arange(1000) / 8
    faces = np.array([([0, 1, 2],), ([3, 4, 5],)], [("vertex_indices", "i4", (3,))])
    source = folder / "mesh.ply"
    elements = [PlyElement.describe(vertices, "vertex"), PlyElement.describe(faces, "face")]
    PlyData(elements, text=text, byte_order=byte_order, comments=["a survey"]).write(source)
    ply = PlyData.read(label(hosc, source, "ply"))
    assert_array_equal(ply["vertex"]["scalar_label"], GROUPS[:1000])
    for name, _ in types:
        assert_array_equal(ply["vertex"][name], vertices[name])
    assert_array_equal(np.stack(ply["face"]["vertex_indices"]), faces["vertex_indices"])
    assert (ply.comments, ply.text) == (["a survey"], text)
    for group, path in zip(range(2), split(hosc, source), strict=True):
        for name, _ in types:
            assert_array_equal(PlyData.read(path)["vertex"][name], vertices[name][group::2])


def main() -> None:
    hosc = sys.argv[1]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "points.npy", positions())
        for ending in ["ply", "las", "laz"]:
            check_converted(hosc, folder / "points.npy", ending, GROUPS)
        for point_format in range(11):
            check_las(hosc, folder, point_format, "1.2" if point_format < 4 else "1.3" if point_format < 6 else "1.4")
        check_las(hosc, folder, 6, "1.5")
        for point_format, version in [(1, "1.2"), (7, "1.4"), (6, "1.5")]:
            check_split_las(hosc, folder, point_format, version)
        check_undescribed_bytes(hosc, folder)
        check_e57(hosc, folder)
        for text, byte_order in [(True, "="), (False, "<"), (False, ">")]:
            check_ply(hosc, folder, text, byte_order)
        surfaces.check(hosc, folder)
    print("Other programs read every cloud and surface back.")


if __name__ == "__main__":
    main()
