import math

import numpy as np
import pytest
from scipy import signal, stats

import mclib
from laws import Skewed, agrees, covers, fits, mean_agrees


def bell(x):
    return -0.2 * x * x


def crowd(step, rule="metropolis", rng=1, n=4000):
    """200 independent walkers that start in equilibrium."""
    start = math.sqrt(2.5) * np.random.default_rng(2).standard_normal(200)
    return mclib.metropolis(bell, start, n, step=step, walkers=200, rule=rule, rng=rng)


# The figures are exact, from quadrature of the transition kernel.
@pytest.mark.parametrize(
    ("step", "rule", "acceptance", "tau"),
    [
        (4, "metropolis", 0.553257, 4.528),
        (7.514, "metropolis", 1 / 3, 3.992),
        (4, "heat-bath", 0.3447, 6.685),
    ],
)
def test_acceptance_and_autocorrelation_time(step, rule, acceptance, tau):
    def measure(chain):
        moved = (np.diff(chain.samples, axis=0) != 0).mean(axis=0)
        assert chain.acceptance == pytest.approx(moved.mean(), abs=1 / len(chain.samples))
        groups = np.split(chain.samples, 20, axis=1)
        return moved, [mclib.autocorrelation_time(group) for group in groups]

    moved, taus = measure(crowd(step, rule))
    assert mean_agrees(moved, acceptance)
    assert mean_agrees(taus, tau)
    moved, taus = measure(crowd(0.3 * step, rule))
    assert not mean_agrees(moved, acceptance)
    assert not mean_agrees(taus, tau)


@pytest.mark.parametrize("rule", ["metropolis", "heat-bath"])
@pytest.mark.parametrize("walkers", [None, 20])
def test_the_stationary_law(rule, walkers):
    def thinned(rng):
        n = 600_000 // (walkers or 1)
        chain = mclib.metropolis(bell, 0, n, step=5, walkers=walkers, rule=rule, rng=rng)
        return chain.samples[100::40].ravel()

    assert fits(thinned(1), stats.norm(scale=2.5**0.5).cdf)
    assert not fits(thinned(Skewed(1.1)), stats.norm(scale=2.5**0.5).cdf)


def test_dropping_the_repeats_gives_the_wrong_variance():
    x = crowd(4).samples
    moved = np.diff(x, axis=0) != 0
    of_moves = (x[1:] ** 2 * moved).sum(axis=0) / moved.sum(axis=0)
    assert mean_agrees((x**2).mean(axis=0), 2.5)
    assert mean_agrees(of_moves, 2.649525)
    assert not mean_agrees(of_moves, 2.5)


def test_it_is_the_textbook_loop():
    rng, x, path = np.random.default_rng(1), 0.0, []
    for _ in range(20_000):
        trial = x + 4 * (2 * rng.random() - 1)
        x = trial if rng.random() < math.exp(bell(trial) - bell(x)) else x
        path.append(x)
    assert mclib.metropolis(bell, 0, 20_000, step=4, rng=1).samples.tolist() == path
    on_a_line = mclib.metropolis(lambda p: bell(p[:, 0]), [0], 20_000, step=4, rng=1)
    assert on_a_line.samples[:, 0].tolist() == path


@pytest.mark.parametrize(
    ("log_density", "start", "walkers", "shape"),
    [
        (bell, 0, None, (9,)),
        (bell, 0, 1, (9, 1)),
        (bell, [0, 1, 2], 3, (9, 3)),
        (lambda p: -(p**2).sum(axis=-1), [0, 0], None, (9, 2)),
        (lambda p: -(p**2).sum(axis=-1), [0, 0], 2, (9, 2, 2)),
        (lambda p: -(p[0] ** 2) - p[1] ** 2, [0, 0], 2, (9, 2, 2)),
        (lambda p: -(p**2).sum(axis=1), np.zeros((5, 3)), 5, (9, 5, 3)),
    ],
)
def test_shapes(log_density, start, walkers, shape):
    chain = mclib.metropolis(log_density, start, 9, step=1, walkers=walkers, rng=1)
    assert chain.samples.shape == shape


def test_a_wall_and_a_function_for_one_number():
    chain = mclib.metropolis(lambda x: -x if x > 0 else -math.inf, 1, 2e5, step=3, rng=1)
    assert chain.samples.min() > 0
    assert agrees(chain.estimate(), 1)
    assert not agrees(chain.estimate(), 1.1)


def test_a_correlated_target_far_below_the_smallest_float():
    precision = np.linalg.inv([[1, 0.8], [0.8, 1]])
    chain = mclib.metropolis(
        lambda p: -1e4 - ((p @ precision) * p).sum(axis=1) / 2,
        [0, 0], 4000, step=1.5, walkers=100, rng=1,
    )  # fmt: skip
    product = chain.estimate(lambda p: p[:, 0] * p[:, 1], burn_in=200)
    assert agrees(product, 0.8)
    assert not agrees(product, 0.7)


@pytest.mark.slow
def test_error_bars_allow_for_autocorrelation():
    rng = np.random.default_rng(1)
    runs = [mclib.metropolis(bell, 0, 4000, step=2, rng=rng).estimate() for _ in range(600)]
    assert covers(runs, 0)
    assert not covers([mclib.Estimate(e.value, e.sigma / e.n**0.5, 0, 0) for e in runs], 0)


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_tau_of_an_autoregressive_series(memory):
    noise = np.random.default_rng(1).standard_normal((20, 100_000))
    taus = [mclib.autocorrelation_time(s) for s in signal.lfilter([1], [1, -memory], noise)]
    assert mean_agrees(taus, (1 + memory) / (1 - memory))
    assert not mean_agrees(taus, 1.1 * (1 + memory) / (1 - memory))


def test_a_short_chain_gives_a_warning():
    with pytest.warns(UserWarning, match="too few to trust"):
        mclib.metropolis(bell, 0, 500, step=0.2, rng=1).estimate()


@pytest.mark.parametrize("walkers", [None, 2, 30])
def test_a_step_for_each_coordinate_is_a_change_of_units(walkers):
    def run(units):
        return mclib.metropolis(
            lambda p: bell(p / units).sum(axis=-1),
            [0, 0],
            500,
            step=3 * units,
            walkers=walkers,
            rng=1,
        ).samples

    units = np.array([2.0**-40, 2.0**20])
    assert np.array_equal(run(units) / units, run(np.ones(2)))
