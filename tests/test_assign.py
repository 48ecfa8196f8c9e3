"""``mclib assign``. tests/routes/test_nbgrader.py takes an assignment through nbgrader itself."""

import nbformat
import pytest

from mclib import cli
from mclib.exercises import catalogue
from project import LESSONS, read, source

SIXTH = "source/06_metropolis/06_metropolis.ipynb"


def assign(*arguments):
    cli.main(["assign", *map(str, arguments)])


@pytest.mark.slow
@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_every_lesson_gives_an_assignment_whose_own_solutions_pass(lesson, tmp_path):
    assign(lesson.stem[:2], tmp_path, "--seed", 2718)
    notebook = read(tmp_path / "source" / lesson.stem / lesson.name)
    nbformat.validate(notebook)
    names = [name for name in catalogue() if f'mclib.check("{name}", my_' in source(lesson)]
    marks = [cell.metadata.nbgrader for cell in notebook.cells]
    assert sorted(mark.grade_id for mark in marks if mark.grade) == sorted(names)
    assert len({mark.grade_id for mark in marks}) == len(marks)

    verdicts = []
    variables = {"display": verdicts.append}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, variables)
        elif cell.id.endswith("statement"):
            statement = cell.source.partition("\n\n")[2]
            assert len(statement) > 40
            assert statement in source(lesson, "markdown")
    assert [verdict.passed for verdict in verdicts] == [True] * len(names)
    assert variables["check_seed"] == 2718


@pytest.mark.parametrize("name", ["6", "Metropolis", "06_metropolis", "my/06_metropolis.ipynb"])
def test_a_lesson_goes_by_any_of_its_names(name, tmp_path):
    assign(name, tmp_path / "new course")
    assert (tmp_path / "new course" / SIXTH).exists()


def test_nothing_is_overwritten(tmp_path, capsys):
    config = tmp_path / "nbgrader_config.py"
    config.write_text("# c.Execute.timeout = 30\n")
    assign("06", tmp_path)
    assert "Add this line" in capsys.readouterr().out
    (tmp_path / SIXTH).write_text("edited")
    with pytest.raises(SystemExit, match="already there"):
        assign("06", tmp_path)
    assert (tmp_path / SIXTH).read_text() == "edited"
    assert config.read_text() == "# c.Execute.timeout = 30\n"


def test_a_second_lesson_joins_the_course_quietly(tmp_path, capsys):
    assign("06", tmp_path)
    assign("07", tmp_path)
    assert "Add this line" not in capsys.readouterr().out
    assert len(list(tmp_path.glob("source/*/*.ipynb"))) == 2


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["99"], "no lesson '99'.*\n.*00_start_here"),
        (["demos"], "no lesson"),
        ([""], "no lesson"),
        (["06", "--seed=-1"], "seed must be a whole number"),
    ],
)
def test_a_bad_request_is_explained_and_writes_nothing(arguments, said, tmp_path):
    with pytest.raises(SystemExit, match=said):
        assign(*arguments, tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_a_file_in_place_of_the_folder_is_explained(tmp_path):
    (tmp_path / "course").write_text("kept")
    with pytest.raises(SystemExit, match=r"cannot write to .* mclib assign 06 DIR"):
        assign("06", tmp_path / "course")
