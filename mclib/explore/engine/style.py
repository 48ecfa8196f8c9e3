"""One look for every figure in the course: a colour for each meaning."""

from typing import Any, NamedTuple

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


class Look(NamedTuple):
    """The size for which a picture is laid out, and the widest that the page may show it."""

    width: int
    height: int
    widest: str


DESK = Look(900, 340, "900px")
# Laid out small and shown large, so that type, lines and markers all grow together.
HALL = Look(700, 320, "max(900px, (100vh - 360px) * 700 / 320)")
current = DESK


def use_style() -> None:
    """Give the notebook's own pyplot figures the look of the explorers."""
    own: dict[Any, Any] = {"figure.constrained_layout.use": True}
    own["figure.dpi"] = DPI if current is DESK else 1.4 * DPI
    mpl.rcParams.update(STYLE | own)
