"""Random expressions, written for a point and for arrays, give the same result in every method."""

import math
import warnings

import numpy as np
import pytest

import mclib

# Each is written for one point, and then for arrays. All keep values within [0, 1].
OPERATIONS = [
    ("np.min([{0}, {1}])", "np.minimum({0}, {1})"),
    ("max({0}, {1})", "np.maximum({0}, {1})"),
    ("np.sum([{0}, {1}]) / 2", "({0} + {1}) / 2"),
    ("np.prod([{0}, {1}])", "{0} * {1}"),
    ("np.linalg.norm([{0}, {1}]) / 2", "np.hypot({0}, {1}) / 2"),
    ("{0} * np.all({1} > 0.31)", "{0} * ({1} > 0.31)"),
    ("{0} * np.any({1} < 0.97)", "{0} * ({1} < 0.97)"),
    ("({0} if {1} < 0.53 else 0)", "np.where({1} < 0.53, {0}, 0)"),
    ("{0} * np.max({1})", "{0} * {1}"),
    ("{0} * math.cos({1})", "{0} * np.cos({1})"),
    ("abs({0} - np.mean({1}))", "abs({0} - {1})"),
    ("{0} * (1 - {1})", "{0} * (1 - {1})"),
]


def expression(rng, leaves, depth):
    if depth == 0:
        return leaves[rng.integers(len(leaves))]
    parts = [expression(rng, leaves, rng.integers(depth)) for _ in range(2)]
    forms = OPERATIONS[rng.integers(len(OPERATIONS))]
    return [f"({form.format(*(part[k] for part in parts))})" for k, form in enumerate(forms)]


def functions(seed, dim):
    """The same function twice. On a plane, odd seeds write f(x, y) and even ones f(p)."""
    rng = np.random.default_rng(seed)
    if dim == 1:
        arguments, leaves = ("x", "x"), [("x", "x"), ("(1 - x)", "(1 - x)")]
    elif seed % 2:
        arguments, leaves = ("x, y", "p"), [("x", "p[:, 0]"), ("y", "p[:, 1]")]
    else:
        arguments, leaves = ("p", "p"), [("p[0]", "p[:, 0]"), ("p[..., 1]", "p[:, 1]")]
    # The leading factor gives an array call the right shape, whatever the rest has done.
    bodies = zip(arguments, leaves[0], expression(rng, leaves, 3), strict=True)
    return [f"lambda {given}: {leaf} * {body}" for given, leaf, body in bodies]


def every_result(source, dim):
    def written(template):
        head, body = source.split(": ", 1)
        return eval(f"{head}: {template.format(body)}", {"np": np, "math": math})

    f = written("{}")
    a, b, middle = (0, 1, 0.4) if dim == 1 else ([0, 0], [1, 1], [0.4, 0.6])
    names = source[len("lambda ") : source.index(":")]
    point = "np.transpose([x, y])" if "," in names else names
    outside = f"(abs({point} - 0.5) > 0.5)" + ".any(axis=-1)" * (dim > 1)
    log_density = written(f"np.where({outside}, -np.inf, 3 * {{}})")
    gradient = written("{0} - 0.2" if dim == 1 else "np.multiply.outer({0}, [1, -1]).T")
    if dim > 1 and "," not in names:
        gradient = written("np.multiply.outer({0}, [1, -1])")

    def uniform(n, rng):
        return rng.random(n if dim == 1 else (n, dim))

    estimates = [
        *(
            method(f, a, b, 300, rng=1)
            for method in (mclib.integrate, mclib.antithetic, mclib.stratified, mclib.sobol)
        ),
        mclib.control_variate(f, written("({} + 1)**2"), 1.3, a, b, 300, rng=1),
        mclib.hit_or_miss(f, a, b, 0, 1, 300, rng=1),
        mclib.importance(f, written("{} + 0.5"), uniform, 300, rng=1),
    ]
    if dim > 1:
        estimates.append(mclib.volume(written("{} > 0.11"), a, b, 300, rng=1))
    results = [mclib.rejection(written("{} + 0.1"), lambda p: 1.2, uniform, 50, rng=1)]
    for walkers in (None, 2, 5):
        chain = mclib.metropolis(log_density, middle, 60, step=0.3, walkers=walkers, rng=1)
        estimates.append(chain.estimate(f))
        drifted = mclib.drift_diffusion(
            log_density, gradient, middle, 30, dt=0.02, walkers=walkers, rng=1
        )
        results += [chain.samples, drifted.samples]
    return [*results, [(e.value, e.error) for e in estimates]]


@pytest.mark.slow
@pytest.mark.parametrize("dim", [1, 2])
@pytest.mark.parametrize("seed", range(25))
def test_every_method_agrees(seed, dim):
    sources = functions(seed, dim)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # such short runs are rightly doubted
        for_a_point, for_arrays = (every_result(source, dim) for source in sources)
    for one, many in zip(for_a_point, for_arrays, strict=True):
        np.testing.assert_allclose(one, many, rtol=1e-9, atol=1e-12, err_msg=sources[0])
