import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskutils as ru
from riskutils.models.ewma import ewma_variance
from tests.invented import clustered_returns


def pandas_volatility(returns, decay):
    squares = pd.Series([(returns**2).mean(), *returns**2])
    return np.sqrt(squares.ewm(alpha=1 - decay, adjust=False).mean()).to_numpy()


def test_one_step_is_the_example_in_hull():
    # Options, Futures, and Other Derivatives: lambda 0.9, volatility 1%, a 2% move gives 0.00013.
    assert ewma_variance([0.02], 0.9, start=0.0001) == pytest.approx([0.0001, 0.00013])


@pytest.mark.parametrize("decay", [0.94, 0.995])
def test_ewma_matches_pandas(decay):
    returns = clustered_returns(120, 0)
    expected = stats.norm.ppf(0.99) * pandas_volatility(returns, decay)[-1]
    assert ru.estimate(returns, ru.Ewma(decay)).var == pytest.approx(expected)


def test_each_return_is_filtered_by_the_forecast_made_before_it():
    returns = clustered_returns(300, 1)
    volatility = pandas_volatility(returns, 0.94)
    expected = volatility[-1] * np.quantile(-returns / volatility[:-1], 0.99)
    assert ru.estimate(returns, "fhs").var == pytest.approx(expected)
