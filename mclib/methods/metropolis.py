"""The Metropolis algorithm (lesson 06).

Each step of each walker uses one uniform for every coordinate, and then one for the coin.
"""

import math
from typing import Any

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
    require_memory,
)
from mclib.methods.chain import Chain
from mclib.methods.functions import Function, evaluate, not_a_number, unusable_value

RULES = ("metropolis", "heat-bath")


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
    if rule not in RULES:
        raise ValueError(f'rule must be "metropolis" or "heat-bath", not {rule!r}')
    walkers = None if walkers is None else count("walkers", walkers, least=1)
    starts = _starting_points(log_density, start, walkers)
    require_memory(steps, starts.size)
    log_w = evaluate(log_density, starts, "log_density", logarithm=True)
    if log_w.min() == -np.inf:
        raise ValueError(
            f"the density is zero at start = {starts[log_w.argmin()]}; "
            "start where it is positive, best near its peak"
        )
    samples = np.empty((steps, *starts.shape))
    alone = starts.shape == (1,) and _gives_number(log_density, float(starts[0]))
    walk = _walk_alone if alone else _walk_together
    accepted = walk(log_density, starts, log_w, samples, step, rule, source)
    acceptance = accepted / (steps * len(starts))
    return Chain(samples[:, 0] if walkers is None else samples, acceptance, walkers)


def hurdles(u: Array, rule: str) -> Array:
    """What ln R must exceed for a move to be accepted, given the coins u."""
    with np.errstate(divide="ignore"):  # u = 0 sets no hurdle at all
        return np.log(u if rule == "metropolis" else u / (1 - u))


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
    x, log_w, accepted = starts.copy(), start_log_w.copy(), 0
    steps_at_a_time = max(CHUNK // x.size, 1)
    for first in range(0, len(samples), steps_at_a_time):
        block = samples[first : first + steps_at_a_time]
        u = source.random((len(block), len(x), x[0].size + 1))
        moves = (step * (2 * u[..., :-1] - 1)).reshape(block.shape)
        for i, hurdle in enumerate(hurdles(u[..., -1], rule)):
            trial = x + moves[i]
            trial_log_w = evaluate(log_density, trial, "log_density", logarithm=True)
            moved = trial_log_w - log_w > hurdle
            np.copyto(x.T, trial.T, where=moved)
            np.copyto(log_w, trial_log_w, where=moved)
            accepted += int(np.count_nonzero(moved))
            block[i] = x
    return accepted


def _starting_points(log_density: Function, start: ArrayLike, walkers: int | None) -> Array:
    """One start for each walker, shaped (walkers,) or (walkers, dim)."""
    given = np.asarray(start, dtype=float)
    if given.size == 0 or not np.isfinite(given).all():
        raise ValueError(f"start must be a finite number or point, not {given}")
    if given.ndim == 2 and len(given) == walkers:
        return given
    if given.ndim > 1:
        raise ValueError(
            f"start is shaped {given.shape} and walkers is {walkers}; give one point, "
            "or set walkers and give one row for each"
        )
    # As many numbers as walkers: one point, or a start each? Only log_density can tell.
    if (
        given.shape == (walkers,)
        and not _gives_number(log_density, given.copy())
        and _gives_number(log_density, float(given[0]))
    ):
        return given
    require_memory(walkers or 1, given.size)
    return np.repeat(given[np.newaxis], walkers or 1, axis=0)


def _gives_number(f: Function, argument: Any) -> bool:
    try:
        with np.errstate(all="ignore"):
            return np.ndim(f(argument)) == 0
    except Exception:
        return False
