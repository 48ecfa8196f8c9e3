"""Exercises that check themselves."""

import difflib
import inspect
import pkgutil
from functools import cache
from importlib import import_module

from mclib.exercises.checker.exam import Exercise
from mclib.exercises.checker.judge import SEED, judge, require_seed
from mclib.exercises.checker.verdict import Text, Verdict

__all__ = ["Verdict", "check", "hint", "solution"]

IMPORTS = {
    "Callable": "from collections.abc import Callable",
    "Any": "from typing import Any",
    "np.": "import numpy as np",
    "stats.": "from scipy import stats",
}


def check(name: str, answer: object, *, seed: int = SEED) -> Verdict:
    """Try your function `answer` on the exercise `name`, and say what, if anything, is wrong.

    It is judged by what it returns, so any correct method passes. The `seed` sets the random
    numbers of the check.
    """
    seed = require_seed(seed)
    try:
        exercise = _find(name)
    except ValueError as error:
        return Verdict(False, str(error))
    return judge(exercise, answer, seed)


def hint(name: str) -> Text:
    """A hint for an exercise."""
    text = _find(name).hint
    return Text(text, markdown=f"**Hint.** {text}")


def solution(name: str) -> Text:
    """The source of a correct answer to an exercise."""
    source = inspect.getsource(_find(name).solution)
    imports = "\n".join(line for word, line in IMPORTS.items() if word in source)
    code = f"{imports}\n\n\n{source}".lstrip()
    return Text(code, markdown=f"```python\n{code}```")


@cache
def catalogue() -> dict[str, Exercise]:
    """Every exercise, by name. Loaded on first use, because scipy.stats is slow to import."""
    lessons = [info.name for info in pkgutil.iter_modules(__path__) if not info.ispkg]
    modules = [import_module(f"{__name__}.{lesson}") for lesson in lessons]
    return {e.name: e for m in modules for e in vars(m).values() if isinstance(e, Exercise)}


def _find(name: str) -> Exercise:
    if not isinstance(name, str):
        raise ValueError('Give the name of the exercise first, in quotes: check("lcg", my_lcg).')
    if name not in catalogue():
        nearest = difflib.get_close_matches(name.lower(), catalogue(), n=1, cutoff=0)[0]
        raise ValueError(f"There is no exercise {name!r}. Did you mean {nearest!r}?")
    return catalogue()[name]
