"""The widgets of one open explorer."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import traitlets
from anywidget import AnyWidget

from mclib.explore.engine import style
from mclib.explore.engine.link import Link, Wire
from mclib.explore.engine.picture import Settings

WEB = Path(__file__).with_name("web")
SHARED_SCRIPTS = ("frames.js", "controls.js", "stage.js", "view.js")  # the web site runs these too


class Stage(AnyWidget):
    """Runs the page code, which makes the controls that `plan` describes."""

    _esm = traitlets.Unicode().tag(sync=True)
    _css = (WEB / "explorer.css").read_text("utf-8")
    plan = traitlets.Dict().tag(sync=True)
    wire = traitlets.Instance(Wire).tag(sync=True, **widgets.widget_serialization)
    pushed = traitlets.Dict().tag(sync=True)  # used only by a page that cannot reach `wire`


class View:
    """A `box` to display, and the `link` that answers its page."""

    def __init__(self, link: Link, plan: dict[str, Any]) -> None:
        self.link = link
        stage = Stage(_esm=_page_code(plan["painter"]), plan=plan, wire=link.wire)
        stage.on_msg(link.hear)
        self.box = widgets.VBox([stage]).add_class("mclib-box")
        self._widgets = [self.box, self.box.layout, stage, stage.layout, link.wire]

    @property
    def is_open(self) -> bool:
        """A user can close the widgets too, as with ``Widget.close_all()``."""
        return all(widget.comm is not None for widget in self._widgets)

    def show(self, settings: Settings, *, afresh: bool = False) -> None:
        (self.box.remove_class if style.current is style.DESK else self.box.add_class)("mclib-hall")
        self.link.push(settings, afresh=afresh)

    def close(self) -> None:
        """ipywidgets keeps every widget and layout alive until it is closed."""
        self.link.close()
        for widget in self._widgets:
            widget.close()


@cache
def _page_code(painter: str) -> str:
    """anywidget takes one module, so ours are joined, less their imports of one another."""
    files = [f"{painter}.js", *SHARED_SCRIPTS, "host.js", "kernel.js", "widget.js"]
    code = "\n".join((WEB / name).read_text("utf-8") for name in files)
    return re.sub(r"^import .*\n", "", code, flags=re.MULTILINE)
