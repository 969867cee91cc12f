"""Runs the programs of the last release's manual on today's library, command and Python package.

python .ci/released_manual.py

They get only the changes of upgrade.sed. Today's Python package must be installed.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import recipes

RELEASE, RECIPES_PAGE = "3402e0c", "recipes.md"
CHECKOUT = Path(__file__).resolve().parents[1]
BUILT = CHECKOUT / "target" / "debug"
# What the examples use.
CRATES = {"hosc", "plotters", "rand", "rayon"}
# One takes minutes, and the other a saved model.
ONLY_COMPILED = {"paper", "surface_table"}
# How the README calls the command before it is installed.
FROM_CHECKOUT = "cargo run -q --release --features cli --"
# A command's output goes after one of these.
OUTPUT = re.compile(r"(?:>|-o|--(?:output|plot|cloud|split|surfaces|report|tree|save-model)) (\S+)")


def run(*command: str | Path, cwd: Path | None = None) -> str:
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\nThis failed: {' '.join(map(str, command))}")
    return done.stdout


def pages(release: Path) -> list[Path]:
    return [release / "README.md", *sorted(release.glob("docs/*.md"))]


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def unpack(release: Path) -> None:
    run("git", "archive", "--output", release / "release.tar", RELEASE, cwd=CHECKOUT)
    run("tar", "-xf", "release.tar", cwd=release)
    run("sed", "-E", "-i", "-f", CHECKOUT / ".ci" / "upgrade.sed", *pages(release), *release.glob("examples/**/*.rs"))


def compiler_flags() -> list[str]:
    """They link a program to the library that the tests built, which a project of its own would build again."""
    messages = run("cargo", "build", "-q", "--locked", "--features", "cli", "--message-format", "json", cwd=CHECKOUT)
    linking = ["--edition", "2024", "-L", f"dependency={BUILT / 'deps'}"]
    for message in map(json.loads, messages.splitlines()):
        if message["reason"] == "compiler-artifact" and (name := message["target"]["name"]) in CRATES:
            linking += [f"--extern={name}={file}" for file in message["filenames"] if file.endswith(".rlib")]
    return linking


def rust_programs(release: Path) -> Iterator[str]:
    linking = compiler_flags()
    for page in pages(release):
        if blocks(page, "rust"):
            run("rustdoc", "--test", page, *linking, cwd=release)
            yield page.name
    for example in sorted((release / "examples").iterdir()):
        run("rustc", example / "main.rs" if example.is_dir() else example, "-o", release / "example", *linking)
        if example.stem not in ONLY_COMPILED:
            run(release / "example", cwd=release)
        yield example.stem


def python_programs(release: Path) -> Iterator[str]:
    for page in pages(release):
        for number, program in enumerate(blocks(page, "python"), 1):
            run(sys.executable, "-c", program, cwd=release)
            yield f"{page.name} {number}"


def write_inputs(folder: Path) -> None:
    """A file for each name that the manual's commands read."""
    run(sys.executable, CHECKOUT / "benches" / "samples.py", folder)
    random = np.random.default_rng(0)
    for name in ["tile.laz", "scan.laz"]:
        recipes.make_tile(folder / name, random)
    recipes.make_plant(folder / "scan.ply", random)
    for seed, name in enumerate(["monday.csv", "tuesday.csv"]):
        run("hosc", "generate", "circles", "--seed", str(seed), "--output", folder / name)


def commands(release: Path, recipes_page: str = RECIPES_PAGE) -> Iterator[str]:
    for page in pages(release):
        if page.name == recipes_page:
            # The release's own script reads that page, and checks the measures.
            run(sys.executable, release / ".ci" / "recipes.py", BUILT / "hosc")
            yield page.name
            continue
        for number, block in enumerate(blocks(page, "sh"), 1):
            lines = re.findall(r"^(?:time )?(hosc .*)$", block.replace(FROM_CHECKOUT, "hosc"), re.MULTILINE)
            if script := "\n".join(lines):
                with tempfile.TemporaryDirectory() as name:
                    write_inputs(folder := Path(name))
                    run("bash", "-eo", "pipefail", "-c", script, cwd=folder)
                    assert all((folder / output).stat().st_size for output in OUTPUT.findall(script)), script
                yield f"{page.name} {number}"


def flags(release: Path) -> Iterator[str]:
    """Those of the command's tables, most of which are in no program."""
    usage = "".join(run("hosc", command, "--help") for command in ["cluster", "predict", "estimate", "generate"])
    first_cells = re.findall(r"^\| (`-.*?) \|", (release / "docs" / "command.md").read_text("utf-8"), re.MULTILINE)
    for flag in sorted(set(re.findall(r"--[a-z-]+", " ".join(first_cells)))):
        assert re.search(rf"{flag}(?![a-z-])", usage), f"{flag} is gone"
        yield flag


def main() -> None:
    os.environ["PATH"] = f"{BUILT}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as name:
        unpack(release := Path(name))
        for check in [rust_programs, commands, flags, python_programs]:
            passed = list(check(release))
            assert passed, f"the manual has no {check.__name__}"
            print(f"{check.__name__} of {RELEASE} still work: {', '.join(passed)}", flush=True)


if __name__ == "__main__":
    main()
