"""Spectra with the values of one analyte: what a model is fitted to."""

from dataclasses import dataclass, replace
from functools import cached_property

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.settings import Settings


@dataclass(frozen=True, eq=False)
class Task:
    """Everything that a fit may see.

    Attributes:
        spectra: A row each, after ranges and binning.
        groups: A number for each spectrum, which its replicates share.
        reach: For each start, the last point at which a baseline may stop.
    """

    spectra: Array
    target: Array
    groups: Array
    reach: Array
    settings: Settings

    @cached_property
    def areas(self) -> Areas:
        """The areas of the spectra."""
        return Areas(self.spectra)

    def only(self, rows: Array) -> "Task":
        """Return the task for some of the spectra."""
        return replace(
            self, spectra=self.spectra[rows], target=self.target[rows], groups=self.groups[rows]
        )
