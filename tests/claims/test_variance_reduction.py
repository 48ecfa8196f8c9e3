from functools import cache

import numpy as np
import pytest
from scipy.stats import qmc

import mclib
from claims import SEEDS, claim, usually
from mclib import explore
from mclib.explore.variance_reduction import INTEGRANDS
from mclib.methods.doubts import collected
from shown import Shown, see

NOT_CLAIMS = claim(
    "The clumps and holes are the Monte Carlo error.",
    "The remedy is to **scramble** them",
    "These points have no chance in them, and so no error bar.",
    "Each scrambling gives one unbiased estimate, and different scramblings are independent.",
    "We use 16.",
    "Write each factor as $1 + D_i$",
    'Its "slope" is a product of $d$ factors',
)
GRID = (np.arange(2**18) + 0.5) / 2**18
PROBLEMS = 4 / (1 + GRID**2), GRID**4
METHODS = "plain", "antithetic", "control", "stratified", "Sobol"


@cache
def sets(seed=1):
    return see(explore.point_sets(), "64 points", seed=seed)


@cache
def race(preset=None, /, **moves):
    return see(explore.error_race(), preset, **moves)


def rows(cell):
    """The numbers on each line that a cell prints."""
    return [Shown(line, []).numbers() for line in cell.text.splitlines()]


def gains(cell):
    return np.array([row[-1] for row in rows(cell)])


def points(shown, panel):
    return shown.panels[panel].lines[-1].get_xydata()


def shaded(shown, panel):
    """The lower left corners of the shaded cells, and of the shaded slices in the strip."""
    corners = shown.artists("empty", panel)[0].get_path().vertices[::5]
    return corners[corners[:, 1] >= 0], corners[corners[:, 1] < 0]


def stratified_gain(values, strata):
    """Exactly, for a function given on GRID."""
    return values.var() / values.reshape(strata, -1).var(axis=1).mean()


@claim("That is plain sampling against itself, so the gain is close to 1.")
def test_plain_sampling_gains_nothing(lesson):
    assert gains(lesson("def race")) == pytest.approx(1, abs=0.1)


@claim(
    "\\text{gain} = \\frac{1}{1 + \\rho}.",
    "So the gain is large for $4/(1 + x^2)$, which is nearly straight, and modest for the strongly "
    "curved $x^4$.",
)
def test_pairs_gain_most_on_a_straight_line(lesson):
    found = gains(lesson("def antithetic"))
    rho = np.array([np.corrcoef(f, f[::-1])[0, 1] for f in PROBLEMS])
    assert found == pytest.approx(1 / (1 + rho), rel=0.1)
    assert found[0] > 50 > 3 > found[1] > 1


@claim(
    "\\text{gain} = \\frac{1}{1 - \\rho^2}.",
    "With $h = x^2$, both of our problems gain tenfold or more.",
)
def test_a_control_gains_tenfold(lesson):
    found = gains(lesson("def control"))
    rho = np.array([np.corrcoef(f, GRID**2)[0, 1] for f in PROBLEMS])
    assert found == pytest.approx(0.9 / (1 - rho**2), rel=0.1)  # a tenth goes on the pilot
    assert found.min() >= 10


@claim(
    "One half: it is *worse* than plain sampling.",
    "Both lose. The hump has no correlation with $h = x$, so nothing is subtracted, and the pilot "
    "run is wasted.",
)
def test_both_lose_on_the_hump(lesson):
    assert gains(lesson("def hump")) == pytest.approx([0.5, 0.9], rel=0.1)


@claim("A gain of millions.")
def test_strata_gain_millions(lesson):
    found = gains(lesson("def stratified"))
    assert found == pytest.approx([stratified_gain(f, 2048) for f in PROBLEMS], rel=0.15)
    assert found.min() > 1e6


