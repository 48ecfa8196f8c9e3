from functools import cache

import numpy as np
import pytest
from scipy import signal, stats

import mclib
from claims import SEEDS, claim, usually
from mclib import explore
from shown import Cell, see

NOT_CLAIMS = claim(
    "That is **variance**.",
    "That is **bias**.",
    "A density is harder to learn.",
    "Passing a test never shows that a claim is true",
    "Drawing that curve needs the true density.",
    "The test assumes independent draws",
    "The band is only a rough guide where draws are few.",
    "Its $s$ measures the distance between them",
    "Once it passes, it drives the explorer.",
)
GAMMA = stats.gamma(2)
smoother = cache(explore.bandwidth)  # it keeps the estimates of the latest samples


@cache
def empirical_cdf(preset=None, **moves):
    return see(explore.empirical_cdf(), preset, **moves)


@cache
def bandwidth(preset=None, **moves):
    return see(smoother(), preset, **moves)


def peaks(heights, prominence=0.02):
    return len(signal.find_peaks(np.pad(heights, 1), prominence=prominence)[0])


@claim(
    "These are the same hundred numbers three times.",
    "Narrow bins show several peaks that are not there.",
    "Wide bins starting at 0 say that the density only falls.",
    "The same bins moved by half a width say that it rises first, and that $x$ can be negative.",
)
def test_histograms_depend_on_their_bins(lesson):
    panels = lesson("from {first}").panels
    narrow, wide, moved = ([bar.get_height() for bar in panel.patches] for panel in panels)
    assert peaks(narrow, 0.1) >= 3
    assert (np.diff(wide[:4]) < 0).all()  # the four that are in the frame
    assert moved[1] > moved[0] > 0.1
    assert panels[2].patches[0].get_x() == -1


@claim(
    "The right side is 5% when $\\varepsilon = 1.36/\\sqrt N$.",
    "Two very different densities give nearly equal figures, and the band keeps its promise, "
    "within the 0.3% scatter of 4,000 trials.",
)
def test_the_band_holds_for_any_density(lesson, said):
    percent, width = said("is #% when $\\varepsilon = #/")
    assert 200 * np.exp(-2 * width**2) == pytest.approx(percent, abs=0.1)
    means, held = np.reshape(lesson("the band holds").numbers(), (2, 2)).T
    assert means == pytest.approx(stats.kstwo(100).mean(), abs=0.002)
    assert (held > 100 - percent - said("the #% scatter")).all()
    assert np.ptp(held) < 3 * 0.34 * 2**0.5


@claim("The test has thrown out shape 3.")
def test_shape_three_is_thrown_out(lesson):
    right, wrong = np.reshape(lesson("stats.kstest").numbers(), (2, 4))
    assert (right[1], wrong[1]) == (right[2], wrong[2])
    assert wrong[3] < 1e-6 < 0.05 < right[3]


def half_width(shown):
    """That of the band on the left, where it is not cut off at 0 or 1."""
    y = shown.xy("95% band")[1]
    half = len(y) // 2
    return np.max(y[half : 2 * half][::-1] - y[:half]) / 2


@claim(
    "Seldom. The two CDFs differ by at most 0.06, and the band for 50 draws is $\\pm 0.19$.",
    "It narrows to 0.06 at about 500 draws.",
    guide="Seldom. It passes, and fails at 5,000.",
)
def test_fifty_draws_seldom_tell():
    right, wrong = (empirical_cdf(preset).xy("claimed law")[1] for preset in (None, "Wrong law"))
    assert round(abs(right - wrong).max(), 2) == 0.06
    assert [round(half_width(empirical_cdf(n=n)), 2) for n in (50, 500)] == [0.19, 0.06]
    assert usually(lambda seed: "stays inside" in empirical_cdf("Wrong law", seed=seed).text)
    assert usually(lambda seed: "leaves" in empirical_cdf("Found out", seed=seed).text)
    assert empirical_cdf("Found out").settings["n"] == 5000


def gap(shown):
    return shown.panels[1].lines[0].get_ydata()


@claim(
    "Raise $N$ with the right law claimed. The band closes in on the left.",
    "where the gap is magnified by $\\sqrt N$, it stays about the same size for ever.",
)
def test_the_magnified_gap_keeps_its_size():
    assert half_width(empirical_cdf(n=20_000)) < half_width(empirical_cdf(n=50)) / 10
    for n in (50, 20_000):
        assert usually(lambda seed, n=n: 0.45 < abs(gap(empirical_cdf(n=n, seed=seed))).max() < 1.4)


