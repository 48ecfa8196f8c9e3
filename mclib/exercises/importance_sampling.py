"""Exercises for lesson 05."""

import math

import numpy as np
from scipy.special import gammaincc

from mclib.exercises.checker.estimates import require_estimate_and_error
from mclib.exercises.checker.exam import Exam, exercise

WEIGHTED = "Are the points drawn from g, and is each term divided by that same g, normalised?"


def importance(power: float, n: int, rng: np.random.Generator) -> tuple[float, float]:
    x = (1 - rng.random(n)) ** (1 / (power + 1))
    terms = x**4 / ((power + 1) * x**power)
    return terms.mean(), terms.std(ddof=1) / np.sqrt(n)


@exercise(
    importance,
    hint="Draw x by inverting the CDF of g. Then both the estimate and its error come from the "
    "same array of terms.",
)
def _importance(exam: Exam) -> None:
    other_methods = {
        "that is the scatter at uniform points. They must be drawn from g.": 4 / 15,
        "g is always 2x, whatever `power` is.": 0.15,
    }
    # Power 4 is left out: there, rounding can make a sound formula's variance negative.
    for k, n in ((1, 400), (3, 600), (0, 500), (2.5, 300)):
        m = 4 - k
        mistakes = {
            "f is multiplied by g. The points already carry one factor of g.": (k + 1) ** 2
            / (2 * k + 5),
            "f is averaged without being divided by g.": (k + 1) / (k + 5),
            "g is not normalised: the factor power + 1 is missing.": (k + 1) / 5,
            "the points are uniform, but are weighted as if drawn from g.": 1 / ((k + 1) * (m + 1)),
            "f is divided by power + 1 and then multiplied by x**power. Brackets?": 1 / (2 * k + 5),
        }
        wrong_sigmas = {
            "m/√(2m + 1) holds only for uniform points.": m / math.sqrt(2 * m + 1) / 5,
            "that is the scatter of f, not of f/g.": math.sqrt(
                (k + 1) / (k + 9) - ((k + 1) / (k + 5)) ** 2
            ),
            "the square of the mean is not taken off the mean square.": 1 / math.sqrt(25 - m * m),
        }
        require_estimate_and_error(
            exam, k, n=n, exact=0.2, sigma=m / math.sqrt(25 - m * m) / 5, mistakes=mistakes,
            wrong_sigmas=wrong_sigmas, other_methods=other_methods, ask=WEIGHTED,
        )  # fmt: skip


def long_wait(k: int, threshold: float, n: int, rng: np.random.Generator) -> tuple[float, float]:
    mean = threshold / k
    total = np.sum(-mean * np.log(1 - rng.random((n, k))), axis=1)
    weight = mean**k * np.exp(total / mean - total)  # the product of p/g over the k waits
    terms = weight * (total > threshold)
    return terms.mean(), terms.std(ddof=1) / np.sqrt(n)


@exercise(
    long_wait,
    hint="The waits are independent, so the weight of a trial is the product of p/g for each. "
    "Do not forget the normalisation of g.",
)
def _long_wait(exam: Exam) -> None:
    for k, threshold in ((3, 15), (1, 6.0), (5, 22.0)):
        mean, exact = threshold / k, float(gammaincc(k, threshold))
        passing = float(gammaincc(k, k))
        rate = 2 - 1 / mean  # of p² / g
        square = (mean / rate) ** k * gammaincc(k, rate * threshold)
        mistakes = {
            "the trials are not weighted.": passing,
            "the normalisation of g is missing from the weight.": exact / mean**k,
            "the weight is normalised for one wait, not for all k.": exact / mean ** (k - 1),
            "the trials that fall short must count in the average, as zeros.": exact / passing,
            "the weight's normalisation is upside down.": exact / mean ** (2 * k),
        }
        wrong_sigmas = {"√(p(1 − p)/n) holds only for trials with no weights.": math.sqrt(exact)}
        require_estimate_and_error(
            exam, k, threshold, n=700, exact=exact, sigma=math.sqrt(square - exact**2),
            mistakes=mistakes, wrong_sigmas=wrong_sigmas,
            ask="Is each life stretched, and a trial's weight the product of true density over "
            "stretched density?",
        )  # fmt: skip
