import asyncio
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
    """``mclib lab`` in an empty folder, on default settings. ``server.folder`` has its lessons."""
    from lab import running_lab

    with running_lab(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture
def notebook(browser, server):
    """Opens a new notebook with the given cells. Our scripts in it must raise no error."""
    import lab

    pages, errors = [], []

    def open_with(*cells, **page_options):
        pages.append(lab.open_cells(browser, server, *cells, **page_options))
        # The explorers' code is loaded from a blob, and JupyterLab's own is not.
        pages[-1].on("pageerror", lambda error: "blob:" in error.stack and errors.append(error))
        return pages[-1]

    yield open_with
    for page in pages:
        lab.close(page)
    assert errors == []


@pytest.fixture
def no_event_loop():
    """After a browser test, Playwright's idle loop counts as running in this thread."""
    playwrights = asyncio._get_running_loop()
    asyncio._set_running_loop(None)
    yield
    asyncio._set_running_loop(playwrights)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whatever needs a browser is slow, but for the one test that is marked as quick."""
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker("browser")
            if not item.get_closest_marker("quick"):
                item.add_marker("slow")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("MCLIB_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"MCLIB_NO_SKIPS is set: {report.longrepr[2]}"
    return report
