import math

import numpy as np
from scipy import stats

import mclib
from answers.record import after, mean_and_error, right, slip, wrong
from mclib.exercises import catalogue


def signed_count(f, a, b, y_min, y_max, n, rng):
    score = 0
    for _ in range(n):
        y, height = rng.uniform(y_min, y_max), f(rng.uniform(a, b))
        score += (0 < y < height) - (height < y < 0)
    return score / n * (b - a) * (y_max - y_min)


right("hit_or_miss", signed_count, lambda *g: mclib.hit_or_miss(*g[:-1], rng=g[-1]))
slip("hit_or_miss", "not added back", " + y_min * (b - a)", "")
slip(
    "hit_or_miss",
    "counted as positive",
    "np.mean(y < f(x))",
    "np.mean((y < f(x)) != (y < 0)) - y_min * (b - a)",
)
slip("hit_or_miss", "wrong sign", " + y_min * (b - a)", " - y_min * (b - a)")
slip("hit_or_miss", "made an area", " + y_min * (b - a)", " + y_min")
slip("hit_or_miss", "vary too much", "rng.random(n)", "rng.random(10)")
wrong("hit_or_miss", "more than chance", after("hit_or_miss", lambda value: 1.05 * value))
wrong("hit_or_miss", "mean-value rule", lambda *g: mclib.integrate(*g[:3], g[5], rng=g[6]))
slip("hit_or_miss", "vary too little", "rng.random(n)", "rng.random(10_000)")

right(
    "ball_volume",
    lambda d, r, n, rng: mean_and_error(
        [(2 * r) ** d * (math.hypot(*rng.random(d)) < 1) for _ in range(n)]
    ),
)
slip("ball_volume", "twice the radius", "(2 * radius)", "radius")
slip("ball_volume", "compared with the radius", "radius**2", "radius")
slip("ball_volume", "variance of the average", "scores.std() / np.sqrt(n)", "scores.var() / n")
wrong(
    "ball_volume",
    "same in every run",
    lambda d, r, n, rng: (
        catalogue()["ball_volume"].solution(d, r, n, rng)[0],
        (2 * r) ** d * stats.bernoulli.std((np.pi / 4) ** (d / 2) / math.gamma(d / 2 + 1)) / n**0.5,
    ),
)


def planet_by_symmetry(radius, n, rng):
    distances = [math.hypot(*rng.random(3)) for _ in range(n)]  # in one eighth of the cube
    return mean_and_error([8 * radius**3 * (2 - r) * (r < 1) for r in distances])


right("planet_mass", planet_by_symmetry)
slip("planet_mass", "must have no mass", "r < radius", "r >= 0")
slip("planet_mass", "twice the radius", "(2 * radius)", "radius")
slip("planet_mass", "by the planet's volume", "(2 * radius) ** 3", "4 / 3 * np.pi * radius**3")
slip("planet_mass", "count as zeros", "* mass_per_volume", "* mass_per_volume[r < radius]")
slip("planet_mass", "squared distance", "r / radius", "(r / radius) ** 2")
slip("planet_mass", "volume too", "terms.std()", "mass_per_volume.std()")
