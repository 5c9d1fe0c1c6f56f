"""Errors, the joint confidence region of slope and intercept, and prediction intervals."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from nmrwidgets.core.arrays import Array, finite_number
from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.calibration.folds import numbered

_LEAST_FOR_TREND = 30


def errors(measured: Array, predicted: Array) -> dict[str, float]:
    """Return RMSE, MAE and R². R² is NaN if the measured values are all the same."""
    misses = predicted - measured
    square = float(np.square(misses).mean())
    r2 = 1 - square / float(measured.var()) if np.ptp(measured) else math.nan
    return {"RMSE": math.sqrt(square), "MAE": float(np.abs(misses).mean()), "R²": r2}


def _means(values: Array, groups: Array) -> Array:
    groups = numbered(groups)
    return np.bincount(groups, values) / np.bincount(groups)


@dataclass(frozen=True, eq=False)
class JointRegion:
    """The elliptical joint confidence region (EJCR) of the line of predicted against measured.

    Attributes:
        p_value: Of the F test of slope 1 and intercept 0. Below 0.05, that point lies outside.
        outline: The 95 % ellipse, as rows of slope and intercept.
    """

    slope: float
    intercept: float
    p_value: float
    outline: Array


def joint_region(measured: Array, predicted: Array, groups: Array) -> JointRegion | None:
    """Return the region from the means of replicates, or None if they are too few for one."""
    x, y = _means(measured, groups), _means(predicted, groups)
    count, freedom = len(x), len(x) - 2
    if freedom < 1 or np.ptp(x) <= 1e-12 * np.abs(x).max():
        return None
    centred, bias = x - x.mean(), float(y.mean() - x.mean())
    scatter = float(centred @ centred)
    slope = float(centred @ y) / scatter
    variance = float(np.square(y - y.mean() - slope * centred).sum()) / freedom
    variance = max(variance, 1e-20 * scatter)
    # About the mean of x, the slope and the height of the line are independent.
    ratio = (scatter * (slope - 1) ** 2 + count * bias**2) / (2 * variance)
    radius = math.sqrt(2 * variance * stats.f.ppf(0.95, 2, freedom))
    angle = np.linspace(0, 2 * np.pi, 121)
    slopes = slope + radius * np.cos(angle) / math.sqrt(scatter)
    heights = y.mean() + radius * np.sin(angle) / math.sqrt(count)
    return JointRegion(
        slope,
        float(y.mean() - slope * x.mean()),
        float(stats.f.sf(ratio, 2, freedom)),
        np.array([slopes, heights - slopes * x.mean()]),
    )


class Spread:
    """How far predictions miss, as learnt from the cross-validation.

    Where there are enough samples to show that errors grow with the value, so does the interval.
    """

    def __init__(self, measured: Array, held_out: Array, groups: Array) -> None:
        misses = np.abs(held_out - measured)
        self._samples = len(np.unique(groups))
        self._line, self._least = np.array([0.0, 1.0]), 1.0
        if self._samples >= _LEAST_FOR_TREND:
            level, size = _means(held_out, groups), _means(misses, groups)
            if np.ptp(level) and np.ptp(size):
                trend = stats.spearmanr(level, size, alternative="greater")
                if trend.pvalue < 0.01 and (line := np.polyfit(held_out, misses, 1))[0] > 0:
                    self._line = line
                    self._least = max(float(np.polyval(line, held_out.min())), misses.mean() / 3)
        self._scaled = np.sort(misses / self._scale(held_out))

    def half_width(self, predicted: Array, confidence: float) -> Array:
        """Return the wider of Student's interval and, given enough samples, the conformal one."""
        confidence = finite_number(confidence, "The confidence")
        if not 0 < confidence < 1:
            raise InputError(f"The confidence must lie between 0 and 1, not {confidence:g}.")
        factor = stats.t.ppf((1 + confidence) / 2, self._samples - 1)
        width = factor * math.sqrt(np.square(self._scaled).mean())
        if (level := confidence * (1 + 1 / self._samples)) <= 1:
            width = max(width, np.quantile(self._scaled, level, method="inverted_cdf"))
        widths: Array = width * self._scale(predicted)
        return widths

    def outliers(self, measured: Array, held_out: Array) -> Array:
        """Return which spectra miss by more than four robust standard deviations."""
        usual = 1.4826 * np.median(self._scaled)
        misses = np.abs(held_out - measured)
        far: Array = (misses / self._scale(held_out) > 4 * usual) & (misses > 1e-6 * measured.std())
        return far

    def _scale(self, predicted: Array) -> Array:
        scale: Array = np.maximum(np.polyval(self._line, predicted), self._least)
        return scale
