"""Exercises for lesson 01."""

import numpy as np
from scipy import stats

from mclib.exercises.checker.exam import Exam, exercise, require_equal
from mclib.exercises.checker.findings import Wrong
from mclib.methods.lcg import LCG

SEED_FIRST = "the seed is included. The first state is the one after it."


def lcg(a: int, c: int, m: int, seed: int, n: int) -> list[int]:
    states, s = [], seed
    for _ in range(n):
        s = (a * s + c) % m  # Python's own integers never overflow
        states.append(s)
    return states


@exercise(lcg, hint="Update the state first, and record it afterwards. Keep it a Python integer.")
def _lcg(exam: Exam) -> None:
    for setting in [
        (7, 0, 10, 3, 6),
        (21, 7, 100, 0, 150),
        (137, 187, 256, 5, 300),
        (65539, 0, 2**31, 1, 2000),
        (16807, 0, 2**31 - 1, 1, 2000),
        (1664525, 1013904223, 2**32, 2**32 - 1, 1),
        (25214903917, 11, 2**48 - 59, 2**47 + 1, 500),  # states fit a float; products, no int64
        (2**40 + 15, 0, 2**47 - 115, 2**46 + 3, 500),
    ]:
        with exam.setting():
            _require_states(exam, *setting)


def _require_states(exam: Exam, a: int, c: int, m: int, seed: int, n: int) -> None:
    got, expected = exam.series(a, c, m, seed, n, one_more=SEED_FIRST), lcg(a, c, m, seed, n)
    if np.array_equal(got, expected):
        return
    at, before = int(np.argmax(got != expected)), [seed, *expected[:-1]]
    product = a * before[at] + c
    wrapped = [(product + half) % (2 * half) - half for half in (2**31, 2**63)]
    inexact = [*wrapped, product % 2**64, float(a) * before[at] + c, float(product)]
    raise Wrong(
        "The states are not right.",
        f"Expected {expected[at]} at index {at}, and got {got[at]:.16g}.",
        signs={
            SEED_FIRST: np.array_equal(got, before),
            "those are the states divided by m.": np.allclose(got, np.divide(expected, m)),
            "the increment c is left out.": np.array_equal(got, lcg(a, 0, m, seed, n)),
            "every state is made from the seed, not from the one before.": (
                got == expected[0]
            ).all(),
            "the remainder must be taken last, after adding c.": got[at] == (product - c) % m + c,
            "overflow. The product is too large for NumPy's integers or for a float.": got[at]
            in [value % m for value in inexact],
        },
        ask="Is each state (a s + c) mod m, worked out in Python's own integers?",
    )


def period(a: int, c: int, m: int, seed: int) -> int:
    first_seen: dict[int, int] = {}
    s, step = seed, 0
    while s not in first_seen:  # the seed itself may never come back
        first_seen[s] = step
        s, step = (a * s + c) % m, step + 1
    return step - first_seen[s]


@exercise(
    period,
    hint="The seed does not always come back: try a = 6, c = 0, m = 64. "
    "Record the step at which each state first appears, and stop when a state appears again.",
)
def _period(exam: Exam) -> None:
    for a, c, m, seed in [
        (7, 0, 10, 3),
        (22, 0, 25, 15),
        (137, 187, 256, 0),
        (21, 7, 100, 0),
        (6, 0, 64, 1),
        (14, 3, 200, 2),
        (14, 3, 1000, 2),
        (3, 1, 10, 27),  # the explorer's sliders can set a seed beyond m
        (1, 0, 7, 4),
        (3, 0, 2**14, 1),
    ]:
        exact = LCG(a, c, m, seed).period()
        states = set(lcg(a, c, m, seed, m))
        visited = len(states | {seed})
        mistakes = {
            "the states that lead into the cycle are counted too.": visited,
            "the count is one too many.": exact + 1,
            "the count is one too few.": exact - 1,
            "the count is one too many, and includes the states before the cycle.": visited + 1,
            "most of the states before the cycle are counted too.": len(states),
        }
        if visited > exact:
            mistakes["it waits for a state that never comes back, and gives up at m."] = m
        exam.note = "Here the seed itself never comes back." if visited > exact else ""
        with exam.setting():
            got = exam.array(a, c, m, seed, shape=())
            require_equal(got, exact, mistakes, "How many steps lie between two visits to a state?")


def fair_dice(counts: np.ndarray) -> tuple[float, float]:
    probabilities = np.array([1, 2, 3, 4, 5, 6, 5, 4, 3, 2, 1]) / 36
    expected = np.sum(counts) * probabilities
    chi2 = np.sum((counts - expected) ** 2 / expected)
    return chi2, stats.chi2.sf(chi2, 10)  # 11 bins have 10 degrees of freedom


@exercise(
    fair_dice,
    hint="Each total is one bin. Its expected count is the number of rolls times its probability, "
    "which is 1/36 for the total 2, 2/36 for the total 3, and so on up to 6/36 and down again.",
)
def _fair_dice(exam: Exam) -> None:
    for listed in [
        [12, 17, 33, 36, 55, 58, 44, 45, 27, 24, 9],
        [21, 62, 75, 118, 131, 180, 129, 104, 95, 51, 34],
        [9, 21, 35, 44, 66, 80, 73, 61, 52, 38, 21],  # these dice favour high totals
        [5, 10, 15, 20, 25, 30, 25, 20, 15, 10, 5],  # exactly as expected
    ]:
        counts = np.array(listed)
        chi2, p_value = fair_dice(counts)
        probabilities = (6 - abs(np.arange(2, 13) - 7)) / 36
        squares = (counts - counts.sum() * probabilities) ** 2
        wrong_chi2 = {
            "all the totals are given the same expected count.": stats.chisquare(counts)[0],
            "each term is divided by the count, not by the expected count.": sum(squares / counts),
            "the terms are not divided by the expected counts.": sum(squares),
            "fractions of the rolls are compared. The test needs counts.": chi2 / counts.sum(),
            "the probabilities are not multiplied by the number of rolls.": sum(
                (counts - probabilities) ** 2 / probabilities
            ),
            "the two results are swapped. Return χ² first.": p_value,
        }
        wrong_p = {
            "11 bins have 10 degrees of freedom, not 11.": stats.chi2.sf(chi2, 11),
            "that is the area below χ². The p-value is the area beyond it.": 1 - p_value,
            "that is the density at χ². The p-value is an area.": stats.chi2.pdf(chi2, 10),
        }
        with exam.setting():
            exam.note = ""
            got = exam.array(counts, shape=(2,))
            exam.note = "This is about the first number, χ²."
            require_equal(
                got[0], chi2, wrong_chi2, "Is each term (count − expected)² divided by expected?"
            )
            exam.note = "χ² is right. This is about the second number, the p-value."
            require_equal(
                got[1], p_value, wrong_p, "Is it the area beyond χ², for 10 degrees of freedom?"
            )
