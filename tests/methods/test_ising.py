from functools import cache

import numpy as np
import pytest

import mclib
from laws import agrees
from mclib.methods import ising as module


def energy(spins):
    bonds = spins * (np.roll(spins, 1, -1) + np.roll(spins, 1, -2))
    return -bonds.mean(axis=(-1, -2))


@cache
def enumerated(size, temperature):
    bits = np.arange(2 ** (size**2))[:, np.newaxis] >> np.arange(size**2) & 1
    states = (2 * bits - 1).reshape(-1, size, size)
    w = np.exp(-(size**2) * energy(states) / temperature)
    return [np.average(f, weights=w) for f in (energy(states), abs(states.mean(axis=(1, 2))))]


def averages(run):
    return [mclib.Chain(s, 0).estimate(burn_in=200) for s in (run.energy, abs(run.magnetization))]


METHODS = {
    "metropolis": mclib.ising,
    "heat-bath": lambda *given, **options: mclib.ising(*given, rule="heat-bath", **options),
    "wolff": mclib.wolff,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(("size", "temperature"), [(2, 3), (3, 2.5), (4, 2.5)])
def test_against_every_state(name, size, temperature):
    measured = averages(METHODS[name](size, temperature, 25_000, rng=1))
    assert all(map(agrees, measured, enumerated(size, temperature)))
    assert not any(map(agrees, measured, enumerated(size, 1.1 * temperature)))


@pytest.mark.parametrize("size", [64, 65])
def test_against_onsager(size):
    per_spin, magnetization = averages(mclib.ising(size, 2, 3000, rng=1))
    assert agrees(magnetization, 0.911319)
    assert agrees(per_spin, -1.745565)
    assert not agrees(averages(mclib.ising(size, 2.03, 3000, rng=1))[1], 0.911319)


@pytest.mark.parametrize("size", range(2, 10))
def test_no_two_neighbours_are_updated_together(size):
    colours, around = module._colours(size), module._neighbours(size)
    assert sorted(np.concatenate(colours)) == list(range(size**2))
    assert not any(np.isin(around[:, sites], sites).any() for sites in colours)


def test_stripes_do_not_cycle(monkeypatch):
    stripes = np.tile([1, -1], (4, 2))
    assert agrees(averages(mclib.ising(4, 2, 5000, start=stripes, rng=1))[0], enumerated(4, 2)[0])
    monkeypatch.setattr(module, "TAKES_PART", 1)
    assert not mclib.ising(4, 2, 500, start=stripes, rng=1).energy.any()


@pytest.mark.parametrize("name", METHODS)
def test_the_record_matches_the_lattice_and_the_start_is_left_alone(name):
    start = np.random.default_rng(1).choice([-1, 1], (21, 21)).T
    before = start.copy()
    run = METHODS[name](21, 2.3, 50, start=start, rng=1)
    assert run.energy[-1] == pytest.approx(energy(run.spins))
    assert run.magnetization[-1] == pytest.approx(run.spins.mean())
    assert np.array_equal(start, before)
