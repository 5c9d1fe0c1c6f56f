"""Tables of reference values: a row for each sample and a column for each analyte."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit
from nmrwidgets.io.found import Place
from nmrwidgets.io.recognition import head_of
from nmrwidgets.io.tables import recognises
from nmrwidgets.io.tables.axes import is_count, is_even, resembles_axis
from nmrwidgets.io.tables.grid import read_sheets
from nmrwidgets.io.tables.numerals import decimal_mark, is_missing, is_number, parse_number
from nmrwidgets.io.tables.sheet import SPACES, Sheet, is_comment

Cell = float | str

_MOST_CELLS = 100_000
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")
_NAMED_AS_VALUES = re.compile(r"(?i)(^|[\W_])(y(cal|test|train|val)?([\W_\d]|$)|conc|target|assay)")
_IDENTIFIER = re.compile(
    r"(?i)^(#|(sample|spectrum|batch|lot|run|rep(licate)?|group|vial|file|id|index|no|nr|number"
    r"|name|label|code)[\W_]*(id|no|nr|number|name)?\W*)$"
)
_SAMPLE = re.compile(r"(?i)sample|name")
_OTHER_FILE = re.compile(r"SW_p|LEFT ?=|GRPDLY")


@dataclass(frozen=True, kw_only=True)
class ValueTable:
    """The cells of a file, and how they are read. Every field is plain JSON.

    Attributes:
        cells: The rows as the file has them: numbers, and text for the rest.
        turned: Whether the file has a column for each sample instead of a row.
        header: How many rows, after turning, stand above the values.
        use: The columns, after turning and from 0, that are analytes.
    """

    file: str
    sha256: str = ""
    cells: Sequence[Sequence[Cell]]
    turned: bool = False
    header: int = 0
    use: Sequence[int] = ()

    @classmethod
    def of(cls, frame: pd.DataFrame, name: str) -> "ValueTable":
        """Hold numbers that came from no file."""
        rows = frame.astype(object).where(np.isfinite(frame), "").to_numpy().tolist()
        cells = [list(map(str, frame.columns)), *rows]
        return cls(file=name, cells=cells, header=1, use=list(range(frame.shape[1])))

    @property
    def columns(self) -> list[tuple[Cell, ...]]:
        """The columns after turning, with their headings."""
        columns = list(zip_longest(*self.cells, fillvalue=""))
        return list(zip(*columns, strict=True)) if self.turned else columns

    def __len__(self) -> int:
        return max(len(self.columns[0]) - self.header, 0)

    def numeric(self) -> list[int]:
        """Return the columns that could be analytes."""
        return [n for n, column in enumerate(self.columns) if _is_numeric(column[self.header :])]

    def names(self) -> dict[int, str]:
        """Name each column that could be an analyte, from its heading or by counting."""
        columns, numeric = self.columns, self.numeric()
        rows = [[_text(columns[n][row]) for n in numeric] for row in range(self.header)]
        headings = max(rows, key=lambda row: len(set(row) - {""}), default=[""] * len(numeric))
        names = {}
        for n, heading in zip(numeric, headings, strict=True):
            counted = f"analyte {self.use.index(n) + 1}" if n in self.use else f"column {n + 1}"
            repeated = headings.count(heading) > 1
            names[n] = f"{heading} ({n + 1})" if heading and repeated else heading or counted
        return names

    def frame(self) -> pd.DataFrame:
        """Return the analytes, with NaN for a cell that is no number."""
        names, columns = self.names(), self.columns
        if not (used := [n for n in self.use if n in names]):
            raise InputError(f"{self.file}: no column of numbers is chosen as an analyte.")
        return pd.DataFrame({names[n]: _numbers(columns[n][self.header :]) for n in used})

    def label_columns(self) -> dict[str, list[str]]:
        """Return the full columns that could name the samples, the likeliest first, by heading."""
        numeric, found = self.numeric(), dict[str, list[str]]()
        for n, column in enumerate(self.columns):
            cells = list(map(_text, column[self.header :]))
            if n not in self.use and all(cells) and (n not in numeric or self._identifies(n)):
                heading = next(filter(None, map(_text, column[: self.header][::-1])), "")
                found[heading if heading and heading not in found else f"column {n + 1}"] = cells
        return dict(sorted(found.items(), key=lambda item: not _SAMPLE.match(item[0])))

    def labels(self) -> list[str]:
        """Return the samples' names, if there are any."""
        return next(iter(self.label_columns().values()), [])

    def describe(self) -> str:
        """Say how the table is read."""
        line = "column" if self.turned else "row"
        count = len(self.use)
        return (
            f"{len(self)} {line}s, {count} analyte{'s' * (count != 1)}, "
            f"{'with' if self.header else 'no'} headings"
        )

    def detected(
        self, count: int | None = None, *, turned: bool | None = None, header: int | None = None
    ) -> "ValueTable":
        """Work out what is not given. ``count`` is the number of spectra, if it is known."""
        if turned is None:
            ways = [self.detected(count, turned=way, header=header) for way in (False, True)]
            return max(ways, key=lambda way: (bool(way.use), len(way) == count, way._tallness()))
        table = replace(self, turned=turned, header=0, use=[])
        columns = table.columns
        if header is None:
            body = [column for column in columns if _is_numeric(column[len(column) // 2 :])]
            filled = [any(isinstance(c, float) for c in row) for row in zip(*body, strict=True)]
            header = filled.index(True) if True in filled else 0
            first = [column[0] for column in body if column[0] != ""]
            if not header and len(table) - 1 == count and first == list(range(len(first))):
                header = 1  # pandas heads unnamed columns 0, 1, 2
        table = replace(table, header=min(header, len(columns[0])))
        numeric = table.numeric()
        return replace(table, use=[n for n in numeric if not table._identifies(n)] or numeric[-1:])

    def _tallness(self) -> tuple[bool, bool]:
        return len(self) >= len(self.use), not self.turned

    def _identifies(self, n: int) -> bool:
        column = self.columns[n]
        headings = [_text(cell) for cell in column[: self.header]]
        if any(map(_IDENTIFIER.match, headings)):
            return True
        values = _numbers(column[self.header :])
        if n or any(headings) or len(values) < 3:
            return False
        # pandas writes its index without a heading, in whatever order the rows were sorted.
        index = self.header > 0 and (values % 1 == 0).all() and len(set(values)) == len(values)
        return bool(index or is_count(values))


def read_values(path: Path) -> ValueTable:
    """Read a table of reference values. Call ``detected`` on it once the spectra are known."""
    with Place(base=path.parent).blaming(path):
        if path.is_dir() or not recognises(path, head_of(path)):
            raise InputError(f"{path.name}: reference values must be a CSV, text or Excel table.")
        sheets = [(sheet, cells) for sheet in read_sheets(path) if (cells := _cells(sheet))]
        if not sheets:
            raise InputError(f"{path.name}: there are no numbers in it.")
        if len(sheets) > 1:
            titles = ", ".join(sheet.title for sheet, _ in sheets)
            raise InputError(
                f"{path.name}: {len(sheets)} worksheets hold numbers ({titles}). "
                "Save the one with the reference values on its own."
            )
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
    return ValueTable(file=path.name, sha256=digest, cells=sheets[0][1]).detected()


def values_in(path: Path) -> ValueTable | None:
    """Return the reference values in a file, or None if it seems to hold spectra instead."""
    try:
        if path.suffix.lower() not in _SUFFIXES or path.stat().st_size > 400_000:
            return None
        table = read_values(path)
    except (InputError, OSError):
        return None
    top = " ".join(_text(cell) for row in table.cells[:12] for cell in row)
    if len(table.use) > 40 or len(table) > 2000 or _OTHER_FILE.search(top):
        return None
    hinted, numeric = bool(_NAMED_AS_VALUES.search(path.stem)), table.numeric()
    for n in numeric[:2] if len(numeric) > 1 else ():
        values = _numbers(table.columns[n][table.header :])
        if resembles_axis(values) and not (table.header and table._identifies(n)):
            # Values may be sorted or evenly spaced too, but seldom so many of them.
            values = values[np.isfinite(values)]
            stepped = is_even(values) and not is_count(values)
            least = (100 if stepped else np.inf) if hinted else (24 if stepped else 200)
            if len(values) >= least:
                return None
    return table if hinted or len(table) * len(numeric) > 4 else None


def _cells(sheet: Sheet) -> list[list[Cell]]:
    """Return the rows of a sheet with their numbers parsed, or nothing if it has no numbers."""
    rows = [sheet.cells(n) for n, row in enumerate(sheet.rows) if not _is_remark(sheet, row)]
    check_limit(sheet.name, len(rows) * max(map(len, rows), default=0), _MOST_CELLS, "cells")
    mark, doubtful = ("", "") if sheet.excel else decimal_mark(c for row in rows for c in row)
    if "," in doubtful:
        if sheet.separator != ";":
            raise InputError(
                f"{sheet.name}: {doubtful} may have a decimal mark or a thousands separator."
            )
        mark = ","
    cells = [
        [number if isinstance(number := parse_number(c, mark), float) else c for c in row]
        for row in rows
    ]
    lengths = {len(row) for row in rows if any(map(is_number, row))}
    headed = not any(map(is_number, rows[0])) if rows else False
    ragged = len(lengths) > 1 or (headed and lengths == {2} and len(rows[0]) == 1)
    if sheet.separator in ", " and not sheet.excel and ragged:
        raise InputError(
            f"{sheet.name}: the lines do not all have the same number of values. Keep a cell for "
            "each missing value, and with decimal commas save as Excel or with semicolons."
        )
    return cells if lengths else []


def _is_remark(sheet: Sheet, row: str) -> bool:
    """A lone # above the first column is its heading."""
    return is_comment(row) and (sheet.separator == SPACES or row[1:2] != sheet.separator)


def _is_numeric(cells: Sequence[Cell]) -> bool:
    numbers = sum(isinstance(cell, float) for cell in cells)
    words = [
        c for c in cells if isinstance(c, str) and c and c[0] not in "<>" and not is_missing(c)
    ]
    return numbers > 0 and numbers >= len(words)


def _numbers(cells: Sequence[Cell]) -> Array:
    return np.array([cell if isinstance(cell, float) else np.nan for cell in cells])


def _text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell
