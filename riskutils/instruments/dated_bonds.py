"""Semi-annual government bonds, priced on a history of zero curves.

Interest accrues 30/360, with the last day of any month counted as the 30th, and payments are
discounted over actual days / 365. These conventions give the model prices of the Clearing
Corporation of India. Prices are per 100 of face value.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskutils.checks import check_positive
from riskutils.errors import InputError
from riskutils.instruments.bonds import FACE
from riskutils.instruments.curves import zero_rates


@dataclass(frozen=True)
class DatedBond:
    """A bond that pays half its ``coupon`` every six months, counted back from ``maturity``."""

    coupon: float
    maturity: pd.Timestamp

    def __post_init__(self) -> None:
        if self.coupon != 0:
            check_positive("coupon", self.coupon)

    def payments(self, settlement: pd.Timestamp) -> pd.Series:
        """The amounts due after ``settlement``, by date."""
        amounts = pd.Series(self.coupon / 2, self._coupon_dates(settlement)[1:])
        amounts.iloc[-1] += FACE
        return amounts

    def accrued(self, settlement: pd.Timestamp) -> float:
        """The interest earned since the last coupon, in months of 30 days."""
        last = self._coupon_dates(settlement)[0]
        days = 30 * _months(last, settlement) + _day(settlement) - _day(last)
        return self.coupon * days / 360

    def dirty_prices(self, curves: pd.DataFrame, settlement: pd.Timestamp) -> pd.Series:
        """The value on each curve of the payments due after ``settlement``.

        The time to each payment is the same on every curve. The result is therefore the history
        of the bond as it is at ``settlement``, not of one that ages and pays coupons.
        """
        amounts = self.payments(settlement)
        years = (amounts.index - settlement).days.to_numpy() / 365
        discount = np.exp(-zero_rates(curves, years).to_numpy() * years)
        return pd.Series(discount @ amounts.to_numpy(), curves.index)

    def clean_prices(self, curves: pd.DataFrame, settlement: pd.Timestamp) -> pd.Series:
        """:meth:`dirty_prices` less accrued interest, as the market quotes them."""
        return self.dirty_prices(curves, settlement) - self.accrued(settlement)

    def _coupon_dates(self, settlement: pd.Timestamp) -> pd.DatetimeIndex:
        """The last coupon date up to ``settlement``, and all later ones."""
        if settlement >= self.maturity:
            raise InputError(
                f"settlement must precede the maturity {self.maturity:%Y-%m-%d}, "
                f"got {settlement:%Y-%m-%d}"
            )
        periods = range(_months(settlement, self.maturity) // 6 + 1, -1, -1)
        dates = pd.DatetimeIndex([self.maturity - pd.DateOffset(months=6 * k) for k in periods])
        if self.maturity.is_month_end:
            dates += pd.offsets.MonthEnd(0)
        return dates[(dates <= settlement).sum() - 1 :]


def _months(start: pd.Timestamp, end: pd.Timestamp) -> int:
    return 12 * (end.year - start.year) + end.month - start.month


def _day(date: pd.Timestamp) -> int:
    return 30 if date.is_month_end else date.day
