"""Which points of the spectra are used: ranges, and binning of long spectra."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError

MAX_POINTS = 6000


@dataclass(frozen=True, eq=False)
class Window:
    """Maps spectra to the points that baselines are drawn between.

    Attributes:
        runs: The first index and the number of bins of each unbroken stretch.
        width: How many neighbouring points are averaged into each bin.
    """

    runs: tuple[tuple[int, int], ...]
    width: int = 1

    @classmethod
    def choose(
        cls, x: Array, ranges: Sequence[Sequence[float]] = (), max_points: int = MAX_POINTS
    ) -> "Window":
        """Keep ``ranges`` of the axis, or all of it, binned to at most ``max_points``."""
        inside = np.full(len(x), not ranges)
        for low, high in map(sorted, ranges):
            chosen = (x >= low) & (x <= high)
            if chosen.sum() < 3:
                raise InputError(
                    f"The range {low:g} to {high:g} holds {chosen.sum()} points, and a baseline "
                    f"needs 3. The spectra run from {x.min():g} to {x.max():g}."
                )
            inside |= chosen
        edges = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2)
        width = -(-int(inside.sum()) // max_points)
        runs = tuple((first, (last - first) // width) for first, last in edges.tolist())
        for first, bins in runs:
            if bins < 3 and width > 1:
                raise InputError(
                    f"After averaging every {width} points, the range that starts at {x[first]:g} "
                    f"has {bins} left, and a baseline needs 3. Widen it, or narrow the others."
                )
        return cls(runs, width)

    @property
    def indices(self) -> Array:
        """The original points of each bin, a row for each."""
        spans = [np.arange(first, first + bins * self.width) for first, bins in self.runs]
        return np.concatenate(spans).reshape(-1, self.width)

    @property
    def reach(self) -> Array:
        """For each bin, the last bin of its stretch. No baseline crosses a gap."""
        sizes = [bins for _, bins in self.runs]
        return np.repeat(np.cumsum(sizes) - 1, sizes)

    @property
    def note(self) -> str:
        """Say what binning was done, if any."""
        if self.width == 1:
            return ""
        return (
            f"Every {self.width} neighbouring points were averaged, leaving {len(self.reach):,}. "
            "Choose narrower ranges to keep the full resolution."
        )

    def apply(self, values: Array) -> Array:
        """Return an axis, or spectra in rows, at the bins."""
        binned: Array = np.ascontiguousarray(values[..., self.indices].mean(axis=-1))
        return binned
