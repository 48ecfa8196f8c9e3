"""The Metropolis algorithm (lesson 06), which samples a density proportional to w(x).

    1. Propose x' = x + a uniform step.
    2. Draw a uniform number u, and accept x' if u < R, where R = w(x') / w(x).
    3. Record the position, even if the proposal was rejected.

The test is made with logarithms, ln u < ln w(x') - ln w(x), because w can underflow.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.chain import Chain, Steps, first_path, record
from mclib.methods.guards.arguments import Array, Rng, Uniforms, count
from mclib.methods.guards.chain_inputs import check_target, start_walkers, step_sizes
from mclib.methods.guards.chunks import CHUNK, chunks
from mclib.methods.guards.random_sources import CheckedGenerator
from mclib.methods.guards.user_function import Function, UserFunction
from mclib.methods.guards.warning import warn

RULES = ("metropolis", "heat-bath")

# For many steps at a time: the moves from x to x', and the values of ln u.
Draws = Iterator[tuple[Array, Array]]


def walk(log_density: Function, x: Any, log_w: float, moves: Any, log_uniforms: Any) -> Any:
    """One walker, from x. Returns its path, its last ln w, and the number of accepted moves."""
    path, accepted, infinity = [], 0, math.inf
    for move, log_u in zip(moves, log_uniforms, strict=True):
        proposal = x + move
        log_w_new = float(log_density(proposal))
        if not log_w_new < infinity:
            raise ValueError("log_density is NaN or infinite")
        if log_u < log_w_new - log_w:
            x, log_w = proposal, log_w_new
            accepted += 1
        path.append(x)  # a rejected step counts the old point again
    return path, log_w, accepted


def walk_together(log_density: Function, x: Array, log_w: Array, draws: Draws) -> Steps:
    """The same for many walkers at once. x has a row for each, and is changed in place."""
    for moves, log_uniforms in draws:
        for move, log_u in zip(moves, log_uniforms, strict=True):
            proposal = x + move
            log_w_new = log_density(proposal)
            accepted = (log_u < log_w_new - log_w).nonzero()[0]
            x[accepted], log_w[accepted] = proposal[accepted], log_w_new[accepted]
            yield x[np.newaxis], len(accepted)


def metropolis(
    log_density: Function,
    start: ArrayLike,
    n: float,
    *,
    step: ArrayLike,
    walkers: int | None = None,
    rule: str = "metropolis",
    vectorized: bool | None = None,
    rng: Rng = None,
) -> Chain:
    """Walk n steps so as to visit each point in proportion to exp(log_density).

    Parameters
    ----------
    log_density : the logarithm of the target, up to a constant; -inf where the target is 0.
    start : a number or a point. With `walkers`, it may also list one for each walker.
    step : the half-width of the uniform proposal; one number, or one for each coordinate.
    walkers : how many independent walkers to move at once.
    rule : accept a density ratio R with probability min(1, R) for "metropolis", or with
        R / (1 + R) for "heat-bath", which is Barker's rule.
    vectorized : True if `log_density` takes an array with a row for each point, and False if it
        takes one point. By default, this is found by trial.
    """
    target = UserFunction(log_density, "log_density", vectorized, logarithm=True)
    n, rule, source = count("n", n, least=1), acceptance_rule(rule), CheckedGenerator(rng)
    x, log_w = start_walkers(target, start, walkers, n, is_point=np.ndim(step) > 0)
    step = step_sizes(step, x)
    run = _walk_in_parts if len(x) == 1 else walk_together
    steps = run(target, x.copy(), log_w, _draws(n, x, step, rule, source))
    chain = record(steps, n, x.shape, walkers)
    path = first_path(chain)
    warn(source.doubt, check_target(target, x[0], path, step))
    return chain


def acceptance_rule(rule: str) -> str:
    if rule not in RULES:
        raise ValueError(f'rule must be "metropolis" or "heat-bath", not {rule!r}')
    return rule


def _draws(n: int, x: Array, step: Array, rule: str, source: Uniforms) -> Draws:
    """Each walker uses a uniform number for each coordinate of its move, and then one for u."""
    for part in chunks(n, CHUNK // x.size):
        uniforms = source.random((len(part), len(x), x[0].size + 1))
        moves, u = step * (2 * uniforms[..., :-1] - 1), uniforms[..., -1]
        # Barker's test, u < R / (1 + R), is the same as u / (1 - u) < R.
        yield moves.reshape(len(part), *x.shape), np.log(u if rule == "metropolis" else u / (1 - u))


def _walk_in_parts(target: UserFunction, start: Array, log_w_start: Array, draws: Draws) -> Steps:
    """Run `walk` for a short time at once, so that progress can be shown."""
    on_a_line = start.ndim == 1  # plain floats are then much faster than arrays
    x: Any = start.item() if on_a_line else start[0]
    log_w = log_w_start.item()
    for moves, log_uniforms in draws:
        for part in chunks(len(moves), paced=True):
            rows = slice(part.start, part.stop)
            some_moves = moves[rows, 0].tolist() if on_a_line else moves[rows, 0]
            some_log_u = log_uniforms[rows, 0].tolist()
            path, log_w, accepted = target.in_loop(walk, x, log_w, some_moves, some_log_u)
            x = path[-1]
            yield path, accepted
