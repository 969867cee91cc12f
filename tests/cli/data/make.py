"""Writes the binary samples beside this file, with tools that share no code with `hosc`.

Needs `pip install numpy 'laspy[lazrs]'`. All samples hold the points of `cloud()`.
"""

from pathlib import Path

import laspy  # type: ignore[import-untyped]
import numpy as np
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


if __name__ == "__main__":
    main()
