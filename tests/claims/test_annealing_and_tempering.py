import itertools
import math
from functools import cache

import numpy as np
import pytest
from scipy import integrate, optimize, spatial, stats
from scipy.sparse.csgraph import connected_components

from claims import claim, keeping_every_run, usually
from mclib import explore
from mclib.exercises.annealing_and_tempering import exchange_cost
from mclib.explore import annealing_and_tempering as module
from shown import see

NOT_CLAIMS = claim(
    "Chemists know this",
    "Let us count crossings.",
    "We will want many walkers",
    "It also turns the test",
    "That works even at $T = 0$.",
    "Here a longer step would jump the barrier",
    "Cooling must be slow.",
    "**The best of many runs measures your patience.**",
    "Report the rate, and the cost.",
    "Annealing never proves",
    "Finding the same one many times",
    "**The top is too cold.**",
    "Each holds a mean energy $T/2$",
    "The top rung must be hot enough",
)
SHARES = {1: 0.479327, 0.2: 0.383485, 0.05: 0.121292}
DISTANCE = spatial.distance.cdist(module.CITIES, module.CITIES)


_runs = keeping_every_run(module, "_annealed", "_tempered")


def tour(preset=None, **moves):
    return see(explore.tour(), preset, **moves)


def excess(shown):
    return shown.number("which is")


def crossings(shown):
    points = shown.xy("this tour").T @ [1, 1j]

    def parted(p, q, r, s):
        return ((r - p) / (q - p)).imag * ((s - p) / (q - p)).imag < -1e-12

    legs = itertools.combinations(itertools.pairwise(points), 2)
    return sum(parted(*one, *other) and parted(*other, *one) for one, other in legs)


def ladder(preset=None, **moves):
    return see(explore.ladder(), preset, **moves)


def share(shown):
    return shown.number("x > 0:")


@cache
def least_length():
    """Choose two legs at each city, and forbid each short circuit that appears, until none does."""
    i, j = np.triu_indices(len(DISTANCE), 1)
    city = np.arange(len(DISTANCE))[:, np.newaxis]
    rules = [optimize.LinearConstraint((i == city) | (j == city), 2, 2)]
    while True:
        found = optimize.milp(
            DISTANCE[i, j], constraints=rules, integrality=1, bounds=(0, 1),
            options={"mip_rel_gap": 0},
        )  # fmt: skip
        legs = np.zeros_like(DISTANCE)
        legs[i, j] = found.x.round()
        count, loop = connected_components(legs, directed=False)
        if count == 1:
            return found.fun
        inside = loop == np.arange(count)[:, np.newaxis]
        rules.append(optimize.LinearConstraint(inside[:, i] & inside[:, j], 0, inside.sum(1) - 1))


@claim("$3 \\times 10^{62}$ tours", "integer programming, can prove which tour is the shortest")
def test_the_stored_tour_is_the_shortest(lesson, said):
    names = lesson("shortest = [").names
    assert f"{math.factorial(len(names['cities']) - 1) / 2:.0e}" == f"{said('$#$ tours'):.0e}"
    assert sorted(names["shortest"]) == list(range(50))
    assert names["length"](names["shortest"]) == pytest.approx(least_length())
    assert names["shortest"] == module.SHORTEST
    assert np.array_equal(names["cities"], module.CITIES)


@claim(
    "Hot, the two wells hold nearly equal shares, and the way between them is open.",
    "Cold, the deeper well holds most, and the density at the barrier is too small to see.",
    "To cross, a walker with short steps must stand on the barrier.",
    "its weight there is smaller by $e^{-B/T}$",
    "So it gets there about that share of the time",
)
def test_the_wells_exact_shares(lesson):
    cell = lesson("share at x > 0 is {exact")
    assert cell.numbers()[2::3] == list(SHARES.values())
    hot, cold = (cell.xy(f"T = {t}")[1] for t in (1, 0.05))
    assert hot[200] > hot.max() / 3
    assert cold[200] / cold.max() == pytest.approx(np.exp(-1.05 / 0.05), rel=0.05)
    assert ladder().number("exact") == round(SHARES[0.05], 3)


