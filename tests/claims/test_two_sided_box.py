import math
from fractions import Fraction
from functools import cache
from itertools import cycle, product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import constants, stats

import mclib
from claims import SEEDS, claim, first_typical, usually
from mclib import explore
from shown import see

NOT_CLAIMS = claim(
    "No force causes this. The fuller side simply has",
    'We will derive the "binomial" curve later.',
    "These changes are called **fluctuations**.",
    "the box is in **equilibrium**",
    "To look more closely, we find",
    "The method `argmax` gives",
    "`[peak:]` keeps the values",
    "So we need many returns to measure their mean.",
    "The next cell measures the mean return time",
    "The comparison `run == particles` gives",
    "These are the visits. Then `np.diff` subtracts",
    "Each return starts from the same state",
    "Here is the first explorer again",
    "When your function passes, the next cell uses it",
    "built-in `display` shows the explorer.",
    "is called **periodic**",
    "So take care when you keep only some of the steps.",
    "This answers Loschmidt.",
    "The direction that we see comes from the *start*. We did not wait",
    "We put it there",
    "**test the rule on an extreme case**",
)
SIGMA = np.sqrt(250)


@cache
def box(preset=None, **moves):
    return see(explore.box(), preset, **moves)


@cache
def sizes(**moves):
    return see(explore.box_sizes(), **moves)


def whole_run(**moves):
    return box("The whole run", **moves).xy("this run")[1]


def returns(**moves):
    """The small box's returns."""
    shown = sizes(**moves)
    assert shown.number("returns") == shown.xy("return to all-left").shape[1]
    return shown.number("returns")


def quick_box(particles, left, steps, rng):
    """The same run as the library's, several times faster for a large box.

    After t steps of a block, of which f were falls, the count is left + t - 2f. So the next step
    is a fall if f is below a limit. The falls are guessed, and corrected until they all obey this.
    """
    picks = (particles * rng.random(steps)).astype(np.int16)
    t, blocks = np.arange(min(particles, 5000), dtype=np.int16), []
    for pick in picks.reshape(-1, len(t)):
        limit, assumed = (left + t - pick + 1) // 2, None
        fallen = np.arange(len(t) + 1, dtype=np.int16) // 2
        before, after = fallen[:-1], fallen[1:]
        while (falls := before < limit).tobytes() != assumed:
            assumed = falls.tobytes()
            np.add.accumulate(falls, dtype=np.int16, out=after)
        blocks.append(left + t + 1 - 2 * after)
        left = blocks[-1][-1]
    return np.concatenate(blocks).astype(int)


def every_twentieth_count(seed):
    """The lesson's `kept` for this seed, several times faster than the library finds it.

    Pieces of the run are made side by side, and made again until each starts where the last ended.
    """
    picks = (1000 * np.random.default_rng(seed).random((2000, 1000))).astype(np.int16).T.copy()
    starts = np.full(2000, 500, np.int16)
    while True:
        left, kept = starts.copy(), []
        for step, pick in enumerate(picks):
            left += 1 - 2 * (pick < left).view(np.int8)
            if step % 20 == 0:
                kept.append(left.copy())
        if np.array_equal(starts[1:], left[:-1]):
            return np.transpose(kept).ravel()
        starts[1:] = left[:-1]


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


@claim(
    "$P(3 \\to 2) = 3/4$ and $P(3 \\to 4) = 1/4$",
    "The five boxes are the five states of 4 particles",
    "labelled with its transition probability",
    "a step towards the middle state is more probable",
)
def test_the_state_diagram_shows_the_lessons_rule(lesson, said):
    step = transitions_of(lesson("def box(").names["box"], 4)
    assert [step[3, 2], step[3, 4]] == said("2) = #$ and $P(3 \\to 4) = #$")
    (panel,) = lesson("# Diagram: the five states").panels
    labels = [text for text in panel.texts if text.get_text()[:1].isdigit()]
    assert len(labels) == 8
    for label in labels:
        across, up = label.get_position()
        low = int(across / 1.2)
        expected = step[low, low + 1] if up > 0 else step[low + 1, low]
        assert Fraction(label.get_text()) == expected
    assert min(step[0, 1], step[1, 2], step[3, 2], step[4, 3]) > 0.5


