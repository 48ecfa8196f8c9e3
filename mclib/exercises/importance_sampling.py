"""Exercises for lesson 05."""

import math

import numpy as np
from scipy.special import gamma, gammainc, gammaincc

from mclib.exercises.checker.estimates import require_estimate_and_error
from mclib.exercises.checker.exam import Exam, exercise

WEIGHTED = "Are the points drawn from g, and is each term divided by that same g, normalised?"


def importance(power: float, n: int, rng: np.random.Generator) -> tuple[float, float]:
    x = (1 - rng.random(n)) ** (1 / (power + 1))
    terms = x**4 / ((power + 1) * x**power)
    return terms.mean(), terms.std() / np.sqrt(n)


@exercise(
    importance,
    hint="Draw x by inverting the CDF of g. Then both the estimate and its error come from the "
    "same array of terms.",
)
def _importance(exam: Exam) -> None:
    other_methods = {
        "that is σ for uniform points. The points must be drawn from g.": 4 / 15,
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
            "that is the standard deviation of f, not of f/g.": math.sqrt(
                (k + 1) / (k + 9) - ((k + 1) / (k + 5)) ** 2
            ),
            "the square of the mean is not subtracted from ⟨(f/g)²⟩.": 1 / math.sqrt(25 - m * m),
        }
        require_estimate_and_error(
            exam, k, n=n, exact=0.2, sigma=m / math.sqrt(25 - m * m) / 5, mistakes=mistakes,
            wrong_sigmas=wrong_sigmas, other_methods=other_methods, ask=WEIGHTED,
        )  # fmt: skip


def long_wait(k: int, threshold: float, n: int, rng: np.random.Generator) -> tuple[float, float]:
    mean = threshold / k
    lifetimes = -mean * np.log(1 - rng.random((n, k)))  # one row for each machine
    total = lifetimes.sum(axis=1)
    weight = mean**k * np.exp(total / mean - total)  # the product of p/g over the k lifetimes
    terms = weight * (total > threshold)
    return terms.mean(), terms.std() / np.sqrt(n)


@exercise(
    long_wait,
    hint="The term of a machine is its weight if its total is over the threshold, and otherwise 0. "
    "Do not forget the factor that normalises g, once for each lifetime.",
)
def _long_wait(exam: Exam) -> None:
    for k, threshold in ((3, 15), (1, 6.0), (5, 22.0)):
        mean, exact = threshold / k, float(gammaincc(k, threshold))
        passing = float(gammaincc(k, k))
        rate = 2 - 1 / mean  # of p² / g
        square = (mean / rate) ** k * gammaincc(k, rate * threshold)
        mistakes = {
            "the machines are not weighted.": passing,
            "the normalisation of g is missing from the weight.": exact / mean**k,
            "the weight is normalised for one lifetime, not all k.": exact / mean ** (k - 1),
            "totals below the threshold must count in the average, as zeros.": exact / passing,
            "the weight has 1 / mean in place of mean.": exact / mean ** (2 * k),
        }
        wrong_sigmas = {"√(p(1 − p)/n) holds only when there are no weights.": math.sqrt(exact)}
        require_estimate_and_error(
            exam, k, threshold, n=700, exact=exact, sigma=math.sqrt(square - exact**2),
            mistakes=mistakes, wrong_sigmas=wrong_sigmas,
            ask="Is each lifetime drawn from g, and is a machine's weight the product of the "
            "ratios p/g?",
        )  # fmt: skip


def infinite_peak(a: float, n: int, rng: np.random.Generator) -> tuple[float, float]:
    u = 1 - rng.random(n)
    x = u ** (1 / (1 - a))  # the CDF of g is x**(1 - a)
    g = (1 - a) * x**-a
    terms = x**-a * np.exp(-x) / g
    return terms.mean(), terms.std() / np.sqrt(n)


@exercise(
    infinite_peak,
    hint="The integral of x**-a from 0 to 1 is 1 / (1 - a). Use it to normalise g. Then find the "
    "CDF of g, set it equal to u, and solve for x.",
)
def _infinite_peak(exam: Exam) -> None:
    def integral(s: float, rate: float = 1) -> float:
        """The integral of x^(s - 1) exp(-rate x) from 0 to 1."""
        return float(gamma(s) * gammainc(s, rate) / rate**s)

    for a, n in ((0.5, 500), (0.75, 400), (0.3, 600)):
        s = 1 - a
        exact = integral(s)
        mistakes = {
            "g is not normalised: the factor 1 - a is missing.": s * exact,
            "g is divided by 1 - a. It must be multiplied by 1 - a.": s**2 * exact,
            "the points are uniform, but are weighted as if drawn from g.": integral(1) / s,
            "x is u**(1 - a), which is the CDF and not its inverse.": integral(1 / s) / s**2,
            "the points are drawn from x**a, and not from x**-a.": (1 + a) * integral(1 + a) / s,
        }
        require_estimate_and_error(
            exam, a, n=n, exact=exact, sigma=math.sqrt(integral(s, 2) / s - exact**2),
            mistakes=mistakes, ask=WEIGHTED,
        )  # fmt: skip
