from functools import cache

import numpy as np
import pytest
from scipy import integrate, stats

from claims import MOST, SEEDS, claim, first_typical, usually
from mclib import explore
from mclib.explore.engine.exact.fit import Law
from shown import Shown, see

NOT_CLAIMS = claim(
    "The slope of the CDF is the density, so the draws",
    "So check a sampler with many draws",
    "To see the limits of the check, go back to either explorer",
    "The explorer needs a sampler with only the arguments",
    "by name, without parentheses, and the explorer calls them.",
    "shows where each pair $(u_1, u_2)$ lands in the plane.",
    "turns a point in a square into a point in the plane.",
    "A table fails at a sharp peak because",
    "The next diagram shows two ways",
    "SciPy supplies this density as",
    "The next lesson builds a general method",
    "When your function passes, the next cell shows",
    "is `True` if the check succeeds.",
    "Jupyter's built-in function `display`",
    "So do not use a table to study rare large values.",
)
MANY = 10**7
OPENING_SEED = explore.sampler_check()._defaults["seed"]


def paths(**moves):
    return see(explore.inverse_cdf(), **moves)


def landings(shown):
    """The u at which each drawn path starts, and the x at which it lands."""
    x, u = shown.xy("paths").reshape(2, -1, 4)
    return u[:, 0], x[:, 2]


def checked(n=10_000, stretch=0, seed=OPENING_SEED):
    return _checked(n, stretch, seed)


@cache
def _checked(n, stretch, seed):
    return see(explore.sampler_check(), n=n, stretch=stretch, seed=seed)


def chance(shown):
    """The p-value, as the verdict gives it."""
    return 0 if "one in a million" in shown.text else shown.number("p-value is")


def residuals(shown):
    """Where each residual is drawn, those off the scale included."""
    return np.hstack([line.get_xydata().T for line in shown.panels[1].lines])


def passes(shown):
    return chance(shown) > 0.05


class Given:
    """Stands in for a generator, and hands out the uniform numbers of a worked example."""

    def __init__(self, *numbers):
        self.numbers = list(numbers)

    def random(self, n):
        return np.full(n, self.numbers.pop(0))


def bars_of(panel):
    return np.array([(bar.get_center()[0], bar.get_height()) for bar in panel.patches]).T


@claim(
    "**Diagram.** On the left, the uniform density is cut into four blocks",
    "but each block keeps its area",
    "Block A becomes wider and so lower, and block D becomes narrower and so taller.",
    "the dashed line in the diagram. At $y = 0.8$ the density is 1.6.",
    "Blocks A and B end at $u = 0.5$ on the left, and at $x = 0.71$ on the right.",
)
def test_blocks_keep_their_area(lesson, said):
    cell = lesson("# Diagram: four intervals")
    before, after = (np.array([bar.get_bbox().size for bar in p.patches]) for p in cell.panels)
    assert [*before.prod(axis=1), *after.prod(axis=1)] == pytest.approx([1 / 4] * 8)
    assert after[0, 0] > before[0, 0] == before[-1, 0] > after[-1, 0]
    assert [before[:2, 0].sum(), after[:2, 0].sum().round(2)] == [said("u = #$"), said("x = #$")]
    y, density = said("At $y = #$ the density is #")
    assert density == pytest.approx(stats.beta(2, 1).pdf(y))
    assert density == pytest.approx(np.interp(y, *cell.xy("2y")))


@claim(
    "on the left is flat, and the histogram of $x$ on the right follows the line $2x$",
    "A quarter of the draws have $u < 1/4$. The same draws have $x < 1/2$",
)
def test_the_square_root_tilts_a_flat_histogram(lesson):
    (_, flat), (y, tilted) = map(bars_of, lesson("# Plot: uniform numbers").panels)
    assert abs(flat - 1).max() < 5 * np.sqrt(20 / 10_000)
    assert (abs(tilted - 2 * y) < 5 * np.sqrt(2 * y * 20 / 10_000)).all()
    assert tilted[:10].sum() == pytest.approx(flat[:5].sum())


@claim(
    "gives $u = 0.125$, our draw is $x = 0.5$",
    "The same steps work for any power",
    "The sample mean is within two standard errors of the exact mean",
    "has the mean $\\int_0^1 x \\cdot 3x^2\\,dx = 0.75$",
)
def test_the_powers_have_their_means(lesson, said):
    cell, (u, x), law = lesson("def power"), said("$u = #$, our draw is $x = #$"), stats.beta(3, 1)
    power = cell.names["power"]
    assert [law.ppf(u), *power(2, 1, Given(u))] == pytest.approx([x, x])
    assert said("dx = #$") == law.mean()
    mean, error = cell.numbers()
    assert error == round(law.std() / 100_000**0.5, 4)
    assert mean == pytest.approx(law.mean(), abs=2 * error)
    for k in (0, 1, 2, 4):
        x = power(k, 100_000, np.random.default_rng(k))
        assert x.mean() == pytest.approx(stats.beta(k + 1, 1).mean(), abs=5 * stats.sem(x))


