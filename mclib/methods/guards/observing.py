"""Watching what a user's function does with an array.

Its array form can be wrong at points too rare for a short comparison to find. So we note whether
it reduces the array to one number, draws a random number, or inverts a test with ~.
"""

import builtins
import gc
import os
import pickle
import sys
from contextlib import ExitStack, suppress
from functools import cache, partial
from random import Random
from types import CellType, FunctionType, MethodType
from typing import Any

import numpy as np

from mclib.methods.guards.arguments import Array

CONTAINERS = {partial, CellType, MethodType, tuple, list, dict}
MOST_SEARCHED = 1000  # objects, in the search for generators


class _Traced(np.ndarray):
    """An array that notes what is done to it, and to the arrays that are made from it."""

    def __array_finalize__(self, parent: Any) -> None:
        self.noted: set[str] = getattr(parent, "noted", set())
        if self.ndim == 0:
            self.noted.add("reduces")

    def __array_function__(self, *details: Any) -> Any:
        if isinstance(result := super().__array_function__(*details), np.generic):
            self.noted.add("reduces")
        return result

    def __invert__(self) -> Any:
        self.noted.add("inverts")
        return np.invert(self)

    def __iter__(self) -> Any:
        if "in a built-in" in self.noted:  # as in any(x > 0), and not as in a for loop
            self.noted.add("reduces")
        return super().__iter__()

    def note_call(self, frame: Any, event: str, detail: Any) -> None:
        """For sys.setprofile. `detail` is a built-in function being called, or a return value."""
        if detail is os.urandom or (event == "c_call" and isinstance(detail.__self__, Random)):
            self.noted.add("draws")  # a new generator with no seed calls os.urandom
        elif event.startswith("c_") and detail in (all, any, min, max):
            self.noted ^= {"in a built-in"}  # added by the call, and removed by the return
        elif isinstance(detail, np.generic) and _is_users(frame.f_back.f_globals.get("__name__")):
            with suppress(Exception):  # np.all([x > 0, x < 1]) has the arrays inside a list
                if np.size(next(iter(frame.f_locals.values()))) % len(self) == 0:
                    self.noted.add("reduces")


def observe(f: Any, call: Any, points: Array) -> tuple[Any, set[str]]:
    """``call(points)``, or None if it fails; and whether `f` "reduces", "draws" or "inverts"."""
    traced, values, profiler = points.copy().view(_Traced), None, sys.getprofile()
    generators = [np.random, *_generators_near(f)] if len(points) > 1 else []
    before = list(map(_state, generators))
    with suppress(Exception), ExitStack() as afterwards:
        if profiler is None:  # one that is running, as in %prun, must not be replaced
            afterwards.callback(sys.setprofile, None)
            sys.setprofile(traced.note_call)
        values = call(traced)
    if list(map(_state, generators)) != before:
        traced.noted.add("draws")
    return values, traced.noted | {"reduces"} if profiler else traced.noted


def _state(generator: Any) -> Any:
    if generator is np.random:  # the module stands for its global generator
        return (state := generator.get_state())[1][0], state[2:]
    with suppress(Exception):
        return pickle.dumps(getattr(getattr(generator, "bit_generator", None), "state", generator))


def _generators_near(f: Any) -> list[Any]:
    """The generators that `f` can reach through the user's own variables and objects."""
    near, new = {id(vars(builtins)): None}, {id(f): f}
    while new and len(near := near | new) < MOST_SEARCHED:
        held = gc.get_referents(*filter(_is_searched, new.values()))
        new = {id(each): each for each in filter(gc.is_tracked, held) if id(each) not in near}
    return [thing for thing in near.values() if hasattr(type(thing), "random")]


def _is_searched(thing: Any) -> bool:
    if (kind := type(thing)) in CONTAINERS:
        return sys.getsizeof(thing) < 100 * MOST_SEARCHED
    return _is_users((thing if kind is FunctionType else kind).__module__)


@cache
def _is_users(module: str | None) -> bool:
    """Is this a notebook or a script, and not a library?"""
    installed = "-packages" in str(getattr(sys.modules.get(module or ""), "__file__", ""))
    built_in = str(module).split(".")[0] in {"mclib", *sys.stdlib_module_names}
    return module == "__main__" or not (installed or built_in)
