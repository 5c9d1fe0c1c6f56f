"""1H solution spectra, real and simulated, whose multiplets move and change shape."""

import numpy as np
import pandas as pd

import nmrwidgets as nw

MAGNETSTEIN = {
    "shifted-peaks": 0.7,
    "metabolites-bad-shim": 1.4,
    "amino-acids": 2.7,
    "perfume": 2.5,
}
_FIELDS = ((600.0, 1.0), (400.0, 1.5), (60.0, 2.5))  # MHz, and a typical line width in Hz


def solution(seed, *, movement=None, impurities=True, points=16384):
    """Return a mixture, its references and the true mole fractions."""
    rng = np.random.default_rng([seed, 5])
    mhz, width = _FIELDS[seed % 3]
    movement = rng.choice([0.003, 0.01, 0.03, 0.06]) if movement is None else movement
    count = rng.integers(2, 6)
    truth = rng.dirichlet(np.full(count, 2.0))
    x = 10 - 11 * np.arange(points) / points
    t = np.arange(points) / (11 * mhz)

    def decay(multiplets):
        total = np.zeros(points, complex)
        for ppm, protons, lines, coupling in multiplets:
            split = np.cos(np.pi * coupling * t) ** (lines - 1)
            total += protons * split * np.exp(2j * np.pi * (10 - ppm) * mhz * t)
        return total

    def measured(signal, name, shim=0.0):
        if impurities:
            signal = signal + decay(
                [(rng.uniform(1, 8), 0.01 * rng.random() * signal[0].real, 1, 0)]
            )
        signal = signal * np.exp(-np.pi * width * rng.uniform(0.7, 1.5) * t)
        signal *= 1 - shim + shim * np.exp((-4 + 8j) * width * t)
        signal[0] /= 2
        y = np.fft.fft(signal).real
        return nw.Spectrum(x, y + rng.normal(0, y.max() / 3000, points), "ppm", mhz, name)

    mixed, references = 0, []
    for place, share in enumerate(truth):
        multiplets = [
            (
                rng.uniform(0.8, 2.6) if rng.random() < 0.6 else rng.uniform(3, 8.2),
                rng.choice([1, 1, 2, 2, 3, 6]),
                rng.integers(1, 5),
                rng.uniform(5, 9),
            )
            for _ in range(rng.integers(2, 8))
        ]
        spectrum = measured(rng.uniform(0.5, 2) * decay(multiplets), f"compound {place + 1}")
        references.append((spectrum, int(sum(item[1] for item in multiplets))))
        common = rng.normal(0, 0.7 * movement)
        mixed += share * decay(
            (ppm + common + rng.normal(0, 0.7 * movement), protons * rng.normal(1, 0.01), *rest)
            for ppm, protons, *rest in multiplets
        )
    return measured(mixed, "mixture", rng.choice([0, 0.4])), references, truth


def published(reference_data, name):
    """Return a real mixture of Domżał et al., its references and the prepared mole fractions."""
    folder = reference_data / "mixtures" / name
    truth = pd.read_csv(folder / "truth.csv")
    references = [
        nw.Reference(nw.read(folder / f"{row.component}.csv"), nuclei=row.protons)
        for row in truth.itertuples()
    ]
    return nw.read(folder / "mixture.csv"), references, truth.mole_fraction.to_numpy()