@claim(
    "Point 5 is 101, so it takes the first and the third: $x = 0.101$, or $5/8$, and $y = 0.001$, "
    "or $1/8$.",
    "Each coordinate takes every multiple of $1/8$ just once",
    "Likewise the first $2^m$ points put one in each of $2^m$ equal slices of *every* axis.",
    "Well-chosen direction numbers fill many coarser boxes evenly too.",
)
def test_points_built_from_digits_are_scipys(lesson):
    x, y, _, *theirs = rows(lesson("def coordinate"))
    assert (x[5], y[5]) == (5 / 8, 1 / 8)
    assert sorted(x) == sorted(y) == list(np.arange(8) / 8)
    assert set(zip(x, y, strict=True)) == set(zip(*theirs, strict=True))
    many = qmc.Sobol(12, scramble=False).random(256)
    assert (np.arange(256) / 256 == np.sort(many, axis=0).T).all()
    for boxes in ((2, 128), (16, 16), (64, 4)):
        assert (np.histogram2d(*many[:, :2].T, boxes, [(0, 1)] * 2)[0] == 1).all()


@claim("The explorer's Sobol points are scrambled.")
def test_the_sobol_points_change_with_the_seed():
    assert not np.isin(points(sets(1), 3), points(sets(2), 3)).any()


@claim(
    "Below, four independent points happen to fill all four cells.",
    "A cell is missed with probability $(1 - 1/64)^{64} \\approx 1/e$, so about 23 are empty.",
    "Press **64 points**, as below, and then **New sample** a few times.",
    guide="About 23;",
    demos="Here 4 independent points fill all 4 cells.",
)
def test_about_23_cells_stay_empty_and_they_are_the_shaded_ones():
    opening = see(explore.point_sets())
    assert (len(points(opening, 0)), opening.number("independent")) == (4, 0)
    assert usually(lambda seed: abs(sets(seed).number("independent") - 23) <= 4)
    counts = np.histogram2d(*points(sets(), 0).T, 8, [(0, 1)] * 2)[0]
    assert sorted((8 * shaded(sets(), 0)[0]).tolist()) == np.argwhere(counts == 0).tolist()
    assert sets().number("independent") == np.sum(counts == 0)


@claim(
    "The antithetic set looks the same upside down, but it is just as "
    "clumpy as the independent one."
)
def test_pairs_are_symmetric_and_clumpy():
    pairs = points(sets(), 1)
    assert 1 - pairs == pytest.approx(np.roll(pairs, 32, axis=0))
    empty = np.mean([sets(seed).numbers()[:2] for seed in SEEDS], axis=0)
    assert empty == pytest.approx(23.3, abs=2.5)  # three standard errors, for the pairs


@claim(
    "The stratified and Sobol sets both have one point in every cell.",
    "The strip under each square cuts the $x$ axis into 64 slices. "
    "Only Sobol points fill them all. "
    "The other sets leave about a third empty.",
    guide="none for the even sets. Only Sobol points also fill every slice of the strip.",
)
def test_only_sobol_points_fill_both_cells_and_slices():
    empty = np.array([[list(map(len, shaded(sets(s), k))) for k in range(4)] for s in SEEDS])
    cells, slices = empty[..., 0], empty[..., 1]
    assert not cells[:, 2:].any()
    assert not slices[:, 3].any()
    assert slices[:, :3].min() > 0
    assert slices[:, :3].mean(axis=0) / 64 == pytest.approx(1 / 3, abs=0.06)
    assert sets().numbers("slices") == slices[0].tolist()
    counts = np.histogram(points(sets(), 2)[:, 0], 64, (0, 1))[0]
    assert (64 * shaded(sets(), 2)[1][:, 0]).tolist() == np.flatnonzero(counts == 0).tolist()


@claim(
    "Both gains are flattering.",
    "so the true gains are 64 times smaller than there: $7.3 \\times 10^4$ and $2.4 \\times 10^4$",
)
def test_the_true_gains_of_sobol_points(lesson, said):
    exact = np.array([stratified_gain(f, 256) for f in PROBLEMS])
    times, *stated = said("are # times smaller than there: $#$ and $#$")
    assert [f"{gain:.1e}" for gain in exact] == [f"{gain:.1e}" for gain in stated]
    assert [stratified_gain(f, 2048) for f in PROBLEMS] == pytest.approx(times * exact, rel=0.01)
    assert (gains(lesson("def sobol")) > 2 * exact).all()


