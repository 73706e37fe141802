"""Newton's method within the GARCH constraints, for many samples at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskutils.checks import Floats
from riskutils.models.garch.likelihood import Derivatives, Likelihood

ON_BOUND = 1e-12
_MOST_STEPS = 150
# A step that promises less log-likelihood than this is the last. Convergence is quadratic, so
# taking it leaves the estimates about this many standard errors from the maximum.
_LAST_GAIN = 1e-8
# Rows are evaluated in groups of about this many returns, which stay in the processor's cache.
_CACHED_RETURNS = 24_000


@dataclass
class Summit:
    """Where each row's climb ended, the log-likelihood there, and whether it is a maximum."""

    theta: Floats
    value: Floats
    converged: NDArray[np.bool_]


def climb(likelihood: Likelihood, theta: Floats, returns: Floats) -> Summit:
    """Climb from each row of ``theta`` to a local maximum of that row's likelihood."""
    count = len(theta)
    summit = Summit(theta.copy(), np.full(count, -np.inf), np.zeros(count, bool))
    step, length, gain = np.zeros_like(theta), np.ones(count), np.full(count, np.inf)
    rows = np.arange(count)
    for _ in range(_MOST_STEPS):
        trial = _inside(likelihood, summit.theta[rows] + length[rows, None] * step[rows])
        value, gradient, hessian = _evaluate(likelihood, trial, returns, rows)
        better = (value > summit.value[rows]) & np.isfinite(hessian).all(axis=(1, 2))
        moved = rows[better]
        summit.theta[moved], summit.value[moved] = trial[better], value[better]
        step[moved], gain[moved] = _newton_step(
            likelihood, trial[better], gradient[better], -hessian[better]
        )
        length[rows] = np.where(better, np.minimum(4 * length[rows], 1), length[rows] / 4)
        done = gain[rows] * length[rows] < _LAST_GAIN
        summit.converged[rows[done]] = True
        rows = rows[~done]
        if not len(rows):
            break
    last = summit.converged
    summit.theta[last] = _inside(likelihood, (summit.theta + length[:, None] * step)[last])
    return summit


def _evaluate(
    likelihood: Likelihood, theta: Floats, returns: Floats, rows: NDArray[np.intp]
) -> Derivatives:
    group = max(1, _CACHED_RETURNS // returns.shape[1])
    # A trial point may overflow. It then counts as no better, and the step is shortened.
    with np.errstate(all="ignore"):
        parts = [
            likelihood.derivatives(theta[at : at + group], returns[rows[at : at + group]])
            for at in range(0, len(rows), group)
        ]
    value, gradient, hessian = map(np.concatenate, zip(*parts, strict=True))
    return value, gradient, hessian


def _inside(likelihood: Likelihood, theta: Floats) -> Floats:
    """Put on its bound whatever rounding has left just beside it."""
    lower, upper = likelihood.bounds()
    return np.where(theta < lower + ON_BOUND, lower, np.minimum(theta, upper))


def _newton_step(
    likelihood: Likelihood, theta: Floats, gradient: Floats, information: Floats
) -> tuple[Floats, Floats]:
    """A feasible step towards the top of the local quadratic, and the gain that it promises.

    The weights, beta and what they leave of 1 are shares of a whole. Writing the largest share in
    terms of the others turns every constraint that is near into a bound on one coordinate.
    """
    (count, size), shares = theta.shape, slice(1, likelihood.beta + 1)
    lower, upper = likelihood.bounds()
    slack = 1 - theta[:, shares].sum(axis=1)
    largest = theta[:, shares].max(axis=1)
    swapped = np.flatnonzero(largest > slack)
    position = 1 + theta[swapped, shares].argmax(axis=1)
    point, basis = theta.copy(), np.tile(np.eye(size), (count, 1, 1))
    point[swapped, position], basis[swapped, position, shares] = slack[swapped], -1

    move, gain = _bounded_step(
        (gradient[:, None] @ basis)[:, 0],
        basis.mT @ information @ basis,
        lower - point,
        upper - point,
    )
    room = np.maximum(largest, slack)
    move *= (room / np.maximum(move[:, shares].sum(axis=1), room))[:, None]
    return (basis @ move[..., None])[..., 0], gain


def _bounded_step(
    gradient: Floats, information: Floats, least: Floats, most: Floats
) -> tuple[Floats, Floats]:
    """Head for the top of a quadratic, holding each coordinate at any bound that it meets."""
    identity = np.eye(gradient.shape[1])
    held = ((least > -ON_BOUND) & (gradient <= 0)) | ((most < ON_BOUND) & (gradient >= 0))

    def without_held(matrix: Floats, held: NDArray[np.bool_]) -> Floats:
        return np.where(held[:, :, None] | held[:, None, :], identity, matrix)

    unit = np.sqrt(np.maximum(np.abs(np.diagonal(information, axis1=1, axis2=2)), 1e-6))
    gradient, least, most = gradient / unit, least * unit, most * unit
    curvature = _positive(without_held(information / (unit[:, :, None] * unit[:, None]), held))

    move, rows = np.zeros_like(gradient), np.arange(len(gradient))
    while len(rows):
        slope = gradient[rows] - np.vecdot(curvature[rows], move[rows, None])
        slope[held[rows]] = 0
        ahead = np.linalg.solve(without_held(curvature[rows], held[rows]), slope[..., None])[..., 0]
        room = np.where(ahead < 0, least[rows], most[rows]) - move[rows]
        reach = np.divide(room, ahead, out=np.full_like(room, np.inf), where=ahead != 0)
        nearest = reach.min(axis=1)
        move[rows] += np.clip(nearest, 0, 1)[:, None] * ahead
        held[rows, reach.argmin(axis=1)] = True
        rows = rows[nearest < 1]
    return move / unit, np.vecdot(gradient - np.vecdot(curvature, move[:, None]) / 2, move)


def _positive(matrix: Floats) -> Floats:
    """Reverse any curvature of the wrong sign, so that a step leads uphill even at a saddle."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(np.abs(values), 1e-9)[:, None]) @ vectors.mT
