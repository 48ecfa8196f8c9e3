from functools import cache

import numpy as np
import pytest
from scipy import integrate, stats

import mclib
from claims import claim, keeping_every_run, usually
from mclib import explore
from mclib.explore import fitting_data
from shown import see

NOT_CLAIMS = claim(
    "So always state your prior",
    "This is the needle that our walker has to explore.",
    "Work it out for every parameter.",
    "It can show that a run is too short",
    "That is why it is the usual choice",
    "Keep the rows of your draws together.",
    "So either the curve has the wrong shape",
    "Our error bar allowed for neither",
    "Our posterior is the right answer to",
    "No $\\hat R$ and no longer run can test",
    "The honest answer to our opening question",
    "**Always plot the residuals.**",
    "The explorer could have warned us.",
)
# By quadrature, with priors flat in b₁, b₂ and ln σ.
MEAN, SD, CORRELATION = np.array([239.017, 5.50071e-4]), np.array([2.974, 0.07973e-4]), -0.99849


_runs = keeping_every_run(fitting_data, "_random_walk", "_hamiltonian")


def misses(series, exact):
    """The distance of a chain's mean from the truth, in honest standard errors."""
    tau = mclib.autocorrelation_time(series)
    return abs(series.mean() - exact) / (series.std() * np.sqrt(tau / series.size))


def is_the_posterior(b1):
    return max(misses(b1, MEAN[0]), misses((b1 - MEAN[0]) ** 2, SD[0] ** 2)) < 4


def posterior(preset=None, **moves):
    return see(explore.posterior(), preset, **moves)


def interval(shown):
    return shown.numbers("lies in")


def paths(preset=None, **moves):
    return see(explore.hamiltonian_paths(), preset, **moves)


def sectors(shown):
    """How many each side has reached."""
    return [shown.numbers(side)[2] for side in ("Walk:", "Paths:")]


def lopsidedness(shown, side):
    """1 if a chain's points are all at one place on the ring, and 0 if they are evenly spread."""
    x, y = shown.xy("accepted", side)
    return abs(np.mean((x + 1j * y) / np.hypot(x, y)))


@claim(
    "The walker finds the closed form.",
    "After 3 clicks the two priors give clearly different answers.",
    "After 60 they hardly differ",
)
def test_the_counting_example(lesson):
    cell = lesson("def log_rate")
    for k, exact in ((3, 2), (60, 61 / 40)):
        mean, error, said = cell.numbers(f"{k} clicks:")[:3]
        assert abs(mean - exact) < 3 * error
        assert said == exact
    flat, log_flat = (
        np.array([cell.xy(name, k)[1] for k in (0, 1)]) for name in ("flat in λ", "flat in ln λ")
    )
    few, many = abs(flat - log_flat).max(axis=1) / flat.max(axis=1)
    assert many < 0.1 < 0.4 < few


@claim("Every digit agrees with NIST's certified values")
def test_the_least_squares_fit_is_nists(lesson):
    cell = lesson("best, covariance =")
    assert cell.names["best"] == pytest.approx([238.94212918, 5.5015643181e-4], rel=1e-7)
    assert cell.names["errors"] == pytest.approx([2.7070075241, 7.2668688436e-6], rel=1e-6)
    assert cell.number("σ =") == round(0.1018788, 5)
    assert np.array_equal(cell.names["x"], fitting_data.PRESSURE)
    assert np.array_equal(cell.names["y"], fitting_data.VOLUME)


@claim("\\boxed{\\ S^{-n/2}\\ }", "levels off above zero")
def test_integrating_out_sigma(lesson):
    names = lesson("def log_posterior").names

    def by_quadrature(b):
        def likelihood(log_sigma):
            return stats.norm.pdf(names["residuals"](b), scale=np.exp(log_sigma)).prod()

        return np.log(integrate.quad(likelihood, -5, 5, epsabs=0, points=[-2, 0])[0])

    near, far = names["best"], np.array([230, 5.7e-4])
    said = names["log_posterior"](near) - names["log_posterior"](far)
    assert said == pytest.approx(by_quadrature(near) - by_quadrature(far))
    assert names["log_posterior"](np.array([40, 1.0])) == -np.inf
    assert np.array_equal(*(names["residuals"](np.array([40, b2])) for b2 in (1, 100)))


