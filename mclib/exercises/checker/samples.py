"""Judging a sampler: are these independent draws from this law?

A draw put through its own CDF is uniform (lesson 02), so one set of tests serves every law.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from mclib.exercises.checker import evidence
from mclib.exercises.checker.exam import Exam, Wrong, first
from mclib.exercises.checker.verdict import EXACT, SAMPLED
from mclib.methods.arguments import Array
from mclib.methods.functions import Function

Law = Any  # one of SciPy's distributions
RESEEDED = "it makes or seeds a generator of its own. Use the `rng` that you are given."
GROSS = 1e-100
FITS = 1e-4  # the p-value above which a known mistake is offered as the explanation


def tabulated(density: Function, low: float, high: float) -> Law:
    """The law with this shape from `low` to `high`, far more exactly than any test can tell."""
    edges = np.linspace(low, high, 8001)
    return stats.rv_histogram((density((edges[1:] + edges[:-1]) / 2), edges), density=True)


def require_sampler(
    exam: Exam,
    *given: Any,
    n: int,
    law: Law,
    mistakes: Mapping[str, Law] | None = None,
    too_few: str | None = None,
) -> None:
    """``answer(*given, n, rng)`` must give n independent draws from `law`.

    `mistakes` maps a likely cause to the law that it would give.
    """

    def draw(size: int) -> Array:
        paired = {"draws are made in pairs, and n is odd.": range(6, 9)} if size == 7 else {}
        lengths = {too_few: range(size)} if too_few else paired
        return exam.array(*given, size, shape=(size,), lengths=lengths)

    draw(7)
    once, again = draw(500), draw(500)
    if law.std() > 0 and np.ptp(once) > 0 and np.array_equal(once, again):
        raise Wrong("Two calls gave the very same draws.", cause=RESEEDED)
    require_law(exam, draw(n), law, mistakes)


def require_law(exam: Exam, x: Array, law: Law, mistakes: Mapping[str, Law] | None = None) -> None:
    """`x` must be independent draws from `law`."""
    picture = partial(histogram, x=x, law=law)

    def wrong(headline: str, cause: str | None = None) -> Wrong:
        known = [
            why
            for why, other in (mistakes or {}).items()
            if evidence.of_cdf(uniforms(exam, x, other)) > FITS
        ]
        return Wrong(
            headline,
            f"Expected mean {law.mean():z.3f} and standard deviation {law.std():.3f}.",
            f"Got mean {x.mean():z.3f} and standard deviation {x.std():.3f}, "
            f"from {x.min():.4g} to {x.max():.4g}.",
            cause=first(known) or cause or _by_moments(exam, x, law),
            picture=picture,
        )

    if np.ptp(x) == 0 and law.std() > 0:
        raise wrong("Every draw is the same.", "one random number, or one seed, serves for all.")
    if _is_discrete(law) and (x != np.round(x)).any():
        raise wrong("The draws must be whole numbers.", "a result that is not rounded.")
    low, high = law.support()
    impossible = (x < low - 1e-9) | (x > high + 1e-9)
    if _is_discrete(law):
        impossible |= ~np.isfinite(law.logpmf(x))
    if impossible.any():
        raise wrong(f"It drew {x[impossible][0]:.6g}, which is impossible.")
    u = uniforms(exam, x, law)
    fit = evidence.of_cdf(u)
    # Dependence can spoil a histogram, so it is looked for first, unless the misfit is gross.
    if fit > GROSS:
        require_independence(exam, u)
    p_values = [fit, evidence.of_cells(u, 40), evidence.of_tails(u)]
    mean, *moments = evidence.of_moments(u)
    fine = evidence.of_cells(u, len(u) // 20)
    if any(map(exam.objects, [*p_values, *moments])):
        raise wrong("The draws do not follow the right distribution.")
    if exam.objects(evidence.either_way(fine)) or exam.objects(mean):
        if fine > 0.5 or abs(u.mean() - 0.5) < 1e-3 / np.sqrt(len(u)):
            cause = "they are spaced, paired or adjusted to fit. Independent draws are more ragged."
            raise Wrong("The draws are too even to be independent.", cause=cause)
        raise wrong(
            "The draws do not follow the right distribution in detail.",
            "values are rounded, or used more than once." if fine < FITS else None,
        )


def require_independence(exam: Exam, u: Array) -> None:
    """By ranks, so that a wrong histogram is not mistaken for dependence."""
    ranks = np.empty(len(u))
    ranks[np.lexsort((exam.rng.random(len(u)), u))] = (np.arange(len(u)) + 0.5) / len(u)
    lags = [evidence.of_lags(ranks), evidence.of_lags(np.abs(ranks - 0.5))]
    neighbours = [
        (evidence.of_cells(ranks, 16, dim=2), 1),
        (evidence.of_cells(ranks[1:], 16, dim=2), 1),
        (evidence.of_cells(ranks, min(16, int((len(u) / 30) ** (1 / 3))), dim=3), 2),
    ]
    for p, lag in [*lags, *neighbours]:
        if exam.objects(p):
            raise Wrong(
                "The draws are not independent.",
                f"A draw says something about the one {lag:,} later.",
                cause="a random number is used twice, or the draws are sorted or built from "
                "one another.",
                picture=partial(_pairs, ranks=ranks, lag=lag),
            )


def uniforms(exam: Exam, x: Array, law: Law) -> Array:
    """F(x). A whole number is spread evenly over its step of F."""
    if not _is_discrete(law):
        return np.asarray(law.cdf(x))
    values, which = np.unique(x, return_inverse=True)
    below, above = law.cdf(values - 1)[which], law.cdf(values)[which]
    return np.asarray(below + (above - below) * exam.rng.random(len(x)))


def histogram(panel: Any, x: Array, law: Law) -> None:
    """Draw the student's values against the law."""
    ends = [*law.ppf([0.0005, 0.9995]), *np.quantile(x, [0.005, 0.995]).clip(-1e12, 1e12)]
    low, high = min(ends), max(ends)
    if _is_discrete(law):
        edges = np.arange(np.floor(low), high + 2, np.ceil((high - low + 1) / 60)) - 0.5
        centres = (edges[1:] + edges[:-1]) / 2
        heights = np.diff(law.cdf(np.floor(edges))) / np.diff(edges)
        panel.plot(centres, heights, "o", color=EXACT, markersize=4, label="expected")
    else:
        edges, grid = np.linspace(low, high, 61), np.linspace(low, high, 600)
        panel.plot(grid, law.pdf(grid), color=EXACT, label="expected")
    heights = np.histogram(x, edges)[0] / (len(x) * np.diff(edges))
    panel.stairs(heights, edges, fill=True, color=SAMPLED, alpha=0.55, label="yours")
    panel.set(xlabel="x", ylabel="probability" if _is_discrete(law) else "density")


