"""What every kind of chain shares: where its walkers start, and the accept step."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.arguments import Array, require_memory
from mclib.methods.functions import Function, evaluate

RULES = ("metropolis", "heat-bath")


def require_rule(rule: str) -> None:
    if rule not in RULES:
        raise ValueError(f'rule must be "metropolis" or "heat-bath", not {rule!r}')


def hurdles(u: Array, rule: str = "metropolis") -> Array:
    """What ln R must exceed for a move to be accepted, given the coins u."""
    with np.errstate(divide="ignore"):  # u = 0 sets no hurdle at all
        return np.log(u if rule == "metropolis" else u / (1 - u))


def accept(log_ratio: Array, hurdle: Array, *pairs: tuple[Array, Array]) -> int:
    """For the walkers that clear their hurdles, copy each trial array into its present one.

    Returns how many moved.
    """
    moved = log_ratio > hurdle
    for present, trial in pairs:
        np.copyto(present.T, trial.T, where=moved)
    return int(np.count_nonzero(moved))


def start_walkers(
    log_density: Function, start: ArrayLike, walkers: int | None, steps: int
) -> tuple[Array, Array]:
    """Each walker's first point, and the log_density there."""
    x = _starting_points(log_density, start, walkers).copy()
    require_memory(steps, x.size)
    log_w = evaluate(log_density, x, "log_density", logarithm=True).copy()
    if log_w.min() == -np.inf:
        raise ValueError(
            f"the density is zero at start = {x[log_w.argmin()]}; "
            "start where it is positive, best near its peak"
        )
    return x, log_w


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
        and not gives_number(log_density, given.copy())
        and gives_number(log_density, float(given[0]))
    ):
        return given
    require_memory(walkers or 1, given.size)
    return np.repeat(given[np.newaxis], walkers or 1, axis=0)


def gives_number(f: Function, argument: Any) -> bool:
    try:
        with np.errstate(all="ignore"):
            return np.ndim(f(argument)) == 0
    except Exception:
        return False
