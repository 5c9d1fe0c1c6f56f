import datetime
import io
import re
import struct
import zipfile

import numpy as np
import pytest

import nmrwidgets as nw
from tests.io.samples import HEADINGS, POINTS, Y, save, workbook, zipped


def biff(rows):
    """A worksheet in the record format of .xls files, version 4."""

    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if value is None:
            return record(0x205, place + b"\x07\x01")  # the error of a division by zero
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<H", len(value)) + value.encode())
        return record(0x203, place + struct.pack("<d", value))

    cells = [cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row)]
    return record(0x409, struct.pack("<HHH", 0, 16, 0)) + b"".join(cells) + record(0xA, b"")


def test_xls(tmp_path):
    spectrum = nw.read(save(tmp_path / "a.xls", biff(HEADINGS + POINTS)))
    np.testing.assert_array_equal(spectrum.y, Y)
    with pytest.raises(nw.InputError, match="row 65, column 3: '#DIV/0!' is not a number"):
        nw.read(save(tmp_path / "a.xls", biff([*POINTS, (-3, 1, None)])))


@pytest.mark.parametrize("bad", [datetime.datetime(2024, 5, 10), True, "=1/0", "1,234", None])
def test_cells_that_are_no_numbers(tmp_path, bad):
    rows = [*HEADINGS, *POINTS[:9], (POINTS[9][0], bad, 1), *POINTS[10:]]
    with pytest.raises(nw.InputError, match=r"^a.xlsx, row 11, column 2: "):
        nw.read(save(tmp_path / "a.xlsx", workbook(data=rows)))


def test_a_wrongly_declared_range_does_not_cut_the_table(tmp_path):
    with zipfile.ZipFile(io.BytesIO(workbook(data=POINTS))) as book:
        members = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet], changed = re.subn(rb'ref="A1:C64"', b'ref="A1:B9"', members[sheet])
    assert changed
    np.testing.assert_array_equal(nw.read(save(tmp_path / "a.xlsx", zipped(members))).y, Y)


def test_a_cut_workbook(tmp_path):
    with pytest.raises(nw.InputError, match=r"^a.xlsx: .*cut short"):
        nw.read(save(tmp_path / "a.xlsx", workbook(data=POINTS)[:-300]))


def test_a_damaged_sheet_is_not_passed_over(tmp_path):
    path = save(tmp_path / "a.xlsx", workbook(A=POINTS, B=[*POINTS, (-3, "n/a", 1)]))
    np.testing.assert_array_equal(nw.read(path, choice=0).y, Y)
    with pytest.raises(nw.InputError, match="sheet B, row 65"):
        nw.read_series(path)
