import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import breaks_cusumolsresid

from riskutils.errors import InputError
from riskutils.portfolio.dcc import simulate_dcc
from riskutils.portfolio.stability import concordance, cusum, shift_test, spells_test


def equal(rho, size):
    return rho + (1 - rho) * np.eye(size)


def rejections(test, paths):
    return sum(test(concordance(pd.DataFrame(path))).rejects for path in paths)


def test_concordance_counts_pairs_that_moved():
    returns = pd.DataFrame([[1, 2, 3], [1, -2, 3], [0, -1, -1], [0, 1, -1], [0, 0, 1]]) / 100
    assert concordance(returns).to_dict() == pytest.approx({0: 1, 1: -1 / 3, 2: 1, 3: -1})


def test_mean_concordance_is_sheppards_arcsine():
    returns = simulate_dcc(equal(0.5, 4), 200, dof=4, paths=500).reshape(-1, 4)
    assert concordance(pd.DataFrame(returns)).mean() == pytest.approx(1 / 3, abs=0.005)


def test_shift_test_agrees_with_statsmodels():
    daily = concordance(pd.DataFrame(simulate_dcc(equal(0.3, 5), 400)[0]))
    statistic, pvalue, _ = breaks_cusumolsresid((daily - daily.mean()).to_numpy())
    result = shift_test(daily)
    assert (result.statistic, result.pvalue) == pytest.approx((statistic, pvalue))


@pytest.mark.parametrize("test", [shift_test, spells_test])
@pytest.mark.parametrize("size", [2, 10])
def test_size_holds_under_fat_tails_and_volatility_clusters(test, size):
    paths = simulate_dcc(equal(0.4, size), 750, garch=(0.12, 0.87), dof=4, paths=600, seed=5)
    paths[:, 500:540] *= 4
    low, high = stats.binom.interval(0.99, 600, 0.05)
    assert low <= rejections(test, paths) <= high


def test_a_shift_is_detected_and_dated():
    calm, tense = (
        simulate_dcc(equal(rho, 10), 500, dof=4, paths=50, seed=seed)
        for seed, rho in enumerate((0.3, 0.6))
    )
    paths = np.concatenate([calm, tense], axis=1)
    assert rejections(shift_test, paths) == 50
    dates = [cusum(concordance(pd.DataFrame(path))).abs().idxmax() for path in paths]
    assert np.median(dates) == pytest.approx(500, abs=10)


def test_spells_are_detected():
    paths = simulate_dcc(equal(0.4, 10), 2000, 0.05, 0.93, paths=40)
    assert rejections(spells_test, paths) >= 32


def test_series_that_always_agree_reject_nothing():
    daily = concordance(pd.DataFrame(np.tile([[0.01, 0.02], [-0.01, -0.02]], (50, 1))))
    assert shift_test(daily).pvalue == spells_test(daily).pvalue == 1


def test_bad_input():
    with pytest.raises(InputError, match="two instruments"):
        concordance(pd.DataFrame({"x": [0.01, 0.02]}))
    with pytest.raises(InputError, match="at least 30"):
        shift_test(pd.Series([1.0, -1.0]))
