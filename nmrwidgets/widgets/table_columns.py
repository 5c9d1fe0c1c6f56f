"""The typed columns of an editable table, and its rows as a CSV or Excel file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit
from nmrwidgets.io.tables.grid import read_sheets
from nmrwidgets.io.tables.numerals import decimal_mark, parse_number, with_point
from nmrwidgets.io.tables.sheet import Sheet, is_comment, split
from nmrwidgets.records.tables import csv_bytes

MAX_ROWS = 2000
_MAX_BYTES = 8 * 1024**2


@dataclass(frozen=True)
class Column:
    """A column of an ``EditableTable``.

    Attributes:
        key: Its key in each row, which a file may also use as its heading.
        title: Its heading, with the unit.
        kind: "text", "number", "integer", or "choice" of one of ``choices``.
        default: The value in a new row, and of an empty cell. For text, None means "".
        required: Whether a file must have this column.
        editable: False shows the values only.
        aliases: Other headings that it has in files.
        hint: What an empty cell shows.
        width: In characters.
    """

    key: str
    title: str
    kind: Literal["text", "number", "integer", "choice"] = "text"
    _: KW_ONLY
    choices: tuple[str, ...] = ()
    default: Any = None
    required: bool = False
    editable: bool = True
    aliases: tuple[str, ...] = ()
    hint: str = ""
    width: int = 10

    def parse(self, text: str, *, commas: bool = False) -> Any:
        """Return the value of a cell, or raise ``InputError``. ``commas`` are surely decimal."""
        text = text.strip()
        if not text:
            return "" if self.kind == "text" and self.default is None else self.default
        if self.kind == "text":
            return text
        if self.kind == "choice":
            for choice in self.choices:
                if choice.casefold() == text.casefold():
                    return choice
            raise InputError(f"{text[:40]!r} is not one of: {', '.join(self.choices)}.")
        sure = commas or self.kind == "integer"
        number = parse_number(text.replace(",", ".") if sure else with_point(text), "")
        if not isinstance(number, float):
            raise InputError(f"{text[:40]!r} is not a number.")
        if self.kind == "number":
            return number
        if not number.is_integer() or re.fullmatch(r"\d+[.,]\d{3}", text):
            raise InputError(f"{text[:40]!r} is not a whole number. Write digits only.")
        return int(number)

    def text(self, value: Any) -> str:
        """Undo ``parse``."""
        if isinstance(value, float):
            return f"{value:.12g}"
        return "" if value is None else str(value)


def rows_as_csv(columns: Sequence[Column], rows: Sequence[Mapping[str, Any]]) -> bytes:
    """Return a file that ``read_rows`` reads."""
    cells = [[row.get(column.key) for column in columns] for row in rows]
    frame = pd.DataFrame(cells, columns=[column.title for column in columns], dtype=object)
    return csv_bytes(frame, index=False)


def read_rows(columns: Sequence[Column], path: Path) -> list[dict[str, Any]]:
    """Read the rows under a line of headings. Unknown columns are ignored."""
    if not path.is_file():
        raise InputError(f"{path.name}: there is no such file.")
    check_limit(path.name, path.stat().st_size, _MAX_BYTES, "bytes")
    for sheet in read_sheets(path):
        if found := _headings(columns, sheet):
            return _rows(columns, sheet, *found)
    wanted = [column.title for column in columns if column.required] or [columns[0].title]
    raise InputError(
        f"{path.name}: it needs a line of headings with {' and '.join(map(repr, wanted))}. "
        "Save the table as CSV to see the form."
    )


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.casefold())


def _headings(columns: Sequence[Column], sheet: Sheet) -> tuple[int, str, dict[str, int]] | None:
    """Find the row of headings, the separator that it shows, and the place of each column."""
    known = {
        _plain(name): column.key
        for column in columns
        for name in (column.key, column.title, *column.aliases)
    }
    required = {column.key for column in columns if column.required}
    # A sheet's own separator is judged by its numbers, of which a table of names may have none.
    separators = [sheet.separator] if sheet.excel else [",", ";", "\t", sheet.separator]
    for index, row in enumerate(sheet.rows[:20]):
        readings = []
        for separator in separators:
            cells = split(row, separator, quoted=not sheet.excel)
            keys = [known.get(_plain(cell)) for cell in cells]
            readings.append((separator, [(key, n) for n, key in enumerate(keys) if key]))
        separator, places = max(readings, key=lambda reading: len(reading[1]))
        if places and required <= dict(places).keys():
            if len(dict(places)) < len(places):
                raise InputError(f"{sheet.where(index)}: two columns have the same meaning.")
            return index, separator, dict(places)
    return None


def _rows(
    columns: Sequence[Column], sheet: Sheet, top: int, separator: str, places: Mapping[str, int]
) -> list[dict[str, Any]]:
    check_limit(sheet.name, len(sheet.rows) - top - 1, MAX_ROWS, "rows")
    width = len(split(sheet.rows[top], separator, quoted=not sheet.excel))
    table = [split(row, separator, quoted=not sheet.excel) for row in sheet.rows[top + 1 :]]
    mark = decimal_mark(cell for cells in table for cell in cells)[0]
    commas, rows = mark == "," or (not mark and separator == ";"), []
    for index, cells in enumerate(table, top + 1):
        if is_comment(sheet.rows[index]) and len(cells) < width:
            continue
        if any(cells[width:]):
            raise InputError(
                f"{sheet.where(index)}: there are more cells than headings. "
                "Put quotes around a cell with a comma in it."
            )
        row = {}
        for column in columns:
            place = places.get(column.key, len(cells))
            cell = cells[place] if place < len(cells) else ""
            try:
                row[column.key] = column.parse(re.sub(r"^'(?=\s*[-=+@])", "", cell), commas=commas)
            except InputError as error:
                raise InputError(f"{sheet.where(index, place)}: {error}") from None
        rows.append(row)
    return rows
