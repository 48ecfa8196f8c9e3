import pytest

from mclib.explore.engine.explorer import _opened


@pytest.fixture(autouse=True)
def _close_explorers():
    yield
    for explorer in list(_opened):
        explorer.close()
