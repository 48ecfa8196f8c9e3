"""Do a few terms dominate an average? Then its error bar is not reliable.

The largest terms of any sample follow a generalised Pareto distribution. Its shape, Pareto k, is
negative for bounded terms, and from k = 1/2 the variance is infinite. The test is from
Vehtari, Simpson, Gelman, Yao and Gabry, "Pareto smoothed importance sampling".
"""

import math

import numpy as np

from mclib.methods.guards.arguments import Array
from mclib.methods.guards.warning import Doubt

FEWEST_HITS = 5
INFINITE_VARIANCE = 0.5
STANDING_OUT = 6  # the most extreme term must be this far out, in units of the other terms' range
FEW_HITS = Doubt(
    f"Fewer than {FEWEST_HITS} points differ from all the rest, so the error bar is a guess",
    "Use more points, or aim them where they count, with mclib.importance",
)


def tail_size(n: int) -> int:
    """How many of n terms are kept: those of the tail, and the threshold below them."""
    return min(n // 5, int(3 * math.sqrt(n)), 1000) + 1


def pareto_index(excess: Array) -> float:
    """k for positive, sorted excesses over a threshold, by Zhang and Stephens's estimator."""
    x, m = np.maximum(excess / excess[-1], 1e-200), 30
    # Each slope b implies a best k. They are averaged, with their likelihoods as weights.
    b = 1 + (1 - np.sqrt(m / (np.arange(m) + 0.5))) / (3 * x[len(x) // 4])
    k = np.array([np.log1p(-slope * x).mean() for slope in b[b != 0]])
    log_likelihood = len(x) * (np.log(-b[b != 0] / k) - k)
    weights = np.exp(log_likelihood - log_likelihood.max())
    return float(np.log1p(-x * (b[b != 0] @ weights / weights.sum())).mean())


class Tails:
    """Keeps the lowest and the highest of n terms, in constant memory."""

    def __init__(self, n: int) -> None:
        self._size, self._kept = tail_size(n), np.empty(0)
        self._below, self._above = math.inf, -math.inf  # the terms between these are not needed

    def add(self, terms: Array, lowest: float, highest: float) -> None:
        if lowest < self._below or highest > self._above:
            self._kept = np.append(self._kept, terms[(terms < self._below) | (terms > self._above)])
        if len(self._kept) > 4 * self._size:
            ends = np.partition(self._kept, [self._size - 1, -self._size])
            self._kept = np.concatenate([ends[: self._size], ends[-self._size :]])
            self._below, self._above = ends[self._size - 1], ends[-self._size]

    def check(self, limit: float = INFINITE_VARIANCE) -> Doubt | None:
        """A doubt if nearly all terms are equal, or if the longer tail falls off too slowly."""
        kept = np.sort(self._kept)
        low, high = kept[self._size - 1], kept[-self._size]
        above, below = kept[kept > high] - high, low - kept[kept < low][::-1]
        if self._size > FEWEST_HITS and low == high and 0 < len(above) + len(below) < FEWEST_HITS:
            return FEW_HITS
        excess = above if kept[-1] - high >= low - kept[0] else below
        if len(excess) < FEWEST_HITS or excess[-1] <= STANDING_OUT * (high - low):
            return None
        # The estimate from a short tail is noisy, so it must exceed the limit by more.
        limit = max(limit, limit - 0.05 + 1.25 / math.sqrt(len(excess)))
        if _well_measured(excess) or (index := pareto_index(excess)) <= limit:
            return None
        shown = f"{index:.1f}" if index < 2 else "over 2"
        return Doubt(
            "A few large terms dominate the result, so the error bar may be far too small (their "
            f"Pareto k is {shown}; at {INFINITE_VARIANCE} or more the variance may be infinite)",
            "If they come from a narrow peak, use more points or a tighter range. If they have no "
            "bound, remove the singularity by a substitution, or use mclib.importance with a "
            "density whose tails are as heavy as those of f",
        )


def _well_measured(excess: Array) -> bool:
    """Is this a narrow peak whose top is well sampled? Its steep sides give a high Pareto k."""
    squares, top = (excess / excess[-1]) ** 2, len(excess) // 6
    sharing = squares.sum() ** 2 / (squares**2).sum()  # how many terms make up the variance
    if not 6 <= sharing < 40 or top < 8:
        return bool(sharing >= 40)
    summit = excess[excess > excess[-top - 1]] - excess[-top - 1]
    return len(summit) == 0 or pareto_index(summit) < -0.2
