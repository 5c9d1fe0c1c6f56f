"""The model: equations 1 and 2 of Prostko et al., for any number of templates."""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array, read_only
from nmrwidgets.methods.templates.inputs import Inputs
from nmrwidgets.methods.templates.parameters import Layout
from nmrwidgets.processing.phase import phase_ramp


class Model:
    """The residual on a grid, and its derivatives.

    The mixture is phased, every real part is shifted by linear interpolation, and each template is
    scaled to unit sum. As published, the mixture is scaled to unit sum too. With ``free_scale`` it
    is left as it is, and the templates' sum gets a scale and an offset.
    """

    def __init__(self, inputs: Inputs, grid: Array, pivot: float, free_scale: bool) -> None:
        self.inputs, self.grid, self.pivot, self.free_scale = inputs, grid, pivot, free_scale
        self.layout = Layout(inputs.names)
        self._ramp = np.radians(phase_ramp(inputs.mixture.x, pivot))
        y = inputs.mixture.y
        self._real, self._imag = np.ascontiguousarray(y.real), np.ascontiguousarray(y.imag)
        self._latest: dict[object, tuple[object, tuple[Array, Array]]] = {}

    @cached_property
    def spacing(self) -> float:
        """The usual distance between points of the grid."""
        return float(np.median(-np.diff(self.grid)))

    def on(self, grid: Array) -> "Model":
        """Return the same model on other points, without phasing the mixture again."""
        other = copy(self)
        other.grid = grid
        other._latest = {key: item for key, item in self._latest.items() if key == "phase"}
        return other

    def phased(self, values: Array) -> tuple[Array, Array]:
        """Return the mixture's real and imaginary parts after phasing, on its own axis."""
        phases = (values[self.layout.ph0], values[self.layout.ph1])
        if "phase" not in self._latest or self._latest["phase"][0] != phases:
            angle = np.radians(phases[0]) + phases[1] * self._ramp
            cos, sin = np.cos(angle), np.sin(angle)
            parts = (self._real * cos - self._imag * sin, self._real * sin + self._imag * cos)
            self._latest["phase"] = (phases, parts)
        return self._latest["phase"][1]

    def mixture(self, values: Array, *, imaginary: bool = False) -> Array:
        """Return the phased and shifted mixture on the grid."""
        key, layout = ("mixture", imaginary), self.layout
        state = (values[layout.ph0], values[layout.ph1], values[layout.mixture_shift])
        if key not in self._latest or self._latest[key][0] != state:
            curve = self.inputs.mixture(self.grid - state[2], self.phased(values)[imaginary])
            self._latest[key] = (state, (read_only(curve), curve.sum()))
        return self._latest[key][1][0]

    def template(self, values: Array, index: int) -> tuple[Array, Array]:
        """Return a shifted template with unit sum, and the sum that it had."""
        shift = self.shift_of(values, index)
        if index not in self._latest or self._latest[index][0] != shift:
            curve = self.inputs.templates[index](self.grid - shift)
            total = curve.sum()
            self._latest[index] = (shift, (curve / _nonzero(total), total))
        return self._latest[index][1]

    def shift_of(self, values: Array, index: int) -> float:
        """Return a template's shift. The last one stays where it is."""
        shifts = values[self.layout.template_shifts]
        return float(shifts[index]) if index < len(shifts) else 0.0

    def combination(self, values: Array) -> Array:
        """Return the templates' weighted sum."""
        total = np.zeros(len(self.grid))
        for index in range(self.layout.count):
            total += values[index] * self.template(values, index)[0]
        return total

    def scale(self, values: Array) -> float:
        """Return the total intensity that the fractions are shares of."""
        return float(values[self.layout.scale] if self.free_scale else self.mixture(values).sum())

    def residual(self, values: Array) -> Array:
        """Return the mixture minus the model."""
        mixture, combination = self.mixture(values), self.combination(values)
        if self.free_scale:
            combination = values[self.layout.scale] * combination + values[self.layout.offset]
        else:
            mixture = mixture / _nonzero(mixture.sum())
        residual: Array = mixture - combination
        return residual

    def relative_residual(self, values: Array) -> Array:
        """Return the residual in units of the total intensity, whichever way that is found."""
        return self.residual(values) / (self.scale(values) if self.free_scale else 1.0)

    def growth(self, values: Array) -> Array:
        """Return the relative change of the mixture's sum per degree of each phase."""
        imaginary = self.mixture(values, imaginary=True)
        ramp = self.inputs.mixture(self.grid - values[self.layout.mixture_shift], self._ramp)
        sums: Array = -np.array([np.radians(imaginary.sum()), ramp @ imaginary])
        return sums / self.scale(values)

    def covered(self, values: Array) -> Array:
        """Mark the points of the grid that every shifted spectrum reaches."""
        top, bottom = self.inputs.ends(values[self.layout.shifts])
        slack = 1e-6 * self.spacing
        covered: Array = (self.grid <= top.min() + slack) & (self.grid >= bottom.max() - slack)
        return covered

    def jacobian(self, values: Array, indices: Array) -> Array:
        """Return the residual's derivative by each parameter in ``indices``, one per row."""
        layout, source = self.layout, self.inputs.mixture
        real, imag = self.phased(values)
        points = self.grid - values[layout.mixture_shift]
        mixture = self.mixture(values)
        total = _nonzero(mixture.sum())
        scale = values[layout.scale] if self.free_scale else 1.0

        def through_scaling(row: Array, change: Array, factor: float) -> None:
            if self.free_scale:
                np.multiply(change, factor, out=row)
                return
            np.multiply(mixture, -change.sum() / total, out=row)
            row += change
            row *= factor / total

        rows = np.empty((len(indices), len(self.grid)))
        for row, index in zip(rows, indices, strict=True):
            if index < layout.count:
                np.multiply(self.template(values, index)[0], -scale, out=row)
            elif index == layout.ph0:
                through_scaling(row, self.mixture(values, imaginary=True), -np.radians(1.0))
            elif index == layout.ph1:
                through_scaling(row, source(points, imag * self._ramp), -1.0)
            elif index == layout.mixture_shift:
                through_scaling(row, source.slope(points, real), -1.0)
            elif index == layout.scale:
                row[:] = -self.combination(values)
            elif index == layout.offset:
                row[:] = -1.0
            else:
                which = index - layout.template_shifts.start
                curve, area = self.template(values, which)
                slope = self.inputs.templates[which].slope(self.grid - values[index])
                np.multiply(curve, -slope.sum(), out=row)
                row += slope
                row *= scale * values[which] / _nonzero(area)
        return rows


def _nonzero(total: Any) -> float:
    """Keep a spectrum with no area from dividing by zero; the loss then rules the point out."""
    return float(total) if abs(total) > 1e-30 else 1e-30
