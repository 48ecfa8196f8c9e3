"""Integrals and volumes as averages (lessons 04 and 05).

    integrate:    the mean of V f(x), for x uniform in a region of volume V
    hit_or_miss:  the area of a box, times the fraction of its points that are below f
    volume:       the volume of a box, times the fraction of its points that are inside
    importance:   the mean of f(x) / g(x), for x drawn from a density g

Each method says what its terms are. `average` gives their mean, with the error sigma / sqrt(N).
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.estimate import Estimate, average
from mclib.methods.guards.arguments import Array, Rng, count, digits_between, number
from mclib.methods.guards.chunks import CHUNK
from mclib.methods.guards.heavy_tails import Tails
from mclib.methods.guards.integral_checks import Region, check_density, check_ratios, check_terms
from mclib.methods.guards.random_sources import CheckedGenerator, Sampler, UserSampler
from mclib.methods.guards.user_function import Function, UserFunction
from mclib.methods.guards.warning import Doubt, warn


def integrate(
    f: Function,
    a: ArrayLike,
    b: ArrayLike,
    n: float,
    *,
    vectorized: bool | None = None,
    rng: Rng = None,
) -> Estimate:
    """The integral of `f` from `a` to `b`: (b - a) times its mean at n uniform points.

    The limits are numbers, or opposite corners of a box in any dimension. Memory does not grow
    with n. `vectorized` is True if `f` takes an array with a row for each point, and False if it
    takes one point. By default, this is found by trial.
    """
    f, region = UserFunction(f, "f", vectorized), Region(a, b)
    n, source = count("n", n, least=2), CheckedGenerator(rng)

    def terms(k: int) -> Array:
        x = region.at(source.random(k if region.is_line else (k, region.dim)))
        return region.size * f(x)

    tails = Tails(n)
    result = average(terms, n, CHUNK // region.dim, tails)
    warn(source.doubt, check_terms(result.sigma, tails, f, region.size))
    return result


def hit_or_miss(
    f: Function,
    a: ArrayLike,
    b: ArrayLike,
    y_min: float,
    y_max: float,
    n: float,
    *,
    vectorized: bool | None = None,
    rng: Rng = None,
) -> Estimate:
    """The integral of `f` from `a` to `b`, by counting the points that fall below its graph.

    `f` may be negative, but must stay between `y_min` and `y_max`.
    """
    f, region = UserFunction(f, "f", vectorized), Region(a, b)
    n, source = count("n", n, least=2), CheckedGenerator(rng)
    y_min, y_max = number("y_min", y_min), number("y_max", y_max)
    if y_min >= y_max:
        raise ValueError(f"y_min must be below y_max, but they are {y_min} and {y_max}")

    def hits(k: int) -> Array:
        u = source.random((k, region.dim + 1))
        x, y = region.at(u[:, :-1]), y_min + (y_max - y_min) * u[:, -1]
        height = f(x)
        _require_within(x, height, y_min, y_max)
        return np.asarray(y < height, dtype=float)

    tails = Tails(n)
    fraction = average(hits, n, CHUNK // region.dim, tails)
    warn(source.doubt, tails.check())
    return fraction_of_box(fraction, region.size * (y_max - y_min), baseline=y_min * region.size)


def volume(
    inside: Function,
    low: ArrayLike,
    high: ArrayLike,
    n: float,
    *,
    vectorized: bool | None = None,
    rng: Rng = None,
) -> Estimate:
    """The volume of the part of the box from corner `low` to corner `high` that is `inside`.

    `inside` answers True or False for a point. If no point hits, or every point does, the error
    is that of one hit, not 0: three such errors are then the 95% confidence limit.
    """
    inside, region = UserFunction(inside, "inside", vectorized), Region(low, high, ordered=True)
    n, source = count("n", n, least=2), CheckedGenerator(rng)

    def hits(k: int) -> Array:
        x = region.at(source.random((k, region.dim)))
        answers = inside(x.reshape(k, region.dim))
        if not ((answers == 0) | (answers == 1)).all():
            raise ValueError("inside must answer True or False; end it with a test, such as < 1")
        return answers

    tails = Tails(n)
    fraction = average(hits, n, CHUNK // region.dim, tails)
    warn(source.doubt, tails.check())
    return fraction_of_box(fraction, region.size)


def importance(
    f: Function,
    density: Function,
    sampler: Sampler,
    n: float,
    *,
    vectorized: bool | None = None,
    rng: Rng = None,
) -> Estimate:
    """The integral of `f`, as the mean of f / density over points from ``sampler(n, rng)``.

    `density` is the normalised density of those points. It must be positive wherever `f` is
    not zero: the rest of the integral is left out, and no sample can reveal that.
    """
    f, density = UserFunction(f, "f", vectorized), UserFunction(density, "density", vectorized)
    sampler, n, source = UserSampler(sampler), count("n", n, least=2), CheckedGenerator(rng)
    mismatch: list[Doubt | None] = []

    def terms(k: int) -> Array:
        x = sampler(k, source)
        f_x, g_x = f(x), density(x)
        _require_possible(x, f_x, g_x)
        if not mismatch and source.is_numpys:  # another generator could itself cause a mismatch
            mismatch.append(check_density(x, g_x))
        return f_x / np.where(g_x > 0, g_x, 1.0)

    tails = Tails(n)
    result = average(terms, n, tails=tails)
    warn(source.doubt, sampler.doubt, *mismatch, check_ratios(result.value, result.sigma, tails, f))
    return result


def fraction_of_box(fraction: Estimate, box: float, baseline: float = 0.0) -> Estimate:
    """The size of a region, from the fraction of the points of a box that hit it."""
    # With no hits or no misses, sigma is 0. That proves nothing, so the error is at least one hit.
    error = abs(box) * max(fraction.error, 1 / fraction.n)
    return Estimate(
        baseline + box * fraction.value, error, error * math.sqrt(fraction.n), fraction.n
    )


def _require_within(x: Array, height: Array, y_min: float, y_max: float) -> None:
    excess = np.maximum(y_min - height, height - y_max)
    worst = excess.argmax()
    if excess[worst] > 1e-12 * (y_max - y_min):
        digits = digits_between(height[worst], np.clip(height[worst], y_min, y_max), least=6)
        raise ValueError(
            f"f leaves the box: it is {height[worst]:.{digits}g} at x = {x[worst]}, outside "
            f"[{y_min:.{digits}g}, {y_max:.{digits}g}]; "
            + ("raise y_max" if height[worst] > y_max else "lower y_min")
        )


def _require_possible(x: Array, f_x: Array, g_x: Array) -> None:
    impossible = (g_x < 0) | ((g_x == 0) & (f_x != 0))
    if impossible.any():
        first = impossible.argmax()
        raise ValueError(
            f"density is {g_x[first]:g} at x = {x[first]}, where sampler drew a point; "
            "give the density that sampler really draws from, and not its logarithm"
        )
