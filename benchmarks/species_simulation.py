"""Seeded diffusion series for testing the count. They share no code with the method."""

import numpy as np

from nmrwidgets import SpectrumSeries


def _b_values(random, steps, slowest, fastest):
    """Even in b or in the gradient, with the middle species falling to between 2 and 20 %."""
    ramp = np.linspace(0.03, 1, steps) ** random.choice([1, 2])
    return ramp * random.uniform(1.6, 4) / np.sqrt(slowest * fastest)


def _wander(random, steps):
    """A course within ±1: random, steady or a random walk."""
    walk = np.cumsum(random.normal(size=steps))
    courses = random.uniform(-1, 1, steps), np.linspace(0, 1, steps), walk / np.abs(walk).max()
    return courses[random.integers(3)][:, None]


def plain(seed, *, species=None, snr=2000, drift=0.01):
    """One to three species at least twofold apart in D. Returns the series and the true D."""
    random = np.random.default_rng([1, seed])
    species = species or seed % 3 + 1
    steps = int(random.choice([8, 12, 16, 24, 32]))
    d = 1e-10 * random.uniform(1, 3) * np.cumprod(random.uniform(2, 3, species)) / 2
    b, x = _b_values(random, steps, d[0], d[-1]), np.linspace(10, 0, 1024)
    width = random.uniform(0.04, 0.2)
    moved = x - drift * random.uniform() * width * _wander(random, steps)
    y = np.zeros((steps, len(x)))
    for coefficient in d:
        for centre in random.uniform(1, 9, random.integers(1, 5)):
            line = random.uniform(0.2, 1) / (1 + (2 * (moved - centre) / width) ** 2)
            y += np.exp(-b * coefficient)[:, None] * line
    y += random.normal(0, y.max() / snr, y.shape)
    return SpectrumSeries(x, y, b, step_unit="s/m²"), d


def harsh(seed):
    """One to four species of crowded multiplets, 1.15 to 2 times apart, on a faulty instrument.

    It has an uneven gradient, errors of gain, phase, position, width and baseline at each step,
    up to 2 % of scatter in D between multiplets, and correlated noise. In half of the series
    only the points on peaks are kept.
    """
    random = np.random.default_rng([2, seed])
    species, steps = seed % 4 + 1, int(random.choice([12, 16, 24, 32]))
    d = 2e-10 * np.cumprod(np.exp(random.uniform(np.log(1.15), np.log(2), species)))
    b, x = _b_values(random, steps, d[0], d[-1]), np.arange(2048.0, 0, -1)

    def fault(most):
        return most * random.uniform() * _wander(random, steps)

    width = random.uniform(3, 8)
    widths, shift = width * (1 + fault(0.03)), width * fault(0.08)
    slices = 1 + random.uniform(0, 0.2) * np.linspace(-1.5, 1.5, 7)
    scatter, span = random.uniform(0, 0.02), random.choice([300, 900])
    y = np.zeros((steps, len(x)), complex)
    for coefficient in d:
        amount = np.exp(random.uniform(np.log(0.1), 0))
        for centre in 1024 + random.uniform(-span, span, random.integers(1, 7)):
            own = coefficient * (1 + scatter * random.normal())
            decay = np.exp(-np.outer(b * own, slices)).mean(axis=1)[:, None]
            heights = [[1], [1, 1], [1, 2, 1], [1, 3, 3, 1]][random.integers(4)]
            size = amount * random.uniform(0.3, 1) / sum(heights)
            at, coupling = centre + shift + width * fault(0.01), width * random.uniform(2, 5)
            for place, height in enumerate(heights):
                y += size * height * decay / (widths / 2 - 1j * (x - at - place * coupling))
    gain = 1 + random.uniform(0, 0.01) * random.normal(size=(steps, 1))
    y = (y * gain * np.exp(1j * fault(0.03))).real
    level = y.max() / np.exp(random.uniform(np.log(500), np.log(10_000)))
    noise = random.normal(size=(steps, len(x) + 1))
    y += level * ((noise[:, 1:] + noise[:, :-1]) / np.sqrt(2) + fault(1))
    kept = y[0] > (0.02 * y.max() if random.integers(2) else -np.inf)
    return SpectrumSeries(x[kept] / 600, y[:, kept], b, step_unit="s/m²"), d


def faint(seed):
    """One to three species, twofold apart, with 60 lines that reach down into the noise."""
    random = np.random.default_rng([4, seed])
    d = 2e-10 * 2.0 ** np.arange(seed % 3 + 1)
    b, x = _b_values(random, int(random.choice([12, 16, 32])), d[0], d[-1]), np.arange(4096.0)
    lines = 1 / (1 + ((x - random.uniform(0, 4096, (60, 1))) / 3) ** 2)
    y = np.exp(-np.outer(b, np.resize(d, 60)) + random.uniform(-5, 0, 60)) @ lines
    y += random.normal(0, y.max() / random.choice([100, 500]), y.shape)
    return SpectrumSeries(x / 400, y, b, step_unit="s/m²"), d


def noise_only(seed):
    """White or correlated noise, of 8 to 32 steps and 32 to 4,096 points."""
    random = np.random.default_rng([3, seed])
    steps, points = random.choice([8, 16, 32]), random.choice([32, 256, 4096])
    length = random.choice([1, 1, 4])
    white = random.normal(size=(steps, points + length))
    y = sum(white[:, lag : lag + points] for lag in range(length))
    b = np.linspace(1e7, 3e9, steps)
    return SpectrumSeries(np.linspace(10, 0, points), y, b, step_unit="s/m²"), np.zeros(0)
