from functools import cache

import numpy as np
import pytest
from scipy import integrate, stats

import mclib
from claims import SEEDS, claim, usually
from mclib import explore
from mclib.methods.doubts import collected
from mclib.methods.tails import pareto_index
from shown import Shown, see

NOT_CLAIMS = claim(
    "Now count how often a bar of two standard errors",
    "Each row of `terms` is a run",
    "The aim is to put points where the *integrand* is large.",
    "Here we catch the warning, to print it.",
)
TAIL = stats.norm.sf(4)


@cache
def power(preset=None, **moves):
    return see(explore.power_sampling(), preset, **moves)


@cache
def shifted(preset=None, **moves):
    return see(explore.shifted_gaussian(), preset, **moves)


def rows(cell):
    """The numbers on each line that a cell prints."""
    return [Shown(line, []).numbers() for line in cell.text.splitlines()]


def probability(shown):
    """The estimate and its error, from a readout such as (8 ± 4)e-08."""
    value, error, exponent = shown.numbers("Probability")[:3]
    return value * 10**exponent, error * 10**exponent


def doubts(k, n, seed):
    """What the library says of the points that the explorer draws."""
    with collected() as found:
        mclib.importance(
            lambda x: x**4,
            lambda x: (k + 1) * x**k,
            lambda n, rng: (1 - rng.random(n)) ** (1 / (k + 1)),
            n,
            rng=seed,
        )
    return [doubt.cause for doubt in found]


@claim("The same integral and the same number of points, with little more than half the error.")
def test_moving_one_power_nearly_halves_the_error(lesson):
    uniform, tilted = (row[-2:] for row in rows(lesson("tilted = ")))
    assert 0.5 < tilted[1] / uniform[1] < 0.6
    assert all(abs(value - 0.2) < 3 * error for value, error in (uniform, tilted))


@claim(
    "\\frac{\\sigma}{I} = \\frac{|m|}{\\sqrt{25 - m^2}}",
    "Each power that we move cuts the error, and the last row has none at all.",
)
def test_the_table_of_powers(lesson):
    table = np.array([row[-5:] for row in rows(lesson("def exact_sigma"))[1:]])
    _, error, measured, exact, _ = table.T
    assert (np.diff(error) < 0).all()
    assert error[-1] == 0
    assert exact == pytest.approx([4 / 15, 0.15, 0.0872872, 0.0408248, 0], abs=1e-7)
    assert measured == pytest.approx(exact, rel=0.05)


@claim(
    "The formula depends only on $m^2$, so $k = 7$ and $k = 1$ have exactly the same $\\sigma$.",
    "a zero in its denominator at $m = -5$, which is $k = 9$. From "
    "there on the variance is infinite",
    guide="then it grows again",
)
def test_past_perfect_the_scatter_returns_and_the_opening_does_not_tell():
    assert power().numbers("σ")[1] == power("Past it").numbers("σ")[1] == 0.15
    assert "infinite" not in power(k=8.9).text
    assert "infinite" in power(k=9).text
    assert power(k=9).xy("infinite variance")[0].min() == 9
    assert power().xy("exact", 2)[0].max() == 4
    assert not power().panels[2].patches


@claim(
    "The readout ends with two checks",
    "Slide $k$ from 0 to 4. On the left $g$ closes in on the ideal shape, in the middle the ratio "
    "flattens, and on the right $\\sigma$ runs down to zero.",
    guide="Zero error;",
    demos="The error is zero at k = 4.",
)
def test_up_to_four_everything_improves():
    views = [power(k=k) for k in range(5)]
    gaps = [abs(view.xy("g")[1] - view.xy("ideal g")[1]).max() for view in views]
    ranges = [np.ptp(view.xy("first 200")[1]) for view in views]
    sigmas = [view.xy("measured σ")[1][0] for view in views]
    for values in (gaps, ranges, sigmas):
        assert (np.diff(values) < 0).all()
        assert values[-1] == pytest.approx(0, abs=1e-12)
    assert "0.2 ± 0 " in power("Perfect").text
    assert len(power().numbers("Effective size")) == 2


@claim(
    "Press **Past it**. The ratio now shoots up at small $x$, just "
    "where $g$ sends almost no points.",
    "Try **New sample** several times: the measured $\\sigma$ is more often below the exact one",
)
def test_past_it_the_scatter_is_more_often_underestimated(lesson):
    shown = power("Past it")
    x, ratio = shown.xy("exact", 1)
    assert shown.height(1, ratio[-1], ratio[x < 0.3].min()) > 0.8
    assert np.mean(shown.xy("first 200")[0] < 0.45) < 0.01
    assert sum(power("Past it", seed=seed).xy("measured σ")[1][0] < 0.15 for seed in SEEDS) > 10
    terms = lesson("def power_terms").names["power_terms"]
    sigmas = terms(7, (200, 10_000), np.random.default_rng(1)).std(axis=1)
    assert stats.binomtest(np.sum(sigmas < 0.15), 200, alternative="greater").pvalue < 1e-6


