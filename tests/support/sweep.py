"""Move every control of an explorer through its own widgets, and list what goes wrong."""

import inspect
import io
import warnings

import ipywidgets as widgets
import numpy as np
from PIL import Image

from mclib import explore
from mclib.explore.engine import cells, packing
from mclib.explore.engine.picture import FAILURE
from mclib.explore.engine.plotted import Plotted


def explorer_names():
    functions = {name: getattr(explore, name) for name in explore.__all__}
    return [
        name
        for name, f in functions.items()
        if inspect.isfunction(f) and f.__annotations__["return"] is explore.Explorer
    ]


def family(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from family(child)


def buttons(explorer):
    """Those with words on them. Play and stop belong to the page."""
    found = [w for w in family(explorer.widget) if isinstance(w, widgets.Button)]
    return {button.description: button for button in found if button.description}


def frame(explorer):
    view = explorer._open()
    return view.link.frame_at(view.settings)


def picture(explorer):
    return tuple(frame(explorer).parts())


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def unpacked(frame):
    return packing.unpack(frame.backdrop, frame.data)[..., :3].astype(int)


def touches_edge(frame):
    pixels = packing.unpack(frame.backdrop, frame.data)
    edges = np.vstack([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])
    return Image.fromarray(edges[np.newaxis]).convert("L").getextrema()[0] < 200


def positions(control):
    """Every choice of a list; the ends of a slider and three places between."""
    if isinstance(control, widgets.Dropdown | widgets.SelectionSlider):
        values = [value for _, value in control.options]
    else:
        values = range(control.min, control.max + 1)
    if isinstance(control, widgets.Dropdown):
        return values
    return list(dict.fromkeys(values[round(k * (len(values) - 1) / 4)] for k in range(5)))


def faults(explorer):
    found, press = [], buttons(explorer)
    painted = explorer._picture
    # What the page alone answers is judged in the browser tests.
    controls = {k: w for k, w in explorer._open().inputs.items() if k not in painted.in_page}

    def look(action):
        if FAILURE in explorer.readout:
            found.append(f"{action}: {explorer.readout}")
        elif isinstance(painted, Plotted) and touches_edge(frame(explorer)):
            found.append(f"{action}: the picture is clipped")
        return picture(explorer)

    # The explorer shows a warning that is raised as it shows any other error.
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        press["Reset"].click()
        start = look("at the start")
        for name, control in controls.items():
            seen = []
            for value in positions(control):
                control.value = value
                seen.append(look(f"{name} = {value}"))
            if len(set(seen)) < (len(seen) if isinstance(control, widgets.Dropdown) else 2):
                found.append(f"{name} changes nothing")
            press["Reset"].click()
            if look("Reset") != start:
                found.append(f"Reset does not undo {name}")
        for label in press.keys() - {"Reset"}:
            press[label].click()
            if look(label) == start and not (painted.in_page and label in explorer._presets):
                found.append(f"the button {label} changes nothing")
            press["Reset"].click()
        for corner, end in (("all low", 0), ("all high", -1)):
            explorer.set(**{name: positions(control)[end] for name, control in controls.items()})
            look(corner)
    return found


def sweep_notebook():
    """Run in a lesson's kernel, after its last cell. Prints how many explorers it found."""
    explorers = cells.on_screen()
    distinct = {_kind(explorer): explorer for explorer in explorers}
    found = [f"{e._description} {fault}" for e in distinct.values() for fault in faults(e)]
    assert not found, "\n".join(found)
    print(len(explorers))


def _kind(explorer):
    """A lesson may show the same explorer, with the same functions, at several settings."""
    if not inspect.isfunction(draw := getattr(explorer._picture, "draw", None)):
        return explorer
    held = [cell.cell_contents for cell in draw.__closure__ or ()]
    given = [f for f in held if inspect.isfunction(f) and "mclib.explore" not in f.__module__]
    return draw.__code__, *given
