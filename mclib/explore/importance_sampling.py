"""Explorers for lesson 05."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtr

from mclib.explore.engine import plots
from mclib.explore.engine.controls import Slider, round_counts
from mclib.explore.engine.explorer import Explorer
from mclib.explore.engine.style import PROPOSED, SAMPLED
from mclib.methods.estimate import mean_of
from mclib.methods.transformation import normal


def power_sampling() -> Explorer:
    """The integral of x⁴ on [0, 1], with points drawn from (k + 1) x^k."""
    grid, powers = plots.window(0, 1), np.linspace(0, 8.99, 900)

    def exact_sigma(k: Any) -> Any:
        return np.abs(4 - k) / (5 * np.sqrt((k + 1) * (9 - k)))

    def draw(shapes: Axes, ratio: Axes, spread: Axes, k: float, n: int, seed: int) -> str:
        x = (1 - np.random.default_rng(seed).random(n)) ** (1 / (k + 1))
        terms = x ** (4 - k) / (k + 1)
        estimate = mean_of(terms)
        shapes.plot(grid, (k + 1) * grid**k, "--", color=PROPOSED, linewidth=2.5, label="g")
        plots.exact(shapes, grid, 5 * grid**4, "ideal g = 5x⁴", linestyle=":")
        plots.label(shapes, "x", "density", (0, 1), (0, plots.room_for(k + 1, 7)))
        plots.exact(ratio, grid, grid ** (4 - k) / (k + 1), linewidth=1)
        plots.dots(ratio, x[:200], terms[:200], ms=5, alpha=0.6, label="sampled")
        plots.label(
            ratio,
            "x",
            "f / g",
            (0, 1),
            (-0.03, 1.5),
            title="the first 200 terms" if n > 200 else "",
        )
        plots.exact(spread, powers, exact_sigma(powers), linewidth=1)
        plots.shade(spread, [9, 12.4], -0.02, 1, label="infinite variance")
        top = 0.8
        marker = "o" if estimate.sigma < top else "^"
        spread.plot(k, min(estimate.sigma, top - 0.02), marker, color=SAMPLED, ms=9, zorder=4)
        plots.label(spread, "power, k", "σ per sample", (-0.4, 12.4), (-0.02, top))
        plots.ticks(spread.xaxis, [0, 4, 9, 12])
        truth = f"{exact_sigma(k):.4f}" if k < 9 else "infinite"
        return (
            f"Integral {estimate} (exact 0.2). σ {estimate.sigma:.4f} (exact {truth}). "
            f"Effective sample size {_effective(terms):,.0f} of {n:,}."
        )

    return Explorer(
        draw,
        {
            "k": Slider("power k", [k / 10 for k in range(121)], 1),
            "n": Slider("points N", round_counts(100, 10**6), 10_000),
        },
        panels=3,
        presets={
            "Uniform": {"k": 0},
            "Perfect": {"k": 4},
            "Past it": {"k": 7},
            "Overshoot": {"k": 12},
        },
        description="The sampling density g, the ratio f/g, and the scatter σ against the power k.",
        repeatable=True,
    )


def shifted_gaussian() -> Explorer:
    """A Gaussian tail probability, with points drawn from a shifted Gaussian."""
    grid, shifts = plots.window(-4, 12), np.linspace(0, 9, 181)

    def draw(shapes: Axes, spread: Axes, shift: float, threshold: float, n: int, seed: int) -> str:
        x = shift + normal(n, rng=seed)
        terms = (x > threshold) * np.exp(shift**2 / 2 - shift * x)
        truth, estimate = ndtr(-threshold), mean_of(terms)
        plots.shade(shapes, [threshold, 12], 0, 0.5, label="the tail")
        tallest = plots.histogram(shapes, x, np.linspace(-4, 12, 49))
        plots.exact(shapes, grid, plots.gaussian(grid), "p", linestyle=":")
        shapes.plot(grid, plots.gaussian(grid - shift), "--", color=PROPOSED, lw=2.5, label="g")
        plots.label(shapes, "x", "density", (-4, 12), (0, plots.room_for(tallest, 0.5)))
        relative = np.sqrt(np.exp(shifts**2) * ndtr(-threshold - shifts) / truth**2 - 1)
        plots.exact(spread, shifts, relative)
        plots.label(
            spread, "shift, μ", "σ per sample / probability", (-0.2, 9.2), (0.5, 1e5), log="y"
        )
        if not terms.any():
            return f"None of {n:,} points reached the tail. Exact probability: {truth:.3e}."
        plots.dots(spread, [shift], [estimate.sigma / estimate.value], ms=9, zorder=4)
        return (
            f"Probability {estimate} (exact {truth:.3e}). "
            f"Effective sample size {_effective(terms):,.0f} of {n:,}."
        )

    return Explorer(
        draw,
        {
            "shift": Slider("shift μ", [k / 4 for k in range(37)], 2),
            "threshold": Slider("tail begins at", [2, 3, 4, 5, 6], 4),
            "n": Slider("points N", round_counts(100, 10**6), 10_000),
        },
        panels=2,
        presets={"No shift": {"shift": 0}, "About right": {"shift": 4.25}, "Too far": {"shift": 9}},
        description="A Gaussian, its tail and a shifted copy; and the scatter against the shift.",
        repeatable=True,
    )


def _effective(terms: Any) -> float:
    return float(terms.sum() ** 2 / (terms**2).sum())
