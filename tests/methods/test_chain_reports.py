"""A doubtful chain is told what was seen in it, and the cure that follows."""

import math
import re
import warnings

import numpy as np
import pytest
from scipy import signal, stats

import mclib
from laws import mean_agrees
from trials import bell


def walk(log_density, start, n=20_000, step=1, rng=1, **options):
    return mclib.metropolis(log_density, start, n, step=step, rng=rng, **options)


def between(low, high, f):
    return lambda x: f(x) if low < x < high else -math.inf


def autoregressive(memory, shape, seed=1):
    """Series with the autocorrelation memory**k, one in each column."""
    noise = np.random.default_rng(seed).standard_normal((shape[0] + 1000, shape[1]))
    return signal.lfilter([1], [1, -memory], noise, axis=0)[1000:] * math.sqrt(1 - memory**2)


def message(action):
    with pytest.warns(UserWarning) as caught:  # noqa: PT030
        action()
    (only,) = caught
    return str(only.message)


@pytest.mark.parametrize(
    ("density", "start", "step"),
    [
        (between(0, 1, lambda p: p**18 * (1 - p) ** 2), 0.5, 0.2),
        (between(0, 1, lambda p: p * (1 - p)), 0.5, 0.2),
        (between(0, 1, lambda p: 3990 * p**18 * (1 - p) ** 2), 0.5, 0.2),
        (between(0, math.pi, math.sin), 1, 1),
        (between(0, math.inf, lambda x: math.exp(-x)), 1, 1),
        (between(0, math.inf, lambda x: x**10 * math.exp(-x)), 5, 1),
        (lambda x: 400 * math.exp(-x * x / 2e-6), 0, 0.001),
        (lambda p: 6 * p * (1 - p) if 0 < p < 1 else 0, 0.5, 0.3),
    ],
)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_missing_logarithm_is_noticed(density, start, step, seed):
    assert "not its logarithm" in message(lambda: walk(density, start, 3000, step, seed))


@pytest.mark.parametrize(
    ("log_density", "start", "step"),
    [
        (lambda r: 174 * (1 - (1 - np.exp(-2 * (r - 1))) ** 2), 1, 0.1),
        (between(0, math.inf, lambda r: -200 * (r**-12 - r**-6)), 1.1, 0.05),
        (between(0, 1, lambda x: 2 * x), 0.5, 0.5),
        (between(0, 1, lambda p: -100 * (p * math.log(p) + (1 - p) * math.log(1 - p))), 0.5, 0.1),
        (between(-math.pi, math.pi, lambda x: 5 * (1 + math.cos(x))), 0, 1),
        (between(0, 1, lambda x: 2.0 * (x > 0.5)), 0.4, 0.5),
        (between(0, math.pi, lambda x: 3 * math.cos(x) ** 2), 1, 1),
        (between(0, 1, lambda p: math.log(6 * p * (1 - p))), 0.5, 0.5),
    ],
)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_logarithm_that_is_positive_draws_no_warning(log_density, start, step, seed):
    with warnings.catch_warnings(action="error"):
        assert 0.1 < walk(log_density, start, 3000, step, seed).acceptance < 0.9


@pytest.mark.parametrize("constant", [0, -4, 100])
def test_the_target_is_not_probed_far_from_the_chain(constant):
    def poisson(x):
        places.append(np.max(x))
        k = round(x)
        return constant + k * math.log(4) - math.log(math.factorial(k)) if k >= 0 else -math.inf

    places = []
    assert mean_agrees(walk(poisson, 4, step=4).samples.round().reshape(40, -1).mean(axis=1), 4)
    assert max(places) < 200


def test_the_first_probe_is_no_farther_than_a_proposal():
    def of_the_exponent(x):
        places.append(k := round(10**x))
        return k * math.log(100) - math.lgamma(k + 1)

    places = []
    chain = walk(of_the_exponent, 1, 1000, step=0.5)
    assert max(places) <= 10 ** (chain.samples.max() + 0.5) + 1


def two_scales(a, b):
    return bell((a - 1000) / 100) + bell((b - 2e-6) / 1e-7)


CURES = {
    "try a smaller step or dt.": lambda: walk(bell, 0, step=1e4),
    "one for each coordinate": lambda: walk(two_scales, [1000, 2e-6], step=1e-4),
    "Coordinate 0 is much slower": lambda: walk(two_scales, [1000, 2e-6], step=2e-7),
    "try a larger step": lambda: walk(bell, 0, step=1e-3),
    "moves are short": lambda: walk(bell, 0, step=0.02, rule="heat-bath"),
    "raise burn_in": lambda: walk(bell, 60, 2000),
    "check that log_density falls off": lambda: walk(lambda x: -0.3 * math.log1p(x * x), 0),
    "ran in one direction": lambda: walk(bell, 300, 1000),
    "Run at least 50 times tau": lambda: walk(bell, 0, 100, step=3, walkers=50),
}