@claim(
    "each path starts at a value of $u$ on the vertical axis, goes across to the CDF, and drops",
    "The values of $u$ are evenly spaced",
    "The paths land closest together where the CDF is steep.",
    guide="The paths are closest together where the CDF is steep.",
)
def test_the_paths_crowd_where_the_cdf_is_steep():
    laws = {"2x": stats.beta(2, 1), "5x⁴": stats.beta(5, 1), "exp(−x)": stats.expon()}
    for name, law in laws.items():
        u, x = landings(paths(law=name))
        assert np.diff(u) == pytest.approx(1 / 50)
        assert law.cdf(x) == pytest.approx(u)
        assert np.diff(x).argmin() == law.pdf((x[1:] + x[:-1]) / 2).argmax()


@claim(
    "For the density $2x$, about a quarter of the paths land below $x = 1/2$.",
    "The CDF is $x^5$.",
    "A path lands below $1/2$ if it starts below $F(1/2) = 1/32$, which is about 3%",
    "gives the fraction of paths that land below $x = 1/2$",
    guide="1/32, or 3.1%.",
    demos="For the density 2x, a quarter of the paths land below ½.",
)
def test_the_fraction_below_a_half():
    assert paths().number() == pytest.approx(25, abs=1)  # one path in 50 is 2%
    assert paths(law="5x⁴").number() == pytest.approx(3, abs=1)
    assert paths(law="5x⁴", n=5000).number() == 3.1


@claim(
    "The slider **values of u** sets the number of paths.",
    "Raise it to 5,000. The histogram approaches the exact density.",
)
def test_the_histogram_closes_in():
    assert explore.inverse_cdf()._controls["n"].label == "values of u"
    assert len(landings(paths(n=20))[0]) == 20
    few, many = (paths(n=n).bars("where they land") for n in (50, 5000))
    assert abs(many[1] - 2 * many[0]).max() < 0.005 < 0.1 < abs(few[1] - 2 * few[0]).max()


@claim(
    "Choose **5x⁴**. This CDF is steep only near 1, and two thirds of the paths land beyond 0.8.",
    "Choose **exp(−x)**. This CDF is steepest at 0, and only 5% of the paths land beyond 3.",
)
def test_where_the_other_densities_land():
    power = paths(n=5000).then(law="5x⁴")
    assert np.mean(landings(power)[1] > 0.8) == pytest.approx(2 / 3, abs=0.02)
    decay = power.then(law="exp(−x)")
    u, x = landings(decay)
    assert np.diff(x).argmin() == 0
    assert u[x > 3].min() > 0.95
    assert decay.number() == 95


@claim("With $\\lambda = 2$ per second and $u = 0.9$, the lifetime is $-\\ln(0.1)/2 = 1.15$")
def test_one_lifetime(lesson, said):
    (rate, u), x = said("= #$ per second and $u = #$"), said("/2 = #$")
    ours = lesson("def exponential").names["exponential"](rate, 1, Given(u))
    assert [stats.expon(scale=1 / rate).ppf(u), *ours] == pytest.approx([x, x], abs=0.005)


@claim(
    "Its mean is $1/\\lambda$",
    "\\langle x \\rangle = \\frac{2}{\\lambda^2}",
    "the standard deviation of an exponential distribution is $1/\\lambda$",
)
def test_the_moments_of_the_exponential():
    for rate in (0.5, 3):
        law = stats.expon(scale=1 / rate)
        assert [law.mean(), law.moment(2), law.std()] == pytest.approx(
            [1 / rate, 2 / rate**2, 1 / rate]
        )


@claim(
    "A bin expects 400 draws and gets 430. Its residual is $30/20 = 1.5$.",
    "Suppose that a bin gets 1% too many draws.",
    "With $E = 100$, that is 1 extra draw, and the standard deviation is 10.",
    "it is 10,000 extra draws, and the standard deviation is only 1,000.",
    "puts 1% too few draws into a bin",
    "an error that is 10 times smaller needs 100 times as many draws",
    "$E = 10{,}000$ has a residual of about $-1$",
    "With $E = 1{,}000{,}000$, the residual is about $-10$.",
)
def test_residuals_worked_by_hand(said):
    def residual(expected, observed):
        law = Law(stats.uniform.pdf, 0, 1, np.array([0.5]))
        counts = np.array([observed, *[expected] * 39])
        return law.judge(counts, 40 * expected).residuals[0]

    assert residual(*said("expects # draws and gets #")) == pytest.approx(said("20 = #$"))
    few = said("# extra draw, and the standard deviation is #")
    many = said("# extra draws, and the standard deviation is only #")
    for expected, (extra, deviation) in ((100, few), (10**6, many)):
        assert extra == expected * said("gets #% too many") / 100
        assert residual(expected, expected + extra) == pytest.approx(extra / deviation)
    kept = 1 - said("puts #%") / 100
    assert residual(10**4, kept * 10**4) == pytest.approx(said("of about $#$"))
    assert residual(10**6, kept * 10**6) == pytest.approx(said("is about $#$"))
    smaller, more = said("is # times smaller needs # times")
    observed = (1 - (1 - kept) / smaller) * more * 10**4
    assert residual(more * 10**4, observed) == pytest.approx(residual(10**4, kept * 10**4))


@claim("With the same seed, it gives the same numbers as our own functions.")
@pytest.mark.parametrize("cell", ["mclib.exponential(", "mclib.normal("])
def test_our_samplers_print_the_librarys_numbers(lesson, cell):
    ours, library = (Shown(line, []).numbers() for line in lesson(cell).text.splitlines())
    assert ours == library != []


