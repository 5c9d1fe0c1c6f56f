"""Simulated 13C spectra of three weighed solids, their blends, and the data that validate them."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from nmrwidgets.core.arrays import Array, finite_array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import Acquisition
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.examples.marking import SIMULATED
from nmrwidgets.methods.references.reference import Reference

_MHZ, _POINTS, _ACQUIRED, _BROADENING_HZ = 100.6, 4096, 2048, 5.0
_X = 200 - 200 * np.arange(_POINTS) / _POINTS
_TIME = np.arange(_ACQUIRED) / (200 * _MHZ)
# Molar mass, sample mass in mg, scans, delay and T1 in s, line width in Hz, and the shifts.
_SOLIDS = {
    "drug": (206.3, 81.2, 256, 6.0, 1.2, 70,
             (183, 142, 137, 132, 130, 129, 127, 46, 44, 33, 25, 22, 15)),
    "salt": (228.3, 95.7, 128, 20.0, 4.0, 90,
             (179, 143, 138, 131, 130, 128, 126, 50, 45, 31, 24, 22, 18)),
    "filler": (182.2, 103.4, 64, 60.0, 12.0, 110, (74, 73, 71, 69, 65, 63)),
}  # fmt: skip


def weighed_blend(
    fractions: Sequence[float] = (0.5, 0.2, 0.3),
    *,
    delay: float = 5.0,
    snr: float = 400.0,
    seed: int = 0,
) -> tuple[Spectrum, list[Reference]]:
    """Return a blend of a drug, its salt and a filler, and their fully relaxed references.

    Args:
        fractions: The true mole fractions of the first two or of all three.
        delay: The blend's recycle delay in s. The T1 values are 1.2, 4 and 12 s.
        snr: Each spectrum's tallest peak over the standard deviation of its noise.
        seed: Seeds the blend's noise. The references are the same for every seed.
    """
    shares = finite_array(fractions, "The example", "fractions")
    if len(shares) not in (2, 3) or shares.min() < 0 or not shares.any():
        raise InputError("The example takes two or three fractions, none of them negative.")
    references, steady = [], np.random.default_rng(2020)
    for name in list(_SOLIDS)[: len(shares)]:
        molar_mass, mass, scans, own, t1, _, shifts = _SOLIDS[name]
        signal = scans * mass / molar_mass * _decay(name, own)
        about = Acquisition(scans=scans, recycle_delay=own, title=SIMULATED)
        spectrum = _spectrum(_measure(signal[None], snr, steady)[0], name, about)
        references.append(
            Reference(
                spectrum,
                molar_mass=molar_mass,
                mass=mass,
                mass_error=0.1,
                nuclei=len(shifts),
                t1=t1,
            )
        )
    signal = 100 * shares @ np.array([_decay(item.name, delay) for item in references])
    listed = " : ".join(f"{100 * share:.3g}" for share in shares / shares.sum())
    about = Acquisition(scans=256, recycle_delay=delay, title=f"{SIMULATED}, as {listed} mol %")
    y = _measure(signal[None], snr, np.random.default_rng([seed, 1]))[0]
    return _spectrum(y, "simulated blend", about), references


def blend_recovery(*, snr: float = 3000.0, seed: int = 0) -> SpectrumSeries:
    """Return a saturation recovery of the usual blend, with equally spaced delays."""
    delays = np.linspace(0.1, 60.1, 41)
    signals = [[0.5, 0.2, 0.3] @ np.array([_decay(name, t) for name in _SOLIDS]) for t in delays]
    return SpectrumSeries(
        _X,
        _measure(np.array(signals), snr, np.random.default_rng([seed, 2])).real,
        delays,
        step_unit="s",
        frequency_mhz=_MHZ,
        name="blend recovery",
        nucleus="13C",
        acquisition=Acquisition(title=SIMULATED),
    )


def _decay(name: str, delay: float) -> Array:
    *_, t1, width, shifts = _SOLIDS[name]
    lines = np.exp(2j * np.pi * _MHZ * np.outer(200 - np.array(shifts), _TIME)).sum(axis=0)
    return np.asarray(-np.expm1(-delay / t1) * lines * np.exp(-np.pi * width * _TIME))


def _measure(signals: Array, snr: float, random: np.random.Generator) -> Array:
    window = np.exp(-np.pi * _BROADENING_HZ * _TIME)
    window[0] /= 2
    clean = fft.fft(signals * window, _POINTS)
    noise = fft.fft(random.normal(size=(*signals.shape, 2)) @ [1, 1j] * window, _POINTS)
    return np.asarray(clean + noise * clean.real.max() / (snr * np.linalg.norm(window)))


def _spectrum(y: Array, name: str, about: Acquisition) -> Spectrum:
    return Spectrum(_X, y, "ppm", _MHZ, name, nucleus="13C", acquisition=about)
