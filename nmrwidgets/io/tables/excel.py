"""Read the worksheets of .xlsx and .xls workbooks."""

import io
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from nmrwidgets.core import limits
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit
from nmrwidgets.io.archive import Budget, is_zip, open_zip
from nmrwidgets.io.tables.numerals import decimal_mark, parse_number
from nmrwidgets.io.tables.sheet import Sheet
from nmrwidgets.io.tables.text import text_sheet

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_EARLY_BIFF = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")

_Rows = list[tuple[int, Sequence[object]]]


def is_workbook(path: Path, head: bytes) -> bool:
    """Whether a file is an Excel workbook, or a damaged file that is named like one."""
    if not (is_zip(head) or head.startswith(_COMPOUND_FILE)):
        return head.startswith(_EARLY_BIFF)
    named = path.suffix.lower() in (".xls", ".xlsx", ".xlsm")
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 2**16))
        tail = file.read()
    if is_zip(head):
        if b"PK\x05\x06" not in tail:  # cut short, so without its list of members
            return named
        if b"xl/" not in tail:
            return False
        with open_zip(path, Budget()) as archive:
            return "xl/workbook.xml" in archive.namelist()
    # Word and Thumbs.db use the same container.
    return named or "Workbook".encode("utf-16-le") in head + tail


def read_workbook(path: Path, head: bytes) -> list[Sheet]:
    """Return the visible worksheets that are not empty. Formulas give their saved values."""
    try:
        sheets = _xlsx(path) if is_zip(head) else _xls(path)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # both libraries fail in many ways
        raise InputError(
            f"{path.name}: the workbook is damaged, cut short or protected by a password."
        ) from error
    filled = {title: rows for title, rows in sheets.items() if rows}
    return [_sheet(path.name, t if len(filled) > 1 else "", rows) for t, rows in filled.items()]


def _xlsx(path: Path) -> dict[str, _Rows]:
    import openpyxl

    with open_zip(path, Budget()), path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        sheets = {}
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible":
                # Some programs declare too small a range, which would cut the table.
                sheet.reset_dimensions()
                sheets[sheet.title] = _filled(path.name, sheet.iter_rows(values_only=True))
        return sheets


def _xls(path: Path) -> dict[str, _Rows]:
    import xlrd

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    book = xlrd.open_workbook(
        file_contents=path.read_bytes(), logfile=io.StringIO(), ragged_rows=True
    )
    return {
        sheet.name: _filled(path.name, ([value(cell) for cell in row] for row in sheet.get_rows()))
        for sheet in book.sheets()
        if not sheet.visibility
    }


def _filled(name: str, rows: Iterable[Sequence[object]]) -> _Rows:
    filled, cells = [], 0
    for line, row in enumerate(rows, 1):
        cells += len(row)
        check_limit(name, line, limits.MAX_POINTS, "rows")
        check_limit(name, cells, limits.MAX_SERIES_POINTS, "cells")
        if any(cell is not None and str(cell).strip() for cell in row):
            filled.append((line, row))
    return filled


def _sheet(file_name: str, title: str, rows: _Rows) -> Sheet:
    name = f"{file_name}, sheet {title}" if title else file_name
    texts = [cell.strip() for _, row in rows for cell in row if isinstance(cell, str)]
    if len(texts) == len(rows) and all(len(row) == 1 for _, row in rows):
        # A text file that Excel opened without splitting it into columns.
        lines = {line: row[0] for line, row in rows}
        text = "".join(f"{lines.get(line + 1, '')}\n" for line in range(rows[-1][0]))
        return text_sheet(text, name, title)
    mark = decimal_mark(texts)[0]

    def spelled(cell: object) -> str:
        if not isinstance(cell, str):
            return "" if cell is None else str(cell).removesuffix(".0")
        text = " ".join(cell.split())
        # A number stored as text. One like 1,234 stays text unless another shows the mark.
        number = parse_number(text, mark) if mark else None
        return text if number in (None, parse_number(text, "")) else str(number)

    return Sheet(
        name=name,
        title=title,
        rows=["\t".join(map(spelled, row)) for _, row in rows],
        lines=[line for line, _ in rows],
        separator="\t",
        excel=True,
    )
