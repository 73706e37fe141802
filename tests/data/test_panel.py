import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from riskutils.data.panel import align
from tests import invented


@pytest.fixture
def prices():
    return invented.prices(list("ABCDE"), 900)


def test_complete_prices_are_left_as_they_are(prices):
    panel = align(prices)
    assert_allclose(panel.returns, np.log(prices / prices.shift()).iloc[1:], atol=1e-14)
    assert not (panel.dropped or panel.notes or (panel.carried | panel.proxied).any(axis=None))


def test_a_holiday_moves_the_return_to_the_next_day_and_is_counted(prices):
    gapped = prices.copy()
    gapped.iloc[10, 0] = np.nan
    panel = align(gapped)
    two_days = np.log(prices["A"].iloc[11] / prices["A"].iloc[9])
    assert_allclose(panel.returns["A"].iloc[9:11], [0, two_days])
    assert panel.carried.sum().tolist() == [1, 0, 0, 0, 0]


def test_a_late_listing_is_proxied_and_costs_the_others_nothing(prices):
    prices.iloc[:700, 4] = np.nan
    panel = align(prices)
    assert len(panel.returns) == 899
    assert panel.proxied.sum().tolist() == [0, 0, 0, 0, 700]
    assert_allclose(panel.returns["E"][:700], panel.returns[list("ABCD")][:700].mean(axis=1))


def test_a_large_late_holding_shortens_the_sample_and_says_so(prices):
    prices.iloc[:200, 4] = np.nan
    panel = align(prices, pd.Series({"A": 0.5, "E": 0.5}))
    assert panel.prices.index[0] == prices.index[200]
    assert "(200) are left out" in panel.notes[0]
    assert panel.dropped == dict.fromkeys("BCD", "it has no weight")


def test_a_rule_does_not_weight_what_it_cannot_measure(prices):
    prices.iloc[:700, 4] = np.nan
    prices.iloc[600:, 3] = np.nan
    prices["C"] = 1.0
    dropped = align(prices, history=504).dropped
    assert dropped == {
        "C": "it has no two different prices",
        "D": f"its prices stop on {prices.index[599]:%Y-%m-%d}",
        "E": "its 199 returns are too few to estimate a weight from",
    }


def test_a_held_instrument_with_no_prices_is_an_error(prices):
    with pytest.raises(ValueError, match="'A' has a weight but no two prices"):
        align(prices.assign(A=np.nan), pd.Series({"A": 0.5, "B": 0.5}))


def test_weekly_prices_are_refused(prices):
    with pytest.raises(ValueError, match="must be daily, but these are typically 7 days apart"):
        align(prices.iloc[::5])
