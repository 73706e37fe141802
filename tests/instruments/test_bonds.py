import numpy as np
import pytest

from riskutils.errors import InputError
from riskutils.instruments.bonds import Bond

BOND = Bond(coupon=5, years=10)


def test_yields_of_sato_et_al_section_3_1():
    assert BOND.yield_at(99) == pytest.approx(0.05130325, abs=5e-9)
    assert BOND.yield_at(89.1, elapsed=30 / 360) == pytest.approx(0.06588528, abs=5e-9)


def test_time_decay_of_sato_et_al_table_6():
    prices = [BOND.price(BOND.yield_at(99), days / 360) for days in (1, *range(10, 100, 10))]
    printed = [99.0138, 99.1377, 99.2756, 99.4136, 99.5519, 99.6903, 99.8290, 99.9678, 100.1068]
    assert prices == pytest.approx([*printed, 100.2460], abs=5e-5)


def test_a_bond_that_yields_its_coupon_is_at_par_with_an_annuity_for_its_duration():
    at_par = BOND.sensitivities(0.05)
    assert at_par.price == pytest.approx(100)
    assert at_par.duration == pytest.approx((1 - 1.05**-10) / 0.05)


def test_a_zero_coupon_bond_has_closed_forms():
    zero = Bond(0, 7).sensitivities(0.04)
    assert (zero.price, zero.duration, zero.convexity) == pytest.approx(
        (100 / 1.04**7, 7 / 1.04, 56 / 1.04**2)
    )


@pytest.mark.parametrize("rate", [-0.01, 0.05, 0.3])
def test_sensitivities_are_the_derivatives_of_the_price(rate):
    step, at = 1e-5, BOND.sensitivities(rate)
    down, up = BOND.price([rate - step, rate + step])
    assert at.duration == pytest.approx((down - up) / (2 * step * at.price), rel=1e-6)
    assert at.convexity == pytest.approx((down + up - 2 * at.price) / step**2 / at.price, rel=1e-5)
    assert at.theta == pytest.approx((BOND.price(rate, step) - at.price) / step, rel=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Bond(-1, 10), "coupon"),
        (lambda: Bond(5, 2.5), "years"),
        (lambda: BOND.price(-1.0), "rate must be above -1"),
        (lambda: BOND.price(np.nan), "rate must be finite"),
        (lambda: BOND.price(0.05, elapsed=1.0), "elapsed"),
        (lambda: BOND.yield_at(0), "price"),
        (lambda: BOND.yield_at(1e-6), "price must lie between"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
