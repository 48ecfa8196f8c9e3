"""What the rest of the engine needs of a picture: frames for the page, and a still."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mclib.explore.engine.style import Look

# Begins the readout when drawing has failed. The tests and the refresh command look for it.
FAILURE = "Could not draw this:"

Settings = dict[str, Any]


class Screen(NamedTuple):
    """How a frame is laid out, and how many real pixels wide it is."""

    look: Look
    pixels: int

    @property
    def scale(self) -> float:
        return self.pixels / self.look.width


@dataclass(frozen=True, eq=False)
class Frame:
    """A picture and its readout, named by its settings."""

    settings: Settings
    screen: Screen
    readout: str
    data: bytes  # for the picture's own page code to paint
    notes: Mapping[str, Any] = field(default_factory=dict)  # for that code too
    backdrop: bytes = b""  # what goes behind the data; often that of the frame before
    whole: Any = None  # the picture before it was packed, from which a still is made
    state: Any = None  # what the next frame goes on from; it stays in the kernel

    @property
    def backdrop_name(self) -> str:
        return hashlib.sha256(self.backdrop).hexdigest()[:16]

    def parts(self, held: str | None = None) -> list[bytes]:
        """What to send to a page that already has the backdrop of this name."""
        lacking = self.backdrop and held != self.backdrop_name
        return [self.data, self.backdrop] if lacking else [self.data]


class Picture(ABC):
    """A way to turn settings into frames.

    Attributes
    ----------
    painter : the name of the script in ``web/`` that paints its frames.
    ahead : whether frames that nobody has asked to see may be drawn.
    chained : whether a frame is good only straight after the one that it was drawn to follow.
    in_page : the controls that the page answers alone, with no new frame.
    """

    painter: str
    ahead: bool
    chained: bool
    in_page: tuple[str, ...] = ()

    @abstractmethod
    def frame(self, settings: Settings, screen: Screen, before: Frame | None) -> Frame:
        """The frame that follows `before`, or a fresh one. A failure goes in its readout."""

    @abstractmethod
    def still(self, frame: Frame, caption: str) -> bytes:
        """A PNG to stand in for `frame` where there is no kernel."""

    @abstractmethod
    def close(self) -> None:
        """Free what is kept from one frame to the next."""


def failure(error: Exception) -> str:
    """A class should see one line, never a traceback."""
    return " ".join(f"{FAILURE} {type(error).__name__}: {error}".split())
