"""Simulated solid blends, written from the physics and sharing no code with the package."""

from dataclasses import replace
from functools import cache

import numpy as np

import nmrwidgets as nw
from tests.simulate import FORM_1, FORM_2, GLASS, decay, spectrum

OTHER = [(100.0, 0.5, 80, 0), (8.0, 0.5, 80, 0)]


def carbons(seed, count):
    """Return the lines of a crystalline drug: one for each carbon, 40 to 80 Hz wide."""
    rng = np.random.default_rng(seed)
    shifts = rng.choice([18, 48, 125, 132, 165], count) + rng.uniform(-7, 12, count)
    return [(ppm, 1 / count, rng.uniform(40, 80), 0) for ppm in shifts]


DRUGS = [carbons(1, 16), carbons(2, 13), carbons(3, 19)]
# Few lines, with the broad ones of a glass under those of two crystal forms.
OVERLAPPING = [GLASS, FORM_1, FORM_2]
# name, signal per mole, molar mass, mass, scans, T1
COMPOUNDS = [
    ("A", 14.0, 369.4, 0.0812, 64, 1.5),
    ("B", 9.0, 206.3, 0.1034, 256, 6.0),
    ("C", 19.0, 357.8, 0.0655, 32, 14.0),
]
# By default 512 points are broadened by 30 Hz and zero-filled to 4,096, which correlates the noise.
WHITE = {"acquired": 4096, "lb": 0}
# The mixture's delay, and those of the references.
REGIMES = {
    "relMAR": (70.0, (7.5, 30.0, 70.0)),
    "truMAR, one delay": (4.0, (4.0, 4.0, 4.0)),
    "truMAR, own delays": (4.0, (9.0, 2.0, 20.0)),
}


@cache
def lines_of(lines, acquired, moved=0.0):
    return decay(lines, acquired, moved)


def measured(signal, name, snr, rng, scans, delay, **options):
    """Return a spectrum whose tallest point is ``snr`` times its rms noise."""
    clean = spectrum(signal.copy(), name, **options)
    if snr:
        noise = spectrum(0 * signal, name, noise=1.0, rng=rng, **options).y
        lb = options.get("lb", 30.0)
        level = np.sqrt(np.exp(-2 * np.pi * lb * np.arange(len(signal)) / 20_000).sum())
        clean = replace(clean, y=clean.y + noise * np.abs(clean.y).max() / snr / level)
    return replace(clean, acquisition=nw.Acquisition(scans=scans, recycle_delay=delay))


def weighed(
    fractions,
    regime="relMAR",
    *,
    seed=0,
    forms=DRUGS,
    acquired=512,
    snr=200,
    reference_snr=200,
    mass_error=0.0,
    extra=0.0,
    broader=0.0,
    moved=0.0,
    phases=(0, 0),
    delay=None,
    slower=1.0,
    **options,
):
    """Return a mixture with these mole fractions, and its references.

    ``extra`` adds a foreign compound. ``broader`` (Hz) and ``slower`` (a factor of T1) change the
    second component in the mixture.
    """
    rng = np.random.default_rng(seed)
    usual, delays = REGIMES[regime]
    delay = delay or usual
    references, signal = [], extra * 14 * decay(OTHER, acquired)
    for place, (share, own) in enumerate(zip(fractions, delays, strict=False)):
        name, response, molar_mass, mass, scans, t1 = COMPOUNDS[place]
        lines = forms[place]
        pure = (
            response
            * mass
            / molar_mass
            * scans
            * (1 - np.exp(-own / t1))
            * lines_of(tuple(lines), acquired)
        )
        references.append(
            nw.Reference(
                measured(pure, name, reference_snr, rng, scans, own, **options),
                molar_mass=molar_mass,
                mass=mass + mass_error * rng.normal(),
                mass_error=mass_error,
                t1=t1,
            )
        )
        if place == 1:
            lines, t1 = [(a, b, width + broader, d) for a, b, width, d in lines], t1 * slower
        signal = signal + share * response * (1 - np.exp(-delay / t1)) * lines_of(
            tuple(lines), acquired, moved
        )
    mixture = measured(
        signal, "blend", snr, rng, 512, delay, ph0=phases[0], ph1=phases[1], **options
    )
    return replace(mixture, y=mixture.y + 0.01 * np.abs(mixture.y).max()), references
