"""Writes the binary samples beside this file, with tools that share no code with `hosc`.

Needs `pip install numpy 'laspy[lazrs]' pye57 pypcd4`. All samples hold the points of `cloud()`.
"""

from pathlib import Path

import laspy  # type: ignore[import-untyped]
import numpy as np
import pye57  # type: ignore[import-untyped]
import pypcd4  # type: ignore[import-untyped]
from numpy.typing import NDArray

HERE = Path(__file__).parent
MAP_ORIGIN = (500_000.0, 6_000_000.0, 0.0)


def cloud() -> NDArray[np.float64]:
    """Two groups of 12 points, in integers that every number type holds."""
    i = np.arange(24)
    return np.column_stack([i * 5 % 12 + i // 12 * 100, i * 7 % 11, i % 5]).astype(
        float
    )


def write_las(name: str, point_format: int, version: str) -> None:
    """The cloud in centimetres, at map coordinates, classified by group."""
    header = laspy.LasHeader(point_format=point_format, version=version)
    header.scales, header.offsets = np.full(3, 0.01), np.array(MAP_ORIGIN)
    if point_format == 8:
        header.add_extra_dim(laspy.ExtraBytesParams(name="echo", type=np.uint16))
    las = laspy.LasData(header)
    las.x, las.y, las.z = (cloud() / 100 + MAP_ORIGIN).T
    las.intensity = np.arange(24) * 10
    las.classification = np.repeat([2, 12], 12)
    las.write(HERE / name)


def write_extra_fields() -> None:
    """A tree's number with 9 for none, the height again as a scaled integer, and a pair of bytes."""
    header = laspy.LasHeader(point_format=1, version="1.4")
    header.scales, header.offsets = np.ones(3), np.zeros(3)
    header.add_extra_dims(
        [
            laspy.ExtraBytesParams("pair", "2u1"),
            laspy.ExtraBytesParams("treeID", np.int32, no_data=np.array([9])),
            laspy.ExtraBytesParams("height", np.int16, offsets=np.array([-5.0]), scales=np.array([0.25])),
        ]
    )
    las = laspy.LasData(header)
    las.x, las.y, las.z = cloud().T
    las["treeID"] = np.repeat([9, -70_000, 70_000], [1, 11, 12])
    las["height"] = cloud()[:, 2]
    las["pair"] = cloud()[:, :2]
    las.write(HERE / "extra-fields.las")


def write_pcd() -> None:
    """With a field that repeats, which gives the compressor something to copy."""
    points = np.column_stack([cloud(), np.arange(24) // 12])
    pcd = pypcd4.PointCloud.from_points(points, ("x", "y", "z", "group"), (np.float32, np.float64, np.int16, np.uint32))
    pcd.save(HERE / "binary.pcd", pypcd4.Encoding.BINARY)
    pcd.save(HERE / "compressed.pcd", pypcd4.Encoding.BINARY_COMPRESSED)


def write_e57() -> None:
    """Each group is a scan. The second is stored a third of a turn about (1, 1, 1) away, and shifted."""
    first, second = cloud()[:12], (cloud()[12:] - (100, 1, 2))[:, [1, 2, 0]]
    poses = [((1.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0)), ((0.5, 0.5, 0.5, 0.5), (100.0, 1.0, 2.0))]
    with pye57.E57(str(HERE / "two-scans.e57"), mode="w") as file:
        for points, (rotation, translation) in zip([first, second], poses):
            fields = {f"cartesian{axis}": values.copy() for axis, values in zip("XYZ", points.T)}
            fields["intensity"] = np.arange(12.0)
            file.write_scan_raw(fields, rotation=np.array(rotation), translation=np.array(translation))


def main() -> None:
    for name, code in [
        ("f8", "<f8"),
        ("f4-big", ">f4"),
        ("f2", "<f2"),
        ("i8", "<i8"),
        ("u1", "u1"),
    ]:
        np.save(HERE / f"{name}.npy", cloud().astype(code))
    np.save(HERE / "i2-big-fortran.npy", np.asfortranarray(cloud().astype(">i2")))
    with (HERE / "version-2.npy").open("wb") as file:
        np.lib.format.write_array(file, cloud().astype("<u4"), version=(2, 0))
    write_las("format-3.las", 3, "1.2")
    write_las("format-3.laz", 3, "1.2")
    write_las("format-8.laz", 8, "1.4")
    write_extra_fields()
    write_pcd()
    write_e57()


if __name__ == "__main__":
    main()
