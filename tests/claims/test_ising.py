from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import ndimage

import mclib
from claims import SEEDS, claim, usually
from mclib import explore
from mclib.methods.doubts import collected
from mclib.methods.ising import sweep_together
from shown import see

NOT_CLAIMS = claim(
    "Each spin assumed that its neighbours would stay put.",
    "Two that disagree both flip to please the other",
    "Detailed balance was proved for one move at a time.",
    "That is how a local rule acts on the whole magnet.",
    "A real magnet keeps the sign that it chose",
    "This is **broken symmetry**",
    "A faster computer buys a constant factor",
    "On the infinite lattice both are infinite",
    "Where a magnet fluctuates most, it responds most.",
)
TC = 2.269185


def lattice(preset=None, **moves):
    return see(explore.lattice(), preset, **moves)


def board(shown):
    """The spins as they are painted: dark is up."""
    return np.where(shown.panels[0].images[0].get_array().sum(axis=-1) < 384, 1, -1)


def played(shown, seconds, **moves):
    """Move some controls, and then let it play."""
    clock = shown.explorer._controls["clock"]
    sweeps = round(seconds * clock.fps) * clock.values[1]
    return (shown.then(**moves) if moves else shown).then(clock=shown.settings["clock"] + sweeps)


def patches(spins):
    """The areas of the regions of like spins."""
    return np.hstack([np.bincount(ndimage.label(spins == s)[0].ravel())[1:] for s in (1, -1)])


def reach(spins):
    """The distance over which spins are correlated."""
    return sum(np.mean(spins * np.roll(spins, r, axis)) for r in range(20) for axis in (0, 1)) / 2


def pictured(cell):
    return [np.array(panel.images[0].get_array()) for panel in cell.panels]


def error_bars(panel):
    """For each name in the key: x, y and the half-length of each bar."""
    found = {}
    for each in panel.containers:
        line, _, (bars,) = each
        halves = [np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()]
        found[each.get_label()] = (*line.get_xydata().T, np.array(halves))
    return found


def side_by_side(size, temperature, sweeps, runs):
    """The m of independent runs of `mclib.ising`, a row each. Together they cost far less."""
    spins, rng = np.ones((size**2, runs), np.int8), np.random.default_rng(size)
    return sweep_together(spins, np.full(runs, temperature), sweeps, "metropolis", rng)[1].T


def turns(m):
    return np.count_nonzero(np.diff(m[abs(m) > 0.7] > 0))


def misses(lesson, code):
    """How many error bars each printed energy and |m| is from the exact sum."""
    exact = lesson("def exact_mean").numbers()
    values, errors = np.reshape(lesson(code).numbers(), (-1, 2, 2)).transpose(2, 0, 1)
    assert errors.max() < 0.03
    return abs(values - exact) / errors


@claim("Both agree with the exact sums.", "That agrees too")
@pytest.mark.parametrize("code", ["measure(sweep", "measure(checkerboard"])
def test_single_flips_agree_with_the_exact_sums(lesson, code):
    assert misses(lesson, code).max() < 2


@claim(
    "From a random start the energy has gone *up*, when it should have fallen below $-1$.",
    "Neighbours now mostly disagree, in chequered patches that turn inside out at every sweep.",
)
def test_updating_all_at_once_makes_a_chequered_lattice(lesson):
    cell = lesson("sweep 201")
    energy, update = cell.names["energy"], cell.names["all_at_once"]

    def chequered(start, late, later):
        return abs(energy(start)) < 0.2 < 1 < energy(late) and np.mean(late != later) > 0.9

    def holds(seed):
        rng = np.random.default_rng(seed)
        history = [rng.choice([-1, 1], (32, 32))]
        for _ in range(201):
            history.append(update(history[-1], 2.5, rng))
        return chequered(history[0], *history[-2:])

    assert chequered(*pictured(cell))
    assert usually(holds)
    assert mclib.ising(32, 2.5, 500, rng=1).energy[100:].mean() < -1


@claim(
    "Each half-sweep flips every spin of one colour, which turns the stripes.",
    "After two sweeps the lattice is back where it began, and it will go round for ever at any",
    "The chain is not ergodic.",
    "The library breaks such cycles by letting each spin sit out one Metropolis sweep in ten",
)
def test_stripes_go_round_for_ever_but_not_in_the_library(lesson):
    cell = lesson("# stripes")
    steps = pictured(cell)
    for k in range(4):
        assert ((steps[k] != steps[k + 1]) == (cell.names["colours"] == k % 2)).all()
        assert not cell.names["neighbours"](steps[k]).any()  # so no flip costs anything
        assert not np.ptp(steps[k], axis=k % 2).any()
    assert (steps[4] == steps[0]).all()
    assert mclib.ising(4, 1, 200, start=steps[0], rng=1).energy.min() == -2
    assert mclib.ising(32, 1e9, 100, rng=1).flipped.mean() == pytest.approx(0.9, abs=0.005)


