"""Judging a Markov chain without knowing how quickly it forgets.

A chain that starts at an exact draw from its stationary law stays in that law, whatever its
proposal. So the averages along many short chains are independent, and have a known mean.
"""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from numpy.polynomial.legendre import legvander

from mclib.exercises.checker import evidence
from mclib.exercises.checker.exam import Exam, Wrong, first
from mclib.exercises.checker.samples import RESEEDED, Law, histogram
from mclib.methods.arguments import Array

SHAPES = 6  # how many Legendre polynomials of F(x) are averaged; each has mean 0
START_INCLUDED = "the start is included as well as the n steps."
MOVES_ONLY = "only accepted steps are recorded. A rejected step must count the old point again."


def require_chain(
    exam: Exam,
    walk: Callable[[float, int], tuple[object, ...]],
    law: Law,
    *,
    chains: int,
    steps: int,
    never_repeats: str,
    unbalanced: str,
    mistakes: Mapping[str, Law] | None = None,
) -> Array:
    """The answer, called with ``walk(start, n)``, must sample `law`. Returns its paths."""

    def path(start: float, n: int) -> Array:
        lengths = {START_INCLUDED: range(n + 1, n + 2), MOVES_ONLY: range(n)}
        return exam.array(*walk(start, n), shape=(n,), lengths=lengths)

    middle = float(law.median())
    path(middle, 7)
    if np.ptp(once := path(middle, 500)) > 0 and np.array_equal(once, path(middle, 500)):
        raise Wrong("Two calls gave the very same chain.", cause=RESEEDED)
    paths = np.array([path(start, steps) for start in law.ppf(exam.rng.random(chains)).tolist()])
    moves = np.diff(paths)
    picture = partial(histogram, x=paths.ravel(), law=law)
    if moves.all():
        raise Wrong("Your chain never repeats a point.", cause=never_repeats, picture=picture)
    if not moves.any():
        cause = "an accepted trial does not replace x, or the walker does not begin at `start`."
        raise Wrong("Your chain never moves.", cause=cause)
    if moves.min() >= 0 or moves.max() <= 0:
        cause = "the proposal is one-sided. A step back must be as likely as a step forward."
        raise Wrong("Your chain moves in one direction only.", cause=cause, picture=picture)

    u = law.cdf(paths)
    averages = legvander(2 * u - 1, SHAPES).mean(axis=1).T[1:]
    escaped = np.mean((u == 0) | (u == 1)) > 0.001
    if any(exam.objects(evidence.of_mean(shape, 0)) for shape in averages) or escaped:
        late = paths[:, steps // 4 :].ravel()
        known = [why for why, other in (mistakes or {}).items() if _gap(late, other) < 0.012]
        raise Wrong(
            "Your chain does not sample the target.",
            f"Expected mean {round(law.mean(), 9):z.4g} and standard deviation {law.std():.4g}.",
            f"Got mean {late.mean():z.4g} and standard deviation {late.std():.4g}.",
            cause=first(known)
            or _by_behaviour(paths, law)
            or f"detailed balance is broken. {unbalanced}",
            picture=picture,
        )
    # A chain that hardly moves keeps any law. With the step given, a sound one crosses dozens
    # of times.
    if np.mean((u.min(axis=1) < 0.3) & (u.max(axis=1) > 0.7)) < 0.5:
        cause = "the size of the step that it is given is not used."
        raise Wrong("Your chain hardly explores the target.", cause=cause)
    return paths


def _gap(x: Array, law: Law) -> float:
    return float(np.abs(law.cdf(np.sort(x)) - np.linspace(0, 1, len(x))).max())


def _by_behaviour(paths: Array, law: Law) -> str | None:
    rise = np.diff(law.pdf(paths))
    if (rise >= -1e-3 * law.pdf(paths).max()).all() and rise.any():
        return "it never steps downhill, so it finds the peak and stays there."
    if np.abs(paths[:, -1] - law.mean()).mean() > 3 * law.std():
        return "it runs away from the peak. Is the ratio upside down, or the test reversed?"
    return None
