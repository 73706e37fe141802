"""Read a portfolio from a file of weights, amounts or quantities, or from a study's table."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd

from riskutils.data.files import read_grids
from riskutils.data.grid import (
    Cells,
    Grid,
    NoTableError,
    StoredNumber,
    clean_name,
    heading_key,
    listing,
    quote,
)
from riskutils.data.headings import ROW_NUMBER, SYMBOL_RANK, words
from riskutils.data.holdings import ROUNDING, Holdings, NameMatcher, Position, Unit, to_holdings
from riskutils.data.numbers import (
    CODES,
    check_decimal,
    decimal_mark,
    has_currency,
    is_missing,
    is_number,
    parse_numbers,
    to_number,
)
from riskutils.errors import InputError

# The first kind of column that a file has is the one used.
MEASURES: dict[Unit, re.Pattern[str]] = {
    "weight": re.compile(
        r"(portfolio|target|current)?(weight(s|age|ing)?|wt|wgt|w|allocation|alloc|fraction"
        r"|percent(age)?|pct|gewicht(ung)?)(in)?(pct|percent)?|(of|to)(portfolio|netassets|nav|aum)"
    ),
    "amount": re.compile(
        r"((market|mkt|current|cur|present|closing|position|holding|net|total)?"
        rf"(value|val|amount|amt|exposure)|mv|notional|valuation|betrag|wert)(in)?({CODES}|rs)?",
        re.IGNORECASE,
    ),
    "quantity": re.compile(
        r"(net|total|noof|numberof|num)?(quantity|qty|shares|units|stück|anzahl)(available|held)?"
    ),
    "position": re.compile(r"positions?|holdings?|size"),
}
NOT_A_SIZE = re.compile(r"price|ltp|close|cost|avg|average|pl$|pnl|chg|change|return|lots?$")
SECTOR = words("sector gicssector sectorname industry branche")
SIDE = words("side direction longshort ls buysell position type")
SIGNS = {"long": 1, "l": 1, "buy": 1, "b": 1, "short": -1, "s": -1, "sell": -1}
SCALES = {"thousand|000": 1e3, "la(kh|c)": 1e5, "million|mn": 1e6, "crore|cr": 1e7}
SEARCH_ROWS = 100


def read_weights(
    path: str | os.PathLike[str],
    instruments: Iterable[str],
    decimal: str | None = None,
    last_prices: pd.Series | None = None,
) -> Holdings:
    """Read a portfolio from a CSV, TSV or xlsx file.

    The file has a column of names and one of fractions, percentages, amounts of money or
    numbers of shares; a sector column is optional. Shorts are negative. A sum within 1% of the
    whole is scaled to it; any other is used as given, and the remainder is cash.

    Parameters
    ----------
    path
        The file.
    instruments
        The names that have prices. A name in the file may differ from one of them in case or
        by an exchange suffix, if that leaves no doubt.
    decimal : {".", ","}, optional
        The decimal mark. Needed only when no number in the file shows it.
    last_prices : pandas.Series, optional
        The price of each instrument, to value a column of quantities.

    Returns
    -------
    Holdings
        The weights, with notes on how the numbers were understood.
    """
    check_decimal(decimal)
    matcher = NameMatcher(list(instruments))
    grids = read_grids(Path(path).expanduser())
    grids.sort(key=lambda grid: not re.search("weight|holding|position", grid.sheet.casefold()))
    refused = []
    for grid in grids:
        try:
            return _read_grid(grid, matcher, decimal, last_prices)
        except InputError as error:
            if not isinstance(error, NoTableError) and _name_count(grid.cells, matcher):
                raise
            refused.append(error)
    raise refused[0]


def interpret_weights(
    weights: Mapping[str, float | str],
    instruments: Iterable[str],
    source: str,
    last_prices: pd.Series | None = None,
) -> Holdings:
    """Understand typed weights by the rules of `read_weights`.

    Each value is a number, or text such as ``"12.5%"``, ``"₹1,50,000"`` or ``"200 shares"``.
    ``source`` names their origin in notes and errors.
    """
    cells = []
    for name, value in weights.items():
        if isinstance(value, Mapping):
            raise InputError(
                f"{source}: {quote(str(name))} holds a table, not a weight; "
                'put a name that contains a point in quotes, as in "AAA.NS" = 0.5'
            )
        if isinstance(value, bool) or not isinstance(value, Real | str):
            raise InputError(f"{source}: the weight of {name!r} must be a number, got {value!r}")
        cells.append(value.strip() if isinstance(value, str) else StoredNumber(float(value)))
    in_shares = [re.fullmatch(r"(.*?)\s*(?:shares?|units?)", cell) for cell in cells]
    unit: Unit = "quantity" if all(in_shares) else "unknown"
    if unit == "quantity":
        cells = [match[1] for match in in_shares if match]
    notes: list[str] = []
    mark = decimal_mark(cells, ",", None, source, notes)
    positions = []
    for name, cell in zip(weights, cells, strict=True):
        number = to_number(cell, mark)
        if number is None:
            raise InputError(f"{source}: the weight of {name!r} must be a number, got {cell!r}")
        positions.append(Position(clean_name(str(name)), number, source))
    unit = _marked_unit(positions, cells, unit)
    holdings = to_holdings(positions, unit, NameMatcher(list(instruments)), source, last_prices)
    return replace(holdings, notes=holdings.notes + notes)


def _name_count(cells: Cells, matcher: NameMatcher) -> int:
    return sum(bool(matcher.candidates(clean_name(cell))) for cell in cells[:2000].flat if cell)


def _measure(heading: str) -> Unit | None:
    key = heading_key(heading)
    if not key and "%" in heading:
        return "weight"
    return next((unit for unit, pattern in MEASURES.items() if pattern.fullmatch(key)), None)


def _split_header(grid: Grid, matcher: NameMatcher) -> tuple[list[str], Grid]:
    """The headings, all empty if there are none, and the rows below them."""
    top = grid.cells[:SEARCH_ROWS]
    for position, row in enumerate(top[:-1]):
        is_words = sum(map(bool, row)) > 1 and not any(map(is_number, row))
        if is_words and any(map(_measure, row)) and _name_count(row, matcher) < 2:
            if any(map(is_number, top[position + 1 : position + 4].flat)):
                return list(row), grid.take(slice(position + 1, None))
        if _name_count(row, matcher) and any(map(is_number, row)):
            break
    for position, row in enumerate(top):
        if sum(map(bool, row)) > 1 and (any(map(is_number, row)) or _name_count(row, matcher)):
            above = top[position - 1] if position else row[:0]
            is_header = any(above[1:]) and not any(map(is_missing, filter(None, above)))
            header = list(above) if is_header else [""] * len(row)
            return header, grid.take(slice(position, None))
    raise NoTableError(
        f"{grid.source}: found no weights; the file needs a column of names and a column of "
        "numbers, such as Ticker and Weight"
    )


def _upright(grid: Grid, matcher: NameMatcher) -> Grid:
    """The grid with its names running down the page."""
    top = grid.cells[:SEARCH_ROWS]
    across = [len({*map(tuple, map(matcher.candidates, row))} - {()}) for row in top]
    if max(across) > max(_name_count(column, matcher) for column in top.T):
        return grid.take(slice(int(np.argmax(across)), None)).transposed()
    return grid


def _name_column(header: list[str], body: Grid, matcher: NameMatcher) -> int:
    def merit(column: int) -> tuple[int, bool, bool]:
        cells = body.cells[:, column]
        is_text = any(cell and not is_number(cell) for cell in cells)
        return _name_count(cells, matcher), heading_key(header[column]) in SYMBOL_RANK, is_text

    return max(range(len(header)), key=merit)


def _size_columns(header: list[str], body: Grid, names: int) -> dict[Unit, int]:
    """The columns that say how much is held, best first."""
    numeric = [
        column
        for column, heading in enumerate(header)
        if column != names
        and heading_key(heading) not in ROW_NUMBER
        and any(map(is_number, body.cells[:, column]))
    ]
    found: dict[Unit, int] = {}
    for unit in MEASURES:
        columns = [column for column in numeric if _measure(header[column]) == unit]
        if len(columns) > 1 and not found:
            raise InputError(
                f"{body.source}: any of {listing([header[c] for c in columns])} could give the "
                "holdings; keep one of these columns"
            )
        if len(columns) == 1:
            found[unit] = columns[0]
    if found:
        return found
    if len(numeric) > 1 and numeric[0] < names and not header[numeric[0]]:
        numeric = numeric[1:]  # row numbers
    if len(numeric) == 1 and not NOT_A_SIZE.search(heading_key(header[numeric[0]])):
        in_shares = re.search("qty|quantity|shares|units", header[numeric[0]].casefold())
        return {"quantity" if in_shares else "unknown": numeric[0]}
    raise NoTableError(
        f"{body.source}: cannot tell which column gives the holdings; "
        "head it Weight, Amount or Quantity"
    )


def _read_grid(
    grid: Grid, matcher: NameMatcher, decimal: str | None, last_prices: pd.Series | None
) -> Holdings:
    header, body = _split_header(_upright(grid, matcher), matcher)
    if any(header):
        body.check_width(header)
    names = _name_column(header, body, matcher)
    columns = _size_columns(header, body, names)
    unit, column = next(iter(columns.items()))
    body, totals = _holding_rows(header, body, names, column, matcher)
    every_cell = [*body.cells[:, column], *np.delete(body.cells, names, axis=1).flat]
    mark = decimal_mark(every_cell, grid.separator, decimal, grid.source, grid.notes)
    numbers = parse_numbers(body.cells[:, column], mark, lambda r: body.place(r, header[column]))
    _check_total(body, numbers.sum(), [to_number(cell, mark) for cell in totals])
    numbers = numbers * _signs(header, body, numbers) * _scale(header[column], unit, body)
    sector = next(
        (c for key in SECTOR for c, h in enumerate(header) if heading_key(h) == key), None
    )
    sectors = [""] * len(numbers) if sector is None else body.cells[:, sector]
    positions = [
        Position(clean_name(name), number, body.place(row), "" if is_missing(s) else clean_name(s))
        for row, (name, number, s) in enumerate(
            zip(body.cells[:, names], numbers, sectors, strict=True)
        )
    ]
    if re.search("%|percent|pct", header[column].casefold()) and abs(numbers.sum() - 1) > ROUNDING:
        unit = "percent"
    unit = _marked_unit(positions, list(body.cells[:, column]), unit)
    holdings = to_holdings(positions, unit, matcher, grid.source, last_prices)
    if len(columns) > 1:
        grid.note(f"took the holdings from the column {quote(header[column])}")
    if holdings.value is None and "amount" in columns:
        amounts = [to_number(cell, mark) or 0.0 for cell in body.cells[:, columns["amount"]]]
        at_risk = [
            abs(a) for a, p in zip(amounts, positions, strict=True) if not matcher.is_cash(p.name)
        ]
        scale = _scale(header[columns["amount"]], "amount", body)
        if all(a or not p.number for a, p in zip(amounts, positions, strict=True)):
            value = scale * sum(at_risk) / holdings.weights.abs().sum()
            holdings = replace(holdings, value=float(value))
            grid.note(
                f"the column {quote(header[columns['amount']])} gives a value of {value:,.2f}"
            )
    return replace(holdings, notes=holdings.notes + grid.notes)


def _holding_rows(
    header: list[str], body: Grid, names: int, column: int, matcher: NameMatcher
) -> tuple[Grid, list[str]]:
    """The rows that are holdings, and the cells of any total rows."""
    kept, skipped, totals = [], [], []
    for row, cells in enumerate(body.cells):
        name, cell = clean_name(cells[names]), cells[column]
        labels = [name] if name else [other for other in cells if other]
        if list(cells) == header:
            continue
        if any(map(matcher.is_total, labels)) or (not name and row == len(body.cells) - 1):
            totals.append(cell)
            skipped.append(row)
        elif is_missing(cell) and matcher.candidates(name):
            raise InputError(f"{body.place(row)}: no weight for {quote(name)}; write 0 if not held")
        elif not re.search(r"\d", cell) and not matcher.candidates(name):
            skipped.append(row)
        elif not name:
            raise InputError(f"{body.place(row)}: {quote(cell)} has no name beside it; add one")
        else:
            kept.append(row)
    body.note_skipped(skipped, "of totals or remarks")
    return body.take(np.array(kept, dtype=np.intp)), totals


def _check_total(body: Grid, total: float, stated: list[float | None]) -> None:
    if stated and stated[-1] and abs(total / stated[-1] - 1) > ROUNDING:
        body.note(f"the total row says {stated[-1]:,.10g}, but the rows add up to {total:,.10g}")


def _signs(header: list[str], body: Grid, numbers: np.ndarray) -> np.ndarray:
    """Minus one where a Long/Short column marks an unsigned number as short."""
    for column, heading in enumerate(header):
        sides = np.array([SIGNS.get(cell.casefold(), 0) for cell in body.cells[:, column]])
        if heading_key(heading) in SIDE and (sides < 0).any():
            body.note(f"took the short positions from the column {quote(heading)}")
            return np.where((sides < 0) & (numbers > 0), -1, 1)
    return np.ones(len(numbers))


def _scale(heading: str, unit: Unit, body: Grid) -> float:
    """The multiple in a heading such as "Value (Rs lakh)"."""
    for word, scale in SCALES.items():
        if unit in ("amount", "unknown") and re.search(rf"\b({word})s?\b", heading.casefold()):
            body.note(f"multiplied the column {quote(heading)} by {scale:,.0f}")
            return scale
    return 1.0


def _marked_unit(positions: list[Position], cells: list[str], unit: Unit) -> Unit:
    """The unit that percent or currency signs on the numbers show, else the heading's."""
    held = [(p, cell) for p, cell in zip(positions, cells, strict=True) if p.number]
    if any("%" in cell for _, cell in held):
        for position, cell in held:
            if "%" not in cell and (unit != "percent" or has_currency(cell)):
                raise InputError(
                    f"{position.place}: {quote(cell)} for {quote(position.name)} has no % sign "
                    "though other weights do; write them all one way"
                )
        return "percent"
    if unit != "quantity" and any(has_currency(cell) for _, cell in held):
        return "amount"
    return unit
