"""Whatever a beginner writes, the checker answers with a verdict."""

import random
import sys

import numpy as np
import pytest
from matplotlib import pyplot as plt
from scipy import stats

import mclib
from mclib import explore
from mclib.exercises import catalogue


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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (forgets_to_return, "missing `return`"),
        (lambda n, rng: rng.standard_normal(), "inside the loop"),
        (lambda n, rng: rng.standard_normal(3), "Expected 7 numbers.\nGot 3 numbers"),
        (lambda n, rng: rng.standard_normal((n, 2)), "wrong shape"),
        (lambda n, rng: [[1], [1, 2]], "real numbers"),
        (lambda n, rng: ["1"] * n, "real numbers"),
        (lambda n, rng: [None] * n, "real numbers"),
        (lambda n, rng: np.ones(n) * 1j, "real numbers"),
        (lambda n, rng: np.sqrt(-np.ones(n)), "NaN"),
        (lambda n, rng: np.ones(n) / 0, "infinity"),
        (lambda n, rng: np.log(rng.random(n) - 1), "invalid value encountered in log, in line"),
        (lambda n, rng: [10**400] * n, "300 digits"),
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


@pytest.mark.slow
@pytest.mark.parametrize("name", catalogue())
@pytest.mark.parametrize("scale", [0, -1, 1e300], ids=["constant", "negative", "huge"])
def test_absurd_values_fail_without_breaking_the_checker(name, scale):
    def answer(*given):
        return scale * np.asarray(catalogue()[name].solution(*given), dtype=float) - 3

    verdict = mclib.check(name, answer)
    assert "not yet" in verdict.message
    assert "raised" not in verdict.message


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


def test_nothing_reaches_stderr(capsys):
    def grumbles(n, rng):
        print("working", file=sys.stderr)
        return rng.standard_normal(n)

    assert mclib.check("normal", grumbles).passed
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("new_figure", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_plots_left_in_are_not_shown_and_the_students_own_figure_is_kept(new_figure, monkeypatch):
    def plots(n, rng):
        if new_figure:
            plt.figure()
        plt.plot([1, 2])
        plt.show()
        if new_figure:
            plt.close("all")
        return catalogue()["darts"].solution(n, rng)

    shown = []
    monkeypatch.setattr(plt, "show", lambda: shown.append(True))
    before, own = plt.get_fignums(), plt.figure()
    verdict = mclib.check("darts", plots)
    assert verdict.passed
    assert "draws a figure" in verdict.message
    assert (shown, own.axes, plt.gcf()) == ([], [], own)
    plt.close(own)
    assert plt.get_fignums() == before
    plt.show()
    assert shown == [True]


@pytest.mark.parametrize("shape", [(-1, 1), (1, -1)], ids=["column", "row"])
@pytest.mark.parametrize(
    ("name", "explorer"),
    [
        ("dice", explore.dice),
        ("normal", lambda f: explore.sampler_check(f, stats.norm.pdf, -4, 4)),
        ("metropolis", lambda f: explore.metropolis_chain(walk=f)),
        ("two_sided_box", explore.box_sizes),
        ("kde", explore.bandwidth),
    ],
)
def test_one_row_or_column_passes_with_a_note_and_drives_the_explorer(name, explorer, shape):
    def answer(*given):
        return np.reshape(catalogue()[name].solution(*given), shape)

    verdict = mclib.check(name, answer)
    assert verdict.passed
    assert verdict.message.count("Note: Its result has an extra axis") == 1
    flat, shaped = explorer(catalogue()[name].solution), explorer(answer)
    assert shaped.readout == flat.readout
    flat.close()
    shaped.close()


@pytest.mark.slow
@pytest.mark.parametrize("name", catalogue())
def test_an_extra_axis_of_length_one_never_fails_an_answer(name):
    verdict = mclib.check(name, lambda *given: [catalogue()[name].solution(*given)])
    assert verdict.passed, verdict.message
    assert "extra axis" in verdict.message


def test_the_seed_changes_the_figures_and_must_be_a_whole_number():
    def too_wide(n, rng):
        return 1.1 * rng.standard_normal(n)

    first, again, other = (mclib.check("normal", too_wide, seed=seed) for seed in (7, 7, 8))
    assert first.message == again.message != other.message
    for seed in (-1, 2**32, 1.5, None):
        with pytest.raises(ValueError, match="seed must be a whole number"):
            mclib.check("normal", too_wide, seed=seed)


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
