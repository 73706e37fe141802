"""Which exhibits to float, so that text fills the page that they do not fit on.

An exhibit belongs where the text puts it. Typst floats either always or never, and a document that
chose for itself would not settle in the five passes that Typst allows, so the passes are made here.
"""

import json
from itertools import groupby
from pathlib import Path
from typing import Any

import typst

_WIDEST_GAP = 70  # points: about five lines


def settle_floats(compiler: typst.Compiler, choices: Path) -> None:
    """Write the keys of the exhibits to float into ``choices``, which the document reads."""
    floating: list[str] = []
    while True:
        choices.write_text(json.dumps(floating), encoding="utf-8")
        places = json.loads(compiler.query("<exhibit-place>", field="value"))
        # Floating an exhibit moves the rest of its chapter, so each pass takes one per chapter.
        chapters = groupby(places, lambda place: place["key"].partition("#")[0])
        found = [key for _, run in chapters if (key := _first_misplaced(list(run), floating))]
        if not found:
            return
        floating += found


def _first_misplaced(places: list[dict[str, Any]], floating: list[str]) -> str:
    """The first exhibit that leaves a gap, or that overtakes a floated one of its own kind."""
    reached: dict[str, int] = {}
    for place in places:
        leaves_gap = place["lands"] > place["page"] and place["room"] > _WIDEST_GAP
        overtakes = place["lands"] < reached.get(place["kind"], 0)
        if (leaves_gap or overtakes) and place["key"] not in floating:
            return place["key"]
        reached[place["kind"]] = place["lands"]
    return ""
