"""Explorers for lesson 08."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mclib.explore.engine import plots
from mclib.explore.engine.controls import Choice, Slider, round_counts
from mclib.explore.engine.explorer import Explorer
from mclib.explore.engine.style import EXACT, SAMPLED
from mclib.methods import distributions as make
from mclib.methods.estimate import mean_of
from mclib.methods.transformation import exponential


def _gallery() -> dict[str, Callable[[int, float], Any]]:
    """From the two sliders: each law's parameters in words, SciPy's law, and our sampler."""
    from scipy import stats  # slow to import, and few explorers need it

    def urn(k: int, p: float) -> Any:
        # As a table, because SciPy's own moments divide by zero when all 40 are drawn.
        table = stats.hypergeom.pmf(np.arange(k + 1), 40, round(40 * p), k)
        law = stats.rv_discrete(values=(np.arange(k + 1), table))
        words = f"{k} drawn from 40, of which {40 * p:.0f} are marked"
        return words, law, make.discrete, (table,)

    return {
        "binomial": lambda k, p: (f"{k} trials, p = {p}", stats.binom(k, p), make.binomial, (k, p)),
        "Bernoulli": lambda k, p: (f"p = {p}", stats.bernoulli(p), make.bernoulli, (p,)),
        "geometric": lambda k, p: (f"p = {p}", stats.geom(p), make.geometric, (p,)),
        "hypergeometric": urn,
        "Poisson": lambda k, p: (
            f"mean kp = {k * p:g}",
            stats.poisson(k * p),
            make.poisson,
            (k * p,),
        ),
        "exponential": lambda k, p: (
            f"mean β = 1/p = {1 / p:.3g}",
            stats.expon(0, 1 / p),
            exponential,
            (p,),
        ),
        "gamma": lambda k, p: (
            f"{k} waits, each with mean 1/p",
            stats.gamma(k, 0, 1 / p),
            make.gamma,
            (k, 1 / p),
        ),
        "chi-square": lambda k, p: (
            f"{k} degrees of freedom",
            stats.chi2(k),
            make.chi_square,
            (k,),
        ),
    }


def gallery() -> Explorer:
    """Each named distribution, sampled from uniform numbers, against its exact law."""
    laws = _gallery()

    def draw(each: Axes, cumulative: Axes, name: str, k: int, p: float, n: int, seed: int) -> str:
        words, law, sampler, parameters = laws[name](k, p)
        x = sampler(*parameters, n, rng=seed)
        top = plots.room_for(law.ppf(0.998) + 1, 5)
        counted = hasattr(law, "pmf")
        if counted:
            grid, edges = np.arange(top + 1), np.arange(top + 2) - 0.5
            each.plot(
                grid, law.pmf(grid), "o", color=EXACT, ms=5 if top <= 40 else 2, label="exact"
            )
        else:
            grid, edges = plots.window(0, top, 200), np.linspace(0, top, 41)
            plots.exact(each, grid, law.pdf(grid))
        peak = (np.diff(law.cdf(edges)) / np.diff(edges)).max()
        limit = plots.room_for(max(plots.histogram(each, x, edges), 1.15 * peak), 0.005)
        span = (edges[0], edges[-1])
        plots.label(each, "x", "probability" if counted else "density", span, (0, limit))
        style: dict[str, Any] = {"drawstyle": "steps-post" if counted else "default"}
        below = np.searchsorted(np.sort(x), grid, side="right") / n
        cumulative.plot(grid, below, color=SAMPLED, linewidth=4, alpha=0.55, **style)
        plots.exact(cumulative, grid, law.cdf(grid), **style)
        plots.label(cumulative, "x", "CDF", span, (0, 1.03))
        return (
            f"{words}: mean {mean_of(x)} (exact {law.mean():.4g}), "
            f"variance {x.var(ddof=1):.3g} (exact {round(law.var(), 9):z.3g})."
        )

    return Explorer(
        draw,
        {
            "k": Slider("number k", range(1, 41), 10),
            "p": Slider("chance p", [k / 20 for k in range(1, 20)], 0.3),
            "name": Choice("distribution", laws),
            "n": Slider("draws N", round_counts(100, 10**5), 5000),
        },
        panels=2,
        presets={
            "Many rare trials": {"k": 40, "p": 0.05},
            "Its Poisson twin": {"name": "Poisson", "k": 40, "p": 0.05},
            "Many waits": {"name": "gamma", "k": 40},
        },
        description="A histogram and a CDF of draws from a named law, against the exact ones.",
        repeatable=True,
    )


def arrivals() -> Explorer:
    """Random events on a time line: the waits between them, and the counts in each second."""
    shown = 10

    def draw(line: Axes, waits: Axes, counts: Axes, rate: float, seconds: int, seed: int) -> str:
        gaps = exponential(rate, int(1.5 * rate * seconds) + 200, rng=seed)
        times = gaps.cumsum()
        early = times[times < shown]
        plots.segments(
            line,
            np.column_stack([early % 1] * 2),
            early[:, np.newaxis] // 1 + [0.65, 1.35],
            color=SAMPLED,
        )
        rows = np.arange(1, shown + 1)
        plots.segments(line, [0, 1], np.column_stack([rows, rows]), color="grey", linewidth=0.5)
        plots.label(line, "time within the second", "second", (0, 1), (shown + 0.6, 0.4),
                    title=f"the first {shown} seconds")  # fmt: skip
        within, grid = times < seconds, plots.window(0, 3)
        tallest = plots.histogram(waits, gaps[within], np.linspace(0, 3, 31))
        plots.exact(waits, grid, rate * np.exp(-rate * grid))
        top = plots.room_for(max(tallest, rate), 1.25)
        plots.label(waits, "wait (seconds)", "density", (0, 3), (0, top), title="exponential")
        each, k = np.bincount(times[within].astype(int), minlength=seconds), np.arange(21)
        chance = np.exp(-rate) * np.append(1, np.cumprod(rate / k[1:]))
        tallest = plots.histogram(counts, each, np.arange(22) - 0.5)
        counts.plot(k, chance, "o", color=EXACT, ms=4)
        top = plots.room_for(max(tallest, chance.max()), 0.33)
        plots.label(
            counts, "events in a second", "probability", (-1, 21), (0, top), title="Poisson"
        )
        return (
            f"Events in a second: mean {mean_of(each)}, variance {each.var(ddof=1):.2f} "
            f"(both exactly {rate:g}). Empty seconds: {np.mean(each == 0):.1%} "
            f"(exact {chance[0]:.1%})."
        )

    return Explorer(
        draw,
        {
            "rate": Slider("rate λ", [0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10], 3),
            "seconds": Slider("seconds", round_counts(20, 20_000), 1000),
        },
        panels=(4, 3, 3),
        description="Events on a time line, the waits between them and the counts in each second.",
        repeatable=True,
    )


def selection() -> Explorer:
    """How often each item, and each subset, is chosen in a single pass."""
    items = 8
    rules: dict[str, Callable[[Any, int, int], Any]] = {
        "needed / left": lambda needed, left, k: needed / left,
        "k / 8, a mistake": lambda needed, left, k: (
            np.where(needed == left, 1, k / items) * (needed > 0)
        ),
    }

    def draw(each: Axes, subsets: Axes, k: int, rule: str, n: int, seed: int) -> str:
        coins, taken = np.random.default_rng(seed).random((n, items)), np.zeros((n, items), bool)
        needed = np.full(n, k)
        for i in range(items):
            taken[:, i] = coins[:, i] < rules[rule](needed, items - i, k)
            needed -= taken[:, i]
        plots.bars(each, np.arange(items + 1) + 0.5, taken.mean(axis=0))
        plots.exact(each, [0.5, items + 0.5], k / items, "fair")
        plots.label(each, "item", "share of passes that take it", (0.5, items + 0.5), (0, 1.02))
        codes = np.flatnonzero(np.bitwise_count(np.arange(2**items)) == k)[::-1]
        tally = np.bincount(taken @ 2 ** np.arange(items)[::-1], minlength=2**items)[codes]
        relative = tally * len(codes) / n
        plots.bars(subsets, np.arange(len(codes) + 1) + 0.5, relative)
        plots.exact(subsets, [0.5, len(codes) + 0.5], 1, "fair")
        plots.label(subsets, "subset, in dictionary order", "frequency / fair share",
                    (0.5, len(codes) + 0.5), (0, plots.room_for(relative.max(), 6)))  # fmt: skip
        chi_square = n / len(codes) * np.sum((relative - 1) ** 2)
        return (
            f"χ² = {chi_square:,.0f} over {len(codes)} subsets. "
            f"A fair rule gives {len(codes) - 1} ± {np.sqrt(2 * (len(codes) - 1)):.0f}."
        )

    return Explorer(
        draw,
        {
            "k": Slider("choose k of 8", range(1, items), 3),
            "n": Slider("passes N", round_counts(500, 200_000), 20_000),
            "rule": Choice("take with chance", rules),
        },
        panels=(2, 3),
        presets={"Fixed chance": {"rule": "k / 8, a mistake"}},
        description="How often each of eight items is chosen, and how often each subset.",
        repeatable=True,
    )
