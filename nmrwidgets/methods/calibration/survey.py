"""R² over the whole plane of (start, stop), for drawing."""

from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.calibration.inputs import Standards
from nmrwidgets.methods.calibration.linear import lines
from nmrwidgets.methods.calibration.ranking import Ranked, cell_of, rank

_CELLS = 100


@dataclass(frozen=True, eq=False)
class Survey:
    """The best baseline in each cell of a grid.

    Attributes:
        best: Those baselines, the best first.
        places: For each cell, by its lower and then its higher end, the place in ``best`` or -1.
        positions: The axis at the middle of each cell, rising.
    """

    standards: Standards
    target: Array
    best: Ranked
    places: Array
    positions: Array

    @classmethod
    def of(cls, standards: Standards, analyte: str) -> "Survey":
        """Scan the standards."""
        task, x = standards.task(analyte), standards.x
        cells = min(_CELLS, len(x))
        best = rank(task.spectra, task.target, task.reach, cells=cells)[1]
        cell = cell_of(np.arange(len(x)), len(x), cells)
        if x[0] > x[-1]:
            cell = cells - 1 - cell
        places = np.full((cells, cells), -1)
        places[*np.sort(cell[best.pairs]).T] = np.arange(len(best))
        return cls(standards, task.target, best, places, np.bincount(cell, x) / np.bincount(cell))

    def distinct(self, count: int) -> list[int]:
        """Return the places of the best baselines that are not near copies of a better one."""
        chosen: list[int] = []
        for place, (start, stop) in enumerate(self.best.pairs):
            starts, stops = self.best.pairs[chosen].T
            shared = np.minimum(stops, stop) - np.maximum(starts, start)
            if (shared < 0.6 * (np.maximum(stops, stop) - np.minimum(starts, start))).all():
                chosen.append(place)
            if len(chosen) == count:
                break
        return chosen

    def ends(self, place: int) -> str:
        """Name a baseline by its ends."""
        low, high = np.sort(self.standards.x[self.best.pairs[place]])
        return f"{low:.5g} to {high:.5g}"

    def regression(self, place: int) -> tuple[Array, Array]:
        """Return a baseline's areas, and the values that its line gives for them."""
        areas = self.standards.areas.table(self.best.pairs[[place]]).T
        slope, intercept = lines(areas, self.target)
        return areas[0], slope * areas[0] + intercept

    def corrected(self, place: int) -> tuple[Array, Array]:
        """Return the axis and the spectra between a baseline's ends, with the chord taken off."""
        start, stop = self.best.pairs[place]
        part = self.standards.spectra[:, start : stop + 1]
        chords = np.linspace(part[:, 0], part[:, -1], part.shape[1], axis=1)
        return self.standards.x[start : stop + 1], part - chords
