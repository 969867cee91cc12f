"""What a fit hands back, besides arrays."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from hosc._arrays import Floats


class FitWarning(UserWarning):
    """The evidence for a result is weak. The message names the parameter to try."""

    __module__ = "hosc"


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedPrimitive:
    """The shape that one cluster is as a whole, in the input's units and columns. What does not apply is None.

    Attributes
    ----------
    name : str
        As in the parameter `primitives`.
    noise : float
        The standard deviation of the cluster's rows in each direction across it.
    point : ndarray of shape (n_features,)
        A point on a line, a plane or a cylinder's axis; a centre; a cone's apex; or a catenary's lowest point.
    direction : ndarray of shape (n_features,)
        The unit direction of a line or an axis, that of a catenary on the map, or the normal of a plane or a circle
        in three columns.
    radius : float
        That of a circle, a sphere or a cylinder, or of the middle of a torus's tube.
    tube_radius : float
        That of a torus's tube.
    half_angle : float
        The degrees between a cone's axis and its side.
    matrix : ndarray of shape (3, 3)
        A homography, which takes (x, y, 1) to a multiple of (x', y', 1).
    ends : ndarray of shape (2, n_features)
        Where the rows on a line, a cylinder's axis or a catenary start and end.
    sag : float
        The most that a catenary hangs under the chord between its ends, measured upright.
    """

    name: str
    noise: float
    point: Floats | None = None
    direction: Floats | None = None
    radius: float | None = None
    tube_radius: float | None = None
    half_angle: float | None = None
    matrix: Floats | None = None
    ends: Floats | None = None
    sag: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Cluster:
    """One cluster's size, and the least-squares flat through its inliers, in the input's units and columns.

    Attributes
    ----------
    size : int
        The number of rows in it.
    dim : int
        The dimension of its surface, or of the space around it if it has none.
    jitter : float
        The standard deviation of its points along each direction at right angles to the surface.
    centre : ndarray of shape (n_features,)
        The mean of its inliers.
    along : ndarray of shape (dim, n_features)
        Its first principal axes as unit rows, widest first: a line's direction, or a plane's two.
    across : ndarray of shape (n_features - dim, n_features)
        Its other principal axes: a plane's normal. Past 32 columns, only the widest are listed.
    extent : ndarray
        The length that it covers on each axis of `along`, and then of `across`.
    residual : float
        The root-mean-square distance of its inliers from the flat: the noise on a plane, and more on a curved surface.
    kind : "flat", "curved" or "rough"
        Whether it lies on one flat, is thin but bends, or is thin at no scale, as a tree is.
    inliers : float
        The share of its rows that lie on its surface, and from which it is measured.
    area : float or None
        That of a flat or curved surface of two dimensions, without its holes.
    length : float or None
        That of a straight or curved line, without its gaps. That of a cylinder or a catenary is from end to end.
    normal : ndarray of shape (n_features,) or None
        The unit normal of a flat or gently curved cluster with one dimension fewer than the columns.
    offset : float or None
        Completes the equation `normal` @ p = `offset`.
    direction : ndarray of shape (n_features,) or None
        The unit direction of a straight or gently curved line, or of a cylinder's axis.
    slope : float or None
        The degrees from the horizontal of whatever has a `normal` or a `direction` in three columns: east, north, up.
    aspect : float or None
        The way down that slope, in degrees clockwise from north.
    doubt : float
        How near it came to joining a neighbour or to parting in two, from 0 to 1. It is no calibrated probability.
    resolution : float or None
        The width of the cells in which it was found, or None if its points were searched one by one.
    primitive : FittedPrimitive or None
        The shape that it is as a whole, if the fit was given `primitives`.
    """

    size: int
    dim: int
    jitter: float
    centre: Floats
    along: Floats
    across: Floats
    extent: Floats
    residual: float
    # A fit sets these too. The defaults are for a cluster that was pickled or built without them.
    kind: Literal["flat", "curved", "rough"] | None = None
    inliers: float = 1.0
    area: float | None = None
    length: float | None = None
    normal: Floats | None = None
    offset: float | None = None
    direction: Floats | None = None
    slope: float | None = None
    aspect: float | None = None
    doubt: float = math.nan
    primitive: FittedPrimitive | None = None
    resolution: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Polygon:
    """A connected part of a face, in the plane that fits it best. A ring does not repeat its first vertex.

    Attributes
    ----------
    border : ndarray of shape (n_vertices, n_features)
        In three columns it runs anticlockwise, seen from the side to which the cluster's `across` points.
    holes : list of ndarray
        Largest first. They run the other way.
    """

    border: Floats
    holes: list[Floats]


@dataclass(frozen=True, eq=False, kw_only=True)
class Polyline:
    """An unbroken stretch of a curve.

    Attributes
    ----------
    vertices : ndarray of shape (n_vertices, n_features)
        In order along the curve.
    closed : bool
        Whether the last vertex leads back to the first, which is not repeated.
    """

    vertices: Floats
    closed: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Outline:
    """The outline of one cluster. Both lists are empty if it is neither a flat or gently curved face nor a curve.

    Attributes
    ----------
    polygons : list of Polygon
        The connected parts of a face, largest first.
    polylines : list of Polyline
        The unbroken stretches of a curve, longest first.
    """

    polygons: list[Polygon]
    polylines: list[Polyline]


def cluster_from(fields: dict[str, Any]) -> Cluster:
    primitive = fields.pop("primitive")
    return Cluster(**fields, primitive=None if primitive is None else FittedPrimitive(**primitive))


def outline_from(fields: dict[str, Any]) -> Outline:
    return Outline(
        polygons=[Polygon(**polygon) for polygon in fields["polygons"]],
        polylines=[Polyline(**polyline) for polyline in fields["polylines"]],
    )


# Pickles then name the public path. A dataclass looks its module up, so this cannot be in the class.
for public in (Cluster, FittedPrimitive, Outline, Polygon, Polyline):
    public.__module__ = "hosc"
