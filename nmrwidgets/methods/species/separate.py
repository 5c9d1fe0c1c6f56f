"""Separate the species: their diffusion coefficients and spectra."""

from dataclasses import replace
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.fitting.progress import Progress, part_of, silent
from nmrwidgets.methods.species.count import Counted, count_prepared
from nmrwidgets.methods.species.decays import RATES, Decays, Fit, fit_decays, one_more
from nmrwidgets.methods.species.inputs import Inputs, prepare
from nmrwidgets.methods.species.outcome import Outcome
from nmrwidgets.methods.species.result import UNIT, SpeciesCount
from nmrwidgets.methods.species.separation import SpeciesSeparation
from nmrwidgets.methods.species.settings import Settings

_MOST_GROUPS = 32
_POOR, _DISAGREEMENT = 0.1, 0.05
_COVERS = (
    "Errors cover the scatter of the steps and the choice of model, not the calibration of the "
    "gradients or convection."
)


def separate_species(
    series: SpectrumSeries, *, count: int | None = None, progress: Progress = silent, **options: Any
) -> SpeciesSeparation:
    """Count the species, then fit each one's diffusion coefficient and spectrum.

    Args:
        series: Phased spectra with b values.
        count: How many species to separate. By default the recommended count.
        progress: Called with the share of the work done.
        **options: Those of ``count_species``.

    Raises:
        InputError: There are no b values, no signal or too few steps.
    """
    result = analyse(series, Settings(count=count, **options), progress)
    if not isinstance(result, SpeciesSeparation):
        inputs = result._inputs
        cause = result._outcome.reason if inputs.absolute else f"{inputs.source}."
        raise InputError(f"{inputs.name}: nothing can be separated. {cause}")
    return result


def analyse(
    series: SpectrumSeries, settings: Settings, progress: Progress = silent
) -> SpeciesCount:
    """Count, and separate too where that is possible."""
    inputs = prepare(series, settings)
    counted = count_prepared(inputs, settings, part_of(progress, 0, 0.6))
    outcome = counted.outcome
    if counted.decays is not None and inputs.b is not None and inputs.absolute:
        outcome = _separated(inputs.b, settings, counted, counted.decays, part_of(progress, 0.6, 1))
    elif counted.decays is not None:
        advice = f"{inputs.source}. Give the timing or b values for D and the species' spectra."
        outcome = replace(outcome, warnings=(advice, *outcome.warnings), notes=())
    return _result(inputs, settings, outcome)


def from_record(series: SpectrumSeries, options: Any, record: Any) -> SpeciesCount:
    """Rebuild a stored result. Nothing is counted again, so it has the saved numbers."""
    settings = Settings(**options)
    return _result(prepare(series, settings), settings, Outcome.from_record(record))


def _result(inputs: Inputs, settings: Settings, outcome: Outcome) -> SpeciesCount:
    return (SpeciesSeparation if outcome.coefficients else SpeciesCount)(inputs, settings, outcome)


def _separated(
    b: Array, settings: Settings, counted: Counted, data: Decays, progress: Progress
) -> Outcome:
    outcome, plain = counted.outcome, data.plain()
    count = settings.count or len(outcome.rates)
    if count > (steps := len(np.unique(b))) // 2:
        raise InputError(f"{steps} steps can separate at most {steps // 2} species, not {count}.")
    # What the fits that allow for the instrument's faults made of the same species.
    others = [fit.rates for fit in counted.fits[count - 1 : count]]
    others += [np.array(outcome.rates)] * (count == len(outcome.rates))
    grown = one_more(plain, None)
    while len(grown.rates) < count:
        grown = one_more(plain, grown)
    fits = [fit_decays(plain, rates, fine=True) for rates in (grown.rates, *others)]
    best = min(fits, key=lambda fit: fit.cost)
    by_model = np.max([np.zeros(count), *(np.abs(rates - best.rates) for rates in others)], axis=0)
    errors = np.hypot(_jackknife(plain, best, progress), by_model)
    lost = ~best.amplitudes.any(axis=1) | (best.rates <= RATES[0]) | (best.rates >= RATES[1])
    errors = np.where(lost, np.maximum(errors, best.rates), errors)
    outcome = replace(
        outcome,
        coefficients=tuple((best.rates / b.max()).tolist()),
        errors=tuple((errors / b.max()).tolist()),
        notes=(*outcome.notes, _COVERS),
    )
    return replace(outcome, warnings=(*outcome.warnings, *_doubts(outcome)))


def _jackknife(data: Decays, fit: Fit, progress: Progress) -> Array:
    """Return the rates' standard errors, from fits that leave out one step after another."""
    groups, estimates = min(len(data.b), _MOST_GROUPS), []
    for group in range(groups):
        progress(group / groups)
        kept = np.arange(len(data.b)) % groups != group
        fewer = replace(data, b=data.b[kept], z=data.z[kept], faults=data.faults[:, kept])
        estimates.append(fit_decays(fewer, fit.rates, fine=True).rates)
    return np.asarray(np.std(estimates, axis=0) * np.sqrt(groups - 1))


def _doubts(outcome: Outcome) -> list[str]:
    values, errors = np.array(outcome.coefficients), np.array(outcome.errors)
    found = []
    if len(values) != outcome.count:
        found.append(f"Separated into {len(values)} as asked, but the count is {outcome.count}.")
    if len(poor := np.flatnonzero(errors > _POOR * values)):
        found.append(f"D and spectrum are poorly determined for species {_numbers(poor)}.")
    own = np.array([peak.coefficient for peak in outcome.peaks if not peak.remark])
    nearest = np.array([own[np.argmin(abs(own - value))] if len(own) else 0.0 for value in values])
    if len(alone := np.flatnonzero(abs(nearest / values - 1) > _DISAGREEMENT)):
        closest = ", ".join(f"{value / UNIT:.3g}" for value in nearest[alone])
        found.append(
            f"No peak by itself has the D of species {_numbers(alone)}"
            + (f" (nearest: {closest})" if len(own) else "")
            + ". Either all its peaks overlap others, or D is off by more than its error."
        )
    return found


def _numbers(indices: Array) -> str:
    return ", ".join(str(index + 1) for index in indices)
