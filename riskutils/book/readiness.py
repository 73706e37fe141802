"""Whether a study has what the book needs, found out before any chapter runs."""

from riskutils.case import Case
from riskutils.errors import InputError
from riskutils.models.registry import MODELS

# A year to estimate from, and enough days after it for a 60-day mean of the forecasts.
FEWEST_RETURNS = 330


def check_ready(case: Case) -> None:
    """Raise the error that the chapters would meet, in terms of what the user can change."""
    days = len(case.portfolio)
    if days < FEWEST_RETURNS:
        raise InputError(
            f"the book needs at least {FEWEST_RETURNS} daily returns, to estimate and then to "
            f"backtest, but these data give {days}; `riskutils summary` works with fewer"
        )
    needed = max(model.shortest_window(case.level) for model in MODELS.values())
    if case.window < needed:
        raise InputError(
            f"at level {case.level:g} the models need a window of {needed} returns, but it is "
            f"{case.window}; lower the level, or raise the window and give twice as much history"
        )
