"""The book's chapters, in the order of its table of contents."""

import hashlib
from pathlib import Path
from typing import Any

import jupytext
import yaml
from nbformat import NotebookNode

from riskutils.data.folder import BOOK_SOURCE

# The chapters of Part III that each score one source. The file's stem is the source's name.
SOURCES = {
    "prototype": "The NIFTY50 prototype",
    "varma": "Varma (1999)",
    "nath-samanta": "Nath and Samanta (2003)",
    "sato": "Sato et al. (2025)",
    "qian": "Qian (2024)",
}
# Chapters that quote the replications' results, and so are out of date when those change.
QUOTE_SOURCES = ("scorecard", "summary")
_NEED_SEVERAL_INSTRUMENTS = {
    "portfolio": "there is nothing to diversify, and it carries all the risk",
    "factors": "there are no correlations to model",
}


def inapplicable_chapters(instruments: int) -> dict[str, str]:
    """The chapters that cannot run, each with the sentence that takes its place."""
    return {
        name: f"This chapter does not apply: the portfolio is one instrument, so {reason}."
        for name, reason in _NEED_SEVERAL_INSTRUMENTS.items()
        if instruments == 1
    }


def contents(replications: bool = True) -> dict[str, Any]:
    """The table of contents, without Part III if the study has no replications."""
    toc = yaml.safe_load((BOOK_SOURCE / "_toc.yml").read_text(encoding="utf-8"))
    if not replications:
        scorecard = {"file": "chapters/scorecard"}
        toc["parts"] = [part for part in toc["parts"] if scorecard not in part["chapters"]]
    return toc


def chapter_names(replications: bool = True) -> list[str]:
    """The stem of every page, first to last."""
    toc = contents(replications)
    files = [toc["root"], *(entry["file"] for part in toc["parts"] for entry in part["chapters"])]
    return [Path(file).name for file in files]


def chapter_path(name: str) -> Path:
    return BOOK_SOURCE / "chapters" / f"{name}.md"


def read_chapter(name: str) -> NotebookNode:
    """The chapter as a notebook with no outputs."""
    return jupytext.read(chapter_path(name), fmt="md:myst")


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def code_digest(name: str) -> str:
    """A digest of the chapter's code, which its prose does not affect."""
    code = "\0".join(cell.source for cell in code_cells(read_chapter(name)))
    return hashlib.sha256(code.encode()).hexdigest()[:16]