@claim(
    "Press **Overshoot**, as below. The largest term is dozens of times the integral, or more.",
    "With each **New sample** the measured $\\sigma$ jumps to another finite number, though the "
    "true one is infinite.",
    guide="then huge terms, and a finite, jumping σ where the truth is infinite.",
)
def test_overshoot_shows_its_huge_terms_and_a_jumping_scatter():
    views = {seed: power("Overshoot", seed=seed) for seed in SEEDS}
    assert usually(lambda seed: views[seed].xy("ten largest")[1].max() > 24 * 0.2)
    for view in views.values():
        largest = view.xy("ten largest")[1].max()
        assert largest < view.panels[1].get_ylim()[1]
        assert view.height(1, 0.2, largest) > 0.2
        assert view.number("σ") < view.panels[2].get_ylim()[1]
        assert "(exact infinite)" in view.text
    sigmas = [view.number("σ") for view in views.values()]
    assert max(sigmas) > 2 * min(sigmas)


@claim(
    "On the left, all three settle on the exact value.",
    "On the right they are saw-toothed: a sudden jump when one huge term arrives, and then a long "
    "slide back down.",
)
def test_running_estimates_settle_or_are_saw_toothed(lesson):
    cell = lesson("np.cumsum")
    good, bad = ([line.get_ydata() for line in panel.lines[:3]] for panel in cell.panels)
    for running in good:
        assert cell.height(0, 0.2, running[-1]) < 0.02
    for running in bad:
        steps = np.diff(running)
        assert cell.height(1, 0.2, 0.2 + steps.max()) > 0.15
        assert steps.max() > 10 * -steps.min()
        assert np.mean(steps < 0) > 0.75


@claim(
    "A typical run has met none of them, so its estimate is too low, and so is its error bar.",
    "The promise decays as $k$ grows, and the failures are on the low side.",
)
def test_coverage_decays_on_the_low_side(lesson):
    cell = lesson("1,000 runs of 2,000")
    k, covered, low, high = np.array(rows(cell)).T
    assert covered[0] == pytest.approx(95, abs=2)
    assert (np.diff(covered[1:]) < 0).all()
    assert (low[k >= 9] > 5 + high[k >= 9]).all()
    assert np.mean(cell.names["terms"].mean(axis=1) < 0.2) > 0.6


@claim(
    "\\left( \\frac{\\text{error}}{\\text{estimate}} \\right)^2 = "
    "\\frac{1}{N_\\text{eff}} - \\frac1N.",
    "The runs that look healthiest miss most often.",
    "They look healthy *because* they have met no huge term.",
)
def test_the_effective_size_restates_the_error_bar(lesson):
    cell = lesson("np.argsort")
    sizes, missed = np.array(rows(cell)).T
    assert (np.diff([sizes, missed]) > 0).all()
    assert missed[-1] > 75
    terms, effective = cell.names["terms"], cell.names["effective"]
    assert terms.var(axis=1) / 2000 / terms.mean(axis=1) ** 2 == pytest.approx(
        1 / effective - 1 / 2000
    )
    assert stats.spearmanr(effective, terms.max(axis=1)).statistic < -0.9
    value, error = power().numbers()[:2]
    size = power().number("Effective size")
    assert error / value == pytest.approx(np.sqrt(1 / size - 1e-4), rel=0.04)


@claim(
    "On logarithmic axes the terms follow lines of slope $-\\xi$: "
    "shallower than the borderline for "
    "$k = 6$, and steeper for $k = 16$.",
    "with $\\xi = (k - 4)/(k + 1)$",
)
def test_the_ranked_terms_follow_a_power_law(lesson):
    cell = lesson("def pareto_index")
    border = cell.xy("index 1/2")[1]
    for k, side in ((6, -1), (16, 1)):
        rank, size = cell.xy(f"k = {k}")
        slope = np.polyfit(np.log(rank), np.log(size), 1)[0]
        assert slope == pytest.approx(-(k - 4) / (k + 1), rel=0.2)  # 2.5 times √(2 / 300)
        assert (side * (size - border)[:150] > 0).all()


