"""Exercises for lesson 10."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from mclib.exercises.checker import evidence
from mclib.exercises.checker.chains import require_chain
from mclib.exercises.checker.exam import Exam, Wrong, exercise, named
from mclib.exercises.checker.samples import require_law, tabulated
from mclib.methods.functions import Function

NEVER_REPEATS = "no step is refused, so the time-step error remains; or refusals are not recorded."
UNBALANCED = "Is the way back on top, with the drift at the trial point and 2 dt in its exponent?"


def diffuse(
    gradient: Callable[..., Any], positions: np.ndarray, dt: float, rng: np.random.Generator
) -> np.ndarray:
    drift = gradient(positions) / 2
    return np.array(positions + dt * drift + np.sqrt(dt) * rng.standard_normal(len(positions)))


@exercise(
    diffuse,
    hint="The drift is proportional to the time step, and the kick is not. "
    "Every walker needs its own kick.",
)
def _diffuse(exam: Exam) -> None:
    gradient = named("2 − x³", lambda x: 2 - x * x * x)
    exam.array(gradient, np.linspace(-1, 1, 7), 0.3, shape=(7,))
    for dt in (0.3, 0.04):
        x = exam.rng.uniform(-2.5, 2.5, 60_000)
        move, drift = exam.array(gradient, x, dt, shape=x.shape) - x, dt * gradient(x) / 2
        # A fitted line, so that a kick with the wrong mean is not blamed on the drift.
        share = np.polyfit(drift, move, 1)[0]
        noise = (move - share * drift).std() / (drift.std() * math.sqrt(len(x)))
        if exam.objects(evidence.of_normal((share - 1) / (noise + 1e-12))):
            causes = {
                2: "the drift is half of the gradient.",
                -1: "the drift has the wrong sign. It must point uphill.",
                0: "there is no drift.",
                1 / dt: "the drift is not multiplied by dt.",
                dt**-0.5: "the drift is multiplied by √dt, not by dt.",
            }
            raise Wrong(
                "The drift is not right.",
                f"On average the walkers moved {share:.2f} times as far as they should.",
                cause=next((why for k, why in causes.items() if abs(share - k) < 0.06), None),
            )
        exam.note = "These figures are for the kick: the move, less the drift, over √dt."
        mistakes = {
            "the kick is multiplied by dt, not by its root.": stats.norm(scale=dt**0.5),
            "the kick is not multiplied by √dt.": stats.norm(scale=dt**-0.5),
            "the kick is a uniform number, and not a normal one.": stats.uniform(),
            "the kick has variance 2 dt; in this course it has dt.": stats.norm(scale=2**0.5),
        }
        require_law(exam, ((move - drift) / math.sqrt(dt)).round(9), stats.norm(), mistakes)
        exam.note = ""


def drift_diffusion(
    density: Callable[..., Any], gradient: Callable[..., Any], start: float, dt: float, n: int,
    rng: np.random.Generator,
) -> list[float]:  # fmt: skip
    def green(to: float, source: float) -> float:
        return float(np.exp(-((to - source - dt * gradient(source) / 2) ** 2) / (2 * dt)))

    x, path = start, []
    for _ in range(n):
        trial = x + dt * gradient(x) / 2 + np.sqrt(dt) * rng.standard_normal()
        if rng.random() * density(x) * green(trial, x) < density(trial) * green(x, trial):
            x = trial
        path.append(x)
    return path


@exercise(
    drift_diffusion,
    hint="Write one function for the Green's function from any point to any other, and call it "
    "twice. The way back uses the drift at the trial point.",
)
def _drift_diffusion(exam: Exam) -> None:
    bell = named("exp(−x²/2)", lambda x: math.e ** (-x * x / 2))
    skew = named("exp(3x) / (1 + eˣ)⁹", lambda x: math.e ** (3 * x) / (1 + math.e**x) ** 9)
    # With the plain ratio, this chain's law is the target times the uncorrected chain's.
    plain_ratio = stats.norm(scale=(2 - 1.5 / 4) ** -0.5)
    _require_walk(exam, bell, named("−x", lambda x: -x), 1.5, plain_ratio)
    _require_walk(
        exam, skew, named("3 − 9 / (1 + exp(−x))", lambda x: 3 - 9 / (1 + math.e**-x)), 0.8
    )


def _require_walk(
    exam: Exam, w: Function, gradient: Function, dt: float, plain: Any = None
) -> None:
    cause = "the plain ratio ψ′/ψ is used. The proposal is not symmetric, so it needs correcting."
    require_chain(
        exam, lambda start, n: (w, gradient, start, dt, n), tabulated(w, -10, 10), chains=400,
        steps=120, never_repeats=NEVER_REPEATS, unbalanced=UNBALANCED,
        mistakes={cause: plain} if plain else None,
    )  # fmt: skip
