"""What an explorer's controls are, and the widget that each becomes."""

from collections.abc import Iterable, Sequence
from typing import Any

import ipywidgets as widgets

from mclib.methods.arguments import positive

LARGEST_SEED = 999_999


class Control:
    """A labelled list of values, one of which is chosen at the start."""

    def __init__(self, label: str, values: Iterable[Any], start: Any = None) -> None:
        self.label = label
        self.values: Sequence[Any] = list(values)
        if len(self.values) < 2:
            raise ValueError(f"the control {label!r} needs at least two values to choose from")
        self.start = self.values[0] if start is None else self._find(start)

    def _find(self, wanted: Any) -> Any:
        """The value that is meant, allowing for rounding as in 3 * 0.1."""
        for value in self.values:
            if value == wanted or as_text(value) == as_text(wanted):
                return value
        raise ValueError(
            f"the control {self.label!r} has no value {wanted!r}; "
            f"it goes from {self.values[0]!r} to {self.values[-1]!r}"
        )

    def _position(self, value: Any) -> int:
        return self.values.index(value)

    def _synced(self) -> tuple[str, int]:
        """The widget's trait that the page sees, and its value at the first position."""
        return "index", 0

    def _plan(self) -> dict[str, Any]:
        trait, low = self._synced()
        return {"trait": trait, "low": low, "size": len(self.values)}

    def _options(self) -> list[tuple[str, Any]]:
        return [(as_text(value), value) for value in self.values]

    def _widget(self) -> Any:
        raise NotImplementedError


class Choice(Control):
    """A drop-down list of `values`."""

    def _widget(self) -> Any:
        return widgets.Dropdown(description=self.label, options=self._options(), value=self.start)


class Slider(Control):
    """A slider through `values`, which need not be evenly spaced.

    With `play`, it gets buttons to play at `fps` values a second, to pause and to step. With a
    `range` for `values`, a number can also be typed in beside it.
    """

    def __init__(
        self,
        label: str,
        values: Iterable[Any],
        start: Any = None,
        *,
        play: bool = False,
        fps: float = 8,
    ) -> None:
        super().__init__(label, values, start)
        self.play, self.fps = play, positive("fps", fps)
        self._typable = isinstance(values, range) and values.step == 1

    def _synced(self) -> tuple[str, int]:
        return ("value", self.values[0]) if self._typable else super()._synced()

    def _widget(self) -> Any:
        if self._typable:
            low, high = self.values[0], self.values[-1]
            return widgets.IntSlider(self.start, min=low, max=high, description=self.label)
        return widgets.SelectionSlider(
            description=self.label, options=self._options(), value=self.start
        )


class Seed(Control):
    """The box in which a seed is typed."""

    def __init__(self, start: int) -> None:
        self.label, self.values = "seed", range(1, LARGEST_SEED + 1)
        self.start = self._find(start)

    def _find(self, wanted: Any) -> int:
        if not isinstance(wanted, int) or wanted not in self.values:
            raise ValueError(
                f"seed must be a whole number from 1 to {LARGEST_SEED}, not {wanted!r}"
            )
        return wanted

    def _synced(self) -> tuple[str, int]:
        return "value", 1

    def _widget(self) -> Any:
        return widgets.BoundedIntText(self.start, min=1, max=LARGEST_SEED, description=self.label)


def round_counts(low: float, high: float, digits: Iterable[float] = (1, 2, 5)) -> list[int]:
    """Round numbers spread evenly on a logarithmic scale: 10, 20, 50, 100, ..."""
    counts = {round(digit * 10**power) for digit in digits for power in range(12)}
    return sorted(n for n in counts if low <= n <= high)


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.10g}" if isinstance(value, float) else str(value)
