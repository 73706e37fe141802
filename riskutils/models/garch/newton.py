"""Newton's method within the GARCH constraints, for many samples at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskutils.checks import Floats
from riskutils.models.garch.groups import in_groups
from riskutils.models.garch.likelihood import Likelihood
from riskutils.models.garch.steps import ON_BOUND, feasible_step

_MOST_STEPS = 150
# A step that promises less log-likelihood than this is the last. Convergence is quadratic, so
# taking it leaves the estimates about this many standard errors from the maximum.
_LAST_GAIN = 1e-8
# A climb that can find no higher point, though it is promised this much, has failed.
_STALLED_GAIN = 1e-3


@dataclass(frozen=True)
class Summit:
    """Where each row's climb ended, the log-likelihood there, and whether it is a maximum."""

    theta: Floats
    value: Floats
    converged: NDArray[np.bool_]


def climb(likelihood: Likelihood, theta: Floats, returns: Floats) -> Summit:
    """Climb from each row of ``theta`` to a local maximum of that row's likelihood."""
    count, (lower, upper) = len(theta), likelihood.bounds()
    best, trial, height = theta.copy(), theta.copy(), np.full(count, -np.inf)
    step, length, gain = np.zeros_like(theta), np.ones(count), np.full(count, np.inf)
    rows = np.arange(count)
    for _ in range(_MOST_STEPS):
        value, gradient, hessian = in_groups(
            lambda group: likelihood.derivatives(trial[group], returns[group]),
            rows,
            returns.shape[1],
        )
        better = (value > height[rows]) & np.isfinite(hessian).all(axis=(1, 2))
        moved = rows[better]
        best[moved], height[moved] = trial[moved], value[better]
        step[moved], gain[moved] = feasible_step(
            best[moved], gradient[better], -hessian[better], (lower, upper), likelihood.shares
        )
        length[rows] = np.where(better, np.minimum(4 * length[rows], 1), length[rows] / 4)
        ahead = best[rows] + length[rows, None] * step[rows]
        trial[rows] = np.where(ahead < lower + ON_BOUND, lower, np.minimum(ahead, upper))
        rows = rows[gain[rows] * length[rows] > _LAST_GAIN]
        if not len(rows):
            break
    converged = (gain * length <= _LAST_GAIN) & (gain < _STALLED_GAIN)
    return Summit(np.where(converged[:, None], trial, best), height, converged)
