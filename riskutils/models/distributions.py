"""Distributions of tomorrow's loss.

A loss is minus a return, so VaR and ES are positive when money is at risk. Each object holds one
distribution per forecast day, and its methods return one value per day.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from riskutils.checks import Floats
from riskutils.errors import InputError
from riskutils.models import quantiles


class LossDistribution(Protocol):
    """What a model predicts. VaR and ES both derive from it, so they cannot disagree."""

    def var(self, level: float) -> Floats:
        """The ``level`` quantile of the loss."""

    def es(self, level: float) -> Floats:
        """The mean of the loss quantiles above ``level``."""

    def cdf(self, loss: Floats) -> Floats:
        """The probability of losing no more than ``loss``."""


@dataclass(frozen=True)
class Scaled:
    """The loss ``scale * X - mean``, where X follows ``standard`` and ``mean`` is a return."""

    standard: LossDistribution
    scale: Floats
    mean: Floats | float = 0.0

    def var(self, level: float) -> Floats:
        return self.scale * self.standard.var(level) - self.mean

    def es(self, level: float) -> Floats:
        return self.scale * self.standard.es(level) - self.mean

    def cdf(self, loss: Floats) -> Floats:
        return self.standard.cdf((loss + self.mean) / self.scale)


def normal_density(z: Floats) -> Floats:
    return np.exp(-0.5 * z**2) / np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class Normal:
    """The standard normal."""

    def var(self, level: float) -> Floats:
        return special.ndtri(level)

    def es(self, level: float) -> Floats:
        return normal_density(self.var(level)) / (1 - level)

    def cdf(self, loss: Floats) -> Floats:
        return special.ndtr(loss)


@dataclass(frozen=True)
class StudentT:
    """Student's t with ``dof`` degrees of freedom, scaled to unit variance."""

    dof: Floats | float

    def __post_init__(self) -> None:
        if not np.all(np.greater(self.dof, 2)):
            raise InputError(f"dof must exceed 2 for the variance to exist, got {np.min(self.dof)}")

    @property
    def scale(self) -> Floats:
        """The factor that brings a textbook t variable to unit variance."""
        return np.sqrt(np.divide(self.dof - 2, self.dof))

    def var(self, level: float) -> Floats:
        return self.scale * special.stdtrit(self.dof, level)

    def es(self, level: float) -> Floats:
        dof, t = self.dof, special.stdtrit(self.dof, level)
        density = (1 + t**2 / dof) ** (-(dof + 1) / 2) / (np.sqrt(dof) * special.beta(0.5, dof / 2))
        return self.scale * density * (dof + t**2) / ((dof - 1) * (1 - level))

    def cdf(self, loss: Floats) -> Floats:
        return special.stdtr(self.dof, loss / self.scale)


@dataclass(frozen=True)
class Empirical:
    """Equally likely losses, ascending along the last axis: a row per day, or one row for all."""

    ordered: Floats
    rule: quantiles.Rule = "linear"

    def var(self, level: float) -> Floats:
        return quantiles.quantile(self.ordered, level, self.rule)

    def es(self, level: float) -> Floats:
        return quantiles.tail_mean(self.ordered, level, self.rule)

    def cdf(self, loss: Floats) -> Floats:
        return quantiles.probability(self.ordered, loss, self.rule)


@dataclass(frozen=True)
class Weighted:
    """Losses with unequal probabilities: a row per day, ascending, with no interpolation."""

    ordered: Floats
    cumulative: Floats

    def var(self, level: float) -> Floats:
        position = (self.cumulative < level - quantiles.RANK_NOISE).sum(axis=1, keepdims=True)
        return np.take_along_axis(self.ordered, position, axis=1)[:, 0]

    def es(self, level: float) -> Floats:
        mass_in_tail = np.diff(np.maximum(self.cumulative, level), axis=1, prepend=level)
        var = self.var(level)
        return var + ((self.ordered - var[:, None]) * mass_in_tail).sum(axis=1) / (1 - level)

    def cdf(self, loss: Floats) -> Floats:
        return np.where(self.ordered <= loss[:, None], self.cumulative, 0.0).max(axis=1)
