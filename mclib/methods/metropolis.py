"""The Metropolis algorithm (lesson 06).

Each step of each walker uses one uniform for every coordinate, and then one for the coin.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.arguments import (
    CHUNK,
    Array,
    Rng,
    Uniforms,
    count,
    generator,
    positive,
)
from mclib.methods.chain import Chain
from mclib.methods.functions import Function, evaluate, not_a_number, unusable_value
from mclib.methods.walkers import accept, gives_number, hurdles, require_rule, start_walkers


def metropolis(
    log_density: Function,
    start: ArrayLike,
    n: float,
    *,
    step: float,
    walkers: int | None = None,
    rule: str = "metropolis",
    rng: Rng = None,
) -> Chain:
    """Walk n steps so as to visit each point in proportion to exp(log_density).

    Parameters
    ----------
    log_density : the logarithm of the target, up to a constant; -inf where the target is 0.
    start : a number or a point. With `walkers`, it may also list one for each walker.
    step : the half-width of the uniform proposal, in every coordinate.
    walkers : how many independent walkers to move at once.
    rule : accept a density ratio R with probability min(1, R) for "metropolis", or with
        R / (1 + R) for "heat-bath".
    """
    steps, step, source = count("n", n, least=1), positive("step", step), generator(rng)
    require_rule(rule)
    walkers = None if walkers is None else count("walkers", walkers, least=1)
    starts, log_w = start_walkers(log_density, start, walkers, steps)
    samples = np.empty((steps, *starts.shape))
    alone = starts.shape == (1,) and gives_number(log_density, float(starts[0]))
    walk = _walk_alone if alone else _walk_together
    accepted = walk(log_density, starts, log_w, samples, step, rule, source)
    acceptance = accepted / (steps * len(starts))
    return Chain(samples[:, 0] if walkers is None else samples, acceptance, walkers)


def _walk_alone(
    log_density: Function,
    starts: Array,
    start_log_w: Array,
    samples: Array,
    step: float,
    rule: str,
    source: Uniforms,
) -> int:
    """One walker on a line, in plain floats, which are far quicker than tiny arrays."""
    x, log_w, accepted = float(starts[0]), float(start_log_w[0]), 0
    for first in range(0, len(samples), CHUNK):
        block, path = samples[first : first + CHUNK, 0], []
        u = source.random((len(block), 2))
        moves = (step * (2 * u[:, 0] - 1)).tolist()
        with np.errstate(all="ignore"):
            for move, hurdle in zip(moves, hurdles(u[:, 1], rule).tolist(), strict=True):
                trial = x + move
                trial_log_w = log_density(trial)
                try:
                    trial_log_w = float(trial_log_w)
                except TypeError:
                    raise not_a_number("log_density", trial_log_w) from None
                if not trial_log_w < math.inf:
                    raise unusable_value("log_density", trial_log_w, trial)
                if trial_log_w - log_w > hurdle:
                    x, log_w = trial, trial_log_w
                    accepted += 1
                path.append(x)  # a rejected step counts the old point again
        block[:] = path
    return accepted


def _walk_together(
    log_density: Function,
    starts: Array,
    start_log_w: Array,
    samples: Array,
    step: float,
    rule: str,
    source: Uniforms,
) -> int:
    """Any number of walkers in any dimension, all moved by each array operation."""
    x, log_w, accepted = starts, start_log_w, 0
    steps_at_a_time = max(CHUNK // x.size, 1)
    for first in range(0, len(samples), steps_at_a_time):
        block = samples[first : first + steps_at_a_time]
        u = source.random((len(block), len(x), x[0].size + 1))
        moves = (step * (2 * u[..., :-1] - 1)).reshape(block.shape)
        for i, hurdle in enumerate(hurdles(u[..., -1], rule)):
            trial = x + moves[i]
            trial_log_w = evaluate(log_density, trial, "log_density", logarithm=True)
            accepted += accept(trial_log_w - log_w, hurdle, (x, trial), (log_w, trial_log_w))
            block[i] = x
    return accepted