def test_the_explorers_draws_are_from_the_exact_posterior():
    b = fitting_data._posterior_draws("spread out", 14)(np.random.default_rng(1).random((10**5, 2)))
    assert all(abs(b.mean(axis=1) - MEAN) < 5 * SD / np.sqrt(1e5))
    assert b.std(axis=1) == pytest.approx(SD, rel=5 * np.sqrt(0.7 / 1e5))  # t's kurtosis is 3.75
    assert np.corrcoef(b)[0, 1] == pytest.approx(CORRELATION, abs=1e-4)


@claim(
    "No. It shrinks, but it is still a needle.",
    "so the data fix the *product* very well",
    "Only the slight bend tells",
    "Press **Step** to add one measurement at a time",
    "The curves all pass through the measurements, and part company only beyond them.",
    "The fan closes, and the interval for $b_1$ shrinks to about a quarter",
    guide="No: a shorter needle.",
    demos="With three measurements the cloud is a streak.",
)
def test_the_posterior_shrinks_to_a_needle():
    def holds(seed):
        few, every = posterior(seed=seed), posterior("All the data", seed=seed)
        b1, b2 = every.xy("1,500 draws")
        x, y = (each.reshape(40, -1)[:, :-1] for each in every.xy("40 curves"))
        fans = [np.ptp(np.percentile(s.xy("40 curves")[1][59::61], [16, 84])) for s in (few, every)]
        return (
            stats.spearmanr(*few.xy("1,500 draws")).statistic < -0.98
            and np.corrcoef(b1, b2)[0, 1] < -0.998
            and stats.variation(b1 * b2) < stats.variation(b1) / 5
            and np.ptp(y[:, x[0] < 760], axis=0).max() < 1 < 5 < np.ptp(y[:, -1])
            and fans[1] < fans[0] / 2
            and 0.2 < np.ptp(interval(every)) / np.ptp(interval(few)) < 0.31
        )

    assert usually(holds)
    assert [len(posterior(n=n).xy("measured")[0]) for n in (3, 4, 14)] == [3, 4, 14]


@claim(
    "With one step for both, the acceptance looks healthy, but the trace is a flat line.",
    "over ten thousand times better than we do",
    "With a step each, the walker waits and lurches.",
    "it crosses the whole posterior again and again",
)
def test_three_walkers(lesson):
    cell = lesson("tries = [")
    flat, lurching, quick = (panel.lines[0].get_ydata() for panel in cell.panels)
    assert 30 < cell.number("one step") < 70
    assert cell.names["runs"]["one step"][..., 0].std() < SD[0] / 10_000
    assert cell.height(0, flat.min(), flat.max()) < 0.001
    assert 5 < np.count_nonzero(np.diff(lurching)) < 50
    sides = np.sign(quick - MEAN[0])[abs(quick - MEAN[0]) > SD[0]]
    assert np.count_nonzero(np.diff(sides)) > 20
    for name in ("a step each", "new coordinates"):
        assert is_the_posterior(cell.names["runs"][name][..., 0])
    assert not is_the_posterior(1.001 * cell.names["runs"]["new coordinates"][..., 0])


@claim("the four traces can still be told apart, and $\\hat R$ fails", "they merge into one band")
def test_r_hat_tells_the_slow_walkers_from_the_quick(lesson):
    cell = lesson("def r_hat")

    def holds(shown):
        slow, quick = (np.ptp([t.get_ydata().mean() for t in p.lines]) for p in shown.panels)
        return shown.number("coordinates") < 1.01 < shown.number("each") and slow > quick

    assert holds(cell)
    assert usually(lambda seed: holds(cell.again(seed)))


