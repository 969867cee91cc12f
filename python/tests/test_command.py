"""The estimator beside the `hosc` command, which cargo builds unless HOSC_COMMAND names it."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hosc import HOSC
from numpy.testing import assert_array_equal
from scenes import shuffled, with_clutter

pytestmark = pytest.mark.filterwarnings("ignore::hosc.FitWarning")

FLAGS = {"n_clusters": "clusters", "n_neighbors": "neighbors", "random_state": "seed", "assign_labels": "partitioner"}
VALUES = {"kmeans": "k-means", "cluster_qr": "pivoted-qr", False: "false"}
TUPLES = {"method": "tuples", "n_clusters": 3, "dim": 1, "n_neighbors": 10}


def command(*arguments):
    cargo = ["cargo", "run", "-q", "--features", "cli", "--"]
    program = [os.environ["HOSC_COMMAND"]] if "HOSC_COMMAND" in os.environ else cargo
    root = Path(__file__).parents[2]
    return subprocess.run([*program, *arguments], cwd=root, stdout=subprocess.PIPE, text=True, check=True).stdout


@pytest.fixture(scope="module")
def points():
    """Thick lines that cross in clutter, so that any difference in the settings moves some labels."""
    rng = np.random.default_rng(0)
    lines = [np.outer(rng.uniform(-1, 1, 100), [np.cos(turn), np.sin(turn)]) for turn in (0.3, 1.2, 2.2)]
    return with_clutter(shuffled(rng, lines, 0.01)[0], 40)


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"n_clusters": 4, "dim": 1, "order": 4, "random_state": 7},
        {"max_clusters": 2, "standardize": True},
        {"outliers": "auto", "n_neighbors": 20},
        {"outliers": 0.1, "thickness": 0.03},
        {"min_cluster_size": 50, "crease_angle": 60},
        {"refine": False, "dim": 1},
        {"method": "self-expression", "n_clusters": 3},
        {"flatness": "polynomial", "degree": 3, "dim": 1},
        {"method": "local-scaling", "n_clusters": 5, "assign_labels": "cluster_qr"},
        {"method": "pairwise", "n_clusters": 3, "radius": 0.2, "kernel": "simple", "assign_labels": "kmeans"},
        {"method": "curvature", "n_clusters": 3, "dim": 1, "tuple_budget": 100, "random_state": 2**63},
        {"resolution": 0.05},
        {"primitives": "line,circle", "max_gap": 0.5, "outliers": "auto"},
        TUPLES | {"expansion": "product"},
        TUPLES | {"flatness": "thinnest-tube", "selection": "likelihood"},
        TUPLES | {"flatness": "polar-curvature", "outliers": "o1", "rho": 3},
        TUPLES | {"flatness": "least-squares", "localization": "local-scaling", "tuple_budget": 50},
    ],
    ids=str,
)
def test_the_labels_are_the_commands(points, parameters, tmp_path):
    np.save(tmp_path / "points.npy", points)
    flags = [
        f"--{FLAGS.get(name, name).replace('_', '-')}" + ("" if value is True else f"={VALUES.get(value, value)}")
        for name, value in parameters.items()
    ]
    expected = np.array(command("cluster", tmp_path / "points.npy", "--quiet", *flags).split()[1:], int)
    for n_jobs in None, -1:
        assert_array_equal(HOSC(**parameters, n_jobs=n_jobs).fit_predict(points), expected)


@pytest.mark.parametrize("name", ["method", "localization", "expansion", "selection", "kernel", "flatness"])
def test_the_names_are_the_commands(points, name):
    listed = re.search(rf"--{name} <NAME>.*?\[possible values: (.*?)\]", command("cluster", "-h"), re.DOTALL)
    with pytest.raises(ValueError) as refusal:
        HOSC(**{name: "unknown"}).fit(points)
    assert set(re.findall(r"'(.*?)'", str(refusal.value))) == {"unknown", *re.split(r",\s+", listed[1])}
