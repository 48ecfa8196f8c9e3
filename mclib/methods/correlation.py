"""The autocorrelation time (lesson 06): how many steps are worth one independent sample.

rho[k] = <D[i] D[i + k]> / <D²>,  where D is the deviation from the mean
tau = 1 + 2 (rho[1] + rho[2] + ...)
"""

import math
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.guards.arguments import Array, floats, require_memory
from mclib.methods.guards.chain_checks import check_columns, check_order, too_short
from mclib.methods.guards.warning import Doubt, warn

TIMES_NEEDED = 50  # a series that is shorter than 50 tau tends to underestimate tau


def autocorrelation(values: Array) -> Array:
    """rho at lags 0, 1, 2, ..., averaged over the walkers. A Fourier transform does the sums."""
    n, unit = len(values), 1 << (len(values) // 8).bit_length()
    padded = unit * math.ceil(2 * n / unit)  # a length with only small prime factors is fastest
    require_memory(2 * padded + n, values[0].size)
    # The mean is that of all walkers, so walkers stuck in different places count as correlated.
    deviations = (values - values.mean()).reshape(n, -1) / np.ptp(values)
    power = (np.abs(np.fft.rfft(deviations, padded, axis=0)) ** 2).sum(axis=1)
    covariance = np.fft.irfft(power, padded)[:n]
    rho: Array = covariance / covariance[0]
    return rho


def tau_from(rho: Array) -> float:
    """1 + 2 (rho[1] + rho[2] + ...), without the far lags, which hold only noise.

    This is Geyer's rule. With detailed balance, the sums rho[0] + rho[1], rho[2] + rho[3], ... are
    positive and decreasing. So each is capped by the one before, and only positive ones are kept.
    """
    if len(rho) > 2 and rho[1] < -0.25:
        # The terms alternate and nearly cancel, so noise would swamp their sum. The averages of
        # neighbouring values have the same mean and the same sum, and do not alternate.
        rho = (np.append(rho[1], rho[:-2]) + 2 * rho[:-1] + rho[1:]) / 4
    pairs = np.minimum.accumulate(rho[:-1:2] + rho[1::2])
    return max(float(2 * pairs[pairs > 0].sum() - rho[0]), 1 / len(rho))


def tau_of(values: Array) -> float:
    """tau, with no checks. It is 1 for a constant series."""
    return tau_from(autocorrelation(values)) if np.ptp(values) else 1.0


@runtime_checkable
class HasPaths(Protocol):
    """A `Chain`, whose own module imports this one."""

    samples: Array
    acceptance: float
    walkers: int | None


def autocorrelation_time(series: ArrayLike | HasPaths) -> Any:
    """tau = 1 + 2 * (the sum of the autocorrelations at all lags). It is 1 for independent samples.

    `series` is a Chain, or an array shaped (n,), (n, walkers) or (n, walkers, dim). The result is
    one number, or an array with the tau of each coordinate. There is a warning if the series is
    too short, or if its columns do not look like walkers on one target.
    """
    if isinstance(series, HasPaths):
        values, acceptance = floats("series", series.samples), series.acceptance
        values = values[:, np.newaxis] if series.walkers is None else values
    else:
        values, acceptance = floats("series", series), math.nan
    if values.ndim not in (1, 2, 3) or len(values) < 2 or values.size == 0:
        raise ValueError(
            "series must be a Chain, or be shaped (n,), (n, walkers) or (n, walkers, dim) with n "
            f"of 2 or more, not {values.shape}"
        )
    paths = np.atleast_3d(values.reshape(-1, 1) if values.ndim == 1 else values)
    if not np.isfinite(paths).all():
        raise ValueError("series holds NaN or infinity; find where they came from")
    if not np.ptp(paths, axis=(0, 1)).all():
        raise ValueError(
            "series, or one of its coordinates, never changes, so it has no autocorrelation time; "
            "if it is a chain, use a smaller step"
        )
    rhos = [autocorrelation(paths[..., k]) for k in range(paths.shape[2])]
    taus, of_shape = np.array([tau_from(rho) for rho in rhos]), None
    if math.isnan(acceptance):
        of_shape = check_columns(paths[..., 0], tau_of) or check_order(rhos[0])
    warn(of_shape, check_length(taus.max(), paths, acceptance, taus))
    return taus if values.ndim == 3 else taus.item()


def check_length(tau: float, paths: Array, acceptance: float, taus: Any = None) -> Doubt | None:
    """A report on `paths`, which are shaped (n, walkers, dim), if they are too short for `tau`."""
    if len(paths) >= TIMES_NEEDED * max(tau, 1):
        return None
    if taus is None:
        taus = np.array([tau_of(paths[..., k]) for k in range(paths.shape[2])])
    return too_short(tau, TIMES_NEEDED, paths, taus, acceptance)
