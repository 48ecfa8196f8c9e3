import numpy as np

from answers.record import right, slip, wrong

right(
    "kde",
    lambda samples, x, h: [
        sum(0.75 * max(1 - ((at - s) / h) ** 2, 0) for s in samples) / len(samples) / h for at in x
    ],
)
slip("kde", "must be lower", ", 0) / bandwidth", ", 0)")
slip("kde", "goes negative", "np.maximum(1 - u**2, 0)", "(1 - u**2)")
slip("kde", "not averaged", ".mean(", ".sum(")
slip("kde", "Gaussian", "0.75 * np.maximum(1 - u**2, 0)", "np.exp(-u * u / 2) / (2 * np.pi) ** 0.5")

right(
    "ks_distance",
    lambda samples, cdf: max(
        max(np.mean(samples <= x) - cdf(x), cdf(x) - np.mean(samples < x)) for x in samples
    ),
)
slip("ks_distance", "top of each step", "claimed - before_each_step", "claimed - after_each_step")
slip("ks_distance", "not sorted", "np.sort(samples)", "samples")


def on_a_grid(samples, cdf):
    grid = np.linspace(samples.min(), samples.max(), 1000)
    return np.abs(np.mean(samples <= grid[:, np.newaxis], axis=1) - cdf(grid)).max()


wrong("ks_distance", "on a grid", on_a_grid)
