"""Samplers that are a formula applied to uniforms (lesson 02).

They take the logarithm of 1 - u, never of u, because u can be exactly 0.
"""

import numpy as np

from mclib.methods.arguments import (
    CHUNK,
    Array,
    Rng,
    count,
    generator,
    positive,
    require_memory,
)


def exponential(rate: float, n: float, *, rng: Rng = None) -> Array:
    """n draws from the density rate * exp(-rate * x), whose mean is 1 / rate."""
    rate, size, source = positive("rate", rate), count("n", n), generator(rng)
    require_memory(size)
    draws = np.empty(size)
    for first in range(0, size, CHUNK):
        block = draws[first : first + CHUNK]
        block[:] = -np.log1p(-source.random(len(block))) / rate
    return draws


def normal(n: float, *, rng: Rng = None) -> Array:
    """n independent standard normal draws, two from each pair of uniforms (Box-Muller)."""
    size, source = count("n", n), generator(rng)
    require_memory(size)
    pairs = np.empty(((size + 1) // 2, 2))
    for first in range(0, len(pairs), CHUNK):
        block = pairs[first : first + CHUNK]
        u = source.random(block.shape)
        radius, angle = np.sqrt(-2 * np.log1p(-u[:, 0])), 2 * np.pi * u[:, 1]
        block[:, 0], block[:, 1] = radius * np.cos(angle), radius * np.sin(angle)
    return pairs.reshape(-1)[:size]
