"""What trading costs, and VaR for a portfolio that takes time and money to sell.

Amounts, volumes and costs are all fractions of the portfolio's value.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskutils.checks import Floats, check_level, check_positive, finite_array
from riskutils.errors import InputError
from riskutils.models.quantiles import RANK_NOISE


def spread_cost(trades: ArrayLike, spread: float) -> Floats:
    """Half the bid-ask ``spread`` on everything bought or sold, summed over the last axis."""
    return np.abs(finite_array("trades", trades)).sum(axis=-1) * _not_negative("spread", spread) / 2


def impact_cost(
    trades: ArrayLike, volatility: ArrayLike, impact: float, daily_volume: float
) -> Floats:
    r"""Square-root market impact, :math:`\sum_i |q_i| \, c \, \sigma_i \sqrt{|q_i| / V}`.

    ``impact`` is :math:`c`, ``volatility`` the daily :math:`\sigma_i` and ``daily_volume``
    :math:`V`. The cost depends on the size of an order and not on its speed (Tóth et al. 2011).
    """
    check_positive("daily_volume", daily_volume)
    size = np.abs(finite_array("trades", trades))
    move = _not_negative("volatility", volatility) * np.sqrt(size / daily_volume)
    return _not_negative("impact", impact) * (size * move).sum(axis=-1)


@dataclass(frozen=True)
class Liquidation:
    """The ``days`` that a sale takes, and the ``market``, ``spread`` and ``impact`` losses."""

    days: int
    market: float
    spread: float
    impact: float

    @property
    def total(self) -> float:
        """The liquidity-adjusted VaR."""
        return self.market + self.spread + self.impact


def liquidity_adjusted_var(
    var: float,
    weights: ArrayLike,
    volatility: ArrayLike,
    level: float = 0.99,
    *,
    spread: float,
    spread_volatility: float,
    impact: float,
    daily_volume: float,
    participation: float,
) -> Liquidation:
    r"""The loss from selling everything in equal daily slices, in a bad market.

    The largest position sets the number of days :math:`h`, since no day's sale may exceed the
    share ``participation`` of the volume. With independent returns, the shrinking position has
    :math:`\sqrt{(h + 1)(2h + 1) / 6h}` times the one-day ``var``. To that are added the spread at
    its own normal ``level`` quantile (Bangia et al. 1999) and :func:`impact_cost`.
    """
    check_level(level)
    check_positive("participation", participation)
    held = finite_array("weights", weights)
    pushed = float(impact_cost(held, volatility, impact, daily_volume))
    days = max(math.ceil(np.abs(held).max() / (participation * daily_volume) - RANK_NOISE), 1)
    widening = special.ndtri(level) * _not_negative("spread_volatility", spread_volatility)
    return Liquidation(
        days=days,
        market=float(finite_array("var", var)[0] * math.sqrt((days + 1) * (2 + 1 / days) / 6)),
        spread=float(spread_cost(held, spread + float(widening))),
        impact=pushed,
    )


def _not_negative(name: str, values: ArrayLike) -> Floats:
    if (least := finite_array(name, values).min()) < 0:
        raise InputError(f"{name} must be zero or more, got {least:g}")
    return np.asarray(values, dtype=float)