@claim(
    "about 95% of the residuals lie within $\\pm 2$",
    "With 40 bins, a correct sampler's $\\chi^2$ has the mean 39",
    "the standard deviation $\\sqrt{2 \\times 39} \\approx 9$",
    "(Bins with $E < 5$ are left out.)",
    "The explorer shows the histogram on the left, the residuals on the right",
    "Our sampler passes: the residuals show no pattern",
    "Lower $N$ to 1,000. The residuals at large $x$ disappear. Bins that expect fewer than five",
)
def test_the_residuals_of_a_correct_sampler(said):
    bins, mean, deviation = said("With # bins"), said("the mean #"), said("\\approx #$")
    assert [mean, deviation] == [stats.chi2.mean(bins - 1), round(stats.chi2.std(bins - 1))]
    z = np.array([residuals(checked(seed=seed))[1] for seed in range(OPENING_SEED, 12)])
    assert z.shape[1] == np.sum(10_000 * np.diff(stats.expon.cdf(np.linspace(0, 6, 41))) >= 5)
    assert np.mean(abs(z) < 2) == pytest.approx(0.95, abs=0.035)  # three standard errors
    assert np.mean(z**2) == pytest.approx(1, abs=0.22)
    assert checked().number("χ² =") == pytest.approx(z[0] @ z[0], abs=0.05)
    assert checked().number("χ² =") == pytest.approx(z.shape[1], abs=np.sqrt(2 * z.shape[1]))
    assert chance(checked()) == pytest.approx(stats.chi2.sf(z[0] @ z[0], z.shape[1] - 1), abs=0.005)
    assert passes(checked())
    assert usually(lambda seed: passes(checked(seed=seed)))
    assert residuals(checked(1000))[0].max() < 4 < 5.5 < residuals(checked())[0].max()


@claim(
    "A slider can make every draw 1% too large.",
    "The next explorer checks our `exponential` with the rate 1",
    "`.set` presses the button **1% wrong, 10⁷ draws**",
)
def test_the_lessons_own_sampler_is_checked(lesson):
    explorer = lesson('.set("1% wrong').value
    names = lesson("def lifetimes").names
    assert explorer._settings == {"n": MANY, "stretch": 1, "seed": OPENING_SEED}
    assert see(explorer, n=10_000).text == checked(stretch=1).text
    stretched = explore.sampler_check(lambda n, rng: 1.01 * names["exponential"](1, n, rng))
    assert see(stretched).text == checked(stretch=1).text != checked().text
    with pytest.MonkeyPatch.context() as edit:
        edit.setitem(names["lifetimes"].__globals__, "exponential", lambda _, n, rng: rng.random(n))
        assert chance(see(explorer, n=10_000)) == 0


@claim(
    "Now press **1% wrong**. With only 10,000 draws, the check does not find the error.",
    guide="About 500,000.",
)
def test_one_per_cent_needs_half_a_million_draws():
    assert passes(checked(stretch=1))
    assert usually(lambda seed: chance(checked(10_000, 1, seed)) > 0.05)
    assert usually(lambda seed: chance(checked(100_000, 1, seed)) > 0.001)
    assert usually(lambda seed: chance(checked(500_000, 1, seed)) < 0.01)


@claim(
    "The histogram will not: the bars change by less than the thickness of the line",
    "The histogram still looks perfect.",
    guide="the histogram still looks perfect",
)
def test_the_histogram_hides_one_per_cent():
    shown = checked(MANY, 1)
    exact = np.diff(stats.expon.cdf(np.linspace(0, 6, 41))) / 0.15
    panel = shown.panels[0]
    pixels = shown.height(0, 0, abs(shown.bars()[1] - exact).max()) * panel.bbox.height
    assert pixels < shown.artists("exact")[0].get_linewidth() * panel.figure.dpi / 72


@claim(
    "The residuals will, if $N$ is large enough.",
    "too few short lifetimes and too many long ones, and $\\chi^2$ is about 1,000",
    "A cross marks a residual beyond $\\pm 6$.",
    "Now press **Right, 10⁷ draws**. The pattern is gone",
    guide="At 10⁷, χ² is near 1,000",
)
def test_ten_million_draws_tell_right_from_wrong(said):
    def pattern(shown):
        x, z = residuals(shown)
        return z[x < 0.5].mean() < -2 and z[x > 2].mean() > 2

    def holds(seed):
        wrong, right = checked(MANY, 1, seed), checked(MANY, 0, seed)
        sizes = [said("is about #"), said("is near #")]
        caught = pattern(wrong) and sizes == pytest.approx([wrong.number("χ² =")] * 2, rel=0.15)
        return caught and not pattern(right) and passes(right)

    good = [seed for seed in SEEDS if holds(seed)]
    assert len(good) >= MOST
    assert set(good) >= set(range(OPENING_SEED, OPENING_SEED + 4))
    assert set(abs(checked(MANY, 1).xy("beyond ± 6")[1])) == {said("\\pm #$")}


