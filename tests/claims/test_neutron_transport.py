from functools import cache

import numpy as np
import pytest
from scipy import integrate
from scipy.special import expn

import mclib
from claims import SEEDS, claim, usually
from mclib import explore
from shown import see

NOT_CLAIMS = claim(
    "The tracks are in three dimensions, seen from the side.",
    "After its first collision, about one mean free path in, a neutron has forgotten",
    "It is then on a random walk",
    "Light does the same in clouds and snow",
    "For a really thick shield almost no history gets through",
    "Real shielding codes depend on weights.",
    "Each collision loses 5% of a neutron on average",
    "The explorer gives the size as the **half-thickness**",
)
FATES = "reflected", "absorbed", "transmitted"
PUBLISHED = {1.3: 0.93773, 1.5: 0.60506}
SHIELD, REACTION = explore.shield(), explore.chain_reaction()


@cache
def shield(preset=None, **moves):
    return see(SHIELD, preset, **moves)


@cache
def reaction(preset=None, **moves):
    return see(REACTION, preset, **moves)


def tracks(shown):
    """Each track, as rows of depth and sideways position."""
    points = np.vstack([shown.xy(fate).T for fate in FATES])
    return [part[:-1] for part in np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1)[:-1]]


def bars(shown):
    return [bar.get_xy()[:, 1].max() for bar in shown.panels[1].patches]


def within(panel, x, y):
    (left, right), (low, high) = panel.get_xlim(), panel.get_ylim()
    return left <= x.min() and x.max() <= right and low <= y.min() and y.max() <= high


@claim(
    "Nothing can come back, and a neutron gets through only if its first flight is longer than $L$",
    "The two methods agree, within the errors: the histories have been solving this equation",
)
def test_the_histories_agree_with_the_integral_equation(lesson):
    back, _, through, error = lesson("tally(2, 0, ").numbers()[:4]
    assert back == 0
    assert abs(through - np.exp(-2)) < 2 * error
    solved = lesson("np.linalg.solve").numbers()
    assert solved == pytest.approx([0.361649, 0.356501, 0.281850], abs=5e-6)
    for code in ("tally(2, 0.9, ", "beam = "):
        values, errors = np.reshape(lesson(code).numbers(), (3, 2)).T
        assert (abs(values - solved) < 2 * errors).all()


@claim(
    "B(x) = \\tfrac12\\int_0^1 e^{-x/\\mu}\\,d\\mu = \\tfrac12 E_2(x)",
    "is $-dB/dx = \\frac12 E_1(x)$",
    "\\rho(z) = e^{-z} + s\\int_0^L \\tfrac12 E_1\\big(|z - z'|\\big)\\,\\rho(z')\\,dz'",
)
def test_the_layers_solve_the_equation_as_it_is_written(lesson):
    names = lesson("np.linalg.solve").names
    z, rho = names["z"], names["rho"] / (2 * names["half"])
    assert names["B"](0.7) == pytest.approx(integrate.quad(lambda u: np.exp(-0.7 / u), 0, 1)[0] / 2)

    def arriving(source, depth):
        return expn(1, abs(depth - source)) / 2 * np.interp(source, z, rho)

    for depth in (0.2, 1, 1.7):
        scattered = integrate.quad(arriving, 0, 2, (depth,), points=[depth], epsabs=1e-5)[0]
        assert np.interp(depth, z, rho) == pytest.approx(np.exp(-depth) + 0.9 * scattered, rel=1e-3)


@claim("The sideways scale is squeezed to keep them all in view.")
def test_every_track_stays_in_view():
    views = [shield("Thick, no absorption", seed=seed) for seed in SEEDS]
    views += [shield(), shield("Thick"), shield(thickness=0.25), shield(thickness=5, tracks=100)]
    for shown in views:
        assert within(shown.panels[0], *np.vstack(tracks(shown)).T)


@claim("Set the tracks shown to 1, and press **Step** to add histories one at a time.")
def test_each_step_adds_a_history():
    one, two, three = ({path.tobytes() for path in tracks(shield(tracks=n))} for n in (1, 2, 3))
    assert one < two < three
    assert len(three) == 3


@claim(
    "Press **Pure absorber**. All the tracks lie along the beam, and the transmitted bar meets the "
    "dotted line, $e^{-L}$.",
    guide="An absorber passes exp(−L).",
)
def test_a_pure_absorber_follows_the_exponential():
    def holds(seed):
        shown = shield("Pure absorber", seed=seed)
        gap = shown.height(1, bars(shown)[2], shown.xy("never collided")[1][0])
        return gap < 0.01 and not np.vstack(tracks(shown))[:, 1].any()

    assert usually(holds)
    (line,) = shield("Pure absorber", seed=1).artists("never collided")
    assert (line.get_linestyle(), line.get_ydata()[0]) == (":", np.exp(-2))


