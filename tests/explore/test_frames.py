"""A frame shows all that was drawn, in the right order, and survives packing."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.ticker import FuncFormatter

import sweep
from layers import unpack
from mclib import explore
from mclib.explore import Explorer, Slider
from mclib.explore.engine import canvas, layout, packing, plots, style

WORDS, COLOURS = ["one", "two", "three"], ["red", "green", "blue"]
UNIT = [""]


def with_unit(x, _):
    return f"{x:g}{UNIT[0]}"


def global_formatter(panel, k):
    UNIT[0] = "abc"[k]
    panel.xaxis.set_major_formatter(FuncFormatter(with_unit))


CHANGES = {
    "left title": lambda panel, k: panel.set_title(WORDS[k], loc="left"),
    "title colour": lambda panel, k: panel.set_title("title", color=COLOURS[k]),
    "title only sometimes": lambda panel, k: k == 1 and panel.set_title("title"),
    "suptitle": lambda panel, k: panel.figure.suptitle(WORDS[k]),
    "figure text": lambda panel, k: panel.figure.text(0.2 * k, 0.9, "text"),
    "figure colour": lambda panel, k: panel.figure.set_facecolor(COLOURS[k]),
    "figure legend": lambda panel, k: panel.figure.legend(panel.lines, [WORDS[k]]),
    "grid": lambda panel, k: panel.grid(k == 1),
    "grid only sometimes": lambda panel, k: k == 1 and panel.grid(),
    "minor ticks": lambda panel, k: k == 1 and panel.minorticks_on(),
    "tick size": lambda panel, k: panel.tick_params(labelsize=8 + 2 * k),
    "tick rotation": lambda panel, k: plt.setp(panel.get_xticklabels(), rotation=20 * k),
    "formatter": lambda panel, k: panel.xaxis.set_major_formatter(lambda x, _: f"{x + k:g}"),
    "formatter that reads a global": global_formatter,
    "log only sometimes": lambda panel, k: k == 1 and panel.set(yscale="log", ylim=(0.1, 1)),
    "spine": lambda panel, k: panel.spines["left"].set_position(("data", 0.2 * k)),
    "label place": lambda panel, k: (
        panel.set_xlabel("x") and panel.xaxis.set_label_coords(k / 3, 0)
    ),
    "position": lambda panel, k: panel.set_position((0.1 + 0.1 * k, 0.2, 0.5, 0.6)),
    "inset": lambda panel, k: panel.inset_axes((0.1 + 0.2 * k, 0.6, 0.2, 0.3)).plot([0, k]),
    "second axis": lambda panel, k: k == 1 and panel.secondary_xaxis("top"),
    "table": lambda panel, k: panel.table([[WORDS[k]]], loc="center"),
    "twin axis": lambda panel, k: panel.twinx().plot([0, 1], [0, 1 + k], label="it"),
    "colour bar": lambda p, k: p.figure.colorbar(p.scatter([0, 1], [0, 1], c=[0, 1 + k])),
    # These plot nothing in view, so that only the legend can tell.
    "legend colour": lambda panel, k: panel.plot([], [], color=COLOURS[k], label="it"),
    "legend dashes": lambda panel, k: panel.plot([], [], ["-", ":", "--"][k], label="it"),
    "legend marker": lambda panel, k: panel.plot([], [], "osx"[k], label="it"),
    "legend of bars": lambda panel, k: panel.bar([5, 6], 1, color=COLOURS[k], label="it"),
    "legend of dots": lambda panel, k: panel.scatter([5], [5], s=20 + 30 * k, label="it"),
    "legend of error bars": lambda p, k: p.errorbar([5], [5], 1, ecolor=COLOURS[k], label="it"),
    "own legend": lambda panel, k: panel.legend(panel.lines, ["it"], labelcolor=COLOURS[k]),
}


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("repeatable", [False, True])
def test_whatever_an_instructors_draw_changes_is_shown(change, repeatable):
    def draw(panel, k):
        panel.plot([0, 1], [0.1, 1])
        panel.set(xlim=(0, 1), ylim=(0, 1))
        CHANGES[change](panel, k)

    def make():
        controls = {"k": Slider("k", range(3))}
        return Explorer(draw, controls, description="", seed=None, repeatable=repeatable)

    moved = make()
    reached = [sweep.frame(moved.set(k=k)) for k in (0, 1, 2)]
    assert reached[0].parts() != reached[1].parts()
    for frame in reached:
        assert ("", frame.parts()) == sweep.fresh(make, frame.settings)


OVER_AN_IMAGE = {
    "nothing but the spines": lambda panel: None,
    "grid": lambda panel: panel.grid(),
    "white grid": lambda panel: panel.grid(color="white"),
    "minor grid": lambda panel: [panel.minorticks_on(), panel.grid(which="minor")],
    "inward ticks": lambda panel: panel.tick_params(direction="in", color="white", length=9),
    "figure text": lambda panel: panel.figure.text(0.5, 0.5, "text", color="white"),
    "figure line": lambda panel: panel.figure.add_artist(plt.Line2D([0, 1], [0.5, 0.5])),
    "figure legend": lambda panel: panel.figure.legend(panel.lines, ["it"], loc="center"),
    "title": lambda panel: panel.set_title("title", y=0.5),
    "label": lambda panel: [panel.set_xlabel("x"), panel.xaxis.set_label_coords(0.5, 0.5)],
    "twin axis": lambda panel: panel.twinx().plot([0, 1], [5, 0]),
    "colour bar": lambda panel: panel.figure.colorbar(panel.images[0]),
    "more axes": lambda panel: panel.figure.add_axes((0.4, 0.4, 0.2, 0.2)),
}


@pytest.mark.parametrize("extra", OVER_AN_IMAGE)
def test_a_frame_is_stacked_as_matplotlib_stacks_it(extra):
    def draw(panel):
        panel.imshow([[0, 1], [2, 3]], extent=(0, 1, 0, 1), aspect="auto")
        panel.plot([0.2, 0.8], [0.2, 0.8])
        OVER_AN_IMAGE[extra](panel)

    canvas._sceneries.clear()
    for _ in ("new scenery", "kept scenery"):
        sketch = canvas.Sketch(draw, (1,), style.DESK)
        ours = sketch.pixels(1)
        with style.in_force():
            sketch.figure.canvas.draw()
        assert np.array_equal(ours, sketch.figure.canvas.buffer_rgba())


def test_a_grey_band_hides_no_part_of_an_axis():
    def dark_pixels(top):
        def draw(panel):
            plots.shade(panel, [0, 1], 0, top)
            panel.set(xlim=(0, 1), ylim=(0, 1))

        return canvas.Sketch(draw, (1,), style.DESK).pixels(1)[..., 0] < 100

    assert dark_pixels(top=1)[dark_pixels(top=0)].all()


@pytest.mark.parametrize("panels", [1, 2])
@pytest.mark.parametrize("extra", ["twin", "colour bar"])
def test_a_twin_axis_and_a_colour_bar_have_room_for_their_labels(extra, panels):
    def draw(*panels, k):
        if extra == "twin":
            panels[-1].twinx().set(ylim=(0, 5000), ylabel="count")
        else:
            panels[-1].figure.colorbar(panels[-1].pcolormesh([[0, 50]]), label="count")

    controls = {"k": Slider("k", range(2))}
    frame = sweep.frame(Explorer(draw, controls, description="", seed=None, panels=panels))
    assert frame.readout == ""
    assert not sweep.touches_edge(frame)


@pytest.mark.parametrize("plot", ["plot", "bar", "scatter", "fill_between", "errorbar", "stem"])
def test_scenery_is_drawn_once_while_only_the_data_change(plot):
    def draw(panel, k):
        getattr(panel, plot)([0, 1], [1, k], label="it")
        panel.set(xlim=(0, 1), ylim=(0, 9), title="title")

    canvas._sceneries.clear()
    explorer = Explorer(draw, {"k": Slider("k", range(9))}, description="", seed=None)
    assert len({sweep.picture(explorer.set(k=k)) for k in range(2, 6)}) == 4
    assert len(canvas._sceneries) == 1


def test_the_scenery_that_is_kept_is_bounded(monkeypatch):
    monkeypatch.setattr(canvas, "KEPT_BYTES", 1e6)
    for k in range(14):
        canvas.Sketch(lambda panel, k=k: panel.set_title(k), (1,), style.DESK).pixels(2)
    assert 1 < len(canvas._sceneries) < 14
    assert sum(kept.nbytes for kept in canvas._sceneries.values()) <= canvas.KEPT_BYTES


@pytest.mark.slow
@pytest.mark.parametrize(
    "own",
    [
        "dark_background",
        "ggplot",
        {"text.color": "white", "axes.grid": True, "xtick.labelsize": 30, "text.usetex": True},
    ],
    ids=["dark", "ggplot", "by hand"],
)
@pytest.mark.parametrize("name", ["darts", "lattice", "cube"])
def test_a_notebooks_own_style_stays_out_and_stays_as_it_was(name, own):
    def still():
        for forget in (canvas._sceneries.clear, layout._blank.cache_clear):
            forget()
        style._every_setting.cache_clear()
        return getattr(explore, name)()._repr_mimebundle_()[0]["image/png"]

    usual = still()
    with plt.style.context(own):
        chosen = dict(plt.rcParams)
        assert still() == usual
        assert dict(plt.rcParams) == chosen


def test_use_style_after_a_dark_style_is_not_white_on_white():
    with plt.style.context("dark_background"):
        explore.use_style()
        assert (plt.rcParams["text.color"], plt.rcParams["axes.facecolor"]) == ("black", "white")


def test_a_smooth_colour_map_is_packed_without_loss():
    ramp = np.random.default_rng(1).random((300, 1)) * np.linspace(0, 1, 900)
    pixels = (255 * np.dstack([ramp, ramp[::-1], ramp[:, ::-1], 0 * ramp + 1])).astype(np.uint8)
    for picture in (pixels, plt.get_cmap("viridis")(ramp, bytes=True)):
        assert np.array_equal(sweep.pixels(packing.png(picture)), picture[..., :3])
        assert np.array_equal(unpack(packing.pack(packing.Runs.of(picture))), picture)


def test_data_may_cover_the_scenery_with_any_colour():
    """White over black, as a marker's face is over an axis, must not be taken for "no change"."""
    colours = np.array([[255, 255, 255, 255], [0, 0, 0, 255], [0, 114, 178, 255]], np.uint8)
    rng = np.random.default_rng(1)
    behind, whole = (colours[rng.integers(3, size=(40, 60 // n))].repeat(n, axis=1) for n in (5, 3))
    backdrop = packing.Runs.of(behind)
    layers = packing.pack(backdrop), packing.pack(packing.Runs.of(whole).less(backdrop))
    assert np.array_equal(unpack(*layers), whole)