@claim(
    "of counts are the same. Each step follows one arrow",
)
def test_the_library_runs_the_lessons_box(lesson):
    cell = lesson("ours:")
    short = cell.names["box"](4, 4, 12, np.random.default_rng(1))
    assert cell.numbers("ours:") == 2 * short.tolist()
    assert set(np.diff([4, *short])) == {-1, 1}
    run = cell.names["box"](1000, 1000, 10_000, np.random.default_rng(1))
    assert np.array_equal(run, mclib.two_sided_box(1000, 1000, 10_000, rng=1))


@claim(
    "No: on average 684 are still on the left.",
    "some of the steps bring one back",
    "which makes 500 steps",
    guide="No: 670 are still on the left.",
    demos="Five hundred particles have to cross. Will 500 steps do it?",
)
def test_five_hundred_steps_do_not_even_the_box():
    shown = box("One relaxation time")
    steps, left, mean = shown.numbers()
    assert (steps, left, round(mean)) == (500, 670, 684)
    assert shown.height(1, 500, left) > 0.15
    assert np.sum(np.diff(shown.xy("this run")[1]) > 0) > 50
    assert usually(lambda seed: abs(whole_run(seed=seed)[500] - 684) < 2 * SIGMA)


def test_the_box_opens_without_its_answer():
    assert max(box().xy(line)[0].max() for line in ("this run", "exact mean")) == 10


@claim(
    "the particles after only 10 steps. The second panel plots the count against the step",
    "with a dot at the latest count. Its dashed line, which is still too short to see",
    "gives the count and its exact mean",
    "will show a histogram of the counts. It leaves out the first 2,500 steps",
    "so it has no bars yet",
)
def test_the_panels_of_the_box(said):
    assert box().number() == said("only # steps")
    run, mean = box().panels[1].lines
    assert box().height(1, *mean.get_ydata()[[0, -1]]) < 0.01
    assert (run.get_markevery(), mean.get_linestyle()) == ([-1], "--")
    shown = box("One relaxation time")
    across = shown.panels[0].lines[0].get_xdata()
    assert shown.numbers()[1] == np.sum(across < 0) == shown.xy("this run")[1, -1]
    assert shown.numbers()[2] == round(shown.xy("exact mean")[1, -1], 1)
    assert not box(steps=said("first # steps")).bars("sampled counts")[1].any()
    assert box(steps=2550).bars("sampled counts")[1].any()


@claim(
    "Press **The start**, and then **Play**.",
    "falls quickly at first, and then more and more slowly",
)
def test_the_count_follows_the_exact_mean():
    assert box("The start").numbers()[:2] == [0, 1000]
    mean = np.interp(np.arange(10_001), *box("The whole run").xy("exact mean"))

    def holds(seed):
        run = whole_run(seed=seed)
        falls = -np.diff(run[[0, 400, 800, 1200]])
        return falls[0] > falls[1] > falls[2] > 0 and abs(run - mean).max() < 4 * SIGMA

    assert usually(holds)


@claim(
    "try each choice in the **start** list",
    "The count always ends near 500.",
    "After about 2,500 steps, the count only makes small random changes",
    "one still crosses in every step",
    guide="Then fluctuations around 500.",
)
@pytest.mark.parametrize(
    "start", [{}, *({"start": s} for s in ("750 on the left", "none on the left", "at random"))]
)
def test_every_start_ends_in_the_same_equilibrium(start):
    time, mean = box("The whole run", **start).xy("exact mean")
    assert abs(mean[time > 2500] - 500).max() < SIGMA / 4

    def holds(seed):
        late = whole_run(seed=seed, **start)[2500:]
        assert set(np.diff(late)) == {-1, 1}
        return abs(late.mean() - 500) < SIGMA and SIGMA / 2 < late.std() < 1.5 * SIGMA

    assert usually(holds)


