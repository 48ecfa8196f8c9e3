"""Exercises for lesson 13."""

from typing import Any

import numpy as np

from mclib.exercises.checker import evidence
from mclib.exercises.checker.exam import Exam, Wrong, exercise, first, require_equal
from mclib.methods.arguments import Array


def ising_energy(spins: np.ndarray) -> float:
    right, below = np.roll(spins, 1, axis=1), np.roll(spins, 1, axis=0)  # each bond once
    return float(-np.sum(spins * (right + below)))


@exercise(ising_energy, hint="How many bonds has an L × L lattice? Try it with every spin up.")
def _ising_energy(exam: Exam) -> None:
    lattices = [exam.rng.choice([-1, 1], (size, size), p=[0.25, 0.75]) for size in (4, 7, 20)]
    for spins in [np.ones((5, 5), dtype=int), *lattices]:
        exact = _energies(spins)
        mistakes = {
            "every bond is counted twice.": 2 * exact,
            "the sign is wrong: aligned spins have the lower energy.": -exact,
            "that is the energy for each spin, not the total.": exact / spins.size,
            "the bonds that wrap round the edges are missing.": -np.sum(spins[1:] * spins[:-1])
            - np.sum(spins[:, 1:] * spins[:, :-1]),
            "only one direction is counted.": exact / 2,
        }
        require_equal(exam.array(spins, shape=()), exact, mistakes)


def ising_sweep(spins: np.ndarray, temperature: float, rng: np.random.Generator) -> np.ndarray:
    size = len(spins)
    for _ in range(size * size):
        i, j = int(size * rng.random()), int(size * rng.random())
        around = spins[i - 1, j] + spins[(i + 1) % size, j]
        around += spins[i, j - 1] + spins[i, (j + 1) % size]
        if rng.random() < np.exp(-2 * spins[i, j] * around / temperature):
            spins[i, j] *= -1
    return spins


def _energies(spins: Any) -> Any:
    return -np.sum(spins * (np.roll(spins, 1, -1) + np.roll(spins, 1, -2)), axis=(-1, -2))


@exercise(
    ising_sweep,
    hint="Flipping a spin turns each of its four bonds from good to bad, or from bad to good. "
    "A spin must see its neighbours as they are now.",
)
def _ising_sweep(exam: Exam) -> None:
    size, runs = 4, 5000
    states = (1 - 2 * (np.arange(2**16)[:, np.newaxis] >> np.arange(16) & 1)).reshape(-1, 4, 4)
    energy, magnetization = _energies(states), states.sum(axis=(1, 2))

    def weights(temperature: float) -> Array:
        w: Array = np.exp(-energy / temperature)
        return w / float(w.sum())

    def sweep(spins: Any, temperature: float) -> Array:
        swept = exam.array(spins, temperature, shape=(size, size))
        if (np.abs(swept) != 1).any():
            raise Wrong("Every spin must be +1 or −1.", f"Got the values {np.unique(swept)}.")
        return swept

    # A correct sweep of any kind carries the exact distribution into itself.
    for temperature in (2.5, 4.0):
        chance = weights(temperature)
        before = states[exam.rng.choice(len(states), runs, p=chance)]
        after = np.array([sweep(spins, temperature) for spins in before])
        rise = _energies(after) - _energies(before)
        if temperature == 4 and np.sum(after != before) < 1.5 * runs:  # a sweep changes 3 or more
            raise Wrong("The lattice hardly changes.", cause="one spin is tried, and not L × L.")
        if len(frozen := np.argwhere((after == before).all(axis=0))):
            raise Wrong(
                "Some sites are never updated.",
                f"The spin at {tuple(frozen[0].tolist())} did not flip once in {runs:,} sweeps.",
                cause="a range that stops one short, or only one colour of the checkerboard.",
            )
        m_before, m_after = (spins.sum(axis=(1, 2)) for spins in (before, after))
        changes = rise, m_after**2 - m_before**2, m_after - m_before
        if any(exam.objects(evidence.of_mean(change, 0)) for change in changes):
            signs = {
                "a flip that costs energy is never accepted.": rise.max() <= 0,
                "neighbours are updated at the same moment, or the cost of a flip is too small. "
                "It is 2 × spin × (sum of the neighbours).": rise.mean() > 0,
                "flips that cost energy are accepted too seldom.": rise.mean() < 0,
            }
            raise Wrong(
                "The sweep does not keep a lattice in equilibrium.",
                f"Expected mean energy {chance @ energy:.2f} and mean M² "
                f"{chance @ magnetization**2:.1f}.",
                f"Got {_energies(after).mean():.2f} and {np.mean(m_after**2):.1f}, "
                "after one sweep from equilibrium.",
                cause=first([why for why, seen in signs.items() if seen]),
            )
