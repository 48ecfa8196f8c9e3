"""Exercises for lesson 11."""

import numpy as np
from scipy.special import expn

from mclib.exercises.checker.estimates import require_estimate
from mclib.exercises.checker.exam import Exam, exercise


def escape(thickness: float, n: int, rng: np.random.Generator) -> float:
    z = thickness * rng.random(n)
    mu = 2 * rng.random(n) - 1
    z += mu * -np.log(1 - rng.random(n))
    return float(np.mean((z < 0) | (z > thickness)))


@exercise(
    escape,
    hint="Each neutron needs three random numbers: a depth, a direction cosine and a flight. "
    "The slab has two faces.",
)
def _escape(exam: Exam) -> None:
    angles = np.pi / 2 * (np.arange(2000) + 0.5) / 2000
    for thickness in (1.0, 3.0):
        exact = float(0.5 - expn(3, thickness)) / thickness
        tilted = np.cos(angles) * -np.expm1(-thickness / np.cos(angles)) / thickness
        mistakes = {
            "only one face is counted.": exact / 2,
            "the angle is drawn uniformly, but it is its cosine that is uniform.": tilted.mean(),
            "every neutron flies straight at a face.": -np.expm1(-thickness) / thickness,
            "every neutron starts in the middle.": float(expn(2, thickness / 2)),
            "those are the neutrons that stay in.": 1 - exact,
        }
        require_estimate(exam, thickness, n=1000, exact=exact, largest_sigma=0.5, mistakes=mistakes)


def transmission(thickness: float, scattering: float, n: int, rng: np.random.Generator) -> float:
    through = 0
    for _ in range(n):
        z, mu = 0.0, 1.0
        while True:
            z += mu * -np.log(1 - rng.random())
            if z < 0 or z > thickness or rng.random() >= scattering:
                break
            mu = 2 * rng.random() - 1
        through += z > thickness
    return through / n


def _by_integral_equation(thickness: float, scattering: float) -> tuple[float, float]:
    """The shares reflected and transmitted, from the density of collisions in 300 layers."""
    edges = np.linspace(0, thickness, 301)
    z = (edges[1:] + edges[:-1]) / 2
    ahead = edges[:, np.newaxis] - z
    next_collision = np.diff(np.sign(ahead) * (1 - expn(2, np.abs(ahead))), axis=0) / 2
    collisions = np.linalg.solve(
        np.eye(len(z)) - scattering * next_collision, -np.diff(np.exp(-edges))
    )
    back, through = (scattering * collisions @ expn(2, d) / 2 for d in (z, thickness - z))
    return float(back), float(through + np.exp(-thickness))


@exercise(
    transmission,
    hint="Fly first, then ask whether the neutron has left, and only then whether it is absorbed. "
    "Its first flight is straight in.",
)
def _transmission(exam: Exam) -> None:
    for thickness, scattering in ((0.8, 0.75), (2.0, 0.9)):
        back, exact = _by_integral_equation(thickness, scattering)
        mistakes = {
            "that is the share reflected.": back,
            "those reflected are counted too, or none is ever scattered backward.": back + exact,
            "only those that never collide get through.": np.exp(-thickness),
            "scattering and absorption are swapped.": _by_integral_equation(
                thickness, 1 - scattering
            )[1],
            "the neutrons never change direction.": np.exp(-(1 - scattering) * thickness),
            "a neutron can be absorbed after it has left.": scattering * exact,
        }
        require_estimate(
            exam, thickness, scattering, n=500, exact=exact, largest_sigma=0.5, mistakes=mistakes
        )
