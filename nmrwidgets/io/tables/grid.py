"""From a file to its cells and numbers. Nothing here knows about spectra.

``read_sheets`` gives the cells as text, which is enough for a list of names. ``grids`` finds the
block of numbers in a sheet, with the rows above it.
"""

import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from nmrwidgets.core import limits
from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit
from nmrwidgets.io.recognition import head_of
from nmrwidgets.io.tables.excel import is_workbook, read_workbook
from nmrwidgets.io.tables.numerals import decimal_mark, is_missing, is_number, parse_number
from nmrwidgets.io.tables.sheet import SPACES, Sheet, is_comment, spread
from nmrwidgets.io.tables.text import CONTROL, read_text

_CHUNK_CELLS = 100_000
_LONG = 500
_PROBED_COLUMNS = 24
_TOP_ROWS = 8
_SPOILT_NUMBER = re.compile(r"(^|[\s~<>≈(])([-+]?\d+[.,])?\d+($|[\s)*?-])|^[-+.,]*\d[\d.,eE+-]*$")


@dataclass(frozen=True, kw_only=True, eq=False)
class Grid:
    """The block of numbers in a sheet.

    Attributes:
        rows: The sheet's row for each row of ``numbers``. Those before the first are titles,
            comments and headings.
        numbers: Real or complex, with NaN where a cell is empty or holds text.
        mark: The decimal mark, for ``parse_number``.
        doubt: Why the other decimal mark is possible too, if it is.
    """

    sheet: Sheet
    rows: Sequence[int]
    numbers: Array
    mark: str
    doubt: str = ""

    def text(self, row: int, column: int) -> str:
        """Return a cell of the block as it is written."""
        cells = self._top_cells[row] if row < _TOP_ROWS else self.sheet.cells(self.rows[row])
        return cells[column] if column < len(cells) else ""

    @cached_property
    def _top_cells(self) -> list[list[str]]:
        return [self.sheet.cells(row) for row in self.rows[:_TOP_ROWS]]

    def is_text(self, column: int) -> bool:
        """Whether the cells of a column that are no numbers are words, and not spoilt numbers."""
        return any(
            cell and not is_missing(cell) and not is_number(cell.strip("()-* "))
            for cell in self._gaps(column)
        )

    def number_columns(self) -> list[int]:
        """Return the columns that are meant to hold numbers, however many of them are spoilt."""
        shares = np.isfinite(self.numbers).mean(axis=0)
        return [
            column
            for column, share in enumerate(shares.tolist())
            if share >= 0.5 or ((share or any(self._gaps(column))) and not self.is_text(column))
        ]

    def _gaps(self, column: int) -> list[str]:
        rows = np.flatnonzero(np.isnan(self.numbers[:, column : column + 1]).all(axis=1))
        return [self.text(row, column) for row in rows[:_TOP_ROWS].tolist()]

    def require(self, columns: Sequence[int], first_row: int = 0) -> Array:
        """Return these columns, or name their first cell that is not a number."""
        if beyond := [column for column in columns if column >= self.numbers.shape[1]]:
            raise self.sheet.refusal(self.rows[first_row], beyond[0])
        numbers = self.numbers[first_row:, columns]
        bad = np.isnan(numbers)
        if bad.any():
            row, column = divmod(int(np.argmax(bad)), len(columns))
            raise self.sheet.refusal(self.rows[first_row + row], columns[column])
        return numbers


