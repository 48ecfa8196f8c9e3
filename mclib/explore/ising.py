"""Explorers for lesson 13."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ellipk

from mclib.explore.engine import plots
from mclib.explore.engine.controls import Choice, Slider
from mclib.explore.engine.explorer import Explorer
from mclib.explore.engine.style import SAMPLED
from mclib.methods.arguments import RULES
from mclib.methods.correlation import TIMES_NEEDED, tau_of
from mclib.methods.estimate import Estimate, mean_of
from mclib.methods.ising import ising, sweep_together

CRITICAL = 2 / np.log(1 + np.sqrt(2))
DOWN_AND_UP = np.array([[250, 235, 190], [0, 84, 140]], dtype=np.uint8)


def _exact_magnetization(temperature: Any) -> Any:
    return np.maximum(1 - np.sinh(2 / temperature) ** -4, 0) ** (1 / 8)


def _exact_energy(temperature: Any) -> Any:
    tanh = np.tanh(2 / temperature)
    return (
        -(1 + 2 / np.pi * (2 * tanh**2 - 1) * ellipk((2 * tanh / np.cosh(2 / temperature)) ** 2))
        / tanh
    )


class _Running:
    """A lattice that lives on from frame to frame, so that it can be heated as it plays."""

    def __init__(self, size: int, hot: bool, seed: int) -> None:
        self.made_from, self.rng = (size, hot, seed), np.random.default_rng(seed)
        self.spins = np.where(hot & (self.rng.random((size, size)) < 0.5), -1, 1)
        self.clock, self.temperature = 0, 0.0
        self.magnetization, self.expected = [float(self.spins.mean())], [np.nan]

    def sweep(self, temperature: float, sweeps: int) -> None:
        if sweeps:
            run = ising(len(self.spins), temperature, sweeps, start=self.spins, rng=self.rng)
            self.spins = run.spins
            self.magnetization += run.magnetization.tolist()
            self.expected += [_exact_magnetization(temperature)] * sweeps


def lattice() -> Explorer:
    """The spins themselves. Press play, and move the temperature while they run."""
    most, when_paused, opening = 1000, 40, (200, 2.27)
    running: _Running | None = None

    def draw(
        board: Axes, trace: Axes, clock: int, temperature: float, size: int, start: str, seed: int
    ) -> str:
        nonlocal running
        made_from = (size, start == "random", seed)
        if (
            running is None
            or running.made_from != made_from
            or clock < running.clock
            or (clock, temperature) == opening  # so that Reset always shows the same picture
        ):
            running = _Running(*made_from)
            running.sweep(temperature, clock)
        else:
            warmed = temperature != running.temperature
            running.sweep(temperature, clock - running.clock or when_paused * warmed)
        running.clock, running.temperature = clock, temperature
        board.imshow(
            DOWN_AND_UP[(running.spins + 1) // 2], extent=(0, 1, 0, 1), interpolation="none"
        )
        plots.label(board, "", "", (0, 1), (0, 1), title="dark is up")
        board.set_axis_off()
        m, expected = np.abs(running.magnetization[-most - 1 :]), running.expected[-most - 1 :]
        trace.plot(m, color=SAMPLED, label="this lattice")
        plots.exact(trace, np.arange(len(m)), expected, "infinite lattice, in equilibrium", ls="--")
        plots.label(trace, "the latest sweeps", "|m|", (0, most), (-0.03, 1.03))
        return (
            f"T / Tc = {temperature / CRITICAL:.2f}. After {len(running.expected) - 1:,} sweeps, "
            f"|m| = {m[-1]:.3f} (infinite lattice: {_exact_magnetization(temperature):.3f})."
        )

    temperatures = [1, 1.25, 1.5, 1.75, 2, 2.1, 2.2, 2.27, 2.35, 2.5, 2.75, 3, 3.5, 4, 5]
    return Explorer(
        draw,
        {
            "clock": Slider("clock", range(0, most + 1, 4), opening[0], play=True, fps=15),
            "temperature": Slider("temperature T", temperatures, opening[1]),
            "size": Slider("side L", [16, 32, 64, 128], 128),
            "start": Choice("start", ["random", "all up"]),
        },
        panels=(2, 3),
        presets={"Quench": {"clock": 0, "temperature": 1.5}},
        description="A lattice of spins, and the size of its magnetisation as it runs.",
    )


def transition() -> Explorer:
    """Energy, magnetisation and autocorrelation time against temperature."""
    temperatures = np.array([1.5, 1.8, 2, 2.1, 2.2, 2.3, 2.4, 2.5, 2.7, 3, 3.5])
    sweeps, burn_in = 2200, 200
    grid = np.unique(np.append(np.linspace(1.4, 3.6, 200), CRITICAL + np.array([-1e-4, 1e-4])))

    def measure(series: Any) -> tuple[Estimate, float]:
        tau = tau_of(series)
        return mean_of(series, tau), tau

    @lru_cache(maxsize=16)
    def scan(size: int, rule: str, seed: int) -> list[Any]:
        spins, rng = np.ones((size**2, len(temperatures)), np.int8), np.random.default_rng(seed)
        energy, m, _ = sweep_together(spins, temperatures, sweeps, rule, rng)[:, burn_in:]
        return [[measure(series) for series in each.T] for each in (energy, np.abs(m))]

    def draw(*panels: Axes, temperature: float, size: int, rule: str, seed: int) -> str:
        (energies, ms), at = scan(size, rule, seed), temperatures.tolist().index(temperature)
        for panel, results, exact, name, limits in (
            (panels[0], energies, _exact_energy, "energy per spin", (-2.05, -0.5)),
            (panels[1], ms, _exact_magnetization, "|m|", (-0.03, 1.03)),
        ):
            values, errors = np.array([(e.value, e.error) for e, _ in results]).T
            plots.error_bars(panel, temperatures, values, errors, SAMPLED, "o", "this lattice")
            plots.exact(panel, grid, exact(grid), "infinite lattice", linewidth=1)
            plots.label(panel, "temperature, T", name, (1.4, 3.6), limits)
        panels[0].set_yticks([-2, -1.5, -1, -0.5])
        panels[2].plot(temperatures, [tau for _, tau in ms], "o-", color=SAMPLED)
        plots.label(
            panels[2], "temperature, T", "τ of |m| (sweeps)", (1.4, 3.6), (0.8, 500), log="y"
        )
        for panel in panels:
            ends = panel.get_ylim()
            panel.plot([CRITICAL] * 2, ends, ":", color="grey", label="critical")
            plots.shade(panel, [temperature - 0.04, temperature + 0.04], *ends, zorder=0)
        m, tau = ms[at]
        short = " The run is too short to trust." if sweeps - burn_in < TIMES_NEEDED * tau else ""
        return f"At T = {temperature:g}: energy {energies[at][0]}, |m| {m}, τ {tau:.1f}.{short}"

    return Explorer(
        draw,
        {
            "temperature": Slider("read off at T", temperatures.tolist(), 2),
            "size": Slider("side L", [4, 6, 8, 12, 16, 20], 12),
            "rule": Choice("rule", RULES),
        },
        panels=3,
        description="Energy, magnetisation and autocorrelation time against temperature.",
    )
