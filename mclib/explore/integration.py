"""Explorers for lesson 04."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import erf, gamma, roots_legendre

from mclib.explore.engine import plots
from mclib.explore.engine.controls import Choice, Slider, round_counts
from mclib.explore.engine.exact import quadrature
from mclib.explore.engine.explorer import Explorer
from mclib.explore.engine.plots import gaussian
from mclib.explore.engine.readouts import remark
from mclib.explore.engine.style import ACCEPTED, EXACT, PROPOSED, REJECTED, SAMPLED
from mclib.methods.estimate import Average, mean_of
from mclib.methods.guards.arguments import Array
from mclib.methods.guards.heavy_tails import Tails
from mclib.methods.guards.integral_checks import Region, check_terms
from mclib.methods.guards.user_function import Function, UserFunction
from mclib.methods.integration import fraction_of_box


def _gives_pi(x: Any) -> Any:
    return 4 / (1 + x**2)


def convergence(f: Function = _gives_pi, a: float = 0, b: float = 1) -> Explorer:
    """The running estimate of the integral of `f` from `a` to `b`, in its 1/√N band."""
    Region(a, b)  # it refuses an infinite limit, and says what to use instead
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
        size = f"|estimate − {reference}|"
        plots.label(errors, "points, N", size, span, limits, title="the whole run", log="xy")
        for run, (counts, means) in paths.items():
            width, alpha = (0.8, 0.45) if run else (1.8, 1)
            name = "" if run else "first run"
            trace.plot(counts, means, color=SAMPLED, lw=width, alpha=alpha, label=name)
            misses = np.abs(means - (means[-1] if math.isnan(truth) else truth))
            errors.plot(counts, misses, color=SAMPLED, lw=width, alpha=alpha)
        if math.isnan(sigma):
            limits = (centre - 0.7 * scale, centre + 0.7 * scale)
            plots.label(trace, "points, N", "estimate", span, limits, log="x")
        else:
            _magnify(trace, n, centre, scale)
        tails = Tails(n)
        result = Average(tails).add(terms).estimate()
        doubt = check_terms(result.sigma, tails, integrand, b - a)
        return f"The thick line ends at {result}. {exact}{remark(doubt)}"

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


def _magnify(trace: Axes, n: int, centre: float, sigma: float) -> None:
    """Frame the last two powers of ten, so that the band is the same size at every N."""
    first = max(10, 10 ** (math.ceil(math.log10(n)) - 2))
    reach = 2.6 * sigma / math.sqrt(first)
    title = f"from N = {first:,} on"
    name, decimals = "estimate", max(0, math.ceil(-math.log10(reach / 4)))
    digits = len(f"{abs(centre) + reach:.{decimals}f}".replace(".", ""))
    if digits + (centre < reach) > 4:  # with any minus sign, they need the whole margin
        name, title = "", f"{name} {title}"
        trace.ticklabel_format(axis="y", useOffset=True, scilimits=(-1, 4))
    limits = (first, 100 * first), (centre - reach, centre + reach)
    plots.label(trace, "points, N", name, *limits, title=title, log="x")
    trace.locator_params(axis="y", nbins=8, steps=[1, 2, 5, 10])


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
    """How often confidence intervals contain the exact answer."""
    runs, shown = 2000, 100
    # Each is an integrand on [0, 1], and its integral.
    integrands: dict[str, tuple[Function, float]] = {
        "4 / (1 + x²)": (_gives_pi, np.pi),
        "x⁵⁰, a spike": (lambda x: x**50, 1 / 51),
    }

    def draw(ladder: Axes, bell: Axes, n: int, width: float, integrand: str, seed: int) -> str:
        f, truth = integrands[integrand]
        terms = f(np.random.default_rng(seed).random((n, runs)))
        # As in the lesson's mean_value, each run takes σ from its own terms, dividing by N.
        means, errors = terms.mean(axis=0), terms.std(axis=0) / math.sqrt(n)
        with np.errstate(divide="ignore"):  # far from the spike, the variance can underflow to 0
            z = (means - truth) / errors
        covers, halves = np.abs(z) < width, width * errors
        for wanted, color, marker, name in (
            (True, ACCEPTED, "o", "covers"),
            (False, REJECTED, "x", "misses"),
        ):
            run = np.flatnonzero(covers[:shown] == wanted)
            ends = means[run, np.newaxis] + np.outer(halves[run], [-1, 1])
            plots.segments(ladder, 1 + run[:, np.newaxis], ends, color=color, linewidth=1)
            ladder.plot(1 + run, means[run], marker, color=color, ms=3 if wanted else 5, label=name)
        plots.exact(ladder, [0, shown + 1], truth, linewidth=1)
        reach = 3.2 * errors[:shown]  # room for the largest k, so that k does not move the axis
        limits = (means[:shown] - reach).min(), (means[:shown] + reach).max()
        plots.label(
            ladder, "run", "estimate", (0, shown + 1), limits, title=f"the first {shown} runs"
        )
        # The two end bins collect all the runs beyond ±4.
        edges, grid = np.linspace(-4.25, 4.25, 35), plots.window(-4, 4)
        tallest = plots.histogram(bell, np.clip(z, -4.1, 4.1), edges, "runs")
        plots.exact(bell, grid, gaussian(grid), "normal", linestyle="--")
        top = plots.room_for(tallest, 0.55)
        plots.segments(
            bell, [[-width], [width]], [0, top], color=REJECTED, linestyle=":", label="z = ±k"
        )
        plots.label(
            bell,
            "z = (estimate − exact) / SE",
            "density",
            (-4.6, 4.6),
            (0, top),
            title=f"all {runs:,} runs",
        )
        plots.ticks(bell.xaxis, [-4.125, -2, 0, 2, 4.125], ["< −4", "−2", "0", "2", "> 4"])
        return (
            f"Of the first {shown} intervals, {np.sum(~covers[:shown])} miss. "
            f"Coverage in all {runs:,} runs: {covers.mean():.1%}. "
            f"Confidence level: {erf(width / math.sqrt(2)):.2%}."
        )

    return Explorer(
        draw,
        {
            "width": Slider("k standard errors", [0.5, 1, 1.5, 2, 2.576, 3], 3),
            "n": Slider("points N per run", round_counts(2, 2000), 100),
            "integrand": Choice("integrand", integrands),
        },
        panels=(3, 2),
        presets={
            "One error": {"width": 1},
            "99%": {"width": 2.576},
            "Too few points": {"width": 2, "n": 2},
            "A spike": {"width": 2, "n": 20, "integrand": "x⁵⁰, a spike"},
        },
        seed=2,  # the first at which the runs shown have a typical number of misses
        description="Confidence intervals from many runs, and a histogram of their errors.",
        repeatable=True,
    )


def signed_area() -> Explorer:
    """Hit-or-miss for sin x from 0 to 3π/2, which goes negative."""
    length, most, runs, shown = 1.5 * np.pi, 20_000, 25, 2000
    grid, truth = plots.window(0, length), 1 - np.cos(length)

    @lru_cache(maxsize=1)  # a new box needs no new points
    def throw(n: int, seed: int) -> tuple[Array, Array, Array]:
        """The x that are shown; and, a run to a column, sin x and y as a fraction of the box."""
        u = np.random.default_rng(seed).random((n, 2, runs))
        x = length * u[:, 0]
        return x[:shown, 0].copy(), np.sin(x), u[:, 1].copy()

    def draw(
        board: Axes, spread: Axes, n: int, y_min: float, y_max: float, baseline: bool, seed: int
    ) -> str:
        x, curve, up = throw(n, seed)
        y = y_min + (y_max - y_min) * up
        hit, box, added = y < curve, length * (y_max - y_min), baseline * y_min * length
        plots.verdicts(board, x, y[:shown, 0], hit[:shown, 0], "hit", "miss")
        plots.exact(board, grid, np.sin(grid), "sin x")
        board.plot([0, length], [0, 0], color=EXACT, linewidth=0.6)
        corners = [0, 0, length, length], [y_min, y_max, y_max, y_min]
        board.plot(*corners, "--", color="dimgrey", linewidth=1, label="box")
        board.plot([0, length], [y_min, y_min], color=EXACT, linewidth=3)
        board.text(length / 2, y_min - 0.15, "baseline", ha="center", va="top")
        title = "the first run" if n <= shown else f"{shown:,} points of the first run"
        plots.label(board, "x", "y", (-0.1, length + 0.1), (-3.7, 3.2), title=title)

        h = (truth - y_min * length) / box
        estimates = np.array([added + box * hit.mean(axis=0), length * curve.mean(axis=0)])
        centres = added + box * h, truth
        errors = np.sqrt(np.array([box**2 * h * (1 - h), length**2 / 2 - truth**2]) / n)
        for k, (centre, error) in enumerate(zip(centres, errors, strict=True)):
            sides = [k - 0.45, k + 0.45]
            plots.shade(spread, sides, centre - error, centre + error, label="± 1 standard error")
            places = k + plots.window(-0.42, 0.42, runs)
            plots.dots(spread, places, estimates[k], ms=4.5, label="one run")
        plots.exact(spread, [-0.5, 1.5], truth, linewidth=1.5, linestyle=":")
        reach = 40 / math.sqrt(n)  # nearly three standard errors of the tallest box
        below = plots.room_for(1.03 * (truth - estimates.min()), reach)
        above = plots.room_for(1.03 * (estimates.max() - truth), reach)
        limits = (truth - below, truth + above)
        plots.label(spread, "", "estimate", (-0.5, 1.5), limits, title=f"{runs} runs")
        plots.ticks(spread.xaxis, [0, 1], ["hit-or-miss", "mean value"])
        return (
            f"First run: hit-or-miss {fraction_of_box(mean_of(hit[:, 0]), box, added)}; "
            f"mean value, from the same x values, {mean_of(length * curve[:, 0])}. "
            f"Exact: {truth:g}."
        )

    return Explorer(
        draw,
        {
            "y_min": Slider("bottom y_min", [-3, -2.5, -2, -1.5, -1], -1),
            "y_max": Slider("top y_max", [1, 1.5, 2, 2.5, 3]),
            "n": Slider("points N", round_counts(20, most), 2000),
            "baseline": Choice("add the baseline", [True, False]),
        },
        panels=2,
        presets={"Roomy box": {"y_min": -3, "y_max": 3}, "Baseline forgotten": {"baseline": False}},
        description="Hits and misses for a sine curve, and 25 estimates by each of two methods.",
        repeatable=True,
    )


def dimension() -> Explorer:
    """How a ball's volume, and the errors of grids and Monte Carlo, depend on dimension."""
    highest, most = 20, 10**6
    dims = np.arange(1, highest + 1)
    fractions = (np.pi / 4) ** (dims / 2) / gamma(dims / 2 + 1)

    def draw(ball: Axes, race: Axes, d: int, n: int, seed: int) -> str:
        squared, hits = np.zeros(n), np.zeros(d)
        for axis in range(d):  # a stream for each axis, so that raising d or N keeps the points
            squared += np.random.default_rng([seed, axis]).random(n) ** 2
            hits[axis] = np.count_nonzero(squared < 1)
        plots.exact(ball, dims[:d], fractions[:d])
        filled = np.format_float_positional(100 * fractions[d - 1], 2, fractional=False, trim="-")
        ball.text(0.04, 0.06, f"exact at d = {d}:\n{filled}%", size=12, transform=ball.transAxes)
        plots.dots(ball, dims[:d][hits > 0], hits[hits > 0] / n, ms=7, label="sampled")
        none = dims[:d][hits == 0]
        ball.plot(none, np.full(len(none), 3 / n), "v", color=REJECTED, label="no hit: below 3/N")
        plots.label(
            ball,
            "dimension, d",
            "fraction of the cube",
            (0, highest + 1),
            (1e-8, 3),
            title="the ball in its cube",
            log="y",
        )
        plots.ticks(ball.xaxis, [1, 5, 10, 15, 20])

        estimate = fraction_of_box(mean_of(squared < 1), 2.0**d)
        return (
            f"Volume {estimate} (exact {fractions[d - 1] * 2.0**d:.3g}). "
            f"Points for 1%: {_race(race, d)}."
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
        description="The fraction of a cube that its ball fills, and the errors of four methods.",
        repeatable=True,
    )


