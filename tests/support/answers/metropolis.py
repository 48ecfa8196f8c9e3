import math

import numpy as np
from scipy import stats

import mclib
from answers.record import right, slip, spoilt, unexplained, wrong
from mclib.exercises import catalogue


def gaussian_steps(density, start, step, n, rng):
    path, jumps, coins = (
        np.full(n, float(start)),
        step * rng.standard_normal(n),
        np.log(rng.random(n)),
    )
    for i in range(1, n):
        x, trial = path[i - 1], path[i - 1] + jumps[i]
        path[i] = trial if coins[i] < math.log(density(trial)) - math.log(density(x)) else x
    return path


TEST = "rng.random() * density(x) < density(trial)"
right(
    "metropolis",
    gaussian_steps,
    spoilt("metropolis", TEST, "rng.random() * (density(x) + density(trial)) < density(trial)"),
    spoilt("metropolis", "(2 * rng.random() - 1)", "(rng.random() - 0.5)"),
)
slip("metropolis", "must count the old point", "        path.append", "            path.append")
wrong(
    "metropolis",
    "never repeats",
    lambda w, x, step, n, rng: list(
        dict.fromkeys(catalogue()["metropolis"].solution(w, x, step, 9 * n + 99, rng))
    )[:n],
)
slip("metropolis", "never repeats", TEST, "True")
slip(
    "metropolis",
    "does not sample",
    "        if rng",
    "        while density(trial) == 0: trial = x + rng.uniform(-step, step)\n        if rng",
)
slip("metropolis", "never moves", "x = trial", "pass")
slip("metropolis", "moves in only", TEST, f"rng.random() < 0.25 and {TEST}")
slip("metropolis", "never moves to a lower density", "rng.random() * density(x)", "density(x)")
slip("metropolis", "upside down", TEST, "rng.random() * density(trial) < density(x)")
slip("metropolis", "one-sided", "(2 * rng.random() - 1)", "rng.random()")
slip("metropolis", "square of the target", "rng.random() * d", "rng.random() ** 0.5 * d")
slip("metropolis", "does not sample", "rng.random() * d", "rng.random() ** 1.1 * d")
slip("metropolis", "centred on `start`", "trial = x +", "trial = start +")
slip("metropolis", "density at `start`", "density(x) <", "density(start) <")
slip("metropolis", "does not sample", "(2 * rng.random() - 1)", "(2 * rng.random() - 0.95)")
slip(
    "metropolis",
    "both the proposal and the coin",
    "rng.random() * d",
    "((trial - x) / step + 1) / 2 * d",
)
slip("metropolis", "begin at `start`", "= start, []", "= 0.0, []")
slip("metropolis", "`step` is not used", "x + step *", "x + 1.0 *")
slip("metropolis", "start is included", "= start, []", "= start, [start]")
wrong(
    "metropolis",
    "only integers",
    lambda w, start, *rest: np.array(gaussian_steps(w, start, *rest), dtype=type(start)),
)
wrong(
    "metropolis",
    "does not set out",
    lambda w, start, step, n, rng: gaussian_steps(w, start, step, n + 100, rng)[100:],
)

right(
    "chain_error",
    lambda series: stats.sem(series.reshape(20, -1).mean(axis=1)),
    lambda series: stats.sem(series) * mclib.autocorrelation_time(series) ** 0.5,
)
wrong("chain_error", "only for independent", stats.sem)
slip("chain_error", "counts twice", "2 * rho", "rho")
slip("chain_error", "square root of τ", "* tau /", "* tau**2 /")
wrong("chain_error", "blocks are too short", lambda x: stats.sem(x.reshape(-1, 40).mean(axis=1)))
wrong(
    "chain_error",
    "not right",
    lambda x: stats.sem(x) * math.sqrt(2 / (1 - np.corrcoef(x[1:], x[:-1])[0, 1]) - 1),
)
unexplained("chain_error", spoilt("chain_error", "rho <= 0", "rho <= 0.37"))
