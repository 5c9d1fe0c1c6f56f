import numpy as np
import pytest

from nmrwidgets import InputError
from nmrwidgets.io.tables.grid import grids, read_sheets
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


def test_target_values(reference_data):
    shapes = {
        "propofol/y_cal.xlsx": (42, 3),
        "soil-nitrogen/y_test.xlsx": (160, 1),
        "slurry/Raman_y_block.csv": (66, 5),
    }
    for name, shape in shapes.items():
        (grid,) = grids(read_sheets(reference_data / "calibration" / name)[0])
        assert grid.require(grid.number_columns()).shape == shape
