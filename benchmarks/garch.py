"""Daily GARCH refits against ``arch`` in a loop, warm-started from the day before."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from arch import arch_model
from arch.univariate import HARX
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.case import LEVEL, Row, Setup, race, timed, verdict
from riskutils.checks import Floats
from riskutils.forecasting import forecast
from riskutils.models.garch.model import Garch

KINDS = {
    "GARCH normal": (Garch(), 20),
    "GARCH t": (Garch("t"), 10),
    "GARCH GED": (Garch("ged"), 10),
    "GJR normal": (Garch(asymmetric=True), 10),
    "GJR skewed t": (Garch("skewt", asymmetric=True), 10),
}
# How far below arch's our log-likelihood may be.
TOLERANCE = 1e-3
CRISES = (("1992-03-01", "1992-06-30"), ("2020-03-01", "2020-04-30"))


def _peer(model: Garch, returns: Floats) -> HARX:
    o = int(model.asymmetric)
    return arch_model(returns, mean="zero", o=o, dist=model.errors, rescale=False)


def arch_loop(model: Garch, windows: Floats) -> tuple[Floats, Floats, Floats]:
    """arch's estimates, log-likelihood and next-day VaR for each window of returns in percent."""
    results, params = [], None
    for returns in windows:
        peer = _peer(model, returns)
        # arch warns when yesterday's estimate is a rounding error outside its constraints.
        with warnings.catch_warnings(action="ignore"):
            fit = peer.fit(disp="off", starting_values=params, show_warning=False)
        params = fit.params.to_numpy()
        omega, alpha, *gamma, beta = params[: 3 + model.asymmetric]
        # By hand, since arch's own forecast would add a millisecond to the baseline.
        news = (alpha + sum(gamma) * (returns[-1] < 0)) * returns[-1] ** 2
        volatility = np.sqrt(omega + news + beta * fit.conditional_volatility[-1] ** 2)
        quantile = peer.distribution.ppf(1 - LEVEL, params[3 + model.asymmetric :])
        results.append((*params, fit.loglikelihood, -volatility * quantile))
    table = np.array(results)
    return table[:, :-2], table[:, -2], table[:, -1]


def within_constraints(model: Garch, windows: Floats, params: Floats, heights: Floats) -> Floats:
    """arch's log-likelihoods, with any estimate that breaks arch's own constraints put back."""
    inside = params.copy()
    weights = inside[:, 1 : 3 + model.asymmetric]
    if model.asymmetric:
        weights[:, 1] = np.maximum(weights[:, 1], -weights[:, 0])
    persistence = weights @ ([1, 0.5, 1] if model.asymmetric else [1, 1])
    weights /= np.maximum(persistence, 1)[:, None]
    heights = heights.copy()
    for row in np.flatnonzero(np.abs(inside - params).max(axis=1) > 1e-9):
        heights[row] = _peer(model, windows[row]).fix(inside[row]).loglikelihood
    return heights


def speed(setup: Setup, window: int = 1000) -> Iterator[Row]:
    percent = 100 * setup.recent_index(window)
    windows = sliding_window_view(percent.to_numpy()[:-1], window)
    for name, (model, target) in KINDS.items():
        (params, heights, var), baseline = timed(partial(arch_loop, model, windows))
        risk, ours = timed(partial(forecast, percent, model, level=LEVEL, window=window))
        heights = within_constraints(model, windows, params, heights)
        lead = model.fit_windows(windows).loglikelihood - heights
        # Where arch stops short of the maximum, its VaR is no standard.
        gap = np.abs(risk["var"].to_numpy() / var - 1)[lead < TOLERANCE].max()
        agree = lead.min() > -TOLERANCE and gap < 0.01
        yield race(name, len(windows), baseline, ours, target, f"VaR within {gap:.2%}", agree)


def accuracy(setup: Setup) -> Iterator[Row]:
    """Compare likelihoods on every ``stride``-th window, and on all that end in a crisis."""
    for window in (1000, 500, 250):
        ends = setup.index.index[window - 1 :]
        chosen = np.arange(len(ends)) % setup.stride == 0
        for first, last in CRISES:
            chosen |= (ends >= first) & (ends <= last)
        windows = sliding_window_view(100 * setup.index.to_numpy(), window)[chosen]
        for name, (model, _) in KINDS.items():
            fits = model.fit_windows(windows)
            params, heights, _ = arch_loop(model, windows)
            lead = fits.loglikelihood - within_constraints(model, windows, params, heights)
            lower = int((lead < -TOLERANCE).sum())
            cells = {
                "Model": name,
                "Window": f"{window:,}",
                "Fits": f"{len(windows):,}",
                "Below arch": f"{lower}, {verdict(not lower)}",
                "Below as arch reports it": f"{(fits.loglikelihood < heights - TOLERANCE).sum()}",
                "Largest shortfall": f"{max(0, -lead.min()):.1e}",
                "Above arch": f"{(lead > TOLERANCE).sum():,}",
                "Fallbacks": f"{(fits.flags != '').sum()}",
            }
            yield Row(cells, not lower)
