"""Exercises for lesson 06."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import signal

from mclib.exercises.checker import evidence
from mclib.exercises.checker.chains import require_chain
from mclib.exercises.checker.exam import Exam, Wrong, exercise, first, named
from mclib.exercises.checker.samples import tabulated
from mclib.methods.functions import Function

FLOOR = 1e-300  # in place of 0, so that an answer may take logarithms
NEVER_REPEATS = "a rejected step must count the old one again. Or is every trial accepted?"
UNBALANCED = (
    "Is the proposal centred on the present point, is the ratio up to date, and does the coin "
    "have a random number of its own?"
)


def metropolis(
    density: Callable[..., Any], start: float, step: float, n: int, rng: np.random.Generator
) -> list[float]:
    x, path = start, []
    for _ in range(n):
        trial = x + step * (2 * rng.random() - 1)
        if rng.random() * density(x) < density(trial):
            x = trial
        path.append(x)  # a rejected step counts the old point again
    return path


@exercise(
    metropolis,
    hint="Each step takes two random numbers, one to propose and one for the coin, and adds "
    "exactly one point to the path, whatever the verdict.",
)
def _metropolis(exam: Exam) -> None:
    bell = named("exp(−0.2x²)", lambda x: math.e ** (-0.2 * x * x) + FLOOR)
    ramp = named("x − 500 on [500, 600]", lambda x: (x - 500) * (x > 500) * (x < 600))
    humps = named(
        "two narrow humps",
        lambda x: (0.2 + (100 * x - 0.3) ** 2) * math.e ** (-5000 * x * x) + FLOOR,
    )
    _require_walk(exam, bell, -12, 12, step=4.0, steps=250)
    try:
        _require_walk(exam, ramp, 500, 600, step=70.0, steps=100)
    except (ValueError, ZeroDivisionError):  # as math.log(0) does; the method may still be sound
        floored = named(ramp.__name__, lambda x: ramp(x) + FLOOR)
        _require_walk(exam, floored, 500, 600, step=70.0, steps=100)
        exam.remarks.append("It raises an error where the density is exactly 0, as at a wall.")
    _require_walk(exam, humps, -0.08, 0.08, step=0.04, steps=100)


def _require_walk(
    exam: Exam, w: Function, low: float, high: float, *, step: float, steps: int
) -> None:
    mistakes = {
        "it samples the square of the target.": tabulated(lambda x: w(x) ** 2, low, high),
        "it samples the root of the target.": tabulated(lambda x: w(x) ** 0.5, low, high),
    }
    paths = require_chain(
        exam, lambda start, n: (w, start, step, n), tabulated(w, low, high),
        chains=400, steps=steps, never_repeats=NEVER_REPEATS, unbalanced=UNBALANCED,
        mistakes=mistakes,
    )  # fmt: skip
    if not 0.9 * step < np.abs(np.diff(paths)).max() <= 1.001 * step:
        exam.remarks.append("Its proposal is sound, but in this course `step` is the half-width.")


def chain_error(series: np.ndarray) -> float:
    deviation = series - series.mean()
    variance, tau = np.mean(deviation**2), 1.0
    for lag in range(1, len(series) // 10):
        rho = np.mean(deviation[:-lag] * deviation[lag:]) / variance
        if rho <= 0:  # from here on there is only noise
            break
        tau += 2 * rho
    return float(np.sqrt(variance * tau / len(series)))


@exercise(
    chain_error,
    hint="Either sum the autocorrelation until it has faded, or cut the series into a few dozen "
    "blocks, each much longer than τ, and treat the blocks' means as independent.",
)
def _chain_error(exam: Exam) -> None:
    n, runs = 20_000, 16
    for tau, sigma in ((16, 3.0), (1, 0.2), (40, 0.5)):
        memory = (tau - 1) / (tau + 1)
        noise = sigma * math.sqrt(1 - memory**2) * exam.rng.standard_normal((runs, n + 500))
        series = 7 + signal.lfilter([1], [1, -memory], noise)[:, 500:]
        exact = sigma * math.sqrt(tau / n)
        ratios = np.array([exam.array(one, shape=()) for one in series]) / exact
        # Every sound method has a little bias, from where it stops its sum or cuts its blocks.
        p, ratio = evidence.of_mean(ratios, 1, slack=0.1), ratios.mean()
        if exam.objects(p) or not 0.5 < ratio < 2:
            slips = {
                "that is σ/√N, which holds only for independent points.": tau**-0.5,
                "the error grows as the square root of τ.": tau**0.5,
                "each lag counts twice in τ.": math.sqrt((1 + tau) / 2 / tau),
                "that is τ itself.": tau / exact,
            }
            raise Wrong(
                "The error bar is not right.",
                f"Expected about {exact:.3g}, and got {ratio * exact:.3g} on average.",
                cause=first([why for why, slip in slips.items() if abs(ratio / slip - 1) < 0.12]),
            )
