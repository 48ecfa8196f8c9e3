from functools import cache

import numpy as np
import pytest
from scipy import constants, integrate, special, stats

import mclib
from claims import claim, usually
from mclib import explore
from mclib.methods.relativistic import chance_of_acceptance
from shown import see

NOT_CLAIMS = claim(
    "It is an easy mistake to make",
    "It is also easy to catch",
    "So the function goes into a simulation",
    "The few particles that were lost were the most energetic ones.",
    "Moving the wall only trades the error for waste",
    "No flat envelope can cover an infinite range. We need one with a tail.",
    "For a real system we could not find so good an envelope.",
    "The trouble is that every dart starts afresh",
    "Having found a likely point",
    "That idea is the Metropolis algorithm",
)
SPEEDS = stats.maxwell(scale=0.5**0.5)
EDGES = np.linspace(0, 4, 33)


@cache
def darts(preset=None, **moves):
    return see(explore.envelope(), preset, **moves)


@cache
def gas(preset=None, **moves):
    return see(explore.relativistic_gas(), preset, **moves)


def fits(shown, shares):
    """Whether the histogram of 100,000 darts is within noise of these shares of its bins."""
    n = 1000 * shown.number("Accepted")
    counts, expected = n * shown.bars("accepted x")[1] * np.diff(EDGES), n * shares
    z = ((counts - expected) / np.sqrt(expected))[expected > 5]
    return stats.chi2.sf(z @ z, len(z) - 1) > 0.001


def errors_off(shown):
    """How many standard errors lie between the readout's mean and its exact value."""
    mean, error, exact = shown.numbers(":" if "kT" in shown.text else "Mean x:")[:3]
    return abs(mean - exact) / error


def bars_of(panel):
    return np.array([(bar.get_center()[0], bar.get_height()) for bar in panel.patches]).T


@claim(
    "Its peak is $1/e = 0.368$, at $x = 1$, and less than a millionth of its area lies beyond "
    "$x = 4$",
    "Here the integral happens to be known, $\\sqrt\\pi/4$, and so is the mean speed",
    "Seven darts in ten are wasted",
)
def test_a_box_keeps_the_ratio_of_areas(lesson, said):
    cell, x = lesson("def rejection_in_box"), np.linspace(0, 4, 401)
    w = cell.names["speeds"](x)
    assert w == pytest.approx(SPEEDS.pdf(x) * np.sqrt(np.pi) / 4)
    assert (x[w.argmax()], round(w.max(), 3)) == (1, 0.368)
    assert SPEEDS.sf(said("beyond $x = #")) < 1e-6
    kept, _, mean, error = cell.numbers()
    ratio, exact = lesson("exact mean {2 /").numbers()
    assert kept / 100_000 == pytest.approx(ratio, abs=0.007)  # five standard errors
    assert round(1 - kept / 100_000, 1) == 0.7
    assert exact == round(SPEEDS.mean(), 3) == pytest.approx(mean, abs=3 * error)


@claim(
    "which is $e^{-1/2}$, at $x = 1$. The area under $q$ is then $C$.",
    "That is nearly three darts in four",
    "It goes on throwing until it has as many draws as you asked for.",
    "The histogram follows the density and the residuals are noise.",
)
def test_a_curved_envelope_keeps_more(lesson):
    cell, x = lesson("def radius"), np.linspace(0.01, 8, 800)
    assert max(cell.names["speeds"](x) / cell.names["q"](x)) == pytest.approx(1)
    assert integrate.quad(cell.names["q"], 0, np.inf)[0] == pytest.approx(np.exp(-0.5))
    assert 0.72 < cell.number("accepted") < 0.75
    library = lesson("mclib.rejection(speeds, q,")
    assert len(library.names["x"]) == 100_000
    assert library.number("with probability") > 0.05


@claim("In the explorer you can raise and lower the envelope; at height 1 it just touches")
@pytest.mark.parametrize("shape", ["flat box", "x exp(−x²/2)"])
def test_the_height_is_one_where_it_touches(shape):
    for height in (0.5, 1, 2):
        shown = darts(height=height, shape=shape)
        assert min(shown.xy("comparison")[1] / shown.xy("target")[1]) == pytest.approx(height)