@claim(
    "With **at random**, a coin toss decides each particle's starting side.",
)
def test_the_random_start_is_binomial():
    starts = np.array([whole_run(seed=seed, start="at random")[0] for seed in SEEDS])
    assert 0.001 < stats.chi2.cdf(np.sum((starts - 500) ** 2) / 250, len(starts)) < 0.999


@claim(
    "0.998^{500} = 184$",
    "the mean count is $500 + 184 = 684$",
    "which is about 37%",
    "0.998 = 499.5$ steps",
    "The box starts with 750 of its",
    "The excess starts at 250, and falls to $250/e = 92$. So the mean count is 592.",
)
def test_the_examples_of_relaxation(said):
    step, means = transitions(1000), [np.arange(1001.0)]  # the mean count from each start
    for _ in range(500):
        means.append(step @ means[-1])
    assert round(means[500][1000]) == said("184 = #$") == 500 + said("{500} = #$")
    assert round(means[500][said("starts with #")]) == said("count is #.") == 500 + said("e = #$")
    left = (np.array(means)[:, 1000] - 500) / 500
    assert round(np.interp(-1 / np.e, -left, range(501)), 1) == said("0.998 = #$")
    assert round(100 * left[500]) == said("about #%")


@claim(
    "half of the runs have $d_t = 100$ and half have $d_t = 50$",
    "which gives 99.8 and 49.9",
    "goes from 75 to $74.85 = 0.998",
)
def test_one_step_of_a_mixture_of_runs(said):
    before = np.array(said("= #$ and half have $d_t = #$"))
    after = transitions(1000)[500 + before] @ np.arange(-500, 501)
    assert after == pytest.approx(said("gives # and #"))
    assert [before.mean(), after.mean()] == pytest.approx(said("from # to $# ="))


@claim(
    "All ten runs stay close to the exact mean.",
    "the mean excess is much smaller than the fluctuations",
)
def test_ten_runs_follow_the_exact_mean(lesson):
    cell = lesson("# Plot: the excess in ten runs")
    mean = cell.xy("exact mean")[1]
    assert len(cell.names["runs"]) == 10
    assert cell.xy("ten runs")[1] + 500 == pytest.approx(cell.names["runs"][0])
    assert abs(np.array(cell.names["runs"]) - 500 - mean).max() < 4 * SIGMA
    assert mean[-1] < SIGMA / 4

    def holds(seed):
        runs = lesson("runs = [box(").again(seed).names["runs"]
        return abs(np.array(runs) - 500 - mean).max() < 4 * SIGMA

    assert usually(holds)


@claim(
    "\\,P(1) = 6\\,P(0)$",
    "They are therefore 1/16, 4/16, 6/16, 4/16 and 1/16.",
    "the fraction of all the steps in a long run",
    "Each rectangle is one of the 16 microstates",
    "the five stacks hold 1, 4, 6, 4 and 1 microstates",
    "the numbers 1, 4, 6, 4, 1 count the microstates",
    "Neither: each has probability 1/16. But the *macrostate* $n_L = 2$ is 6 times as probable",
)
def test_four_particles_by_hand(lesson, said):
    stationary = np.array(said("therefore #, #, #, # and #."))
    assert stationary @ transitions(4) == pytest.approx(stationary)
    run = mclib.two_sided_box(4, 4, 100_000, rng=1)
    assert np.bincount(run) / len(run) == pytest.approx(stationary, abs=0.005)
    assert stationary[2] / stationary[0] == said("= #\\,P(0)") == said("is # times")
    (panel,) = lesson("# Diagram: the 16 microstates").panels
    stack_of = {text.get_text(): text.get_position()[0] for text in panel.texts}
    assert stack_of == {"".join(sides): sides.count("L") for sides in product("LR", repeat=4)}
    stacks = np.bincount(list(stack_of.values()))
    assert stacks.tolist() == said("hold #, #, #, # and # micro") == said("#, #, #, #, # count")
    assert stacks * said("each has probability #.") == pytest.approx(stationary)


