"""Drawing ahead, in a real JupyterLab: it helps, it is polite, and it changes nothing."""

import re

from playwright.sync_api import expect

import lab
from mclib import explore

COUNTED = (
    lab.TIMED
    + """
from mclib.explore import Explorer, Slider
calls = []
def draw(panel, a, b):
    calls.append((a, b))
    panel.plot([a, b])
    return f'<b>{a}</b> and {b}'
controls = {'a': Slider('a', range(200), 50), 'b': Slider('b', range(200), 50)}
counted = Explorer(draw, controls, description='Two.', seed=None, repeatable=%s)
counted
"""
)


def assert_silent(page):
    """A page that meant to ask for more, or to ask again, would do so within a minute."""
    lab.evaluate(page, "None")
    lab.count_messages(page)
    page.clock.run_for(60_000)
    assert page.evaluate("sent") == 0


def test_only_the_neighbours_of_the_control_in_hand_are_drawn_and_they_need_no_kernel(
    notebook, server
):
    page = notebook(lab.HOLD + COUNTED % True, own=True)
    page.clock.install(time=0)
    (explorer,) = lab.run_all(page)
    lab.await_in_sight(explorer)
    page.clock.pause_at(1e6)
    assert_silent(page)
    assert lab.evaluate(page, "calls") == "[(50, 50)]"
    slider = explorer.get_by_role("slider", name="b")
    slider.focus()
    lab.await_value(page, "len(calls)", "7")
    assert_silent(page)
    assert lab.evaluate(page, "sorted(calls)") == str([(50, b) for b in range(47, 54)])
    lab.start(page, "hold('ahead')")
    for b in (51, 52, 53):
        slider.press("ArrowRight")
        expect(explorer.get_by_role("status")).to_have_text(f"<b>50</b> and {b}")
    lab.await_frame(explorer)
    server.release("ahead")
    page.clock.resume()


def test_nothing_is_drawn_ahead_after_a_slow_frame(notebook):
    page = notebook(COUNTED.replace("took(0)", "took(2)") % True)
    (explorer,) = lab.run_all(page)
    for _ in range(2):
        lab.nudge(explorer)
        lab.await_value(page, "len(counted._view.link._wishes)", "0")
    assert lab.evaluate(page, "calls") == "[(50, 50), (51, 50), (52, 50)]"


def test_an_instructors_draw_is_called_for_real_moves_alone(notebook):
    page = notebook(COUNTED % False, device_scale_factor=2)
    (explorer,) = lab.run_all(page)
    for key, a in (("ArrowRight", 51), ("ArrowLeft", 50), ("ArrowRight", 51)):
        explorer.get_by_role("slider", name="a").press(key)
        expect(explorer.get_by_role("status")).to_contain_text(f"<b>{a}</b>")
    assert lab.evaluate(page, "[a for a, b in calls]") == "[50, 51, 50, 51]"


def test_the_page_keeps_recent_frames_but_not_all(notebook):
    page = notebook(COUNTED % True)
    (explorer,) = lab.run_all(page)
    explorer.evaluate(
        """async area => {
            const [slider, stage] = ['input', '.mclib-stage'].map(s => area.querySelector(s));
            slider.focus();
            for (const by of [1, -1]) for (let k = 0; k < 125; k++) {
                slider.stepUp(by);
                slider.dispatchEvent(new Event('input'));
                while (stage.ariaBusy === 'true') await new Promise(done => setTimeout(done, 5));
            }
        }"""
    )
    expect(explorer.get_by_role("status")).to_contain_text("<b>50</b>")
    assert lab.evaluate(page, "calls.count((140, 50)), calls.count((51, 50))") == "(1, 2)"


def test_the_lattice_shows_what_it_would_with_nothing_drawn_ahead(notebook):
    page = notebook(f"{lab.TIMED}from mclib import explore\nspins = explore.lattice()\nspins")
    (explorer,) = lab.run_all(page)
    plain = explore.lattice()
    assert plain.readout
    for name, key, move in [
        ("temperature", "ArrowLeft", {"temperature": 4}),
        ("clock", "ArrowRight", {"clock": 204}),
        ("temperature", "ArrowRight", {"temperature": 5}),
        ("temperature", "ArrowLeft", {"temperature": 4}),
        ("clock", "ArrowLeft", {"clock": 200}),
        ("temperature", "ArrowRight", {"temperature": 5}),
    ]:
        slider = explorer.get_by_role("slider", name=name)
        slider.focus()
        lab.await_value(page, "len(spins._view.link._wishes)", "0")
        slider.press(key)
        expect(explorer.get_by_role("status")).to_have_text(plain.set(**move).readout)
    lab.await_value(page, "spins.readout", repr(plain.readout))
    assert int(lab.evaluate(page, "len(spins._view.link._sent)")) > 15  # only 7 were shown
    explorer.get_by_role("button", name="Reset").click()  # no control moves, but the lattice must
    expect(explorer.get_by_role("status")).to_have_text(explore.lattice().readout)


# The lattice's age in sweeps, in every readout that the page shows.
AGES = """status => {
    window.ages = [];
    const note = () => ages.push(+status.textContent.match(/([\\d,]+) sweeps/)[1].replace(',', ''));
    new MutationObserver(note).observe(status, {childList: true});
    note();
}"""


def test_the_lattice_only_grows_older_until_it_is_stopped(notebook):
    end = explore.lattice()._controls["clock"].values[-1]
    page = notebook("from mclib import explore\nspins = explore.lattice().set(size=32)\nspins")
    (explorer,) = lab.run_all(page)
    status, stage = explorer.get_by_role("status"), explorer.locator(".mclib-stage")
    clock, heat = (explorer.get_by_role("slider", name=name) for name in ("clock", "temperature"))
    play = explorer.get_by_role("button", name=re.compile("Play|Pause"))
    status.evaluate(AGES)

    def await_frames(number):
        page.wait_for_function("n => ages.length >= n", arg=page.evaluate("ages.length") + number)

    def there_and_back():
        for key in ("ArrowLeft", "ArrowRight") * 2:
            heat.press(key)
            expect(stage).to_have_attribute("aria-busy", "false")
        lab.drag(heat, 0.6, 1, steps=8)
        page.mouse.up()

    def assert_never_younger(when):
        ages = page.evaluate("ages")
        assert ages == sorted(ages), when

    there_and_back()
    assert_never_younger("paused")
    play.click()
    await_frames(5)
    there_and_back()
    await_frames(5)
    play.click()
    assert_never_younger("playing")
    lab.evaluate(page, "None")
    expect(stage).to_have_attribute("aria-busy", "false")
    lab.evaluate(page, f"spins.set(clock={end - 20}) and None")
    expect(clock).to_have_attribute("aria-valuetext", f"{end - 20:,}")
    play.click()
    expect(clock).to_have_attribute("aria-valuetext", f"{end:,}")
    expect(play).to_have_text("Play")
    assert_never_younger("when play ends")
    play.click()
    await_frames(5)
    assert_never_younger("when play begins again")
    explorer.get_by_role("button", name="Stop").click()
    expect(status).to_contain_text("A new lattice. After 0 sweeps")
