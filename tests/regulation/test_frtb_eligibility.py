import numpy as np
import pandas as pd
import pytest

from riskutils.errors import InputError
from riskutils.regulation.frtb_eligibility import (
    Attribution,
    attribution_test,
    desk_backtest,
    fresh_prices,
    modellability,
    multiplier,
)


@pytest.mark.parametrize(
    ("days_ago", "passes"),
    [
        (range(0, 360, 15), True),
        (range(0, 360, 16), False),  # 23, evenly spread
        (range(100), True),
        (range(99), False),  # many, but with a long gap
        ([*range(0, 200, 5), 220, 240, 260, 280, *range(290, 365, 5)], True),
        ([*range(0, 200, 5), 220, 240, 260, *range(290, 365, 5)], False),  # 3 in 90 days
        (range(266, 500), False),  # only 99 of them within the year
    ],
)
def test_modellability(days_ago, passes):
    observed = pd.DataFrame({"x": False}, pd.date_range(end="2023-12-31", periods=500))
    observed.iloc[[-1 - day for day in days_ago]] = True
    assert modellability(observed).loc["x", "modellable"] == passes


def test_a_day_counts_once():
    hourly = pd.DataFrame({"x": True}, pd.date_range("2023-01-01", periods=240, freq="h"))
    assert modellability(hourly).loc["x", "prices"] == 10


def test_repeated_and_missing_prices_are_not_fresh():
    prices = pd.DataFrame({"x": [np.nan, 5, 5, np.nan, 5, 6]})
    assert fresh_prices(prices)["x"].tolist() == [False, True, False, False, False, True]


@pytest.mark.parametrize(
    ("spearman", "ks", "zone"),
    [
        (0.81, 0.089, "green"),
        (0.80, 0.05, "amber"),
        (0.95, 0.09, "amber"),
        (0.70, 0.12, "amber"),
        (0.69, 0.01, "red"),
        (0.99, 0.121, "red"),
    ],
)
def test_attribution_zones(spearman, ks, zone):
    assert Attribution(spearman, ks).zone == zone


def test_rounding_error_does_not_separate_the_days_with_no_move():
    rng = np.random.default_rng(0)
    pnl = rng.normal(0, 0.01, 250) * (rng.random(250) < 0.25)
    result = attribution_test(pnl, pnl + rng.normal(0, 1e-19, 250))
    assert (result.spearman, result.ks) == pytest.approx((1, 0))


@pytest.mark.parametrize(
    ("shift", "zone"), [(22, "green"), (23, "amber"), (30, "amber"), (31, "red")]
)
def test_a_biased_model_is_caught_by_the_distance_alone(shift, zone):
    result = attribution_test(np.arange(250), np.arange(250) + shift)
    assert (result.spearman, result.ks) == pytest.approx((1, shift / 250))
    assert result.zone == zone


def test_a_scrambled_model_is_caught_by_the_correlation_alone():
    result = attribution_test([1, 2, 3, 4, 5], [2, 1, 5, 3, 4])
    assert (result.spearman, result.ks) == pytest.approx((1 - 6 * 8 / (5 * 24), 0))
    assert result.zone == attribution_test([1, 2, 3], [0, 0, 0]).zone == "red"


def record(days, large, medium):
    losses = pd.Series(([3.0] * large + [1.5] * medium + [1.0] * days)[:days][::-1])
    return losses, pd.DataFrame({0.975: 1.0, 0.99: 2.0}, losses.index)


@pytest.mark.parametrize(
    ("large", "medium", "passes"),
    [(12, 18, [True, True]), (13, 0, [True, False]), (0, 31, [False, True])],
)
def test_desk_limits(large, medium, passes):
    losses, var = record(300, large, medium)
    losses.iloc[:50] = 9.0
    assert desk_backtest(losses, var)["passes"].tolist() == passes


def test_a_missing_value_is_an_exception():
    losses, var = record(250, 0, 0)
    losses.iloc[3] = var.iloc[4, 1] = np.nan
    assert desk_backtest(losses, var.drop(index=5))["exceptions"].tolist() == [2, 3]


def test_a_short_record_has_smaller_limits():
    assert desk_backtest(*record(125, 0, 0))["limit"].tolist() == [15, 6]


def test_multipliers_are_the_published_table():
    published = [1.5] * 5 + [1.70, 1.76, 1.83, 1.88, 1.92, 2.0, 2.0]
    assert [multiplier(count) for count in range(12)] == published
    assert multiplier(4, days=80) > multiplier(4)


def test_bad_input():
    losses, var = record(250, 0, 0)
    with pytest.raises(InputError, match="var at"):
        desk_backtest(losses, var[[0.99]])
    with pytest.raises(InputError, match="one length"):
        attribution_test([1, 2, 3], [1, 2])
    with pytest.raises(InputError, match="dates"):
        modellability(pd.DataFrame({"x": [True]}))
