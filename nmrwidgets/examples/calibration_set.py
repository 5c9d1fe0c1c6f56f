"""Infrared spectra of solutions with known concentrations."""

import numpy as np
import pandas as pd

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.provenance import Acquisition
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.examples.marking import SIMULATED

# Position and width in 1/cm, and absorbance per mg/mL.
_ANALYTES = {
    "drug": ((1205, 22, 0.006), (1460, 40, 0.005), (1600, 26, 0.002), (930, 24, 0.002)),
    "impurity": ((1720, 34, 0.009), (1215, 30, 0.004), (1605, 24, 0.003)),
}
_RANGES = {"drug": (5.0, 45.0), "impurity": (0.5, 10.0)}
_EXCIPIENT = ((1080, 70, 0.15), (1440, 60, 0.08), (1650, 80, 0.05))
_SOLVENT = ((1375, 28, 0.35), (1040, 36, 0.2), (1445, 50, 0.25))


def calibration_set(
    *, samples: int = 16, replicates: int = 3, seed: int = 0
) -> tuple[SpectrumSeries, pd.DataFrame]:
    """Simulate a drug and an impurity beside an excipient that varies and is not measured.

    Each sample has its own baseline and path length, which its replicates share. Another ``seed``
    gives other samples of the same kind, for a test set.

    Returns:
        The spectra, and the true concentrations in mg/mL with a row for each spectrum.
    """
    random = np.random.default_rng(seed)
    x = np.linspace(1850, 850, 401)

    def bands(table: tuple[tuple[float, float, float], ...]) -> Array:
        shapes = [height / (1 + (2 * (x - at) / width) ** 2) for at, width, height in table]
        total: Array = np.sum(shapes, axis=0)
        return total

    levels = {
        name: (
            low + (high - low) * (random.permutation(samples) + random.random(samples)) / samples
        )
        for name, (low, high) in _RANGES.items()
    }
    values = pd.DataFrame(levels).round(2)
    clean = values.to_numpy() @ [bands(table) for table in _ANALYTES.values()] + bands(_SOLVENT)
    clean += random.uniform(0.3, 1.0, (samples, 1)) * bands(_EXCIPIENT)
    clean *= random.normal(1, 0.006, (samples, 1))
    clean += random.normal(0, [0.004, 0.01, 0.02], (samples, 3)) @ np.vander((x - 1350) / 500, 3).T
    rows = np.repeat(np.arange(samples), replicates)
    series = SpectrumSeries(
        x,
        clean[rows] + random.normal(0, 6e-4, (len(rows), len(x))),
        labels=tuple(f"sample {row + 1}.{at % replicates + 1}" for at, row in enumerate(rows)),
        unit="1/cm",
        name="simulated solutions",
        acquisition=Acquisition(title=SIMULATED),
    )
    return series, values.iloc[rows].reset_index(drop=True)
