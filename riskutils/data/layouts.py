"""Take the prices out of a dated table, whichever way it is laid out.

A table is *wide* (a column for each instrument), *stacked* (a header row of fields and another
of tickers), *long* (a symbol column) or the *bars* of one instrument (open, high, low, close).
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskutils.checks import Floats
from riskutils.data import headings
from riskutils.data.dated_table import DatedTable
from riskutils.data.dates import is_date
from riskutils.data.grid import Grid, NoTableError, clean_name, count, heading_key, listing, quote
from riskutils.data.numbers import is_missing, is_number
from riskutils.errors import InputError

UNNAMED = ""  # the one instrument of a table that does not name it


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


def extract_quotes(table: DatedTable, decimal: str | None) -> Quotes:
    """The table's prices, checked to be positive numbers."""
    kinds = {
        column: _kind(table.body.cells[:, column])
        for column in range(len(table.header))
        if column != table.date_column
    }
    stacked = _stacked_columns(table, kinds)
    if stacked:
        return _quotes(table, stacked, decimal)
    header = table.header
    if table.header_row is not None:
        table.body.check_width(header)
        _note_rows_under_header(table)
    _refuse_side_by_side_tables(table, kinds)
    keys = {column: heading_key(header[column]) for column in kinds}
    numeric = [c for c in kinds if kinds[c] == "number" and not _is_row_number(table, c)]
    if not numeric:
        raise NoTableError(f"{table.body.source}: no column of prices beside the dates")
    close = _best({c: keys[c] for c in numeric}, headings.PRICE_RANK)
    series = _best({c: keys[c] for c in kinds if kinds[c] == "text"}, headings.SERIES)
    symbol = _symbol_column(table, keys, kinds, close, series)
    numeric = [column for column in numeric if column != symbol]
    fields = [column for column in numeric if keys[column] in headings.FIELDS and column != close]
    unknown = len(numeric) - len(fields) - 1

    if close is None and sum(keys[c] in headings.BAR_FIELDS for c in numeric) >= max(3, unknown):
        raise _no_close(table, numeric)
    if symbol is not None and close is None:
        if len(numeric) == 1 and not fields:
            close = numeric[0]
        elif table.dates.has_duplicates:
            raise _no_close(table, numeric)
    is_bars = len(fields) >= min(3, unknown) or symbol is not None
    if close is not None and is_bars:
        return _single_price_column(table, close, symbol, series, numeric, decimal)
    if len(numeric) == 1 and not header[numeric[0]]:
        return _quotes(table, {numeric[0]: UNNAMED}, decimal)
    return _quotes(table, _wide_columns(table, kinds, numeric), decimal)


