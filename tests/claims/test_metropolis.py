from functools import cache

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import pdist

import mclib
from claims import claim, usually
from mclib import explore
from mclib.explore.engine.style import ACCEPTED, REJECTED
from mclib.explore.metropolis import PLANE_TARGETS, STAGES
from mclib.methods.doubts import collected
from shown import see

NOT_CLAIMS = claim(
    "puts a number on that",
    "The shape of a step is soon forgotten. On a **square lattice**",
    "Free walkers spread for ever. To sample a target",
    "A walker that only climbed would find the peak",
    "A high acceptance is not the aim",
    "Press **Too small**, which is shown next.",
    "Press **Trapped**, which is shown next.",
    "Let us hunt for the",
    'You will often hear "tune the step',
    "It is a fair rule of thumb",
    "The cure is to discard the beginning",
    "No formula gives the burn-in",
    "No test made on a chain can reveal",
    "So start your walkers in many different places",
    "The chain never visits most arrangements",
)
TARGET = stats.norm(0, np.sqrt(2.5))
CHAIN, WALKERS = explore.metropolis_chain(), explore.walkers()


def steps(preset=None, **moves):
    return see(explore.metropolis_steps(), preset, **moves)


@cache
def chain(preset=None, **moves):
    return see(CHAIN, preset, **moves)


def walkers(preset=None, **moves):
    return see(WALKERS, preset, **moves)


def trace(shown):
    return shown.panels[0].lines[0].get_ydata()


def tau(shown):
    return shown.number("τ of x:")


def histogram(panel):
    """The centres and heights of the bars that matplotlib's `hist` drew."""
    return np.array([(bar.get_center()[0], bar.get_height()) for bar in panel.patches]).T


@cache
def exact_chain(delta, heat_bath=False):
    """From the matrix of transitions on a fine grid: x, the chance of leaving it, and τ of x."""
    spacing = delta / (round(delta / 0.04) + 0.5)
    x = spacing * np.arange(-int(9 / spacing), int(9 / spacing) + 1)
    p = TARGET.pdf(x) / TARGET.pdf(x).sum()
    ratio = p / p[:, np.newaxis]
    accept = ratio / (1 + ratio) if heat_bath else np.minimum(1, ratio)
    moves = accept * (abs(x - x[:, np.newaxis]) < delta) * spacing / (2 * delta)
    leaves = moves.sum(axis=1)
    summed = np.linalg.solve(np.diag(leaves) - moves + p, x)
    return x, leaves, 2 * (p * x) @ summed / (p @ x**2) - 1


@claim(
    "Thirty atoms attract",
    "an integral in 90 dimensions. A mesh with only ten points to an axis would need $10^{90}$ "
    "values: at a billion a second, over $10^{73}$ years",
    "only that atom's 29 pairs, not all 435",
)
def test_the_cost_of_a_mesh_and_of_one_move(lesson, said):
    atoms, dimensions = said("# atoms"), said("# dimensions")
    points, values = said("only # points to an axis would need $#$")
    rate, years = said("at # a second, over $#$ years")
    assert dimensions == 3 * atoms
    assert points**dimensions == pytest.approx(values)
    assert years < values / rate / (365.25 * 86400) < 10 * years
    pairs = []

    def energy_of(atom, others):
        pairs.append(len(others))
        return 0

    simulate = lesson("def simulate").names["simulate"]
    simulate(energy_of, np.zeros((atoms, 3)), 1, 1, np.random.default_rng(1))
    assert set(pairs[atoms:]) == {said("atom's # pairs")}
    assert sum(pairs[:atoms]) == said("not all #")  # the first calls add up the starting energy


@claim(
    "A chain has $\\tau = 40$ for the quantity that you want, whose standard deviation is 3. How "
    "many steps give a standard error of 0.01?",
    "$N = \\tau\\,(\\sigma/\\text{error})^2 = 40 \\times 300^2 = 3.6$ million",
    "$3/\\sqrt{N} = 0.0016$, too small by $\\sqrt{40} = 6.3$",
)
def test_the_length_of_a_run(said):
    memory, sigma, error = said("\\tau = #$"), said("deviation is #"), said("error of #")
    n = memory * (sigma / error) ** 2
    assert round(n / 1e6, 1) == said("= #$ million")
    assert round(sigma / n**0.5, 4) == said("\\sqrt{N} = #")
    assert said("by $\\sqrt{#} = #") == [memory, round(error / (sigma / n**0.5), 1)]