@pytest.mark.parametrize("cure", CURES)
def test_a_short_chain_is_reported_with_its_cure(cure):
    chain = CURES[cure]()
    first = chain.samples[:, 0] if chain.samples.ndim == 2 and not chain.walkers else chain.samples
    for text in (
        message(lambda: chain.estimate(lambda p: np.ravel(p)[0])),
        message(lambda: mclib.autocorrelation_time(chain)),
    ):
        assert cure in text
        rate = float(re.search(r"acceptance rate is (\S+)%", text)[1])
        assert rate == pytest.approx(100 * chain.acceptance, rel=0.01)
        low, high = map(float, re.search(r"ranges from (\S+) to (\S+), drifts by", text).groups())
        assert (low, high) == pytest.approx((first.min(), first.max()), abs=np.ptp(first) / 5)


def test_the_slow_coordinate_is_the_one_that_is_named():
    chain = walk(lambda x, y: bell(x) + bell(y / 100), [0, 0], 5000, step=2)
    assert "Coordinate 1 is much slower" in message(lambda: chain.estimate(lambda x, y: y))


def test_the_advice_for_two_scales_works():
    chain = walk(two_scales, [1000, 2e-6], step=[200, 2e-7])
    assert (mclib.autocorrelation_time(chain) < 10).all()


@pytest.mark.parametrize("walkers", [None, 3])
def test_a_chain_has_a_tau_for_each_coordinate(walkers):
    chain = walk(lambda x, y: bell(x) + bell(y / 4), [0, 0], step=2.5, walkers=walkers)
    each = [mclib.autocorrelation_time(chain.samples[..., k]) for k in range(2)]
    assert mclib.autocorrelation_time(chain) == pytest.approx(each)
    assert each[1] > 8 * each[0]
    on_a_line = walk(bell, 0, step=2.5, walkers=walkers)
    assert mclib.autocorrelation_time(on_a_line) == mclib.autocorrelation_time(on_a_line.samples)


@pytest.mark.parametrize(
    ("memory", "scale", "shift"), [(0.5, 1, 30), (0.5, 10, 0), (0.95, 1, 0), (0.95, 0.01, 0)]
)
def test_coordinates_given_as_walkers_are_questioned(memory, scale, shift):
    first, second = autoregressive(0.5, (9000, 1)), autoregressive(memory, (9000, 1), seed=2)
    text = message(lambda: mclib.autocorrelation_time(np.hstack([first, scale * second + shift])))
    assert "give the Chain itself" in text
    assert f"tau = {mclib.autocorrelation_time(second):.3g}." in text


@pytest.mark.parametrize("shape", [(100, 3000), (100, 200), (500, 500), (100, 1000, 1)])
def test_a_row_for_each_walker_is_questioned(shape):
    rows = autoregressive(0.8, shape[1::-1]).T.reshape(shape)
    assert "transpose" in message(lambda: mclib.autocorrelation_time(rows))


@pytest.mark.parametrize("walkers", [3, 8, 100])
def test_walkers_flattened_into_one_list_are_questioned(walkers):
    flat = walk(bell, 0, 2000, step=2, walkers=walkers).samples.ravel()
    assert f"Values {walkers} places apart" in message(lambda: mclib.autocorrelation_time(flat))


@pytest.mark.parametrize("walkers", [1, 2, 10, 200])
@pytest.mark.parametrize("f", [np.positive, np.square, lambda x: x > 1])
def test_sound_walkers_are_not_questioned(walkers, f):
    with warnings.catch_warnings(action="error"):
        for seed in range(20):
            assert mclib.autocorrelation_time(f(autoregressive(0.7, (1000, walkers), seed))) > 1.5


@pytest.mark.parametrize("memory", [-0.5, -0.9, -0.99])
def test_tau_of_an_alternating_series_is_never_far_too_small(memory):
    exact = (1 + memory) / (1 - memory)
    taus = [mclib.autocorrelation_time(each) for each in autoregressive(memory, (1000, 100)).T]
    assert min(taus) > exact / 3
    assert exact < np.median(taus) < 1.5 * exact


def test_error_bars_of_an_alternating_chain_cover_the_mean():
    runs = [mclib.Chain(each, 1).estimate() for each in autoregressive(-0.9, (1000, 300)).T]
    misses = sum(abs(run.value) > 2 * run.error for run in runs)
    assert stats.binom.sf(misses - 1, len(runs), 0.0455) > 1e-4
