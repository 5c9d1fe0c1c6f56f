"""A mixture and the spectra that it is compared with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.processing.resample import Interpolant


@dataclass(frozen=True, eq=False)
class Compared:
    """What the search works on.

    Attributes:
        spectra: The mixture and then the templates, as given.
        names: A distinct name for each template.
        mixture: Its intensities, with the tallest point at 1.
        templates: Their real parts, with the tallest point at 1.
        widths: The typical line width of each template.
    """

    spectra: tuple[Spectrum, ...]
    names: tuple[str, ...]
    mixture: Interpolant
    templates: tuple[Interpolant, ...]
    widths: tuple[float, ...]

    @property
    def mixture_name(self) -> str:
        """What messages call the mixture."""
        return self.spectra[0].name or "mixture"

    @property
    def unit(self) -> str:
        """The unit of every axis."""
        return self.spectra[0].unit

    @cached_property
    def tallest(self) -> float:
        """Where the mixture's magnitude is greatest: the default pivot."""
        return float(self.mixture.x[np.argmax(np.abs(self.mixture.y))])

    def ends(self, shifts: Array) -> Array:
        """Return the tops and the bottoms of all axes, once shifted (mixture first)."""
        ends = np.array([curve.x[[0, -1]] for curve in (self.mixture, *self.templates)])
        shifted: Array = ends.T + np.append(shifts, 0)
        return shifted

    def span(self, shifts: Array) -> tuple[float, float]:
        """Return the top and bottom of what all spectra cover, once shifted.

        As published, the grid is the last template's. It keeps its ends unless a shift uncovers
        more than a thousandth of it; up to there, a spectrum's end value continues.
        """
        tops, bottoms = self.ends(shifts)
        if tops.min() <= bottoms.max():
            names = (self.mixture_name, *self.names)
            listed = " and ".join(
                f"{names[at]} covers {tops[at]:.5g} to {bottoms[at]:.5g} {self.unit}"
                for at in sorted((int(tops.argmin()), int(bottoms.argmax())))
            )
            raise InputError(f"The spectra do not overlap: {listed}. Check their referencing.")
        top, bottom = tops.min(), bottoms.max()
        slack = (top - bottom) / 1000
        return (
            float(tops[-1] if tops[-1] - top <= slack else top),
            float(bottoms[-1] if bottom - bottoms[-1] <= slack else bottom),
        )
