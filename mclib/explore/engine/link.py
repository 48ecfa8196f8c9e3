"""The kernel's end of the conversation with the page. ``web/kernel.js`` is the other end.

The page keeps the frames, and so it does the asking. Each of its messages says where the controls
are, which frame it must have now, and which it would like next; each is answered. The kernel speaks
first only when Python has moved the controls.
"""

import asyncio
import gc
import time
from collections import OrderedDict, deque
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any, Protocol

import ipywidgets as widgets
import traitlets

from mclib.explore.engine import style
from mclib.explore.engine.picture import FAILURE, Frame, Picture, Screen, Settings

REMEMBERED = 64  # frames whose state is kept; more than the page ever asks for ahead
SHARPEST = 3  # real pixels to each of a look's
BREATH = 0.004  # seconds between frames drawn ahead, in which any other work can get in
SEND_OFF = 0.003  # seconds for the thread that sends a frame, which a collection would lock out
TO_PAINT = 0.04  # and after a preset, for the page, before it must hear the echo of each control


class Controls(Protocol):
    def positions(self, settings: Settings) -> list[int]: ...
    def settings_at(self, positions: list[int]) -> Settings: ...
    def follow_page(self, positions: list[int]) -> None: ...


class Link(widgets.Widget):  # type: ignore[misc]
    """Draws the frames that the page asks for. `current` is the one on show.

    It is a plain widget, because an anywidget that takes over 2 s to load stays deaf for good.
    """

    pushed = traitlets.Dict().tag(sync=True)  # a trait, so that a reloaded page gets it too

    def __init__(self, picture: Picture, controls: Controls) -> None:
        super().__init__()
        self._picture, self._controls = picture, controls
        self._narrow, self._pixels = False, 0
        self._sent: OrderedDict[str, Frame] = OrderedDict()
        self._wishes: deque[dict[str, Any]] = deque()
        self._timer: asyncio.TimerHandle | None = None
        self.current: Frame | None = None
        self.on_msg(lambda _, message, buffers: self._hear(message))

    def push(self, settings: Settings, *, afresh: bool = False) -> None:
        """Draw these settings, and make the page show them."""
        began, screen = time.perf_counter(), _screen(self._narrow, self._pixels)
        self.current = self._picture.frame(settings, screen, None if afresh else self.current)
        self._drop_wishes()
        serial = self.pushed.get("serial", 0) + 1
        described = self._describe(str(serial), self.current, began)
        self.pushed = described | {"serial": serial, "parts": self.current.parts()}

    def frame_at(self, settings: Settings, screen: Screen | None = None) -> Frame:
        """The frame on show, drawn now if the page has moved on without needing the kernel."""
        frame = self.current
        if frame is None or frame.settings != settings or (screen and not _fits(frame, screen)):
            screen = screen or _screen(self._narrow, self._pixels)
            frame = self.current = self._picture.frame(settings, screen, frame)
        return frame

    def close(self) -> None:
        if hasattr(self, "_wishes"):
            self._drop_wishes()
            self._sent.clear()
        super().close()

    def _hear(self, message: dict[str, Any]) -> None:
        self._drop_wishes()
        answer = {"answers": message["id"]}
        if message["serial"] != self.pushed["serial"]:  # it has not yet had what Python pushed
            self.send_state("pushed")
        elif "at" in message:
            self._controls.follow_page(message["at"])
            if (shown := self._sent.get(message["shown"])) and self._picture.ahead:
                self.current = shown
            if wish := message.get("now"):
                self._narrow, self._pixels = wish["narrow"], wish["pixels"]
                try:
                    self.current = self._grant(wish)
                except KeyboardInterrupt:
                    self.send(answer | {"interrupted": True})
                    return
            if self._picture.ahead:
                self._wishes.extend(message["ahead"])
                self._breathe()
        self.send(answer)

    def _grant(self, wish: dict[str, Any]) -> Frame:
        if wish["id"] in self._sent:  # drawn ahead, and on its way
            return self._sent[wish["id"]]
        began, settings = time.perf_counter(), self._controls.settings_at(wish["at"])
        screen, frame = _screen(wish["narrow"], wish["pixels"]), self.current
        if wish["after"] is None:
            frame = None
        elif self._picture.ahead:
            frame = self._sent.get(wish["after"], frame)
        with _collector_paused() if self._picture.ahead else nullcontext():
            # The same frame again is for a second page, or for one that has lost it.
            if frame is None or frame.settings != settings or not _fits(frame, screen):
                frame = self._picture.frame(settings, screen, frame)
            described = self._describe(wish["id"], frame, began)
            self.send({"frame": described}, frame.parts(wish["held"]))
            time.sleep(SEND_OFF if wish["after"] else TO_PAINT)
        return frame

    def _describe(self, name: str, frame: Frame, began: float) -> dict[str, Any]:
        self._sent[name] = replace(frame, data=b"", backdrop=b"")  # the page keeps the pictures
        if len(self._sent) > REMEMBERED:
            self._sent.popitem(last=False)
        return {
            "id": name,
            "at": self._controls.positions(frame.settings),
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
            except RuntimeError:  # a kernel with no loop can only draw them in a row
                self._grant_next(time.thread_time())
            else:
                self._timer = loop.call_later(BREATH, self._grant_next, time.thread_time())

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
