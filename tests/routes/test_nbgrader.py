"""An assignment, from ``mclib assign`` to a table of marks, through the real nbgrader."""

import csv
import os

import nbformat
import pytest

import environments
from environments import run
from project import read

NAME, SEED = "06_metropolis", "987654"
ANSWERED = ("def my_metropolis(", "def my_chain_error(")  # the third exercise is left empty
STUB = "    # YOUR CODE HERE\n    raise NotImplementedError()"
WALK = """\
    x, path = start, []
    for _ in range(n):
        trial = x + rng.uniform(-step, step)
        if rng.random() * density(x) < density(trial):
            x = trial
        path.append(x)
    return path"""
BLOCKS = "    return series.reshape(25, -1).mean(axis=1).std(ddof=1) / 5"
NOISY = """\
    import sys, warnings
    print("working", file=sys.stderr)
    warnings.warn("careful")
    plt.plot(series[:9])
    plt.show()
    display(series[:3])
"""
# Longer than nbgrader would wait, left to itself.
DAWDLES = "    import time\n    time.sleep(0.45)\n"
ENDLESS = "    while True:\n        pass"
HAND_INS = {  # the bodies of the two functions, and the marks that they earn
    "right": (WALK, BLOCKS, 2),
    "untidy": (WALK, NOISY + DAWDLES + BLOCKS, 2),
    "wrong": (WALK.replace("        path.append", "            path.append"), "    return 1.0", 0),
    "untouched": (STUB, STUB, 0),
    "endless": (ENDLESS, BLOCKS, 1),
    "endless-cell": (f"{ENDLESS}\n\nimport time\ntime.sleep(1e6)", BLOCKS, 1),
}


@pytest.mark.in_ci
def test_a_class_is_marked(tmp_path):
    programs = environments.extend(tmp_path / "env", "nbgrader")
    course = tmp_path / "course"
    course.mkdir()

    def command(program, *arguments):
        variables = os.environ | environments.activated(programs)
        run(programs / program, *arguments, cwd=course, env=variables)

    command("python", "-m", "mclib", "assign", "06", ".", "--seed", SEED)
    command("nbgrader", "generate_assignment", NAME)
    released = course / "release" / NAME / f"{NAME}.ipynb"
    assert SEED not in released.read_text("utf-8")
    assert "path.append" not in released.read_text("utf-8")

    for student, (*bodies, _) in HAND_INS.items():
        notebook = read(released)
        answers = [cell for cell in notebook.cells if cell.source.startswith(ANSWERED)]
        for cell, body in zip(answers, bodies, strict=True):
            cell.source = cell.source.replace(STUB, body)
        (folder := course / "submitted" / student / NAME).mkdir(parents=True)
        nbformat.write(notebook, folder / released.name)
    command("nbgrader", "autograde", NAME)
    command("nbgrader", "generate_feedback", NAME)
    command("nbgrader", "export")

    with open(course / "grades.csv") as file:
        marks = {
            row["student_id"]: (row["score"], row["max_score"]) for row in csv.DictReader(file)
        }
    assert marks == {student: (f"{due}.0", "3.0") for student, (*_, due) in HAND_INS.items()}
    for student, words in {
        "right": "chain_error: passed",
        "wrong": "A rejected step must count the old point again",
        "untouched": "not attempted yet",
        "endless": "never ends",
    }.items():
        assert words in (course / "feedback" / student / NAME / f"{NAME}.html").read_text("utf-8")

    untidy = read(course / "autograded/untidy" / NAME / released.name)
    (check,) = (cell for cell in untidy.cells if 'check("chain_error"' in cell.source)
    assert SEED in check.source
    (verdict,) = check.outputs  # and none of its 80 figures
    assert "draws a figure" in verdict.data["text/plain"]
