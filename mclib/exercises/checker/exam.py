"""An exercise, and one sitting of it: the calls to the answer and the evidence against it.

How often does a correct answer fail? Each statistical test objects only when its p-value is below
LEVEL, and no exercise makes more than MOST_TESTS of them. However the tests depend on each other,
the chance that any objects is at most the sum, 100 × 2e-7 = 1 in 50,000. That leaves a factor of 5
for the p-values that come from large-sample approximations, within a promise of 1 in 10,000.
"""

import copy
import inspect
import itertools
import numbers
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mclib.exercises.checker.verdict import Picture
from mclib.methods.arguments import Array
from mclib.methods.functions import Function

LEVEL = 2e-7
MOST_TESTS = 100
LONGEST_SHOWN = 70


class Wrong(Exception):
    """What is wrong with an answer: a headline, the evidence, and the likely cause."""

    def __init__(
        self, headline: str, *details: str, cause: str | None = None, picture: Picture | None = None
    ) -> None:
        self.headline, self.picture = headline, picture
        self.details = [*details, *([f"Likely cause: {cause}"] if cause else [])]


@dataclass(frozen=True)
class Exercise:
    """It takes its name and its arguments from `solution`. `examine` raises `Wrong` or returns."""

    solution: Callable[..., Any]
    examine: Callable[["Exam"], None]
    hint: str

    @property
    def name(self) -> str:
        return self.solution.__name__

    @property
    def arguments(self) -> list[str]:
        return list(inspect.signature(self.solution).parameters)


def exercise(
    solution: Callable[..., Any], *, hint: str
) -> Callable[[Callable[["Exam"], None]], Exercise]:
    """Turn the function that examines answers into an exercise."""
    return lambda examine: Exercise(solution, examine, hint)


class Exam:
    """Calls `answer`, handing it a generator if the exercise has an ``rng``."""

    def __init__(self, exercise: Exercise, answer: Callable[..., Any], seed: int) -> None:
        self._answer, self._names = answer, exercise.arguments
        # The examiner's own chance is kept apart, so an answer may use as much as it likes.
        self.their_rng, self.rng = np.random.default_rng(seed).spawn(2)
        self.p_values: list[float] = []
        self.remarks: list[str] = []
        self.note = ""  # what the figures in a failure are about, if not the result itself
        self.calls, self.call_began = 0, time.monotonic()
        self._given: tuple[Any, ...] = ()

    @property
    def last_call(self) -> str:
        pairs = zip(self._names, self._given, strict=False)
        return ", ".join(f"{name} = {brief(value)}" for name, value in pairs)

    def call(self, *given: Any) -> Any:
        self._given, self.calls, self.call_began = given, self.calls + 1, time.monotonic()
        rng = [self.their_rng] if self._names[-1] == "rng" else []
        result = self._answer(*map(copy.copy, given), *rng)  # it may change its arguments
        if result is None:
            raise Wrong("Your function returned None.", cause="a missing `return`.")
        if isinstance(result, Iterator | set):
            return list(itertools.islice(result, 10**6))
        return result

    def array(
        self, *given: Any, shape: tuple[int, ...], lengths: Mapping[str, range] | None = None
    ) -> Array:
        """Call, and insist on finite numbers of this shape. `lengths` explains wrong lengths."""
        return as_numbers(self.call(*given), shape, lengths)

    def objects(self, p_value: float) -> bool:
        """Is this too unlikely to have come from a correct answer?"""
        self.p_values.append(float(p_value))
        assert len(self.p_values) <= MOST_TESTS, "too many tests for the promised failure rate"
        return not p_value >= LEVEL


def as_numbers(
    result: Any, shape: tuple[int, ...], lengths: Mapping[str, range] | None = None
) -> Array:
    """`result` as an array of this shape, or else `Wrong`."""
    wanted = f"Expected {_amount(shape)}."
    try:
        values = np.asarray(result)
    except ValueError:  # rows of different lengths
        values = np.array(None)
    if values.dtype.kind not in "biuf" and not (
        values.dtype.kind == "O" and all(isinstance(v, numbers.Real) for v in values.flat)
    ):
        raise Wrong("Your function did not return real numbers.", wanted, f"Got {brief(result)}.")
    if values.shape != shape:
        causes = [why for why, sizes in (lengths or {}).items() if values.size in sizes]
        if shape and values.ndim == 0:
            causes = ["only one value is returned; is `return` inside the loop?"]
        elif values.ndim > len(shape) > 0:
            causes = ["each entry is itself an array. Make one flat list."]
        kind = "length" if values.ndim == len(shape) == 1 else "shape"
        got = f"Got {_amount(values.shape)}."
        raise Wrong(f"The result has the wrong {kind}.", wanted, got, cause=first(causes))
    reals: Array = values.astype(float)
    if not np.isfinite(reals).all():
        raise Wrong(
            f"The result holds {'NaN' if np.isnan(reals).any() else 'infinity'}.",
            cause="a division by 0, or the logarithm or root of a number that is not positive.",
        )
    return reals


def require_equal(got: Array, expected: Any, mistakes: Mapping[str, Any] | None = None) -> None:
    """For an exercise with no chance in it. `mistakes` maps a cause to what it would give."""

    def close(other: Any) -> Any:
        return np.isclose(got, other, rtol=1e-7, atol=1e-9)

    if not close(expected).all():
        at = int(np.argmin(close(expected)))
        where = f" at index {at}" if got.ndim else ""
        raise Wrong(
            "The result is not right.",
            f"Expected {np.ravel(expected)[at]:.6g}{where}, and got {got.flat[at]:.6g}.",
            cause=first([why for why, wrong in (mistakes or {}).items() if close(wrong).all()]),
        )


def named(formula: str, f: Function) -> Function:
    """A function to hand to an answer, with the text by which messages will call it."""
    f.__name__ = formula
    return f


def first(causes: list[str]) -> str | None:
    return causes[0] if causes else None


def brief(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.size > 9:
        return f"an array shaped {value.shape}"
    if isinstance(value, float):
        return f"{value:.6g}"
    shown = value.tolist() if isinstance(value, np.ndarray) else value
    text = value.__name__ if inspect.isfunction(value) else repr(shown)
    return text if len(text) <= LONGEST_SHOWN else text[:LONGEST_SHOWN] + "…"


def _amount(shape: tuple[int, ...]) -> str:
    if len(shape) > 1:
        return f"an array shaped {shape}"
    return f"{shape[0]:,} numbers" if shape else "one number"
