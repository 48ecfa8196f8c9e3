"""Which of an explorer's settings the site draws, and how the page is told of them."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from mclib.explore import Explorer
from mclib.explore.engine.controls import Control, Seed, Slider
from mclib.explore.engine.picture import Settings

SAMPLES = 5  # seeds
MOST_NOTCHES = 200  # a longer slider is thinned
GROWTH, GROWTH_IN_PLAY = 1.2, 1.03  # from each notch that it keeps to the next
NEAR = 2  # notches each side of a base, which it keeps too
FEW = 150  # so few combinations are all drawn
# The course asks for new samples along these sliders. The site has no room to do so for all.
RESAMPLED = {"darts": "n", "dice": "n", "box_sizes": "large", "arrivals": "rate"}


class Stops:
    """The settings to draw, when pages open `explorer` at each of `openings`.

    A *base* is an opening, a preset or Reset. From each, every control is drawn along its length.
    From Reset, the control `resampled` is drawn at every seed too.
    """

    def __init__(
        self, explorer: Explorer, openings: Sequence[Settings], resampled: str | None = None
    ) -> None:
        self.explorer, self.picture, self.resampled = explorer, explorer._picture, resampled
        starts = [explorer._defaults, *openings]
        presets = explorer._presets.values()
        self.bases = [*starts, *(start | preset for start in starts for preset in presets)]
        self.values = {name: self._offered(name, c) for name, c in explorer._controls.items()}
        self.drawn = [name for name in self.values if name not in self.picture.in_page]

    def positions(self, settings: Settings) -> list[int | None]:
        values = self.values.items()
        return [each.index(settings[name]) if name in settings else None for name, each in values]

    def name_of(self, settings: Settings) -> str:
        """As ``nameOf`` in frames.js."""
        return ",".join(str(self.values[name].index(settings[name])) for name in self.drawn)

    def lines(self) -> Iterator[tuple[str | None, list[Settings]]]:
        """Settings that a hand passes through in turn, after the control that it moves.

        Each base comes first, alone, so that a page loads no more than that. Lines may cross.
        """
        for base in self.bases:
            yield None, [base]
        # Those that play go first, so that nothing interrupts a picture that lives on.
        for name in sorted(self.drawn, key=lambda name: not self.plays(name)):
            seeds = self.values["seed"] if name == self.resampled else []
            for base in [*self.bases, *(self.bases[0] | {"seed": seed} for seed in seeds)]:
                yield name, [base | {name: value} for value in self.values[name]]
        for names in (self.drawn, [name for name in self.drawn if name != "seed"]):
            if math.prod(len(self.values[name]) for name in names) <= FEW:
                grid = itertools.product(*(self.values[name] for name in reversed(names)))
                yield None, [self.bases[0] | dict(zip(names[::-1], at, strict=True)) for at in grid]

    def plays(self, name: str | None) -> bool:
        control = self.explorer._controls.get(name or "")
        return isinstance(control, Slider) and control.play

    def plan(self) -> dict[str, Any]:
        """What the page code needs to know. Files can be read ahead, and in any order."""
        own = {"ahead": True, "chained": False, "caveat": self._caveat()}
        return self.explorer._plan(self.values) | own

    def _offered(self, name: str, control: Control) -> list[Any]:
        values, needed = control.values, {base[name] for base in self.bases}
        if isinstance(control, Seed):
            return sorted(needed.union(values[values.index(control.start) :][:SAMPLES]))
        if len(values) <= MOST_NOTCHES or name in self.picture.in_page:
            return list(values)
        growth = GROWTH_IN_PLAY if self.plays(name) else GROWTH
        steps = range(math.ceil(math.log(len(values), growth)))
        kept = {0, *(int(growth**step) for step in steps), len(values) - 1}
        kept |= {values.index(value) + by for value in needed for by in range(-NEAR, NEAR + 1)}
        return [value for k, value in enumerate(values) if k in kept]

    def _caveat(self) -> str:
        """How the explorer differs from the notebook's, if in more than missing combinations."""
        controls = self.explorer._controls
        if self.picture.chained and self.picture.ahead:
            clock = controls[max(controls, key=self.plays)].label
            return (
                "Unlike the notebook, this plays fast, "
                f"and any control but the {clock} starts it anew."
            )
        sliders = {name: each for name, each in controls.items() if isinstance(each, Slider)}
        if any(len(self.values[name]) < len(each.values) for name, each in sliders.items()):
            return "This site has only some of the notches. The notebook has every setting."
        return ""
