import math

import numpy as np
import pytest
from scipy import stats

import mclib
from claims import claim, usually
from mclib import explore
from mclib.exercises import catalogue
from mclib.explore.engine.cubes import _projection
from shown import Cell, see

NOT_CLAIMS = claim(
    "A histogram tests only the first of our two wishes",
    "Sort the numbers and it does not change",
    "You can click the number beside a slider",
    "Keep that in mind.",
    "You would use this generator. Now take its numbers three at a time",
    "When you have had a good look, press",
    "What matters is how far apart they are.",
    "Finding it is called the **spectral test**",
    "Decide from Hull and Dobell's conditions",
    "Your function must work for *every* generator",
    "**1. Repair a generator** (5 minutes).",
    "**3. Find the period** (checked, 15 minutes). Return the length",
)
DOT = 0.02  # the width of a dot, in sides of the cube


def builder(preset=None, **moves):
    return see(explore.lcg_builder(), preset, **moves)


def pairs(shown):
    """The dots of the right-hand panel, in units of 1/m."""
    return np.rint(shown.panels[1].lines[0].get_xydata() * shown.settings["m"]).astype(int)


def diagonals(shown):
    return len(set(np.diff(pairs(shown)).ravel()))


def cubes(preset=None, /, **moves):
    return see(explore.cube(), preset, **moves)


def clouds(shown):
    points = np.frombuffer(shown.frame.data, "<f4")
    return points.reshape(len(shown.frame.notes["names"]), -1, 3)


def on_screen(shown, which):
    return clouds(shown)[which] @ _projection(shown.settings)


def stripes(shown, which=0):
    """How many stripes cross a cube, with gaps wider than a dot. Fog counts as one."""
    angles = np.radians(np.arange(0, 180, 0.5))
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    heights = np.sort(directions @ on_screen(shown, which).T)
    gaps = np.diff(heights) > DOT
    eighth = gaps.shape[1] // 8
    inner = gaps[:, eighth:-eighth].sum(axis=1)  # at its rim, fog has gaps too
    return 1 + gaps[inner.argmax()].sum() if inner.any() else 1


def fills_the_square(points):
    counts = np.histogram2d(*points.T, 10, [(0, 1)] * 2)[0]
    return stats.chisquare(counts.ravel()).pvalue > 1e-6


def heights(panel):
    return np.array([bar.get_height() for bar in panel.patches])


def is_zero(cell, name):
    mean, error = cell.numbers(name)[:2]
    return abs(mean) < 5 * error


@claim("The same seed gives the same sequence.")
def test_a_seed_repeats_its_sequence(lesson):
    first, again, other = (line[7:] for line in lesson("in (1, 1, 2)").text.splitlines())
    assert first == again != other


@claim(
    "The uniform histogram is flat and the normal one is a bell. The flat top is ragged",
    "With $B$ bins, let each draw score 1",
    "so its variance is $1/B - 1/B^2$. The count is the sum of $N$ independent scores",
    "So a count whose mean is $E = N/B$ has\n\n$$\\text{variance} = E\\,(1 - 1/B) \\approx E.$$",
    "**A count scatters by about $\\sqrt E$.** Here that is $\\sqrt{2000} \\approx 45$, and most "
    "of the counts lie within that band. A perfectly level top would be as suspicious",
)
def test_counts_scatter_by_the_root_of_their_mean(lesson, said):
    cell = lesson("its top, magnified")
    counts = cell.panels[1].patches[1].get_data().values
    assert 1e-6 < stats.chisquare(counts).pvalue < 1 - 1e-6
    (mean, root), bins = said("\\sqrt{#} \\approx #"), len(counts)
    assert stats.binom(round(counts.sum()), 1 / bins).var() == pytest.approx(mean * (1 - 1 / bins))
    (band,) = cell.artists("2,000 ± 45")
    low, high = band.get_y(), band.get_y() + band.get_height()
    assert (high - low) / 2 == round(math.sqrt(counts.mean())) == root
    assert 0.5 < np.mean((low <= counts) & (counts <= high)) < 1
    assert cell.height(1, low, high) > 0.2
    bell = 100_000 * np.diff(stats.norm.cdf(np.linspace(-4, 4, 51)))
    assert (abs(heights(cell.panels[2]) - bell) < 5 * np.sqrt(bell)).all()


