"""The GARCH variance recursion."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from riskutils.checks import Floats, finite_array
from riskutils.errors import InputError

_BLOCK = 16
# Entry (i, j) is the steps from i to j within a block, or -1 when j comes first.
_LAGS = np.maximum(np.arange(_BLOCK) - np.arange(_BLOCK)[:, None], -1)


def garch_variance(
    returns: ArrayLike,
    omega: float,
    alpha: float,
    beta: float,
    gamma: float = 0.0,
    *,
    start: ArrayLike,
) -> Floats:
    r"""Run fixed GARCH or GJR parameters through returns.

    .. math:: \sigma_t^2 = \omega + (\alpha + \gamma 1_{r_{t-1} < 0}) r_{t-1}^2
              + \beta \sigma_{t-1}^2

    It runs along the last axis from the variance ``start``. Entry t is the forecast for return t,
    and one extra entry at the end is the forecast for the day after the last. Subtract any fitted
    mean from ``returns`` first.
    """
    for name, value in {"omega": omega, "alpha": alpha, "beta": beta}.items():
        if not isinstance(value, Real) or not 0 <= value < np.inf:
            raise InputError(f"{name} must be a number of at least 0, got {value!r}")
    if not isinstance(gamma, Real) or not -alpha <= gamma < np.inf:
        raise InputError(f"gamma must be a number of at least minus alpha, got {gamma!r}")
    if (finite_array("start", start) < 0).any():
        raise InputError(f"start is a variance and must not be negative, got {np.min(start)}")
    values = finite_array("returns", returns)
    news = omega + (alpha + gamma * (values < 0)) * values**2
    first = np.broadcast_to(np.asarray(start, dtype=float), news.shape[:-1])[..., None]
    later, _ = lfilter([1.0], [1.0, -beta], news, zi=beta * first)
    return np.concatenate([first, later], axis=-1)


class DecayingSum:
    """The filter ``y[t] = x[t] + decay * y[t - 1]``, with a different decay for each row.

    ``lfilter`` takes one decay a call and one step at a time. Here a block of steps is one matrix
    product, and what each block hands to the next is the same filter on a shorter series. That is
    several times as fast, and still no row can affect another.
    """

    def __init__(self, decay: Floats, length: int) -> None:
        self._blocks = -(-length // _BLOCK)
        self._decay = decay[:, None, None]
        powers = decay[:, None] ** np.arange(_BLOCK + 2, dtype=decay.dtype)
        # Numbers near underflow are slow to multiply.
        powers[powers < 1e-20] = powers[:, -1] = 0
        self._within = powers.take(_LAGS, axis=1)
        self._to_end = powers.take(_LAGS[:, -1:], axis=1)
        if self._blocks > 1:
            self._between = DecayingSum(powers[:, _BLOCK], self._blocks)

    def __call__(self, values: Floats) -> Floats:
        """Filter ``values``, shaped (rows, series, length), along the last axis."""
        rows, series, length = values.shape
        padded = np.empty((rows, series, self._blocks * _BLOCK), values.dtype)
        padded[..., :length], padded[..., length:] = values, 0
        blocks = padded.reshape(rows, -1, _BLOCK)
        if self._blocks > 1:
            ends = self._between((blocks @ self._to_end).reshape(rows, series, -1))
            padded[..., _BLOCK::_BLOCK] += self._decay * ends[..., :-1]
        return (blocks @ self._within).reshape(padded.shape)[..., :length]
