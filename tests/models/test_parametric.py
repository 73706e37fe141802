import numpy as np
import pytest
from scipy import stats

import riskutils as ru
from riskutils.models.cubic import Cubic
from riskutils.models.distributions import Normal, StudentT
from tests.invented import clustered_returns


def expansion(skew, kurtosis):
    return Cubic.cornish_fisher(np.array([skew], float), np.array([kurtosis], float))


def test_normal_multiples_are_the_tabulated_ones():
    assert Normal().var(0.99) == pytest.approx(2.3263, abs=5e-5)
    assert Normal().es(0.975) == pytest.approx(2.3378, abs=5e-5)


def test_gaussian_matches_scipy():
    returns = clustered_returns(300, 0)
    loss, result = stats.norm(-returns.mean(), returns.std()), ru.estimate(returns, "gaussian")
    assert result.var == pytest.approx(loss.ppf(0.99))
    assert result.es == pytest.approx(loss.expect(lb=result.var, ub=1, conditional=True))


def test_student_t_has_unit_variance():
    peer = stats.t(6, scale=np.sqrt(4 / 6))
    assert peer.var() == pytest.approx(1)
    assert StudentT(6).var(0.99) == pytest.approx(peer.ppf(0.99))
    assert StudentT(6).es(0.99) == pytest.approx(peer.expect(lb=peer.ppf(0.99), conditional=True))


@pytest.mark.parametrize("dof", [2, 1, float("nan")])
def test_a_t_with_no_variance_is_refused(dof):
    with pytest.raises(ValueError, match="dof must exceed 2"):
        ru.MonteCarlo(dof=dof)


def test_cornish_fisher_es_integrates_the_quantile():
    assert expansion(0, 5).var(0.99) == pytest.approx(3.495, abs=5e-4)
    assert expansion(0, 5).es(0.99) == pytest.approx(5.115, abs=5e-4)


@pytest.mark.parametrize(
    ("skew", "kurtosis", "valid"),
    [(0, 0, True), (0, 7.99, True), (0, 8.01, False), (0, 10, False), (1, 3, True), (1, 0, False)],
)
def test_the_domain_of_the_expansion(skew, kurtosis, valid):
    assert expansion(skew, kurtosis).is_increasing()[0] == valid


def test_the_model_is_the_textbook_formula_inside_the_domain():
    returns = clustered_returns(500, 1)
    z, s, k = stats.norm.ppf(0.01), stats.skew(returns), stats.kurtosis(returns)
    bent = z + (z**2 - 1) * s / 6 + (z**3 - 3 * z) * k / 24 - (2 * z**3 - 5 * z) * s**2 / 36
    result = ru.estimate(returns, "cornish-fisher")
    assert not result.flag
    assert result.var == pytest.approx(-returns.mean() - bent * returns.std())


@pytest.mark.parametrize(("skew", "kurtosis"), [(0, 10), (1.1, 23.5), (-2, 12), (0.3, 1), (3, 30)])
def test_a_matched_cubic_has_the_moments_by_quadrature(skew, kurtosis):
    cubic, exact = Cubic.with_moments(np.array([skew], float), np.array([kurtosis], float))
    z, weights = np.polynomial.hermite_e.hermegauss(20)
    values = cubic.b * z + cubic.c * (z**2 - 1) + cubic.d * z**3
    moments = [weights @ values**power / weights.sum() for power in (1, 2, 3, 4)]
    assert exact[0]
    assert cubic.is_increasing()[0]
    assert moments == pytest.approx([0, 1, skew, kurtosis + 3], abs=1e-3)


@pytest.mark.parametrize(("skew", "kurtosis"), [(0, -1), (0, 80), (2, 1), (9, 120)])
def test_unattainable_moments_are_reported_and_still_give_a_distribution(skew, kurtosis):
    cubic, exact = Cubic.with_moments(np.array([skew], float), np.array([kurtosis], float))
    assert not exact[0]
    assert (np.diff([cubic.var(level)[0] for level in np.linspace(0.5, 0.9999, 50)]) > 0).all()


def test_outside_the_domain_the_day_is_flagged_whichever_is_used():
    returns = clustered_returns(500, 2)
    returns.iloc[100] = -0.13
    plain = ru.estimate(returns, ru.CornishFisher("never"))
    matched = ru.estimate(returns, "cornish-fisher")
    assert "outside its domain" in plain.flag
    assert "moments matched" in matched.flag
    assert matched.var == ru.estimate(returns, ru.CornishFisher("always")).var < plain.var
