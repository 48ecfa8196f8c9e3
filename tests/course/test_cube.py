"""The cubes, judged by what the browser draws and by their stills."""

import base64

import numpy as np
import pytest
from playwright.sync_api import expect

import lab
import sweep
from mclib import explore
from mclib.methods.lcg import randu

CUBE = "from mclib import explore\nexplore.cube()"


def dots(png, which):
    """The screen places, rightward and upward, of the pixels of one cube's dots."""
    red, _, blue = np.array_split(sweep.pixels(png), 3, axis=1)[which].T
    across, down = np.nonzero(blue - red > 90)
    return np.column_stack([across, -down])


def bands(png, which):
    """The most stripes that one cube's dots make in any direction, and the most in its middle."""
    places, counts = dots(png, which), []
    for angle in np.radians(np.arange(0, 180, 0.25)):
        heights = np.sort(places @ [np.cos(angle), np.sin(angle)])
        middle = heights[abs(heights - np.median(heights)) < np.ptp(heights) / 5]
        counts.append([1 + int(np.sum(np.diff(each) > 4)) for each in (heights, middle)])
    return max(counts, key=lambda count: count[::-1])


def test_the_still_shows_what_its_settings_show():
    (fog, about_fog), (edge_on, _) = (
        each._repr_mimebundle_() for each in (explore.cube(), explore.cube().set("Edge-on"))
    )
    assert bands(base64.b64decode(fog["image/png"]), 0)[1] == 1
    words = fog["text/plain"] + about_fog["image/png"]["alt"]
    assert [secret for secret in ("RANDU", "plane", "15", "Edge") if secret in words] == []
    assert bands(base64.b64decode(edge_on["image/png"]), 0)[0] == 15
    assert "RANDU 15, MINSTD 2,000" in edge_on["text/plain"]


def test_the_cube_turns_without_the_kernel_and_shows_fifteen_planes(notebook):
    page = notebook(CUBE)
    (explorer,) = lab.run_all(page)
    cubes, turn = lab.picture(explorer), explorer.get_by_role("slider", name="turn")
    lab.await_in_sight(explorer)
    expect(cubes).to_have_attribute("data-drawn", "30.0 18.0 2000")
    assert bands(cubes.screenshot(), 0)[1] == 1
    lab.count_messages(page)
    cubes.hover()
    box = cubes.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + 200, box["y"] + box["height"] / 2, steps=20)
    expect(cubes).to_have_attribute("data-drawn", "330.0 18.0 2000")
    assert page.evaluate("sent") == 0
    page.mouse.up()
    expect(turn).to_have_attribute("aria-valuetext", "330")
    cubes.press("ArrowLeft")
    cubes.press("Shift+ArrowDown")
    expect(cubes).to_have_attribute("data-drawn", "331.0 28.0 2000")
    expect(explorer.get_by_role("status")).not_to_contain_text("RANDU")
    explorer.get_by_role("button", name="Edge-on").click()
    expect(cubes).to_have_attribute("data-drawn", "58.0 18.0 2000")
    expect(explorer.get_by_role("status")).to_contain_text("RANDU 15, MINSTD 2,000")
    assert bands(cubes.screenshot(), 0)[0] == 15
    assert bands(cubes.screenshot(), 1)[1] == 1


def test_from_above_the_dots_are_the_generators_own_points(notebook):
    (explorer,) = lab.run_all(notebook(f"{CUBE}.set('From above', n=100)"))
    cubes = lab.picture(explorer)
    explorer.get_by_role("button", name="New sample").click()
    expect(explorer.locator(".mclib-stage")).to_have_attribute("aria-busy", "false")
    expect(cubes).to_have_attribute("data-drawn", "0.0 90.0 100")

    def misfit(seed):
        """Seen from above, y runs to the right and x downward."""
        x, y, _ = randu(2 * seed - 1).random((100, 3)).T
        expected, seen = (
            (each - each.min(axis=0)) / np.ptp(each, axis=0)
            for each in (np.column_stack([y, -x]), dots(cubes.screenshot(), 0))
        )
        return np.linalg.norm(seen[:, np.newaxis] - expected, axis=2).min(axis=1).max()

    assert misfit(2) == pytest.approx(0, abs=0.02)  # a dot is about 0.013 across
    assert misfit(1) > 0.05
