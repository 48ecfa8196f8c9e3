"""With a student's own function, an explorer's "exact" is exact, or is not claimed."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import mclib
import sweep
from mclib import explore
from mclib.exercises import catalogue
from mclib.explore.engine import goodness
from mclib.explore.engine.picture import FAILURE

pytestmark = pytest.mark.slow
BOHR = 5.29e-11
NUMBER = r"(-?[\d.]+(?:e[-+]\d+)?)"


def said(explorer):
    readout = explorer.readout
    explorer.close()
    return readout


def claimed(readout, word="exact"):
    found = re.search(rf"{word}:? {NUMBER}", readout, re.IGNORECASE)
    return found and float(found[1].rstrip("."))


def hydrogen(r):
    return 2 * math.log(r) - 2 * r / BOHR if r > 0 else -math.inf


@pytest.mark.parametrize(
    ("f", "a", "b", "exact", "has_band"),
    [
        (lambda x: x**-0.9, 0, 1, 10, False),
        (lambda x: (1 - x) ** -0.5, 0, 1, 2, False),
        (lambda x: abs(x - 0.3) ** -0.25, 0, 1, (0.3**0.75 + 0.7**0.75) / 0.75, True),
        (math.log, 0, 1, -1, True),
        (lambda x: x < 0.3, 0, 1, 0.3, True),
        (lambda x: np.exp(-x), 0, 1e9, 1, True),
        (lambda x: x * np.min([x, 1 - x]), 0, 1, 0.125, True),
        (lambda x: 1e-200 * x, 0, 1, 5e-201, True),
        (np.sin, 0, 2 * np.pi, 0, True),
        (lambda x: 3, 0, 1, 3, True),
    ],
)
def test_convergence_is_exact(f, a, b, exact, has_band):
    readout = said(explore.convergence(f, a, b))
    assert claimed(readout) == pytest.approx(exact, rel=1e-5, abs=0)
    assert ("no σ/√N band" not in readout) == has_band


@pytest.mark.parametrize(
    ("f", "a", "b"),
    [
        (lambda x: 1 / x, 0, 1),
        (lambda x: 1 / x, -1, 1),
        (lambda x: x**-2, 0, 1),
        (lambda x: 1e6 + x**-1.01, 0, 1),
        (np.tan, 0, 2),
        (lambda x: 1 + 1e4 * (abs(x - 0.31) < 1e-5), 0, 1),
    ],
)
def test_convergence_claims_nothing_that_it_cannot_find(f, a, b):
    readout = said(explore.convergence(f, a, b).set(n=10**6))
    assert "No exact value" in readout
    assert claimed(readout) is None


def test_convergence_doubts_its_own_error_bar():
    assert "may be far too small" in said(explore.convergence(lambda x: x**-0.9))


@pytest.fixture
def compare(monkeypatch):
    def verdict(*arguments):
        shown = {}
        monkeypatch.setattr(goodness, "display", lambda bundle, raw: shown.update(bundle))
        explore.compare(*arguments)
        return shown["text/plain"]

    return verdict


def acquits(verdict):
    return (claimed(verdict, "p-value is") or 0) > 1e-6


@pytest.mark.parametrize(
    ("draws", "density", "low", "high"),
    [
        (lambda s: mclib.gamma(0.2, s, 1e5, rng=1), stats.gamma(0.2).pdf, 0, 3),
        (lambda s: s * mclib.chi_square(1, 1e5, rng=1), stats.chi2(1).pdf, -1, 6),
        (lambda s: stats.beta(0.3, 0.3 * s).rvs(10**5, 1), stats.beta(0.3, 0.3).pdf, 0, 1),
        (lambda s: s * mclib.normal(1e5, rng=1), stats.norm.pdf, -1, 1),
        (lambda s: mclib.gamma(3, s * BOHR, 1e5, rng=1), stats.gamma(3, 0, BOHR).pdf, 0, 5e-10),
        (lambda s: mclib.poisson(3 * s, 1e5, rng=1), stats.poisson(3).pmf, 0, 5),
        (lambda s: mclib.poisson(900 + 9 * s - 9, 1e5, rng=1), stats.poisson(900).pmf, 800, 999),
        (lambda s: mclib.binomial(9, s / 2, 1e5, rng=1), lambda k: math.comb(9, k) / 512, 0, 9),
    ],
)
def test_compare_blames_a_sampler_only_when_it_is_wrong(compare, draws, density, low, high):
    right, wrong = (compare(draws(stretch), density, low, high) for stretch in (1, 1.3))
    assert acquits(right)
    assert "less than one in a million" in wrong
    assert "normalised" not in right + wrong


@pytest.mark.parametrize("area", [0.5, 0.98, 2.5])
def test_compare_blames_an_unnormalised_density(compare, area):
    verdict = compare(mclib.normal(1e5, rng=1), lambda x: area * stats.norm.pdf(x), -5, 5)
    assert "normalised" in verdict
    assert claimed(verdict, "area") == area
    assert acquits(verdict)


def test_compare_with_other_surprises(compare):
    x = mclib.normal(1e4, rng=1)
    assert acquits(compare(np.ma.masked_equal(np.append(x, [0] * 999), 0), stats.norm.pdf, -4, 4))
    assert "No verdict" in compare(abs(x), lambda x: 1 / x, 0, 1)
    assert "sampler rounds" in compare(np.floor(abs(x)), stats.halfnorm.pdf, 0, 4)
    chain = mclib.metropolis(stats.norm.logpdf, 0, 2000, step=1, rng=1)
    assert "thin a chain" in compare(chain.samples, stats.norm.pdf, -4, 4)
    assert "thin a chain" not in compare(np.sort(x), stats.norm.pdf, -4, 4)


def test_sampler_check_with_other_samplers():
    assert acquits(said(explore.sampler_check(mclib.normal, stats.norm.pdf, -4, 4)))
    counts = explore.sampler_check(stats.poisson(3).rvs, stats.poisson(3).pmf, 0, 10)
    assert acquits(counts.readout)
    assert not acquits(said(counts.set(stretch=20)))
    stuck = explore.sampler_check(lambda n, rng: mclib.normal(n, rng=1), stats.norm.pdf, -4, 4)
    assert "same points every time" in said(stuck.set(n=200_000))


@pytest.mark.parametrize(
    ("density", "high", "mean", "dips"),
    [
        (lambda r: math.exp(hydrogen(r)), 1e-9, 1.5 * BOHR, False),
        (lambda x: x**9, 1, 10 / 11, False),
        (lambda x: x**-0.5, 1, 1 / 3, True),
        (lambda x: 1 / x, 1, None, True),
    ],
)
def test_envelope(density, high, mean, dips):
    readout = said(explore.envelope(density, 0, high).set("Just touching"))
    assert claimed(readout) == (mean and pytest.approx(mean, rel=2e-4, abs=0))
    assert ("dips under" in readout) == dips


@pytest.mark.parametrize(
    ("log_density", "low", "high", "mean_square"),
    [
        (hydrogen, 0, 5e-10, 3 * BOHR**2),
        (lambda v: -((v / 1e6) ** 2) / 2, -4e6, 4e6, 1e12),
        (lambda x: -x * x / 50, -7, 7, 25),
        (lambda x: np.where(x > 0, -0.5 * np.log(x) - x, -np.inf), 0, 8, 0.75),
        (lambda x: -np.log1p(x * x), -7, 7, None),
    ],
)
def test_metropolis_chain(log_density, low, high, mean_square):
    explorer = explore.metropolis_chain(log_density, low, high)
    assert claimed(explorer.readout) == (mean_square and pytest.approx(mean_square, 1e-4, 0))
    assert 5 < claimed(explorer.readout, "Acceptance rate") < 95
    assert FAILURE not in said(explorer.set(delta=4))  # the usual values are always there


def test_metropolis_chain_with_a_density_or_a_walk():
    assert "looks like a density" in said(explore.metropolis_chain(stats.norm.pdf))
    walk = catalogue()["metropolis"].solution
    far_below = explore.metropolis_chain(lambda x: -1e4 - x * x / 2, walk=walk)
    assert said(far_below) == said(explore.metropolis_chain(lambda x: -x * x / 2))


@pytest.mark.parametrize(
    ("log_density", "share"),
    [
        (lambda x, y: np.where((x > 0) & (y > 0), -x - y, -np.inf), 1),
        (lambda p: 0 if math.dist(p, [0.5, 0]) < 1 else -math.inf, 2 / 3 + 3**0.5 / 4 / math.pi),
        (lambda x, y: -((x - 2) ** 2 + y * y) / 18, stats.norm.cdf(2 / 3)),
    ],
)
def test_walkers_start_where_they_may_and_end_where_expected(log_density, share):
    readout = said(explore.walkers(log_density).set(steps=500))
    assert claimed(readout, "expected") == pytest.approx(400 * share, abs=1.5)
    assert stats.binomtest(int(claimed(readout, r"%\.")), 400, share).pvalue > 1e-6


def test_walkers_expect_nothing_of_a_target_that_never_ends():
    assert "no exact fraction" in said(explore.walkers(lambda x, y: -y * y))


@pytest.mark.parametrize(
    ("density", "inverse", "low", "high", "words"),
    [
        (stats.norm.pdf, stats.logistic.ppf, -4, 4, "inverse does not match"),
        (stats.norm.pdf, stats.norm(0, 1.02).ppf, -400, 400, "inverse does not match"),
        (lambda x: 1.5 * x * x, lambda u: 2 * u - 1, -1, 1, "inverse does not match"),
        (lambda x: x, np.sqrt, 0, 1, "is it normalised"),
        (stats.cauchy.pdf, stats.cauchy.ppf, -6, 6, None),
        (lambda x: np.exp(-x), lambda u: -np.log(u), 0, 6, None),
        (lambda x: 0.2 * (1 - x) ** -0.8, lambda u: 1 - (1 - u) ** 5, 0, 1, None),
    ],
)
def test_inverse_cdf(density, inverse, low, high, words):
    readout = said(explore.inverse_cdf(density, inverse, low, high))
    assert words in readout if words else readout.endswith("%.") and "But" not in readout


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: explore.convergence(np.log, -1, 1), "^f is NaN"),
        (lambda: explore.convergence(np.exp, 1, 0), "a is 1 and b is 0"),
        (lambda: explore.convergence(np.exp, 0, np.inf), "^b must be a finite.*importance"),
        (lambda: explore.compare([0.5], np.exp, 0, np.inf), "^high must be"),
        (lambda: explore.compare([0.5], stats.norm.logpdf, 0, 1), "not its logarithm"),
        (lambda: explore.sampler_check(low=1, high=0), "low is 1 and high is 0"),
        (lambda: explore.envelope(3), "^density must be a function"),
        (lambda: explore.metropolis_chain(np.log), "^log_density is NaN"),
    ],
)
def test_errors_use_the_callers_own_names(mistake, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        mistake()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: explore.dice(lambda count, n, rng: np.full(n, 6.5)), "roll gave 6.5"),
        (lambda: explore.bandwidth(lambda samples, x, h: 1), "estimator must return 451"),
        (lambda: explore.box_sizes(lambda *given: [1, 2]), "run must return 300"),
        (lambda: explore.metropolis_chain(walk=lambda *given: None), "walk returns must be real"),
        (lambda: explore.inverse_cdf(np.exp, lambda u: np.log(-u)), "inverse is NaN"),
        (lambda: explore.walkers(lambda p: -math.inf), "zero all over"),
    ],
)
def test_a_bad_answer_is_named_in_the_readout(make, cause):
    assert cause in said(make())


@pytest.mark.parametrize(
    "make",
    [
        lambda: explore.convergence(lambda x: 1 / x),
        lambda: explore.envelope(lambda r: r * r * np.exp(-2 * r / BOHR), 0, 5e-10),
        lambda: explore.metropolis_chain(hydrogen, 0, 5e-10),
    ],
    ids=["convergence", "envelope", "metropolis_chain"],
)
def test_every_control_works_in_awkward_cases(make):
    explorer = make()
    assert sweep.faults(explorer) == []
    explorer.close()
