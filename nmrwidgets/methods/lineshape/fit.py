"""Fit complex lineshapes to one spectrum or many."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.fitting.progress import Progress, part_of, silent
from nmrwidgets.methods.lineshape import layout, refining
from nmrwidgets.methods.lineshape.assess import stretch_of
from nmrwidgets.methods.lineshape.doubts import check_handedness, doubts_of
from nmrwidgets.methods.lineshape.inputs import Data, as_spectra, prepare, read_peaks
from nmrwidgets.methods.lineshape.layout import Picks
from nmrwidgets.methods.lineshape.multiplets import Multiplet
from nmrwidgets.methods.lineshape.outcome import Outcome, kernel_record
from nmrwidgets.methods.lineshape.picking import pick_peaks
from nmrwidgets.methods.lineshape.reference import with_reference
from nmrwidgets.methods.lineshape.result import LineshapeFit
from nmrwidgets.methods.lineshape.settings import MAX_PEAKS, Settings
from nmrwidgets.methods.lineshape.standard import check_standard


def fit_lineshapes(
    spectrum: Spectrum | Iterable[Spectrum] | Mapping[str, Spectrum],
    peaks: Mapping[str, str | float] | Iterable[Any] | None = None,
    *,
    shape: str = "auto",
    regions: Sequence[Any] | None = None,
    baseline: str = "separate",
    baseline_degree: int | None = None,
    baseline_knots: int | None = None,
    max_phase: float = 180.0,
    first_order_phase: bool = False,
    max_shift: float | None = None,
    width_range: Sequence[float] | None = None,
    coupling_tolerance: float = 1.0,
    ratio_tolerance: float = 0.0,
    keep_order: bool = True,
    signed: bool = False,
    neighbours: bool = True,
    add_peaks: bool = False,
    min_height: float = 0.01,
    apodisation: str | Mapping[str, Any] | None = "recorded",
    reference_line: Sequence[float] | None = None,
    standard: Mapping[str, Any] | None = None,
    frequency_mhz: float | None = None,
    solver: str = "gauss-newton",
    max_evaluations: int = 2000,
    progress: Progress = silent,
) -> LineshapeFit:
    """Fit peaks, a phase and a baseline to the real and imaginary parts of a spectrum together.

    After Sokolenko et al., J. Magn. Reson. 2018, 298, 91.

    Args:
        spectrum: One spectrum, complex or real. Several, or a series, are each fitted alone.
        peaks: Multiplets by name, such as ``{"CH": "3.97 dd 7.8 5.2"}``; or a list of texts,
            positions or (name, text) pairs. By default they are picked on the first spectrum.
        shape: "lorentz", "voigt" or "gauss". By default Lorentz, and Voigt in the regions
            where the data show a Gaussian part.
        regions: Pairs of limits. Peaks outside them get regions of their own.
        baseline: "separate" for the two parts, "common" to both, or "none".
        baseline_degree: Of the spline. If neither it nor the knots are given, each region gets
            the simplest baseline that it needs. With knots alone it is 3.
        baseline_knots: The number of evenly spaced interior knots in each region.
        max_phase: In degrees; 0 holds the phase. At most 90 is used for real or signed data.
        first_order_phase: Let the phase change along each region.
        max_shift: How far a peak may move, in units of the axis. By default the largest of
            0.02 ppm, three line widths and a thousandth of the spectrum.
        width_range: The least and greatest width in Hz.
        coupling_tolerance: How far a coupling may move, in Hz; 0 holds it.
        ratio_tolerance: By what fraction a line may depart from its multiplet's ratios.
        keep_order: Keep the peaks from passing each other.
        signed: Allow negative areas.
        neighbours: Fit unlisted peaks in a region too, so that they do not bias the listed ones.
        add_peaks: Add to the list where the first spectrum's residual asks for a peak.
        min_height: The smallest peak to pick, as a fraction of the tallest.
        apodisation: "recorded" takes the window and the FID's length from the spectrum's
            processing, and "none" ignores them. A dictionary states them: ``acquisition_time``
            in s, and the ``window`` with its parameters as for ``nmrwidgets.process``.
        reference_line: The limits of a lone singlet, whose measured shape every line takes.
        standard: The internal standard: its ``peak``, and either ``concentration`` or, for a
            purity, ``mass``, ``molar_mass``, ``sample_mass``, ``analyte_molar_mass`` and
            ``purity``. Optionally ``concentration_error``, ``mass_error``, ``purity_error``.
        frequency_mhz: For spectra that do not state their own.
        solver: "gauss-newton", or the paper's "slsqp".
        max_evaluations: The solver's limit for one fit of one region.
        progress: Called with the share of the work done.

    Raises:
        InputError: If a spectrum, a peak or an option cannot be used.
    """
    options = {k: v for k, v in locals().items() if k not in ("spectrum", "progress")}
    settings, spectra = Settings(**options), as_spectra(spectrum)
    pairs = settings.peaks or []
    listed = read_peaks(pairs)
    if settings.peaks == []:
        raise InputError("The peak list is empty. Add a peak, or have the peaks picked.")
    if settings.standard:
        check_standard(settings.standard, listed)
    if settings.peaks is None or settings.add_peaks:
        with _naming(spectra[0]):
            data, picks = _ready(spectra[0], listed, settings)
            found = refining.discover(listed, picks, data, settings, part_of(progress, 0, 0.5))
        for seed in found:
            pairs = [*pairs, new_peak(seed.position, seed.half_width, [name for name, _ in pairs])]
        listed, progress = read_peaks(pairs), part_of(progress, 0.5, 1)
    outcomes = []
    for index, each in enumerate(spectra):
        stage = part_of(progress, index / len(spectra), (index + 1) / len(spectra))
        with _naming(each):
            outcomes.append(_fit_one(each, listed, settings, stage))
    single = isinstance(spectrum, Spectrum)
    return LineshapeFit(spectra, settings, tuple(map(tuple, pairs)), tuple(outcomes), single)


def new_peak(position: float, half_width: float, names: Sequence[str]) -> list[str]:
    """Return the name and text of a singlet, with the first of P1, P2… that is free."""
    taken = set(names)
    name = next(f"P{n}" for n in range(1, len(taken) + 2) if f"P{n}" not in taken)
    digits = int(np.clip(np.ceil(-np.log10(half_width / 10)), 0, 15))
    return [name, f"{position:z.{digits}f} s"]


@contextmanager
def _naming(spectrum: Spectrum) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{spectrum.name}: {error}") from None


def _ready(
    spectrum: Spectrum, peaks: Mapping[str, Multiplet], settings: Settings
) -> tuple[Data, Picks]:
    data = prepare(spectrum, peaks, settings)
    picks = Picks(pick_peaks(data.x, data.y, duration=data.window.duration))
    if not peaks:
        check_limit(
            "The picking", len(refining.tall_picks(picks.all, settings)), MAX_PEAKS, "peaks"
        )
    if picks.all:
        tallest = picks.all[int(picks.height.argmax())]
        reach = layout.REACH * tallest.half_width
        check_handedness(data.y[data.between(tallest.position + reach, tallest.position - reach)])
    if settings.reference_line:
        data = with_reference(data, picks, *settings.reference_line)
    return data, picks


def _fit_one(
    spectrum: Spectrum, peaks: Mapping[str, Multiplet], settings: Settings, progress: Progress
) -> Outcome:
    data, picks = _ready(spectrum, peaks, settings)
    seeds = layout.place(peaks, picks, data, settings)
    fitted = refining.fit_regions(seeds, picks, data, replace(settings, peaks=None), progress)
    warnings = [*data.doubts, *(text for each in fitted for text in doubts_of(*each))]
    return Outcome(
        spectrum=spectrum.name,
        width_unit=data.width_unit,
        regions=[stretch_of(*each) for each in fitted],
        kernel=kernel_record(data.kernel),
        warnings=warnings if peaks else ["No peak stands clear of the noise."],
    )
