"""Simulated 19F magic-angle-spinning spectra of two solid forms and their mixture."""

import numpy as np
from scipy import fft

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.provenance import Acquisition
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.examples.marking import SIMULATED
from nmrwidgets.processing.phase import apply_phase

_MHZ, _SWEEP_HZ, _CENTRE_PPM, _SPINNING_HZ = 376.5, 75_000.0, -85.0, 12_000.0
_ACQUIRED, _BROADENING_HZ = 1024, 30.0
_SIDEBANDS = {-2: 0.04, -1: 0.2, 0: 0.58, 1: 0.15, 2: 0.03}
# Each site's shift in ppm, share of the signal, and Lorentzian and Gaussian widths in Hz.
_AMORPHOUS = ((-63.0, 0.75, 150.0, 950.0), (-112.0, 0.25, 200.0, 1700.0))
_CRYSTALLINE = (
    (-62.1, 0.375, 130.0, 110.0),
    (-64.0, 0.375, 130.0, 110.0),
    (-114.5, 0.25, 200.0, 150.0),
)


def solid_forms(
    crystalline: float = 0.05, *, noise: float = 0.004, points: int = 8192, seed: int = 0
) -> tuple[Spectrum, list[Spectrum]]:
    """Return a misphased, misreferenced mixture and its amorphous and crystalline templates.

    1,024 points are acquired, broadened by 30 Hz and zero-filled, so the noise is correlated.

    Args:
        crystalline: The true crystalline share of the mixture's signal.
        noise: The standard deviation at each point of the mixture's FID, which starts at 1.
            The templates have a quarter of that.
        points: The size after zero filling, at least 1,024.
        seed: Seeds the noise.
    """
    random = np.random.default_rng(seed)
    time = np.arange(_ACQUIRED) / _SWEEP_HZ
    x = _CENTRE_PPM + (0.5 - np.arange(points) / points) * _SWEEP_HZ / _MHZ

    def transformed(signal: Array, level: float) -> Array:
        signal = signal + level * (random.normal(size=(_ACQUIRED, 2)) @ [1, 1j])
        signal *= np.exp(-np.pi * _BROADENING_HZ * time) * (-1.0) ** np.arange(_ACQUIRED)
        signal[0] /= 2
        spectrum: Array = fft.fft(signal, points)
        return spectrum

    about = Acquisition(title=f"{SIMULATED}, with {100 * crystalline:g} % crystalline")

    def labelled(name: str, y: Array, shift: float = 0.0) -> Spectrum:
        return Spectrum(
            x + shift,
            y,
            "ppm",
            _MHZ,
            name,
            nucleus="19F",
            acquisition=about if shift else Acquisition(title=SIMULATED),
        )

    glass, crystal = _decay(_AMORPHOUS, time), _decay(_CRYSTALLINE, time)
    mixture = transformed((1 - crystalline) * glass + crystalline * crystal, noise)
    return labelled("simulated mixture", apply_phase(x, mixture, -40.0, 55.0, -63.0), 0.15), [
        labelled("amorphous", transformed(glass, noise / 4)),
        labelled("crystalline", transformed(crystal, noise / 4)),
    ]


def _decay(sites: tuple[tuple[float, float, float, float], ...], time: Array) -> Array:
    signal = np.zeros(len(time), complex)
    for shift, share, lorentz, gauss in sites:
        envelope = np.exp(-np.pi * lorentz * time - (np.pi * gauss * time) ** 2 / (4 * np.log(2)))
        for order, weight in _SIDEBANDS.items():
            hertz = (shift - _CENTRE_PPM) * _MHZ + order * _SPINNING_HZ
            signal += share * weight * envelope * np.exp(-2j * np.pi * hertz * time)
    return signal