@claim(
    "The thirty paths fan out in step with the curves $\\pm\\sqrt{t/3}$, which mark one standard "
    "deviation."
)
def test_free_walkers_spread_as_the_root_of_time(lesson):
    *paths, upper, lower = (line.get_ydata() for line in lesson("np.cumsum").panels[0].lines)
    assert len(paths) == 30
    assert upper == pytest.approx(-lower)
    for t in (10, 100, 499):
        assert 1e-6 < stats.chi2.cdf(np.sum((np.array(paths)[:, t] / upper[t]) ** 2), 30) < 1 - 1e-6
    assert np.diff(paths).var() == pytest.approx(upper[0] ** 2, rel=0.04)  # five standard errors


@claim(
    "after $t$ hops $x$ has variance $t/2$, and so has $y$",
    "makes the crowd a Gaussian, proportional to $e^{-(x^2 + y^2)/t}$",
    "A dot's area shows how many walkers are on that site. After 4 hops the crowd is a diamond. "
    "After 100 it is round, and its histogram follows the Gaussian. (Every other site is empty",
)
def test_the_lattice_crowd_goes_from_a_diamond_to_a_gaussian(lesson):
    shown = lesson("np.unique")
    early, late = (panel.collections[0] for panel in shown.panels[:2])
    diamond = {(x, y) for x in range(-4, 5) for y in range(-4, 5) if abs(x) + abs(y) in (0, 2, 4)}
    assert set(map(tuple, early.get_offsets().tolist())) == diamond
    x, y = np.repeat(np.array(late.get_offsets()), (8 * late.get_sizes()).astype(int), axis=0).T
    assert len(x) == 20_000
    assert not ((x + y) % 2).any()
    assert abs(np.cos(4 * np.angle(x + 1j * y))[np.hypot(x, y) > 5].mean()) < 0.03
    assert shown.numbers()[:2] == pytest.approx([50, 50], abs=2.5)
    centres, heights = histogram(shown.panels[2])
    curve = np.interp(centres, *shown.xy("Gaussian"))
    assert curve == pytest.approx(stats.norm.pdf(centres, 0, 50**0.5), abs=1e-4)
    assert (abs(heights - curve) < 5 * np.sqrt(curve / 20_000)).all()


@claim(
    "You can see the rejections as repeated values.", "With the same seed it takes the same walk"
)
def test_the_library_takes_the_same_walk(lesson):
    ours = lesson("def walk(").numbers()
    assert ours == lesson("def log_w(").numbers()
    assert 0 in np.diff(ours)


@claim(
    "the walker is almost at the top of the hill, and its trial point is only two thirds as high",
    "Probably: the chance is $R = 0.67$. This time the coin is 0.42, so it does.",
    guide="It does, since u = 0.42 is below R = 0.67. Step 6 is refused, and counted again.",
    demos="The trial is downhill.",
)
def test_the_opening_step_is_undecided_and_then_goes_downhill():
    opening, verdict = steps(), steps(moment="3 verdict")
    assert opening.xy("walker")[1, 1] > 0.99
    assert opening.xy("trial")[1, 1] == pytest.approx(2 / 3, abs=0.01)
    assert "R" not in opening.text
    assert np.isnan(opening.xy("coin u")[1]).all()
    assert verdict.numbers("R =")[2:] == pytest.approx([0.67, 0.42], abs=0.005)
    assert verdict.xy("walker") == pytest.approx(opening.xy("trial"))
    assert 6 in steps(moment="6 verdict").xy("rejected: counted again")[0]


