import math

import numpy as np
import pytest
from scipy import stats

import mclib
from laws import LEVEL, agrees, mean_agrees


def quartic(x):
    return x**4


def with_square(f, a, b, n, rng):
    def square(x):
        return (x**2).reshape(len(x), -1)[:, 0]

    first = np.ravel(a)[0], np.ravel(b)[0]
    known = np.prod(np.subtract(b, a)) * (first[0] ** 2 + first[0] * first[1] + first[1] ** 2) / 3
    return mclib.control_variate(f, square, known, a, b, n, rng=rng)


METHODS = [mclib.antithetic, with_square, mclib.stratified, mclib.sobol]
each_method = pytest.mark.parametrize("method", METHODS, ids=lambda f: f.__name__)


@pytest.mark.slow
@each_method
def test_no_bias_and_true_error_bars(method):
    rng = np.random.default_rng(1)
    runs = [method(quartic, 0, 1, 1024, rng=rng) for _ in range(600)]
    misses, errors = np.array([(e.value - 0.2, e.error) for e in runs]).T
    assert mean_agrees(misses, 0)
    assert not mean_agrees(misses + errors.mean() / 2, 0)

    def keeps_promise(widths):
        inside = int(np.sum(np.abs(misses) < widths * errors))
        return stats.binomtest(inside, len(runs), 0.9545).pvalue > LEVEL

    assert keeps_promise(2)
    assert not keeps_promise(1.4)


@each_method
def test_a_box_and_the_count_of_calls(method):
    calls = []

    def f(p):
        calls.append(len(p))
        return p[:, 0] ** 2 * p[:, 1] + p[:, 2]

    result = method(f, [0, 1, -1], [3, 2, 1], 70_000, rng=1)
    assert agrees(result, 27)
    assert not agrees(result, 28)
    assert 35_000 < result.n <= 70_000
    assert result.n <= sum(calls) < 1.01 * result.n  # a few points are also tried alone
    assert result.sigma == pytest.approx(result.error * math.sqrt(result.n))


def test_the_gains_that_theory_gives():
    n = 10**6
    pairs = math.sqrt(1 / 9 + 1 / 630 - 2 / 25)  # 1/630 is the mean of u⁴ (1 - u)⁴
    controlled = math.sqrt(16 / 225 - (1 / 7 - 1 / 15) ** 2 / (4 / 45))
    strata = math.sqrt(16 / 7 / 12) * 2 / n  # the mean square slope, across a width of 2 / n
    # Each sigma is measured to about 0.2%; the control's slope, from 1,000 points, adds as much.
    for method, sigma in zip(METHODS, (pairs, controlled, strata), strict=False):
        assert method(quartic, 0, 1, n, rng=1).sigma == pytest.approx(sigma, rel=0.01)
    assert mclib.sobol(quartic, 0, 1, 2**16, rng=1).sigma < pairs / 100


def test_a_constant_control_does_no_harm():
    assert agrees(mclib.control_variate(quartic, lambda x: 1, 1, 0, 1, 1e4, rng=1), 0.2)
