"""A control shows only what is true, and the last thing that the user did wins."""

import re

import pytest
from playwright.sync_api import expect

import lab
from mclib import explore

IMPORT = "from mclib import explore\n"
EVERY_KIND = """
from mclib.explore import Choice, Explorer, Slider
controls = {
    'time': Slider('time', range(100_000), play=True, fps=50),
    'count': Slider('count', [100, 1000, 5000, 10_000_000]),
    'shift': Slider('shift', [-2.5, -0.5, 0, 0.5, 1.5], 0),
    'whole': Slider('whole', range(-5, 50), 7),
    'stage': Slider('stage', ['1 propose', '1 verdict', '2 propose', '2 verdict']),
    'pace': Slider('pace', ['slow', 'fast']),
    'shape': Choice('shape', ['disc', 'peaks', 'ring']),
}
def draw(panel, **settings):
    return ' '.join(f'{name}={value};' for name, value in settings.items())
kinds = Explorer(draw, controls, description='All.', presets={'Late': {'time': 5000}})
kinds
"""


@pytest.fixture
def explorer(notebook):
    return lab.run_all(notebook(EVERY_KIND, "'below'"))[0]


def box(explorer, name):
    return explorer.get_by_role("textbox", name=name)


def note(explorer):
    return explorer.locator(".mclib-note")


def expect_setting(explorer, name, value):
    expect(explorer.get_by_role("status")).to_contain_text(f"{name}={value};")


def play(explorer):
    """Press Play, and wait until it is under way."""
    lab.click(explorer, "Play")
    for _ in range(2):
        expect(box(explorer, "time")).not_to_have_value(box(explorer, "time").input_value())


def assert_at_rest(explorer, time):
    expect(explorer.get_by_role("button", name="Play")).to_be_visible()
    lab.await_value(explorer.page, "kinds._settings['time']", str(time))
    expect_setting(explorer, "time", time)
    expect(box(explorer, "time")).to_have_value(str(time))


def test_a_preset_pressed_during_play_gives_what_lesson_15_says(notebook):
    (explorer,) = lab.run_all(notebook(f"{IMPORT}explore.ladder()"))
    explorer.get_by_role("combobox", name="swaps").select_option("yes")
    lab.click(explorer, "Play")
    lab.click(explorer, "Swapping")
    expect(explorer.get_by_role("button", name="Play")).to_be_visible()
    expect(explorer.get_by_role("status")).to_have_text(explore.ladder().set("Swapping").readout)


def test_whatever_moves_the_playing_slider_stops_it(explorer):
    slider, page = explorer.get_by_role("slider", name="time"), explorer.page
    for act, time in [
        (lambda: lab.click(explorer, "Late"), 5000),
        (lambda: lab.click(explorer, "Reset"), 0),
        (lambda: lab.click(explorer, "Stop"), 0),
        (lambda: slider.press("Home"), 0),
        (lambda: box(explorer, "time").fill("77") or page.keyboard.press("Enter"), 77),
        (lambda: lab.drag(slider, -0.1) or page.mouse.up(), 0),
        (lambda: lab.evaluate(page, "kinds.set(time=9) and None"), 9),
    ]:
        play(explorer)
        act()
        assert_at_rest(explorer, time)
    for button in ("Step", "Pause"):
        play(explorer)
        lab.click(explorer, button)
        assert_at_rest(explorer, box(explorer, "time").input_value())


def test_typing_replaces_a_number_that_play_is_changing(explorer):
    play(explorer)
    box(explorer, "time").focus()
    expect(box(explorer, "time")).not_to_have_value(box(explorer, "time").input_value())
    explorer.page.keyboard.type("77\n")
    assert_at_rest(explorer, 77)


def test_play_goes_on_while_other_controls_are_moved_or_typed_in(explorer):
    play(explorer)
    lab.click(explorer, "New sample")
    box(explorer, "count").fill("50")
    expect(box(explorer, "time")).not_to_have_value(box(explorer, "time").input_value())
    explorer.page.keyboard.type("00\n")
    expect_setting(explorer, "count", 5000)
    expect_setting(explorer, "seed", 2)
    expect(explorer.get_by_role("button", name="Pause")).to_be_visible()


