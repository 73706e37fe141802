"""Risk over several days.

A row dated t refers to the ``horizon`` days that *start* on t, and its forecast uses returns up
to t - 1. Dating by the last day would let a forecast see the days that it is tested on.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskutils.checks import check_count, finite_array
from riskutils.forecasting import Estimate, estimate, forecast
from riskutils.validation.coverage import as_hits, kupiec
from riskutils.validation.result import TestResult


def _sums(returns: pd.Series, horizon: int) -> np.ndarray:
    check_count("horizon", horizon)
    return np.convolve(finite_array("returns", returns, least=horizon), np.ones(horizon), "valid")


def forward_returns(returns: pd.Series, horizon: int) -> pd.Series:
    """The log return over the ``horizon`` days that start on each date."""
    sums = _sums(returns, horizon)
    return pd.Series(sums, returns.index[: len(sums)], name=returns.name)


def trailing_returns(returns: pd.Series, horizon: int) -> pd.Series:
    """The log return over the ``horizon`` days that end on each date."""
    return pd.Series(_sums(returns, horizon), returns.index[horizon - 1 :], name=returns.name)


def overlapping_forecast(
    returns: pd.Series, *, horizon: int, level: float = 0.99, window: int = 500
) -> pd.DataFrame:
    """Historical ``var`` and ``es`` of all the ``horizon``-day returns inside each window."""
    sums = trailing_returns(returns, horizon)
    return forecast(sums, "historical", level=level, window=window - horizon + 1)


def overlapping_estimate(
    returns: pd.Series, *, horizon: int, level: float = 0.99, window: int = 500
) -> Estimate:
    """:func:`overlapping_forecast` for the days after the last return."""
    sums = trailing_returns(returns, horizon)
    return estimate(sums, "historical", level=level, window=window - horizon + 1)


def variance_ratio(returns: pd.Series, horizon: int) -> float:
    """The variance over ``horizon`` days, divided by what independent days would give."""
    return float(_sums(returns, horizon).var(ddof=1) / (horizon * returns.var()))


def staggered_kupiec(exceptions: ArrayLike, horizon: int, level: float = 0.99) -> TestResult:
    """Kupiec's test for overlapping periods.

    Every ``horizon``-th period gives a series that does not overlap itself, and there are
    ``horizon`` such series. The result is the worst one's, with its p-value multiplied by their
    number (Bonferroni), so the test rejects a correct model no more often than it claims.
    """
    check_count("horizon", horizon)
    hits = as_hits(exceptions, least=horizon)
    tests = [kupiec(hits[offset::horizon], level) for offset in range(horizon)]
    worst = max(tests, key=lambda test: test.statistic)
    return TestResult(worst.statistic, min(horizon * worst.pvalue, 1.0))
