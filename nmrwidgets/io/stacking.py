"""Make a series of separate spectra."""

from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import TypeVar

import numpy as np

from nmrwidgets.core.provenance import Acquisition, export_scale
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries

_T = TypeVar("_T")


def share_axis(first: Spectrum, other: Spectrum) -> bool:
    """Whether two spectra have one nucleus and one axis, to a hundredth of a point."""
    if (first.unit, len(first)) != (other.unit, len(other)):
        return False
    if first.nucleus and other.nucleus and first.nucleus != other.nucleus:
        return False
    return bool(np.abs(first.x - other.x).max() <= 0.01 * np.median(-np.diff(first.x)))


def stack(spectra: Sequence[Spectrum], name: str) -> SpectrumSeries:
    """Stack spectra that share an axis. Only what holds for all of them is kept."""
    all_complex = all(spectrum.is_complex for spectrum in spectra)
    acquisition = {
        field.name: _common(getattr(spectrum.acquisition, field.name) for spectrum in spectra)
        for field in fields(Acquisition)
    }
    rows = np.array([spectrum.y if all_complex else spectrum.y.real for spectrum in spectra])
    processing = _common(spectrum.processing for spectrum in spectra)
    if processing is None:  # the steps are dropped, and with them the record of each scale
        rows *= np.array([[export_scale(spectrum.processing)] for spectrum in spectra])
    return SpectrumSeries(
        spectra[0].x,
        rows,
        labels=tuple(spectrum.name for spectrum in spectra),
        unit=spectra[0].unit,
        frequency_mhz=spectra[0].frequency_mhz,
        name=name,
        nucleus=_common(spectrum.nucleus for spectrum in spectra),
        acquisition=Acquisition(**acquisition),
        processing=processing or (),
        files=tuple(dict.fromkeys(file for spectrum in spectra for file in spectrum.files)),
    )


def _common(values: Iterable[_T]) -> _T | None:
    first, *others = values
    return first if all(other == first for other in others) else None
