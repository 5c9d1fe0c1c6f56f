"""A simulated quantitative 1H spectrum with overlapping multiplets and an internal standard."""

import numpy as np
from scipy import fft

from nmrwidgets.core.provenance import Acquisition
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.examples.marking import SIMULATED
from nmrwidgets.processing.phase import apply_phase
from nmrwidgets.processing.steps import transform_steps
from nmrwidgets.processing.window import Window

_MHZ, _SWEEP_HZ, _CENTRE_PPM, _ACQUIRED, _SIZE = 400.0, 1600.0, 2.8, 2048, 8192
_WINDOW = Window("exponential", line_broadening=0.5)
# Each resonance's shift, its couplings to single protons, its protons, mmol/L and width in Hz.
_RESONANCES = {
    "lactate CH": (4.108, (6.9, 6.9, 6.9), 1, 6.0, 1.1),
    "serine CH": (3.842, (5.7, 3.8), 1, 4.0, 1.2),
    "glutamate CH": (3.758, (7.2, 4.8), 1, 8.0, 1.2),
    "DMSO2": (3.149, (), 6, 2.0, 0.9),
    "creatine CH3": (3.032, (), 3, 3.0, 1.0),
    "lactate CH3": (1.328, (6.9,), 3, 6.0, 1.0),
}
_NOMINAL = ("4.11 q 6.9", "3.84 dd 5.6 3.8", "3.76 dd 7.2 4.7", "3.15 s", "3.03 s", "1.33 d 6.9")


def multiplets(*, noise: float = 0.3, seed: int = 0) -> tuple[Spectrum, dict[str, str]]:
    """Return a misphased spectrum on a curved baseline, and a peak list as one would type it.

    It holds 6 mmol/L of lactate, 4 of serine, 8 of glutamate and 3 of creatine, with 2 of dimethyl
    sulfone (DMSO2) as the standard. Only the listed resonances are simulated. Each true area is
    the concentration times the number of protons. The FID is broadened and zero-filled.

    Args:
        noise: The standard deviation at each point of the FID, to which 1 mmol/L of a proton
            gives 1.
        seed: Seeds the noise.
    """
    time = np.arange(_ACQUIRED) / _SWEEP_HZ
    signal = noise * (np.random.default_rng(seed).normal(size=(_ACQUIRED, 2)) @ [1, 1j])
    for shift, couplings, protons, concentration, width in _RESONANCES.values():
        decay = np.exp(-(2j * (shift - _CENTRE_PPM) * _MHZ + width) * np.pi * time)
        splitting = np.prod(np.cos(np.pi * np.outer(couplings, time)), axis=0)
        signal += protons * concentration * decay * splitting
    signal *= _WINDOW(time, _ACQUIRED / _SWEEP_HZ) * (-1.0) ** np.arange(_ACQUIRED)
    signal[0] /= 2
    x = _CENTRE_PPM + (0.5 - np.arange(_SIZE) / _SIZE) * _SWEEP_HZ / _MHZ
    y = fft.fft(signal, _SIZE) * 2 * _MHZ / _SWEEP_HZ + (40 - 25j) * np.cos(1.3 * x)
    spectrum = Spectrum(
        x,
        apply_phase(x, y, 12.0, 0.0, _CENTRE_PPM),
        "ppm",
        _MHZ,
        f"simulated {seed + 1}",
        nucleus="1H",
        acquisition=Acquisition(title=f"{SIMULATED}, with 2 mmol/L of DMSO2"),
        processing=tuple(
            transform_steps(
                _WINDOW, acquired=_ACQUIRED, points=_ACQUIRED, size=_SIZE, sweep_hz=_SWEEP_HZ
            )
        ),
    )
    pairs = zip(_RESONANCES.items(), _NOMINAL, strict=True)
    return spectrum, {name: f"{text} {values[2]}H" for (name, values), text in pairs}