@claim(
    "One run fixes the index to about 0.1.",
    "The library fits the same law by a quicker method, to at most 1,000 terms, and the explorers "
    "print its index.",
    "which covers bounded tails too, with $\\xi < 0$",
)
def test_the_lessons_index_is_the_librarys(lesson):
    cell = lesson("def pareto_index")
    assert all(abs(fitted - exact) < 0.1 for _, fitted, exact in rows(cell))
    printed = [power("Overshoot", seed=seed).number("Pareto index") for seed in SEEDS]
    assert np.sqrt(np.mean(np.square(np.subtract(printed, 8 / 13)))) == pytest.approx(0.1, abs=0.04)
    for seed in SEEDS[:4]:
        terms = cell.names["power_terms"](12, 10_000, np.random.default_rng(seed))
        assert cell.names["pareto_index"](terms) == pytest.approx(printed[seed - 1], abs=0.06)
    for n in (10_000, 200_000):
        (cause,) = doubts(12, n, 1)
        assert f"index is {power('Overshoot', n=n).number('Pareto index')};" in cause
    assert power().number("Pareto index") < 0


@claim(
    "Its integrators warn if that is clearly over 1/2, unless the largest terms hardly stand out "
    "or many share the top."
)
@pytest.mark.parametrize(
    ("f", "warns"),
    [
        (lambda x: x**-0.8, True),
        (lambda x: (x < 0.5) * (1 + 1e-6 * x**-0.8), False),
        (lambda x: 1 / (x**2 + 0.004**2), False),
    ],
    ids=["heavy", "hardly standing out", "sharing the top"],
)
def test_a_high_index_is_excused_in_two_ways(f, warns):
    def holds(seed):
        largest = np.sort(f(np.random.default_rng(seed).random(10_000)))[-301:]
        with collected() as found:
            mclib.integrate(f, 0, 1, 10_000, rng=seed)
        return pareto_index(largest[1:] - largest[0]) > 0.6 and bool(found) == warns

    assert usually(holds)


@claim(
    "With 10,000 points it warns in more than nine such runs out of ten.",
    "With 200 it is silent in about half",
)
def test_the_library_warns_of_long_runs_and_misses_short_ones(lesson):
    assert "Pareto index is 0.7" in lesson("catch_warnings").text
    assert sum(bool(doubts(16, 10_000, seed)) for seed in range(100)) > 90
    assert 35 <= sum(not doubts(16, 200, seed) for seed in range(100)) <= 65
    assert usually(lambda seed: not doubts(6, 10_000, seed))


@claim(
    "Simulate ten thousand parts, and most likely none fails.",
    "give the probability of failure to 2%",
    "Half of the points now fail, each with a tiny weight, and ten thousand of them do the work of "
    "tens of millions.",
)
def test_a_shift_does_the_work_of_millions(lesson):
    assert lesson("failures = ").names["failures"].count(0) > 5
    cell = lesson("def tail_terms")
    terms = cell.names["terms"]
    assert np.mean(terms > 0) == pytest.approx(0.5, abs=0.025)
    assert terms.max() < 1e-3
    assert round(cell.number("an error of")) == 2
    assert 2e7 <= cell.number("would need") < 1e8


