"""Explorers for lesson 04."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import erf, gamma

from mclib.explore.engine import plots
from mclib.explore.engine.controls import Choice, Slider, round_counts
from mclib.explore.engine.exact import quadrature
from mclib.explore.engine.explorer import Explorer
from mclib.explore.engine.plots import gaussian
from mclib.explore.engine.readouts import remark
from mclib.explore.engine.style import ACCEPTED, EXACT, PROPOSED, REJECTED, SAMPLED
from mclib.methods.arguments import Array
from mclib.methods.audits import doubt_terms
from mclib.methods.estimate import Average, mean_of
from mclib.methods.functions import Function, UserFunction
from mclib.methods.integration import share_of_box
from mclib.methods.region import finite_limit
from mclib.methods.tails import Tails


def _gives_pi(x: Any) -> Any:
    return 4 / (1 + x**2)


def convergence(f: Function = _gives_pi, a: float = 0, b: float = 1) -> Explorer:
    """The running estimate of the integral of `f` from `a` to `b`, in its 1/√N band."""
    finite_limit("a", a), finite_limit("b", b)
    plots.require_range(a, b, ("a", "b"))
    surveyed, most = UserFunction(f, "f"), 10**6
    moments = _moments(surveyed, a, b)
    centre, scale = moments[2:]

    def draw(trace: Axes, errors: Axes, n: int, runs: int, seed: int) -> str:
        span, integrand, paths = np.array([10, most]), UserFunction(f, "f"), {}
        for run in reversed(range(runs)):
            u = np.random.default_rng([seed, run]).random(n)
            terms = (b - a) * integrand(a + (b - a) * u)
            paths[run] = plots.running_mean(terms)
        truth, sigma = (math.nan,) * 2 if _outdoes(integrand, surveyed) else moments[:2]
        exact, reference = f"Exact: {truth:.6g}.", "exact"
        if math.isnan(truth):
            exact = "No exact value can be found: the integral may diverge, or f is too rough."
            reference = "its last value"
        elif math.isnan(sigma):
            exact += " There is no σ/√N band, as the variance seems infinite."
            plots.exact(trace, span, truth, linewidth=1)
        else:
            plots.funnel(trace, truth, sigma, 10, most)
            plots.exact(errors, span, scale / np.sqrt(span), "σ / √N", linestyle="--")
        limits = (1e-5 * scale, 2 * scale)
        plots.label(errors, "points, N", f"|estimate − {reference}|", span, limits, log="xy")
        for run, (counts, means) in paths.items():
            width, alpha = (0.8, 0.45) if run else (1.8, 1)
            trace.plot(
                counts, means, color=SAMPLED, lw=width, alpha=alpha, label="" if run else "estimate"
            )
            misses = np.abs(means - (means[-1] if math.isnan(truth) else truth))
            errors.plot(counts, misses, color=SAMPLED, lw=width, alpha=alpha)
        limits = (centre - 0.7 * scale, centre + 0.7 * scale)
        plots.label(trace, "points, N", "estimate", span, limits, log="x")
        tails = Tails(n)
        result = Average(tails).add(terms).estimate()
        doubt = doubt_terms(result, tails, integrand, b - a)
        return f"The bold run gives {result}. {exact}{remark(doubt)}"

    return Explorer(
        draw,
        {
            "n": Slider("points N", round_counts(20, most), 10_000),
            "runs": Slider("runs", range(1, 11)),
        },
        panels=2,
        description="A running estimate in its narrowing error band, and its error on log scales.",
        repeatable=f is _gives_pi,
    )


def _outdoes(sampled: UserFunction, surveyed: UserFunction) -> bool:
    """Have the random points met a feature that the quadrature stepped over?"""
    low, high = surveyed.lowest, surveyed.highest
    margin = (high - low) + 1e-9 * abs(high)
    return sampled.lowest < low - margin or sampled.highest > high + margin


def _moments(f: UserFunction, a: float, b: float) -> tuple[float, float, float, float]:
    """The integral and σ, either of which may be NaN; and a centre and scale for the axes."""
    edges = quadrature.crowded(a, b)
    pieces = quadrature.areas(f, edges)
    truth, size = float(pieces.sum()), float(np.abs(pieces).sum())
    # If f was 0 wherever it was tried, a peak may still lie between those places.
    if math.isnan(truth) or (size == 0 and not f.is_constant()):
        rough = quadrature.rough_areas(f, edges)
        return math.nan, math.nan, rough.sum(), 1.5 * np.abs(rough).sum() or 1.0
    truth = 0.0 if abs(truth) < 1e-10 * size else truth

    def squares(x: Array) -> Array:
        return (((b - a) * f(x) - truth) / (size or 1)) ** 2

    sigma = size * math.sqrt(quadrature.areas(squares, edges).sum() / (b - a))
    return truth, sigma, truth, 1.5 * size if math.isnan(sigma) else max(sigma, 1e-9 * size) or 1.0


def coverage() -> Explorer:
    """How often error bars contain the exact answer."""
    runs, shown = 2000, 100
    # Each is an integrand on [0, 1], its integral, and its standard deviation.
    integrands: dict[str, tuple[Function, float, float]] = {
        "4 / (1 + x²)": (_gives_pi, np.pi, math.sqrt(4 + 2 * np.pi - np.pi**2)),
        "x⁵⁰, a spike": (lambda x: x**50, 1 / 51, math.sqrt(1 / 101 - 1 / 51**2)),
    }

    def draw(ladder: Axes, bell: Axes, n: int, width: float, integrand: str, seed: int) -> str:
        f, truth, sigma = integrands[integrand]
        terms = f(np.random.default_rng(seed).random((n, runs)))
        means, halves = terms.mean(axis=0), width * terms.std(axis=0, ddof=1) / math.sqrt(n)
        covers, error = np.abs(means - truth) < halves, sigma / math.sqrt(n)
        for wanted, color, marker, name in (
            (True, ACCEPTED, "o", "covers"),
            (False, REJECTED, "x", "misses"),
        ):
            run = np.flatnonzero(covers[:shown] == wanted)
            ends = means[run, np.newaxis] + np.outer(halves[run], [-1, 1])
            plots.segments(ladder, 1 + run[:, np.newaxis], ends, color=color, linewidth=1)
            ladder.plot(1 + run, means[run], marker, color=color, ms=3 if wanted else 5, label=name)
        plots.exact(ladder, [0, shown + 1], truth, linewidth=1)
        plots.label(
            ladder,
            "run",
            "estimate",
            (0, shown + 1),
            (truth - 7 * error, truth + 7 * error),
            title=f"the first {shown} runs",
        )
        z = plots.window(-4, 4)
        tallest = plots.histogram(
            bell, (means - truth) / error, np.linspace(-4, 4, 33), "estimates"
        )
        plots.exact(bell, z, gaussian(z), "normal law", linestyle="--")
        plots.label(
            bell,
            "(estimate − exact) / (σ/√N)",
            "density",
            (-4, 4),
            (0, plots.room_for(tallest, 0.55)),
            title=f"all {runs:,} runs",
        )
        return (
            f"{covers.mean():.1%} of {runs:,} error bars cover the exact value. "
            f"The normal law promises {erf(width / math.sqrt(2)):.2%}."
        )

    return Explorer(
        draw,
        {
            "width": Slider("bar: ± errors", [0.5, 1, 1.5, 2, 2.576, 3], 1),
            "n": Slider("points N per run", round_counts(2, 2000), 100),
            "integrand": Choice("integrand", integrands),
        },
        panels=(3, 2),
        presets={
            "99%": {"width": 2.576},
            "Too few points": {"width": 2, "n": 2},
            "A spike": {"width": 2, "n": 20, "integrand": "x⁵⁰, a spike"},
        },
        description="Error bars from many runs, and a histogram of the estimates.",
        repeatable=True,
    )


def signed_area() -> Explorer:
    """Hit-or-miss for sin x from 0 to 3π/2, which goes negative."""
    length, most = 1.5 * np.pi, 20_000
    grid, truth = plots.window(0, length), 1 - np.cos(length)

    def draw(
        board: Axes, trace: Axes, n: int, y_min: float, y_max: float, baseline: bool, seed: int
    ) -> str:
        u = np.random.default_rng(seed).random((n, 2))
        x, y = length * u[:, 0], y_min + (y_max - y_min) * u[:, 1]
        hit, box, added = y < np.sin(x), length * (y_max - y_min), baseline * y_min * length
        plots.verdicts(board, x, y, hit, "hit", "miss")
        board.plot(grid, np.sin(grid), color=EXACT)
        board.plot([0, length], [0, 0], color=EXACT, linewidth=0.6)
        plots.label(board, "x", "y", (0, length), (-3, 3))
        trace.plot(*plots.running_mean(added + box * hit), color=SAMPLED, label="hit-or-miss")
        trace.plot(
            *plots.running_mean(length * np.sin(x)), "--", color=PROPOSED, label="mean value"
        )
        plots.exact(trace, [10, most], truth, linewidth=1)
        limits = (-4, 6) if baseline else (-2, 20)
        plots.label(trace, "darts, N", "estimate", (10, most), limits, log="x")
        return (
            f"Hit-or-miss: {share_of_box(mean_of(hit), box, added)}. "
            f"Mean value at the same x: {mean_of(length * np.sin(x))}. Exact: {truth:g}."
        )

    return Explorer(
        draw,
        {
            "y_min": Slider("floor y_min", [-3, -2.5, -2, -1.5, -1], -1),
            "y_max": Slider("ceiling y_max", [1, 1.5, 2, 2.5, 3]),
            "n": Slider("darts N", round_counts(20, most), 2000),
            "baseline": Choice("add the baseline", [True, False]),
        },
        panels=2,
        presets={"Roomy box": {"y_min": -3, "y_max": 3}, "Baseline forgotten": {"baseline": False}},
        description="Darts above and below a sine curve, and two estimates of its integral.",
        repeatable=True,
    )


def dimension() -> Explorer:
    """The ball vanishing in its cube, and grids losing to Monte Carlo, as dimension grows."""
    highest, most = 20, 10**6
    dims = np.arange(1, highest + 1)
    shares = (np.pi / 4) ** (dims / 2) / gamma(dims / 2 + 1)

    def draw(ball: Axes, race: Axes, d: int, n: int, seed: int) -> str:
        squared, hits = np.zeros(n), np.zeros(d)
        for axis in range(d):  # a stream for each axis, so that raising d or N keeps the points
            squared += np.random.default_rng([seed, axis]).random(n) ** 2
            hits[axis] = np.count_nonzero(squared < 1)
        plots.exact(ball, dims, shares)
        plots.dots(ball, dims[:d][hits > 0], hits[hits > 0] / n, ms=7, label="Monte Carlo")
        none = dims[:d][hits == 0]
        ball.plot(none, np.full(len(none), 3 / n), "v", color=REJECTED, label="no hit: below 3/N")
        plots.label(
            ball,
            "dimension, d",
            "share of the cube",
            (0, highest + 1),
            (1e-8, 3),
            title="the ball in its cube",
            log="y",
        )
        plots.ticks(ball.xaxis, [1, 5, 10, 15, 20])

        # The integrand is a product of (π/2) sin πx, so both errors have closed forms.
        side = np.unique(np.geomspace(1, (10 * most) ** (1 / d), 40).astype(int)).astype(float)
        grid_error = (np.pi / (2 * side) / np.sin(np.pi / (2 * side))) ** d - 1
        race.plot(side**d, grid_error, "s--", color=PROPOSED, ms=4, label="midpoint grid")
        span = np.array([1, 10 * most])
        race.plot(span, np.sqrt(((np.pi**2 / 8) ** d - 1) / span), color=SAMPLED)
        plots.label(
            race,
            "points",
            "error",
            span,
            (1e-6, 2e4),
            log="xy",
            title="a smooth integral in d dimensions",
        )
        estimate = share_of_box(mean_of(squared < 1), 2.0**d)
        return (
            f"{hits[-1]:,.0f} hits in {n:,} give the {d}-ball a volume of {estimate}. "
            f"Exact: {shares[d - 1] * 2.0**d:.4g}."
        )

    return Explorer(
        draw,
        {
            "d": Slider("dimension d", range(1, highest + 1), 6),
            "n": Slider("points N", round_counts(100, most), 1000),
        },
        panels=2,
        presets={
            "Grid wins": {"d": 2},
            "Level": {"d": 4},
            "Grid loses": {"d": 8},
            "No hits": {"d": 18},
        },
        description="The share of a cube that its ball fills, and grid against Monte Carlo errors.",
        repeatable=True,
    )