def read_sheets(path: Path) -> list[Sheet]:
    """Read a text file as one sheet, or a workbook as its worksheets."""
    check_limit(path.name, path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
    head = head_of(path)
    return read_workbook(path, head) if is_workbook(path, head) else [read_text(path)]


def grids(sheet: Sheet) -> list[Grid]:
    """Return the block of numbers: none if there is none, and two if 1,234 can be read two ways."""
    rows = _block(sheet)
    if not rows:
        return []
    _check_last_number(sheet, rows)
    marks, doubt = _marks(sheet, rows)
    return [
        Grid(sheet=sheet, rows=rows, numbers=_numbers(sheet, rows, mark), mark=mark, doubt=doubt)
        for mark in marks
    ]


def _block(sheet: Sheet) -> list[int]:
    """Return the rows from the first to the last that hold data, damaged or not."""
    rows = [n for n, row in enumerate(sheet.rows) if "#" not in row or not is_comment(row)]
    probed = [sheet.cells(rows[n])[:_PROBED_COLUMNS] for n in spread(len(rows), 24)]
    patterns = [tuple(n for n, cell in enumerate(row) if is_number(cell)) for row in probed]
    counts = Counter(pattern for pattern in patterns if pattern)
    if not counts:
        return []
    columns = max(counts, key=lambda pattern: (counts[pattern] * len(pattern), len(pattern)))
    width = len(probed[patterns.index(columns)])

    def is_whole(row: int) -> bool:
        cells = sheet.cells(row)
        return len(cells) > columns[-1] and all(is_number(cells[n]) for n in columns)

    def is_damaged(row: int) -> bool:
        return _resembles_data(sheet.cells(row)[:_PROBED_COLUMNS], columns, width, sheet.separator)

    start = next(n for n, row in enumerate(rows) if is_whole(row))
    end = next(n for n in range(len(rows), 0, -1) if is_whole(rows[n - 1]))
    # A title may be a bare number, such as a batch or a count of points.
    titled = len(columns) > 1 and not sheet.excel and sheet.rows[rows[0]].strip().isdigit()
    while start > titled and is_damaged(rows[start - 1]):
        start -= 1
    for index in range(end, len(rows)):
        row = sheet.rows[rows[index]]
        remark = re.search(r"[^\W\d]{2}|```", row) and (columns[0] == 0 or "```" in row)
        if CONTROL.search(row) or is_damaged(rows[index]) or (index == end and not remark):
            end = index + 1
    return rows[start:end]


def _resembles_data(cells: list[str], columns: Sequence[int], width: int, separator: str) -> bool:
    """Tell a row of data with a bad cell from a title, a heading or a remark."""
    first, *others = [cells[n] if n < len(cells) else "" for n in columns]
    if is_missing(first):
        return True
    if is_number(first):
        wordy = not all(is_number(cell) or is_missing(cell) for cell in cells)
        return not (separator == SPACES and wordy and len(cells) != width)
    numeric = any(map(is_number, others)) and len(cells) >= width
    return numeric and (not first or bool(_SPOILT_NUMBER.search(first)))


def _check_last_number(sheet: Sheet, rows: Sequence[int]) -> None:
    """Refuse a file that stops in a number, where the numbers above show how it should go on."""
    if not sheet.unterminated or rows[-1] != len(sheet.rows) - 1 or len(rows) < 9:
        return
    *above, last = [sheet.cells(row)[-1] for row in rows[-100:]]
    *shapes, shape = [
        re.sub(r"\d|[-+]", "0", cell.lstrip("+-0123456789")) for cell in [*above, last]
    ]
    cut = len(set(shapes)) == 1 and shape != shapes[0] and shapes[0].startswith(shape)
    if all("e-" in cell.lower() for cell in above[-8:]) and is_number(last):
        sizes = [abs(parse_number(c.replace(",", ".")) or 0) for c in [*above[-8:], last]]
        cut |= sizes[-1] > 1000 * max(sizes[:-1])
    if cut and is_number(above[-1]):
        raise InputError(
            f"{sheet.where(rows[-1])}: the file is cut short in the middle of a number ({last!r})."
        )


def _marks(sheet: Sheet, rows: Sequence[int]) -> tuple[list[str], str]:
    """Return the possible decimal marks, and why if there are two."""
    if sheet.excel:
        return [""], ""
    order = [*spread(len(rows), 50), *range(min(len(rows), 20_000))]
    mark, example = decimal_mark(cell for n in order for cell in sheet.cells(rows[n]))
    if not example:
        return [mark or "."], ""
    # Grouping leaves whole numbers below 1000 in a column; three fixed decimals do not.
    table = [sheet.cells(row) for row in islice(rows, 20_000)]
    seen = "," if "," in example else "."
    marked = {n for cells in table for n, cell in enumerate(cells) if seen in cell}
    bare = [cells[n].lstrip("+-") for cells in table for n in marked if n < len(cells)]
    mixed = any(cell.isdigit() and len(cell) < 4 and cell != "0" for cell in bare)
    if any(cell.isdigit() and len(cell) > 3 for cell in bare):
        return [seen], ""
    if seen == "." and not (mixed and sheet.separator in ";\t"):
        return ["."], ""
    if seen == "," and sheet.separator == ";" and not mixed:
        return [","], ""
    return [".", ","], (
        f"{sheet.name}: {example} may have a decimal mark or a thousands separator, "
        "and no other number shows which."
    )


def _numbers(sheet: Sheet, rows: Sequence[int], mark: str) -> Array:
    """Convert clean stretches at once, and the others cell by cell."""
    size = max(1, _CHUNK_CELLS // len(sheet.cells(rows[len(rows) // 2])))
    blocks, width = [], 0
    for start in range(0, len(rows), size):
        chunk = rows[start : start + size]
        block = _quickly(sheet, chunk, mark)
        blocks.append(_cell_by_cell(sheet, chunk, mark) if block is None else block)
        width = max(width, blocks[-1].shape[1])
        check_limit(sheet.name, len(rows) * width, limits.MAX_SERIES_POINTS, "values")
    numbers = np.full((len(rows), width), np.nan, np.result_type(*{b.dtype for b in blocks}))
    for index, block in enumerate(blocks):
        numbers[index * size : (index + 1) * size, : block.shape[1]] = block
    numbers[~np.isfinite(numbers)] = np.nan
    return numbers


def _quickly(sheet: Sheet, rows: Sequence[int], mark: str) -> Array | None:
    text = "\n".join([sheet.rows[row] for row in rows])
    separator = sheet.separator
    if not text.isascii() or "\0" in text:
        return None
    if mark == ",":
        if "." in text or separator == ",":
            return None
        text = text.replace(",", ".")
    if text.endswith(separator):
        text = text.replace(f"{separator}\n", "\n").removesuffix(separator)
    if "(" in text and text.count("(") != text.count("j)"):
        return None  # NumPy would take an accountant's (1.5) as positive
    imaginary = "i" in text or "j" in text
    try:
        # pandas is the faster on long columns, but would take words such as True for numbers.
        bare = not text.encode().translate(None, f"0123456789+-.eE \t\n{separator}".encode())
        if bare and len(rows) >= _LONG:
            table = pd.read_csv(
                io.StringIO(text),
                sep=r"\s+" if separator == SPACES else separator,
                header=None,
                dtype=float,
            )
            return table.to_numpy() if len(table) == len(rows) else None
        block = np.loadtxt(
            (text.replace("i", "j") if imaginary else text).split("\n"),
            dtype=complex if imaginary else float,
            delimiter=None if separator == SPACES else separator,
            comments=None,
            quotechar=None if sheet.excel else '"',
            ndmin=2,
        )
    except (ValueError, TypeError):
        return None
    return block if len(block) == len(rows) else None


def _cell_by_cell(sheet: Sheet, rows: Sequence[int], mark: str) -> Array:
    table = []
    for row in rows:
        cells = sheet.cells(row)
        while cells and not cells[-1]:
            cells.pop()
        table.append([parse_number(cell, mark) for cell in cells])
    width = max(map(len, table))
    check_limit(sheet.name, len(rows) * width, limits.MAX_SERIES_POINTS, "values")
    imaginary = any(isinstance(value, complex) for values in table for value in values)
    block = np.full((len(rows), width), np.nan, complex if imaginary else float)
    for index, values in enumerate(table):
        block[index, : len(values)] = [np.nan if value is None else value for value in values]
    return block