def _kind(cells: NDArray[np.object_]) -> str:
    """Whether a column is empty or holds numbers, dates or text, judged on a spread of cells."""
    filled = cells[cells != ""]
    sample = [cell for cell in filled[:: len(filled) // 12 + 1] if not is_missing(cell)]
    sample = sample or [cell for cell in pd.unique(filled) if not is_missing(cell)][:12]
    if not sample:
        return "empty"
    if sum(map(is_number, sample)) >= len(sample) / 4:
        return "number"
    return "date" if all(map(is_date, sample)) else "text"


def _best(keys: dict[int, str], ranking: Sequence[str]) -> int | None:
    ranked = [column for column, key in keys.items() if key in ranking]
    return min(ranked, key=lambda column: ranking.index(keys[column]), default=None)


def _is_row_number(table: DatedTable, column: int) -> bool:
    key, cells = heading_key(table.header[column]), table.body.cells[:, column]
    before_dates = key in ("", "index", "id", "no", "row") and column < table.date_column
    return (key in headings.ROW_NUMBER or before_dates) and all(map(str.isdigit, cells))


def _no_close(table: DatedTable, numeric: list[int]) -> InputError:
    return InputError(
        f"{table.body.source}: none of {listing([table.header[c] for c in numeric])} is a "
        "closing price; head the column to use Close"
    )


def _note_rows_under_header(table: DatedTable) -> None:
    below = range((table.header_row or 0) + 1, len(table.above.cells))
    table.above.note_skipped(below, "under the header")


def _refuse_side_by_side_tables(table: DatedTable, kinds: dict[int, str]) -> None:
    cells, header, first = table.body.cells, table.header, table.date_column
    for column in (column for column, kind in kinds.items() if kind == "date"):
        twin = re.sub(r"\d", "", heading_key(header[column])) in ("", heading_key(header[first]))
        if twin and (cells[:, column] != cells[:, first]).any():
            raise InputError(
                f"{table.body.source}: column {column + 1} holds a second, different list of "
                "dates; put each table in a file or sheet of its own"
            )


def _stacked_columns(table: DatedTable, kinds: dict[int, str]) -> dict[int, str]:
    """Each ticker's closing column, if the header gives both a field and a ticker for each."""
    columns = [column for column, kind in kinds.items() if kind in ("number", "empty")]
    columns = [column for column in columns if not _is_row_number(table, column)]
    rows = [row for row in table.above.cells[-4:] if any(row[columns])][-2:]
    columns = [column for column in columns if any(row[column] for row in rows)]
    if len(rows) == 2 and all(row[columns[0]] for row in rows):
        upper, lower = (_fill_merged(row[columns]) for row in rows)
        for fields, tickers in ((upper, lower), (lower, upper)):
            is_fields = np.mean([heading_key(field) in headings.FIELDS for field in fields]) > 0.5
            if is_fields and _names_tickers(table, rows, fields, tickers, columns):
                chosen = _closing_columns(table, kinds, columns, fields, tickers)
                if chosen:
                    _refuse_side_by_side_tables(table, kinds)
                    table.body.check_width([a or b for a, b in zip(*rows, strict=True)])
                    return chosen
    pairs = [_field_and_ticker(table.header[column]) for column in columns]
    if len(pairs) > 1 and all(field for field, _ in pairs):
        fields, tickers = map(list, zip(*pairs, strict=True))
        return _closing_columns(table, kinds, columns, fields, tickers)
    return {}


def _names_tickers(
    table: DatedTable,
    rows: list[NDArray[np.object_]],
    fields: list[str],
    tickers: list[str],
    columns: list[int],
) -> bool:
    """Tell a row of tickers from a title or a row of units."""
    if len(set(zip(fields, tickers, strict=True))) < len(fields):
        return False
    if any(map(is_date, tickers)) or all(is_number(f"{ticker} 1") for ticker in tickers):
        return False
    labels = {heading_key(row[table.date_column]) for row in rows}
    if len(set(fields)) < len(fields) or labels & {"ticker", "symbol", "symbols"}:
        return True
    is_full = all(all(row[columns]) for row in rows)
    return len(set(tickers)) == 1 and is_full and "" in labels


def _fill_merged(cells: Sequence[str] | NDArray[np.object_]) -> list[str]:
    filled: list[str] = []
    for cell in cells:
        filled.append(clean_name(cell) or filled[-1])
    return filled


def _field_and_ticker(heading: str) -> tuple[str, str]:
    """Split a flattened heading such as AAA.Close, Close_AAA or ('Close', 'AAA')."""
    text = re.sub(r"^\('(.*)', '(.*)'\)$", r"\1 \2", heading)
    field = r"(?P<field>adj\w*[ ._]?close|adjusted|close|open|high|low|volume)"
    for pattern in (rf"{field}[ ._-]+(?P<ticker>.+)", rf"(?P<ticker>.+?)[ ._-]+{field}"):
        match = re.fullmatch(pattern, text, re.IGNORECASE)
        if match and heading_key(heading) not in headings.FIELDS:
            return match["field"], clean_name(match["ticker"])
    return "", ""


def _closing_columns(
    table: DatedTable,
    kinds: dict[int, str],
    columns: list[int],
    fields: list[str],
    tickers: list[str],
) -> dict[int, str]:
    keys: dict[str, dict[int, str]] = {ticker: {} for ticker in tickers}
    for column, field, ticker in zip(columns, fields, tickers, strict=True):
        if kinds[column] == "number":
            keys[ticker][column] = heading_key(field)
    best = {ticker: _best(keys[ticker], headings.PRICE_RANK) for ticker in keys}
    chosen = {column: ticker for ticker, column in best.items() if column is not None}
    empty = [ticker for ticker, column in best.items() if column is None]
    if chosen and empty:
        table.body.note(f"no closing prices for {listing(empty)}")
    return chosen


def _symbol_column(
    table: DatedTable,
    keys: dict[int, str],
    kinds: dict[int, str],
    close: int | None,
    series: int | None,
) -> int | None:
    def may_name(column: int) -> bool:
        cells = table.body.cells[:, column]
        if kinds[column] == "number":  # exchange codes such as 500325
            return close is not None and sum(map(str.isdigit, cells)) >= len(cells) / 4
        return kinds[column] == "text" or all(cells)  # NA and NAN are tickers too

    named = {c: key for c, key in keys.items() if key in headings.SYMBOL_RANK and may_name(c)}
    if named or not table.dates.has_duplicates:
        return _best(named, headings.SYMBOL_RANK)
    for column in (column for column, kind in kinds.items() if kind == "text"):
        cells = table.body.cells[:, column]
        is_key = all(cells) and pd.MultiIndex.from_arrays([table.dates, cells]).is_unique
        is_time = re.match(r"\d+:\d\d", cells[0])
        if is_key and not is_time and not (column == series and "EQ" in cells):
            return column
    return None


def _single_price_column(
    table: DatedTable,
    close: int,
    symbol: int | None,
    series: int | None,
    numeric: list[int],
    decimal: str | None,
) -> Quotes:
    header, body = table.header, table.body
    twins = [c for c in numeric if header[c].casefold() == header[close].casefold()]
    if any((body.cells[:, c] != body.cells[:, close]).any() for c in twins):
        raise InputError(
            f"{body.source}: {len(twins)} columns are headed {quote(header[close])}; "
            "head each with its instrument's name"
        )
    if len(numeric) > 1:
        body.note(f"took the prices from the column {quote(header[close])}")
    names = np.full(len(table.dates), UNNAMED, dtype=object)
    if symbol is not None:
        codes, symbols = pd.factorize(body.cells[:, symbol])
        names = np.array([clean_name(name) for name in symbols], dtype=object)[codes]
        if not all(names):
            place = body.place(int(np.argmax(names == "")), header[symbol])
            raise InputError(f"{place}: the instrument's name is missing; fill it in on every row")
    keep = np.ones(len(names), dtype=bool) if series is None else _equity_rows(table, series, names)
    kept = replace(table, body=body.take(keep), dates=table.dates[keep])
    return _quotes(kept, {close: UNNAMED}, decimal, None if symbol is None else names[keep])


def _equity_rows(table: DatedTable, series: int, names: NDArray[np.object_]) -> NDArray[np.bool_]:
    """The rows of series EQ, and the days on which such a share traded only in BE or BZ."""
    codes = pd.Series(table.body.cells[:, series]).str.upper()
    equity = (codes == "EQ").to_numpy()
    if not equity.any():
        return ~equity
    days = pd.MultiIndex.from_arrays([table.dates, names])
    moved = (codes.isin(["BE", "BZ"]) & pd.Series(names).isin(set(names[equity]))).to_numpy()
    moved = moved & ~days.isin(days[equity])
    keep = equity | moved
    if moved.any():
        table.body.note(
            f"used series BE or BZ on {count(int(moved.sum()), 'row')} with no EQ price"
        )
    if not keep.all():
        table.body.note(
            f"skipped {count(int((~keep).sum()), 'row')} of series other than EQ "
            f"({listing(sorted(set(codes[~keep])))})"
        )
    return keep


def _wide_columns(table: DatedTable, kinds: dict[int, str], numeric: list[int]) -> dict[int, str]:
    header, body = table.header, table.body
    for column in numeric:
        if not header[column]:
            raise InputError(
                f"{body.source}: column {column + 1} has numbers but no heading; "
                "add a header row that names every instrument"
            )
    for kind, what in (("text", "text"), ("empty", "no prices")):
        ignored = [header[c] for c in kinds if kinds[c] == kind and header[c]]
        if ignored:
            body.note(f"ignored {count(len(ignored), 'column')} with {what} ({listing(ignored)})")
    fields = [header[c] for c in numeric if heading_key(header[c]) in headings.FIELDS]
    fields = [field for field in fields if not field.isupper()]
    if fields:
        body.note(f"read {listing(fields)} as the prices of an instrument of that name")
    return {column: clean_name(header[column]) for column in numeric}


def _quotes(
    table: DatedTable,
    columns: dict[int, str],
    decimal: str | None,
    row_names: NDArray[np.object_] | None = None,
) -> Quotes:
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
