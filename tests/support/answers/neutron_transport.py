import numpy as np

import mclib
from answers.record import right, slip, spoilt, unexplained

right(
    "escape", lambda thickness, n, rng: np.mean(np.exp(-thickness * rng.random(n) / rng.random(n)))
)
slip("escape", "one face", "(z < 0) | ", "")
slip("escape", "cosine that is uniform", "2 * rng.random(n) - 1", "np.cos(np.pi * rng.random(n))")

slip("escape", "do not improve", "rng.random(n)", "rng.random(1000)")
unexplained("escape", spoilt("escape", "thickness * rng", "rng"))

right("transmission", lambda t, s, n, rng: mclib.slab(t, s, n, rng=rng).transmitted.value)
slip("transmission", "swapped", ">= scattering", "< scattering")
slip("transmission", "never change direction", "mu = 2 * rng.random() - 1", "pass")
slip(
    "transmission",
    "cosine that is uniform",
    "mu = 2 * rng.random() - 1",
    "mu = np.cos(np.pi * rng.random())",
)
slip("transmission", "about 10 flights", "while True", "for _flight in range(10)")
slip("transmission", "more than chance", "while True", "for _flight in range(60)")
