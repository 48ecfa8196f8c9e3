"""Checks on a user's own generator or sampler: that its output is valid, and does not repeat."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from mclib.methods.guards.arguments import Array, Rng, Uniforms, floats, generator
from mclib.methods.guards.warning import Doubt

Sampler = Callable[..., Any]
NUMPYS_OWN = np.random.Generator | np.random.RandomState
SAMPLER_FORM = "It must take a count and a generator, as in lambda n, rng: rng.normal(0, 2, n)"
GENERATOR_REPEATS = Doubt(
    "rng has begun to repeat its numbers, so the points are not independent and no error bar holds",
    "Use a generator with a longer period, such as rng=1, and seed it only once",
)
SAMPLER_REPEATS = Doubt(
    "sampler gives the same points every time it is called, or again and again within a call, so "
    "they are not independent and no error bar holds",
    "Draw every point from the rng that it is given, and do not make or seed a generator inside it",
)


class CheckedGenerator:
    """The generator that `rng` stands for. It has a `doubt` once its numbers repeat."""

    def __init__(self, rng: Rng) -> None:
        self.generator = generator(rng)
        self.is_numpys = isinstance(self.generator, NUMPYS_OWN)
        self.doubt: Doubt | None = None
        self._sequence, self._sightings = np.empty(0), 0

    def __getattr__(self, name: str) -> Any:
        return getattr(self.generator, name)  # a sampler may use its other methods

    def random(self, *size: Any, **options: Any) -> Any:
        u = self.generator.random(*size, **options)
        if self.is_numpys or (flat := np.ravel(u)).size < 8:
            return u
        if not 0 <= flat.min() <= flat.max() <= 1:
            seen = f"rng.random must give numbers from 0 to 1, not {flat.min()} to {flat.max()}"
            raise ValueError(f"{seen}; divide its states by the modulus")
        if not self._sightings:  # no sound generator gives these eight numbers in a row twice
            self._sequence = flat[-8:].copy()
        self._sightings += _occurrences(self._sequence, flat)
        self.doubt = GENERATOR_REPEATS if self._sightings > 1 else None
        return u


class UserSampler:
    """``sampler(n, rng)``, checked to give n finite points. It has a `doubt` if they repeat."""

    def __init__(self, sampler: Sampler) -> None:
        self._sampler = _taking_n_and_rng(sampler)
        self._first: Array | None = None
        self.doubt: Doubt | None = None

    def __call__(self, n: int, rng: Uniforms) -> Array:
        if isinstance(rng, CheckedGenerator) and rng.is_numpys:
            rng = rng.generator
        try:
            result = self._sampler(n, rng)
        except TypeError as error:
            raise TypeError(f"sampler(n, rng) failed: {error}. {SAMPLER_FORM}") from error
        points, first = floats("what sampler returns", result), self._first
        if n == 1 and first is not None and points.size == first[0].size:
            points = points.reshape(first[:1].shape)  # SciPy drops an axis of length 1
        points = points[0] if n > 1 and points.shape == (1, n) else points  # a single row will do
        if points.ndim not in (1, 2) or len(points) != n:
            seen = f"for n = {n} it gave the shape {points.shape}"
            raise ValueError(f"sampler(n, rng) must return n points, one to a row, but {seen}")
        if not np.isfinite(points).all():
            raise ValueError("sampler gave NaN or infinity; look for log(0) or a division by 0")
        self._first = points.copy() if first is None else first
        if first is None or points.item(0) == first.item(0):
            x = points if first is None else np.concatenate([first, points])
            self.doubt = SAMPLER_REPEATS if _repeats(x.reshape(len(x), -1)[:, 0]) else self.doubt
        return points


def _occurrences(sequence: Array, numbers: Array) -> int:
    return numbers.tobytes().count(sequence.tobytes()) if sequence[0] in numbers else 0


def _repeats(x: Array) -> bool:
    """Does `x` repeat its first 32 changes of value? Runs of equal values would match by chance."""
    changes = np.flatnonzero(x[1:] != x[:-1])
    return len(changes) >= 32 and _occurrences(x[: changes[31] + 2], x[1:]) > 0


def _taking_n_and_rng(sampler: Any) -> Any:
    """Also accept the library's own samplers, SciPy's distributions, and their `rvs` methods."""
    owner = getattr(sampler, "__self__", 0) if getattr(sampler, "__name__", 0) == "rvs" else sampler
    if type(owner).__module__.startswith("scipy.") and hasattr(owner, "rvs"):
        return lambda n, rng: _from_scipy(owner, n, rng)
    if not callable(sampler):
        raise TypeError(f"sampler must be a function, not {sampler!r}. {SAMPLER_FORM}")
    with suppress(KeyError, TypeError, ValueError):  # some compiled functions have no signature
        if inspect.signature(sampler).parameters["rng"].kind is inspect.Parameter.KEYWORD_ONLY:
            return lambda n, rng: sampler(n, rng=rng)
    return sampler


def _from_scipy(distribution: Any, n: int, rng: Uniforms) -> Any:
    if isinstance(rng, NUMPYS_OWN):
        return distribution.rvs(size=n, random_state=rng)
    if not hasattr(distribution, "ppf"):
        raise ValueError("this SciPy distribution needs a NumPy generator; give rng a seed")
    return distribution.ppf(rng.random(n))
