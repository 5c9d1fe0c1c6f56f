"""The spectra of a model as they are plotted, in the mixture's intensity units."""

from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.templates.inputs import Inputs
from nmrwidgets.methods.templates.model import Model
from nmrwidgets.methods.templates.parameters import parameters_for
from nmrwidgets.methods.templates.settings import Settings


@dataclass(frozen=True)
class Curves:
    """The phased and shifted mixture, each scaled template, their sum and what is left."""

    x: Array
    mixture: Array
    templates: tuple[Array, ...]
    fit: Array
    residual: Array


def curves_of(model: Model, values: Array, x: Array | None = None) -> Curves:
    """Evaluate the model on its own grid, or with the same scaling at the points ``x``."""
    layout, inputs = model.layout, model.inputs
    real = model.mixture(values)
    scale = inputs.intensity * (values[layout.scale] if model.free_scale else real.sum())
    shown = model if x is None or len(x) == len(model.grid) else model.on(x)
    mixture = real if shown is model else shown.mixture(values)
    templates = []
    for index in range(layout.count):
        curve, area = shown.template(values, index)
        share = 1.0 if shown is model else area / model.template(values, index)[1]
        templates.append(curve * (values[index] * scale * share))
    fit = sum(templates) + values[layout.offset] * inputs.intensity
    mixture = mixture * inputs.intensity
    residual = mixture - fit
    if np.iscomplexobj(inputs.mixture.y):
        mixture = mixture + 1j * inputs.intensity * shown.mixture(values, imaginary=True)
    return Curves(shown.grid, mixture, tuple(templates), fit, residual)


class Preview:
    """Curves for settings that have not been fitted, quick enough to follow a slider."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._key: object = None

    def curves(self, settings: Settings) -> Curves:
        """Apply the start values. The whole common axis is shown, whatever the ranges."""
        inputs = self.inputs
        parameters = parameters_for(inputs, settings)
        layout, values = parameters.layout, parameters.start
        span = inputs.span(values[layout.shifts])
        pivot = inputs.tallest if settings.pivot is None else settings.pivot
        if self._key != (key := (span, pivot, settings.ppm_range, settings.free_scale)):
            grid = inputs.grid(span, settings.ppm_range)
            self._model = Model(inputs, grid, pivot, settings.free_scale)
            self._axis, self._key = inputs.grid(span, ()), key
        if settings.free_scale and "scale" not in {**settings.start, **settings.fixed}:
            values[layout.scale] = self._model.mixture(values).sum()
        return curves_of(self._model, values, self._axis)
