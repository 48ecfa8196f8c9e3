import re
import warnings
from functools import cache

import numpy as np
import pytest
from scipy import stats

import mclib
from claims import SEEDS, claim, usually
from mclib import explore
from shown import see

NOT_CLAIMS = claim(
    "The share of error bars that contain the true value is called",
    "Such a bar is not a limit. If dozens",
    "An error bar can only report",
    "Remember this test:",
    "**If the integrand is smooth and you can afford the grid, use it.**",
    "The explorer follows a run as its points arrive.",
)
SIGMA = np.sqrt(4 + 2 * np.pi - np.pi**2)
BAND = "± 1 standard error"
RULES = "midpoint", "Simpson", "Gauss"


@cache
def convergence(**moves):
    return see(explore.convergence(), **moves)


@cache
def coverage(preset=None, **moves):
    return see(explore.coverage(), preset, **moves)


@cache
def signed_area(preset=None, **moves):
    return see(explore.signed_area(), preset, **moves)


@cache
def dimension(preset=None, **moves):
    return see(explore.dimension(), preset, **moves)


@claim(
    "Simpson's rule gives a smooth integral to ten digits in a blink.",
    "Monte Carlo needs a million points for three.",
)
def test_simpson_is_far_ahead_in_one_dimension(lesson):
    names = lesson("def simpson").names
    nodes, weights = names["simpson"](101)
    assert weights @ names["f"](nodes) == pytest.approx(np.pi, abs=1e-10)
    assert 1e-4 < convergence(n=10**6).number("±") < 1e-3


@claim(
    "The variance does not shrink",
    "The standard error falls by about $\\sqrt{10}$ in each row.",
    "The true error is random, and falls along with it. In this table it is the smaller in every",
)
def test_the_table(lesson):
    rows = np.reshape(lesson("largest_power = ").numbers()[:-2], (7, 5))
    n, _, variance, error, miss = rows.T
    assert (abs(variance / SIGMA**2 - 1) < 5 / np.sqrt(n)).all()
    assert error[:-1] / error[1:] == pytest.approx(np.sqrt(10), rel=0.11)
    assert (abs(miss) < error).all()


def scores(shown):
    """N, and each run's distance from π in standard errors."""
    paths = [line.get_xydata().T for line in shown.panels[0].lines if line.get_label() != "exact"]
    n = paths[0][0]
    return n, np.array([(estimate - np.pi) * np.sqrt(n) / SIGMA for _, estimate in paths])


@claim(
    "No. The band narrows just as fast as the run settles, so runs stray from it as often at a "
    "million points as at a thousand.",
    "Raise $N$ to a million, and show 10 runs.",
    "The runs are ragged, and cross in and out of it to the end.",
    guide="No: magnified, the runs still cross in and out.",
)
def test_runs_never_settle_inside_the_band():
    strays = []

    def holds(seed):
        n, z = scores(convergence(n=10**6, runs=10, seed=seed))
        outside = abs(z) > 1
        strays.extend(outside[:, n.searchsorted([1000, 10**6])])
        return np.diff(outside[:, n > 500_000]).any(axis=1).sum() >= 3

    assert usually(holds)
    assert np.mean(strays, axis=0) == pytest.approx(0.317, abs=4 * 0.465 / len(strays) ** 0.5)


@claim("The left panel is magnified as you go, and the band looks the same at every scale.")
def test_the_band_stays_in_sight():
    for n in (1000, 10**4, 10**5, 10**6):
        shown = convergence(n=n)
        assert shown.panels[0].get_xlim() == (n / 100, n)
        assert ("magnified" in shown.panels[0].get_title()) == (n > 1000)
        x, y = shown.xy(BAND)
        half = np.interp(np.log(n / 100), np.log(x[y > np.pi][::-1]), y[y > np.pi][::-1] - np.pi)
        assert half == pytest.approx(SIGMA / np.sqrt(n / 100), rel=0.01)
        assert shown.height(0, np.pi - half, np.pi + half) == pytest.approx(0.38, abs=0.01)


