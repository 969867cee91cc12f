"""Runs the Python of the README, the manual and the docstrings."""

import doctest
import re
from pathlib import Path

import dask
import pytest
from hosc import HOSC

ROOT = Path(__file__).parents[2]


def blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SNIPPETS = {f"{page.name}-{at}": code for page in PAGES for at, code in enumerate(blocks(page))}


@pytest.mark.parametrize("name", SNIPPETS)
def test_a_snippet_runs_and_asserts(name):
    assert "assert " in SNIPPETS[name]
    with dask.config.set(scheduler="threads"):
        exec(compile(SNIPPETS[name], name, "exec"), {})  # noqa: S102


def test_the_docstring_has_a_true_example_and_every_parameter():
    example = doctest.DocTestParser().get_doctest(HOSC.__doc__, {}, "HOSC", None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
    assert set(HOSC().get_params()) <= set(re.findall(r"^\s*(\w+) : ", HOSC.__doc__, re.MULTILINE))
