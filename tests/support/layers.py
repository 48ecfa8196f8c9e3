"""Reading a frame's packed layers, to compare with what the page paints."""

import zlib

import numpy as np

from mclib.explore.engine.packing import CLEAR, HEADER, REPEAT, Runs


def unpack(*layers):
    """These layers, each laid over the one before, as ``web/image.js`` does it."""
    whole, *others = (_runs_of(layer).pixels() for layer in layers)
    for other in others:
        np.copyto(whole, other, where=other[..., 3:] != CLEAR)
    return whole


def unpacked(frame):
    return unpack(frame.backdrop, frame.data)[..., :3].astype(int)


def _runs_of(layer):
    width, height, colours, repeats, _ = HEADER.unpack_from(layer)
    body = np.frombuffer(zlib.decompress(layer[HEADER.size :]), np.uint8).copy()
    palette, planes, rest = np.split(body, [4 * colours, 4 * (colours + repeats)])
    marks = rest if colours else rest.view(np.uint32)
    lengths, repeated = np.ones(len(marks), int), np.flatnonzero(marks == REPEAT)
    lengths[repeated] = 256 ** np.arange(4) @ planes.reshape(4, -1)
    marks[repeated] = marks[repeated - 1]
    rgba = palette.view(np.uint32)[marks] if colours else marks
    return Runs(rgba.astype(np.uint32), lengths.cumsum(), (height, width, 4))
