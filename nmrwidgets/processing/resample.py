"""Read a spectrum at other positions than its own points."""

from functools import cached_property

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.limits import MAX_POINTS


class Interpolant:
    """Linear interpolation on a falling axis. Beyond its ends, the end values continue."""

    def __init__(self, x: Array, y: Array) -> None:
        self.x, self.y = x, y
        self._rising = -x  # np.interp needs a rising axis

    def __call__(self, points: Array, y: Array | None = None) -> Array:
        """Return the spectrum, or other values ``y`` on the same axis, at ``points``."""
        values: Array = np.interp(-points, self._rising, self.y if y is None else y)
        return values

    def slope(self, points: Array, y: Array | None = None) -> Array:
        """Return the derivative of the interpolated values along the axis."""
        slopes = self._slopes if y is None else np.append(np.diff(y) / self._spacing, 0.0)
        if self._step:
            segment = np.floor((self.x[0] - points) / self._step).clip(-1, len(self.x) - 1)
        else:
            segment = np.searchsorted(self._rising, -points, "right") - 1
        values: Array = slopes.take(segment.astype(np.intp))  # off either end, the last: zero
        return values

    def means(self, edges: Array) -> Array:
        """Return the mean between neighbouring ``edges``, taking it as zero off the axis."""
        values: Array = np.diff(self(edges, self._integral)) / np.diff(edges)
        return values

    @cached_property
    def _spacing(self) -> Array:
        return np.diff(self.x)

    @cached_property
    def _slopes(self) -> Array:
        return np.append(np.diff(self.y) / self._spacing, 0.0)

    @cached_property
    def _step(self) -> float:
        """The spacing of an even axis, and zero for an uneven one."""
        step = float(self.x[0] - self.x[-1]) / (len(self.x) - 1)
        return step if np.abs(self._spacing + step).max() < 1e-9 * step else 0.0

    @cached_property
    def _integral(self) -> Array:
        return np.append(0.0, np.cumsum((self.y[1:] + self.y[:-1]) * self._spacing / 2))


def evenly_spaced(x: Array, y: Array) -> tuple[Array, Array]:
    """Return the spectrum on an even axis with the same ends and number of points."""
    even = np.linspace(x[0], x[-1], len(x))
    # An axis that was merely rounded when it was printed is even already.
    if np.abs(even - x).max() < 0.05 * (even[0] - even[1]):
        return even, y
    return even, Interpolant(x, y)(even)


def finely_spaced(x: Array, y: Array) -> tuple[Array, Array]:
    """Return the spectrum itself if its axis is even but for rounding, or else a finer copy."""
    span = x[0] - x[-1]
    if np.abs(x - np.linspace(x[0], x[-1], len(x))).max() < 0.5 * span / (len(x) - 1):
        return x, y
    count = min(2 * span / np.quantile(-np.diff(x), 0.1) + 1, 64 * len(x), MAX_POINTS)
    even = np.linspace(x[0], x[-1], round(count))
    return even, Interpolant(x, y)(even)