@claim(
    "apart from a factor that changes slowly",
    "the waits climb along a line, whose slope approaches $B = 1$ as it gets colder",
    "a single crossing would take billions of steps",
    "would have taken it many billions alone",
)
def test_arrhenius(lesson):
    names = lesson("coldness = ").names

    def exact_wait(temperature):
        """The mean first passage from the bottom of one well to the other's, on a fine grid."""
        x = np.arange(-1.995, 2, 0.01)
        rise = names["energy"](x) - names["energy"](x[:, np.newaxis])
        near = np.clip(30.5 - abs(x - x[:, np.newaxis]) / 0.01, 0, 1) / 60
        moves = near * np.exp(-rise.clip(0) / temperature)
        flow, waits = np.diag(moves.sum(axis=1)) - moves, []
        for side in (-1, 1):
            away = x * side > -1
            times = np.linalg.solve(flow[away][:, away], np.ones(away.sum()))
            waits.append(np.interp(side, x[away], times))
        return np.mean(waits)

    exact = np.array([exact_wait(1 / coldness) for coldness in names["coldness"]])
    assert all(abs(names["waits"] / exact - 1) < 4 / np.sqrt(names["crossings"]))
    slopes = np.diff(np.log(exact))
    assert all(np.diff(slopes) > 0)
    assert 0.85 < slopes[-1] < 1
    assert 2e9 < exact_wait(0.05) < 2e10


@claim(
    "The quench is far ahead at first, and then stops for good.",
    "Annealing overtakes it.",
    "Press **Quench**.",
    "The length plunges, and then lies flat.",
    "The tour has no crossings, and no single reversal can shorten it.",
    "It is a **local minimum**, several per cent too long.",
    "A quench is over in about 10,000 steps",
)
def test_the_quench_sticks():
    def holds(seed):
        quenched, cooled = tour("Quench", seed=seed), tour("Cooled", seed=seed)
        fast, slow = (each.panels[1].lines[0].get_ydata() for each in (quenched, cooled))
        apart = spatial.distance.squareform(spatial.distance.pdist(quenched.xy("this tour").T))
        legs = apart.diagonal(1)
        gains = legs + legs[:, np.newaxis] - apart[:-1, :-1] - apart[1:, 1:]
        stuck = np.triu(gains, 1).max() < 1e-12 and crossings(quenched) == 0
        flat = np.ptp(fast[20:]) < 1e-9 and fast[10] - fast[-1] < 2
        return stuck and flat and slow[10] > fast[10] + 20 and slow[-1] < fast[-1] > 3

    assert usually(holds)


@claim(
    "Press play.",
    "While it is warm, the tour writhes and crosses itself.",
    "the long legs go, and then fewer and fewer change",
)
def test_the_tour_cools():
    def holds(seed):
        tours = module._annealed("cooling", 100_000, seed)[0]

        legs = [set(map(frozenset, itertools.pairwise([*each, each[0]]))) for each in tours]
        changes = np.reshape([len(a - b) for a, b in itertools.pairwise(legs)], (5, 20)).mean(1)
        warm, cool = (max(DISTANCE[tuple(leg)] for leg in legs[k]) for k in (5, 50))
        writhes = changes[0] > 25 and crossings(tour(done=5, seed=seed)) > 0
        return writhes and warm > 1.2 * cool and all(np.diff(changes) < 0)

    assert usually(holds)


@claim(
    "Press **Cooled**",
    "The length jitters downward.",
    "It ends within 1% of the shortest, as it does in about seven samples in ten.",
    "Now press **Hasty**",
    "Most of those runs freeze into a worse tour.",
    guide=["Yes: in this sample the quench sticks 7% over", "Cooled in haste, it is 10% over."],
)
def test_slow_cooling_comes_close():
    quenched, cooled, hasty = (excess(tour(name)) for name in ("Quench", "Cooled", "Hasty"))
    assert (round(quenched), cooled, round(hasty)) == (7, 0.3, 10)
    assert np.mean(np.diff(tour("Cooled").panels[1].lines[0].get_ydata()) > 0) > 0.25
    ends = [module._annealed("cooling", 100_000, seed)[1][-1] for seed in range(1, 151)]
    assert stats.binomtest(sum(np.array(ends) < 1.01 * least_length()), 150, 0.7).pvalue > 0.01
    n = tour("Hasty").settings["n"]
    hasty_runs = np.array([module._annealed("cooling", n, seed)[1] for seed in range(1, 151)])
    assert 5 * n == tour("Cooled").settings["n"]
    assert np.mean(hasty_runs[:, -1] > ends) > 0.6
    assert np.median(hasty_runs[:, 90] / hasty_runs[:, -1]) < 1.005  # frozen, not unfinished


@claim(
    "each comes within 1% of the shortest",
    "that is what annealing usually does",
    "the typical one is about 10% too long",
    "Ten quenches cost as much as one annealing.",
    "at least one of the ten does with probability",
    "So annealing wins at equal cost too.",
)
def test_success_rates(lesson):
    cell = lesson("def rate")
    quenched, annealed = cell.names["excess"].values()
    assert max(quenched.min(), annealed.min()) < 1
    assert np.median(annealed) < 1 < 8 < np.median(quenched) < 12
    assert len(cell.names["cooling"]) == 10 * 10_000
    (wins, error), (ten, its_error) = cell.numbers()[-2:], lesson("best of ten").numbers()[-2:]
    assert wins - ten > 2 * np.hypot(error, its_error)


