from functools import cache

import numpy as np
import pytest
from scipy import optimize

from claims import SEEDS, claim, usually
from mclib import explore
from shown import Shown, see

NOT_CLAIMS = claim(
    "It is the weighting twice of lesson 05",
    "We took the drift to be constant during a step, and over a long step it is not.",
    "It is the best guess of this form, but it is not the ground state.",
)
EXACT = 1.216570  # by quadrature
BIASED = [1.238627, 1.261837, 1.286290]  # the uncorrected chain's, at t = 0.1, 0.2 and 0.3
HELIUM = -2.9037
ENSEMBLE, TIME_STEP, ATOM = explore.ensemble(), explore.time_step(), explore.atom()


@cache
def ensemble(preset=None, **moves):
    return see(ENSEMBLE, preset, **moves)


@cache
def time_step(preset=None, **moves):
    return see(TIME_STEP, preset, **moves)


def atom(preset=None, **moves):
    return see(ATOM, preset, **moves)


def table(cell, after=":"):
    """The numbers that follow some words in each printed line."""
    return [Shown(line, []).numbers(after) for line in cell.text.splitlines()]


def walkers(shown):
    """The histogram's places and heights, and the target's height at each."""
    x, heights = shown.bars("2,000 walkers")
    return x, heights, np.interp(x, *shown.xy("exact", 0))


def settled(shown):
    return shown.numbers("iteration 100:")[:2]


@claim(
    "All the walkers start at $R = 4$.",
    "The spike slides toward the peak as it spreads, and then only trembles, though every walker",
    "Press **The start**, and play.",
)
def test_the_spike_slides_spreads_and_settles():
    frames = [walkers(ensemble("The start", steps=k)) for k in (0, 2, 5, 15, 100, 150, 200)]
    means = np.array([np.average(x, weights=heights) for x, heights, _ in frames])
    tallest = np.array([heights.max() for _, heights, _ in frames])
    assert means[0] == pytest.approx(4)
    assert np.count_nonzero(frames[0][1]) == 1
    assert (np.diff(means[:5]) < 0).all()
    assert (np.diff(tallest[:4]) < 0).all()
    assert abs(means[4:]).max() < 5 * np.sqrt(EXACT / 2000)
    assert 0 < abs(frames[-1][1] - frames[-2][1]).max() < 0.15  # five standard errors


def test_the_opening_view_has_not_yet_settled():
    assert ensemble().number("now:") > 3 * EXACT


@claim(
    "Press **Settled**. At $t = 0.2$ the histogram looks right.",
    "But the mean of $R^2$ under it is a few error bars too high.",
)
def test_a_short_step_looks_right_and_is_not():
    def holds(seed):
        shown = ensemble("Settled", seed=seed)
        (_, heights, target), (value, error) = walkers(shown), settled(shown)
        return abs(heights - target).max() < 0.06 and 2 < (value - EXACT) / error < 7

    assert usually(holds)


@claim(
    "With a long time step they will reach the target in fewer iterations.",
    "Yes. We took",
    "The ensemble settles quickly, but onto the wrong distribution: here, one that is too wide.",
    "Press **Long step**, which is also shown below. The histogram is lower and wider than the "
    "target, and the mean of $R^2$ settles at 1.73, well above the exact line.",
    guide="A bias: a variance of 1.73, which the correction brings back to 1.22.",
    demos="A longer time step gets there sooner.",
)
def test_a_long_step_settles_sooner_and_too_wide(lesson):
    def arrival(shown):
        return np.argmax(shown.xy("their mean of R²")[1] < 2)

    def holds(seed):
        shown = ensemble("Long step", seed=seed)
        x, heights, target = walkers(shown)
        middle, left, right = (
            heights[part].sum() / target[part].sum() for part in (abs(x) < 1, x < -2, x > 2)
        )
        return middle < 0.95 and min(left, right) > 1.5 and abs(settled(shown)[0] - 1.73) < 0.02

    assert usually(holds)
    long = see(lesson('ensemble().set("Long step")').value)
    assert 0 < 4 * arrival(long) < arrival(ensemble("Settled", seed=1))
    assert long.height(1, EXACT, settled(long)[0]) > 0.1
    assert round(settled(long)[0], 2) == 1.73
    assert round(settled(ensemble("Long step, corrected"))[0], 2) == 1.22


