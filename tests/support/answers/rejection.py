import numpy as np
from scipy import special

import mclib
from answers.record import RIGHT, right, slip, wrong


def in_batches(density, a, b, ceiling, n, rng):
    return mclib.rejection(density, lambda x: ceiling, lambda k, r: r.uniform(a, b, k), n, rng=rng)


right("rejection", in_batches)
slip("rejection", "Keep throwing", "while len(draws) < n", "for _ in range(n)")
slip("rejection", "envelope dips", "ceiling * rng", "rng")
slip("rejection", "reversed", "< density", "> density")
slip("rejection", "not shifted", "a + (b - a)", "(b - a)")
slip("rejection", "right distribution", "ceiling * rng", "0.85 * ceiling * rng")

right("gaussian_tail", lambda t, n, rng: -special.ndtri((1 - rng.random(n)) * special.ndtr(-t)))
slip("gaussian_tail", "all kept", "np.exp(-(y**2) / 2)", "1")
slip("gaussian_tail", "not added back", "threshold + y)", "y)")
slip("gaussian_tail", "not w/q", "-(y**2) / 2", "(threshold**2 - (threshold + y) ** 2) / 2")
wrong(
    "gaussian_tail",
    "whole number",
    lambda t, n, rng: np.array(RIGHT["gaussian_tail"][0](t, n, rng), dtype=type(t)),
)
