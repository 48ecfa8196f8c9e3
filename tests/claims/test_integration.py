import re
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

import mclib
from claims import SEEDS, claim, first_typical, lesson_of, texts, usually
from mclib import explore
from shown import see

NOT_CLAIMS = claim(
    "Nothing is wrong with these runs",
    "This fraction is the area of the bar, and not its height.",
    "A standard error is calculated from the sample, so it cannot warn us",
    "This suggests a useful test for any program",
    "let us see what the formula",
    "A confidence interval needs a good estimate",
    "`.set` presses this button",
    "`mclib.volume` does the three steps for us. We give it the box as two lists",
    '("Roomy" means',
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
    "the integral $I$ is the area under the curve",
    "a rectangle with the same width has the same area",
    r"Its height is $\langle f \rangle$",
)
def test_the_rectangle_has_the_area_of_the_curve(lesson):
    left, right = lesson("a rectangle of the same area").panels
    x, y = left.lines[0].get_data()
    assert right.lines[0].get_ydata() == pytest.approx([integrate.trapezoid(y, x)] * 2)


@claim(
    "the points 0.4, 1.0, 1.2 and 1.8. The terms $2x^2$ are 0.32, 2.00, 2.88 and 6.48.",
    r"$\hat I = 2.92$, and the mean of their squares is 13.60",
    "2.92^2} = 2.25$",
    r"2.25/\sqrt 4 = 1.1$",
    "The exact value is 2.67",
)
def test_four_points_by_hand(said):
    terms = 2 * np.square(said("points #, #, # and #"))
    assert terms == pytest.approx(said("are #, #, # and #"))
    found = [terms.mean(), np.mean(terms**2), terms.std(), 8 / 3]
    stated = [said(words) for words in ("I = #", "squares is #", "} = #", "value is #")]
    assert found == pytest.approx(stated, abs=0.005)
    assert round(stats.sem(terms, ddof=0), 1) == said("4 = #")


@claim(
    "The estimate is about one standard error below",
    r"The exact $\sigma$, 0.643,",
    r"stays near $\sigma^2 = 0.41$",
    r"$\sigma^2/N = 0.000041$, which",
    r"For the result $3.136 \pm 0.006$",
    "goes from 3.124 to 3.148",
    r"\pi^2 = 0.4135809$",
)
def test_the_first_estimate(lesson, said):
    cell = lesson("mean_value(f, 0, 1, 10_000")
    value, error = cell.numbers()
    assert round((value - np.pi) / error) == -1
    variance = integrate.quad(lambda x: (cell.names["f"](x) - np.pi) ** 2, 0, 1)[0]
    assert round(variance, 7) == said("pi^2 = #")
    assert round(variance**0.5, 3) == said("sigma$, #")
    assert round(variance, 2) == said("sigma^2 = #")
    assert round(variance / 10_000, 6) == said("N = #")
    centre, bar = said(r"$# \pm #")
    assert [centre, bar] == [round(value, 3), round(error, 3)]
    assert said("from # to #") == pytest.approx([centre - 2 * bar, centre + 2 * bar])
    library = mclib.integrate(cell.names["f"], 0, 1, 10_000, rng=1)
    ours = [cell.names["estimate"], cell.names["error"] * np.sqrt(10_000 / 9_999)]  # ddof=1
    assert [library.value, library.error] == pytest.approx(ours)


@claim(
    "It does not fall when we draw more points, but the actual error does.",
    "Only the standard error has the size of the actual error.",
)
def test_the_variance_is_not_the_error(lesson):
    def holds(shown):
        n, variance, actual, error = np.reshape(shown.numbers(), (2, 4)).T
        assert (abs(variance / SIGMA**2 - 1) < 5 / np.sqrt(n) + 0.005 / SIGMA**2).all()
        assert (abs(actual) < 4 * error).all()
        return abs(actual[-1]) < abs(actual[0]) and abs(actual[1]) > 10 * variance[1] / n[1]

    cell = lesson("variance {terms.var()")
    assert holds(cell)
    assert usually(lambda seed: holds(cell.again(seed)))


@claim(
    "With only 5 points, Simpson and Gauss–Legendre both have a smaller error than Monte Carlo's "
    "standard error with 4,096 points, which was nearly 0.008.",
)
def test_simpson_is_far_ahead_in_one_dimension(lesson, said):
    chance = lesson("is always 4096").number("standard error")
    assert 0.9 * said("nearly #") < chance < said("nearly #")
    assert max(np.abs(lesson("with 5 points").numbers()[3::2])) < chance


@claim(
    "The variance does not shrink",
    r"From $N = 100$ on, the standard error falls by a factor of about $\sqrt{10} = 3.2$",
    "It is sometimes smaller than the standard error, and sometimes larger.",
)
def test_the_table(lesson):
    rows = np.reshape(lesson("largest_power = ").numbers(), (7, 5))
    n, _, variance, error, miss = rows.T
    assert (abs(variance / SIGMA**2 - 1) < 5 / np.sqrt(n)).all()
    assert error[1:-1] / error[2:] == pytest.approx(np.sqrt(10), rel=0.11)
    assert 0 < np.mean(abs(miss) < error) < 1
    assert (abs(miss) < 3 * error).all()


