"""Watching what a user's function does with an array.

Its array form can be wrong at points too rare for a short comparison to find. So we note whether
it reduces the array to one number, draws a random number, or inverts a test with ~.
"""

import gc
import os
import pickle
import sys
from contextlib import suppress
from functools import partial
from types import BuiltinMethodType, MethodType
from typing import Any

import numpy as np

from mclib.methods.guards.arguments import Array
from mclib.methods.guards.call_forms import Caller

CONTAINERS = {partial, BuiltinMethodType, MethodType, tuple, list, dict}
LIBRARIES = {"mclib", *sys.stdlib_module_names}


class _Traced(np.ndarray):
    """An array that notes what is done to it, and to the arrays that are made from it."""

    def __array_finalize__(self, parent: Any) -> None:
        self.noted: set[str] = getattr(parent, "noted", set())
        if self.ndim == 0:
            self.noted.add("reduces")

    def __array_function__(self, *details: Any) -> Any:
        if isinstance(result := super().__array_function__(*details), np.generic):
            self.noted.add("reduces")
        elif type(result) is np.ndarray:  # as from np.hstack, which would end the tracing
            (result := result.view(_Traced)).noted = self.noted
        return result

    def __invert__(self) -> Any:
        self.noted.add("inverts")
        return np.invert(self)


def observe(f: Caller, points: Array) -> tuple[Any, set[str]]:
    """The values at `points`, or None; and whether `f` "reduces", "draws" or "inverts"."""
    # NumPy would take an array of one point as a number, with a warning. So repeat that point.
    traced, entered = points.repeat(1 + (len(points) == 1), axis=0).view(_Traced), set()
    noted, states = traced.noted, dict[int, Any]()

    def watch(call: Any, argument: Array) -> tuple[Any, list[int]]:
        """The result, and the size of each array that the user's code reduced to one number."""

        def on_event(frame: Any, event: str, detail: Any) -> None:
            if event == "call" and frame.f_code not in entered and len(points) > 1:
                entered.add(frame.f_code)
                for each in _generators_used(frame):
                    states.setdefault(id(each), (each, _state(each)))
            elif detail is os.urandom:  # a new generator with no seed calls this
                noted.add("draws")
            elif event == "c_call" and detail in (all, any, min, max) and _is_users(frame):
                noted.add("reduces")  # their arguments cannot be seen, so assume the worst
            elif isinstance(detail, np.generic) and _is_users(frame.f_back):
                with suppress(Exception):
                    sizes.append(np.size(next(iter(frame.f_locals.values()))))

        result, sizes, profiler = None, list[int](), sys.getprofile()
        sys.setprofile(on_event)
        try:
            with suppress(Exception):
                result = call(argument)
        finally:  # a profiler may have been running, as in %prun
            getattr(profiler, "enable", partial(sys.setprofile, profiler))()
        return result, sizes

    values, sizes = watch(f.together, traced)
    # The size in np.all([x > 0, x < 1]) changes with the number of points. In np.sum(data), not.
    if sizes and sizes != watch(f.together, points[[0] * (2 + (len(traced) == 2))])[1]:
        noted.add("reduces")
    if "reduces" in noted:  # single points may then take a branch that the array did not
        watch(f.where_defined, points[:256])
    if any(_state(each) != before for each, before in states.values()):
        noted.add("draws")
    return values, noted


def _generators_used(frame: Any) -> list[Any]:
    """The generators among a running function's variables, and their attributes and items."""
    names, met = frame.f_code.co_names, set[int]()  # names only say where to look
    near = [space.get(name) for space in (frame.f_globals, sys.modules) for name in names]
    near += frame.f_locals.values()
    for thing in near:  # the list grows during the loop
        if id(thing) not in met and len(met) < 1000:
            met.add(id(thing))
            for space in getattr(thing, "__dict__", {}), vars(type(thing)):
                near += [space[name] for name in names if name in space]
            if type(thing) in CONTAINERS:
                near += filter(gc.is_tracked, gc.get_referents(thing))
    return [thing for thing in near if hasattr(type(thing), "random")]


def _state(generator: Any) -> Any:
    with suppress(Exception):
        return pickle.dumps(getattr(getattr(generator, "bit_generator", None), "state", generator))


def _is_users(frame: Any) -> bool:
    """Is this code from a notebook or a script, and not from a library?"""
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    return not ("-packages" in frame.f_code.co_filename or package in LIBRARIES)
