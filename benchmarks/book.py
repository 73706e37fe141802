"""Cold builds and rebuilds of the whole book, in wall-clock time."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import jupytext

from benchmarks.case import Row, Setup, verdict
from riskutils.book.notebooks import code_cells
from riskutils.data.folder import BOOK_SOURCE


def builds(setup: Setup) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        whole, bare = _copy(Path(folder, "whole")), _copy(Path(folder, "bare"))
        for chapter in (bare / "chapters").glob("*.md"):
            _keep_only_imports(chapter)
        floor, ran = _build(bare, setup)
        yield _row("Only the imports of each chapter", floor, ran, "", True)
        cold, ran = _build(whole, setup)
        target = f"2× the imports, {verdict(cold <= 2 * floor)} at {cold / floor:.2f}×"
        yield _row("Cold build", cold, ran, target, True)

        seconds, ran = _build(whole, setup)
        yield _row("Nothing changed", seconds, ran, f"None runs, {verdict(not ran)}", not ran)
        with (whole / "chapters" / "garch.md").open("a", encoding="utf-8") as chapter:
            chapter.write("\n```{code-cell} ipython3\nedited = True\n```\n")
        seconds, ran = _build(whole, setup)
        alone = ran == ["garch"]
        yield _row("One chapter edited", seconds, ran, f"Only it runs, {verdict(alone)}", alone)


def _copy(root: Path) -> Path:
    for folder in ("riskutils", "chapters", "data/studies", "data/published"):
        shutil.copytree(BOOK_SOURCE / folder, root / folder)
    for file in ("_config.yml", "_toc.yml"):
        shutil.copy(BOOK_SOURCE / file, root)
    return root


def _keep_only_imports(chapter: Path) -> None:
    notebook = jupytext.read(chapter, fmt="md:myst")
    if not (code := code_cells(notebook)):
        return
    imports = (
        n for n in ast.parse(code[0].source).body if isinstance(n, ast.Import | ast.ImportFrom)
    )
    code[0].source = "\n".join(map(ast.unparse, imports))
    notebook.cells = [c for c in notebook.cells if c is code[0] or c.cell_type != "code"]
    # The tables and figures are gone, and a reference to one would fail the build.
    text = re.sub(r"\{numref\}`[^`]*`", "an exhibit", jupytext.writes(notebook, "md:myst"))
    chapter.write_text(text, encoding="utf-8")


def _build(root: Path, setup: Setup) -> tuple[float, list[str]]:
    """The seconds that a build takes, and the chapters that it runs."""
    study = ["sample"] if setup.folder is None else ["nifty", "--data", str(setup.folder.resolve())]
    command = [sys.executable, "-m", "riskutils", "build", *study]
    start = time.perf_counter()
    output = subprocess.check_output(
        command, cwd=root, env=os.environ | {"PYTHONPATH": str(root)}, text=True
    )
    return time.perf_counter() - start, re.findall(r"\] ran (\S+)", output)


def _row(build: str, seconds: float, ran: list[str], target: str, correct: bool) -> Row:
    cells = {"Build": build, "Seconds": f"{seconds:.0f}", "Chapters run": str(len(ran))}
    return Row(cells | {"Target": target}, correct)
