from functools import cache

import numpy as np
import pytest
from scipy import integrate, stats

from claims import claim, usually
from mclib import explore
from mclib.explore.engine.exact.fit import Law
from shown import Shown, see

NOT_CLAIMS = claim(
    "Its slope is the density, so that is just what we want.",
    "So test with more draws than you mean to use",
    "All that the factor $A$ does",
    "A gas given these velocities would be at half the temperature",
    "Throwing points away is a method in its own right",
    "If your question is about rare large values",
)
MANY = 10**7


def paths(**moves):
    return see(explore.inverse_cdf(), **moves)


def landings(shown):
    """The u at which each drawn path starts, and the x at which it lands."""
    x, u = shown.xy("paths").reshape(2, -1, 4)
    return u[:, 0], x[:, 2]


@cache
def checked(n=10_000, stretch=0, seed=1):
    return see(explore.sampler_check(), n=n, stretch=stretch, seed=seed)


def chance(shown):
    """How often a correct sampler does worse, as the verdict gives it."""
    return 0 if "once in a million" in shown.text else shown.number("with probability")


def residuals(shown):
    """Where each residual is drawn, those off the scale included."""
    return np.hstack([line.get_xydata().T for line in shown.panels[1].lines])


def bars_of(panel):
    return np.array([(bar.get_center()[0], bar.get_height()) for bar in panel.patches]).T


@claim(
    "The same 10,000 numbers are flat on the left and follow the line $2y$ on the right.",
    "stretched the lowest quarter of them, $u < 1/4$, over half of the axis",
)
def test_the_square_root_tilts_a_flat_histogram(lesson):
    (_, flat), (y, tilted) = map(bars_of, lesson("np.sqrt(u), bins").panels)
    assert abs(flat - 1).max() < 5 * np.sqrt(20 / 10_000)
    assert (abs(tilted - 2 * y) < 5 * np.sqrt(2 * y * 20 / 10_000)).all()
    assert tilted[:10].sum() == pytest.approx(flat[:5].sum())


@claim("The exact mean is $\\int_0^1 x\\,p(x)\\,dx = (k+1)/(k+2)$.")
def test_the_powers_have_their_means(lesson):
    for k, mean, error, _ in np.reshape(lesson("def power").numbers(), (3, 4)):
        assert mean == pytest.approx(stats.beta(k + 1, 1).mean(), abs=5 * error)


@claim(
    "each path starts at a value of $u$ on the vertical axis, goes across to the CDF, and drops",
    "The values of $u$ are evenly spaced",
    "The paths land closest together where the CDF is steep.",
    guide="The paths crowd where the CDF is steep.",
)
def test_the_paths_crowd_where_the_cdf_is_steep():
    laws = {"2x": stats.beta(2, 1), "5x⁴": stats.beta(5, 1), "exp(−x)": stats.expon()}
    for name, law in laws.items():
        u, x = landings(paths(law=name))
        assert np.diff(u) == pytest.approx(1 / 50)
        assert law.cdf(x) == pytest.approx(u)
        assert np.diff(x).argmin() == law.pdf((x[1:] + x[:-1]) / 2).argmax()


@claim(
    "For the density $2x$, a quarter of the paths land below $x = 1/2$.",
    "Those that start below $F(1/2) = 1/32$, which is about 3%.",
    guide="1/32, or 3.1%.",
    demos="For the density 2x, a quarter of the paths land below ½.",
)
def test_the_share_below_a_half():
    assert paths().number() == pytest.approx(25, abs=1)  # one path in 50 is 2%
    assert paths(law="5x⁴").number() == pytest.approx(3, abs=1)
    assert paths(law="5x⁴", n=5000).number() == 3.1


@claim("Raise the number of values to 5,000. The histogram closes in on the exact density.")
def test_the_histogram_closes_in():
    few, many = (paths(n=n).bars("where they land") for n in (50, 5000))
    assert abs(many[1] - 2 * many[0]).max() < 0.005 < 0.1 < abs(few[1] - 2 * few[0]).max()


@claim(
    "Choose **5x⁴**. The CDF hugs the floor and then shoots up, so two thirds of the paths land "
    "beyond 0.8.",
    "Choose **exp(−x)**. Now the CDF is steep at the start. The top 5% of $u$ make the whole tail "
    "beyond 3.",
)
def test_where_the_other_densities_land():
    power = paths(n=5000).then(law="5x⁴")
    assert np.mean(landings(power)[1] > 0.8) == pytest.approx(2 / 3, abs=0.02)
    decay = power.then(law="exp(−x)")
    u, x = landings(decay)
    assert np.diff(x).argmin() == 0
    assert u[x > 3].min() > 0.95
    assert decay.number() == 95