@claim(
    "Too high costs time and nothing else: half as many darts are accepted, and they have exactly",
    "Press **Just touching** and then **Too high**. The acceptance halves, from 30% to 15%, and "
    "the histogram still fits.",
    "Press **Just touching** and change the comparison to the curved one. The acceptance rises to "
    "73%.",
    guide="Too high accepts 15%, and is right.",
)
def test_too_high_is_only_slow():
    def holds(seed):
        touching, high = darts("Just touching", seed=seed), darts("Too high", seed=seed)
        curved = darts("Just touching", shape="x exp(−x²/2)", seed=seed)
        rates = [round(shown.number("Accepted")) for shown in (touching, high, curved)]
        return rates == [30, 15, 73] and fits(high, np.diff(SPEEDS.cdf(EDGES)))

    assert usually(holds)


@claim(
    "Too low gives a wrong answer. Wherever $q < w$, every dart is accepted, so the histogram "
    "follows $q$ there and the peak is sliced off.",
    "Here is the same explorer with the lid at half height.",
    "The acceptance has gone *up*, to 42%",
    "But the histogram has a flat top, and the mean is more than ten standard errors from the "
    "truth. We have sampled $\\min(w, q)$.",
    guide="Too low accepts 42%, and is wrong: the histogram has a flat top.",
)
def test_too_low_slices_off_the_peak(lesson):
    assert see(lesson('.set("Too low")').value).text == darts("Too low", seed=1).text
    x = (np.arange(3200) + 0.5) / 800
    sliced = np.minimum(SPEEDS.pdf(x), SPEEDS.pdf(1) / 2).reshape(32, -1).sum(axis=1)

    def holds(seed):
        shown = darts("Too low", seed=seed)
        gap = shown.height(1, shown.bars("accepted x")[1].max(), SPEEDS.pdf(1))
        wrong = errors_off(shown) > 10 and gap > 0.15 and fits(shown, sliced / sliced.sum())
        return wrong and round(shown.number("Accepted")) == 42

    assert usually(holds)
    assert not fits(darts("Too low", seed=1), np.diff(SPEEDS.cdf(EDGES)))


def refused(w, q, sampler, n, seed):
    try:
        mclib.rejection(w, q, sampler, n, rng=seed)
    except ValueError as error:
        return "dips under" in str(error)
    return False


@claim(
    "The library compares them.",
    "so it can miss a very narrow spike, or a tail that they never reach",
)
def test_the_library_sees_a_dip_only_where_darts_land(lesson):
    def refuses(w, seed):
        return refused(w, lambda x: 1.0, lambda n, rng: rng.random(n), 1000, seed)

    assert "dips under the density" in lesson("except ValueError").text
    assert usually(lambda seed: refuses(lambda x: 1.0 + (abs(x - 0.5) < 1e-2), seed))
    assert usually(lambda seed: not refuses(lambda x: 1.0 + (abs(x - 0.5) < 1e-6), seed))
    assert not refuses(lambda x: np.exp(-x), 1)


@claim(
    "For electrons, with $mc^2 = 511$ keV, $\\alpha = 1$ means six billion kelvin.",
    "makes the area 1",
    "as does the exact mean, $K_3/K_2 - 1/\\alpha$",
    "it lies below $1 + 3/\\alpha$",
    "At $\\alpha = 1$ the density is down to a hundredth of its peak by $\\gamma = 10$",
)
def test_the_gas_and_its_exact_values(lesson, said):
    rest = constants.m_e * constants.c**2
    assert round(rest / constants.eV / 1e3) == said("#$ keV")
    assert round(rest / constants.k, -9) == said("# kelvin")
    cell = lesson("def mode")
    w, mode = cell.names["gas"], cell.names["mode"]
    assert cell.numbers("mode") == [2.246980, 0.294176, 3.370441]
    assert round(w(10, 1) / w(mode(1), 1), 2) == 0.01
    for alpha in (0.01, 1, 1000):
        gamma = 1 + np.linspace(0, 7, 7001) ** 2 / alpha
        density = w(gamma, alpha)
        area, mean = np.trapezoid([density, gamma * density], gamma)
        assert (area, mean) == pytest.approx((1, cell.names["exact_mean"](alpha)), rel=1e-5)
        assert alpha * mode(alpha) == pytest.approx(alpha * gamma[density.argmax()], abs=0.003)