@claim("so that a clean sheet never claims to be exact")
def test_no_success_still_has_an_error(lesson):
    rate = lesson("def rate").names["rate"]
    assert (rate([False] * 100), rate([True, False] * 50)) == ("0.00 ± 0.01", "0.50 ± 0.05")


@claim(
    "the next best valley is nearly 3 higher",
    "Both records are matched to every digit.",
    "Each dot is one cluster's final energy.",
    "Cooled fast, hardly any finds the best valley.",
    "With ten times the sweeps, about a third do, and they stand in a column of their own",
    "The winner is an **icosahedron**: twelve atoms round one in the centre.",
)
def test_thirteen_atoms(lesson):
    cell = lesson("least, shape")
    assert [cell.number("13 atoms:"), cell.number("7 atoms:")] == [-44.326801, -16.505384]
    fast, _, slow = (line.get_xdata() for line in cell.panels[0].lines)
    assert np.mean(fast < -42) < 0.05
    assert np.mean(slow < -42) == pytest.approx(1 / 3, abs=2 * np.sqrt(2 / 9 / 100))
    assert slow[slow < -42].max() < -44.2
    runner_up = cell.names["atoms"][:, :, np.where(slow > -42, slow, 0).argmin()]
    assert 2.8 < cell.names["polish"](runner_up)[0] + 44.326801 < 3
    apart = spatial.distance.cdist(cell.names["shape"], cell.names["shape"])
    assert sorted(np.sum(apart < 1.3, axis=0) - 1) == [6] * 12 + [12]


@claim(
    "The crowd follows equilibrium only while it can still cross.",
    "Then its share freezes",
    "The answer is over three times too large, with a small error bar.",
    "Cooling ten times more slowly hardly helps",
)
def test_annealings_end_points_are_no_sample(lesson):
    cell = lesson("wrong: not a sample")
    for name in ("cooled in 600 steps", "cooled in 6,000 steps"):
        coldness, shares = cell.xy(name)
        gap = shares - np.interp(coldness, *cell.xy("equilibrium"))
        assert abs(gap[coldness < 2].mean()) < 4 * np.sqrt(0.25 / 1500)
        assert np.ptp(shares[coldness > 10]) < 0.005
        assert 3 < shares[-1] / SHARES[0.05] < 4
    assert cell.numbers()[3::4] == [0.01, 0.01]


@claim(
    "**every rung samples its own temperature exactly**",
    "to about two error bars",
    "They tend to miss on the same side",
)
def test_tempering_recovers_the_exact_shares(lesson):
    def misses(cell):
        _, shares, errors, exact = np.reshape(cell.numbers(), (5, 4)).T
        assert exact[[4, 2, 0]].tolist() == [round(each, 3) for each in SHARES.values()]
        assert errors.max() < 0.015
        return abs(shares - exact) / errors

    cell, source = lesson("history = temper"), lesson("def temper").source
    assert misses(cell).max() < 2.5
    assert np.corrcoef(cell.names["shares"].T).min() > 0.5
    assert usually(lambda seed: misses(cell.again(seed)).max() < 2.5)
    halved = source.replace("< log_ratio", "< log_ratio / 2")
    assert misses(cell.again(1, f"{halved}\n{cell.source}")).max() > 5


@pytest.mark.parametrize("springs", [0, 10])
def test_the_explorers_ladder_keeps_every_rungs_energy(springs):
    runs = [module._tempered(5, 1, True, springs, seed).x[2000:] for seed in range(1, 13)]
    means = np.array([module._well(x).mean(axis=0) for x in runs])
    for k, temperature in enumerate(np.geomspace(0.05, 1, 5)):
        x = np.linspace(-3, 3, 3001)
        w = np.exp(-module._well(x) / temperature)
        exact = integrate.simpson(w * module._well(x)) / integrate.simpson(w)
        assert stats.ttest_1samp(means[:, k], exact).pvalue > 1e-4
        assert stats.ttest_1samp(means[:, k], exact + 0.2 * temperature).pvalue < 1e-4


@claim(
    "Never. The crossing is done near the top, and the swaps only deliver the result.",
    demos="The coldest replica is stuck.",
)
def test_nobody_crosses_on_the_coldest_rung():
    def holds(seed):
        x, rung = module._tempered(5, 1, True, 0, seed)
        crossed = np.diff(np.take_along_axis(x, rung, axis=1) > 0, axis=0)
        where = rung[:-1][crossed]
        return share(ladder(seed=seed)) == 1 and where.min() > 0 and np.mean(where >= 3) > 0.8

    assert usually(holds)


