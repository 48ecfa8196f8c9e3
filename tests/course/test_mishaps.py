"""An ordinary day: a lesson reopened, a link lost, a kernel busy or gone."""

import pytest
from playwright.sync_api import expect

import lab
from mclib import explore
from relay import relay

DARTS = "from mclib import explore\ndarts = explore.darts()\ndarts"
ASLEEP = "To bring back this picture's controls, choose Run ▸ Run All Cells."
HELD = (
    lab.HOLD
    + """
from mclib.explore import Explorer, Slider
def draw(panel, k):
    if k == 1:
        hold(%r)
    panel.plot([0, k])
    return f'at {k}'
Explorer(draw, {'k': Slider('k', range(9))}, description='Slow.', seed=None)
"""
)
WATCH_FOR_STATES = """() => {
    jupyterapp.shell.currentWidget.sessionContext.session.kernel.anyMessage.connect((_, {msg}) => {
        window.statesCame ||= msg.content.data?.method === 'update_states';
    });
}"""
# Two habits in the source of Colab's widget manager: it feigns an idle kernel once a message is
# sent, and it gives bytes as a Uint8Array.
LIKE_COLAB = """() => {
    const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
    const send = kernel.sendShellMessage.bind(kernel);
    const idle = {header: {msg_type: 'status'}, content: {execution_state: 'idle'}};
    window.feigned = 0;
    kernel.sendShellMessage = (...message) => {
        const future = send(...message);
        setTimeout(() => { future.onIOPub(idle); feigned++ });
        return future;
    };
    kernel.anyMessage.connect((_, {msg}) => {
        msg.buffers = msg.buffers?.map(b => new Uint8Array(b.buffer, b.byteOffset, b.byteLength));
    });
}"""


def expect_dimmed(explorer, why):
    expect(explorer.get_by_role("alert")).to_contain_text(why)
    expect(lab.picture(explorer)).to_have_css("opacity", "0.3")


def expect_true(explorer, readout):
    expect(explorer.get_by_role("status")).to_have_text(readout)
    expect(lab.picture(explorer)).to_have_css("opacity", "1")
    expect(explorer.get_by_role("alert")).to_be_empty()


def darts_at(explorer):
    n = explorer.get_by_role("textbox", name="darts").input_value()
    return explore.darts().set(n=int(n.replace(",", ""))).readout


def expect_stills_and_advice(page):
    for output in (page.locator(".jp-OutputArea").nth(k) for k in (1, 2)):
        expect(output.locator("img:visible")).to_have_count(1)
        expect(output).to_have_text(ASLEEP, use_inner_text=True)


