"""Exercises for lesson 03."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from mclib.exercises.checker.exam import Exam, exercise, named
from mclib.exercises.checker.samples import Law, require_sampler, tabulated
from mclib.methods.functions import Function

TOO_FEW = "a fixed number of darts is thrown. Keep throwing until n have been accepted."


def rejection(
    density: Callable[..., Any], a: float, b: float, ceiling: float, n: int,
    rng: np.random.Generator,
) -> list[float]:  # fmt: skip
    draws: list[float] = []
    while len(draws) < n:
        x = a + (b - a) * rng.random()
        if ceiling * rng.random() < density(x):
            draws.append(x)
    return draws


def _box_mistakes(w: Function, a: float, b: float, ceiling: float) -> dict[str, Law]:
    mistakes = {
        "every dart is kept.": stats.uniform(a, b - a),
        "the test is reversed: the darts above the curve are kept.": tabulated(
            lambda x: ceiling - w(x), a, b
        ),
        "the heights stop at 1 and not at the ceiling, so the envelope dips.": tabulated(
            lambda x: np.minimum(w(x), 1), a, b
        ),
    }
    for why, low, high in (
        ("x is not shifted to start at a.", 0, b - a),
        ("x covers 0 to b, not a to b.", 0, b),
        ("x is stretched by b, not by b - a.", a, a + b),
    ):
        mistakes[why] = tabulated(lambda x: np.clip(w(x), 0, ceiling), low, high)
    return mistakes


@exercise(
    rejection,
    hint="A dart needs two random numbers: a place from a to b, and a height up to the ceiling. "
    "You cannot know beforehand how many darts it will take.",
)
def _rejection(exam: Exam) -> None:
    for w, a, b, ceiling, n in (
        (named("x²", lambda x: x * x), 0.5, 2.5, 6.25, 30_000),
        (named("0.3 / (1 + x²)", lambda x: 0.3 / (1 + x * x)), -2, 3, 0.3, 30_000),
        (named("|2x² − 2|", lambda x: abs(2 * x * x - 2)), -1.5, 1.25, 2.8, 30_000),
        (named("x⁹", lambda x: x**9), 0, 1, 2, 8000),  # one dart in twenty is accepted
    ):
        require_sampler(
            exam, w, a, b, ceiling, n=n, law=tabulated(w, a, b),
            mistakes=_box_mistakes(w, a, b, ceiling), too_few=TOO_FEW,
            ask="Does each dart get a new place and a new height, however many it takes?",
        )  # fmt: skip


def gaussian_tail(threshold: float, n: int, rng: np.random.Generator) -> list[float]:
    # With x = threshold + y, the target is exp(-threshold y) times exp(-y²/2). Draw from the
    # first factor. The second is at most 1, so it is the chance of acceptance.
    draws: list[float] = []
    while len(draws) < n:
        y = -np.log(1 - rng.random()) / threshold
        if rng.random() < np.exp(-(y**2) / 2):
            draws.append(threshold + y)
    return draws


@exercise(
    gaussian_tail,
    hint="Put x = threshold + y, and multiply out x²/2. One factor is a density that you can draw "
    "from, and another is never more than 1.",
)
def _gaussian_tail(exam: Exam) -> None:
    for threshold in (6, 1.0, 2.5):
        require_sampler(
            exam, threshold, n=30_000, law=stats.truncnorm(threshold, np.inf),
            mistakes=_tail_mistakes(threshold), too_few=TOO_FEW,
            ask="Does the envelope q cover the whole tail, and is the chance of acceptance w/q?",
        )  # fmt: skip


def _tail_mistakes(t: float) -> dict[str, Law]:
    def shaped(exponent: Function) -> Law:
        return tabulated(lambda x: np.exp(-exponent(x - t)), t, t + 12)

    # Under an envelope exp(-t y), or exp(-y), accepting by w alone leaves that factor in.
    plain = "the chance of acceptance is w, and not w/q: the envelope must be divided out"
    return {
        "the envelope's own draws are all kept.": stats.expon(t, 1 / t),
        "the threshold is not added back.": stats.truncnorm(t, np.inf, -t),
        "a half-Gaussian is moved along, but a tail is steeper.": stats.halfnorm(t),
        f"{plain}.": shaped(lambda y: 2 * t * y + y * y / 2),
        f"{plain} again.": shaped(lambda y: (t + 1) * y + y * y / 2),
        "the 1/2 is missing from the chance of acceptance.": shaped(lambda y: t * y + y * y),
        "the envelope's rate is used as its mean.": shaped(lambda y: y / t + y * y / 2),
    }
