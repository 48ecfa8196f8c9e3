"""Our defaults for JupyterLab, on a release that would answer sliders on a second thread."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

import environments
import lab
from environments import run
from project import LESSONS

SUBSHELLS = "[t.name for t in __import__('threading').enumerate() if 'subshell' in t.name]"
CELL = "jupyterapp.shell.currentWidget.content.model.cells.get(1)"
PLOT = """\
import os, time
import matplotlib.pyplot as plt
with plt.style.context("dark_background"):
    plt.plot([0, 1])
    print("half drawn", flush=True)
    colours = {plt.rcParams["text.color"]}
    while os.path.exists("hold"):  # a second thread swaps the style for as long as it draws
        colours.add(plt.rcParams["text.color"])
        time.sleep(0.001)
    plt.plot([1, 0])
    plt.title(" ".join(sorted(colours)))
    plt.show()"""


@contextmanager
def started_by(starter, host, home):
    """JupyterLab as ``mclib lab`` starts it, as Binder does, or with none of our settings."""
    if starter == "binder":
        activated = lab.environment(home) | environments.activated(host.programs)
        run("./binder/postBuild", cwd=host.clone, env=activated)
    command = [host.programs / "jupyter-lab", "--allow-root", f"--ServerApp.root_dir={host.clone}"]
    if starter == "mclib":
        command = [host.programs / "mclib", "lab"]
    with lab.running_lab(home, command=command, settings=lab.WHOLE_PAGE) as server:
        yield server


@pytest.mark.parametrize("starter", ["mclib", "binder"])
def test_it_opens_on_the_first_lesson(installed, browser, tmp_path, starter):
    with started_by(starter, installed("binder"), tmp_path) as server:
        page = lab.open_lesson(browser, server)
        expect(page.locator(".jp-mod-current.lm-TabBar-tab").last).to_have_text(LESSONS[0].name)
        lab.nudge(lab.run_all(page)[0])
        assert page.locator(".Toastify__toast").all_inner_texts() == []
        assert lab.evaluate(page, SUBSHELLS) == "[]"
        lab.close(page)


@pytest.mark.parametrize("starter", ["mclib", "binder", "bare"])
def test_a_move_during_a_plot_spoils_neither_picture(installed, browser, tmp_path, starter):
    """With a bare JupyterLab it does, which shows that the setting is needed."""
    with started_by(starter, installed("binder"), tmp_path) as server:
        page = lab.open_cells(browser, server, "from mclib import explore\nexplore.darts()", PLOT)
        hold = server.folder / "hold"

        def pictures(*, during):
            if during:
                hold.touch()
            page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
            page.wait_for_function(f"{CELL}.executionCount === null")
            explorer = page.locator(".mclib-explorer")
            expect(page.locator(".jp-OutputArea").get_by_text("half drawn")).to_be_visible()
            if not during:
                page.wait_for_function(f"{CELL}.executionCount")
            explorer.get_by_role("slider").press("End")
            if during:
                waiting = explorer.get_by_role("alert").filter(has_text="busy")
                expect(
                    explorer.get_by_text("100,000 darts") if starter == "bare" else waiting
                ).to_be_visible()
                hold.unlink()
            expect(explorer.get_by_role("status")).to_contain_text("100,000 darts")
            page.wait_for_function(f"{CELL}.executionCount")
            lab.evaluate(page, "None")
            plotted = page.evaluate(f"{CELL}.outputs.toJSON().map(o => o.data?.['image/png'])")
            return plotted, lab.picture(explorer).evaluate("canvas => canvas.toDataURL()")

        calm, disturbed = pictures(during=False), pictures(during=True)
        assert any(calm[0])
        assert (disturbed == calm) == (starter != "bare")
        lab.close(page)