@claim(
    "both axes are logarithmic, so $\\sigma/\\sqrt N$ is a straight line that falls one power of "
    "ten for every two. The true error follows it down, more often below it than above.",
    "Its sharp dips are moments when the estimate happens to meet the exact value.",
)
def test_the_true_error_follows_the_line():
    panel = convergence().panels[1]
    assert panel.get_xscale() == panel.get_yscale() == "log"
    n, line = convergence().xy("σ / √N")
    assert line == pytest.approx(SIGMA / np.sqrt(n))

    def holds(seed):
        shown = convergence(runs=10, seed=seed)
        n, z = scores(shown)
        errors = np.array([path.get_ydata() for path in shown.panels[1].lines[1:]])
        size = errors * np.sqrt(n) / SIGMA
        assert size == pytest.approx(abs(z))
        at_crossings = size[:, 1:][z[:, 1:] * z[:, :-1] < 0]
        return 0.5 < np.mean(size < 1) < 0.9 and np.median(at_crossings) < np.median(size) / 3

    assert usually(holds)


@claim(
    "The variance $\\sigma^2$ says that a million points are no better than a hundred.",
    "$\\sigma^2/N$, is absurdly optimistic. Only $\\sigma/\\sqrt N$ is the size of the real error.",
)
def test_only_the_standard_error_is_the_size_of_the_error(lesson):
    few, many = np.reshape(lesson("really off by").numbers(), (2, 5))
    assert few[1] == pytest.approx(many[1], rel=0.1)
    assert many[2] < many[4] / 1000
    for _, *candidates, real in (few, many):
        assert abs(np.log(np.array(candidates) / real)).argmin() == 2


@claim(
    "One term gives a lopsided block with a spike at its edge.",
    "Two give a peak in the middle, and thirty a bell.",
)
def test_averages_become_gaussian(lesson):
    one, two, thirty = (
        np.array([(bar.get_center()[0], bar.get_height()) for bar in panel.patches]).T
        for panel in lesson("bell = ").panels
    )
    assert one[1][-1] > 3 * one[1][:15].max() > 3 * one[1].min() > 0.6
    assert abs(two[0][two[1].argmax()]) < 0.5
    gaps = [abs(heights - stats.norm.pdf(x)).max() for x, heights in (two, thirty)]
    assert gaps[0] > 0.05 > 0.03 > gaps[1]


def covered(preset=None, **moves):
    return coverage(preset, **moves).number("miss and")


@claim(
    "Below, their bars reach three standard errors each way.",
    "About 32, give or take 5.",
    "Press **One error**.",
    "In this sample 41 of the first hundred miss, and 32% of all 2,000.",
    guide="About 32. Then",
    demos="These bars reach three standard errors each way.",
)
def test_a_third_of_the_bars_miss():
    ends = coverage().panels[0].lines[0].get_ydata().reshape(-1, 3)
    assert np.mean(ends[:, 1] - ends[:, 0]) / 2 == pytest.approx(3 * SIGMA / 10, rel=0.02)
    counts = [len(coverage("One error", seed=seed).xy("misses")[0]) for seed in SEEDS]
    assert counts[0] == 41
    assert round(coverage("One error", seed=1).number("bars,")) == 32
    assert np.mean(counts) == pytest.approx(32, abs=3 * 4.7 / 20**0.5)
    assert np.std(counts, ddof=1) == pytest.approx(5, abs=3 * 4.7 / 38**0.5)


@claim(
    "The Gaussian gives the odds for any width.",
    'So "three sigma" and "99%" are not the same thing.',
    "Set the bars to 2, and then press **99%**. The coverage follows the promise.",
    "One, two and three standard errors cover 68%, 95% and 99.7%",
)
def test_the_coverage_follows_the_promise(lesson):
    assert lesson("erfinv").numbers() == [1, 68.27, 2, 95.45, 3, 99.73, 99, 2.576]
    assert coverage("99%").number("promises") == 99
    assert coverage(width=2).number("promises") == 95.45
    assert usually(lambda seed: abs(covered(width=2, seed=seed) - 95.45) < 1)
    assert usually(lambda seed: abs(covered("99%", seed=seed) - 99) < 0.6)


@claim(
    "Press **Too few points**. With $N = 2$, bars that promise 95% deliver about 65%.",
    "The estimate of $\\sigma$ is itself wild.",
)
def test_two_points_are_too_few():
    shown = coverage("Too few points")
    assert shown.settings["n"] == 2
    assert round(shown.number("promises")) == 95
    assert usually(lambda seed: abs(covered("Too few points", seed=seed) - 65) < 2.5)
    lengths = np.concatenate([bar_lengths(shown, misses) for misses in (False, True)])
    assert np.quantile(lengths, 0.9) > 5 * np.quantile(lengths, 0.1)


def bar_lengths(shown, misses):
    ends = shown.panels[0].lines[2 if misses else 0].get_ydata().reshape(-1, 3)
    return ends[:, 1] - ends[:, 0]


