"""Count the species in a diffusion experiment."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.fitting.progress import Progress, silent
from nmrwidgets.methods.species import doubts, lhfer, rule
from nmrwidgets.methods.species.decays import Decays, Fit, one_more, weigh
from nmrwidgets.methods.species.inputs import Inputs, prepare
from nmrwidgets.methods.species.outcome import Outcome, Trial
from nmrwidgets.methods.species.peaks import (
    Noise,
    Peaks,
    find_peaks,
    measure_noise,
    profile_of,
    subdivide,
)
from nmrwidgets.methods.species.result import SpeciesCount
from nmrwidgets.methods.species.settings import MOST_SPECIES, Settings
from nmrwidgets.methods.species.single import peak_decays

LEAST_STEPS = 6
_LEAST_FOR_LHFER = 8
_CROWDED = 5.0  # among three species within this ratio of D, a fourth can hide
_IN_DECAYS = 0.9


@dataclass(frozen=True, eq=False)
class Counted:
    """An outcome, and the work behind it that separating can use again."""

    outcome: Outcome
    decays: Decays | None = None
    fits: tuple[Fit, ...] = ()


def count_species(
    series: SpectrumSeries,
    *,
    ppm_range: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    exclude_steps: Iterable[int] = (),
    b_values: ArrayLike | None = None,
    timing: Mapping[str, Any] | None = None,
    align: ArrayLike | None = None,
    cutoff: int | None = None,
    cutoff_side: str = "high",
    threshold: float = 1.0,
    progress: Progress = silent,
) -> SpeciesCount:
    """Count the species by a global fit of decays, and by LHFER as Wang et al. published it.

    Args:
        series: Phased spectra, one for each gradient step. Their real parts are used.
        ppm_range: A pair of limits, or several. By default, everything.
        exclude: Ranges to leave out, such as the solvent's.
        exclude_steps: Steps to leave out, numbered from 1.
        b_values: In s/m², one for every spectrum, in place of the series' steps.
        timing: For steps that are gradients in G/cm: "little_delta" and "big_delta" in s, "tau"
            for bipolar pairs, and "shape" ("rectangle", "sine" or "smoothed square").
        align: The limits of a reference peak to align the spectra on.
        cutoff: LHFER's cut-off, as a Fourier bin. By default a third of Nyquist, rounded down.
        cutoff_side: Whether that bin itself counts as "high" or "low" frequency.
        threshold: The LHFER above which an eigenvector counts.
        progress: Called with the share of the work done.

    Raises:
        InputError: The series or a setting cannot be used.
    """
    settings = Settings(
        ppm_range=ppm_range,
        exclude=exclude,
        exclude_steps=exclude_steps,
        b_values=b_values,
        timing=timing,
        align=align,
        cutoff=cutoff,
        cutoff_side=cutoff_side,
        threshold=threshold,
    )
    inputs = prepare(series, settings)
    return SpeciesCount(inputs, settings, count_prepared(inputs, settings, progress).outcome)


def count_prepared(inputs: Inputs, settings: Settings, progress: Progress) -> Counted:
    """Count the species in a prepared matrix."""
    y, b = inputs.y, inputs.b
    values, vectors = lhfer.principal_axes(y)
    cutoff = lhfer.cutoff_bin(len(y), settings.cutoff)
    ratios = lhfer.energy_ratios(vectors, cutoff, settings.cutoff_side) * (values > 0)
    above = ratios > settings.threshold
    steps = len(y) if b is None else len(np.unique(b))
    least = _LEAST_FOR_LHFER if b is None else LEAST_STEPS
    outcome = Outcome(
        count=None,
        plausible=None,
        basis="too few steps",
        reason=f"Cannot tell: a count needs {least} different steps, and this series has {steps}.",
        lhfer=tuple(ratios.tolist()),
        lhfer_count=int(above.sum()),
        eigenvalues=tuple((values / (values.sum() or 1)).tolist()),
        cutoff=cutoff,
        warnings=inputs.warnings,
        notes=(f"{inputs.source}.",),
    )
    if steps < least:
        return Counted(replace(outcome, warnings=(*outcome.warnings, outcome.reason)))
    progress(0.2)
    noise = measure_noise(y, vectors)
    peaks = find_peaks(inputs.x, y, noise)
    if b is not None:
        _check_order(inputs, noise)
        outcome = replace(outcome, decay_shares=tuple(lhfer.decay_shares(vectors, b).tolist()))
    if not len(peaks):
        return Counted(_nothing(outcome))
    outcome = replace(outcome, warnings=(*outcome.warnings, *doubts.about_steps(inputs)))
    if b is None:
        return Counted(_by_lhfer(outcome, inputs, above))
    return _by_decays(outcome, inputs, b, peaks, noise, above, progress)


def _check_order(inputs: Inputs, noise: Noise) -> None:
    first, last = (profile_of(rows)[0].max() for rows in (inputs.y, inputs.y[::-1]))
    if last > 1.5 * first + 6 * noise.level:
        raise InputError(
            f"{inputs.name}: the signal grows with b, so this is no diffusion series, or its b "
            "values are in the wrong order."
        )


def _nothing(outcome: Outcome) -> Outcome:
    reason = "No signal stands above the noise."
    return replace(outcome, count=0, plausible=(0, 0), basis="no signal", reason=reason)


def _by_lhfer(outcome: Outcome, inputs: Inputs, above: Array) -> Outcome:
    count, leading = outcome.lhfer_count, int(np.argmin(np.append(above, False)))
    fallback = (
        f"{inputs.source}, so this is the plain LHFER count, which is often off by one. Give b "
        "values for a count by decays."
    )
    missed = ["There is signal, so there is at least one species: LHFER has missed it."]
    return replace(
        outcome,
        count=count,
        plausible=(min(max(min(leading, count - 1), 1), count), count + 1),
        basis="lhfer",
        reason=f"LHFER is above the threshold for {count} of {len(above)} eigenvectors.",
        warnings=(*outcome.warnings, *missed * (not count), fallback, *doubts.about_lhfer(above)),
        notes=(),
    )


def _by_decays(
    outcome: Outcome,
    inputs: Inputs,
    b: Array,
    peaks: Peaks,
    noise: Noise,
    above: Array,
    progress: Progress,
) -> Counted:
    data = weigh(inputs.x, inputs.y, b, subdivide(peaks, inputs.y), noise)
    most = min(len(np.unique(b)) // 2, MOST_SPECIES)
    fits, falls, cost = list[Fit](), list[float](), float(np.vdot(data.z, data.z))
    while True:
        progress(0.3 + 0.7 * len(fits) / most)
        fits.append(one_more(data, fits[-1] if fits else None))
        falls.append(rule.fall_in_misfit(cost, fits[-1], data.noisy))
        cost = fits[-1].cost
        rates, used = rule.choose(fits, falls, rule.USUAL)
        if falls[-1] < rule.LENIENT.fall or len(fits) >= min(most, rule.worth_trying(rates, used)):
            break
    if not (count := len(rates)):
        return Counted(_nothing(outcome))
    counts = [count, *(len(rule.choose(fits, falls, d)[0]) for d in (rule.STRICT, rule.LENIENT))]
    trouble = list(doubts.about_model(inputs, used))
    crowded = count > 2 and bool((rates[2:] / rates[:-2] < _CROWDED).any())
    if count == most:
        trouble.append(f"{most} species are the most that can be counted here. There may be more.")
    # Species that are close both in D and in spectrum may show only as a smooth eigenvector.
    smooth = above & (np.array(outcome.decay_shares) > _IN_DECAYS)
    if trouble or crowded or smooth[: count + 1].sum() > count:
        counts.append(count + 1)
    # Where the species are few, any number of slight decays only shows that one may be missing.
    low, high = max(min(counts), 1), min(max(counts), count + 1 + (count > 3))
    warnings = [*outcome.warnings, *doubts.about_size(inputs, rates, b), *trouble]
    warnings += doubts.about_rates(rates, used, b)
    if peaks.passed_over:
        warnings.append(
            f"{peaks.passed_over} weak peak{'s' * (peaks.passed_over > 1)} had no part in the "
            "count. To count a minor species, leave out the tallest peaks or narrow the region."
        )
    if low < high:
        warnings.append(f"The count is not certain: {low} to {high} species are plausible.")
    trials = tuple(
        Trial(
            rates=tuple(fit.rates.tolist()),
            misfit=rule.misfit_of(fit),
            fall=fall,
            species=len(rule.species_in(fit, rule.USUAL)),
        )
        for fit, fall in zip(fits, falls, strict=True)
    )
    outcome = replace(
        outcome,
        count=count,
        plausible=(low, high),
        basis="decays",
        reason=_reason(count, trials),
        trials=trials,
        rates=tuple(rates.tolist()),
        peaks=peak_decays(inputs, b, peaks, noise) if inputs.absolute else (),
        warnings=(*warnings, *doubts.about_lhfer(above)),
    )
    return Counted(outcome, data, tuple(fits))


def _reason(count: int, trials: tuple[Trial, ...]) -> str:
    text = "One decay accounts for the peaks"
    if count > 1:
        text = f"The peaks need {count} decays that differ in D and in spectrum"
    if count <= len(trials) and trials[count - 1].species < count:
        return f"Only a fit with spare decays has {count} that differ in D and in spectrum."
    if further := trials[count:]:
        helps = any(trial.fall >= rule.USUAL.fall for trial in further)
        text += "; more fit better, but are too slight or too alike to be species" * helps
        text += "; one more does not improve the fit" * (not helps)
    return f"{text}."