@claim(
    "= 20$ microstates, so $P(3) = 20/64$",
    "so $P(6) = 1/64$",
    "the count has the variance 250 and the standard deviation 16",
    "$0.500 \\pm 0.016$",
    "whose standard deviation is 16",
)
def test_the_examples_of_the_binomial_distribution(said):
    six = np.bincount([sum(each) for each in product((0, 1), repeat=6)])
    assert [six[3], six[3] / six.sum()] == said("= #$ microstates, so $P(3) = #$")
    assert six[6] / six.sum() == said("P(6) = #$")
    count = stats.binom(1000, 0.5)
    assert [count.var(), round(count.std())] == said("variance # and the standard deviation #")
    assert round(count.std()) == said("deviation is #")
    assert [count.mean() / 1000, round(count.std() / 1000, 3)] == said("$# \\pm #$")


@claim("each count. They follow the binomial distribution", "almost always between 450 and 550")
def test_a_long_run_is_binomial(lesson, said):
    cell = lesson("# Plot: the histogram of the long run")
    heights = [bar.get_height() for bar in cell.panels[0].patches]
    assert heights == pytest.approx(cell.xy("binomial")[1], abs=0.002)
    low, high = said("between # and #")
    assert np.mean((cell.names["counts"] >= low) & (cell.names["counts"] <= high)) > 0.995


@claim("with twenty seeds shows that its typical error is about 6%")
def test_the_long_run_has_a_typical_seed(lesson, said):
    cell = lesson("2_000_000")
    kept = [every_twentieth_count(seed) for seed in SEEDS]
    taus = [20 * mclib.autocorrelation_time(run) for run in kept]
    typical = first_typical(lambda seed: taus[seed - 1])
    assert f"rng={typical})" in cell.source
    assert np.array_equal(kept[typical - 1], cell.names["counts"][::20])
    assert usually(lambda seed: taus[seed - 1] == pytest.approx(999, rel=0.1))
    assert round(100 * np.sqrt(np.mean((np.array(taus) / 999 - 1) ** 2))) == said("about #%")


@claim(
    "The mean of 400 runs follows the straight line.",
    "A single run follows the line only while",
    "An excess below 1 is outside the picture.",
)
def test_the_mean_follows_the_line_further_than_one_run(lesson):
    cell = lesson("mean of 400 runs")
    (t, mean), line = cell.xy("mean of 400 runs"), cell.xy("exact mean")[1]
    assert mean == pytest.approx(line[t.astype(int) - 1], abs=5 * SIGMA / 20)
    assert cell.panels[0].get_ylim()[0] == 1

    def holds(excess):
        off = abs(excess / line - 1)
        return off[line > 150].max() < 0.3 and off[line < 30].max() > 1

    assert holds(cell.xy("one run")[1])
    assert usually(lambda seed: holds(whole_run(seed=seed)[1:2501] - 500))


@claim(
    "which should be 250",
    "The result agrees with 250. Even two million steps give the variance to only about 2%",
    "Write $r$ for the factor $1 - 2/N$",
    "= N - 1.$$",
    "we get $\\tau = 999$ steps, which is twice the relaxation time",
    "effective sample size of only about 2,000",
    "agrees with 999",
)
def test_the_variance_and_the_memory(lesson, said):
    tau, (variance, error) = lesson("τ of the count").number(), lesson("squares = ").numbers()
    assert variance == pytest.approx(said("should be #"), abs=2 * error)
    assert round(100 * error / variance) == 2
    particles = 4 * said("should be #")
    decay, exact = 1 - said("$1 - #/N$") / particles, particles - said("= N - #.")
    assert 1 + 2 * np.sum(decay ** np.arange(1, 20_000)) == pytest.approx(exact)
    assert tau == pytest.approx(exact, rel=0.1)
    assert exact == said("tau = #$") == round(-2 / np.log(decay))
    assert round(2_000_000 / exact, -2) == said("size of only about #")


