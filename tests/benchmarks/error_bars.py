"""How often the error bars of the variance-reduction methods hold the exact answer."""

import warnings

import numpy as np

import mclib

RUNS, CALLS = 2000, 1024
PROBLEMS = {
    "x⁴": (lambda p: p[:, 0] ** 4, 1, 1 / 5),
    "4 / (1 + x²)": (lambda p: 4 / (1 + p[:, 0] ** 2), 1, np.pi),
    "its product in 4-D": (lambda p: np.prod(4 / (1 + p**2), axis=1), 4, np.pi**4),
    "a step": (lambda p: p[:, 0] < 0.3, 1, 0.3),
}


def control_variate(f, a, b, n, rng):
    return mclib.control_variate(f, lambda p: (p**2).mean(axis=1), 1 / 3, a, b, n, rng=rng)


warnings.simplefilter("ignore", UserWarning)  # every run counts here, warned about or not
rng = np.random.default_rng(1)
print("within 1 / 2 standard errors:", *PROBLEMS, sep=" | ")
for method in (mclib.antithetic, control_variate, mclib.stratified, mclib.sobol):
    cells = []
    for f, dim, exact in PROBLEMS.values():
        runs = [method(f, [0] * dim, [1] * dim, CALLS, rng=rng) for _ in range(RUNS)]
        shares = [np.mean([abs(e.value - exact) <= k * e.error for e in runs]) for k in (1, 2)]
        cells.append("{:.0%} / {:.0%}".format(*shares))
    print(method.__name__, *cells, sep=" | ")