@claim(
    "Press **A spike**, shown below. The integrand $x^{50}$ is nearly zero",
    "gets a low answer *and* a small error bar, so the misses are on the low side.",
    guide="Then 56% coverage, where 95% was promised.",
)
def test_a_spike_is_missed_on_the_low_side():
    assert round(covered("A spike")) == 56
    assert round(coverage("A spike").number("promises")) == 95

    def holds(seed):
        shown = coverage("A spike", seed=seed)
        short = bar_lengths(shown, True).mean() < bar_lengths(shown, False).mean() / 4
        return short and shown.xy("misses")[1].max() < 1 / 51

    assert usually(holds)


@claim("Even with 200 points the coverage is only about 91%.")
def test_a_spike_needs_many_points():
    assert usually(lambda seed: abs(covered("A spike", n=200, seed=seed) - 91) < 1.5)


def runs(shown):
    """The estimates by hit-or-miss, and those by the mean-value rule."""
    return [line.get_ydata() for line in shown.artists("one run")]


@claim(
    "The mean-value rule has the smaller error",
    "Even in the tightest box, the 25 runs scatter more by hit-or-miss.",
)
def test_hit_or_miss_is_the_noisier(lesson):
    *_, by_hits, _, by_mean = lesson("def hit_or_miss").numbers()
    assert by_mean < by_hits
    assert np.shape(runs(signed_area(seed=1))) == (2, 25)
    assert usually(lambda seed: np.diff(np.std(runs(signed_area(seed=seed)), axis=1))[0] < 0)


@claim(
    "Only noisier. Any box that holds the curve gives the right mean, but $\\sigma$ grows with",
    "Press **Roomy box**: its runs still centre on 1, but their scatter triples.",
    "The mean-value runs do not move.",
    guide="Only noisier, by three times.",
)
def test_a_roomy_box_is_only_noisier():
    tight, roomy = (
        np.hstack([runs(signed_area(*preset, seed=seed)) for seed in SEEDS])
        for preset in ([], ["Roomy box"])
    )
    assert roomy[0].mean() == pytest.approx(1, abs=4 * roomy[0].std() / 500**0.5)
    assert round(roomy[0].std() / tight[0].std()) == 3
    assert (roomy[1] == tight[1]).all()
    for shown, estimates in ((signed_area(), tight), (signed_area("Roomy box"), roomy)):
        halves = [np.ptp(band.get_xy()[:, 1]) / 2 for band in shown.artists(BAND)]
        assert halves == pytest.approx(estimates.std(axis=1), rel=4 / 1000**0.5)
        assert shown.height(1, 1 - halves[1], 1 + halves[1]) > 0.07


@claim(
    "The hit-or-miss runs agree, with respectable error bars, on $1 + 3\\pi/2 = 5.71$.",
    'That is the area of the whole region of hits. Lower the floor, and the "integral" grows.',
    guide="Then 5.7 for 1.",
)
def test_the_baseline_forgotten():
    shown = signed_area("Baseline forgotten")
    assert round(shown.number("hit-or-miss"), 1) == 5.7
    assert shown.number("±") < 0.11
    assert runs(shown)[0].mean() == pytest.approx(5.71, abs=4 * 0.1 / 5)
    assert len(shown.xy("hit")[0]) / 2000 * 3 * np.pi == pytest.approx(shown.number(), abs=0.005)
    lower = shown.then(y_min=-3)
    assert runs(shown)[0].max() < runs(lower)[0].min()
    assert runs(lower)[0].max() < lower.panels[1].get_ylim()[1]


@claim("any language will get exactly these counts")
def test_the_circle_in_whole_numbers(lesson):
    state, hits = 1, []
    for _ in range(100_000):
        first = 16807 * state % (2**31 - 1)
        state = 16807 * first % (2**31 - 1)
        hits.append((2 * first - 2**31 + 1) ** 2 + (2 * state - 2**31 + 1) ** 2 < (2**31 - 1) ** 2)
    printed = lesson("mclib.minstd").numbers()
    assert [printed[0], printed[4]] == [sum(hits[:10_000]), sum(hits)] == [7803, 78564]


@claim("The first two are within about two standard errors of their known answers.")
def test_the_ball_and_the_bead(lesson):
    ball, ball_error, bead, bead_error, _, _, *exact = lesson("chipped bead:").numbers()
    assert abs(ball - exact[0]) < 2.5 * ball_error
    assert abs(bead - exact[1]) < 2.5 * bead_error


