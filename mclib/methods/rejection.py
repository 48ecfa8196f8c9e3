"""Rejection sampling (lesson 03), of a density proportional to w(x).

1. Draw a proposal x from a density proportional to the envelope q(x), where q(x) >= w(x).
2. Draw a uniform number u, and accept x if u < w(x) / q(x).
"""

import numpy as np
from numpy.typing import NDArray

from mclib.methods.guards.arguments import (
    Array,
    Rng,
    count,
    digits_between,
    generator,
    require_memory,
)
from mclib.methods.guards.chunks import progress
from mclib.methods.guards.random_sources import Sampler, UserSampler
from mclib.methods.guards.user_function import Function, UserFunction
from mclib.methods.guards.warning import warn

BATCH = 4096  # the same for every n, so that a longer sample begins with the shorter one
PROPOSALS_BEFORE_JUDGING = 10**6
MOST_PROPOSALS = 10**10


def accept(x: Array, w: Array, q: Array, u: Array) -> Array:
    """The proposals x for which u < w / q, in a random order."""
    height = u * q
    accepted = (height < w).nonzero()[0]
    # A sampler may list its proposals in some order, such as one peak after another. For the
    # accepted ones, u q / w is uniform whatever x is, so sorting by it shuffles them.
    return x[accepted[_order_of(height[accepted] / w[accepted])]]


def rejection(
    density: Function,
    comparison: Function,
    sampler: Sampler,
    n: float,
    *,
    vectorized: bool | None = None,
    rng: Rng = None,
) -> Array:
    """n draws from `density`, which need not be normalised.

    `comparison` is the envelope. ``sampler(n, rng)`` makes proposals with a density proportional
    to it, and each is accepted with probability density / comparison. A proposal at which the
    envelope is below the density raises an error. The draws are floats, unless one of the
    functions needs integers.
    """
    density = UserFunction(density, "density", vectorized)
    comparison = UserFunction(comparison, "comparison", vectorized)
    sampler, size, source = UserSampler(sampler), count("n", n), generator(rng)
    require_memory(2, size)  # the batches, and then their joined copy
    batches: list[Array] = []
    kept = 0
    with progress(size, "draws") as report:
        while kept < size or not batches:
            x = sampler(BATCH, source)
            w, q = density(x), comparison(x)
            _require_envelope(x, w, q)
            batches.append(accept(x, w, q, source.random(BATCH)))
            kept += len(batches[-1])
            _require_an_end(size, kept, BATCH * len(batches))
            report(min(kept, size))
    warn(sampler.doubt)
    draws = np.concatenate(batches)[:size]
    integers = density.needs_integers or comparison.needs_integers
    return draws.astype(np.int64) if integers and (draws % 1 == 0).all() else draws


def _order_of(uniforms: Array) -> NDArray[np.intp]:
    """Like argsort, to 32 bits. NumPy sorts by two 16-bit keys four times as fast."""
    halves = (uniforms * 2**32).astype("<u4").view("<u2")
    return np.asarray(np.lexsort((halves[0::2], halves[1::2])))


def _require_envelope(x: Array, w: Array, q: Array) -> None:
    if w[w.argmin()] < 0:
        raise ValueError(
            f"density is negative, {w.min():.4g}, at x = {x[w.argmin()]}; "
            "give the density itself, not its logarithm, and make it 0 outside its range"
        )
    excess = w - q * (1 + 1e-9)  # where the two curves touch, rounding may go either way
    worst = excess.argmax()
    if excess[worst] > 0:
        where = np.round(x[worst], 4) if np.abs(x[worst]).max() >= 0.01 else x[worst]
        digits = digits_between(q[worst], w[worst])
        raise ValueError(
            f"the envelope dips under the density at x = {where} ({q[worst]:.{digits}g} < "
            f"{w[worst]:.{digits}g}); raise it until it covers the density everywhere"
        )


def _require_an_end(size: int, kept: int, proposed: int) -> None:
    if proposed >= PROPOSALS_BEFORE_JUDGING and size * proposed > MOST_PROPOSALS * kept:
        raise ValueError(
            f"only {kept} of {proposed} proposals were accepted, too few to reach {size}; "
            "bring the envelope closer to the density, and check the generator"
        )