@claim(
    "The error bar from the iterations is several times too short.",
    "these runs at $t = 0.1$ and $0.2$ both agree with 1.217, and the first is even below it.",
    "The third looks high",
)
def test_noise_hides_the_bias_of_a_small_run(lesson):
    values, errors, naive = np.array(table(lesson("naive = "))).T
    assert (errors > 2 * naive).all()
    off = (values - EXACT) / errors
    assert -2 < off[0] < 0
    assert abs(off[1]) < 2 < off[2]


@claim(
    "The **time-step error** was there all along.",
    "The long runs agree with these.",
    "The extrapolated value agrees with the truth, at the price of a larger error bar than any",
    "Even perfect data would miss by 0.002",
)
def test_long_runs_show_the_bias_and_extrapolation_removes_it(lesson):
    values, errors, _ = np.array(table(lesson("errors too high"))).T
    assert np.ravel(table(lesson("def exact_variance_at"))).tolist() == BIASED
    assert (values - EXACT > 4 * errors).all()
    assert (abs(values - BIASED) < 2 * errors).all()
    (value, error), (perfect,), (truth,) = table(lesson("coefficients = "))
    assert truth == EXACT
    assert perfect == pytest.approx(np.polyfit([0.1, 0.2, 0.3], BIASED, 1)[1], abs=2e-6)
    assert abs(value - truth) < 2 * error
    assert error > errors.max()
    assert round(truth - perfect, 3) == 0.002


@claim(
    "With 200 configurations, press **New sample** several times.",
    "The line swings about, and its slope is seldom more than two errors from zero.",
    guide="No: the line swings, and may slope down.",
)
def test_the_slope_of_a_small_run_is_mostly_noise():
    slopes, errors = np.array([time_step(seed=seed).numbers()[:2] for seed in SEEDS]).T
    assert slopes.min() < 0 < slopes.max()
    assert slopes.std() > 0.15
    assert usually(lambda seed: abs(slopes[seed - 1]) < 2 * errors[seed - 1])
    for seed in SEEDS:
        shown = time_step(seed=seed)
        low, high = shown.panels[0].get_ylim()
        drawn = np.append(shown.xy("± 1 standard error")[1], shown.xy("measured")[1])
        assert low <= drawn.min() < drawn.max() <= high


@claim(
    "Press **Enough**, which is also shown below, on a finer scale. The slope is now plain, and "
    "the line leads back to within two errors of the exact value.",
    guide="a clear slope: 0.28 ± 0.04 in this sample, where the truth is 0.24.",
)
def test_enough_configurations_show_the_slope(lesson):
    def holds(seed):
        shown = time_step("Enough", seed=seed)
        (slope, slope_error), (value, error, _) = shown.numbers()[:2], shown.numbers("gives")
        plain = slope > 3 * slope_error and shown.height(0, *shown.xy("fitted line")[1][[0, -1]])
        return (
            plain > 0.3 and abs(slope - 0.24) < 3 * slope_error and abs(value - EXACT) < 2 * error
        )

    assert usually(holds)
    assert time_step("Enough", seed=1).numbers()[:2] == [0.28, 0.04]
    biased = lesson("def exact_variance_at").names["biased"]
    assert np.polyfit([0.1, 0.2, 0.3], biased, 1)[0] == pytest.approx(0.24, abs=0.005)
    assert lesson('.set("Enough")').value._settings == time_step("Enough", seed=1).settings


@claim("Press **Corrected** for a look at the second cure. The slope is zero, within two errors.")
def test_the_correction_removes_the_slope():
    def holds(seed):
        slope, error = time_step("Corrected", seed=seed).numbers()[:2]
        return abs(slope) < 2 * error < 0.12

    assert usually(holds)


