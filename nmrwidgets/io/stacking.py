"""Make a series of separate spectra."""

from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import TypeVar

import numpy as np

from nmrwidgets.core.provenance import GUESSED_PPM, UNLIKE_STEP, Acquisition, Step, export_scale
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
        processing = (GUESSED_PPM,) * any(GUESSED_PPM in item.processing for item in spectra)
    return SpectrumSeries(
        spectra[0].x,
        rows,
        labels=tuple(spectrum.name for spectrum in spectra),
        unit=spectra[0].unit,
        frequency_mhz=spectra[0].frequency_mhz,
        name=name,
        nucleus=_common(spectrum.nucleus for spectrum in spectra),
        acquisition=Acquisition(**acquisition),
        processing=(*processing, *_unlike(spectra)),
        files=tuple(dict.fromkeys(file for spectrum in spectra for file in spectrum.files)),
    )


def _unlike(spectra: Sequence[Spectrum]) -> list[Step]:
    """Note what differs and scales the intensities, as the series will not state it."""
    ranges = {}
    for key in ("scans", "receiver_gain"):
        stated = sorted({getattr(spectrum.acquisition, key) for spectrum in spectra} - {None})
        if len(stated) > 1:
            ranges[key] = f"{stated[0]:g} to {stated[-1]:g}"
    return [Step(UNLIKE_STEP, ranges)] if ranges else []


def _common(values: Iterable[_T]) -> _T | None:
    first, *others = values
    return first if all(other == first for other in others) else None