@claim(
    "visibly different from the binomial curve, and it changes with each **New sample**",
    "It holds 7,500 counts, but $\\tau = 999$.",
    "centre of the histogram, these counts are as good as only seven or eight independent draws",
    "A shorter run is much less accurate.",
)
def test_the_histogram_is_worth_few_draws(lesson, said):
    assert len(whole_run()[2501:]) == said("holds # counts")
    assert see(lesson('.set("The whole run")').value).number() == 10_000

    def holds(seed):
        shown, following = box("The whole run", seed=seed), box("The whole run", seed=seed % 20 + 1)
        n, heights = shown.bars("sampled counts")
        others = np.interp(n, *shown.xy("binomial")), following.bars("sampled counts")[1]
        return all(shown.height(2, 0, abs(heights - other).max()) > 0.08 for other in others)

    assert usually(holds)
    means = np.array([whole_run(seed=seed)[2501:].mean() for seed in SEEDS])
    chi_square = np.sum((means - 500) ** 2) / (250 / 7.5)
    assert stats.chi2.ppf(0.001, 20) < chi_square < stats.chi2.ppf(0.999, 20)


@claim(
    "Over all steps, the histogram follows the binomial curve.",
    "odd counts never occur, and even counts are twice as probable",
    "only after 2, 4, 6, … steps",
    "for chains that are not periodic. One part of the theorem still holds",
    "we used `counts[::20]`",
    "so averages over a long run are right",
    "the parity always depends on the start",
    "at which the count is always odd. This hardly changes the variance. But it would double",
)
def test_even_steps_make_a_comb(lesson):
    cell = lesson("all steps")
    every, even = (np.array([bar.get_height() for bar in p.patches]) for p in cell.panels)
    n, binomial = cell.xy("binomial")
    assert every == pytest.approx(binomial, abs=0.002)
    assert even == pytest.approx(np.where(n % 2, 0, 2 * binomial), abs=0.004)
    assert not even[n % 2 == 1].any()
    counts, kept = cell.names["counts"], cell.names["kept"]
    assert (kept % 2 == 1).all()
    assert kept.var() == pytest.approx(counts.var(), rel=0.005)
    assert np.mean(kept == 501) == pytest.approx(2 * np.mean(counts == 501), rel=0.1)


@claim(
    "later returns to all-left several times",
    "A box of 12 is run for twice as many steps.",
    "Each box starts from all-left and makes $50N$ steps.",
    "After a box has first reached an equal split, a triangle marks each return to all-left.",
    "When the box of 6 returned to all-left, its entropy fell back to 0.",
    "Raise the small $N$ to 12. There are usually no returns.",
    guide="Hardly ever: four returns at 6, and none at 12.",
    demos="A box of 6 returns to all-left several times.",
)
def test_the_returns_die_out():
    assert sizes().number("returns") == 4
    assert [len(sizes(small=n).panels[0].lines[0].get_xdata()) - 1 for n in (6, 12)] == [300, 600]
    assert usually(lambda seed: returns(seed=seed) >= 2)
    assert usually(lambda seed: returns(small=12, large=50, seed=seed) == 0)
    assert sizes(small=12).panels[0].lines[0].get_ydata()[2] == 1  # a bounce, and not counted


@claim(
    "Hardly ever. All-left has probability $1/2^N$, so on average a box returns once in $2^N$",
    "The box of 6 makes 300 steps, so we expect $300/64 \\approx 5$ returns.",
    "The box of 12 makes 600 steps, and $600/4096 \\approx 1/7$.",
    "That is one return in about 7 runs.",
)
def test_a_box_of_twelve_returns_once_in_seven_runs(said):
    def expected_returns(particles, steps, only_the_first=False):
        step, half, back = transitions(particles), particles // 2, 0
        early, evened = np.eye(particles + 1)[-1], np.zeros(particles + 1)
        for _ in range(steps):
            early, evened = early @ step, evened @ step
            evened[half], early[half] = evened[half] + early[half], 0
            back += evened[-1]
            if only_the_first:
                evened[-1] = 0
        return back

    six, twelve = (expected_returns(n, said(f"of {n} makes # steps")) for n in (6, 12))
    assert round(six) == said("approx #$ returns")
    assert round(1 / twelve) == said("in about # runs") == round(1 / said("4096 \\approx #$"))
    back = expected_returns(12, 600, only_the_first=True)
    runs = [mclib.two_sided_box(12, 12, 600, rng=seed) for seed in range(1, 501)]
    seen = sum(12 in run[np.argmax(run == 6) :] for run in runs)
    assert stats.binomtest(seen, 500, back).pvalue > 1e-6


