"""The first row of numbers in a table: an axis, steps, or just a point of each spectrum."""

from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.io.tables.axes import (
    BEYOND_ANY_AXIS,
    TELLING,
    is_count,
    is_even,
    resembles_axis,
    runs_one_way,
)
from nmrwidgets.io.tables.grid import Grid
from nmrwidgets.io.tables.headings import Headings, quantity, role
from nmrwidgets.io.tables.numerals import is_missing


@dataclass(frozen=True, eq=False)
class TopRow:
    """The first row of numbers.

    Attributes:
        values: Its numbers, NaN where one is spoilt.
        columns: Where they stand.
        rows: 1 if it is the first row of the grid, 0 if it stands above the grid.
        heads: Whether it cannot be a point of the spectra, as its first cell is no number.
        corner: That first cell.
        unit: What follows each number, as in "1100 nm".
    """

    values: Array
    columns: list[int]
    rows: int
    heads: bool
    corner: str
    unit: str = ""

    def is_axis(self, *, alone: bool) -> bool:
        """Whether it could be the axis. ``alone`` says that no column could."""
        if len(self.values) >= TELLING:
            return resembles_axis(self.values)
        return alone and runs_one_way(self.values) and role(self.corner) == "axis"


def top_row(grid: Grid, above: Headings, columns: list[int]) -> TopRow | None:
    """Return the first row of numbers, unless the headings show that spectra are in columns."""
    names = above.names
    amounts = {n: amount for n, name in enumerate(names) if (amount := quantity(name, grid.mark))}
    if len(amounts) > max(1, len(columns) // 2):
        # Columns under a word, such as concentrations, may stand on either side.
        last = max(amounts)
        ends = [*amounts, *(n for n in columns[1:] if is_spoilt(names[n], trailing=n > last))]
        numeric = set(columns)
        span = [n for n in range(min(ends), max(ends) + 1) if names[n] or n in numeric]
        values = np.array([amounts[n][0] if n in amounts else np.nan for n in span])
        return TopRow(values, span, 0, True, names[0], amounts[last][1])
    if any(role(name) for name in names[1:50]):
        return None
    first = grid.numbers[0]
    if columns[0] > 0 and grid.is_text(columns[0] - 1):
        return TopRow(first[columns], columns, 1, False, grid.text(0, 0))
    if _lacks_corner(grid, columns):
        return TopRow(first[columns[1:]], columns[1:], 1, True, names[0] if names else "")
    return TopRow(first[columns], columns, 1, False, "")


def is_spoilt(heading: str, *, trailing: bool) -> bool:
    """Whether a heading among numbers is a number gone wrong, and not a name."""
    if not heading:
        return trailing
    return is_missing(heading) or not any(letter.isalpha() or letter in "#%" for letter in heading)


def _lacks_corner(grid: Grid, columns: list[int]) -> bool:
    """Tell a row of numeric headings from a first point whose axis value is missing."""
    side, rest = grid.numbers[:, columns[0]], grid.numbers[0, columns[1:]]
    corner = grid.text(0, columns[0]).lower()
    if len(side) < 2 or not len(rest):
        return False
    if not corner and is_count(rest) and (len(rest) > 1 or rest[0] == 0):
        return True  # as pandas numbers its columns
    # A matrix has no empty cell, so programs put NaN or 0 in its corner.
    filler = side[0] == 0 and _stands_apart(side) and _stands_apart(grid.numbers[0, columns])
    if not (corner in ("", "nan") or filler) or len(rest) < 3:
        return False
    change = np.nanmax(np.abs(rest - grid.numbers[1, columns[1:]]), initial=0)
    ordered = runs_one_way(rest) or (len(rest) >= TELLING and is_even(rest))
    return ordered and bool(change > 0.5 * np.abs(rest).max())


def _stands_apart(values: Array) -> bool:
    """Whether the first number does not continue an even run of the others."""
    if len(values) < 3 or np.isnan(values).any():
        return False
    first, second = np.diff(values.real[:3])
    continues = 0.2 * abs(second) < first * np.sign(second) < 5 * abs(second)
    return not continues or bool(np.abs(values[1:]).min() > BEYOND_ANY_AXIS)
