"""Many backtests at once, and p-values simulated from them.

A backtest sees a handful of exceptions, too few for chi-squared approximations. Each statistic is
therefore written for a batch of samples, so that the same code scores the real backtest and the
thousands of simulated ones that give its p-value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

from riskutils.checks import Floats

DRAWS = 4999
# Statistics of counts tie often, and rounding must not decide a tie.
_TIE = 1e-7
_BISECTIONS = 32


@dataclass(frozen=True)
class Exceedances:
    """The days on which each of several samples went beyond a threshold, and by how much.

    Attributes
    ----------
    days
        The length of every sample.
    when
        A row for each sample: its exceptions' days, counted from 0, then ``days`` as padding.
    size
        A number for each entry of ``when``, such as the loss. It is 0 in the padding.
    """

    days: int
    when: NDArray[np.intp]
    size: Floats

    @classmethod
    def of(cls, hits: NDArray[np.bool_], size: Floats | float = 1.0) -> "Exceedances":
        """From true and false by day: one series, or a row for each sample."""
        hits = np.atleast_2d(hits)
        counts = hits.sum(axis=1)
        seen = np.arange(max(counts.max(), 1)) < counts[:, None]
        when, sizes = np.full(seen.shape, hits.shape[1]), np.zeros(seen.shape)
        when[seen], sizes[seen] = np.nonzero(hits)[1], np.broadcast_to(size, hits.shape)[hits]
        return cls(hits.shape[1], when, sizes)

    @classmethod
    def simulate(cls, days: int, level: float, seed: int) -> "Exceedances":
        """Backtests of a correct model. The size is the uniform depth of a loss in its tail."""
        rng = np.random.default_rng(seed)
        columns = [rng.geometric(1 - level, DRAWS) - 1]
        while columns[-1].min() < days:
            columns.append(columns[-1] + rng.geometric(1 - level, DRAWS))
        when = np.minimum(np.column_stack(columns), days)
        return cls(days, when, rng.random(when.shape) * (when < days))

    @cached_property
    def seen(self) -> NDArray[np.bool_]:
        """False in the padding."""
        return self.when < self.days

    @cached_property
    def count(self) -> NDArray[np.intp]:
        """The number of exceptions in each sample."""
        return self.seen.sum(axis=1)

    def on_the_day(self, by_day: Floats) -> Floats:
        """The value of a daily series at each exception, and its last value in the padding."""
        return by_day.take(self.when, mode="clip")

    def by_day(self, values: Floats | NDArray[np.bool_]) -> sparse.csr_array:
        """A sparse matrix of samples by days that holds ``values`` at the exceptions."""
        layout = (
            values[self.seen].astype(float),
            self.when[self.seen],
            np.r_[0, self.count.cumsum()],
        )
        return sparse.csr_array(layout, shape=(len(self.when), self.days))

    def needing(self, fewest: int, statistic: Floats) -> Floats:
        """The statistic, or NaN for a sample with fewer than ``fewest`` exceptions."""
        return np.where(self.count >= fewest, statistic, np.nan)


def simulated_pvalue(observed: Floats, null: Floats) -> Floats:
    """The share of ``null``, with the observation added to it, that is at least as large.

    Simulated samples on which the statistic does not exist are left out, so the p-value is
    conditional on its existing. It is NaN where ``observed`` is.
    """
    ordered = np.sort(null[~np.isnan(null)])
    as_large = len(ordered) - np.searchsorted(ordered, observed - _TIE * (1 + np.abs(observed)))
    return np.where(np.isnan(observed), np.nan, (1 + as_large) / (1 + len(ordered)))


def chi_squared_pvalue(statistic: Floats, dof: NDArray[np.intp] | int) -> Floats:
    """The large-sample p-value of statistics that rounding can leave a hair below zero."""
    return special.chdtrc(dof, np.maximum(statistic, 0.0))


def summit(slope: Callable[[Floats], Floats], low: float, high: float, samples: int) -> Floats:
    """Where each sample's single-peaked function is highest, by bisection on its slope."""
    point, step = np.full(samples, (low + high) / 2), (high - low) / 4
    for _ in range(_BISECTIONS):
        point, step = point + step * np.sign(slope(point)), step / 2
    return point
