"""Each of the course's explorers: every control works, and every frame fits and packs well."""

import numpy as np
import pytest

import sweep
from layers import unpacked
from mclib import explore
from mclib.explore.engine import canvas, layout, packing, style
from mclib.explore.engine.picture import FAILURE, Screen

# One explorer stands for all in the quick run.
NAMES = [
    pytest.param(name, marks=() if name == "darts" else pytest.mark.slow)
    for name in sweep.explorer_names()
]
each_explorer = pytest.mark.parametrize("name", NAMES)
each_plotted = pytest.mark.parametrize(
    "name", [name for name in NAMES if "cube" not in name.values]
)


@each_explorer
def test_every_control_works_and_a_frame_reached_by_moving_equals_a_fresh_one(name):
    make, drawn = getattr(explore, name), {}
    explorer = make()
    assert sweep.faults(explorer, drawn) == []
    # The lattice is meant to live on as it is played and heated.
    passed_over = ("clock", "temperature") if name == "lattice" else explorer._picture.in_page
    moves = []
    for key, control in explorer._controls.items():
        if key not in passed_over:
            others = [value for value in sweep.positions(control) if value != control.start]
            moves.append(f"{key} = {others[len(others) // 2]}")
    for frame in (drawn[action] for action in [*moves, *explorer._presets]):
        assert (frame.readout, frame.parts()) == sweep.fresh(make, frame.settings), frame.settings


@each_plotted
@pytest.mark.parametrize("look", [style.HALL, style.NARROW], ids=["hall", "narrow"])
def test_nothing_is_clipped_or_covered_by_the_legend(name, look, monkeypatch):
    gaps, add_legend = [], layout.add_legend

    def measured(figure, entries):
        legend = add_legend(figure, entries)
        tallest = max(panel.get_tightbbox(bbox_extra_artists=[]).y1 for panel in figure.axes)
        gaps.append(legend.get_window_extent().y0 - tallest)
        return legend

    monkeypatch.setattr(layout, "add_legend", measured)
    canvas._sceneries.clear()
    explorer = getattr(explore, name)()
    frame = explorer._picture.frame(explorer._defaults, Screen(look, look.width), None)
    assert FAILURE not in frame.readout
    assert not sweep.touches_edge(frame)
    assert min(gaps, default=0) > -3  # the legend's own padding


@each_plotted
def test_packing_keeps_the_colours_and_thin_lines(name):
    explorer = getattr(explore, name)()
    frame = explorer._picture.frame(explorer._defaults, Screen(style.DESK, 1800), None)
    drawn = frame.whole.pixels()
    for packed in (unpacked(frame), sweep.pixels(packing.png(drawn))):
        errors = np.abs(packed - drawn[..., :3]).max(axis=2)
        assert errors[(drawn == 255).all(axis=2)].max() == 0
        assert errors.max() < max(packing.GRIDS)
        assert errors.mean() <= packing.MEAN_ERROR
