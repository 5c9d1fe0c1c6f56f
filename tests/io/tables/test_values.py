import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nmrwidgets import InputError
from nmrwidgets.io.tables.matrix import read_matrix
from nmrwidgets.io.tables.values import read_values, values_in


def saved(folder, text, name="table.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@given(st.integers(1, 4), st.booleans(), st.booleans(), st.booleans(), st.sampled_from(",;\t"))
def test_any_layout_gives_the_same_values(tmp_path_factory, analytes, headed, named, turned, gap):
    values = np.random.default_rng(analytes).uniform(1, 50, (7, analytes)).round(2)
    rows = [[f"{v:.2f}".replace(".", "," if gap == ";" else ".") for v in row] for row in values]
    rows = [[f"S{n}"] * named + row for n, row in enumerate(rows)]
    rows = [["sample"] * named + [f"A{n}" for n in range(analytes)]] * headed + rows
    if gap == ";" and len(rows[0]) == 1 and not turned:
        rows = [[*row, ""] for row in rows]
    text = "".join(gap.join(row) + "\n" for row in (zip(*rows, strict=True) if turned else rows))
    table = read_values(saved(tmp_path_factory.mktemp("values"), text)).detected(7)
    assert table.frame().to_numpy().tolist() == values.tolist()
    assert list(table.frame())[-1] == (f"A{analytes - 1}" if headed else f"analyte {analytes}")
    assert table.labels() == [f"S{n}" for n in range(7)] * named


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("columns", [None, ["a", "b"]])
def test_the_index_and_headings_of_pandas_are_no_values(tmp_path, suffix, columns):
    frame = pd.DataFrame(np.random.default_rng(0).random((6, 2)).round(4), columns=columns)
    path = tmp_path / f"y.{suffix}"
    (frame.to_csv if suffix == "csv" else frame.to_excel)(path)
    assert read_values(path).detected(6).frame().to_numpy().tolist() == frame.to_numpy().tolist()


def test_titles_units_and_sample_numbers_are_passed_over(tmp_path):
    text = "Batch study\nSample no;drug;water\n;mg/mL;%\n11;1,5;<LOQ\n12;2,5;0,4\n14;n/a;0,2\n"
    table = read_values(saved(tmp_path, text))
    expected = pd.DataFrame({"drug": [1.5, 2.5, np.nan], "water": [np.nan, 0.4, 0.2]})
    pd.testing.assert_frame_equal(table.frame(), expected)
    assert table.labels() == ["11", "12", "14"]
    assert len(table.detected(header=4, turned=False)) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("drug\n1,5\n2,25\n3,5\n", "decimal commas"),
        ("1,5\n2\n3,5\n", "same number of values"),
        ("a\tb\n1,234\t2\n3,456\t7\n", "thousands"),
        ("a,b\nc,d\n", "no numbers"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read_values(saved(tmp_path, text))


def test_values_are_told_from_spectra(tmp_path):
    random = np.random.default_rng(0)
    spectrum = "".join(f"{1800 - 2 * n},{random.random():.4f}\n" for n in range(300))
    ascending = "".join(f"{v:.2f},{random.random():.2f}\n" for v in np.sort(random.random(66)) * 90)
    assert values_in(saved(tmp_path, spectrum)) is None
    assert values_in(saved(tmp_path, spectrum, "assay batch 4.csv")) is None
    assert values_in(saved(tmp_path, "71.6\n150000\n470.6\n68\n")) is None
    assert len(values_in(saved(tmp_path, ascending))) == 66


def test_the_reference_files_are_told_apart(reference_data):
    files = sorted((reference_data / "calibration").glob("*/*"))
    shapes = {path.name: table.frame().shape for path in files[:6] if (table := values_in(path))}
    assert shapes == {"y_cal.xlsx": (42, 3), "y_test.xlsx": (30, 3), "Raman_y_block.csv": (66, 5)}


def test_a_stated_layout_is_followed(tmp_path):
    path = saved(tmp_path, "0,10,20,30\n1,5,7,6\n2,8,3,4\n")
    rows = read_matrix(path, rows=True, numbered=True)
    assert (rows.x.tolist(), rows.y.tolist()) == ([30, 20, 10], [[6, 7, 5], [4, 3, 8]])
    bare = read_matrix(path, rows=False, axis=False)
    assert (bare.x.tolist(), bare.y[1].tolist()) == ([3, 2, 1], [8, 5, 10])
    with pytest.raises(InputError, match="line 2, column 3"):
        read_matrix(saved(tmp_path, "1,2,3\n4,5,\n6,7,9\n"), rows=True)


def test_a_stated_layout_keeps_names_and_unit(tmp_path):
    across = read_matrix(saved(tmp_path, "nm,10,20,30\nB,5,7,6\nA,8,3,4\n"), rows=True)
    down = read_matrix(saved(tmp_path, "nm,B,A\n10,5,8\n20,7,3\n30,6,4\n"), rows=False)
    for series in (across, down):
        assert (series.labels, series.unit, series.y[1].tolist()) == (("B", "A"), "nm", [4, 3, 8])


def test_the_names_are_those_of_the_samples_wherever_they_stand(tmp_path):
    table = read_values(saved(tmp_path, "Operator,Sample,drug\nAB,x,1.5\nAB,y,2.5\nCD,z,4\n"))
    assert table.labels() == ["x", "y", "z"]