@claim("$\\chi^2$ is near 40 for 40 bins")
def test_the_check_opens_at_the_first_typical_seed(said):
    chi2 = {seed: checked(MANY, 0, seed).number("χ² =") for seed in SEEDS}
    assert first_typical(chi2.get) == OPENING_SEED
    near, bins = said("near # for # bins")
    assert checked(MANY).number("over") == bins
    assert chi2[OPENING_SEED] == pytest.approx(near, abs=np.sqrt(2 * bins))


@claim(
    "Making every draw larger moves some draws into the next bin.",
    "adds its error to the *values* of the draws",
    "So the count at $x$ changes by about $(x - 1)$%",
    "get about 1% too few draws in the first bin, and 5% too many in the last",
    "An added error of 0.1% changes each count by about a tenth as much",
)
def test_larger_values_change_each_count_differently(said):
    def per_cent(scale):
        edges = np.linspace(0, 6, 41)
        wrong, right = (np.diff(stats.expon.cdf(edges, scale=each)) for each in (scale, 1))
        return 100 * (wrong / right - 1)

    few, many = said("about #% too few draws in the first bin, and #% too many")
    assert list(per_cent(1.01)[[0, -1]].round()) == [-few, many]
    assert per_cent(1.01) == pytest.approx(np.linspace(0.075, 5.925, 40) - 1, abs=0.07)
    # The term of second order is 0.01² (x²/2 − 2x + 1), at most 0.07% for x up to 6.
    assert 10 * per_cent(1.001) == pytest.approx(per_cent(1.01), abs=0.07)


@claim(
    "Press **Right, 10⁷ draws**, and set the added error to 0.1%.",
    "Then press **New sample** several times. The wrong sampler almost always passes.",
    "With $10^7$ draws, the p-value is below 0.001 in only about 2% of the samples",
    "it moves the mean from 1 to 1.001",
    "so the standard error is $1/\\sqrt{10^7} = 0.0003$",
    "The mean of $10^7$ draws is wrong by three standard errors.",
)
def test_a_tenth_of_one_per_cent_mostly_escapes(said):
    assert round(stats.expon.std() / MANY**0.5, 4) == said("} = #$")
    limit, per_cent = said("below # in only about #%")
    assert all(chance(checked(MANY, 0.1, OPENING_SEED + k)) > limit for k in range(4))
    # Counts drawn whole and given to the explorer's judge: so many real frames would be slow.
    law, wrong = Law(stats.expon.pdf, 0, 6, np.array([0.5])), stats.expon(scale=1.001)
    fractions = np.diff(wrong.cdf([*law.edges, np.inf]))
    counts = np.random.default_rng(1).multinomial(MANY, fractions, 10_000)[:, :-1]
    caught = [chance(Shown(law.judge(each, MANY).words, [])) < limit for each in counts]
    exact = np.diff(stats.expon.cdf(law.edges))
    shift = MANY * np.sum((fractions[:-1] - exact) ** 2 / exact)
    power = stats.ncx2.sf(stats.chi2.isf(limit, len(exact) - 1), len(exact) - 1, shift)
    assert np.mean(caught) == pytest.approx(power, abs=3 * stats.sem(caught))
    assert round(100 * power) == per_cent
    assert round((wrong.mean() - 1) / (wrong.std() / MANY**0.5)) == 3


@claim(
    "Nearly 2% of the draws are impossible",
    "$A = 1 - e^{-4} = 0.9817$",
    "No draw is beyond 4, and the residuals show no pattern.",
)
def test_the_cut_formula_stops_at_four(lesson, said):
    assert said("} = #$") == round(stats.expon.cdf(4), 4)
    beyond, error = lesson("the limit of 4 is not used").numbers("beyond 4:")[:2]
    assert beyond == pytest.approx(1.83, abs=0.07)
    assert error == round(100 * stats.bernoulli.std(np.exp(-4)) / 1000, 2)
    mended = lesson("A = 1 - np.exp(-4)")
    assert 3.99 < mended.names["x"].max() < 4
    assert chance(mended) > 0.05


@claim("the density of the waits is highest at zero", "the most likely counts are 2 and 3")
def test_waits_are_exponential_and_counts_are_poisson(lesson):
    (_, waits), (number, fractions) = map(bars_of, lesson('title="Poisson"').panels)
    assert waits.argmax() == 0
    assert sorted(number[fractions.argsort()[-2:]].round()) == [2, 3]
    assert fractions == pytest.approx(stats.poisson.pmf(range(11), 3), abs=0.021)  # five errors


@claim(
    "**Diagram.** Each square holds all the pairs",
    "its area, which is largest for a sum near 1",
)
def test_the_middle_strip_is_the_largest(lesson):
    pairs = np.random.default_rng(1).random((10_000, 2))
    counts = []
    for panel in lesson("# Diagram: the pairs").panels:
        inside = pairs[panel.collections[0].get_paths()[0].contains_points(pairs)]
        assert inside.sum(axis=1) == pytest.approx(Shown(panel.get_title(), []).number(), abs=0.05)
        counts.append(len(inside))
    assert np.argmax(counts) == 1


