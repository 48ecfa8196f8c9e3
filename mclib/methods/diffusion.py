"""Drift and diffusion (lesson 10): the Langevin step, with or without the Metropolis test.

    x' = x + dt F(x) + sqrt(dt) Z,  with the drift F = (the gradient of ln w) / 2

Z is standard normal. The test accepts x' if u < w(x') G(x' -> x) / (w(x) G(x -> x')), where G is
the normal density of a step. In this module, x has a row for each walker.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.chain import Chain, Steps, first_path, record
from mclib.methods.guards.arguments import Array, Rng, Uniforms, count, positive
from mclib.methods.guards.chain_inputs import check_gradient, check_target, start_walkers
from mclib.methods.guards.chunks import CHUNK, chunks
from mclib.methods.guards.random_sources import CheckedGenerator
from mclib.methods.guards.user_function import Function, UserFunction
from mclib.methods.guards.warning import warn
from mclib.methods.transformation import normal

Draws = Iterator[tuple[Array, Array]]  # for each step, the walkers' values of Z and of ln u

RUNAWAY = 1e10  # a walker has run away at this multiple of its start plus one step


def langevin(gradient: Function, x: Array, dt: float, draws: Draws) -> Steps:
    """Langevin steps, all of which are accepted."""
    farthest = RUNAWAY * (np.abs(x).max() + math.sqrt(dt))
    for step, (z, _) in enumerate(draws, start=1):
        x = x + dt / 2 * gradient(x) + math.sqrt(dt) * z
        if not np.abs(x).max() < farthest:
            raise ValueError(
                f"the walkers ran away at step {step}; use a smaller dt or adjust=True, "
                "and check the sign of the gradient"
            )
        yield x[np.newaxis], len(x)


def adjusted_langevin(
    log_density: Function, gradient: Function, x: Array, log_w: Array, dt: float, draws: Draws
) -> Steps:
    """Langevin steps as proposals. `centre` is x + dt F(x), the mean of the next proposal."""
    x, centre = x.copy(), x + dt / 2 * gradient(x)
    for z, log_u in draws:
        proposal = centre + math.sqrt(dt) * z
        log_w_new = log_density(proposal)
        # Where w is 0 there is no gradient. Such a proposal is rejected, so x can stand in for it.
        allowed = np.where(log_w_new > -np.inf, proposal.T, x.T).T
        centre_new = proposal + dt / 2 * gradient(allowed)
        log_g_ratio = (z**2 - (x - centre_new) ** 2 / dt).reshape(len(x), -1).sum(axis=1) / 2
        accepted = (log_u < log_w_new - log_w + log_g_ratio).nonzero()[0]
        for old, new in (x, proposal), (log_w, log_w_new), (centre, centre_new):
            old[accepted] = new[accepted]
        yield x[np.newaxis], len(accepted)


def drift_diffusion(
    log_density: Function,
    gradient: Function,
    start: ArrayLike,
    n: float,
    *,
    dt: float,
    walkers: int | None = None,
    adjust: bool = True,
    vectorized: bool | None = None,
    rng: Rng = None,
) -> Chain:
    """Take n steps of x + dt * gradient(x) / 2 + sqrt(dt) * Z, where Z is standard normal.

    Parameters
    ----------
    log_density, start, walkers, vectorized : as for `metropolis`.
    gradient : the gradient of `log_density`, with the shape of its argument.
    dt : the time step.
    adjust : whether to put each step to the Metropolis test. Without it, the chain samples the
        target only as dt goes to 0. With it, watch the chain's `staleness`.
    """
    target = UserFunction(log_density, "log_density", vectorized, logarithm=True)
    gradient = UserFunction(gradient, "gradient", vectorized, vector=True)
    n, dt, source = count("n", n, least=1), positive("dt", dt), CheckedGenerator(rng)
    x, log_w = start_walkers(target, start, walkers, n)
    draws = _draws(n, x.shape, source)
    if adjust:
        steps = adjusted_langevin(target, gradient, x, log_w, dt, draws)
    else:
        steps = langevin(gradient, x, dt, draws)
    chain = record(steps, n, x.shape, walkers)
    path = first_path(chain)
    mismatch = None if adjust else check_gradient(target, gradient, path)
    warn(source.doubt, check_target(target, x[0], path, math.sqrt(dt)), mismatch)
    return chain


def _draws(n: int, shape: tuple[int, ...], source: Uniforms) -> Draws:
    size = math.prod(shape)
    # This is the same for every n, so that a longer chain begins with the shorter one.
    at_a_time = max(CHUNK // 8 // size, 1)
    for part in chunks(n, at_a_time):
        z = normal(at_a_time * size, rng=source).reshape(at_a_time, *shape)
        yield from zip(z[: len(part)], np.log(source.random((at_a_time, shape[0]))), strict=False)