@claim(
    "Press **Step** again and again",
    "A step comes in four parts: proposal, ratio, coin and verdict. The narrow gauge is filled up "
    "to $R$, and the coin is a bar across it. At the verdict, the walker either follows an arrow "
    "to the trial point, or stays while the trial is crossed out.",
)
@pytest.mark.parametrize(("step", "moves"), [(2, False), (4, True), (6, False), (8, True)])
def test_the_walker_moves_at_the_verdict_and_not_before(step, moves):
    propose, ratio, coin, verdict = (steps(moment=f"{step} {stage}") for stage in STAGES)
    here, trial = propose.xy("walker")[0, 0], propose.xy("trial")[0, 0]
    assert not propose.panels[1].patches
    filled = ratio.panels[1].patches[0].get_xy()[:, 1].max()
    assert filled == pytest.approx(min(1, TARGET.pdf(trial) / TARGET.pdf(here)))
    assert np.isnan(ratio.xy("coin u")[1]).all()
    assert (coin.xy("coin u")[1, 0] < filled) == moves == verdict.text.endswith("move.")
    assert coin.xy("walker")[0, 0] == here
    assert verdict.xy("walker")[0, 0] == pytest.approx(trial if moves else here)
    mark = verdict.panels[0].lines[-1]
    assert mark.get_color() == (ACCEPTED if moves else REJECTED)
    assert mark.get_marker() == ("x" if not moves else ">" if trial > here else "<")
    assert mark.get_xdata() == pytest.approx([here, trial] if moves else [trial])


@claim(
    "Here it has just moved downhill. On the right, each of its two rejections has left a level "
    "piece in the path."
)
def test_rejections_are_level_pieces():
    shown = steps("Eight steps")
    path = shown.panels[2].lines[0].get_ydata()
    assert abs(path[-1]) > abs(path[-2])
    level = np.flatnonzero(np.diff(path) == 0) + 1
    assert level.tolist() == shown.xy("rejected: counted again")[0].tolist() == [2, 6]


@claim(
    "Far out on a steep slope, trials that go inward are all accepted and those that go outward "
    "hardly ever, so the share is about a half."
)
def test_half_of_the_trials_are_accepted_far_out():
    def holds(seed):
        moves = np.diff(trace(chain("Far start", seed=seed))[:80])
        return 0.4 < np.mean(moves != 0) < 0.67 and np.mean(moves > 0) < 0.1

    assert usually(holds)


@claim(
    "With every step counted, the variance is within noise of 2.5. Without the repeats, it is 6% "
    "too large at $\\delta = 4$ and 8% too small at $\\delta = 1$, and a longer run will not help.",
    "We have short-changed the places where the walker is refused most often. With long steps "
    "that is the peak, from which every trial goes downhill, and the histogram falls short there. "
    "With short steps it is the tails, where a step outward cuts $w$ by the largest factor, and "
    "the histogram overshoots the peak.",
    "Waiting is how the walker gives each place its full weight.",
)
@pytest.mark.parametrize(("too", "panel", "sign"), [("large", 0, 1), ("small", 1, -1)])
def test_dropping_repeats_errs_either_way(lesson, said, too, panel, sign):
    percent, delta = said(f"#% too {too} at $\\delta = #$")
    shown = lesson("drops every repeat")
    every, moves = shown.numbers(f"δ = {delta}:")[:2]
    x, leaves, _ = exact_chain(delta)
    for_ever = np.average(x**2, weights=TARGET.pdf(x) * leaves)
    assert round(100 * (for_ever / 2.5 - 1)) == round(100 * (moves / 2.5 - 1)) == sign * percent
    assert every == pytest.approx(2.5, abs=0.035)  # three standard errors at δ = 1
    most_refused = abs(x[abs(x) < 5][leaves[abs(x) < 5].argmin()])
    assert most_refused == 0 if too == "large" else most_refused > 3
    excess = histogram(shown.panels[panel])[1].max() - TARGET.pdf(0)
    assert np.sign(excess) == -sign
    assert shown.height(panel, TARGET.pdf(0), TARGET.pdf(0) + excess) > 0.05


@claim("Our sum agrees with the library's. Each quantity has a $\\tau$ of its own")
def test_each_quantity_has_its_own_tau(lesson):
    ours, library, ours_squared, library_squared = lesson("def tau(").numbers()
    assert [ours, ours_squared] == pytest.approx([library, library_squared], abs=0.11)
    assert ours == pytest.approx(exact_chain(4)[2], rel=0.06)
    assert ours - ours_squared > 0.25


