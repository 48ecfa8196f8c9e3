"""Checks on an integral: its limits before the run, and its error bar afterwards."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.guards.arguments import Array, digits_between, floats
from mclib.methods.guards.heavy_tails import Tails
from mclib.methods.guards.user_function import UserFunction
from mclib.methods.guards.warning import Doubt, warn

CORNERS = "For x from 0 to 1 and y from 2 to 3, give the corners [0, 2] and [1, 3]"
ROUNDING = 3e-14  # a relative standard deviation below this is only rounding error
NO_HITS = Doubt(
    "f was 0 at every point, so an error of 0 means only that no point hit",
    "Use more points, or aim them where f is not 0, with a tighter range or with mclib.importance",
)
EQUAL_TERMS = Doubt(
    "The terms are all equal, so the error of 0 is not a measurement: the points may have missed a "
    "narrow feature or a step in f",
    "Use more points, and compare several runs with different seeds",
)


class Region:
    """From `a` to `b`, which are numbers or corners. Its `size` is a signed length or volume."""

    def __init__(self, a: ArrayLike, b: ArrayLike, ordered: bool = False) -> None:
        names = ("low", "high") if ordered else ("a", "b")
        self._start, end = floats(names[0], a), floats(names[1], b)
        for name, limit in zip(names, (self._start, end), strict=True):
            if not all(map(math.isfinite, limit.flat)):
                raise ValueError(
                    f"{name} must be a finite limit, not {limit}. For an infinite range, use "
                    "mclib.importance, or substitute x = t / (1 - t) with dx = dt / (1 - t)²"
                )
        shapes = {self._start.shape, end.shape} - {()}  # one number serves for every coordinate
        if len(shapes) > 1 or any(len(shape) > 1 or 0 in shape for shape in shapes):
            raise ValueError(
                f"{names[0]} and {names[1]} must each list one number for every dimension, but "
                f"their shapes are {self._start.shape} and {end.shape}. {CORNERS}"
            )
        self.sides = end - self._start
        self.dim, self.is_line = self.sides.size, not shapes
        self.size = math.prod(self.sides.ravel().tolist())
        if math.isinf(self.size) or (self.size == 0 and self.sides.all()):
            raise ValueError("the volume of the box is beyond a float's range; use other units")
        if ordered and not (self.sides > 0).all():
            raise ValueError(f"low must be below high, as they are opposite corners. {CORNERS}")
        if self.size == 0 and self.dim > 1:
            seen = f"The limits {a!r} and {b!r} were read as opposite corners, not as ranges"
            empty = f"This box is empty, as coordinate {abs(self.sides).argmin()} has no width"
            warn(Doubt(f"{seen}. {empty}", CORNERS))

    def at(self, u: Array) -> Array:
        """Points of the unit cube, stretched over the region."""
        x: Array = self.sides * (u.ravel() if self.is_line else u)
        x += self._start
        return x


def check_terms(sigma: float, tails: Tails, f: UserFunction, size: float) -> Doubt | None:
    """For an average of `f` over a region of the given size, whose terms have this `sigma`."""
    largest = max(f.highest, -f.lowest)
    if size == 0 or (f.lowest == f.highest != 0 and f.is_constant()):
        return None
    if f.lowest == f.highest:
        return EQUAL_TERMS if largest else NO_HITS
    if sigma > ROUNDING * largest * abs(size):
        return tails.check()
    # Sigma is 0 although f varies. That is right for antithetic pairs on a straight line. But if
    # f has steps, which give equal values, then the points have missed one.
    return EQUAL_TERMS if f.has_ties and f.highest - f.lowest > ROUNDING * largest else None


def check_ratios(value: float, sigma: float, tails: Tails, f: UserFunction) -> Doubt | None:
    """The same for the terms f / density, which are rightly equal if the density is ideal."""
    if sigma > ROUNDING * abs(value):
        return tails.check()
    # A value of 1 suggests that f is the density with a part cut off, which no point has reached.
    suspect = (abs(value - 1) < ROUNDING or f.has_ties) and not f.is_constant()
    return NO_HITS if value == 0 else EQUAL_TERMS if suspect else None


def largest_jump(u: Array, terms: Array) -> float:
    """The largest discontinuity of the terms at the evenly spaced points `u` of a line."""
    if u.size != len(terms) or len(terms) < 16:
        return 0.0
    changes = np.abs(np.diff(terms[u.ravel().argsort(kind="stable")]))
    # On a smooth slope, no change is larger than the sum of the eight changes around it.
    return float(max((2 * changes - np.convolve(changes, np.ones(9), "same")).max(), 0))


def check_jump(error: float, n: int, jump: float) -> Doubt | None:
    """A point that crosses the jump moves the result by jump / n. The error must allow for that."""
    if error >= jump / n / 3:
        return None
    seen = "f has a jump that these points did not detect, so the error bar may be far too small"
    return Doubt(seen, "Split the range at the jump, or compare several runs with different seeds")


def check_density(x: Array, density: Array) -> Doubt | None:
    """On a line, the area under the right density between neighbouring points averages 1 / n."""
    if x.size != len(x) or len(x) < 200:
        return None
    order = x.ravel().argsort()
    gaps = np.diff(x.ravel()[order])
    if np.mean(gaps == 0) > 0.01:  # the distribution is discrete
        return None
    # n times an area is exponential, with mean 1. The cap of 10 allows for holes in the range.
    areas = np.minimum(len(x) * gaps * np.minimum(density[order][1:], density[order][:-1]), 10)
    parts = [areas, *np.array_split(areas, min(len(x) // 200, 8))]
    if all(abs(math.log(part.mean() + 1e-300)) < 5 / math.sqrt(len(part)) for part in parts):
        return None
    seen = "density is not that of the points that sampler draws, so the result is wrong"
    cure = "Check that it is normalised, and that the two have the same parameters"
    return Doubt(seen, f"{cure}; explore.compare shows them together")


def check_known(known: float, measured: Any, tails: Tails) -> Doubt | None:
    """The Estimate `measured`, of the integral of a control variate, should agree with `known`."""
    agrees = abs(measured.value - known) <= 6 * measured.error + 1e-9 * abs(known)
    exact = measured.sigma <= ROUNDING * abs(measured.value)
    if agrees or exact or tails.check():
        return None
    shown = f"{known:.{digits_between(known, measured.value, least=6)}g}"
    seen = f"known is {shown}, but the points give {measured} for h, so the result may be wrong"
    return Doubt(seen, "Check that known is the integral of h from a to b, and not its mean")
