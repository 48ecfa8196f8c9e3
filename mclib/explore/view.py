"""The widgets of one explorer: its controls, buttons, picture and readout."""

import html
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import ipywidgets as widgets

from mclib.explore.canvas import HEIGHT, WIDTH
from mclib.explore.controls import Control, Slider

LARGEST_SEED = 999_999
MILLISECONDS_A_FRAME = 150
UNSEEN = "position: absolute; clip-path: inset(50%)"

Settings = dict[str, Any]


class View:
    """Widgets that call `changed` with all the settings whenever the user alters any."""

    def __init__(
        self,
        controls: Mapping[str, Control],
        defaults: Settings,
        presets: Mapping[str, Settings],
        description: str,
        changed: Callable[[Settings], None],
    ) -> None:
        self._changed, self._moving = changed, False
        self._links: list[Any] = []
        self.inputs = {name: control._widget() for name, control in controls.items()}
        players, plain = [], []
        for name, widget in self.inputs.items():
            widget.style.description_width, widget.layout.width = "130px", "auto"
            control = controls[name]
            if isinstance(control, Slider) and control.play:
                players.append(self._player(widget, len(control.values)))
            else:
                plain.append(widget)
        buttons = [_button(name, partial(self.move_to, presets[name])) for name in presets]
        for button in buttons:
            button.button_style = "primary"
        if "seed" in defaults:
            self.inputs["seed"] = widgets.BoundedIntText(
                defaults["seed"], min=1, max=LARGEST_SEED, description="seed",
                style={"description_width": "36px"}, layout={"width": "116px"},
            )  # fmt: skip
            buttons += [self.inputs["seed"], _button("New sample", self._next_seed)]
        buttons.append(_button("Reset", partial(self.move_to, defaults)))
        for widget in self.inputs.values():
            widget.observe(self._report, "value")
        self.picture = widgets.Image(format="png")
        self.picture.layout.width = "100%"
        self.picture.layout.margin = "2px 0"
        self.picture.width, self.picture.height = WIDTH, HEIGHT
        self.readout = widgets.HTML()
        # An Image has no alt text, so the description goes beside it, for screen readers only.
        spoken = widgets.HTML(
            f'<span style="{UNSEEN}">{html.escape(description)}</span>',
            layout={"height": "0", "margin": "0"},
        )
        grid = {"grid_template_columns": "repeat(auto-fill, minmax(380px, 1fr))"}
        self.box = widgets.VBox(
            [
                *players,
                widgets.GridBox(plain, layout=grid),
                widgets.HBox(buttons, layout={"flex_flow": "row wrap"}),
                spoken,
                self.picture,
                self.readout,
            ],
            layout={"max_width": f"{WIDTH}px"},
        )
        self.box.add_class("mclib-explorer")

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
        colour = "var(--jp-error-color1, #b00020)" if failed else "inherit"
        self.readout.value = (
            f'<div role="status" style="color: {colour}; font-size: 14px; line-height: 22px; '
            f'font-variant-numeric: tabular-nums">{html.escape(line)}</div>'
        )

    def close(self) -> None:
        """ipywidgets keeps every widget, layout and style alive until it is closed."""
        for widget in [*self._links, *_family(self.box)]:
            widget.close()

    def _report(self, _change: object = None) -> None:
        if not self._moving:
            self._changed({name: widget.value for name, widget in self.inputs.items()})

    def _next_seed(self) -> None:
        self.inputs["seed"].value = self.inputs["seed"].value % LARGEST_SEED + 1

    def _player(self, widget: Any, positions: int) -> Any:
        """The slider, with buttons to play, pause and step it."""
        trait, low = ("index", 0) if widget.has_trait("index") else ("value", widget.min)
        high = low + positions - 1
        play = widgets.Play(
            getattr(widget, trait), min=low, max=high, interval=MILLISECONDS_A_FRAME,
            show_repeat=False,
        )  # fmt: skip
        # Linked in the browser, which then skips frames that the kernel has no time for.
        self._links.append(widgets.jslink((play, "value"), (widget, trait)))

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
