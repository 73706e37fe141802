"""The search for the highest of a GARCH likelihood's maxima."""

import numpy as np

from riskutils.checks import Floats
from riskutils.models.garch.likelihood import Likelihood, invert_nu
from riskutils.models.garch.newton import Summit, climb

# (alpha, beta): ordinary clustering, a variance that only drifts, and a short memory.
_STARTS = ((0.09, 0.87), (0.005, 0.99), (0.15, 0.2))
_TIE = 1e-6


def maximise(likelihood: Likelihood, returns: Floats) -> Summit:
    """The best maximum for each row of returns, found from that row alone."""
    first, *others = (
        climb(likelihood, starting_point(likelihood, returns, *start), returns) for start in _STARTS
    )
    for other in others:
        higher = other.value > first.value + _TIE
        first.theta[higher], first.value[higher] = other.theta[higher], other.value[higher]
        first.converged[higher] = other.converged[higher]
    return first


def starting_point(likelihood: Likelihood, returns: Floats, alpha: float, beta: float) -> Floats:
    """Parameters with this alpha and beta whose long-run variance is the sample's."""
    weights = [alpha / 4, 3 * alpha / 4] if likelihood.asymmetric else [alpha]
    shape = invert_nu(np.array([likelihood.law.guess]))[0]
    theta = np.tile([1 - alpha - beta, *weights, beta, *shape], (len(returns), 1))
    if likelihood.mean == "constant":
        return np.column_stack([theta, returns.mean(axis=1)])
    return theta
