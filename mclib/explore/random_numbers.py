"""Explorers for lesson 01."""

import itertools
from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.axes import Axes

from mclib.explore import plots
from mclib.explore.controls import Slider, round_counts
from mclib.explore.explorer import Explorer
from mclib.explore.style import BAND, REJECTED, SAMPLED
from mclib.methods.arguments import Array, Uniforms
from mclib.methods.lcg import LCG, minstd, randu

GENERATORS: Mapping[str, Callable[[int], Uniforms]] = {
    "RANDU": lambda seed: randu(2 * seed - 1),  # it needs an odd seed
    "MINSTD": minstd,
    "NumPy's default": np.random.default_rng,
}
RANDU_NORMAL = np.array([9, -6, 1])
CUBE_EDGES = np.array(
    [
        pair
        for pair in itertools.combinations(itertools.product((0, 1), repeat=3), 2)
        if np.abs(np.subtract(*pair)).sum() == 1
    ]
)


def lcg_builder() -> Explorer:
    """Choose a small LCG, and see its cycle and its pairs."""

    def draw(sequence: Axes, pairs: Axes, a: int, c: int, m: int, first: int) -> str:
        period = LCG(a, c, m, first).period()
        states = np.append(first % m, LCG(a, c, m, first).states(2 * m + 8))
        lead_in = int((states[:-period] == states[period:]).argmax())
        steps, cycle = np.arange(len(states)), slice(lead_in, lead_in + period)
        sequence.plot(states, color=BAND, linewidth=1, zorder=1)
        size = 6 if m <= 64 else 3.5
        plots.dots(sequence, steps[cycle], states[cycle], ms=size, label="one cycle")
        later = slice(cycle.stop, None)
        sequence.plot(steps[later], states[later], "o", color=SAMPLED, mfc="white", mew=0.8,
                      ms=size, label="repeats")  # fmt: skip
        sequence.plot(states[:lead_in], "x", color=REJECTED, label="never seen again")
        plots.label(sequence, "step, k", "state, $s_k$", (-1, len(states)), (-0.04 * m, 1.03 * m))
        u = states / m
        plots.dots(pairs, u[:-1][cycle], u[1:][cycle], ms=size)
        pairs.plot(u[:lead_in], u[1 : lead_in + 1], "x", color=REJECTED)
        plots.label(
            pairs, "$u_k$", "$u_{k+1}$", (-0.04, 1.03), (-0.04, 1.03), title="consecutive pairs"
        )
        pairs.set_aspect("equal")
        listed = ", ".join(str(state) for state in states[1:11])
        return f"Period {period} of a possible {m}. The states after the seed: {listed}, …"

    return Explorer(
        draw,
        {
            "a": Slider("multiplier a", range(1, 256), 22),
            "c": Slider("increment c", range(256), 0),
            "m": Slider("modulus m", range(2, 257), 25),
            "first": Slider("seed s₀", range(256), 17),
        },
        panels=(2, 1),
        presets={
            "Period 4": {"a": 7, "m": 10, "first": 3},
            "Prime modulus": {"a": 17, "m": 41, "first": 1},
            "Full period": {"a": 137, "c": 187, "m": 256, "first": 0},
            "Full but useless": {"a": 129, "c": 1, "m": 256, "first": 0},
            "Collapse": {"a": 6, "m": 64, "first": 1},
        },
        seed=None,
        description="The states of a small generator in order, and each plotted against the next.",
    )


def cube(generators: Mapping[str, Callable[[int], Uniforms]] = GENERATORS) -> Explorer:
    """Triples of consecutive draws in a cube that turns.

    `generators` maps up to four names to functions that make a generator from a seed.
    """

    def draw(*panels: Axes, turn: int, tilt: int, n: int, seed: int) -> str:
        to_screen, values = _projection(turn, tilt), []
        edges = (CUBE_EDGES - 0.5) @ to_screen
        for panel, (name, make) in zip(panels, generators.items(), strict=True):
            points = make(seed).random((n, 3))
            plots.segments(panel, edges[..., 0], edges[..., 1], color="grey", linewidth=0.8)
            plots.dots(panel, *((points - 0.5) @ to_screen).T, ms=2.2 if n <= 2000 else 1.4)
            for axis, corner in zip("xyz", 1.08 * np.eye(3) - 0.54, strict=True):
                across, up = corner @ to_screen
                panel.text(across, up, axis, ha="center", va="center")
            values.append(f"{name} {len(np.unique(np.round(points @ RANDU_NORMAL, 10))):,}")
            # With no ticks or labels, a cube can have the margins too.
            panel.set_position((panels.index(panel) / len(panels), 0, 1 / len(panels), 0.91))
            plots.label(panel, "", "", (-0.96, 0.96), (-0.96, 0.96), title=name)
            panel.set_aspect("equal")
            panel.set_axis_off()
        return f"Different values of 9x − 6y + z among {n:,} points: {', '.join(values)}."

    return Explorer(
        draw,
        {
            "turn": Slider("turn (degrees)", range(181), 30),
            "tilt": Slider("tilt (degrees)", range(91), 18),
            "n": Slider("points", round_counts(100, 20_000), 2000),
        },
        panels=len(generators),
        presets={"Edge-on": {"turn": 58}, "From above": {"turn": 0, "tilt": 90}},
        description="Random points in a cube that turns. Seen edge-on, RANDU's lie in 15 planes.",
    )


def _projection(turn: float, tilt: float) -> Array:
    """The screen's rightward and upward directions, as columns. Perspective would blur planes."""
    phi, theta = np.radians([turn, tilt])
    right = [-np.sin(phi), np.cos(phi), 0]
    up = [-np.sin(theta) * np.cos(phi), -np.sin(theta) * np.sin(phi), np.cos(theta)]
    return np.array([right, up]).T
