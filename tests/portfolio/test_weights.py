import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from skfolio import RiskMeasure
from skfolio.moments import LedoitWolf
from skfolio.optimization import MaximumDiversification, MeanRisk, RiskBudgeting
from skfolio.prior import EmpiricalPrior

from riskutils.portfolio import weights
from riskutils.portfolio.contributions import parametric_contributions
from riskutils.portfolio.covariance import ledoit_wolf


def skfolio_weights(optimiser, returns, **options):
    prior = EmpiricalPrior(covariance_estimator=LedoitWolf())
    return optimiser(prior_estimator=prior, **options).fit(100 * returns).weights_


@pytest.mark.parametrize("cap", [0.06, 0.1, 1.0])
def test_the_capped_rules_match_skfolio(stocks, cap):
    covariance = ledoit_wolf(stocks)[0]
    for ours, theirs in (
        (weights.minimum_variance, MeanRisk),
        (weights.maximum_diversification, MaximumDiversification),
    ):
        found = ours(covariance, cap)
        assert_allclose(found, skfolio_weights(theirs, stocks, max_weights=cap), atol=2e-4)
        assert found.sum() == pytest.approx(1)
        assert found.between(0, cap + 1e-12).all()


def test_risk_parity_matches_skfolio_and_equalises_the_components(stocks):
    covariance = ledoit_wolf(stocks)[0]
    found = weights.risk_parity(covariance)
    peer = skfolio_weights(RiskBudgeting, stocks, risk_measure=RiskMeasure.VARIANCE)
    assert_allclose(found, peer, atol=2e-5)
    assert_allclose(parametric_contributions(covariance, found)["share"], 1 / 20)


def test_uncorrelated_instruments_have_closed_forms():
    covariance = pd.DataFrame(np.diag([1e-4, 4e-4]))
    assert_allclose(weights.minimum_variance(covariance), [0.8, 0.2])
    assert_allclose(weights.maximum_diversification(covariance), [2 / 3, 1 / 3])
    assert_allclose(weights.risk_parity(covariance), [2 / 3, 1 / 3])


def test_an_infeasible_cap_names_the_least_feasible_one():
    with pytest.raises(ValueError, match=r"at least 0\.1 \(1/10\) .* got 0\.05"):
        weights.minimum_variance(pd.DataFrame(np.eye(10)), cap=0.05)


def test_a_cap_that_leaves_no_choice_gives_equal_weights(stocks):
    assert_allclose(weights.minimum_variance(stocks.cov(), cap=0.05), 0.05)


def test_an_instrument_with_no_variance_is_named(stocks):
    with pytest.raises(ValueError, match="'KO' has none"):
        weights.risk_parity(stocks.assign(KO=0.0).cov())
