"""Estimating a density from a sample (lesson 09)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mclib.methods.arguments import Array, positive


def kde(samples: ArrayLike, x: ArrayLike, *, bandwidth: float | None = None) -> Array:
    """The mean over the samples of ¾ max(1 - u², 0) / h, where u = (x - sample) / h.

    The `bandwidth` h is the half-width of each bump. By default it is 2 s / n^0.2, where s is
    the standard deviation of the n samples. The result has the shape of `x`.
    """
    data, points = np.asarray(samples, dtype=float), np.asarray(x, dtype=float)
    if data.ndim != 1 or data.size == 0:
        raise ValueError(
            f"samples must be a flat list and not empty, but its shape is {data.shape}"
        )
    for name, values in (("samples", data), ("x", points)):
        if not np.isfinite(values).all():
            raise ValueError(f"{name} holds NaN or infinity; remove them")
    h = usual_bandwidth(data) if bandwidth is None else positive("bandwidth", bandwidth)
    sums = _kernel_sums(np.sort(data), points.ravel(), h)
    density: Array = 0.75 * sums.reshape(points.shape) / (len(data) * h)
    return density


def usual_bandwidth(data: Array) -> float:
    if np.ptp(data) == 0:
        raise ValueError(
            "the samples are constant, so they have no spread to set a bandwidth; "
            "check them, or give a bandwidth"
        )
    spread = np.ptp(data) * ((data - data[0]) / np.ptp(data)).std(ddof=1)
    return float(2 * spread / len(data) ** 0.2)


def _kernel_sums(data: Array, x: Array, h: float) -> Array:
    """The sum of 1 - u² over the sorted samples within h of each x.

    The windows' ends cut the samples into runs. A parabola summed over a run needs only its
    count, mean and spread, so no sample is visited more than once, however wide the windows.
    """
    # x - h and x + h are rounded, so a sample exactly there may be inside or out.
    low = np.searchsorted(data, np.where(x - (x - h) < h, x - h, np.nextafter(x - h, np.inf)))
    high = np.searchsorted(data, np.where((x + h) - x < h, np.nextafter(x + h, np.inf), x + h))
    cuts = np.unique(np.concatenate([[0, len(data)], low, high]))
    starts, sizes = cuts[:-1], np.diff(cuts)
    origins = data[starts]  # measuring from within each run keeps the digits of data far from 0
    with np.errstate(over="ignore", invalid="ignore"):  # only in runs that no window holds
        offsets = (data - origins.repeat(sizes)) / h
        means = np.add.reduceat(offsets, starts) / sizes
        at_centre = sizes - np.add.reduceat((offsets - means.repeat(sizes)) ** 2, starts)

    def window(centre: float, runs: slice) -> Any:
        u = (centre - origins[runs]) / h - means[runs]
        return (at_centre[runs] - sizes[runs] * u * u).sum()

    windows = map(slice, np.searchsorted(cuts, low), np.searchsorted(cuts, high))
    return np.fromiter(map(window, x, windows), float, len(x)).clip(0)
