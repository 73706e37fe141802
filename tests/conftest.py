import pytest

from tests.outside import SHARED


@pytest.fixture(scope="session")
def shared():
    """The folder of real market data and outside benchmarks, which may not be redistributed."""
    if not SHARED.is_dir():
        pytest.skip("needs the market data and benchmarks in ../shared, which is absent")
    return SHARED
