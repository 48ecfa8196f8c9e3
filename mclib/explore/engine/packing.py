"""Pixels to few bytes, quickly: layers for the page, and PNG files for stills.

A layer is five 32-bit numbers (width, height, colours, repeats, marks), then one zlib stream:
the palette in RGBA; the lengths of the repeats, as four planes of bytes; and the marks. A mark is a
pixel's place in the palette, or REPEAT: the pixel before goes on for the next of those lengths.
With no palette, marks are four bytes of RGBA. All is little-endian. ``web/image.js`` reads it.
"""

import io
import struct
import zlib
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Pixels = NDArray[np.uint8]  # shaped (height, width, RGBA)

EXACT_COLOURS = 64  # the commonest
AREA = 2000  # pixels. A colour that covers more is never moved, so there is no banding.
# The rest, which blend edges, are merged on the finest of these grids that fits.
GRIDS = (1, 6, 9, 13, 18, 24)
MEAN_ERROR = 0.3  # of 255, over all pixels. More means a colour map, which no palette suits.
CLEAR, REPEAT = 0, 255  # as RGBA, neither is an opaque colour
SHORT = 12  # pixels. zlib does better with shorter runs spelt out.
HEADER = struct.Struct("<5I")


class Runs(NamedTuple):
    """A plot is long runs of a few colours. Working on runs, not pixels, is 30 times less work."""

    colours: NDArray[np.uint32]
    ends: NDArray[Any]
    shape: tuple[int, ...]

    @classmethod
    def of(cls, pixels: Pixels) -> Self:
        flat = pixels.view(np.uint32).ravel()
        lasts = np.append(np.flatnonzero(flat[1:] != flat[:-1]), len(flat) - 1)
        return cls(flat[lasts], lasts + 1, pixels.shape)

    @property
    def lengths(self) -> NDArray[Any]:
        return np.diff(self.ends, prepend=0)

    def pixels(self) -> Pixels:
        return self.onto(np.empty(self.shape, np.uint8))

    def onto(self, pixels: Pixels) -> Pixels:
        """In pieces, because megabytes of fresh memory can take longer to get than to fill."""
        flat, lengths, piece = pixels.view(np.uint32).ravel(), self.lengths, 1000
        for k in range(0, len(lengths), piece):
            part = self.colours[k : k + piece].repeat(lengths[k : k + piece])
            flat[self.ends[k] - lengths[k] :][: len(part)] = part
        return pixels

    def less(self, backdrop: "Runs") -> Self:
        """What must be laid over `backdrop` to give this picture; clear where they agree."""
        under = np.searchsorted(backdrop.ends, self.ends - self.lengths, side="right")
        same = (backdrop.colours[under] == self.colours) & (backdrop.ends[under] >= self.ends)
        colours = np.where(same, CLEAR, self.colours)
        lasts = np.append(colours[1:] != colours[:-1], True)
        return self._replace(colours=colours[lasts], ends=self.ends[lasts])


def pack(runs: Runs) -> bytes:
    """A layer. It has a palette if the eye could not tell, which about halves its size."""
    palette, places = _palette(runs) or (np.empty((0, 4), np.uint8), runs.colours)
    lengths = runs.lengths
    long = lengths >= SHORT
    counts = np.where(long, 2, lengths)
    marks = places.repeat(counts)
    marks[counts.cumsum()[long] - 1] = REPEAT
    repeats = _bytes_of((lengths[long] - 1).astype("<u4"))
    header = HEADER.pack(runs.shape[1], runs.shape[0], len(palette), len(repeats), len(marks))
    return header + zlib.compress(palette.tobytes() + repeats.T.tobytes() + marks.tobytes(), 4)


def png(pixels: Pixels) -> bytes:
    """A file to keep in a notebook."""
    runs, file = Runs.of(pixels), io.BytesIO()
    if found := _palette(runs):
        image = Image.fromarray(found[1].repeat(runs.lengths).reshape(pixels.shape[:2]))
        image.putpalette(found[0][:, :3].tobytes())
    else:
        image = Image.fromarray(pixels).convert("RGB")
    image.save(file, "png")
    return file.getvalue()


def _palette(runs: Runs) -> tuple[NDArray[np.uint8], NDArray[np.uint8]] | None:
    """At most 255 colours, and each run's place among them; or None if that would show."""
    ordered = np.sort(runs.colours)
    colours = ordered[np.append(True, ordered[1:] != ordered[:-1])]
    if len(colours) > 20_000:
        return None
    colour_of_run = np.searchsorted(colours, runs.colours)
    areas = np.bincount(colour_of_run, runs.lengths)
    rgba = _bytes_of(colours).astype(int)
    exact = (areas > min(AREA, np.sort(areas)[-EXACT_COLOURS:][0])) | (colours == CLEAR)
    for grid in GRIDS:
        cells = np.where(exact, -1 - np.arange(len(rgba)), (rgba[:, :3] // grid) @ [1, 256, 256**2])
        cells, slots = np.unique(cells, return_inverse=True)
        if len(cells) <= REPEAT:
            break
    else:
        return None
    sums = np.transpose([np.bincount(slots, areas * channel) for channel in rgba.T])
    palette = np.rint(sums / np.bincount(slots, areas)[:, np.newaxis]).astype(np.uint8)
    if np.abs(palette[slots] - rgba).max(axis=1) @ areas > MEAN_ERROR * areas.sum():
        return None
    return palette, slots.astype(np.uint8)[colour_of_run]


def _bytes_of(words: NDArray[np.uint32]) -> NDArray[np.uint8]:
    return words.view(np.uint8).reshape(-1, 4)
