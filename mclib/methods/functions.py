"""Calling a user's function on many points, however it was written."""

import numbers
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from mclib.methods.arguments import Array, Uniforms

Function: TypeAlias = Callable[[Any], Any]
Sampler: TypeAlias = Callable[[int, Any], Any]


def evaluate(f: Function, points: Array, name: str, *, logarithm: bool = False) -> Array:
    """One finite value of `f` for each point; `points` is shaped (k,) or (k, dim).

    A `logarithm` may also be minus infinity. `name` is what error messages call `f`.
    """
    if not callable(f):
        raise TypeError(f"{name} must be a function, such as lambda x: x**2, not {f!r}")
    # np.where(x > 0, np.log(x), ...) warns about values that it then throws away.
    with np.errstate(all="ignore"):
        values = _all_at_once(f, points)
        if values is None:
            values = _one_by_one(f, points, name)
    if values.dtype.kind not in "biuf":
        for value in values.tolist():
            if not isinstance(value, numbers.Real):
                raise not_a_number(name, value)
    reals: Array = values.astype(float, copy=False)
    usable = reals < np.inf if logarithm else np.isfinite(reals)
    if not usable.all():
        first = usable.argmin()
        raise unusable_value(name, reals[first], points[first])
    return reals


class VectorField:
    """Calls `f` for a vector at each point, on all the points at once if it allows that."""

    def __init__(self, f: Function, name: str) -> None:
        self._f, self._name = f, name
        self._takes_arrays, self._doubts = True, 3

    def __call__(self, points: Array) -> Array:
        if points.ndim == 1 or not callable(self._f):
            return evaluate(self._f, points, self._name)
        with np.errstate(all="ignore"):
            vectors = self._all_at_once(points) if self._takes_arrays else None
            if vectors is None:
                self._takes_arrays = False
                vectors = np.array([self._f(point) for point in points.copy()], dtype=float)
        if vectors.size != points.size:
            raise ValueError(
                f"{self._name} must give {points.shape[1]} numbers for each point, one for each "
                f"coordinate, but gave {vectors.size // len(points)}"
            )
        vectors = vectors.reshape(points.shape)
        if not np.isfinite(vectors).all():
            row, column = np.argwhere(~np.isfinite(vectors))[0]
            raise unusable_value(self._name, vectors[row, column], points[row])
        return vectors

    def _all_at_once(self, points: Array) -> Array | None:
        try:
            vectors = np.array(self._f(points.copy()), dtype=float)
        except Exception:
            return None
        if vectors.shape != points.shape:
            return None
        # p / norm(p) is meant for one point, yet gives the right shape for many. So compare.
        if self._doubts:
            self._doubts -= 1
            with suppress(Exception):  # if it cannot take one point, it is meant for many
                alone = np.asarray(self._f(points[-1].copy()), dtype=float)
                if alone.shape == points.shape[1:] and not np.allclose(alone, vectors[-1]):
                    return None
        return vectors


def not_a_number(name: str, value: object) -> TypeError:
    """The error for None, text or a complex number from a user's function."""
    return TypeError(
        f"{name} must return real numbers, but gave {value!r}; check its return statement"
    )


def unusable_value(name: str, value: float, point: Any) -> ValueError:
    """The error for a NaN or an infinity from a user's function."""
    return ValueError(
        f"{name} is {'NaN' if np.isnan(value) else value} at x = {point}; "
        "define it there, or keep the points away from there"
    )


def draw(sampler: Sampler, n: int, rng: Uniforms) -> Array:
    """Call ``sampler(n, rng)`` and check that it gave n finite points."""
    points = np.asarray(sampler(n, rng), dtype=float)
    if points.ndim not in (1, 2) or len(points) != n:
        raise ValueError(
            f"sampler(n, rng) must return n points, but for n = {n} it gave shape {points.shape}"
        )
    if not np.isfinite(points).all():
        raise ValueError("sampler gave NaN or infinity; look for log(0) or a division by 0")
    return points


def _all_at_once(f: Function, points: Array) -> Any:
    """The values from a single call, or None if `f` was written for one point."""
    batch = points.copy()  # f may change its argument
    # With as many points as coordinates, p[0] + p[1] would pass for one value per point.
    while len(batch) == 1 or batch.shape[1:] == (len(batch),):
        batch = np.concatenate([batch, batch[:1]])
    try:
        values = np.asarray(f(batch))
        if values.shape == (len(batch),):
            return values[: len(points)]
        is_constant = values.ndim == 0 and points.ndim == 1
        if is_constant and all(f(x) == values for x in points[:32].tolist()):
            return np.full(len(points), values)
    except Exception:
        return None  # a real fault will come up again, more simply, for a single point
    return None


def _one_by_one(f: Function, points: Array, name: str) -> Any:
    values = np.array([f(x) for x in (points.tolist() if points.ndim == 1 else points.copy())])
    if values.size != len(points):
        raise ValueError(
            f"{name} must give one number for each point, but gave {values.size // len(points)}"
            "; sum or combine the coordinates"
        )
    return values.reshape(len(points))