@claim(
    "Both histograms follow the target, and both rules find 2.5. But the heat bath accepts less "
    "often at every $R$, and here its $\\tau$ is about half as long again.",
    "No rule can accept more than Metropolis's",
)
def test_the_heat_bath_is_right_but_slower(lesson):
    shown = lesson('"heat-bath", "--"')
    (ratio, ours), (_, theirs) = shown.xy("metropolis"), shown.xy("heat-bath")
    assert (theirs < ours)[1:].all()
    assert (ours == np.minimum(1, ratio)).all()
    assert theirs == pytest.approx(ratio / (1 + ratio))
    for outline in shown.panels[1].patches:
        corners = outline.get_xy()[1:-1]
        x, heights = (corners[::2, 0] + corners[1::2, 0]) / 2, corners[::2, 1]
        assert shown.height(1, 0, abs(heights - TARGET.pdf(x)).max()) < 0.04
    first, second = shown.numbers("metropolis")[:4], shown.numbers("heat-bath")
    for _, _, mean, error in (first, second):
        assert abs(mean - 2.5) < 3 * error < 0.06
    assert second[1] / first[1] == pytest.approx(1.5, abs=0.1)
    assert [first[1], second[1]] == pytest.approx(
        [exact_chain(4)[2], exact_chain(4, True)[2]], 0.06
    )
    assert exact_chain(4, True)[2] / exact_chain(4)[2] == pytest.approx(1.5, abs=0.05)


@claim(
    "$\\delta = 4$, and nearly half of the trials are refused. With $\\delta = 0.2$, over 97% are "
    "accepted.",
    "It rises, by a factor of over a hundred. Tiny steps are accepted because they go nowhere.",
    "The trace is a slow meander, the histogram is lumpy, and the autocorrelation has far to fall "
    "even after 100 steps. The $\\tau$ shown is too small, because 5,000 steps are too few",
    guide="No: it meanders, and τ is far longer.",
    demos="This chain accepts 55% of its trials. Would one that accepts over 97% be better?",
)
def test_tiny_steps_are_accepted_and_go_nowhere(said):
    def misfit(shown):
        x, heights = shown.bars()
        return abs(heights - TARGET.pdf(x)).sum()

    def holds(seed):
        good, small = chain(seed=seed), chain("Too small", seed=seed)
        return (
            53 < good.number() < 57 < 97 < small.number()
            and np.diff(trace(small)).std() < 0.1 * np.diff(trace(good)).std()
            and misfit(small) > 2 * misfit(good)
            and small.panels[2].lines[0].get_ydata()[100] > 0.5
            and 40 * tau(good) < tau(small) < exact_chain(0.2)[2]
        )

    assert round(chain(seed=1).number()) == said("accepts #% of")
    assert usually(holds)
    long, short = (chain(preset, seed=1).settings["delta"] for preset in (None, "Too small"))
    assert [long, short] == [said("\\delta = #$, and"), said("With $\\delta = #$")]
    assert exact_chain(short)[2] > said("a factor of over #") * exact_chain(long)[2]


@claim("With 200,000 it is near 800.")
def test_a_long_chain_measures_the_tau_of_tiny_steps(said):
    n, near = said("With # it is near #")
    delta = chain("Too small", seed=1).settings["delta"]
    assert exact_chain(delta)[2] == pytest.approx(near, rel=0.03)
    assert usually(lambda seed: abs(tau(chain("Too small", n=n, seed=seed)) / near - 1) < 0.2)


@claim(
    "Press **Too large**. Nearly every trial lands far out in the tail and is refused. The trace "
    "is a row of flat shelves, and $\\tau$ is some ten times as long.",
    guide="Then shelves",
)
def test_huge_steps_make_shelves():
    def holds(seed):
        shown = chain("Too large", seed=seed)
        shelves = np.count_nonzero(np.diff(trace(shown)))
        return shown.number() < 4 and shelves < 40 and 7 < tau(shown) / tau(chain(seed=seed)) < 20

    assert usually(holds)


