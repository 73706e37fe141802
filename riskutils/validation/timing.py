"""Statistics on when exceptions occur. Each gives one value per sample, or NaN if it has none."""

from itertools import combinations_with_replacement

import numpy as np
from scipy.special import xlog1py, xlogy

from riskutils.checks import Floats
from riskutils.validation.exceedances import Exceedances, summit

QUANTILE_LAGS = 4
# Equal spells would send the Weibull shape to infinity. rugarch has the same upper bound.
_SHAPES = (0.01, 10.0)
# Makes a redundant regressor, such as a constant VaR, drop out of the regression.
_RIDGE = 1e-9


def _rate_ratio(hits: Floats | int, days: Floats | int, level: float) -> Floats:
    """Twice the log likelihood ratio of the observed rate against the promised one."""
    rate = hits / days
    free = xlogy(hits, rate) + xlog1py(days - hits, -rate)
    return 2 * (free - hits * np.log1p(-level) - (days - hits) * np.log(level))


def _wait_ratios(sample: Exceedances, level: float) -> Floats:
    waits = np.diff(sample.when, axis=1, prepend=-1)
    return _rate_ratio(1, np.maximum(waits, 1), level) * sample.seen


def first_failure(sample: Exceedances, level: float) -> Floats:
    r"""Kupiec's (1995) time to first failure, which needs one exception.

    For a first exception on day d it is
    :math:`\mathrm{LR}(d) = -2 \ln [p (1 - p)^{d - 1} / (d^{-1} (1 - 1/d)^{d - 1})]`.
    """
    return sample.needing(1, _wait_ratios(sample, level)[:, 0])


def between_failures(sample: Exceedances, level: float) -> Floats:
    """Haas's (2001) independence statistic: :func:`first_failure` summed over every wait."""
    return sample.needing(1, _wait_ratios(sample, level).sum(axis=1))


def mixed_failures(sample: Exceedances, level: float) -> Floats:
    """Haas's (2001) mixed statistic: :func:`between_failures` plus Kupiec's for the count."""
    count = sample.count.astype(float)
    return between_failures(sample, level) + _rate_ratio(count, sample.days, level)


def weibull_duration(sample: Exceedances) -> Floats:
    r"""Christoffersen and Pelletier's (2004) ratio for memory in the waits between exceptions.

    It compares Weibull waits, which survive d days with probability :math:`\exp(-(d/s)^k)`,
    with the memoryless :math:`k = 1`. The spells before the first exception and after the last
    are censored. It needs three exceptions, which make two complete waits.
    """
    edges = np.minimum(sample.when, sample.days - 1)
    spells = np.diff(edges, axis=1, prepend=-1, append=sample.days - 1)
    spells[sample.when[:, 0] == 0, 0] = 0  # an exception on the first day has no spell before it
    present, logs = spells > 0, np.log(np.maximum(spells, 1))
    waits = np.maximum(sample.count - 1, 1)
    mean_log = (logs[:, 1:-1] * sample.seen[:, 1:]).sum(axis=1) / waits

    # The scale has a closed form, which leaves a likelihood in the shape alone.
    def likelihood(shape: Floats) -> Floats:
        total = (np.exp(shape[:, None] * logs) * present).sum(axis=1)
        return waits * (np.log(shape / total) + shape * mean_log)

    def slope(shape: Floats) -> Floats:
        powers = np.exp(shape[:, None] * logs) * present
        return 1 / shape + mean_log - (powers * logs).sum(axis=1) / powers.sum(axis=1)

    shape = summit(slope, *_SHAPES, len(spells))
    return sample.needing(3, 2 * (likelihood(shape) - likelihood(np.ones_like(shape))))


def dynamic_quantile(sample: Exceedances, var: Floats, level: float) -> Floats:
    r"""Engle and Manganelli's (2004) statistic for exceptions that could have been foreseen.

    With :math:`y_t = I_t - p` and X a constant, the day's VaR and four lags of :math:`I_t`, it is
    :math:`y' X (X'X)^{-1} X' y / (p (1 - p))`. It needs one exception.
    """
    hits, rate = sample.by_day(sample.seen), 1 - level
    lags = [hits[:, QUANTILE_LAGS - k : sample.days - k] for k in range(QUANTILE_LAGS + 1)]
    var = var[QUANTILE_LAGS:]
    spread = (var - var.mean()) / var.std() if np.ptp(var) else np.zeros_like(var)
    known = np.column_stack([np.ones_like(var), spread])

    # Cross-products of the constant, the VaR, today's indicator and its lags, in that order.
    products = np.empty((len(sample.when), len(lags) + 2, len(lags) + 2))
    products[:, :2, :2] = known.T @ known
    for i, lag in enumerate(lags, start=2):
        products[:, i, :2] = products[:, :2, i] = lag @ known
    for (i, one), (j, other) in combinations_with_replacement(enumerate(lags, start=2), 2):
        products[:, i, j] = products[:, j, i] = one.multiply(other).sum(axis=1)

    regressors = np.delete(products, 2, axis=1)
    moments = regressors[:, :, 2] - rate * regressors[:, :, 0]
    gram = np.delete(regressors, 2, axis=2) + _RIDGE * np.eye(moments.shape[1])
    explained = (moments * np.linalg.solve(gram, moments[..., None])[..., 0]).sum(axis=1)
    return sample.needing(1, explained / (rate * level))
