"""What a fit hands back, besides arrays."""

from dataclasses import dataclass

from hosc._arrays import Floats


class FitWarning(UserWarning):
    """The evidence for a result is weak. The message names the parameter to try."""

    __module__ = "hosc"


@dataclass(frozen=True, eq=False, kw_only=True)
class Cluster:
    """One cluster's size, and the least-squares flat through it, in the input's units and columns.

    Attributes
    ----------
    size : int
        The number of rows in it.
    dim : int
        The dimension of its surface, or of the space around it if it has none.
    jitter : float
        The standard deviation of its points along each direction at right angles to the surface.
    centre : ndarray of shape (n_features,)
        The mean of its rows.
    along : ndarray of shape (dim, n_features)
        Its first principal axes as unit rows, widest first: a line's direction, or a plane's two.
    across : ndarray of shape (n_features - dim, n_features)
        Its other principal axes: a plane's normal. Past 32 columns, only the widest are listed.
    extent : ndarray
        The length that it covers on each axis of `along`, and then of `across`.
    residual : float
        The root-mean-square distance of its rows from the flat: the noise on a plane, and more on a curved surface.
    """

    size: int
    dim: int
    jitter: float
    centre: Floats
    along: Floats
    across: Floats
    extent: Floats
    residual: float


# Pickles then name the public path. A dataclass looks its module up, so this cannot be in the class.
Cluster.__module__ = "hosc"
