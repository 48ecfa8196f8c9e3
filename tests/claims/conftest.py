"""Each module here holds the claims of the lesson that shares its stem."""

from functools import partial

import pytest

import claims
from shown import Lesson


@pytest.fixture(scope="module", autouse=True)
def _free_cached_figures(request):
    yield
    for helper in vars(request.module).values():
        if hasattr(helper, "cache_clear") and helper.__module__ == request.module.__name__:
            helper.cache_clear()


@pytest.fixture(scope="module")
def lesson(request):
    return Lesson(claims.lesson_of(request.path))


@pytest.fixture
def said(request):
    """Reads numbers from the test's own quotations, as in ``said("is # times as long")``."""
    quotes = request.node.get_closest_marker("claim").kwargs
    return partial(claims.said, [words for place in quotes.values() for words in place])


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """A claim fails when the words that it quotes are gone."""
    result = yield
    for mark in item.iter_markers("claim"):
        gone = claims.missing(claims.lesson_of(item.path), mark.kwargs)
        assert not gone, f"these words are no longer in the text: {gone}"
    return result
