"""The parameter log of the Shiny app of Prostko et al.: a line for each fit, as R writes CSV."""

import csv
import hashlib
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit
from nmrwidgets.io.found import Place
from nmrwidgets.io.recognition import head_of
from nmrwidgets.io.tables.excel import is_workbook, read_workbook
from nmrwidgets.io.tables.numerals import decimal_mark, is_missing, is_number, parse_number
from nmrwidgets.io.tables.text import decode

FIT_TYPES = (
    "proportion and pre-processing parameters",
    "only proportion",
    "none, explicit proportion",
)
PARAMETERS = ("prop_form2", "ph0_mix", "ph1_mix", "ppm_mix", "ppm_form1")
_NUMBERS = (
    *(name + end for name in PARAMETERS for end in ("", "_start", "_lower", "_upper")),
    *(f"lb_{name}" for name in ("global", "form1", "form2", "mix")),
    *("pivot_point", "add_zeroes", "ppm_range1", "ppm_range2", "mean_error_metric", "rmse"),
)
_TEXTS = (
    *("id", "fit_type", "loss_function", "optim_algorithm", "comment", "approve_fit"),
    *(f"description_{name}" for name in ("form1", "form2", "mix")),
)
_HEADING = re.compile(r"prop\W?_?form2|ph0\W?_?mix", re.IGNORECASE)
_MAX_BYTES = 8 * 1024**2
_MAX_WORKBOOK_BYTES = 256 * 1024  # a larger one holds spectra, and is not worth opening twice

_Lines = list[tuple[str, list[str]]]  # where each is, and its cells


@dataclass(frozen=True)
class ShinyLog:
    """The last row of a log, in the app's own names and conventions.

    Attributes:
        rows: How many fits the log holds.
        numbers: The cells that hold a number. All of ``PARAMETERS`` do.
        texts: The other cells that are filled. "fit_type" is one of ``FIT_TYPES``.
        unknown: The headings of filled columns that the app does not write.
    """

    file: str
    rows: int
    numbers: Mapping[str, float]
    texts: Mapping[str, str]
    unknown: tuple[str, ...]
    sha256: str


def read_shiny_log(path: Path) -> ShinyLog | None:
    """Return the last fit of a log, or None if the file is something else."""
    if not path.is_file():
        return None
    with Place(base=path.parent).blaming(path):
        for lines in _readings(path):
            for top, (_, cells) in enumerate(lines[:20]):
                if sum(_key(cell) in _NUMBERS for cell in cells) >= 3:
                    return _last_fit(path, cells, lines[top + 1 :])
    return None


def _readings(path: Path) -> Iterator[_Lines]:
    """Yield each worksheet, or the text as each separator splits it."""
    head, size = head_of(path), path.stat().st_size
    if is_workbook(path, head):
        for sheet in read_workbook(path, head) if size <= _MAX_WORKBOOK_BYTES else ():
            rows = [sheet.cells(row) for row in range(len(sheet.rows))]
            # Only text can be cut short. A worksheet just leaves out its last empty cells.
            width = max(map(len, rows)) if sheet.excel else 0
            yield [(sheet.where(n), row + [""] * (width - len(row))) for n, row in enumerate(rows)]
    elif _HEADING.search(decode(head)):
        check_limit(path.name, size, _MAX_BYTES, "bytes")
        text = decode(path.read_bytes())
        for separator in ",;\t|":
            # A comment may run over several lines.
            reader = csv.reader(
                io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True
            )
            yield [
                (f"{path.name}, line {reader.line_num}", [cell.strip() for cell in cells])
                for cells in reader
                if cells
            ]


def _key(heading: str) -> str:
    return re.sub(r"[\W_]+", "_", heading.casefold()).strip("_")


def _last_fit(path: Path, headings: Sequence[str], lines: _Lines) -> ShinyLog:
    file, keys = path.name, list(map(_key, headings))
    if missing := [key for key in ("fit_type", *PARAMETERS, "pivot_point") if key not in keys]:
        raise InputError(f"{file}: the parameter log has no column {', '.join(missing)}.")
    if twice := [key for key in (*_NUMBERS, *_TEXTS) if keys.count(key) > 1]:
        raise InputError(f"{file}: the parameter log has two columns {twice[0]}.")
    fits = [(where, cells) for where, cells in lines if _is_fit(keys, cells)]
    if not fits:
        raise InputError(f"{file}: the parameter log holds no fit, only its headings.")
    where, cells = fits[-1]
    if any(keys[len(cells) :]):
        raise InputError(f"{where}: the line is cut short, or a value is missing.")
    if any(cells[len(keys) :]):
        raise InputError(
            f"{where}: there are more cells than headings. Put quotes around a cell with a comma "
            "in it, or save with semicolons."
        )
    row = {key: cell for key, cell in zip(keys, cells, strict=False) if cell not in ("", "NA")}
    mark = decimal_mark(row[key] for key in _NUMBERS if key in row)[0]
    numbers = {
        key: _number(where, key, row.get(key, ""), mark)
        for key in _NUMBERS
        if key in PARAMETERS or (key in row and not is_missing(row[key]))
    }
    if not 0 <= numbers["prop_form2"] <= 1:
        raise InputError(f"{where}: prop_form2 must be from 0 to 1, not {row['prop_form2']}.")
    texts = {key: row[key] for key in _TEXTS if key in row}
    texts["fit_type"] = _choice(where, "fit_type", row.get("fit_type", ""), FIT_TYPES)
    loss = row.get("loss_function", "L2")  # the first releases had no other
    texts["loss_function"] = _choice(where, "loss_function", loss, ("L2", "L1"))
    unknown = [
        heading
        for heading, key in zip(headings, keys, strict=True)
        if key and key in row and key not in (*_NUMBERS, *_TEXTS)
    ]
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    return ShinyLog(file, len(fits), numbers, texts, tuple(unknown), digest)


def _is_fit(keys: Sequence[str], cells: Sequence[str]) -> bool:
    """People clear the rows after the fit they want, and add remarks. A cut row is neither."""
    row = dict(zip(keys, cells, strict=False))
    told = (row.get(key, "") not in ("", "NA") for key in ("fit_type", "prop_form2"))
    return (any(told) and _key(row.get("fit_type", "")) != "fit_type") or is_number(
        row.get("id", cells[0])
    )


def _number(where: str, key: str, cell: str, mark: str) -> float:
    if cell.count(".") + cell.count(",") == 1:  # a spreadsheet leaves some cells as they were
        mark = decimal_mark([cell])[0] or mark
    if isinstance(number := parse_number(cell, mark), float):
        return number
    if is_number(cell):
        raise InputError(
            f"{where}: the decimal mark of {key}, {cell[:40]!r}, is unclear, or unlike that of "
            "other numbers."
        )
    cause = f"must be a number, not {cell[:40]!r}" if cell else "has no value"
    raise InputError(f"{where}: {key} {cause}.")


def _choice(where: str, key: str, cell: str, allowed: Sequence[str]) -> str:
    for choice in allowed:
        if _key(choice) == _key(cell):
            return choice
    listed = " or ".join(map(repr, allowed))
    raise InputError(f"{where}: {key} must be {listed}, not {cell[:60]!r}.")
