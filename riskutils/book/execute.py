"""Running the chapters that are out of date, in parallel, into Jupyter Book's cache."""

import os
import shutil
import time
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from nbformat import NotebookNode

from riskutils.book.fingerprint import fingerprint
from riskutils.book.kernels import run_notebook
from riskutils.book.notebooks import (
    QUOTE_SOURCES,
    SOURCES,
    chapter_names,
    chapter_path,
    code_cells,
    code_digest,
    read_chapter,
)
from riskutils.studies.cache import CACHE_VARIABLE
from riskutils.studies.study import Study
from riskutils.studies.study_file import study_text

_MOST_KERNELS = 8


def notebook_cache(work: Path) -> Path:
    """The jupyter-cache folder that Jupyter Book reads the outputs from."""
    return work / "notebooks"


def execute_chapters(
    study: Study,
    folder: Path,
    work: Path,
    *,
    skip: Collection[str] = (),
    report: Callable[[str], None] = print,
) -> dict[str, NotebookNode]:
    """Every chapter with its outputs. Only those whose code or inputs have changed are run.

    Parameters
    ----------
    folder
        The data folder.
    work
        Where results are kept between builds.
    """
    state = fingerprint(study, folder)
    environment = _prepare(study, folder, work, state)
    cache = get_cache(notebook_cache(work))
    names = [name for name in chapter_names(study.replications) if name not in skip]
    notebooks = {name: nb for name in names if code_cells(nb := read_chapter(name))}
    inputs = {name: _inputs(name, state, names) for name in notebooks}
    stale = [name for name, nb in notebooks.items() if _cached_inputs(cache, nb) != inputs[name]]
    if len(stale) < len(notebooks):
        report(f"{len(notebooks) - len(stale)} of {len(notebooks)} chapters are up to date")

    def run(name: str) -> tuple[str, float]:
        started = time.perf_counter()
        run_notebook(name, notebooks[name], environment)
        return name, time.perf_counter() - started

    # Replications first and the pages that quote them last, so that none is computed twice.
    queue = sorted(stale, key=lambda name: (name in QUOTE_SOURCES) - (name in SOURCES))
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS))
    try:
        for done, future in enumerate(as_completed(pool.submit(run, name) for name in queue), 1):
            name, seconds = future.result()
            data = {"inputs": inputs[name], "execution_seconds": seconds}
            bundle = CacheBundleIn(notebooks[name], str(chapter_path(name)), data=data)
            cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
            report(f"[{done:>2}/{len(queue)}] ran {name} in {seconds:.1f} s")
    finally:
        pool.shutdown(cancel_futures=True)
    return {name: cache.merge_match_into_notebook(nb)[1] for name, nb in notebooks.items()}


def _prepare(study: Study, folder: Path, work: Path, state: str) -> dict[str, str]:
    """Lay out the work folder, and return the variables through which kernels find it."""
    # On a new machine the first import builds a font cache, and says so on stderr.
    import matplotlib.font_manager  # noqa: F401

    results = work / "shared" / state
    for outdated in set(results.parent.glob("*")) - {results}:
        shutil.rmtree(outdated)
    results.mkdir(parents=True, exist_ok=True)
    (work / "study.toml").write_text(study_text(study), encoding="utf-8")
    return {
        "RISKUTILS_STUDY": str(work / "study.toml"),
        "RISKUTILS_DATA": str(folder),
        CACHE_VARIABLE: str(results),
    }


def _inputs(name: str, state: str, names: list[str]) -> str:
    quoted = [source for source in SOURCES if source in names and name in QUOTE_SOURCES]
    return " ".join([state, *map(code_digest, quoted)])


def _cached_inputs(cache: Any, notebook: NotebookNode) -> str | None:
    try:
        return cache.match_cache_notebook(notebook).data.get("inputs")
    except KeyError:
        return None