@claim(
    "The histogram follows the density, and there is next to nothing beyond the wall.",
    demos="A flat box works at α = 1.",
)
def test_the_box_seems_to_work(lesson):
    cell = lesson("def gas_in_box")
    (gamma, heights), (grid, exact) = bars_of(cell.panels[0]), cell.xy("exact")
    assert cell.height(0, 0, abs(heights - np.interp(gamma, grid, exact)).max()) < 0.05
    assert 0 < cell.height(0, 0, exact[grid > 10].max()) < 0.01
    assert "γ" in cell.panels[0].get_xlabel()


@claim(
    "At $\\alpha = 0.1$ the sample piles up against the wall, and the true peak lies beyond it.",
    "The cut loses 92% of the gas, and the sampler reports a mean energy over four times too "
    "small, with a tiny error bar.",
    "Even at $\\alpha = 1$, a million darts are enough to show that the mean is low.",
)
def test_the_box_loses_a_hot_gas(lesson):
    cell = lesson("the cut loses")
    (gamma, heights), (grid, density) = bars_of(cell.panels[0]), cell.xy("exact")
    assert 9 < gamma[heights.argmax()] < 10 < grid[density.argmax()] < grid.max() / 2
    warm, (_, lost, mean, error, exact) = np.reshape(cell.numbers(), (2, 5))
    assert round(lost) == 92
    assert 4 < exact / mean < 5
    assert error < mean / 1000
    assert warm[4] - warm[2] > 5 * warm[3]


@claim(
    "The library's `maxwell_juttner` uses the same envelope.",
    "Over five powers of ten in temperature, the acceptance stays above 45% and nothing is cut",
    "A cold gas has the familiar $\\frac32 kT$ for each particle, and a very hot one has $3kT$.",
)
def test_the_exponential_envelope_serves_every_temperature(lesson):
    table = np.reshape(lesson("kinetic energy / kT").numbers(), (-1, 6))
    alpha, accepted, ours, error, library, exact = table.T
    assert alpha[-1] / alpha[0] == 1e5
    assert accepted.min() > 45
    assert (abs(np.array([ours, library]) - exact) < 4 * error).all()
    assert exact[[0, -1]] == pytest.approx([3, 1.5], abs=0.011)
    for each, rate in zip(alpha, accepted, strict=True):
        kinetic = stats.expon(scale=2 / each).ppf((np.arange(1000) + 0.5) / 1000)
        assert 100 * chance_of_acceptance(kinetic, each).mean() == pytest.approx(rate, abs=0.6)


@claim(
    "Slide $\\alpha$ from 1,000 down to 0.01. The cold gas lies on the dotted curve, which ignores "
    "relativity.",
    "As it heats up, the peak moves from $\\frac12 kT$ to $2kT$, and the envelope keeps touching "
    "the target without ever dipping under.",
)
def test_the_peak_moves_and_the_envelope_follows():
    peaks = []
    for alpha in explore.relativistic_gas()._controls["alpha"].values:
        (energy, w), (_, q) = gas(alpha=alpha).xy("target"), gas(alpha=alpha).xy("comparison")
        assert 0.999 < max(w / q) < 1 + 1e-9
        peaks.append(energy[w.argmax()])
    assert peaks == sorted(peaks, reverse=True)
    assert (peaks[-1], peaks[0]) == pytest.approx((0.5, 2), abs=0.03)
    cold = gas(alpha=1000)
    assert cold.artists("without relativity")[0].get_linestyle() == ":"
    assert cold.xy("without relativity")[1] == pytest.approx(stats.gamma(1.5).pdf(energy))
    assert cold.xy("target")[1] == pytest.approx(cold.xy("without relativity")[1], abs=0.002)


@claim(
    "Press **Hot, in the box**. Every particle is squeezed below $0.9\\,kT$, on the near side of "
    "the true peak.",
    guide="Hot, a mean of 0.61 for 2.9",
)
def test_the_box_squeezes_a_hot_gas():
    shown = gas("Hot, in the box")
    (centres, heights), (energy, w) = shown.bars(), shown.xy("target")
    assert centres[heights > 0].max() < shown.xy("accepted")[0].max() < 0.9 < energy[w.argmax()]
    mean, _, exact = shown.numbers(":")
    assert (round(mean, 2), round(exact, 1)) == (0.61, 2.9)