@claim(
    "The least $\\tau$, a little under 4, comes near $\\delta = 6$, where about 41% of the trials "
    "are accepted. The valley is wide.",
    "Here that means $\\delta = 7.5$, and costs only about a tenth more.",
)
def test_the_best_step_and_the_rule_of_thumb(lesson, said):
    left, right = lesson("deltas = ").panels
    (deltas, taus), (accepted, _) = left.lines[0].get_xydata().T, right.lines[0].get_xydata().T
    best, third = taus.argmin(), abs(accepted - 1 / 3).argmin()
    assert (deltas[best], deltas[third]) == (said("near $\\delta = #"), said("means $\\delta = #"))
    assert taus[best] == pytest.approx(3.6, abs=0.15)
    assert accepted[[best, third]] == pytest.approx([said("about #%") / 100, 1 / 3], abs=0.005)
    least, usual = (exact_chain(deltas[k])[2] for k in (best, third))
    assert taus[third] / taus[best] - 1 == pytest.approx(said("about # more"), abs=0.05)
    assert usual / least - 1 == pytest.approx(said("about # more"), abs=0.01)
    assert taus[(deltas >= 3) & (deltas <= 10)].max() < 2 * taus[best]


@claim(
    "The naive bar is six times too short, and where it promises 95% it delivers about a quarter. "
    "The honest one matches the real scatter."
)
def test_only_the_honest_error_bar_covers(lesson):
    _, scatter, naive, naive_cover, honest, honest_cover = lesson("naive = ").numbers()
    assert round(scatter / naive) == 6
    assert naive_cover == pytest.approx(25, abs=5)
    assert honest == pytest.approx(scatter, rel=3 / 800**0.5)
    assert honest_cover == pytest.approx(95, abs=3)


@claim("the library warns you of one that is under 50 times its $\\tau$")
def test_a_short_chain_is_warned_of():
    series = np.random.default_rng(1).normal(size=400).repeat(20)
    assert mclib.autocorrelation_time(series) == pytest.approx(20, rel=0.3)
    with pytest.warns(Warning, match="at least 50 times"):
        mclib.autocorrelation_time(series[:400])
    for n in range(400, 2000, 100):
        with collected() as doubts:
            memory = mclib.autocorrelation_time(series[:n])
        assert bool(doubts) == (n < 50 * memory)


@claim("the average gets no better, and soon it gets worse")
def test_thinning_does_not_help(lesson):
    scatter = lesson("paths[::every]").numbers()[2::3]
    assert scatter == sorted(scatter)
    assert scatter[1] < 1.05 * scatter[0] < scatter[2] < scatter[3]


@claim(
    "From $x = 40$ the walker takes about 150 steps to come down to the target. Those few points, "
    "3% of the chain, raise the mean of $x^2$ from 2.5 to about 20.",
    "**Burnt in** leaves a safe margin.",
    guide="a mean of 22 for 2.5, and its cure.",
)
def test_a_far_start_spoils_the_mean_until_it_is_burnt_in():
    def holds(seed):
        far, burnt = chain("Far start", seed=seed), chain("Burnt in", seed=seed)
        arrives, (mean, error) = np.argmax(trace(far) < 3), burnt.numbers("x²:")[:2]
        return (
            120 < arrives < 180 < burnt.xy("burn-in")[0].max() / 1.5
            and 16 < far.number("x²:") < 24.5
            and abs(mean - 2.5) < 2 * error < 1
        )

    assert chain("Far start", seed=1).number("x²:") == 22
    assert usually(holds)


@claim(
    "Raise the burn-in one notch at a time. The estimate drops, and then stops changing.",
    "start near the peak if you know where it is. Set the start to 0, and no burn-in is needed.",
)
def test_the_estimate_settles_as_the_burn_in_grows():
    def holds(seed):
        far, burnt = (chain(name, seed=seed).number("x²:") for name in ("Far start", "Burnt in"))
        some, more = (chain("Far start", burn_in=n, seed=seed).number("x²:") for n in (50, 500))
        near, error = chain("Far start", start=0, seed=seed).numbers("x²:")[:2]
        return far > some > 2 * burnt and abs(more - burnt) < 0.2 and abs(near - 2.5) < 2 * error

    assert usually(holds)


