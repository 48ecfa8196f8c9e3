"""The widgets of one explorer: its controls and buttons, and the stage that shows its frames."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import traitlets
from anywidget import AnyWidget

from mclib.explore.engine import style
from mclib.explore.engine.controls import Control, Seed, Slider
from mclib.explore.engine.link import Link
from mclib.explore.engine.picture import Picture, Settings

WEB = Path(__file__).with_name("web")


class Stage(AnyWidget):
    """Runs the page code, which `plan` tells about the controls and buttons."""

    _esm = traitlets.Unicode().tag(sync=True)
    _css = (WEB / "explorer.css").read_text("utf-8")
    plan = traitlets.Dict().tag(sync=True, **widgets.widget_serialization)


class View:
    """An open explorer. The page works its buttons and asks for frames; Python can do both too."""

    def __init__(
        self,
        picture: Picture,
        controls: Mapping[str, Control],
        defaults: Settings,
        presets: Mapping[str, Settings],
        description: str,
    ) -> None:
        self._controls, self._moving = controls, False
        self.inputs = {name: control._widget() for name, control in controls.items()}
        self._actions: list[dict[str, Any]] = []
        players, plain = [], []
        buttons = [self._jump(name, settings, "primary") for name, settings in presets.items()]
        for k, (name, control) in enumerate(controls.items()):
            widget = _classed(self.inputs[name], f"control-{k}")
            widget.observe(self._moved, "value")
            if isinstance(control, Seed):
                buttons += [_classed(widget, "seed"), self._step("New sample", name)]
            elif isinstance(control, Slider) and control.play:
                play = self._button({"play": k, "fps": control.fps}, icon="play")
                stop = self._button({"stop": k}, icon="stop")
                row = widgets.HBox([widget, play, stop, self._step("Step", name)])
                players.append(_classed(row, "player"))
            else:
                plain.append(widget)
        buttons.append(self._jump("Reset", defaults))
        self.link = Link(picture, self)
        plan = {
            "description": description,
            "controls": [
                control._plan() | {"name": name, "widget": self.inputs[name]}
                for name, control in controls.items()
            ],
            "actions": self._actions,
            "link": self.link,
            "ahead": picture.ahead,
            "chained": picture.chained,
            "inPage": list(picture.in_page),
        }
        rows = [
            _classed(widgets.GridBox(plain), "controls"),
            _classed(widgets.HBox(buttons), "buttons"),
            _classed(Stage(_esm=_page_code(picture.script), plan=plan), "stage"),
        ]
        self.box = _classed(widgets.VBox([*players, *rows]), "explorer", Path(picture.script).stem)

    @property
    def settings(self) -> Settings:
        return {name: widget.value for name, widget in self.inputs.items()}

    def move_to(self, settings: Settings, *, afresh: bool = False) -> None:
        """Move several controls, and draw once."""
        settings = self.settings | settings
        (self.box.remove_class if style.current is style.DESK else self.box.add_class)("mclib-hall")
        self.link.push(settings, afresh=afresh)
        self._moving = True
        try:
            for name, value in settings.items():
                self.inputs[name].value = value
        finally:
            self._moving = False

    def positions(self, settings: Settings) -> list[int]:
        return [control._position(settings[name]) for name, control in self._controls.items()]

    def settings_at(self, positions: list[int]) -> Settings:
        places = zip(self._controls.items(), positions, strict=True)
        return {name: control.values[k] for (name, control), k in places}

    def follow_page(self, positions: list[int]) -> None:
        """A widget that loses one message stops sending its value, so the page says it too."""
        for (name, control), k in zip(self._controls.items(), positions, strict=True):
            trait, low = control._synced()
            with self.inputs[name]._lock_property(**{trait: low + k}):  # no need to tell the page
                setattr(self.inputs[name], trait, low + k)

    def close(self) -> None:
        """ipywidgets keeps every widget, layout and style alive until it is closed."""
        for widget in [*_family(self.box), self.link]:
            widget.close()

    def _moved(self, change: Any) -> None:
        by_the_page = bool(change.owner._property_lock)  # which will ask for what it lacks
        if not self._moving and not by_the_page:
            self.link.push(self.settings)

    def _jump(self, label: str, settings: Settings, look: str = "") -> Any:
        controls = self._controls.items()
        to = [each._position(settings[k]) if k in settings else None for k, each in controls]
        button = self._button({"to": to}, description=label, button_style=look)
        button.on_click(lambda _: self.move_to(settings, afresh=True))
        return button

    def _step(self, label: str, name: str) -> Any:
        def step(_: Any) -> None:
            control = self._controls[name]
            following = (control._position(self.inputs[name].value) + 1) % len(control.values)
            self.move_to({name: control.values[following]})

        button = self._button({"step": list(self._controls).index(name)}, description=label)
        button.on_click(step)
        return button

    def _button(self, action: dict[str, Any], **look: str) -> Any:
        self._actions.append(action)
        return _classed(widgets.Button(**look), f"action-{len(self._actions) - 1}")


def _classed(widget: Any, *names: str) -> Any:
    widget._dom_classes = (*widget._dom_classes, *(f"mclib-{name}" for name in names))
    return widget


@cache
def _page_code(painter: str) -> str:
    """anywidget takes one module, so ours are joined, less their imports of one another."""
    files = [painter, "frames.js", "stage.js", "kernel.js", "widget.js"]
    code = "\n".join((WEB / name).read_text("utf-8") for name in files)
    return re.sub(r"^import .*\n", "", code, flags=re.MULTILINE)


def _family(widget: Any) -> Iterator[Any]:
    yield widget
    yield from (getattr(widget, part) for part in ("layout", "style") if widget.has_trait(part))
    for child in getattr(widget, "children", ()):
        yield from _family(child)
