"""From multipliers to a composition with its errors, and what is doubtful about it."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import reading_doubts
from nmrwidgets.methods.references import misfit
from nmrwidgets.methods.references.inputs import Alignment, Inputs, about_coverage, about_spectra
from nmrwidgets.methods.references.outcome import Outcome, Share
from nmrwidgets.methods.references.shares import shares_of
from nmrwidgets.methods.references.solution import Solution
from nmrwidgets.methods.references.weighting import BY_AREA, Weighting, area_of

_UNSTEADY = 0.02  # half a 95 % interval
_BASELINE_EFFECT = 0.01


def assess(
    inputs: Inputs,
    weighting: Weighting,
    alignment: Alignment | None,
    solution: Solution,
    doubts: tuple[str, ...],
) -> Outcome:
    """Return the outcome of the fit. ``doubts`` are the warnings of earlier stages."""
    amounts = solution.multipliers / weighting.factors
    covariance = solution.covariance / np.outer(weighting.factors, weighting.factors)
    if not (amounts > 2 * np.sqrt(np.abs(np.diag(covariance)))).any() and (
        amounts.sum() <= 2 * np.sqrt(abs(covariance.sum()))
    ):
        advice = (
            'use shift_tolerance="auto"' if solution.matching is None else "widen the tolerance"
        )
        raise InputError(
            f"{inputs.mixture_name} has no signal that the references match in the fitted range. "
            f"Check its phase, its referencing and the range. If peaks have moved, {advice}."
        )
    by_area = weighting.basis == BY_AREA
    scaling = weighting.relaxation**2 + (_area_variance(inputs, solution) if by_area else 0)
    covariance += np.diag(amounts**2 * scaling)
    weighed = covariance + np.diag((amounts * weighting.weighing) ** 2)

    def shares(per_mole: Array) -> list[Share]:
        square = np.outer(per_mole, per_mole)
        values, errors = shares_of(amounts * per_mole, weighed * square)
        repeats = shares_of(amounts * per_mole, covariance * square)[1]
        return [Share(*row) for row in np.array([values, errors, repeats]).T.tolist()]

    molar_masses = [item.molar_mass for item in inputs.references]
    moles = shares(np.ones(len(amounts)))
    coverage = float(special.stdtrit(max(solution.freedom, 1.0), 0.975))
    matched = solution.matching is not None
    warnings = (
        *doubts,
        *solution.warnings,
        *misfit.describe(solution.regions, inputs.mixture.unit, matched=matched),
        *weighting.warnings,
        *reading_doubts(inputs.mixture, *(item.spectrum for item in inputs.references)),
        *about_spectra(inputs),
        *about_coverage(inputs, alignment),
        *(_about_baselines(inputs, amounts, moles) if by_area else ()),
        *_about_shares(inputs, moles, coverage, solution),
    )
    return Outcome(
        names=inputs.names,
        moles=moles,
        weights=shares(np.array(molar_masses)) if all(molar_masses) else [],
        coverage=coverage,
        multipliers=solution.multipliers.tolist(),
        offset=solution.offset,
        basis=weighting.basis,
        regime=weighting.regime,
        alignment=alignment,
        matching=solution.matching,
        regions=solution.regions,
        warnings=warnings,
        notes=(*_what_errors_cover(inputs, weighting, solution), *weighting.notes),
    )


def _spans_over_areas(inputs: Inputs) -> Array:
    spectra = [item.spectrum for item in inputs.references]
    return np.array([(item.x[0] - item.x[-1]) / area_of(item) for item in spectra])


def _area_variance(inputs: Inputs, solution: Solution) -> Array:
    """Return the relative variance that noise gives each reference's area."""
    points = np.array([len(y) for y in inputs.reals])
    # A misfit makes the residual look more strongly correlated than the noise is.
    run = min(solution.run, 4.0) if solution.regions else solution.run
    variance: Array = inputs.quiet[0] * run / points * _spans_over_areas(inputs) ** 2
    return variance


def _about_baselines(inputs: Inputs, amounts: Array, moles: list[Share]) -> Iterator[str]:
    """A reference's baseline does not disturb the fit, but it does count towards its area."""
    under = inputs.quiet[1] * _spans_over_areas(inputs)
    corrected = amounts * np.maximum(1 - under, 1e-6)
    change = np.abs(corrected / corrected.sum() - amounts / amounts.sum())
    if (change > np.maximum(_BASELINE_EFFECT, [2 * share.error for share in moles])).any():
        place = int(np.argmax(np.abs(under) * (amounts > 0)))
        yield (
            f"{inputs.row(place)}: its baseline is not at zero and makes up "
            f"{100 * under[place]:.0f} % of its area. Baselines change the result by up to "
            f"{100 * change.max():.1f} points: correct them."
        )


def _about_shares(
    inputs: Inputs, moles: list[Share], coverage: float, solution: Solution
) -> Iterator[str]:
    pairs = zip(inputs.names, moles, strict=True)
    if unseen := [name for name, share in pairs if share.value <= coverage * share.error]:
        if any(region.size > misfit.GROSS for region in solution.regions):
            yield (
                f"Not found: {', '.join(unseen)}. With so large a residual, that does not show "
                "absence, and the upper limit does not hold."
            )
        else:
            yield f"Not detected, so only an upper limit can be given: {', '.join(unseen)}."
    worst = max(range(len(moles)), key=lambda place: moles[place].repeat_error)
    if solution.matching is not None and coverage * moles[worst].repeat_error > _UNSTEADY:
        yield (
            f"The fraction of {inputs.names[worst]} is uncertain by "
            f"{100 * coverage * moles[worst].repeat_error:.1f} points, because peaks overlap and "
            "have moved. Measure the references in the mixture's solvent."
        )


def _what_errors_cover(inputs: Inputs, weighting: Weighting, solution: Solution) -> Iterator[str]:
    sources = {
        "noise in all spectra": True,
        "the refinement": inputs.settings.refine and solution.matching is None,
        "the matching of moved peaks (approximately)": solution.matching is not None,
        "weighing": weighting.weighing.any(),
        "T1": weighting.relaxation.any(),
    }
    lacking = "" if sources["weighing"] or weighting.basis == BY_AREA else ", but not weighing"
    *others, last = (source for source, counted in sources.items() if counted)
    listed = f"{', '.join(others)} and {last}" if others else last
    yield f"± one standard error, which covers {listed}{lacking}."
    if solution.matching is not None:
        yield f"Peaks could move by {solution.matching.tolerance:.3g} {inputs.mixture.unit}."
        yield "The fitted spectra are at the coarser resolution of that match."
    elif inputs.settings.shift_tolerance is not None:
        yield "No shift tolerance was needed."