def scores(shown):
    """N, and each run's distance from π in standard errors."""
    paths = [line.get_xydata().T for line in shown.panels[0].lines if line.get_label() != "exact"]
    n = paths[0][0]
    return n, np.array([(estimate - np.pi) * np.sqrt(n) / SIGMA for _, estimate in paths])


@claim(
    "No. The band narrows just as fast as the error falls.",
    "Is the estimate more likely to be inside the band at a million points than at a thousand?",
    "Raise $N$ to a million, and show 10 runs.",
    "The runs keep crossing the edges of the band, up to the last point.",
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


@claim(
    r"The estimate approaches $\pi$ as the band narrows",
)
def test_the_estimate_approaches_pi():
    assert usually(lambda seed: abs(scores(convergence(seed=seed))[1]).max() < 3.5)
    assert convergence().number() == pytest.approx(convergence().xy("first run")[1][-1], abs=5e-4)


@claim(
    "the left panel shows the estimate against $N$, inside the shaded band",
    "This panel shows only the later part of the run, and zooms in when you raise $N$.",
)
def test_the_band_stays_in_sight():
    for n in (1000, 10**4, 10**5, 10**6):
        shown = convergence(n=n)
        assert shown.panels[0].get_xlim() == (n / 100, n)
        assert f"from N = {n // 100:,} on" in shown.panels[0].get_title()
        x, y = shown.xy(BAND)
        half = np.interp(np.log(n / 100), np.log(x[y > np.pi][::-1]), y[y > np.pi][::-1] - np.pi)
        assert half == pytest.approx(SIGMA / np.sqrt(n / 100), rel=0.01)
        assert shown.height(0, np.pi - half, np.pi + half) == pytest.approx(0.38, abs=0.01)


@claim(
    "The right panel shows the size of the actual error",
    "The axes for $N$ and for the error are *logarithmic*",
    "is a straight line: it falls by a factor of 10 when $N$ grows by a factor of 100. The "
    "actual error is more often below this line than above it.",
    "The error dips sharply where the estimate crosses the exact value.",
)
def test_the_true_error_follows_the_line():
    panel = convergence().panels[1]
    assert panel.get_xscale() == panel.get_yscale() == convergence().panels[0].get_xscale() == "log"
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
    "Each panel shows a histogram of $z$.",
    r"The estimate $\hat I$ has the mean $I$ and the standard deviation SE.",
    "makes the mean 0, and dividing by SE makes the standard deviation 1.",
    "many terms are close to its largest value, 4.",
    "The curve is the normal density",
    "With one term, the histogram is far from normal, and has a tall peak at its right edge.",
    "With two terms, the peak is already near the middle. With thirty terms, the histogram "
    "follows the curve closely.",
)
def test_averages_become_gaussian(lesson):
    one, two, thirty = (
        np.array([(bar.get_center()[0], bar.get_height()) for bar in panel.patches]).T
        for panel in lesson("bell = ").panels
    )
    assert one[1][-1] > 3 * one[1][:15].max() > 3 * one[1].min() > 0.6
    assert np.pi + SIGMA * one[0][-1] == pytest.approx(4, abs=2 / 30)  # within one bin
    assert abs(two[0][two[1].argmax()]) < 0.5
    for z in lesson("bell = ").names["z_values"]:
        assert [z.mean(), z.std()] == pytest.approx([0, 1], abs=4 / len(z) ** 0.5)
    gaps = [abs(heights - stats.norm.pdf(x)).max() for x, heights in (two, thirty)]
    assert gaps[0] > 0.05 > 0.03 > gaps[1]


def covered(preset=None, **moves):
    return coverage(preset, **moves).number("runs:")


@claim(
    "The next explorer makes 2,000 runs.",
    "The left panel shows the intervals of the first 100",
    "The bars start with $k = 3$.",
    "About 32, because 68% should cover.",
    "With $k = 3$, nearly every interval covers.",
    "Press **One error**, which sets $k = 1$.",
    "About one third of the intervals miss",
    guide="About 32. Then",
    demos="These bars reach three standard errors each way.",
)
def test_a_third_of_the_bars_miss(said):
    ends = coverage().panels[0].lines[0].get_ydata().reshape(-1, 3)
    assert np.mean(ends[:, 1] - ends[:, 0]) / 2 == pytest.approx(3 * SIGMA / 10, rel=0.02)
    assert covered() > 99
    counts = misses_by_seed()
    assert round(100 - covered("One error", seed=1)) == said("About #, because")
    assert np.mean(counts) == pytest.approx(said("About #, because"), abs=3 * 4.7 / 20**0.5)
    assert coverage("One error").number("intervals,") == len(coverage("One error").xy("misses")[0])


def fractions_of_z(preset=None, **moves):
    """The fraction of the runs in each bin. The bins are 0.25 wide, from -4.25 to 4.25."""
    return coverage(preset, **moves).bars("runs")[1] * 0.25


