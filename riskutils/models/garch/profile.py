"""The likelihood's profile over beta, which shows where its other maxima lie.

For a given beta the variance is linear in omega and the weights, so a scoring step or two finds
their best values without running the recursion again. The profile only proposes starting points,
so single precision is enough.
"""

import numpy as np

from riskutils.checks import Floats
from riskutils.models.garch.groups import Rows, in_groups
from riskutils.models.garch.likelihood import Derivatives, Likelihood
from riskutils.models.garch.newton import Summit
from riskutils.models.garch.recursion import DecayingSum
from riskutils.models.garch.steps import feasible_step

BETAS = (0, 0.25, 0.5, 0.67, 0.78, 0.86, 0.91, 0.945, 0.968, 0.983, 0.992, 0.997, 0.9995)

_MOST_STEPS = 6
# Scoring stops when a step promises less log-likelihood than the first of these, or when twice
# what it promises would still leave the point the second below the known summit.
_ENOUGH_GAIN = 0.1
_HOPELESS = 3.0


def profile(likelihood: Likelihood, summit: Summit, returns: Floats) -> tuple[Floats, Floats]:
    """Each row's best parameters and log-likelihood at each of ``BETAS``.

    The shape and the mean stay as they are at the summit.
    """
    model, linear = _FixedBeta(likelihood, summit.theta, returns), likelihood.beta
    lower, upper = (bound[:linear] for bound in likelihood.bounds())
    thetas = np.repeat(summit.theta[:, None], len(BETAS), axis=1)
    values = np.full(thetas.shape[:2], -np.inf)
    # Divided by 1 - beta, omega and the weights change little from one beta to the next.
    point = np.tile([0.85] + [0.15 / (linear - 1)] * (linear - 1), (len(returns), 1))
    for at, beta in enumerate(BETAS):
        model.move_to(beta)
        rows, bounds = np.arange(len(returns)), (lower / (1 - beta), upper)
        for _ in range(_MOST_STEPS):
            value, gradient, information = model.derivatives(point, rows)
            fine = np.isfinite(value) & np.isfinite(information).all(axis=(1, 2))
            rows, value, local = rows[fine], value[fine], (gradient[fine], information[fine])
            step, gain = feasible_step(point[rows], *local, bounds, slice(1, linear), concave=True)
            point[rows] = np.maximum(point[rows] + step, bounds[0])
            values[rows, at] = value + gain
            rows = rows[(gain > _ENOUGH_GAIN) & (value + 2 * gain > summit.value[rows] - _HOPELESS)]
            if not len(rows):
                break
        thetas[:, at, :linear], thetas[:, at, linear] = point * (1 - beta), beta
    return thetas, values


class _FixedBeta:
    """The likelihood as a function of omega and the weights, each divided by 1 - beta."""

    def __init__(self, likelihood: Likelihood, theta: Floats, returns: Floats) -> None:
        residuals = likelihood.residuals(theta, returns)
        self._likelihood = likelihood
        self._shape = _single(theta[:, likelihood.shape])
        self._presample = _single(likelihood.presample(residuals, returns))
        self._residuals = _single(residuals)
        self._squares = likelihood.drivers(self._residuals, self._presample)[:, 1:]
        # The variance is omega, the weights and the presample variance times these series.
        self._basis = np.empty((len(returns), likelihood.beta + 1, returns.shape[1]), np.float32)

    def move_to(self, beta: float) -> None:
        count, days = self._residuals.shape
        decayed = DecayingSum(_single(np.array([beta])), days)
        fading = _single(np.maximum(beta ** np.arange(1, days + 1), 1e-20))

        def fill(group: Rows | slice) -> tuple[()]:
            self._basis[group, 0], self._basis[group, -1] = 1 - fading, fading
            self._basis[group, 1:-1] = (1 - beta) * decayed(self._squares[group])
            return ()

        in_groups(fill, np.arange(count), days)

    def derivatives(self, point: Floats, rows: Rows) -> Derivatives:
        """The log-likelihood, its gradient and the expected information."""
        weights = _single(np.column_stack([point, self._presample]))[:, None]

        def score(group: Rows | slice) -> Derivatives:
            basis = self._basis[group]
            precision = 1 / (weights[group] @ basis)[:, 0]
            z = self._residuals[group] * np.sqrt(precision)
            density, slope, curve = self._likelihood.density(z, self._shape[group], curved=True)
            relative = basis[:, :-1] * precision[:, None]
            return (
                (density + 0.5 * np.log(precision)).sum(axis=1),
                np.vecdot(relative, (1 + slope)[:, None]) / -2,
                np.vecdot(relative[:, None], relative[:, :, None])
                * np.abs(curve.mean(axis=1) / 4)[:, None, None],
            )

        value, gradient, information = in_groups(score, rows, self._residuals.shape[1])
        return value.astype(float), gradient.astype(float), information.astype(float)


def _single(values: Floats) -> Floats:
    return values.astype(np.float32)
