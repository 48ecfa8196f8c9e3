"""A cause is named only if a second setting confirms it."""

import pytest

from mclib.exercises.checker.exam import exercise, require_equal
from mclib.exercises.checker.judge import judge


def square(x):
    return x * x


def said(answer, *settings):
    @exercise(square, hint="")
    def squaring(exam):
        for x in settings:
            with exam.setting():
                require_equal(exam.array(x, shape=()), x * x, {"it is doubled.": 2 * x}, "Squared?")

    return judge(squaring, answer).message.splitlines()[-1]


@pytest.mark.parametrize(
    ("answer", "settings", "last_line"),
    [
        (lambda x: 2 * x, (3, 5), "Likely cause: it is doubled."),
        (lambda x: x + 3, (3, 5), "Squared?"),
        (lambda x: 2 * x, (2, 3), "Squared?"),
        (lambda x: min(2 * x, 10), (3, 5, 7), "Squared?"),
        (lambda x: 2 * x, (3,), "Could this be why: it is doubled?"),
    ],
    ids=["twice", "a coincidence", "one failure", "refuted at the third", "one setting"],
)
def test_a_cause(answer, settings, last_line):
    assert said(answer, *settings) == last_line


def test_two_numbers_that_differ_are_not_shown_alike():
    @exercise(square, hint="")
    def squaring(exam):
        require_equal(exam.array(3, shape=()), 9)

    assert "Expected 9, and got 9.000002." in judge(squaring, lambda x: 9.000002).message
