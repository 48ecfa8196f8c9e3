"""Walkers that drift uphill as they diffuse (lesson 10)."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.arguments import CHUNK, Array, Rng, Uniforms, count, generator, positive
from mclib.methods.chain import Chain
from mclib.methods.functions import Function, VectorField, evaluate
from mclib.methods.transformation import normal
from mclib.methods.walkers import accept, hurdles, start_walkers

RUNAWAY = 1e10  # times the size of the start and of a step


def drift_diffusion(
    log_density: Function,
    gradient: Function,
    start: ArrayLike,
    n: float,
    *,
    dt: float,
    walkers: int | None = None,
    adjust: bool = True,
    rng: Rng = None,
) -> Chain:
    """Take n steps of x + dt * gradient(x) / 2 + sqrt(dt) * Z, where Z is standard normal.

    Parameters
    ----------
    log_density, start, walkers : as for `metropolis`.
    gradient : the gradient of `log_density`, with the shape of its argument.
    dt : the time step.
    adjust : whether to put each step to the Metropolis test. Without it, the chain samples the
        target only as dt goes to 0. With it, watch the chain's `staleness`.
    """
    steps, dt, source = count("n", n, least=1), positive("dt", dt), generator(rng)
    walkers = None if walkers is None else count("walkers", walkers, least=1)
    x, log_w = start_walkers(log_density, start, walkers, steps)
    field = VectorField(gradient, "gradient")
    aim = x + dt / 2 * field(x)
    farthest = RUNAWAY * (np.abs(x).max() + math.sqrt(dt))
    samples, accepted = np.empty((steps, *x.shape)), 0
    for i, (kick, hurdle) in enumerate(_chances(steps, x.shape, source)):
        trial = aim + math.sqrt(dt) * kick
        if adjust:
            trial_log_w = evaluate(log_density, trial, "log_density", logarithm=True)
            # Where the density is zero the move is refused anyway, and there is no gradient.
            trial_aim = trial + dt / 2 * field(np.where(trial_log_w > -np.inf, trial.T, x.T).T)
            # The logarithm of the Green's function back, over the one forward.
            green = (kick**2 - (x - trial_aim) ** 2 / dt).reshape(len(x), -1).sum(axis=1) / 2
            pairs = (x, trial), (log_w, trial_log_w), (aim, trial_aim)
            accepted += accept(trial_log_w - log_w + green, hurdle, *pairs)
        elif np.abs(trial).max() < farthest:
            x, aim, accepted = trial, trial + dt / 2 * field(trial), accepted + len(x)
        else:
            raise ValueError(
                f"the walkers ran away at step {i + 1}; use a smaller dt or adjust=True, "
                "and check the sign of the gradient"
            )
        samples[i] = x
    return Chain(
        samples[:, 0] if walkers is None else samples, accepted / (steps * len(x)), walkers
    )


def _chances(steps: int, shape: tuple[int, ...], source: Uniforms) -> Iterator[tuple[Array, Array]]:
    """For each step, the walkers' normal kicks and their hurdles, drawn many steps at a time."""
    size = math.prod(shape)
    at_a_time = max(CHUNK // 8 // size, 1)  # the same for every n, so a longer chain only extends
    for first in range(0, steps, at_a_time):
        kicks = normal(at_a_time * size, rng=source).reshape(at_a_time, *shape)
        coins = source.random((at_a_time, shape[0]))
        yield from zip(kicks[: steps - first], hurdles(coins), strict=False)