@claim(
    r"each run estimates $\sigma$ from its own terms, and so has its own SE.",
    "The right panel is the histogram of $z$, with these same SEs.",
    "the runs that cover lie between the dotted lines",
)
def test_the_two_panels_give_the_same_coverage():
    centres = np.linspace(-4.125, 4.125, 34)
    for preset in (None, "One error", "Too few points", "A spike"):
        shown, fractions = coverage(preset), fractions_of_z(preset)
        k = shown.settings["width"]
        assert fractions.sum() == pytest.approx(1)
        assert 100 * fractions[abs(centres) < k].sum() == pytest.approx(covered(preset), abs=0.051)
        assert set(np.round(shown.xy("z = ±k")[0][[0, 3]])) == {-k, k}
        ends = np.concatenate([shown.panels[0].lines[i].get_ydata() for i in (0, 2)])
        low, high = shown.panels[0].get_ylim()
        assert low < np.nanmin(ends) < np.nanmax(ends) < high


@claim(
    r"For $x^{50}$, we can use the exact $\sigma$ in its place.",
    r"\,dx = 1/51$, and $\langle f^2 \rangle = \int_0^1 x^{100}\,dx = 1/101$.",
    r"With the exact $\sigma$, the coverage is 95% again.",
)
def test_the_exact_sigma_restores_the_coverage(lesson, said):
    cell = lesson("coverage with the exact")
    variance = integrate.quad(lambda x: (x**50 - 1 / 51) ** 2, 0, 1)[0]
    assert cell.names["sigma"] ** 2 == pytest.approx(variance)
    assert cell.number() == said("is #%")
    assert usually(lambda seed: cell.again(seed).number() == said("is #%"))


def misses_by_seed():
    return [len(coverage("One error", seed=seed).xy("misses")[0]) for seed in SEEDS]


def test_the_coverage_opens_at_the_first_typical_seed():
    counts = misses_by_seed()
    assert coverage().settings["seed"] == first_typical(lambda seed: counts[seed - 1])


@claim(
    "| probability | 68.27% | 95.45% | 99% | 99.73% |",
    "| $k$ | 1 | 2 | 2.576 | 3 |",
    "misses in 1 run out of 370",
    "Set $k$ to 2, and then press **99%**. Each time, the coverage is close to the confidence "
    "level.",
    "a coverage of 68%, 95% and 99.7%",
)
def test_the_coverage_is_the_confidence_level(lesson, said):
    assert lesson("erfinv").numbers() == [1, 68.27, 2, 95.45, 3, 99.73, 95, 1.96, 99, 2.576]
    outside = 2 * stats.norm.sf(said("$k$ | # | # | # | #"))
    assert 100 * (1 - outside) == pytest.approx(said("| #% | #% | #% | #%"), abs=0.005)
    assert round(1 / outside[-1]) == said("out of #")
    assert [covered(width=2), covered("99%")] == pytest.approx([95.45, 99], abs=1)
    assert coverage("99%").number("level:") == 99
    assert coverage(width=2).number("level:") == 95.45
    assert usually(lambda seed: abs(covered(width=2, seed=seed) - 95.45) < 1)
    assert usually(lambda seed: abs(covered("99%", seed=seed) - 99) < 0.6)


@claim(
    "Press **Too few points**, which returns to $4/(1 + x^2)$.",
    "With $N = 2$, the 95% intervals have a coverage of less than 60%.",
    r"too few to estimate $\sigma$ well",
    r"This needs enough points to estimate $\sigma$ well.",
)
def test_two_points_are_too_few():
    shown = coverage("Too few points")
    assert (shown.settings["n"], shown.settings["integrand"]) == (2, "4 / (1 + x²)")
    assert covered("Too few points") == pytest.approx(58, abs=2.5)
    assert covered("Too few points") < 60
    assert usually(lambda seed: covered("Too few points", seed=seed) < 60)
    assert round(shown.number("level:")) == 95
    assert usually(lambda seed: abs(covered("Too few points", seed=seed) - 58) < 2.5)
    lengths = np.concatenate([bar_lengths(shown, misses) for misses in (False, True)])
    assert np.quantile(lengths, 0.9) > 5 * np.quantile(lengths, 0.1)


def bar_lengths(shown, misses):
    ends = shown.panels[0].lines[2 if misses else 0].get_ydata().reshape(-1, 3)
    return ends[:, 1] - ends[:, 0]


@claim(
    "For some integrands, 20 points are too few for that.",
    "$f(x) = x^{50}$ between 0 and 1. This function is nearly zero",
    "**A spike** chooses this integrand, with $N = 20$ and $k = 2$",
    "many intervals are short and lie below the exact value. On the right, the first bin of "
    "the histogram collects all runs with $z < -4$. It holds about a third of the runs.",
    "The coverage is less than 60%",
    "A run with no point in the peak has only small terms. So it gets a low estimate *and* a "
    "standard error that is far too small",
    guide="Then a coverage under 60%, at a confidence level of 95%.",
)
def test_a_spike_is_missed_on_the_low_side():
    assert round(covered("A spike", seed=1)) == 56
    assert covered("A spike") < 60
    assert usually(lambda seed: covered("A spike", seed=seed) < 60)
    assert usually(lambda seed: abs(fractions_of_z("A spike", seed=seed)[0] - 1 / 3) < 0.04)
    assert round(coverage("A spike").number("level:")) == 95

    def holds(seed):
        shown = coverage("A spike", seed=seed)
        short = bar_lengths(shown, True).mean() < bar_lengths(shown, False).mean() / 4
        return short and shown.xy("misses")[1].max() < 1 / 51

    assert usually(holds)


