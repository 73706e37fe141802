"""Baselines: what each code cell of a chapter displayed, as plain text."""

import math
import re

from nbformat import v4

from riskutils.book.notebooks import code_cells
from tests.outside import ROOT, SHARED

FOLDER = ROOT / "tests" / "baselines"
# The sample's data folder is empty on purpose, so that its replications run on their stand-ins.
DATA = {"sample": FOLDER / "no-data", "nifty": SHARED / "market"}

RELATIVE, ABSOLUTE = 1e-4, 1e-9
_CELL = "=== cell\n"
_DECIMAL = re.compile(r"(?<![\w.])(-?\d+(?:\.\d+(?:e[-+]\d+)?|e[-+]\d+))")


class Recorded(str):
    """Text that equals another if words and whole numbers match and decimals are close."""

    def __eq__(self, other):
        ours, theirs = _DECIMAL.split(self), _DECIMAL.split(other)
        return [*map(str, ours[::2])] == [*map(str, theirs[::2])] and all(
            math.isclose(float(a), float(b), rel_tol=RELATIVE, abs_tol=ABSOLUTE)
            for a, b in zip(ours[1::2], theirs[1::2], strict=True)
        )

    def __ne__(self, other):
        return not self == other

    __hash__ = None


def baseline_text(notebook):
    """The plain-text form of every output of an executed chapter."""
    return "".join(
        _CELL + "".join(f"{output.data['text/plain']}\n\n" for output in cell.outputs)
        for cell in code_cells(notebook)
    )


def expected_outputs(text):
    """For each code cell, the outputs that a baseline records."""
    return [
        [v4.new_output("display_data", {"text/plain": shown}) for shown in cell.split("\n\n")[:-1]]
        for cell in text.split(_CELL)[1:]
    ]