@claim(
    "The bias has gone, even for a step five times as long as our longest.",
    "the error bar is smaller too",
)
def test_the_corrected_chain_has_no_bias(lesson):
    values, errors = np.array(table(lesson("library, t = 1.5"))).T
    assert (abs(values - EXACT) < 2 * errors).all()
    assert errors[1] < errors[0] < (BIASED[2] - EXACT) / 10


@claim(
    "A configuration in the tail may then be stuck for hundreds of iterations.",
    "The acceptance is an average, and can look passable while a few walkers hardly move at all.",
)
def test_a_very_long_step_leaves_stale_walkers(lesson):
    cell = lesson("chain.staleness")
    accepted, waits, _ = np.array(table(cell)).T
    assert waits[0] < 10 < 200 < waits[-1]
    assert accepted[-1] > 20
    paths = cell.names["chain"].samples
    stuck = np.count_nonzero(np.diff(paths, axis=0), axis=0) < 5
    assert 0 < stuck.mean() < 0.05
    assert abs(paths[0, stuck]).min() > 2


@claim(
    "has turned an error of a few per cent into one of over 40%, and a shorter step does not help",
    "For short steps the drift already favours a move over its reverse by the factor",
    "the histogram follows the narrower curve, $\\psi^2$",
)
def test_the_plain_ratio_samples_the_square(lesson):
    cell = lesson("def no_green")
    assert (np.array(table(cell))[:, 0] < 0.6 * EXACT).all()
    bars = cell.panels[0].patches
    x, heights = np.array([(bar.get_center()[0], bar.get_height()) for bar in bars]).T
    plain, squared = (abs(heights - np.interp(x, *cell.xy(name))).max() for name in ("ψ", "ψ²"))
    assert squared < 0.015 < 0.1 < plain
    green, psi = cell.names["log_green"], cell.names["log_psi"]
    favour = green(2, 1.97, 0.001) - green(1.97, 2, 0.001)
    assert favour == pytest.approx(psi(1.97) - psi(2), rel=0.001)


@claim(
    "The energy is least at $\\alpha = 1$, and there the error bar is *zero*.",
    "The formula's least energy is within 2% of the true $-2.9037$",
    "The estimates agree with the formula, and may fall on either side of it",
)
def test_the_atoms_energies_agree_with_their_formulas(lesson):
    hydrogen = np.array(table(lesson("r = length(electron(alpha))")))
    helium = np.array(table(lesson("first, second = ")))
    assert hydrogen[1].tolist() == [-0.5, 0, -0.5]
    for values, errors, formula in (hydrogen.T, helium.T):
        assert values.argmin() == 1
        assert (abs(values - formula) <= 2 * errors).all()
    assert set(np.sign(helium[:, 0] - helium[:, 2])) == {-1, 1}
    assert 0.98 < helium[1, 2] / HELIUM < 1


@claim(
    "Slide $\\alpha$ up through 1 for hydrogen. The histogram's tail points to the left, shrinks "
    "to nothing, and comes out again on the right.",
    guide="When every term is the same: one spike.",
)
def test_hydrogens_tail_changes_sides():
    def tails(alpha, seed):
        """How much of the panel's width the visible bars take, to the left and right of the top."""
        shown = atom(alpha=alpha, seed=seed)
        (x, heights), panel = shown.bars("local energies"), shown.panels[0]
        seen, top = x[heights > 2 * panel.get_ylim()[0]], x[heights.argmax()]
        return np.array([top - seen.min(), seen.max() - top]) / np.ptp(panel.get_xlim())

    def holds(seed):
        below, at, above = (tails(alpha, seed) for alpha in (0.8, 1, 1.2))
        return below[0] > 0.1 > 2 * below[1] and not at.any() and above[1] > 0.1 > 2 * above[0]

    assert usually(holds)
    assert atom("Exact hydrogen").numbers() == [-0.5, 0, -0.5, 0]


