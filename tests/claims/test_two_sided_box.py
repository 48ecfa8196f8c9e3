from functools import cache
from itertools import cycle
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import constants, stats

import mclib
from claims import SEEDS, claim, usually
from mclib import explore
from shown import see

NOT_CLAIMS = claim(
    "Press **One relaxation time** to find out.",
    "This is **equilibrium**.",
    "That is the second law of thermodynamics.",
    "The rule has no direction in time. The direction comes from the *start*",
    "You can catch this without running anything",
    "With every particle on the left, the next move must be to the right.",
)
JITTER = np.sqrt(250)


@cache
def box(preset=None, **moves):
    return see(explore.box(), preset, **moves)


@cache
def sizes(**moves):
    return see(explore.box_sizes(), **moves)


def whole_run(**moves):
    return box("The whole run", **moves).xy("this run")[1]


def returns(**moves):
    """The small box's returns. The large box is kept small, to save time."""
    shown = sizes(large=50, **moves)
    assert shown.number("returns") == shown.xy("return to all-left").shape[1]
    return shown.number("returns")


def transitions(particles):
    """Row n holds the chances of the next count, when n are on the left."""
    left = np.arange(particles + 1) / particles
    return np.diag(left[1:], -1) + np.diag(1 - left[:-1], 1)


def transitions_of(box, particles):
    """The same for a function like the lesson's, which is given evenly spaced u for one step."""
    u = (np.arange(10 * particles) + 0.5) / (10 * particles)
    rng = SimpleNamespace(random=cycle(u).__next__)
    ends = [[box(particles, left, 1, rng)[0] for _ in u] for left in range(particles + 1)]
    return np.array([np.bincount(row, minlength=particles + 1) for row in ends]) / len(u)


@claim("Those are the last five counts of 10,000 steps, for 1,000 particles that all began")
def test_the_library_runs_the_lessons_box(lesson):
    cell = lesson("def box(")
    run = cell.names["box"](1000, 1000, 10_000, np.random.default_rng(1))
    assert cell.numbers("ours:") == 2 * run[9995:].tolist()


@claim(
    "No: on average 684 are still on the left.",
    "As soon as some particles are on the right, some of the steps bring one back.",
    guide="No: 670 are still on the left.",
    demos="Five hundred particles have to cross. Will 500 steps do it?",
)
def test_five_hundred_steps_do_not_even_the_box():
    shown = box("One relaxation time")
    steps, left, mean = shown.numbers()
    assert (steps, left, round(mean)) == (500, 670, 684)
    assert shown.height(1, 500, left) > 0.15
    assert np.sum(np.diff(shown.xy("this run")[1]) > 0) > 50
    assert usually(lambda seed: abs(whole_run(seed=seed)[500] - 684) < 2 * JITTER)


def test_the_box_opens_without_its_answer():
    assert max(box().xy(line)[0].max() for line in ("this run", "exact mean")) == 10


@claim(
    "Then press **The start**, and play. Here is the whole run.",
    "The count falls quickly at first and then more and more slowly, close to the exact mean all "
    "the way.",
)
def test_the_count_follows_the_exact_mean(lesson):
    assert box("The start").numbers()[:2] == [0, 1000]
    assert see(lesson('.set("The whole run")').value).number() == 10_000
    mean = np.interp(np.arange(10_001), *box("The whole run").xy("exact mean"))

    def holds(seed):
        run = whole_run(seed=seed)
        falls = -np.diff(run[[0, 400, 800, 1200]])
        return falls[0] > falls[1] > falls[2] > 0 and abs(run - mean).max() < 4 * JITTER

    assert usually(holds)


@claim(
    "After about 2,500 steps only jitter can be seen.",
    "The particles are crossing as busily as ever.",
    "Try the other starts;",
    "All end in the same jitter about 500.",
    guide="Then jitter about 500.",
)
@pytest.mark.parametrize(
    "start", [{}, *({"start": s} for s in ("750 on the left", "none on the left", "at random"))]
)
def test_every_start_ends_in_the_same_jitter(start):
    time, mean = box("The whole run", **start).xy("exact mean")
    assert abs(mean[time > 2500] - 500).max() < JITTER / 4

    def holds(seed):
        late = whole_run(seed=seed, **start)[2500:]
        assert set(np.diff(late)) == {-1, 1}
        return abs(late.mean() - 500) < JITTER and JITTER / 2 < late.std() < 1.5 * JITTER

    assert usually(holds)


