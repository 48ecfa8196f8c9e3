"""Exercises for lesson 03."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from mclib.exercises.checker.exam import Exam, exercise, named
from mclib.exercises.checker.samples import Law, require_sampler, tabulated
from mclib.methods.functions import Function

TOO_FEW = "n darts are thrown. Keep throwing until n have been accepted."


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
    for w, a, b, ceiling in (
        (named("x²", lambda x: x * x), 0.5, 2.5, 6.25),
        (named("0.3 / (1 + x²)", lambda x: 0.3 / (1 + x * x)), -2.0, 3.0, 0.3),
        (named("|x² − 1|", lambda x: abs(x * x - 1)), -1.5, 1.25, 1.4),
    ):
        require_sampler(
            exam, w, a, b, ceiling, n=30_000, law=tabulated(w, a, b),
            mistakes=_box_mistakes(w, a, b, ceiling), too_few=TOO_FEW,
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
    for threshold in (6.0, 1.0, 2.5):
        mistakes = {
            "the envelope's own draws are all kept.": stats.expon(threshold, 1 / threshold),
            "the threshold is not added back.": stats.truncnorm(threshold, np.inf, -threshold),
            "a half-Gaussian is moved along, but a tail is steeper.": stats.halfnorm(threshold),
        }
        law = stats.truncnorm(threshold, np.inf)
        require_sampler(exam, threshold, n=30_000, law=law, mistakes=mistakes, too_few=TOO_FEW)
