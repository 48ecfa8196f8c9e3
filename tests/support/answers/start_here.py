import math

import numpy as np

import mclib
from answers.record import after, mean_and_error, right, slip, wrong

right("dice", lambda count, n, rng: [sum(rng.integers(1, 7, count).tolist()) for _ in range(n)])
slip("dice", "from 0 to 5", ") + 1 ", ") ")
slip("dice", "one die is rolled", "(n, count)))", "(n, 1)).repeat(count, 1))")
wrong("dice", "from 1 to 5", lambda count, n, rng: rng.integers(1, 6, (n, count)).sum(axis=1))
wrong("dice", "equally likely", lambda count, n, rng: rng.integers(count, 6 * count + 1, n))
slip("dice", "right distribution", "np.floor(6 *", "np.round(5 *")

right(
    "darts", lambda n, rng: mclib.volume(lambda p: np.hypot(*p.T) < 1, [-1, -1], [1, 1], n, rng=rng)
)
slip("darts", "fraction of hits, π/4", "4 * (", "1 * (")
slip("darts", "factor 4 too", "np.sqrt(n)", "np.sqrt(n) / 4")
slip("darts", "standard deviation of one term", " / np.sqrt(n)", "")
wrong("darts", "true miss", after("darts", lambda pair: (pair[0], abs(pair[0] - math.pi))))
wrong("darts", "swapped", after("darts", lambda pair: pair[::-1]))
wrong("darts", "Two numbers", after("darts", lambda pair: pair[0]))
wrong("darts", "very same number", lambda n, rng: (math.pi, 1.642 / math.sqrt(n)))
slip("darts", "same in every run", "scores.std()", "np.sqrt(np.pi * (4 - np.pi))")
slip("darts", "exact answer in it", "scores.std()", "np.sqrt(np.mean((scores - np.pi) ** 2))")
slip("darts", "exact answer in it", "scores.std()", "np.sqrt(np.pi * (4 - scores.mean()))")
wrong("darts", "no darts", lambda n, rng: mean_and_error(4 * np.sqrt(1 - rng.random(n) ** 2)))


def day_by_day(wait, n, rng):
    days = [sorted(rng.uniform(0, 60, 2)) for _ in range(n)]
    p = sum(late <= early + wait for early, late in days) / n
    return p, math.sqrt(p * (1 - p) / n)


right("meeting", day_by_day)
slip("meeting", "do not meet", "< wait", "> wait")
slip("meeting", "absolute value", "np.abs", "")
slip("meeting", "only one of the two", "np.abs(first - second)", "(first - second) % 1000")
slip("meeting", "half of `wait`", "< wait", "< wait / 2")
slip("meeting", "always meet", "60 * ", "")
slip("meeting", "standard deviation of one", " / np.sqrt(n)", "")
