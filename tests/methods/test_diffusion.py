import math
from functools import cache

import numpy as np
import pytest
from scipy import stats

import mclib
from laws import Skewed, agrees, fits

EXACT = 1.216570


def log_psi(r):
    return -r * r / 2 + np.log(np.log(2 + r * r)) / 2


def gradient(r):
    return -r + r / ((2 + r * r) * np.log(2 + r * r))


def variance(dt, adjust):
    chain = mclib.drift_diffusion(
        log_psi, gradient, 0, 3000, dt=dt, walkers=2000, adjust=adjust, rng=1
    )
    own = (chain.samples[150:] ** 2).mean(axis=0)
    return mclib.Estimate(own.mean(), stats.sem(own), 0, 0)


@pytest.mark.slow
@pytest.mark.parametrize(("dt", "biased"), [(0.1, 1.238627), (0.2, 1.261837), (0.3, 1.286290)])
def test_the_time_step_error_and_its_cure(dt, biased):
    plain, corrected = variance(dt, False), variance(dt, True)
    assert agrees(plain, biased)
    assert not agrees(plain, EXACT)
    assert agrees(corrected, EXACT)
    assert not agrees(corrected, biased)


def test_a_wall_where_there_is_no_gradient():
    def ends(rng):
        return mclib.drift_diffusion(
            lambda x: np.where(x > 0, 2 * np.log(x) - x, -np.inf),
            lambda x: np.where(x > 0, 2 / x - 1, np.nan),
            2, 80, dt=2, walkers=20_000, rng=rng,
        ).samples[-1]  # fmt: skip

    assert fits(ends(1), stats.gamma(3).cdf)
    assert not fits(ends(Skewed(1.1)), stats.gamma(3).cdf)


@pytest.mark.parametrize(
    ("electrons", "alpha", "exact"),
    [(1, 0.8, 0.8**2 / 2 - 0.8), (2, 27 / 16, -((27 / 16) ** 2)), (2, 2, -2.75)],
)
def test_hydrogen_and_helium(electrons, alpha, exact):
    def radii(x):
        return np.linalg.norm(x.reshape(len(x), -1, 3), axis=2)

    def local_energy(x):
        repulsion = 1 / np.linalg.norm(x[:, :3] - x[:, 3:], axis=1) if electrons == 2 else 0
        return np.sum((alpha - electrons) / radii(x) - alpha**2 / 2, axis=1) + repulsion

    @cache
    def energy(power):
        return mclib.drift_diffusion(
            lambda x: -power * alpha * radii(x).sum(axis=1),
            lambda x: -power * alpha * x / radii(x).repeat(3, axis=1),
            np.linspace(-1, 1.5, 3 * electrons), 2500, dt=0.4 / alpha**2, walkers=200, rng=1,
        ).estimate(local_energy, burn_in=200)  # fmt: skip

    assert agrees(energy(2), exact)
    assert not agrees(energy(2), 1.02 * exact)
    if alpha != 27 / 16:  # there, the terms in 1/r cancel on average for any width of cloud
        assert not agrees(energy(1.6), exact)  # not the square of the trial function


@pytest.mark.parametrize("walkers", [None, 1, 3, 5])
def test_functions_for_one_point_give_the_same_chain(walkers):
    def run(log_density, slope):
        start = [1.0, 2.0, -1.0]
        return mclib.drift_diffusion(log_density, slope, start, 30, dt=1, walkers=walkers, rng=1)

    def lengths(p):
        return np.linalg.norm(p, axis=1, keepdims=True)

    many = run(lambda p: -lengths(p)[:, 0], lambda p: -p / lengths(p))
    assert many.samples.shape == (30, *[walkers] * bool(walkers), 3)
    for slope in (lambda p: -p / np.linalg.norm(p), lambda p: [-x / math.hypot(*p) for x in p]):
        np.testing.assert_allclose(run(lambda p: -np.linalg.norm(p), slope).samples, many.samples)


def test_staleness_is_the_longest_wait_of_any_walker():
    assert mclib.Chain(np.array([1.0, 2, 2, 2, 3, 3]), 0).staleness == 2
    assert mclib.Chain(np.array([[1.0, 5], [2, 6], [2, 6], [3, 6], [3, 6]]), 0, 2).staleness == 3
    assert mclib.Chain(np.array([[1.0, 5], [1, 6], [1, 7]]), 0).staleness == 0
    stuck = mclib.drift_diffusion(log_psi, gradient, 9, 200, dt=10, rng=1)
    assert (stuck.staleness, stuck.acceptance) == (199, 0)
