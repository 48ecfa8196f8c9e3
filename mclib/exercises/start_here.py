"""Exercises for lesson 00."""

from functools import reduce

import numpy as np
from scipy import stats

from mclib.exercises.checker.estimates import require_estimate_and_error
from mclib.exercises.checker.exam import Exam, exercise
from mclib.exercises.checker.samples import Law, require_sampler


def dice(count: int, n: int, rng: np.random.Generator) -> np.ndarray:
    faces = np.floor(6 * rng.random((n, count))) + 1  # a row for each roll
    return np.array(faces.sum(axis=1), dtype=int)


def _total(count: int, faces: range, times: int = 1, plus: int = 0, ends: float = 1) -> Law:
    one = np.array([ends, *[1] * (len(faces) - 2), ends])
    chance = reduce(np.convolve, [one / one.sum()] * count)
    totals = times * (count * faces[0] + np.arange(len(chance))) + plus
    return stats.rv_discrete(values=(totals, chance))


@exercise(dice, hint="Make one die first. Every die in every roll needs its own random number.")
def _dice(exam: Exam) -> None:
    die = range(1, 7)
    for count in (1, 2, 8):
        mistakes = {
            "the faces run from 0 to 5.": _total(count, range(6)),
            "the faces run from 1 to 5; an upper limit is left out.": _total(count, range(1, 6)),
            "the faces run from 0 to 6.": _total(count, range(7)),
            "the faces run from 1 to 7.": _total(count, range(1, 8)),
            "rounding gives 1 and 6 half the chance of the rest.": _total(count, die, ends=0.5),
            "1 is added to the total, not to each die.": _total(count, range(6), plus=1),
            "one die is rolled and multiplied.": _total(1, die, times=count),
            "only one die counts in each roll.": _total(1, die),
            "two dice are rolled, whatever `count` is.": _total(2, die),
            "every total is equally likely, but dice are not like that.": stats.randint(
                count, 6 * count + 1
            ),
        }
        require_sampler(
            exam, count, n=20_000, law=_total(count, die), mistakes=mistakes,
            ask="Does each of the `count` dice give 1 to 6, evenly, from its own random number?",
        )  # fmt: skip


def darts(n: int, rng: np.random.Generator) -> tuple[float, float]:
    x, y = rng.random(n), rng.random(n)
    scores = 4 * (x**2 + y**2 < 1)
    return scores.mean(), scores.std() / np.sqrt(n)


@exercise(darts, hint="Give each dart a score of 4 or 0. Find their mean and standard deviation.")
def _darts(exam: Exam) -> None:
    sigma = np.sqrt(np.pi * (4 - np.pi))
    mistakes = {
        "that is the fraction of hits, π/4.": np.pi / 4,
        "x and y are the same random number.": 4 / np.sqrt(2),
        "the misses are counted, not the hits.": 4 - np.pi,
    }
    wrong_sigmas = {
        "that is the error of the fraction of hits. It needs the factor 4 too.": sigma / 4,
        "the factor 4 is under the root, where it counts as 2.": sigma / 2,
        "the count's standard deviation is √hits only when hits are rare.": 2 * np.sqrt(np.pi),
        "σ is divided by the root of the hits, not of the darts.": sigma / np.sqrt(np.pi / 4),
    }
    mean_value = {
        "that averages the circle's height, and throws no darts.": np.sqrt(32 / 3 - np.pi**2)
    }
    for n in (300, 1500):
        require_estimate_and_error(
            exam, n=n, exact=np.pi, sigma=sigma, mistakes=mistakes, wrong_sigmas=wrong_sigmas,
            other_methods=mean_value,
        )  # fmt: skip


def meeting(wait: float, n: int, rng: np.random.Generator) -> tuple[float, float]:
    first, second = 60 * rng.random(n), 60 * rng.random(n)
    met = np.abs(first - second) < wait  # a score of 1 or 0 for each day
    return met.mean(), met.std() / np.sqrt(n)


@exercise(
    meeting,
    hint="They meet if their arrival times differ by less than `wait`, whoever comes first. "
    "Give each day a score of 1 or 0.",
)
def _meeting(exam: Exam) -> None:
    for wait, n in ((10, 1000), (25, 400), (7.5, 1500)):
        apart = (1 - wait / 60) ** 2  # two triangles in the square of arrival times
        mistakes = {
            "that is the probability that they do not meet.": apart,
            "the difference of the two times needs its absolute value.": 1 - apart / 2,
            "only one of the two friends waits.": (1 - apart) / 2,
            "each waits only half of `wait`.": 1 - (1 - wait / 120) ** 2,
            "they always meet. Do both have their own arrival time, from 0 to 60?": 1,
        }
        require_estimate_and_error(
            exam, wait, n=n, exact=1 - apart, sigma=np.sqrt(apart * (1 - apart)), mistakes=mistakes,
            ask="Does a day count exactly when the two arrival times differ by less than `wait`?",
        )  # fmt: skip
