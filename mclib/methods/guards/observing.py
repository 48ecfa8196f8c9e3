"""Watching what a user's function does with a small array.

A function can be wrong on arrays at only a few points, which a short comparison would miss. So we
note whether it reduces its array to one number, draws a random number, or inverts a test with ~.
"""

import gc
import os
import pickle
import random
import sys
from contextlib import suppress
from functools import cache, partial
from types import BuiltinMethodType, MethodType
from typing import Any

import numpy as np

from mclib.methods.guards.arguments import Array
from mclib.methods.guards.call_forms import Caller

CONTAINERS = partial, type(cache(print)), BuiltinMethodType, MethodType, tuple, list, dict
SEED_CODE = random.Random.seed.__code__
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
        return result

    def __invert__(self) -> Any:
        self.noted.add("inverts")
        return np.invert(self)


def observe(caller: Caller, points: Array) -> set[str]:
    """Whether the function "reduces", "draws" or "inverts", on a few of the points."""
    with suppress(Exception):  # a first call may import modules or fill caches, so it is ignored
        caller.f(points[[0, -1]])
    traced, ran, generators = points[[0, -1]].view(_Traced), set[Any](), list[Any]()
    noted, reducers = traced.noted, set[str]()

    def note(sizes: set[int], frame: Any, event: str, detail: Any) -> None:
        if event == "call" and frame.f_code not in ran:
            ran.add(frame.f_code)
            used = _variables(frame)
            generators.extend(each for _, each in used if hasattr(type(each), "random"))
            if _is_users(frame):
                data = {name for name, each in used if each is not None and not callable(each)}
                reducers.update({"all", "any", "min", "max"} & {*frame.f_code.co_names} - data)
        elif detail is os.urandom or (frame.f_code is SEED_CODE and frame.f_locals["a"] is None):
            noted.add("draws")  # it makes a generator with no seed
        elif isinstance(detail, np.generic) and _is_users(frame.f_back):
            with suppress(Exception):  # a function returned one number: note how many it was given
                sizes.add(np.size(next(iter(frame.f_locals.values()))))

    def watch(argument: Array) -> set[int]:
        sizes, profiler = set[int](), sys.getprofile()
        with suppress(Exception):
            try:
                sys.setprofile(partial(note, sizes))
                caller.f(argument)
            finally:  # a profiler may have been running, as in %prun
                getattr(profiler, "enable", partial(sys.setprofile, profiler))()
        return sizes

    sizes, before = watch(traced), list(map(_state, generators))
    # With one more point, the size changes in np.all([x > 0, x < 1]), but not in np.sum(data).
    grew = bool(sizes or generators) and sizes != watch(points[[0, 0, -1]])
    # A reduction that ran no Python code was not seen, so assume the worst. x.max() runs _amax.
    if grew or reducers - {code.co_name.replace("_am", "m").lstrip("_") for code in ran}:
        noted.add("reduces")
    if generators and "reduces" in noted:  # single points may reach a draw that arrays do not
        caller.where_defined(points[:256])
    return noted | {"draws"} if list(map(_state, generators[: len(before)])) != before else noted


def _variables(frame: Any) -> list[tuple[str, Any]]:
    """The variables and attributes that a running function names, and the items that they hold."""
    names, met = frame.f_code.co_names, set[int]()
    found = [(name, space.get(name)) for space in (frame.f_globals, sys.modules) for name in names]
    found += frame.f_locals.items()
    for _, thing in found:  # the list grows during the loop
        if thing is not None and id(thing) not in met and len(found) < 2000:
            met.add(id(thing))
            with suppress(Exception):
                if isinstance(thing, CONTAINERS) or hasattr(type(thing), "__slots__"):
                    found += [("", x) for x in filter(gc.is_tracked, gc.get_referents(thing)[:500])]
                for space in (*map(vars, type(thing).__mro__), getattr(thing, "__dict__", ())):
                    found += [(name, space[name]) for name in names if name in space]
    return found


def _state(generator: Any) -> Any:
    with suppress(Exception):
        return pickle.dumps(getattr(getattr(generator, "bit_generator", None), "state", generator))


def _is_users(frame: Any) -> bool:
    """Is this code from a notebook or a script, and not from a library?"""
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    return not ("-packages" in frame.f_code.co_filename or package in LIBRARIES)
