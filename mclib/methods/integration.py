"""Integrals and volumes as averages (lessons 04 and 05)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.arguments import CHUNK, Array, Rng, count, generator, number, positive
from mclib.methods.estimate import Estimate, average
from mclib.methods.functions import Function, Sampler, draw, evaluate


def integrate(f: Function, a: float, b: float, n: float, *, rng: Rng = None) -> Estimate:
    """The integral of `f` from `a` to `b`: (b - a) times its mean at n uniform points.

    Memory does not grow with n, and a long run shows a progress bar.
    """
    a, b, source = number("a", a), number("b", b), generator(rng)

    def terms(k: int) -> Array:
        return (b - a) * evaluate(f, a + (b - a) * source.random(k), "f")

    return average(terms, count("n", n, least=2))


def hit_or_miss(
    f: Function, a: float, b: float, y_min: float, y_max: float, n: float, *, rng: Rng = None
) -> Estimate:
    """The integral of `f` from `a` to `b`, by counting the darts that land below its graph.

    `f` may be negative, but must stay between `y_min` and `y_max`.
    """
    a, b, source = number("a", a), number("b", b), generator(rng)
    y_min, y_max = number("y_min", y_min), number("y_max", y_max)
    if y_min >= y_max:
        raise ValueError(f"y_min must be below y_max, but they are {y_min} and {y_max}")

    def hits(k: int) -> Array:
        u = source.random((k, 2))
        x, y = a + (b - a) * u[:, 0], y_min + (y_max - y_min) * u[:, 1]
        height = evaluate(f, x, "f")
        excess = np.maximum(y_min - height, height - y_max)
        worst = excess.argmax()
        if excess[worst] > 1e-12 * (y_max - y_min):
            raise ValueError(
                f"f leaves the box: it is {height[worst]:.6g} at x = {x[worst]:.6g}, outside "
                f"[{y_min:g}, {y_max:g}]; "
                + ("raise y_max" if height[worst] > y_max else "lower y_min")
            )
        return np.asarray(y < height, dtype=float)

    share = average(hits, count("n", n, least=2))
    return share_of_box(share, (b - a) * (y_max - y_min), baseline=y_min * (b - a))


def volume(
    inside: Function, low: ArrayLike, high: ArrayLike, n: float, *, rng: Rng = None
) -> Estimate:
    """The volume of the part of the box from corner `low` to corner `high` that is `inside`.

    `inside` gets points shaped (k, dim) and answers True or False for each. If no point hits,
    or every point does, the error is that of one hit, not 0: three such errors are then the
    95% confidence limit.
    """
    lower, upper = corners(low, high)
    dim, source = len(lower), generator(rng)

    def hits(k: int) -> Array:
        answers = evaluate(inside, lower + (upper - lower) * source.random((k, dim)), "inside")
        if not ((answers == 0) | (answers == 1)).all():
            raise ValueError("inside must answer True or False; end it with a test, such as < 1")
        return answers

    box = positive("the volume of the box", math.prod((upper - lower).tolist()))
    return share_of_box(average(hits, count("n", n, least=2), max(CHUNK // dim, 1)), box)


def importance(
    f: Function, density: Function, sampler: Sampler, n: float, *, rng: Rng = None
) -> Estimate:
    """The integral of `f`, as the mean of f / density over points from ``sampler(n, rng)``.

    `density` is the normalised density of those points. It must be positive wherever `f` is
    not zero: the rest of the integral is left out, and no sample can reveal that.
    """
    source = generator(rng)

    def terms(k: int) -> Array:
        x = draw(sampler, k, source)
        top, bottom = evaluate(f, x, "f"), evaluate(density, x, "density")
        impossible = (bottom < 0) | ((bottom == 0) & (top != 0))
        if impossible.any():
            first = impossible.argmax()
            raise ValueError(
                f"density is {bottom[first]:g} at x = {x[first]}, where sampler drew a point; "
                "give the density that sampler really draws from"
            )
        return top / np.where(bottom > 0, bottom, 1.0)

    return average(terms, count("n", n, least=2))


def share_of_box(share: Estimate, box: float, baseline: float = 0.0) -> Estimate:
    """From the share of darts that hit, the size of the region that they hit."""
    # All hits or all misses have no scatter, yet they do not prove that the share is 0 or 1.
    error = abs(box) * max(share.error, 1 / share.n)
    return Estimate(baseline + box * share.value, error, error * math.sqrt(share.n), share.n)


def corners(
    low: ArrayLike, high: ArrayLike, first: str = "low", second: str = "high"
) -> tuple[Array, Array]:
    """The corners of a box, which error messages call `first` and `second`."""
    lower, upper = (np.atleast_1d(np.asarray(corner, dtype=float)) for corner in (low, high))
    if lower.ndim != 1 or lower.shape != upper.shape or lower.size == 0:
        raise ValueError(
            f"{first} and {second} must each list one number for every dimension, such as "
            f"[0, 0] and [1, 1], but their shapes are {lower.shape} and {upper.shape}"
        )
    if not (np.isfinite(lower) & np.isfinite(upper) & (lower < upper)).all():
        raise ValueError(f"{first} must be finite and below {second}, not {lower} and {upper}")
    return lower, upper
