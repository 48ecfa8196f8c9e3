"""Exercises for lesson 07."""

from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats

from mclib.exercises.checker import evidence
from mclib.exercises.checker.chains import START_INCLUDED
from mclib.exercises.checker.exam import Exam, Wrong, exercise
from mclib.exercises.checker.samples import RESEEDED, require_independence, require_sampler
from mclib.exercises.checker.verdict import EXACT, SAMPLED
from mclib.methods.arguments import Array

SWAPPED = "the two probabilities are swapped. The fuller side must be the likelier to lose one."


def two_sided_box(particles: int, left: int, steps: int, rng: np.random.Generator) -> list[int]:
    counts = []
    for _ in range(steps):
        left += -1 if rng.random() < left / particles else 1
        counts.append(left)
    return counts


@exercise(
    two_sided_box,
    hint="What is the chance that a particle chosen at random is on the left? If it is, "
    "which way does the count go?",
)
def _two_sided_box(exam: Exam) -> None:
    def run(particles: int, left: int, steps: int) -> Array:
        lengths = {START_INCLUDED: range(steps + 1, steps + 2)}
        return exam.array(particles, left, steps, shape=(steps,), lengths=lengths)

    run(10, 10, 7)
    for particles, left, steps in ((1000, 900, 20_000), (6, 0, 100_000), (25, 25, 100_000)):
        counts = run(particles, left, steps)
        before = np.append(left, counts[:-1])
        _require_single_moves(before, counts, particles)
        fell, chance = counts < before, before / particles
        miss, variance = fell - chance, chance * (1 - chance)
        # Whatever is known before a step, it cannot help to predict that step's miss.
        p_values = [
            evidence.of_normal(known @ miss / np.sqrt(known**2 @ variance))
            for known in (np.ones(steps), chance - 0.5, (chance - 0.5) ** 2)
        ]
        states = before.astype(int)
        misses, variances = (np.bincount(states, weights) for weights in (miss, variance))
        seen = variances > 200
        chi_square = (misses[seen] ** 2 / variances[seen]).sum()
        p_values.append(special.chdtrc(seen.sum(), chi_square) if seen.any() else 1)
        if any(map(exam.objects, p_values)):
            raise Wrong(
                "The steps do not have the right probabilities.",
                "Expected the count to fall with probability left / particles.",
                cause=_diagnosis(fell, chance),
                picture=partial(_falls, states=states, fell=fell, particles=particles),
            )
        coin = exam.rng.random(steps)  # the uniform number that could have decided each step
        require_independence(exam, np.where(fell, coin * chance, chance + coin * (1 - chance)))
    if np.array_equal(run(25, 12, 500), run(25, 12, 500)):
        raise Wrong("Two calls gave the very same counts.", cause=RESEEDED)


def _require_single_moves(before: Array, counts: Array, particles: int) -> None:
    bad = (np.abs(counts - before) != 1) | (counts < 0) | (counts > particles)
    if not bad.any():
        return
    at, cause = int(bad.argmax()), "one particle, and only one, must cross in each step."
    if at == 0 and counts[0] == before[0]:
        cause = "the count is recorded before the step, and not after it."
    elif at == 0 and abs(counts[0] - (particles - before[0])) == 1:
        cause = "that is the count on the right."
    elif before[at] in (0, particles):
        runaway = np.mean(np.abs(counts / particles - 0.5) > 0.45) > 0.5
        cause = "from an empty side, no particle can be chosen."
        if runaway:
            cause = f"{SWAPPED} Or is the chance not worked out afresh at each step?"
    raise Wrong(
        "A step is impossible.",
        f"At step {at + 1} the count went from {before[at]:g} to {counts[at]:g}.",
        cause=cause,
    )


def _diagnosis(fell: Any, chance: Array) -> str:
    slope = (fell - 0.5) @ (chance - 0.5) / np.sum((chance - 0.5) ** 2)
    if slope < -0.5:
        return SWAPPED
    if abs(slope) < 0.3:
        return "the chance does not follow the count. It must be worked out afresh at each step."
    return "the chance is a little off. Look for an off-by-one in choosing the particle."


def _falls(panel: Any, states: Any, fell: Any, particles: int) -> None:
    visits = np.bincount(states)
    often = np.flatnonzero(visits >= 30)
    share = np.bincount(states, fell)[often] / visits[often]
    panel.plot(often, share, "o", color=SAMPLED, markersize=4, label="yours")
    panel.plot([0, particles], [0, 1], color=EXACT, label="expected")
    panel.set(xlabel="count on the left", ylabel="share of steps down")


def return_time(particles: int, n: int, rng: np.random.Generator) -> list[int]:
    waits: list[int] = []
    left, steps = particles, 0
    while len(waits) < n:
        left += -1 if rng.random() < left / particles else 1
        steps += 1
        if left == particles:
            waits.append(steps)
            steps = 0
    return waits


@exercise(
    return_time,
    hint="Take a step before you ask whether the box is back, and start the clock again at "
    "each return.",
)
def _return_time(exam: Exam) -> None:
    for particles, n in ((3, 20_000), (5, 12_000)):
        left = np.arange(particles + 1) / particles
        step = np.diag(left[1:], -1) + np.diag(1 - left[:-1], 1)
        away, chances = np.eye(particles + 1)[-1], []
        for _ in range(40 * 2**particles):
            away = away @ step
            chances.append(away[-1])
            away[-1] = 0
        waits = np.arange(1, len(chances) + 1)
        law, short, long = (stats.rv_discrete(values=(waits + k, chances)) for k in (0, -1, 1))
        mistakes = {"one step is not counted.": short, "one step too many is counted.": long}
        require_sampler(exam, particles, n=n, law=law, mistakes=mistakes)
