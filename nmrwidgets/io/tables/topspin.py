"""TopSpin's two text exports: ``totxt`` and ``convbin2asc``."""

import re

import numpy as np

from nmrwidgets.core import limits
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.io.entry import Data
from nmrwidgets.io.tables.axes import is_count, is_even, straightened
from nmrwidgets.io.tables.grid import Grid
from nmrwidgets.io.tables.headings import axis_unit
from nmrwidgets.io.tables.numerals import parse_number

_EDGES = r"\b{0}LEFT\s*=\s*(\S+)\s+(\w*)\W*{0}RIGHT\s*=\s*(\S+)"


def read_export(grid: Grid, name: str) -> Data | None:
    """Return the data if the grid is one of the exports."""
    header = "\n".join(row[:200] for row in grid.sheet.rows[: min(grid.rows[0], 100)])
    if re.search(r"(?m)^\W*#\s*(F2)?LEFT\s*=", header):
        return _totxt(grid, header, name)
    return _convbin2asc(grid, name)


def _totxt(grid: Grid, header: str, name: str) -> Data | None:
    """Intensities alone, under comments that give the shifts of the first and last point."""
    file = grid.sheet.name
    edges = re.search(_EDGES.format("(?:F2)?"), header)
    size = re.search(r"\b(?:SIZE|NCOLS)\s*=\s*(\d{1,18})", header)
    ends = [parse_number(edges[n].replace(",", ".")) for n in (1, 3)] if edges else [None]
    if not edges or not size or None in ends:
        raise InputError(f"{file}: the lines with LEFT, RIGHT and SIZE are incomplete.")
    unit = axis_unit(edges[2])
    if unit is None:
        raise InputError(f"{file}: the axis is in {edges[2]!r}. Export the spectrum, not the FID.")
    indirect = re.search(_EDGES.format("F1"), header)
    if indirect and axis_unit(indirect[2]):
        raise InputError(
            f"{file}: F1 is in {indirect[2]}, as in a true 2D spectrum. "
            "For a series, open the experiment's folder."
        )
    declared_rows = re.search(r"\bNROWS\s*=\s*(\d{1,18})", header)
    rows, points = int(declared_rows[1]) if declared_rows else 1, int(size[1])
    check_limit(file, points, limits.MAX_POINTS, "points")
    check_limit(file, rows * points, limits.MAX_SERIES_POINTS, "points")
    if (~np.isnan(grid.numbers[:, 1:])).any():
        if is_even(grid.numbers[:, 0]):
            return None  # someone has added the axis
        raise InputError(f"{file}: a TopSpin export has one value in each line, but this has more.")
    y = grid.require([0])[:, 0]
    if len(y) != rows * points:
        raise InputError(
            f"{file}: it declares {rows * points:,} points but holds {len(y):,}. "
            "It is cut short or was edited."
        )
    left, right = np.array(ends).real
    x = np.linspace(left, right, points)
    if declared_rows:
        return SpectrumSeries(x, y.reshape(rows, points), unit=unit, name=name)
    return Spectrum(x, y, unit, name=name)


def _convbin2asc(grid: Grid, name: str) -> Data | None:
    """Point number, intensity, Hz and ppm. An imaginary part follows as a second such block."""
    numbers = grid.numbers
    if numbers.shape[1] != 4 or len(numbers) < 4 or numbers[0, 0] != 1 or np.iscomplexobj(numbers):
        return None
    restarts = np.flatnonzero(numbers[:, 0] == 1)
    points = int(restarts[1]) if len(restarts) > 1 else len(numbers)
    block = numbers[:points][~np.isnan(numbers[:points]).any(axis=1)]
    if len(block) < 4 or not (np.diff(block[:, 0]) > 0).all() or (block[:, 0] % 1).any():
        return None
    hertz, ppm = block[:, 2], block[:, 3]
    if not (hertz[0] > hertz[-1] and ppm[0] > ppm[-1]):
        return None
    frequency = float(hertz @ ppm / (ppm @ ppm))
    if frequency < 2 or np.abs(hertz / frequency - ppm).max() > 1e-3 + 1e-5 * np.abs(ppm).max():
        return None
    numbers = grid.require(range(4))
    if not is_count(numbers[:points, 0]):
        row = grid.rows[int(np.argmax(np.diff(numbers[:points, 0]) != 1)) + 1]
        raise InputError(f"{grid.sheet.where(row)}: points are missing before this line.")
    y = numbers[:points, 1]
    if len(numbers) > points:
        if not np.array_equal(numbers[points:, 0], numbers[:points, 0]):
            raise InputError(f"{grid.sheet.name}: the imaginary part is cut short.")
        y = y + 1j * numbers[points:, 1]
    # The ppm column has four decimals, often fewer than the spacing needs.
    return Spectrum(straightened(ppm), y, "ppm", frequency, name)
