"""Measure the lineshape on an isolated singlet, to convolve every line with."""

from dataclasses import replace

import numpy as np
from scipy import optimize

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.lineshape.inputs import Data
from nmrwidgets.methods.lineshape.layout import Picks
from nmrwidgets.methods.lineshape.model import flat, spline_basis
from nmrwidgets.methods.lineshape.shapes import Kernel, full_width

_MAX_TERMS = 6
_WORTHWHILE = 0.7  # what a further term has to leave of the squared misfit
_CLOSE_ENOUGH = 1e-7


def with_reference(data: Data, picks: Picks, high: float, low: float) -> Data:
    """Return the data with the distortion of the line between these limits in its kernel.

    The line is described as a few Voigt lines with complex weights. Unlike its raw points, that
    has no noise, no baseline and no cut-off wings. The weights sum to 1, which keeps the areas.
    """
    where = f"The reference line between {high:g} and {low:g} {data.unit}"
    if not len(inside := picks.within(high, low)):
        raise InputError(f"{where} was not found. Choose a range around a strong, lone singlet.")
    line = picks.all[inside[picks.height[inside].argmax()]]
    points, half = data.between(high, low), line.half_width
    x, y = data.x[points], data.y[points] / line.height
    if len(x) < 30 or min(high - line.position, line.position - low) < 6 * half:
        raise InputError(f"{where} needs 30 points, and three widths of room on each side.")
    splines = spline_basis(x, 1, 0)

    def project(shape: Array) -> tuple[Array, Array]:
        """``shape`` is the variance, then each term's shift and width, in half widths."""
        centres, r = line.position + half * shape[1::2], half * shape[2::2]
        lines = half * data.window.lines(x, centres, r, np.full(len(r), shape[0] * half**2))[0]
        rows = np.vstack([lines, 1j * lines, splines, 1j * splines])
        design = flat(rows if np.iscomplexobj(y) else rows.real).T
        weights = np.linalg.lstsq(design, flat(y), rcond=1e-6)[0]
        return design @ weights - flat(y), weights[: len(r)] + 1j * weights[len(r) : 2 * len(r)]

    def refine(start: Array, variance: float) -> tuple[float, Array]:
        count = len(start) // 2
        limits = [0.0, *[-6.0, 0.02] * count], [variance, *[6.0, 3.0] * count]
        found = optimize.least_squares(
            lambda shape: project(shape)[0], np.clip(start, *limits), bounds=limits, max_nfev=40
        )
        return float(found.cost), found.x

    plain = refine(np.array([0.0, 0.0, 0.7]), 1e-9)[1]
    cost, shape = refine(plain + np.array([0.05, 0, 0]), 2.0)
    while len(shape) // 2 < _MAX_TERMS and cost > _CLOSE_ENOUGH * np.vdot(y, y).real:
        starts = (np.append(shape, (shift, plain[2])) for shift in (-2.0, 0.5, 2.0))
        better = min((refine(start, 2.0) for start in starts), key=lambda found: found[0])
        if better[0] > _WORTHWHILE * cost:
            break
        cost, shape = better
    weights, floor = project(shape)[1], shape[2::2].min()
    added = half * (shape[2::2] - floor + 1j * (shape[1::2] - plain[1]))
    distortion = Kernel(
        terms=tuple(zip((weights / weights.sum()).tolist(), added.tolist(), strict=True)),
        variance=float(shape[0] * half**2),
    )
    doubts = data.doubts
    others = np.delete(inside, picks.height[inside].argmax())
    if line.strength < 5 or (picks.height[others] > 0.2 * line.height).any():
        doubts += (f"{where} is weak or not alone, and its faults pass into every area.",)
    extra = half * (floor - full_width(plain[2], 0.0) / 2)
    return replace(data, kernel=data.window * distortion, extra=float(extra), doubts=doubts)
