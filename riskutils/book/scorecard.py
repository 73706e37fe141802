"""Published figures beside computed ones, with a status that is itself computed."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from IPython.utils.capture import capture_output

from riskutils.book.chapter import provenance
from riskutils.book.exhibits import caution, small_print, table
from riskutils.book.notebooks import SOURCES, code_cells, code_digest, read_chapter
from riskutils.book.text import Shown
from riskutils.cache import shared, stored
from riskutils.checks import check_choice
from riskutils.data.datasets import Dataset
from riskutils.data.folder import BOOK_SOURCE

COLUMNS = ["source", "item", "published", "computed", "tolerance", "status", "note"]
STATUSES = ["reproduced", "differs", "erratum", "not-run"]
UNEXPLAINED = "Outside the tolerance for no known reason; the data may be of another vintage."


def published(name: str) -> pd.DataFrame:
    """A file of data/published, as text so that every figure keeps its printed digits."""
    path = BOOK_SOURCE / "data" / "published" / f"{name}.csv"
    return pd.read_csv(path, dtype=str, keep_default_na=False, index_col=0)


class Scorecard:
    """The comparison with one source. A replication chapter keeps its own in ``card``.

    data/published/<source>.csv has the columns ``key``, ``reference``, ``item`` and ``printed``.
    Every figure there must be scored before :meth:`close`.

    Parameters
    ----------
    data
        What the chapter runs on. Its provenance is stated on the page.
    stand_in_for
        If ``data`` is not the source's data, the name of the file that is missing.
    """

    def __init__(self, source: str, data: Dataset, stand_in_for: str = "") -> None:
        check_choice("source", source, SOURCES)
        self.source, self.stand_in_for = source, stand_in_for
        self.figures = published(source).to_dict("index")
        self._rows: dict[str, dict[str, Any]] = {}
        provenance(data)
        if stand_in_for:
            caution(
                "This page runs on stand-in data",
                """The data folder has no {file}, so the whole experiment runs on {description}.
                Its results are not a replication, and the rows that need the real data read
                *not-run*.""",
                file=stand_in_for,
                description=data.description,
            )

    def add_figure(self, key: str, reference: str, item: str, printed: str) -> None:
        """Add a figure from one of the source's other files, such as an annexure."""
        self.figures[key] = {"reference": reference, "item": item, "printed": printed}

    def printed(self, key: str) -> float:
        """The published figure, in the source's units."""
        return float(self.figures[key]["printed"])

    def check(
        self,
        key: str,
        computed: float,
        *,
        allowance: float = 0.0,
        why: str = "",
        note: str = "",
        erratum: str = "",
        needs_data: bool = True,
    ) -> None:
        """Score ``computed``, in the source's units, against the figure ``key``.

        Parameters
        ----------
        allowance, why
            The tolerance is half the last printed digit, plus an ``allowance`` for simulation
            error or another vintage of the data, whose reason ``why`` must be given.
        note, erratum
            Used only if the figures disagree: why they differ, or what shows the source wrong.
        needs_data
            False for a figure that follows from printed inputs alone.
        """
        if allowance and not why:
            raise ValueError(f"the allowance for {key} needs a reason")
        if needs_data and self.stand_in_for:
            self.not_run(key, f"Needs {self.stand_in_for}.")
            return
        last_digit = Decimal(self.figures[key]["printed"]).as_tuple().exponent
        tolerance = 0.5 * 10.0 ** int(last_digit) + allowance
        if abs(computed - self.printed(key)) <= tolerance * (1 + 1e-9):
            status, remark = "reproduced", ""
        elif erratum:
            status, remark = "erratum", erratum
        else:
            status, remark = "differs", note or UNEXPLAINED
        self._score(key, float(computed), tolerance, status, f"{remark} {why}".strip())

    def not_run(self, key: str, note: str) -> None:
        """Record that a figure cannot be computed, and why."""
        self._score(key, np.nan, np.nan, "not-run", note)

    def rows(self, *prefixes: str) -> pd.DataFrame:
        """The scored rows, by key: all of them, or those whose key has one of ``prefixes``."""
        keys = [key for key in self.figures if key in self._rows and key.startswith(prefixes or "")]
        return pd.DataFrame([self._rows[key] for key in keys], keys, COLUMNS)

    def show(self, name: str, caption: str, /, *prefixes: str, **values: Any) -> None:
        """Show the rows under ``prefixes`` as a table, with their notes numbered below it."""
        show_rows(self.rows(*prefixes), name, caption, **values)

    def close(self) -> pd.DataFrame:
        """Hand the rows to the scorecard chapter, and return them."""
        if unscored := [key for key in self.figures if key not in self._rows]:
            raise ValueError(f"{self.source} has published figures with no score: {unscored}")
        shared(_stored_as(self.source), self.rows)
        return self.rows()

    def _score(self, key: str, computed: float, tolerance: float, status: str, note: str) -> None:
        figure = self.figures[key]
        item = f"{figure['reference']}: {figure['item']}"
        row = (self.source, item, figure["printed"], computed, tolerance, status, note)
        self._rows[key] = dict(zip(COLUMNS, row, strict=True))


def show_rows(rows: pd.DataFrame, name: str, caption: str, /, **values: Any) -> None:
    """Show scorecard rows. Each distinct note gets a number and is printed once."""
    notes = {note: str(i + 1) for i, note in enumerate(rows["note"][rows["note"] != ""].unique())}
    shown = pd.DataFrame(
        {
            "Item": rows["item"],
            "Published": [Shown(float(text), _like(text)) for text in rows["published"]],
            "Computed": [
                Shown(value, _like(text, 0 if float(value).is_integer() else 1))
                for value, text in zip(rows["computed"], rows["published"], strict=True)
            ],
            "Tolerance": rows["tolerance"],
            "Status": rows["status"],
            "Note": rows["note"].map(lambda note: notes.get(note, "")),
        }
    ).reset_index(drop=True)
    table(shown, name, caption, {"Tolerance": ".2g"}, missing="–", **values)
    if notes:
        small_print(
            " ".join(f"({number}) {{note{number}}}" for number in notes.values()),
            **{f"note{number}": note for note, number in notes.items()},
        )


def _like(printed: str, more_digits: int = 0) -> str:
    """The format in which a figure was printed."""
    decimals = re.search(r"\.(\d*)", printed)
    digits = (len(decimals[1]) if decimals else 0) + more_digits
    return f".{digits}e" if "e" in printed.lower() else f".{digits}f"


def all_rows(sources: Iterable[str] = SOURCES) -> pd.DataFrame:
    """Every source's rows. A chapter that this build has not yet run is run here, silently."""
    return pd.concat([_rows_of(source) for source in sources])


def _rows_of(source: str) -> pd.DataFrame:
    if (rows := stored(_stored_as(source))) is not None:
        return rows
    namespace: dict[str, Any] = {"__name__": "__main__"}
    with capture_output():
        for cell in code_cells(read_chapter(source)):
            exec(cell.source, namespace)
    return namespace["card"].rows()


def _stored_as(source: str) -> str:
    return f"scorecard-{source}-{code_digest(source)}"
