"""The browser that sets the formulas and prints the PDF."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Error, Page, sync_playwright

from refusal import Refused

# The first is Chromium without its menus and tabs, which is the quickest to open a page.
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
UNHINTED = "--font-render-hinting=none"  # or the headless shell spaces printed letters unevenly


def program() -> str | None:
    """The browser that MCLIB_CHROMIUM names, or else one on PATH."""
    named = os.environ.get("MCLIB_CHROMIUM")
    return next(filter(None, map(shutil.which, [named] if named else NAMES)), named or None)


@contextmanager
def blank_page() -> Iterator[Page]:
    """In that browser, or in Playwright's own if there is none."""
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=program(), args=[*QUIET, UNHINTED])
        except Error as error:
            raise Refused(
                "the formulas and the PDF need Chromium or Chrome. Put one on PATH, name it in "
                "MCLIB_CHROMIUM, or run `python -m playwright install chromium`. "
                f"({error.message.splitlines()[0]})"
            ) from None
        page = browser.new_page()
        page.set_default_timeout(0)  # a whole book takes a while
        yield page
