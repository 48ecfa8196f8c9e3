"""Every explorer on a tablet, a phone and a projector."""

import pytest
from playwright.sync_api import expect

import lab
import sweep
from project import DEMOS

# What falls off the explorer's edge, is cut short, or is too small for a finger.
UNUSABLE = """explorer => {
    const room = explorer.closest('.jp-OutputArea-output').getBoundingClientRect();
    const parts = '.widget-label, .widget-readout, button, select, input, .slider, [role=img]';
    return [...explorer.querySelectorAll(`${parts}, [role=status]`)].filter(part => {
        const {left, right, width, height} = part.getBoundingClientRect();
        return left < room.left - 1 || right > Math.min(room.right, innerWidth) + 1
            || part.scrollWidth > part.clientWidth + 1 && !part.matches('.slider')
            || part.matches('.slider') && width < 180
            || part.matches('button, select, input') && Math.min(width, height) < 32;
    }).map(part => part.outerHTML.slice(0, 200));
}"""


def swipe(page, handle):
    """Drag a slider's handle with a finger, to the far side of its track."""
    handle.hover(trial=True)  # waits until the page has stopped moving
    box = handle.bounding_box()
    track = handle.locator("xpath=ancestor::*[contains(@class, 'slider-container')]").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + 10  # a little off
    share = 0.2 if x > track["x"] + track["width"] / 2 else 0.8
    end, devtools = track["x"] + share * track["width"], page.context.new_cdp_session(page)
    for kind, places in (("Start", [x]), ("Move", [(x + end) / 2]), ("Move", [end]), ("End", [])):
        points = [{"x": place, "y": y} for place in places]
        devtools.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})


@pytest.mark.parametrize("width", [820, 390])
def test_every_explorer_can_be_used_by_touch(notebook, width):
    cells = [f"from mclib import explore\nexplore.{name}()" for name in sweep.explorer_names()]
    page = notebook(*cells, viewport={"width": width, "height": 844}, has_touch=True)
    if width < 500:
        page.evaluate("() => jupyterapp.shell.collapseLeft()")
    for explorer in lab.run_all(page):
        handle, picture = explorer.get_by_role("slider").first, lab.picture(explorer)
        handle.evaluate("handle => handle.scrollIntoView({block: 'center'})")
        # The panels are stacked, so that the type is not shrunk past reading.
        page.wait_for_function("p => p.width < 600", arg=picture.element_handle())
        assert explorer.evaluate(UNUSABLE) == []
        before, notch = picture.get_attribute("data-drawn"), handle.get_attribute("aria-valuenow")
        swipe(page, handle)
        expect(handle).not_to_have_attribute("aria-valuenow", notch)
        expect(picture).not_to_have_attribute("data-drawn", before)
    page.wait_for_timeout(1000)  # Chromium takes a tap straight after a swipe as "stop scrolling"
    explorer.get_by_role("button", name="Reset").tap()
    expect(handle).to_have_attribute("aria-valuenow", notch)


def test_every_demonstration_fits_a_projector(browser, server):
    page = lab.open_lesson(browser, server, DEMOS.name)
    explorers = lab.run_all(page)
    room = page.locator(".jp-NotebookPanel-notebook").bounding_box()["height"]  # at 1366 x 768
    for side_bar in ("expandLeft", "collapseLeft"):
        page.evaluate(f"() => jupyterapp.shell.{side_bar}()")
        for explorer in explorers:
            explorer.scroll_into_view_if_needed()
            page.wait_for_function(
                "([e, room]) => e.offsetHeight + 15 < room", arg=[explorer.element_handle(), room]
            )
            assert lab.picture(explorer).bounding_box()["height"] > 340
    lab.close(page)