@claim("A chain's `estimate` warns you if its first steps sway the result, but silence is no proof")
def test_a_far_start_is_warned_of():
    far = mclib.metropolis(lambda x: -0.2 * x * x, 40, 20_000, step=1, rng=1)
    with pytest.warns(Warning) as caught:  # noqa: PT030
        far.estimate(np.square)
    assert any("remembers its start" in str(each.message) for each in caught)
    assert far.estimate(np.square, burn_in=300).value == pytest.approx(2.5, abs=0.4)
    stuck = mclib.metropolis(PLANE_TARGETS["two peaks"], [-2.5, 0], 1000, step=1, rng=1)
    with collected() as doubts:
        assert stuck.estimate(lambda points: points[:, 0]).value < -2  # the truth is 0
    assert not doubts


@claim("Once it passes, it drives the explorer.")
def test_a_students_walk_drives_the_explorer(lesson):
    names = lesson("def walk(").names

    def timid(w, x, delta, n, rng):
        return names["walk"](w, x, delta / 20, n, rng)

    assert see(explore.metropolis_chain(walk=names["walk"])).text == chain(seed=1).text
    assert see(explore.metropolis_chain(walk=timid)).text == chain("Too small", seed=1).text


@claim("Both variances are close to 2.5.")
def test_a_crowd_on_a_plane_has_the_targets_variance(lesson):
    assert lesson("def walk_together").numbers() == pytest.approx([2.5, 2.5], abs=0.11)  # 3 errors


@claim(
    "Drag the steps back to 1 and press play. The crowd first falls onto the ring, and then "
    "creeps round it. The second part takes far longer than the first."
)
def test_the_crowd_finds_the_ring_long_before_it_goes_round():
    def on_ring(shown):
        return np.mean(abs(np.hypot(*shown.xy("400 walkers")) - 2.5) < 0.9)

    def holds(seed):
        return on_ring(walkers(steps=15, seed=seed)) > 0.95 and (
            walkers(steps=75, seed=seed).numbers()[1] < 180
        )

    assert on_ring(walkers(steps=1)) < 0.2
    assert usually(holds)
    assert walkers(steps=500).numbers()[1] == pytest.approx(200, abs=30)


@claim(
    "Choose the **narrow ridge**, at 50 steps. With $\\delta = 0.2$, about 82% of the trials are "
    "accepted, but no walker has reached $x > 0$. With $\\delta = 3$ most trials fall off the "
    "ridge and only about 12% are accepted, yet half of the crowd is there. A few long strides "
    "beat many short ones."
)
def test_long_steps_win_on_the_ridge():
    def holds(seed):
        short, long = (
            walkers(target="narrow ridge", delta=delta, seed=seed).numbers() for delta in (0.2, 3)
        )
        accepted = [short[0], long[0]] == pytest.approx([82, 12], abs=1)
        return accepted and short[1] == 0 and abs(long[1] - 200) <= 30

    assert usually(holds)


@claim(
    "No. Each walker explores its own peak, with a healthy acceptance and a short measured",
    "crossings are too rare to help",
    "The acceptance is a healthy 46%, yet after 500 steps only a handful of the 400 walkers are on "
    "the right-hand peak. Now press **Freed**. A step long enough to jump the valley is accepted "
    "only 5% of the time, and gets the right answer.",
    guide="No: 46% accepted and wrong; 5% and right.",
)
def test_the_acceptance_does_not_reveal_a_missed_peak():
    def holds(seed):
        trapped, freed = (walkers(name, seed=seed).numbers() for name in ("Trapped", "Freed"))
        accepted = round(trapped[0]), round(freed[0])
        return accepted == (46, 5) and trapped[1] <= 6 and abs(freed[1] - 200) <= 20

    assert usually(holds)
    alone = mclib.metropolis(PLANE_TARGETS["two peaks"], [-2.5, 0], 1000, step=1, rng=1)
    assert mclib.autocorrelation_time(alone.samples[:, 0]) < 15


def pair_energy(s):
    return 3 * np.exp(-(s**2)) - np.exp(-(s**2) / 4)


