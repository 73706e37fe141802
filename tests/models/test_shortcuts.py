"""The models that order only part of a window must answer as if they had ordered all of it."""

import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from riskutils.forecasting import backtest, forecast
from riskutils.models.bootstrap import Bootstrap, resample_positions


@pytest.fixture(scope="module")
def returns():
    return pd.Series(np.random.default_rng(0).standard_t(4, 400))


@pytest.mark.parametrize("level", [0.5, 0.9, 0.99])
@pytest.mark.parametrize("window", [100, 144, 368, 369])
def test_rolling_historical_var_is_numpys_quantile(returns, window, level):
    expected = np.quantile(sliding_window_view(-returns[:-1], window), level, axis=1)
    np.testing.assert_allclose(forecast(returns, level=level, window=window)["var"], expected)


def test_block_bootstrap_probabilities_match_sorting_every_resample(returns):
    result = backtest(returns, Bootstrap(block=7, resamples=50), window=100)
    positions = resample_positions(100, 50, 7, seed=0)
    for day, pit in result.pit.items():
        means = np.sort(-returns.to_numpy()[day - 100 : day][positions]).mean(axis=0)
        assert pit == pytest.approx(np.interp(-returns[day], means, np.linspace(0, 1, 100)))
    assert {0, 1} <= set(result.pit)