@claim(
    "On the left is each rung's histogram, with a pointer at its replica.",
    "is thick while that replica is at $x > 0$",
    "the level lines turn into a braid",
    "Then press **Swapping**",
    "Every histogram now fills its curve, and the coldest rung's share has fallen from 1 to near",
    guide="Yes: the share falls from 1 to near 0.12.",
)
def test_swaps_free_the_coldest_rung():
    def climbing(shown):
        return [np.nansum(abs(np.diff(line.get_ydata()))) for line in shown.panels[1].lines[1:]]

    assert sum(climbing(ladder())) == 0 < 40 < sum(climbing(ladder(swaps=True)))
    first = ladder(steps=1)
    thin, thick = first.panels[1].lines[1:]
    assert len(first.xy("x > 0")[0]) == len(thick.get_xdata()) / 3 == 5
    assert thick.get_linewidth() > thin.get_linewidth()

    def holds(seed):
        shown = ladder("Swapping", seed=seed)
        gaps = []
        for bars, curve in zip(shown.artists("visits"), shown.artists("exact", 0), strict=True):
            x, top = bars.get_xy()[80:160][::-1].reshape(40, 2, 2).mean(axis=1).T
            gaps.append(abs(top - np.interp(x, *curve.get_xydata().T)).max())
        return max(gaps) < 0.2 and abs(share(shown) - SHARES[0.05]) < 0.06

    assert usually(holds)


def test_round_trips_are_counted_from_the_bottom_to_the_top_and_back():
    rung_of = np.array([[0, 1, 2], [1, 0, 2], [2, 0, 1], [1, 2, 0], [0, 2, 1], [0, 1, 2]])
    assert [module._round_trips(rung_of[:n]) for n in (4, 5, 6)] == [0, 1, 1]


@claim(
    "Press **Top too cold**.",
    "Nearly every swap is accepted, and there are thousands of round trips, but the share is still",
    guide="Then swaps that succeed and do no good",
)
def test_a_top_that_is_too_cold():
    def holds(seed):
        shown = ladder("Top too cold", seed=seed)
        return (
            shown.number("accepted:") > 90 and shown.number("trips:") > 2000 and share(shown) > 0.5
        )

    assert usually(holds)


@claim(
    "**Large system** gives each replica 100 extra coordinates",
    "The swaps all but stop, and the coldest rung is trapped again.",
    "Raise the rungs to 10, and the round trips come back.",
    guide="then hardly any swaps",
)
def test_a_large_system_needs_more_rungs():
    def holds(seed):
        few = ladder("Large system", seed=seed)
        stopped = few.number("accepted:") < 1 and few.number("trips:") == 0
        return stopped and share(few) > 0.3 and few.then(rungs=10).number("trips:") > 20

    assert usually(holds)


@claim("\\langle \\ln R \\rangle \\approx", "Our well has $C < 1$ on every rung")
def test_the_mean_swap_ratio():
    x, (cold, warm) = np.linspace(-3, 3, 3001), (0.1, 0.11)
    energy = module._well(x)
    low, high = (np.average(energy, weights=np.exp(-energy / t)) for t in (cold, warm))
    capacity = (high - low) / (warm - cold)
    assert (1 / cold - 1 / warm) * (low - high) == pytest.approx(-capacity * 0.1**2, rel=0.1)
    for t in (0.05, 0.1, 0.2, 0.45, 1):
        assert np.cov(energy, aweights=np.exp(-energy / t), ddof=0) / t**2 < 1


@claim("hardly needs a ladder at all")
def test_two_rungs_are_enough_for_the_well():
    assert usually(lambda seed: abs(share(ladder("Swapping", rungs=2, seed=seed)) - 0.121) < 0.06)


@claim(
    "succeeds with probability 0.05, and a run of 10 minutes with probability 0.6",
    "to be 99% sure",
    "That is 90 short runs",
    "it is 5.03, so six of them",
)
def test_time_to_success(said):
    success = np.array([said("succeeds with probability #"), said("minutes with probability #")])
    short, long = np.log(1 - said("#% sure") / 100) / np.log(1 - success)
    assert math.ceil(short) == said("# short runs")
    assert [round(long, 2), math.ceil(long)] == said("it is #, so # of them")


@claim("the median tour is over 10% too long, where reversals come within 1%")
def test_exchanges_do_worse_than_reversals(lesson):
    names, rng, lengths = lesson("def anneal").names, np.random.default_rng(1), []
    table = names["distance"]

    def distance(a, b):
        return table[a][b]

    for _ in range(15):
        order = rng.permutation(50).tolist()
        picks = rng.integers(50, size=(100_000, 2)).tolist()
        allowances = rng.exponential(names["cooling"]).tolist()
        for (i, j), allowance in zip(picks, allowances, strict=True):
            if exchange_cost(distance, order, i, j) < allowance:
                order[i], order[j] = order[j], order[i]
        lengths.append(names["length"](order))
    assert np.median(lengths) > 1.1 * least_length()