@claim("**at random** tosses a coin for each particle.")
def test_the_random_start_is_binomial():
    starts = np.array([whole_run(seed=seed, start="at random")[0] for seed in SEEDS])
    assert 0.001 < stats.chi2.cdf(np.sum((starts - 500) ** 2) / 250, len(starts)) < 0.999


@claim(
    "The mean of 400 runs follows the line.",
    "A single run follows it only until the excess has sunk to the size of the jitter, a few tens.",
    "which is very nearly $N/2$",
)
def test_the_mean_follows_the_line_further_than_one_run(lesson):
    cell = lesson("relaxation time")
    (t, mean), line = cell.xy("mean of 400 runs"), cell.xy("exact mean")[1]
    assert mean == pytest.approx(line[t.astype(int) - 1], abs=5 * JITTER / 20)
    assert cell.number() == 499.5

    def holds(excess):
        off = abs(excess / line - 1)
        return off[line > 150].max() < 0.3 and off[line < 30].max() > 1

    assert holds(cell.xy("one run")[1])
    assert usually(lambda seed: holds(whole_run(seed=seed)[1:2501] - 500))


@claim(
    "variance $N/4$, which is 250 for our box",
    "The variance agrees. Two million steps give it to only about 2%",
    "An excess decays as $(1 - 2/N)^k$",
    "summing the geometric series gives $\\tau = N - 1$. This run's $\\tau$ is within 10% of that.",
)
def test_the_variance_and_the_memory(lesson, said):
    variance, error, tau = lesson("τ of the count").numbers()
    assert variance == pytest.approx(said("is # for our box"), abs=2 * error)
    assert round(100 * error / variance) == 2
    particles = said("variance $N/#$") * said("is # for our box")
    decay, exact = 1 - said("(1 - #/N)^k") / particles, particles - said("\\tau = N - #")
    assert 1 + 2 * np.sum(decay ** np.arange(1, 20_000)) == pytest.approx(exact)
    assert tau == pytest.approx(exact, rel=said("within #%") / 100)


@claim(
    "the explorer's histogram is visibly off the binomial curve, and changes with each new sample",
    "Its 7,500 steps are worth only seven or eight independent draws.",
)
def test_the_histogram_is_worth_few_draws():
    def holds(seed):
        shown, following = box("The whole run", seed=seed), box("The whole run", seed=seed % 20 + 1)
        n, heights = shown.bars("time spent")
        others = np.interp(n, *shown.xy("binomial")), following.bars("time spent")[1]
        return all(shown.height(2, 0, abs(heights - other).max()) > 0.08 for other in others)

    assert usually(holds)
    means = np.array([whole_run(seed=seed)[2501:].mean() for seed in SEEDS])
    chi_square = np.sum((means - 500) ** 2) / (250 / 7.5)
    assert stats.chi2.ppf(0.001, 20) < chi_square < stats.chi2.ppf(0.999, 20)


@claim(
    "Over all steps, the histogram follows the binomial curve.",
    "At even steps alone it is a comb: odd counts never occur, and even ones are twice as likely",
    "This chain is **periodic**",
    "Averages over time are right, but the box never forgets whether it began odd or even.",
    "Keeping every 20th step did no harm to a smooth quantity like the variance, but it would "
    "ruin a count of how often $n_L = 501$.",
)
def test_even_steps_make_a_comb(lesson):
    cell = lesson("even steps")
    every, even = (np.array([bar.get_height() for bar in p.patches]) for p in cell.panels)
    n, binomial = cell.xy("binomial")
    assert every == pytest.approx(binomial, abs=0.002)
    assert even == pytest.approx(np.where(n % 2, 0, 2 * binomial), abs=0.004)
    assert not even[n % 2 == 1].any()
    counts, kept = cell.names["counts"], cell.names["kept"]
    assert kept.var() == pytest.approx(counts.var(), rel=0.005)
    assert np.mean(kept == 501) == pytest.approx(2 * np.mean(counts == 501), rel=0.1)