@claim(
    "The histogram of the sums follows the triangle",
    "The total of two dice in lesson 00 had the same shape.",
    "For $x = 0.4$, as in the first square of the diagram, $u_1$ runs from 0 to 0.4.",
    "For $x = 1.6$, as in the last square, $u_1$ runs from 0.6 to 1.",
)
def test_the_sum_of_two_uniforms_is_a_triangle(lesson, said):
    first, _, last = lesson("# Diagram: the pairs").panels
    for panel, words in ((first, "first square of the diagram"), (last, "last square")):
        total, low, high = said(f"$x = #$, as in the {words}, $u_1$ runs from # to #")
        assert Shown(panel.get_title(), []).number() == total
        assert [low, high] == pytest.approx([max(total - 1, 0), min(total, 1)])
    cell, x = lesson("def triangle"), np.linspace(0, 2, 9)
    assert cell.names["triangle"](x) == pytest.approx(stats.triang(0.5, 0, 2).pdf(x))
    assert chance(cell) > 0.05


def strip(which, **moves):
    """The marked points of the plane, as complex numbers."""
    x, y = see(explore.box_muller(), **moves).xy(f"strip of {which}", panel=1)
    return x + 1j * y


@claim("$\\mu = 170$ cm and $\\sigma = 8$ cm", "draw $x = -1.5$ gives $170 - 8 \\times 1.5 = 158$")
def test_a_scaled_and_shifted_normal(said):
    heights = stats.norm(said("mu = #$"), said("sigma = #$"))
    assert heights.cdf(said("1.5 = #$")) == pytest.approx(stats.norm.cdf(said("$x = #$")))


@claim(
    "**Diagram.** A point at the radius $r$ and the angle",
    "The thin ring through the point has the length $2\\pi r$ and the width $dr$",
)
def test_the_straightened_ring_has_the_rings_area(lesson):
    (panel,) = lesson("# Diagram: a point in the plane").panels
    outer, inner, straight = panel.patches
    assert inner.radius < np.hypot(*panel.lines[1].get_xydata()[1]) < outer.radius
    area = np.pi * (outer.radius**2 - inner.radius**2)
    assert straight.get_width() * straight.get_height() == pytest.approx(area)


@claim(
    "$u_1 = 0.5$ gives $r = 1.177$, and $u_2 = 1/12$ gives $\\theta = \\pi/6$.",
    "The draws are $x = 1.02$ and $y = 0.59$.",
    "They are two independent standard normal draws.",
)
def test_box_muller(lesson, said):
    box_muller, u1 = lesson("def box_muller").names["box_muller"], said("u_1 = #$")
    (x,), (y,) = box_muller(1, Given(1 - u1, said("u_2 = #$")))
    assert [x, y] == pytest.approx(said("$x = #$ and $y = #$"), abs=0.005)
    assert round(stats.rayleigh.isf(u1), 3) == said("$r = #$")
    assert np.arctan2(y, x) == pytest.approx(np.pi / said("pi/#$"))
    x, y = box_muller(20_000, np.random.default_rng(1))
    for draws in (x, y, (x + y) / np.sqrt(2)):
        assert stats.kstest(draws, stats.norm.cdf).pvalue > 1e-6


@claim(
    "The histogram follows the bell-shaped density, and the residuals show no pattern.",
    "Our sampler passes.",
)
def test_box_muller_passes_the_check(lesson):
    cell = lesson("box_muller(100_000")
    assert chance(cell) > 0.05
    law, draw = Law(stats.norm.pdf, -4, 4, cell.names["x"]), cell.names["box_muller"]

    @cache
    def verdict(seed):
        x, _ = draw(100_000, np.random.default_rng(seed))
        return Shown(law.judge(law.count(x), len(x)).words, [])

    assert usually(lambda seed: passes(verdict(seed)))
    typical = first_typical(lambda seed: verdict(seed).number("χ² ="))
    assert f"default_rng({typical})" in cell.source


@claim(
    "The next explorer shows the pairs $(u_1, u_2)$ on the left",
    "The histogram follows the standard normal density. The line under the picture gives the mean",
    "This estimates the variance, because the mean of $x$ is 0. It is close to the exact value, 1.",
)
def test_the_explorers_points_are_standard_normal():
    shown = see(explore.box_muller())
    assert [panel.get_xlabel() for panel in shown.panels] == ["$u_1$", "x", "x"]
    x, heights = shown.bars()
    assert heights == pytest.approx(stats.norm.pdf(x), abs=5 * np.sqrt(0.4 * 3 / 2000))
    mean, error = shown.numbers("x²:")[:2]
    assert mean == pytest.approx(1, abs=2 * error)