@claim(
    "Raise $N$ to 200. Even then, the coverage is only about 91%.",
)
def test_a_spike_needs_many_points():
    assert covered("A spike", n=200) == pytest.approx(91, abs=1.5)
    assert usually(lambda seed: abs(covered("A spike", n=200, seed=seed) - 91) < 1.5)


def runs(shown):
    """The estimates by hit-or-miss, and those by the mean-value rule."""
    return [line.get_ydata() for line in shown.artists("one run")]


@claim(
    "A box of height $H$ contains the curve",
    "The points below the curve are *hits*",
)
def test_the_diagram_of_hits(lesson):
    shown = lesson("hits and misses in a box")
    curve = shown.xy("f(x)")
    assert 0 < curve[1].min() < curve[1].max() < shown.xy("box, area $A$")[1].max()
    for name, below in (("hit", True), ("miss", False)):
        x, y = shown.xy(name)
        assert ((y < np.interp(x, *curve)) == below).all()


@claim(
    "With 80 hits in 100 points",
    "0.2/100} = 0.04$",
    r"we report $3.20 \pm 0.16$",
    "100 of 400 particles",
    "0.75/400} = 0.022$",
    "from 0.21 to 0.29",
)
def test_fractions_by_hand(said):
    hits, n = said("# hits in #")
    error = stats.binom.std(n, hits / n) / n
    assert error == pytest.approx(said("100} = #"))
    assert [4 * hits / n, 4 * error] == pytest.approx(said(r"$# \pm #"))
    hits, n = said("# of # particles")
    error = stats.binom.std(n, hits / n) / n
    assert round(error, 3) == said("400} = #")
    assert hits / n + np.array([-2, 2]) * error == pytest.approx(said("from # to #"), abs=0.005)


@claim(
    r"Both methods give $\pi$ on average",
    r"\sqrt{6.5} = 2.55$. The ratio of the printed values is close to this.",
    "0.414 + 2.283 = 2.697$.",
    "0.414 = 6.5$ times as many points",
)
def test_the_cost_of_hit_or_miss(lesson, said):
    cell = lesson("by_hits = ")
    variance = 16 * stats.bernoulli.var(np.pi / 4)

    def holds(shown):
        means, deviations = np.reshape(shown.numbers(), (2, 2)).T
        assert means == pytest.approx(np.pi, abs=0.02)
        assert deviations == pytest.approx([variance**0.5 / 10, SIGMA / 10], rel=0.07)
        return abs(deviations[0] / deviations[1] - said("} = #")) < 0.2

    assert holds(cell)
    assert usually(lambda seed: holds(cell.again(seed)))
    assert said("# + # = #") == pytest.approx([SIGMA**2, variance - SIGMA**2, variance], abs=5e-4)
    assert round(variance / SIGMA**2, 1) == said("= #$ times")
    assert round(variance**0.5 / SIGMA, 2) == said("} = #")


@claim(
    r"9.425 \times 0.606 - 4.712 = 1.00$",
    "a run gives $h = 0.606$",
)
def test_the_baseline_by_hand(said):
    above_baseline = integrate.quad(lambda x: np.sin(x) + 1, 0, 1.5 * np.pi)[0]
    assert round(above_baseline / (3 * np.pi), 3) == said("h = #")
    hits, width, result = said("# - # = #")
    assert [hits, width, result] == pytest.approx([above_baseline, 1.5 * np.pi, 1], abs=0.002)


@claim(
    "its expectation is $(N - 1)/N$ times the exact variance",
    "by only 0.5%",
)
def test_dividing_by_n(said):
    pairs = np.array([(a, b) for a in range(6) for b in range(6)])
    assert pairs.var(axis=1).mean() == pytest.approx(np.var(range(6)) / 2)
    terms = np.arange(100)
    assert round(100 * (terms.std(ddof=1) / terms.std() - 1), 1) == said("only #%")


@claim(
    "All three results agree with $I = 1$, and the mean-value rule again has the smallest "
    "standard error.",
    "The next explorer uses the same integral. Its left panel shows the hits and misses of one "
    "run. Its right panel shows the estimates of 25 runs by each method",
    "The text below the panels gives the results of the first run.",
    "the hits fill the region between the baseline and the sine curve",
    "the band of hit-or-miss is the wider one",
    "its standard error is 0.10, against 0.07",
)
def test_hit_or_miss_is_the_noisier(lesson, said):
    halves = [np.ptp(band.get_xy()[:, 1]) / 2 for band in signed_area().artists(BAND)]
    assert halves == pytest.approx(said("is #, against #"), abs=0.005)
    values, errors = np.reshape(lesson("our hit-or-miss").numbers(), (3, 2)).T
    assert (abs(values - 1) < 2 * errors).all()
    assert errors[2] < errors[:2].min()
    x, y = signed_area().xy("hit")
    assert ((y >= -1) & (y < np.sin(x))).all()
    assert np.shape(runs(signed_area(seed=1))) == (2, 25)
    assert usually(lambda seed: np.diff(np.std(runs(signed_area(seed=seed)), axis=1))[0] < 0)


