import os
import tempfile
from pathlib import Path

import numpy as np
import pytest

from tests.outside import RUN_FOLDER_VARIABLE, SHARED

pytest_plugins = ["tests.regression.nbval_plugin"]


def pytest_configure(config):
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory(prefix="riskutils-")
        config.add_cleanup(folder.cleanup)
        os.environ[RUN_FOLDER_VARIABLE] = folder.name
        # On a new machine the first import builds a font cache, which a kernel would announce.
        import matplotlib.font_manager  # noqa: F401
    for variable in ("RISKUTILS_STUDY", "RISKUTILS_DATA", "RISKUTILS_CACHE"):
        os.environ.pop(variable, None)


@pytest.fixture(scope="session")
def shared():
    """The folder of real market data and outside benchmarks, which may not be redistributed."""
    if not SHARED.is_dir():
        pytest.skip("needs the market data and benchmarks in ../shared, which is absent")
    return SHARED


@pytest.fixture(scope="session")
def run_folder():
    """A temporary folder that all the workers of one test run share."""
    return Path(os.environ[RUN_FOLDER_VARIABLE])


@pytest.fixture(scope="session")
def stocks():
    """Log returns of the twenty sample stocks, 2019 to 2022."""
    from riskutils.data.datasets import sample_stocks

    return np.log(sample_stocks().frame.loc["2019":]).diff().iloc[1:]
