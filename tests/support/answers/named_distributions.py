import math

import numpy as np
from scipy import stats

from answers.record import right, slip, unexplained, wrong


def tosses(p, n, rng):
    counts = [1] * n
    for i in range(n):
        while rng.random() >= p:
            counts[i] += 1
    return counts


right("geometric", tosses, lambda p, n, rng: np.ceil(np.log(rng.random(n)) / np.log1p(-p)))
slip("geometric", "only the failures", "failures + 1", "failures")
slip("geometric", "one trial too many", "np.floor", "np.ceil")
slip("geometric", "swapped", "np.log(1 - p)", "np.log(p)")
wrong("geometric", "whole numbers", lambda p, n, rng: rng.exponential(1 / p, n))


def by_products(mean, n, rng):
    counts, product = np.zeros(n), rng.random(n)
    while (product > math.exp(-mean)).any():
        counts += product > math.exp(-mean)
        product *= rng.random(n)
    return counts


right("poisson", lambda mean, n, rng: stats.poisson.ppf(rng.random(n), mean))
wrong("poisson", "underflowed", by_products)
slip("poisson", "too late", "return counts", "return counts + 1")
wrong(
    "poisson",
    "right distribution",
    lambda m, n, rng: rng.poisson(m, n) if m < 50 else rng.normal(m, m**0.5, n).round(),
)
wrong(
    "poisson",
    "right distribution",
    lambda mean, n, rng: rng.binomial(20 * math.ceil(mean), mean / 20 / math.ceil(mean), n),
)

right("selection", lambda k, items, rng: set(rng.permutation(items)[:k]))
slip("selection", "still needed", "(k - len(chosen)) / (items - item)", "k / items")
wrong("selection", "with replacement", lambda k, items, rng: rng.integers(items, size=k))
wrong("selection", "likelier", lambda k, items, rng: (rng.integers(items) + np.arange(k)) % items)
slip("selection", "numbered 0", "append(item)", "append(item + 1)")


def reservoir(too_few):
    def answer(k, items, rng):
        held = list(range(k))
        for item in range(k, items):
            if k and (place := rng.integers(item + 1 - too_few)) < k:
                held[place] = item
        return held

    return answer


right("selection", reservoir(0))
wrong("selection", "reservoir's chance", reservoir(1))
unexplained("selection", lambda k, items, rng: (rng.integers(items) + np.arange(k)) % items)
