"""Find out whether the spectra of a grid are its columns or its rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.io.recognition import NoSpectrumError
from nmrwidgets.io.tables.axes import is_count, is_even, resembles_axis, runs_one_way
from nmrwidgets.io.tables.grid import Grid
from nmrwidgets.io.tables.headings import Headings, axis_unit, headings, quantity, role
from nmrwidgets.io.tables.numerals import is_missing

# With fewer points than this, numbers run one way by chance too often to prove anything.
_TELLING = 8
_BEYOND_ANY_AXIS = 1e6


@dataclass(frozen=True, kw_only=True, eq=False)
class Layout:
    """An axis and the traces along it, whichever way the table has them.

    Attributes:
        label: Tells it from another layout of the same grid.
        x: The axis as it is written.
        unit: The unit that the headings give it.
        names: A heading for each trace, empty where there is none.
        traces: Returns the traces of the given indices as rows, or names a cell that is no number.
        where: Names the cell of a point of the axis.
        corner: The heading of the steps, which may give their unit.
    """

    label: str
    x: Array
    unit: str | None
    names: list[str]
    traces: Callable[[Sequence[int]], Array]
    where: Callable[[int], str]
    corner: str = ""


def layouts(grid: Grid) -> tuple[list[Layout], Headings]:
    """Return the one way to read a grid, or several if the numbers leave it open."""
    known = ~np.isnan(grid.numbers)
    # A few numbers among words are remarks, but a few among gaps are a damaged trace.
    columns = [
        n
        for n in range(known.shape[1])
        if known[:, n].any() and (known[:, n].mean() >= 0.5 or not _is_text(grid, n))
    ]
    if not columns:
        raise NoSpectrumError(f"{grid.sheet.name}: there is no column of numbers.")
    above = headings(grid, columns)
    names = above.names or [""] * known.shape[1]
    top = _top_row(grid, above, columns)
    corner = top.corner if top else ""
    axes = _axis_columns(grid, names, columns, top)
    across = top is not None and top.is_axis(alone=not axes)
    down = bool(axes)
    if top and across and down:
        side = grid.numbers[top.rows :, axes[0]]
        down, across = _orientation(side, top.values, corner)
    found = [_in_columns(grid, above, columns, axis, axes, top) for axis in axes] if down else []
    if top and across:
        found.append(_in_rows(grid, above, top))
    if not found:
        raise NoSpectrumError(f"{grid.sheet.name}: {_why_no_axis(names, columns)}")
    return found, above


def _is_text(grid: Grid, column: int) -> bool:
    gaps = np.isnan(grid.numbers[:, column : column + 1]).all(axis=1)
    cells = [grid.text(int(row), column) for row in np.flatnonzero(gaps)[:20]]
    return any(cell and not is_missing(cell) for cell in cells)


@dataclass(frozen=True, eq=False)
class _Top:
    """The first row that holds numbers: an axis, steps, or just the first point of each spectrum.

    ``rows`` is 1 if it is the first row of the grid and 0 if it stands above. ``heads`` says that
    it cannot be a point, as its first cell is a word or empty.
    """

    values: Array
    columns: list[int]
    rows: int
    heads: bool
    corner: str
    unit: str = ""

    def is_axis(self, *, alone: bool) -> bool:
        if len(self.values) >= _TELLING:
            return resembles_axis(self.values)
        return alone and runs_one_way(self.values) and role(self.corner) == "axis"


def _top_row(grid: Grid, above: Headings, columns: list[int]) -> _Top | None:
    if above.names:
        amounts = {n: q for n in columns if (q := quantity(above.names[n], grid.mark))}
        if len(amounts) > max(1, len(columns) // 2):
            span = [n for n in columns if min(amounts) <= n <= max(amounts)]
            values = np.array([amounts[n][0] if n in amounts else np.nan for n in span])
            return _Top(values, span, 0, True, above.names[0], amounts[span[0]][1])
        if any(role(name) for name in above.names[1:50]):
            return None
    first, side = grid.numbers[0], grid.numbers[:, columns[0]]
    if columns[0] > 0 and any(grid.text(row, columns[0] - 1) for row in range(len(side))[:3]):
        return _Top(first[columns], columns, 1, False, grid.text(0, 0))
    rest = first[columns[1:]]
    blank = np.isnan(side[0]) and not grid.text(0, columns[0])
    # A matrix has no empty cell, so programs put 0 or NaN in its corner.
    filler = grid.text(0, columns[0]).lower() == "nan" or (
        side[0] == 0 and len(rest) > 2 and _stands_apart(side) and _stands_apart(first[columns])
    )
    ordered = len(rest) > 2 and (runs_one_way(rest) or (len(rest) >= _TELLING and is_even(rest)))
    if len(rest) and (((blank or filler) and ordered) or (blank and is_count(rest))):
        return _Top(rest, columns[1:], 1, True, above.names[0] if above.names else "")
    return _Top(first[columns], columns, 1, False, "")


def _stands_apart(values: Array) -> bool:
    """Whether the first number does not continue an even run of the others."""
    if len(values) < 3 or np.isnan(values).any():
        return False
    steps = np.diff(values.real)
    return not 0.2 * abs(steps[1]) < steps[0] * np.sign(steps[1]) < 5 * abs(steps[1]) or bool(
        np.abs(values[1:]).min() > _BEYOND_ANY_AXIS
    )


def _axis_columns(grid: Grid, names: list[str], columns: list[int], top: _Top | None) -> list[int]:
    """Return the column that is the axis, or those that could be."""
    numbers = grid.numbers[top.rows if top and top.heads else 0 :]
    roles = {n: role(names[n]) for n in columns}
    if "peak" in roles.values() and len(numbers) < 2000:
        return []
    if named := [n for n in columns if roles[n] == "axis"]:
        return [min(named, key=lambda n: axis_unit(names[n]) != "ppm")]
    labelled = top is not None and not top.heads and top.columns[0] > 0 and top.corner
    if labelled or (columns[0] > 0 and _is_text(grid, columns[0] - 1)):
        return []
    free = [n for n in columns if roles[n] is None and not (top and top.heads and n in top.columns)]
    if len(columns) < 2 or not free:
        return []
    even = [n for n in free if len(numbers) >= _TELLING and is_even(numbers[:, n])]
    if len(columns) > 2 and len(free) > 1 and is_count(numbers[:, free[0]]):
        headed = bool(names[free[1]]) and not names[free[0]]
        if (headed or len(numbers) >= _TELLING) and runs_one_way(numbers[:, free[1]]):
            return [free[1]]
    if resembles_axis(numbers[:, free[0]]):
        if free[0] not in even or len(even) == len(columns) or len(columns) < 3:
            return [free[0]]
        return [n for n in even if n == free[0] or (numbers[:, n] != numbers[:, free[0]]).any()]
    last = numbers[:, free[-1]]
    return [free[-1]] if runs_one_way(last) and (len(last) >= _TELLING or is_even(last)) else []


def _orientation(side: Array, top: Array, corner: str) -> tuple[bool, bool]:
    """Say whether the first column and the first row can be the axis, when both run one way."""
    side_large, top_large = (
        np.nanmax(np.abs(v), initial=0) > _BEYOND_ANY_AXIS for v in (side, top)
    )
    if side_large != top_large:
        return bool(top_large), bool(side_large)
    if len(side) >= len(top) * (1 if role(corner) == "axis" else 4):
        return True, False
    return len(top) < 4 * len(side), True


def _in_columns(
    grid: Grid, above: Headings, columns: list[int], axis: int, axes: list[int], top: _Top | None
) -> Layout:
    sheet, first = grid.sheet, top.rows if top and top.heads else 0
    width = grid.numbers.shape[1]
    names = [grid.text(0, n) for n in range(width)] if first else above.names or [""] * width
    x = grid.require([axis], first)[:, 0]
    heading = f"{names[axis]} {above.units[axis] if above.units else ''}"
    kept = []
    for n in range(max(width, len(names))):
        if n not in columns:
            # An empty column under a name is a lost spectrum. An imaginary part may be left out.
            lost = names[n] and role(names[n]) not in ("imaginary", "axis", "index") and n > axis
            if lost and not _is_text(grid, n):
                kept.append(n)
            continue
        values = grid.numbers[first:, n]
        if n == axis or (len(columns) > 2 and np.array_equal(values, x)):
            continue
        if n in axes or (role(names[n]) == "axis" and resembles_axis(values)):
            if kept and n < columns[-1] and kept[-1] > axis:
                raise InputError(
                    f"{sheet.name}: columns {axis + 1} and {n + 1} are different axes. "
                    "Save each spectrum in its own file or sheet."
                )
        elif not (is_count(values) and (n < axis or role(names[n]) == "index")):
            kept.append(n)
    if not kept:
        raise NoSpectrumError(f"{sheet.name}: there is an axis, but no column of intensities.")
    _check_overhang(grid, [n for n in kept if n < width and not names[n]], first)

    def traces(indices: Sequence[int]) -> Array:
        chosen = [kept[index] for index in indices]
        if max(chosen) >= width:
            raise sheet.refusal(grid.rows[first], max(chosen))
        return grid.require(chosen, first).T

    return Layout(
        label="spectra in columns" if len(axes) == 1 else f"axis in column {axis + 1}",
        x=x,
        unit=axis_unit(heading),
        names=[names[n] for n in kept],
        traces=traces,
        where=lambda point: sheet.where(grid.rows[first + point]),
    )


def _check_overhang(grid: Grid, columns: list[int], first: int) -> None:
    """Name a row with more values than the others: its cells may have slipped."""
    for column in columns:
        known = ~np.isnan(grid.numbers[first:, column])
        if 0 < known.mean() < 0.5:
            where = grid.sheet.where(grid.rows[first + int(np.argmax(known))])
            raise InputError(f"{where}: there are more values here than in most other rows.")


def _in_rows(grid: Grid, above: Headings, top: _Top) -> Layout:
    sheet = grid.sheet
    axis_row = grid.rows[0] if top.rows else above.row
    if np.isnan(top.values).any():
        raise sheet.refusal(axis_row, top.columns[int(np.argmax(np.isnan(top.values)))])
    count = len(grid.rows) - top.rows
    if not count:
        raise NoSpectrumError(f"{sheet.name}: there is an axis, but no row of intensities.")
    before = [n for n in range(top.columns[0]) if grid.text(top.rows, n)]
    words = [n for n in before if np.isnan(grid.numbers[top.rows :, n]).any()]
    names = [""] * count
    if before:
        names = [grid.text(top.rows + row, (words or before)[0]) for row in range(count)]
    return Layout(
        label="spectra in rows",
        x=top.values,
        unit=axis_unit(f"{top.corner} {top.unit}"),
        names=names,
        traces=lambda indices: grid.require(top.columns, top.rows)[list(indices)],
        where=lambda point: sheet.where(axis_row, top.columns[point]),
        corner=top.corner,
    )


def _why_no_axis(names: list[str], columns: list[int]) -> str:
    roles = [role(names[n]) for n in columns]
    if "peak" in roles:
        return "this is a list of peaks, not a spectrum."
    if roles[0] == "step":
        return f"this is not a spectrum: its first column is {names[columns[0]][:40]!r}."
    if len(columns) == 1:
        return "there is only one column of numbers. A spectrum needs an axis beside it."
    return "no column or row rises or falls steadily, as the axis of a spectrum would."
