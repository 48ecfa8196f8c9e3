import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mclib
from laws import LEVEL, Skewed, fits, fits_counts

N = 100_000
HEARTS = stats.hypergeom(52, 13, 13)
CASES = [
    *((mclib.gamma, (k, 2.5), stats.gamma(k, scale=2.5)) for k in (0.05, 1, 2, 50, 51, 2000, 1e12)),
    *((mclib.chi_square, (k,), stats.chi2(k)) for k in (1, 2, 7, 5000)),
    *((mclib.bernoulli, (p,), stats.bernoulli(p)) for p in (0.05, 0.7)),
    *((mclib.geometric, (p,), stats.geom(p)) for p in (1e-15, 1e-6, 0.2, 0.9)),
    *((mclib.poisson, (mean,), stats.poisson(mean)) for mean in (0.1, 3, 746, 1e6, 1e10)),
    *(
        (mclib.binomial, pair, stats.binom(*pair))
        for pair in [(1, 0.5), (10, 0.3), (40, 0.97), (5000, 0.5), (10**12, 2e-12), (10**9, 0.4)]
    ),
    (mclib.discrete, (7 * HEARTS.pmf(range(14)),), HEARTS),
]


@pytest.mark.parametrize(
    ("sampler", "parameters", "law"), CASES, ids=lambda x: getattr(x, "__name__", "")
)
def test_against_scipy(sampler, parameters, law):
    def passes(rng):
        x = sampler(*parameters, N, rng=rng)
        return fits_counts(x, law) if hasattr(law, "pmf") else fits(x, law.cdf)

    assert passes(1)
    assert not passes(Skewed(1.1))


@pytest.mark.parametrize("rng", [1, mclib.LCG(1, 0, 8, 0), mclib.LCG(1, 0, 2**53, 2**53 - 1)])
def test_certain_outcomes_even_at_the_ends_of_the_uniforms(rng):
    for sampler, parameters, value in [
        (mclib.bernoulli, (0,), 0),
        (mclib.bernoulli, (1,), 1),
        (mclib.geometric, (1,), 1),
        (mclib.poisson, (0,), 0),
        (mclib.binomial, (9, 0), 0),
        (mclib.binomial, (9, 1), 9),
        (mclib.binomial, (0, 0.5), 0),
        (mclib.discrete, ([0, 0.1, 0],), 1),
    ]:
        assert sampler(*parameters, 5, rng=rng).tolist() == [value] * 5
    assert mclib.geometric(1e-15, 5, rng=rng).min() >= 1
    assert 0 <= mclib.binomial(3, 0.5, 1, rng=rng)[0] <= 3
    assert mclib.select(0, 9, rng=rng).tolist() == []
    assert mclib.select(9, 9, rng=rng).tolist() == list(range(9))


def test_every_subset_is_equally_likely():
    def p_value(rng):
        seen = Counter(tuple(mclib.select(3, 6, rng=rng)) for _ in range(20_000))
        return stats.chisquare([seen[s] for s in itertools.combinations(range(6), 3)]).pvalue

    assert p_value(np.random.default_rng(1)) > LEVEL
    assert p_value(Skewed(1.1)) < LEVEL


@given(st.integers(0, 40_000), st.floats(0, 1), st.integers(0, 99))
def test_select_is_the_one_pass_rule(items, share, seed):
    k, chosen = round(share * items), []
    for item, u in enumerate(np.random.default_rng(seed).random(items).tolist()):
        if u * (items - item) < k - len(chosen):
            chosen.append(item)
    assert mclib.select(k, items, rng=seed).tolist() == chosen
    assert len(chosen) == k


def test_a_masked_weight_is_never_drawn():
    assert set(mclib.discrete(np.ma.masked_equal([1, 99, 1], 99), 100, rng=1)) == {0, 2}
