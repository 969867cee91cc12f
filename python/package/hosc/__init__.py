"""Clustering for points on curves and surfaces that nearly touch, cross, or sit in clutter.

`HOSC` is a scikit-learn estimator. `hosc.dask.cluster` labels scans that fit on no single machine.
"""

from hosc._estimator import HOSC
from hosc._results import Cluster, FittedPrimitive, FitWarning, Outline, Polygon, Polyline

__all__ = ["HOSC", "Cluster", "FitWarning", "FittedPrimitive", "Outline", "Polygon", "Polyline"]
