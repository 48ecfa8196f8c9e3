"""Correlated samples, and honest errors from them (lesson 06)."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.arguments import Array, count
from mclib.methods.estimate import Estimate, mean_of
from mclib.methods.functions import Function, evaluate

# With fewer autocorrelation times than this in a series, its tau tends to come out too small.
TIMES_NEEDED = 50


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

    def __repr__(self) -> str:
        return f"Chain(samples shaped {self.samples.shape}, acceptance {self.acceptance:.3f})"

    @property
    def staleness(self) -> int:
        """The most steps in a row for which any walker stayed where it was."""
        paths = self.samples.reshape(len(self.samples), self.walkers or 1, -1)
        moved = (paths[1:] != paths[:-1]).any(axis=2).T
        moves = np.flatnonzero(np.pad(moved, ((0, 0), (1, 1)), constant_values=True))
        return int(np.diff(moves).max()) - 1

    def estimate(self, f: Function = lambda x: x, *, burn_in: float = 0) -> Estimate:
        """The mean of `f` after the first `burn_in` steps, with error sigma * sqrt(tau / n)."""
        kept = self.samples[count("burn_in", burn_in) :]
        if len(kept) < 2:
            raise ValueError(
                f"a burn_in of {burn_in} leaves fewer than 2 of the {len(self.samples)} steps; "
                "lower it, or run a longer chain"
            )
        if (kept == kept[0]).all():
            raise ValueError("the chain never moved, so it has no error bar; use a smaller step")
        points = kept if self.walkers is None else kept.reshape(-1, *kept.shape[2:])
        values = evaluate(f, points, "f").reshape(len(kept), -1)
        if np.ptp(values) == 0:
            warnings.warn(
                "f is the same at every sample; unless f is constant, the error of 0 only "
                "means that the chain is too short",
                stacklevel=2,
            )
            return Estimate(float(values[0, 0]), 0.0, 0.0, values.size)
        return mean_of(values, autocorrelation_time(values))


def autocorrelation_time(series: ArrayLike) -> float:
    """tau = 1 + 2 * (sum of the autocorrelations at all lags); 1 for independent samples.

    `series` is shaped (n,), or (n, walkers) for several walkers on the same target. A warning
    is given if it is too short for the answer to be trusted.
    """
    values = np.asarray(series, dtype=float)
    if values.ndim not in (1, 2) or len(values) < 2 or values.size == 0:
        raise ValueError(
            f"series must be shaped (n,) or (n, walkers) with n of 2 or more, not {values.shape}"
            "; take one coordinate at a time"
        )
    if not np.isfinite(values).all():
        raise ValueError("series holds NaN or infinity; find where they came from")
    if np.ptp(values) == 0:
        raise ValueError(
            "series never changes, so it has no autocorrelation time; "
            "if it is a chain, use a smaller step"
        )
    tau = summed(autocorrelation(values))
    if len(values) < TIMES_NEEDED * max(tau, 1):
        warnings.warn(
            f"{len(values)} steps are too few to trust tau = {tau:.3g}, which may be much "
            f"larger; run at least {TIMES_NEEDED} times tau",
            stacklevel=2,
        )
    return tau


def autocorrelation(values: Array) -> Array:
    """rho at lags 0, 1, 2, ..., averaged over walkers, by Fourier transform."""
    n = len(values)
    # About the common mean, so that walkers stuck in different places count as correlated.
    deviations = (values - values.mean()).reshape(n, -1) / np.ptp(values)
    padded = 1 << (2 * n - 1).bit_length()
    power = (np.abs(np.fft.rfft(deviations, padded, axis=0)) ** 2).sum(axis=1)
    covariance = np.fft.irfft(power, padded)[:n]
    rho: Array = covariance / covariance[0]
    return rho


def summed(rho: Array) -> float:
    """tau from rho, leaving out the far lags, which hold only noise (Geyer's rule).

    Under detailed balance, sums of neighbouring pairs of rho are positive and falling. So the
    measured pairs are made to fall, and the sum ends at the first that is not positive.
    """
    pairs = np.minimum.accumulate(rho[:-1:2] + rho[1::2])
    return max(float(2 * pairs[pairs > 0].sum() - 1), 1 / len(rho))
