"""Whatever a beginner writes, the checker answers with a verdict."""

import random
import sys
import threading

import numpy as np
import pytest

import mclib
from mclib.exercises import catalogue
from mclib.exercises.checker import guard


def empty(n, rng):
    """A docstring."""
    ...


def unimplemented(n, rng):
    raise NotImplementedError


@pytest.mark.parametrize("stub", [empty, unimplemented])
def test_a_stub_is_not_attempted(stub):
    verdict = mclib.check("normal", stub)
    assert not verdict
    assert "not attempted yet" in verdict.message


def forgets_to_return(n, rng):
    rng.standard_normal(n)


def recurses(n, rng):
    return recurses(n, rng)


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (forgets_to_return, "missing `return`"),
        (lambda n, rng: rng.standard_normal(), "inside the loop"),
        (lambda n, rng: rng.standard_normal(3), "Expected 7 numbers.\nGot 3 numbers"),
        (lambda n, rng: rng.standard_normal((n, 1)), "wrong shape"),
        (lambda n, rng: [[1], [1, 2]], "real numbers"),
        (lambda n, rng: ["1"] * n, "real numbers"),
        (lambda n, rng: [None] * n, "real numbers"),
        (lambda n, rng: np.ones(n) * 1j, "real numbers"),
        (lambda n, rng: np.sqrt(-np.ones(n)), "NaN"),
        (lambda n, rng: np.ones(n) / 0, "infinity"),
        (lambda n, rng: iter(rng.random, 2), "wrong length"),
        (lambda n: n, "Expected (n, rng), and got (n)"),
        (np.zeros(5), "no brackets after it"),
        (recurses, "RecursionError"),
        (lambda n, rng: sys.exit(), "SystemExit"),
    ],
)
def test_usual_slips(answer, said):
    verdict = mclib.check("normal", answer)
    assert not verdict.passed
    assert said in verdict.message


def test_an_exception_shows_the_students_own_line():
    def answer(n, rng):
        return rng.random(-n)

    message = mclib.check("normal", answer).message
    assert "ValueError" in message
    assert "return rng.random(-n)" in message
    assert ".py" not in message


@pytest.mark.parametrize("name", catalogue())
@pytest.mark.parametrize("scale", [0, -1, 1e300], ids=["constant", "negative", "huge"])
def test_absurd_values_fail_without_breaking_the_checker(name, scale):
    def answer(*given):
        return scale * np.asarray(catalogue()[name].solution(*given), dtype=float) - 3

    verdict = mclib.check(name, answer)
    assert "not yet" in verdict.message
    assert "raised" not in verdict.message


def spins(n, rng):
    while True:
        pass


def swallows(n, rng):
    while True:
        try:
            rng.random()
        except Exception:
            continue


def sticks_later(n, rng):
    return rng.standard_normal(n) if n < 1000 else spins(n, rng)


@pytest.mark.parametrize("answer", [spins, swallows, sticks_later])
def test_an_endless_loop_is_stopped(answer, monkeypatch):
    monkeypatch.setattr(guard, "SECONDS_FOR_FIRST_CALL", 0.3)
    monkeypatch.setattr(guard, "SECONDS_FOR_A_CALL", 0.3)
    threads = threading.active_count()
    assert "never ends" in mclib.check("normal", answer).message
    assert threading.active_count() == threads


def test_a_loop_that_fills_the_memory_is_stopped(monkeypatch):
    def hoards(n, rng):
        kept = []
        while True:
            kept.append(rng.random(1000))

    monkeypatch.setattr(guard, "SECONDS_FOR_FIRST_CALL", 60)
    assert "filling the memory" in mclib.check("normal", hoards).message


@pytest.mark.parametrize(
    "draw",
    [lambda n: np.random.randn(n), lambda n: [random.gauss() for _ in range(n)]],  # noqa: NPY002
)
def test_global_generators_are_judged_repeatably_and_left_as_found(draw):
    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    verdict = mclib.check("normal", lambda n, rng: draw(n))
    assert verdict.passed
    assert "np.random" in verdict.message
    assert before == (random.getstate(), np.random.get_state()[1].tolist())  # noqa: NPY002

    def too_wide(n, rng):
        return 1.1 * np.array(draw(n))

    once = mclib.check("normal", too_wide)
    assert not once.passed
    random.random()
    assert mclib.check("normal", too_wide) == once


def test_printing_does_not_flood_the_page(capsys):
    def chatty(n, rng):
        print(*range(n))
        return rng.standard_normal(n)

    verdict = mclib.check("normal", chatty)
    assert verdict.passed
    assert "0 1 2 3" in verdict.message
    assert len(verdict.message) < 400
    assert capsys.readouterr().out == ""


def test_an_unknown_name_suggests_the_nearest():
    assert "Did you mean 'metropolis'?" in mclib.check("Metropolos", empty).message
    for ask in (mclib.hint, mclib.solution):
        with pytest.raises(ValueError, match="Did you mean 'exponential'"):
            ask("exponentail")


def test_a_students_text_stays_text():
    def answer(n, rng):
        raise ValueError("<script>alert(1)</script>")

    for verdict in (mclib.check("normal", answer), mclib.check("<script>", answer)):
        assert "<script>" in verdict.message
        assert "<script>" not in verdict._repr_html_()


def test_a_wrong_law_comes_with_a_picture():
    verdict = mclib.check("normal", lambda n, rng: rng.random(n))
    assert '<img src="data:image/png' in verdict._repr_html_()
