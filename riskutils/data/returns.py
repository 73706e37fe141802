"""Prices to returns, and instruments' returns to a portfolio's."""

from collections.abc import Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskutils.checks import finite_array, place
from riskutils.errors import InputError

Labelled = TypeVar("Labelled", pd.Series, pd.DataFrame)
Weights: TypeAlias = pd.Series | Mapping[str, float] | ArrayLike


def log_returns(prices: Labelled) -> Labelled:
    r"""Daily log returns, :math:`r_t = \ln(P_t / P_{t-1})`.

    The first date has no return and is left out. A missing price makes the returns on both
    sides of it missing; nothing is filled.

    Parameters
    ----------
    prices
        Positive prices in ascending order of date, one column per instrument.
    """
    check_ordered("prices", prices)
    try:
        values = prices.to_numpy(dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"prices must hold numbers only: {error}") from None
    impossible = np.argwhere((values <= 0) | np.isinf(values))
    if len(impossible):
        raise InputError(
            f"prices must be positive and finite, got {values[tuple(impossible[0])]:g} "
            f"on {place(prices, impossible[0])}"
        )
    return np.log(prices.astype(float)).diff().iloc[1:]


def check_ordered(name: str, data: pd.Series | pd.DataFrame) -> None:
    """Require pandas data whose rows run from oldest to newest, each date once."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        raise InputError(f"{name} must be a pandas Series or DataFrame, got {type(data).__name__}")
    if not (data.index.is_monotonic_increasing and data.index.is_unique):
        raise InputError(f"{name} must be in ascending order of date, with each date once")


def align_weights(weights: Weights, instruments: pd.Index) -> pd.Series:
    """One weight per instrument. Named weights match by name, and an unnamed instrument gets 0."""
    if isinstance(weights, pd.Series | Mapping):
        named = pd.Series(weights)
        unknown = [name for name in named.index if name not in instruments]
        if unknown:
            raise InputError(f"weights name {unknown[0]!r}, which is not among the instruments")
        if not named.index.is_unique:
            raise InputError(f"weights name {named.index[named.index.duplicated()][0]!r} twice")
        weights = named.reindex(instruments, fill_value=0.0)
    values = finite_array("weights", weights)
    if values.shape != (len(instruments),):
        raise InputError(
            f"weights must have one entry per instrument ({len(instruments)}), got {values.size}"
        )
    if not values.any():
        raise InputError("weights must not all be zero")
    return pd.Series(values, index=instruments, name="weight")


def portfolio_returns(returns: pd.DataFrame, weights: Weights) -> pd.Series:
    r"""Returns of a portfolio held at constant weights, :math:`\sum_i w_i r_{i,t}`.

    This is exact for simple returns and a first-order approximation for log returns.
    Instruments with no weight may have missing returns; the others may not.
    """
    held = align_weights(weights, returns.columns)
    held = held[held != 0]
    values = finite_array("returns", returns[held.index]) @ held.to_numpy()
    return pd.Series(values, index=returns.index, name="portfolio")


def money_lost(log_loss: ArrayLike) -> Any:
    """The share of value lost when the log return is minus ``log_loss``: 0.2814 gives 0.245."""
    return -np.expm1(np.negative(log_loss))
