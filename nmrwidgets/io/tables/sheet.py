"""The cells of a text file or worksheet, as text."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from nmrwidgets.core.errors import InputError
from nmrwidgets.io.tables.numerals import is_missing, is_number

SPACES = " "


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """The rows of a table that are not empty. They are split into cells on demand.

    Attributes:
        name: What messages call it: the file's name, and the worksheet if there are several.
        title: The name of the worksheet, if there are several.
        rows: Each row, with ``separator`` between its cells.
        lines: The number of each row in the file, from 1.
        separator: One character. ``SPACES`` stands for any run of spaces and tabs.
        excel: Whether it is a worksheet. Its numbers then have a decimal point and no grouping.
        unterminated: Whether the last row lacks a line end, as it does in a file that was cut.
    """

    name: str
    title: str = ""
    rows: Sequence[str]
    lines: Sequence[int]
    separator: str
    excel: bool = False
    unterminated: bool = False

    def cells(self, row: int) -> list[str]:
        """Return the cells of a row, without quotes and surrounding space."""
        return split(self.rows[row], self.separator, quoted=not self.excel)

    def where(self, row: int, column: int | None = None) -> str:
        """Name a row or cell as an editor or a spreadsheet would."""
        place = f"{self.name}, {'row' if self.excel else 'line'} {self.lines[row]}"
        return place if column is None else f"{place}, column {column + 1}"

    def refusal(self, row: int, column: int) -> InputError:
        """Say why a cell is not a number."""
        cells = self.cells(row)
        if column >= len(cells):
            return InputError(f"{self.where(row)}: the line is cut short, or a value is missing.")
        cell = cells[column]
        cause = f"{cell[:40]!r} is not a number" if cell else "the value is missing"
        if is_number(cell):
            cause = f"the decimal mark of {cell[:40]!r} is unclear, or unlike that of other numbers"
        return InputError(f"{self.where(row, column)}: {cause}.")


def split(row: str, separator: str, *, quoted: bool = True) -> list[str]:
    """Split a row into cells."""
    if separator == SPACES:
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^ \t]+', row)]
    elif quoted and '"' in row:
        try:
            cells = next(csv.reader([row], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = row.split(separator)
    else:
        cells = row.split(separator)
    return [cell.strip() for cell in cells]


def is_comment(row: str) -> bool:
    """Whether a row starts with #, other than in a spreadsheet's error such as #N/A."""
    text = row.lstrip(' "')
    if not text.startswith("#"):
        return False
    first = re.split(r'[,;\t|" ]', text, maxsplit=1)[0]
    return not is_missing(first) or (not first.strip("#") and not re.match(r"#+[,;\t]", text))


def spread(count: int, wanted: int) -> range:
    """Return about ``wanted`` evenly spread indices below ``count``."""
    return range(0, count, max(1, count // wanted))
