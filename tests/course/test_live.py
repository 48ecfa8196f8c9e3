"""An explorer in a real JupyterLab, used as a lecturer uses it."""

import nbformat
import pytest
from playwright.sync_api import expect

import lab
import refresh


@pytest.fixture
def notebook(browser, server, request):
    """Opens a new notebook with the given cells, and closes it after the test."""
    pages = []

    def open_with(*cells, **page_options):
        name = f"{request.function.__name__}_{len(list(server.folder.iterdir()))}.ipynb"
        code = [nbformat.v4.new_code_cell(cell) for cell in cells]
        document = nbformat.v4.new_notebook(cells=code, metadata=refresh.METADATA)
        nbformat.write(document, server.folder / name)
        pages.append(lab.open_lesson(browser, server, name, **page_options))
        return pages[-1]

    yield open_with
    for page in pages:
        lab.close(page)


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