@claim("a product of arches whose integral over the unit cube is 1")
def test_ten_dimensions(lesson):
    value, error, *library = lesson("def mean_in_box").numbers()
    assert [value, error] == library
    assert value == pytest.approx(1, abs=4 * error)


@claim(
    "It is exact for straight lines, so its error goes as $n^{-2}$.",
    "weights in the ratio 1, 4, 2, 4, …, 4, 1. It is exact for cubics, and its error goes as "
    "$n^{-4}$.",
    "it is exact up to degree $2n - 1$",
)
def test_the_orders_of_the_rules(lesson):
    names = lesson("def simpson").names

    def error(rule, n, power):
        nodes, weights = names[rule](n)
        return abs(weights @ nodes**power - 1 / (power + 1))

    assert 18 * names["simpson"](7)[1] == pytest.approx([1, 4, 2, 4, 2, 4, 1])
    for rule, n, degree in (("midpoint", 5, 1), ("simpson", 5, 3), ("gauss", 4, 7)):
        assert error(rule, n, degree) < 1e-14 < 1e-6 < error(rule, n, degree + 1)
    for rule, order in (("midpoint", 2), ("simpson", 4)):
        assert np.log10(error(rule, 51, 6) / error(rule, 501, 6)) == pytest.approx(order, abs=0.02)


@claim(
    "the midpoint rule and Simpson's are both 59% out, since each happens to give $\\pi/3$",
    "But Gauss–Legendre's 0.7% beats Monte Carlo's standard error.",
    "The ball has an edge, which no polynomial fits, and there every grid loses.",
)
def test_the_race(lesson):
    arches, ball = np.abs(lesson("def race").numbers()).reshape(2, 5)
    assert arches[2:4].round().tolist() == [59, 59]
    assert arches[2:4] == pytest.approx(100 * ((np.pi / 3) ** 10 - 1), abs=0.05)
    assert arches[4] == 0.7 < arches[1]
    assert ball[2:].min() > max(ball[0], 3 * ball[1])


@claim("these errors for the arches")
def test_the_explorer_shows_the_errors_of_the_lessons_rules(lesson):
    names, shown = lesson("def race").names, dimension(d=4)
    for name in RULES:
        for points, error in shown.xy(name).T[:3]:
            value = names["on_grid"](names["arches"], names[name.lower()], round(points**0.25), 4)
            assert error == pytest.approx(abs(value - 1))
    points, error = dimension(d=10).xy("Monte Carlo")
    measured = lesson("def mean_in_box").names["error"]
    assert error * np.sqrt(points / 3**10) == pytest.approx(measured, rel=0.05)


@claim(
    "The disc fills 79% of its square and the sphere 52% of its cube.",
    "A quarter of one per cent. To be inside, the squares of all ten coordinates",
    "Nearly all of a many-dimensional cube is out in its corners.",
    guide="0.25%.",
)
def test_the_ball_vanishes_and_the_opening_does_not_give_it_away():
    for d, share in ((2, "79%"), (3, "52%"), (10, "0.25%")):
        assert dimension(d=d).panels[0].texts[0].get_text().split()[-1] == share
    assert dimension(d=10, n=10**5).xy("sampled")[1][-1] == pytest.approx(0.0025, abs=0.0007)
    assert dimension().xy("exact")[0].max() == 6


def last_slope(shown, name):
    """That of the last stretch of a line that is wholly in the frame."""
    x, y = shown.xy(name)
    seen = (x <= shown.panels[1].get_xlim()[1]) & (y >= shown.panels[1].get_ylim()[0])
    return (np.diff(np.log(y[seen])) / np.diff(np.log(x[seen])))[-1]


@claim(
    "chance beats the midpoint rule beyond $d = 4$, Simpson's beyond $d = 8$",
    "Press **Grid wins**, **Level** and **Grid loses**. The midpoint line is first steeper than "
    "Monte Carlo's, then parallel to it, and then flatter. By then Simpson's ends up parallel.",
    guide="The midpoint line flattens.",
)
def test_the_grids_lines_flatten():
    slopes = [last_slope(dimension(p), "midpoint") for p in ("Grid wins", "Level", "Grid loses")]
    assert slopes == pytest.approx([-1, -0.5, -0.25], abs=0.01)
    assert last_slope(dimension("Grid loses"), "Simpson") == pytest.approx(-0.5, abs=0.02)
    assert last_slope(dimension(d=10), "Simpson") > -0.45
    for d in range(8, 21):
        assert last_slope(dimension(d=d), "midpoint") > -0.26