@claim(
    "Press **Thick**. Under 2% gets through, but the line below the picture shows that this is "
    "about 50 times $e^{-L}$."
)
def test_a_thick_shield_passes_fifty_times_the_exponential():
    def holds(seed):
        through, _, uncollided = shield("Thick", seed=seed).numbers("transmitted")
        return through < 0.02 and 43 < through / uncollided < 57

    assert usually(holds)


@claim(
    "No: over four fifths comes back.",
    "Press **Thick, no absorption**, which is also shown below. Now 82% comes back.",
    guide="With no absorption, 82% comes back out of the front.",
    demos="A thick slab absorbs nothing.",
)
def test_most_of_the_beam_comes_back(lesson):
    def holds(seed):
        shown = shield("Thick, no absorption", seed=seed)
        back, absorbed, _ = bars(shown)
        return absorbed == 0 and abs(back - 0.82) < 0.007 and abs(shown.number() - back) < 0.001

    assert usually(holds)
    stored = lesson('.set("Thick, no absorption")').value
    assert stored._settings == shield("Thick, no absorption", seed=1).settings


@claim(
    "The truth lies between the two, and ever further from both.",
    "A shield 12 mean free paths thick leaks hundreds of times more than $e^{-L}$ says.",
    "The other guess is too gloomy",
)
def test_neither_exponential_is_right(lesson):
    cell = lesson("scattering ignored")
    names = "never collided", "simulated", "scattering ignored"
    low, truth, high = (cell.xy(name)[1] for name in names)
    for ratio in (truth / low, high / truth):
        assert (np.diff([1, *ratio]) > 0).all()
    assert 200 < cell.number("through:") < 1000


@claim(
    "The first generation overestimates $k$, because the middle is the safest place to be born.",
    "Within a few generations the births have spread out, and $k$ only jitters.",
    "This slab, three mean free paths thick, is well above critical.",
)
def test_k_needs_a_burn_in(lesson):
    cell = lesson("k = factors(")
    k, jitter = cell.panels[0].lines[0].get_ydata(), 2.5 * np.sqrt(0.25 / 100_000)
    library, error = cell.numbers("library:")
    assert k[0] > library + 20 * jitter
    assert abs(k[5:] - library).max() < 4 * jitter
    assert library > 1.15 + error
    generation, rng = cell.names["generation"], np.random.default_rng(1)
    fissions = [len(generation(np.full(20_000, z), 3, 0.3, 0.4, rng)) for z in (0.1, 0.7, 1.5)]
    assert fissions == sorted(fissions)


@claim(
    "Its population is the product of the factors.",
    "Press **Critical**, and then **Supercritical**. On the logarithmic scale the population is a "
    "nearly straight line, which tilts from falling to rising.",
    "In this sample $k = 1.09$, which is about thirtyfold in 40 generations.",
    guide="Neutrons leak out: the line tilts up as the slab thickens.",
    demos="Each collision gives 1.3 neutrons.",
)
def test_the_line_tilts_from_falling_to_rising():
    def holds(seed):
        views = [reaction(preset, seed=seed) for preset in (None, "Critical", "Supercritical")]
        logs = np.array([np.log10(shown.xy("population")[1]) for shown in views])
        straight = abs(logs - np.linspace(0, logs[:, -1], 41).T).max() < 0.15
        falls, level, rises = 10 ** logs[:, -1]
        return straight and falls < 0.2 and 0.7 < level < 1.4 and rises > 20

    assert usually(holds)
    assert reaction(None, seed=1).settings["material"] == "c = 1.3"
    growing = reaction("Supercritical", seed=1)
    last = growing.xy("population")[1][-1]
    assert (round(growing.number("k ="), 2), round(last, -1)) == (1.09, 30)
    assert growing.height(0, 1, last) > 1 / 3
    two, three = reaction(generations=2), reaction(generations=3)
    factor = three.xy("population")[1][-1] / two.xy("population")[1][-1]
    assert factor == pytest.approx(three.number("k ="), abs=0.001)


@pytest.mark.parametrize("material", ["c = 0.95", "c = 1.3", "c = 1.5"])
@pytest.mark.parametrize("half", [0.3, 5])
def test_the_population_stays_in_view(material, half):
    shown = reaction(material=material, half=half, n=500)
    assert within(shown.panels[0], *shown.xy("population"))


