"""A spectrum as two tables: its intensities, and TopSpin's OFFSET, SW_p and SF.

Point n of N lies at ``OFFSET - n * SW_p / SF / N`` ppm. The values are TopSpin's 1r and 1i.
"""

import re
from functools import partial
from pathlib import Path

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.io.entry import Entry
from nmrwidgets.io.tables.axes import is_count, resembles_axis
from nmrwidgets.io.tables.grid import Grid, grids, read_sheets
from nmrwidgets.io.tables.headings import role
from nmrwidgets.io.tables.numerals import decimal_mark, is_number, parse_number
from nmrwidgets.io.tables.sheet import Sheet
from nmrwidgets.io.tables.text import CONTROL, decode, text_sheet

_KEYS = ("OFFSET", "SW_p", "SF")
_WORDS = {
    "intensity": r"intensit(?:y|ies)|spectrum|spec|values|data",
    "params": r"param(?:eter)?s?|pars?|procs?",
}
_OTHER = {"intensity": "params", "params": "intensity"}
_CONTENT = {"intensity": "the intensities", "params": "OFFSET, SW_p and SF"}
_SUFFIXES = (".csv", ".tsv", ".txt")
_GAP = r"(?:\s*-+\s*|[_. ]+)"
# What browsers and file managers add to the name of a second copy.
_COPY = re.compile(r"(\s*\(\d+\)|[\s-]+copy(\s*\d+)?)+$", re.IGNORECASE)


def recognises(path: Path, head: bytes) -> bool:
    """Whether the file is either half of a pair."""
    return _half(head) is not None


def entries(path: Path) -> list[Entry]:
    """Return the spectrum of the pair that ``path`` belongs to. Only ``path`` is opened."""
    with path.open("rb") as file:
        half = _half(file.read(4096)) or "intensity"
    files = [file for file in path.parent.iterdir() if file.suffix.lower() in _SUFFIXES]
    files = list(dict.fromkeys([path, *files]))
    partners = _partners(path, half, files)
    # The match has to hold both ways, or one file of parameters could serve two spectra.
    if len(partners) == 1 and path not in _partners(partners[0], _OTHER[half], files):
        partners = []
    if len(partners) > 1:
        raise InputError(
            f"{path.name}: its other half could be {' or '.join(sorted(p.name for p in partners))}."
            " Remove or rename one."
        )
    if not partners:
        raise InputError(
            f"{path.name}: this is one half of a spectrum. The file with "
            f"{_CONTENT[_OTHER[half]]} is missing: add {_expected(path, half)}."
        )
    values, parameters = (path, partners[0]) if half == "intensity" else (partners[0], path)
    stem, copy, _ = _parts(values, "intensity")
    name = f"{stem} {copy}".strip() or values.stem
    load = partial(_load, values, parameters, name)
    return [Entry(label=name, paths=(values, parameters), load=load)]


def _half(head: bytes) -> str | None:
    """Tell "intensity" and "params" from each other, and from tables that have an axis."""
    text = decode(head)
    if CONTROL.search(text[:256]) or re.search(r"(?m)^##|^\W*#.*LEFT\s*=", text):
        return None
    words = set(re.split(r'[\s,;|"]+', re.sub(r'(?m)^"?#.*', "", text.lower())))
    if len(head) < 4096 and sum(key.lower() in words for key in _KEYS) >= 2:
        return "params"
    whole = text if len(head) < 4096 else text[: max(0, *map(text.rfind, "\r\n"))]
    sheet = text_sheet(whole + "\n", "")
    found = grids(sheet)
    if not found:
        return "intensity" if words - {""} == {"intensity"} else None
    return "intensity" if _value_columns(found[0]) else None


def _value_columns(grid: Grid) -> list[int]:
    """Return the column of intensities, or the real and imaginary ones, if there is no axis."""
    numbers, sheet = grid.numbers, grid.sheet
    above = [sheet.cells(row) for row in range(max(0, grid.rows[0] - 3), grid.rows[0])]
    roles = [[role(cell) for cell in cells[:8]] for cells in above]
    columns = [n for n in range(numbers.shape[1]) if not np.isnan(numbers[:, n]).all()]
    headed = any(len(row) > 1 or row == ["intensity"] for row in roles)
    if headed and len(columns) > 1 and is_count(numbers[:, columns[0]]):
        columns = columns[1:]  # row names, as R and pandas write them
    if any("axis" in row[: numbers.shape[1]] for row in roles if len(row) > 1):
        return []
    for row in roles:
        if len(columns) == 2 and {row[n] for n in columns if n < len(row)} == {"real", "imaginary"}:
            return [row.index("real"), row.index("imaginary")]
    imaginary = [n for n in columns if numbers[:, n].imag.any()]
    if len(imaginary) == 1 and not any(resembles_axis(numbers[:, n]) for n in columns):
        return imaginary
    named = any(cell.lower().startswith(("intensit", "real")) for row in above for cell in row)
    return columns if len(columns) == 1 and named else []


def _parts(path: Path, half: str) -> tuple[str, str, bool]:
    """Split "tablet_params (1)" into "tablet" and "(1)", and say if it has a word for ``half``."""
    stem = _COPY.sub("", path.stem)
    copy = path.stem[len(stem) :].strip(" -")
    words = list(re.finditer(rf"(?i)(?<![a-z])({_WORDS[half]})(?![a-z])", stem))
    words = words or list(re.finditer(rf"(?i)({half})$", stem))
    if words:
        word = next((word for word in words[::-1] if word[0].lower() == half), words[-1])
        # Only the separator goes: in "-20C_params" and "A-_params" the hyphen is part of the name.
        before, after = re.sub(rf"{_GAP}$", "", stem[: word.start()]), stem[word.end() :]
        stem = before + after if before else re.sub(rf"^{_GAP}", "", after)
    return stem.strip("_. "), copy, bool(words)


