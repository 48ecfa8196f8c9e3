import math

import numpy as np
from scipy import stats

from answers.record import mean_and_error, right, slip, spoilt, unexplained, wrong
from mclib.exercises import catalogue


def running_sums(power, n, rng):
    total = squares = 0
    for _ in range(n):
        term = rng.beta(power + 1, 1) ** (4 - power) / (power + 1)
        total, squares = total + term, squares + term * term
    return [total / n, math.sqrt((squares / n - (total / n) ** 2) / n)]


right("importance", running_sums)
slip("importance", "multiplied by g", "x**4 /", "x**4 *")
slip("importance", "not normalised", "(power + 1) * x", "x")
slip("importance", "variance of one term", "terms.std() / np.sqrt(n)", "terms.var()")
slip(
    "importance",
    "only for uniform",
    "terms.std()",
    "(4 - power) / (9 - 2 * power) ** 0.5 / 5",
)
slip("importance", "error bar is not", "np.sqrt(n)", "np.sqrt(n) * 1.05")
wrong("importance", "drawn from g", lambda power, n, rng: mean_and_error(rng.random(n) ** 4))
wrong(
    "importance",
    "very same number, 0.2",
    lambda power, n, rng: catalogue()["importance"].solution(4, n, rng),
)


def by_the_total(k, threshold, n, rng):
    total = rng.gamma(k, threshold / k, n)
    weight = stats.gamma.pdf(total, k) / stats.gamma.pdf(total, k, scale=threshold / k)
    return mean_and_error(weight * (total > threshold))


right("long_wait", by_the_total)
slip("long_wait", "normalisation of g", "mean**k * ", "")
slip("long_wait", "not weighted", "weight * (", "1.0 * (")
slip("long_wait", "more than chance", "weight * (", "1 / weight * (")
unexplained("long_wait", spoilt("long_wait", "weight * (", "1 / weight * ("))


def with_the_power_cancelled(a, n, rng):
    return mean_and_error(np.exp(-rng.beta(1 - a, 1, n)) / (1 - a))


right("infinite_peak", with_the_power_cancelled)
slip("infinite_peak", "not normalised", "(1 - a) * x", "x")
slip("infinite_peak", "must be multiplied", "(1 - a) * x**-a", "x**-a / (1 - a)")
slip("infinite_peak", "points are uniform", "u ** (1 / (1 - a))", "u")
slip("infinite_peak", "not its inverse", "(1 / (1 - a))", "(1 - a)")
slip("infinite_peak", "drawn from x", "(1 / (1 - a))", "(1 / (1 + a))")
slip("infinite_peak", "Divide it by", " / np.sqrt(n)", "")