@claim(
    "Seven threes are 21, which leaves 1. Then come 7, and 49, which leaves 9.",
    "It is back at its seed after four steps, and then can only do the same again.",
    "The library's `LCG` is the same rule",
)
def test_the_toy_generators(lesson):
    by_hand = lesson("a, c, m, s = ").numbers()
    assert by_hand == [1, 7, 9, 3] * 3
    assert lesson("toy = ").numbers("m = 10:")[:13] == [*by_hand, 4]


@claim(
    "The explorer shows the states in order on the left. On the right, each $u_k$ is plotted "
    "against the one after it. Independent numbers would be scattered"
)
def test_the_builder_draws_states_and_their_pairs():
    shown = builder()
    steps, states = shown.xy("one cycle")
    assert steps.tolist() == list(range(20))
    assert states.tolist() == [17 * 22**k % 25 for k in range(20)]
    assert (pairs(shown) == np.column_stack([states, np.roll(states, -1)])).all()


@claim(
    "The generator below has period 20, the best that $m = 25$ allows when $c = 0$.",
    "The period drops to 4. The seed and the modulus share the factor 5",
    "Only 5, 10, 15 and 20 can be reached. A seed of 0 is worse still: it stays 0 for ever.",
    guide=(
        "This generator has period 20. What happens if the seed is 15?",
        "The period drops to 4: only multiples of 5 are reached.",
    ),
    demos="This generator has period 20. What happens if the seed is 15?",
)
def test_a_seed_that_shares_a_factor():
    assert builder().number("Period") == builder().number("with c = 0 is") == 20
    shared, zero = builder(first=15), builder(first=0)
    assert shared.number("Period") == 4
    assert set(shared.xy("one cycle")[1]) == set(shared.xy("repeats")[1]) == {5, 10, 15, 20}
    assert set(zero.xy("repeats")[1]) == {0}


@pytest.mark.parametrize("m", [2, 10, 24, 25, 41, 64])
def test_the_best_period_in_the_readout_is_the_best_there_is(m):
    best = max(mclib.LCG(a, 0, m, seed).period() for a in range(m) for seed in range(m))
    assert builder(m=m).number("with c = 0 is") == best
    assert builder(m=m, c=m).number("with c = 0 is") == best
    counting = builder(m=m, a=1, c=1)
    assert counting.number("for this m is") == counting.number("Period") == m


@claim(
    "**Prime modulus** reaches all 40 non-zero states. Now change $a$ from 17 to 16: the period "
    "falls to 5. Good and bad multipliers sit side by side.",
    "That $k$ always divides $m - 1$.",
    "For $m = 41$, 17 is one and 16 is not.",
)
def test_a_prime_modulus_needs_a_primitive_root():
    shown = builder("Prime modulus")
    assert shown.settings["a"] == 17
    assert sorted(shown.xy("one cycle")[1]) == list(range(1, 41))
    assert shown.then(a=16).number("Period") == 5
    assert {40 % mclib.LCG(a, 0, 41).period() for a in range(1, 41)} == {0}


@claim(
    "**Collapse** has an even multiplier and $m = 64$. Every step adds a factor of 2, and after "
    "six steps the state is 0 for good."
)
def test_collapse():
    shown = builder("Collapse")
    lead_in = shown.xy("never seen again")[1].astype(int)
    assert np.gcd(lead_in, shown.settings["m"]).tolist() == [1, 2, 4, 8, 16, 32]
    assert shown.xy("one cycle").tolist() == [[6], [0]]
    assert not shown.xy("repeats")[1].any()
    assert len(lead_in) / np.ptp(shown.panels[0].get_xlim()) > 0.25


@claim(
    "**Full period** visits all 256 states, and its pairs cover the square. But they form a "
    "regular **lattice**",
    "**Full but useless**, below, also visits all 256, yet its pairs lie on just three lines. A "
    "long period is not enough.",
    "The **Full period** preset obeys it: 187 is odd, and 4 divides 136.",
    guide="Both presets have period 256, but the second's pairs lie on three lines.",
)
def test_a_full_period_is_not_enough(lesson):
    full, useless = builder("Full period"), see(lesson('"Full but useless"').value)
    for shown in (full, useless):
        assert sorted(shown.xy("one cycle")[1]) == list(range(256))
    assert (full.settings["c"], full.settings["a"] - 1) == (187, 136)
    assert np.histogram2d(*pairs(full).T, 8, [(0, 256)] * 2)[0].all()
    offsets = pairs(full) - pairs(full)[0]
    lattice = set(map(tuple, offsets % 256))
    assert all(set(map(tuple, (offsets + step) % 256)) == lattice for step in offsets)
    assert diagonals(useless) == 3


