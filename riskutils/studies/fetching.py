"""Which downloads a study needs, and what to tell the user about them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from riskutils.data.datasets import CATALOGUE, dataset_path
from riskutils.errors import InputError
from riskutils.studies.sources import stored_path
from riskutils.studies.study import Study

Report = Callable[[str], None]


def fetch_study(study: Study, folder: Path, report: Report) -> bool:
    """Download the study's tickers and its replications' data. True if everything arrived."""
    path = stored_path(study, folder)
    if not (path and study.tickers) and not study.replications:
        raise InputError("the study names no tickers, so there is nothing to download")
    complete = True
    if path and study.tickers:
        complete = _download(study.tickers, path, report, start=study.start, end=study.end)
    for name, listing in CATALOGUE.items() if study.replications else ():
        path = dataset_path(name, folder)
        if listing.columns:
            span = {"start": listing.start, "end": listing.end}
            complete &= _download(
                list(listing.columns), path, report, names=listing.columns, **span
            )
        elif listing.by_hand and not path.is_file():
            report(f"Yahoo has no {listing.description}: {listing.by_hand}, and save it as {path}")
    return complete


def fetch_missing(study: Study, folder: Path, report: Report) -> None:
    """Download the study's own prices if they are not stored. Otherwise use no network."""
    path = stored_path(study, folder)
    if path is None or not study.tickers or path.is_file():
        return
    _download(study.tickers, path, report, start=study.start, end=study.end)
    if not path.is_file():
        raise InputError(
            f"no prices arrived, and {path} does not exist; name a folder that has it with --data"
        )


def _download(tickers: list[str], path: Path, report: Report, **request: Any) -> bool:
    from riskutils.data.yahoo import fetch_prices

    report(f"Downloading to {path}")
    outcome = fetch_prices(tickers, path, progress=report, **request)
    for note in outcome.notes:
        report(note)
    for ticker, cause in outcome.failed.items():
        report(f"{ticker} failed: {cause}")
    return not outcome.failed
