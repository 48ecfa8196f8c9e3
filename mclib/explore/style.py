"""One look for every figure in the course: a colour for each meaning."""

from typing import Any

import matplotlib as mpl
from cycler import cycler

# From Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
EXACT = "#111111"
SAMPLED = "#0072B2"
ACCEPTED = "#009E73"
REJECTED = "#D55E00"
PROPOSED = "#CC79A7"
BAND = "#DDDDDD"

DPI = 100
STYLE: dict[Any, Any] = {
    "figure.figsize": (7.5, 3.2),
    "figure.dpi": DPI,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    # Opaque, so that a dark theme does not put black text on black.
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "axes.prop_cycle": cycler(color=[SAMPLED, REJECTED, ACCEPTED, PROPOSED]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.labelsize": 11,
    "axes.formatter.useoffset": False,
    "font.size": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
}


def use_style() -> None:
    """Give the notebook's own pyplot figures the look of the explorers."""
    mpl.rcParams.update({**STYLE, "figure.constrained_layout.use": True})
