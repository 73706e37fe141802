import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from riskutils.errors import InputError
from riskutils.instruments.curves import simulated_curves, zero_rates

SVENSSON = pd.DataFrame(
    {"beta0": [8.0], "beta1": -3.0, "beta2": 2.0, "beta3": -1.5, "tau1": 1.5, "tau2": 9.0}
)


def test_the_curve_runs_from_beta0_plus_beta1_to_beta0():
    assert zero_rates(SVENSSON, [0, 1e9]).iloc[0].tolist() == pytest.approx([0.05, 0.08])


@pytest.mark.parametrize("maturity", [0.25, 3, 30])
def test_a_zero_rate_is_the_mean_of_svenssons_forward_rate(maturity):
    def forward(m):
        return 8 + (-3 + 2 * m / 1.5) * np.exp(-m / 1.5) - 1.5 * m / 9 * np.exp(-m / 9)

    mean = integrate.quad(forward, 0, maturity)[0] / maturity
    assert zero_rates(SVENSSON, [maturity]).iat[0, 0] == pytest.approx(mean / 100)


def test_nelson_siegel_is_svensson_without_the_second_hump():
    pd.testing.assert_frame_equal(
        zero_rates(SVENSSON.drop(columns=["beta3", "tau2"]), [1, 10]),
        zero_rates(SVENSSON.assign(beta3=0.0), [1, 10]),
    )


def test_simulated_curves_are_seeded_plausible_and_heavy_tailed():
    dates = pd.bdate_range("2000-01-03", periods=2500)
    curves = simulated_curves(dates, seed=3)
    pd.testing.assert_frame_equal(curves, simulated_curves(dates, seed=3))
    assert not curves.equals(simulated_curves(dates, seed=4))
    ten_years = zero_rates(curves, [10]).iloc[:, 0]
    assert ten_years.between(0.03, 0.12).all()
    assert 2e-4 < ten_years.diff().std() < 8e-4
    assert stats.kurtosis(ten_years.diff().dropna()) > 1


@pytest.mark.parametrize(
    ("curves", "maturities", "message"),
    [
        (SVENSSON, [-1], "maturities"),
        (SVENSSON.assign(tau1=0.0), [1], "tau1 must be positive"),
        (SVENSSON.drop(columns="tau2"), [1], "column tau2"),
        (SVENSSON.assign(beta2=np.nan), [1], "beta2 must be finite"),
    ],
)
def test_bad_input_is_named(curves, maturities, message):
    with pytest.raises(InputError, match=message):
        zero_rates(curves, maturities)