@pytest.mark.parametrize("cell", ["def exponential", "def box_muller"])
def test_our_samplers_print_the_librarys_numbers(lesson, cell):
    ours, library = (Shown(line, []).numbers() for line in lesson(cell).text.splitlines())
    assert ours == library != []


@claim(
    "about 19 in 20 lie within $\\pm 2$",
    "which should be near the number of bins",
    "Bins that expect fewer than five draws are left out.",
)
def test_the_residuals_of_a_correct_sampler():
    z = np.array([residuals(checked(seed=seed))[1] for seed in range(1, 11)])
    assert z.shape[1] == np.sum(10_000 * np.diff(stats.expon.cdf(np.linspace(0, 6, 41))) >= 5)
    assert np.mean(abs(z) < 2) == pytest.approx(0.95, abs=0.035)  # three standard errors
    assert np.mean(z**2) == pytest.approx(1, abs=0.22)
    assert checked().number("χ² =") == pytest.approx(z[0] @ z[0], abs=0.05)


@claim(
    "move it.** The explorer can plant an error, by making every draw 1% too large.",
    "That explorer runs the `exponential` that you can edit above.",
)
def test_the_lessons_own_sampler_is_checked(lesson):
    explorer = lesson('.set("1% wrong').value
    names = lesson("def lifetimes").names
    assert explorer._settings == {"n": MANY, "stretch": 1, "seed": 1}
    assert see(explorer, n=10_000).text == checked(stretch=1).text
    stretched = explore.sampler_check(lambda n, rng: 1.01 * names["exponential"](1, n, rng))
    assert see(stretched).text == checked(stretch=1).text != checked().text
    with pytest.MonkeyPatch.context() as edit:
        edit.setitem(names["lifetimes"].__globals__, "exponential", lambda _, n, rng: rng.random(n))
        assert chance(see(explorer, n=10_000)) == 0


@claim("The residuals cannot see it in 10,000 draws either.", guide="About 500,000.")
def test_one_per_cent_needs_half_a_million_draws():
    assert usually(lambda seed: chance(checked(10_000, 1, seed)) > 0.05)
    assert usually(lambda seed: chance(checked(100_000, 1, seed)) > 0.001)
    assert usually(lambda seed: chance(checked(500_000, 1, seed)) < 0.01)


@claim(
    "In the histogram, never: the curve moves by no more than the width of its own line.",
    "The histogram looks perfect",
    guide="the histogram still looks perfect",
)
def test_the_histogram_hides_one_per_cent():
    shown = checked(MANY, 1)
    exact = np.diff(stats.expon.cdf(np.linspace(0, 6, 41))) / 0.15
    panel = shown.panels[0]
    pixels = shown.height(0, 0, abs(shown.bars()[1] - exact).max()) * panel.bbox.height
    assert pixels < shown.artists("exact")[0].get_linewidth() * panel.figure.dpi / 72


@claim(
    "with ten million draws the residuals are far off",
    "Press **1% wrong**, and then **1% wrong, 10⁷ draws**, which gives this:",
    "too few short lifetimes and too many long ones, and $\\chi^2$ is near 950",
    "Press **Right, 10⁷ draws**. The pattern is gone.",
    "Press **New sample** a few times: bad luck goes away, and a bug does not.",
    guide="At 10⁷, χ² is near 950",
)
def test_bad_luck_goes_away_and_a_bug_does_not():
    def pattern(shown):
        x, z = residuals(shown)
        return z[x < 0.5].mean() < -2 and z[x > 2].mean() > 2

    def holds(seed):
        wrong, right = checked(MANY, 1, seed), checked(MANY, 0, seed)
        caught = pattern(wrong) and wrong.number("χ² =") == pytest.approx(950, rel=0.15)
        return caught and not pattern(right) and (seed == 1 or chance(right) > 0.05)

    assert usually(holds)


@claim("With seed 1, $\\chi^2$ happens to be on the high side, as it will be one time in fifty.")
def test_the_first_seed_is_unlucky():
    assert chance(checked(MANY)) == pytest.approx(1 / 50, abs=0.002)


