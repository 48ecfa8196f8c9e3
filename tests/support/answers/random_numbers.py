from scipy import stats

import mclib
from answers.record import after, right, slip, spoilt, unexplained, wrong

right("lcg", lambda a, c, m, seed, n: mclib.LCG(a, c, m, seed).states(n).astype(float))
wrong("lcg", "seed is included", lambda *g: [g[3], *mclib.LCG(*g[:4]).states(g[4] - 1)])
wrong("lcg", "seed is included", lambda *g: [g[3], *mclib.LCG(*g[:4]).states(g[4])])
slip("lcg", "divided by m", "append(s)", "append(s / m)")
slip("lcg", "increment c", " + c", "")
slip("lcg", "overflow", "[], seed", "[], np.int64(seed)")
slip("lcg", "overflow", "[], seed", "[], float(seed)")
slip("lcg", "made from the seed", "a * s +", "a * seed +")
unexplained("lcg", spoilt("lcg", "% m", "& (m - 1)"))

right("period", lambda a, c, m, seed: len(set(mclib.LCG(a, c, m, seed).states(2 * m)[m:])))
slip("period", "lead into the cycle", "step - first_seen[s]", "step")
slip("period", "one too many", "step - first_seen[s]", "step + 1")


def by_listing_the_pairs(counts):
    totals = [first + second for first in range(1, 7) for second in range(1, 7)]
    expected = [sum(counts) * totals.count(total) / 36 for total in range(2, 13)]
    return stats.chisquare(counts, expected)


right("fair_dice", by_listing_the_pairs)
wrong("fair_dice", "same expected count", lambda counts: stats.chisquare(counts))
wrong("fair_dice", "swapped", after("fair_dice", lambda pair: pair[::-1]))
slip("fair_dice", "divided by the count", "/ expected", "/ counts")
slip("fair_dice", "not divided", " / expected", "")
slip("fair_dice", "number of rolls", "np.sum(counts) * ", "")
slip("fair_dice", "not 11", "chi2, 10", "chi2, 11")
slip("fair_dice", "area below", ".sf(", ".cdf(")
slip("fair_dice", "the density", ".sf(", ".pdf(")
