"""Which model should be used? One rule, the same for every portfolio."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from riskutils.forecasting import Backtest
from riskutils.validation.battery import run_tests
from riskutils.validation.result import SIGNIFICANCE
from riskutils.validation.scoring import SET_SIZE, score_models

# One test each of how often exceptions come, whether they can be foreseen, and how much they cost.
CORE_TESTS = ("binomial", "dynamic-quantile", "z2")
# Bonferroni's share, so that a correct model fails any of them at most 5% of the time.
CORE_THRESHOLD = SIGNIFICANCE / len(CORE_TESTS)
# With fewer to expect, a correct model often has no exception to test, and trust would go to the
# models that were breached.
FEWEST_EXPECTED = 2


@dataclass(frozen=True)
class Verdict:
    """The evidence on each model, and what follows from it.

    Attributes
    ----------
    pvalues
        Models by the tests in ``battery.TESTS``. NaN marks a test that could not be computed.
    scores
        Models by the columns of :func:`~riskutils.validation.scoring.score_models`. Here and in
        every other attribute, the models come best Fissler-Ziegel score first.
    trusted
        The models that pass every core test and lie in the confidence set. There may be none.
    rejected
        The models that fail a core test.
    untested
        The models that fail no core test, but on which one could not be computed. In a backtest
        too short to expect two exceptions, that is every model not rejected.
    best
        The first trusted model or, if there is none, the one with the best score.
    """

    pvalues: pd.DataFrame
    scores: pd.DataFrame
    trusted: list[str]
    rejected: list[str]
    untested: list[str]
    best: str

    @property
    def status(self) -> pd.Series:
        """Each model as ``trusted``, ``rejected``, ``untested`` or else ``outscored``."""
        words = pd.Series("outscored", self.scores.index, name="status")
        for word in ("trusted", "rejected", "untested"):
            words[getattr(self, word)] = word
        return words


def judge(backtests: Mapping[str, Backtest], level: float = 0.99, seed: int = 0) -> Verdict:
    """Test and score every model, and say which to use.

    A model is trusted if it passes the binomial and dynamic quantile tests of its VaR and the
    Acerbi-Székely Z2 test of its 97.5% ES, each at a third of 5%, and lies in the 90% model
    confidence set of the Fissler-Ziegel score. That score also ranks the models. None is trusted
    unless two or more exceptions are expected.

    Parameters
    ----------
    backtests
        By name, all on the same days. Each must hold ``level`` and 97.5%, and should hold a
        ladder of levels beyond it, from which the tests of ES simulate.
    level
        The confidence at which VaR is tested, and at which VaR and ES are scored.
    seed
        For the simulated p-values and the bootstrap.
    """
    scores = score_models(backtests, level, seed)
    pvalues = pd.DataFrame(
        {name: run_tests(backtests[name], level, seed)["pvalue"] for name in scores.index}
    ).T
    core = pvalues[list(CORE_TESTS)]
    fails = (core < CORE_THRESHOLD).any(axis=1)
    expected = round(len(backtests[scores.index[0]].losses) * (1 - level), 9)
    passes = (core >= CORE_THRESHOLD).all(axis=1) & (expected >= FEWEST_EXPECTED)
    trusted = list(scores.index[passes & (scores["fz_mcs"] >= SET_SIZE)])
    return Verdict(
        pvalues=pvalues,
        scores=scores,
        trusted=trusted,
        rejected=list(scores.index[fails]),
        untested=list(scores.index[~fails & ~passes]),
        best=trusted[0] if trusted else scores.index[0],
    )
