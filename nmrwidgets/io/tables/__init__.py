"""Tables of spectra as CSV, TSV, text or Excel.

``grid`` turns a file into cells and numbers, and serves any table. ``spectra`` interprets them.
"""

import re
from dataclasses import replace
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
    outcomes: dict[str, list[Reading] | InputError] = {}
    skipped = []
    for sheet in read_sheets(path):
        try:
            outcomes[sheet.title] = _readings(sheet, path.stem)
        except NoSpectrumError as error:
            skipped.append(error)
        except InputError as error:
            outcomes[sheet.title] = error
    if not outcomes:
        raise skipped[0] if skipped else NoSpectrumError(f"{path.name}: the workbook is empty.")
    found: list[Entry] = []
    for title, outcome in outcomes.items():
        if not isinstance(outcome, InputError):
            found += [_entry(path, title if len(outcomes) > 1 else "", r) for r in outcome]
        elif len(outcomes) > 1:
            found.append(_refused(path, title, str(outcome)))
        else:
            raise outcome
    return found


def _readings(sheet: Sheet, name: str) -> list[Reading]:
    """Return the ways to read a sheet, with each decimal mark that gives any."""
    if any("prop_form2" in row and "ph0_mix" in row for row in sheet.rows[:20]):
        raise NoSpectrumError(
            f"{sheet.name}: this is a parameter log of the Shiny app, and holds no spectrum. "
            "Open it on its own in the template panel."
        )
    found: list[Reading] = []
    errors = []
    for grid in grids(sheet):
        try:
            for reading in readings(grid, name):
                label = _joined(_MARKS[grid.mark] if grid.doubt else "", reading.label)
                found.append(replace(reading, label=label, doubt=grid.doubt or reading.doubt))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0] if errors else NoSpectrumError(f"{sheet.name}: there are no numbers in it.")
    return found


def _entry(path: Path, title: str, reading: Reading) -> Entry:
    data = replace(reading.data, name=f"{path.stem} {title}") if title else reading.data
    return Interpretation(
        label=_joined(title, reading.label) or path.stem,
        paths=(path,),
        load=lambda: data,
        preferred=reading.for_one,
        for_series=reading.for_series,
        doubt=reading.doubt,
    )


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def _refused(path: Path, label: str, message: str) -> Entry:
    def load() -> Data:
        raise InputError(message)

    return Entry(label=label, paths=(path,), load=load)