@claim(
    "a box of 6 particles evens out, and then returns to all-left several times",
    "A box of 12 is run for twice as many steps.",
    "The returns, counted once the box has evened out, are usually gone by $N = 12$.",
    "Raise the small $N$.",
    guide="Hardly ever: four returns at 6, and none at 12.",
    demos="A box of 6 returns to all-left several times.",
)
def test_the_returns_die_out():
    assert sizes().number("returns") == 4
    assert [len(sizes(small=n).panels[0].lines[0].get_xdata()) - 1 for n in (6, 12)] == [300, 600]
    assert usually(lambda seed: returns(seed=seed) >= 2)
    assert usually(lambda seed: returns(small=12, seed=seed) == 0)
    assert sizes(small=12).panels[0].lines[0].get_ydata()[2] == 1  # a bounce, and not counted


@claim(
    "Hardly ever. All-left is one microstate in $2^N$, so six more particles make it 64 times",
    "The chance that a run shows any return is about 1 in 8.",
)
def test_one_run_in_eight_returns_with_twelve(said):
    step, early, evened, back = transitions(12), np.eye(13)[12], np.zeros(13), 0
    for _ in range(600):
        early, evened = early @ step, evened @ step
        evened[6], early[6] = evened[6] + early[6], 0
        back, evened[12] = back + evened[12], 0
    assert round(1 / back) == said("about 1 in #")
    runs = [mclib.two_sided_box(12, 12, 600, rng=seed) for seed in range(1, 501)]
    seen = sum(12 in run[np.argmax(run == 6) :] for run in runs)
    assert stats.binomtest(seen, 500, back).pvalue > 1e-6


@claim(
    "The small box swings from wall to wall, and the large one stays near a half.",
    "Both scatters lie on the line $1/(2\\sqrt N)$.",
)
def test_the_scatter_falls_as_the_root_of_n():
    def holds(seed):
        shown = sizes(seed=seed)
        small, _, large, _ = (line.get_ydata() for line in shown.panels[0].lines)
        n, scatter = np.hstack([shown.xy("small box"), shown.xy("large box")])
        on_line = scatter == pytest.approx(0.5 / np.sqrt(n), rel=0.25)
        return np.ptp(small[30:]) == 1 and abs(large[100:] - 0.5).max() < 0.07 and on_line

    assert usually(holds)


@claim("to 20,000. The curve is now almost smooth, and **New sample** hardly changes it.")
def test_a_large_box_follows_one_curve():
    def holds(seed):
        shown = sizes(large=20_000, seed=seed)
        t, share = shown.panels[0].lines[2].get_data()
        return shown.height(0, 0, abs(share - (1 + np.exp(-2 * t)) / 2).max()) < 0.015

    assert usually(holds)


@claim(
    "It is 0 with everything on one side, and largest for an even split.",
    "With 10 particles the entropy often falls.",
    "With 1,000 it climbs to its ceiling and stays there, and its dips are almost too small to see",
)
def test_entropy_falls_only_in_a_small_box(lesson):
    cell = lesson("ceiling = ")
    small, large = (panel.lines[0].get_ydata() for panel in cell.panels)
    assert (small[0], large[0], small.max(), large.max()) == (0, 0, 1, 1)
    assert np.mean(np.diff(small) < 0) > 0.3
    assert cell.height(0, small[20:].min(), 1) > 0.2
    assert 0 < cell.height(1, large[2500:].min(), 1) < 0.01


@claim(
    "the mean time from one visit to the next is $2^N$ steps",
    "The measured waits agree.",
    "For a mere hundred particles the wait is thousands of times the age of the universe.",
)
def test_the_mean_wait_is_two_to_the_n(lesson):
    cell = lesson("age_of_universe = ")
    for particles, mean, error, exact in np.reshape(cell.numbers()[:12], (3, 4)):
        assert exact == 2**particles == pytest.approx(mean, abs=2 * error)
    assert 2000 <= cell.number("a second:") < 10_000


