"""What is doubtful about a solution."""

from collections.abc import Container, Iterator

import numpy as np

from nmrwidgets.fitting.residuals import find_structure, quiet_noise
from nmrwidgets.fitting.uncertainty import Errors, Noise
from nmrwidgets.methods.templates.attempt import Attempt
from nmrwidgets.methods.templates.outcome import AT_BOUND, HELD, UNDETERMINED, Estimate

NOTHING_SEEN = "The templates explain hardly anything"
_SEEN = 6.0  # standard errors; searching phases and shifts finds up to about 5 in noise alone
# Sizes of a residual feature, against the mixture's tallest peak.
_UNSEEN = 0.001  # interpolation alone leaves this much
_SERIOUS = 0.01
_SERIOUS_FOR_MINOR = 0.25  # against the weakest detected template's peak instead


def about_solution(
    attempt: Attempt, estimates: tuple[Estimate, ...], converged: bool, bounded: Container[str]
) -> Iterator[str]:
    """Yield warnings about convergence, bounds, undetected forms and large shifts."""
    inputs, layout, values = attempt.model.inputs, attempt.model.layout, attempt.solution.values
    fractions = estimates[layout.fractions]
    if all(estimate.status == HELD for estimate in fractions):
        yield "The fractions were set, not fitted, so they have no uncertainty."
    if not converged:
        yield (
            f"The fit has not converged after {attempt.solution.evaluations} evaluations, so the "
            "fractions are not final. Raise the limit, or use the default solver."
        )
    if attempt.model.scale(values) < 0:
        yield f"{inputs.mixture_name} has a negative area with these phases. Check its phase."
    for estimate in estimates:
        natural = estimate in fractions and (
            estimate.name not in bounded or min(estimate.value, 1 - estimate.value) < 1e-4
        )
        if estimate.status == AT_BOUND and not natural:
            yield (
                f"{estimate.name} stopped at its bound ({estimate.value:.4g}), so the best fit "
                "may lie beyond it."
            )
    for index, (name, estimate) in enumerate(zip(inputs.names, fractions, strict=True)):
        if estimate.status == UNDETERMINED:
            yield f"The data do not determine the fraction of {name}."
        elif estimate.half_width is not None and estimate.value <= estimate.half_width:
            yield (
                f"{name} is not detected: its fraction cannot be told from zero. Report the upper "
                "limit, which assumes that its template is referenced like the others."
            )
        elif estimate.status != HELD and attempt.weak[index]:
            yield (
                f"{name} is close to the limit of detection. It is too weak to place, so its "
                "template was taken to be referenced like the others."
            )
    yield from _about_shifts(attempt)


def _about_shifts(attempt: Attempt) -> Iterator[str]:
    """Forms often differ by little more than a shift, so a template can slide onto another."""
    model, values = attempt.model, attempt.solution.values
    moved = np.append((values - attempt.asked.start)[model.layout.template_shifts], 0.0)
    major = int(np.argmax(values[model.layout.fractions]))
    for index, name in enumerate(model.inputs.names):
        distance = abs(moved[index] - moved[major])
        if values[index] > 0 and distance > model.inputs.widths[index]:
            yield (
                f"The template {name} was moved {distance:.3g} {model.inputs.unit} against "
                f"{model.inputs.names[major]}, more than a line width. Unless one of them is "
                "misreferenced, it may be matching another form: bound or hold the shifts."
            )


def misfit(attempt: Attempt, errors: Errors) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Describe structure in the residual: as a warning if it is large, and else as a note."""
    model, values = attempt.model, attempt.solution.values
    inputs, scale = model.inputs, model.scale(values)
    residual = model.relative_residual(values)
    noise, heights = [quiet_noise(model.phased(values)[0]) / scale], []
    for index, template in enumerate(inputs.templates):
        curve, area = model.template(values, index)
        noise.append(values[index] * quiet_noise(template.y) / area)
        if values[index] > errors.half_width[index]:
            heights.append(values[index] * curve.max())
    tallest = np.abs(model.mixture(values) / scale).max()
    found = find_structure(residual, noise_ceiling=2 * float(np.linalg.norm(noise)))
    if found is None or found.height < _UNSEEN * tallest:
        return (), ()
    text = (
        f"The residual has structure near {model.grid[found.index]:.4g} {inputs.unit}, "
        f"{float(f'{100 * found.height / tallest:.2g}'):g} % of the tallest peak."
    )
    if found.height > min(_SERIOUS * tallest, _SERIOUS_FOR_MINOR * min(heights, default=np.inf)):
        causes = (
            "A form may be missing, a template may not match, or a phase or shift may be off. "
            "The fractions can be wrong by more than their errors."
        )
        return (f"{text} {causes}",), ()
    return (), (f"{text} That is small, but the error may be too low.",)


def about_signal(attempt: Attempt) -> Iterator[str]:
    """Warn if the model does not stand clear of the noise, as for a blank or the wrong file."""
    model, values = attempt.model, attempt.solution.values
    shape = model.combination(values)
    shape -= shape.mean()
    data = model.mixture(values)
    amount = float(data @ shape / (shape @ shape))
    rest, seen = data - amount * shape, abs(amount) * (shape @ shape)
    if seen > _SEEN * np.linalg.norm(rest) * np.linalg.norm(shape):
        return  # however the noise is correlated
    if seen < _SEEN * Noise.estimate(rest).along(shape):
        yield (
            f"{NOTHING_SEEN} in {model.inputs.mixture_name}, so the "
            "fractions mean nothing. Check the spectrum, its role, its phase and the range."
        )
