"""Judging an estimator by many independent runs: is it centred, and is its error bar true?"""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from mclib.exercises.checker import evidence
from mclib.exercises.checker.exam import Exam, Wrong, as_numbers, first
from mclib.exercises.checker.samples import FITS, RESEEDED
from mclib.exercises.checker.verdict import EXACT, SAMPLED
from mclib.methods.arguments import Array
from mclib.methods.estimate import Estimate

RUNS = 120
NO_CHANCE = f"it uses no random numbers, or {RESEEDED}"
# Dividing by n or by n - 1 is a matter of taste, and changes a variance by less than this.
SLACK = 0.015


def require_estimate(
    exam: Exam,
    *given: Any,
    n: int,
    exact: float,
    largest_sigma: float,
    mistakes: Mapping[str, float] | None = None,
) -> None:
    """``answer(*given, n, rng)`` must be one number that is `exact` on average.

    Any method will do whose standard deviation per sample is at most `largest_sigma`.
    """
    values = np.array([_run(exam, given, n, ()) for _ in range(RUNS)])
    _require_centre(exam, values, exact, mistakes or {})
    if exam.objects(_too_wide(values, largest_sigma / math.sqrt(n))):
        raise Wrong(
            "The estimates scatter too much.",
            f"Expected at most {largest_sigma / math.sqrt(n):.2g}, and got {values.std():.2g}.",
            cause="fewer than n independent points are used.",
            picture=partial(_runs, values=values, exact=exact),
        )


def require_estimate_and_error(
    exam: Exam,
    *given: Any,
    n: int,
    exact: float,
    sigma: float,
    mistakes: Mapping[str, float] | None = None,
    wrong_sigmas: Mapping[str, float] | None = None,
) -> None:
    """``answer(*given, n, rng)`` must be an estimate and its standard error, sigma / √n.

    `mistakes` and `wrong_sigmas` map a likely cause to the mean, or the sigma, that it would give.
    """
    values, errors = np.array([_run(exam, given, n, (2,)) for _ in range(RUNS)]).T
    true_error = sigma / math.sqrt(n)
    picture = partial(_runs, values=values, exact=exact, errors=errors)
    swapped = evidence.of_mean(errors, exact) > FITS
    causes = {"the two are swapped. Return the estimate first.": values.mean()} if swapped else {}
    _require_centre(exam, values, exact, causes | dict(mistakes or {}))

    quoted = math.sqrt(np.mean(errors**2))
    slips = {
        "that is σ, the scatter of one term. The average of n terms scatters less.": sigma,
        "that is the variance of one term, not a standard error.": sigma**2,
        "that is the variance of the average. An error is its square root.": true_error**2,
        "σ is divided by n, not by its square root.": sigma / n,
        "the variance is used in place of σ.": sigma * true_error,
        **{why: wrong / math.sqrt(n) for why, wrong in (wrong_sigmas or {}).items()},
    }
    nearest = min(slips, key=lambda why: abs(quoted / slips[why] - 1))
    cause = nearest if abs(quoted / slips[nearest] - 1) < 0.04 else None
    if exam.objects(evidence.either_way(_too_wide(values, true_error))):
        raise Wrong(
            "The estimates are centred, but do not scatter as this method's should.",
            f"Expected a scatter of {true_error:.2g}, and got {values.std():.2g}.",
            cause=cause or "the points are not drawn as asked, or there are not n of them.",
            picture=picture,
        )
    if np.allclose(np.abs(errors), np.abs(values - exact), rtol=0.01, atol=0.01 * true_error):
        cause = "that is the true miss, which needs the answer. Work the error out from the sample."
        raise Wrong("The estimate is right, but its error bar is not.", cause=cause)
    if np.ptp(errors) == 0:
        exam.remarks.append("Its error bar never varies. In real work, only the sample gives it.")
    if errors.min() < 0 or exam.objects(evidence.of_mean((errors / true_error) ** 2, 1, SLACK)):
        raise Wrong(
            "The estimate is right, but its error bar is not.",
            f"Expected a standard error near {true_error:.3g}, and got {errors.mean():.3g}.",
            cause=cause,
            picture=picture,
        )


def _run(exam: Exam, given: tuple[Any, ...], n: int, shape: tuple[int, ...]) -> Array:
    result = exam.call(*given, n)
    if isinstance(result, Estimate):
        result = (result.value, result.error) if shape else result.value
    if shape and isinstance(result, float):
        raise Wrong("Two numbers are needed: the estimate, and then its standard error.")
    return as_numbers(result, shape)


def _require_centre(exam: Exam, values: Array, exact: float, mistakes: Mapping[str, float]) -> None:
    if exam.objects(evidence.of_mean(values, exact)):
        known = [why for why, mean in mistakes.items() if evidence.of_mean(values, mean) > FITS]
        if np.ptp(values) == 0:
            known.append(f"every run gave the same number: {NO_CHANCE}")
        raise Wrong(
            "The estimate is wrong by more than chance allows.",
            f"Expected {exact:.5g}.",
            f"Got {Estimate(values.mean(), values.std() / math.sqrt(RUNS), 0, RUNS)}, "
            f"as the average of {RUNS} runs.",
            cause=first(known),
            picture=partial(_runs, values=values, exact=exact),
        )
    if np.ptp(values) == 0:
        raise Wrong("Every run gave the very same number.", cause=NO_CHANCE)


def _too_wide(values: Array, error: float) -> float:
    return float(special.chdtrc(len(values) - 1, len(values) * values.var() / error**2))


def _runs(panel: Any, values: Array, exact: float, errors: Array | None = None) -> None:
    bars = None if errors is None else np.abs(errors[:40])
    panel.errorbar(range(1, 41), values[:40], bars, fmt="o", color=SAMPLED, ms=3, label="yours")
    panel.axhline(exact, color=EXACT, label="exact")
    panel.set(xlabel="run", ylabel="estimate")