@claim(
    "Only the standard error grows. Any box that contains the curve gives an unbiased estimate.",
    "Press **Roomy box**, which makes the box three times as tall.",
    "The hit-or-miss estimates are still centred on 1, but their standard deviation is about three "
    "times as large.",
    "The mean-value estimates do not change",
    guide="Only less accurate: the error is three times as large.",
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
    r"agree with each other on $1 + 3\pi/2 = 5.71$",
    "That is the area of the whole region of hits. The standard error is small",
    r"Make $y_\text{min}$ more negative, and the estimate grows.",
    guide="Then 5.7 in place of 1.",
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


@claim(
    "you will get exactly the counts below",
    "Both results agree with the exact area",
)
def test_the_circle_in_whole_numbers(lesson):
    state, hits = 1, []
    for _ in range(100_000):
        first = 16807 * state % (2**31 - 1)
        state = 16807 * first % (2**31 - 1)
        hits.append((2 * first - 2**31 + 1) ** 2 + (2 * state - 2**31 + 1) ** 2 < (2**31 - 1) ** 2)
    printed = lesson("mclib.minstd").numbers()
    assert [printed[0], printed[4]] == [sum(hits[:10_000]), sum(hits)] == [7803, 78564]
    for *_, area, error in np.reshape(printed, (2, 4)):
        assert area == pytest.approx(4 * np.pi, abs=2 * error)


@claim(
    "Each panel shows a slice through one region, in the plane $y = 0$. The region is shaded, and "
    "the dashed square is the box. The hole goes through the bead from top to bottom.",
    "so the slice meets it twice. The cut removes the part beyond the line $x + z = 1$.",
)
def test_the_diagram_of_slices(lesson):
    panels = lesson("a slice through the ball").panels
    ball, bead, cut = (panel.collections[0].get_paths()[0] for panel in panels)
    assert [len(outline.to_polygons()) for outline in (ball, bead, cut)] == [1, 2, 2]
    assert np.hypot(*ball.vertices.T) == pytest.approx(1, abs=0.01)
    assert abs(bead.vertices[:, 0]).min() == pytest.approx(0.5, abs=0.01)
    assert bead.vertices.sum(axis=1).max() > 1.4
    assert cut.vertices.sum(axis=1).max() == pytest.approx(1, abs=0.01)
    assert (abs(panels[0].lines[0].get_xydata()) == 1).all()


@claim(
    "The first two results are within three standard errors of their known volumes.",
    r"4\pi/3 = 4.189$",
    r"\pi\sqrt3/2 = 2.721$",
)
def test_the_ball_and_the_bead(lesson, said):
    ball, ball_error, bead, bead_error, _, _ = lesson("cut bead:").numbers()
    exact = [
        integrate.quad(lambda r: 4 * np.pi * r * np.sqrt(1 - r**2), hole, 1)[0] for hole in (0, 0.5)
    ]
    assert exact == pytest.approx([said("/3 = #"), said("/2 = #")], abs=5e-4)
    assert abs(ball - exact[0]) < 2.5 * ball_error
    assert abs(bead - exact[1]) < 2.5 * bead_error


@claim(
    r"\times 1 = 1$ in every dimension",
)
def test_ten_dimensions(lesson):
    names = lesson("def mean_in_cube").names
    value, error = names["mean_in_cube"](names["arches"], 10, 3**10, np.random.default_rng(1))
    library = mclib.integrate(names["arches"], np.zeros(10), np.ones(10), 3**10, rng=1)
    assert [value, error] == pytest.approx([library.value, library.error], rel=1e-4)
    assert value == pytest.approx(1, abs=4 * error)


@claim(
    "the sides 1, 2 and 3 has $V = 6$",
    "at 100 random points have the mean 0.5 and the standard deviation 0.2",
    "0.5 = 3$",
    r"\sqrt{100} = 0.12$",
)
def test_a_box_by_hand(said):
    volume, mean, sigma = np.prod(said("sides #, # and #")), said("mean #"), said("deviation #")
    terms = volume * np.resize([mean - sigma, mean + sigma], said("at # random"))
    assert volume == said("V = #")
    assert [terms.mean(), stats.sem(terms, ddof=0)] == pytest.approx([said("5 = #"), said("} = #")])


@claim(
    "The dots are the points of the midpoint rule with $m = 4$",
    "Each new dimension multiplies the number of points by 4.",
    "replaces the area under a curve by rectangles",
)
def test_the_diagram_of_grids(lesson):
    panels = lesson("one, two and three dimensions").panels
    assert [len(panel.lines[-1].get_xdata()) for panel in panels] == [4, 16, 64]
    tops = [(bar.get_center()[0], bar.get_height()) for bar in panels[0].patches]
    assert np.array(tops) == pytest.approx(panels[0].lines[-1].get_xydata())


@claim(
    "The rule gives $1/4$, which is too small by $1/12$.",
    "That is $5/16$, which is too small by $1/48$.",
)
def test_the_midpoint_rule_by_hand(lesson, said):
    rule = lesson("def midpoint_rule").names["midpoint_rule"]
    for m, words in ((1, "gives"), (2, "That is")):
        value = rule(np.square, 1, m)
        stated = said(f"{words} $#$, which is too small by $#$")
        assert stated == pytest.approx([value, 1 / 3 - value])


@claim(
    r"f(c)\,\Delta + \frac{f''(c)}{24}\,\Delta^3",
    "To divide the midpoint error by 4, we must double $m$.",
    "but 1,024 times for $d = 10$",
    r"2^{90} \approx 10^{27}",
)
def test_the_curse_of_dimensionality(lesson, said):
    names = lesson("def midpoint_rule").names
    in_one_piece = integrate.quad(np.exp, -0.05, 0.05)[0] - 0.1
    assert in_one_piece == pytest.approx(0.1**3 / said("}{#}"), rel=1e-3)
    for d in (1, 2, 3):
        coarse, fine = (names["midpoint_rule"](names["arches"], d, m) - 1 for m in (10, 20))
        assert coarse / fine == pytest.approx(said("error by #"), rel=0.01)
    assert said("but # times") == 2**10
    assert said("approx #") == pytest.approx(2**90, rel=0.25)


@claim(
    "Up to $d = 3$, the grid is better. At $d = 4$, the two errors are similar.",
    "the grid's error is larger than the integral itself, while Monte Carlo's standard error "
    "is still below 0.1",
    "The Monte Carlo error also grows with $d$",
)
def test_the_grid_loses_beyond_four_dimensions(lesson):
    cell = lesson("is always 4096")

    def holds(shown):
        d, grid, chance = np.reshape(shown.numbers(), (6, 3)).T
        assert ((grid < chance) == (d <= 3)).all()
        assert grid[3] < 2 * chance[3]
        return grid[-1] > 1 and chance[-1] < 0.1 and (np.diff(chance) > 0).all()

    assert holds(cell)
    assert usually(lambda seed: holds(cell.again(seed)))


@claim(
    "It is exact if $f$ is a straight line. Its error is proportional to $1/m^2$.",
    "weights in the ratio 1, 4, 2, 4, …, 4, 1. The rule turns out to be exact for "
    "polynomials up to degree 3. Its error is proportional to $1/m^4$.",
    r"exact for the $2m$ functions $1, x, \dots, x^{2m - 1}$",
    r"The weights are $\frac16, \frac46, \frac16$",
    r"\sqrt{12} = 0.289$. The nodes are 0.211 and 0.789.",
)
def test_the_orders_of_the_rules(lesson, said):
    names = lesson("def simpson").names

    def error(rule, n, power):
        nodes, weights = names[rule](n)
        return abs(weights @ nodes**power - 1 / (power + 1))

    assert np.ravel(names["simpson"](3)) == pytest.approx([0, 1 / 2, 1, 1 / 6, 4 / 6, 1 / 6])
    nodes, weights = names["gauss"](2)
    stated = [said("12} = #"), *said("are # and #"), 0.5, 0.5]
    assert [nodes[1] - 0.5, *nodes, *weights] == pytest.approx(stated, abs=5e-4)
    assert 18 * names["simpson"](7)[1] == pytest.approx([1, 4, 2, 4, 2, 4, 1])
    for rule, n, degree in (("midpoint", 5, 1), ("simpson", 5, 3), ("gauss", 4, 7)):
        assert error(rule, n, degree) < 1e-14 < 1e-6 < error(rule, n, degree + 1)
    for rule, order in (("midpoint", 2), ("simpson", 4)):
        assert np.log10(error(rule, 51, 6) / error(rule, 501, 6)) == pytest.approx(order, abs=0.02)


@claim(
    "Each panel shows one rule with $m = 5$, for the same curve between 0 and 1. The dots mark the "
    "nodes, and the number below each node is its weight. The shaded area is the rule's result.",
    "it lies under two parabolas",
    "each node has a rectangle whose width is its weight",
    "The Gauss–Legendre nodes are closer together near the ends.",
    "the grid has every combination of $d$ nodes",
    "the weight of a grid point is the product of the weights",
    r"has the weight $\frac16 \times \frac46$",
)
def test_the_diagram_of_rules(lesson):
    cell = lesson("nodes and weights of three rules")
    for panel, name in zip(cell.panels, RULES, strict=True):
        nodes, weights = cell.names[name.lower()](5)
        x, heights = panel.lines[-1].get_data()
        assert x == pytest.approx(nodes)
        assert panel.get_xticks() == pytest.approx(nodes)
        labels = [float(label.get_text()) for label in panel.get_xticklabels()]
        assert labels == pytest.approx(weights, abs=0.005)
        if name == "Simpson":
            one, two = (part.get_paths()[0].vertices.T for part in panel.collections)
            area = sum(abs(integrate.trapezoid(y, x)) for x, y in (one, two))
        else:
            assert [bar.get_width() for bar in panel.patches] == pytest.approx(weights)
            area = sum(bar.get_width() * bar.get_height() for bar in panel.patches)
        assert area == pytest.approx(weights @ heights, rel=1e-3)
    gaps = np.diff(nodes)
    assert max(gaps[[0, 3]]) < min(gaps[1:3])
    names = lesson("def on_grid").names
    weight = names["on_grid"](lambda p: (p == [0, 0.5]).all(axis=1), names["simpson"], 3, 2)
    assert weight == pytest.approx(1 / 6 * 4 / 6)


@claim(
    "(1 - 1/e)^{10} = 0.01019$",
    "Monte Carlo is better than the midpoint rule, and Gauss–Legendre is the best of the four.",
)
def test_a_students_own_integral(lesson, said):
    answer = re.search(r"```python\n(.*?)```", texts(lesson_of(Path(__file__)))["lesson"], re.S)[1]
    shown = lesson("def race").again(1, answer)
    value, error, *percentages = np.abs(shown.numbers())
    actual, standard_error, midpoint, simpson, gauss = percentages
    assert round(integrate.quad(np.exp, -1, 0)[0] ** 10, 5) == said("} = #")
    assert value == pytest.approx(said("} = #"), abs=4 * error)
    assert max(actual, 4 * standard_error) < midpoint
    assert gauss < min(standard_error, simpson)


@claim(
    r"both 59% too high. With three nodes, each happens to give $\pi/3 = 1.047$",
    "the error of Gauss–Legendre is only 0.7%, which is less than Monte Carlo's standard error.",
    "here all three grids are worse than Monte Carlo",
)
def test_the_race(lesson):
    arches, ball = np.abs(lesson("race(arches, 1)").numbers()).reshape(2, 5)
    assert arches[2:4].round().tolist() == [59, 59]
    assert arches[2:4] == pytest.approx(100 * ((np.pi / 3) ** 10 - 1), abs=0.05)
    assert arches[4] == 0.7 < arches[1]
    assert ball[2:].min() > max(ball[0], 3 * ball[1])


@claim(
    "shows the error of each method on the arches",
    "Both axes are logarithmic",
    "A steeper line means that the error falls faster.",
    "Each marker is one grid. The lines continue to larger grids, without markers.",
    "the slider for $N$ changes only these estimates",
)
def test_the_explorer_shows_the_errors_of_the_lessons_rules(lesson):
    names, shown = lesson("def race").names, dimension(d=4)
    for name in (*RULES, "Monte Carlo"):
        assert (dimension(d=4, n=100).xy(name) == shown.xy(name)).all()
    for name in RULES:
        assert shown.artists(name)[0].get_markevery() == slice(5)
        for points, error in shown.xy(name).T[:3]:
            value = names["on_grid"](names["arches"], names[name.lower()], round(points**0.25), 4)
            assert error == pytest.approx(abs(value - 1))
    points, error = dimension(d=10).xy("Monte Carlo")
    measured = names["mean_in_cube"](names["arches"], 10, 3**10, np.random.default_rng(1))[1]
    assert error * np.sqrt(points / 3**10) == pytest.approx(measured, rel=0.05)


@claim(
    "A circle fills 79% of its square, and a three-dimensional ball fills 52% of its cube.",
    "Only 0.25%. For a point to be inside the ball",
    "But each squared coordinate has the mean $1/3$",
    "The next explorer shows two effects of many dimensions. Its left panel is about a ball",
    "The panel plots the fraction of this cube that the ball fills",
    "the ball fills less of its cube with each new dimension",
    guide="0.25%.",
)
def test_the_ball_vanishes_and_the_opening_does_not_give_it_away():
    for d, share in ((2, "79%"), (3, "52%"), (10, "0.25%")):
        assert dimension(d=d).panels[0].texts[0].get_text().split()[-1] == share
    assert dimension(d=10, n=10**5).xy("sampled")[1][-1] == pytest.approx(0.0025, abs=0.0007)
    assert dimension().xy("exact")[0].max() == 6
    assert (np.diff(dimension(d=20).xy("exact")[1]) < 0).all()


def last_slope(shown, name):
    """That of the last stretch of a line that is wholly in the frame."""
    x, y = shown.xy(name)
    seen = (x <= shown.panels[1].get_xlim()[1]) & (y >= shown.panels[1].get_ylim()[0])
    return (np.diff(np.log(y[seen])) / np.diff(np.log(x[seen])))[-1]


@claim(
    "the midpoint rule's beyond $d = 4$, and faster than Simpson's beyond $d = 8$",
    "every method's error falls as the number of points grows",
    "Press **Grid wins**, which sets $d = 2$. The midpoint line is steeper than Monte Carlo's",
    "Press **Level**, which sets $d = 4$. Now these two lines are parallel.",
    "Press **Grid loses**, which sets $d = 8$. The midpoint line is flatter than Monte Carlo's "
    "line, and Simpson's line becomes parallel",
    guide="The midpoint rule's line becomes flatter.",
)
def test_the_grids_lines_flatten():
    slopes = [last_slope(dimension(p), "midpoint") for p in ("Grid wins", "Level", "Grid loses")]
    assert slopes == pytest.approx([-1, -0.5, -0.25], abs=0.01)
    assert last_slope(dimension("Grid loses"), "Simpson") == pytest.approx(-0.5, abs=0.02)
    assert last_slope(dimension(d=10), "Simpson") > -0.45
    for d in range(8, 21):
        assert last_slope(dimension(d=d), "midpoint") > -0.26


@claim(
    "At any one $d$, the Gauss–Legendre line curves downwards as the number of points grows",
    "with enough points it passes below Monte Carlo's line",
)
def test_gauss_wins_with_enough_points():
    for d in (2, 6, 20, 10):
        points, error = dimension(d=d).xy("Gauss")
        assert (np.diff(np.diff(np.log(error)) / np.diff(np.log(points))) < 0).all()
        n, chance = dimension(d=d).xy("Monte Carlo")[:, 0]
        assert error[-1] < chance * np.sqrt(n / points[-1])


@claim(
    r"\pi^2/8 = 1.23$. A product of $d$ arches therefore has",
    r"At $d = 18$, this gives $\sigma^2 = 43$. For an error of 1%, Monte Carlo needs",
    r"= 430{,}000$ points. Gauss–Legendre needs $m = 4$, which makes $4^{18} = 7 \times 10^{10}$",
    "even a smooth integrand may need far more points with a grid than with Monte Carlo",
    r"For the arches, $\sigma$ grows exponentially",
    "Raise $d$ further. Monte Carlo's line keeps its slope, but moves up",
    guide="Gauss reaches 1% before Monte Carlo only up to d = 10.",
)
def test_chance_wins_in_the_end(said):
    shown = dimension("No hits")
    points, error = shown.xy("Gauss")
    assert points[error < 0.01][0] == said("m = #") ** 18
    assert shown.settings["d"] == said("$d = #")
    square = integrate.quad(lambda x: (np.pi / 2 * np.sin(np.pi * x)) ** 2, 0, 1)[0]
    assert [round(square, 2), round(square**18 - 1)] == [said("/8 = #"), said("sigma^2 = #")]
    assert shown.number("Gauss") == said("{18} = #")
    assert shown.number("Monte Carlo") == said("= #$ points")
    every = [dimension(d=d) for d in range(1, 21)]
    gauss_wins = [each.number("Gauss") < each.number("Monte Carlo") for each in every]
    assert gauss_wins == [True] * 10 + [False] * 10
    assert [last_slope(each, "Monte Carlo") for each in every] == pytest.approx([-0.5] * 20)
    assert (np.diff([each.xy("Monte Carlo")[1] for each in every], axis=0) > 0).all()


@claim(
    "In 18 dimensions, the ball fills only a tiny part of its cube. The next cell presses **No "
    "hits**",
    "triangles mark the dimensions in which no point hit the ball. Their height, $3/N$",
    "The formula claims that the volume is exactly 0, with no error.",
    "A triangle marks an estimate with no hits",
    "so the ball's volume is less than 79",
    'We will also explain the "± 26" under the picture.',
    "Here $V/N = 26.2$.",
    "the 95% upper limit on the volume, $3V/N = 79$.",
)
def test_no_hits(lesson, said):
    assert round(2**18 * stats.beta.ppf(0.95, 1, 10_000)) == said("less than #")
    d, height = dimension("No hits", n=10_000).xy("no hit: below 3/N")
    assert (d[-1], height[-1]) == (18, 3 / 10_000)
    assert usually(lambda seed: 18 in dimension("No hits", seed=seed).xy("no hit: below 3/N")[0])
    assert lesson("wrong when h is 0").numbers() == [0, 0, 0.082]
    estimate = lesson("[-1] * d").value
    assert (estimate.value, 3 * estimate.error) == pytest.approx((0, 2**18 * 3 / 10_000))
    assert round(estimate.error, 1) == said("$V/N = #")
    assert round(3 * estimate.error) == said("3V/N = #")
    assert dimension("No hits", n=10_000).numbers()[:2] == [0, said("± #")]


@claim(
    "the 99% confidence interval reaches only 0.001",
    r"$\sigma = 0.04\sqrt{1000} = 1.26$",
    r"\approx 1.1 \times 10^7$",
)
def test_planning_a_run(said):
    error, n, rounded = said("#\\sqrt{#} = #")
    percent, gap = said("#% confidence interval reaches only #")
    sigma = error * n**0.5
    assert round(sigma, 2) == rounded
    needed = (stats.norm.interval(percent / 100)[1] * sigma / gap) ** 2
    assert f"{needed:.1e}" == f"{said('approx #'):.1e}"


@claim(
    "Its integral over the unit cube is $155/6$.",
    "Simpson and Gauss–Legendre are exact",
    "The midpoint rule is 0.4% too low, and Monte Carlo's standard error is 0.1%.",
)
def test_a_students_own_race(lesson, capsys):
    lesson("def race").names["race"](lambda p: np.sum(p, axis=1) ** 2, 155 / 6)
    _, error, *grids = map(float, re.findall(r"(\S+)%", capsys.readouterr().out))
    assert grids == [-0.4, 0, 0]
    assert error == 0.1


@claim(
    "Most runs give much less than 10, often by several standard errors, and a few give much more.",
    "From ten thousand points up, the library function `mclib.integrate` nearly always warns",
    "A quarter of the integral comes from $x < 10^{-6}$",
    "This is a constant, so its variance is zero.",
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
        assert sum("few large terms dominate" in str(each.message) for each in caught) >= 95
    fraction, below = said("# of the integral comes from $x < #$")
    assert stats.beta(0.1, 1).cdf(below) == pytest.approx(fraction, abs=0.005)
    assert str(mclib.integrate(lambda y: (y**10) ** -0.9 * 10 * y**9, 0, 1, 100, rng=1)) == "10 ± 0"