@claim(
    "With $\\mu = 9$, every point lands in the tail.",
    "It is worse than none. Of the tail's probability, 99% lies "
    "between 4 and 5, and points centred "
    "on 9 hardly ever go there.",
)
def test_too_far_is_worse_than_no_shift_and_the_opening_does_not_tell():
    shown = shifted("Too far")
    scatter = shown.xy("exact")[1]
    assert scatter[-1] > scatter[0]
    x, heights = shown.bars()
    assert heights[x < 4].sum() == 0
    assert heights[x < 5].sum() < 1e-3 * heights.sum()
    x, y = (half[len(half) // 2 :][::-1] for half in shown.xy("integrand"))
    assert np.trapezoid(y[x <= 5], x[x <= 5]) / np.trapezoid(y, x) == pytest.approx(0.99, abs=0.005)
    assert np.trapezoid(y, x) == pytest.approx(3000 * TAIL, rel=0.01)
    assert shown.panels[0].get_title().endswith("3,000")
    assert shown.height(0, 0, y.max()) > 0.7
    assert (np.diff(shifted().xy("exact")[1]) < 0).all()


@claim(
    "Start from **No shift** and slide $\\mu$ up. The exact scatter, on the right, falls about "
    "eighty-fold. It is least near **About right**, where $g$ sits over the integrand.",
    guide="No hits; 2% error;",
)
def test_the_best_shift_is_near_the_start_of_the_tail():
    mu, scatter = shifted("Too far").xy("exact")
    assert round(scatter[0] / scatter.min(), -1) == 80
    x, g = shifted("About right").xy("g")
    assert x[g.argmax()] == pytest.approx(mu[scatter.argmin()], abs=0.25)
    assert 4 < x[g.argmax()] < 4.5
    assert shifted("No shift").text.startswith("None of 10,000")
    value, error = probability(shifted("About right"))
    assert round(100 * error / value) == 2


@claim(
    "Press **Too far**, as below. This sample's estimate is hundreds of times too small, and most "
    "are at least ten times too small, far outside their error bars.",
    "The Pareto index, about 3, gives the alarm.",
    "These terms do have a bound, but the run has come nowhere near it, so its measured scatter "
    "lies far below the exact curve.",
    guide="in this sample, an answer hundreds of times too small, with a Pareto index of 3.",
)
def test_too_far_is_far_too_small_and_the_index_says_so():
    def holds(seed):
        shown = shifted("Too far", seed=seed)
        value, error = probability(shown)
        bound = np.exp(9**2 / 2 - 9 * 4)
        return (
            10 * value < TAIL
            and TAIL - value > 10 * error
            and 2.5 <= shown.number("Pareto index") <= 3.7
            and 10_000 * value < bound / 100  # even the sum of all the terms
            and 10 * shown.xy("measured", 1)[1, 0] < shown.xy("exact", 1)[1, -1]
        )

    assert usually(holds)
    assert 200 < TAIL / probability(shifted("Too far"))[0] < 1000
    assert round(shifted("Too far").number("Pareto index")) == 3


@claim(
    "Move the start of the tail to 6, where the probability is one in a billion, and find the best "
    "shift. Ten thousand points still give 3%.",
    "can save a factor of thousands or millions",
)
def test_one_in_a_billion_to_three_per_cent():
    def holds(seed):
        value, error = probability(shifted(threshold=6, shift=6, seed=seed))
        return round(100 * error / value) == 3 and abs(value - stats.norm.sf(6)) < 3 * error

    assert usually(holds)
    shown = shifted("Too far", threshold=6)
    assert shown.number("exact") == pytest.approx(1e-9, rel=0.02)
    mu, scatter = shown.xy("exact")
    assert mu[scatter.argmin()] == pytest.approx(6, abs=0.125)
    assert (scatter[0] / scatter.min()) ** 2 > 1e6


@pytest.mark.parametrize("threshold", [2, 3, 4, 5, 6])
def test_the_curve_of_the_scatter_stays_in_the_frame(threshold):
    shown = shifted("Too far", threshold=threshold)
    low, high = shown.panels[1].get_ylim()
    assert low < shown.xy("exact")[1].min() < shown.xy("exact")[1].max() < high


@claim(
    "The first has found $\\int f g^2\\,dx = 4/7$, and the second $\\int f g\\,dx = 1/3$.",
    "Both have small error bars",
)
def test_wrong_weights_estimate_other_integrals(lesson):
    for (value, error), exact in zip(rows(lesson('"f × g"')), (4 / 7, 1 / 3, 1 / 5), strict=True):
        assert abs(value - exact) < 3 * error < 0.01 * exact


@claim("It is right only in the first row", "By the last it is nearly three times too large.")
def test_the_uniform_formula_fits_only_uniform_points(lesson):
    _, measured, right, wrong = np.array(rows(lesson("m/√(2m + 1)"))[1:]).T
    assert measured == pytest.approx(right, abs=0.005)
    assert (wrong / measured < 1.01).tolist() == [True, False, False, False]
    assert 2.7 < wrong[-1] / measured[-1] < 3


@claim("the integral is $1/2$", "$\\sigma = \\sqrt{3/5 - 1/4} = 0.59$")
def test_an_integral_to_infinity():
    result = mclib.importance(
        lambda x: np.exp(-x) * np.cos(x),
        lambda x: np.exp(-x),
        lambda n, rng: mclib.exponential(1, n, rng=rng),
        100_000,
        rng=1,
    )
    assert result.value == pytest.approx(0.5, abs=5 * result.error)
    assert result.sigma == pytest.approx(0.59, abs=0.01)


@claim(
    "drawing a tenth of the points uniformly",
    "at $k = 3$ it rises 2.4-fold",
    "At $k = 16$, $\\sigma$ falls from infinity to 0.26, about that of uniform points.",
)
def test_the_cost_and_the_cover_of_insurance(said):
    def variance(k, uniform):
        def square(x):
            return x**8 / ((1 - uniform) * (k + 1) * x**k + uniform)

        return integrate.quad(square, 0, 1)[0] - 0.2**2

    uniform, (good, rise) = said("drawing # of"), said("$k = #$ it rises #-fold")
    narrow, sigma = said("$k = #$, $\\sigma$ falls from infinity to #")
    assert round(variance(good, uniform) / variance(good, 0), 1) == rise
    assert round(variance(narrow, uniform) ** 0.5, 2) == sigma
    assert variance(narrow, uniform) == pytest.approx(variance(narrow, 1), rel=0.05)
