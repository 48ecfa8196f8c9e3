import math

import numpy as np
import pytest
from scipy import stats

import mclib
from claims import SEEDS, claim, usually
from mclib import explore
from mclib.exercises import catalogue
from mclib.explore.engine.cubes import _projection
from shown import Cell, see

NOT_CLAIMS = claim(
    "Move the seed to 15, and then try these buttons.",
    "So the multiplier must be chosen with care.",
    "A practical LCG needs a very large modulus.",
    "To decide, we need the standard deviation",
    "Choose one bin.",
    "Now we take three numbers at a time.",
    "Now try the buttons.",
    "We choose the wave",
    "The next cell estimates the average",
    "The argument `h` holds",
    "The rules are only about the period",
    "**1. Repair a generator** (5 minutes). This needs",
    "With $m = 100$ and $c = 7$",
    "Use the Hull–Dobell theorem, and then check",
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


def is_zero(cell, name, errors=5):
    mean, error = cell.numbers(name)[:2]
    return abs(mean) < errors * error


@claim(
    "The same seed gives the same sequence.",
)
def test_a_seed_repeats_its_sequence(lesson):
    first, again, other = (line[7:] for line in lesson("in (1, 1, 2)").text.splitlines())
    assert first == again != other


@claim(
    "The bars here show counts",
    "the histogram is nearly flat",
    "the counts differ from 2,000 by a few tens",
    "$\\sqrt{2000} \\approx 45$. The shaded band is $2000 \\pm 45$. Most of the counts lie "
    "within it",
)
def test_counts_vary_by_the_root_of_their_mean(lesson, said):
    cell = lesson("the same counts, magnified")
    counts = cell.panels[1].patches[1].get_data().values
    assert 1e-6 < stats.chisquare(counts).pvalue < 1 - 1e-6
    (mean, root), bins = said("\\sqrt{#} \\approx #"), len(counts)
    assert stats.binom(round(counts.sum()), 1 / bins).var() == pytest.approx(mean * (1 - 1 / bins))
    (band,) = cell.artists("2,000 ± 45")
    low, high = band.get_y(), band.get_y() + band.get_height()
    assert (high - low) / 2 == round(math.sqrt(counts.mean())) == root
    assert 0.5 < np.mean((low <= counts) & (counts <= high)) < 1
    assert cell.height(1, low, high) > 0.2
    assert 20 < np.median(abs(counts - mean)) < 50
    drawn = lesson("u = rng.random(100_000)")
    again = "counts = np.histogram(rng.random(len(u)), edges)[0]"
    assert usually(
        lambda s: np.mean(abs(drawn.again(s, again).names["counts"] - mean) < root) > 0.5
    )


@claim(
    "Give each draw the score $X = 1$",
    "The count is the sum of the $N$ scores.",
    "its expectation is $\\langle X \\rangle = 1/B$",
    "$E = N/B$",
    "the square $X^2$ equals $X$",
    "= 1/B - 1/B^2$",
    "The variances of independent scores add",
    "\\frac NB = \\left(1 - \\frac1B\\right) E \\approx E",
    "The approximation holds when there are many bins",
    "has a standard deviation of about $\\sqrt E$.**",
    "**Example.** Here $E = 2000$",
)
def test_the_variance_of_a_count():
    for n, bins in [(100, 4), (100_000, 50)]:
        score, count = stats.bernoulli(1 / bins), stats.binom(n, 1 / bins)
        assert [score.mean(), score.moment(2)] == pytest.approx([1 / bins] * 2)
        assert score.var() == pytest.approx(1 / bins - 1 / bins**2)
        assert count.mean() == pytest.approx(n / bins)
        assert count.var() == pytest.approx(count.mean() * (1 - 1 / bins))


@claim(
    "the shape of a bell, with its centre at 0. Nearly all the draws lie between −3 and 3",
)
def test_the_normal_histogram(lesson):
    cell = lesson("100,000 normal draws")
    bell = 100_000 * np.diff(stats.norm.cdf(np.linspace(-4, 4, 51)))
    assert (abs(heights(cell.panels[0]) - bell) < 5 * np.sqrt(bell)).all()
    assert np.mean(abs(cell.names["normal"]) < 3) > 0.99


@claim(
    "the counts are 30, 20, 28 and 22",
    "9 + 9)/25 = 2.72$",
    "In the example $B - 1 = 3$",
    "the mean $B - 1$ and the standard deviation $\\sqrt{2(B - 1)}$",
    "**Diagram.** On the left are the four counts",
    "with the area beyond 2.72 shaded. This area is the p-value, 0.44.",
    "in 44% of samples",
)
def test_the_chi_square_example(lesson, said):
    counts, ours = said("counts are #, #, # and #"), said("/25 = #$")
    chi2, p_value = stats.chisquare(counts)
    assert chi2 == pytest.approx(ours)
    assert round(p_value, 2) == said("p-value, #.") == said("in #% of") / 100
    left, right = lesson("from four counts to a p-value").panels
    assert heights(left).tolist() == counts
    assert [text.get_text() for text in left.texts] == ["+5", "−5", "+3", "−3"]
    x, y = right.collections[0].get_paths()[0].vertices.T
    assert x.min() == pytest.approx(ours)
    assert abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 == pytest.approx(p_value, abs=0.005)
    # Every way of putting 100 numbers into 4 bins, with its exact probability.
    three = np.indices((61, 61, 61)).reshape(3, -1).T
    three = three[three.sum(axis=1) <= 100]
    ways = np.column_stack([three, 100 - three.sum(axis=1)])
    chances, values = stats.multinomial(100, [0.25] * 4).pmf(ways), stats.chisquare(ways.T)[0]
    assert chances @ values == pytest.approx(said("$B - 1 = #$"))
    assert math.sqrt(chances @ (values - 3) ** 2) == pytest.approx(math.sqrt(2 * 3), rel=0.01)
    assert chances[values > ours - 1e-9].sum() == pytest.approx(p_value, abs=0.02)


@claim(
    "has the mean 49 and the standard deviation $\\sqrt{98} \\approx 10$",
    "Our numbers pass the test. The faulty numbers fail, with a p-value that rounds to 0.",
)
def test_the_test_passes_good_numbers_and_fails_faulty_ones(lesson, said):
    cell = lesson("0.99 * u")
    chi2, p_value = stats.chisquare(cell.names["counts"])
    assert cell.numbers()[:2] == [round(chi2, 1), round(p_value, 3)]
    assert said("mean # and") == len(cell.names["counts"]) - 1
    assert said("approx #$") == round(stats.chi2(49).std())
    source = "u = rng.random(len(u))\n" + cell.source
    good, good_p, _, faulty_p = np.transpose([cell.again(s, source).numbers() for s in SEEDS])
    assert usually(lambda seed: good_p[seed - 1] > 0.001 and faulty_p[seed - 1] == 0)
    assert np.quantile(good, 0.25) < cell.number() == good[0] < np.quantile(good, 0.75)


@claim(
    "$s_1 = 21 \\bmod 10 = 1$, $s_2 = 7 \\bmod 10 = 7$ and $s_3 = 49 \\bmod 10 = 9$",
    "**Diagram.** On the left, each product is cut into blocks of 10, and the shaded "
    "remainder is the next state.",
    "arrows lead from the state 3 to 1, 7 and 9, and then back to 3",
    "Here the period is 4.",
    "The periods are 4, 20 and 40.",
)
def test_the_small_generators(lesson, said):
    by_hand = lesson("(7 * s + 0)").numbers()
    assert by_hand == [1, 7, 9, 3] * 3
    assert [said(f"{product} \\bmod 10 = #") for product in (21, "= 7", 49)] == by_hand[:3]
    blocks, cycle = lesson("the states repeat").panels
    assert [bar.get_width() for bar in blocks.patches if bar.get_width() < 10] == by_hand[:4]
    at = {text.get_position(): int(text.get_text()) for text in cycle.texts if text.get_text()}
    arrows = {at[text.xyann]: at[text.xy] for text in cycle.texts if not text.get_text()}
    assert arrows == {s: 7 * s % 10 for s in by_hand}
    small = lesson("small = ")
    assert small.numbers("m = 10:")[:13] == [*by_hand, said("period is #")]
    assert [small.numbers(f"m = {m}:")[12] for m in (10, 25, 41)] == said("are #, # and #")


@claim(
    "Every LCG repeats itself. There are only $m$ possible states",
    "From there, the rule gives the same states",
    "The repeating part is the **cycle**",
    "A period can never exceed $m$.",
)
def test_every_small_generator_ends_in_a_cycle():
    for a, c, seed in np.ndindex(10, 10, 10):
        states, period = mclib.LCG(a, c, 10, seed).states(40), mclib.LCG(a, c, 10, seed).period()
        assert period <= 10
        assert (states[10 + period :] == states[10:-period]).all()


@claim(
    "the left panel shows the states in order, with filled dots for the first cycle.",
    "The right panel has a dot for each pair",
    "Independent numbers would make no pattern there, but these pairs lie on a few lines.",
    "The text under the picture gives the period",
)
def test_the_builder_draws_states_and_their_pairs():
    shown = builder()
    steps, states = shown.xy("one cycle")
    assert steps.tolist() == list(range(20))
    assert states.tolist() == [17 * 22**k % 25 for k in range(20)]
    assert (pairs(shown) == np.column_stack([states, np.roll(states, -1)])).all()
    assert set(pairs(shown) @ [3, 1]) == {25, 50, 75}


@claim(
    "the seed 17, the period is 20",
    "Yes, the period drops to 4.",
    "= 330 - 325 = 5$, and then come 10, 20 and 15 again",
    "Both 330 and 325 are multiples of 5",
    "so every state is a multiple of 5",
    guide=(
        "This generator has period 20. What happens if the seed is 15?",
        "The period drops to 4: only multiples of 5 are reached.",
    ),
    demos="This generator has period 20. What happens if the seed is 15?",
)
def test_a_seed_that_shares_a_factor(said):
    assert builder().number("Period") == builder().number("with c = 0 is") == 20
    shared, zero = builder(first=15), builder(first=0)
    assert shared.number("Period") == 4
    assert shared.numbers("After the seed:")[:4] == said("325 = #$, and then come #, # and #")
    assert set(shared.xy("one cycle")[1]) == set(shared.xy("repeats")[1]) == {5, 10, 15, 20}
    assert set(zero.xy("repeats")[1]) == {0}


@claim(
    "With $c = 0$, the state 0 leads only to itself",
    "has at most $m - 1$ states",
)
@pytest.mark.parametrize("m", [2, 10, 24, 25, 41, 64])
def test_the_best_period_in_the_readout_is_the_best_there_is(m):
    best = max(mclib.LCG(a, 0, m, seed).period() for a in range(m) for seed in range(m))
    assert builder(m=m).number("with c = 0 is") == best < m
    assert builder(m=m, c=m).number("with c = 0 is") == best
    counting = builder(m=m, a=1, c=1)
    assert counting.number("for this m is") == counting.number("Period") == m


@claim(
    "**Prime modulus** has $m = 41$, which is a prime",
    "The period is 40. Change $a$ from 17 to 16, and the period falls to 5.",
    "The period always divides $m - 1$.",
    "17 is a primitive root, and gives the period 40",
    "it gives the period 5",
)
def test_a_prime_modulus_needs_a_primitive_root():
    shown = builder("Prime modulus")
    assert shown.settings["a"] == 17
    assert sorted(shown.xy("one cycle")[1]) == list(range(1, 41))
    assert shown.then(a=16).number("Period") == 5
    assert {40 % mclib.LCG(a, 0, 41).period() for a in range(1, 41)} == {0}


@claim(
    "**Collapse** reaches the state 0 after six steps. With $c = 0$, it then stays at 0",
    "the first few states never come back. Crosses then mark those states.",
)
def test_collapse():
    assert builder().xy("never seen again").size == 0
    shown = builder("Collapse")
    lead_in = shown.xy("never seen again")[1].astype(int)
    assert np.gcd(lead_in, shown.settings["m"]).tolist() == [1, 2, 4, 8, 16, 32]
    assert [line.get_marker() for line in shown.artists("never seen again")] == ["x"]
    assert shown.xy("one cycle").tolist() == [[6], [0]]
    assert not shown.xy("repeats")[1].any()
    assert len(lead_in) / np.ptp(shown.panels[0].get_xlim()) > 0.25


@claim(
    "**Full period** visits all 256 states. Its pairs cover the square, but in a regular pattern",
    "**Full but useless** also visits all 256, but its pairs lie on just three lines. A "
    "long period is not enough.",
    "Take $a = 129$, $c = 1$ and $m = 256",
    "does visit all 256 states, but its pairs lie on three lines",
    guide="Both presets have period 256, but the second's pairs lie on three lines.",
)
def test_a_full_period_is_not_enough(lesson, said):
    full, useless = builder("Full period"), see(lesson('"Full but useless"').value)
    for shown in (full, useless):
        assert sorted(shown.xy("one cycle")[1]) == list(range(256))
    assert (full.settings["c"], full.settings["a"] - 1) == (187, 136)
    assert np.histogram2d(*pairs(full).T, 8, [(0, 256)] * 2)[0].all()
    offsets = pairs(full) - pairs(full)[0]
    lattice = set(map(tuple, offsets % 256))
    assert all(set(map(tuple, (offsets + step) % 256)) == lattice for step in offsets)
    assert diagonals(useless) == 3
    assert [useless.settings[name] for name in "acm"] == said("$a = #$, $c = #$ and $m = #")


@claim(
    "no prime divides both $c$ and $m$",
    "every prime that divides $m$ also divides $a - 1$",
    "if 4 divides $m$, then 4 also divides $a - 1$",
)
def test_hull_and_dobell():
    for m, divisor in {12: 12, 18: 6, 25: 5, 32: 4}.items():
        for a, c in np.ndindex(m, m):
            obeys = math.gcd(c, m) == 1 and (a - 1) % divisor == 0
            assert (mclib.LCG(a, c, m).period() == m) == obeys


@claim(
    "The longest possible period is $m/4$. It is reached when $a \\bmod 8$ is 3 or 5. When"
    " $a \\bmod 16$ is 7 or 9, the period is $m/8$.",
    "The first four multipliers give 256 and the last four give 128",
)
def test_periods_for_a_power_of_two(lesson):
    rows = np.reshape(lesson("a mod 16").numbers(), (8, -1))
    assert rows[:, -1].tolist() == [256 if a % 8 in (3, 5) else 128 for a in rows[:, 0]]
    assert rows[:, -1].tolist() == [256] * 4 + [128] * 4
    assert set(rows[rows[:, -1] == 128, 0] % 16) == {7, 9}
    assert builder(m=256).number("with c = 0 is") == 256 / 4


@claim(
    "$u = 0.4$ gives $x = -2 + 7 \\times 0.4 = 0.8$",
    "of 2 rows and 3 columns, row after row",
    "`x` holds the first coordinate of both points",
)
def test_consecutive_draws_make_points(lesson, said):
    assert stats.uniform(-2, 5 - -2).ppf(said("$u = #$")) == pytest.approx(said("0.4 = #$"))
    cell, draws = lesson("x, y, z = points.T").again(1), np.random.default_rng(1).random(6)
    assert cell.numbers()[:6] == pytest.approx(draws, abs=1e-8)
    assert cell.numbers("x:") == pytest.approx(draws[[0, 3]], abs=1e-8)


@claim(
    "with $x$ from −2 to 5 and $y$ from 1 to 3",
    "the pairs of draws fill a square of side 1",
    "so that they fill the rectangle evenly",
)
def test_scaled_points_fill_the_rectangle(lesson):
    draws, scaled = (panel.lines[0].get_xydata() for panel in lesson("the scaled points").panels)
    assert fills_the_square(draws)
    assert scaled == pytest.approx(stats.uniform([-2, 1], [5 - -2, 3 - 1]).ppf(draws))


@claim(
    "so every run is different",
    "Only the saved seed gives the same number again.",
)
def test_a_seed_from_the_operating_system(lesson):
    cell = lesson("new_seed = ")
    assert [line.split()[-1] for line in cell.text.splitlines()] == ["True", "False"]
    assert Cell(cell.source, dict(cell.names)).names["new_seed"] != cell.names["new_seed"]


@claim(
    "A well-known one is **MINSTD**",
    "Its period is about two billion.",
    "`mclib.minstd(seed)` makes it.",
    "published that 10,000th state",
    "so its period is $2^{31}/4 = 2^{29}$",
    "The periods are $2^{29}$ and $2^{31} - 2$",
    "lies between the periods of RANDU and MINSTD",
)
def test_the_published_state_and_period(lesson):
    cell = lesson("RANDU begins")
    assert cell.number("state is") == 1043618065
    assert cell.number("RANDU has period") == 2**29 < 10**9
    assert cell.number("MINSTD has period") == 2**31 - 2
    assert repr(mclib.minstd(5)) == repr(mclib.LCG(16807, 0, 2**31 - 1, 5))


@claim(
    "RANDU passes the test, and its histogram is flat. Its pairs fill the square with no "
    "visible pattern.",
)
def test_randu_looks_fine_in_one_and_two_dimensions(lesson):
    assert 0.25 < lesson("chi_square_test(mclib.randu").number("p-value") < 0.75
    left, right = lesson("RANDU: 100,000 numbers").panels
    assert stats.chisquare(heights(left)).pvalue > 1e-6
    assert fills_the_square(right.lines[0].get_xydata())
    assert mclib.spectral_test(mclib.randu(), 2).spacing < DOT / 10


@claim(
    "2,000 points in a cube for each of RANDU, MINSTD and NumPy's generator. The **turn** slider",
    "The three cubes look alike at first.",
    "turn them slowly from 30 to 70 degrees",
    "No. At a turn between 56 and 60 degrees, you see that RANDU's points lie on 15 parallel "
    "planes, with nothing between them. The other two cubes show no pattern.",
    guide=(
        "One of these three generators is badly broken. Which?",
        "RANDU falls into 15 planes; the others show no pattern.",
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


@claim(
    "**From above** shows only $x$ and $y$, and RANDU's square is evenly filled again.",
)
def test_from_above_randu_is_a_filled_square():
    shown = cubes("From above")
    x, y, _ = clouds(shown)[0].T
    assert on_screen(shown, 0) == pytest.approx(np.column_stack([y, -x]))
    assert stripes(shown) == 1
    assert usually(lambda seed: fills_the_square(abs(on_screen(shown.then(seed=seed), 0))))


@claim(
    "$a = 65539 = 2^{16} + 3$",
    "9 - 6a + a^2 = 2m",
    "2mx + 6 j_1 - a j_1 - j_2",
    "states are 65539, 393225 and 1769499",
    "+ 1769499 = 0$",
)
def test_the_derivation_of_the_planes(said):
    a, m = said("$a = # = 2"), 2**31
    assert a == 2**16 + 3
    assert 9 - 6 * a + a**2 == 2 * m
    states = mclib.randu(1).states(100).tolist()
    assert states[:3] == said("states are #, # and #")
    assert np.dot(states[:3], [9, -6, 1]) == said("1769499 = #$")
    for k in range(98):
        first, second, third = states[k : k + 3]
        j_1, j_2 = a * first // m, a * second // m
        assert 9 * first - 6 * second + third == m * (2 * first + 6 * j_1 - a * j_1 - j_2)


@claim(
    "$65539 \\times 0.0005 \\approx 33$",
    "this prediction tells you nothing",
    "$(9 + 6) \\times 0.0005 = 0.0075$",
    "makes the sum a whole number, so you know $z$ almost exactly",
    "the coefficients 9, −6 and 1 are small",
    "uniform, but far from independent",
    "**Quick question.** Rounded to three decimals, RANDU gives $x = 0.500$ and then $y = 0.200$",
    "$9x - 6y \\approx 3.3$",
    "so $z \\approx 0.7$",
)
def test_rounded_outputs_predict_the_third_only_for_randu(said):
    x, y = said("$x = #$ and then $y = #$")
    assert 9 * x - 6 * y == pytest.approx(said("6y \\approx #$"))

    def following(a, m):
        """The next two outputs, from every state whose output rounds to x."""
        second = a * np.arange(int((x - 0.0005) * m) + 1, int((x + 0.0005) * m)) % m
        return second / m, a * second % m / m

    second, third = following(65539, 2**31)
    assert np.ptp(second) > 0.99
    assert round(65539 * 0.0005) == said("0.0005 \\approx #$")
    z, error = said("so $z \\approx #$"), said("0.0005 = #$")
    assert error == pytest.approx((9 + 6) * 0.0005)
    assert third[abs(second - y) < 0.0005] == pytest.approx(z, abs=error)
    second, third = following(16807, 2**31 - 1)
    assert np.ptp(third[abs(second - y) < 0.0005]) > 0.9


@claim(
    "also $B - 1$ when the bins are not equally likely",
    "= (1 - P_i)\\,E_i$",
    "B - \\sum_i P_i = B - 1$",
)
def test_chi_square_with_unequal_bins():
    n, chances = 30, np.array([0.2, 0.3, 0.5])
    ways = np.array([(i, j, n - i - j) for i, j in np.ndindex(n + 1, n + 1) if i + j <= n])
    terms = (ways - n * chances) ** 2 / (n * chances)
    assert stats.multinomial(n, chances).pmf(ways) @ terms == pytest.approx(1 - chances)


@claim(
    "(h_2 j_1 + h_3 a j_1 + h_3 j_2)",
    "$y = ax + c/m - j_1$",
    "gains $h_2\\,c/m + h_3\\,(a + 1)\\,c/m$",
)
def test_an_increment_only_moves_the_planes():
    a, m, (h_1, h_2, h_3) = 16807, 2**31 - 1, (90, -44, 631)
    for c in (0, 12345):
        for x, y, z in mclib.LCG(a, c, m).states(99).reshape(-1, 3).tolist():
            j_1, j_2 = (a * x + c) // m, (a * y + c) // m
            whole = h_2 * j_1 + h_3 * a * j_1 + h_3 * j_2
            shift = (h_2 + h_3 * (a + 1)) * c
            total = h_1 * x + h_2 * y + h_3 * z
            assert total == (h_1 + h_2 * a + h_3 * a**2) * x - m * whole + shift
            assert total % m == shift % m


@claim(
    "$-5, -4, \\dots, 9$. They give 15 planes.",
    "**Edge-on** looks along the planes",
    "Raise the number of points to 20,000: the gaps stay empty.",
    "The text under the picture now mentions $9x - 6y + z$",
    "Press **New sample**. Another seed gives other points on the same planes.",
    "$9x - 6y + z$ against $x$, for 2,000 points",
    "gives only the 15 whole numbers",
    "also gives the values between them",
    "The values rise with $x$",
    "Independent numbers would fill the gaps",
    "lie on 15 planes, while the other points fill their cubes",
    "counts the different values of $9x - 6y + z$",
    "RANDU never samples the gaps.",
)
def test_every_sample_lies_on_the_same_fifteen_planes(lesson):
    planes = list(range(-5, 10))
    randu, numpy = (panel.lines[0].get_xydata().T for panel in lesson("triples = ").panels)
    assert np.unique(randu[1]).tolist() == planes
    assert stats.kstest(numpy[1] % 1, "uniform").pvalue > 1e-6
    assert min(np.corrcoef(randu)[0, 1], np.corrcoef(numpy)[0, 1]) > 0.7
    shown = see(lesson('"Edge-on"').value)
    assert shown.numbers("RANDU") == [15, 2000, 2000]
    assert stripes(shown, 1) == stripes(shown, 2) == 1
    assert shown.frame.data == cubes().frame.data
    assert stripes(shown) == stripes(shown.then(n=20_000)) == 15

    def holds(seed):
        this, following = (shown.then(seed=each) for each in (seed, seed + 1))
        found = np.unique(np.round(clouds(this)[0] @ [9, -6, 1], 4)).tolist()
        return found == planes and not np.allclose(clouds(this)[0], clouds(following)[0])

    assert usually(holds)


@claim(
    "it will give a wrong result",
    "Its exact average over the cube is its integral",
    "let $z$ go from 0 to 1",
    "its integral over $z$ is 0",
    "so the exact average is 0",
    "MINSTD and NumPy are within two standard errors of 0. RANDU gives 1, with a standard"
    " error of 0.",
    "The second seed repeats RANDU's error. Both of the other designs agree",
)
def test_only_another_design_exposes_randu(lesson):
    first, second = lesson("h = (9, -6, 1)"), lesson("twister = ")
    assert first.numbers("RANDU")[:2] == second.numbers("seed 3")[:2] == [1, 0]
    assert all(is_zero(first, name, 2) for name in ("MINSTD", "NumPy"))
    assert all(is_zero(second, name) for name in ("MT19937", "Philox"))


@claim(
    "the dots show its values at 200 points",
    "on the left, all lie at maxima of the wave",
    "on the right, give values from −1 to 1",
)
def test_randu_samples_only_the_maxima_of_the_wave(lesson, said):
    panels = lesson("the wave at 200 points").panels
    randu, numpy = (panel.lines[1].get_ydata() for panel in panels)
    assert randu == pytest.approx(np.ones(said("at # points")))
    assert stats.kstest(numpy, stats.arcsine(-1, 2).cdf).pvalue > 1e-6


@claim(
    "There are 4,096 bins each time",
    "the mean 4095 and the standard deviation $\\sqrt{2 \\times 4095} \\approx 90$",
    "RANDU passes in one and two dimensions.",
    "too large by hundreds of standard deviations. The other generators pass all three tests.",
    "MINSTD passed the test in three dimensions",
)
def test_chi_square_catches_randu_in_three_dimensions(lesson, said):
    cell = lesson("generators = ")
    _, chi2, p = np.reshape(cell.numbers(), (9, 3)).T
    cells, mean, deviation = said("are # bins"), said("mean # and"), said("approx #$")
    assert 200 < (chi2[2] - mean) / deviation < 1000
    assert (abs(np.delete(p, 2) - 0.5) < 0.49).all()
    rng = np.random.default_rng(1)
    values = [cell.names["chi_square_of_points"](rng.random((100, 2)), 2)[0] for _ in range(1000)]
    assert np.mean(values) == pytest.approx(3, abs=5 * math.sqrt(6 / 1000))
    assert (cells - 1, int(stats.chi2(cells - 1).std())) == (mean, deviation)


@claim(
    "MINSTD's pairs fill the square with no visible pattern",
    "magnified 2,000 times, they lie on parallel lines",
    "\\text{gap between the planes} = \\frac{1}{|\\mathbf h|}",
)
def test_minstd_has_lines_when_magnified(lesson):
    cell = lesson("x[strip]")
    whole, strip = (panel.lines[0].get_xydata() for panel in cell.panels)
    assert fills_the_square(whole)
    assert np.ptp(whole[:, 0]) / np.ptp(strip[:, 0]) == pytest.approx(2000, rel=0.02)
    assert np.unique(np.round(strip @ [16807, -1], 6)).tolist() == list(range(9))
    across = np.unique(np.round(strip @ [16807, -1] / math.hypot(16807, 1), 12))
    assert np.diff(across) == pytest.approx(mclib.spectral_test(mclib.minstd(), 2).spacing)


@claim(
    "the 40 pairs $(x, y)$ of the LCG with $a = 17$, $c = 0$ and $m = 41$",
    "lie on two different sets of lines",
    "has the direction of $\\mathbf h$, and crosses one gap",
    "$h_1 + h_2 a$ must be a multiple of $m$",
    "On the left, $7 + 2 \\times 17 = 41$. On the right, $3 - 5 \\times 17 = -82$",
    "So its length shows the gap",
    "The two vectors are $(7, 2)$ and $(3, -5)$.",
    "The shorter vector, on the right, gives the wider gaps.",
)
def test_the_same_pairs_lie_on_two_sets_of_lines(lesson, said):
    a, m = said("$a = #$"), said("$m = #$")
    vectors = [np.divide(said("left, $# + # "), [1, a]), np.divide(said("right, $# - # "), [1, -a])]
    gaps = []
    for panel, h in zip(lesson("two sets of lines").panels, vectors, strict=True):
        *lines, dots = (line.get_xydata() for line in panel.lines)
        assert set(map(tuple, np.rint(dots * m))) == {(s, a * s % m) for s in range(1, m)}
        assert np.dot(h, [1, a]) % m == 0
        levels = np.round(np.array(lines) @ h, 9)
        assert (levels[:, 0] == levels[:, 1]).all()
        assert set(np.round(dots @ h, 9)) <= set(levels[:, 0])
        (arrow,) = panel.texts
        step = np.subtract(arrow.xy, arrow.xyann)
        assert round(np.dot(arrow.xyann, h), 9) in levels
        assert step == pytest.approx(h / np.dot(h, h))
        gaps.append(math.hypot(*step))
    assert gaps[0] < gaps[1] == pytest.approx(mclib.spectral_test(mclib.LCG(a, 0, m), 2).spacing)


@claim(
    "its cube shows no pattern from any side",
    "36 + 1 = 118$, and the gap is $1/\\sqrt{118} = 0.092$",
    "The test finds RANDU's $(9, -6, 1)$",
    "about 60 times closer together. That is too close to see in the cube",
    "makes 631 full oscillations",
    "This time MINSTD gives the wrong answer 1, and RANDU agrees with 0.",
)
def test_the_spectral_test_finds_the_wave_that_fools_minstd(lesson, said):
    spectral, wave = lesson("planes = "), lesson("3).normal")
    *h, _, wide = spectral.numbers("RANDU")[:5]
    fine = spectral.numbers("MINSTD")[4]
    assert h == [9, -6, 1]
    assert np.dot(h, h) == said("1 = #$")
    assert round(wide, 3) == round(1 / math.hypot(*h), 3) == said("} = #$")
    assert wave.names["h"][2] == said("makes # full")
    assert round(wide / fine, -1) == 60
    assert fine < DOT / 10
    assert wave.numbers("MINSTD") == [1, 0]
    assert is_zero(wave, "RANDU")


@claim(
    "about the same gap as MINSTD, and Java's gap is far smaller",
    "In ten dimensions, the C generator's gap is wider than RANDU's gap in three.",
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
    "can draw 100 times as fast",
    "$10^9$ lasts ten seconds, $2^{46}$ about 8 days, and $2^{62}$ about 1,500 years",
)
def test_how_long_a_period_lasts_on_a_laptop(said):
    per_second = 10**6 * said("draw # times")
    per_day = 86_400 * per_second
    assert 10**9 / per_second == 10
    assert round(2**46 / per_day) == said("about # days")
    assert round(2**62 / per_day / 365.25, -2) == said("about # years")


@claim(
    "The three means agree to every digit",
    "Now each experiment gets new numbers",
    "so with NumPy this works",
    "The eight numbers are tiny, and rise in equal steps.",
    "several independent generators, called **streams**. One seed then makes the whole "
    "run repeatable.",
    "spread between 0 and 1, and do not rise in equal steps",
)
def test_reseeding_and_its_cures(lesson):
    assert len(set(lesson("# wrong: starts").text.splitlines())) == 1
    firsts = lesson("for seed in range(1, 9)").numbers()
    assert np.diff([0, *firsts]) == pytest.approx(16807 / 2**31, abs=1e-7)
    scrambled = [np.random.default_rng(seed).random() for seed in range(4000)]
    assert fills_the_square(np.reshape(scrambled, (-1, 2)))
    shared, spawned = lesson("# right: once"), lesson(".spawn(")
    assert len(set(shared.text.splitlines())) == 3
    assert len(set(spawned.numbers())) == len(firsts) == 8
    assert np.ptp(spawned.numbers()) > 0.5
    assert set(np.sign(np.diff(spawned.numbers()))) == {-1, 1}
    assert Cell(spawned.source, dict(spawned.names)).text == spawned.text
    streams = spawned.names["streams"][:2]
    assert fills_the_square(np.column_stack([stream.random(2000) for stream in streams]))


@claim(
    "needs up to 46 bits.",
    "agree for two steps, and then differ. The wrong sequence still looks random",
    "only 23,633 of its 50,000 states are different",
    "repeats itself within 24,000 steps.",
    "Now all five states agree with the exact ones.",
)
def test_overflow_makes_another_generator(lesson, said):
    cell = lesson("np.int32")
    assert (16807 * (2**31 - 2)).bit_length() == said("# bits")
    ours, exact = cell.numbers("ours:")[:5], cell.numbers("exact:")[:5]
    assert np.equal(ours, exact).tolist() == [True, True, False, False, False]
    assert fills_the_square(np.reshape(cell.names["states"][:4000], (-1, 2)) / 2**31)
    assert cell.numbers()[-2] == said("only # of") < 24_000
    mended = Cell(cell.source.replace("int32", "int64"), dict(cell.names))
    assert mended.numbers("ours:")[:5] == lesson("np.int64").numbers() == exact
    assert mended.numbers()[-2] == 50_000


@claim(
    "$a$ = 1, 21, 41, 61 or 81. With $a = 1$ the pairs lie on two diagonal lines",
    "they cover the square, but on just ten diagonal lines",
)
def test_the_repaired_generators():
    full = [a for a in range(100) if mclib.LCG(a, 7, 100).period() == 100]
    assert full == [1, 21, 41, 61, 81]
    shown = [builder(a=a, c=7, m=100) for a in full]
    assert [each.number("Period") for each in shown] == [100] * 5
    assert [diagonals(each) for each in shown] == [2, 10, 10, 10, 10]
    assert all(np.histogram2d(*pairs(each).T, 4, [(0, 100)] * 2)[0].all() for each in shown[1:])


@claim(
    "the next two cells show its points in a cube",
    "Try $a = 2^{16} - 3 = 65533$.",
    "$9x + 6y + z$ is a whole number. You see 15 planes at a turn of 125 degrees.",
)
def test_another_multiplier_as_bad_as_randus(lesson):
    cell, displayed = lesson("class Mine"), []
    names = cell.names | {"my_lcg": catalogue()["lcg"].solution, "display": displayed.append}
    Cell(cell.source, names | {"multiplier": 65533})
    shown = see(displayed[0], turn=125)
    assert np.unique(np.round(clouds(shown)[0] @ [9, 6, 1], 4)).tolist() == list(range(1, 16))
    assert stripes(shown) == 15


@claim(
    "`mclib.LCG(1664525, 1013904223, 2**32).states(16) % 2`",
    "has the longest possible period, $m$",
    "The remainders repeat after 2, 4 and 8 steps.",
    "`s % 6 + 1` would give odd and even results strictly in turn",
)
def test_the_last_bits_have_short_periods():
    lcg = mclib.LCG(1664525, 1013904223, 2**32)
    states = lcg.states(16)
    assert lcg.period() == 2**32
    for k in (2, 4, 8):
        assert len(set(states[:k] % k)) == k
        assert (states[k:] % k == states[:-k] % k).all()
    assert (np.diff(states % 6 + 1) % 2 == 1).all()
