"""An average over a Markov chain, with an error that allows for autocorrelation (lesson 06).

estimate = the mean of f over the N steps that follow the burn-in
standard error = sigma * sqrt(tau / N)
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from mclib.methods.correlation import check_length, tau_of
from mclib.methods.estimate import Estimate, mean_of
from mclib.methods.guards.arguments import Array, count, require_memory
from mclib.methods.guards.chain_checks import check_burn_in, check_tails
from mclib.methods.guards.chunks import progress
from mclib.methods.guards.user_function import Function, UserFunction
from mclib.methods.guards.warning import Doubt, warn

# For each stretch of a run: the positions after each of its steps, and the moves accepted.
Steps: TypeAlias = Iterator[tuple[Any, int]]

CONSTANT = Doubt(
    "f is the same at every sample",
    "Unless f is constant, the error of 0 only means that the chain is too short",
)


@dataclass(frozen=True, repr=False, eq=False)
class Chain:
    """The path of a Markov chain.

    Attributes
    ----------
    samples : the position after each step, shaped (n[, walkers][, dim]).
    acceptance : the fraction of proposals that were accepted.
    walkers : the number of walkers, or None if `samples` has no axis for them.
    """

    samples: Array
    acceptance: float
    walkers: int | None = None

    def estimate(
        self, f: Function = lambda x: x, *, burn_in: float = 0, vectorized: bool | None = None
    ) -> Estimate:
        """The mean of `f` after the first `burn_in` steps, with error sigma * sqrt(tau / n)."""
        kept = self._after(burn_in)
        points = kept if self.walkers is None else kept.reshape(-1, *kept.shape[2:])
        values = _values(f, points, vectorized).reshape(len(kept), -1)
        if np.ptp(values) == 0:
            warn(CONSTANT)
            return Estimate(float(values[0, 0]), 0.0, 0.0, values.size)
        tau = tau_of(values)
        result = mean_of(values, tau)
        warn(
            check_length(tau, kept.reshape(*values.shape, -1), self.acceptance)
            or check_burn_in(values, result.value, result.error)
            or check_tails(values, tau)
        )
        return result

    @property
    def staleness(self) -> int:
        """The most steps in a row for which any walker stayed where it was."""
        paths = self.samples.reshape(len(self.samples), self.walkers or 1, -1)
        moved = (paths[1:] != paths[:-1]).any(axis=2).T
        moves = np.flatnonzero(np.pad(moved, ((0, 0), (1, 1)), constant_values=True))
        return int(np.diff(moves).max()) - 1

    def __repr__(self) -> str:
        return f"Chain(samples shaped {self.samples.shape}, acceptance {self.acceptance:.3f})"

    def _after(self, burn_in: float) -> Array:
        kept = self.samples[count("burn_in", burn_in) :]
        if len(kept) < 2:
            raise ValueError(
                f"a burn_in of {burn_in} leaves fewer than 2 of the {len(self.samples)} steps; "
                "lower it, or run a longer chain"
            )
        require_memory(3, kept.size)  # a copy for f, and its results
        if (kept == kept[0]).all():
            raise ValueError(
                f"the chain never moved in these {len(kept)} steps, so it has no error bar. Its "
                f"acceptance rate is {100 * self.acceptance:.3g}%; use a smaller step, or one for "
                "each coordinate if their scales differ"
            )
        return kept


@np.errstate(all="ignore")  # for the user's function; a NaN from it is still refused
def record(steps: Steps, n: int, shape: tuple[int, ...], walkers: int | None) -> Chain:
    """Run n steps of walkers whose positions are shaped (walkers,) or (walkers, dim)."""
    samples, done, accepted = np.empty((n, *shape)), 0, 0
    rows = samples[:, 0] if shape[0] == 1 else samples
    with progress(n, "steps") as report:
        for positions, moves in steps:
            rows[done : (done := done + len(positions))] = positions
            accepted += moves
            report(done)
    if walkers is None:
        return Chain(samples[:, 0], accepted / n)
    return Chain(samples, accepted / (n * shape[0]), shape[0])


def first_path(chain: Chain) -> Array:
    return chain.samples if chain.walkers is None else chain.samples[:, 0]


def _values(function: Function, points: Array, vectorized: bool | None) -> Array:
    f = UserFunction(function, "f", vectorized)
    values = f(points)
    # (x - x.mean())**2 is 0 for any sample alone, so it must be meant for all of them together.
    if values.any() or vectorized is not None:
        return values
    if (together := f.try_on(points)).shape != values.shape or not 0 < np.ptp(together) < np.inf:
        return values
    warn(
        Doubt(
            "f is 0 for each sample alone, so it was given all the samples together",
            "If f uses the samples' mean, compute the mean first and put it in f. If f is meant "
            "for one point, no sample hit, and this result is wrong",
        )
    )
    return together
