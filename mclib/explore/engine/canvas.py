"""The fast drawing path: one lasting figure, with its axes and labels kept as a bitmap.

Ticks and text are most of the cost of a matplotlib figure. So they are drawn again only when they
change, and an ordinary frame draws just the data over a saved copy of them.
"""

import io
import textwrap
import threading
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from mclib.explore.engine.style import DESK, DPI, STYLE, Look

# In pixels at normal size. The margins are fixed, so a longer tick label never shifts the picture.
LEFT, RIGHT, BOTTOM, TOP = 74, 21, 53, 52
LEGEND_ROW = 20
# Matplotlib's settings are global, and some front ends run callbacks on a second thread.
_ONE_AT_A_TIME = threading.RLock()


class Canvas:
    """A row of panels with the given relative widths, under one legend.

    It is laid out for the `look` in force, and has `scale` real pixels to each of the look's.
    """

    def __init__(self, widths: Sequence[float], look: Look = DESK, scale: float = 1) -> None:
        self._look = look
        with _ONE_AT_A_TIME, mpl.rc_context(STYLE):
            self.figure = Figure((look.width / DPI, look.height / DPI), dpi=DPI * scale)
            self._agg = FigureCanvasAgg(self.figure)
            self.panels = [self.figure.add_axes(box) for box in _boxes(widths, look)]
        self._scenery: object = None
        self._background: object = None

    def paint(self, draw: Callable[..., Any]) -> Any:
        """Clear the data, let `draw` fill the panels, render them, and return what it returned."""
        with _ONE_AT_A_TIME, mpl.rc_context(STYLE):
            self._clear()
            result = draw(*self.panels)
            if self.figure.axes != self.panels:
                raise ValueError("draw must not add axes; ask the Explorer for more panels")
            data = [artist for panel in self.panels for artist in _data(panel)]
            legend = self._legend_entries()
            scenery = [_scenery(panel) for panel in self.panels], list(legend)
            if scenery == self._scenery:
                self._agg.restore_region(self._background)
                for panel in self.panels:
                    panel.apply_aspect()  # a full drawing would do this
            else:
                self._scenery = None  # in case drawing fails half way
                self._draw_background(data, legend)
                self._scenery = scenery
            for artist in sorted(data, key=Artist.get_zorder):
                self.figure.draw_artist(artist)
        return result

    def png(self) -> bytes:
        """The last frame, compressed for speed."""
        return _png(np.asarray(self._agg.buffer_rgba()), level=1)

    def still(self, *captions: str) -> bytes:
        """The last frame with lines of text below it, to stand in for the live explorer."""
        width = self._look.width
        lines = [line for text in captions for line in textwrap.wrap(text, int(width / 7.2))]
        with _ONE_AT_A_TIME, mpl.rc_context(STYLE):
            strip = Figure((width / DPI, (10 + 20 * len(lines)) / DPI), dpi=self.figure.dpi)
            agg = FigureCanvasAgg(strip)
            strip.text(0.015, 0.5, "\n".join(lines), va="center", linespacing=1.5, size=9.5,
                       parse_math=False)  # fmt: skip
            agg.draw()
        return _png(np.vstack([self._agg.buffer_rgba(), agg.buffer_rgba()]), level=6)

    def _clear(self) -> None:
        for extra in self.figure.axes[len(self.panels) :]:
            self.figure.delaxes(extra)
        for panel in self.panels:
            for artist in _data(panel):
                artist.remove()
            panel.containers.clear()
            panel.set_prop_cycle(None)
            panel.relim()
            panel.set_autoscale_on(True)

    def _legend_entries(self) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for panel in self.panels:
            if panel.get_legend() is None:
                for handle, label in zip(*panel.get_legend_handles_labels(), strict=True):
                    entries.setdefault(label, handle)
        return entries

    def _draw_background(self, data: list[Artist], entries: dict[str, Any]) -> None:
        self.figure.legends.clear()
        if entries:
            # About 8 pixels to a letter, and 55 to a symbol with its gaps.
            too_wide = sum(8 * len(label) + 55 for label in entries) > self._look.width
            legend = self.figure.legend(
                entries.values(), entries, loc="upper center", borderaxespad=0, borderpad=0.3,
                ncols=(len(entries) + 1) // 2 if too_wide else len(entries),
                columnspacing=1.4, handletextpad=0.5, labelspacing=0.2,
            )  # fmt: skip
            for line in legend.get_lines():  # a speck in the picture must be legible in the key
                line.set(markersize=6, alpha=1)
        shown = [artist for artist in data if artist.get_visible()]
        for artist in shown:
            artist.set_visible(False)
        self._agg.draw()
        self._background = self._agg.copy_from_bbox(self.figure.bbox)
        for artist in shown:
            artist.set_visible(True)


def _boxes(widths: Sequence[float], look: Look) -> list[tuple[float, float, float, float]]:
    room = look.width - len(widths) * (LEFT + RIGHT)
    top = TOP + LEGEND_ROW * (look.width < DESK.width)  # a narrow legend may need two rows
    bottom, height = BOTTOM / look.height, 1 - (BOTTOM + top) / look.height
    boxes, x = [], 0.0
    for share in widths:
        width = room * share / sum(widths)
        boxes.append(((x + LEFT) / look.width, bottom, width / look.width, height))
        x += LEFT + width + RIGHT
    return boxes


def _data(panel: Axes) -> list[Artist]:
    """All that `draw` has added to the panel."""
    legend = panel.get_legend()
    return [
        *panel.images, *panel.patches, *panel.collections, *panel.lines, *panel.texts,
        *panel.artists, *([legend] if legend else []),
    ]  # fmt: skip


def _scenery(panel: Axes) -> list[Any]:
    """The settings that decide what the saved background looks like."""
    settings: list[Any] = [panel.get_title(), panel.axison, panel.get_aspect()]
    settings += [panel.get_xlim(), panel.get_ylim(), panel.get_facecolor()]
    for axis in (panel.xaxis, panel.yaxis):
        ticks = list(axis.get_majorticklocs())
        settings += [axis.get_scale(), axis.get_label_text(), ticks]
        settings += axis.get_major_formatter().format_ticks(ticks)
    return settings


def _png(pixels: Any, level: int) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).convert("RGB").save(file, "png", compress_level=level)
    return file.getvalue()
