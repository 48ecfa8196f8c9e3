"""Exercises for lesson 08."""

import itertools
import math

import numpy as np
from scipy import stats

from mclib.exercises.checker.exam import Exam, Wrong, exercise
from mclib.exercises.checker.samples import RESEEDED, require_sampler

UNFAIR = "the chance of taking an item is not (still needed) / (still left)."


def geometric(p: float, n: int, rng: np.random.Generator) -> np.ndarray:
    if p == 1:  # the logarithm of 0 would be needed
        return np.ones(n, dtype=int)
    failures = np.floor(np.log(1 - rng.random(n)) / np.log(1 - p))
    return np.array(failures + 1, dtype=int)


@exercise(
    geometric,
    hint="Either toss until you succeed, or invert the CDF. What is the smallest count that "
    "should ever come out?",
)
def _geometric(exam: Exam) -> None:
    for p, n in ((0.3, 50_000), (0.85, 50_000), (0.04, 20_000)):
        mistakes = {
            "that counts only the failures, as the floor does. The success is a trial too.": (
                stats.geom(p, loc=-1)
            ),
            "one trial too many is counted.": stats.geom(p, loc=1),
            "p and 1 − p are swapped.": stats.geom(1 - p),
            "the rate of the exponential is −ln(1 − p), not p.": stats.geom(-math.expm1(-p)),
        }
        require_sampler(exam, p, n=n, law=stats.geom(p), mistakes=mistakes)


def poisson(mean: float, n: int, rng: np.random.Generator) -> np.ndarray:
    counts, clock = np.zeros(n, dtype=int), -np.log(1 - rng.random(n))
    while np.any(clock < mean):  # the waits are added; a product of uniforms would underflow
        counts += clock < mean
        clock -= np.log(1 - rng.random(n))
    return counts


@exercise(
    poisson,
    hint="Count the arrivals, with waits of mean 1, before the time `mean`. Does the arrival "
    "that overshoots belong in the count? And what is exp(−800) to a computer?",
)
def _poisson(exam: Exam) -> None:
    for mean, n in ((3.0, 40_000), (0.4, 40_000), (800.0, 2000)):
        mistakes = {
            "the arrival that comes too late is counted too.": stats.poisson(mean, loc=1),
            "the mean is used as a rate.": stats.poisson(1 / mean),
            "exp(−mean) has underflowed to 0. Work with logarithms.": stats.poisson(745),
        }
        require_sampler(exam, mean, n=n, law=stats.poisson(mean), mistakes=mistakes)


def selection(k: int, items: int, rng: np.random.Generator) -> list[int]:
    chosen: list[int] = []
    for item in range(items):
        if rng.random() < (k - len(chosen)) / (items - item):
            chosen.append(item)
    return chosen


@exercise(selection, hint="Both the top and the bottom of the fraction change as you go along.")
def _selection(exam: Exam) -> None:
    lengths = {"the chance must follow how many are still needed.": range(999)}

    def choose(k: int, items: int) -> tuple[float, ...]:
        chosen = sorted(exam.array(k, items, shape=(k,), lengths=lengths).tolist())
        if len(set(chosen)) < k:
            raise Wrong(
                "An item is chosen twice.", f"Got {chosen}.", cause="drawing with replacement."
            )
        if not set(chosen) <= set(range(items)):
            raise Wrong(f"The items are numbered 0 to {items - 1}.", f"Got {chosen}.")
        return tuple(chosen)

    for k, items in ((2, 5), (4, 4), (0, 3)):
        choose(k, items)
    for k, items in ((2, 5), (3, 7), (1, 4)):
        tally: dict[tuple[float, ...], int] = dict.fromkeys(
            itertools.combinations(range(items), k), 0
        )
        for _ in range(15_000):
            tally[choose(k, items)] += 1
        if exam.objects(stats.chisquare(list(tally.values())).pvalue):
            rarest, commonest = min(tally, key=tally.__getitem__), max(tally, key=tally.__getitem__)
            raise Wrong(
                "Some subsets are likelier than others.",
                f"Expected each about {15_000 / len(tally):.0f} times in 15,000.",
                f"Got {commonest} {tally[commonest]} times, and {rarest} {tally[rarest]} times.",
                cause=RESEEDED if tally[commonest] == 15_000 else UNFAIR,
            )
