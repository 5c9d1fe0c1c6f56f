"""Simulated pulsed-field-gradient series with known species."""

from collections.abc import Sequence

import numpy as np

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import Acquisition
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.examples.marking import SIMULATED

# Each species' lines, as (position in ppm, height), and their common width in ppm.
_SPECTRA = {
    "separate": (
        [
            [(7.3, 0.6), (5.2, 0.45), (3.65, 1.0)],
            [(6.4, 0.5), (4.3, 0.8), (2.1, 0.7)],
            [(2.9, 0.55), (1.2, 0.9)],
        ],
        0.06,
    ),
    "overlapped": ([[(4.2, 1.0)], [(4.5, 0.8)], [(4.8, 0.9)]], 0.8),
}
_DECAYS = {"distinct": (2e-10, 5e-10, 12e-10), "collinear": (4e-10, 5.5e-10, 7e-10)}


def diffusion_series(
    spectra: str = "separate",
    decays: str | Sequence[float] = "distinct",
    *,
    snr: float = 2000.0,
    steps: int = 32,
    points: int = 2048,
    drift: float = 0.0,
    seed: int = 0,
) -> SpectrumSeries:
    """Return Lorentzian spectra that decay exponentially, as in equations 6 and 7 of Wang et al.

    b rises evenly to 3.2e9 s/m², so with 32 steps the paper's d is D in 1e-10 m²/s.

    Args:
        spectra: "separate" or "overlapped".
        decays: "distinct" (2, 5 and 12e-10 m²/s), "collinear" (4, 5.5 and 7e-10), or up to three
            diffusion coefficients in m²/s.
        snr: The tallest point over the standard deviation of the noise.
        steps: The number of spectra.
        points: The number of points in each.
        drift: The largest random shift of a spectrum, as a share of the line width.
        seed: Seeds the noise and the drift.
    """
    coefficients = _DECAYS.get(decays) if isinstance(decays, str) else tuple(decays)
    if spectra not in _SPECTRA or coefficients is None or not 1 <= len(coefficients) <= 3:
        raise InputError(
            "The spectra are separate or overlapped, and the decays distinct, collinear or one "
            "to three diffusion coefficients."
        )
    random = np.random.default_rng(seed)
    species, width = _SPECTRA[spectra]
    x, b = np.linspace(9, 0, points), 3.2e9 * np.arange(1, steps + 1) / steps
    shifted = x - drift * width * random.uniform(-1, 1, (steps, 1))
    y = np.zeros((steps, points))
    for lines, coefficient in zip(species, coefficients, strict=False):
        for position, height in lines:
            line = height * width**2 / (4 * (shifted - position) ** 2 + width**2)
            y += np.exp(-b * coefficient)[:, None] * line
    y += random.normal(0, y.max() / snr, y.shape)
    truth = ", ".join(f"{1e10 * value:g}" for value in coefficients)
    return SpectrumSeries(
        x,
        y,
        b,
        step_unit="s/m²",
        frequency_mhz=400.0,
        name="simulated series",
        nucleus="1H",
        acquisition=Acquisition(title=f"{SIMULATED}, with D = {truth} × 10⁻¹⁰ m²/s"),
    )
