"""What the first edition gave out still works: its explorers' settings, and its notebooks.

The two files beside this one record that edition. They are never brought up to date.
"""

import json
from pathlib import Path

import nbformat
import pytest

import refresh
from mclib import explore

EXPLORERS, CELLS = (
    json.loads((Path(__file__).parent / "first" / name).read_text("utf-8"))
    for name in ("explorers.json", "cells.json")
)


@pytest.mark.parametrize("name", EXPLORERS)
def test_every_value_of_every_control_is_still_accepted(name):
    explorer = getattr(explore, name)()
    for control, values in EXPLORERS[name]["controls"].items():
        for value in range(*values["range"]) if isinstance(values, dict) else values:
            assert explorer.set(**{control: value})._settings[control] == pytest.approx(value)


@pytest.mark.parametrize("name", [name for name in EXPLORERS if EXPLORERS[name]["presets"]])
def test_every_preset_goes_where_it_did(name):
    for preset, settings in EXPLORERS[name]["presets"].items():
        reached = getattr(explore, name)().set(preset)._settings
        assert {control: reached[control] for control in settings} == settings


@pytest.mark.slow
@pytest.mark.parametrize("name", CELLS)
def test_a_students_old_copy_runs_from_top_to_bottom(name, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS[name])))
    refresh.execute(notebook, tmp_path)
    # The library may since have learned to distrust a result, and say so.
    assert [found for found in refresh.problems(notebook) if "UserWarning" not in found] == []
