"""Exercises for lesson 09."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from mclib.exercises.checker.exam import Exam, exercise, named, require_equal
from mclib.methods import density


def kde(samples: np.ndarray, x: np.ndarray, bandwidth: float) -> np.ndarray:
    u = (x[:, np.newaxis] - samples) / bandwidth  # a row for each x, a column for each sample
    bumps = 0.75 * np.maximum(1 - u**2, 0) / bandwidth
    return np.array(bumps.mean(axis=1))


@exercise(kde, hint="Each bump must have area 1 before you average them, however wide it is.")
def _kde(exam: Exam) -> None:
    for n, h, centre in ((5, 0.7, 0), (200, 2.5, -3), (60, 0.3, 1e5)):
        samples = centre + exam.rng.gamma(2, 1, n)
        x = centre + np.linspace(-3, 8, 23)
        exact, u = density.kde(samples, x, bandwidth=h), np.subtract.outer(x, samples) / h
        mistakes = {
            "a wider bump must be lower: the division by the bandwidth is missing.": exact * h,
            "the bumps are added, and not averaged.": exact * n,
            "the factor 3/4 is missing.": exact / 0.75,
            "the parabola goes negative beyond one bandwidth.": 0.75 * (1 - u**2).mean(axis=1) / h,
            "the bandwidth is the half-width of a bump.": density.kde(samples, x, bandwidth=h / 2),
        }
        require_equal(exam.array(samples, x, h, shape=x.shape), exact, mistakes)


def ks_distance(samples: np.ndarray, cdf: Callable[..., Any]) -> float:
    claimed, n = cdf(np.sort(samples)), len(samples)
    after_each_step, before_each_step = np.arange(1, n + 1) / n, np.arange(n) / n
    return float(max(np.max(after_each_step - claimed), np.max(claimed - before_each_step)))


@exercise(
    ks_distance,
    hint="Sketch a staircase with three steps against a smooth curve. The largest gap is at a "
    "step, but is it at the top of the riser or at the bottom?",
)
def _ks_distance(exam: Exam) -> None:
    cdf = named("1 − exp(−x)", lambda x: 1 - np.exp(-np.asarray(x)))
    for n, mean in ((8, 0.3), (8, 4.0), (300, 1.5), (300, 0.7), (1, 1.0)):
        samples = exam.rng.exponential(mean, n)
        claimed, tops = cdf(np.sort(samples)), np.arange(1, n + 1) / n
        exact = stats.kstest(samples, cdf).statistic
        mistakes = {
            "only the top of each step is compared.": np.abs(tops - claimed).max(),
            "only the bottom of each step is compared.": np.abs(tops - 1 / n - claimed).max(),
            "the gap may be of either sign.": (tops - claimed).max(),
            "the samples are not sorted.": max(
                (tops - cdf(samples)).max(), (cdf(samples) - tops + 1 / n).max()
            ),
            "that is √N times the distance.": np.sqrt(n) * exact,
        }
        require_equal(exam.array(samples, cdf, shape=()), exact, mistakes)