@claim(
    "The first panel shows the fraction $n_L/N$ against $t/N$",
    "The second panel shows the standard deviation",
    "The small box moves over the whole range from 0 to 1.",
    "The large box falls to 1/2, and stays near it.",
    "Both standard deviations lie on the line",
)
def test_the_standard_deviation_falls_as_the_root_of_n():
    def holds(seed):
        shown = sizes(seed=seed)
        small, _, large, _ = (line.get_ydata() for line in shown.panels[0].lines)
        assert small[0] == large[0] == 1
        n, sigma = np.hstack([shown.xy("small box"), shown.xy("large box")])
        on_line = sigma == pytest.approx(0.5 / np.sqrt(n), rel=0.25)
        return np.ptp(small[30:]) == 1 and abs(large[100:] - 0.5).max() < 0.07 and on_line

    assert usually(holds)


@claim(
    "to 20,000. Its curve is now almost smooth, and **New sample** hardly changes it.",
)
def test_a_large_box_follows_one_curve():
    shown = sizes(large=20_000)
    t, drawn = shown.panels[0].lines[2].get_data()

    def holds(seed):
        run = quick_box(20_000, 20_000, 1_000_000, np.random.default_rng(seed))
        fraction = np.append(20_000, run[999::1000]) / 20_000
        assert seed != 1 or np.array_equal(fraction, drawn)
        return shown.height(0, 0, abs(fraction - (1 + np.exp(-2 * t)) / 2).max()) < 0.015

    assert usually(holds)


@claim(
    "the entropy rises at first, but it often falls again",
    "it rises to its largest possible value, and seems to stay there",
    "In both runs, the entropy falls a few units below its largest value.",
    "For 10 particles, this is a large part of the entropy.",
    "it is less than 1% of the entropy, and is hard to see in the picture",
)
def test_entropy_falls_only_in_a_small_box(lesson, said):
    cell = lesson("largest possible entropy")
    small, large = (panel.lines[0].get_ydata() for panel in cell.panels)
    highest = [panel.lines[1].get_ydata()[0] for panel in cell.panels]
    assert [small[0], large[0], small.max(), large.max()] == pytest.approx([0, 0, *highest])
    lowest = [run[run.argmax() :].min() for run in (small, large)]
    printed = np.reshape(lesson("peak = ").numbers(), (2, 2)).T
    assert printed == pytest.approx(np.array([highest, lowest]), abs=0.05)
    assert 1 - lowest[0] / highest[0] > 0.5
    assert 100 * (1 - lowest[1] / highest[1]) < said("less than #%")

    def holds(seed):
        small, large = entropies(lesson, seed)
        often = np.mean(np.diff(small) < 0) > 0.3 and cell.height(0, small[20:].min(), 6) > 0.2
        falls = highest[0] - small[25:].min(), highest[1] - large[2500:].min()
        few = min(falls) > 1 and max(falls) < 8
        return often and few and 0 < cell.height(1, large[2500:].min(), highest[1]) < 0.01

    assert holds(2)
    assert usually(holds)


def entropies(lesson, seed):
    cell = lesson("small_counts = ")
    names = cell.again(seed, cell.source.replace("rng=2", f"rng={seed}")).names
    return names["small_entropy"], names["large_entropy"]


def test_the_entropy_is_shown_for_a_typical_seed(lesson):
    seed = first_typical(lambda seed: entropies(lesson, seed)[0].mean())
    assert lesson("small_counts = ").source.count(f"rng={seed})") == 2


@claim(
    "an equal split has $S = \\ln 6 = 1.79$",
    "means $2.7 \\times 10^{299}$",
    "its entropy rises from 0 to 689.5",
    "a noticeable fraction of its entropy, but this is extremely improbable",
    "in almost all microstates, the particles are divided nearly equally",
)
def test_the_entropies_of_the_example(lesson, said):
    ways, entropy = said("\\ln # = #$")
    assert (ways, entropy) == (math.comb(4, 2), round(math.log(6), 2))
    ways, entropy = lesson("microstates = ").numbers()
    assert [ways, said("means $#$")] == pytest.approx(2 * [math.comb(1000, 500)], rel=0.01)
    assert entropy == said("0 to #") == round(math.log(math.comb(1000, 500)), 1)
    assert sum(math.comb(1000, n) for n in range(400)) / 2**1000 < 1e-9


