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


def _total(count: int, faces: range, times: int = 1) -> Law:
    chance = reduce(np.convolve, [np.full(len(faces), 1 / len(faces))] * count)
    return stats.rv_discrete(values=(times * (count * faces[0] + np.arange(len(chance))), chance))


@exercise(dice, hint="Make one die first. Every die in every roll needs its own random number.")
def _dice(exam: Exam) -> None:
    for count in (1, 2, 5):
        mistakes = {
            "the faces run from 0 to 5.": _total(count, range(6)),
            "the faces run from 1 to 5; an upper limit is left out.": _total(count, range(1, 6)),
            "one die is rolled and multiplied.": _total(1, range(1, 7), times=count),
            "every total is equally likely, but dice are not like that.": stats.randint(
                count, 6 * count + 1
            ),
        }
        require_sampler(exam, count, n=30_000, law=_total(count, range(1, 7)), mistakes=mistakes)


def darts(n: int, rng: np.random.Generator) -> tuple[float, float]:
    x, y = rng.random(n), rng.random(n)
    scores = 4 * (x**2 + y**2 < 1)
    return scores.mean(), scores.std() / np.sqrt(n)


@exercise(darts, hint="Give each dart a score of 4 or 0. What are the scores' mean and scatter?")
def _darts(exam: Exam) -> None:
    sigma = np.sqrt(np.pi * (4 - np.pi))
    mistakes = {
        "that is the share of hits, π/4.": np.pi / 4,
        "x and y are the same random number.": 4 / np.sqrt(2),
        "the misses are counted, not the hits.": 4 - np.pi,
    }
    unscaled = {"that is the error of the share of hits. It needs the factor 4 too.": sigma / 4}
    for n in (300, 1500):
        require_estimate_and_error(
            exam, n=n, exact=np.pi, sigma=sigma, mistakes=mistakes, wrong_sigmas=unscaled
        )
