"""Four ways to a smaller error from the same number of calls to f (lesson 12).

The limits `a` and `b` are numbers, or the corners of a box; `f` then gets points shaped (k, dim).
Each Estimate's `n` is the number of calls made, and its `sigma` is the error times √n, so that
methods can be compared at equal cost.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.arguments import (
    CHUNK,
    Array,
    Rng,
    Uniforms,
    count,
    generator,
    number,
    require_memory,
)
from mclib.methods.estimate import Estimate, average, mean_of
from mclib.methods.functions import Function, evaluate
from mclib.methods.integration import corners

LONGEST_PILOT = 1000
SCRAMBLINGS = 16


class _Box:
    """Stretches the unit cube over the range of an integral."""

    def __init__(self, a: ArrayLike, b: ArrayLike) -> None:
        self._low, high = corners(a, b, "a", "b")
        self._sides, self._is_line = high - self._low, np.ndim(a) == 0
        self.dim = len(high)

    def terms(self, f: Function, u: Array, name: str = "f") -> Array:
        x = self._low + self._sides * u
        return float(self._sides.prod()) * evaluate(f, x[:, 0] if self._is_line else x, name)


def antithetic(f: Function, a: ArrayLike, b: ArrayLike, n: float, *, rng: Rng = None) -> Estimate:
    """The integral of `f`, from n / 2 points and their mirror images in the centre."""
    box, source, pairs = _Box(a, b), generator(rng), count("n", n, least=4) // 2

    def pair_means(k: int) -> Array:
        u = source.random((k, box.dim))
        return (box.terms(f, u) + box.terms(f, 1 - u)) / 2

    return _at_cost(average(pair_means, pairs), 2 * pairs)


def control_variate(
    f: Function, h: Function, known: float, a: ArrayLike, b: ArrayLike, n: float, *, rng: Rng = None
) -> Estimate:
    """The integral of `f`, helped by a similar function `h` whose integral is `known`.

    A tenth of the points, up to 1,000, choose how much of `h` to subtract. They are then left
    out of the average, which they would bias.
    """
    box, source, calls = _Box(a, b), generator(rng), count("n", n, least=40)
    known, pilot = number("known", known), min(calls // 10, LONGEST_PILOT)
    u = source.random((pilot, box.dim))
    target, control = box.terms(f, u), box.terms(h, u, "h")
    varying = control - control.mean()
    slope = (target - target.mean()) @ varying / (varying @ varying) if np.ptp(control) else 0.0

    def corrected(k: int) -> Array:
        u = source.random((k, box.dim))
        return box.terms(f, u) - slope * (box.terms(h, u, "h") - known)

    return _at_cost(average(corrected, calls - pilot), calls)


def stratified(f: Function, a: ArrayLike, b: ArrayLike, n: float, *, rng: Rng = None) -> Estimate:
    """The integral of `f`, from the finest grid of cells that leaves two points for each.

    The error comes from the scatter within the cells, so it can miss a jump in `f` that falls
    in only one or two of them.
    """
    box, source, calls = _Box(a, b), generator(rng), count("n", n, least=2)
    side = int((calls / 2) ** (1 / box.dim) + 1e-9)
    cells = side**box.dim
    each, total, variance = calls // cells, 0.0, 0.0
    require_memory(3, each, box.dim)
    at_a_time = max(CHUNK // each, 1)
    for first in range(0, cells, at_a_time):
        which = np.arange(first, min(first + at_a_time, cells))
        u = jittered(which.repeat(each), side, box.dim, source)
        terms = box.terms(f, u).reshape(-1, each)
        total += terms.mean(axis=1).sum()
        variance += terms.var(axis=1, ddof=1).sum() / each
    return _at_cost(Estimate(float(total / cells), math.sqrt(variance) / cells, 0, 0), cells * each)


def jittered(cells: ArrayLike, side: int, dim: int, source: Uniforms) -> Array:
    """A uniform point in each of the numbered cells of a grid on the unit cube."""
    places = np.reshape(cells, (-1, 1)) // side ** np.arange(dim) % side
    points: Array = (places + source.random(places.shape)) / side
    return points


def sobol(f: Function, a: ArrayLike, b: ArrayLike, n: float, *, rng: Rng = None) -> Estimate:
    """The integral of `f`, from 16 independent scramblings of Sobol's points.

    The points are even only in powers of 2, so n is rounded down to one.
    """
    from scipy.stats import qmc  # slow to import

    box, source = _Box(a, b), generator(rng)
    each = 1 << (count("n", n, least=SCRAMBLINGS) // SCRAMBLINGS).bit_length() - 1
    means = []
    for seed in (2**52 * source.random(SCRAMBLINGS)).astype(np.int64).tolist():
        # SciPy's usual 30 bits would bias the result by more than its error, for large n.
        points = qmc.Sobol(box.dim, bits=52, rng=seed)
        batches = (points.random(min(each, CHUNK)) for _ in range(0, each, CHUNK))
        means.append(np.mean([box.terms(f, u).mean() for u in batches]))
    return _at_cost(mean_of(means), SCRAMBLINGS * each)


def _at_cost(estimate: Estimate, calls: int) -> Estimate:
    return Estimate(estimate.value, estimate.error, estimate.error * math.sqrt(calls), calls)
