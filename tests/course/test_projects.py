"""The briefs' known values, found again without sampling, which would give a solution away."""

import itertools
import re

import numpy as np
import pytest
from scipy import integrate, linalg, ndimage, optimize

from project import ROOT, source

PROJECTS = ROOT / "notebooks/projects.ipynb"
BRIEFS = re.split(r"^## \d\. ", source(PROJECTS, "markdown"), flags=re.MULTILINE)[1:]


def known(number):
    return re.search(r"\*\*Known values\.\*\* .*", BRIEFS[number - 1])[0]


def every_grid(*shape):
    return np.reshape(list(itertools.product([0, 1], repeat=np.prod(shape))), (-1, *shape))


def test_each_of_five_briefs_has_a_question_milestones_and_known_values():
    assert len(BRIEFS) == 5
    for brief in BRIEFS:
        assert re.search(r"\*\*[^*]+\?\*\*", brief)
        assert len(re.findall(r"^\d\. ", brief.split("**Milestones**")[1], re.MULTILINE)) >= 4
        assert "**Known values.**" in brief


def test_hard_discs():
    assert f"{np.pi * (1.5**2 - 1) / (3**2 - np.pi):.6f}" in known(1)

    def lens(r):  # the share of a unit circle within 1 of a point at radius r
        return (2 * np.arccos(r / 2) - r * np.sqrt(1 - r * r / 4)) / np.pi

    c = 4 / 3 * integrate.quad(lambda r: 2 * r * lens(r), 0, 1)[0]
    assert c == pytest.approx(4 / 3 - np.sqrt(3) / np.pi)
    # Clisby and McCoy's virial coefficients, Journal of Statistical Physics 122, 15 (2006).
    series = [1, 1, c, 0.5322318, 0.333556, 0.1988425, 0.1148728, 0.064993, 0.0362193, 0.0199537]
    thin, dense = np.polyval(series[::-1], [2 * 0.3, 2 * 0.5])
    assert f"{thin:.3f}$ at $\\eta = 0.3$, and about {dense:.1f} at" in known(1)


def test_the_path_integral():
    a, beads = 0.5, 40
    ring = 2 * np.eye(beads) - np.roll(np.eye(beads), 1, 0) - np.roll(np.eye(beads), -1, 0)
    square = np.linalg.inv(ring / a + a * np.eye(beads))[0, 0]
    modes = 1 + 4 / a**2 * np.sin(np.pi * np.arange(beads) / beads) ** 2
    assert square == pytest.approx(np.mean(1 / modes) / a)
    assert f"{square:.6f}" in known(2)
    lower = np.diag(np.sqrt(np.arange(1, 200) / 2), 1)  # in the oscillator's states
    x, derivative = lower + lower.T, lower - lower.T
    levels = linalg.eigvalsh(
        (np.linalg.matrix_power(x, 4) - derivative @ derivative / 2)[:150, :150]
    )
    assert f"{levels[0]:.6f}$, and a gap of {levels[1] - levels[0]:.6f}" in known(2)


@pytest.mark.parametrize("side", [3, 4])
def test_percolation(side):
    apart = np.zeros((3, 3, 3))  # so that each grid of the stack is labelled alone
    apart[1] = ndimage.generate_binary_structure(2, 1)
    labels = ndimage.label(every_grid(side, side), apart)[0]
    spanning = np.sum(np.any(np.isin(labels[:, 0], labels[:, -1]) & (labels[:, 0] > 0), axis=1))
    assert f"of side {side}, {spanning:,} " in known(3)


def test_the_cubic_magnet():
    spins = 2 * every_grid(2, 2, 2) - 1
    energy = -sum(spins * np.roll(spins, 1, axis) for axis in (1, 2, 3)).mean(axis=(1, 2, 3))
    for values in (energy, spins.mean(axis=(1, 2, 3)) ** 2):
        assert f"{np.average(values, weights=np.exp(-8 * energy / 4.5)):.6f}" in known(4)
    assert f"{1 / 0.221654626:.5f}" in known(4)  # the paper gives 1/Tc


def test_the_lamp():
    data = {}
    exec(source(PROJECTS), data)
    x, y = np.array(data["temperature"]), np.array(data["radiated"])
    best, covariance = optimize.curve_fit(lambda x, b1, b2: b1 * x**b2, x, y, p0=[0.7, 4])
    for value, variance in zip(best, np.diag(covariance), strict=True):
        assert f"{value:.6f} \\pm {np.sqrt(variance):.6f}" in known(5)
    b1, b2 = np.arange(0.001, 10, 0.002), np.arange(0.0005, 10, 0.001)
    # The sum of squared residuals is a quadratic in b1.
    squares = (y @ y + b1 * (b1 * (f @ f) - 2 * (y @ f)) for f in x ** b2[:, np.newaxis])
    marginal = [np.sum(1 / (s * s * s)) for s in squares]
    low, middle, high = np.interp([0.16, 0.5, 0.84], np.cumsum(marginal) / sum(marginal), b2 + 5e-4)
    assert f"median {middle:.3f}, and its middle 68% runs from {low:.3f} to {high:.3f}" in known(5)
