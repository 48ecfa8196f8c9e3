"""Variance reduction (lesson 12): a smaller error from the same number of calls to f.

    antithetic:       the mean of (f(u) + f(1 - u)) / 2
    control_variate:  the mean of f - beta (h - its known mean), with beta = Cov(f, h) / Var(h)
    stratified:       the mean of f, with equally many points in each cell of a grid
    sobol:            the mean of f over quasi-random points

The arguments are as for `integrate`. Each Estimate's `n` is the number of points used, and its
`sigma` is the error times sqrt(n), so that methods can be compared at equal cost.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.estimate import Average, Estimate, average, mean_of
from mclib.methods.guards.arguments import Array, Rng, Uniforms, count, number, require_memory
from mclib.methods.guards.chunks import CHUNK, chunks, progress
from mclib.methods.guards.heavy_tails import Tails
from mclib.methods.guards.integral_checks import (
    Region,
    check_jump,
    check_known,
    check_terms,
    largest_jump,
)
from mclib.methods.guards.random_sources import CheckedGenerator
from mclib.methods.guards.user_function import Function, UserFunction
from mclib.methods.guards.warning import warn

LONGEST_PILOT = 1000
SCRAMBLINGS = 16


def antithetic(
    f: Function,
    a: ArrayLike,
    b: ArrayLike,
    n: float,
    *,
    vectorized: bool | None = None,
    rng: Rng = None,
) -> Estimate:
    """The integral of `f`, from n / 2 points and their mirror images in the centre."""
    f, region, source = UserFunction(f, "f", vectorized), Region(a, b), CheckedGenerator(rng)
    pairs = count("n", n, least=4) // 2

    def pair_means(k: int) -> Array:
        u = source.random((k, region.dim))
        return (region.size * f(region.at(u)) + region.size * f(region.at(1 - u))) / 2

    tails = Tails(pairs)
    result = average(pair_means, pairs, tails=tails)
    warn(source.doubt, check_terms(result.sigma, tails, f, region.size))
    return _at_cost(result, 2 * pairs)


def control_variate(
    f: Function,
    h: Function,
    known: float,
    a: ArrayLike,
    b: ArrayLike,
    n: float,
    *,
    vectorized: bool | None = None,
    rng: Rng = None,
) -> Estimate:
    """The integral of `f`, helped by a similar function `h` whose integral is `known`.

    A tenth of the points, up to 1,000, choose how much of `h` to subtract. They are then left
    out of the average, which they would bias.
    """
    h, region, source = UserFunction(h, "h", vectorized), Region(a, b), CheckedGenerator(rng)
    known, calls = number("known", known), count("n", n, least=40)
    pilot = region.at(source.random((min(calls // 10, LONGEST_PILOT), region.dim)))
    beta = _best_beta(UserFunction(f, "f", vectorized)(pilot), h(pilot))
    # A new adapter, so that the checks see only the values that are averaged.
    f, n = UserFunction(f, "f", vectorized), calls - len(pilot)
    tails, control_tails = Tails(n), Tails(n)
    controls = Average(control_tails)

    def corrected(k: int) -> Array:
        x = region.at(source.random((k, region.dim)))
        control = region.size * h(x)
        controls.add(control)
        return region.size * f(x) - beta * (control - known)

    result = average(corrected, n, tails=tails)
    wrong_known = check_known(known, controls.estimate(), control_tails)
    warn(source.doubt, wrong_known, check_terms(result.sigma, tails, f, region.size))
    return _at_cost(result, calls)


def stratified(
    f: Function,
    a: ArrayLike,
    b: ArrayLike,
    n: float,
    *,
    vectorized: bool | None = None,
    rng: Rng = None,
) -> Estimate:
    """The integral of `f`, from the finest grid of cells that leaves two points for each.

    The error comes from the variance within the cells, so it can miss a jump in `f` that falls
    in only one or two of them. There is then a warning.
    """
    f, region = UserFunction(f, "f", vectorized), Region(a, b)
    n, source = count("n", n, least=2), CheckedGenerator(rng)
    side = int((n / 2) ** (1 / region.dim) + 1e-9)
    cells = side**region.dim
    each = n // cells
    require_memory(3, each, region.dim)
    tails, jump = Tails(n), 0.0
    total = Average(tails)
    for part in chunks(cells, CHUNK // each, "cells"):
        u = jittered(np.arange(part.start, part.stop).repeat(each), side, region.dim, source)
        terms = region.size * f(region.at(u))
        total.add(terms.reshape(-1, each))  # a row for each cell
        jump = max(jump, largest_jump(u, terms))
    result = _at_cost(total.estimate(), cells * each)
    of_jump = check_jump(result.error, result.n, jump)
    warn(source.doubt, tails.check(), of_jump, check_terms(result.sigma, tails, f, region.size))
    return result


def sobol(
    f: Function,
    a: ArrayLike,
    b: ArrayLike,
    n: float,
    *,
    vectorized: bool | None = None,
    rng: Rng = None,
) -> Estimate:
    """The integral of `f`, from 16 independent scramblings of Sobol's points.

    The points are evenly spread only in powers of 2, so n is rounded down to one.
    """
    from scipy.stats import qmc  # slow to import

    f, region, source = UserFunction(f, "f", vectorized), Region(a, b), CheckedGenerator(rng)
    each = 1 << (count("n", n, least=SCRAMBLINGS) // SCRAMBLINGS).bit_length() - 1
    means: list[float] = []
    tails = Tails(SCRAMBLINGS * each)
    with progress(SCRAMBLINGS * each, "points") as report:
        for seed in (2**52 * source.random(SCRAMBLINGS)).astype(np.int64).tolist():
            # SciPy's usual 30 bits would bias the result by more than its error, for large n.
            points, total = qmc.Sobol(region.dim, bits=52, rng=seed), Average(tails)
            for part in chunks(each):
                u = points.random(len(part))
                terms = region.size * f(region.at(u))
                total.add(terms)
                report(len(means) * each + part.stop)
            means.append(total.mean)
    result = _at_cost(mean_of(means), SCRAMBLINGS * each)
    of_jump = check_jump(result.error, result.n, largest_jump(u, terms))
    warn(source.doubt, tails.check(), of_jump, check_terms(result.sigma, tails, f, region.size))
    return result


def jittered(cells: ArrayLike, side: int, dim: int, source: Uniforms) -> Array:
    """A uniform point in each of the numbered cells of a grid on the unit cube."""
    places = np.reshape(cells, (-1, 1)) // side ** np.arange(dim) % side
    points: Array = (places + source.random(places.shape)) / side
    return points


def _best_beta(target: Array, control: Array) -> float:
    """Cov(f, h) / Var(h), from their values at the same points."""
    spread = np.ptp(control)
    if spread == 0:
        return 0.0
    varying = (control - control.mean()) / spread  # unscaled, its square could underflow
    return float((target - target.mean()) @ varying / (varying @ varying) / spread)


def _at_cost(estimate: Estimate, calls: int) -> Estimate:
    return Estimate(estimate.value, estimate.error, estimate.error * math.sqrt(calls), calls)