@claim(
    "Two strips are marked, each holding a tenth of the points.",
    "$u_1$ sets only the radius, so its strip becomes a ring.",
    "$u_2$ sets only the angle, so its strip becomes a *wedge*",
    "Slide the strip of $u_2$. The wedge goes once round and keeps its shape.",
    demos="This strip of u₁ becomes a ring.",
)
def test_strips_become_a_ring_and_a_wedge():
    ring = strip("u₁")
    assert len(ring) == pytest.approx(200, abs=67)  # five standard errors
    assert 1.79 < abs(ring).min() < abs(ring).max() < 2.15
    assert stats.kstest(np.angle(ring), stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 1e-6
    for place in (0.05, 0.35, 0.65, 0.95):
        wedge = strip("u₂", wedge=place) / np.exp(2j * np.pi * place)
        assert len(wedge) == pytest.approx(200, abs=67)
        assert 0.9 < abs(np.angle(wedge)).max() / (np.pi / 10) < 1
        assert stats.kstest(abs(wedge), stats.rayleigh.cdf).pvalue > 1e-6


@claim(
    "It grows. At the left edge $u_1 < 0.1$",
    "covers everything beyond $r = \\sqrt{-2\\ln 0.1} = 2.15$",
    "shrinks to a disc of radius $\\sqrt{-2\\ln 0.9} = 0.46$",
    "from 0.05 to 0.95. About the same number of points fit into a smaller and smaller area",
    guide="Everything beyond r = 2.15; a disc of radius 0.46.",
)
def test_the_ring_shrinks_to_a_disc():
    rings = [abs(strip("u₁", ring=place, n=20_000)) for place in (0.05, 0.35, 0.65, 0.95)]
    assert (np.diff([ring.mean() for ring in rings]) < 0).all()
    assert [len(ring) for ring in rings] == pytest.approx([2000] * 4, abs=212)
    assert (round(rings[0].min(), 2), round(rings[-1].max(), 2)) == (2.15, 0.46)
    assert (np.diff([np.ptp(ring**2) for ring in rings]) < 0).all()
    assert rings[0].max() > 4
    assert rings[-1].min() < 0.05


@claim(
    "The histogram is a bell, but it is too narrow, and most residuals are far outside",
    "so their variance is $1/2$",
    "its area is 1/2, and the normalised density of the radius is $2r\\,e^{-r^2}$.",
    "Its CDF is $F(r) = 1 - e^{-r^2}$, which gives $r = \\sqrt{-\\ln u_1}$.",
    "So every draw is too small by a factor $\\sqrt 2$.",
    "For **radius**, choose the mistake, in which the 2 is missing.",
    "The points move towards the centre, and the mean of $x^2$ falls to about 1/2.",
)
def test_the_missing_two_halves_the_variance(lesson, said):
    cell = lesson("the 2 were missing")
    area = integrate.quad(lambda r: r * np.exp(-(r**2)), 0, np.inf)[0]
    assert area == pytest.approx(said("its area is #"))
    variance, error = cell.numbers("variance")[:2]
    assert error == round(0.5 * stats.chi2.std(1) / 100_000**0.5, 3)
    assert variance == pytest.approx(0.5, abs=5 * error)
    u1 = np.linspace(0.1, 0.9, 9)
    assert np.sqrt(-np.log(u1)) == pytest.approx(stats.rayleigh(scale=0.5**0.5).isf(u1))
    assert 2 * u1 * np.exp(-(u1**2)) == pytest.approx(stats.rayleigh(scale=0.5**0.5).pdf(u1))
    assert cell.number("χ² =") > 6**2 * 40
    assert cell.names["wrong"].var() == pytest.approx(0.5, abs=0.011)  # five standard errors
    assert stats.kstest(cell.names["wrong"], stats.norm(0, 0.5**0.5).cdf).pvalue > 1e-6
    assert chance(cell) == 0
    mean, error = see(explore.box_muller(), radius="√(−ln u₁), a mistake").numbers("x²:")[:2]
    assert mean == pytest.approx(0.5, abs=5 * error)


@claim(
    "**Diagram.** The rectangle on the left becomes the region on the right, which is nearly a",
    "The step $dr$ becomes the side $a$, and the step $d\\theta$ becomes the side $b$.",
    "The ratio of the areas is 2, which equals $r$.",
)
def test_the_jacobian_is_the_ratio_of_the_areas(lesson, said):
    def area(outline):
        return abs(np.sum(outline[:-1].conj() * outline[1:]).imag) / 2

    panels = lesson("# Diagram: a small rectangle").panels
    before, after = (panel.patches[0].get_xy() @ [1, 1j] for panel in panels)
    assert after == pytest.approx(before.real * np.exp(1j * before.imag))
    assert area(after) / area(before) == pytest.approx(before.real.mean(), rel=0.01)
    arrows = [text for text in panels[1].texts if text.arrow_patch]
    a, b = (complex(*arrow.xy) - complex(*arrow.xyann) for arrow in arrows)
    assert np.angle(a) == pytest.approx(np.angle(after[0]))
    assert abs(after[0] + b) == pytest.approx(abs(after[0]))
    assert lesson("def point").number() == said("areas is #")


@claim(
    "**Diagram.** The disc lies inside a square, and points in the striped corners are not used.",
    "The marked point is at the distance $\\sqrt W$ from the centre.",
    "All the points on the dashed circle have the same $W$.",
)
def test_the_diagram_of_the_polar_method(lesson):
    (panel,) = lesson("# Diagram: the square, the disc").panels
    square, disc, dashed = panel.patches
    assert square.get_hatch()
    assert square.get_width() == square.get_height() == 2 * disc.radius == 2
    assert np.hypot(*panel.lines[1].get_xydata()[1]) == pytest.approx(dashed.radius)
    assert Shown(dashed.get_label(), []).number() == dashed.radius**2


@claim(
    "The point $(0.3, 0.4)$ has $W = 0.25$. The factor is 3.33",
    "the draws are $x = 1.00$ and $y = 1.33$",
    "follows the standard normal density, and the residuals show no pattern",
    "so 21% of the points are not used",
    "Our fraction agrees with $\\pi/4$ within two standard errors.",
)
def test_the_polar_method(lesson, said):
    cell, v = lesson("polar(500_000"), np.array(said("$(#, #)$"))
    draws = cell.names["polar"](1, Given(*(v + 1) / 2))
    assert draws == pytest.approx(said("$x = #$ and $y = #$"), abs=0.005)
    assert v @ v == pytest.approx(said("W = #$"))
    assert round(stats.rayleigh.isf(v @ v) / np.hypot(*v), 2) == said("factor is #")
    assert chance(cell) > 0.05
    assert round(1 - cell.number("kept"), 2) == 0.21
    kept, error = cell.numbers("kept")[:2]
    assert error == round(stats.bernoulli.std(np.pi / 4) / 500_000**0.5, 4)
    assert kept == pytest.approx(np.pi / 4, abs=2 * error)
    x, y = cell.names["x"].reshape(2, -1)
    assert abs(np.corrcoef(x**2, y**2)[0, 1]) < 5 / np.sqrt(len(x))


@claim(
    "$F(1) = 0.2$ and $F(2) = 0.6$. The number $u = 0.3$",
    "so the draw is $x = 1.25$",
    "The histogram follows the density, and the check finds nothing wrong.",
    "constant on each piece, like a staircase",
)
def test_a_table_samples_a_staircase(lesson, said):
    assert np.interp(said("$u = #$"), said("= #$ and $F(2) = #$"), [1, 2]) == said("$x = #$")
    cell = lesson("def sine_squared")
    assert chance(cell) > 0.05
    from_table, density = cell.names["from_table"], cell.names["sine_squared"]
    x = from_table(density, 0, np.pi, 5, 20_000, np.random.default_rng(1))
    assert stats.kstest(x[x < np.pi / 4], stats.uniform(0, np.pi / 4).cdf).pvalue > 1e-6


@cache
def table(law="Gaussian", entries=20):
    return see(explore.table_size(), law=law, entries=entries)


def steps(shown):
    return shown.bars("what the table samples")


@claim(
    "compares the table's error with the random error of a sample",
    "Even for an exact sampler, the fraction of $N$ draws that are at most $x$ differs",
    "Take the $x$ where this difference is largest. That largest difference is called",
    "Averaged over many samples, it is $0.87/\\sqrt N$",
    "the two errors are equal at about 4,000 draws",
    "With more draws, the random error shrinks, but the table's error stays the same.",
)
def test_the_readout_gives_the_draws_whose_noise_matches_the_table(said):
    assert table().numbers()[1] == said("equal at about # draws")
    assert round(stats.kstwobign.mean(), 2) == said("it is $#/")
    for shown in (table(), table("with long tails"), table("with a sharp peak", 200)):
        error, n = shown.numbers()
        u = np.sort(np.random.default_rng(1).random((200, int(n))))
        gaps = abs(u - (np.arange(n) + 0.5) / n).max(axis=1) + 0.5 / n
        assert gaps.mean() == pytest.approx(error, rel=0.15)  # N is given to one figure


@claim("makes a table from $-5$ to $5$ by the same steps")
@pytest.mark.parametrize("entries", [6, 20, 200])
def test_the_explorers_table_is_the_lessons(lesson, entries):
    from_table = lesson("def from_table").names["from_table"]
    knots, heights = np.linspace(-5, 5, entries), steps(table(entries=entries))[1]
    u = np.cumsum(heights * np.diff(knots))
    assert from_table(stats.norm.pdf, -5, 5, entries, len(u), Given(u)) == pytest.approx(knots[1:])


@claim(
    "Raise the number of entries to 200.",
    "ten times as many entries give about a hundredth of the error",
)
def test_a_smooth_density_gains_as_the_square():
    for entries in (10, 20, 50, 100):
        gain = table(entries=entries).number() / table(entries=10 * entries).number()
        assert gain == pytest.approx(100, rel=0.15)


@claim(
    "Go back to 20 entries, and choose **with a sharp peak**.",
    "The peak is replaced by two low, wide steps.",
    "About 500 entries are needed to show its shape, and even then its top is about 5% too low.",
)
def test_a_sharp_peak_is_smeared(said):
    shown = table("with a sharp peak")
    (x, heights), top = steps(shown), shown.xy("exact")[1].max()
    raised = heights - 0.7 * stats.norm.pdf(x) > 0.05
    assert x[raised] == pytest.approx([1.05, 1.58], abs=0.01)
    assert shown.height(0, heights.max(), top) > 0.7
    assert np.ptp(shown.panels[0].get_xlim()) < 3 * (x[1] - x[0])  # a step is a third of the view
    coarse, fine = (steps(table("with a sharp peak", entries))[1] for entries in (200, 500))
    assert np.sum(coarse > top / 10) <= 3 < 6 <= np.sum(fine > top / 10)
    assert round(100 * (1 - fine.max() / top)) == said("about #% too low")


@claim(
    "**Diagram.** With 10 entries, the peak lies between two entries, and the table misses it.",
    "With 20 entries, one entry lies on the peak, and the table gives the peak far too much area.",
    "So the entries must be closer together than the width of the peak.",
)
def test_a_table_misses_a_peak_or_enlarges_it(lesson):
    cell, areas = lesson("# Diagram: a peak"), []
    explored = table("with a sharp peak").xy("exact")
    assert np.interp(explored[0], *cell.xy("exact density")) == pytest.approx(explored[1], abs=0.01)
    for panel, entries in enumerate((10, 20)):
        x, heights = cell.xy("entries", panel)
        assert len(x) == entries
        areas.append(integrate.trapezoid(heights - 0.7 * stats.norm.pdf(x), x))
    assert areas[0] < 0.3 / 1000 < 5 * 0.3 < areas[1]  # the peak's true area is 0.3
    sizes, errors = table("with a sharp peak").panels[1].lines[0].get_xydata().T
    close = 10 / (sizes - 1) < 2.355 * 0.03  # the width of the peak at half its height
    assert errors[close].max() < errors[~close].min()


@claim(
    "The left panel shows the staircase",
    "The right panel shows the table's error",
    "Both axes of that panel are logarithmic",
    "No. Values beyond the ends of the table are never drawn",
    "The next cell chooses the density named **with long tails**",
    "`law` is the name of the control labelled **density**",
    "the left panel now has a logarithmic vertical axis too. This axis makes small densities",
    "In the left panel, the two striped tails are never drawn.",
    "Each tail has the probability 0.063, so an eighth of the probability lies outside the table.",
    "The table divides by the remaining area, 0.874",
    "Since $1/0.874 = 1.14$, the table's density is 14% too high",
    "only a thin strip above the exact curve. The steps of the staircase are too narrow to see",
    "In the right panel, the error stays at 0.063 for every table size",
    guide="No: the error stays at 0.063.",
)
def test_long_tails_are_never_drawn(lesson, said):
    shown = see(lesson('law="with long tails"').value)
    assert shown.panels[0].get_yscale() == "log"
    x, heights = steps(shown)
    assert set(np.round(100 * (heights / stats.cauchy.pdf(x) - 1))) == {said("is #% too high")}
    assert 0.01 < shown.height(0, stats.cauchy.pdf(0), heights.max()) < 0.03
    assert (x[1] - x[0]) / np.ptp(shown.panels[0].get_xlim()) * shown.panels[0].bbox.width < 1
    assert shown.explorer._controls["law"].label == "density"
    inside = 1 - 2 * stats.cauchy.sf(5)
    assert round(inside, 3) == said("remaining area, #")
    assert [round(inside, 3), round(1 / inside, 2)] == list(said("Since $1/# = #$"))
    assert shown.panels[1].get_xscale() == shown.panels[1].get_yscale() == "log"
    assert shown.panels[1].lines[0].get_ydata() == pytest.approx(0.063, abs=0.0005)
    assert (shown.number(), round(stats.cauchy.sf(5), 3)) == (0.063, 0.063)
    assert abs(shown.xy("what the table samples")[0]).max() == 5
    x, lost = shown.xy("never drawn")
    assert abs(x[lost > 0]).min() == pytest.approx(5, abs=0.06)
    assert shown.height(0, 1e-9, lost.max()) > 1 / 3


@claim("Read their arguments carefully:", "97.5% of a standard normal distribution lies below 1.96")
def test_the_arguments_of_numpys_samplers(lesson, said):
    cell = lesson("rng.integers(1, 7")
    assert cell.numbers("normal:")[:2] == pytest.approx([10, 2], abs=0.04)
    assert cell.number("exponential:") == 0.25
    assert cell.numbers("integers:")[:2] == [1, 6]
    cell, per_cent, limit = lesson("special.ndtri("), said("#% of"), said("below #")
    assert round(100 * stats.norm.cdf(limit), 1) == per_cent
    assert cell.number() == pytest.approx(per_cent, abs=0.25)  # five standard errors
    assert cell.numbers()[-1] == limit
    assert stats.kstest(cell.names["x"], stats.norm.cdf).pvalue > 1e-6


@claim(
    "check them with `explore.inverse_cdf(density, inverse, -6, 6)`",
    "so $x = \\tan\\big(\\pi(u - \\frac12)\\big)$",
    'the **Cauchy distribution**, the one "with long tails"',
)
def test_the_lighthouse():
    def readout(inverse):
        return see(explore.inverse_cdf(lambda x: 1 / (np.pi * (1 + x**2)), inverse, -6, 6)).text

    assert "But" not in readout(lambda u: np.tan(np.pi * (u - 0.5)))
    assert "does not match" in readout(lambda u: np.tan(u - 0.5))
    x, density = table("with long tails").xy("exact")
    assert density == pytest.approx(stats.cauchy.pdf(x))


@claim(
    "So $\\cos\\theta = 1 - 2u$",
    "must each have mean square $1/3$.",
    "\\cos^2\\theta\\,d\\theta = 1/2$",
)
def test_a_random_direction(said):
    a, b = said("\\cos\\theta = # - #u")
    assert integrate.quad(lambda u: (a - b * u) ** 2, 0, 1)[0] == pytest.approx(said("square $#$"))
    assert integrate.quad(lambda u: np.cos(np.pi * u) ** 2, 0, 1)[0] == pytest.approx(
        said("d\\theta = #$")
    )
