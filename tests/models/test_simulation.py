import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskutils as ru
from riskutils.models.bootstrap import resample_positions
from tests.invented import clustered_returns, dated

EQUAL = np.full(20, 0.05)


@pytest.mark.parametrize(
    ("dof", "law"), [(None, stats.norm()), (6, stats.t(6, scale=np.sqrt(4 / 6)))]
)
def test_monte_carlo_converges_on_the_closed_form_from_the_covariance_matrix(stocks, dof, law):
    sigma, quantile = np.sqrt(EQUAL @ stocks.cov() @ EQUAL), law.ppf(0.99)
    standard_error = sigma * np.sqrt(0.99 * 0.01 / 100_000) / law.pdf(quantile)
    result = ru.estimate(stocks, ru.MonteCarlo(dof), weights=EQUAL)
    expected = sigma * quantile - EQUAL @ stocks.mean()
    assert result.var == pytest.approx(expected, abs=3 * standard_error)


def test_full_revaluation_matches_numpy_multivariate_normal(stocks):
    wild = 8 * stocks  # large enough for revaluation to differ from the weighted sum
    draws = np.random.default_rng(1).multivariate_normal(wild.mean(), wild.cov(), 200_000)
    expected = np.quantile(-np.log(np.exp(draws) @ EQUAL), 0.99)
    full = ru.estimate(wild, ru.MonteCarlo(revaluation="full"), weights=EQUAL).var
    assert full == pytest.approx(expected, rel=0.02)
    assert ru.estimate(wild, "mc-normal", weights=EQUAL).var > 1.04 * expected


def test_full_revaluation_accepts_a_singular_covariance(stocks):
    twins = pd.DataFrame({"a": stocks["KO"], "b": stocks["KO"], "c": stocks["KO"]})
    full = ru.estimate(twins, ru.MonteCarlo(revaluation="full"), weights=[0.2, 0.3, 0.5])
    assert full.var == pytest.approx(ru.estimate(stocks["KO"], "gaussian").var, rel=0.02)


@pytest.mark.parametrize("model", [ru.MonteCarlo, ru.Bootstrap])
def test_the_seed_fixes_the_result(model):
    returns = clustered_returns(200, 0)
    first, again, other = (ru.estimate(returns, model(seed=seed)) for seed in (1, 1, 2))
    assert first == again != other


def test_the_bootstrap_converges_on_the_exact_mean_of_an_order_statistic():
    returns = clustered_returns(100, 1)
    # The 95th smallest of a resample is the sample's k-th with a beta probability.
    exact = np.diff(stats.beta.cdf(np.arange(101) / 100, 95, 6)) @ np.sort(-returns)
    model = ru.Bootstrap(resamples=20_000, rule="lower")
    assert ru.estimate(returns, model, level=0.95).var == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize("block", [2, 7])
@pytest.mark.parametrize("level", [0.5, 0.9, 0.99])
def test_the_block_shortcut_equals_resampling_in_full(block, level):
    returns = clustered_returns(120, 2)
    resamples = -returns.to_numpy()[resample_positions(120, 1000, block, 0)]
    expected = np.quantile(resamples, level, axis=1, method="hazen").mean()
    result = ru.estimate(returns, ru.Bootstrap(block, rule="hazen"), level=level)
    assert result.var == pytest.approx(expected)


def test_blocks_are_consecutive_days_that_wrap_round():
    blocks = resample_positions(12, 200, 3, 0).reshape(-1, 3)
    assert (np.diff(blocks, axis=1) % 12 == 1).all()
    assert set(blocks[:, 0]) == set(range(12))


def test_a_scenario_that_loses_everything_is_refused():
    frame = dated(0.2 * np.random.default_rng(0).standard_normal(100)).to_frame()
    with pytest.raises(ValueError, match="loses the whole portfolio"):
        ru.estimate(frame, ru.MonteCarlo(revaluation="full"), weights=[-5.0])
