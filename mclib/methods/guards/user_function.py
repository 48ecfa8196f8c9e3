"""The one adapter through which the library calls a user's function.

A function is defined by what it gives for one point. A call on a whole array is much faster, but
``x * np.min([x, 1 - x])`` then gives the right shape and the wrong values. So arrays are used only
while they agree with single points, unless the user has said which of the two the function takes.
"""

import math
import sys
from contextlib import suppress
from copy import copy
from typing import Any

import numpy as np

from mclib.methods.guards.arguments import Array, floats
from mclib.methods.guards.call_forms import Caller
from mclib.methods.guards.call_forms import Function as Function
from mclib.methods.guards.observing import observe

POINTS_COMPARED = 64
POINTS_COMPARED_IN_DOUBT = 2**14  # if the values are all equal, or the function reduces its array


class UserFunction(Caller):
    """A function from points shaped (k,) or (k, dim) to k finite values."""

    # The range of all the values so far, and whether two of the first few were equal.
    lowest, highest, has_ties = math.inf, -math.inf, False
    _leftmost, _rightmost = math.inf, -math.inf  # of the points so far
    _arrays_failed, _trusted, _compared, _to_compare = False, False, 0, POINTS_COMPARED
    _known: tuple[Array, Any] | None = None  # a point, and its value alone

    @np.errstate(all="ignore")  # np.where(x > 0, np.log(x), 0) warns of values that it drops
    def __call__(self, points: Array) -> Array:
        if first := not self.prepared:
            self.prepare(points)
        values = None
        if len(points) > 1 and not self._arrays_failed and self.vectorized is not False:
            values = self._from_array(points)
            self._arrays_failed = values is None
        if values is None:
            values = self.one_by_one(points)
            self._note_range(points, *_ends(values))
        if first:
            self.has_ties = len(set(values.flat[:256].tolist())) < min(values.size, 256)
        return values

    def at(self, x: Any) -> float:
        """The value at one point, for a loop. `f` must already have been called once."""
        if not math.isfinite(value := self.alone(x)):
            self._note_range(np.array([x]), value, value, (0, 0))
        return float(value)

    def in_loop(self, loop: Function, x: Any, *arguments: Any) -> Any:
        """Run ``loop(f, x, ...)`` with no checks on `f`, for speed. If it fails, add the checks."""
        if self.takes_points and isinstance(x, float):
            with suppress(Exception):
                return loop(self.f, x, *arguments)
        return loop(self.at, x, *arguments)

    @np.errstate(all="ignore")
    def try_on(self, argument: Any) -> Array:
        """What `f` gives for exactly this argument, with no checks; an empty array if it fails."""
        with suppress(Exception):
            if not (self.vectorized and np.ndim(argument) == 0):
                return floats(self.name, self.given(copy(argument)))
        return np.empty(0)

    def prepare(self, points: Array) -> None:
        super().prepare(points)
        noted = observe(self, points) if self.vectorized is None else set()
        if noted & {"draws", "reduces"}:
            self._to_compare = sys.maxsize if "draws" in noted else POINTS_COMPARED_IN_DOUBT
        if "inverts" in noted and self.gets_floats:
            self.takes_points = False  # for a plain float, ~(x > 0) is -1 or -2

    def _from_array(self, points: Array) -> Array | None:
        """The values from a single call, or None if they differ from those of single points."""
        # Add a point whose value is known. If that value changes, f is mixing the points together.
        known = self._known
        try:
            values = self.together(np.concatenate([known[0], points]) if known else points.copy())
        except Exception as error:
            if self.vectorized:
                error.add_note(f"vectorized is True, so {self.name} got an array of points.")
                raise
            return None  # a real fault will occur again for a single point, and is reported then
        changed = known is not None and values[0].tolist() != known[1]
        values = values[1:] if known else values
        ends, trusted = _ends(values), self.vectorized or self._trusted
        if not trusted and (rows := self._rows_to_compare(points, ends, changed)):
            values = values.copy()  # f may return the same buffer every time
            if not self._agrees_alone(points.take(rows, axis=0), values.take(rows, axis=0)):
                return None
        self._note_range(points, *ends)
        return values

    def _rows_to_compare(self, points: Array, ends: Any, changed: bool) -> Any:
        """Compare the first points, each new extreme, and any call that changed the known value."""
        (low, high, value_rows), (left, right, point_rows) = ends, _ends(points)
        # Equal values prove nothing: f may differ at a few points, which the array form hides.
        owed = max(self._to_compare, POINTS_COMPARED_IN_DOUBT * (low == high)) - self._compared
        new = low < self.lowest or high > self.highest
        new = new or left < self._leftmost or right > self._rightmost or math.isnan(low)
        if not (owed > 0 or new or changed):
            return None
        self._leftmost, self._rightmost = min(self._leftmost, left), max(self._rightmost, right)
        if owed > 0 and (points == points[0]).all():
            return [0]
        spaced = range(0, len(points), len(points) // max(owed, 2) or 1)
        return list({*spaced, *value_rows, *point_rows})

    def _agrees_alone(self, points: Array, values: Array) -> bool:
        try:
            alone = self.one_by_one(points)
        except Exception:
            # A function with a parameter for each walker has no value at any point alone.
            unknown = self.takes_points is None
            self._trusted = unknown and bool(np.isnan(self.where_defined(points)).all())
            return self._trusted
        self._compared += len(points)
        if self._known is None and np.isfinite(values).all() and values.any():
            largest = _ends(np.abs(values))[2][1]
            self._known = points[[largest]], values[largest].tolist()
        return _equal_but_for_rounding(values, alone)

    def _note_range(self, points: Array, low: float, high: float, rows: tuple[int, int]) -> None:
        if high < math.inf and (low > -math.inf or self.logarithm):
            self.lowest, self.highest = min(self.lowest, low), max(self.highest, high)
            return
        value, point = (low, points[rows[0]]) if high < math.inf else (high, points[rows[1]])
        cure = "as -np.inf if the density is 0" if self.logarithm else "or avoid that point"
        shown = "NaN" if math.isnan(value) else value
        raise ValueError(f"{self.name} is {shown} at x = {point}; define it there, {cure}")


def _ends(array: Array) -> tuple[float, float, tuple[int, int]]:
    """The lowest and highest entries, and their rows. If there is a NaN, both are NaN."""
    low, high, width = int(array.argmin()), int(array.argmax()), array.size // len(array)
    return array.item(low), array.item(high), (low // width, high // width)


def _equal_but_for_rounding(a: Array, b: Array) -> bool:
    """The tolerance follows the values' variation, so a large constant hides no difference."""
    if (same := a == b).all():
        return True
    finite, middle = np.where(np.isfinite(b), b, 0), len(b) // 2
    variation = np.abs(finite - np.sort(finite, axis=0)[middle])
    rounding = 1e-9 * (variation + np.sort(variation, axis=0)[middle]) + 1e-14 * np.abs(finite)
    return bool((same | (np.abs(a - b) <= rounding)).all())
