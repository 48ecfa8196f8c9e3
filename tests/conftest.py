import os

import pytest
from hypothesis import settings

# The same examples on every run, and no clock.
settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    from lab import CHROMIUM, QUIET

    if CHROMIUM is None:
        pytest.skip("the browser tests need chromium on PATH, or its path in MCLIB_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """``mclib lab`` in an empty folder; its lessons are in ``server.folder``."""
    from lab import running_lab

    with running_lab(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("MCLIB_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"MCLIB_NO_SKIPS is set: {report.longrepr[2]}"
    return report
