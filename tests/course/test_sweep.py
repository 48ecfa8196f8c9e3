"""Every control of every explorer, moved after its whole lesson has run."""

import re

import nbformat
import pytest

import refresh
import sweep
from project import DEMOS, LESSONS, read, source


def solve(cell):
    if stub := re.match(r"def my_(\w+)\(", cell.source):
        name = stub[1]
        answer = (
            f"from mclib.exercises import catalogue\nmy_{name} = catalogue()['{name}'].solution"
        )
        cell.source = f"{answer}\n{cell.source.splitlines()[-1]}"
    return stub


@pytest.mark.slow
@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_every_control(lesson, tmp_path):
    notebook = read(lesson)
    # With the exercises solved, the explorers that a student's answer drives are swept too.
    solved = [cell for cell in notebook.cells if solve(cell)]
    last = f"import runpy\nrunpy.run_path({sweep.__file__!r})['sweep_notebook']()"
    notebook.cells.append(nbformat.v4.new_code_cell(last))
    refresh.execute(notebook, tmp_path)
    assert refresh.problems(notebook) == []
    assert all(cell.outputs[-1].data["text/plain"].endswith(": passed.") for cell in solved)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = sum(refresh.WIDGET_VIEW in output.get("data", {}) for output in outputs)
    assert int(outputs[-1].text) == shown > 0


@pytest.mark.parametrize("name", sweep.explorer_names())
def test_every_explorer_is_in_a_lesson(name):
    assert any(f"explore.{name}(" in source(lesson) for lesson in LESSONS)


def test_the_demonstrations_are_every_explorer_in_course_order_under_a_question():
    taught = re.findall(r"explore\.(\w+)\(", "\n".join(map(source, LESSONS)))
    in_order = [name for name in dict.fromkeys(taught) if name in sweep.explorer_names()]
    cells = read(DEMOS).cells[2:]
    assert [cell.source for cell in cells[1::2]] == [f"explore.{name}()" for name in in_order]
    assert all(cell.source.endswith("?") for cell in cells[::2])