def scrambled_means(lesson, n, scramblings):
    """The mean of x⁴ over each set of n points that the lesson's `sobol` makes, 16 to a call."""
    sobol, rng, means = lesson("def sobol").names["sobol"], np.random.default_rng(1), []

    def f(x):
        assert len(x) == n
        means.append(np.mean(x**4))
        return x**4

    while len(means) < scramblings:
        sobol(f, 16 * n, rng)
    return np.array(means)


@claim("Most scramblings are far better than average, and a rare one is far worse.")
def test_a_few_scramblings_carry_the_variance(lesson):
    squares = (scrambled_means(lesson, 256, 500) - 0.2) ** 2
    assert 10 * np.median(squares) < squares.mean() < squares.max() / 10


@claim("On a line, a set of 256 has the variance of one point in each of 256 strata.")
def test_scrambled_points_have_the_variance_of_strata(lesson):
    n = 16  # with 256, it would take too many scramblings to meet enough of the rare ones
    squares = (scrambled_means(lesson, n, 1500) - 0.2) ** 2
    exact = (GRID**4).reshape(n, -1).var(axis=1).mean() / n
    assert squares.mean() == pytest.approx(exact, abs=4 * squares.std() / np.sqrt(len(squares)))


@claim(
    "which is the same as ever. It cannot see that the points were even, and so it throws away the "
    "whole gain.",
    "With antithetic pairs on the hump, the same mistake would make the bar too *short*.",
)
def test_the_usual_error_bar_is_wrong_for_dependent_points(lesson):
    cell = lesson("claimed error")
    claimed, true = cell.numbers()
    assert claimed == pytest.approx(4 / 15 / 64, rel=0.02)
    assert true < claimed / 1000
    hump, u = cell.names["hump"], np.random.default_rng(1).random(2048)
    _, wrong = cell.names["mean_and_error"](hump(np.append(u, 1 - u)))
    _, right = cell.names["antithetic"](hump, 4096, np.random.default_rng(1))
    assert wrong < 0.75 * right


@claim(
    "200 runs measure that to about two points",
    "On the smooth function all five keep their promise, to within that.",
    "When both fall on the same side of the step, it claims an error of zero. Those are the runs "
    "that the library warns about.",
    "The estimate is still excellent",
    "Sobol's bar also falls short on the step.",
)
def test_the_error_bars_hold_except_on_a_step(lesson):
    cell = lesson("warnings on the step")
    smooth, step, warned = np.array(rows(cell)[1:]).T
    assert smooth == pytest.approx(95, abs=2)
    assert step[:3] == pytest.approx(95, abs=2)
    assert step[3] < 65
    assert step[3] + warned[3] == pytest.approx(100, abs=1)
    assert step[4] < 90
    for seed in SEEDS:
        with collected() as doubts:
            result = mclib.stratified(lambda x: x < 0.3, 0, 1, 1024, rng=seed)
        assert bool(doubts) == (result.error == 0)
        assert abs(result.value - 0.3) < np.sqrt(0.21 / 1024) / 10


@claim(
    "Antithetic pairs lower the line a little and the control variate more, but its slope stays "
    "near $-1/2$.",
    "Stratification and Sobol points *tilt* it, to about $-3/2$.",
    "In one dimension stratification is ahead",
)
def test_two_methods_lower_the_line_and_two_tilt_it(lesson):
    cell = lesson("plt.loglog")
    assert cell.numbers() == pytest.approx([-0.5, -0.5, -0.5, -1.5, -1.5], abs=0.11)
    plain, pairs, control, strata, sobol = (cell.xy(name)[1] for name in METHODS)
    assert (np.diff([plain, pairs, control, sobol, strata], axis=0) < 0).all()
    assert (plain / pairs).max() < 2


