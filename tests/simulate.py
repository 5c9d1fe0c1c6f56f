"""Simulated spectra for tests, written from the physics and sharing no code with the package."""

import numpy as np

import nmrwidgets as nw

MHZ, SWEEP = 100.0, 20_000.0
# shift in ppm, share of the signal, Lorentzian and Gaussian width in Hz
GLASS = [(170.0, 0.3, 60, 350), (128.0, 0.5, 60, 500), (45.0, 0.2, 60, 400)]
FORM_1 = [(171.0, 0.3, 70, 0), (130.5, 0.25, 70, 0), (126.0, 0.25, 70, 0), (44.0, 0.2, 80, 0)]
FORM_2 = [(168.5, 0.3, 70, 0), (129.0, 0.3, 80, 0), (124.0, 0.2, 70, 0), (47.0, 0.2, 70, 0)]


def decay(lines, acquired=512, moved=0.0):
    t = np.arange(acquired) / SWEEP
    return sum(
        share
        * np.exp(-2j * np.pi * (ppm + moved - 100) * MHZ * t)
        * np.exp(-np.pi * lorentz * t - (np.pi * gauss * t) ** 2 / (4 * np.log(2)))
        for ppm, share, lorentz, gauss in lines
    )


def spectrum(signal, name, *, noise=0.0, rng=None, lb=30.0, size=4096, ph0=0.0, ph1=0.0, first=0.5):
    """Add noise to a FID, apodise, zero-fill, transform and misphase about the left edge."""
    if noise:
        added = noise * (rng.normal(size=len(signal)) + 1j * rng.normal(size=len(signal)))
        added[0] *= 2 * first  # the weight of the first point's noise
        signal = signal + added
    signal = signal * np.exp(-np.pi * lb * np.arange(len(signal)) / SWEEP)
    signal[0] /= 2
    n = np.arange(size)
    y = np.fft.fftshift(np.fft.fft(signal, size)) * np.exp(1j * np.radians(ph0 + ph1 * n / size))
    return nw.Spectrum(200 - n * SWEEP / MHZ / size, y, frequency_mhz=MHZ, name=name, nucleus="13C")


def blend(fractions, *, noise=0.0, template_noise=0.0, seed=0, moved=0.0, ph0=0, ph1=0, **options):
    """Return a mixture of the first forms, and their templates."""
    rng = np.random.default_rng(seed)
    forms = dict(zip(["glass", "form 1", "form 2"], [GLASS, FORM_1, FORM_2], strict=True))
    used = list(forms.items())[: len(fractions)]
    signal = sum(
        f * decay(lines, moved=moved) for f, (_, lines) in zip(fractions, used, strict=True)
    )
    return spectrum(signal, "blend", noise=noise, rng=rng, ph0=ph0, ph1=ph1, **options), [
        spectrum(decay(lines), name, noise=template_noise, rng=rng, **options)
        for name, lines in used
    ]
