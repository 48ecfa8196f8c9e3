"""Exercises for lesson 02."""

import math

import numpy as np
from scipy import special, stats

from mclib.exercises.checker.exam import Exam, exercise
from mclib.exercises.checker.samples import Mistakes, require_sampler, tabulated

INVERTED = "If you put your x back into the CDF, with pencil and paper, do you get u?"


def exponential(rate: float, n: int, rng: np.random.Generator) -> np.ndarray:
    return -np.log(1 - rng.random(n)) / rate


@exercise(exponential, hint="Write down the CDF, set it equal to u, and solve for x.")
def _exponential(exam: Exam) -> None:
    for rate in (2.5, 0.2, 3):
        require_sampler(
            exam, rate, n=60_000, law=stats.expon(scale=1 / rate), mistakes=_of_exponential(rate),
            ask=INVERTED,
        )  # fmt: skip


def _of_exponential(rate: float) -> Mistakes:
    return {
        "the rate is used as the mean. A faster decay gives shorter times.": stats.expon(0, rate),
        "the rate is not used.": stats.expon(),
        "a minus sign is missing: the logarithm of u is negative.": lambda u: np.log(u) / rate,
        "the logarithm is to base 10.": lambda u: -np.log10(u) / rate,
        "those are Poisson counts, not exponential waits.": stats.poisson(rate),
        "those are Poisson counts, and not waits.": stats.poisson(1 / rate),
        "u is put into the density. It must go through the inverse of the CDF.": lambda u: (
            rate * np.exp(-rate * u)
        ),
        "u is put into the CDF, not into its inverse.": lambda u: 1 - np.exp(-rate * u),
        "the density is inverted, and not its CDF.": lambda u: -np.log(u / rate) / rate,
        "the fractions are cut off, as in an array of integers.": lambda u: -np.log(u) // rate,
    }


def normal(n: int, rng: np.random.Generator) -> np.ndarray:
    pairs = (n + 1) // 2  # one draw too many if n is odd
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
        "the root is missing from the radius.": tabulated(
            lambda x: special.k0(abs(x) / 2), -40, 40
        ),
    }
    for n in (200_000, 60_001):
        require_sampler(exam, n=n, law=stats.norm(), mistakes=mistakes)


def cut_exponential(rate: float, limit: float, n: int, rng: np.random.Generator) -> np.ndarray:
    area = 1 - np.exp(-rate * limit)  # the probability of a lifetime below the limit
    return np.array(-np.log(1 - area * rng.random(n)) / rate)


@exercise(cut_exponential, hint="Normalise on the new range first. What must F(limit) be?")
def _cut_exponential(exam: Exam) -> None:
    for rate, limit, n in (
        (1, 4, 50_000),
        (3.0, 0.5, 50_000),
        (0.25, 2.0, 50_000),
        (2, 0.04, 8000),
    ):
        require_sampler(
            exam, rate, limit, n=n, law=stats.truncexpon(rate * limit, scale=1 / rate),
            mistakes=_of_cut(rate, limit), ask=INVERTED,
            too_few="draws beyond the limit are dropped, and not replaced.",
        )  # fmt: skip


def _of_cut(rate: float, limit: float) -> Mistakes:
    area = 1 - math.exp(-rate * limit)
    return {
        "that is the formula with no cut in it: the limit is not used.": stats.expon(
            scale=1 / rate
        ),
        "draws beyond the limit are clipped to it, so too many equal it. They must not occur.": (
            lambda u: np.minimum(-np.log(u) / rate, limit)
        ),
        "the rate is missing from the area below the limit.": stats.truncexpon(limit, 0, 1 / rate),
        "the division by the rate is missing.": stats.truncexpon(rate * limit),
        "the rate is used as the mean.": stats.truncexpon(limit / rate, scale=rate),
        "the area multiplies 1 − u, and not u alone.": lambda u: -np.log(area * u) / rate,
    }


def cosmic_rays(low: float, high: float, n: int, rng: np.random.Generator) -> np.ndarray:
    area = 1 / low - 1 / high  # under 1/x², so the CDF is (1/low - 1/x) / area
    return 1 / (1 / low - area * rng.random(n))


@exercise(
    cosmic_rays,
    hint="The integral of 1/t² from low to x is 1/low − 1/x. Divide it by its value at x = high "
    "to get the CDF. Then set the CDF equal to u, and solve for 1/x first.",
)
def _cosmic_rays(exam: Exam) -> None:
    for low, high in ((2, 10), (0.5, 20.0), (3.0, 4.5)):
        require_sampler(
            exam, low, high, n=20_000, law=stats.truncpareto(1, high / low, scale=low),
            mistakes=_of_cosmic_rays(low, high), ask=INVERTED,
            too_few="draws outside the range are dropped, and not replaced.",
        )  # fmt: skip


def _of_cosmic_rays(low: float, high: float) -> Mistakes:
    area = 1 / low - 1 / high
    return {
        "the upper limit is not used.": stats.pareto(1, scale=low),
        "the density is not normalised, so its CDF does not end at 1.": lambda u: 1 / (1 / low - u),
        "that is 1/x. The last step is to take its reciprocal.": stats.uniform(1 / high, area),
        "the energies are uniform.": stats.uniform(low, high - low),
        "that is the density 1/x, and not 1/x².": stats.loguniform(low, high),
        "the density is inverted, and not its CDF.": lambda u: 1 / np.sqrt(area * u),
        "draws beyond the upper limit are clipped to it, so too many equal it.": (
            lambda u: np.minimum(low / u, high)
        ),
    }
