"""Turn named numbers into weights: match the names, and settle the unit by stated rules."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from riskutils.data.grid import heading_key, listing, quote
from riskutils.errors import InputError

# "weight" is a fraction or a percentage; "position" may also be shares or money.
Unit = Literal["weight", "percent", "amount", "quantity", "position", "unknown"]

ROUNDING = 0.0101  # a sum this near to the whole is the whole: 3 x 0.33
MAX_GROSS = 4.0  # the most leverage that bare numbers are taken to mean
LEAST_AMOUNT = 1000.0  # bare numbers that total this much are money
NEUTRAL = 0.1  # net over gross, below which the net is no measure of a book's size
TOTAL = re.compile(r"(grand|sub|net|portfolio)?(totals?|sum|summe|gesamt)(portfolio|value)?")
CASH = re.compile(r"cash(balance|(and)?(cash)?equivalents?)?")


@dataclass(frozen=True)
class Holdings:
    """A portfolio as its owner described it.

    Attributes
    ----------
    weights : pandas.Series
        Fractions of the portfolio's value, by instrument; shorts are negative. What they leave
        of 1 is cash.
    value : float or None
        The portfolio's value, when amounts or quantities were given.
    sectors : dict
        The sector of each instrument that was given one.
    notes : list of str
        Sentences saying how the numbers were understood.
    """

    weights: pd.Series
    value: float | None = None
    sectors: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Position:
    """One line of a portfolio, and where it was written."""

    name: str
    number: float
    place: str
    sector: str = ""


class NameMatcher:
    """Finds the instruments that a name may mean, ignoring case and exchange if it has to."""

    def __init__(self, instruments: Sequence[str]) -> None:
        self.instruments = list(instruments)
        self._exact = set(instruments)
        self._folded: dict[str, list[str]] = {}
        self._bare: dict[str, list[str]] = {}
        for instrument in instruments:
            self._folded.setdefault(instrument.casefold(), []).append(instrument)
            self._bare.setdefault(_without_exchange(instrument), []).append(instrument)

    def candidates(self, name: str) -> list[str]:
        """The matches under the strictest rule that gives any."""
        if name in self._exact:
            return [name]
        # One side must be without a suffix: AAA.NS is not AAA.BO, nor BRK.A BRK.B.
        return (
            self._folded.get(name.casefold())
            or self._bare.get(_without_broker_marks(name))
            or self._folded.get(_without_exchange(name), [])
        )

    def match(self, position: Position) -> str:
        """The one instrument that a position names."""
        name = position.name
        found = self.candidates(name)
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{position.place}: {quote(name)} could be any of {listing(found)}; "
                "write the name in full"
            )
        near = [other for other in self.instruments if name.casefold() in other.casefold()]
        near = difflib.get_close_matches(name.upper(), self.instruments, 1) or near[:1]
        hint = f"did you mean {quote(near[0])}?" if near else ""
        raise InputError(
            f"{position.place}: no prices for {quote(name)}; add its prices, or correct or "
            f"remove it ({hint or 'the prices are for ' + listing(self.instruments)})"
        )

    def is_total(self, name: str) -> bool:
        """Whether a row adds up the others."""
        if TOTAL.fullmatch(heading_key(name)):
            return name not in self._exact
        return bool(re.search(r"^total\s|\stotal$", name.casefold())) and not self.candidates(name)

    def is_cash(self, name: str) -> bool:
        """Whether a row is cash, which counts towards the value and bears no risk."""
        return CASH.fullmatch(heading_key(name)) is not None and not self.candidates(name)


def _without_broker_marks(name: str) -> str:
    """NSE:AAA, AAA-EQ and AAA IN Equity are all AAA."""
    return re.sub(r"^[a-z]{3,6}:|-eq$| [a-z]{2} equity$", "", name.casefold())


def _without_exchange(name: str) -> str:
    return re.sub(r"\.[a-z]{1,2}$", "", _without_broker_marks(name))


def to_holdings(
    positions: Sequence[Position],
    unit: Unit,
    matcher: NameMatcher,
    source: str,
    last_prices: pd.Series | None,
) -> Holdings:
    """Match the positions to instruments and express them as fractions of the portfolio."""
    notes: list[str] = []
    numbers: dict[str, float] = {}
    sectors: dict[str, str] = {}
    renamed, cash = [], 0.0
    for position in positions:
        if matcher.is_cash(position.name):
            cash += position.number
            continue
        if position.number == 0 and not matcher.candidates(position.name):
            notes.append(f"ignored {quote(position.name)}, which has no prices and is not held")
            continue
        name = matcher.match(position)
        if name in numbers:
            if unit not in ("amount", "quantity"):
                raise InputError(f"{position.place}: {quote(name)} is listed twice; keep one row")
            notes.append(f"added up the rows for {quote(name)}")
        if name != position.name:
            renamed.append((position.name, name))
        numbers[name] = numbers.get(name, 0.0) + position.number
        if position.sector:
            sectors[name] = position.sector
    held = pd.Series(numbers, dtype=float, name="weight")
    if not held.any():
        raise InputError(f"{source}: no instrument has a weight other than zero; give at least one")
    if renamed:
        more = f", and {len(renamed) - 1} more likewise" if len(renamed) > 1 else ""
        notes.append(f"matched {quote(renamed[0][0])} to {quote(renamed[0][1])}{more}")
    if unit == "quantity":
        held = _market_values(held, last_prices, source)
        notes.append("valued the quantities at the last prices")
    whole = None if unit in ("amount", "quantity") else _whole(held, cash, unit, source)
    if whole is None:
        value = _portfolio_value(held, cash, notes)
        weights = held / value
    else:
        value, weights = None, _fractions(held, cash, whole, notes)
    return Holdings(weights, value, sectors, [f"{source}: {n}." for n in dict.fromkeys(notes)])


def _market_values(quantities: pd.Series, last_prices: pd.Series | None, source: str) -> pd.Series:
    prices = (pd.Series() if last_prices is None else last_prices).reindex(quantities.index)
    if prices.isna().any():
        raise InputError(
            f"{source}: holds numbers of shares, and there is no last price to value "
            f"{listing(list(prices.index[prices.isna()]))}; give weights or amounts"
        )
    return quantities * prices.to_numpy(dtype=float)


def _whole(held: pd.Series, cash: float, unit: Unit, source: str) -> float | None:
    """What stands for the whole portfolio: 1, 100, or None if the numbers are money."""
    net, gross = held.sum() + cash, held.abs().sum()
    if unit == "percent":
        return 100.0
    for whole in (1.0, 100.0):
        if abs(net / whole - 1) <= ROUNDING:
            return whole
    if unit == "position":
        raise InputError(
            f"{source}: the positions could be shares or money; head the column Quantity or Amount"
        )
    is_ratio = net > 1 and (held == np.round(held)).all()  # 1, 1, 1 is hardly 300%
    if gross <= MAX_GROSS and not is_ratio:
        return 1.0
    if unit == "weight" and 50 <= gross <= 100 * MAX_GROSS:
        return 100.0
    if gross >= LEAST_AMOUNT:
        return None
    raise InputError(
        f"{source}: the numbers add up to {net:g}, neither 1 nor 100; correct them, or write "
        "each with % if they are percentages or with a currency sign if they are amounts"
    )


def _portfolio_value(amounts: pd.Series, cash: float, notes: list[str]) -> float:
    net, gross = float(amounts.sum() + cash), float(amounts.abs().sum())
    if net >= NEUTRAL * gross or (cash and net > 0):
        including = f", including {cash:,.2f} of cash" if cash else ""
        notes.append(f"read the holdings as amounts of money worth {net:,.2f} in all{including}")
        return net
    notes.append(
        f"the amounts net to {net:,.2f}, so weights are fractions of the gross exposure, "
        f"{gross:,.2f}; add a Cash row to measure against capital instead"
    )
    return gross


def _fractions(held: pd.Series, cash: float, whole: float, notes: list[str]) -> pd.Series:
    notes.append(f"read the weights as {'fractions' if whole == 1 else 'percentages'}")
    weights, total = held / whole, (held.sum() + cash) / whole
    if 1e-9 < abs(total - 1) <= ROUNDING:
        notes.append(f"they add up to {100 * total:.6g}%, taken as rounding and scaled to 100%")
        weights = weights / total
    rest = 1 - weights.sum()
    if abs(rest) > 1e-9:
        notes.append(
            f"the instruments add up to {100 * (1 - rest):.4g}% and are used as given; the other "
            f"{100 * abs(rest):.4g}% is {'cash' if rest > 0 else 'borrowed'}, which bears no risk"
        )
    return weights