@claim(
    "The period is the full $m$ exactly when $c$ and $m$ share no factor, every prime that divides "
    "$m$ also divides $a - 1$, and 4 divides $a - 1$ if it divides $m$. This is the Hull–Dobell",
    "1. **With an increment, $c \\ne 0$.**",
)
def test_hull_and_dobell():
    for m, divisor in {12: 12, 18: 6, 25: 5, 32: 4}.items():
        for a, c in np.ndindex(m, m):
            obeys = math.gcd(c, m) == 1 and (a - 1) % divisor == 0
            assert (mclib.LCG(a, c, m).period() == m) == obeys


@claim(
    "The best possible period is $2^{l-2}$, reached when $a \\bmod 8$ is 3 or 5. When "
    "$a \\bmod 16$ is 7 or 9 it is $2^{l-3}$.",
    "Check the second rule for $m = 2^{10} = 1024$.",
)
def test_periods_for_a_power_of_two(lesson):
    rows = np.reshape(lesson("a mod 16").numbers(), (8, -1))
    assert rows[:, -1].tolist() == [256 if a % 8 in (3, 5) else 128 for a in rows[:, 0]]
    assert set(rows[rows[:, -1] == 128, 0] % 16) == {7, 9}
    assert builder(m=256).number("with c = 0 is") == 256 / 4


@claim(
    "So `random((n, d))` fills a table of $n$ points, row after row. Its transpose, `.T`, has a "
    "row for each coordinate",
    "Its first output rounds to 0 because its seed, 1, is so small.",
)
def test_consecutive_draws_make_points(lesson):
    cell = lesson("six draws")
    draws = cell.numbers("six draws:")[:6]
    assert draws[0] == 0
    assert cell.numbers("as two points:")[:6] == draws
    assert cell.numbers("and z:") == [draws[k] for k in (0, 3, 1, 4, 2, 5)]


@claim(
    "Park and Miller published that 10,000th state",
    "RANDU has the longest period that its modulus allows, $2^{29}$.",
)
def test_the_published_state_and_period(lesson):
    cell = lesson("RANDU begins")
    assert cell.number("state is") == 1043618065
    assert cell.number("and has period") == 2**29


@claim("A flat histogram, and a square filled with no visible pattern.")
def test_randu_looks_fine_in_one_and_two_dimensions(lesson):
    left, right = lesson('title="100,000 numbers"').panels
    assert stats.chisquare(heights(left)).pvalue > 1e-6
    assert fills_the_square(right.lines[0].get_xydata())
    assert mclib.spectral_test(mclib.randu(), 2).spacing < DOT / 10


@claim(
    "The three cubes look alike from here.",
    "Turn them slowly from 30 to 70 degrees",
    "No. Within two degrees of 58, RANDU's points fall into 15 parallel planes with nothing at all "
    "between them. The other two cubes stay fog.",
    guide=(
        "One of these three generators is badly broken. Which?",
        "RANDU falls into 15 planes; the others stay fog.",
    ),
    demos="One of these three generators is badly broken. Which?",
)
def test_only_randu_shows_planes_and_only_edge_on():
    assert cubes().settings["turn"] == 30
    for turn in (30, 40, 50, 56, 58, 60, 70):
        shown = cubes(turn=turn)
        expected = [15 if abs(turn - 58) <= 2 else 1, 1, 1]
        assert [stripes(shown, which) for which in range(3)] == expected
        assert ("RANDU 15" in shown.text) == (expected[0] == 15)
    assert usually(lambda seed: stripes(cubes(seed=seed)) == 1)


@claim("**From above** shows only $x$ and $y$, an innocent square again.")
def test_from_above_randu_is_a_filled_square():
    shown = cubes("From above")
    x, y, _ = clouds(shown)[0].T
    assert on_screen(shown, 0) == pytest.approx(np.column_stack([y, -x]))
    assert stripes(shown) == 1
    assert usually(lambda seed: fills_the_square(abs(on_screen(shown.then(seed=seed), 0))))


