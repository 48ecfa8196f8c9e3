import re
from collections import Counter
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

import mclib
from claims import claim, usually
from mclib import explore
from shown import Shown, see

NOT_CLAIMS = claim(
    'Both are called "geometric" in print',
    "Ask what the smallest possible value should be",
    "It would take a *cause* to space them evenly.",
    "Now press **Fixed chance**.",
)


@cache
def arrivals(**moves):
    return see(explore.arrivals(), **moves)


@cache
def gallery(preset=None, **moves):
    return see(explore.gallery(), preset, **moves)


@cache
def selection(preset=None, **moves):
    return see(explore.selection(), preset, **moves)


def spaced(shown, panel):
    """The heights of bars that have gaps between them."""
    heights = shown.bars(panel=panel)[1]
    assert not heights[1::2].any()
    return heights[::2]


def heights(panel):
    return np.array([bar.get_height() for bar in panel.patches])


class Counting:
    """A generator that counts the uniform numbers taken from it."""

    def __init__(self):
        self.rng, self.used = np.random.default_rng(1), 0

    def random(self, size=None):
        u = self.rng.random(size)
        self.used += np.size(u)
        return u


@claim(
    "We shall check every recipe in the same way, by its mean and variance.",
    "prints a mean with its standard error, suitably rounded",
    "Means and variances add, so they are $k\\beta$ and $k\\beta^2$.",
    "So chi-square is gamma with shape $\\nu/2$ and scale 2",
    "Its mean is $p$ and its variance $p(1 - p)$.",
    "Here it is at values where the stories would crawl or fail.",
)
@pytest.mark.parametrize(
    "code",
    [
        "def gamma",
        "six squares",
        "def binomial",
        "def geometric",
        "def poisson(",
        "def discrete",
        "mclib.poisson(1e6",
    ],
)
def test_every_report_agrees_as_it_is_printed(lesson, code):
    lines = re.findall(r" mean (.*±.*)", lesson(code).text)
    assert lines
    for line in lines:
        plain = re.sub(r"\((\S+) ± (\S+)\)(e\S+)", r"\1\3 ± \2\3", line)
        mean, error, exact, variance, exact_variance = Shown(plain, []).numbers()
        assert mean == pytest.approx(exact, abs=2.5 * error)
        assert variance == pytest.approx(exact_variance, rel=0.04)


@claim(
    "**a geometric draw is the ceiling of an exponential wait** with that mean",
    "Each bar holds the waits that round up to its right-hand edge, $j$, and its height is $P(j)$.",
    "Notice that $\\beta$ is 4.48, and not $1/p = 5$: rounding up adds about a half.",
)
def test_a_rounded_up_wait_is_geometric(lesson):
    cell = lesson("def geometric")
    (j, exact), panel = cell.xy("geometric, P(j)"), cell.panels[0]
    assert [bar.get_x() + bar.get_width() for bar in panel.patches[:15]] == j.tolist()
    assert (abs(heights(panel)[:15] - exact) < 5 * np.sqrt(exact / 100_000)).all()
    assert np.diff(stats.expon.cdf(np.arange(16), scale=cell.names["beta"])) == pytest.approx(exact)
    assert cell.number("β =") == 4.48
    waits = cell.names["waits"]
    assert np.mean(np.ceil(waits) - waits) == pytest.approx(0.5, abs=0.03)


@claim(
    "Two edges need care: $p = 1$ asks for $\\ln 0$, and a wait of exactly 0 would give no trials",
    "The library treats the first apart, and avoids the second by taking the floor plus 1.",
)
def test_the_library_minds_the_geometrics_edges(lesson):
    class Zeros(np.random.Generator):
        def random(self, size=None):
            return np.zeros(size)

    zeros = Zeros(np.random.PCG64(1))
    assert lesson("def geometric").names["geometric"](0.2, 1, zeros) == 0
    assert mclib.geometric(0.2, 1, rng=zeros) == 1
    assert set(mclib.geometric(1, 100, rng=1)) == {1}


@claim(
    "With the floor, the whole histogram has slid one place to the left, and a fifth of the "
    "successes arrive in no trials at all. The floor counts the *failures*.",
    "Its mean is $(1 - p)/p = 4$, where the number of trials has mean $1/p = 5$.",
)
def test_the_floor_counts_failures(lesson):
    cell = lesson("np.floor(waits)")
    ceiling, floor = map(heights, cell.panels)
    assert floor[:20] == pytest.approx(ceiling[1:21])
    assert (ceiling[0], round(floor[0], 2)) == (0, 0.2)
    for name, exact in (("ceiling", 5), ("floor", 4)):
        mean, error = cell.numbers(name)[:2]
        assert mean == pytest.approx(exact, abs=3 * error)