@claim(
    "Gauss–Legendre bends ever more steeply down.",
    "At $d = 10$, with four nodes an axis, it is 30 times more accurate than Monte Carlo.",
)
def test_gauss_still_wins_in_ten_dimensions():
    points, error = dimension(d=10).xy("Gauss")
    assert (np.diff(np.diff(np.log(error)) / np.diff(np.log(points))) < 0).all()
    n, chance = dimension(d=10).xy("Monte Carlo")[:, 0]
    assert round(chance * np.sqrt(n / 4**10) / error[points == 4**10][0], -1) == 30


@claim(
    "At $d = 18$, below, an error of 1% costs that grid $7 \\times 10^{10}$ points, and Monte "
    "Carlo 430,000. Monte Carlo's line keeps its slope but rises",
    guide="Gauss reaches 1% before Monte Carlo only up to d = 10.",
)
def test_chance_wins_in_the_end():
    shown = dimension("No hits")
    assert shown.settings["d"] == 18
    assert (shown.number("Gauss"), shown.number("Monte Carlo")) == (7e10, 430_000)
    every = [dimension(d=d) for d in range(1, 21)]
    gauss_wins = [each.number("Gauss") < each.number("Monte Carlo") for each in every]
    assert gauss_wins == [True] * 10 + [False] * 10
    assert [last_slope(each, "Monte Carlo") for each in every] == pytest.approx([-0.5] * 20)
    assert (np.diff([each.xy("Monte Carlo")[1] for each in every], axis=0) > 0).all()


@claim(
    "On the left, the darts have stopped finding the ball.",
    "The formula is certain that the ball has no volume.",
    "the library reports the error that one hit would have made, so that three error bars reach",
)
def test_no_hits(lesson):
    assert usually(lambda seed: 18 in dimension("No hits", seed=seed).xy("no hit: below 3/N")[0])
    assert lesson("wrong when h is 0").numbers() == [0, 0, 0.082]
    estimate = lesson("[-1] * d").value
    assert (estimate.value, 3 * estimate.error) == pytest.approx((0, 2**18 * 3 / 10_000))


@claim(
    "to be 99% sure of being within 0.001",
    "$\\sigma = 0.04\\sqrt{1000} = 1.26$",
    "$N \\approx 1.1 \\times 10^7$",
)
def test_planning_a_run(said):
    (error, n, rounded), (percent, gap) = said("#\\sqrt{#} = #"), said("#% sure of being within #")
    sigma = error * n**0.5
    assert round(sigma, 2) == rounded
    needed = (stats.norm.interval(percent / 100)[1] * sigma / gap) ** 2
    assert f"{needed:.1e}" == f"{said('approx #'):.1e}"


@claim(
    "Its integral is $155/6$.",
    "Simpson and Gauss–Legendre are exact, since it is a quadratic.",
    "The midpoint rule is 0.4% low, and Monte Carlo's standard error is 0.1%.",
)
def test_a_students_own_race(lesson, capsys):
    lesson("def race").names["race"](lambda p: np.sum(p, axis=1) ** 2, 155 / 6)
    _, error, *grids = map(float, re.findall(r"(\S+)%", capsys.readouterr().out))
    assert grids == [-0.4, 0, 0]
    assert error == 0.1


@claim(
    "Most runs come out well below 10, often by several error bars, and now and then one comes "
    "out far above.",
    "From ten thousand points up, the library nearly always warns that a few large terms carry",
    "A quarter of the integral comes from $x < 10^{-6}$",
    "turns the integrand into the constant 10, with no variance at all",
)
def test_an_infinite_variance(said):
    for n in (10**4, 10**5):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = [mclib.integrate(lambda x: x**-0.9, 0, 1, n, rng=seed) for seed in range(100)]
        values, errors = np.array([(each.value, each.error) for each in found]).T
        assert np.mean(values < 9) > 0.7
        assert np.mean(10 - values > 3 * errors) > 0.4
        assert 0 < np.mean(values > 15) < 0.15
        assert sum("few large terms carry" in str(each.message) for each in caught) >= 95
    fraction, below = said("# of the integral comes from $x < #$")
    assert stats.beta(0.1, 1).cdf(below) == pytest.approx(fraction, abs=0.005)
    assert str(mclib.integrate(lambda y: (y**10) ** -0.9 * 10 * y**9, 0, 1, 100, rng=1)) == "10 ± 0"
