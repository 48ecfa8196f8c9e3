"""Checks on what a chain is given: its start and step before a run, and its target afterwards."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.guards.arguments import Array, count, floats, positive, require_memory
from mclib.methods.guards.user_function import UserFunction
from mclib.methods.guards.warning import Doubt, warn


def start_walkers(
    target: UserFunction, start: ArrayLike, walkers: int | None, steps: int, is_point: bool = False
) -> tuple[Array, Array]:
    """The walkers' starts, shaped (walkers,) or (walkers, dim), and the target's value at each."""
    walkers = None if walkers is None else count("walkers", walkers, least=1)
    x = floats("start", start).copy()
    if x.size == 0 or not np.isfinite(x).all():
        raise ValueError(f"start must be a finite number or point, not {x}")
    if x.ndim > 2 or (x.ndim == 2 and len(x) != walkers):
        cure = "give one point, or set walkers and give one row for each"
        raise ValueError(f"start is shaped {x.shape} and walkers is {walkers}; {cure}")
    shared = x.ndim < 2 and (x.shape != (walkers,) or is_point or _is_one_point(target, x))
    require_memory(steps + 20, x.size, (shared and walkers) or 1)  # 20 for the working arrays
    x = np.repeat(x[np.newaxis], walkers or 1, axis=0) if shared else x
    log_w = target(x)
    if log_w.min() == -np.inf:
        raise ValueError(f"the density is zero at start = {x[log_w.argmin()]}; start near its peak")
    return x, log_w.copy()


def _is_one_point(target: UserFunction, start: Array) -> bool:
    """Is a `start` with as many numbers as walkers one point? That depends on the target."""
    on_a_line, whole = target.try_on(start.item(0)).ndim == 0, target.try_on(start)
    if whole.ndim > 0:
        takes_rows = target.try_on(np.tile(start, (3, 1))).size == 3
        return not on_a_line and (takes_rows or whole.size != len(start))
    # The target may sum over data, of which there happen to be as many as walkers.
    if on_a_line and len(start) > 1 and target.try_on(np.append(start, start[0])).ndim > 0:
        seen = f"start could be one point in {len(start)} dimensions, or a number for each walker"
        cure = "Give np.tile(start, (walkers, 1)) for one point, or else np.reshape(start, (-1, 1))"
        warn(Doubt(f"{seen}. It was taken as one point", cure))
    return True


def step_sizes(step: ArrayLike, x: Array) -> Array:
    """One positive step size, or one for each coordinate of the walkers x."""
    if np.ndim(step) > 0 and np.shape(step) != (x[0].size,):
        wanted = f"one number, or one for each of the {x[0].size} coordinates of a point"
        raise ValueError(f"step must be {wanted}, but its shape is {np.shape(step)}")
    return np.array([positive("step", each) for each in np.ravel(step).tolist()])


def check_target(target: UserFunction, start: Array, path: Array, step: Any) -> Doubt | None:
    """A doubt if the target is a density in place of its logarithm, or does not fall off."""
    path = path[:: len(path) // 256 + 1]
    distances = np.abs((path - start) / step).reshape(len(path), -1).max(axis=1)
    visited = np.array([start, *path[:: len(path) // 8 + 1], path[distances.argmax()]])
    values, steps_away = target.where_defined(visited), distances.max()
    if steps_away == 0 or not np.isfinite(values).all():
        return None
    # Go on from the farthest point, and stop when the target falls: far points can be very slow.
    one_step, rise = (visited[-1] - start) / steps_away, 0.0
    for multiple in (30 * max(steps_away, 10)) ** (np.arange(12) / 11):
        further = target.where_defined(visited[-1:] + multiple * one_step).item() - values[-1]
        rise = further if further > rise - 0.01 else math.nan
        if math.isnan(rise):
            break
    seen = f"A walker went {steps_away:,.0f} step sizes from its start. Beyond that, log_density"
    if rise > 10 and steps_away > 10:
        cure = "Check the sign: for an energy E it is -E / T. If it is right, start nearer the peak"
        return Doubt(f"{seen} keeps rising", cure)
    if values.min() >= 0 and np.ptp(values) > 0:
        width, peak = np.ptp(visited, axis=0), visited[[values.argmax()]]
        lower, higher = sorted(_final_fraction(target, peak, side * width) for side in (1, -1))
        # A true logarithm can also be 0 at both edges. So suspect that only if it stays below 2.
        if (higher < 0.3 and values.max() < 2) or (lower == 0 and higher <= 1):
            verdict = "looks like" if values.max() < 20 else "may be"  # or a deep potential well
            return Doubt(
                f"log_density {verdict} a density, not its logarithm: it is never negative, and it "
                "tends to 0 away from its peak",
                "Give the logarithm: -x**2 / 2, and not np.exp(-x**2 / 2). If it is a logarithm "
                "already, subtract its highest value from it, which ends this warning",
            )
    if abs(rise) < 0.01 and np.ptp(values) > 0.1:
        cure = "Give -np.inf, and not 0 or another constant, wherever the walkers must not go"
        return Doubt(f"{seen} stays near {values[-1]:.2g}, so the walker may never return", cure)
    return None


def _final_fraction(target: UserFunction, peak: Array, direction: Array) -> float:
    """The target's last value on a ray, as a fraction of its highest; inf if it turns negative."""
    highest = before = 0.0
    for multiple in np.sinh(np.arange(0, 5.4, 0.06)):
        if not math.isfinite(value := target.where_defined(peak + multiple * direction).item()):
            return before / highest if before else math.inf  # this is the edge of its range
        if value < 0 or 0 < max(value, before) < 1e-3 * highest:
            return math.inf if value < 0 else 0
        highest, before = max(highest, value), value
    return math.inf if before else 0


@np.errstate(all="ignore")
def check_gradient(target: UserFunction, gradient: UserFunction, path: Array) -> Doubt | None:
    """Compare the gradient with a finite difference of the target, along 16 of the steps."""
    taken = np.linspace(0, len(path) - 1, 16, dtype=int)
    x, dx = path[taken], 0.003 * (path[taken] - path[taken - 1])
    predicted = (gradient.where_defined(x) * dx).reshape(len(x), -1).sum(axis=1)
    ahead, behind = target.where_defined(x + dx), target.where_defined(x - dx)
    rise = (ahead - behind) / 2
    wrong = np.abs(rise - predicted) > 0.02 * np.abs(rise) + 1e-14 * np.abs(ahead)
    if np.mean(wrong & (rise != 0)) <= 0.5:  # log_density may be a constant placeholder
        return None
    seen = "gradient is not the gradient of log_density, so the walkers sample another density"
    return Doubt(seen, "Check its sign and its factors, or use adjust=True")
