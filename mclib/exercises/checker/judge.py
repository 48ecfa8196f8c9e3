"""From an answer to a verdict."""

import dis
import inspect
import io
import os
import random
import sysconfig
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from mclib.exercises.checker.exam import Exam, Exercise, Wrong, brief
from mclib.exercises.checker.guard import run_guarded
from mclib.exercises.checker.verdict import Verdict

SEED = 1  # fixed, so that the same answer always gets the same verdict
LIBRARIES = (
    str(Path(__file__).parents[2]) + os.sep,
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
)


def judge(exercise: Exercise, answer: Any, seed: int = SEED) -> Verdict:
    """Examine `answer`. Whatever it does, the outcome is a verdict and not an exception."""
    if _is_stub(answer):
        return _not_attempted(exercise)
    if fault := _cannot_be_called(exercise, answer):
        return Verdict(False, fault)
    exam = Exam(exercise, answer, seed)
    untouched = exam.their_rng.bit_generator.state

    def work() -> None:
        with np.errstate(all="ignore"):
            exercise.examine(exam)

    with _isolated(exam, seed):
        error = run_guarded(work, exam)
    if isinstance(error, NotImplementedError):
        return _not_attempted(exercise)
    unused = "rng" in exercise.arguments and exam.their_rng.bit_generator.state == untouched
    if error is None:
        if unused and not any("np.random" in remark for remark in exam.remarks):
            exam.remarks.append("It never uses the `rng` it is given, so no seed can repeat it.")
        return Verdict(True, "\n".join([f"{exercise.name}: passed.", *_notes(exam)]))
    wrong = error if isinstance(error, Wrong) else _explained(error)
    lines = [f"{exercise.name}: not yet. {wrong.headline}", f"Called with {exam.last_call}."]
    lines += [exam.note] if exam.note else []
    return Verdict(False, "\n".join([*lines, *wrong.details, *_notes(exam)]), wrong.picture)


def _notes(exam: Exam) -> list[str]:
    return [f"Note: {remark}" for remark in dict.fromkeys(exam.remarks)]


def _not_attempted(exercise: Exercise) -> Verdict:
    return Verdict(
        False,
        f"{exercise.name}: not attempted yet.\nThe function is empty, and so returns None. "
        f'Write its body and run the cell again, or try hint("{exercise.name}").',
        _attempted=False,
    )


def _is_stub(answer: Any) -> bool:
    """Is there nothing in it but a docstring, ``pass`` or ``...``?"""
    return inspect.isfunction(answer) and all(
        step.opname in ("RESUME", "NOP", "RETURN_VALUE")
        or (step.opname in ("LOAD_CONST", "RETURN_CONST") and step.argval in (None, ...))
        for step in dis.get_instructions(answer)
    )


def _cannot_be_called(exercise: Exercise, answer: Any) -> str | None:
    start = f"{exercise.name}: not yet."
    if not callable(answer):
        return (
            f"{start} The answer must be a function.\nGot {brief(answer)}. "
            "Give check the function's name, with no brackets after it."
        )
    try:
        inspect.signature(answer).bind(*exercise.arguments)
    except TypeError:
        return (
            f"{start} Your function takes the wrong arguments.\n"
            f"Expected ({', '.join(exercise.arguments)}), and got {inspect.signature(answer)}."
        )
    except ValueError:  # a built-in function may not say what it takes
        pass
    return None


def _explained(error: BaseException) -> Wrong:
    """An exception, with the last line of the student's own that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [f for f in frames if not f.filename.startswith((*LIBRARIES, "<frozen"))]
    own = [f for f in own if not f.filename.endswith((".pyx", ".pxd"))]  # NumPy's compiled parts
    where = [f"In {f.name}, line {f.lineno}:  {f.line or ''}".rstrip(": ") for f in own[-1:]]
    what = traceback.format_exception_only(error)[-1].strip()
    return Wrong(f"Your function raised {type(error).__name__}.", *where, what[:400])


class _Printed(io.TextIOBase):
    """Keeps only the start of what is printed: a print in a loop would flood the page."""

    start = ""

    def write(self, text: str) -> int:
        self.start += text[: 200 - len(self.start)]
        return len(text)


@contextmanager
def _isolated(exam: Exam, seed: int) -> Iterator[None]:
    """Seed the global generators, in case the answer uses them, and put them back afterwards."""
    legacy: Any = np.random
    saved, printed = (legacy.get_state(), random.getstate()), _Printed()

    def next_draws() -> tuple[float, float]:
        return legacy.random(), random.random()

    def reseed() -> None:
        legacy.seed(seed)
        random.seed(seed)

    reseed()
    expected = next_draws()
    reseed()
    try:
        with warnings.catch_warnings(action="ignore"), redirect_stdout(printed):
            yield
        if next_draws() != expected:
            exam.remarks.append(
                "It draws from np.random or random. That was judged all the same, but use the "
                "`rng` that you are given, so that the caller chooses the generator and its seed."
            )
        if printed.start.strip():
            exam.remarks.append(f"What it printed began: {' '.join(printed.start.split())}")
    finally:
        legacy.set_state(saved[0])
        random.setstate(saved[1])
