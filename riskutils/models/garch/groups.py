"""Row-by-row work on large arrays, a cache-sized group of rows at a time."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from riskutils.checks import Floats

Rows = NDArray[np.intp]

_NUMBERS = 64_000


def in_groups(
    work: Callable[[Rows | slice], tuple[Floats, ...]], rows: Rows, length: int
) -> list[Floats]:
    """Call ``work`` on groups of the ascending ``rows``, each ``length`` long; join the results.

    Overflow is silent: the callers try points that may be absurd, and check what comes back.
    """
    size, parts = _NUMBERS // length + 1, []
    with np.errstate(all="ignore"):
        # With the default buffer NumPy copies any operand that it broadcasts along a row.
        np.setbufsize(128)
        for at in range(0, len(rows), size):
            group = rows[at : at + size]
            consecutive = group[-1] - group[0] == len(group) - 1
            parts.append(work(slice(group[0], group[-1] + 1) if consecutive else group))
    return [np.concatenate(results) for results in zip(*parts, strict=True)]
