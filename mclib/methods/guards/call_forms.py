"""The ways to call a user's function: with one point or an array, as f(p) or as f(x, y)."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from mclib.methods.guards.arguments import Array, floats
from mclib.methods.guards.chunks import chunks

Function = Callable[..., Any]
PLAIN_NUMBERS = {float, int, bool, np.float64, np.int64, np.bool_}


class Caller:
    """Messages call `f` by `name`. A `logarithm` may be -inf. A `vector` has its point's shape."""

    def __init__(
        self, f: Function, name: str, vectorized: bool | None = None, *,
        logarithm: bool = False, vector: bool = False,
    ):  # fmt: skip
        if not callable(f):
            raise TypeError(f"{name} must be a function, such as lambda x: x**2, not {f!r}")
        if not isinstance(vectorized, bool | np.bool_ | None):
            raise TypeError(f"vectorized must be True, False or None, not {vectorized!r}")
        if isinstance(f, np.vectorize) and not (f.otypes or f.signature):
            # Without otypes, it rounds every result to a whole number if the first is one.
            f = np.vectorize(f.pyfunc, otypes=[float], excluded=f.excluded)
        self.given, self.name, self.logarithm, self.vector = f, name, logarithm, vector
        self.vectorized = None if vectorized is None else bool(vectorized)
        self.takes_points = None if vectorized is None else not vectorized  # None while unknown
        self.prepared = self.needs_integers = False

    def prepare(self, points: Array) -> None:
        """Find the form in which the function takes points like these, and keep it as `f`."""
        self.prepared, self._point = True, points.shape[1:]
        self._result = self._point if self.vector else ()
        whole = not self.logarithm and any(x % 1 == 0 for x in points[0].ravel().tolist())
        packed = self._retrying_with_integers if whole else self.given
        forms = _forms(self.given, self.name, points[0].size)
        for tried, separate in enumerate(forms, start=1):
            self.f = _unpacking(packed) if separate else packed
            if tried == len(forms) or not np.isnan(self.where_defined(points[:8])).all():
                break
        self.gets_floats = not self._point or separate

    def together(self, points: Array) -> Array:
        """The values from one call on all the points. `f` may change the array `points`."""
        values = floats(f"what {self.name} returns", self.f(points))
        shape = (len(points), *self._result)
        if values.ndim == 0 and not self._result and self.is_constant():
            return np.full(shape, values)
        if values.shape not in (shape, (*shape, 1)):
            raise ValueError(f"{self.name} must return the shape {shape}, not {values.shape}")
        return values if values.shape == shape else values[..., 0]

    def alone(self, x: Any) -> Any:
        """The value at one point. If `f` fails on the bare point, it gets an array of one."""
        failure = None
        if self.takes_points is not False:
            try:
                value = self._one_value(self.f(x.copy() if self._point else x))
                self.takes_points = True
                return value
            except Exception as error:
                (failure := error).add_note(f"{self.name} was given the point {x}.")
                if self.vectorized is False:
                    raise
        try:
            value = self._one_value(self.f(np.array([x])))
        except Exception as error:
            if failure and repr(error) != repr(failure):
                failure.add_note(f"An array of points fails too. {type(error).__name__}: {error}")
            raise failure or error from None
        self.takes_points = bool(self.takes_points)
        return value

    def one_by_one(self, points: Array) -> Array:
        """The value of each point alone. A long list is worked through in parts, with progress."""
        if len(points) < 80:
            return self._each_alone(points)
        parts = chunks(len(points), unit="calls", paced=True)
        return np.concatenate([self._each_alone(points[part.start : part.stop]) for part in parts])

    @np.errstate(all="ignore")
    def where_defined(self, points: Array) -> Array:
        """The values, with NaN wherever `f` fails. Use it where the user did not ask for any."""
        if not self.prepared:
            self.prepare(points[:2])
        values = np.full((len(points), *self._result), np.nan)
        for i, x in enumerate(_each(points)):
            with suppress(Exception):
                values[i] = self.alone(x)
        return values

    def is_constant(self) -> bool:
        """Does `f` ignore its argument? Then it works even on objects that are not numbers."""
        with suppress(Exception):
            return floats("f", self.f(np.full((3, *self._point), object()))).size in (1, 3)
        return False

    def _one_value(self, value: Any) -> Any:
        """What `f` returned for one point, as a float or a flat vector."""
        if type(value) in PLAIN_NUMBERS and not self._result:
            return float(value)
        if value is None:
            raise TypeError(f"{self.name} gave None, and not a number; check its return statement")
        values = floats(f"what {self.name} returns", value)
        if values.size != math.prod(self._result):
            wanted = f"{self._result[0]} numbers" if self._result else "one number"
            cure = "give one for each coordinate" if self._result else "sum or combine them"
            seen = f"{self.name} must give {wanted} for each point, but gave {values.size}"
            raise ValueError(f"{seen}; {cure}")
        return values.flatten() if self._result else values.item()

    def _each_alone(self, points: Array) -> Array:
        if self.takes_points is not False and not self._result:
            with suppress(Exception):  # this is faster; if it fails, `alone` explains why
                values = list(map(self.f, _each(points.copy())))
                plain = set(map(type, values)) <= PLAIN_NUMBERS
                # If f returns the same buffer every time, it now holds only the last value.
                if plain or len(values) == 1 or not np.may_share_memory(values[0], values[-1]):
                    result = np.fromiter(values if plain else map(self._one_value, values), float)
                    self.takes_points = True
                    return result
        return np.array(list(map(self.alone, _each(points))))

    def _retrying_with_integers(self, *arguments: Any) -> Any:
        """Try floats first, since NumPy's integers can overflow. Use integers if `f` needs them."""
        try:
            return self.given(*arguments)
        except (TypeError, ValueError, IndexError, AttributeError):
            value = self.given(*map(_as_integers, arguments))
            self.needs_integers = True
            return value


