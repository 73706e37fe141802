"""The prices of one table as numbers, before tables are joined."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskutils.checks import Floats
from riskutils.data.dated_table import DatedTable
from riskutils.data.grid import Grid, quote
from riskutils.errors import InputError


class NotPricesError(InputError):
    """The table holds returns."""


@dataclass(frozen=True)
class Quotes:
    """Prices in file order. A long table has one column, and a name for each row."""

    body: Grid
    dates: pd.DatetimeIndex
    values: Floats
    column_names: list[str]
    row_names: NDArray[np.object_] | None = None

    def detached(self, column_names: list[str]) -> "Quotes":
        """Under their final names, and without the text cells, which take most of the memory."""
        body = replace(self.body, cells=np.empty((len(self.dates), 0), dtype=object))
        return replace(self, body=body, column_names=column_names)


def parse_quotes(
    table: DatedTable,
    columns: dict[int, str],
    decimal: str | None,
    row_names: NDArray[np.object_] | None = None,
) -> Quotes:
    """The given columns, by name, as prices; refuses returns and prices of zero or less."""
    body = table.body
    mark = table.decimal_mark(list(columns), decimal)
    values = np.empty((len(table.dates), len(columns)), order="F")
    for position, (column, name) in enumerate(columns.items()):
        heading = name or table.header[column]
        prices = values[:, position] = table.numbers(column, mark, heading)
        impossible = np.flatnonzero(prices <= 0)
        present = np.flatnonzero(~np.isnan(prices))
        negative = int((prices < 0).sum())
        centred = negative >= max(len(present) / 5, 1) and (
            negative > 1 or np.nanmax(np.abs(prices)) < 1
        )
        if centred or (len(present) and "%" in body.cells[present[0], column]):
            row = int(np.argmax(prices < 0)) if negative else present[0]
            raise NotPricesError(
                f"{body.place(row, heading)}: values such as {quote(body.cells[row, column])} "
                "look like returns, not prices; give the prices themselves"
            )
        if len(impossible):
            row = impossible[0]
            whose = "" if row_names is None else f" of {quote(row_names[row])}"
            raise InputError(
                f"{body.place(row, heading)}: the price{whose} on {table.dates[row]:%Y-%m-%d} is "
                f"{prices[row]:g}, but must be above zero; correct it or leave the cell empty"
            )
    return Quotes(body, table.dates, values, list(columns.values()), row_names)