@claim("Its two rules agree with the exact sums, to about two error bars.")
def test_the_library_agrees_with_the_exact_sums(lesson):
    assert misses(lesson, "for rule in").max() < 2.5


@claim("Well below $T_c$, a $64 \\times 64$ lattice is as good as infinite.", "$T_c = 2.269$")
def test_a_large_lattice_agrees_with_onsager(lesson):
    cell = lesson("Tc = 2 /")
    value, error, exact = cell.numbers("T = 2:")
    assert (cell.number(), exact) == (TC, 0.911319)
    assert abs(value - exact) < 3 * error < 0.003


@claim(
    "Hot, as below, the lattice is fine speckle. Cold, it is nearly all one way.",
    demos="Hot is speckled, and cold is plain.",
)
def test_hot_is_speckled_and_cold_is_plain():
    assert usually(lambda seed: reach(board(lattice(seed=seed))) < 2)
    assert board(lattice(temperature=1.5, start="all up")).mean() > 0.95


@claim(
    "This lattice lives on as you move $T$, and each change runs 40 more sweeps.",
    "Moving the clock back starts a new lattice.",
    "Press play, which lasts five minutes",
)
def test_the_lattice_lives_on_and_plays_for_five_minutes():
    opening = lattice(size=32)
    back = opening.then(temperature=4).then(temperature=5)
    before, after = (shown.xy("this lattice")[1] for shown in (opening, back))
    assert len(after) == len(before) + 80
    assert (after[: len(before)] == before).all()
    assert "new" not in back.text
    assert "A new lattice. After 196 sweeps" in back.then(clock=196).text
    clock = opening.explorer._controls["clock"]
    assert len(clock.values) / clock.fps == pytest.approx(300, abs=1)


@claim(
    "lower $T$ a notch at a time. The patches grow slowly at first, and then fast as you near 2.27",
    "It has patches of every size, from single spins to much of the lattice.",
    "The distance over which spins are correlated grows without limit.",
    guide="Patches of every size",
)
def test_cooling_grows_patches_of_every_size():
    def holds(seed):
        shown, reaches = lattice(seed=seed), {}
        for temperature in (4, 3.5, 3, 2.75, 2.5, 2.35, 2.27):
            shown = played(shown, 1, temperature=temperature)
            reaches[temperature] = reach(board(shown))
        every_size = np.histogram(patches(board(shown)), [1, 2, 10, 100, 4000, 128**2])[0].all()
        return every_size and reaches[3] - reaches[4] < 1 and reaches[2.27] - reaches[2.5] > 2

    assert usually(holds)


@claim(
    "**Critical** runs a new lattice for 1,000 sweeps at 2.27.",
    "In this sample $|m|$ ends at 0.4, where an infinite lattice has 0.",
    "So near $T_c$, even $L = 128$ is small.",
)
def test_the_critical_lattice_is_far_from_infinite():
    shown = lattice("Critical")
    assert shown.settings["temperature"] == 2.27
    assert shown.numbers("A new lattice.") == pytest.approx([1000, 0.4, 0], abs=0.05)
    assert np.histogram(patches(board(shown)), [1, 2, 10, 100, 1000, 8000, 128**2])[0].all()


@claim(
    "Press **Quench**, and play.",
    "the lattice forms **domains** of both signs, and the large eat the small.",
    "The magnetisation lags far behind its equilibrium value.",
    guide="then domains that coarsen.",
)
def test_a_quench_makes_domains_that_coarsen():
    def holds(seed):
        early = played(lattice("Quench", seed=seed), 0.2)
        late = played(early, 2)
        before, after = (np.sum(patches(board(shown)) > 20) for shown in (early, late))
        m, expected = late.numbers("|m|")
        return before > 2 * after and m < 0.7 * expected

    assert usually(holds)


@claim(
    "In some samples, the first among them, a stripe right round the lattice survives for thousands"
)
def test_a_stripe_sometimes_survives():
    @cache
    def striped(seed):
        spins = board(played(played(lattice("Quench", seed=seed), 16.7), 16.7))  # 2,000 sweeps
        means = [spins.mean(axis=axis) for axis in (0, 1)]
        return any(each.min() < -0.9 and each.max() > 0.9 for each in means)

    assert striped(1)
    assert any(map(striped, SEEDS[1:]))
    assert not all(map(striped, SEEDS[1:]))


