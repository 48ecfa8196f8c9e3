"""The lessons and the explorers, in each Jupyter that a class may already have."""

import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

import environments
import lab
from environments import run
from hosts import packages
from mclib import explore
from project import DEMOS, NOTEBOOKS, printed, read

CELLS = [k for k, cell in enumerate(read(DEMOS).cells) if cell.source.startswith("explore.")]
OUTPUTS = "xpath=ancestor::*[contains(@class, 'jp-OutputArea') or @class='output'][last()]"


@pytest.mark.parametrize("name", ["hub", "binder", pytest.param("colab", marks=pytest.mark.in_ci)])
def test_the_install_changes_no_package_that_was_there(installed, name):
    host = installed(name)
    assert host.packages_before < packages(host.programs)


@pytest.mark.parametrize("name", ["hub", "binder", "colab"])
def test_the_lessons_print_what_is_stored_and_no_warning(installed, tmp_path, name):
    programs = installed(name).programs
    run(programs / "mclib", "copy", tmp_path)
    assert environments.problems_in_lessons(programs, tmp_path) == []
    for path in NOTEBOOKS:
        assert printed(read(tmp_path / path.name).cells) == printed(read(path).cells)


@contextmanager
def demonstrations(browser, home, programs, front_end):
    """The demonstrations, run in the host's own server on its own settings.

    Yields a function that brings the k-th explorer into view and returns it.
    """
    shutil.copy(DEMOS, home)
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(lab.PATIENCE * 1000)

    def in_plain_page(k):
        explorer = page.locator(".mclib-explorer").nth(k)
        explorer.scroll_into_view_if_needed()
        return explorer

    def in_windowed_page(k):  # only the cells near the window are in the page
        page.evaluate("k => jupyterapp.shell.currentWidget.content.scrollToItem(k)", CELLS[k])
        return page.locator(f"[data-windowed-list-index='{CELLS[k]}'] .mclib-explorer")

    open_to_all = ["--allow-root", "--ServerApp.token=", "--expose-app-in-browser"]
    command, path = {
        "lab": (["jupyter-lab", *open_to_all], f"lab/tree/{DEMOS.name}"),
        "notebook7": (["jupyter-notebook", *open_to_all], f"notebooks/{DEMOS.name}"),
        "notebook6": (
            ["jupyter-notebook", "--allow-root", "--NotebookApp.token="],
            f"notebooks/{DEMOS.name}",
        ),
        "voila": (["voila", DEMOS.name], ""),
    }[front_end]
    with lab.running(home, programs / command[0], *command[1:]) as port:
        page.goto(f"http://127.0.0.1:{port}/{path}")
        if front_end == "notebook6":
            page.wait_for_function(
                "window.Jupyter?.notebook?.kernel?.comm_manager.targets['jupyter.widget']"
                " && Jupyter.notebook.kernel.info_reply.status"
            )
            page.evaluate("Jupyter.notebook.execute_all_cells()")
        elif front_end != "voila":
            lab.await_kernel(page)
            lab.command(page, "notebook:run-all-cells")
            page.add_style_tag(content=".Toastify { display: none }")  # the host's own pop-up
        yield in_plain_page if front_end in ("notebook6", "voila") else in_windowed_page
        assert page.locator(lab.TROUBLE).all_inner_texts() == []
        page.close()


@pytest.mark.parametrize(
    ("name", "front_end"),
    [
        *[(name, front_end) for name in ("hub", "binder") for front_end in ("lab", "notebook7")],
        pytest.param("colab", "notebook6", marks=pytest.mark.in_ci),
        ("widgets7", "lab"),
        ("newest", "notebook7"),
        ("newest", "voila"),
    ],
)
def test_every_explorer_answers_the_mouse(installed, browser, tmp_path, name, front_end):
    with demonstrations(browser, tmp_path, installed(name).programs, front_end) as bring:
        for k in reversed(range(len(CELLS))):
            explorer = bring(k)
            picture, slider = lab.picture(explorer), explorer.get_by_role("slider").first
            expect(picture).to_have_attribute("data-drawn", re.compile("."))
            expect(explorer.locator(OUTPUTS).locator("img:visible")).to_have_count(0)  # no still
            start, drawn = slider.input_value(), picture.get_attribute("data-drawn")
            lab.drag(slider, int(start) < int(slider.get_attribute("max")) / 2, steps=3)
            explorer.page.mouse.up()
            expect(slider).not_to_have_value(start)
            lab.await_frame(explorer)
            expect(picture).not_to_have_attribute("data-drawn", drawn)
            lab.click(explorer, "Reset")
            expect(slider).to_have_value(start)
        for key in ("ArrowUp", "r", "ArrowDown", "ArrowDown"):  # none is taken as a shortcut
            slider.press(key)
            expect(slider).to_be_focused()
        expect(slider).to_have_value(str(int(start) - 1))
        for button, settings in [
            ("Reset", {}),
            ("New sample", {"seed": 2}),
            ("Play", {"seed": 2, "n": 100_000}),
        ]:
            lab.click(explorer, button)
            wanted = explore.darts().set(**settings).readout
            expect(explorer.get_by_role("status")).to_have_text(wanted)
