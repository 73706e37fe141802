import numpy as np
import pytest

from riskutils.errors import InputError
from riskutils.instruments.options import YEAR, black_scholes, protective_put, short_straddle


def test_hulls_prices():
    """Hull, Options, Futures, and Other Derivatives: the example after the pricing formulas."""
    assert black_scholes("call", 42, 40, 0.5, 0.2, 0.1).value == pytest.approx(4.76, abs=5e-3)
    assert black_scholes("put", 42, 40, 0.5, 0.2, 0.1).value == pytest.approx(0.81, abs=5e-3)


def test_hulls_greeks():
    """The running example of Hull's chapter on the Greek letters."""
    call = black_scholes("call", 49, 50, 0.3846, 0.2, 0.05)
    assert (call.delta, call.gamma) == pytest.approx((0.522, 0.066), abs=5e-4)
    assert (call.value, call.theta) == pytest.approx((2.40, -4.31), abs=5e-3)
    assert call.vega == pytest.approx(12.1, abs=5e-2)


def test_haugs_values():
    """Haug (1998), The Complete Guide to Option Pricing Formulas, as QuantLib's tests quote it."""
    assert black_scholes("call", 60, 65, 0.25, 0.3, 0.08).value == pytest.approx(2.1334, abs=5e-5)
    put = black_scholes("put", 55, 60, 0.75, 0.3, 0.1)
    assert (put.gamma, put.vega) == pytest.approx((0.0278, 18.9358), abs=5e-5)


@pytest.mark.parametrize("kind", ["call", "put"])
def test_greeks_are_finite_differences(kind):
    spot, step = np.array([0.8, 1.0, 1.3]), 1e-4

    def value(ds=0.0, dv=0.0, dt=0.0):
        return black_scholes(kind, spot + ds, 1.05, 0.4 - dt, 0.25 + dv, 0.03).value

    greeks = black_scholes(kind, spot, 1.05, 0.4, 0.25, 0.03)
    for exact, name in ((greeks.delta, "ds"), (greeks.vega, "dv"), (greeks.theta, "dt")):
        slope = (value(**{name: step}) - value(**{name: -step})) / (2 * step)
        np.testing.assert_allclose(exact, slope, rtol=1e-5)
    curvature = (value(step) - 2 * value() + value(-step)) / step**2
    np.testing.assert_allclose(greeks.gamma, curvature, rtol=1e-5)


def test_a_protective_put_is_a_call_and_cash():
    spot = np.array([0.7, 1.0, 1.2])
    position = protective_put(0.95, 63).greeks(spot, 0.3, elapsed=21)
    call = black_scholes("call", spot, 0.95, 42 / YEAR, 0.3)
    np.testing.assert_allclose(position.value, call.value + 0.95)
    for name in ("delta", "gamma", "vega", "theta"):
        np.testing.assert_allclose(getattr(position, name), getattr(call, name))


def test_payoffs():
    assert protective_put(0.95, 21).payoff([0.5, 1.1]).tolist() == pytest.approx([0.95, 1.1])
    assert short_straddle(21).payoff([0.9, 1, 1.2]).tolist() == pytest.approx([-0.1, 0, -0.2])


@pytest.mark.parametrize("name", ["kind", "spot", "strike", "years", "volatility"])
def test_bad_input(name):
    good = {"kind": "call", "spot": 1, "strike": 1, "years": 1, "volatility": 0.2}
    with pytest.raises(InputError, match=name):
        black_scholes(**good | {name: 0})


def test_an_expired_position_has_no_greeks():
    with pytest.raises(InputError, match="elapsed"):
        short_straddle(21).greeks(1.0, 0.2, elapsed=21)
