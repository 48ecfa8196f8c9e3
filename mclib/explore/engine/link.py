"""The kernel's end of the conversation with the page. ``web/kernel.js`` is the other end.

The page keeps the frames, and so it does the asking. Each of its messages says where the controls
are, which frame it must have now, and which it would like next; each is answered. The kernel speaks
first only when Python has moved the controls.
"""

import asyncio
import gc
import time
from collections import OrderedDict, deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import ipywidgets as widgets
import traitlets

from mclib.explore.engine import style
from mclib.explore.engine.controls import Control
from mclib.explore.engine.picture import FAILURE, Frame, Picture, Screen, Settings

REMEMBERED = 64  # frames whose state is kept; more than the page ever asks for ahead
SHARPEST = 3  # real pixels to each of a look's
BREATH = 0.004  # seconds between frames drawn ahead, in which any other work can get in
SEND_OFF = 0.003  # seconds for the thread that sends a frame, which a collection would lock out


class Wire(widgets.Widget):  # type: ignore[misc]
    """Carries the messages. An anywidget that takes over 2 s to load never receives any."""

    pushed = traitlets.Dict().tag(sync=True)  # a trait, so that a reloaded page gets it too


class Link:
    """Draws the frames that the page asks for, and keeps `settings` where its controls are."""

    def __init__(
        self, picture: Picture, controls: Mapping[str, Control], settings: Settings
    ) -> None:
        self._picture, self._controls, self._settings = picture, controls, settings
        self._narrow, self._pixels = False, 0
        self._sent: OrderedDict[str, Frame] = OrderedDict()
        self._wishes: deque[dict[str, Any]] = deque()
        self._timer: asyncio.TimerHandle | None = None
        self._current: Frame | None = None  # the frame on show
        self.wire = Wire()
        self.wire.on_msg(self.hear)

    def push(self, settings: Settings, *, afresh: bool = False) -> None:
        """Draw these settings, and make the page show them."""
        began, screen = time.perf_counter(), _screen(self._narrow, self._pixels)
        self._current = self._picture.frame(settings, screen, None if afresh else self._current)
        self._settings.update(settings)
        self._drop_wishes()
        serial = self.wire.pushed.get("serial", 0) + 1
        described = self._describe(str(serial), self._current, began)
        self.wire.pushed = described | {"serial": serial, "parts": self._current.parts()}

    def frame(self, screen: Screen | None = None) -> Frame:
        """The frame on show, drawn now if the page has moved on without needing the kernel."""
        frame, settings = self._current, dict(self._settings)
        if frame is None or frame.settings != settings or (screen and not _fits(frame, screen)):
            screen = screen or _screen(self._narrow, self._pixels)
            frame = self._current = self._picture.frame(settings, screen, frame)
        return frame

    def close(self) -> None:
        self._drop_wishes()
        self._sent.clear()

    def hear(self, wire: Any, message: dict[str, Any], buffers: object = None) -> None:
        """Answer a message, through the widget by which it came."""
        if wire is not self.wire:
            wire.pushed, self.wire = self.wire.pushed, wire
        self._drop_wishes()
        answer = {"answers": message["id"]}
        if message["serial"] != wire.pushed["serial"]:  # it has not yet had what Python pushed
            wire.send_state("pushed")
        elif "at" in message:
            self._settings.update(self._settings_at(message["at"]))
            # Changed in place, this is not sent back. Only a page that is reloaded needs it.
            wire.pushed["movedTo"] = message["at"]
            if (shown := self._sent.get(message["shown"])) and self._picture.ahead:
                self._current = shown
            if wish := message.get("now"):
                self._narrow, self._pixels = wish["narrow"], wish["pixels"]
                try:
                    self._current = self._grant(wish)
                except KeyboardInterrupt:
                    wire.send(answer | {"interrupted": True})
                    return
            if self._picture.ahead:
                self._wishes.extend(message["ahead"])
                self._breathe()
        wire.send(answer)

    def _settings_at(self, positions: list[int]) -> Settings:
        places = zip(self._controls.items(), positions, strict=True)
        return {name: control.values[k] for (name, control), k in places}

    def _grant(self, wish: dict[str, Any]) -> Frame:
        if wish["id"] in self._sent:  # drawn ahead, and on its way
            return self._sent[wish["id"]]
        began, settings = time.perf_counter(), self._settings_at(wish["at"])
        screen, frame = _screen(wish["narrow"], wish["pixels"]), self._current
        if wish["after"] is None:
            frame = None
        elif self._picture.ahead:
            frame = self._sent.get(wish["after"], frame)
        with _collector_paused() if self._picture.ahead else nullcontext():
            # The same frame again is for a second page, or for one that has lost it.
            if frame is None or frame.settings != settings or not _fits(frame, screen):
                frame = self._picture.frame(settings, screen, frame)
            described = self._describe(wish["id"], frame, began)
            self.wire.send({"frame": described}, frame.parts(wish["held"]))
            time.sleep(SEND_OFF)
        return frame

    def _describe(self, name: str, frame: Frame, began: float) -> dict[str, Any]:
        self._sent[name] = replace(frame, data=b"", backdrop=b"", whole=None)  # the page has them
        if len(self._sent) > REMEMBERED:
            self._sent.popitem(last=False)
        return {
            "id": name,
            "at": [c.values.index(frame.settings[key]) for key, c in self._controls.items()],
            "narrow": frame.screen.look.stacked,
            "pixels": frame.screen.pixels,
            "readout": frame.readout,
            "failed": frame.readout.startswith(FAILURE),
            "backdrop": frame.backdrop_name,
            "notes": dict(frame.notes),
            "seconds": time.perf_counter() - began,
        }

    def _breathe(self) -> None:
        """Give the kernel's event loop a turn before the next wish."""
        if self._wishes:
            try:
                loop = asyncio.get_running_loop()
                self._timer = loop.call_later(BREATH, self._grant_next, time.thread_time())
            except RuntimeError:  # a kernel with no loop can only draw them in a row
                self._grant_next(time.thread_time())

    def _grant_next(self, paused_at: float) -> None:
        if time.thread_time() - paused_at < BREATH / 2:  # or there was work, and may be more
            self._grant(self._wishes.popleft())
        self._breathe()

    def _drop_wishes(self) -> None:
        self._wishes.clear()
        if self._timer:
            self._timer.cancel()


def _screen(narrow: bool, pixels: int) -> Screen:
    look = style.NARROW if narrow else style.current
    return Screen(look, min(max(pixels, look.width), SHARPEST * style.DESK.width))


def _fits(frame: Frame, screen: Screen) -> bool:
    return bool(frame.data) and frame.screen == screen


@contextmanager
def _collector_paused() -> Iterator[None]:
    """So that a figure dies young. Old ones bring on full collections, of 200 ms each."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
