"""Nelson-Siegel and Svensson zero curves.

A history of curves is a frame with one row a day and the columns ``beta0`` to ``beta3``, in
percent as exchanges publish them, and ``tau1`` and ``tau2``, in years. Without ``beta3`` and
``tau2`` it is a history of Nelson-Siegel curves.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import signal, special

from riskutils.checks import Floats, check_count, finite_array
from riskutils.errors import InputError


def zero_rates(curves: pd.DataFrame, maturities: ArrayLike) -> pd.DataFrame:
    r"""Continuously compounded zero rates as fractions, by date and maturity in years.

    With :math:`g(x) = (1 - e^{-x}) / x` and :math:`x_j = m / \tau_j`, the rate at maturity m is
    :math:`\beta_0 + \beta_1 g(x_1) + \beta_2 (g(x_1) - e^{-x_1})` (Nelson and Siegel 1987), to
    which Svensson (1994) adds :math:`\beta_3 (g(x_2) - e^{-x_2})`.
    """
    years = finite_array("maturities", maturities)
    if years.min() < 0:
        raise InputError(f"maturities must not be negative, got {years.min():g}")
    slope, hump = _loadings(curves, "tau1", years)
    percent = _column(curves, "beta0") + _column(curves, "beta1") * slope
    percent += _column(curves, "beta2") * hump
    if "beta3" in curves:
        percent += _column(curves, "beta3") * _loadings(curves, "tau2", years)[1]
    return pd.DataFrame(percent / 100, curves.index, years)


def simulated_curves(dates: pd.DatetimeIndex, seed: int) -> pd.DataFrame:
    """An invented history of Nelson-Siegel curves, to stand in where there is no real one.

    Level, slope and curvature revert slowly to an upward-sloping curve near 7%. Their shocks are
    Student t and share a volatility that itself wanders, so that tails are heavy and large moves
    cluster. The numbers are plausible for a government curve but are fitted to none.
    """
    check_count("seed", seed, least=0)
    generator = np.random.default_rng(seed)
    volatility = np.exp(_reverting(0.07 * generator.standard_normal(len(dates)), 0.98))
    shocks = volatility * generator.standard_t(5, (3, len(dates)))
    means, daily_moves = np.array([[7.5], [-1.5], [1.0]]), np.array([[0.025], [0.03], [0.06]])
    betas = means + _reverting(daily_moves * shocks, 0.998)
    return pd.DataFrame(betas.T, dates, ["beta0", "beta1", "beta2"]).assign(tau1=2.5)


def _reverting(shocks: Floats, persistence: float) -> Floats:
    return signal.lfilter([1.0], [1.0, -persistence], shocks)


def _column(curves: pd.DataFrame, name: str) -> Floats:
    if name not in curves:
        raise InputError(f"curves must have a column {name}, got {list(curves.columns)}")
    return finite_array(name, curves[name])[:, None]


def _loadings(curves: pd.DataFrame, name: str, years: Floats) -> tuple[Floats, Floats]:
    decay_time = _column(curves, name)
    if decay_time.min() <= 0:
        raise InputError(f"{name} must be positive, got {decay_time.min():g}")
    scaled = years / decay_time
    slope = special.exprel(-scaled)
    return slope, slope - np.exp(-scaled)
