"""Bad input gets an error that names its cause; good input of any usual kind is taken."""

import math

import numpy as np
import pytest
from scipy import stats

import mclib


def uniform(n, rng):
    return rng.random(n)


def bell(x):
    return -x * x


def slope(x):
    return -2 * x


def masked(n, rng):
    return np.ma.masked_less(rng.random(n), 0.1)


class Undivided:
    random = mclib.minstd().states


METHODS = {
    "integrate": lambda n, rng: mclib.integrate(np.exp, 0, 1, n, rng=rng).value,
    "hit_or_miss": lambda n, rng: mclib.hit_or_miss(np.sin, 0, 1, 0, 1, n, rng=rng).value,
    "volume": lambda n, rng: mclib.volume(lambda p: p[:, 0] < 0.5, [0], [1], n, rng=rng).value,
    "importance": lambda n, rng: mclib.importance(np.exp, lambda x: 1, uniform, n, rng=rng).value,
    "exponential": lambda n, rng: mclib.exponential(1, n, rng=rng),
    "normal": lambda n, rng: mclib.normal(n, rng=rng),
    "rejection": lambda n, rng: mclib.rejection(np.sin, lambda x: 1, uniform, n, rng=rng),
    "maxwell_juttner": lambda n, rng: mclib.maxwell_juttner(1, n, rng=rng),
    "metropolis": lambda n, rng: mclib.metropolis(bell, 0, n, step=1, rng=rng).samples,
    "two_sided_box": lambda n, rng: mclib.two_sided_box(10, 5, n, rng=rng),
    "gamma": lambda n, rng: mclib.gamma(3, 2, n, rng=rng),
    "chi_square": lambda n, rng: mclib.chi_square(3, n, rng=rng),
    "bernoulli": lambda n, rng: mclib.bernoulli(0.3, n, rng=rng),
    "binomial": lambda n, rng: mclib.binomial(9, 0.7, n, rng=rng),
    "geometric": lambda n, rng: mclib.geometric(0.3, n, rng=rng),
    "poisson": lambda n, rng: mclib.poisson(3, n, rng=rng),
    "discrete": lambda n, rng: mclib.discrete([1, 2, 3], n, rng=rng),
    "select": lambda n, rng: mclib.select(5, n, rng=rng),
    "drift_diffusion": lambda n, rng: (
        mclib.drift_diffusion(bell, slope, 0, n, dt=1, rng=rng).samples
    ),
    "slab": lambda n, rng: [e.value for e in vars(mclib.slab(2, 0.9, n, rng=rng)).values()],
    "multiplication": lambda n, rng: mclib.multiplication(2, 0.3, 0.4, n, rng=rng).value,
    "antithetic": lambda n, rng: mclib.antithetic(np.exp, 0, 1, n, rng=rng).value,
    "control": lambda n, rng: mclib.control_variate(np.exp, bell, -1 / 3, 0, 1, n, rng=rng).value,
    "stratified": lambda n, rng: mclib.stratified(np.exp, 0, 1, n, rng=rng).value,
    "sobol": lambda n, rng: mclib.sobol(np.exp, 0, 1, n, rng=rng).value,
    "ising": lambda n, rng: mclib.ising(4, 2.5, n, rng=rng).energy,
    "wolff": lambda n, rng: mclib.wolff(4, 2.5, n, rng=rng).energy,
}


class OnlyUniforms:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed).random