@claim("$\\hat R \\approx 1 + \\tau/2N$", "a drifting one disagrees with itself")
def test_what_r_hat_measures(lesson):
    r_hat, rng = lesson("def r_hat").names["r_hat"], np.random.default_rng(1)
    held = rng.normal(size=(100, 2000)).repeat(10, axis=0)  # τ = 10, and halves of 500
    assert r_hat(held) - 1 == pytest.approx(10 / (2 * 500), rel=5 * np.sqrt(2 / 4000))
    assert r_hat(rng.normal(size=(1000, 4)) + np.linspace(0, 1, 1000)[:, np.newaxis]) > 1.01


@claim("With the factor we get 2", "Without it we get 1.5")
def test_the_hastings_factor(lesson):
    right, error, wrong, other = lesson("for hastings in").numbers()
    assert abs(right - 2) < 3 * error < 0.1
    assert abs(wrong - 1.5) < 3 * other < 0.1


@claim(
    "(1 + r^2)/(1 - r^2)",
    "Each staircase is 25 rounds of Gibbs",
    "The last has our needle's correlation, and it has hardly left its start.",
    "it moves only along the axes",
)
def test_gibbs(lesson):
    cell = lesson("needle = ")
    gibbs, r = cell.names["gibbs"], cell.names["needle"]
    z = gibbs(-0.8, 100_000, np.random.default_rng(1))[1::2]
    assert mclib.autocorrelation_time(z[:, 0]) == pytest.approx(1.64 / 0.36, rel=0.1)
    assert misses(z[:, 0] * z[:, 1], -0.8) < 4
    stairs = cell.panels[2].lines[1].get_xydata()
    assert stairs.shape == (50, 2)
    assert not np.diff(stairs, axis=0).all(axis=1).any()
    assert r == pytest.approx(CORRELATION, abs=5e-4)
    assert abs(stairs).max() < 0.75
    assert usually(lambda seed: abs(gibbs(r, 25, np.random.default_rng(seed))).max() < 0.75)


@claim("**It can be retraced.**", "**It keeps volumes.**")
def test_the_leapfrogs_two_properties(lesson):
    leapfrog = lesson("def leapfrog").names["leapfrog"]

    def moved(z, v):
        return np.array(leapfrog(lambda z: -(z**3), z, v, 0.4, 7))

    z, v = moved(1.0, 0.5)
    assert moved(z, -v) == pytest.approx([1, -0.5])
    jacobian = [(moved(1 + a, 0.5 + b) - moved(1 - a, 0.5 - b)) / 2e-6 for a, b in 1e-6 * np.eye(2)]
    assert np.linalg.det(jacobian) == pytest.approx(1, abs=1e-6)


@claim("removes the leaps' error completely")
def test_the_lessons_hamiltonian_passes_the_exercise_and_samples_the_posterior(lesson):
    cell = lesson("def glide")
    names = cell.names

    def answer(log_w, gradient, leaps, start, eps, n, rng):
        start = np.array([start], float)
        return names["hamiltonian"](lambda z: log_w(z[0]), gradient, start, eps, leaps, n, rng)

    assert mclib.check("hamiltonian", answer).passed
    assert is_the_posterior(cell.again(1, "glide(slanted, 0.7, 3, 10_000)").value[:, 0])