@claim(
    "Now plant 0.1%. The readout's probability falls below 0.05 in only a quarter of samples (seed "
    "1 is one of them), although this error moves the mean of $10^7$ draws by three standard errors"
)
def test_a_tenth_of_one_per_cent_mostly_escapes():
    assert chance(checked(MANY, 0.1)) < 0.05
    # Counts drawn whole and given to the explorer's judge: a thousand real frames would be slow.
    law, wrong = Law(stats.expon.pdf, 0, 6, np.array([0.5])), stats.expon(scale=1.001)
    shares = np.diff(wrong.cdf([*law.edges, np.inf]))
    counts = np.random.default_rng(1).multinomial(MANY, shares, 1000)[:, :-1]
    caught = [chance(Shown(law.judge(each, MANY).words, [])) < 0.05 for each in counts]
    assert np.mean(caught) == pytest.approx(0.25, abs=0.05)
    assert round((wrong.mean() - 1) / (wrong.std() / MANY**0.5)) == 3


@claim("No draw passes 4, and the residuals are noise.")
def test_the_cut_formula_stops_at_four(lesson):
    assert lesson("never heard of the cut").number() == pytest.approx(1.83, abs=0.07)
    mended = lesson("A = 1 - np.exp(-4)")
    assert 3.99 < mended.names["x"].max() < 4
    assert chance(mended) > 0.05


@claim("The most likely wait is zero, while the most likely counts are 2 and 3.")
def test_waits_are_exponential_and_counts_are_poisson(lesson):
    (_, waits), (number, shares) = map(bars_of, lesson('title="Poisson"').panels)
    assert waits.argmax() == 0
    assert sorted(number[shares.argsort()[-2:]].round()) == [2, 3]
    assert shares == pytest.approx(stats.poisson.pmf(range(11), 3), abs=0.021)  # five errors


@claim("The sum follows the triangle, as the two dice of lesson 00 did.")
def test_the_sum_of_two_uniforms_is_a_triangle(lesson):
    cell, x = lesson("def triangle"), np.linspace(0, 2, 9)
    assert cell.names["triangle"](x) == pytest.approx(stats.triang(0.5, 0, 2).pdf(x))
    assert chance(cell) > 0.05


def strip(which, **moves):
    """The marked points of the plane, as complex numbers."""
    x, y = see(explore.box_muller(), **moves).xy(f"strip of {which}", panel=1)
    return x + 1j * y


@claim(
    "The explorer marks two strips of the unit square, each holding a tenth of the points.",
    "$u_1$ sets only the radius, so its strip becomes a ring.",
    "$u_2$ sets only the angle, so its strip becomes a wedge.",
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
    "At the left it has to cover everything beyond $r = \\sqrt{-2\\ln 0.1} = 2.15$, out to",
    "At the right it closes into a disc of radius $\\sqrt{-2\\ln 0.9} = 0.46$.",
    "Slide the strip of $u_1$ from 0.05 to 0.95. The ring shrinks from a sparse halo to a dense "
    "spot, with about the same number of points all the way.",
    guide="Everything beyond r = 2.15; a disc of radius 0.46.",
)
def test_the_ring_shrinks_from_a_halo_to_a_spot():
    rings = [abs(strip("u₁", ring=place, n=20_000)) for place in (0.05, 0.35, 0.65, 0.95)]
    assert (np.diff([ring.mean() for ring in rings]) < 0).all()
    assert [len(ring) for ring in rings] == pytest.approx([2000] * 4, abs=212)
    assert (round(rings[0].min(), 2), round(rings[-1].max(), 2)) == (2.15, 0.46)
    assert rings[0].max() > 4
    assert rings[-1].min() < 0.05


@claim(
    "It is a perfectly good bell, but too narrow: its variance is $1/2$.",
    "You can switch the same mistake on in the explorer, under **radius**.",
)
def test_the_missing_two_halves_the_variance(lesson):
    cell = lesson("the 2 is missing")
    assert cell.number("variance") == pytest.approx(0.5, abs=0.011)  # five standard errors
    assert stats.kstest(cell.names["x"], stats.norm(0, 0.5**0.5).cdf).pvalue > 1e-6
    assert chance(cell) == 0
    mean, error = see(explore.box_muller(), radius="√(−ln u₁), a mistake").numbers("x²:")[:2]
    assert mean == pytest.approx(0.5, abs=5 * error)


@claim("The sample fits. The price is that 21% of the pairs are thrown away.")
def test_the_polar_method(lesson):
    cell = lesson("def polar")
    assert chance(cell) > 0.05
    assert round(1 - cell.number("kept"), 2) == 0.21
    x, y = cell.names["x"].reshape(2, -1)
    assert abs(np.corrcoef(x**2, y**2)[0, 1]) < 5 / np.sqrt(len(x))


@claim(
    "With 200 entries the check finds nothing wrong.",
    "so what we really sample is a *staircase*",
)
def test_a_table_samples_a_staircase(lesson):
    cell = lesson("def from_table")
    assert chance(cell) > 0.05
    x = cell.names["from_table"](cell.names["hump"], 0, np.pi, 5, 20_000, np.random.default_rng(1))
    assert stats.kstest(x[x < np.pi / 4], stats.uniform(0, np.pi / 4).cdf).pvalue > 1e-6