def _as_integers(x: Any) -> Any:
    if not isinstance(x, np.ndarray):
        return int(x) if x % 1 == 0 else x
    return x.astype(np.int64) if (x % 1 == 0).all() else x


def _each(points: Array) -> Any:
    return points.tolist() if points.ndim == 1 else points


def _unpacking(f: Function) -> Function:
    """f(x, y) as a function of one point, or of an array with a row for each point."""
    return lambda p: f(*p.tolist()) if p.ndim == 1 else np.asanyarray(f(*p.T)).T


def _forms(f: Function, name: str, dim: int) -> list[bool]:
    """The forms to try in turn: True for f(x, y), False for f(p). If all fail, the last is used."""
    if inspect.isfunction(f) and f.__code__.co_argcount == dim == 1:  # a signature is slow to make
        return [False]
    try:
        parameters = inspect.signature(getattr(f, "pyfunc", f)).parameters.values()
    except (TypeError, ValueError):  # some compiled functions, such as math.hypot, do not say
        parameters = inspect.signature(lambda *x, **options: 0).parameters.values()
    named = [p for p in parameters if p.kind < p.VAR_POSITIONAL]
    least, most = sum(p.default is p.empty for p in named), len(named)
    stars = [p for p in parameters if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    if isinstance(f, np.ufunc):
        least = most = f.nin
    elif stars and stars[0].kind is stars[0].VAR_POSITIONAL and not (named and len(stars) == 2):
        most = dim  # for f(*x), but not for SciPy's pdf(x, *args, **kwds), which takes parameters
    if least > 1 and not least <= dim <= most:
        raise TypeError(
            f"{name} takes {least} arguments, but is given a point with {dim} coordinate"
            f"{'s' * (dim > 1)}; fix any parameters first, as in lambda x: {name}(x, 2.0)"
        )
    return [True] if least > 1 else [False, True, False] if 1 < dim <= most else [False]
