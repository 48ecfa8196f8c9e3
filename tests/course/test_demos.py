"""The lessons and the demonstrations hold every explorer."""

import re

import sweep
from project import DEMOS, LESSONS, read, source


def test_every_explorer_is_in_a_lesson():
    code = "\n".join(map(source, LESSONS))
    assert [name for name in sweep.explorer_names() if f"explore.{name}(" not in code] == []


def test_the_demonstrations_are_every_explorer_in_course_order_under_a_question():
    taught = re.findall(r"explore\.(\w+)\(", "\n".join(map(source, LESSONS)))
    in_order = [name for name in dict.fromkeys(taught) if name in sweep.explorer_names()]
    cells = read(DEMOS).cells[2:]
    assert [cell.source for cell in cells[1::2]] == [f"explore.{name}()" for name in in_order]
    assert all(cell.source.endswith("?") for cell in cells[::2])
