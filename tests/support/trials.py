"""Calculations whose error bars are sound, and ones whose bars lie. Each takes a generator."""

import math
import warnings

import numpy as np
from scipy import special

import mclib


def gaussian(x):
    return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def bell(x):
    return -x * x / 2


def over(method, f, a, b, n=1e4):
    return lambda rng: method(f, a, b, n, rng=rng)


def under_gaussian(f, mean=0, width=1, n=1e4):
    return lambda rng: mclib.importance(
        f,
        lambda x: gaussian((x - mean) / width) / width,
        lambda k, source: mean + width * mclib.normal(k, rng=source),
        n,
        rng=rng,
    )


def chain(f, start=0, n=5000, walkers=None, burn_in=0, target=bell):
    return lambda rng: mclib.metropolis(
        target, start, n, step=2.5, walkers=walkers, rng=rng
    ).estimate(f, burn_in=burn_in)


def with_square(f, a, b, n, rng):
    return mclib.control_variate(f, np.square, (b**3 - a**3) / 3, a, b, n, rng=rng)


def quartic(x):
    return x**4


def far_tail(x):
    return gaussian(x) * (x > 4)


def decay(x):
    return np.exp(-x)


def spike(x):
    return x**-0.9


def step_on_a_slope(x):
    return x + (x < 0.3)


def sines(p):
    return np.prod(np.pi / 2 * np.sin(np.pi * p), axis=-1)


# Each is a calculation and its exact answer.
SOUND = {
    "x⁴": (over(mclib.integrate, quartic, 0, 1), 0.2),
    "x⁴, 100 points": (over(mclib.integrate, quartic, 0, 1, 100), 0.2),
    "ln x": (over(mclib.integrate, np.log, 0, 1), -1),
    "ln x, 100 points": (over(mclib.integrate, np.log, 0, 1, 100), -1),
    "x^-¼": (over(mclib.integrate, lambda x: x**-0.25, 0, 1), 4 / 3),
    "a Gaussian on [-10, 10]": (over(mclib.integrate, gaussian, -10, 10), 1),
    "a Gaussian on [-100, 100]": (over(mclib.integrate, gaussian, -100, 100), 1),
    "an indicator with 20 hits": (over(mclib.integrate, lambda x: x < 0.002, 0, 1), 0.002),
    "a product of sines in 10-D": (over(mclib.integrate, sines, [0] * 10, [1] * 10), 1),
    "a Gaussian tail, well shifted": (under_gaussian(far_tail, 4), special.ndtr(-4)),
    "`antithetic`, x⁴": (over(mclib.antithetic, quartic, 0, 1, 1024), 0.2),
    "`control_variate`, x⁴": (over(with_square, quartic, 0, 1, 1024), 0.2),
    "`stratified`, x⁴": (over(mclib.stratified, quartic, 0, 1, 1024), 0.2),
    "`stratified`, √x": (over(mclib.stratified, np.sqrt, 0, 1, 1024), 2 / 3),
    "`sobol`, x⁴": (over(mclib.sobol, quartic, 0, 1, 1024), 0.2),
    "`sobol`, a Gaussian on [-10, 10]": (over(mclib.sobol, gaussian, -10, 10), 1),
    "one walker from the peak, x²": (chain(np.square), 1),
    "one walker from the peak, x⁴": (chain(quartic), 3),
    "100 walkers from 10, burnt in": (chain(np.square, 10, 600, 100, burn_in=100), 1),
}
# The bars are nearly right, but the variance is barely finite, or few points reach the peak.
BORDERLINE = {
    "x^-0.4": (over(mclib.integrate, lambda x: x**-0.4, 0, 1), 1 / 0.6),
    "exp(-x) on [0, 100], 1,000 points": (over(mclib.integrate, decay, 0, 100, 1000), 1),
}
UNSOUND = {
    "exp(-x) on [0, 10⁵]": (over(mclib.integrate, decay, 0, 1e5), 1),
    "x^-0.9": (over(mclib.integrate, spike, 0, 1), 10),
    "x^-0.9, 1,000 points": (over(mclib.integrate, spike, 0, 1, 1000), 10),
    "x^-0.9, 100 points": (over(mclib.integrate, spike, 0, 1, 100), 10),
    "x^-¾": (over(mclib.integrate, lambda x: x**-0.75, 0, 1), 4),
    "a Cauchy under a Gaussian": (under_gaussian(lambda x: 1 / np.pi / (1 + x * x)), 1),
    "a Gaussian tail, shifted to 9": (under_gaussian(far_tail, 9), special.ndtr(-4)),
    "an indicator with 1 hit": (over(mclib.integrate, lambda x: x < 1e-4, 0, 1), 1e-4),
    "`antithetic`, x^-0.9": (over(mclib.antithetic, spike, 0, 1), 10),
    "`control_variate`, x^-0.9": (over(with_square, spike, 0, 1), 10),
    "`stratified`, x^-0.9": (over(mclib.stratified, spike, 0, 1), 10),
    "`sobol`, x^-0.9": (over(mclib.sobol, spike, 0, 1), 10),
    "`stratified`, a step on a slope": (over(mclib.stratified, step_on_a_slope, 0, 1, 1024), 0.8),
    "`sobol`, a step on a slope": (over(mclib.sobol, step_on_a_slope, 0, 1, 1024), 0.8),
    "100 walkers from 10, not burnt in": (chain(lambda x: x, 10, 2000, 100), 0),
}


def outcomes(trial, runs):
    """For the seeds 0 to runs - 1: whether it warned, and whether it missed by over 5 errors."""
    calculation, exact = trial
    warned, missed = [], []
    for seed in range(runs):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            warnings.simplefilter("ignore", ResourceWarning)  # of garbage that others left
            result = calculation(seed)
        assert len(caught) <= 1, [str(warning.message) for warning in caught]
        warned.append(bool(caught))
        missed.append(abs(result.value - exact) > 5 * result.error)
    return np.array(warned), np.array(missed)
