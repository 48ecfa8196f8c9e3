import mclib
from answers.record import right, slip, spoilt, unexplained, wrong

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