@claim(
    "$P(0) = e^{-3}$, so 5% of the seconds are silent",
    "Over four times as many: $e^{-1.5}$ is 22%.",
    "halving the rate takes the square root of the share",
    guide="About 22%, not 10%.",
    demos="At three clicks a second, 5% of the seconds are silent.",
)
def test_half_the_rate_has_four_times_the_silence():
    full, half = arrivals(), arrivals(rate=1.5)
    assert [round(shown.numbers("Silent")[1]) for shown in (full, half)] == [5, 22]
    assert half.xy("Poisson")[1][0] ** 2 == pytest.approx(full.xy("Poisson")[1][0])
    assert round(full.number("Silent")) == 5
    assert half.number("Silent") > 4 * full.number("Silent")
    assert half.height(2, 0, half.bars(panel=2)[1][0]) > 0.4
    assert usually(lambda seed: abs(arrivals(rate=1.5, seed=seed).number("Silent") - 22) < 3)


@claim(
    "Press **New sample** a few times. The clicks come in bunches and gaps, because the commonest "
    "waits are the shortest.",
    guide="The clicks come in bunches and gaps.",
)
@pytest.mark.parametrize("rate", [1.5, 3])
def test_clicks_come_in_bunches(rate):
    def holds(seed):
        shown = arrivals(rate=rate, seed=seed)
        waits = rate * np.diff(shown.xy("click").sum(axis=0))
        return waits.min() < 0.2 and waits.max() > 2 and shown.bars(panel=1)[1].argmax() == 0

    assert usually(holds)


@claim(
    "Set the rate to 1.5, 0.5 and 10.",
    "The waits keep their shape, and only the scales of their axes change.",
    "The counts go from a falling staircase at 0.5 to a bell at 10.",
)
def test_the_waits_keep_their_shape_and_the_counts_do_not():
    def on_screen(shown):
        (x, y), panel = shown.bars(panel=1), shown.panels[1]
        return np.array([x / panel.get_xlim()[1], y / panel.get_ylim()[1]])

    def holds(seed):
        slow, fast = arrivals(rate=0.5, seed=seed), arrivals(rate=10, seed=seed)
        usual = on_screen(arrivals(rate=1.5, seed=seed))
        k, bell = fast.bars(panel=2)
        return (
            all(abs(on_screen(shown) - usual).max() < 0.15 for shown in (slow, fast))
            and (np.diff(slow.bars(panel=2)[1][:5]) < 0).all()
            and abs(bell - stats.norm.pdf(k, 10, np.sqrt(10))).max() < 0.035
        )

    assert usually(holds)
    assert np.sum(on_screen(arrivals(rate=10))[1] > 0.1) >= 6


@claim(
    "Raise the time to 20,000 seconds. The mean and the variance of the counts close in on the "
    "same number."
)
@pytest.mark.parametrize("rate", [3, 10])  # the bullet before leaves it at 10
def test_the_mean_count_is_its_variance(rate):
    def holds(seed):
        shown = arrivals(rate=rate, seconds=20_000, seed=seed)
        both = [shown.number("mean"), shown.number("variance")]
        return both == pytest.approx([rate, rate], rel=0.023)

    assert usually(holds)


@claim(
    "It is right for 3 and 500, and then sticks near 745.",
    "The smallest positive number that the computer can hold is about $e^{-745}$",
)
def test_the_product_underflows(lesson, said):
    asked, means = np.reshape(lesson("def poisson_by_product").numbers(), (4, 2)).T
    expected = np.minimum(asked, said("sticks near #"))
    assert asked.tolist() == [3, 500, 1000, 5000]
    assert (abs(means - expected) < 3 * np.sqrt(expected / 200)).all()
    assert np.exp(said("e^{#}")) > np.exp(said("e^{#}") - 1) == 0