@claim(
    "No. It is the best guess",
    "Its electrons ignore each other, so they sometimes come very close, and then $1/r_{12}$ is",
    "Press **Unscreened helium**, and then **Best helium**, which is also shown below. The energy "
    "falls, and the middle half of the local energies narrows from about 0.75 to 0.4 hartree.",
)
def test_screening_lowers_heliums_energy_and_its_scatter(lesson):
    def holds(seed):
        bare, best = (atom(f"{name} helium", seed=seed) for name in ("Unscreened", "Best"))
        spans = [bare.number("spans"), best.number("spans")]
        return best.number() < bare.number() and spans == pytest.approx([0.75, 0.4], abs=0.03)

    assert usually(holds)
    cell = lesson('.set("Best helium")')
    assert cell.value._settings == atom("Best helium").settings
    assert (1 / cell.names["r12"]).max() > 20


@claim(
    "But no $\\alpha$ makes a spike, or brings the energy down to the true ground state.",
    guide="Then a spread that no α removes.",
)
def test_no_alpha_is_exact_for_helium():
    for alpha in ATOM._controls["alpha"].values:
        shown = atom(name="helium", alpha=alpha)
        (value,), (low, high) = shown.xy("their mean")[1], shown.panels[1].get_ylim()
        assert low < HELIUM < value < high
        assert shown.number("spans") > 0.3
    best = atom("Best helium")
    assert best.height(1, best.xy("true ground state")[1][0], best.xy("formula")[1].min()) > 0.15


@claim("Hence $v = 1/(1 - t/4)$", "the variance grows for ever")
def test_the_bias_for_a_gaussian(lesson):
    names = lesson("def iterate").names
    iterate = type(names["iterate"])(names["iterate"].__code__, names | {"gradient": np.negative})
    rng, error = np.random.default_rng(1), np.sqrt(2 / 20_000)
    for t, variance in (1, 1 / (1 - 1 / 4)), (4, 4 * 20):
        last = iterate(np.zeros(20_000), t, 20, rng)[-1]
        assert last.var() == pytest.approx(variance, rel=5 * error)


def correlated_helium(alpha, b):
    """The local energy's mean and standard deviation, by quadrature in Hylleraas's coordinates."""
    x, x_weights = np.polynomial.laguerre.laggauss(20)
    y, y_weights = np.polynomial.legendre.leggauss(30)
    total, p, q = np.meshgrid(x / (2 * alpha), (y + 1) / 2, (y + 1) / 2, indexing="ij")
    r12 = total * p
    r1, r2 = (total + r12 * q) / 2, (total - r12 * q) / 2
    weights = np.einsum("i,j,k", x_weights, y_weights, y_weights)
    weights = weights * r1 * r2 * r12**2 * total * (1 + b * r12) ** 2
    cosine = (r1**2 + r2**2 - r12**2) / (2 * r1 * r2)
    local = -(alpha**2) + (alpha - 2) * (1 / r1 + 1 / r2) + 1 / r12
    local += b * (alpha * total * (1 - cosine) - 2) / (r12 * (1 + b * r12))
    mean = np.average(local, weights=weights)
    return mean, np.sqrt(np.average((local - mean) ** 2, weights=weights))


@claim(
    "So $E = \\alpha^2 - 27\\alpha/8$, which is least at $\\alpha = 27/16$.",
    "About $-2.891$, near $\\alpha = 1.85$ and $b = 0.37$.",
    "That closes three quarters of the gap to the true energy, and the local energies scatter less",
)
def test_a_better_helium(said):
    slope, alpha = np.divide(*said("- #\\alpha/#$")), said("least at $\\alpha = #$")
    plain, scatter = correlated_helium(alpha, 0)
    assert alpha == slope / 2
    assert plain == pytest.approx(alpha**2 - slope * alpha)
    best = optimize.minimize(lambda at: correlated_helium(*at)[0], [1.7, 0.1])
    assert [round(best.fun, 3), *best.x.round(2)] == said("$#$, near $\\alpha = #$ and $b = #$")
    assert (best.fun - plain) / (HELIUM - plain) == pytest.approx(said("closes # of"), abs=0.03)
    assert correlated_helium(*best.x)[1] < scatter / 2
