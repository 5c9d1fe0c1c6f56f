"""From a FID or a spectrum to a processed spectrum, with a record of the steps."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.limits import MAX_SERIES_POINTS, check_limit
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.processing.draft import Draft
from nmrwidgets.processing.options import Options, checked, stored_options
from nmrwidgets.processing.restart import restart
from nmrwidgets.processing.time_domain import default_size


def process(
    spectrum: Spectrum,
    *,
    window: str | None = None,
    line_broadening: float | None = None,
    gaussian_maximum: float | None = None,
    sine_shift: float | None = None,
    points: int | None = None,
    size: int | None = None,
    remove_offset: bool | None = None,
    hilbert: bool | None = None,
    phase: str | Sequence[float] | None = None,
    pivot: float | None = None,
    reference: Sequence[float] | None = None,
    baseline: str | None = None,
    baseline_order: int | None = None,
) -> Spectrum:
    """Return ``spectrum`` processed further. What is not asked for stays as it is.

    The options up to ``remove_offset`` act in the time domain. Where the spectrum has the FID
    that it was made from, they *replace* the earlier values and the FID is transformed again.
    Otherwise they act on the inverse transform, *on top of* the earlier processing.

    Args:
        spectrum: Any spectrum, real or complex.
        window: "none", "exponential", "gaussian", "sine" or "sine2" (squared). It can be left out
            where its parameters tell which is meant; those of other windows are ignored.
        line_broadening: In Hz: ``exp(-pi * LB * t)``, or the width of a Gaussian.
        gaussian_maximum: TopSpin's GB: with a negative line broadening, the fraction of the FID
            at which the Gaussian window is largest.
        sine_shift: TopSpin's SSB: the bell starts at 180° / SSB, or at zero for a value under 2.
        points: How many complex points of the FID to use.
        size: The number of points of the result.
        remove_offset: Subtract the receiver's constant offset from the FID.
        hilbert: Compute the imaginary part from the real one.
        phase: "auto", "magnitude", or [ph0, ph1] in degrees to add to the present phase.
        pivot: Where ph1 has no effect, on the axis of ``spectrum``. By default its left edge.
        reference: [where a line is, where it belongs], in the unit of the axis.
        baseline: "polynomial" or "smooth", to subtract from the real part, or "none".
        baseline_order: The degree of the polynomial; 3 by default.

    Returns:
        A spectrum with ``parent`` and ``recipe`` set, whose ``processing`` lists its steps.

    Raises:
        InputError: If an option is unusable, or does not suit this spectrum.
    """
    arguments = dict(locals())
    if not isinstance(arguments.pop("spectrum"), Spectrum):
        raise InputError(f"process takes one Spectrum, not a {type(spectrum).__name__}.")
    with _naming(spectrum.name):
        options = checked(arguments)
        draft = _start(spectrum, options)
        draft.correct(options)
    return replace(spectrum, **draft.fields(), parent=spectrum, recipe=options.given())


def spectrum_from_fid(fid: Fid, **spectrum_fields: Any) -> Spectrum:
    """Transform ``fid`` with its stored processing, and phase it automatically if it has none."""
    with _naming(spectrum_fields.get("name")):
        draft = Draft.from_fid(fid, stored_options(fid))
    return Spectrum(**{"frequency_mhz": fid.frequency_mhz, **spectrum_fields, **draft.fields()})


def series_from_fids(
    fids: Sequence[Fid], steps: ArrayLike | None, **series_fields: Any
) -> SpectrumSeries:
    """Transform FIDs of one shape alike, as the first is stored, so that their signs are kept."""
    name = series_fields.get("name") or "The series"
    if len({(len(fid.data), fid.sweep_hz, fid.centre_ppm) for fid in fids}) != 1:
        raise InputError(f"{name}: a series needs FIDs of one length, sweep width and centre.")
    size = stored_options(fids[0]).size or default_size(len(fids[0].data))
    check_limit(name, size * len(fids), MAX_SERIES_POINTS, "points")
    with _naming(name):
        delays = steps if series_fields.get("step_unit", "s") == "s" else None
        options, lead = _common_phase(fids, delays)
        y = np.array([Draft.from_fid(fid, options).y for fid in fids])
    fields = {"frequency_mhz": fids[0].frequency_mhz, **series_fields, "processing": lead.steps}
    return SpectrumSeries(lead.x, y, None if steps is None else np.asarray(steps), **fields)


def _start(spectrum: Spectrum, options: Options) -> Draft:
    """Return ``spectrum`` after the time-domain options."""
    if options.time_domain() and (again := restart(spectrum, options)):
        return again
    draft = Draft.from_spectrum(spectrum)
    if options.time_domain():
        draft.retransform(options, _hertz_per_unit(spectrum))
    return draft


def _hertz_per_unit(spectrum: Spectrum) -> float | None:
    """Return what turns the axis into the unit of line broadening, which off NMR is its own."""
    return spectrum.frequency_mhz if spectrum.unit == "ppm" else 1.0


def _common_phase(fids: Sequence[Fid], delays: ArrayLike | None) -> tuple[Options, Draft]:
    """Return the options for every row, and the row that the phase was found on."""
    options = stored_options(fids[0])
    power = np.array([np.vdot(fid.data, fid.data).real for fid in fids])
    row = int(np.argmax(power))
    if delays is not None and np.shape(delays) == power.shape:
        # The strongest row of an inversion recovery may be inverted; the most recovered is not.
        last = int(np.argmax(delays))
        opposed = -complex(np.vdot(fids[row].data, fids[last].data)).real
        if opposed > 0.2 * np.sqrt(power[row] * power[last]):
            row = last
    lead = Draft.from_fid(fids[row], options)
    return replace(options, phase=lead.stored.phase, pivot=None), lead


@contextmanager
def _naming(name: str | None) -> Iterator[None]:
    """Put the spectrum's name before the message of an error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}" if name else str(error)) from None
