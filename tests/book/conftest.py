import os
from pathlib import Path

import pytest

from tests.commands import riskutils


@pytest.fixture(scope="session")
def built_book(run_folder):
    """The output folder of the sample book with its PDF, built with no market data."""
    if reused := os.environ.get("RISKUTILS_TEST_BOOK"):
        return Path(reused)
    from filelock import FileLock

    out = run_folder / "sample-book"
    with FileLock(run_folder / "sample-book.lock"):
        if not (out / "report.pdf").exists():
            result = riskutils("build", "--pdf", "--data", run_folder / "no-data", "--out", out)
            assert result.returncode == 0, result.stderr
    return out
