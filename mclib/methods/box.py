"""Particles in a two-sided box: Ehrenfest's urn (lesson 07)."""

import numpy as np
from numpy.typing import NDArray

from mclib.methods.arguments import CHUNK, Rng, count, generator, require_memory


def two_sided_box(particles: int, left: int, steps: float, *, rng: Rng = None) -> NDArray[np.int64]:
    """The number of particles on the left after each step, from a start with `left` there.

    A step picks one particle at random and moves it to the other side.
    """
    particles, left = count("particles", particles, least=1), count("left", left)
    if left > particles:
        raise ValueError(f"left is {left}, but there are only {particles} particles; lower it")
    size, source = count("steps", steps), generator(rng)
    require_memory(size)
    counts = np.empty(size, dtype=np.int64)
    for first in range(0, size, CHUNK):
        block, path = counts[first : first + CHUNK], []
        for pick in (particles * source.random(len(block))).tolist():
            left += -1 if pick < left else 1
            path.append(left)
        block[:] = path
    return counts
