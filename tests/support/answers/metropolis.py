import math

import numpy as np
from scipy import stats

import mclib
from answers.record import right, slip, spoilt, unexplained, wrong
from mclib.exercises import catalogue


def gaussian_steps(density, start, step, n, rng):
    path, jumps, log_u = (
        np.full(n, float(start)),
        step * rng.standard_normal(n),
        np.log(rng.random(n)),
    )
    for i in range(1, n):
        x, proposal = path[i - 1], path[i - 1] + jumps[i]
        path[i] = proposal if log_u[i] < math.log(density(proposal)) - math.log(density(x)) else x
    return path


TEST = "rng.random() * density(x) < density(proposal)"
right(
    "metropolis",
    gaussian_steps,
    spoilt(
        "metropolis", TEST, "rng.random() * (density(x) + density(proposal)) < density(proposal)"
    ),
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
    "        while density(proposal) == 0: proposal = x + rng.uniform(-step, step)\n        if rng",
)
slip("metropolis", "never moves", "x = proposal", "pass")
slip("metropolis", "moves in only", TEST, f"rng.random() < 0.25 and {TEST}")
slip("metropolis", "never moves to a lower density", "rng.random() * density(x)", "density(x)")
slip("metropolis", "upside down", TEST, "rng.random() * density(proposal) < density(x)")
slip("metropolis", "one-sided", "(2 * rng.random() - 1)", "rng.random()")
slip("metropolis", "square of the target", "rng.random() * d", "rng.random() ** 0.5 * d")
slip("metropolis", "does not sample", "rng.random() * d", "rng.random() ** 1.1 * d")
slip("metropolis", "centred on `start`", "proposal = x +", "proposal = start +")
slip("metropolis", "density at `start`", "density(x) <", "density(start) <")
slip("metropolis", "does not sample", "(2 * rng.random() - 1)", "(2 * rng.random() - 0.95)")
slip(
    "metropolis",
    "both to propose and to accept",
    "rng.random() * d",
    "((proposal - x) / step + 1) / 2 * d",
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


def levels_from_weights(temperature, n, rng):
    def weight(level):
        return math.exp(-level / temperature) * (level >= 0)

    path = np.zeros(n + 1, dtype=int)
    for i, (jump, u) in enumerate(zip(rng.choice([-1, 1], n), rng.random(n), strict=True)):
        path[i + 1] = path[i] + jump * (u < weight(path[i] + jump) / weight(path[i]))
    return path[1:]


right("energy_levels", levels_from_weights)
slip("energy_levels", "negative level", "proposal >= 0 and ", "")
slip("energy_levels", "upside down", "-(proposal - level)", "(proposal - level)")
slip("energy_levels", "multiplied by the temperature", "/ temperature", "* temperature")
slip("energy_levels", "temperature is not used", " / temperature", "")
slip("energy_levels", "every proposal is accepted", " and rng.random() < ratio", "")
slip("energy_levels", "not symmetric", "else level - 1", "else abs(level - 1)")
slip("energy_levels", "must count the old point", "        path.append", "            path.append")
slip("energy_levels", "start is included", "= 0, []", "= 0, [0]")
slip("energy_levels", "by 1, by −1 or not at all", "level + 1 if", "level + 2 if")
unexplained("energy_levels", spoilt("energy_levels", "< 0.5", "< 0.4"))
