"""Do exceptions come as often as they should, and independently?

An exception is a day on which the loss exceeds the VaR. Likelihoods are summed in logs, so that
long samples do not underflow and a sample with no exception gives a finite statistic.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import xlogy

from riskutils.checks import check_level, finite_array
from riskutils.errors import InputError
from riskutils.validation.result import TestResult, chi_squared


def exceptions(returns: pd.Series, var: pd.Series) -> pd.Series:
    """True on each date of ``var`` when the loss, minus the return, exceeded it.

    Days before the first forecast are not observations and do not appear. A missing forecast or
    return on a later day is an error, never a pass.
    """
    for name, series in (("returns", returns), ("var", var)):
        if not isinstance(series, pd.Series):
            raise InputError(f"{name} must be a pandas Series, got {type(series).__name__}")
    forecasts = var.loc[var.first_valid_index() :]
    realised = finite_array("returns", returns.reindex(forecasts.index))
    return pd.Series(-realised > finite_array("var", forecasts), forecasts.index, name="exception")


def as_hits(exceptions: ArrayLike, least: int = 1) -> NDArray[np.bool_]:
    """Check that ``exceptions`` is one series of true and false, with no gaps."""
    values = finite_array("exceptions", exceptions, least)
    if values.ndim != 1:
        raise InputError(f"exceptions must be one series, got shape {values.shape}")
    other = values[(values != 0) & (values != 1)]
    if len(other):
        raise InputError(f"exceptions must be true or false on every day, got {other[0]:g}")
    return values.astype(bool)


def _log_likelihood(hits: int, days: int, rate: float | None = None) -> float:
    """The Bernoulli log-likelihood, at the observed rate unless another is given."""
    rate = hits / max(days, 1) if rate is None else rate
    return float(xlogy(hits, rate) + xlogy(days - hits, 1 - rate))


def kupiec(exceptions: ArrayLike, level: float = 0.99) -> TestResult:
    r"""Kupiec's (1995) test that exceptions occur at the rate :math:`p = 1 - \alpha`.

    With x exceptions in n days the statistic is
    :math:`2 [x \ln(x / np) + (n - x) \ln((n - x) / (n - np))]`, chi-squared with one degree of
    freedom. Too few exceptions reject as well as too many.

    Parameters
    ----------
    exceptions
        True on the days when the loss exceeded the VaR.
    level
        The VaR's confidence.
    """
    check_level(level)
    hits = as_hits(exceptions)
    count, days = int(hits.sum()), len(hits)
    ratio = _log_likelihood(count, days) - _log_likelihood(count, days, 1 - level)
    return chi_squared(2 * ratio, 1)


def independence(exceptions: ArrayLike) -> TestResult:
    """Christoffersen's (1998) test that an exception is no likelier the day after another."""
    hits = as_hits(exceptions, least=2)
    today, yesterday = hits[1:], hits[:-1]
    apart = sum(
        _log_likelihood(days.sum(), len(days)) for days in (today[yesterday], today[~yesterday])
    )
    return chi_squared(2 * (apart - _log_likelihood(today.sum(), len(today))), 1)


def conditional_coverage(exceptions: ArrayLike, level: float = 0.99) -> TestResult:
    """Christoffersen's (1998) joint test: the sum of :func:`kupiec` and :func:`independence`."""
    return chi_squared(kupiec(exceptions, level).statistic + independence(exceptions).statistic, 2)


@dataclass(frozen=True)
class Clustering:
    """Runs of consecutive exceptions, and the mean days between two (NaN with fewer than two)."""

    runs: int
    longest_run: int
    mean_gap: float


def clustering(exceptions: ArrayLike) -> Clustering:
    """Describe how exceptions bunch together."""
    hits = as_hits(exceptions)
    edges = np.flatnonzero(np.diff(hits, prepend=False, append=False))
    lengths, gaps = edges[1::2] - edges[::2], np.diff(np.flatnonzero(hits))
    return Clustering(
        len(lengths), int(lengths.max(initial=0)), float(gaps.mean()) if len(gaps) else np.nan
    )


def coverage_summary(exceptions: ArrayLike, level: float) -> dict[str, float]:
    """The count, rate and three p-values that a backtest table shows for one model."""
    hits = as_hits(exceptions)
    return {
        "exceptions": int(hits.sum()),
        "rate": float(hits.mean()),
        "kupiec_statistic": kupiec(hits, level).statistic,
        "kupiec": kupiec(hits, level).pvalue,
        "independence": independence(hits).pvalue,
        "conditional": conditional_coverage(hits, level).pvalue,
    }
