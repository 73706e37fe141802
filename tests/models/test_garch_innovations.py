import numpy as np
import pytest
from arch.univariate import GeneralizedError, Normal, SkewStudent, StudentsT
from scipy import integrate, stats

from riskutils.errors import InputError
from riskutils.models.distributions import StudentT
from riskutils.models.garch.innovations import Ged, SkewT, log_density

LEVELS = [0.2, 0.5, 0.6, 0.975, 0.999]
LOSSES = [
    (Ged(1.1), GeneralizedError(), [1.1]),
    (Ged(3.0), GeneralizedError(), [3.0]),
    (SkewT(4.5, -0.3), SkewStudent(), [4.5, -0.3]),
    (SkewT(9.0, 0.4), SkewStudent(), [9.0, 0.4]),
]


@pytest.mark.parametrize(
    ("errors", "peer", "shape"),
    [
        ("normal", Normal(), []),
        ("t", StudentsT(), [5.0]),
        ("ged", GeneralizedError(), [1.4]),
        ("skewt", SkewStudent(), [6.0, -0.25]),
    ],
)
def test_log_density_is_archs(errors, peer, shape):
    z = np.linspace(-8, 8, 33)
    expected = peer.loglikelihood(shape, z, np.ones_like(z), individual=True)
    np.testing.assert_allclose(log_density(errors, z, shape), expected, rtol=1e-12)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize(("loss", "peer", "shape"), LOSSES)
def test_the_loss_is_minus_archs_return(loss, peer, shape, level):
    var = -float(np.squeeze(peer.ppf(1 - level, shape)))
    assert loss.var(level) == pytest.approx(var, abs=1e-9)
    assert loss.cdf(np.array(var)) == pytest.approx(level, abs=1e-9)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize(("loss", "peer", "shape"), LOSSES)
def test_es_is_the_integral_of_archs_density(loss, peer, shape, level):
    def weighted_loss(z):
        return -z * np.exp(peer.loglikelihood(shape, np.array([z]), np.ones(1)))

    integral, _ = integrate.quad(weighted_loss, -np.inf, -loss.var(level))
    assert loss.es(level) == pytest.approx(integral / (1 - level), rel=1e-6)


def test_special_cases():
    assert Ged(2.0).es(0.975) == pytest.approx(stats.norm.pdf(stats.norm.ppf(0.975)) / 0.025)
    assert Ged(1.0).es(0.99) == pytest.approx((1 + np.log(50)) / np.sqrt(2))
    assert SkewT(5.0, 0.0).es(0.99) == pytest.approx(StudentT(5.0).es(0.99))
    assert SkewT(5.0, -0.2).var(0.99) > StudentT(5.0).var(0.99)


def test_each_day_has_its_own_shape():
    days = SkewT(np.array([4.0, 30.0]), np.array([-0.5, 0.5]))
    assert days.es(0.6) == pytest.approx([SkewT(4.0, -0.5).es(0.6), SkewT(30.0, 0.5).es(0.6)])


@pytest.mark.parametrize(
    ("errors", "shape", "message"),
    [
        ("cauchy", (), "errors must be one of"),
        ("t", (), "shape must hold nu"),
        ("normal", 4, "shape must hold nothing"),
        ("t", 2, "must exceed 2"),
        ("ged", 0, "nu must be positive"),
        ("skewt", (5, -1), "skew must lie"),
    ],
)
def test_impossible_laws_are_refused(errors, shape, message):
    with pytest.raises(InputError, match=message):
        log_density(errors, [0.0], shape)
