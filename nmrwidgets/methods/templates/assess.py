"""Give a solved model its errors, and collect what is doubtful about it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from nmrwidgets.core.errors import InputError
from nmrwidgets.fitting import gauss_newton
from nmrwidgets.fitting.uncertainty import Errors, standard_errors
from nmrwidgets.methods.templates import attenuation, checks, doubts, sensitivity
from nmrwidgets.methods.templates.attempt import Attempt
from nmrwidgets.methods.templates.model import Model
from nmrwidgets.methods.templates.outcome import (
    AT_BOUND,
    FITTED,
    HELD,
    UNDETERMINED,
    Estimate,
    Outcome,
)
from nmrwidgets.methods.templates.settings import Settings


def assess(attempt: Attempt, settings: Settings) -> Outcome:
    """Return the outcome of the fit."""
    model, problem, solution = attempt.model, attempt.problem, attempt.solution
    values, scale = solution.values, model.scale(solution.values)
    if not scale or not np.isfinite(solution.loss):
        raise InputError(
            f"{model.inputs.mixture_name} has no positive signal that the templates can match in "
            "the fitted range. Check its phase and the range."
        )
    errors = standard_errors(
        problem,
        values,
        unit_sum=None if model.free_scale else model.combination(values),
        pull=attenuation.noise_pull(model, values),
    )
    converged = solution.converged
    if settings.solver != "gauss-newton":
        converged = _at_minimum(attempt, errors)
    whole = _with_bias(model, errors)
    estimates = tuple(_estimates(attempt, whole))
    misfit, small_misfit = doubts.misfit(attempt, errors)
    meaningless = tuple(doubts.about_signal(attempt))
    sound = converged and scale > 0 and not meaningless
    others = list(sensitivity.alternatives(attempt, whole.standard)) if sound else []
    warnings = (
        *meaningless,
        *checks.about_spectra(
            model, values, broadened=isinstance(settings.line_broadening, Mapping)
        ),
        *doubts.about_solution(attempt, estimates, converged, settings.bounds),
        *misfit,
        *(other.warning() for other in others if other.significant),
        *(attenuation.about_bias(model, errors) if sound else ()),
    )
    notes = [*_coverage(estimates, settings), *small_misfit]
    if misfit or small_misfit:
        notes += [other.note() for other in others if not other.significant]
    if settings.zero_fill is None and model.inputs.filling > 1:
        notes.append(f"Zero-filled × {model.inputs.filling:g}, so that shifting keeps lines sharp.")
    return Outcome(
        estimates=estimates,
        pivot=model.pivot,
        span=attempt.span,
        # As in the authors' program, a point that a shift has uncovered adds nothing.
        loss=problem.loss_of(model.relative_residual(values) * model.covered(values)),
        converged=converged,
        evaluations=solution.evaluations,
        warnings=warnings,
        notes=tuple(notes),
    )


def _at_minimum(attempt: Attempt, errors: Errors) -> bool:
    """Whether going on with exact derivatives would leave the fit as it is.

    NLopt's own verdict is no guide: its methods stall far from a minimum, and run out of
    evaluations in the last digits.
    """
    found, fractions = attempt.solution, attempt.model.layout.fractions
    onward = gauss_newton.solve(attempt.problem, found.values, max_evaluations=50, tolerance=1e-6)
    moved = np.abs(onward.values - found.values)[fractions]
    if moved.max() < 1e-5:
        return True
    return bool(onward.loss > 0.99 * found.loss and (moved <= errors.standard[fractions] / 4).all())


def _with_bias(model: Model, errors: Errors) -> Errors:
    """Widen the errors by what is known to pull the parameters one way."""
    extra = np.abs(errors.bias)
    # Linear interpolation smooths noise most between points, which pulls a shift towards there.
    extra[model.layout.shifts] += model.spacing / np.sqrt(12)
    extra[model.layout.fractions] += 1e-8  # rounding, for data without noise
    return replace(
        errors,
        standard=np.hypot(errors.standard, extra),
        half_width=np.hypot(errors.half_width, 1.96 * extra),
    )


def _estimates(attempt: Attempt, errors: Errors) -> Iterator[Estimate]:
    model, problem, values = attempt.model, attempt.problem, attempt.solution.values
    layout, inputs = model.layout, model.inputs
    free = np.isin(np.arange(len(values)), problem.free)
    for index, name in enumerate(layout.names):
        if index >= layout.scale and not model.free_scale:
            continue
        if index in (layout.ph0, layout.ph1) and not np.iscomplexobj(inputs.mixture.y):
            continue
        unit = inputs.intensity if index >= layout.scale else 1.0
        value, error, half_width = (
            float(item[index] * unit) for item in (values, errors.standard, errors.half_width)
        )
        if not free[index] or not np.isfinite(error):
            yield Estimate(name, value, None, None, UNDETERMINED if free[index] else HELD)
            continue
        room = min(values[index] - problem.lower[index], problem.upper[index] - values[index])
        at_bound = room <= 1e-3 * errors.standard[index]
        yield Estimate(name, value, error, half_width, AT_BOUND if at_bound else FITTED)


def _coverage(estimates: tuple[Estimate, ...], settings: Settings) -> Iterator[str]:
    """Say what the errors cover."""
    if all(estimate.error is None for estimate in estimates):
        return
    fitted = " and the fitted phases and shifts" if settings.mode == "all" else ""
    yield (
        f"Shares of the signal, ± one standard error. That covers correlated noise{fitted}, but "
        "not the templates' own phases and line widths, or how the forms respond."
    )