@claim(
    "It will be right, but hopelessly slow.",
    "The whole gas sits in a sliver just above $\\gamma = 1$, and the box still reaches to 10.",
    "About one dart in 400 is accepted.",
    "Press **Cold, in the box**, which gives this:",
    "The box now runs on to $900\\,kT$, and 99% of the darts land off the picture.",
    "A few dozen in 20,000 are accepted, so the histogram is ragged.",
    guide="cold, one dart in 400 accepted",
)
def test_the_box_wastes_darts_on_a_cold_gas(lesson):
    assert see(lesson('.set("Cold, in the box")').value).text == gas("Cold, in the box").text
    accepted = []

    def holds(seed):
        shown = gas("Cold, in the box", seed=seed)
        accepted.append(shown.number("Accepted"))
        in_view = len(shown.xy("accepted")[0]) + len(shown.xy("rejected")[0])
        ragged = np.sum(np.diff(shown.bars()[1][2:]) > 0.05) >= 2  # where the density only falls
        right = errors_off(shown) < 3 and shown.xy("accepted")[0].max() / 100 < 0.12
        return right and ragged and 24 < accepted[-1] < 72 and round(in_view / 200) == 1

    assert usually(holds)
    assert round(20_000 / np.mean(accepted), -2) == 400


@claim(guide="The exponential cures both.")
@pytest.mark.parametrize("preset", ["Hot", "Cold"])
def test_the_exponential_is_right_and_quick(preset):
    def holds(seed):
        shown = gas(preset, seed=seed)
        return errors_off(shown) < 3 and shown.number("darts (") > 45

    assert usually(holds)


@claim(
    "so the acceptance is $1.2^{-d}$",
    "The acceptance falls along a straight line on this logarithmic scale",
    "The positions of just 30 particles are 90 numbers, and there we would keep one dart in 13 "
    "million.",
)
def test_the_acceptance_falls_exponentially_with_dimension(lesson):
    cell = lesson("dimensions, accepted")
    d, accepted = cell.xy("measured")
    assert cell.panels[0].get_yscale() == "log"
    assert (abs(accepted - 1.2**-d) < 5 * np.sqrt(1.2**-d / 50_000)).all()
    assert round(cell.number("one dart in") / 1e6) == 13


@claim(
    "**1. The price of a box** (5 minutes). You sample $w(x) = x^{9}$ on $[0, 1]$",
    "Check with `explore.envelope(lambda x: x**9, 0, 1)`, pressing **Just touching**.",
    "The areas are $1/10$ and 1, so one dart in ten is accepted.",
)
def test_the_price_of_a_box():
    shown = see(explore.envelope(lambda x: x**9, 0, 1), "Just touching")
    assert shown.number("areas:") == 10
    assert shown.number("Accepted") == pytest.approx(10, abs=0.5)


@claim(
    "for a threshold of 6, that is one in a billion",
    "It is largest at $x = \\pm 1$, where it is $\\sqrt{2\\pi/e} = 1.52$, so the acceptance is 66%",
)
def test_the_figures_of_the_last_exercises(said):
    threshold, tries = said("threshold of #, that is one in #")
    assert special.ndtr(-threshold) * tries == pytest.approx(1, rel=0.02)
    x = np.linspace(0, 10, 1001)
    ratio = stats.norm.pdf(x) / stats.cauchy.pdf(x)
    assert x[ratio.argmax()] == said("\\pm #")
    assert [round(ratio.max(), 2), round(100 / ratio.max())] == said("#$, so the acceptance is #%")


@claim(
    "The check saves you only if the sample is large.",
    "A Gaussian envelope of area 1,000 dips only beyond $|x| = 4.5$",
    "the Cauchy density has 14% of its area there",
    "Ask for 10 draws, and usually nothing complains.",
    "each draw takes over 1,000 darts, so ask for 1,000 draws and the library nearly always",
)
def test_only_a_small_sample_hides_a_gaussian_over_a_cauchy(said):
    def w(x):
        return 1 / (np.pi * (1 + x**2))

    def q(x):
        return area * np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)

    def refuses(n, seed):
        return refused(w, q, lambda k, rng: rng.normal(size=k), n, seed)

    x, area = np.linspace(0, 10, 1001), said("of area #")
    dip = x[q(x) < w(x)].min()
    assert (round(dip, 1), round(200 * stats.cauchy.sf(dip))) == (said("|x| = #"), said("has #%"))
    assert usually(lambda seed: not refuses(10, seed))
    assert sum(refuses(1000, seed) for seed in range(1, 21)) >= 19
