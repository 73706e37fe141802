"""Statistics on the probability transform, which is independent and uniform for a correct model.

Each gives one value per sample, or NaN if it has none. In the ``Exceedances`` that they take, the
size is the depth of the transform u in the tail, (u - level) / (1 - level).
"""

import numpy as np
from scipy import special

from riskutils.checks import Floats
from riskutils.models.distributions import normal_density
from riskutils.validation.exceedances import Exceedances, summit

# A loss that a model ruled out has a transform of 0 or 1, and an infinite normal score. Berkowitz's
# statistics count no day as rarer than this, in the real backtest and the simulated ones alike.
RAREST = 1e-4
SHORTFALL_LAGS = 5
_WIDEST_CUTOFF = 10.0


def normal_scores(pit: Floats) -> Floats:
    """The normal quantiles of the transform, none further out than the probability ``RAREST``."""
    return special.ndtri(np.clip(pit, RAREST, 1 - RAREST))


def berkowitz(pit: Floats) -> Floats:
    r"""Berkowitz's (2001) ratio for the whole distribution, from a row of transforms per sample.

    It compares :math:`z_t = c + \rho z_{t-1} + s \varepsilon_t` for the normal scores with
    independent standard normals, given the first day. It is chi-squared with three degrees of
    freedom. Scores that never change have no such ratio.
    """
    scores = normal_scores(np.atleast_2d(pit))
    today, yesterday = scores[:, 1:], scores[:, :-1]
    covariance = (today * yesterday).mean(axis=1) - today.mean(axis=1) * yesterday.mean(axis=1)
    varies = (np.ptp(today, axis=1) > 0) & (np.ptp(yesterday, axis=1) > 0)
    residual = today.var(axis=1) - covariance**2 / np.where(varies, yesterday.var(axis=1), np.nan)
    return today.shape[1] * ((today**2).mean(axis=1) - 1 - np.log(residual))


def berkowitz_tail(sample: Exceedances, level: float) -> Floats:
    """Berkowitz's (2001) ratio for the tail alone, which needs two exceptions.

    It fits a mean and a variance to normal scores that are censored below the ``level``
    quantile, and compares them with 0 and 1.
    """
    cutoff = special.ndtri(level)
    excess = (normal_scores(level + (1 - level) * sample.size) - cutoff) * sample.seen
    inside, count = sample.days - sample.count, sample.count
    total, squares = excess.sum(axis=1), sample.needing(2, (excess**2).sum(axis=1))

    # In terms of the standardised cutoff and the reciprocal of the standard deviation, the
    # likelihood is concave, and the second has a closed form given the first.
    def precision(cut: Floats) -> Floats:
        return (np.sqrt((cut * total) ** 2 + 4 * count * squares) - cut * total) / (2 * squares)

    def likelihood(cut: Floats, scale: Floats | float) -> Floats:
        residuals = scale**2 * squares + 2 * scale * cut * total + count * cut**2
        return inside * special.log_ndtr(cut) + count * np.log(scale) - residuals / 2

    def slope(cut: Floats) -> Floats:
        censored = inside * normal_density(cut) / special.ndtr(cut)
        return censored - precision(cut) * total - count * cut

    best = summit(slope, -_WIDEST_CUTOFF, _WIDEST_CUTOFF, len(count))
    return 2 * (likelihood(best, precision(best)) - likelihood(cutoff, 1.0))


def du_escanciano(sample: Exceedances, level: float) -> Floats:
    r"""Du and Escanciano's (2017) unconditional statistic, positive when ES is too low.

    With :math:`H_t` the depth in the tail, or 0 outside it, it is
    :math:`\sqrt{T} (\bar H - p/2) / \sqrt{p (1/3 - p/4)}`.
    """
    rate = 1 - level
    spread = np.sqrt(rate * (1 / 3 - rate / 4) / sample.days)
    return (sample.size.sum(axis=1) / sample.days - rate / 2) / spread


def du_escanciano_conditional(sample: Exceedances, level: float) -> Floats:
    r"""Du and Escanciano's (2017) conditional statistic, which needs two exceptions.

    It is :math:`T \sum_{j=1}^5 \hat\rho_j^2`, with the autocorrelations of :math:`H_t` taken
    about its theoretical mean :math:`p/2`.
    """
    depth, mean = sample.by_day(sample.size), (1 - level) / 2

    def autocovariance(lag: int) -> Floats:
        later, earlier = depth[:, lag:], depth[:, : sample.days - lag]
        total = later.multiply(earlier).sum(axis=1) - mean * (later + earlier).sum(axis=1)
        return total / (sample.days - lag) + mean**2

    squares = sum(autocovariance(lag) ** 2 for lag in range(1, SHORTFALL_LAGS + 1))
    return sample.needing(2, sample.days * squares / autocovariance(0) ** 2)
