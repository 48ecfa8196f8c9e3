"""The widgets of one explorer: its controls, buttons, picture and readout."""

import html
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import traitlets
from anywidget import AnyWidget

from mclib.explore.engine.controls import Control, Slider
from mclib.explore.engine.style import DESK, Look

LARGEST_SEED = 999_999
TWO_LINES = 160  # characters of readout
WEB = Path(__file__).with_name("web")

Settings = dict[str, Any]


class PageHelper(AnyWidget):
    """Unseen. It labels the controls for screen readers, and reports the screen's sharpness."""

    _esm = (WEB / "helper.js").read_text("utf-8")
    _css = (WEB / "explorer.css").read_text("utf-8")
    description = traitlets.Unicode().tag(sync=True)
    laid_out_for = traitlets.Int(DESK.width).tag(sync=True)
    scale = traitlets.Float(1).tag(sync=True)


class View:
    """Widgets that call `changed` with all the settings whenever the user alters any."""

    def __init__(
        self,
        controls: Mapping[str, Control],
        defaults: Settings,
        presets: Mapping[str, Settings],
        description: str,
        changed: Callable[[Settings], None],
        picture: Any,
    ) -> None:
        self._changed, self._moving = changed, False
        self._links: list[Any] = []
        self.inputs = {name: control._widget() for name, control in controls.items()}
        players, plain = [], []
        for name, widget in self.inputs.items():
            widget.style.description_width, widget.layout.width = "9.5em", "auto"
            control = controls[name]
            if isinstance(control, Slider) and control.play:
                players.append(self._player(widget, control))
            else:
                plain.append(widget)
        buttons = [_button(name, partial(self.move_to, presets[name])) for name in presets]
        for button in buttons:
            button.button_style = "primary"
        if "seed" in defaults:
            self.inputs["seed"] = widgets.BoundedIntText(
                defaults["seed"], min=1, max=LARGEST_SEED, description="seed",
                style={"description_width": "3em"}, layout={"width": "9em"},
            )  # fmt: skip
            buttons += [self.inputs["seed"], _button("New sample", self._next_seed)]
        buttons.append(_button("Reset", partial(self.move_to, defaults)))
        for widget in self.inputs.values():
            widget.observe(self._report, "value")
        self.picture, self.helper = picture, PageHelper(description=description)
        self.readout = widgets.HTML()
        self.readout.add_class("mclib-readout")
        grid = {"grid_template_columns": "repeat(auto-fill, minmax(380px, 1fr))"}
        self.box = widgets.VBox(
            [
                *players,
                widgets.GridBox(plain, layout=grid),
                widgets.HBox(buttons, layout={"flex_flow": "row wrap"}),
                self.picture,
                self.readout,
                self.helper,
            ]
        )
        self.box.add_class("mclib-explorer")

    def take_on(self, look: Look) -> None:
        self.box.layout.max_width, self.helper.laid_out_for = look.widest, look.width
        (self.box.remove_class if look is DESK else self.box.add_class)("mclib-hall")

    def link_in_browser(self, first: tuple[Any, str], second: tuple[Any, str]) -> None:
        """Keep two widgets' values equal, without waiting for the kernel."""
        self._links.append(widgets.jslink(first, second))

    def move_to(self, settings: Settings) -> None:
        """Move several controls, and draw once."""
        self._moving = True
        try:
            for name, value in settings.items():
                self.inputs[name].value = value
        finally:
            self._moving = False
        self._report()

    def say(self, line: str, *, failed: bool) -> None:
        style = ' class="mclib-failed"' if failed else ""
        style += " data-long" if len(line) > TWO_LINES else ""
        self.readout.value = f'<div role="status"{style}>{html.escape(line)}</div>'

    def close(self) -> None:
        """ipywidgets keeps every widget, layout and style alive until it is closed."""
        for widget in [*self._links, *_family(self.box)]:
            widget.close()

    def _report(self, _change: object = None) -> None:
        if not self._moving:
            self._changed({name: widget.value for name, widget in self.inputs.items()})

    def _next_seed(self) -> None:
        self.inputs["seed"].value = self.inputs["seed"].value % LARGEST_SEED + 1

    def _player(self, widget: Any, control: Slider) -> Any:
        """The slider, with buttons to play, pause and step it."""
        trait, low = ("index", 0) if widget.has_trait("index") else ("value", widget.min)
        high = low + len(control.values) - 1
        play = widgets.Play(
            getattr(widget, trait), min=low, max=high, interval=round(1000 / control.fps),
            show_repeat=False,
        )  # fmt: skip
        # Linked in the browser, which then skips frames that the kernel has no time for.
        self.link_in_browser((play, "value"), (widget, trait))

        def step() -> None:
            position = getattr(widget, trait)
            setattr(widget, trait, position + 1 if position < high else low)

        widget.layout.flex = "1"
        return widgets.HBox([widget, play, _button("Step", step)])


def _button(label: str, action: Callable[[], None]) -> Any:
    button = widgets.Button(description=label, layout={"width": "auto", "flex": "none"})
    button.on_click(lambda _: action())
    return button


def _family(widget: Any) -> Iterator[Any]:
    yield widget
    yield from (getattr(widget, part) for part in ("layout", "style") if widget.has_trait(part))
    for child in getattr(widget, "children", ()):
        yield from _family(child)
