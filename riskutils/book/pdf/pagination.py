"""The choices that keep pages full: which exhibits to float, and which chapters to set closer.

Typst floats an exhibit either always or never, and a document that chose for itself would not
settle in the five passes that Typst allows. So the document reports where things land, and the
passes are made here.
"""

import json
from itertools import groupby
from pathlib import Path
from typing import Any

import typst

# Both are shares of a page's height.
_WIDEST_GAP = 0.1
_EMPTIEST_LAST_PAGE = 0.4

Report = dict[str, Any]


def paginate(compiler: typst.Compiler, choices: Path) -> None:
    """Leave in the file ``choices``, which the document reads, those that lay it out best."""

    def lay_out(defer: list[str], close: list[str], label: str) -> list[Report]:
        choices.write_text(json.dumps({"defer": defer, "close": close}), encoding="utf-8")
        return json.loads(compiler.query(label, field="value"))

    def settle(defer: list[str], close: list[str]) -> tuple[list[str], dict[str, Report]]:
        while found := _misplaced(lay_out(defer, close, "<exhibit-place>"), defer):
            defer = defer + found
        return defer, {end["chapter"]: end for end in lay_out(defer, close, "<chapter-end>")}

    defer, ends = settle([], [])
    close = [
        name
        for name, end in ends.items()
        if end["pages"] > 1 and end["filled"] < _EMPTIEST_LAST_PAGE
    ]
    defer_if_close, ends_if_close = settle(_outside(defer, close), close)
    in_vain = [name for name in close if ends_if_close[name]["pages"] >= ends[name]["pages"]]
    close = [name for name in close if name not in in_vain]
    settle(_outside(defer, close) + _outside(defer_if_close, in_vain), close)


def _misplaced(places: list[Report], defer: list[str]) -> list[str]:
    """Each chapter's first exhibit that leaves a gap, or overtakes another of its own kind.

    Only the first, since deferring it moves all that follows.
    """
    found = []
    for _, chapter in groupby(places, lambda place: _chapter(place["key"])):
        reached: dict[str, int] = {}
        for place in chapter:
            leaves_gap = place["lands"] > place["page"] and place["room"] > _WIDEST_GAP
            overtakes = place["lands"] < reached.get(place["kind"], 0)
            if (leaves_gap or overtakes) and place["key"] not in defer:
                found.append(place["key"])
                break
            reached[place["kind"]] = place["lands"]
    return found


def _outside(keys: list[str], chapters: list[str]) -> list[str]:
    return [key for key in keys if _chapter(key) not in chapters]


def _chapter(key: str) -> str:
    return key.partition("#")[0]
