"""Historical simulation: tomorrow is one of the days in the window."""

from dataclasses import dataclass

import numpy as np

from riskutils.checks import check_fraction
from riskutils.models.base import Model, Prediction, Windows, enough_to_see
from riskutils.models.distributions import Empirical, Weighted
from riskutils.models.quantiles import Rule, check_rule


@dataclass(frozen=True)
class Historical(Model):
    """Historical simulation: every day in the window is equally likely.

    Parameters
    ----------
    rule
        The quantile rule. For the losses 1 to 100 at 95%, ``linear`` (NumPy, R, Excel) gives
        95.05, ``hazen`` (MATLAB) 95.5, ``lower`` 95 and ``higher`` 96. The default is the one
        that most readers can check with their own tools. ES integrates the same rule.
    """

    rule: Rule = "linear"

    def __post_init__(self) -> None:
        check_rule(self.rule)

    def shortest_window(self, level: float) -> int:
        return enough_to_see(level)

    def predict(self, windows: Windows) -> Prediction:
        losses = -windows.returns
        losses.sort(axis=1)
        return Prediction(Empirical(losses, self.rule))


@dataclass(frozen=True)
class AgeWeighted(Model):
    r"""Age-weighted historical simulation (Boudoukh, Richardson and Whitelaw 1998).

    The loss of :math:`k` days ago has a probability proportional to :math:`\lambda^k`. VaR is
    the least loss whose cumulative probability reaches the level, with no interpolation.

    Parameters
    ----------
    decay
        The factor :math:`\lambda`.
    """

    decay: float = 0.99

    def __post_init__(self) -> None:
        check_fraction("decay", self.decay)

    def shortest_window(self, level: float) -> int:
        return enough_to_see(level)

    def predict(self, windows: Windows) -> Prediction:
        losses = -windows.returns
        by_age = self.decay ** np.arange(losses.shape[1])[::-1]
        order = np.argsort(losses, axis=1)
        cumulative = by_age[order].cumsum(axis=1)
        ordered = np.take_along_axis(losses, order, axis=1)
        return Prediction(Weighted(ordered, cumulative / cumulative[:, -1:]))
