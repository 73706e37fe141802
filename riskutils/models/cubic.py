"""A loss that is a cubic in a standard normal variable: the Cornish-Fisher family."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from riskutils.checks import Floats
from riskutils.models.distributions import normal_density

# A turning point beyond six standard deviations has probability 1e-9 and changes no VaR.
_REACH = 6.0


@dataclass(frozen=True)
class Cubic:
    """The loss ``b Z + c (Z^2 - 1) + d Z^3`` for standard normal Z."""

    b: Floats
    c: Floats
    d: Floats

    @classmethod
    def cornish_fisher(cls, skew: Floats, kurtosis: Floats) -> Self:
        """The four-moment expansion, from the skewness and excess kurtosis of the loss."""
        return cls(1 - kurtosis / 8 + 5 * skew**2 / 36, skew / 6, kurtosis / 24 - skew**2 / 18)

    @classmethod
    def with_moments(cls, skew: Floats, kurtosis: Floats) -> tuple[Self, NDArray[np.bool_]]:
        """The increasing cubic with unit variance and these moments, and where one exists.

        Where none does (excess kurtosis below 0 or above about 43, or more skew than the
        kurtosis can carry) the result lies on the edge of the family.
        """
        low, high = np.zeros_like(skew), np.full_like(skew, 1 / 3)
        for _ in range(32):
            # With b = 1 - 3d the cubic increases exactly when c^2 <= 3bd.
            d = (low + high) / 2
            b = 1 - 3 * d
            limit = np.sqrt(3 * b * d)
            c = np.zeros_like(skew)
            for _ in range(8):
                variance = cls(b, c, d).variance()
                c = skew * variance**1.5 / (6 * b**2 + 8 * c**2 + 72 * b * d + 270 * d**2)
                c = np.minimum(np.maximum(c, -limit), limit)
            too_heavy = cls(b, c, d).moments()[1] > kurtosis
            low, high = np.where(too_heavy, low, d), np.where(too_heavy, d, high)
        deviation = np.sqrt(cls(b, c, d).variance())
        cubic = cls(b / deviation, c / deviation, d / deviation)
        exact = np.isclose(cubic.moments(), (skew, kurtosis), atol=1e-3).all(axis=0)
        return cubic, np.asarray(exact)

    def variance(self) -> Floats:
        return self.b**2 + 6 * self.b * self.d + 2 * self.c**2 + 15 * self.d**2

    def moments(self) -> tuple[Floats, Floats]:
        """The true skewness and excess kurtosis (Fleishman 1978)."""
        b, c, d, variance = self.b, self.c, self.d, self.variance()
        third = c * (6 * b**2 + 8 * c**2 + 72 * b * d + 270 * d**2)
        fourth = (
            3 * b**4
            + 60 * b**3 * d
            + 630 * b**2 * d**2
            + 3780 * b * d**3
            + 10395 * d**4
            + c**2 * (60 * b**2 + 936 * b * d + 4500 * d**2 + 60 * c**2)
        )
        return third / variance**1.5, fourth / variance**2 - 3

    def is_increasing(self) -> NDArray[np.bool_]:
        """Whether the cubic is a quantile function at all."""
        flattest = np.clip(-self.c / np.where(self.d > 0, 3 * self.d, np.inf), -_REACH, _REACH)
        slopes = [self.b + 2 * self.c * z + 3 * self.d * z**2 for z in (-_REACH, flattest, _REACH)]
        return np.min(slopes, axis=0) >= 0

    def where(self, condition: NDArray[np.bool_], other: Self) -> Self:
        """This cubic on the days where ``condition`` holds, and ``other`` on the rest."""
        return type(self)(
            *np.where(condition, (self.b, self.c, self.d), (other.b, other.c, other.d))
        )

    def _at(self, z: Floats) -> Floats:
        return self.b * z + self.c * (z**2 - 1) + self.d * z**3

    def var(self, level: float) -> Floats:
        return self._at(special.ndtri(level))

    def es(self, level: float) -> Floats:
        z = special.ndtri(level)
        return normal_density(z) * (self.b + self.c * z + self.d * (z**2 + 2)) / (1 - level)

    def cdf(self, loss: Floats) -> Floats:
        low, high = np.full_like(loss, -_REACH), np.full_like(loss, _REACH)
        for _ in range(48):
            z = (low + high) / 2
            above = self._at(z) > loss
            low, high = np.where(above, low, z), np.where(above, z, high)
        return special.ndtr(z)
