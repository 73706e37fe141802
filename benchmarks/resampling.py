"""Historical simulation against pandas, and the bootstrap against NumPy resampling each day."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.case import LEVEL, Row, Setup, race, timed
from benchmarks.order_statistics import tail_weights, var_and_es
from riskutils.checks import Floats
from riskutils.forecasting import forecast
from riskutils.models.bootstrap import Bootstrap

RESAMPLES = 1000
WINDOWS = (250, 500)


def _daily_resamples(losses: Floats, window: int, block: int) -> tuple[Floats, Floats]:
    """Each day's mean VaR and ES over fresh resamples, and their standard errors."""
    generator, means, errors = np.random.default_rng(1), [], []
    for day in range(window, len(losses)):
        past = losses[day - window : day]
        positions = generator.integers(window, size=(RESAMPLES, window // block))
        if block > 1:
            past = np.concatenate([past, past[:block]])
            positions = (positions[..., None] + np.arange(block)).reshape(RESAMPLES, -1)
        risk = var_and_es(past[positions])
        means.append(risk.mean(axis=0))
        errors.append(risk.std(axis=0) / np.sqrt(RESAMPLES))
    return np.array(means), np.array(errors)


def bootstrap(setup: Setup) -> Iterator[Row]:
    for name, block, target in (("Bootstrap", 1, 20), ("Block bootstrap", 10, 3)):
        for window in WINDOWS:
            returns, model = setup.recent_index(window), Bootstrap(block, RESAMPLES)
            resample = partial(_daily_resamples, -returns.to_numpy(), window, block)
            (theirs, errors), baseline = timed(resample)
            risk, ours = timed(partial(forecast, returns, model, level=LEVEL, window=window))
            gap = np.sqrt(np.mean(((risk.to_numpy() - theirs) / errors) ** 2) / 2)
            work, words = f"{name}, window {window}", f"{gap:.1f} standard errors"
            yield race(work, len(risk), baseline, ours, target, words, gap < 2.5)


def _pandas_rolling(returns: pd.Series, window: int) -> Floats:
    rolling, weights = (-returns).rolling(window), tail_weights(window)[:, 1].copy()
    es = rolling.apply(lambda losses: np.sort(losses) @ weights, raw=True)
    return np.column_stack([rolling.quantile(LEVEL), es])[window - 1 : -1]


def historical(setup: Setup) -> Iterator[Row]:
    """Over the whole history, since a few years are too quick to time."""
    for window in (*WINDOWS, 1000):
        theirs, baseline = timed(partial(_pandas_rolling, setup.index, window))
        risk, ours = timed(partial(forecast, setup.index, level=LEVEL, window=window))
        gap = np.abs(risk.to_numpy() / theirs - 1).max()
        work = f"Historical VaR and ES, window {window:,}"
        yield race(work, len(risk), baseline, ours, 3, f"within {gap:.0e}", gap < 1e-10)
