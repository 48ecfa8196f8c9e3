"""Exercises for lesson 01."""

import numpy as np

from mclib.exercises.checker.exam import Exam, Wrong, exercise, first, require_equal
from mclib.methods.lcg import LCG


def lcg(a: int, c: int, m: int, seed: int, n: int) -> list[int]:
    states, s = [], seed
    for _ in range(n):
        s = (a * s + c) % m  # Python's own integers never overflow
        states.append(s)
    return states


@exercise(lcg, hint="Update the state first, and record it afterwards. Keep it a Python integer.")
def _lcg(exam: Exam) -> None:
    for a, c, m, seed, n in [
        (7, 0, 10, 3, 6),
        (21, 7, 100, 0, 150),
        (16807, 0, 2**31 - 1, 1, 2000),
        (1664525, 1013904223, 2**32, 2**32 - 1, 1),
        (25214903917, 11, 2**48 - 59, 2**47 + 1, 500),  # states fit a float; products, no int64
    ]:
        seed_first = "the seed is included. The first state is the one after it."
        got = exam.array(a, c, m, seed, n, shape=(n,), lengths={seed_first: range(n + 1, n + 2)})
        expected = LCG(a, c, m, seed).states(n)
        if np.array_equal(got, expected):
            continue
        at = int(np.argmax(got != expected))
        product = a * int(expected[at - 1] if at else seed) + c
        signs = {
            seed_first: got[0] == seed and np.array_equal(got[1:], expected[:-1]),
            "those are the states divided by m.": np.allclose(got, expected / m),
            "the increment c is left out.": np.array_equal(got, LCG(a, 0, m, seed).states(n)),
            "every state is made from the seed, not from the one before.": n > 1
            and np.ptp(got) == 0,
            "the remainder must be taken last, after adding c.": product < 2**31 and got.max() >= m,
            "overflow. The product is too large for NumPy's integers or for a float.": product
            >= 2**31,
        }
        raise Wrong(
            "The states are not right.",
            f"Expected {expected[at]} at index {at}, and got {got[at]:.16g}.",
            cause=first([why for why, seen in signs.items() if seen]),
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
    hint="Look at the Collapse preset: does the seed always come back? "
    "Note the step at which you first meet each state.",
)
def _period(exam: Exam) -> None:
    for a, c, m, seed in [
        (7, 0, 10, 3),
        (22, 0, 25, 15),
        (137, 187, 256, 0),
        (3, 0, 2**14, 1),
        (6, 0, 64, 1),
        (14, 3, 1000, 2),
    ]:
        exact = LCG(a, c, m, seed).period()
        visited = len({seed, *lcg(a, c, m, seed, m)})
        mistakes = {
            "the states that lead into the cycle are counted too.": visited,
            "the count is one too many.": exact + 1,
            "the count is one too few.": exact - 1,
            "most of the lead-in to the cycle is counted too.": visited - 1,
        }
        exam.note = "Here the seed itself never comes back." if visited > exact else ""
        require_equal(exam.array(a, c, m, seed, shape=()), exact, mistakes)
