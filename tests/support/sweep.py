"""Move every control of an explorer as its page would, and list what goes wrong."""

import inspect
import io
import warnings

import numpy as np
from PIL import Image

from mclib import explore
from mclib.explore.engine import canvas, cells
from mclib.explore.engine.controls import Choice
from mclib.explore.engine.picture import FAILURE
from mclib.explore.engine.plotted import Plotted

# What pyparsing says about matplotlib before 3.10.7. Notebooks hide it, as pyproject.toml does.
FROM_PYPARSING = ".* deprecated - use |.* argument is deprecated, use "


def explorer_names():
    functions = {name: getattr(explore, name) for name in explore.__all__}
    return [
        name
        for name, f in functions.items()
        if inspect.isfunction(f) and f.__annotations__["return"] is explore.Explorer
    ]


def reset(explorer):
    """As the page's button does."""
    explorer._open().show(dict(explorer._defaults), afresh=True)
    return explorer


def frame(explorer):
    return explorer._open().link.frame()


def fresh(make, settings):
    """The readout and picture of a new explorer, with no scenery kept from any other."""
    canvas._sceneries.clear()
    drawn = frame(make().set(**settings))
    return drawn.readout, drawn.parts()


def picture(explorer):
    return tuple(frame(explorer).parts())


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def touches_edge(frame):
    pixels = frame.whole.pixels()
    edges = np.vstack([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])
    return Image.fromarray(edges[np.newaxis]).convert("L").getextrema()[0] < 200


def positions(control):
    """Every choice of a list; the ends of a slider and three places between."""
    values = control.values
    if isinstance(control, Choice):
        return values
    return list(dict.fromkeys(values[round(k * (len(values) - 1) / 4)] for k in range(5)))


def faults(explorer, drawn=None):
    """`drawn`, if given, gains each frame under the action that led to it."""
    found, painted, drawn = [], explorer._picture, {} if drawn is None else drawn
    # What the page alone answers is judged in the browser tests.
    controls = {k: c for k, c in explorer._controls.items() if k not in painted.in_page}

    def look(action, moved):
        shown = drawn[action] = frame(moved)
        if FAILURE in shown.readout:
            found.append(f"{action}: {shown.readout}")
        elif isinstance(painted, Plotted) and touches_edge(shown):
            found.append(f"{action}: the picture is clipped")
        return tuple(shown.parts())

    explorer._open()  # the oldest ipywidgets warns as it makes a widget
    # The explorer shows a warning that is raised as it shows any other error.
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", ResourceWarning)  # of garbage that others left
        warnings.filterwarnings("ignore", FROM_PYPARSING, DeprecationWarning)
        start = look("at the start", reset(explorer))
        for name, control in controls.items():
            values = [value for value in positions(control) if value != control.start]
            if name == "seed":
                values.insert(0, control.start + 1)
            seen = [look(f"{name} = {value}", explorer.set(**{name: value})) for value in values]
            if len({start, *seen}) <= (len(seen) if isinstance(control, Choice) else 1):
                found.append(f"{name} changes nothing")
            if name == "seed" and seen[0] == start:
                found.append("the button New sample changes nothing")
            if look("Reset", reset(explorer)) != start:
                found.append(f"Reset does not undo {name}")
        for label in explorer._presets:
            if look(label, explorer.set(label)) == start and not painted.in_page:
                found.append(f"the button {label} changes nothing")
        for corner, end in (("all low", 0), ("all high", -1)):
            look(corner, explorer.set(**{name: c.values[end] for name, c in controls.items()}))
    return found


def own_explorers():
    """Run in a lesson's kernel. Gives one of each kind that takes something from the lesson.

    Each is under its place in the lesson. The others are tested once, and not in every lesson.
    """
    stock = {getattr(explore, name)()._description for name in explorer_names()}
    own = {}
    for place, each in enumerate(cells.on_screen()):
        if not each._picture.ahead or each._description not in stock:
            own[_kind(each)] = place, each
    return dict(own.values())


def sweep_notebook():
    """Run in a lesson's kernel, after its last cell. Gives the number of explorers there."""
    own = own_explorers().values()
    found = [f"{each._description} {fault}" for each in own for fault in faults(each)]
    assert not found, "\n".join(found)
    return len(cells.on_screen())


def _kind(explorer):
    """A lesson may show the same explorer, with the same functions, at several settings."""
    if not inspect.isfunction(draw := getattr(explorer._picture, "draw", None)):
        return explorer
    held = [cell.cell_contents for cell in draw.__closure__ or ()]
    given = [f for f in held if inspect.isfunction(f) and "mclib.explore" not in f.__module__]
    return draw.__code__, *given
