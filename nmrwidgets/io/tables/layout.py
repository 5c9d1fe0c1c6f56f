"""Find out whether the spectra of a grid are its columns or its rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.io.recognition import NoSpectrumError
from nmrwidgets.io.tables.axes import (
    BEYOND_ANY_AXIS,
    TELLING,
    are_decays,
    is_count,
    is_even,
    resembles_axis,
    runs_one_way,
)
from nmrwidgets.io.tables.grid import Grid
from nmrwidgets.io.tables.headings import Headings, axis_unit, headings, role
from nmrwidgets.io.tables.top_row import TopRow, is_spoilt, top_row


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
    columns = grid.number_columns()
    if not columns:
        raise NoSpectrumError(f"{grid.sheet.name}: there is no column of numbers.")
    above = headings(grid, columns)
    names = above.names or [""] * grid.numbers.shape[1]
    top = top_row(grid, above, columns)
    corner = top.corner if top else ""
    axes = _axis_columns(grid, names, columns, top)
    across = top is not None and top.is_axis(alone=not axes)
    if top and not top.heads and are_decays(grid.numbers[:64, top.columns]):
        across = False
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


def _axis_columns(
    grid: Grid, names: list[str], columns: list[int], top: TopRow | None
) -> list[int]:
    """Return the column that is the axis, or those that could be."""
    numbers = grid.numbers[top.rows if top and top.heads else 0 :]
    roles = {n: role(names[n]) for n in columns}
    if "peak" in roles.values() and len(numbers) < 2000:
        return []
    named = [n for n in columns if roles[n] == "axis"]
    if roles[columns[0]] is None and resembles_axis(numbers[:, columns[0]]):
        # "Unit, ppm" above two bare columns is a remark, not their headings.
        named = [n for n in named if resembles_axis(numbers[:, n])]
    if named:
        return [min(named, key=lambda n: axis_unit(names[n]) != "ppm")]
    labelled = top is not None and not top.heads and top.columns[0] > 0 and top.corner
    if labelled or (columns[0] > 0 and grid.is_text(columns[0] - 1)):
        return []
    stepped = set(top.columns if top and top.heads else [])
    free = [n for n in columns if roles[n] is None and n not in stepped]
    if len(columns) < 2 or not free:
        return []
    even = [n for n in free[:64] if len(numbers) >= TELLING and is_even(numbers[:, n])]
    if len(columns) > 2 and len(free) > 1 and is_count(numbers[:, free[0]]):
        headed = bool(names[free[1]]) and not names[free[0]]
        if (headed or len(numbers) >= TELLING) and runs_one_way(numbers[:, free[1]]):
            return [free[1]]
    if resembles_axis(numbers[:, free[0]]):
        if are_decays(numbers[:, free[:64]].T):
            return []
        if free[0] not in even or len(even) == len(free[:64]) or len(columns) < 3:
            return [free[0]]
        return [n for n in even if n == free[0] or (numbers[:, n] != numbers[:, free[0]]).any()]
    last = numbers[:, free[-1]]
    return [free[-1]] if runs_one_way(last) and (len(last) >= TELLING or is_even(last)) else []


def _orientation(side: Array, top: Array, corner: str) -> tuple[bool, bool]:
    """Say whether the first column and the first row can be the axis, when both run one way."""
    side_large, top_large = (np.nanmax(np.abs(v), initial=0) > BEYOND_ANY_AXIS for v in (side, top))
    if side_large != top_large:
        return bool(top_large), bool(side_large)
    if len(side) >= len(top) * (1 if role(corner) == "axis" else 4):
        return True, False
    return len(top) < 4 * len(side), True


def _in_columns(
    grid: Grid, above: Headings, columns: list[int], axis: int, axes: list[int], top: TopRow | None
) -> Layout:
    sheet, first = grid.sheet, top.rows if top and top.heads else 0
    width = grid.numbers.shape[1]
    names = [grid.text(0, n) for n in range(width)] if first else above.names or [""] * width
    x = grid.require([axis], first)[:, 0]
    if top and top.heads:
        for n in np.array(top.columns)[np.isnan(top.values)]:
            if is_spoilt(names[n], trailing=True):
                raise sheet.refusal(grid.rows[0] if first else above.row, n)
    heading = f"{names[axis]} {above.units[axis] if above.units else ''}"
    kept, numeric = [], set(columns)
    for n in range(max(width, len(names))):
        if n not in numeric:
            # An empty column under a name is a lost spectrum. An imaginary part may be left out.
            lost = names[n] and role(names[n]) not in ("imaginary", "axis", "index") and n > axis
            if lost and not grid.is_text(n):
                kept.append(n)
            continue
        values = grid.numbers[first:, n]
        repeated = len(columns) > 2 and role(names[n]) != "real" and np.array_equal(values, x)
        if n == axis or repeated:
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
    return Layout(
        label="spectra in columns" if len(axes) == 1 else f"axis in column {axis + 1}",
        x=x,
        unit=axis_unit(heading),
        names=[names[n] for n in kept],
        traces=lambda indices: grid.require([kept[index] for index in indices], first).T,
        where=lambda point: sheet.where(grid.rows[first + point]),
    )


def _check_overhang(grid: Grid, columns: list[int], first: int) -> None:
    """Name a row with more values than the others: its cells may have slipped."""
    for column in columns:
        known = ~np.isnan(grid.numbers[first:, column])
        if 0 < known.mean() < 0.5:
            where = grid.sheet.where(grid.rows[first + int(np.argmax(known))])
            raise InputError(f"{where}: there are more values here than in most other rows.")


def _in_rows(grid: Grid, above: Headings, top: TopRow) -> Layout:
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
