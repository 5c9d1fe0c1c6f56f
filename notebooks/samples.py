"""The lessons' simulated samples. Reading on gives the answers away."""

from dataclasses import replace

import numpy as np

import nmrwidgets as nw

_TITLE = "simulated by nmrwidgets"
# Each signal's shift in ppm, neighbouring protons, own protons and mmol/L.
_ETHANOL = [(3.65, 3, 2, 7.5), (1.18, 2, 3, 7.5)]
_DMSO2, _TSP = (3.15, 0, 6, 2.0), (0.0, 0, 9, 1.0)


def misphased() -> nw.Spectrum:
    """Ethanol with both phase errors."""
    return nw.process(_proton("ethanol", _ETHANOL, 0.2), phase=[-65, 140], pivot=1.18)


def noisy() -> nw.Spectrum:
    """Ethanol after too few scans."""
    return _proton("ethanol", _ETHANOL, 5.0)


def ethanol() -> nw.Spectrum:
    """Ethanol with 2 mmol/L of dimethyl sulfone."""
    return _proton("ethanol and DMSO2", [*_ETHANOL, _DMSO2], 0.3)


def broth() -> nw.Spectrum:
    """Ethanol, two standards, and an impurity exactly under one of them."""
    alcohol = [(*signal[:3], 12.0) for signal in _ETHANOL]
    return _proton("broth", [*alcohol, _DMSO2, _TSP, (3.15, 0, 3, 1.0)], 0.3)


def tablet(lot: str) -> nw.Spectrum:
    """A tablet of lot "A" or "B"."""
    crystalline, seed = {"A": (0.125, 1), "B": (0.001, 0)}[lot]
    return _unlabelled(nw.examples.solid_forms(crystalline, seed=seed)[0], f"lot {lot}")


def aged_template(crystalline: float) -> nw.Spectrum:
    """The amorphous reference, after this share of it has crystallised."""
    glass, crystal = nw.examples.solid_forms(seed=5)[1]
    return replace(glass, y=(1 - crystalline) * glass.y + crystalline * crystal.y)


def blend() -> nw.Spectrum:
    """A blend of the drug, its salt and the filler."""
    return _unlabelled(nw.examples.weighed_blend((0.15, 0.05, 0.8), seed=2)[0], "blend")


def milled(delay: float) -> nw.Spectrum:
    """A blend in which milling has cut the filler's T1 from 12 to 4 s. The delay is in s."""
    gain = np.expm1(-delay / 4) / np.expm1(-delay / 12)
    spectrum, _ = nw.examples.weighed_blend((0.45, 0.15, 0.4 * gain), delay=delay, seed=3)
    return _unlabelled(spectrum, "milled blend")


def solution() -> nw.SpectrumSeries:
    """The infrared spectrum of one solution of the drug and its impurity."""
    series, _ = nw.examples.calibration_set(samples=6, replicates=1, seed=1)
    return replace(series, y=series.y[4:5], labels=("unknown",))


def extract() -> nw.SpectrumSeries:
    """A diffusion series."""
    series = nw.examples.diffusion_series("separate", (1.5e-10, 6e-10), drift=0.005, seed=4)
    return _unlabelled(series, "extract")


def _unlabelled(data, name):
    return replace(data, name=name, acquisition=replace(data.acquisition, title=_TITLE))


def _proton(name, signals, noise):
    """Transform a FID at 400 MHz, with lines 1.5 Hz wide and couplings of 7.1 Hz."""
    time, size = np.arange(4096) / 2000, 16384
    fid = noise * (np.random.default_rng(0).normal(size=(len(time), 2)) @ [1, 1j])
    for shift, neighbours, protons, concentration in signals:
        decay = np.exp(-(2j * (shift - 2) * 400 + 1.5) * np.pi * time)
        fid += protons * concentration * decay * np.cos(np.pi * 7.1 * time) ** neighbours
    fid[0] /= 2
    x, y = 4.5 - 5 * np.arange(size) / size, 0.4 * np.fft.fftshift(np.fft.fft(fid, size))
    about = nw.Acquisition(title=_TITLE)
    return nw.Spectrum(x, y, "ppm", 400.0, name, nucleus="1H", acquisition=about)
