import numpy as np
from scipy import special

import mclib
from answers.record import RIGHT, right, slip, wrong


def in_batches(density, a, b, ceiling, n, rng):
    return mclib.rejection(density, lambda x: ceiling, lambda k, r: r.uniform(a, b, k), n, rng=rng)


right("rejection", in_batches)
slip("rejection", "Go on until", "while len(draws) < n", "for _ in range(n)")
slip("rejection", "envelope dips", "ceiling * rng", "rng")
slip("rejection", "reversed", "< density", "> density")
slip("rejection", "not shifted", "a + (b - a)", "(b - a)")
slip("rejection", "right distribution", "ceiling * rng", "0.85 * ceiling * rng")


def fading_in_batches(beta, n, rng):
    def w(t):
        return np.exp(-t) * np.cos(beta * t) ** 2

    return mclib.rejection(w, lambda t: 2 * np.exp(-t / 2), exponential_of_mean_two, n, rng=rng)


def exponential_of_mean_two(n, rng):
    return rng.exponential(2, n)


right("fading_signal", fading_in_batches)
slip("fading_signal", "Go on until", "while len(draws) < n", "for _ in range(n)")
slip("fading_signal", "every proposal is accepted", "np.cos(beta * t) ** 2", "1")
slip("fading_signal", "not w/q", "< np.cos", "< np.exp(-t) * np.cos")
slip("fading_signal", "not squared", "t) ** 2", "t)")
slip("fading_signal", "reversed", "< np.cos", "> np.cos")
slip("fading_signal", "beta is missing", "beta * t", "t")
slip("fading_signal", "cover every t", "if rng", "if t < 4 and rng")

right("gaussian_tail", lambda t, n, rng: -special.ndtri((1 - rng.random(n)) * special.ndtr(-t)))
slip("gaussian_tail", "every proposal is accepted", "np.exp(-(y**2) / 2)", "1")
slip("gaussian_tail", "not added back", "threshold + y)", "y)")
slip("gaussian_tail", "not w/q", "-(y**2) / 2", "(threshold**2 - (threshold + y) ** 2) / 2")
wrong(
    "gaussian_tail",
    "whole number",
    lambda t, n, rng: np.array(RIGHT["gaussian_tail"][0](t, n, rng), dtype=type(t)),
)
