"""Daily GARCH refits against ``arch`` in a loop, warm-started from the day before."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from arch import arch_model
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


def arch_loop(model: Garch, windows: Floats) -> tuple[Floats, Floats]:
    """arch's log-likelihood and next-day VaR for each window of returns in percent."""
    results, params = [], None
    for returns in windows:
        peer = arch_model(
            returns, mean="zero", o=int(model.asymmetric), dist=model.errors, rescale=False
        )
        # arch warns when yesterday's estimate is a rounding error outside its constraints.
        with warnings.catch_warnings(action="ignore"):
            fit = peer.fit(disp="off", starting_values=params, show_warning=False)
        params = fit.params.to_numpy()
        omega, alpha, *gamma, beta = params[: 3 + model.asymmetric]
        # By hand, since arch's own forecast would add a millisecond to the baseline.
        news = (alpha + sum(gamma) * (returns[-1] < 0)) * returns[-1] ** 2
        volatility = np.sqrt(omega + news + beta * fit.conditional_volatility[-1] ** 2)
        quantile = peer.distribution.ppf(1 - LEVEL, params[3 + model.asymmetric :])
        results.append((fit.loglikelihood, -volatility * quantile))
    return np.array(results)[:, 0], np.array(results)[:, 1]


def speed(setup: Setup, window: int = 1000) -> Iterator[Row]:
    percent = 100 * setup.recent_index(window)
    windows = sliding_window_view(percent.to_numpy()[:-1], window)
    for name, (model, target) in KINDS.items():
        (height, var), baseline = timed(partial(arch_loop, model, windows))
        risk, ours = timed(partial(forecast, percent, model, level=LEVEL, window=window))
        lead = model.fit_windows(windows).loglikelihood - height
        # Where arch stops short of the maximum, its VaR is no standard.
        gap = np.abs(risk["var"].to_numpy() / var - 1)[lead < TOLERANCE].max()
        agree = lead.min() > -TOLERANCE and gap < 0.01
        yield race(name, len(windows), baseline, ours, target, f"VaR within {gap:.2%}", agree)


def accuracy(setup: Setup) -> Iterator[Row]:
    """Compare likelihoods on every ``stride``-th window, and on all that end in a crisis."""
    for window in (250, 500, 1000):
        ends = setup.index.index[window - 1 :]
        chosen = np.arange(len(ends)) % setup.stride == 0
        for first, last in CRISES:
            chosen |= (ends >= first) & (ends <= last)
        windows = sliding_window_view(100 * setup.index.to_numpy(), window)[chosen]
        for name, (model, _) in KINDS.items():
            fits = model.fit_windows(windows)
            lead = fits.loglikelihood - arch_loop(model, windows)[0]
            lower = int((lead < -TOLERANCE).sum())
            cells = {
                "Model": name,
                "Window": f"{window:,}",
                "Fits": f"{len(windows):,}",
                "Below arch": f"{lower}, {verdict(not lower)}",
                "Largest shortfall": f"{max(0, -lead.min()):.1e}",
                "Above arch": f"{(lead > TOLERANCE).sum():,}",
                "Fallbacks": f"{(fits.flags != '').sum()}",
            }
            yield Row(cells, not lower)
