"""Check spectra against their reference values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.axis import Block
from nmrwidgets.methods.calibration.folds import numbered
from nmrwidgets.methods.calibration.pairing import in_order
from nmrwidgets.methods.calibration.settings import Settings
from nmrwidgets.methods.calibration.task import Task
from nmrwidgets.methods.calibration.window import Window

LEAST_SAMPLES = 5


def listed(numbers: Any, most: int = 8) -> str:
    """Write out a few numbers or names, and count the rest."""
    items = [str(item) for item in numbers]
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def value_table(values: Any, block: Block) -> pd.DataFrame:
    """Return reference values with a named column for each analyte and a row for each spectrum."""
    values = in_order(values, block)
    if isinstance(values, Mapping):
        values = {name: in_order(column, block) for name, column in values.items()}
    try:
        if isinstance(values, Mapping):
            values = {name: list(column) for name, column in values.items()}
        table = pd.DataFrame(values).astype(float).reset_index(drop=True)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The reference values must be a table of numbers ({error}). "
            "The samples' names belong in the index."
        ) from None
    if isinstance(table.columns, pd.RangeIndex):
        table.columns = pd.Index([f"analyte {n + 1}" for n in range(table.shape[1])])
    table.columns = table.columns.map(str)
    if table.columns.has_duplicates or not table.shape[1]:
        raise InputError(f"Each analyte needs a name of its own, not: {listed(table.columns)}.")
    if len(table) != len(block.y):
        turned = table.shape[1] == len(block.y) or len(table) == block.y.shape[1]
        raise InputError(
            f"{block.name}: there are {len(block.y):,} spectra of {block.y.shape[1]:,} points, "
            f"but {len(table):,} rows of reference values."
            + (" One of the two tables seems to be the wrong way round." if turned else "")
        )
    return table


def require_values(table: pd.DataFrame) -> None:
    """Refuse missing values, by the numbers of their spectra."""
    for name, column in table.items():
        if len(missing := column.index[~np.isfinite(column)] + 1):
            raise InputError(
                f"{name}: {len(missing)} of {len(column)} reference values are missing or "
                f"not numbers (spectrum {listed(missing)}). Fill them in, or leave those out."
            )


def require_spread(name: str, target: Array) -> None:
    """Refuse a target that is the same for every spectrum."""
    if np.ptp(target) <= 1e-12 * np.abs(target).max():
        raise InputError(
            f"{name}: all {len(target)} reference values are {target[0]:g}. "
            "A calibration needs samples that differ."
        )


def require_bands(name: str, spectra: Array) -> None:
    """Refuse spectra in which no area can vary."""
    if spectra.shape[1] < 3:
        raise InputError(f"{name}: a baseline needs 3 points, and there are {spectra.shape[1]}.")
    if np.abs(np.diff(spectra - spectra[0], 2)).max() <= 1e-11 * np.abs(spectra).max():
        raise InputError(
            f"{name}: the {len(spectra)} spectra are the same, apart from offset and slope."
        )


def replicate_groups(groups: str | Sequence[Any], values: Array) -> Array:
    """Number the independent samples."""
    if isinstance(groups, str):
        return numbered(values) if groups == "identical" else np.arange(len(values))
    if len(groups) != len(values):
        raise InputError(f"There are {len(groups)} group labels for {len(values)} spectra.")
    return numbered(np.array(groups))


@dataclass(frozen=True, eq=False)
class Standards:
    """The calibration set, without the spectra that were left out.

    Attributes:
        block: All the spectra, as given.
        given: Their reference values.
        values: The reference values of those that are used, by their row in ``block``.
        spectra: Those spectra, after ranges and binning.
    """

    block: Block
    given: pd.DataFrame
    values: pd.DataFrame
    groups: Array
    window: Window
    spectra: Array
    settings: Settings

    @classmethod
    def of(cls, spectra: Any, values: Any, settings: Settings) -> "Standards":
        """Check and prepare what the user gave."""
        block = Block.of(spectra, "The calibration spectra")
        given = table = value_table(values, block)
        if beyond := [number for number in settings.exclude if number > len(table)]:
            raise InputError(f"Spectrum {beyond[0]} cannot be left out: there are {len(table)}.")
        groups = replicate_groups(settings.groups, table.to_numpy())
        table = table.drop(index=[number - 1 for number in settings.exclude])
        require_values(table)
        groups = groups[table.index]
        for name, column in table.items():
            if len(column) > 1:
                require_spread(str(name), column.to_numpy())
        if (samples := len(np.unique(groups))) < LEAST_SAMPLES:
            merged = settings.groups == "identical" and len(table) >= LEAST_SAMPLES
            raise InputError(
                f"{block.name}: {len(table)} spectra of {samples} different samples are too few; "
                f"a calibration needs at least {LEAST_SAMPLES} samples."
                + merged
                * " Spectra with identical values were taken as replicates of one sample."
            )
        window = Window.choose(block.axis, settings.ranges, settings.max_points)
        binned = window.apply(block.y[table.index])
        require_bands(block.name, binned)
        return cls(block, given, table, numbered(groups), window, binned, settings)

    @cached_property
    def x(self) -> Array:
        """The axis of ``spectra``."""
        return self.window.apply(self.block.axis)

    @cached_property
    def areas(self) -> Areas:
        """The areas of ``spectra``."""
        return Areas(self.spectra)

    @property
    def numbers(self) -> Array:
        """The number of each spectrum that is used, from 1."""
        return np.asarray(self.values.index + 1)

    @property
    def summary(self) -> str:
        """Count the spectra and the samples, and name any ranges."""
        text = f"{len(self.spectra)} spectra of {self.groups.max() + 1} samples"
        if left_out := self.settings.exclude:
            text += f" (left out: spectrum {listed(left_out)})"
        if ranges := self.settings.ranges:
            text += f", within {listed(f'{low:g} to {high:g}' for high, low in ranges)}"
        return text

    def task(self, analyte: str) -> Task:
        """Return what the model of one analyte is fitted to."""
        target = self.values[analyte].to_numpy()
        return Task(self.spectra, target, self.groups, self.window.reach, self.settings)
