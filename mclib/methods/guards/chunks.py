"""Working through a long calculation in small parts, with a progress bar after two seconds."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

import numpy as np
from tqdm import tqdm

from mclib.methods.guards.arguments import require_memory

CHUNK = 2**14  # this many numbers fit in the processor's cache
SECONDS_BEFORE_PROGRESS = 2.0


@contextmanager
def progress(total: int, unit: str) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the number done so far. With no `unit`, there is no bar."""
    due, bar = perf_counter() + SECONDS_BEFORE_PROGRESS, None

    def report(done: int) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(done - bar.n)
        elif unit and perf_counter() > due:  # all bars share a line, since loops can be nested
            options: Any = {"unit": f" {unit}", "unit_scale": True, "position": 0, "leave": False}
            bar = tqdm(total=total, initial=done, **options)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()


def chunks(total: int, most: int = CHUNK, unit: str = "", paced: bool = False) -> Iterator[range]:
    """range(total), in parts of at most `most`. If `paced`, each takes about 0.1 s or less."""
    done, size = 0, 1 if paced else max(most, 1)
    with progress(total, unit) as report:
        while done < total:
            began = perf_counter()
            yield range(done, done := min(done + size, total))
            report(done)
            if paced:
                size = min(math.ceil(size * 0.1 / (perf_counter() - began + 0.002)), most)


def counting(total: int, unit: str) -> Iterator[int]:
    """range(total), with a progress bar."""
    return itertools.chain.from_iterable(chunks(total, unit=unit, paced=True))


def filled(total: int, make: Callable[[int], Any], kind: Any = float) -> np.ndarray[Any, Any]:
    """An array of `total` entries of the given kind. ``make(k)`` gives the next k."""
    require_memory(total)
    result = np.empty(total, dtype=kind)
    for part in chunks(total, unit="numbers"):
        result[part.start : part.stop] = make(len(part))
    return result