@claim(
    "each draw costs $\\mu + 1$ uniform numbers",
    "| gamma, shape $k$ | $k$ |",
    "| binomial, $k$ trials | $k$ |",
    "| Poisson | $\\mu + 1$ on average |",
    "One is enough.",
    "Inverting the CDF takes one uniform number for any list of probabilities.",
)
def test_what_a_draw_costs(lesson):
    names = lesson("def discrete").names
    for name, given, cost in (
        ("gamma", (7, 2, 1), 7),
        ("binomial", (9, 0.3, 1), 9),
        ("geometric", (0.01, 1), 1),
        ("discrete", ([0.2, 0.3, 0.5], 1), 1),
        ("poisson", (3,), 4),
    ):
        source = Counting()
        for _ in range(1000):
            names[name](*given, source)
        assert source.used / 1000 == pytest.approx(cost, abs=5 * np.sqrt(3 / 1000))


@claim("it adds the waits for a gamma of whole shape up to 50, and otherwise inverts the CDF")
def test_the_library_acts_out_only_a_short_story():
    u = np.random.default_rng(1).random(50)
    assert mclib.gamma(50, 1, 1, rng=1) == pytest.approx(-np.log(1 - u).sum())
    for shape in (2.5, 51):
        assert mclib.gamma(shape, 1, 50, rng=1) == pytest.approx(stats.gamma.ppf(u, shape))
    assert (mclib.poisson(3, 50, rng=1) == stats.poisson.ppf(u, 3)).all()


@claim("It is not binomial, because each heart that is dealt makes the next less likely.")
def test_a_hand_of_hearts_is_narrower_than_binomial(lesson):
    cell = lesson("def discrete")
    assert cell.numbers("hearts")[:5] == cell.numbers("library")[:5]
    assert cell.number("variance") < 0.8 * cell.number("a variance of")


@claim(
    "The gallery holds all eight. Each uses whichever of the two sliders it needs, and the line "
    "under the picture says how."
)
def test_the_gallery_draws_eight_laws():
    names = explore.gallery()._controls["name"].values
    assert len(names) == 8
    for name in names:
        shown = gallery(name=name)
        mean, error, exact = shown.numbers(": mean")[:3]
        assert mean == pytest.approx(exact, abs=5 * error)
        assert re.search(r"\b10\b|p", shown.text.split(":")[0])


@claim(
    "A Poisson with mean 2, since the trials are many and the successes rare.",
    "Go between **Many rare trials** and **Its Poisson twin**. The bars hardly move, and the exact "
    "variance goes from 1.9 to 2.",
    guide="A Poisson: the bars hardly move.",
    demos="What does a binomial with many trials and rare successes look like?",
)
def test_many_rare_trials_are_poisson():
    def holds(seed):
        rare, twin = gallery("Many rare trials", seed=seed), gallery("Its Poisson twin", seed=seed)
        assert (rare.numbers()[-1], twin.numbers()[-1]) == (1.9, 2)
        assert rare.panels[0].axis() == twin.panels[0].axis()
        return rare.height(0, 0, abs(rare.bars()[1] - twin.bars()[1]).max()) < 0.04

    assert usually(holds)
    k, exact = gallery("Its Poisson twin").xy("exact")
    assert exact == pytest.approx(stats.poisson.pmf(k, 2))


@claim(
    "And nearly a Gaussian",
    "Press **Many waits**. The gamma is a bell, with a slightly longer tail on the right.",
)
def test_many_waits_are_nearly_gaussian():
    def holds(seed):
        shown = gallery("Many waits", seed=seed)
        x, density = shown.bars()
        bell = stats.norm(40 / 0.3, np.sqrt(40) / 0.3)
        skew = np.average(((x - bell.mean()) / bell.std()) ** 3, weights=density)
        assert shown.height(0, 0, density.max()) > 0.7
        return abs(density - bell.pdf(x)).max() < 0.15 * density.max() and 0.1 < skew < 0.5

    assert usually(holds)


@claim(
    "The geometric and the exponential both have mean $1/p$ here.",
    "They look alike at $p = 0.05$, where a whole step is small, and not at all at $p = 0.8$.",
)
def test_the_geometric_is_like_the_exponential_only_for_small_p():
    def gap(p):
        steps, smooth = (gallery(name=name, p=p) for name in ("geometric", "exponential"))
        assert steps.number("exact") == smooth.number("exact") == 1 / p
        x, below = smooth.xy("exact", 1)
        return abs(np.interp(np.floor(x), *steps.xy("exact", 1)) - below).max()

    assert gap(0.05) < 0.05
    assert gap(0.8) > 0.5