@claim(
    "Press **Wrong law**, and raise $N$. Now the magnified gap grows, until it is **Found out**",
    "The gap is small at both ends, where every CDF is pinned to 0 or 1.",
    "The test is nearly blind to the far tails.",
)
def test_a_wrong_law_is_found_out_in_the_middle():
    def holds(seed):
        few, many = (abs(gap(empirical_cdf(p, seed=seed))) for p in ("Wrong law", "Found out"))
        x = empirical_cdf("Found out", seed=seed).panels[1].lines[0].get_xdata()
        return many.max() > 2 * few.max() and many[(x < 0.1) | (x > 7)].max() < many.max() / 8

    assert usually(holds)


@claim("A Markov chain fails it unfairly, and a law fitted to the same sample passes too easily.")
def test_what_the_test_assumes(lesson):
    distance = lesson("def distance").names["distance"]
    draws = np.random.default_rng(1).normal(size=(400, 200))
    chains = signal.lfilter([0.6], [1, -0.8], draws)[:, 100:]  # each point is a standard normal
    fitted = stats.zscore(draws[:, 100:], axis=1)
    failing = [np.mean([distance(x, stats.norm.cdf) > 0.136 for x in s]) for s in (chains, fitted)]
    assert failing[0] > 0.3 > 0.01 > failing[1]


@claim("the library gets the same sums without it")
def test_our_estimate_is_the_librarys(lesson):
    *values, area = lesson("def kde").numbers()
    assert values[:4] == values[4:]
    assert area == 1


@claim(
    "On the left the estimates are right on average, and no one of them is any good.",
    "On the right they agree closely with each other, and are all wrong in the same way.",
    "Peaks are lowered and valleys are filled.",
)
def test_bias_against_variance(lesson):
    def parts(panel):
        *curves, exact = (line.get_ydata() for line in panel.lines)
        bias = np.mean(curves, axis=0) - exact
        return np.sum(bias**2), np.var(curves, axis=0).sum(), bias[exact.argmax()]

    left, _, right = map(parts, lesson("(0.15, 0.7, 2.5)").panels)
    assert left[1] > 8 * left[0]
    assert right[0] > 20 * right[1]
    assert right[2] < -0.1


@claim(
    "The mean of $\\hat p(x)$ is $\\int K(v)\\,p(x - hv)\\,dv$",
    "\\approx \\frac{h^2}{10}\\,p''(x)",
    "So the variance of the average is about $\\frac35\\,p(x)/(Nh)$.",
    "which gives $h = 2.345\\,s/N^{1/5}$",
    "books give 0.9 in place of the 2",
    "The error of the estimate then falls as $N^{-2/5}$",
)
def test_the_formulas_for_bias_and_variance(said):
    x, step = np.linspace(-6, 6, 4801, retstep=True)
    p = stats.norm.pdf(x)

    def moments(h):
        bump = mclib.kde([0], x, bandwidth=h)
        bump /= bump.sum() * step
        mean, square = (signal.fftconvolve(p, each, "same") * step for each in (bump, bump**2))
        return mean - p, square - mean**2

    assert moments(0.2)[0][2400] == pytest.approx(-(0.2**2) / 10 * p[2400], rel=0.01)
    assert moments(0.05)[1][2400] == pytest.approx(0.6 * p[2400] / 0.05, rel=0.05)
    widths = np.geomspace(0.04, 0.2, 100)
    bias, variance = np.array([(b @ b, v.sum()) for b, v in map(moments, widths)]).T
    fewer, more = bias + variance / 1e6, bias + variance / 1e8
    best, (gaussian, ours) = said("$h = #"), said("give # in place of the #")
    assert widths[fewer.argmin()] * 1e6**0.2 == pytest.approx(best, rel=0.02)
    assert np.log10(more.min() / fewer.min()) / 4 == pytest.approx(-2 / 5, abs=0.01)
    assert round(ours / best * (4 / 3) ** 0.2, 1) == gaussian  # whose best is (4/3)^0.2