@claim(
    "The excess dies away in *both* directions, and within the noise it follows the same law",
    "A box found far from even is most likely near the top of a fluctuation, so it climbed there",
)
def test_a_fluctuation_rises_as_it_falls(lesson):
    cell = lesson("moments = ")
    (lags, means), exact = cell.xy("mean over those moments"), cell.xy("exact mean")[1]
    counts, moments = cell.names["counts"], cell.names["moments"]
    separate = 1 + np.sum(np.diff(moments) > 1500)
    assert exact == pytest.approx(500 + 40 * 0.998 ** abs(lags))
    assert means == pytest.approx(exact, abs=3 * JITTER / np.sqrt(separate))
    assert cell.height(0, max(means[0], means[-1]), 540) > 0.7
    tops = [counts[moment - 500 : moment + 500].max() for moment in moments]
    assert np.median(tops) < 540 + JITTER


@claim("in equilibrium every path is exactly as likely as its reverse")
def test_the_box_has_detailed_balance(lesson):
    step = transitions_of(lesson("def box(").names["box"], 10)
    assert step == pytest.approx(transitions(10))
    flow = stats.binom.pmf(np.arange(11), 10, 0.5)[:, np.newaxis] * step
    assert flow == pytest.approx(flow.T)


@claim(
    "Started from an even split, the correct box stays near it.",
    "The swapped one runs away: on average, any excess now *grows* by the factor $1 + 2/N$ at each "
    "step, until one side has everything.",
)
def test_the_swapped_box_runs_away(lesson):
    cell, rng = lesson("def swapped_box"), np.random.default_rng(1)
    correct, *swapped = (line.get_ydata() for line in cell.panels[0].lines)
    assert cell.panels[0].get_xlim()[0] == 0
    assert abs(correct - 500).max() < 4 * JITTER
    assert len(swapped) == 8
    assert {run[-1] for run in swapped} == {0, 1000}
    ends = np.array([cell.names["swapped_box"](1000, 600, 300, rng)[-1] for _ in range(100)])
    assert ends.mean() - 500 == pytest.approx(100 * 1.002**300, abs=5 * ends.std() / 10)


@claim(
    "A room holds about $10^{27}$ molecules.",
    "is $1/\\sqrt N = 3 \\times 10^{-14}$. For 1% you need $N = 10^4$.",
    "by the ideal gas law, that is a cube about 70 nanometres across",
)
def test_the_fluctuations_of_a_room(said):
    percent, few = said("For #% you need $N = #$")
    room, speck = stats.binom(said("$#$ molecules"), 0.5), stats.binom(few, 0.5)
    assert f"{room.std() / room.mean():.0e}" == f"{said('sqrt N = #'):.0e}"
    assert round(100 * speck.std() / speck.mean(), 1) == percent
    volume = few * constants.k * 293 / constants.atm
    assert round(volume ** (1 / 3) / constants.nano, -1) == said("# nanometres")


@claim(
    "Two steps. The particle that has just left is chosen again with probability $1/N$.",
    "a box of 40 bounces straight back once in 40 tries, though its mean wait is a million million",
)
def test_the_commonest_wait_is_two_steps(said):
    for particles in (3, 5, 8):
        run = mclib.two_sided_box(particles, particles, 200_000, rng=1)
        waits = np.diff(np.flatnonzero(run == particles))
        assert np.bincount(waits).argmax() == 2
        assert stats.binomtest(np.sum(waits == 2), len(waits), 1 / particles).pvalue > 1e-6
    size, tries = said("a box of # bounces straight back once in # tries")
    assert np.linalg.matrix_power(transitions(size), 2)[size, size] == pytest.approx(1 / tries)
    assert f"{2**size:.0e}" == f"{said('mean wait is #'):.0e}"


@claim(
    "on the left with probability $1/(1 + e^{\\varepsilon/kT})$, and $n_L$ is binomial",
    "The comb fades away",
)
def test_a_tilted_box_is_binomial_even_at_even_steps(lesson):
    step = transitions_of(lesson("def box(").names["box"], 20)
    step = np.tril(step) + np.exp(-0.7) * np.triu(step)  # a move up to the left may be rejected
    late = np.linalg.matrix_power(step + np.diag(1 - step.sum(axis=1)), 2000)[20]
    assert late == pytest.approx(stats.binom.pmf(np.arange(21), 20, 1 / (1 + np.exp(0.7))))
