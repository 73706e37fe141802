"""What a model is given, and what it must give back."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskutils.checks import Floats
from riskutils.models.distributions import LossDistribution
from riskutils.models.quantiles import RANK_NOISE


@dataclass(frozen=True)
class Windows:
    """The past, as seen from each of several consecutive forecast days.

    Attributes
    ----------
    returns
        Portfolio returns, shaped (days, window), oldest first. A model must not let a row
        influence the prediction for an earlier row.
    instruments
        The instruments' returns over the same windows, shaped (days, instruments, window).
    weights
        The portfolio's weight in each instrument.
    """

    returns: Floats
    instruments: Floats
    weights: Floats


@dataclass(frozen=True)
class Prediction:
    """A loss distribution for each day, and for each day "" or the fallback that it needed."""

    distribution: LossDistribution
    flags: NDArray[np.str_] | str = ""


class Model(ABC):
    """Base class of risk models: implement :meth:`predict`."""

    @abstractmethod
    def predict(self, windows: Windows) -> Prediction:
        """Predict the distribution of the loss that follows each window."""

    def shortest_window(self, level: float) -> int:
        """The fewest returns from which this model will forecast at ``level``."""
        return 30

    def numbers_per_day(self, window: int) -> int:
        """How many numbers a day's prediction holds, which sets how many days run at once."""
        return window


def enough_to_see(level: float) -> int:
    """The shortest sample in which a loss beyond ``level`` is expected to occur at all."""
    return max(30, math.ceil(1 / (1 - level) - RANK_NOISE))
