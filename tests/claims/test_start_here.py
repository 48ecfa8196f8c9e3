import numpy as np
import pytest
from scipy import stats

from claims import SEEDS, claim, usually
from mclib import explore
from shown import see

NOT_CLAIMS = claim(
    "That is a **Monte Carlo method**",
    "In this lesson you will learn",
    "*About 45 minutes. You need",
    "**Explorers** are the pictures with sliders. Coloured buttons",
    "Arrow keys move a slider one notch. For bigger type",
    "This is the **law of large numbers**.",
    "Sums of many independent things",
    "It is not a probability",
    "No. The running",
    "For a number that you did not know",
    "Fix $N$ beforehand",
)
SIGMA = np.sqrt(np.pi * (4 - np.pi))


def darts(**moves):
    return see(explore.darts(), **moves)


def dice(**moves):
    return see(explore.dice(), **moves)


def band(shown, n):
    """The band's lower and upper edge at N = n."""
    x, y = shown.xy("± 1 standard error")
    edges = [(x[side], y[side]) for side in (y < np.pi, y > np.pi)]
    return [np.interp(np.log(n), np.log(np.sort(x)), y[x.argsort()]) for x, y in edges]


@claim(
    "The darts land anywhere in the square with equal chance.",
    "about that share of them are hits, and four times the share is an estimate of $\\pi$",
)
def test_the_share_of_hits_gives_pi():
    shown = darts(n=10_000)
    x, y = np.hstack([shown.xy("hit"), shown.xy("miss")])
    assert stats.chisquare(np.histogram2d(x, y, 5, [(0, 1)] * 2)[0].ravel()).pvalue > 1e-6
    assert np.hypot(*shown.xy("hit")).max() < 1 < np.hypot(*shown.xy("miss")).min()
    assert shown.number("π ≈") == pytest.approx(4 * shown.number() / 10_000, abs=0.005)
    assert shown.number("π ≈") == pytest.approx(np.pi, abs=5 * SIGMA / 100)


@claim(
    "It wanders at first, and settles as the darts pile up.",
    "Past 1,000 darts the picture is magnified ten times",
    "you can see that it is still wandering",
)
def test_the_estimate_settles_and_still_wanders():
    def holds(seed):
        shown = darts(n=100_000, seed=seed)
        n, estimate = shown.xy("estimate")
        early, late = estimate[(n >= 10) & (n <= 1000)], estimate[n >= 1000]
        return np.ptp(early) > 3 * np.ptp(late) and shown.height(1, late.min(), late.max()) > 0.1

    assert usually(holds)


@claim(
    "The narrowing band in the explorer at the top of this lesson is $\\pi \\pm \\sigma/\\sqrt N$.",
    "From 1,000 to 100,000 darts, magnified ten times, it has just the shape that it has from 10",
    guide="A hundred times as many: magnified ten times, the band looks the same again.",
)
def test_the_band_is_the_standard_error_and_stays_in_sight():
    few, many = darts(n=1000), darts(n=100_000)
    for n in (10, 100, 1000):
        assert band(few, n) == pytest.approx(np.pi + np.array([-1, 1]) * SIGMA / n**0.5, abs=1e-3)
        height = few.height(1, *band(few, n))
        assert many.height(1, *band(many, 100 * n)) == pytest.approx(height, rel=0.01)
        assert height > 0.04


@claim(
    "Go back and press **New sample** a few times.",
    "The estimate is often outside the band, but seldom by much.",
    "within one standard error 68% of the time, within two 95% of the time, and within three 99.7%",
)
def test_the_estimate_strays_from_the_band(said):
    errors = np.array([abs(4 * darts(seed=seed).number() / 500 - np.pi) for seed in SEEDS])
    off = errors / (SIGMA / np.sqrt(500))
    assert np.sum(off > 1) >= 3
    assert np.sum(off > 2) <= 3
    hits = np.arange(501)
    distance = abs(4 * hits / 500 - np.pi) / (SIGMA / np.sqrt(500))
    within = [stats.binom.pmf(hits[distance < k], 500, np.pi / 4).sum() for k in (1, 2, 3)]
    percents = said("error #% of the time, within two #% of the time, and within three #%")
    assert np.multiply(within, 100) == pytest.approx(percents, abs=1)


@claim(
    "The running estimate crosses the true value now and then, as the explorer shows",
    "355 hits in 452 darts gives 3.1415929, right to six decimals, with a standard error of 0.08",
)
def test_the_estimate_crosses_pi(said):
    def holds(seed):
        above = darts(n=1000, seed=seed).xy("estimate")[1][9:] > np.pi
        return above.any() and not above.all()

    assert usually(holds)
    hits, n, estimate = said("# hits in # darts gives #")
    assert (round(4 * hits / n, 7), round(SIGMA / n**0.5, 2)) == (estimate, said("error of #"))