def _partners(path: Path, half: str, files: list[Path]) -> list[Path]:
    """Return the files whose names make them the other half of ``path``."""

    def relatives(kind: str) -> dict[Path, tuple[str, str, bool]]:
        parts = {file: _parts(file, kind) for file in files if not file.name.startswith("._")}
        return {file: p for file, p in parts.items() if p[0].casefold() == stem.casefold()}

    stem, copy, _ = _parts(path, half)
    others = {file: parts for file, parts in relatives(_OTHER[half]).items() if file != path}
    worded = {file: parts for file, parts in others.items() if parts[2]}
    # Intensities may go by the bare name of the sample. Such a file is no file of parameters.
    others = worded or (others if half == "params" else {})
    partners = [file for file, parts in others.items() if parts[1] == copy]
    if not partners and len(others) == 1:
        # A browser numbers only the half that it had downloaded before.
        rivals = [file for file, parts in relatives(half).items() if parts[2] and file != path]
        partners = [] if rivals else list(others)
    partners = [file for file in partners if others[file][0] == stem] or partners
    return [file for file in partners if file.suffix.lower() == path.suffix.lower()] or partners


def _expected(path: Path, half: str) -> str:
    stem, copy, _ = _parts(path, half)
    return f"{stem}_{_OTHER[half]} {copy}".strip("_ ") + path.suffix


def _load(values: Path, parameters: Path, name: str) -> Spectrum:
    stated = _parameters(read_sheets(parameters)[0])
    y = _intensities(read_sheets(values)[0])
    _check_whole(y, stated.get("SI"), values.name, parameters.name)
    x = stated["OFFSET"] - np.arange(len(y)) * (stated["SW_p"] / stated["SF"] / len(y))
    return Spectrum(x, y, "ppm", stated["SF"], name)


def _intensities(sheet: Sheet) -> Array:
    found = grids(sheet)
    if not found:
        raise InputError(f"{sheet.name}: there are no intensities in it.")
    grid = found[0]
    if grid.doubt:
        raise InputError(f"{grid.doubt} Save it with a decimal point and no thousands separator.")
    columns = _value_columns(grid)
    if not columns:
        raise InputError(f"{sheet.name}: one column of intensities, without an axis, is expected.")
    y = grid.require(columns)
    if len(columns) == 2:
        return np.asarray(y[:, 0] + 1j * y[:, 1])
    last = len(y) - 1
    cut = sheet.unterminated and isinstance(parse_number(grid.text(last, columns[0])), float)
    if cut and y.imag.any():
        raise InputError(f"{sheet.where(grid.rows[last])}: the line is cut short.")
    return y[:, 0]


def _parameters(sheet: Sheet) -> dict[str, float]:
    """Read names in a row with their values below, or in a column with their values beside."""
    keys = {key.lower(): key for key in (*_KEYS, "SI")}
    rows = [sheet.cells(row) for row in range(min(len(sheet.rows), 200))]
    cells: dict[str, tuple[int, int]] = {}
    for row, names in enumerate(rows):
        named = {keys[name.lower()]: n for n, name in enumerate(names) if name.lower() in keys}
        if len(named) == 1:
            cells |= {key: (row, column + 1) for key, column in named.items()}
        elif named:
            below = [n for n in range(row + 1, len(rows)) if any(map(is_number, rows[n]))]
            if len(below) != 1:
                raise InputError(f"{sheet.name}: one row of values is expected, not {len(below)}.")
            values = rows[below[0]]
            if len(values) < len(names) or any(values[len(names) :]):
                raise InputError(
                    f"{sheet.where(below[0])}: {len(values)} values for {len(names)} names."
                )
            cells |= {key: (below[0], column) for key, column in named.items()}
    if missing := [key for key in _KEYS if key not in cells]:
        raise InputError(f"{sheet.name}: {' and '.join(missing)} cannot be found in it.")
    texts = {key: "".join(rows[row][column : column + 1]) for key, (row, column) in cells.items()}
    # No spectrometer has a thousand times its frequency, so a mark in SF is a decimal mark.
    mark = decimal_mark(texts.values())[0] or ("," if "," in texts["SF"] else ".")
    stated = {}
    for key, text in texts.items():
        number = parse_number(text, mark)
        if not isinstance(number, float):
            raise sheet.refusal(*cells[key])
        if key != "OFFSET" and number <= 0:
            raise InputError(f"{sheet.where(*cells[key])}: {key} must be positive, not {text}.")
        stated[key] = number
    if stated["SF"] > 3000:
        raise InputError(f"{sheet.where(*cells['SF'])}: SF must be in MHz, not {texts['SF']}.")
    return stated


def _check_whole(y: Array, size: float | None, values: str, parameters: str) -> None:
    """Refuse intensities that seem cut: the axis would stretch to fit them."""
    if size is not None:
        if size != len(y):
            raise InputError(f"{values}: it holds {len(y):,} points, but SI is {size:,.0f}.")
        return
    remedy = f"If it is whole, add a column SI with the value {len(y)} to {parameters}."
    if len(y) < 2 or len(y) & (len(y) - 1):
        raise InputError(
            f"{values}: it seems cut short. It holds {len(y):,} points, and TopSpin's sizes are "
            f"powers of two. {remedy}"
        )
    height = np.abs(y)
    edge = len(y) // 64
    if edge >= 4 and height[-edge:].mean() > max(10 * height[:edge].mean(), 0.02 * height.max()):
        raise InputError(f"{values}: it seems cut short, as it ends inside a signal. {remedy}")
