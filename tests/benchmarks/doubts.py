"""How often a sound error bar is warned about, and how often a false one is not."""

import warnings

import numpy as np

import mclib
from trials import BORDERLINE, SOUND, UNSOUND, outcomes

RUNS = 1000

print(f"of {RUNS} runs | warned | beyond 5 errors | of those, in silence")
for name, trial in (SOUND | BORDERLINE | UNSOUND).items():
    warned, missed = outcomes(trial, RUNS)
    print(name, warned.sum(), missed.sum(), (missed & ~warned).sum(), sep=" | ", flush=True)

rng = np.random.default_rng(1)
sizes = (5, 20, 100, 1000)
print("kde changes its bandwidth, at n =", *sizes)
for draw in (rng.standard_normal, rng.standard_exponential, rng.random):
    counts = []
    for n in sizes:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for _ in range(RUNS):
                mclib.kde(draw(n), 0)
        counts.append(len(caught))
    print(draw.__name__, *counts, sep=" | ")