@claim(
    'Now choose the start "all up", and raise $T$ as it plays.',
    "The magnetisation holds on up to 2.2, and has collapsed by 2.5.",
)
def test_heating_destroys_the_magnet():
    def holds(seed):
        shown, m = lattice("Quench", start="all up", seed=seed), {}
        for temperature in (1.75, 2, 2.1, 2.2, 2.27, 2.35, 2.5):
            shown = played(shown, 1, temperature=temperature)
            m[temperature] = shown.number("|m|")
        return m[2.2] > 0.7 and m[2.5] < 0.2

    assert usually(holds)


@claim(
    "In these runs the smallest lattice turns over many times, the next only twice, and the "
    "largest not once.",
    "whose two walls cost an energy of about $4L$",
)
def test_a_large_cold_lattice_keeps_its_sign(lesson):
    cell = lesson("magnetisation, m")
    traces = [panel.lines[0].get_ydata() for panel in cell.panels]
    small, middling, large = map(turns, traces)
    assert small >= 10
    assert middling == 2
    assert large == 0
    plain, energy = np.ones((16, 16)), cell.names["energy"]
    stripe = np.where(np.arange(16) < 8, plain, -plain)
    assert 16**2 * (energy(stripe) - energy(plain)) == 4 * 16


@claim("so the wait grows exponentially with $L$", "a large lattice keeps one sign")
def test_the_wait_to_turn_over_grows_exponentially():
    rates = [np.mean([*map(turns, side_by_side(size, 2, 3000, 100))]) for size in (4, 6, 8, 10)]
    factors = np.divide(rates[:-1], rates[1:])
    # A power of L that began at 4.5 would end at 2.3.
    assert 2.5 < factors.min() <= factors.max() < 5
    large = side_by_side(16, 2, 3000, len(SEEDS))
    assert usually(lambda seed: turns(large[seed - 1]) == 0)


@cache
def scan(size, seed):
    """The energy, |m| and τ that `transition` draws, each by temperature."""
    shown = see(explore.transition(), {4: None, 20: "Larger"}[size], seed=seed)
    assert shown.settings["size"] == size
    curves = *(shown.xy("this lattice", k) for k in (0, 1)), shown.panels[2].lines[0].get_data()
    return [dict(zip(*curve, strict=True)) for curve in curves]


def steepest(curve):
    """The greatest slope over about 0.3 in T, and where it is."""
    spans = (1.5, 1.8), (1.8, 2.1), (2.1, 2.4), (2.4, 2.7), (2.7, 3), (3, 3.5)
    return max((abs(curve[b] - curve[a]) / (b - a), (a + b) / 2) for a, b in spans)


@claim(
    "On the $4 \\times 4$ lattice below, $\\tau$ is a few sweeps at every temperature.",
    "In between, near $T_c$, where the patches are largest.",
    "Raise $L$ from 4 to 20, or press **Larger**.",
    "Far from $T_c$, $\\tau$ stays at a few sweeps.",
    "Near it, a peak grows, which these short runs measure only roughly.",
    guide="Near the critical point, where a peak in τ grows.",
    demos="This tiny lattice forgets in a few sweeps.",
)
def test_a_larger_lattice_is_slowest_near_the_critical_point():
    def holds(seed):
        small, large = scan(4, seed)[2], scan(20, seed)[2]
        quick = max(*small.values(), large[1.5], large[1.8], large[3.5]) < 5
        return quick and max(large.values()) > 20 and abs(max(large, key=large.get) - TC) < 0.15

    assert usually(holds)
    peaks = [scan(20, seed)[2][2.3] for seed in SEEDS[:15]]
    assert max(peaks) > 2 * min(peaks)


@claim(
    "The fall of $|m|$ grows steeper, and the tail above $T_c$ sinks toward zero.",
    "Only the infinite lattice has a sharp transition.",
    "The energy has no jump, but it is steepest near $T_c$.",
)
def test_the_transition_sharpens_with_size():
    def holds(seed):
        (_, small, _), (energy, large, _) = scan(4, seed), scan(20, seed)
        sharper = steepest(large)[0] > 2 * steepest(small)[0] and large[3.5] < small[3.5] / 3
        smooth = np.diff(list(energy.values())).max() < 0.25 and large[2.4] > 0.3
        return sharper and smooth and steepest(energy)[1] == 2.25

    assert usually(holds)


@claim("The same answers again.")
def test_clusters_agree_with_the_exact_sums(lesson):
    assert misses(lesson, "measure(wolff").max() < 2


