"""Mixture analysis using references, from spectra and options to a result."""

from collections.abc import Iterable, Sequence
from typing import Literal

from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.fitting.progress import Progress, part_of, silent
from nmrwidgets.methods.references.assess import assess
from nmrwidgets.methods.references.direct import fit_directly
from nmrwidgets.methods.references.inputs import prepare
from nmrwidgets.methods.references.reference import Reference
from nmrwidgets.methods.references.refine import refine as refine_alignment
from nmrwidgets.methods.references.result import ReferenceFit
from nmrwidgets.methods.references.settings import AUTO, Settings
from nmrwidgets.methods.references.tolerant import fit_tolerantly
from nmrwidgets.methods.references.weighting import weigh


def fit_references(
    mixture: Spectrum,
    references: Iterable[Reference],
    *,
    ppm_range: Sequence[float] | Sequence[Sequence[float]] | None = None,
    delay: float | None = None,
    refine: bool = False,
    shift_tolerance: float | Literal["auto"] | None = None,
    correct_noise: bool = True,
    progress: Progress | None = None,
) -> ReferenceFit:
    """Find a mixture's composition by fitting the spectra of its pure components to it.

    Args:
        mixture: The sample's spectrum. Its mass and number of scans do not matter.
        references: Two or more.
        ppm_range: A pair of limits, or several pairs. By default, all that the spectra share.
        delay: The mixture's recycle delay in s. By default, what its file states.
        refine: Also fit the mixture's phases and a shift for each reference.
        shift_tolerance: How far each group of peaks may move, in the unit of the axis, while
            also changing shape. "auto" chooses from the spectra, and uses none if none is needed.
        correct_noise: Undo the bias that noise in the references causes. False is plain least
            squares, as published.
        progress: Called with the share done. An exception raised in it abandons the fit.

    Raises:
        InputError: If a reference is incomplete, or the spectra cannot be compared.

    Reference:
        Stueber and Dance, Component Quantification in Solids with the Mixture Analysis Using
        References Method, Supporting Information.
    """
    settings = Settings(
        ppm_range=ppm_range,
        delay=delay,
        refine=refine,
        shift_tolerance=shift_tolerance,
        correct_noise=correct_noise,
    )
    inputs, progress = prepare(mixture, references, settings), progress or silent
    weighting = weigh(inputs.references, inputs.delay)
    inputs.fitted(None)
    progress(0.0)
    alignment, derivatives, doubts = None, None, tuple[str, ...]()
    if settings.refine:
        found = refine_alignment(inputs, part_of(progress, 0, 0.5))
        alignment, derivatives, doubts = found.alignment, found.derivatives, found.warnings
    solution = fit_directly(inputs, alignment, derivatives)
    if settings.shift_tolerance and (solution.regions or settings.shift_tolerance != AUTO):
        doubts += solution.warnings
        solution = fit_tolerantly(inputs, alignment, part_of(progress, 0.5 * settings.refine, 1))
    return ReferenceFit(inputs, assess(inputs, weighting, alignment, solution, doubts))
