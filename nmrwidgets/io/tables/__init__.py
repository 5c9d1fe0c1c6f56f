"""Tables of spectra as CSV, TSV, text or Excel.

``grid`` turns a file into cells and numbers, and serves any table. ``spectra`` interprets them.
"""

import re
from pathlib import Path

from nmrwidgets.core.errors import InputError
from nmrwidgets.io.entry import Data, Entry
from nmrwidgets.io.found import Interpretation
from nmrwidgets.io.recognition import NoSpectrumError
from nmrwidgets.io.tables.excel import is_workbook
from nmrwidgets.io.tables.grid import grids, read_sheets
from nmrwidgets.io.tables.sheet import Sheet
from nmrwidgets.io.tables.spectra import Reading, readings
from nmrwidgets.io.tables.text import CONTROL, decode

_SUFFIXES = (".csv", ".tsv")
_OTHER_TEXT = re.compile(
    r"\A\s*(%PDF|%!PS|<[?!a-zA-Z]|[{]|version https://git-lfs)|^##\$?(XYDATA|DATA TABLE|END) ?=",
    re.MULTILINE,
)
_MARKS = {".": "decimal point", ",": "decimal comma"}


def recognises(path: Path, head: bytes) -> bool:
    """Whether a file is a workbook, or text that may hold a table."""
    if is_workbook(path, head):
        return True
    text = decode(head)
    if not text.strip() or CONTROL.search(text[:256]) or _OTHER_TEXT.search(text):
        return False
    return path.suffix.lower() in _SUFFIXES or bool(re.search(r"\d", text))


def entries(path: Path) -> list[Entry]:
    """Return an entry for each sheet with spectra, and for each way to read it."""
    found: list[Entry] = []
    skipped: list[NoSpectrumError] = []
    sheets = read_sheets(path)
    for sheet in sheets:
        try:
            found += _sheet_entries(path, sheet)
        except NoSpectrumError as error:
            skipped.append(error)
        except InputError as error:
            if len(sheets) == 1:
                raise
            found.append(_refused(path, sheet.title, str(error)))
    if not found:
        raise skipped[0] if skipped else NoSpectrumError(f"{path.name}: the workbook is empty.")
    return found


def _sheet_entries(path: Path, sheet: Sheet) -> list[Entry]:
    name = f"{path.stem} {sheet.title}".strip()
    found: list[Entry] = []
    errors = []
    for grid in grids(sheet):
        mark = _MARKS[grid.mark] if grid.doubt else ""
        try:
            for reading in readings(grid, name):
                label = ", ".join(filter(None, (sheet.title, mark, reading.label))) or name
                found.append(_entry(path, label, reading, reading.doubt or grid.doubt))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0] if errors else NoSpectrumError(f"{sheet.name}: there are no numbers in it.")
    return found


def _entry(path: Path, label: str, reading: Reading, doubt: str) -> Entry:
    return Interpretation(
        label=label,
        paths=(path,),
        load=lambda: reading.data,
        preferred=reading.for_one,
        for_series=reading.for_series,
        doubt=doubt,
    )


def _refused(path: Path, label: str, message: str) -> Entry:
    def load() -> Data:
        raise InputError(message)

    return Entry(label=label, paths=(path,), load=load)
