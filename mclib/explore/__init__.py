"""The course's interactive pictures, and the `Explorer` with which to build another."""

from mclib.explore.controls import Choice, Slider
from mclib.explore.explorer import Explorer
from mclib.explore.goodness import compare, sampler_check
from mclib.explore.importance import power_sampling, shifted_gaussian
from mclib.explore.integration import convergence, coverage, dimension, signed_area
from mclib.explore.metropolis import metropolis_chain, metropolis_steps, walkers
from mclib.explore.random_numbers import cube, lcg_builder
from mclib.explore.rejection import envelope, relativistic_gas
from mclib.explore.start_here import darts, dice
from mclib.explore.style import ACCEPTED, EXACT, PROPOSED, REJECTED, SAMPLED, use_style
from mclib.explore.transformation import box_muller, inverse_cdf, table_size
from mclib.explore.two_sided_box import box, box_sizes

__all__ = [
    "ACCEPTED",
    "EXACT",
    "PROPOSED",
    "REJECTED",
    "SAMPLED",
    "Choice",
    "Explorer",
    "Slider",
    "box",
    "box_muller",
    "box_sizes",
    "compare",
    "convergence",
    "coverage",
    "cube",
    "darts",
    "dice",
    "dimension",
    "envelope",
    "inverse_cdf",
    "lcg_builder",
    "metropolis_chain",
    "metropolis_steps",
    "power_sampling",
    "relativistic_gas",
    "sampler_check",
    "shifted_gaussian",
    "signed_area",
    "table_size",
    "use_style",
    "walkers",
]
