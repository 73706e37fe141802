"""The GARCH log-likelihood and its derivatives, for many samples at once.

Each row of ``returns`` is a sample scaled to unit mean square, and the same row of ``theta`` holds
its parameters in the coordinates that suit the search:

- omega;
- alpha, or for GJR alpha / 2 and (alpha + gamma) / 2, the weights of rises and of falls;
- beta, so that the weights and beta are at least 0 and add up to at most 1;
- 1 / nu, in which the likelihood is nearly quadratic, and the skew, if the law has them;
- the mean, if it is fitted.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from riskutils.checks import Floats, check_choice
from riskutils.errors import InputError
from riskutils.models.garch.innovations import LAWS, Errors, Law
from riskutils.models.garch.recursion import DecayingSum

Mean = Literal["zero", "constant"]
Start = Literal["backcast", "sample"]
Derivatives = tuple[Floats, Floats, Floats]

_LEAST_OMEGA = 1e-8
# The shape and the mean are differentiated numerically, with this step.
_STEP = 2e-5


@dataclass(frozen=True)
class Likelihood:
    """The likelihood of one kind of GARCH model."""

    errors: Errors = "normal"
    asymmetric: bool = False
    mean: Mean = "zero"
    start: Start = "backcast"

    def __post_init__(self) -> None:
        check_choice("errors", self.errors, LAWS)
        check_choice("mean", self.mean, ("zero", "constant"))
        check_choice("start", self.start, ("backcast", "sample"))
        if not isinstance(self.asymmetric, bool | np.bool_):
            raise InputError(f"asymmetric must be True or False, got {self.asymmetric!r}")

    @property
    def law(self) -> Law:
        return LAWS[self.errors]

    @property
    def beta(self) -> int:
        """The position of beta in ``theta``."""
        return 3 if self.asymmetric else 2

    @property
    def shares(self) -> slice:
        """The positions of the weights and beta in ``theta``."""
        return slice(1, self.beta + 1)

    @property
    def shape(self) -> slice:
        """The positions of the shape parameters in ``theta``."""
        return slice(self.beta + 1, self.beta + 1 + len(self.law.names))

    def bounds(self) -> tuple[Floats, Floats]:
        """The least and greatest value of each coordinate."""
        size = self.shape.stop + (self.mean == "constant")
        lower, upper = np.full(size, -np.inf), np.full(size, np.inf)
        lower[: self.beta + 1] = _LEAST_OMEGA, *[0] * self.beta
        ends = invert_nu(np.array([self.law.lower, self.law.upper]))
        lower[self.shape], upper[self.shape] = np.sort(ends, axis=0)
        return lower, upper

    def residuals(self, theta: Floats, returns: Floats) -> Floats:
        return returns - theta[:, -1:] if self.mean == "constant" else returns

    def variance(self, theta: Floats, returns: Floats) -> Floats:
        """The variance of each return, and in one more column that of the next."""
        residuals = self.residuals(theta, returns)
        drivers = self.drivers(residuals, self.presample(residuals, returns), ahead=1)
        news = theta[:, None, : self.beta] @ drivers
        news[:, 0, 0] += theta[:, self.beta] * drivers[:, 1, 0]
        return DecayingSum(theta[:, self.beta], news.shape[-1])(news)[:, 0]

    def terms(self, theta: Floats, returns: Floats) -> Floats:
        """Each return's contribution to the log-likelihood."""
        volatility = np.sqrt(self.variance(theta, returns)[:, :-1])
        z = self.residuals(theta, returns) / volatility
        return self.density(z, theta[:, self.shape])[0] - np.log(volatility)

    def derivatives(self, theta: Floats, returns: Floats) -> Derivatives:
        """The log-likelihood of each row, its gradient and its Hessian."""
        value, gradient, hessian = self._at_fixed_mean(theta, returns)
        if self.mean == "constant":
            step = _STEP * np.eye(theta.shape[1])[-1]
            up, down = (self._at_fixed_mean(theta + move, returns) for move in (step, -step))
            gradient[:, -1] = (up[0] - down[0]) / (2 * _STEP)
            hessian[:, -1] = hessian[:, :, -1] = (up[1] - down[1]) / (2 * _STEP)
            hessian[:, -1, -1] = (up[0] - 2 * value + down[0]) / _STEP**2
        return value, gradient, hessian

    def presample(self, residuals: Floats, returns: Floats) -> Floats:
        """What stands for the squared residual and the variance before the first day."""
        if self.start == "sample":
            return (residuals**2).mean(axis=1)
        early = returns[:, :75]
        if self.mean == "constant":
            early = early - returns.mean(axis=1, keepdims=True)
        weights = 0.94 ** np.arange(early.shape[1])
        return (early**2 * (weights / weights.sum())).sum(axis=1)

    def drivers(self, residuals: Floats, presample: Floats, ahead: int = 0) -> Floats:
        """What omega and each weight multiply, shaped (rows, parameters, days)."""
        rows, days = len(residuals), residuals.shape[1] + ahead
        drivers = np.empty((rows, self.beta, days), residuals.dtype)
        drivers[:, 0], drivers[:, 1:, 0] = 1, presample[:, None]
        lagged = residuals[:, : days - 1]
        if self.asymmetric:
            size = np.abs(lagged)
            np.multiply(size + lagged, size, out=drivers[:, 1, 1:])
            np.multiply(size - lagged, size, out=drivers[:, 2, 1:])
        else:
            np.square(lagged, out=drivers[:, 1, 1:])
        return drivers

    def density(self, z: Floats, shape: Floats, curved: bool = False) -> tuple[Floats, ...]:
        return self.law.density(z, curved, *invert_nu(shape).T[:, :, None])

    def _at_fixed_mean(self, theta: Floats, returns: Floats) -> Derivatives:
        (rows, days), beta, moving = returns.shape, self.beta, slice(self.beta + 1)
        residuals = self.residuals(theta, returns)
        presample = self.presample(residuals, returns)
        decayed = DecayingSum(theta[:, beta], days)

        # The variance's derivatives follow the variance's own recursion, and for a given beta the
        # variance is linear in them.
        slopes = np.empty((rows, beta + 1, days))
        slopes[:, :beta] = decayed(self.drivers(residuals, presample))
        weights = theta[:, None, :beta].copy()
        weights[:, 0, 0] -= (1 - theta[:, beta]) * presample
        lagged = np.empty((rows, 1, days + 1))
        lagged[:, 0, 0] = presample
        np.add(weights @ slopes[:, :beta], presample[:, None, None], out=lagged[..., 1:])
        slopes[:, beta:] = decayed(lagged[..., :-1])

        precision = 1 / lagged[:, 0, 1:]
        z = residuals * np.sqrt(precision)
        density, slope, curve = self.density(z, theta[:, self.shape], curved=True)
        total = density.sum(axis=1)
        value = total + np.log(precision).sum(axis=1) / 2
        first = -0.5 * (1 + slope) * precision
        second = (0.25 * curve * precision - first) * precision

        gradient, hessian = np.zeros(theta.shape), np.zeros((*theta.shape, theta.shape[1]))
        gradient[:, moving] = np.vecdot(slopes, first[:, None])
        hessian[:, moving, moving] = (slopes * second[:, None]) @ slopes.mT
        # The variance's second derivatives all involve beta. Filtering what they are multiplied
        # by backwards in time gives every one of their sums from a single pass.
        backwards = decayed(first[:, None, :0:-1])[..., ::-1].copy()
        bend = np.vecdot(slopes[..., :-1], backwards)
        hessian[:, beta, moving] += bend
        hessian[:, moving, beta] += bend

        shape, steps = theta[:, self.shape], _STEP * np.eye(len(self.law.names))
        rises = []
        for at, step in enumerate(steps, start=beta + 1):
            up, down = self.density(z, shape + step), self.density(z, shape - step)
            rise, fall = up[0].sum(axis=1) - total, down[0].sum(axis=1) - total
            gradient[:, at] = (rise - fall) / (2 * _STEP)
            hessian[:, at, at] = (rise + fall) / _STEP**2
            cross = np.vecdot(slopes, ((down[1] - up[1]) * precision)[:, None]) / (4 * _STEP)
            hessian[:, at, moving] = hessian[:, moving, at] = cross
            rises.append(rise)
        if len(steps) == 2:
            both = self.density(z, shape + _STEP)[0].sum(axis=1) - total
            cross = (both - sum(rises)) / _STEP**2
            hessian[:, beta + 1, beta + 2] = hessian[:, beta + 2, beta + 1] = cross
        return value, gradient, hessian


def invert_nu(shape: Floats) -> Floats:
    """Turn columns of (nu, skew) into (1 / nu, skew), or back."""
    return np.hstack([1 / shape[:, :1], shape[:, 1:]])
