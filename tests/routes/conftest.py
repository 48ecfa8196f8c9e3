import sys
from functools import cache

import pytest

import hosts


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """Gives the named host, which is built only once."""
    if sys.platform != "linux":
        pytest.skip("these hosts run Linux")
    return cache(lambda name: hosts.install(name, tmp_path_factory.mktemp(name)))
