"""A seed gives the numbers that it gave in the first edition, so students' notes stay true."""

import numpy as np
import pytest
from scipy import stats

import mclib
from trials import bell


def plane(p):
    return bell(p).sum(axis=-1)


FIRST_EDITION = [
    (lambda: mclib.integrate(np.exp, 2, -1, 50_000, rng=1),
     -7.021935500529198, 0.02547225233664109),
    (lambda: mclib.integrate(np.exp, 0, 1, 50_000, rng=mclib.minstd()),
     1.7183770043943503, 0.0021944940004289966),
    (lambda: mclib.hit_or_miss(np.sin, 0, 5, -1, 1, 50_000, rng=1),
     0.7396000000000003, 0.022114918453215327),
    (lambda: mclib.volume(lambda p: plane(p) > -0.5, [0] * 3, [1] * 3, 50_000, rng=1),
     0.5245199999999999, 0.0022333999089959393),
    (lambda: mclib.importance(np.cos, stats.expon.pdf, stats.expon().rvs, 5, rng=1),
     27.625737799204224, 26.337053822665574),
    (lambda: mclib.antithetic(plane, [0, 1], [2, 3], 50_000, rng=1),
     -11.334347245809912, 0.005329635183758756),
    (lambda: mclib.control_variate(np.exp, bell, -1 / 6, 0, 1, 50_000, rng=1),
     1.7182325625980095, 0.0002790090632140546),
    (lambda: mclib.stratified(plane, [0, 1], [2, 3], 50_000, rng=1),
     -11.333434278366498, 0.00015563051474505523),
    (lambda: mclib.multiplication(3, 0.3, 0.4, 500, rng=1),
     1.1750625, 0.006403776633524378),
    (lambda: mclib.metropolis(bell, 0, 50_000, step=3, rule="heat-bath", rng=1).estimate(),
     0.002810185794435913, 0.01107579060012323),
    (lambda: mclib.metropolis(plane, [0, 1], 2000, step=2, walkers=9, rng=1).estimate(plane),
     -1.0023555276606877, 0.019237847178470206),
    (lambda: mclib.drift_diffusion(bell, np.negative, 0, 3000, dt=1, rng=1).estimate(),
     0.0226390593952894, 0.028714032796487113),
    (lambda: mclib.drift_diffusion(
        bell, np.negative, 0, 3000, dt=1, adjust=False, rng=1).estimate(),
     0.028328308781377504, 0.035222992436918225),
]  # fmt: skip


@pytest.mark.parametrize(("calculation", "value", "error"), FIRST_EDITION)
def test_the_same_seed_gives_the_same_estimate(calculation, value, error):
    result = calculation()
    assert (result.value, result.error) == pytest.approx((value, error), rel=1e-10)