@claim(
    "Metropolis's $\\tau$ passes 40 sweeps, and its slope rises to about 2.",
    "Wolff's stays below 4.",
    "grows about as $L^2$ for single flips, but is only a few sweeps for Wolff's clusters",
)
def test_clusters_win_the_race(lesson):
    cell = lesson("slope 2.17")
    drawn, sizes, tau = error_bars(cell.panels[0]), cell.names["sizes"], cell.names["tau_in_sweeps"]

    def slows(taus):
        slopes = np.diff(np.log(taus)) / np.diff(np.log(sizes))
        return taus[-1] > 40 and slopes[0] < 1.5 < slopes[-1] < 2.5

    def stays_quick(seed):
        run = mclib.wolff(sizes[-1], TC, 4000, rng=seed)  # the largest is the slowest
        return tau(run, run.flipped.mean())[0] < 4

    _, taus, errors = drawn["Metropolis"]
    assert slows(taus)
    assert (errors < 0.25 * taus).all()
    assert drawn["Wolff"][1].max() == drawn["Wolff"][1][-1] < 4
    runs = [side_by_side(size, TC, 1500 + 40 * size**2, len(SEEDS)) for size in sizes]
    with collected():  # among 320 pieces, the odd one is short for its τ
        others = np.array([[tau(SimpleNamespace(magnetization=m), 1)[0] for m in r] for r in runs])
    assert usually(lambda seed: slows(others[:, seed - 1]))
    assert usually(stays_quick)


@claim(
    "Slope and variance agree.",
    "Both $c$ and $\\chi$ peak a little above $T_c$.",
    "raises the peak of $c$ by less than half, but that of $\\chi$ three- or fourfold",
)
def test_fluctuations_peak_near_the_critical_point(lesson):
    slope, variance = lesson("from the slope").numbers(":")
    assert slope == variance
    cell = lesson("heat capacity, c")

    def peaks(panel, least, most):
        small, large = error_bars(panel).values()
        near = all(TC < at[values.argmax()] <= 2.6 for at, values, _ in (small, large))
        return near and least < large[1].max() / small[1].max() < most

    def both_peak(shown):
        return peaks(shown.panels[0], 1.1, 1.5) and peaks(shown.panels[1], 3, 4)

    def holds(seed):
        # T = 1.8 is the costliest point, and far from either peak.
        source = cell.source.replace("[1.8, ", "[")
        return both_peak(cell.again(seed, source))

    assert both_peak(cell)
    assert usually(holds)


@claim("The same steps give the **susceptibility**", "Above $T_c$, that lowers $\\chi$.")
def test_the_susceptibility_is_the_response_to_a_field(lesson):
    names = lesson("def exact_mean").names
    m, mean, temperature, field = names["ms"], names["exact_mean"], 3, 1e-6
    w = np.exp(-16 * (names["energies"] - field * m) / temperature)
    chi = 16 * mean(m**2, temperature) / temperature
    assert np.average(m, weights=w) / field == pytest.approx(chi)
    # With |m|, the square of its mean is taken off.
    assert 16 * mean(abs(m), temperature) ** 2 / temperature > chi / 2


@claim(
    "a share of about $e^{-8/1.5} = 0.0048$ of the spins are down",
    "$|m| \\approx 0.990$. The formula gives 0.9865.",
    "Most of the difference is from neighbouring pairs, which cost 12 and not 16.",
)
def test_the_coldest_flips(lesson):
    spins, energy, costs = np.ones((4, 4)), lesson("def energy").names["energy"], []
    for site in (0, 1):
        spins[0, site] = -1
        costs.append(16 * (energy(spins) + 2))
    assert costs == [8, 12]
    single, pair = np.exp(-np.array(costs) / 1.5)
    exact = lattice("Quench").then(clock=4).xy("infinite lattice, in equilibrium")[1][-1]
    assert f"{single:.4f} {1 - 2 * single:.3f} {exact:.4f}" == "0.0048 0.990 0.9865"
    assert 0.5 < 2 * 4 * pair / (1 - 2 * single - exact) < 1  # two pairs a site, each worth 4


@claim(
    "Cold, $m = \\pm m_0$, and $U = 2/3$.",
    "and $U = 0$. A larger lattice is nearer to both limits.",
    "the curves cross there, at about 0.61",
    "even these small lattices give $T_c$ to 1%",
)
def test_binders_curves_cross_at_the_critical_point():
    def binder(size, temperature, clusters=20_000):
        m = mclib.wolff(size, temperature, clusters, rng=1).magnetization[200:]
        return 1 - np.mean(m**4) / (3 * np.mean(m**2) ** 2)

    below, above = ([binder(size, share * TC) for size in (8, 32)] for share in (0.99, 1.01))
    assert below[0] < below[1]
    assert above[0] > above[1]
    assert (below[0] + above[0]) / 2 == pytest.approx(0.61, abs=0.01)
    assert binder(16, 1.5, 1000) == pytest.approx(2 / 3, abs=0.001)
    assert binder(8, 10) == pytest.approx(0, abs=0.1)
