"""Exercises for lesson 02."""

import numpy as np
from scipy import stats

from mclib.exercises.checker.exam import Exam, exercise
from mclib.exercises.checker.samples import require_sampler, tabulated


def exponential(rate: float, n: int, rng: np.random.Generator) -> np.ndarray:
    return -np.log(1 - rng.random(n)) / rate


@exercise(exponential, hint="Write down the CDF, set it equal to u, and solve for x.")
def _exponential(exam: Exam) -> None:
    for rate in (2.5, 0.2, 1.0):
        mistakes = {
            "the rate is used as the mean. A faster decay gives shorter times.": stats.expon(
                scale=rate
            ),
            "the rate is not used.": stats.expon(),
            "a minus sign is missing: the logarithm of u is negative.": stats.weibull_max(
                1, scale=1 / rate
            ),
            "the logarithm is to base 10.": stats.expon(scale=1 / rate / np.log(10)),
            "those are Poisson counts, not exponential waits.": stats.poisson(rate),
            "those are Poisson counts, and not waits.": stats.poisson(1 / rate),
            "u is put into the density. It must go through the inverse of the CDF.": (
                stats.loguniform(rate * np.exp(-rate), rate)
            ),
        }
        require_sampler(exam, rate, n=60_000, law=stats.expon(scale=1 / rate), mistakes=mistakes)


def normal(n: int, rng: np.random.Generator) -> np.ndarray:
    pairs = (n + 1) // 2  # one to spare if n is odd
    r = np.sqrt(-2 * np.log(1 - rng.random(pairs)))
    theta = 2 * np.pi * rng.random(pairs)
    return np.concatenate([r * np.cos(theta), r * np.sin(theta)])[:n]


@exercise(
    normal,
    hint="One uniform number makes a radius and another an angle. That gives two draws, "
    "so think about what to do when n is odd.",
)
def _normal(exam: Exam) -> None:
    mistakes = {
        "the variance is 1/2: a factor 2 is missing under the root.": stats.norm(scale=0.5**0.5),
        "the logarithm is to base 10.": stats.norm(scale=np.log(10) ** -0.5),
        "the angle does not go all the way round, or the sign is lost.": stats.halfnorm(),
        "the angle goes only half way round, so every sine is positive.": tabulated(
            lambda x: np.exp(-x * x / 2) * (2 + np.sign(x)), -8, 8
        ),
        "that is the radius alone.": stats.rayleigh(),
    }
    require_sampler(exam, n=240_000, law=stats.norm(), mistakes=mistakes)


def cut_exponential(rate: float, limit: float, n: int, rng: np.random.Generator) -> np.ndarray:
    area = 1 - np.exp(-rate * limit)  # the share of the whole exponential below the limit
    return np.array(-np.log(1 - area * rng.random(n)) / rate)


@exercise(cut_exponential, hint="Normalise on the new range first. What must F(limit) be?")
def _cut_exponential(exam: Exam) -> None:
    for rate, limit in ((1.0, 4.0), (3.0, 0.5), (0.25, 2.0)):
        mistakes = {"that is the formula with no cut in it.": stats.expon(scale=1 / rate)}
        law = stats.truncexpon(rate * limit, scale=1 / rate)
        require_sampler(exam, rate, limit, n=50_000, law=law, mistakes=mistakes)
