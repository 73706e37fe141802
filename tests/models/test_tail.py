import numpy as np
import pytest
from scipy import stats

import riskutils as ru
from riskutils.models.tail import fit_generalised_pareto
from tests.invented import clustered_returns, dated


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.25, 0.7])
def test_the_generalised_pareto_fit_matches_scipy(shape):
    excesses = stats.genpareto(shape, scale=2).rvs((3, 150), random_state=1)
    for row, ours in zip(excesses, np.transpose(fit_generalised_pareto(excesses)), strict=True):
        their_shape, _, their_scale = stats.genpareto.fit(row, floc=0)
        assert ours == pytest.approx([their_shape, their_scale], abs=1e-3)


def test_peaks_over_threshold_matches_scipy():
    returns = clustered_returns(1000, 0)
    losses = np.sort(-returns)
    shape, _, scale = stats.genpareto.fit(100 * (losses[-100:] - losses[-101]), floc=0)
    tail = stats.genpareto(shape, losses[-101], scale / 100)
    result = ru.estimate(returns, "pot", level=0.999)
    assert result.var == pytest.approx(tail.ppf(0.99), rel=1e-3)
    assert result.es == pytest.approx(tail.expect(lb=result.var, conditional=True), rel=1e-3)


@pytest.mark.parametrize("share", [0.05, "auto"])
def test_hill_recovers_an_exact_pareto_tail(share):
    law = stats.pareto(3, scale=0.01)
    returns = dated(-law.ppf((np.arange(20_000) + 0.5) / 20_000))
    result = ru.estimate(returns, ru.Hill(share), level=0.999)
    assert result.var == pytest.approx(0.1, rel=0.005)
    assert result.es == pytest.approx(0.15, rel=0.005)


def test_below_the_threshold_the_quantile_is_the_samples_own():
    returns = clustered_returns(500, 1)
    expected = np.quantile(-returns, 0.8, method="inverted_cdf")
    assert ru.estimate(returns, "hill", level=0.8).var == expected


def test_a_tail_with_no_mean_is_flagged():
    returns = dated(-stats.pareto(0.6).rvs(500, random_state=0))
    assert ru.estimate(returns, "hill").flag == "tail shape held at its bound"


def test_hill_needs_losses():
    with pytest.raises(ValueError, match="positive losses"):
        ru.estimate(clustered_returns(200, 0).abs(), "hill")
