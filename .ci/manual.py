"""Runs the commands and examples of today's manual, and follows its links.

python .ci/manual.py

Its Rust runs as documentation tests, and its Python in python/tests/test_manual.py.
"""

import os
import re
from collections.abc import Iterator
from pathlib import Path

import recipes
from released_manual import BUILT, CHECKOUT, ONLY_COMPILED, blocks, commands, pages, run


def examples() -> Iterator[str]:
    named = {name for page in pages(CHECKOUT) for name in re.findall(r"--example (\w+)", page.read_text("utf-8"))}
    for name in sorted(named - ONLY_COMPILED):
        run("cargo", "run", "-q", "--locked", "--features", "cli", "--example", name, cwd=CHECKOUT)
        yield name


def rust_pages() -> Iterator[str]:
    library = (CHECKOUT / "src" / "lib.rs").read_text("utf-8")
    for page in pages(CHECKOUT):
        if blocks(page, "rust"):
            assert f'/{page.name}")' in library, f"src/lib.rs does not test the Rust of {page.name}"
            yield page.name


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)$", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links() -> Iterator[str]:
    for page in [*pages(CHECKOUT), CHECKOUT / "CHANGELOG.md"]:
        for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists() and (not anchor or anchor in anchors(target)), f"{page.name}: no {file}#{anchor}"
        yield page.name


def main() -> None:
    os.environ["PATH"] = f"{BUILT}{os.pathsep}{os.environ['PATH']}"
    for check in [links(), rust_pages(), commands(CHECKOUT, recipes.PAGE.name), examples()]:
        passed = list(check)
        assert passed, "a check found nothing to try"
        print(f"these hold: {', '.join(passed)}", flush=True)


if __name__ == "__main__":
    main()
