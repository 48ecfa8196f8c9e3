"""The one Explorer: a few controls, a picture and a one-line readout."""

import base64
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Self
from weakref import WeakSet

import ipywidgets as widgets

from mclib.explore.engine import cells, style
from mclib.explore.engine.canvas import Canvas
from mclib.explore.engine.controls import Control, as_text
from mclib.explore.engine.view import LARGEST_SEED, Settings, View

# Begins the readout when draw has failed. The tests and the refresh command look for it.
FAILURE = "Could not draw this:"

_opened: WeakSet["Explorer"] = WeakSet()


def projector(on: bool = True) -> None:
    """Make type and lines large enough for a lecture hall, in explorers already shown too."""
    style.current = style.HALL if on else style.DESK
    style.use_style()
    for explorer in list(_opened):
        explorer._lay_out()


class Explorer:
    """An interactive figure. Make it the last line of a cell to show it.

    Parameters
    ----------
    draw : called as ``draw(*panels, **settings)`` for every frame. It plots on the panels,
        which are matplotlib Axes emptied of data, and returns the readout. Labelled artists go
        into a legend. Scales, labels and titles last from frame to frame, and frames are
        fastest while they and the limits stay the same.
    controls : a `Slider` or `Choice` for each of `draw`'s keyword arguments.
    description : what the picture shows, for screen readers.
    panels : how many panels there are, or their relative widths.
    presets : buttons, each with the settings it jumps to. Other controls go back to their start.
    seed : the first value of `draw`'s ``seed`` argument, or None if nothing is random.
    """

    def __init__(
        self,
        draw: Callable[..., str | None],
        controls: Mapping[str, Control],
        *,
        description: str,
        panels: int | Sequence[float] = 1,
        presets: Mapping[str, Settings] | None = None,
        seed: int | None = 1,
    ) -> None:
        for name, control in controls.items():
            if not isinstance(control, Control):
                raise TypeError(f"the control {name!r} must be a Slider or Choice, not {control!r}")
        self._widths = [1.0] * panels if isinstance(panels, int) else list(panels)
        if not 1 <= len(self._widths) <= 4 or min(self._widths) <= 0:
            raise ValueError(f"panels must be 1 to 4, or that many positive widths, not {panels}")
        self._draw, self._controls, self._description = draw, dict(controls), description
        starts = {name: control.start for name, control in controls.items()}
        self._defaults = starts if seed is None else starts | {"seed": _checked_seed(seed)}
        self._presets = {name: starts | self._checked(s) for name, s in (presets or {}).items()}
        self._settings = dict(self._defaults)
        self._readout = ""
        self._live: tuple[Canvas, View] | None = None

    def set(self, preset: str | None = None, /, **settings: Any) -> Self:
        """Jump to a named preset, or move controls by name, or both. Returns the explorer."""
        if preset is not None and preset not in self._presets:
            raise ValueError(f"there is no preset {preset!r}; choose from {list(self._presets)}")
        self._settings |= (self._presets[preset] if preset else {}) | self._checked(settings)
        if self._live:
            self._live[1].move_to(self._settings)
        return self

    @property
    def readout(self) -> str:
        """The line under the picture."""
        self._open()
        return self._readout

    @property
    def widget(self) -> Any:
        """The ipywidgets box that holds the whole explorer."""
        return self._open()[1].box

    def close(self) -> None:
        """Free the widgets and the figure. Showing the explorer again makes new ones."""
        if self._live:
            self._live[1].close()
        self._live = None

    def __repr__(self) -> str:
        return f"{self._description} [{self._settings_text()}] {self.readout}"

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        cells.claim(self)
        view = self._open()[1]
        bundle = view.box._repr_mimebundle_() | {
            "image/png": base64.b64encode(self._still()).decode(),
            "text/plain": repr(self),
        }
        return bundle, {"image/png": {"alt": self._description, "width": style.DESK.width}}

    def _still(self) -> bytes:
        caption = f"A still picture, at {self._settings_text()}."
        return self._open()[0].still(self._readout, caption)

    def _open(self) -> tuple[Canvas, View]:
        if self._live is None:
            view = self._new_view()
            view.helper.observe(lambda _: self._lay_out(), "scale")
            self._lay_out(view)
            _opened.add(self)
        assert self._live is not None
        return self._live

    def _new_view(self, picture: Any = None) -> View:
        picture = picture or widgets.Image(format="png", layout={"width": "100%"})
        parts = self._controls, self._defaults, self._presets, self._description
        return View(*parts, self._show, picture)

    def _lay_out(self, view: View | None = None) -> None:
        """Draw on a new canvas that suits the present look and the screen."""
        if view := view or (self._live[1] if self._live else None):
            view.take_on(style.current)
            self._live = Canvas(self._widths, style.current, view.helper.scale), view
            view.move_to(self._settings)

    def _show(self, settings: Settings) -> None:
        self._settings = settings
        try:
            self._readout = self._frame()
        except Exception as error:  # a class should see one line, never a traceback
            self._readout = " ".join(f"{FAILURE} {type(error).__name__}: {error}".split())
        self._open()[1].say(self._readout, failed=self._readout.startswith(FAILURE))

    def _frame(self) -> str:
        """Put the present settings in the picture, and return the readout."""
        canvas, view = self._open()
        try:
            return str(canvas.paint(partial(self._draw, **self._settings)) or "")
        except Exception:
            # The old picture belongs to other settings, and the fault may be in a lasting label.
            canvas = Canvas(self._widths, style.current, view.helper.scale)
            canvas.paint(lambda *panels: None)
            self._live = canvas, view
            raise
        finally:
            view.picture.value = canvas.png()

    def _checked(self, settings: Settings) -> Settings:
        if unknown := settings.keys() - self._defaults.keys():
            raise ValueError(f"no control is named {min(unknown)!r}; use {list(self._defaults)}")
        return {
            name: self._controls[name]._find(v) if name in self._controls else _checked_seed(v)
            for name, v in settings.items()
        }

    def _settings_text(self) -> str:
        labels = {name: control.label for name, control in self._controls.items()}
        return "; ".join(f"{labels.get(k, k)} = {as_text(v)}" for k, v in self._settings.items())


def _checked_seed(seed: Any) -> int:
    if not isinstance(seed, int) or not 1 <= seed <= LARGEST_SEED:
        raise ValueError(f"seed must be a whole number from 1 to {LARGEST_SEED}, not {seed!r}")
    return seed