@claim("The explorer runs the same race in $d$ dimensions, plotting each method's own error bar.")
def test_the_readout_is_that_of_the_lines_and_they_fill_the_frame():
    for shown in (race(), race("Many dimensions"), race("A hump"), race("Ripples"), race(d=1)):
        errors = np.array([shown.xy(name)[1] for name in METHODS])
        found = (errors[0, -1] / errors[:, -1]) ** 2
        assert [shown.number(name) for name in METHODS[1:]] == pytest.approx(found[1:], rel=0.05)
        for panel, values in zip(shown.panels, (errors, found), strict=True):
            assert panel.get_ylim()[0] < values.min() < values.max() < panel.get_ylim()[1]
        assert shown.height(0, errors.min(), errors.max()) > 0.35
    sigma = np.sqrt(0.4135809) / np.pi
    assert race(d=1).xy("plain")[1][-1] == pytest.approx(sigma / 128, rel=0.03)


@claim(
    "In two dimensions stratification gains thousands, and Sobol points far more.",
    demos="These are the gains in two dimensions.",
)
def test_the_gains_in_two_dimensions():
    def holds(seed):
        strata, sobol = (race(seed=seed).number(name) for name in METHODS[3:])
        return 2000 < strata < 10_000 and sobol > 10 * strata

    assert race().settings["d"] == 2
    assert usually(holds)


@claim(
    "About 4 for stratification, whose strata are now half as wide as the cube.",
    "Sobol points, still even along every axis, keep a gain of 100 or so.",
    guide="100 or so for Sobol points, and under 5 for the rest;",
)
def test_the_gains_in_twelve_dimensions():
    def holds(seed):
        *rest, strata, sobol = (race("Many dimensions", seed=seed).number(m) for m in METHODS[1:])
        return max(rest) < 5 and round(strata) == 4 and 70 < sobol < 250

    assert usually(holds)


@claim(
    "Raise $d$ from 1. The slope for stratification goes from $-1.5$ "
    "through $-1$ toward $-0.5$, as "
    "the formula says, but unevenly, since an axis needs a whole number of strata.",
    "\\text{error} \\propto N^{-1/2 - 1/d}.",
    "At $d = 1$ Sobol's is usually steeper than $-1.5$",
)
def test_slopes_change_with_the_dimension():
    for d in (1, 2, 4, 12):
        assert race(d=d).numbers("stratified")[1] == pytest.approx(-0.5 - 1 / d, abs=0.1)
    slopes = [race(d=d).numbers("stratified")[1] for d in (3, 4, 6, 8, 12)]
    assert slopes != sorted(slopes)
    assert -1 < min(slopes) < max(slopes) < -0.5
    assert usually(lambda seed: race(d=1, seed=seed).numbers("Sobol")[1] < -1.5)


@claim(
    "Press **A hump**. Antithetic pairs lose, and the control variate gains nothing.",
    guide="pairs losing;",
)
def test_pairs_and_control_fail_on_the_hump():
    def holds(seed):
        shown = race("A hump", seed=seed)
        return shown.number("antithetic") < 0.6 and 0.85 < shown.number("control") <= 1

    assert usually(holds)


@claim(
    "Press **Ripples**. This integrand swings thousands of times across the cube, so neighbouring "
    "points have unrelated values, and evenness buys nothing. All five lines lie together.",
    guide="nothing helping.",
)
def test_nothing_helps_with_ripples():
    def holds(seed):
        errors = np.array([race("Ripples", seed=seed).xy(name)[1] for name in METHODS])
        return (errors.max(axis=0) < 1.7 * errors.min(axis=0)).all()  # 16 sets give a rough bar

    assert usually(holds)
    swings = np.diff(np.sign(INTEGRANDS["ripples"](GRID[:, np.newaxis]) - 1))
    assert 2000 < np.sum(swings > 0) < 10_000


