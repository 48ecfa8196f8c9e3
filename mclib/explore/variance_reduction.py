"""Explorers for lesson 12."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mclib.explore.engine import plots
from mclib.explore.engine.controls import Choice, Slider
from mclib.explore.engine.explorer import Explorer
from mclib.explore.engine.style import ACCEPTED, BAND, EXACT, PROPOSED, REJECTED, SAMPLED
from mclib.methods import reduction
from mclib.methods.arguments import Array
from mclib.methods.doubts import collected
from mclib.methods.estimate import mean_of
from mclib.methods.functions import Function


def point_sets() -> Explorer:
    """The same number of points in a square, placed in four ways."""
    from scipy.stats import qmc  # slow to import, and few explorers need it

    def draw(*panels: Axes, n: int, seed: int) -> str:
        u, side = np.random.default_rng(seed).random((n, 2)), round(n**0.5)
        sets = {
            "independent": u,
            "antithetic": np.vstack([u[: n // 2], 1 - u[: n // 2]]),
            "stratified": reduction.jittered(np.arange(n), side, 2, np.random.default_rng(seed)),
            "Sobol": qmc.Sobol(2, rng=seed).random(n),
        }
        lines, empty = np.column_stack([np.arange(side + 1) / side] * 2), []
        for panel, (name, points) in zip(panels, sets.items(), strict=True):
            plots.segments(panel, lines, [0, 1], color=BAND, linewidth=0.8)
            plots.segments(panel, [0, 1], lines, color=BAND, linewidth=0.8)
            plots.dots(panel, *points.T, ms=min(7, 64 / side))
            plots.label(panel, "", "", (-0.02, 1.02), (-0.02, 1.02), title=name)
            empty.append(f"{name} {n - len(np.unique((side * points).astype(int) @ [side, 1]))}")
        plots.tile(panels)
        return f"Empty cells, of {n:,}: {', '.join(empty)}."

    return Explorer(
        draw,
        {"n": Slider("points N", [4, 16, 64, 256, 1024], 64)},
        panels=4,
        description="Independent, antithetic, stratified and Sobol points in a square of cells.",
        repeatable=True,
    )


INTEGRANDS: dict[str, Function] = {
    "slope": lambda p: np.prod(4 / np.pi / (1 + p**2), axis=1),
    "hump": lambda p: np.prod(np.pi / 2 * np.sin(np.pi * p), axis=1),
    "ripples": lambda p: 1 + np.cos(2 * np.pi * 9973 * np.sum(p**2, axis=1)),
}
LOOKS = {
    "plain": (EXACT, "o"),
    "antithetic": (REJECTED, "x"),
    "control": (PROPOSED, "D"),
    "stratified": (ACCEPTED, "s"),
    "Sobol": (SAMPLED, "^"),
}


def error_race() -> Explorer:
    """Each method's standard error against the number of calls, in any dimension."""
    from scipy.stats import qmc

    sizes, sets = 2 ** np.arange(8, 15, 2), reduction.SCRAMBLINGS

    @lru_cache(maxsize=32)
    def errors(integrand: str, d: int, seed: int) -> Array:
        f, box, rng = INTEGRANDS[integrand], ([0] * d, [1] * d), np.random.default_rng(seed)

        # As reduction.sobol does, but scrambling is slow, so the shorter sets share the longest's.
        even = np.array([f(qmc.Sobol(d, rng=rng).random(sizes[-1] // sets)) for _ in range(sets)])

        def one_size(n: int) -> list[Any]:
            return [
                mean_of(f(rng.random((n, d)))),
                reduction.antithetic(f, *box, n, rng=rng),
                reduction.control_variate(f, lambda p: p.sum(axis=1), d / 2, *box, n, rng=rng),
                reduction.stratified(f, *box, n, rng=rng),
                mean_of(even[:, : n // sets].mean(axis=1)),
            ]

        with collected():  # the race shows each method's own bar, good or bad
            return np.array([[e.error for e in one_size(int(n))] for n in sizes]).T

    def draw(race: Axes, savings: Axes, d: int, integrand: str, seed: int) -> str:
        table, slopes = errors(integrand, d, seed), []
        for k, (name, (color, marker)) in enumerate(LOOKS.items()):
            race.plot(sizes, table[k], color=color, marker=marker, ms=5, label=name)
            gain = (table[0, -1] / table[k, -1]) ** 2
            savings.plot([k, k], [1, gain], color=color, marker=marker, markevery=[1], ms=9, lw=3)
            slopes.append(f"{name} {np.polyfit(np.log(sizes), np.log(table[k]), 1)[0]:.1f}")
        plots.label(race, "calls of f, N", "standard error", (180, 2.4e4), (1e-10, 1), log="xy")
        savings.plot([-0.5, 4.5], [1, 1], color="grey", linewidth=0.6)
        plots.label(savings, "", "one call is worth", (-0.5, 4.5), (0.1, 1e14), log="y",
                    title=f"at N = {sizes[-1]:,}")  # fmt: skip
        plots.ticks(savings.xaxis, [])
        return f"Measured slopes: {', '.join(slopes)}."

    return Explorer(
        draw,
        {
            "d": Slider("dimension d", [1, 2, 3, 4, 6, 8, 12], 2),
            "integrand": Choice("integrand", INTEGRANDS),
        },
        panels=(2, 1),
        presets={
            "Many dimensions": {"d": 12},
            "A hump": {"integrand": "hump"},
            "Ripples": {"integrand": "ripples"},
        },
        description="Five methods' errors against the number of calls, and what a call is worth.",
        repeatable=True,
    )
