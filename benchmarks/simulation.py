"""Rolling Monte Carlo against a fresh ``multivariate_normal`` sample each day."""

from collections.abc import Iterator
from functools import partial
from typing import Literal

import numpy as np
from scipy import stats

from benchmarks.case import LEVEL, Row, Setup, race, timed
from benchmarks.order_statistics import var_and_es
from riskutils.checks import Floats
from riskutils.forecasting import forecast
from riskutils.models.monte_carlo import MonteCarlo

DRAWS, WINDOW = 20_000, 500
TARGETS: dict[Literal["linear", "full"], int] = {"linear": 50, "full": 3}


def _daily_draws(returns: Floats, weights: Floats, revaluation: str) -> Floats:
    generator, risk = np.random.default_rng(1), []
    for day in range(WINDOW, len(returns)):
        past = returns[day - WINDOW : day]
        draws = generator.multivariate_normal(past.mean(axis=0), np.cov(past.T), DRAWS)
        gains = draws @ weights if revaluation == "linear" else np.log(np.exp(draws) @ weights)
        risk.append(var_and_es(-gains))
    return np.array(risk)


def monte_carlo(setup: Setup) -> Iterator[Row]:
    returns = setup.stocks.iloc[-WINDOW - setup.days :]
    assets = returns.shape[1]
    weights = np.full(assets, 1 / assets)
    # The relative standard error of a normal quantile. That of the ES is about the same.
    z = stats.norm.ppf(LEVEL)
    error = np.sqrt(LEVEL * (1 - LEVEL) / DRAWS) / (z * stats.norm.pdf(z))
    for revaluation, target in TARGETS.items():
        model = MonteCarlo(draws=DRAWS, revaluation=revaluation)
        theirs, baseline = timed(partial(_daily_draws, returns.to_numpy(), weights, revaluation))
        risk, ours = timed(
            partial(forecast, returns, model, weights=weights, level=LEVEL, window=WINDOW)
        )
        gap = np.sqrt(np.mean((risk.to_numpy() / theirs - 1) ** 2)) / (np.sqrt(2) * error)
        work = f"Monte Carlo, {assets} assets, {DRAWS:,} draws, {revaluation}"
        yield race(work, len(risk), baseline, ours, target, f"{gap:.1f} standard errors", gap < 2.5)
