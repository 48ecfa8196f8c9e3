"""Monte Carlo methods, written to be read.

Every method draws only uniforms, through ``rng.random(size)``. So ``rng`` may be None, an
integer seed, a NumPy Generator or an `LCG`. The pictures are in `mclib.explore`.
"""

from mclib.exercises import check, hint, solution
from mclib.methods.box import two_sided_box
from mclib.methods.chain import Chain, autocorrelation_time
from mclib.methods.estimate import Estimate
from mclib.methods.integration import hit_or_miss, importance, integrate, volume
from mclib.methods.lcg import LCG, minstd, randu
from mclib.methods.metropolis import metropolis
from mclib.methods.rejection import rejection
from mclib.methods.relativistic import maxwell_juttner
from mclib.methods.spectral import spectral_test
from mclib.methods.transformation import exponential, normal

__all__ = [
    "LCG",
    "Chain",
    "Estimate",
    "autocorrelation_time",
    "check",
    "exponential",
    "hint",
    "hit_or_miss",
    "importance",
    "integrate",
    "maxwell_juttner",
    "metropolis",
    "minstd",
    "normal",
    "randu",
    "rejection",
    "solution",
    "spectral_test",
    "two_sided_box",
    "volume",
]
