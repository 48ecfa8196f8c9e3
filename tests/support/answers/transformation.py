import math

import numpy as np
from scipy import special

import mclib
from answers.record import after, right, slip, wrong

right(
    "exponential",
    lambda rate, n, rng: [-math.log(rng.random()) / rate for _ in range(n)],
    lambda rate, n, rng: rng.exponential(1 / rate, n).astype(np.float32),
)
slip("exponential", "used as the mean", "/ rate", "* rate")
slip("exponential", "minus sign", "-np.log", "np.log")
slip("exponential", "base 10", "np.log", "np.log10")
slip("exponential", "wrong scale", "/ rate", "/ rate * 1.05")
slip("exponential", "array of integers", "/ rate", "// rate")
wrong("exponential", "index 0 is 0", after("exponential", lambda x: np.append(0, x[1:])))
wrong("exponential", "Poisson", lambda rate, n, rng: rng.poisson(rate, n))
wrong("exponential", "into the density", lambda rate, n, rng: rate * np.exp(-rate * rng.random(n)))
wrong("exponential", "not independent", after("exponential", np.sort))
wrong("exponential", "Every draw is the same", lambda rate, n, rng: [rng.exponential()] * n)
slip("exponential", "generator of its own", "rng.random", "np.random.default_rng(0).random")
slip("exponential", "too even", "rng.random(n)", "(rng.permutation(n) + rng.random(n)) / n")


def polar(n, rng):
    draws = []
    while len(draws) < n:
        x, y = rng.uniform(-1, 1), rng.uniform(-1, 1)
        if 0 < (w := x * x + y * y) < 1:
            draws += [v * math.sqrt(-2 * math.log(w) / w) for v in (x, y)]
    return tuple(draws[:n])


def doubled(sign, arrange):
    def answer(n, rng):
        half = rng.standard_normal((n + 1) // 2)
        return arrange(np.append(half, sign * half), rng)[:n]

    return answer


def autoregressive(n, rng):
    z = rng.standard_normal(n + 1)
    return (z[1:] + 0.05 * z[:-1]) / math.hypot(1, 0.05)


right("normal", polar, lambda n, rng: special.ndtri(rng.random(n)))
slip("normal", "factor 2 is missing", "-2 *", "-")
slip("normal", "n is odd", "[:n]", "")
slip("normal", "not independent", "np.sin", "np.cos")
slip("normal", "half way round", "2 * np.pi", "np.pi")
wrong("normal", "1.05 times", lambda n, rng: 1.05 * rng.standard_normal(n))
wrong("normal", "shape that is wrong", lambda n, rng: rng.uniform(-(3**0.5), 3**0.5, n))
wrong("normal", "shape that is wrong", lambda n, rng: rng.random((n, 12)).sum(axis=1) - 6)
wrong("normal", "shape that is wrong", lambda n, rng: rng.standard_normal(n).clip(-3, 3))
wrong("normal", "not independent", autoregressive)
wrong("normal", "not independent", doubled(-1, lambda x, rng: x))
wrong("normal", "too even", doubled(-1, lambda x, rng: rng.permutation(x)))
wrong("normal", "more than once", doubled(1, lambda x, rng: rng.permutation(x)))
wrong(
    "normal",
    "not independent",
    lambda n, rng: special.ndtri(mclib.randu(2 * int(rng.integers(1e9)) + 1).random(n)),
)

right("cut_exponential", lambda rate, limit, n, rng: rng.exponential(1 / rate, n) % limit)
slip("cut_exponential", "no cut in it", "area * ", "")
wrong(
    "cut_exponential",
    "clipped",
    lambda r, limit, n, rng: rng.exponential(1 / r, n).clip(0, limit),
)
wrong(
    "cut_exponential",
    "not replaced",
    lambda r, limit, n, rng: [x for x in rng.exponential(1 / r, n) if x < limit],
)


def cosmic_rays_by_rejection(low, high, n, rng):
    energies = []
    while len(energies) < n:
        x = low / (1 - rng.random())
        if x < high:
            energies.append(x)
    return energies


right(
    "cosmic_rays",
    cosmic_rays_by_rejection,
    lambda low, high, n, rng: low * high / rng.uniform(low, high, n),
)
slip("cosmic_rays", "upper limit is not used", " - 1 / high", "")
slip("cosmic_rays", "not normalised", "area * ", "")
slip("cosmic_rays", "reciprocal", "return 1 / ", "return ")
wrong("cosmic_rays", "are uniform", lambda low, high, n, rng: rng.uniform(low, high, n))
wrong("cosmic_rays", "density 1/x,", lambda low, high, n, rng: low * (high / low) ** rng.random(n))
wrong("cosmic_rays", "clipped", lambda low, high, n, rng: np.minimum(low / rng.random(n), high))