@claim(
    "Only four times, since $1000^{0.2} \\approx 4$.",
    "Take $N$ from 10 to 10,000. On average the rule shrinks fourfold, and it ends to the right of "
    "the bottom. The best $h$ shrinks about sevenfold (fivefold in this sample)",
    guide="On average four times by the rule, and about seven for the best h; in this sample, 3 "
    "and 5.",
)
def test_a_thousand_times_the_draws():
    few, many = (
        np.array([bandwidth(n=n, seed=seed).numbers("at h =")[:2] for seed in SEEDS])
        for n in (10, 10_000)
    )
    assert (few[0] / many[0]).round().tolist() == [5, 3]
    assert (few.mean(axis=0) / many.mean(axis=0)).round().tolist() == [7, 4]
    assert (many[:, 0] < many[:, 1]).all()


@claim(
    "With 20 draws you can see every bump.",
    "Slide $h$ down until the estimate falls apart into them, and up until it is one broad mound.",
)
def test_from_bumps_to_a_mound():
    heights = bandwidth().xy("single bumps")[1]
    assert np.isnan(heights).sum() == 20
    assert bandwidth().height(0, 0, np.nanmax(heights)) > 0.07
    assert usually(lambda seed: peaks(bandwidth(h=0.05, seed=seed).xy("estimate")[1]) >= 10)
    assert usually(lambda seed: peaks(bandwidth(h=3, seed=seed).xy("estimate")[1]) == 1)


@claim(
    "Press **Too narrow** and **Too wide**, and then find the bottom of the curve on the right.",
    guide="Then false peaks, and a mound.",
)
def test_the_best_bandwidth_lies_between_the_presets():
    def holds(seed):
        narrow, wide = (bandwidth(preset, seed=seed) for preset in ("Too narrow", "Too wide"))
        errors = narrow.panels[1].lines[0].get_ydata()
        worse = min(narrow.xy("this h")[1][0], wide.xy("this h")[1][0]) > 2 * errors.min()
        shapes = peaks(narrow.xy("estimate")[1]) > 5 and peaks(wide.xy("estimate")[1]) == 1
        return worse and shapes and 0.1 < narrow.number("at h =") < 3

    assert usually(holds)


@claim(
    "the rule is seen to **oversmooth**",
    "The best bandwidth is near 0.4, little more than half of what the rule says.",
)
def test_the_rule_oversmooths(lesson):
    h, error, _ = np.reshape(lesson("the true s is").numbers(), (6, 3)).T
    assert h[error.argmin()] == 0.4
    assert 0.5 < 0.4 / h[4] < 0.6
    assert error[4] > 1.5 * error.min()


def one_peak_fits(panel):
    """Whether a curve that rises and then falls can stay inside the band."""
    x, y = panel.collections[0].get_paths()[0].vertices.T
    low, high = np.array([(y[x == at].min(), y[x == at].max()) for at in np.unique(x)]).T
    lowest = np.minimum(np.maximum.accumulate(low), np.maximum.accumulate(low[::-1])[::-1])
    return (lowest <= high).all()


@claim(
    "Both estimates have a second peak.",
    "On the left, a curve with a single peak fits inside the band",
    "On the right none can: the valley is far deeper than the noise.",
    "On the right the rule does badly, and cuts the peaks to about half their height.",
)
def test_a_false_peak_and_a_real_one(lesson):
    left, right = lesson("two Gaussians").panels
    assert peaks(left.lines[0].get_ydata(), 0.15) == peaks(right.lines[0].get_ydata(), 0.15) == 2
    assert one_peak_fits(left)
    assert not one_peak_fits(right)
    narrow, by_rule = (line.get_ydata().max() for line in right.lines)
    assert by_rule / narrow == pytest.approx(0.5, abs=0.1)


@claim(
    "So a false peak is noise, and we know the size of that",
    "The surest test is a fresh sample, in which a real peak comes back at the same place.",
)
def test_only_the_real_peaks_come_back(lesson):
    cell = lesson("two Gaussians")

    def holds(seed):
        rng = np.random.default_rng(seed)
        fresh = {"rng": rng, "sample": mclib.gamma(2, 1, 100, rng=rng)}
        left, right = Cell(cell.source, cell.names | fresh).panels
        x, curve = right.lines[0].get_xydata().T
        places = x[signal.find_peaks(curve, prominence=0.2)[0]].round().tolist()
        return one_peak_fits(left) and not one_peak_fits(right) and places == [1, 3]

    assert usually(holds)


