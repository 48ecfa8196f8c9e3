"""Statistical comparisons. A right answer fails one of them about once in a million seeds."""

import numpy as np
from scipy import stats

LEVEL = 1e-6
ERRORS = stats.norm.isf(LEVEL / 2)  # 4.9


def fits(samples, cdf):
    """The Kolmogorov-Smirnov test. Its exact p-value is slow to find when it is very small."""
    n = len(samples)
    gap = np.max(abs(cdf(np.sort(samples)) - (np.arange(n) + 0.5) / n)) + 0.5 / n
    bound = 2 * np.exp(-2 * n * gap**2)  # the p-value is at most this, by the DKW inequality
    return bound > LEVEL and stats.kstwo.sf(gap, n) > LEVEL


def fits_counts(samples, law):
    """Chi-square against a frozen SciPy law on the integers, in bins of similar probability."""
    cuts = np.unique(law.ppf(np.linspace(0, 1, 41)[1:-1]))
    expected = len(samples) * np.diff([0, *law.cdf(cuts), 1])
    seen = np.bincount(np.searchsorted(cuts, samples), minlength=len(expected))
    possible = expected > 1e-9
    if seen[~possible].any() or not np.isfinite(law.logpmf(np.unique(samples))).all():
        return False
    chi_square = ((seen - expected)[possible] ** 2 / expected[possible]).sum()
    return possible.sum() == 1 or stats.chi2.sf(chi_square, possible.sum() - 1) > LEVEL


def agrees(estimate, exact):
    return abs(estimate.value - exact) <= ERRORS * estimate.error


def mean_agrees(independent_values, exact):
    return abs(np.mean(independent_values) - exact) <= ERRORS * stats.sem(independent_values)


def covers(estimates, exact, widen=1.0):
    """Do bars of one standard error contain the exact value as often as they should?"""
    inside = sum(abs(e.value - exact) < widen * e.error for e in estimates)
    return stats.binomtest(int(inside), len(estimates), 0.682689).pvalue > LEVEL


class Skewed:
    """The wrong generator for controls: its numbers are u to a power a little above 1."""

    def __init__(self, power=1.05, seed=1):
        self.power, self.rng = power, np.random.default_rng(seed)

    def random(self, size=None):
        return self.rng.random(size) ** self.power
