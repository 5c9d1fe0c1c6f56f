"""Tell spectra that are unlike the calibration set."""

import math

import numpy as np
from scipy import signal, stats

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.calibration.folds import folds

_MOST_COMPONENTS = 15
_EXPLAINED = 0.999
_LEVEL = 0.998


class Novelty:
    """Principal components of some points of the calibration spectra.

    A spectrum is measured by its distance along the components (the root of Hotelling's T²) and by
    what they leave unexplained (the root of Q). The limits come from held-out samples, because
    spectra that made the components lie closer to them than any new one will.

    Args:
        points: Which points to look at. A straight line is taken off each unbroken stretch of
            them, since no area depends on one.
    """

    def __init__(self, spectra: Array, groups: Array, points: Array, reach: Array) -> None:
        chosen = np.flatnonzero(points)
        breaks = (np.diff(chosen) > 1) | (np.diff(reach[chosen]) > 0)
        self._stretches = np.split(chosen, np.flatnonzero(breaks) + 1)
        self._size = float(np.abs(spectra).max()) or 1.0
        level = self._level(spectra)
        samples = len(np.unique(groups))
        self._space = _Space(level, min(_MOST_COMPONENTS, max(1, samples // 2)), _EXPLAINED)
        held_out = np.empty((2, len(level)))
        for kept, held in folds(groups.astype(float), groups, 10 if len(level) < 200 else 5):
            held_out[:, held] = _Space(level[kept], self._space.count, 1.0).distances(level[held])
        factor = stats.t.ppf(_LEVEL, samples - 1) * math.sqrt(1 + 1 / samples)
        along, left = held_out[0], np.log(held_out[1])
        # Quartiles, so that one bad calibration spectrum does not let every bad sample pass.
        self._limits = np.array(
            [
                np.median(along) + factor * _upper_spread(along),
                math.exp(np.median(left) + max(factor * _upper_spread(left), math.log(1.5))),
            ]
        )

    def ratio(self, spectra: Array) -> Array:
        """Return each spectrum's distance as a multiple of the limit."""
        distances = self._space.distances(self._level(spectra))
        ratios: Array = (distances / self._limits[:, None]).max(axis=0)
        return ratios

    def _level(self, spectra: Array) -> Array:
        return np.hstack(
            [signal.detrend(spectra[:, part] / self._size) for part in self._stretches]
        )


def _upper_spread(values: Array) -> float:
    """Return a standard deviation from the upper side alone, ignoring the highest tenth."""
    middle, high = np.quantile(values, [0.5, 0.9], method="lower")
    return float(high - middle) / 1.2816


class _Space:
    def __init__(self, spectra: Array, most: int, explained: float) -> None:
        self._mean = spectra.mean(axis=0)
        centred = spectra - self._mean
        wide = centred.shape[0] <= centred.shape[1]
        values, vectors = np.linalg.eigh(centred @ centred.T if wide else centred.T @ centred)
        values, vectors = values[::-1], vectors[:, ::-1]
        needed = int(np.searchsorted(np.cumsum(values.clip(0)), explained * values.sum())) + 1
        self.count = min(most, needed, int((values > max(1e-12 * values[0], 1e-24)).sum()))
        sizes, vectors = np.sqrt(values[: self.count]), vectors[:, : self.count]
        self._axes = centred.T @ vectors / sizes if wide else vectors
        self._spreads = sizes / math.sqrt(len(spectra))

    def distances(self, spectra: Array) -> Array:
        centred = spectra - self._mean
        scores = centred @ self._axes
        along = np.linalg.norm(scores / self._spreads, axis=1)
        left = np.linalg.norm(centred - scores @ self._axes.T, axis=1)
        return np.maximum([along, left], 1e-9)