@claim(
    "That leaves $-5, -4, \\dots, 9$: fifteen planes. All of them are in use among just 2,000",
    "These are the same cubes, seen along the 15 planes. Raise the number of points to 20,000: the "
    "planes get more crowded and the gaps stay empty. Press **New sample**: another seed gives "
    "other points on the same planes.",
)
def test_every_sample_lies_on_the_same_fifteen_planes(lesson):
    planes = list(range(-5, 10))
    assert lesson("np.unique").numbers() == planes
    shown = see(lesson('"Edge-on"').value)
    assert shown.frame.data == cubes().frame.data
    assert stripes(shown) == stripes(shown.then(n=20_000)) == 15

    def holds(seed):
        this, following = (shown.then(seed=each) for each in (seed, seed + 1))
        found = np.unique(np.round(clouds(this)[0] @ [9, -6, 1], 4)).tolist()
        return found == planes and not np.allclose(clouds(this)[0], clouds(following)[0])

    assert usually(holds)


@claim(
    "Then we will design an integral that it gets completely wrong.",
    "so its integral is 0.",
    "RANDU puts every point on a crest. It answers 1, with no scatter at all",
    "The second seed repeats the error. The other designs expose it.",
)
def test_only_another_design_exposes_randu(lesson):
    first, second = lesson("def average_wave"), lesson("twister = ")
    assert first.numbers("RANDU")[:2] == second.numbers("seed 3")[:2] == [1, 0]
    assert all(is_zero(first, name) for name in ("MINSTD", "NumPy"))
    assert all(is_zero(second, name) for name in ("MT19937", "Philox"))


@claim(
    'So $\\chi^2$ (say "kai squared") has mean $B - 1$. Its standard deviation is about '
    "$\\sqrt{2(B-1)}$.",
    "There are 4,096 cells each time, so we expect $\\chi^2 = 4095 \\pm 90$. RANDU passes in one "
    "and two dimensions, and fails in three by hundreds of standard deviations. The others pass "
    "all three.",
    "It passed the test",
)
def test_chi_square_catches_randu_in_three_dimensions(lesson, said):
    cell = lesson("def chi_square")
    _, chi2, p = np.reshape(cell.numbers(), (9, 3)).T
    cells, (mean, deviation) = said("are # cells"), said("= # \\pm #")
    assert 200 < (chi2[2] - mean) / deviation < 1000
    assert (abs(np.delete(p, 2) - 0.5) < 0.49).all()
    rng = np.random.default_rng(1)
    values = [cell.names["chi_square"](rng.random((100, 2)), 2) for _ in range(1000)]
    assert np.mean(values) == pytest.approx(3, abs=5 * math.sqrt(6 / 1000))
    assert (cells - 1, int(stats.chi2(cells - 1).std())) == (mean, deviation)


@claim(
    "with the $x$ axis magnified 2,000 times.",
    "The fog is made of steep parallel lines.",
    "The planes of the vector $\\mathbf h$ are $1/|\\mathbf h|$ apart",
)
def test_minstd_has_lines_when_magnified(lesson):
    cell = lesson("strip = ")
    whole, strip = (panel.lines[0].get_xydata() for panel in cell.panels)
    assert fills_the_square(whole)
    assert np.ptp(whole[:, 0]) / np.ptp(strip[:, 0]) == pytest.approx(2000, rel=0.02)
    assert np.unique(np.round(strip @ [16807, -1], 6)).tolist() == list(range(9))
    across = np.unique(np.round(strip @ [16807, -1] / math.hypot(16807, 1), 12))
    assert np.diff(across) == pytest.approx(mclib.spectral_test(mclib.minstd(), 2).spacing)


@claim(
    "its cube is fog from every side.",
    "The test finds RANDU's $(9, -6, 1)$ without drawing a single number. MINSTD's planes are "
    "about 60 times closer, too close for our eyes or for cells of side 1/16.",
    "This time MINSTD is certain of the wrong answer, and RANDU is fine.",
)
def test_the_spectral_test_finds_the_wave_that_fools_minstd(lesson):
    spectral, wave = lesson("planes = "), lesson("3).normal")
    *h, _, wide = spectral.numbers("RANDU")[:5]
    fine = spectral.numbers("MINSTD")[4]
    assert h == [9, -6, 1]
    assert round(wide / fine, -1) == 60
    assert fine < DOT / 10
    assert wave.numbers("MINSTD") == [1, 0]
    assert is_zero(wave, "RANDU")


@claim(
    "In three dimensions C's is like MINSTD, and Java's is far finer. But gaps widen with "
    "dimension: in ten, C's are wider than RANDU's were in three."
)
def test_the_generators_of_c_and_java(lesson):
    cell, before = lesson("c_rand = "), lesson("planes = ")
    _, c_3, _, c_10 = cell.numbers("C ")[:4]
    _, java_3, _, java_10 = cell.numbers("Java")[:4]
    assert c_3 == pytest.approx(before.numbers("MINSTD")[4], rel=0.25)
    assert java_3 < c_3 / 30
    assert java_10 > java_3
    assert c_10 > before.number("gap")


