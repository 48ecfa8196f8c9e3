"""The picture that checks a sampler: its histogram against the density, with residuals."""

from functools import partial
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from mclib.explore.engine import plots, style
from mclib.explore.engine.canvas import Canvas
from mclib.explore.engine.controls import Slider, round_counts
from mclib.explore.engine.exact.fit import Law
from mclib.explore.engine.explorer import Explorer
from mclib.explore.engine.readouts import remark
from mclib.explore.engine.style import EXACT, REJECTED
from mclib.methods.arguments import Array, count, sample
from mclib.methods.chunks import chunks
from mclib.methods.functions import Function
from mclib.methods.sources import Sampler, UserSampler
from mclib.methods.transformation import exponential

DESCRIPTION = "A histogram against the exact density, and the residual of each bin."
OFF_SCALE = 6
DRAWS_AT_A_TIME = 50_000


def compare(samples: ArrayLike, density: Function, low: float, high: float) -> None:
    """Show independent `samples` against a normalised `density`, from `low` to `high`.

    If the samples are whole numbers, `density` gives the probability of each.
    """
    values = sample("samples", samples)
    plots.require_range(low, high)
    law = Law(density, low, high, values)
    counts = np.histogram(values, law.edges)[0]
    canvas = Canvas([1, 1], style.current, 1 if style.current is style.DESK else 1.4)
    line = canvas.paint(partial(_draw, law=law, counts=counts, n=len(values)))
    if _is_a_chain(values):
        line += " But χ² needs independent draws, and these follow one another: thin a chain first."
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
    plots.require_range(low, high)
    sizes = round_counts(100, count("most", most, least=20_000))
    many = "10⁷" if sizes[-1] == 10**7 else f"{sizes[-1]:,}"

    laws: list[Law] = []  # made from the first draws, which show whether it is discrete

    def show(fit: Axes, residuals: Axes, n: int, stretch: float, seed: int) -> str:
        rng, draws, counts = np.random.default_rng(seed), UserSampler(sampler), 0
        for part in chunks(n, DRAWS_AT_A_TIME):
            x = draws(len(part), rng).ravel()
            if len(x) != len(part):
                raise ValueError("sampler must give one number for each draw; take one coordinate")
            if not laws:
                laws.append(Law(density, low, high, x))
            if laws[0].discrete:  # whole numbers cannot be stretched, so a share of them is raised
                x = x + (np.arange(len(x)) < len(x) * stretch / 100)
            else:
                x = x * (1 + stretch / 100)
            counts += laws[0].count(x)
        return _draw(fit, residuals, laws[0], counts, n) + remark(draws.doubt)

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


def _draw(fit: Axes, residuals: Axes, law: Law, counts: Any, n: int) -> str:
    edges, heights = law.edges, counts / (n * np.diff(law.edges))
    span, centres = (edges[0], edges[-1]), (edges[:-1] + edges[1:]) / 2
    z, verdict, density_is_sound = law.judge(counts, n)
    name = "exact" if density_is_sound else "as given"
    plots.bars(fit, edges, heights)
    if law.discrete and len(law.x) == len(counts):
        plots.dots(fit, law.x, law.curve, EXACT, ms=5, label=name, zorder=3)
    else:
        plots.exact(fit, law.x, law.curve, name)
    top = plots.room_for(heights.max(), 1.3 * (law.curve.max() or 1))
    plots.label(fit, "x", "probability" if law.discrete else "density", span, (0, top))

    near, far = np.abs(z) <= OFF_SCALE, np.abs(z) > OFF_SCALE
    plots.shade(residuals, span, -2, 2, label="± 2")
    plots.dots(residuals, centres[near], z[near], ms=5)
    edge = OFF_SCALE * np.sign(z[far])
    residuals.plot(centres[far], edge, "x", color=REJECTED, label=f"beyond ± {OFF_SCALE}")
    limits = (-OFF_SCALE - 0.5, OFF_SCALE + 0.5)
    plots.label(residuals, "x", "residual (standard deviations)", span, limits)
    return verdict


def _is_a_chain(values: Array) -> bool:
    """Do neighbours fall on the same side of the median too often, though not sorted?"""
    if len(values) < 100 or (values[1:] >= values[:-1]).all():
        return False
    above = values > np.median(values[:: len(values) // 100])
    share = above.mean()
    excess = np.mean(above[1:] & above[:-1]) - share**2
    return bool(excess > max(0.1, 6 / np.sqrt(len(values))) * share * (1 - share) > 0)
