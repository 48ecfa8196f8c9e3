"""Explorers for lesson 04."""

import math

import numpy as np
from matplotlib.axes import Axes
from scipy.special import erf, gamma

from mclib.explore import plots
from mclib.explore.controls import Choice, Slider, round_counts
from mclib.explore.explorer import Explorer
from mclib.explore.plots import gaussian
from mclib.explore.style import ACCEPTED, EXACT, PROPOSED, REJECTED, SAMPLED
from mclib.methods.estimate import mean_of
from mclib.methods.functions import Function, evaluate
from mclib.methods.integration import share_of_box


def convergence(f: Function = lambda x: 4 / (1 + x**2), a: float = 0, b: float = 1) -> Explorer:
    """The running estimate of the integral of `f` from `a` to `b`, in its 1/√N band."""
    plots.require_range(a, b)
    # Bins that crowd toward both ends, where integrands are most often singular.
    edges = a + (b - a) * np.sin(np.linspace(0, np.pi / 2, 401)) ** 2
    truth = plots.areas(f, edges).sum()
    variance = plots.areas(lambda x: ((b - a) * evaluate(f, x, "f") - truth) ** 2, edges).sum()
    sigma = max(math.sqrt(variance / (b - a)), 1e-9 * abs(truth)) or 1.0
    most = 10**6

    def draw(trace: Axes, errors: Axes, n: int, runs: int, seed: int) -> str:
        plots.funnel(trace, truth, sigma, 10, most)
        for run in reversed(range(runs)):
            u = np.random.default_rng([seed, run]).random(n)
            terms = (b - a) * evaluate(f, a + (b - a) * u, "f")
            counts, means = plots.running_mean(terms)
            width, alpha = (0.8, 0.45) if run else (1.8, 1)
            trace.plot(
                counts, means, color=SAMPLED, lw=width, alpha=alpha, label="" if run else "estimate"
            )
            errors.plot(counts, np.abs(means - truth), color=SAMPLED, lw=width, alpha=alpha)
        span = np.array([10, most])
        plots.exact(errors, span, sigma / np.sqrt(span), "σ / √N", linestyle="--")
        limits = (truth - 0.7 * sigma, truth + 0.7 * sigma)
        plots.label(trace, "points, N", "estimate", span, limits, log="x")
        limits = (1e-5 * sigma, 2 * sigma)
        plots.label(errors, "points, N", "|estimate − exact|", span, limits, log="xy")
        return f"The bold run gives {mean_of(terms)}. Exact: {truth:.6g}."

    return Explorer(
        draw,
        {
            "n": Slider("points N", round_counts(20, most), 10_000),
            "runs": Slider("runs", range(1, 11)),
        },
        panels=2,
        description="A running estimate in its narrowing error band, and its error on log scales.",
    )


def coverage() -> Explorer:
    """How often error bars contain the exact answer."""
    runs, shown = 2000, 100
    # Each is an integrand on [0, 1], its integral, and its standard deviation.
    integrands: dict[str, tuple[Function, float, float]] = {
        "4 / (1 + x²)": (lambda x: 4 / (1 + x**2), np.pi, math.sqrt(4 + 2 * np.pi - np.pi**2)),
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
        ball.set_xticks([1, 5, 10, 15, 20])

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
    )