@claim(
    "Press **Many dimensions**, as below, and then choose the hump. It is perfectly smooth, yet "
    "Sobol's gain drops from 100 or so to less than 5.",
    "Smoothness is not enough.",
    "so its true gain is about 2. One run measures that only roughly.",
)
def test_a_smooth_hump_in_twelve_dimensions_defeats_sobol_points():
    found = np.array([race(d=12, integrand="hump", seed=seed).number("Sobol") for seed in SEEDS])
    assert usually(lambda seed: found[seed - 1] < 5)
    assert round(1 / np.mean(1 / found)) == 2  # it is squared errors that average
    assert found.max() > 2 * found.min()


@claim(
    "The terms are uncorrelated, and one that involves $j$ axes has variance $v^j$.",
    "In 12 dimensions, 12 terms involve one axis and 66 involve two.",
    "The slope has nearly all its variance there",
    "The hump has little more than half",
    "so they remove most of that share, and less of the rest.",
)
def test_the_share_of_the_variance_on_one_or_two_axes(lesson):
    slope, hump = (row[0] for row in rows(lesson("66 * v**2")))
    assert slope > 95
    assert 50 < hump < 60
    # Measure it: take those terms away from the explorer's own integrands.
    u = np.random.default_rng(1).random((400_000, 12))
    even = np.vstack([qmc.Sobol(12, rng=seed).random(1024) for seed in SEEDS])

    def parts(f, u):
        d = f(u.reshape(-1, 1)).reshape(u.shape) - 1
        few = d.sum(axis=1) + (d.sum(axis=1) ** 2 - (d**2).sum(axis=1)) / 2
        return np.array([few, f(u) - few])

    for name, share in (("slope", slope), ("hump", hump)):
        f = INTEGRANDS[name]
        plain = parts(f, u).var(axis=1)
        assert 100 * (1 - plain[1] / np.var(f(u))) == pytest.approx(share, abs=2)
        left = 1024 * parts(f, even).reshape(2, -1, 1024).mean(axis=2).var(axis=1) / plain
        assert left[0] < 0.05 < left[1]


@claim(
    "even $\\rho = 0.7$ gains only a factor of 2",
    "A control variate has $\\rho = 0.9$",
    "$1/(1 - 0.81) = 5.3$, and you get half as many calls, which leaves 2.6",
    "at $\\rho = 0.71$",
)
def test_the_arithmetic_of_a_costly_control(said):
    rho = np.array([said(f"{words} $\\rho = #$") for words in ("even", "has", "at")])
    gain = 1 / (1 - rho**2)
    assert (gain / [1, 2, 2]).round(1).tolist() == [said("factor of #"), said("leaves #"), 1]
    assert [round(rho[1] ** 2, 2), round(gain[1], 1)] == said("(1 - #) = #")


@claim(
    "Importance sampling turns the integrand into $u^{1/4}/4$",
    "the error falls only as $N^{-5/4}$, and for large $N$ you do worse than with stratification "
    "alone",
)
def test_importance_sampling_spoils_the_rate_of_strata(said):
    def error(power, factor, n):
        edges = np.linspace(0, 1, n // 2 + 1)
        mean, square = (np.diff(edges**p) / p * (n // 2) for p in (power + 1, 2 * power + 1))
        return factor * np.sqrt(np.mean(square - mean**2) / n)

    power, divisor = said("u^{#}/#")
    assert 1 / divisor / (power + 1) == pytest.approx(0.2)  # the integral is still that of x⁴
    few, more, many = (error(power, 1 / divisor, n) for n in (1024, 2048, 2**15))
    assert np.log2(more / few) == pytest.approx(said("N^{#}"), 0.01)
    assert few < error(4, 1, 1024)
    assert many > error(4, 1, 1024) * 32**-1.5


@claim(
    "Pairs make the control *worse*.",
    "For $x^4$ the control alone gains 4.00, leaving aside its pilot "
    "run, and with pairs only 2.17.",
)
def test_pairs_spoil_a_straight_control(said):
    f = GRID ** said("For $x^#$")
    left = f - np.polyfit(GRID, f, 1)[0] * (GRID - 0.5)
    pairs = (left + left[::-1]) / 2
    assert round(f.var() / left.var(), 2) == said("alone gains #")
    assert round(f.var() / (2 * pairs.var()), 2) == said("pairs only #")