def _pairs(panel: Any, ranks: Array, lag: int) -> None:
    shown = slice(None, None, len(ranks) // 3000 | 1)
    name = "yours (independent draws would fill the frame evenly)"
    panel.plot(ranks[:-lag][shown], ranks[lag:][shown], ".", color=SAMPLED, ms=2, label=name)
    panel.set(xlabel="rank of a draw", ylabel=f"rank {lag:,} later")


def _is_discrete(law: Law) -> bool:
    return hasattr(law, "pmf")


def _by_moments(exam: Exam, x: Array, law: Law) -> str | None:
    """What can be said when no known mistake fits."""
    if x.std() == 0 or law.std() == 0:
        return None
    scale, shift = x.std() / law.std(), x.mean() - law.mean()
    right_width, right_place = abs(scale - 1) < 0.02, abs(shift) < 0.02 * law.std()
    if right_width and right_place:
        return "the mean and the width are about right, so it is the shape that is wrong."
    if right_width:
        return f"the draws are shifted by about {shift:.2g}."
    standard = law.mean() + (x - x.mean()) / scale
    if not _is_discrete(law) and evidence.of_cdf(uniforms(exam, standard, law)) > FITS:
        return f"a wrong scale. The shape is right, but {scale:.3g} times as wide as it should be."
    return None