@claim(
    "Both traces fall from the scattered start, and level off well within the burn-in.",
    "In this run the check is two standard errors above 45",
    "With the pair forces the mean is about $-10$",
    "On the right is that run's end, seen from above. The atoms have gathered into a "
    "loose cluster.",
    "It took 24,000 trials",
)
def test_thirty_atoms_settle_into_a_cluster(lesson):
    shown = lesson("start = rng.uniform")
    free, free_error, paired, paired_error = shown.numbers()
    assert round((free - 45) / free_error) == 2
    assert abs(paired + 10) < 2 * paired_error < 1.5
    for name in ("trap alone", "with pairs"):
        energies = shown.xy(name)[1]
        mean, spread = energies[100:].mean(), energies[100:].std()
        assert shown.height(0, mean, energies[0]) > 0.6
        assert energies[50:100].mean() == pytest.approx(mean, abs=1.5 * spread)
    atoms, energies = shown.names["atoms"], shown.names["energies"]
    assert energies[-1] == pytest.approx(np.sum(atoms**2) / 2 + pair_energy(pdist(atoms)).sum())
    assert (len(energies) - 1) * len(atoms) == 24_000
    assert (shown.xy("end") == atoms[:, :2].T).all()
    assert np.hypot(*shown.xy("end")).max() < 4
    assert shown.xy("end").std() < shown.xy("start").std() / 2


@claim("on average, which makes 45", "which chance allows; run the cell again to see")
def test_other_runs_of_the_check_scatter_about_45(lesson):
    names, off = lesson("start = rng.uniform").names, []
    for seed in range(1, 7):
        rng = np.random.default_rng(seed)
        kept = names["simulate"](names["trap"], names["start"], 1.5, 2000, rng)[1][100:]
        error = kept.std() * np.sqrt(mclib.autocorrelation_time(kept) / len(kept))
        off.append((kept.mean() - 45) / error)
    assert min(off) < 0 < max(off)
    assert abs(np.mean(off)) < 3 / np.sqrt(len(off))


@claim("Each such move keeps the distribution $w$, and so does a **sweep**")
def test_moving_every_atom_at_once_gives_the_same_energy(lesson):
    def log_w(points):
        apart = np.array([pdist(each.reshape(30, 3)) for each in points])
        return -np.sum(points**2, axis=1) / 2 - pair_energy(apart).sum(axis=1)

    start = np.random.default_rng(1).normal(size=(4, 90))
    together = mclib.metropolis(log_w, start, 16_000, step=0.25, walkers=4, rng=1)
    energies = np.array([-log_w(x) for x in together.samples[2000::20]])
    error = energies.std() * np.sqrt(mclib.autocorrelation_time(energies) / energies.size)
    swept, swept_error = lesson("start = rng.uniform").numbers()[2:]
    assert abs(swept - energies.mean()) < 3 * np.hypot(error, swept_error) < 2.5


@claim(
    "The target $e^{-x}$ lives on $x > 0$. When a trial is negative, you could (a) reject it and "
    "count the old point, (b) draw trials again until one is positive, or (c) replace it by $|x'|$",
    "which should be 1.",
    "(a) is the ordinary rule",
    "(c) is right too",
    "(b) is wrong.",
    "The walker spends too little time there, and $\\langle x \\rangle$ comes out high.",
)
@pytest.mark.parametrize("at_the_wall", ["reject", "draw again", "reflect"])
def test_drawing_again_at_a_wall_is_biased(lesson, said, at_the_wall):
    """The lesson's own crowd of walkers, with its line for the trial changed."""
    trial = "x + rng.uniform(-delta, delta, x.shape)"
    changed = {
        "reject": trial,
        "draw again": "rng.uniform(np.maximum(x - delta, 0), x + delta)",
        "reflect": f"abs({trial})",
    }
    walk = lesson("def walk_together").function("walk_together", {trial: changed[at_the_wall]})
    rng, n = np.random.default_rng(1), 20_000
    x = walk(lambda x: np.where(x > 0, -x, -np.inf), rng.exponential(size=n), 2, 40, rng)
    errors = (x.mean() - said("should be #")) * np.sqrt(n)
    assert errors > 10 if at_the_wall == "draw again" else abs(errors) < 5
