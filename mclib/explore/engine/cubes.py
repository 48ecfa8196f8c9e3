"""The turning cube of lesson 01. The browser draws it, so that it can follow the mouse."""

import itertools
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import traitlets
from anywidget import AnyWidget
from matplotlib.axes import Axes

from mclib.explore.engine import plots
from mclib.explore.engine.canvas import Canvas
from mclib.explore.engine.controls import Slider, round_counts
from mclib.explore.engine.explorer import FAILURE, Explorer
from mclib.explore.engine.style import SAMPLED
from mclib.explore.engine.view import WEB, View
from mclib.methods.arguments import Array, Uniforms
from mclib.methods.lcg import minstd, randu

EDGE_ON = {"turn": 58, "tilt": 18}  # the line of sight is then at right angles to (9, -6, 1)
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


def cube(generators: Mapping[str, Callable[[int], Uniforms]] = GENERATORS) -> Explorer:
    """Triples of consecutive draws in a cube that turns.

    `generators` maps up to four names to functions that make a generator from a seed.
    """
    return _Cubes(generators)


class _Turntable(AnyWidget):
    _esm = (WEB / "cube.js").read_text("utf-8")
    names = traitlets.List(traitlets.Unicode()).tag(sync=True)
    points = traitlets.Bytes().tag(sync=True)  # float32, shaped (generator, point, 3)
    colour = traitlets.List(list(bytes.fromhex(SAMPLED[1:]))).tag(sync=True)
    turn = traitlets.Int().tag(sync=True)
    tilt = traitlets.Int().tag(sync=True)


class _Cubes(Explorer):
    """The kernel supplies the points, and draws only the still."""

    def __init__(self, generators: Mapping[str, Callable[[int], Uniforms]]) -> None:
        self._generators = dict(generators)
        self._drawn: tuple[tuple[int, int], bytes, str] | None = None
        super().__init__(
            partial(_draw, generators=self._generators),
            {
                "turn": Slider("turn (degrees)", range(360), 30),
                "tilt": Slider("tilt (degrees)", range(-90, 91), 18),
                "n": Slider("points", round_counts(100, 20_000), 2000),
            },
            panels=len(generators),
            presets={"Edge-on": EDGE_ON, "From above": {"turn": 0, "tilt": 90}},
            description="Random points in cubes that turn. Edge-on, RANDU's lie in 15 planes.",
        )

    def _new_view(self, picture: Any = None) -> View:
        view = super()._new_view(_Turntable(names=[str(name) for name in self._generators]))
        view.box.add_class("mclib-cubes")
        for angle in ("turn", "tilt"):
            setattr(view.picture, angle, self._settings[angle])
            view.link_in_browser((view.inputs[angle], "value"), (view.picture, angle))
        return view

    def _frame(self) -> str:
        n, seed = sample = self._settings["n"], self._settings["seed"]
        if self._drawn is None or self._drawn[0] != sample:
            points = np.array([make(seed).random((n, 3)) for make in self._generators.values()])
            values = [len(np.unique(np.round(each @ RANDU_NORMAL, 10))) for each in points]
            counts = ", ".join(f"{k} {v:,}" for k, v in zip(self._generators, values, strict=True))
            readout = f"Different values of 9x − 6y + z among {n:,} points: {counts}."
            self._drawn = sample, points.astype("<f4").tobytes(), readout
        self._open()[1].picture.points = self._drawn[1]
        # From any other side, the count would give the secret away.
        sight = np.cross(*_projection(self._settings["turn"], self._settings["tilt"]).T)
        edge_on = abs(sight @ RANDU_NORMAL) < 0.5
        return self._drawn[2] if edge_on else f"{n:,} points in each cube. Drag them to turn them."

    def _still(self) -> bytes:
        canvas = Canvas(self._widths)
        if self.readout.startswith(FAILURE) or self._drawn is None:
            canvas.paint(lambda *panels: None)
            return canvas.still(self._readout)
        canvas.paint(partial(self._draw, **self._settings | EDGE_ON))
        return canvas.still(self._drawn[2], "A still picture, with the cubes turned edge-on.")


def _draw(
    *panels: Axes, generators: Mapping[str, Any], turn: int, tilt: int, n: int, seed: int
) -> None:
    to_screen = _projection(turn, tilt)
    edges = (CUBE_EDGES - 0.5) @ to_screen
    for k, (panel, (name, make)) in enumerate(zip(panels, generators.items(), strict=True)):
        points = make(seed).random((n, 3))
        plots.segments(panel, edges[..., 0], edges[..., 1], color="grey", linewidth=0.8)
        plots.dots(panel, *((points - 0.5) @ to_screen).T, ms=2.2 if n <= 2000 else 1.4)
        for axis, corner in zip("xyz", 1.08 * np.eye(3) - 0.54, strict=True):
            across, up = corner @ to_screen
            panel.text(across, up, axis, ha="center", va="center")
        # With no ticks or labels, a cube can have the margins too.
        panel.set_position((k / len(panels), 0, 1 / len(panels), 0.91))
        plots.label(panel, "", "", (-0.96, 0.96), (-0.96, 0.96), title=name)
        panel.set_aspect("equal")
        panel.set_axis_off()


def _projection(turn: float, tilt: float) -> Array:
    """The screen's rightward and upward directions, as columns. Perspective would blur planes."""
    phi, theta = np.radians([turn, tilt])
    right = [-np.sin(phi), np.cos(phi), 0]
    up = [-np.sin(theta) * np.cos(phi), -np.sin(theta) * np.sin(phi), np.cos(theta)]
    return np.array([right, up]).T