def _race(panel: Axes, d: int) -> str:
    """Plot each method's error for a product of d factors (π/2) sin πx. Say what 1% costs it."""
    span, variance = np.array([1, 1e13]), (np.pi**2 / 8) ** d - 1
    panel.plot(span, np.sqrt(variance / span), color=SAMPLED, linewidth=3, label="Monte Carlo")
    costs = [f"Monte Carlo {_roughly(variance / 0.01**2)}"]
    styles = ("s--", PROPOSED), ("^-.", ACCEPTED), ("D:", "dimgrey")
    for (name, (sides, factor)), (line, color) in zip(_rules().items(), styles, strict=True):
        points, error = sides**d, np.abs(factor**d - 1)
        panel.plot(points, error, line, color=color, ms=4, markevery=slice(5), label=name)
        costs.append(f"{name} {_roughly(points[error < 0.01][0])}")
    plots.label(panel, "points", "error", span, (1e-7, 30), log="xy", title="the product of arches")
    return "; ".join(costs)


def _roughly(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}" if count < 1e6 else f"{count:.0e}"


@lru_cache(maxsize=1)
def _rules() -> dict[str, tuple[Array, Array]]:
    """Numbers of points along an axis, and what each rule then gives for (π/2) sin πx."""
    cells = np.unique(np.geomspace(1, 3000, 300).astype(int)).astype(float)
    angle = np.pi / (2 * cells)
    midpoint, trapezoid = angle / np.sin(angle), angle / np.tan(angle)
    orders = np.arange(2, 8)
    gauss = [np.pi / 4 * w @ np.cos(np.pi / 2 * x) for x, w in map(roots_legendre, orders)]
    return {
        "midpoint": (cells[1:], midpoint[1:]),  # one point is no grid
        "Simpson": (2 * cells + 1, (2 * midpoint + trapezoid) / 3),
        "Gauss": (orders.astype(float), np.array(gauss)),
    }
