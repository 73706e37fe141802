"""Read a file of daily Nelson-Siegel or Nelson-Siegel-Svensson parameters."""

import os
import re
import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd

from riskutils.data.dated_table import DatedTable, find_dated_table
from riskutils.data.dates import check_date_order
from riskutils.data.files import read_grids
from riskutils.data.grid import NoTableError, heading_key, listing
from riskutils.data.numbers import check_decimal
from riskutils.errors import InputError

PARAMETERS = ["beta0", "beta1", "beta2", "beta3", "tau1", "tau2"]


def read_curve(
    path: str | os.PathLike[str], date_order: str | None = None, decimal: str | None = None
) -> pd.DataFrame:
    """Read the daily parameters of a zero curve.

    Parameters
    ----------
    path
        A CSV, TSV or xlsx file with a date column and ``beta0`` to ``beta3``, ``tau1`` and
        ``tau2``. A Nelson-Siegel file, without ``beta3`` and ``tau2``, gets ``beta3 = 0`` and
        ``tau2 = tau1``, which is the same curve.
    date_order, decimal
        As for `read_prices`.

    Returns
    -------
    pandas.DataFrame
        The six parameters on an ascending index named ``date``, in the file's own units.
        ``attrs["notes"]`` lists what was skipped or assumed.
    """
    check_date_order(date_order)
    check_decimal(decimal)
    refused = []
    for grid in read_grids(Path(path).expanduser()):
        try:
            curve = _curve(find_dated_table(grid, date_order), decimal)
        except NoTableError as error:
            refused.append(error)
        else:
            curve.attrs["notes"] = grid.notes
            return curve
    raise refused[0]


def _parameter(heading: str) -> str:
    key = heading_key(unicodedata.normalize("NFKC", heading))
    key = re.sub(r"^(?:β|ss|b)(?=\d)", "beta", key)  # CCIL writes beta as ß, which folds to ss
    key = re.sub(r"^(?:τ|t)(?=\d?$)", "tau", key)
    return "tau1" if key == "tau" else key


def _parameter_columns(table: DatedTable) -> dict[str, int]:
    keys = [_parameter(heading) for heading in table.header]
    source = table.body.source
    svensson = "beta3" in keys or "tau2" in keys
    wanted = [name for name in PARAMETERS if svensson or name not in ("beta3", "tau2")]
    absent = [name for name in wanted if name not in keys]
    if absent:
        raise NoTableError(
            f"{source}: no column {listing(absent)}; a curve file has the headings date, "
            "beta0, beta1, beta2 and tau1, with both or neither of beta3 and tau2"
        )
    twice = [name for name in wanted if keys.count(name) > 1]
    if twice:
        raise InputError(f"{source}: two columns for {listing(twice)}; keep one")
    return {name: keys.index(name) for name in wanted}


def _curve(table: DatedTable, decimal: str | None) -> pd.DataFrame:
    columns, body = _parameter_columns(table), table.body
    body.check_width(table.header)
    mark = table.decimal_mark(list(columns.values()), decimal)
    curve = pd.DataFrame({name: table.numbers(c, mark, name) for name, c in columns.items()})
    empty = curve.isna().all(axis=1)
    if empty.all():
        raise NoTableError(f"{body.source}: no date has any curve parameters")
    body.note_skipped(list(np.flatnonzero(empty)), "without parameters")
    curve = curve[~empty]
    if "beta3" not in curve:
        curve = curve.assign(beta3=0.0, tau2=curve["tau1"])
    # A day fitted without the fourth term leaves its decay time empty or zero.
    unused = (curve["beta3"].fillna(0) == 0) & (curve["tau2"].fillna(0) == 0)
    if unused.any():
        body.note(f"read {unused.sum():,} of the days as Nelson-Siegel, without a fourth term")
        curve.loc[unused, "beta3"] = 0.0
        curve.loc[unused, "tau2"] = curve["tau1"]
    for name in PARAMETERS:
        is_time = name.startswith("tau")
        bad = ~(curve[name] > 0) if is_time else curve[name].isna()
        if bad.any():
            row = int(bad.idxmax())
            raise InputError(
                f"{body.place(row, name)}: {table.dates[row]:%Y-%m-%d} needs a number"
                f"{' above zero' if is_time else ''} here; correct or remove the row"
            )
    curve = curve.assign(date=table.dates[~empty]).drop_duplicates()
    clashes = curve["date"].duplicated()
    if clashes.any():
        row = int(clashes.idxmax())
        raise InputError(
            f"{body.place(row)}: a second, different curve for {table.dates[row]:%Y-%m-%d}; "
            "keep one row a day"
        )
    return curve.set_index("date").sort_index()[PARAMETERS]
