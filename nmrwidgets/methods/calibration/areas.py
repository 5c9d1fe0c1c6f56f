"""The signed area between a spectrum and a chord, and how well it follows a target."""

from collections.abc import Iterator

import numpy as np

from nmrwidgets.core.arrays import Array

_CHUNK_VALUES = 2**16
# An area that varies by less than this share of the numbers it is made from is rounding error.
ROUNDING = 1e-13


class Areas:
    """Areas of any baselines of some spectra, in intensity × points.

    A baseline is a (start, stop) pair of point indices. With ``T = cumsum(X) - X / 2`` its area
    is ``T[stop] - T[start] - (stop - start) / 2 * (X[start] + X[stop])``.

    Attributes:
        spectra: As given, a row each.
        heights: X, with a row for each point and a column for each spectrum.
        sums: T, likewise.
    """

    def __init__(self, spectra: Array) -> None:
        self.spectra = spectra
        # No area depends on an offset, and the running sums are smaller without one.
        self.heights = np.ascontiguousarray((spectra - np.median(spectra, axis=1)[:, None]).T)
        self.sums = np.cumsum(self.heights, axis=0) - self.heights / 2

    def chunks(self, pairs: Array) -> Iterator[tuple[slice, Array]]:
        """Yield parts of ``pairs`` with their areas, which have a row for each baseline."""
        size = max(1, _CHUNK_VALUES // self.heights.shape[1])
        for first in range(0, len(pairs), size):
            part = slice(first, first + size)
            start, stop = pairs[part].T
            chords = self.heights[start] + self.heights[stop]
            chords *= ((stop - start) / 2)[:, None]
            yield part, self.sums[stop] - self.sums[start] - chords

    def table(self, pairs: Array) -> Array:
        """Return the areas with a row for each spectrum."""
        table = np.empty((len(pairs), self.heights.shape[1]))
        for part, values in self.chunks(pairs):
            table[part] = values
        return table.T


def direction(target: Array) -> Array:
    """Return the target centred and scaled to unit length, or zeros if it is constant."""
    centred = target - target.mean()
    unit: Array = centred / np.linalg.norm(centred) if np.ptp(target) else np.zeros(len(target))
    return unit


def explained(areas: Areas, pairs: Array, unit: Array, floor: float) -> Array:
    """Return each baseline's R² from its areas. It is 0 if their scatter is below ``floor``."""
    scores = np.zeros(len(pairs))
    for part, values in areas.chunks(pairs):
        values -= values.mean(axis=1, keepdims=True)
        scatter = np.einsum("ij,ij->i", values, values)
        shared = np.square(values @ unit)
        np.divide(shared, scatter, out=scores[part], where=scatter > floor)
    return np.minimum(scores, 1.0)
