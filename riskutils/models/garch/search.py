"""The search for the highest of a GARCH likelihood's maxima.

On a year or two of returns there are often several: ordinary clustering, a short memory with beta
near 0, and a variance that only drifts, with alpha at 0 and beta near 1. One climb from a typical
start misses the highest in up to a fifth of one-year windows, so it is followed by a scan over
beta and a climb from every other promising point.
"""

import numpy as np
from numpy.typing import NDArray

from riskutils.checks import Floats
from riskutils.models.garch.likelihood import Likelihood, invert_nu
from riskutils.models.garch.newton import Summit, climb
from riskutils.models.garch.profile import BETAS, profile
from riskutils.models.garch.steps import ON_BOUND

# How far below the first summit, in log-likelihood, a point of the profile is still climbed from:
# if it is a peak, and wherever it lies.
_PEAK_MARGIN = 2.0
_FLAT_MARGIN = 0.5
# A later summit must win by this much, so that rounding never chooses between equals.
_TIE = 1e-6


def maximise(likelihood: Likelihood, returns: Floats) -> Summit:
    """The best maximum for each row of returns, found from that row alone."""
    best = climb(likelihood, starting_point(likelihood, returns, 0.08, 0.9), returns)
    thetas, values = profile(likelihood, best, returns)
    rows, at = np.nonzero(_promising(likelihood, best, thetas, values))
    if len(rows):
        rivals = climb(likelihood, thetas[rows, at], returns[rows])
        for rival, row in enumerate(rows):
            if rivals.value[rival] > best.value[row] + _TIE:
                best.theta[row], best.value[row] = rivals.theta[rival], rivals.value[rival]
                best.converged[row] = rivals.converged[rival]
    return best


def starting_point(likelihood: Likelihood, returns: Floats, alpha: float, beta: float) -> Floats:
    """Parameters with this alpha and beta whose long-run variance is the sample's."""
    weights = [alpha / 4, 3 * alpha / 4] if likelihood.asymmetric else [alpha]
    shape = invert_nu(np.array([likelihood.law.guess]))[0]
    theta = np.tile([1 - alpha - beta, *weights, beta, *shape], (len(returns), 1))
    if likelihood.mean == "constant":
        return np.column_stack([theta, returns.mean(axis=1)])
    return theta


def _promising(
    likelihood: Likelihood, summit: Summit, thetas: Floats, values: Floats
) -> NDArray[np.bool_]:
    """The points of the profile that may lie below a different and higher summit."""
    # Two summits can be close in beta when one has a weight at 0, so a point is compared only
    # with neighbours that have the same weights at 0.
    zero = thetas[..., 1 : likelihood.beta] < ON_BOUND
    alike = (zero[:, 1:] == zero[:, :-1]).all(axis=2)
    rising = values[:, 1:] > values[:, :-1]
    peak = np.ones(values.shape, bool)
    peak[:, 1:] &= rising | ~alike
    peak[:, :-1] &= ~rising | ~alike

    above = np.searchsorted(BETAS, summit.theta[:, likelihood.beta])[:, None]
    beside = np.isin(above - np.arange(len(BETAS)), (0, 1))
    known = beside & (zero == (summit.theta[:, None, 1 : likelihood.beta] == 0)).all(axis=2)
    margin = np.select([known, peak], [-0.01, _PEAK_MARGIN], _FLAT_MARGIN)
    return values > summit.value[:, None] - margin
