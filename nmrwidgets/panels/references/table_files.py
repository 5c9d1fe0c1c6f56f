"""Read the tables of references, mixtures and CP curves as people keep them."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nmrwidgets.core.errors import InputError
from nmrwidgets.io.tables.grid import read_sheets
from nmrwidgets.io.tables.numerals import decimal_mark, is_number, parse_number
from nmrwidgets.io.tables.sheet import is_comment, split
from nmrwidgets.widgets.table_columns import Column, read_rows

_MASSES = {"mg": 1.0, "g": 1e3, "μg": 1e-3, "ug": 1e-3}
_TIMES = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0}
_UNITS = {
    "molar_mass": dict.fromkeys(("gmol", "gmol1", "da"), 1.0),
    "mass": _MASSES,
    "mass_error": _MASSES,
    "delay": _TIMES,
    "t1": _TIMES,
    "t1_error": _TIMES,
}
_WITH_UNIT = re.compile(
    r"(.+?)\s*(?:[(\[](.+)[)\]]|(?:[/,]|\sin\s)(.+)|[_ ](?:in_)?([mμu]?[gs]|min|g[/_ ]mol))"
)
_CONTACT_TIME = re.compile(r"contact|(?<![a-z])time(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class _Numbers(Column):
    """A column with the decimal mark of its file, if any cell shows that, and its unit's size."""

    mark: str = ""
    scale: float = 1.0

    def parse(self, text: str, *, commas: bool = False) -> Any:
        if not (text := text.strip()):
            return None
        number = parse_number(text, self.mark)
        if not isinstance(number, float) and is_number(text):
            raise InputError(
                f"the decimal mark of {text[:40]!r} is unclear, or unlike that of other numbers. "
                "Write it with a decimal point, and without separating the thousands."
            )
        if not isinstance(number, float) or (self.kind == "integer" and not self.mark):
            return super().parse(text)
        if self.kind == "integer":
            return super().parse(f"{number:.12g}")
        return float(f"{number * self.scale:.15g}")


def read_named_rows(columns: Sequence[Column], path: Path) -> list[dict[str, Any]]:
    """Return only the columns that the file has, in the units of ``columns``.

    The first of ``columns`` is the name, and the others hold numbers.
    """
    read_rows(columns[:1], path)  # refuses a file without names
    found = max(
        ([(cell, *_meaning(cell, columns)) for cell in cells] for cells in _top_lines(path)),
        key=lambda line: (
            any(column is columns[0] for _, column, _ in line),
            sum(column is not None for _, column, _ in line),
        ),
    )
    known = {column.key: (cell, column, unit) for cell, column, unit in found if column}
    if len(known) < sum(column is not None for _, column, _ in found):
        raise InputError(f"{path.name}: two columns have the same meaning.")
    name = known.pop(columns[0].key)[0]
    if not known:
        titles = ", ".join(repr(column.title) for column in columns[1:])
        raise InputError(f"{path.name}: it has none of the columns {titles}.")
    mark = _mark(_texts([cell for cell, _, _ in known.values()], path))
    wanted = [Column(name, name, required=True)]
    for key, (cell, column, unit) in known.items():
        # An error without a unit has that of its value.
        unit = unit or known.get(key.removesuffix("_error"), known[key])[2]
        if unit and unit not in _UNITS[key]:
            raise InputError(
                f"{path.name}: the unit of {cell!r} is not known. Give it as {column.title!r}."
            )
        scale = _UNITS[key][unit] if unit else 1.0
        wanted.append(_Numbers(cell, cell, column.kind, mark, scale, required=True))
    keys = [columns[0].key, *known]
    return [dict(zip(keys, row.values(), strict=True)) for row in read_rows(wanted, path)]


def read_cp_table(path: Path) -> dict[str, Any]:
    """Read contact times, and a column of areas under each component's name."""
    lines = [cells for cells in _top_lines(path) if len(cells) > 1 and not is_comment(cells[0])]
    worded = [it for it in lines if any(map(str.isalpha, it[0])) and not is_number(it[0])]
    timed = [cells for cells in worded if any(map(_CONTACT_TIME.search, cells))]
    headings = max(timed or worded, key=len, default=[])
    texts = _texts(headings, path) if headings else {}
    headings = [heading for heading, cells in texts.items() if any(map(is_number, cells))]
    if len(headings) < 2:
        raise InputError(
            f"{path.name}: it needs a line of headings, with numbers under it: the contact time, "
            "and then a name for each column of areas."
        )
    time = next(filter(_CONTACT_TIME.search, headings), headings[0])
    mark = _mark({heading: texts[heading] for heading in headings})
    rows = read_rows([_Numbers(it, it, "number", mark, required=True) for it in headings], path)
    rows = [row for row in rows if any(value is not None for value in row.values())]
    if any(row[time] is None for row in rows):
        raise InputError(f"{path.name}: a row has areas, but nothing under {time!r}.")
    return {
        "heading": time,
        "contact_times": [row[time] for row in rows],
        "areas": {name: [row[name] for row in rows] for name in headings if name != time},
    }


def _top_lines(path: Path) -> Iterator[list[str]]:
    """Yield the filled cells of each line that may hold the headings, split in each likely way."""
    for sheet in read_sheets(path):
        separators = [sheet.separator] + ([] if sheet.excel else [";", "\t", ","])
        for row in sheet.rows[:20]:
            for separator in separators:
                yield [cell for cell in split(row, separator, quoted=not sheet.excel) if cell]


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def _meaning(heading: str, columns: Sequence[Column]) -> tuple[Column | None, str]:
    """Return the column that a heading stands for, and the unit that it states."""
    parts = _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", heading).casefold())
    for column in columns:
        stems = set(map(_plain, (column.key, *column.aliases)))
        if parts and column.key in _UNITS and _plain(parts[1]) in stems:
            unit = parts[2] or parts[3] or parts[4]
            return column, _plain(unit) or unit
    for column in columns:
        if _plain(heading) in map(_plain, (column.key, column.title, *column.aliases)):
            return column, ""
    return None, ""


def _texts(headings: Sequence[str], path: Path) -> dict[str, list[str]]:
    rows = read_rows([Column(text, text, required=True) for text in headings], path)
    return {heading: [row[heading] for row in rows] for heading in headings}


def _mark(texts: Mapping[str, Sequence[str]]) -> str:
    return decimal_mark(cell for cells in texts.values() for cell in cells)[0]
