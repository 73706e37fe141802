"""The choices that keep pages full: which exhibits to float, and which chapters to set closer.

Typst floats an exhibit either always or never, and a document that chose for itself would not
settle in the five passes that Typst allows. So drafts report where things land, and the passes are
made here. Each draft holds only the chapters that are still unsettled.
"""

import json
from collections.abc import Generator, Iterable
from pathlib import Path
from typing import Any, TypedDict

import typst

# Both are shares of a page's height.
_WIDEST_GAP = 0.1
_EMPTIEST_LAST_PAGE = 0.45


class Setting(TypedDict):
    exhibits: dict[str, str]  # "floating" or "divided", for those not set whole where they stand
    close: bool


# What a draft says of a chapter: one entry for each exhibit, and a last one for its end.
Reports = list[dict[str, Any]]


def paginate(compiler: typst.Compiler, choices: Path, chapters: Iterable[str]) -> None:
    """Leave in the file ``choices``, which the document reads, each chapter's best setting."""
    searches = {name: _search() for name in chapters}
    trials = {name: next(search) for name, search in searches.items()}
    chosen = {}
    while trials:
        choices.write_text(json.dumps({"draft": True, "chapters": trials}), encoding="utf-8")
        reports = json.loads(compiler.query("<report>", field="value"))
        for name in list(trials):
            try:
                trials[name] = searches[name].send([r for r in reports if r["chapter"] == name])
            except StopIteration as finished:
                chosen[name] = finished.value
                del trials[name]
    choices.write_text(json.dumps({"draft": False, "chapters": chosen}), encoding="utf-8")


def _search() -> Generator[Setting, Reports, Setting]:
    """Try settings for one chapter. The close one wins only if it saves an almost empty page."""
    usual, end = yield from _close_gaps(Setting(exhibits={}, close=False))
    if end["pages"] == 1 or end["filled"] > _EMPTIEST_LAST_PAGE:
        return usual
    close, close_end = yield from _close_gaps(Setting(exhibits={}, close=True))
    return close if close_end["pages"] < end["pages"] else usual


def _close_gaps(setting: Setting) -> Generator[Setting, Reports, tuple[Setting, dict[str, Any]]]:
    """Mend one fault at a time, since each remedy moves all that follows it."""
    while True:
        *places, end = yield setting
        remedy = _first_remedy(places)
        if not remedy:
            return setting, end
        setting["exhibits"] |= remedy


def _first_remedy(places: Reports) -> dict[str, str]:
    """What to do about the first exhibit that leaves a gap, or overtakes one of its own kind."""
    previous: dict[str, dict[str, Any]] = {}
    for place in places:
        before = previous.get(place["kind"], place)
        leaves_gap = place["lands"] > place["page"] and place["room"] > _WIDEST_GAP
        overtakes = place["lands"] < before["lands"]
        if place["manner"] == "whole" and (leaves_gap or overtakes):
            return {place["key"]: "floating"}
        if place["manner"] == "divided" and overtakes and before["manner"] == "floating":
            return {before["key"]: "divided"}  # a long table cannot float to wait its turn
        previous[place["kind"]] = place
    return {}