@claim(
    "shows 100 steps of this box, with a triangle at each visit to all-left",
    "The number between two triangles is the return time.",
    "Some return times are much shorter than 16 steps, and others are longer.",
)
def test_the_return_times_differ_widely(lesson, said):
    cell, mean = lesson("# Plot: the returns of a box"), said("than # steps")
    (panel,) = cell.panels
    run, marks = panel.lines[0].get_ydata(), panel.lines[1].get_xdata()
    assert np.array_equal(marks, np.flatnonzero(run == 4))
    assert [int(text.get_text()) for text in panel.texts] == np.diff(marks).tolist()

    def waits(seed):
        counts = mclib.two_sided_box(4, 4, said("shows # steps"), rng=seed)
        return np.diff(np.flatnonzero(np.append(4, counts) == 4))

    typical = first_typical(lambda seed: len(waits(seed)))
    assert np.array_equal(waits(typical), np.diff(marks))

    def holds(seed):
        return waits(seed).min() <= mean / 2 and waits(seed).max() > mean

    assert holds(typical)
    assert usually(holds)


@claim(
    "so its mean return time is 16 steps",
    "The measured return times agree with $2^N$.",
    "is thousands of times the age of the universe",
)
def test_the_mean_wait_is_two_to_the_n(lesson):
    cell = lesson("visits = ")
    for particles, mean, error, exact in np.reshape(cell.numbers()[:12], (3, 4)):
        assert exact == 2**particles == pytest.approx(mean, abs=2 * error)
    assert 2000 <= lesson("age_of_universe = ").number("N = 100:") < 10_000


@claim(
    "The mean excess shrinks in *both* directions",
    "our formula for relaxation gives the mean count $500 + 40",
    "negative lags give the mirror image of this curve",
    "close to the curve on both sides",
    "usually near the peak of a fluctuation. On average, the excess was smaller before",
)
def test_a_fluctuation_rises_as_it_falls(lesson):
    cell = lesson("sampled mean")
    (lags, means), exact = cell.xy("sampled mean"), cell.xy("exact mean")[1]
    counts, moments = cell.names["counts"], cell.names["found"]
    separate = 1 + np.sum(np.diff(moments) > 1500)
    assert exact == pytest.approx(500 + 40 * 0.998 ** abs(lags))
    assert means == pytest.approx(exact, abs=3 * SIGMA / np.sqrt(separate))
    assert cell.height(0, max(means[0], means[-1]), 540) > 0.7
    tops = [counts[moment - 500 : moment + 500].max() for moment in moments]
    assert np.median(tops) < 540 + SIGMA


@claim(
    "every path is exactly as probable as its reverse",
    "The rule for a step has no direction of time.",
    "\\cdot \\frac34 = 3/64$",
    "\\cdot \\frac14 = 3/64$",
)
def test_the_box_has_detailed_balance(lesson, said):
    step = transitions_of(lesson("def box(").names["box"], 10)
    assert step == pytest.approx(transitions(10))
    flow = stats.binom.pmf(np.arange(11), 10, 0.5)[:, np.newaxis] * step
    assert flow == pytest.approx(flow.T)
    step, stationary = transitions(4), stats.binom(4, 0.5).pmf
    assert stationary(4) * step[4, 3] * step[3, 2] == pytest.approx(said("frac34 = #$"))
    assert stationary(2) * step[2, 3] * step[3, 4] == pytest.approx(said("frac14 = #$"))