TYPED = [  # the control, what is typed, the value and its text, and a part of the note
    ("count", "1000", 1000, "1,000", ""),
    ("count", "4,000", 5000, "5,000", "no count = 4,000 here. The nearest is 5,000."),
    ("count", "1e7", 10_000_000, "10,000,000", ""),
    ("count", "1 000", 1000, "1,000", ""),
    ("count", "<b>many", 1000, "1,000", "no count = <b>many here, so nothing has moved"),
    ("count", "", 1000, "1,000", "nothing has moved"),
    ("count", "-3", 100, "100", "The nearest is 100."),
    ("count", "1e999", 10_000_000, "10,000,000", "The nearest is 10,000,000."),
    ("shift", "0,5", 0.5, "0.5", ""),
    ("shift", "−2", -2.5, "-2.5", "The nearest is -2.5."),
    ("whole", "12.7", 13, "13", "The nearest is 13."),
    ("whole", "900", 49, "49", "The nearest is 49."),
    ("whole", "-5", -5, "-5", ""),
    ("stage", "2", "2 propose", "2 propose", ""),
    ("stage", "1 Verdict", "1 verdict", "1 verdict", ""),
    ("stage", "2 v", "2 verdict", "2 verdict", ""),
    ("pace", "F", "fast", "fast", ""),
    ("pace", "3", "fast", "fast", "nothing has moved"),
    ("seed", "2026", 2026, "2026", ""),
    ("seed", "0", 1, "1", "The nearest is 1."),
]


def test_a_typed_value_moves_every_kind_of_slider_to_the_nearest_notch(explorer):
    for name, typed, value, text, said in TYPED:
        box(explorer, name).fill(typed)
        box(explorer, name).press("Enter")
        expect(box(explorer, name)).to_have_value(text)
        expect_setting(explorer, name, value)
        expect(note(explorer)).to_have_text(re.compile(re.escape(said) or "^$"))


def test_text_that_is_not_entered_does_not_stay_on_show(explorer):
    count = box(explorer, "count")
    for leave, text in [
        (lambda: count.press("Escape"), "100"),
        (lambda: lab.click(explorer, "Reset"), "100"),
        (lambda: count.press("Tab"), "1,000"),
        (lambda: count.press("ArrowUp"), "5,000"),
    ]:
        count.fill("1000")
        leave()
        expect(count).to_have_value(text)
        expect_setting(explorer, "count", text.replace(",", ""))


def test_step_and_new_sample_say_when_they_go_back_to_the_first(explorer):
    for name, button, first in [("time", "Step", 0), ("seed", "New sample", 1)]:
        box(explorer, name).fill("1e9")
        lab.click(explorer, button)
        expect_setting(explorer, name, first)
        expect(note(explorer)).to_contain_text("so this is the first again")
        expect(explorer.locator(".mclib-marked")).to_contain_text(name)
        lab.click(explorer, button)
        expect_setting(explorer, name, first + 1)
        expect(note(explorer)).to_be_empty()


def test_keys_work_the_controls_and_leave_the_notebook_alone(explorer):
    page, shape = explorer.page, explorer.get_by_role("combobox")
    shape.focus()
    for key, value in [("ArrowDown", "peaks"), ("r", "ring"), ("ArrowUp", "peaks")]:
        page.keyboard.press(key)
        expect_setting(explorer, "shape", value)
    for part in [shape, *(explorer.get_by_role(role).last for role in ("slider", "button"))]:
        part.focus()
        for key in ("ArrowDown", "ArrowUp", *"rmddxab"):
            page.keyboard.press(key)
        expect(part).to_be_focused()
    cells = "[...jupyterapp.shell.currentWidget.content.model.cells].map(cell => cell.type)"
    assert page.evaluate(cells) == ["code", "code"]
    page.keyboard.press("Shift+Enter")  # which is still the notebook's
    page.wait_for_function("jupyterapp.shell.currentWidget.content.activeCellIndex === 1")


def test_things_that_unfold_can_be_played_paused_and_stepped(notebook):
    names = ["darts", "metropolis_steps", "box", "ensemble", "lattice"]
    page = notebook(*(f"{IMPORT}explore.{name}()" for name in names), own=True)
    page.clock.install(time=0)
    explorers = lab.run_all(page)
    page.clock.pause_at(1e3)  # or a fast machine might play to the end before the pause
    for explorer in explorers:
        slider, picture = explorer.get_by_role("slider").first, lab.picture(explorer)
        slider.press("End")  # play must go round from there
        lab.await_frame(explorer)
        explorer.get_by_role("button", name="Play").press("Enter")
        for position in (0, 1):
            expect(slider).to_have_value(str(position))
            lab.await_frame(explorer)
            drawn = picture.get_attribute("data-drawn")
            lab.until(
                lambda s=slider, k=position: page.clock.run_for(50) or int(s.input_value()) > k
            )
            expect(picture).not_to_have_attribute("data-drawn", drawn)
        page.keyboard.press("Enter")
        page.clock.run_for(5000)
        explorer.get_by_role("button", name="Step", exact=True).press("Enter")
        expect(slider).to_have_value("3")
    page.clock.resume()
