"""How a lesson's module records its answers."""

from collections import defaultdict

import numpy as np
from scipy import stats

import mclib
from mclib.exercises import catalogue

RIGHT, WRONG, UNEXPLAINED = defaultdict(list), defaultdict(list), defaultdict(list)


def right(name, *answers):
    RIGHT[name] += answers


def wrong(name, diagnosis, answer):
    WRONG[name].append((diagnosis, answer))


def unexplained(name, *answers):
    """Wrong in a way that the checker does not know, though it looks like one that it does."""
    UNEXPLAINED[name] += answers


def spoilt(name, old, new):
    """The shipped solution with one slip in its source."""
    source, names = mclib.solution(name), {"np": np, "stats": stats}
    assert old in source
    exec(source.replace(old, new), names)
    return names[name]


def slip(name, diagnosis, old, new):
    wrong(name, diagnosis, spoilt(name, old, new))


def after(name, change):
    """The shipped solution, with its result changed."""
    return lambda *given: change(catalogue()[name].solution(*given))


def mean_and_error(terms):
    return np.mean(terms), stats.sem(terms)