@pytest.mark.parametrize("name", METHODS)
def test_any_generator_will_do_and_only_uniforms_are_drawn(name):
    method = METHODS[name]
    seeded = method(1000, 7)
    assert np.array_equal(seeded, method(1e3, np.random.default_rng(7)))
    assert np.array_equal(seeded, method(np.int64(1000), OnlyUniforms(7)))
    assert not np.array_equal(seeded, method(1000, 8))
    for rng in (None, mclib.randu()):
        assert np.shape(method(1000, rng)) == np.shape(seeded)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(
    ("n", "rng", "cause"),
    [
        (2.5, 1, "whole number"),
        (-1, 1, "at least"),
        (math.nan, 1, "finite"),
        ("10", 1, "must be a number"),
        (1e18, 1, "too large"),
        (10, "seed", "rng must be"),
        (10, mclib.randu, "rng must be"),
        (10, -1, "negative"),
    ],
)
def test_bad_counts_and_generators(name, n, rng, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        METHODS[name](n, rng)


REFUSED = {
    "f is NaN at": lambda: mclib.integrate(np.log, -1, 1, 100, rng=1),
    "f must be a function": lambda: mclib.integrate(3, 0, 1, 100),
    "gave None": lambda: mclib.integrate(lambda x: None, 0, 1, 100),
    "f returns must be real numbers": lambda: mclib.integrate(lambda x: 1j * x, 0, 1, 100),
    "b must be a finite": lambda: mclib.integrate(np.exp, 0, math.inf, 100),
    "raise y_max": lambda: mclib.hit_or_miss(np.exp, 0, 1, 0, 2, 100, rng=1),
    "lower y_min": lambda: mclib.hit_or_miss(np.sin, 0, 6, 0, 1, 100, rng=1),
    "y_min must be below": lambda: mclib.hit_or_miss(np.sin, 0, 1, 1, 0, 100),
    "True or False": lambda: mclib.volume(lambda p: p.sum(axis=1), [0, 0], [1, 1], 100),
    "one number for every dimension": lambda: mclib.volume(np.any, [0, 0], [1], 100),
    "below high": lambda: mclib.volume(np.any, [0, 1], [1, 1], 100),
    "really draws from": lambda: mclib.importance(np.exp, lambda x: 0, uniform, 100),
    "must return n points": lambda: mclib.importance(np.exp, np.exp, lambda n, r: 0.5, 100),
    "dips under": lambda: mclib.rejection(np.exp, lambda x: 2, uniform, 10, rng=1),
    "not its logarithm": lambda: mclib.rejection(bell, lambda x: 1, uniform, 10, rng=1),
    "only 0 of": lambda: mclib.rejection(lambda x: 0, lambda x: 1, uniform, 10),
    "check the generator": lambda: mclib.maxwell_juttner(1, 10, rng=mclib.LCG(1, 0, 8, 0)),
    "alpha must be greater": lambda: mclib.maxwell_juttner(0, 10),
    "rate must be greater": lambda: mclib.exponential(-1, 10),
    "more memory than there is": lambda: mclib.normal(1e12),
    "GB, more memory": lambda: mclib.metropolis(bell, 0, 1e7, step=1, walkers=10**6),
    "zero at start": lambda: mclib.metropolis(np.log, 0, 10, step=1),
    "log_density is NaN": lambda: mclib.metropolis(np.log, 0.1, 100, step=9, rng=1),
    "step must be greater": lambda: mclib.metropolis(bell, 0, 10, step=0),
    "rule must be": lambda: mclib.metropolis(bell, 0, 10, step=1, rule="gibbs"),
    "never moved": lambda: mclib.metropolis(bell, 0, 10, step=1e9, rng=1).estimate(),
    "burn_in of 10": lambda: mclib.metropolis(bell, 0, 10, step=1).estimate(burn_in=10),
    "never changes": lambda: mclib.autocorrelation_time(np.ones(100)),
    "only 10 particles": lambda: mclib.two_sided_box(10, 11, 5),
    "modulus m must be": lambda: mclib.LCG(1, 1, 0),
    "is a probability": lambda: mclib.binomial(5, 1.5, 10),
    "wait would be too long": lambda: mclib.geometric(0, 10),
    "cannot be negative": lambda: mclib.poisson(-1, 10),
    "too long a table": lambda: mclib.poisson(1e15, 10),
    "would lose digits": lambda: mclib.gamma(1e-5, 1, 10),
    "not all zero": lambda: mclib.discrete([0, 0], 10),
    "only 3 items": lambda: mclib.select(4, 3),
    "not empty": lambda: mclib.kde([], [0]),
    "samples are constant": lambda: mclib.kde([0.1] * 7, [0]),
    "samples holds NaN": lambda: mclib.kde([1, math.nan], [0]),
    "bandwidth must be greater": lambda: mclib.kde([1, 2], [0], bandwidth=0),
    "dt must be greater": lambda: mclib.drift_diffusion(bell, slope, 0, 10, dt=0),
    "ran away": lambda: mclib.drift_diffusion(bell, slope, 1, 999, dt=3, adjust=False, rng=1),
    "gradient is NaN": lambda: mclib.drift_diffusion(bell, np.log, -1, 10, dt=1),
    "must give 2 numbers": lambda: mclib.drift_diffusion(np.sum, np.sum, [0, 0], 10, dt=1),
    "thickness cannot": lambda: mclib.slab(-1, 0.5, 10),
    "add to 1.2": lambda: mclib.multiplication(2, 0.6, 0.6, 100),
    "too small to measure": lambda: mclib.multiplication(2, 0.5, 0, 100),
    "a must be a finite limit.*importance.*substitute": lambda: mclib.sobol(np.exp, -np.inf, 0, 64),
    "high must be a finite limit": lambda: mclib.volume(np.any, [0, 0], [1, np.inf], 100),
    "takes 2 arguments": lambda: mclib.integrate(lambda x, a: a * x, 0, 1, 100),
    "sum or combine them": lambda: mclib.integrate(stats.norm.pdf, [0, 0], [1, 1], 100),
    "vectorized must be": lambda: mclib.integrate(np.exp, 0, 1, 100, vectorized="yes"),
    "are opposite corners": lambda: mclib.volume(np.hypot, (-1, 1), (-1, 1), 100),
    "0.001967 < 0.00196701": lambda: mclib.rejection(
        lambda x: 0.00196701, lambda x: 0.001967, uniform, 9
    ),
    r"is 1.00000001 at.*\[0, 1\]": lambda: mclib.hit_or_miss(lambda x: 1.00000001, 0, 1, 0, 1, 9),
    "add to 1.0000001,": lambda: mclib.multiplication(2, 0.5, 0.5000001, 100),
    "one number for each point": lambda: mclib.integrate(np.exp, [0, 0], [1, 1], 100),
    "a count and a generator": lambda: mclib.importance(np.exp, np.exp, mclib.exponential, 100),
    "lambda n, rng": lambda: mclib.rejection(np.exp, np.exp, np.random.default_rng(1).normal, 9),
    "sampler must be a function": lambda: mclib.rejection(np.exp, np.exp, np.ones(9), 9),
    "f returns must not be masked": lambda: mclib.integrate(np.ma.log, -1, 1, 100, rng=1),
    "log_density returns must not be": lambda: mclib.metropolis(np.ma.log, 1, 99, step=9, rng=1),
    "sampler returns must not be": lambda: mclib.rejection(np.exp, np.exp, masked, 9, rng=1),
    "series must not be masked": lambda: mclib.autocorrelation_time(masked(999, mclib.minstd())),
    "each of the 2 coordinates": lambda: mclib.metropolis(np.sum, [0, 0], 9, step=[1, 2, 3]),
    "greater than 0, not -2": lambda: mclib.metropolis(np.sum, [0, 0], 9, step=[1, -2]),
    "divide its states": lambda: mclib.integrate(np.sin, 0, 1, 100, rng=Undivided()),
    "size must be at least 2": lambda: mclib.ising(1, 2, 10),
    "temperature must be greater": lambda: mclib.wolff(4, 0, 10),
    "4 × 4 array": lambda: mclib.ising(4, 2, 10, start=np.zeros((4, 4))),
    "needs an LCG": lambda: mclib.spectral_test(np.random.default_rng(1), 3),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_the_cause(cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        REFUSED[cause]()


def test_an_error_in_the_users_function_reaches_the_user():
    with pytest.raises(ZeroDivisionError):
        mclib.integrate(lambda x: 1 / 0, 0, 1, 10)
