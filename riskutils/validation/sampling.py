"""How much a VaR estimate owes to the luck of the sample."""

import numpy as np
import pandas as pd

from riskutils.checks import check_count, check_level, finite_array
from riskutils.models.base import Model, Windows
from riskutils.models.garch.fit import fit_garch


def sampling_error(
    returns: pd.Series, model: Model, *, level: float = 0.99, resamples: int = 200, seed: int = 0
) -> float:
    """The bootstrap standard error of the model's next-day VaR from these returns.

    Each resample redraws the standardised returns and puts them back on the sample's own path of
    GARCH volatility. That keeps the calm and wild spells where they were, including the latest,
    which a resample of the returns themselves would scramble.
    """
    check_level(level)
    check_count("resamples", resamples, least=2)
    fit = fit_garch(finite_array("returns", returns))
    drawn = np.random.default_rng(seed).choice(fit.residuals, (resamples, len(returns)))
    histories = drawn * fit.volatility.to_numpy()
    prediction = model.predict(Windows(histories, histories[:, None, :], np.ones(1)))
    return float(prediction.distribution.var(level).std(ddof=1))