@cache
def table(law="Gaussian", entries=20):
    return see(explore.table_size(), law=law, entries=entries)


def steps(shown):
    return shown.bars("what the table samples")


@claim(
    "The readout compares the table's error with noise.",
    "the CDF of $N$ exact draws and the true one averages $0.87/\\sqrt N$",
    "With more draws than the readout gives, the table is the larger error.",
)
def test_the_readout_gives_the_draws_whose_noise_matches_the_table(said):
    assert round(stats.kstwobign.mean(), 2) == said("averages $#/")
    for shown in (table(), table("with long tails"), table("with a sharp peak", 200)):
        error, n = shown.numbers()
        u = np.sort(np.random.default_rng(1).random((200, int(n))))
        gaps = abs(u - (np.arange(n) + 0.5) / n).max(axis=1) + 0.5 / n
        assert gaps.mean() == pytest.approx(error, rel=0.15)  # N is given to one figure


@claim("For the **Gaussian**, ten times the entries gives about a hundredth of the error.")
def test_a_smooth_density_gains_as_the_square():
    for entries in (10, 20, 50, 100):
        gain = table(entries=entries).number() / table(entries=10 * entries).number()
        assert gain == pytest.approx(100, rel=0.15)


@claim(
    "Choose **with a sharp peak**. With 20 entries the peak is smeared over two low, wide steps. "
    "It takes about 500 to show its shape."
)
def test_a_sharp_peak_is_smeared():
    shown = table("with a sharp peak")
    (x, heights), top = steps(shown), shown.xy("exact")[1].max()
    raised = heights - 0.7 * stats.norm.pdf(x) > 0.05
    assert x[raised] == pytest.approx([1.05, 1.58], abs=0.01)
    assert shown.height(0, heights.max(), top) > 0.7
    assert np.ptp(shown.panels[0].get_xlim()) < 3 * (x[1] - x[0])  # a step is a third of the view
    coarse, fine = (steps(table("with a sharp peak", entries))[1] for entries in (200, 500))
    assert np.sum(coarse > top / 10) <= 3 < 6 <= np.sum(fine > top / 10)
    assert fine.max() == pytest.approx(top, rel=0.05)


@claim(
    "move it.** The explorer's table runs from $-5$ to $5$.",
    "No. A table has ends, and whatever lies beyond them is never drawn, however finely",
    "Choose **with long tails**, as below.",
    "The error sticks at 0.063, because an eighth of the probability lies outside the table, half",
    guide="No: the error sticks at 0.063.",
)
def test_long_tails_are_never_drawn(lesson):
    shown = see(lesson('law="with long tails"').value)
    assert shown.panels[1].lines[0].get_ydata() == pytest.approx(0.063, abs=0.0005)
    assert (shown.number(), round(stats.cauchy.sf(5), 3)) == (0.063, 0.063)
    assert abs(shown.xy("what the table samples")[0]).max() == 5
    x, lost = shown.xy("never drawn")
    assert abs(x[lost > 0]).min() == pytest.approx(5, abs=0.06)
    assert shown.height(0, 1e-9, lost.max()) > 1 / 3


@claim("SciPy's `ndtri` is the Gaussian's $F^{-1}$", "Mind the arguments:")
def test_the_arguments_of_numpys_samplers(lesson):
    cell = lesson("rng.integers(1, 7")
    assert cell.numbers("normal:")[:2] == pytest.approx([10, 2], abs=0.04)
    assert cell.number("exponential:") == 0.25
    assert cell.numbers("integers:")[:2] == [1, 6]
    assert stats.kstest(cell.names["x"], stats.norm.cdf).pvalue > 1e-6


@claim(
    "check it by giving your two functions to `explore.inverse_cdf(density, inverse, -6, 6)`",
    "so $x = \\tan\\big(\\pi(u - \\frac12)\\big)$",
    'This is the Cauchy distribution, the one "with long tails" above.',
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
    "must each have mean square $1/3$. Your friend's $\\langle \\cos^2\\theta \\rangle$ is $1/2$.",
)
def test_a_random_direction(said):
    a, b = said("\\cos\\theta = # - #u")
    assert integrate.quad(lambda u: (a - b * u) ** 2, 0, 1)[0] == pytest.approx(said("square $#$"))
    assert integrate.quad(lambda u: np.cos(np.pi * u) ** 2, 0, 1)[0] == pytest.approx(
        said("is $#$")
    )