@claim(
    "The correct box stays near an equal split.",
    "is $+2d/N$ instead of $-2d/N$",
    "Chance first gives each run a small excess, positive or negative.",
    "that run's excess by $1 + 2/N$ on average, until one side has all the particles",
    "the count must fall with probability 1. The swapped rule gives this probability as 0.",
)
def test_the_swapped_box_runs_away(lesson):
    cell, rng = lesson("swapped, eight runs"), np.random.default_rng(1)
    correct, *swapped = (line.get_ydata() for line in cell.panels[0].lines)
    assert cell.panels[0].get_xlim()[0] == 0
    assert abs(correct - 500).max() < 4 * SIGMA
    assert len(swapped) == 8
    assert {run[-1] for run in swapped} == {0, 1000}
    assert transitions_of(cell.names["swapped_box"], 4)[4, 3] == 0
    changes = transitions_of(cell.names["swapped_box"], 10) @ np.arange(11) - np.arange(11)
    assert changes[1:-1] == pytest.approx(2 * np.arange(-4, 5) / 10)
    ends = np.array([cell.names["swapped_box"](1000, 600, 300, rng)[-1] for _ in range(100)])
    assert ends.mean() - 500 == pytest.approx(100 * 1.002**300, abs=5 * ends.std() / 10)


@claim(
    "A room holds about $10^{27}$ molecules",
    "is $1/\\sqrt N = 3 \\times 10^{-14}$. For 1% you need $N = 10^4$.",
    "a cube about 70 nanometres wide",
)
def test_the_fluctuations_of_a_room(said):
    percent, few = said("For #% you need $N = #$")
    room, speck = stats.binom(said("$#$ molecules"), 0.5), stats.binom(few, 0.5)
    assert f"{room.std() / room.mean():.0e}" == f"{said('sqrt N = #'):.0e}"
    assert round(100 * speck.std() / speck.mean(), 1) == percent
    volume = few * constants.k * 293 / constants.atm
    assert round(volume ** (1 / 3) / constants.nano, -1) == said("# nanometres")


@claim(
    "Two steps. The particle that has just moved is chosen again with probability $1/N$.",
    "a box of 40 particles returns after two steps once in 40 tries",
    "mean return time is about $10^{12}$ steps",
)
def test_the_commonest_wait_is_two_steps(said):
    for particles in (3, 5, 8):
        run = mclib.two_sided_box(particles, particles, 200_000, rng=1)
        waits = np.diff(np.flatnonzero(run == particles))
        assert np.bincount(waits).argmax() == 2
        assert stats.binomtest(np.sum(waits == 2), len(waits), 1 / particles).pvalue > 1e-6
    size, tries = said("a box of # particles returns after two steps once in # tries")
    assert np.linalg.matrix_power(transitions(size), 2)[size, size] == pytest.approx(1 / tries)
    assert f"{2**size:.0e}" == f"{said('is about $#$'):.0e}"


@claim(
    "$P(m \\to m - 1) = (m/M)^2$",
    "$P(m \\to m + 1) = (1 - m/M)^2$",
    "so the factor is $1 - 2/M$",
)
def test_two_gases_mix_as_the_urn_relaxes(said):
    size = 6
    for red in range(size + 1):
        left, right = np.arange(size) < red, np.arange(size) < size - red
        changes = np.array([int(arrives) - int(leaves) for leaves, arrives in product(left, right)])
        assert np.mean(changes == -1) == pytest.approx((red / size) ** said("= (m/M)^#"))
        assert np.mean(changes == 1) == pytest.approx((1 - red / size) ** said("- m/M)^#"))
        excess = red - size / 2
        assert excess + changes.mean() == pytest.approx((1 - said("1 - #/M$") / size) * excess)


@claim(
    "this is also the mean fraction on the left",
    "the fraction is 0.27",
    "The chain is no longer periodic.",
)
def test_a_tilted_box_is_binomial_even_at_even_steps(lesson, said):
    step = transitions_of(lesson("def box(").names["box"], 20)
    step = np.tril(step) + np.exp(-1) * np.triu(step)  # a move to the left may be rejected
    late = np.linalg.matrix_power(step + np.diag(1 - step.sum(axis=1)), 2000)[20]
    assert late == pytest.approx(stats.binom.pmf(np.arange(21), 20, 1 / (1 + np.e)))
    assert round(late @ np.arange(21) / 20, 2) == said("fraction is #")
