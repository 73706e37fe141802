"""Steps towards the top of a quadratic that keep to the GARCH constraints, a row at a time."""

import numpy as np
from numpy.typing import NDArray

from riskutils.checks import Floats

ON_BOUND = 1e-12


def feasible_step(
    theta: Floats,
    gradient: Floats,
    information: Floats,
    bounds: tuple[Floats, Floats],
    shares: slice,
    *,
    concave: bool = False,
) -> tuple[Floats, Floats]:
    """A step for each row of ``theta``, and the gain that the quadratic promises for it.

    The coordinates in ``shares``, with what they leave of 1, are shares of a whole. Writing the
    largest share in terms of the others turns every constraint that is near into a bound on one
    coordinate. ``concave`` says that ``information`` is known to be positive definite.
    """
    (count, size), (lower, upper) = theta.shape, bounds
    slack = 1 - theta[:, shares].sum(axis=1)
    largest = theta[:, shares].max(axis=1)
    swapped = np.flatnonzero(largest > slack)
    position = shares.start + theta[swapped, shares].argmax(axis=1)
    point, basis = theta.copy(), np.tile(np.eye(size), (count, 1, 1))
    point[swapped, position], basis[swapped, position, shares] = slack[swapped], -1
    gradient, information = (gradient[:, None] @ basis)[:, 0], basis.mT @ information @ basis

    held = (point < lower + ON_BOUND) & (gradient <= 0)
    held |= (point > upper - ON_BOUND) & (gradient >= 0)
    unit = np.sqrt(np.maximum(np.abs(np.diagonal(information, axis1=1, axis2=2)), 1e-12))
    curvature = _without(held, information / (unit[:, :, None] * unit[:, None]))
    curvature = curvature + 1e-5 * np.eye(size) if concave else _positive(curvature)
    gradient, least, most = gradient / unit, (lower - point) * unit, (upper - point) * unit
    move = _bounded_step(gradient, curvature, least, most, held)

    room = np.maximum(largest, slack)
    move *= (room / np.maximum((move / unit)[:, shares].sum(axis=1), room))[:, None]
    gain = np.vecdot(gradient - np.vecdot(curvature, move[:, None]) / 2, move)
    return np.vecdot(basis, (move / unit)[:, None]), gain


def _bounded_step(
    gradient: Floats, curvature: Floats, least: Floats, most: Floats, held: NDArray[np.bool_]
) -> Floats:
    """Head for the top of a quadratic, holding each coordinate at any bound that it meets."""
    move, rows = np.zeros_like(gradient), np.arange(len(gradient))
    while len(rows):
        slope = gradient[rows] - np.vecdot(curvature[rows], move[rows, None])
        slope[held[rows]] = 0
        ahead = np.linalg.solve(_without(held[rows], curvature[rows]), slope[..., None])[..., 0]
        room = np.where(ahead < 0, least[rows], most[rows]) - move[rows]
        reach = np.divide(room, ahead, out=np.full_like(room, np.inf), where=ahead != 0)
        nearest = reach.min(axis=1)
        move[rows] += np.clip(nearest, 0, 1)[:, None] * ahead
        held[rows, reach.argmin(axis=1)] = True
        rows = rows[nearest < 1]
    return move


def _without(held: NDArray[np.bool_], matrix: Floats) -> Floats:
    return np.where(held[:, :, None] | held[:, None, :], np.eye(held.shape[1]), matrix)


def _positive(matrix: Floats) -> Floats:
    """Reverse any curvature of the wrong sign, so that a step leads uphill even at a saddle."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(np.abs(values), 1e-9)[:, None]) @ vectors.mT