@claim(
    "Compare the binomial and the hypergeometric as you take $k$ from 1 to 40.",
    "When every item is drawn, no chance is left.",
)
@pytest.mark.parametrize(("p", "variance"), [(0.3, 8.4), (0.8, 6.4)])  # the bullet before sets 0.8
def test_drawing_every_item_leaves_no_chance(p, variance):
    one, urn = (gallery(name="hypergeometric", k=k, p=p) for k in (1, 40))
    assert one.xy("exact", 0) == pytest.approx(gallery(k=1, p=p).xy("exact", 0))
    assert (urn.bars()[1].max(), urn.number("variance")) == (1, 0)
    assert gallery(k=40, p=p).numbers()[-1] == variance


@claim('"Still needed over still left" makes every subset equally likely, in one pass.')
def test_the_lessons_selection_is_fair_and_is_the_librarys(lesson):
    cell, rng = lesson("def select"), np.random.default_rng(1)
    assert cell.numbers()[:5] == cell.numbers("library")
    tally = Counter(tuple(cell.names["select"](3, 8, rng)) for _ in range(5000))
    assert sorted(tally) == list(combinations(range(8), 3))
    assert stats.chisquare(list(tally.values())).pvalue > 1e-6


@claim(
    "That is the fair rule: every item and every subset gets its share, apart from noise.",
    demos="This rule picks 3 of 8 fairly.",
)
def test_needed_over_left_is_fair():
    def holds(seed):
        shown = selection(seed=seed)
        items, subsets = spaced(shown, 0), spaced(shown, 1)
        noise = abs(items - 3 / 8).max() < 0.011 and abs(subsets - 1).max() < 0.2
        return noise and abs(shown.number("χ² =") - 55) < 25

    assert usually(holds)


@claim(
    "No. Refusing the first five forces it to take the last three items.",
    "That has probability $(5/8)^5 = 9.5\\%$, where a fair share is $1/56 = 1.8\\%$.",
    "No item on the left is off by as much as a third.",
    "the subsets on the right are wildly uneven",
    "with the last, items 6, 7 and 8, over five times too common.",
    guide="No: the last subset is over five times too common.",
)
def test_a_fixed_chance_favours_the_last_subset(lesson, said):
    assert see(lesson('.set("Fixed chance")').value).text == selection("Fixed chance").text
    (refusal, times, percent), (fair, fair_percent) = said("(#)^# = #"), said("is $# = #")
    assert [round(100 * refusal**times, 1), round(100 * fair, 1)] == [percent, fair_percent]

    def holds(seed):
        shown = selection("Fixed chance", seed=seed)
        items, subsets = spaced(shown, 0), spaced(shown, 1)
        assert len(subsets) * fair == pytest.approx(1)
        assert subsets[-1] * fair == pytest.approx(
            refusal**times, abs=0.011
        )  # five standard errors
        assert shown.number("Subset") == 678
        return abs(items * 8 / 3 - 1).max() < 1 / 3 and subsets[-1] > 5 and subsets.min() < 0.5

    assert usually(holds)


@claim(
    "Now set $k$ to 4. Every item is taken fairly, yet two subsets are about four times too common",
    "Fairness to each item is not enough.",
)
def test_fair_items_do_not_make_fair_subsets():
    def holds(seed):
        shown = selection("Fixed chance", k=4, seed=seed)
        subsets = np.sort(spaced(shown, 1))
        two = subsets[-2:] == pytest.approx(4.375, abs=0.4) and subsets[-3] < 3
        return abs(spaced(shown, 0) - 0.5).max() < 0.011 and two

    assert usually(holds)


@claim(
    "They are the same event, and $e^{-3t} = 10^{-6}$ at $t = 4.6$ seconds.",
    "A sound one falls silent for that long about once in four days.",
)
def test_a_sound_counter_falls_silent_now_and_then(said):
    rate, chance, seconds = said("e^{-#t} = #$ at $t = #$")
    t = stats.expon.isf(chance, scale=1 / rate)
    assert round(t, 1) == seconds
    assert stats.poisson.pmf(0, rate * t) == pytest.approx(chance)
    assert round(1 / (rate * chance) / 86_400) == said("once in # days")


@claim("Replace what you hold by the $i$th record with probability $1/i$.")
def test_a_reservoir_is_fair(said):
    # Record i gets a die with i faces, and is taken if that shows one of the lowest.
    throws, lowest = product(*(range(i) for i in range(1, 7))), said("probability $#/i$")
    held = Counter(max(i for i, face in enumerate(throw) if face < lowest) for throw in throws)
    assert held == dict.fromkeys(range(6), 120)
