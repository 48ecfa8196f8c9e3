"""The picture that checks a sampler: its histogram against the density, with residuals."""

from functools import partial
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from mclib.explore import plots, style
from mclib.explore.canvas import Canvas
from mclib.explore.controls import Slider, round_counts
from mclib.explore.explorer import Explorer
from mclib.explore.style import REJECTED
from mclib.methods.arguments import count
from mclib.methods.functions import Function, Sampler, draw, evaluate
from mclib.methods.transformation import exponential

DESCRIPTION = "A histogram against the exact density, and the residual of each bin."
BINS = 40
FEWEST_EXPECTED = 5  # below this, a count is too far from normal for its residual to be read
OFF_SCALE = 6
DRAWS_AT_A_TIME = 50_000


def compare(samples: ArrayLike, density: Function, low: float, high: float) -> None:
    """Show independent `samples` against a normalised `density`, from `low` to `high`."""
    values = np.asarray(samples, dtype=float)
    if values.ndim != 1 or values.size == 0 or not np.isfinite(values).all():
        raise ValueError("samples must be a flat list of finite numbers, and not empty")
    canvas = Canvas([1, 1], style.current, 1 if style.current is style.DESK else 1.4)
    counts = np.histogram(values, BINS, (low, high))[0]
    line = canvas.paint(
        partial(_draw, counts=counts, n=len(values), density=density, low=low, high=high)
    )
    text = f"{DESCRIPTION} {line}"
    display({"image/png": canvas.still(line), "text/plain": text}, raw=True)


def sampler_check(
    sampler: Sampler = lambda n, rng: exponential(1, n, rng=rng),
    density: Function = lambda x: np.exp(-x),
    low: float = 0,
    high: float = 6,
    *,
    most: float = 1e7,
) -> Explorer:
    """Check ``sampler(n, rng)`` against a normalised `density`, with a planted error to find.

    `most` is the largest number of draws on the slider. Lower it for a slow sampler.
    """
    sizes = round_counts(100, count("most", most, least=20_000))
    many = "10⁷" if sizes[-1] == 10**7 else f"{sizes[-1]:,}"

    def show(fit: Axes, residuals: Axes, n: int, stretch: float, seed: int) -> str:
        rng, counts = np.random.default_rng(seed), np.zeros(BINS, dtype=int)
        for done in range(0, n, DRAWS_AT_A_TIME):
            x = draw(sampler, min(DRAWS_AT_A_TIME, n - done), rng) * (1 + stretch / 100)
            # Bins 0 and BINS + 1 take what is out of range. This is faster than np.histogram.
            bins = np.clip((x - low) * (BINS / (high - low)) + 1, 0, BINS + 1).astype(np.intp)
            counts += np.bincount(bins, minlength=BINS + 2)[1:-1]
        return _draw(fit, residuals, counts, n, density, low, high)

    return Explorer(
        show,
        {
            "n": Slider("draws N", sizes, 10_000),
            "stretch": Slider("planted error (%)", [0, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20]),
        },
        panels=2,
        presets={
            "1% wrong": {"stretch": 1},
            f"1% wrong, {many} draws": {"stretch": 1, "n": sizes[-1]},
            f"Right, {many} draws": {"n": sizes[-1]},
        },
        description=DESCRIPTION,
    )


def _draw(
    fit: Axes, residuals: Axes, counts: Any, n: int, density: Function, low: float, high: float
) -> str:
    x, edges = plots.window(low, high), np.linspace(low, high, BINS + 1)
    curve, heights = evaluate(density, x, "density"), counts / (n * np.diff(edges))
    if curve.max() <= 0:
        raise ValueError(f"density is nowhere positive from {low} to {high}; change the range")
    plots.bars(fit, edges, heights)
    plots.exact(fit, x, curve)
    top = plots.room_for(heights.max(), 1.3 * curve.max())
    plots.label(fit, "x", "density", (low, high), (0, top))

    expected = n * plots.areas(density, edges)
    # A crowd in a bin that should be empty counts too.
    judged = np.maximum(expected, counts / 4) >= FEWEST_EXPECTED
    z = (counts - expected)[judged] / np.sqrt(np.maximum(expected[judged], 1))
    centres, far = plots.window(low, high, BINS)[judged], np.abs(z) > OFF_SCALE
    plots.shade(residuals, [low, high], -2, 2, label="± 2")
    plots.dots(residuals, centres[~far], z[~far], ms=5)
    edge = OFF_SCALE * np.sign(z[far])
    residuals.plot(centres[far], edge, "x", color=REJECTED, label=f"beyond ± {OFF_SCALE}")
    limits = (-OFF_SCALE - 0.5, OFF_SCALE + 0.5)
    plots.label(residuals, "x", "residual (standard deviations)", (low, high), limits)

    if len(z) < 2:
        return f"{n:,} draws are too few to judge."
    p = chdtrc(len(z) - 1, z @ z)
    chance = f"with probability {p:.2g}" if p >= 1e-6 else "less than once in a million tries"
    return (
        f"{n:,} draws: χ² = {z @ z:,.1f} over {len(z)} bins. A correct sampler does worse {chance}."
    )