@claim("Blurring by our kernel never turns one peak into two.")
def test_blurring_makes_no_peak():
    x = np.linspace(-4, 4, 801)
    spike_on_a_step = np.where(x < 0, 0.2 * (x > -2), np.exp(-30 * abs(x)))
    for h in (0.1, 0.3, 1):
        blurred = np.convolve(spike_on_a_step, mclib.kde([0], x, bandwidth=h), "same")
        assert peaks(blurred, 1e-9) == 1


@claim(
    "The plain estimate invents negative waits, and at the wall it is less than half of the truth.",
    "It even shows a false peak.",
    "More draws would narrow the damage, but never mend the value at the wall.",
    "The reflected estimate loses nothing and is much closer.",
    "it always makes the estimate level at the wall",
)
def test_reflection_mends_the_exponential(lesson):
    cell = lesson("waits = ")
    (x, plain), (inside, reflected) = cell.xy("plain"), cell.xy("reflected")
    assert cell.number() > 5
    assert np.interp(0, x, plain) < 0.5 < 0.85 < reflected[0]
    assert x[plain.argmax()] > 0.2
    assert np.trapezoid(reflected, inside) == pytest.approx(1, abs=0.001)
    assert abs(reflected[1] - reflected[0]) / inside[1] < 0.2  # the true slope is -1
    leak, wall = mclib.kde(mclib.exponential(1, 500_000, rng=1), [-0.2, 0])
    assert leak == 0 < np.interp(-0.2, x, plain)
    assert wall == pytest.approx(0.5, abs=0.04)


@claim(
    "Switch it on in the explorer above, with $N = 500$ and $h = 0.5$. The leak stops, but the "
    "estimate at $x = 0$, already too high, doubles, and the squared error *rises*.",
    "Gamma(2, 1) climbs from zero, and reflection makes it worse.",
    "Reflect at a wall where the density is large, but not at one where it falls to zero.",
)
def test_reflection_worsens_the_gamma():
    def holds(seed):
        plain, folded = (bandwidth(n=500, h=0.5, reflect=on, seed=seed) for on in (False, True))
        before, after = (np.interp(1e-12, *each.xy("estimate")) for each in (plain, folded))
        assert after == pytest.approx(2 * before)
        assert folded.number("below 0:") == 0 < plain.number("below 0:")
        worse = folded.number() > plain.number() and folded.number("least,") > plain.number(
            "least,"
        )
        return before > 0.05 and worse

    assert usually(holds)


@claim("to within 0.01, with 95% confidence", "gives about 18,500, for any density at all")
def test_the_draws_for_one_per_cent(said):
    gap, percent = said("within #, with #%")
    assert 100 * stats.kstwo(said("about #")).cdf(gap) == pytest.approx(percent, abs=0.2)


@claim(
    "a draw must not be scored against its own bump, or the narrowest $h$ always wins",
    "$[N \\hat p(x_i) - 0.75/h]/(N - 1)$",
    "It is noisy, but it is not fooled by long tails or double peaks.",
)
def test_cross_validation():
    grid, widths = np.linspace(-2, 14, 801), np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 1])

    def chosen(x):
        scores = []
        for h in widths:
            square = np.trapezoid(mclib.kde(x, grid, bandwidth=h) ** 2, grid)
            own = mclib.kde(x, x, bandwidth=h)
            others = (len(x) * own - 0.75 / h) / (len(x) - 1)
            assert others[0] == pytest.approx(mclib.kde(x[1:], x[0], bandwidth=h), abs=1e-9)
            scores.append((square - 2 * own.mean(), square - 2 * others.mean()))
        return widths[np.argmin(scores, axis=0)]

    rng = np.random.default_rng(1)
    tailed = np.array([chosen(GAMMA.rvs(1000, rng)) for _ in range(9)])
    double = np.array([chosen(rng.normal(rng.choice([1, 3], 100), 0.25)) for _ in range(9)])
    assert (tailed[:, 0] == widths[0]).all()
    assert np.ptp(tailed[:, 1]) > 0.1
    # The best are 0.4 and 0.3, where the rule gives 0.7 and 0.8.
    assert np.median(tailed[:, 1]) == pytest.approx(0.4, abs=0.12)
    assert np.median(double[:, 1]) == pytest.approx(0.3, abs=0.12)
