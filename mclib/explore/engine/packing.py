"""Pixels to a small PNG, quickly."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Pixels = NDArray[np.uint8]  # shaped (height, width, RGBA)

EXACT_COLOURS = 64  # the commonest
AREA = 2000  # pixels. A colour that covers more is never moved, so there is no banding.
# The rest, which blend edges, are merged on the finest of these grids that fits.
GRIDS = (1, 6, 9, 13, 18, 24)
MEAN_ERROR = 0.3  # of 255, over all pixels. More means a colour map, which no palette suits.


def png(pixels: Pixels, *, to_keep: bool = False) -> bytes:
    """With a palette if the eye could not tell, which takes under half the time and size.

    One `to_keep` is a quarter smaller, and takes three times as long to compress.
    """
    image = _with_palette(pixels) or Image.fromarray(pixels).convert("RGB")
    file = io.BytesIO()
    image.save(file, "png", compress_level=6 if to_keep else 2)
    return file.getvalue()


def _with_palette(pixels: Pixels) -> Image.Image | None:
    # A plot is long runs of a few colours. Working on runs, not pixels, is 30 times less work.
    flat = pixels.view(np.uint32).ravel()
    starts = np.append(0, np.flatnonzero(flat[1:] != flat[:-1]) + 1)
    lengths = np.diff(starts, append=len(flat))
    ordered = np.sort(flat[starts])
    colours = ordered[np.append(True, ordered[1:] != ordered[:-1])]
    if len(colours) > 20_000:
        return None
    colour_of_run = np.searchsorted(colours, flat[starts])
    areas = np.bincount(colour_of_run, lengths)
    rgb = colours.view(np.uint8).reshape(-1, 4)[:, :3].astype(int)
    exact = areas > min(AREA, np.sort(areas)[-EXACT_COLOURS:][0])
    for grid in GRIDS:
        cells = np.where(exact, -1 - np.arange(len(rgb)), (rgb // grid) @ [1, 256, 256**2])
        cells, slots = np.unique(cells, return_inverse=True)
        if len(cells) <= 256:
            break
    else:
        return None
    sums = np.transpose([np.bincount(slots, areas * channel) for channel in rgb.T])
    palette = np.rint(sums / np.bincount(slots, areas)[:, np.newaxis]).astype(np.uint8)
    if np.abs(palette[slots] - rgb).max(axis=1) @ areas > MEAN_ERROR * len(flat):
        return None
    indices = slots.astype(np.uint8)[colour_of_run].repeat(lengths)
    image = Image.fromarray(indices.reshape(pixels.shape[:2]))
    image.putpalette(palette.tobytes())
    return image
