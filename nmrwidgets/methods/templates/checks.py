"""Are these spectra fit to be compared? What makes a fit impossible raises; the rest warns."""

from collections.abc import Iterator

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import Step
from nmrwidgets.core.spectrum import reading_doubts
from nmrwidgets.fitting.residuals import quiet_noise
from nmrwidgets.methods.templates.inputs import POINTS_PER_LINE
from nmrwidgets.methods.templates.model import Model

_ALIKE = 0.02  # the part of a template's norm that the others cannot make
_COMPARED = (("recycle_delay", "recycle delays"), ("contact_time", "contact times"))


def require_usable_templates(model: Model, values: Array) -> None:
    """Refuse templates that have no area, or that cannot be told apart at all."""
    names = model.inputs.names
    for index, name in enumerate(names):
        curve, area = model.template(values, index)
        if area <= 0 or np.abs(curve).sum() > 50:
            raise InputError(
                f"{name} has no positive area in the fitted range, so it cannot be scaled. "
                "Widen the range to take in its peaks, or correct its phase and baseline."
            )
    index, partners, distinct = _most_alike(model, values)
    if distinct < 1e-5:
        relation = "is identical to" if len(partners) == 1 else "is a combination of"
        raise InputError(
            f"The template {names[index]} {relation} {' and '.join(partners)} in the fitted range, "
            "so their fractions cannot be told apart. Remove one of them."
        )


def _most_alike(model: Model, values: Array) -> tuple[int, list[str], float]:
    """Return the template that the others mimic best, those others, and what they leave of it."""
    curves = np.array([model.template(values, index)[0] for index in range(model.layout.count)])
    gram = curves @ curves.T
    gram /= np.sqrt(np.outer(np.diag(gram), np.diag(gram)))
    inverse = np.linalg.inv(gram + 1e-13 * np.eye(len(gram)))
    index = int(np.argmax(np.abs(np.diag(inverse)) * (1 + 1e-2 * np.arange(len(gram)))))
    weights = np.abs(inverse[index] / inverse[index, index])
    weights[index] = 0.0
    partners = [model.inputs.names[at] for at in np.flatnonzero(weights > 0.02 * weights.max())]
    return index, partners, float(abs(inverse[index, index]) ** -0.5)


def about_spectra(model: Model, values: Array, *, broadened: bool) -> Iterator[str]:
    """Yield what is doubtful about the spectra. ``broadened`` says the user has matched them."""
    inputs = model.inputs
    if not np.iscomplexobj(inputs.mixture.y):
        yield (
            f"{inputs.mixture_name} is real-only (it has no imaginary part), so it was fitted "
            "without phase terms. Any phase error in it stays in the result."
        )
    index, partners, distinct = _most_alike(model, values)
    if distinct < _ALIKE:
        yield (
            f"The template {inputs.names[index]} is nearly identical to "
            f"{' plus '.join(partners)}. They are too alike to separate reliably."
        )
    for name, template, spectrum in zip(
        inputs.names, inputs.templates, inputs.spectra[1:], strict=True
    ):
        if np.array_equal(spectrum.y, inputs.spectra[0].y):
            yield f"The mixture is the same spectrum as the template {name}."
        if template.y.min() < -0.1 and template.y.min() < -0.1 - 6 * quiet_noise(template.y):
            yield (
                f"The template {name} dips well below zero, so it may be misphased. Templates are "
                "used as they are: phase it first."
            )
    points = min(inputs.widths) / model.spacing
    if points < POINTS_PER_LINE / 2 and values[model.layout.shifts].any():
        yield (
            f"The narrowest lines are only {points:.0f} points wide, so shifting broadens them and "
            "biases the fractions. Use more zero filling."
        )
    yield from reading_doubts(*inputs.spectra)
    yield from _about_gaps(model)
    yield from _about_coverage(model, values)
    yield from _about_acquisition(model)
    if not broadened:
        yield from _about_windows(model)


def _about_gaps(model: Model) -> Iterator[str]:
    """Interpolation bridges missing points without a trace."""
    inputs = model.inputs
    for name, spectrum in zip((inputs.mixture_name, *inputs.names), inputs.spectra, strict=True):
        x, spacing = spectrum.x, -np.diff(spectrum.x)
        for at in np.flatnonzero(spacing > max(5 * spacing.mean(), min(inputs.widths) / 2)):
            if ((model.grid < x[at]) & (model.grid > x[at + 1])).any():
                yield (
                    f"{name} has no points between {x[at]:.5g} and {x[at + 1]:.5g} {inputs.unit}, "
                    "so a straight line stands in for them. Leave that out of the ranges."
                )
                break


def _about_coverage(model: Model, values: Array) -> Iterator[str]:
    """Fractions are shares of the fitted range, which misleads if it favours one template."""
    inputs, covered = model.inputs, []
    for index, template in enumerate(inputs.templates):
        widths = -np.gradient(template.x)
        on_grid = float(model.template(values, index)[1]) * model.spacing
        whole = float(template.y @ widths)
        covered.append(on_grid / whole if whole > 0 else np.nan)
    if np.isfinite(covered).all() and min(covered) < 0.9 * max(covered):
        pairs = zip(inputs.names, covered, strict=True)
        listed = ", ".join(f"{100 * share:.0f} % of {name}" for name, share in pairs)
        yield (
            f"The fitted range holds unequal parts of the templates' signal ({listed}). The "
            "fractions are shares of the signal in that range, not of the whole spectrum."
        )


def _about_acquisition(model: Model) -> Iterator[str]:
    inputs = model.inputs
    names = (inputs.mixture_name, *inputs.names)
    stated = {"spectrometer frequencies": ([s.frequency_mhz for s in inputs.spectra], "MHz")}
    for attribute, what in _COMPARED:
        stated[what] = ([getattr(s.acquisition, attribute) for s in inputs.spectra], "s")
    for what, (numbers, unit) in stated.items():
        known = {name: number for name, number in zip(names, numbers, strict=True) if number}
        if known and min(known.values()) < 0.99 * max(known.values()):
            listed = ", ".join(f"{name} {number:g} {unit}" for name, number in known.items())
            yield (
                f"The spectra have different {what} ({listed}). The method assumes that they "
                "were all measured alike."
            )


def _about_windows(model: Model) -> Iterator[str]:
    inputs, windows = model.inputs, {}
    for name, spectrum in zip((inputs.mixture_name, *inputs.names), inputs.spectra, strict=True):
        steps = [step for step in spectrum.processing if step.name == "window"]
        shapes = [{k: v for k, v in step.values.items() if k != "duration"} for step in steps]
        if shapes:
            windows[name] = " and ".join(str(Step("window", shape)) for shape in shapes)
    if len(set(windows.values())) > 1:
        listed = "; ".join(f"{name}: {window}" for name, window in windows.items())
        yield f"The spectra were apodised differently, which biases the fractions. {listed}."
