"""How a series of log returns rewarded its holder."""

import numpy as np
from numpy.typing import ArrayLike

from riskutils.checks import finite_array
from riskutils.errors import InputError


def sharpe_ratio(returns: ArrayLike) -> float:
    """The mean return over its sample standard deviation: per period, at a risk-free rate of 0."""
    values = finite_array("returns", returns, least=2)
    if np.ptp(values) == 0:
        raise InputError(f"returns must vary, but all are {values[0]:g}")
    return float(values.mean() / values.std(ddof=1))


def maximum_drawdown(returns: ArrayLike) -> float:
    """The largest share of its value that the holding lost from a peak, the start included."""
    log_value = np.cumsum(np.append(0.0, finite_array("returns", returns)))
    return float(1 - np.exp((log_value - np.maximum.accumulate(log_value)).min()))
