import math

import mclib
from answers.record import right, slip

right("antithetic", lambda f, n, rng: mclib.antithetic(f, 0, 1, n, rng=rng))
slip(
    "antithetic",
    "not independent",
    "pair_means.std(ddof=1) / np.sqrt(len(u))",
    "np.std([f(u), f(1 - u)]) / np.sqrt(n)",
)
slip("antithetic", "n / 2 pairs", "np.sqrt(len(u))", "np.sqrt(n)")


def stratum_by_stratum(f, strata, n, rng):
    value = variance = 0
    for k in range(strata):
        terms = f(rng.uniform(k, k + 1, n // strata) / strata) / strata
        value, variance = value + terms.mean(), variance + terms.var(ddof=1) / len(terms)
    return value, math.sqrt(variance)


right("stratified", stratum_by_stratum)
slip("stratified", "needs ddof=1", ", ddof=1", "")
slip(
    "stratified", "plain sampling", "np.sqrt(variances.sum()) / strata", "terms.std() / np.sqrt(n)"
)