@claim(
    'Five "independent experiments" agree to every digit',
    "NumPy scrambles its seeds, and survives.",
    "Five tiny numbers, in equal steps.",
    "`spawn` makes independent **streams** from one seed, so that the whole run can still be "
    "repeated.",
)
def test_reseeding_and_its_cures(lesson):
    assert len(set(lesson("def mean_of_100():").numbers())) == 1
    firsts = lesson("for seed in range(1, 6)").numbers()
    assert np.diff([0, *firsts]) == pytest.approx(16807 / 2**31, abs=1e-7)
    scrambled = [np.random.default_rng(seed).random() for seed in range(4000)]
    assert fills_the_square(np.reshape(scrambled, (-1, 2)))
    shared, spawned = lesson("def mean_of_100(rng)"), lesson(".spawn(")
    assert len(set(shared.numbers())) == len(set(spawned.numbers())) == 5
    assert Cell(spawned.source, dict(spawned.names)).text == spawned.text
    streams = spawned.names["streams"][:2]
    assert fills_the_square(np.column_stack([stream.random(2000) for stream in streams]))


@claim(
    "which needs up to 46 bits.",
    "The two agree for two steps and then part. The wrong sequence still *looks* random",
    "this one repeats itself within 24,000 steps. Change `int32` to `int64` and the lines agree.",
)
def test_overflow_makes_another_generator(lesson, said):
    cell = lesson("np.int32")
    assert (16807 * (2**31 - 2)).bit_length() == said("# bits")
    ours, exact = cell.numbers("ours:")[:5], cell.numbers("exact:")[:5]
    assert np.equal(ours, exact).tolist() == [True, True, False, False, False]
    assert fills_the_square(np.reshape(cell.names["states"][:4000], (-1, 2)) / 2**31)
    assert 23_000 < cell.numbers()[-2] < 24_000
    mended = Cell(cell.source.replace("int32", "int64"), dict(cell.names))
    assert mended.numbers("ours:")[:5] == exact
    assert mended.numbers()[-2] == 50_000


@claim(
    "$a$ = 1, 21, 41, 61 or 81. With $a = 1$ the pairs lie on two diagonal lines",
    "The others cover the square, but on just ten diagonal lines",
)
def test_the_repaired_generators():
    full = [a for a in range(100) if mclib.LCG(a, 7, 100).period() == 100]
    assert full == [1, 21, 41, 61, 81]
    shown = [builder(a=a, c=7, m=100) for a in full]
    assert [each.number("Period") for each in shown] == [100] * 5
    assert [diagonals(each) for each in shown] == [2, 10, 10, 10, 10]
    assert all(np.histogram2d(*pairs(each).T, 4, [(0, 100)] * 2)[0].all() for each in shown[1:])


@claim(
    "Once it passes, it drives this cube.",
    "Try $2^{16} - 3 = 65533$. The same algebra makes $9x + 6y + z$ a whole number, and 15 planes "
    "appear at a turn of 125 degrees.",
)
def test_another_multiplier_as_bad_as_randus(lesson):
    cell, displayed = lesson("class Mine"), []
    names = cell.names | {"my_lcg": catalogue()["lcg"].solution, "display": displayed.append}
    Cell(cell.source.replace("65539", "65533"), names)
    shown = see(displayed[0], turn=125)
    assert np.unique(np.round(clouds(shown)[0] @ [9, 6, 1], 4)).tolist() == list(range(1, 16))
    assert stripes(shown) == 15


@claim(
    "`mclib.LCG(1664525, 1013904223, 2**32).states(16) % 2`",
    "This generator has full period.",
    "The remainders repeat after 2, 4 and 8 steps.",
    "A die made as `s % 6 + 1` would come up odd and even strictly in turn.",
)
def test_the_last_bits_have_short_periods():
    lcg = mclib.LCG(1664525, 1013904223, 2**32)
    states = lcg.states(16)
    assert lcg.period() == 2**32
    for k in (2, 4, 8):
        assert len(set(states[:k] % k)) == k
        assert (states[k:] % k == states[:-k] % k).all()
    assert (np.diff(states % 6 + 1) % 2 == 1).all()