@cache
def long_run(side, d, *settings):
    """x and the distance from the centre, along a chain far longer than the explorer shows."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fitting_data, "MOST_EVALUATIONS", 60_000)
        moves = getattr(fitting_data, side).__wrapped__(d, *settings, 1)
    x, y = (moves[0] if side == "_hamiltonian" else moves).tracks[:, 0].T
    return x, np.hypot(x, y)


@pytest.mark.parametrize("run", [("_random_walk", 3, 1), ("_hamiltonian", 5, 0.4, 3)], ids=str)
def test_both_sides_of_the_race_sample_the_ring(run):
    _, radius = long_run(*run)
    assert misses(radius, 3 + 0.3**2 / 3) < 4 < misses(radius, 3)
    assert misses((radius - 3) ** 2, 0.3**2) < 4


@claim(
    "The puck. The walker's distance",
    "so it is still on its own side",
    "One path can go a quarter of the way round, or more.",
    "Press play, or **The race**.",
    "The puck has gone right round while the walker is still scribbling.",
    guide="The paths.",
    demos="For the same cost, 500 steps or 20 paths.",
)
def test_the_paths_win_the_race():
    def holds(seed):
        race = paths("The race", seed=seed)
        assert (race.numbers("Walk:")[1], race.numbers("Paths:")[1]) == (500, 20)
        x, y = race.xy("accepted", 1)
        turns = abs(np.angle((x + 1j * y)[1:] / (x + 1j * y)[:-1]))
        walker, puck = sectors(race)
        quadrants = set(zip(x > 0, y > 0, strict=True))
        at_home = np.mean(race.xy("accepted", 0)[0] < 0) > 0.5
        return puck > walker and turns.max() > np.pi / 2 and len(quadrants) == 4 and at_home

    assert usually(holds)


@claim("The wedges in each hole show how the visits are shared round it.")
@pytest.mark.parametrize("side", [0, 1])
def test_a_wedges_area_is_its_sectors_share(side):
    race = paths("The race")
    x, y = race.xy("accepted", side)
    counts = np.bincount(np.round(np.arctan2(y, x) * 6 / np.pi).astype(int) % 12, minlength=12)
    lengths = np.hypot(*race.xy("visits", side))[1:96:8]
    fair = np.hypot(*race.xy("fair share", side))[0]
    assert (lengths / fair) ** 2 == pytest.approx(12 * counts / len(x))


@claim(
    "Press **Step** five times.",
    "The puck weaves along the valley, one leap at a time, and then its path is accepted.",
    "potential and kinetic energy trade places under a nearly level total",
)
def test_one_path_a_leap_at_a_time():
    costs = explore.hamiltonian_paths()._controls["cost"]
    steps = [paths(cost=cost) for cost in costs.values[costs.values.index(costs.start) :][:6]]
    assert [len(each.xy("this move", 1)[0]) for each in steps] == [21, 22, 23, 24, 25, 25]
    assert [each.text.endswith(": accepted.") for each in steps] == [False] * 5 + [True]

    def holds(seed):
        shown = paths(cost=25, seed=seed)
        sideways = np.diff(np.hypot(*shown.xy("this move", 1)))
        potential, total = shown.xy("kinetic")[1][:25], shown.panels[2].lines[0].get_ydata()
        weaves = np.count_nonzero(np.diff(np.sign(sideways))) >= 4
        return weaves and np.ptp(total) < np.ptp(potential) / 4 and "accepted." in shown.text

    assert usually(holds)


@claim(
    "Press **Leap too long**.",
    "Once $\\varepsilon$ is over twice the valley's standard deviation",
    "The energy explodes, and the test refuses the path.",
    guide="Then the energy explodes.",
)
def test_too_long_a_leap():
    def holds(seed):
        over, under = paths("Leap too long", seed=seed), paths(cost=25, eps=0.5, seed=seed)
        return over.text.endswith("refused.") and over.number("ΔH =") > 1e3 > under.number("ΔH =")

    assert usually(holds)


@claim(
    "press **Long strides**",
    "Most trials miss, but those that land cross the ring in one bound.",
    "With two parameters, it does as well as the puck.",
    guide="Long strides rescue the walker with two parameters",
)
def test_long_strides_rescue_the_walker_in_two_dimensions():
    def holds(seed):
        shown = paths("Long strides", seed=seed)
        strides = np.hypot(*np.diff(shown.xy("accepted", 0)))
        walker, puck = sectors(shown)
        return shown.number("Walk:") < 100 and strides.max() > 5 and walker >= puck

    assert usually(holds)
    walked, glided = long_run("_random_walk", 2, 5)[0], long_run("_hamiltonian", 2, 0.2, 24)[0]
    assert mclib.autocorrelation_time(walked) < 25 * mclib.autocorrelation_time(glided)


@claim(
    "Press **Twenty parameters**",
    "The 18 that are not drawn",
    "Now a trial must land well in 19 narrow directions",
    "long strides are all refused, and short ones crawl",
    "The puck is steered by the gradient in every direction together, and hardly notices.",
    guide="nothing does with twenty",
)
def test_no_step_rescues_the_walker_in_twenty_dimensions():
    def holds(seed):
        deltas = explore.hamiltonian_paths()._controls["delta"].values
        tried = [paths("Twenty parameters", delta=delta, seed=seed) for delta in deltas]
        refused = all(each.number("Walk:") == 0 for each in tried[-3:])
        crawls = min(lopsidedness(each, 0) for each in tried) > 0.5
        return refused and crawls and lopsidedness(tried[0], 1) < 0.4

    assert usually(holds)
    two, twenty = (long_run("_hamiltonian", d, 0.2, 24)[0] for d in (2, 20))
    assert mclib.autocorrelation_time(twenty) < 1.5 * mclib.autocorrelation_time(two)


@pytest.mark.filterwarnings("ignore:.*too few to trust tau")  # of some of the repeats
@claim(
    "These figures are rough",
    "Hamiltonian paths gain twofold or so at best, and can lose.",
    "The new coordinates make the plain walker over ten times as quick.",
    "**Mend the coordinates first.**",
)
def test_coordinates_matter_more_than_the_sampler(lesson):
    def holds(cell):
        walked, glided = np.reshape([bar.get_width() for bar in cell.panels[0].patches], (2, 2)).T
        return all(glided < 2.5 * walked) and walked[1] > 10 * walked[0]

    cell = lesson("yields = ")
    *_, walked, glided = cell.names["yields"].values()
    assert glided < walked
    assert holds(cell)
    assert usually(lambda seed: holds(cell.again(seed)))


@claim("The two agree. Both are about 10% wider")
def test_the_grid_gives_the_exact_posterior(lesson):
    cell = lesson("grid = centre")
    b1, sd1, _, b2, sd2, r = cell.numbers("grid : b1 =")[:2] + cell.numbers("grid :")[-4:]
    assert [b1, sd1, r] == [MEAN[0], SD[0], CORRELATION]
    assert [b2, sd2] == pytest.approx([1e4 * MEAN[1], 1e4 * SD[1]], abs=5e-5)
    for sd in (SD, cell.names["draws"].std(axis=0)):
        assert sd / cell.names["errors"] == pytest.approx(1.1, abs=0.02)


@claim(
    "The two marginals are bells, and the bootstrap's outlines lie close to them.",
    "Its interval is a little narrower, like `curve_fit`'s.",
    "we report $b_1 = 239 \\pm 3$.",
)
def test_the_bootstrap_agrees(lesson):
    cell = lesson("refits = ")
    for k in (0, 1):
        draws, refits = cell.names["draws"][:, k], cell.names["refits"][:, k]
        assert stats.kstest(draws, stats.norm(MEAN[k], SD[k]).cdf).statistic < 0.03
        assert stats.ks_2samp(draws, refits).statistic < 0.07
    for name in ("posterior", "bootstrap"):
        middle, _, low, high = cell.numbers(f"{name}: b1")[:4]
        assert np.round([low, middle, high]).tolist() == [236, 239, 242]
    assert (high - low) / 2 == pytest.approx(cell.names["errors"][0], rel=0.1)
    assert high - low < np.ptp(cell.numbers("posterior: b1")[2:4])


@claim("The first figure shrinks as the computer runs")
def test_the_error_of_the_mean_is_not_the_width(lesson):
    _, errors, widths = np.reshape(lesson("error of the mean").numbers(), (3, 3)).T
    assert errors[0] / errors[2] == pytest.approx(2, rel=0.15)
    assert widths == pytest.approx(SD[0], rel=0.05)


@claim(
    "The **band** holds the middle 68%",
    "As drawn, it is thinner than their scatter, and flares toward the last of them and beyond.",
    "Shuffling keeps both marginals",
    "The band swells to dwarf the scatter.",
    "its error bar is nine times too long",
    "For the ratio $b_1/b_2$ it would be too short.",
)
def test_correlations_matter_to_a_derived_quantity(lesson):
    cell = lesson("shuffled = ")
    scatter = np.ptp(np.percentile(cell.panels[0].lines[0].get_ydata(), [16, 84]))
    outlines = [panel.collections[0].get_paths()[0].vertices.T for panel in cell.panels]
    (within, beyond), (swollen, _) = ((np.ptp(y[x <= 760]), np.ptp(y)) for x, y in outlines)
    assert within < scatter < beyond
    assert swollen > 10 * scatter
    assert np.array_equal(*(np.sort(cell.names[name], axis=0) for name in ("draws", "shuffled")))
    rule, _, drawn, _, shuffled = cell.numbers()
    assert round(rule / drawn) == 9
    assert 100 * stats.variation(np.divide(*cell.names["draws"].T)) > 1.3 * rule
    assert shuffled == pytest.approx(rule, rel=0.02)


@claim(
    "The same answer, with no tuning", "slower than our best walker, and faster than a step each"
)
def test_emcee_agrees(lesson):
    cell, rates = lesson("sampler = "), list(lesson("yields = ").names["yields"].values())
    assert is_the_posterior(cell.names["b1"])
    assert rates[0] < cell.number("evaluations:") < rates[2]


@claim(
    "The signs run seven plus, five minus and two plus.",
    "in under 1% of tries",
    "Langmuir's law fits more closely, though its residuals make the same wave.",
    "it puts the full layer at 437, over sixty error bars away",
)
def test_the_residuals_show_that_the_model_is_wrong(lesson, said):
    cell = lesson("def langmuir")
    ours, theirs = (panel.containers[0].markerline.get_ydata() for panel in cell.panels)
    assert np.sign(ours).tolist() == np.sign(theirs).tolist() == [1] * 7 + [-1] * 5 + [1] * 2
    assert theirs @ theirs == pytest.approx(5.6419295283e-2)  # NIST's Misra1d
    assert theirs @ theirs < ours @ ours / 2
    assert cell.number("twice or less in") < 10
    x, (b1, b2) = cell.names["x"], cell.names["best"]
    slopes = np.column_stack([1 - np.exp(-b2 * x), b1 * x * np.exp(-b2 * x)])
    noise = np.random.default_rng(1).normal(size=(14, 10**5))
    above = noise > slopes @ np.linalg.lstsq(slopes, noise)[0]
    assert np.mean(np.diff(above, axis=0).sum(axis=0) <= 2) < 0.01
    assert cell.names["b"][0] == pytest.approx(437.36970754)
    layer, bars = said("layer at #, over # error bars")
    assert round(cell.names["b"][0]) == layer
    assert (layer - MEAN[0]) / SD[0] > bars


@claim(
    "Press **Low pressures** in it, and step on to the end.",
    "Ten points give $221 \\pm 2$, and then the interval climbs right out of itself.",
    guide="Then an interval that leaves its own earlier self behind",
)
def test_the_interval_drifts_with_the_pressure():
    def holds(seed):
        early = posterior("Low pressures", seed=seed)
        return interval(early) == [219, 223] and interval(early.then(n=14))[0] > 223 + 10

    assert usually(holds)


@claim("sees nothing in 10 seconds", "does 95% of the posterior lie", "$\\lambda < 3.0/t = 0.30$")
def test_no_clicks(said):
    limit = stats.gamma.ppf(said("#% of") / 100, 1)
    assert [round(limit, 1), round(limit / said("# seconds"), 2)] == said("< #/t = #")


@claim(
    "its position is all but new",
    "$z^2$ hardly changes",
    "back where it began",
    "Nearly every path",
)
def test_a_path_too_long(lesson):
    hamiltonian, memories = lesson("def hamiltonian").names["hamiltonian"], []
    for leaps in (15, 31, 63):
        rng = np.random.default_rng(1)
        z = hamiltonian(lambda z: -z @ z / 2, np.negative, np.ones(1), 0.1, leaps, 1000, rng)[:, 0]
        assert np.mean(np.diff(z) != 0) > 0.99
        memories.append([np.corrcoef(f[1:], f[:-1])[0, 1] for f in (z, z * z)])
    assert np.ravel(memories) == pytest.approx([0, 0, -1, 1, 1, 1], abs=0.2)
