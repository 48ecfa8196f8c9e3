"""An explorer in a real JupyterLab, used as a lecturer uses it."""

import base64
import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import lab
import sweep
from layers import unpacked
from mclib import explore
from mclib.explore.engine import style
from mclib.explore.engine.picture import Screen

IMPORT = "from mclib import explore\n"


def test_sliders_are_answered_on_the_kernels_main_thread(notebook):
    """On a second thread they would corrupt the figure of a cell that is running."""
    page = notebook(
        "import threading\n"
        "from mclib.explore import Explorer, Slider\n"
        "def draw(panel, k):\n"
        "    panel.plot([0, k])\n"
        "    return f'{k} on {threading.current_thread().name}'\n"
        "Explorer(draw, {'k': Slider('k', range(9))}, description='A line.', seed=None)"
    )
    (explorer,) = lab.run_all(page)
    lab.nudge(explorer)
    expect(explorer.get_by_role("status")).to_have_text("1 on MainThread")


SHADED = """
import numpy as np
from mclib.explore import Explorer, Slider
def draw(panel, k):
    if k == 2:  # too many colours for a palette
        panel.imshow(np.random.default_rng(1).random((90, 90, 3)), extent=(0, 1, 0, 9))
    panel.plot([0, k], "o-")
    panel.set(xlim=(0, 1), ylim=(0, 9), aspect="auto", title="high" if k > 2 else "low")
shaded = Explorer(draw, {"k": Slider("k", range(5))}, description="", seed=None, repeatable=%s)
shaded
"""


@pytest.mark.parametrize("repeatable", [False, True])
def test_the_page_paints_the_kernels_pixels_as_backdrops_come_and_go(notebook, repeatable):
    page, twin = notebook(SHADED % repeatable, device_scale_factor=2), {}
    exec(SHADED % repeatable, twin)
    (explorer,) = lab.run_all(page)
    picture = lab.picture(explorer)
    page.wait_for_function("p => p.width > 900", arg=picture.element_handle())
    screen, k = Screen(style.DESK, picture.evaluate("p => p.width")), 0
    for by in (1, 1, 1, 1, -1, -1, -1):
        before, k = picture.get_attribute("data-drawn"), k + by
        explorer.get_by_role("slider").press("ArrowRight" if by > 0 else "ArrowLeft")
        expect(picture).not_to_have_attribute("data-drawn", before)
        painted = base64.b64decode(picture.evaluate("p => p.toDataURL()").partition(",")[2])
        drawn = twin["shaded"]._picture.frame({"k": k}, screen, None)
        assert np.array_equal(sweep.pixels(painted), unpacked(drawn)), k


def test_a_frame_is_drawn_again_for_a_window_under_half_its_width(notebook):
    """A canvas that is shrunk so far loses thin lines."""
    hall = f"{IMPORT}explore.projector()\nexplore.dice()"
    page = notebook(hall, viewport={"width": 2560, "height": 1440})
    picture = lab.picture(lab.run_all(page)[0]).element_handle()
    page.wait_for_function("p => p.width > 2000", arg=picture)
    page.set_viewport_size({"width": 1100, "height": 768})
    page.wait_for_function("p => p.width <= 900", arg=picture)


def test_a_long_warning_is_shown_whole(notebook):
    page = notebook(
        IMPORT + "explore.convergence(lambda x: 1 / x, 0, 1)",
        viewport={"width": 1100, "height": 768},
    )
    readout = lab.run_all(page)[0].get_by_role("status")
    expect(readout).to_contain_text("may be infinite")
    assert readout.evaluate("box => box.scrollHeight - box.clientHeight") <= 1


def test_a_drag_builds_no_backlog_and_ends_on_its_last_value(notebook, server):
    page = notebook(
        f"{lab.HOLD}from mclib.explore import Explorer, Slider\n"
        "frames = []\n"
        "def draw(panel, k):\n"
        "    frames.append(k)\n"
        "    k and hold('drag')\n"
        "    return f'at {k}'\n"
        "Explorer(draw, {'k': Slider('k', range(101))}, description='Slow.', seed=None)"
    )
    (explorer,) = lab.run_all(page)
    lab.drag(explorer.get_by_role("slider"), 0.9, 0.2, 1.1)
    page.mouse.up()
    server.release("drag")
    expect(explorer.get_by_role("status")).to_have_text("at 100")
    assert int(lab.evaluate(page, "len(frames)")) <= 3  # the start, the first move and the last


