"""Read a table of spectra in a layout that the user states, where detection will not do."""

import hashlib
from pathlib import Path

import numpy as np

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import SourceFile
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.io.found import Place
from nmrwidgets.io.tables.axes import assumed_unit, unit_doubts
from nmrwidgets.io.tables.grid import Grid, grids, read_sheets
from nmrwidgets.io.tables.headings import axis_unit, headings


def read_matrix(
    path: Path, *, rows: bool, axis: bool = True, numbered: bool = False
) -> SpectrumSeries:
    """Read the block of numbers in a table. Words beside it name the spectra.

    Args:
        rows: Each row is a spectrum, and not each column.
        axis: The first row or column is the axis. Otherwise the points are numbered.
        numbered: Each spectrum starts with its number, which is no intensity.
    """
    with Place(base=path.parent).blaming(path):
        found = [grid for sheet in read_sheets(path) for grid in grids(sheet)]
        if len(found) != 1:
            doubt = next((grid.doubt for grid in found if grid.doubt), "")
            raise InputError(doubt or f"{path.name}: it holds {len(found)} tables of numbers.")
        columns = found[0].number_columns()
        _require_filled(found[0], columns, rows=rows, axis=axis)
        table = found[0].numbers[:, columns].real
        table = (table if rows else table.T)[:, int(numbered) :]
        if np.isnan(table).any():
            found[0].require(columns[int(numbered and rows) :], int(numbered and not rows))
        x, y = (table[0], table[1:]) if axis else (np.arange(table.shape[1]) + 1.0, table)
        names = _names(found[0], columns, rows, numbered)
        stated = axis_unit(names[0]) if axis else "point"
        names = names[int(axis) :]
        return SpectrumSeries(
            x,
            y,
            labels=tuple(names) if all(names) else (),
            unit=stated or assumed_unit(x),
            name=path.stem,
            processing=() if stated else unit_doubts(x),
            files=(SourceFile(path.name, hashlib.sha256(path.read_bytes()).hexdigest()),),
        )


def _require_filled(grid: Grid, columns: list[int], *, rows: bool, axis: bool) -> None:
    """Refuse an empty column, unless an axis or headings show that it is only a gap."""
    if not columns:
        raise InputError(f"{grid.sheet.name}: there is no column of numbers.")
    names = headings(grid, columns).names or []
    placed = axis if rows else bool(names)
    for column in sorted(set(range(columns[0], max(columns[-1], len(names)))) - set(columns)):
        lost = any(names[column : column + 1]) or (column < columns[-1] and not placed)
        if lost and not grid.is_text(column):
            raise InputError(
                f"{grid.sheet.name}: column {column + 1} is empty, so a "
                f"{'point of every spectrum' if rows else 'spectrum'} is missing. "
                "Fill it in, or delete the column."
            )


def _names(grid: Grid, columns: list[int], rows: bool, numbered: bool) -> list[str]:
    """Return what stands before each row or column, which pairs it with its reference values."""
    if rows:
        first = 0 if columns[0] or numbered else None
        return ["" if first is None else grid.text(row, first) for row in range(len(grid.rows))]
    above = headings(grid, columns).names
    if numbered and not above:
        return [grid.text(0, column) for column in columns]
    return [above[column] if above else "" for column in columns]
