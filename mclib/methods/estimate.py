"""A number with its standard error."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from mclib.methods.arguments import CHUNK, Array

SECONDS_BEFORE_PROGRESS = 2.0


@dataclass(frozen=True, repr=False)
class Estimate:
    """The result of a Monte Carlo average. It prints as ``3.1416 ± 0.0006``.

    Attributes
    ----------
    value : the average.
    error : its standard error. From a chain, this allows for autocorrelation.
    sigma : the standard deviation of a single sample.
    n : the number of samples.
    """

    value: float
    error: float
    sigma: float
    n: int

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        """A width pads the whole text; a number format, such as .3f, applies to both parts."""
        if spec.endswith(("e", "f", "g", "%")):
            return f"{self.value:{spec}} ± {self.error:{spec}}"
        return format(repr(self), spec)

    def __repr__(self) -> str:
        value, error = self.value, self.error
        if not (math.isfinite(value) and math.isfinite(error)):
            return f"{value} ± {error}"
        if error <= 1e-15 * abs(value):  # nothing but rounding
            return f"{value:.12g} ± 0"
        # Keep one digit of the error, or two when it begins with 1 or 2.
        last_place = math.floor(math.log10(error / 2.95))
        magnitude = math.floor(math.log10(max(abs(value), error)))
        power = 0 if -4 <= magnitude <= 5 else magnitude
        decimals = power - last_place
        pair = " ± ".join(
            f"{round(x / 10.0**power, decimals):z.{max(decimals, 0)}f}" for x in (value, error)
        )
        return f"({pair})e{power:+03d}" if power else pair


def mean_of(values: ArrayLike, tau: float = 1.0) -> Estimate:
    """The mean of values that are worth one independent sample in every tau."""
    array = np.asarray(values, dtype=float)
    sigma = float(array.std(ddof=1))
    return Estimate(float(array.mean()), sigma * math.sqrt(tau / array.size), sigma, array.size)


def average(terms: Callable[[int], Array], n: int, chunk: int = CHUNK) -> Estimate:
    """Average n independent values in constant memory; ``terms(k)`` makes the next k."""
    done, mean, spread, unit = 0, 0.0, 0.0, 0.0
    with tqdm(total=n, delay=SECONDS_BEFORE_PROGRESS, unit=" points", unit_scale=True) as bar:
        while done < n:
            values = terms(min(chunk, n - done))
            size, chunk_mean = len(values), float(values.mean())
            # Squares are taken about the mean, and in units of the largest value so far:
            # <f²> - <f>² loses every digit when f is nearly constant, and 1e-200² is 0.
            largest = max(unit, float(values.max()), -float(values.min()))
            if largest > 0:
                deviations = (values - chunk_mean) / largest
                shift = (chunk_mean - mean) / largest
                spread *= (unit / largest) ** 2
                spread += float((deviations**2).sum()) + shift**2 * done * size / (done + size)
            unit = largest
            done += size
            mean += (chunk_mean - mean) * (size / done)
            bar.update(size)
    sigma = unit * math.sqrt(spread / (n - 1))
    return Estimate(mean, sigma / math.sqrt(n), sigma, n)
