import numpy as np

import mclib
from answers.record import right, slip, wrong


def flips(particles, left, steps, rng):
    sides, counts = [k < left for k in range(particles)], np.zeros(steps)
    for step, k in enumerate(rng.integers(particles, size=steps).tolist()):
        sides[k] = not sides[k]
        counts[step] = left = left + (1 if sides[k] else -1)
    return counts


CHANCE = "rng.random() < left / particles"
right("two_sided_box", flips)
slip(
    "two_sided_box",
    "swapped",
    "-1 if rng.random() < left / particles else 1",
    "1 if rng.random() < left / particles else -1",
)
slip("two_sided_box", "calculated again", CHANCE, "rng.random() < 0.5")
slip("two_sided_box", "empty side", CHANCE, "rng.integers(particles) <= left")
slip(
    "two_sided_box", "off by one", CHANCE, "left == particles or rng.integers(particles + 1) < left"
)
slip("two_sided_box", "start is included", "counts = []", "counts = [left]")
wrong(
    "two_sided_box", "before the step", lambda p, left, s, rng: [left, *flips(p, left, s - 1, rng)]
)
wrong("two_sided_box", "one particle", lambda p, left, s, rng: rng.binomial(p, 0.5, s))


def from_one_long_run(particles, n, rng):
    counts = mclib.two_sided_box(particles, particles, (2 * n + 200) * 2**particles, rng=rng)
    return np.diff(np.flatnonzero(counts == particles))[:n]


right("return_time", from_one_long_run)
slip("return_time", "not counted", "append(steps)", "append(steps - 1)")


def exchanges(size, steps, n, rng):
    """All the runs at once, with the colour of every particle."""
    left, right, runs = np.ones((n, size)), np.zeros((n, size)), np.arange(n)
    for _ in range(steps):
        i, j = rng.integers(size, size=(2, n))
        left[runs, i], right[runs, j] = right[runs, j], left[runs, i]
    return left.sum(axis=1)


ARRIVES = "red_arrives = rng.random() < (size - red) / size"
right("mixing", exchanges)
slip("mixing", "on the right", "append(red)", "append(size - red)")
slip("mixing", "too few", "range(steps)", "range(1, steps)")
slip("mixing", "too many", "range(steps)", "range(steps + 1)")
slip("mixing", "changes in every step", ARRIVES, "red_arrives = not red_leaves")
slip("mixing", "before the second", "(size - red)", "(size - red + red_leaves)")
slip(
    "mixing",
    "Each needs its own",
    f"rng.random() < red / size\n            {ARRIVES}",
    "(u := rng.random()) < red / size\n            red_arrives = u < (size - red) / size",
)
