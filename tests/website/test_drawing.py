"""Which frames the site draws, and when it draws them again."""

import shutil

import nbformat
import pytest

import recipes
import reels
import sweep
from course import Course
from mclib import explore
from project import ROOT
from recipes import Opening, Recipe
from refusal import Refused
from stops import RESAMPLED, SAMPLES, Stops

THINNED = {"lcg_builder": {"a", "c", "m", "first"}, "lattice": {"clock"}}


def drawn(stops):
    return [settings for _, line in stops.lines() for settings in line]


def notebook(*sources):
    """Its last cell has shown an explorer."""
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    cells[-1].outputs = [
        nbformat.v4.new_output("display_data", {}, metadata={"image/png": {"alt": "A still."}})
    ]
    return nbformat.v4.new_notebook(cells=cells)


def opening(*sources):
    ((_, found),) = recipes.openings(notebook(*sources), "a.ipynb")
    return found


@pytest.mark.parametrize("name", sorted(set(sweep.explorer_names()) - {"cube"}))
def test_each_control_is_drawn_along_its_length_from_the_start_and_each_preset(name):
    explorer = getattr(explore, name)()
    found = {tuple(each.values()) for each in drawn(Stops(explorer, []))}
    for preset in [{}, *explorer._presets.values()]:
        for key, control in explorer._controls.items():
            values = (
                range(control.start, control.start + SAMPLES) if key == "seed" else control.values
            )
            if key in THINNED.get(name, ()):
                values = values[0], values[-1]
            assert {
                tuple((explorer._defaults | preset | {key: v}).values()) for v in values
            } <= found


def test_thinning_keeps_what_lesson_01_asks_for():
    builder = explore.lcg_builder()
    found = drawn(Stops(builder, []))
    assert builder._defaults | {"first": 15} in found
    assert builder._defaults | {"first": 0} in found
    assert builder._presets["Prime modulus"] | {"a": 16} in found


@pytest.mark.parametrize(("name", "key"), RESAMPLED.items())
def test_new_samples_are_drawn_where_the_course_asks_for_them(name, key):
    explorer = getattr(explore, name)()
    wanted = explorer._defaults | {key: explorer._controls[key].values[-1], "seed": SAMPLES}
    assert wanted not in drawn(Stops(explorer, []))
    assert wanted in drawn(Stops(explorer, [], key))


def test_a_view_that_a_lesson_opens_on_is_a_base_too():
    opened = explore.chain_reaction().set(material="c = 0.95", half=5)._settings
    wanted = opened | {"generations": explore.chain_reaction()._controls["generations"].values[7]}
    assert wanted not in drawn(Stops(explore.chain_reaction(), []))
    assert wanted in drawn(Stops(explore.chain_reaction(), [opened]))


@pytest.mark.slow
def test_the_lattice_lives_on_as_it_plays():
    explorer, screens = explore.lattice().set(size=16), {"wide": reels.SCREENS["wide"]}
    explorer._defaults, explorer._presets = explorer._settings, {}
    frames = {}
    for batch in reels._batches(Stops(explorer, []), screens):
        frames |= {tuple(each["wide"].settings.values()): each["wide"] for each in batch.values()}
        if (18_000, 5, 16, "random", 1) in frames:
            break
    for (clock, *_), frame in frames.items():
        assert f"After {clock:,} sweeps" in frame.readout
    # However it gets there, a lattice at the same clock is the same lattice.
    played = frames[100, 5, 16, "random", 1]
    fresh = explorer._picture.frame(played.settings, played.screen, None)
    assert "A new lattice" not in played.readout
    assert played.parts() == fresh.parts()


def test_every_explorer_of_the_course_is_found():
    found = {each.recipe.name for each in Course(ROOT).every_opening()}
    assert found == set(sweep.explorer_names())


def test_a_notebook_whose_outputs_are_not_stored_is_refused(tmp_path):
    shutil.copy(ROOT / "README.md", tmp_path)
    (tmp_path / "notebooks").mkdir()
    nbformat.write(notebook("explore.dice()"), tmp_path / "notebooks/a.ipynb")
    with pytest.raises(Refused, match=r"tools/refresh\.py notebooks/a\.ipynb"):
        Course(tmp_path)


def test_a_cell_is_read_as_a_recipe_and_its_moves():
    assert opening("x = 1", 'explore.dice().set("A").set(n=10)') == Opening(
        Recipe("explore.dice()"), ".set('A').set(n=10)"
    )
    own = opening("def f(x):\n    return x", "b = 2\nexplore.convergence(f, 0, b)")
    assert own.recipe.namespace()["f"](own.recipe.namespace()["b"]) == 2
    with pytest.raises(Refused, match="a cell of its own"):
        opening("display(explore.dice())")


def test_magics_and_shell_commands_are_passed_over(tmp_path):
    made = tmp_path / "made"
    cells = f"%matplotlib inline\nb = 2\n!mkdir {made}", "%precision 3\nexplore.dice().set(dice=b)"
    assert opening(*cells).recipe.namespace()["b"] == 2
    assert not made.exists()


@pytest.mark.parametrize(
    ("changed", "redrawn"),
    [
        ("explore/ising.py", {"lattice", "convergence"}),
        ("methods/ising.py", {"lattice", "convergence"}),
        ("explore/engine/style.py", {"lattice", "dice", "convergence"}),
        ("explore/engine/web/frames.js", set()),
    ],
)
def test_a_change_redraws_what_depends_on_it(changed, redrawn, tmp_path, monkeypatch):
    monkeypatch.setattr(recipes, "PACKAGE", shutil.copytree(ROOT / "mclib", tmp_path / "mclib"))
    own = Recipe("explore.convergence(f, 0, 1)", ("f = abs",))
    before = {
        r: r.fingerprint() for r in (Recipe("explore.lattice()"), Recipe("explore.dice()"), own)
    }
    with (recipes.PACKAGE / changed).open("a") as file:
        file.write("\n")
    assert {r.name for r, old in before.items() if r.fingerprint() != old} == redrawn
    assert own._replace(prelude=("f = float",)).fingerprint() != own.fingerprint()


@pytest.mark.parametrize(
    ("expression", "cause"),
    [("explore.sampler_check(lambda n, rng: 1 / 0)", "ZeroDivisionError"), ("lost", "NameError")],
)
def test_a_failure_stops_the_build_and_leaves_no_reel(expression, cause, tmp_path):
    with pytest.raises(Refused, match=cause):
        reels.draw(Recipe(expression), [""], tmp_path / "reel")
    assert not (tmp_path / "reel/plan.json").exists()