def seven_wins(**moves):
    totals, shares = dice(**moves).bars()
    return shares[totals == 7][0] > shares[totals != 7].max()


@claim(
    "in the 100 rolls below it is not the most frequent",
    "About 1,000. In 100 rolls we expect about 17 sevens, but also 14 sixes and 14 eights",
    "each of these counts scatters by 3 or 4. So 7 wins only about half the time. Press",
    guide="About 1,000.",
    demos="In these 100 rolls, 7 has lost.",
)
def test_seven_needs_a_thousand_rolls():
    assert not seven_wins()
    assert 5 <= sum(seven_wins(seed=seed) for seed in SEEDS) <= 15
    assert usually(lambda seed: seven_wins(n=1000, seed=seed))
    chances = dice().xy("exact")[1]
    few, many = (np.random.default_rng(1).multinomial(n, chances, 20_000) for n in (100, 1000))
    assert few.mean(axis=0)[4:7].round().tolist() == [14, 17, 14]
    assert few.std(axis=0)[4:7] == pytest.approx(3.5, abs=0.5)
    assert np.mean(few.argmax(axis=1) == 5) == pytest.approx(0.5, abs=0.02)
    assert np.mean(many.argmax(axis=1) == 5) == pytest.approx(0.9, abs=0.02)


@claim(
    "Raise $N$ to 1,000 and then to 100,000. The bars close in on the exact probabilities, and the "
    "sampled CDF on the right closes in on the exact staircase."
)
def test_the_sample_closes_in():
    def gaps(n, seed):
        shown = dice(n=n, seed=seed)
        sampled, exact = (line.get_ydata() for line in shown.panels[1].lines)
        return abs(shown.bars()[1] - shown.xy("exact")[1]).max(), abs(sampled - exact).max()

    sizes = 100, 1000, 100_000
    assert usually(lambda seed: (np.diff([gaps(n, seed) for n in sizes], axis=0) < 0).all())


@claim(
    "At 100,000 rolls, go from one die to eight.",
    "The flat distribution becomes a triangle, and then a bell.",
    guide="Then a bell.",
)
def test_flat_then_a_triangle_then_a_bell():
    shapes = {
        1: lambda x: 1 / 6,
        2: lambda x: (6 - abs(x - 7)) / 36,
        8: stats.norm(28, np.sqrt(8 * 35 / 12)).pdf,
    }
    for number, shape in shapes.items():
        totals, shares = dice(n=100_000, number=number).bars()
        assert shares == pytest.approx(shape(totals), abs=0.006)  # five standard errors


@claim("Watch the exact variance as you add dice.", "Each adds the same 2.917")
def test_variances_add():
    variances = [dice(number=number).numbers()[-1] for number in range(1, 9)]
    assert np.diff([0, *variances]) == pytest.approx(2.917, abs=0.0011)


@claim(
    "The histogram, scaled to have area 1, follows the rising line $2x$, and the share of the "
    "sample below $x$ follows the parabola $x^2$. Notice that the density goes up to 2."
)
def test_the_larger_of_two(lesson):
    left, right = lesson("larger = ").panels
    x, heights = np.array([(bar.get_center()[0], bar.get_height()) for bar in left.patches]).T
    assert heights.mean() == pytest.approx(1)
    assert (abs(heights - 2 * x) < 5 * np.sqrt(2 * x * 20 / 10_000)).all()
    x, below = right.lines[0].get_xydata().T
    assert abs(below - x**2).max() < 0.027  # Kolmogorov's bound at one in a million


@claim("Six runs give six answers.", "A hundred times the darts buys one more digit.")
def test_runs_scatter_by_the_standard_error(lesson):
    assert len(set(lesson("def darts_pi").numbers())) == 6
    n, scatter, _ = np.reshape(lesson("runs scatter by").numbers(), (3, 3)).T
    assert scatter == pytest.approx(SIGMA / np.sqrt(n), rel=5 / np.sqrt(2 * 1000))


@claim(
    "A correct program is 6.5 standard errors out less than once in ten billion runs.",
    "Yet 3.2 from 1,000 darts, which looks far worse, is only 1.1 standard errors out",
)
def test_close_is_not_right(lesson, said):
    off = lesson("the result is off by").number("off by")
    assert off == said("program is # standard")
    assert 2 * stats.norm.sf(off) < 1 / said("once in # runs")
    estimate, n = said("Yet # from # darts")
    assert round((estimate - np.pi) / (SIGMA / np.sqrt(n)), 1) == said("only # standard")
