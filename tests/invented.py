"""Invented data for tests."""

import numpy as np
import pandas as pd


def dated(values):
    return pd.Series(values, pd.bdate_range("2015-01-01", periods=len(values)), dtype=float)


def clustered_returns(days, seed):
    """Fat-tailed returns whose volatility wanders."""
    generator = np.random.default_rng(seed)
    volatility = 0.01 * np.exp(0.5 * np.sin(np.arange(days) / 25 + seed))
    return dated(volatility * generator.standard_t(6, days))


def prices(names, days, seed=0):
    """Correlated prices, one column for each name."""
    generator = np.random.default_rng(seed)
    market = clustered_returns(days, seed)
    own = 0.008 * generator.standard_t(6, (days, len(names)))
    returns = np.outer(market, generator.uniform(0.5, 1.3, len(names))) + own
    frame = pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), market.index, names)
    return frame.round(4).rename_axis("date")