@claim(
    "Make the slab thicker, and watch the right-hand panel. Fissions are commonest near the middle",
    "The outermost bars sink from about half the height of the middle ones to a quarter, in the",
)
def test_fissions_thin_out_towards_the_faces():
    def holds(seed):
        first, thickest = reaction("Supercritical", seed=seed), reaction(half=5, seed=seed)
        for shown, share in (first, 0.5), (thickest, 0.25):
            x, heights = shown.bars("fissions")
            outer = heights[[0, -1]].mean() / heights[8:12].mean()
            if abs(x[heights.argmax()]) > 0.4 or outer != pytest.approx(share, rel=0.2):
                return False
        return True

    assert usually(holds)


@claim(
    "Change the material to $c = 1.5$, and hunt for its critical size.",
    "If two sizes seem critical, keep more neutrons.",
)
def test_the_hunt_ends_at_one_size_that_does_not_stand_out():
    sizes = REACTION._controls["half"].values
    near = sizes[sizes.index(0.605) - 1 :][:3]
    assert [len(str(size)) for size in near] == [5, 5, 5]

    def holds(seed):
        texts = [reaction(material="c = 1.5", half=size, n=5000, seed=seed).text for size in near]
        return all(map(str.endswith, texts, ["dies away.", "seems critical.", "grows."]))

    assert usually(holds)


@claim(
    "No thickness will do.",
    "No slab can beat the $k$ of an endless block, $\\nu f/(1 - s)$, which is 0.94 for such a "
    "material in the explorer.",
    "Try $c = 0.95$. Even the thickest slab, shown below, has only $k = 0.91$.",
)
def test_a_poor_material_is_never_critical(lesson):
    stored = lesson('material="c = 0.95"').value
    assert stored._settings["half"] == max(REACTION._controls["half"].values)
    assert round(see(stored).number("k ="), 2) == 0.91
    assert usually(lambda seed: abs(see(stored, seed=seed).number("k =") - 0.91) < 0.012)
    assert see(stored, half=2).number("k =") < 0.9
    endless = mclib.multiplication(1000, 0.2, 0.3, 10_000, rng=1)
    assert endless.value == pytest.approx(2.5 * 0.3 / 0.8, abs=5 * endless.error)


@claim(
    "find a critical thickness to better than 1%",
    "These agree with the published half-thicknesses, 0.93773 for $c = 1.3$ and 0.60506 for",
    "with no scattering and more fission, yet it is critical at the same size",
)
def test_the_critical_sizes_are_the_published_ones(lesson):
    lines = lesson("def critical").text.splitlines()
    for line, c in zip(lines, (1.3, 1.5, 1.3), strict=True):
        value, error = map(float, line.split(":")[1].split("±"))
        assert abs(value - PUBLISHED[c]) < 2 * error < 0.01 * value


@claim("a critical slab is one in which it has a solution with no beam, and with $c$ in place of")
@pytest.mark.parametrize("c", PUBLISHED)
def test_the_integral_equation_gives_the_critical_size(lesson, c):
    cell = lesson("def B(x)")
    source = cell.source.replace("= 2, 0.9, 500", f"= {2 * PUBLISHED[c]}, 0.9, 300")
    chances = cell.again(1, source).names["K"]
    assert c * np.linalg.eigvalsh(chances).max() == pytest.approx(1, abs=2e-5)


@claim("`mclib.multiplication(1000, 0.3, 0.4, 10_000)`", "For these numbers $k = 1/0.7 = 1.43$.")
def test_an_endless_block():
    k = mclib.multiplication(1000, 0.3, 0.4, 10_000, rng=1)
    assert k.value == pytest.approx(1 / 0.7, abs=5 * k.error)


@claim(
    "We now always let it survive and score $s^j$, which has the same mean",
    "Replacing a coin by its mean can only lower the variance of each history.",
)
def test_weights_keep_the_mean_and_lower_the_variance(lesson):
    """The lesson's own `history`, changed as the exercise asks."""
    changes = {
        "z, mu = 0, 1": "z, mu, weight = 0, 1, 1",
        'if rng.random() >= s:\n            return "absorbed"': "weight *= s",
        '"reflected"': "0",
        '"transmitted"': "weight",
    }
    history = lesson("def history").function("history", changes)
    rng, n, exact = np.random.default_rng(1), 50_000, 0.356501
    scores = [history(2, 0.9, rng) for _ in range(n)]
    assert np.mean(scores) == pytest.approx(exact, abs=5 * np.std(scores) / np.sqrt(n))
    assert np.var(scores) < 0.9 * exact * (1 - exact)
