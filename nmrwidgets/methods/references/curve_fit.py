"""What the fits of CP and recovery curves share."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from nmrwidgets.core.arrays import Array, finite_array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.fitting.ranges import as_ranges, within


def points_of(times: ArrayLike, areas: ArrayLike, name: str, what: str) -> tuple[Array, Array]:
    """Return times and areas in order of time, or say why they make no curve."""
    t, y = finite_array(times, name, what).real, finite_array(areas, name, "areas").real
    if len(t) != len(y):
        raise InputError(f"{name}: there are {len(t)} {what} and {len(y)} areas.")
    if (count := len(np.unique(t))) < 4:
        raise InputError(f"{name}: the fit needs at least four different {what}; got {count}.")
    if t.min() < 0:
        raise InputError(f"{name}: {what} cannot be negative, but one is {t.min():g}.")
    if not np.ptp(y):
        raise InputError(f"{name}: the areas are all the same.")
    order = np.argsort(t, kind="stable")
    return t[order], y[order]


def recovery_of(series: Any, ppm_range: Any) -> tuple[Array, Array, Array]:
    """Return a recovery series' delays in order, the axis within the ranges, and the real parts."""
    if not isinstance(series, SpectrumSeries):
        raise InputError(
            f"This needs a series of spectra, not {type(series).__name__}. "
            "Open the file with nmrwidgets.read_series."
        )
    name = series.name or "The series"
    if series.steps is None:
        raise InputError(f"{name}: it does not state its recovery delays.")
    if series.step_unit not in (None, "s"):
        raise InputError(f"{name}: its steps are in {series.step_unit}, so they are no delays.")
    inside = within(series.x, as_ranges(ppm_range))
    if inside.sum() < 2:
        raise InputError(
            f"{name}: the range is empty; the spectra cover {series.x[0]:.5g} to "
            f"{series.x[-1]:.5g} {series.unit}."
        )
    order = np.argsort(series.steps, kind="stable")
    return series.steps[order], series.x[inside], series.y.real[order][:, inside]


def widths_of(x: Array) -> Array:
    """Return how much of the axis each point stands for. Gaps between ranges count for nothing."""
    spacing = -np.diff(x)
    return np.asarray(np.minimum(np.append(spacing, np.inf), np.append(np.inf, spacing)))


def least_squares(
    residual: Callable[[Array], Array],
    starts: Sequence[Sequence[float]],
    bounds: tuple[ArrayLike, ArrayLike],
) -> tuple[Array, Array]:
    """Descend from the best of the starts. Return the parameters and their covariance."""
    start = min(map(np.array, starts), key=lambda values: np.sum(residual(values) ** 2))
    found = optimize.least_squares(
        residual, start, bounds=bounds, xtol=1e-12, ftol=1e-12, gtol=1e-14
    )
    variance = 2 * found.cost / max(len(found.fun) - len(start), 1)
    _, strengths, axes = np.linalg.svd(found.jac, full_matrices=False)
    scaled = axes / np.maximum(strengths, 1e-12 * strengths[0] + 1e-100)[:, None]
    return found.x, max(variance, 1e-20) * scaled.T @ scaled
