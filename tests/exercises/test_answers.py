"""Right answers pass, and wrong ones fail for the right reason."""

import re

import pytest

import mclib
from answers import RIGHT, UNEXPLAINED, WRONG
from mclib.exercises import catalogue
from project import LESSONS, source

each_exercise = pytest.mark.parametrize("name", catalogue())


@each_exercise
def test_the_solution_passes_as_it_is_shown(name):
    names = {}
    exec(mclib.solution(name), names)
    assert mclib.check(name, names[name]).message == f"{name}: passed."
    assert names[name].__code__.co_code == catalogue()[name].solution.__code__.co_code
    assert len(mclib.hint(name)) > 20


@pytest.mark.slow
@each_exercise
def test_other_right_answers_pass(name):
    assert RIGHT[name]
    assert WRONG[name]
    for answer in RIGHT[name]:
        verdict = mclib.check(name, answer)
        assert verdict.passed, verdict.message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "diagnosis", "answer"),
    [(name, *pair) for name in catalogue() for pair in WRONG[name]],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_answers_are_diagnosed(name, diagnosis, answer):
    verdict = mclib.check(name, answer)
    assert not verdict.passed
    assert re.search(diagnosis, verdict.message), verdict.message
    assert "raised" not in verdict.message
    assert "not yet" in verdict._repr_html_()


@pytest.mark.parametrize(
    ("name", "answer"), [(name, one) for name, answers in UNEXPLAINED.items() for one in answers]
)
def test_a_mistake_that_is_not_known_gets_a_question_and_no_cause(name, answer):
    verdict = mclib.check(name, answer)
    assert not verdict.passed
    assert "cause" not in verdict.message
    assert verdict.message.endswith("?")


def test_the_lessons_hold_exactly_the_exercises_that_exist():
    found = []
    for lesson in LESSONS:
        names = re.findall(r'^mclib\.check\("(\w+)", my_\1\)$', source(lesson), re.MULTILINE)
        assert len(names) >= 2
        assert "(open)" in source(lesson, "markdown")
        for name in names:
            assert f"def my_{name}({', '.join(catalogue()[name].arguments)}):" in source(lesson)
        found += names
    assert sorted(found) == sorted(catalogue())
