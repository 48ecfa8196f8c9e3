"""Checks on arguments, so that every method refuses bad input in the same words."""

import math
import numbers
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np
import psutil
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]

LARGEST_COUNT = 10**13  # about a day's work, so a larger count is a typing mistake
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class Uniforms(Protocol):
    """Anything with ``random(size)``: a NumPy Generator, an LCG, or your own class."""

    def random(self, size: Any, /) -> Any: ...


Rng: TypeAlias = Uniforms | int | None


def generator(rng: Rng) -> Uniforms:
    """Turn None or a seed into a generator, and pass a generator through."""
    if rng is None or isinstance(rng, int | np.integer):
        if rng is not None and rng < 0:
            raise ValueError(f"a seed cannot be negative, but rng is {rng}; use {-rng}")
        return np.random.default_rng(rng)
    draw = getattr(rng, "random", None)
    takes_no_size = getattr(draw, "__qualname__", "") == "Random.random"  # Python's own module
    if isinstance(rng, type) or not callable(draw) or takes_no_size:
        kinds = "None, an integer seed, or a generator such as np.random.default_rng(1)"
        raise TypeError(f"rng must be {kinds} or mclib.minstd(), not {rng!r}")
    return rng


def number(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}")
    return float(value)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise ValueError(f"{name} must be greater than 0, not {value}")
    return float(value)


def probability(name: str, value: Any) -> float:
    if not 0 <= number(name, value) <= 1:
        raise ValueError(f"{name} is a probability, and must be from 0 to 1, not {value}")
    return float(value)


def integer(name: str, value: Any) -> int:
    """A whole number of any size. It may be written as a float, such as 1e6."""
    if not isinstance(value, numbers.Integral) and not number(name, value).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}; round it first")
    return int(value)


def count(name: str, value: Any, least: int = 0) -> int:
    if (whole := integer(name, value)) < least:
        raise ValueError(f"{name} must be at least {least}, not {whole}")
    if whole > LARGEST_COUNT:
        raise ValueError(f"{name} is too large ever to finish; use at most {LARGEST_COUNT:.0e}")
    return whole


def floats(name: str, values: Any) -> Array:
    """Real numbers, as an array of any shape. They need not be finite."""
    array = np.asanyarray(values)
    if type(array) is not np.ndarray and np.ma.is_masked(array):  # NumPy would ignore the mask
        raise ValueError(f"{name} must not be masked; use .filled(value) or .compressed()")
    if array.dtype.kind not in "biuf":
        for value in array.ravel().tolist():  # NumPy would accept None, or drop an imaginary part
            try:
                float(value)
            except (TypeError, ValueError):
                raise TypeError(f"{name} must be real numbers, not {value!r}") from None
    return np.asarray(array, dtype=float)


def sample(name: str, values: Any) -> Array:
    """A flat list of finite numbers. Masked ones are left out."""
    masked = np.ma.isMaskedArray(values) and values.ndim == 1
    data = floats(name, values.compressed() if masked else values)
    if data.ndim != 1 or data.size == 0:
        raise ValueError(f"{name} must be a flat list and not empty, but its shape is {data.shape}")
    if not np.isfinite(data).all():
        raise ValueError(f"{name} holds NaN or infinity; remove them")
    return data


def require_memory(*shape: int) -> None:
    """Refuse an array of 8-byte numbers that cannot fit, before any of it is made."""
    size = math.prod(shape)
    if size > 10**6 and not _can_allocate(8 * size):
        raise ValueError(
            f"{size:.3g} numbers need {8 * size / 1e9:.3g} GB, more memory than there is for this "
            "program; ask for fewer, or work through them in smaller batches"
        )


def _can_allocate(size: int) -> bool:
    limit = psutil.virtual_memory().total
    for path in CONTAINER_LIMITS:  # a container, such as Binder's, may have far less than its host
        with suppress(OSError, ValueError):
            limit = min(limit, int(Path(path).read_text()))
    with suppress(MemoryError):  # np.empty touches no memory, but it obeys a limit on the process
        return size < limit - psutil.Process().memory_info().rss and np.empty(size, "i1").size > 0
    return False


def digits_between(a: float, b: float, least: int = 4) -> int:
    """How many significant digits a message needs, to show that `a` and `b` differ."""
    return next((k for k in range(least, 17) if f"{a:.{k}g}" != f"{b:.{k}g}"), 17)
