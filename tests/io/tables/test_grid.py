import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nmrwidgets import InputError
from nmrwidgets.io.tables.grid import grids, read_sheets
from nmrwidgets.io.tables.numerals import parse_number
from nmrwidgets.io.tables.spectra import readings
from nmrwidgets.io.tables.text import text_sheet
from tests.io.samples import save, workbook

REFERENCES = [("component", "protons", "fraction"), ("pinene", 16, 0.25), ("limonene", 14, 0.75)]


@pytest.mark.parametrize("content", [REFERENCES, workbook(table=REFERENCES)], ids=["csv", "xlsx"])
def test_a_table_that_is_no_spectrum(tmp_path, content):
    (sheet,) = read_sheets(save(tmp_path / "references", content))
    (grid,) = grids(sheet)
    assert sheet.cells(0) == ["component", "protons", "fraction"]
    assert grid.number_columns() == [1, 2]
    assert grid.text(1, 0) == "limonene"
    np.testing.assert_array_equal(grid.require([1, 2]), [[16, 0.25], [14, 0.75]])
    with pytest.raises(InputError, match="2, column 1: 'pinene' is not a number"):
        grid.require([0])


def test_cells_without_any_number(tmp_path):
    (sheet,) = read_sheets(save(tmp_path / "peaks.csv", 'C1;190.68 s\n\n"C; H";3.97 dd 7.8\n'))
    assert [sheet.cells(row) for row in (0, 1)] == [["C1", "190.68 s"], ["C; H", "3.97 dd 7.8"]]
    assert list(sheet.lines) == [1, 3]


@settings(max_examples=300)
@given(st.text("0123456789+-.eE ", max_size=6) | st.floats().map(repr), st.sampled_from([5, 600]))
def test_long_and_short_tables_read_a_cell_alike(cell, length):
    rows = [f"{n};0.5" for n in range(length)]
    rows[3] = f"3;{cell}"
    (grid,) = grids(text_sheet("\n".join([*rows, ""]), "a.csv"))
    expected = parse_number(cell.strip())
    np.testing.assert_equal(grid.numbers[3, 1], np.nan if expected is None else expected)


def test_a_long_run_of_spaces_is_no_obstacle():
    (grid,) = grids(sheet := text_sheet("#" + " " * 100_000 + "x\n1,2\n2,3\n", "a.csv"))
    assert sheet.separator == ","
    assert readings(grid, "a")[0].data.y.tolist() == [3, 2]


def test_target_values(reference_data):
    shapes = {
        "propofol/y_cal.xlsx": (42, 3),
        "soil-nitrogen/y_test.xlsx": (160, 1),
        "slurry/Raman_y_block.csv": (66, 5),
    }
    for name, shape in shapes.items():
        (grid,) = grids(read_sheets(reference_data / "calibration" / name)[0])
        assert grid.require(grid.number_columns()).shape == shape