def test_a_drag_shows_no_blank_frame_and_no_change_of_height(notebook):
    page = notebook(f"{IMPORT}explore.metropolis_steps()")
    (explorer,) = lab.run_all(page)
    lab.await_in_sight(explorer)
    explorer.evaluate(
        """explorer => {
            window.heights = new Set();
            new ResizeObserver(() => heights.add(explorer.offsetHeight)).observe(explorer);
        }"""
    )
    # A slow machine dims the picture under a dark notice, which must not be counted as ink.
    page.add_style_tag(
        content="canvas { opacity: 1 !important } .mclib-notice { visibility: hidden }"
    )
    # The frames that the browser really paints.
    box, devtools, ink = (
        lab.picture(explorer).bounding_box(),
        page.context.new_cdp_session(page),
        [],
    )

    def look(frame):
        screen = Image.open(io.BytesIO(base64.b64decode(frame["data"]))).convert("L")
        area = box["x"], box["y"], box["x"] + box["width"], box["y"] + box["height"]
        ink.append(np.sum(np.asarray(screen.crop(area)) < 128))
        devtools.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

    devtools.on("Page.screencastFrame", look)
    devtools.send("Page.startScreencast", {"format": "jpeg"})
    slider = explorer.get_by_role("slider", name="step", exact=True)
    for fraction in (0.9, 0, 0.5, 1.1):
        lab.drag(slider, fraction)
        lab.await_frame(explorer)
        page.mouse.up()
    expect(explorer.get_by_role("status")).to_contain_text(
        explore.metropolis_steps().set(moment="30 verdict").readout
    )
    lab.until(lambda: page.evaluate("1") and len(set(ink)) > 2)  # a call lets the frames in
    devtools.remove_listener("Page.screencastFrame", look)
    devtools.detach()
    assert min(ink) > max(ink) / 3
    assert page.evaluate("heights.size") == 1


def test_moving_and_running_again_leave_nothing_behind(notebook):
    page = notebook(f"{IMPORT}import gc, ipywidgets, matplotlib", "explore.dice()")
    census = (
        "gc.collect() and None or [sum(isinstance(o, kind) for o in gc.get_objects()) "
        "for kind in (ipywidgets.Widget, matplotlib.figure.Figure, matplotlib.lines.Line2D)]"
    )
    counts = []
    for _ in range(4):
        (explorer,) = lab.run_all(page)
        for _ in range(3):
            lab.nudge(explorer)
        counts.append(lab.evaluate(page, census))
    assert counts[-1] == counts[1]


def test_sharp_on_a_dense_screen_large_on_a_projector_and_legible_in_the_dark(notebook):
    page = notebook(f"{IMPORT}explore.dice()", device_scale_factor=2, own=True)
    (explorer,) = lab.run_all(page)
    picture, readout = lab.picture(explorer), explorer.get_by_role("status")
    sharp = "p => p.width >= 1.95 * p.clientWidth"
    page.wait_for_function(sharp, arg=picture.element_handle())
    small = picture.bounding_box()["height"], readout.bounding_box()["height"]
    lab.evaluate(page, "explore.projector()")
    page.wait_for_function(
        "([p, was]) => p.clientHeight > 1.15 * was", arg=[picture.element_handle(), small[0]]
    )
    page.wait_for_function(sharp, arg=picture.element_handle())
    assert readout.bounding_box()["height"] > 1.25 * small[1]
    for theme, light in (("JupyterLab Dark", "false"), ("JupyterLab Light", "true")):
        lab.command(page, "apputils:change-theme", theme=theme)
        expect(page.locator("body")).to_have_attribute("data-jp-theme-light", light)
        expect(page.locator("#jupyterlab-splash")).to_have_count(0)
        for part in (
            readout,
            explorer.locator(".mclib-row span").first,
            explorer.get_by_role("textbox").first,
        ):
            darkest, lightest = Image.open(io.BytesIO(part.screenshot())).convert("L").getextrema()
            assert lightest - darkest > 180
