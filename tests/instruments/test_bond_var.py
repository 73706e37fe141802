"""The example of Sato et al. (2025), section 3."""

import numpy as np
import pytest
from scipy import integrate, stats

from riskutils.errors import InputError
from riskutils.instruments.bond_var import METHODS, YieldRisk
from riskutils.instruments.bonds import Bond

BOND = Bond(coupon=5, years=10)
RISK = YieldRisk(BOND, BOND.yield_at(99), volatility=0.006)

# Days; Table 7's yield quantile and exact, delta and delta-gamma VaR; Table 8's simulated ES.
PRINTED = [
    (1, 0.0140, 9.9421, 10.6295, 9.9093, 11.2875),
    (10, 0.0441, 27.2963, 33.5240, 26.3221, 30.3492),
    (20, 0.0624, 35.5720, 47.3335, 32.9296, 39.0404),
    (30, 0.0765, 40.9947, 57.8994, 36.2935, 45.8662),
    (40, 0.0883, 45.0254, 66.7863, 37.9785, 50.1058),
    (50, 0.0987, 48.2119, 74.6003, 38.5905, 53.4984),
    (60, 0.1081, 50.8271, 81.6521, 38.4404, 56.0092),
    (70, 0.1168, 53.0284, 88.1264, 37.7127, 57.1819),
    (80, 0.1248, 54.9159, 94.1434, 36.5279, 59.2447),
    (90, 0.1324, 56.5569, 99.7868, 34.9693, 60.7755),
]


def test_probability_of_a_ten_percent_fall():
    assert RISK.probability_of_fall(0.10, days=30) == pytest.approx(0.32862359, abs=5e-9)


@pytest.mark.parametrize(("days", "shift", "exact", "delta", "gamma", "es"), PRINTED)
def test_tables_7_and_8(days, shift, exact, delta, gamma, es):
    quantile = RISK.shift_quantile(days)
    assert quantile == pytest.approx(shift, abs=5e-5)
    assert RISK.var(days) == pytest.approx(exact, abs=5e-5)
    # The paper's Taylor columns discount the time decay by one year too many.
    slip = BOND.sensitivities(RISK.rate).theta * days / 360 * RISK.rate / (1 + RISK.rate)
    assert RISK.var(days, method="delta") + slip == pytest.approx(delta, abs=5e-5)
    assert RISK.loss(quantile, days, "delta-gamma") + slip == pytest.approx(gamma, abs=5e-5)
    assert RISK.es(days) == pytest.approx(es, abs=3 * RISK.es_error(days, draws=10_000))


@pytest.mark.parametrize(("days", "level"), [(1, 0.99), (90, 0.99), (30, 0.5), (10, 0.9999)])
def test_es_is_the_mean_of_the_var_beyond_the_level(days, level):
    integral, _ = integrate.quad(lambda each: RISK.var(days, each), level, 1)
    assert RISK.es(days, level) == pytest.approx(integral / (1 - level), rel=1e-5)


@pytest.mark.parametrize("days", [1, 50, 90, 359])
def test_delta_gamma_var_is_a_noncentral_chi_squared_quantile(days):
    at, spread = BOND.sensitivities(RISK.rate), 0.006 * np.sqrt(days)
    peak = at.duration / at.convexity
    distance = spread**2 * stats.ncx2.ppf(0.01, 1, (peak / spread) ** 2)
    expected = at.price * at.convexity * (peak**2 - distance) / 2 - at.theta * days / 360
    assert RISK.var(days, method="delta-gamma") == pytest.approx(expected)


@pytest.mark.parametrize("method", METHODS)
def test_simulated_var_scatters_about_the_limit_by_its_standard_error(method):
    losses = RISK.loss(RISK.simulate_shifts(30, 1_000_000, seed=1), 30, method).reshape(200, -1)
    estimates, error = np.quantile(losses, 0.99, axis=1), RISK.var_error(30, 5000, method=method)
    # 200 runs measure a standard deviation to 5%, and a mean to 7% of it.
    assert estimates.std() == pytest.approx(error, rel=0.15)
    assert estimates.mean() == pytest.approx(RISK.var(30, method=method), abs=0.3 * error)


def test_simulated_es_scatters_by_its_standard_error():
    losses = RISK.loss(RISK.simulate_shifts(30, 1_000_000, seed=2), 30).reshape(200, -1)
    estimates = np.sort(losses)[:, -50:].mean(axis=1)
    assert estimates.std() == pytest.approx(RISK.es_error(30, 5000), rel=0.15)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: YieldRisk(BOND, 0.05, 0), "volatility"),
        (lambda: RISK.var(0), "days"),
        (lambda: RISK.var(360), "days must end before the coupon"),
        (lambda: RISK.var(10, level=0.01), "level"),
        (lambda: RISK.var(10, method="gamma"), "method"),
        (lambda: RISK.probability_of_fall(10, 30), "share"),
        (lambda: RISK.simulate_shifts(10, 0, seed=0), "draws"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
