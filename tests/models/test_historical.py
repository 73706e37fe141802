import numpy as np
import pytest
from skfolio import measures

import riskutils as ru
from tests.invented import clustered_returns, dated

ONE_TO_HUNDRED = dated(-np.random.default_rng(0).permutation(np.arange(1, 101)))


@pytest.mark.parametrize(
    ("rule", "var", "es"),
    [("lower", 95, 98), ("linear", 95.05, 97.525), ("hazen", 95.5, 97.975), ("higher", 96, 98)],
)
def test_each_rule_on_the_losses_one_to_a_hundred(rule, var, es):
    result = ru.estimate(ONE_TO_HUNDRED, ru.Historical(rule), level=0.95)
    assert (result.var, result.es) == pytest.approx((var, es))


@pytest.mark.parametrize("percent", range(50, 100))
def test_the_rank_does_not_slip_in_floating_point(percent):
    assert ru.estimate(ONE_TO_HUNDRED, ru.Historical("lower"), level=percent / 100).var == percent


@pytest.mark.parametrize(
    ("rule", "method"), [("linear", "linear"), ("hazen", "hazen"), ("lower", "inverted_cdf")]
)
@pytest.mark.parametrize("level", [0.9, 0.975, 0.99])
def test_rules_match_numpy(rule, method, level):
    returns = clustered_returns(333, 1)
    expected = np.quantile(-returns, level, method=method)
    assert ru.estimate(returns, ru.Historical(rule), level=level).var == pytest.approx(expected)


def test_es_of_the_step_distribution_matches_skfolio():
    returns = clustered_returns(333, 2)
    result = ru.estimate(returns, ru.Historical("lower"), level=0.975)
    assert result.es == pytest.approx(measures.cvar(returns.to_numpy(), beta=0.975))


def test_age_weights_match_the_weighted_measures_of_numpy_and_skfolio():
    returns = clustered_returns(250, 3)
    weights = 0.98 ** np.arange(250)[::-1] * 0.02 / (1 - 0.98**250)
    result = ru.estimate(returns, ru.AgeWeighted(0.98), level=0.95)
    assert result.var == np.quantile(-returns, 0.95, weights=weights, method="inverted_cdf")
    assert result.es == pytest.approx(measures.cvar(returns.to_numpy(), 0.95, weights))


def test_an_unknown_rule_is_refused():
    with pytest.raises(ValueError, match="rule must be one of linear, hazen, lower, higher"):
        ru.Historical("nearest")
