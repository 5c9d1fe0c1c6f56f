"""A spectrum and a peak list, checked and brought to the units of the axis."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries, reading_doubts
from nmrwidgets.methods.lineshape.apodisation import recorded_kernel, stated_kernel
from nmrwidgets.methods.lineshape.multiplets import Multiplet, parse_multiplet
from nmrwidgets.methods.lineshape.settings import Settings
from nmrwidgets.methods.lineshape.shapes import Kernel


@dataclass(frozen=True, kw_only=True)
class Data:
    """A spectrum, ready to fit.

    Attributes:
        hertz: One unit of the axis in ``width_unit``, the unit of widths and couplings.
        window: The apodisation and truncation, which shaped the noise too.
        kernel: The window, times any measured distortion.
        extra: What turns a half width into ``r``, which under a measured distortion is less.
    """

    x: Array
    y: Array
    unit: str
    hertz: float
    width_unit: str
    window: Kernel
    kernel: Kernel
    extra: float = 0.0
    doubts: tuple[str, ...] = ()

    def between(self, high: float, low: float) -> slice:
        """Return the points of a range."""
        return points_between(self.x, high, low)


def points_between(x: Array, high: float, low: float) -> slice:
    """Return the points of a falling axis from ``high`` to ``low``."""
    first, last = np.searchsorted(x[::-1], high, "right"), np.searchsorted(x[::-1], low, "left")
    return slice(len(x) - int(first), len(x) - int(last))


def as_spectra(given: Any) -> tuple[Spectrum, ...]:
    """Return one spectrum or many as a tuple, each with a name of its own."""
    if isinstance(given, Mapping):
        given = [replace(s, name=n) if isinstance(s, Spectrum) else s for n, s in given.items()]
    many = isinstance(given, Iterable | SpectrumSeries) and not isinstance(given, str)
    spectra, names = list(given) if many else [given], set[str]()
    if not spectra:
        raise InputError("There is no spectrum to fit.")
    for place, spectrum in enumerate(spectra):
        if not isinstance(spectrum, Spectrum):
            raise InputError(
                f"Lineshapes are fitted to spectra, not to a {type(spectrum).__name__}. "
                "Use nw.read(path) or nw.Spectrum(x, y)."
            )
        name = spectrum.name or f"spectrum {place + 1}"
        while name in names:
            name += f" ({place + 1})"
        names.add(name)
        spectra[place] = spectrum if name == spectrum.name else replace(spectrum, name=name)
    return tuple(spectra)


def read_peaks(pairs: Sequence[Sequence[str]]) -> dict[str, Multiplet]:
    """Parse a peak list."""
    peaks: dict[str, Multiplet] = {}
    for name, text in pairs:
        if name in peaks or not name.strip():
            raise InputError(f"Each peak needs a name of its own, but {name!r} is not one.")
        try:
            peaks[name] = parse_multiplet(text)
        except InputError as error:
            raise InputError(f"Peak {name}: {error}") from None
    return peaks


def prepare(spectrum: Spectrum, peaks: Mapping[str, Multiplet], settings: Settings) -> Data:
    """Check that the peaks and settings suit the spectrum."""
    x, y = spectrum.x, spectrum.y
    if any(step.name in ("magnitude", "power") for step in spectrum.processing):
        raise InputError(
            "Lines do not add in a magnitude or power spectrum. Process the FID with a phase."
        )
    if np.ptp(y.real) == 0:
        raise InputError("The spectrum is flat: all its intensities are equal.")
    if not y.imag.any():
        y = y.real
    hertz = _hertz(spectrum, peaks, settings)
    for name, peak in peaks.items():
        if not x[-1] <= peak.position <= x[0]:
            raise InputError(
                f"Peak {name} at {peak.position:g} {spectrum.unit} is outside the spectrum, which "
                f"runs from {x[0]:.5g} to {x[-1]:.5g}. Correct its position, or delete it."
            )
        span = (x[0] - x[-1]) * (hertz or 1.0)
        if (size := max([*peak.couplings, peak.widths[0] if peak.widths else 0.0])) > span:
            raise InputError(
                f"Peak {name} has a coupling or width of {size:g}, but the whole spectrum is only "
                f"{span:.5g} wide. Correct it, or the spectrometer frequency."
            )
    window, doubts = Kernel(), list[str]()
    if settings.apodisation == "recorded":
        window, doubts = recorded_kernel(spectrum.processing, hertz)
    elif settings.apodisation != "none":
        window = stated_kernel(settings.apodisation, hertz or 1.0)
    return Data(
        x=x,
        y=y,
        unit=spectrum.unit,
        hertz=hertz or 1.0,
        width_unit="Hz" if hertz and spectrum.unit == "ppm" else spectrum.unit,
        window=window,
        kernel=window,
        doubts=(*reading_doubts(spectrum), *doubts),
    )


def _hertz(spectrum: Spectrum, peaks: Mapping[str, Multiplet], settings: Settings) -> float | None:
    if spectrum.unit != "ppm":
        return 1.0
    frequency = spectrum.frequency_mhz or settings.frequency_mhz
    needs = [f"Peak {name}" for name, peak in peaks.items() if peak.couplings or peak.widths]
    needs += ["The range of widths"] * (settings.width_range is not None)
    needs += ["The apodisation"] * (not isinstance(settings.apodisation, str))
    if frequency is None and needs:
        raise InputError(
            f"{needs[0]} has values in Hz, but the spectrum does not state its spectrometer "
            "frequency. Give that of the observed nucleus in MHz (frequency_mhz)."
        )
    return frequency
