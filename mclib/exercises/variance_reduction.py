"""Exercises for lesson 12."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mclib.exercises.checker.estimates import require_estimate_and_error
from mclib.exercises.checker.exam import Exam, exercise, named

GRID = (np.arange(240_000) + 0.5) / 240_000
INTEGRANDS = (
    named("x⁴", lambda x: x * x * x * x),
    named("4 / (1 + x²)", lambda x: 4 / (1 + x * x)),
    named("x² − 2", lambda x: x * x - 2),
)
PLAIN = "that is the error of plain sampling."


def antithetic(f: Callable[..., Any], n: int, rng: np.random.Generator) -> tuple[float, float]:
    u = rng.random(n // 2)
    pair_means = (f(u) + f(1 - u)) / 2  # the pairs are independent; their halves are not
    return pair_means.mean(), pair_means.std(ddof=1) / np.sqrt(len(u))


@exercise(
    antithetic, hint="Which of your numbers are independent of each other, and how many are there?"
)
def _antithetic(exam: Exam) -> None:
    for f in INTEGRANDS:
        y = f(GRID)
        sigma = np.sqrt(2) * np.std((y + y[::-1]) / 2)
        wrong_sigmas = {
            f"{PLAIN} A point and its mirror image are not independent.": y.std(),
            "n calls make n / 2 pairs, and the error needs the root of that.": sigma / np.sqrt(2),
            "that is the error of a pair's sum, not of its mean.": 2 * sigma,
        }
        other_methods = {
            "n calls make n / 2 pairs, not n.": sigma / np.sqrt(2),
            "the points are not mirror images of each other, so this is plain sampling.": y.std(),
        }
        mistakes = {
            "the two halves of a pair are added, not averaged.": 2 * y.mean(),
            "only one half of a pair is divided by 2. Brackets?": 1.5 * y.mean(),
            "the estimate is halved once too often.": y.mean() / 2,
        }
        require_estimate_and_error(
            exam, f, n=800, exact=y.mean(), sigma=sigma, wrong_sigmas=wrong_sigmas,
            mistakes=mistakes, other_methods=other_methods,
        )  # fmt: skip


def stratified(
    f: Callable[..., Any], strata: int, n: int, rng: np.random.Generator
) -> tuple[float, float]:
    each = n // strata
    terms = f((np.arange(strata) + rng.random((each, strata))) / strata)  # a column for each
    variances = terms.var(axis=0, ddof=1) / each  # of the strata's own means
    return terms.mean(), np.sqrt(variances.sum()) / strata


@exercise(
    stratified,
    hint="The strata's means are independent, so their variances add. Only the scatter within "
    "each stratum counts.",
)
def _stratified(exam: Exam) -> None:
    for f, strata, n in zip(INTEGRANDS, (10, 200, 100), (800, 400, 500), strict=True):
        y = f(GRID).reshape(strata, -1)
        sigma = np.sqrt(y.var(axis=1).mean())
        # A standard deviation from a few points is too small on average: by 18% from two.
        wrong_sigmas = {
            f"{PLAIN} The differences between strata are no longer noise.": y.std(),
            "with so few points in a stratum, its variance needs ddof=1.": sigma
            * np.sqrt(1 - strata / n),
            "the errors of the strata are averaged, but it is their variances that add.": (
                y.std(axis=1).mean() * np.sqrt(strata) * (1 - 0.18 / (n / strata - 1))
            ),
            "each stratum's variance is divided by 2, not by its number of points.": sigma
            * np.sqrt(n / strata / 2),
            "each stratum's variance is divided by n, not by its own number of points.": sigma
            / np.sqrt(strata),
            "the strata's means are meant to differ, so their scatter is no error.": (
                y.mean(axis=1).std(ddof=0.5) * np.sqrt(n / strata)
            ),
        }
        other_methods = {
            "the points are not kept to their strata, so this is plain sampling.": y.std(),
            "each stratum gets n points, and not its share of them.": sigma / np.sqrt(strata),
        }
        require_estimate_and_error(
            exam, f, strata, n=n, exact=y.mean(), sigma=sigma, wrong_sigmas=wrong_sigmas,
            mistakes={"each stratum's mean must be multiplied by its width.": strata * y.mean()},
            other_methods=other_methods,
        )  # fmt: skip