def test_a_reload_keeps_the_sliders_and_a_reopened_lesson_keeps_its_picture(notebook, server):
    page = notebook(
        "from mclib import explore", "darts = explore.darts()\ndarts", "explore.cube()", own=True
    )
    explorer = lab.run_all(page)[0]
    outputs = page.locator(".jp-OutputArea:has(.jp-OutputArea-child)")
    lab.nudge(explorer)
    lab.command(page, "docmanager:save")
    lab.await_value(page, "darts._settings['n']", "600")
    page.reload()
    expect_true(explorer, explore.darts().set(n=600).readout)
    lab.nudge(explorer)
    expect_true(explorer, explore.darts().set(n=800).readout)
    expect(outputs.first.locator("img:visible, canvas:visible")).to_have_count(1)
    expect(page.get_by_text(ASLEEP).first).to_be_hidden()

    name = page.evaluate("jupyterapp.shell.currentWidget.context.path")
    page.evaluate("() => jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    # A changed file is not trusted, just as on a server that has never seen it.
    saved = (server.folder / name).read_text("utf-8")
    (server.folder / f"moved_{name}").write_text(saved.replace("import", "import "), "utf-8")
    reopened = lab.open_lesson(page.context.browser, server, name)
    expect(reopened.get_by_text("model not found")).to_have_count(2)
    expect_stills_and_advice(reopened)
    expect_stills_and_advice(lab.turn_to(reopened, f"moved_{name}"))
    menu, item = ASLEEP.partition("choose ")[2].rstrip(".").split(" ▸ ")  # obey it
    reopened.locator(".lm-MenuBar").get_by_text(menu, exact=True).click()
    reopened.locator(".lm-Menu").get_by_text(item, exact=True).click()
    lab.nudge(reopened.locator(".mclib-explorer").first)
    lab.close(reopened)


def let_pass(page, seconds):
    """Move the page's clock on, and answer the complaint that JupyterLab may then make."""
    page.add_locator_handler(page.locator(".jp-Dialog"), lambda: page.keyboard.press("Escape"))
    page.clock.fast_forward(1000 * seconds)


@pytest.mark.parametrize("noticed", [True, False], ids=["closed", "silent"])
def test_play_recovers_by_itself_from_a_cut_of_seven_seconds(browser, server, noticed):
    with relay(server.info["port"]) as line:
        page = lab.open_cells(browser, server, f"{DARTS}.set(n=10)", port=line.port)
        page.clock.install(time=0)
        (explorer,) = lab.run_all(page)
        page.clock.pause_at(1e3)  # play then takes one step, and cannot end before the cut
        lab.click(explorer, "Play")
        expect(explorer.get_by_role("status")).not_to_contain_text("in 10 darts")
        line.cut(noticed=noticed)
        page.clock.resume()
        expect_dimmed(explorer, "connection")
        let_pass(page, 7)
        line.restore()
        expect_true(explorer, explore.darts().set(n=100_000).readout)
        for _ in range(6):  # beyond the frames that the page had
            explorer.get_by_role("slider").press("PageDown")
        expect_true(explorer, darts_at(explorer))
        lab.await_value(page, "darts.readout", repr(darts_at(explorer)))
        lab.close(page)


def test_a_cut_in_the_middle_of_drawing_is_not_called_drawing_for_ever(browser, server):
    """The page has heard that the kernel is busy, and never hears that it has finished."""
    with relay(server.info["port"]) as line:
        page = lab.open_cells(browser, server, HELD % "cut", port=line.port)
        (explorer,) = lab.run_all(page)
        explorer.get_by_role("slider").press("ArrowRight")
        expect_dimmed(explorer, "Still drawing")
        line.cut(noticed=False)
        server.release("cut")
        expect_dimmed(explorer, "connection")
        line.restore()
        expect_true(explorer, "at 1")
        lab.close(page)


def test_a_slider_moved_during_a_cut_stays_where_the_hand_left_it(browser, server):
    """On reconnecting, JupyterLab fetches every widget's state, which by then is out of date."""
    with relay(server.info["port"], round_trip=0.1) as line:
        page = lab.open_cells(browser, server, DARTS, port=line.port)
        (explorer,) = lab.run_all(page)
        lab.nudge(explorer)
        lab.await_value(page, "darts.readout", repr(explore.darts().set(n=600).readout))
        line.cut(noticed=False)
        explorer.get_by_role("slider").press("ArrowLeft")
        expect_true(explorer, explore.darts().readout)  # a frame that the page has kept
        page.evaluate(WATCH_FOR_STATES)
        line.restore()
        page.wait_for_function("window.statesCame")
        lab.await_value(page, "darts.readout", repr(explore.darts().readout))
        expect_true(explorer, explore.darts().readout)
        lab.close(page)


def test_a_slow_draw_an_interrupt_a_busy_kernel_and_a_restart_each_say_so(notebook, server):
    page = notebook(HELD % "drawing", spoils_kernel=True)
    (explorer,) = lab.run_all(page)
    slider = explorer.get_by_role("slider")
    slider.press("ArrowRight")
    expect_dimmed(explorer, "Still drawing")
    server.await_hold("drawing")
    lab.command(page, "notebook:interrupt-kernel")
    expect_dimmed(explorer, "interrupted")
    slider.press("ArrowRight")
    expect_true(explorer, "at 2")

    lab.start(page, "hold('running')")
    slider.press("ArrowRight")
    expect_dimmed(explorer, "busy")
    slider.press("ArrowRight")
    server.release("running")
    expect_true(explorer, "at 4")

    page.evaluate("() => jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    slider.press("ArrowRight")
    expect_dimmed(explorer, "Run all the cells again")
    slider.press("ArrowLeft")
    expect_true(explorer, "at 4")


def test_a_frame_comes_after_a_long_wait_in_a_front_end_like_colabs(notebook, server):
    page = notebook(HELD % "never", own=True)
    page.clock.install()
    (explorer,) = lab.run_all(page)
    page.evaluate(LIKE_COLAB)
    lab.start(page, "hold('feigned')")
    explorer.get_by_role("slider").press("End")
    lab.until(lambda: page.clock.fast_forward(5000) or page.evaluate("feigned > 3"))
    expect_dimmed(explorer, "busy")
    server.release("feigned")
    expect_true(explorer, "at 8")
    lab.nudge(explorer)


def test_a_kernel_that_died_says_so(notebook):
    page = notebook(DARTS, spoils_kernel=True)
    (explorer,) = lab.run_all(page)
    lab.start(page, "import os; os._exit(1)")
    page.get_by_role("button", name="Ok").click()
    explorer.get_by_role("button", name="New sample").click()
    expect_dimmed(explorer, "Run all the cells again")


def test_play_goes_on_with_a_second_view_open(notebook):
    page = notebook(f"{DARTS}.set(n=100)")
    lab.run_all(page)
    lab.command(page, "notebook:create-output-view")
    explorers = page.locator(".mclib-explorer:has([aria-busy=false])")
    expect(explorers).to_have_count(2)
    lab.click(explorers.last, "Play")
    for view in (explorers.first, explorers.last):
        expect_true(view, explore.darts().set(n=100_000).readout)
        expect(view.locator("img:visible, canvas:visible")).to_have_count(1)
    page.locator(".lm-TabBar-tab", has_text="Output View").locator(
        ".lm-TabBar-tabCloseIcon"
    ).click()
    expect(explorers).to_have_count(1)
    lab.click(explorers, "New sample")
    expect_true(explorers, explore.darts().set(n=100_000, seed=2).readout)


def test_a_running_cell_can_move_the_controls(notebook, server):
    page = notebook(DARTS, lab.HOLD)
    explorer = lab.run_all(page)[0]
    lab.start(page, "darts.set(n=10, seed=3); hold('moved')")
    expect_true(explorer, explore.darts().set(n=10, seed=3).readout)
    expect(explorer.get_by_role("slider")).to_have_attribute("aria-valuetext", "10")
    server.release("moved")


# What each version of anywidget might leave out, as changes to the text of our own script.
WITHOUT_HOST = {"host.getModel": "host.gone"}
WITHOUT_MANAGER = {"model.widget_manager": "model.gone"}


@pytest.mark.parametrize(
    "lost",
    [WITHOUT_HOST, WITHOUT_MANAGER, WITHOUT_HOST | WITHOUT_MANAGER],
    ids=["host", "widget manager", "both"],
)
def test_an_explorer_works_when_an_upgrade_takes_away_a_way_to_the_kernel(notebook, lost):
    page = notebook(
        "from unittest import mock\n"
        "from mclib import explore\n"
        "from mclib.explore.engine import view\n"
        "code = view._page_code('image')\n"
        f"for old, new in {lost}.items():\n"
        "    assert old in code\n"
        "    code = code.replace(old, new)\n"
        "with mock.patch.object(view, '_page_code', lambda _: code):\n"
        "    display(darts := explore.darts())"
    )
    (explorer,) = lab.run_all(page)
    lab.nudge(explorer)
    expect_true(explorer, explore.darts().set(n=600).readout)
    lab.await_value(page, "darts._settings['n']", "600")
    lab.evaluate(page, "darts.set(n=10) and None")
    expect_true(explorer, explore.darts().set(n=10).readout)
