"""Tables as an Excel workbook in which text is only ever text."""

import io
import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from nmrwidgets.core.errors import InputError

_MOST_ROWS, _LONGEST_TEXT = 2**20 - 1, 32_767
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def workbook_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """Return a workbook with a sheet for each table, under a header that stays in view."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any, bold: bool = False) -> Any:
        if isinstance(value, float) and not math.isinf(value):
            return None if math.isnan(value) else value
        if value == "":
            return None
        made = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", str(value))[:_LONGEST_TEXT])
        # The prefix keeps it text when someone edits the cell, and is not shown.
        made.data_type, made.quotePrefix = "s", True
        if bold:
            made.font = Font(bold=True)
        return made

    if max(map(len, sheets.values())) > _MOST_ROWS:
        raise InputError(f"Excel holds no more than {_MOST_ROWS:,} lines. Save the table as CSV.")
    book = openpyxl.Workbook(write_only=True)
    for title, frame in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for place, (name, column) in enumerate(frame.head(200).items(), 1):
            longest = max(len(str(item)) for item in (name, *column))
            width = 14 if column.dtype == float else min(longest + 2, 40)
            sheet.column_dimensions[get_column_letter(place)].width = width
        sheet.append([cell(name, bold=True) for name in frame.columns])
        for line in frame.itertuples(index=False):
            sheet.append([cell(value) for value in line])
    book.save(content := io.BytesIO())
    return content.getvalue()
