import numpy as np
import pandas as pd
import pytest

import nmrwidgets as nw
from tests.io.samples import B_VALUES, COLUMNS, DECAYS, POINTS, X, Y, save, workbook

STEPPED = [("ppm", *B_VALUES), *COLUMNS]
NAMED = [("ppm", *"ABCD"), *COLUMNS]


def transposed(rows):
    return list(zip(*rows, strict=True))


def with_corner(corner, rows):
    return [(corner, *rows[0][1:]), *rows[1:]]


@pytest.mark.parametrize("turn", [list, transposed])
@pytest.mark.parametrize(
    ("rows", "steps", "labels"),
    [
        (COLUMNS, None, ()),
        (NAMED, None, tuple("ABCD")),
        (with_corner("", NAMED), None, tuple("ABCD")),
        (STEPPED, B_VALUES, ()),
        (with_corner("", STEPPED), B_VALUES, ()),
        (with_corner(0, STEPPED), B_VALUES, ()),
    ],
)
def test_spectra_as_columns_or_rows(tmp_path, rows, steps, labels, turn):
    series = nw.read_series(save(tmp_path / "a.csv", turn(rows)))
    np.testing.assert_array_equal(series.x, X)
    np.testing.assert_array_equal(series.y, DECAYS)
    np.testing.assert_array_equal(series.steps, steps)
    assert series.labels == labels


def test_steps_with_units_become_seconds(tmp_path):
    series = nw.read_series(
        save(tmp_path / "a.csv", [("ppm", "50 µs", "10 ms", "1 s", "2s"), *COLUMNS])
    )
    np.testing.assert_allclose(series.steps, [5e-5, 0.01, 1, 2])
    assert series.step_unit == "s"


def test_other_columns_beside_spectra_in_rows(tmp_path):
    rows = [("sample", "mass", *X, "assay")]
    rows += [(name, 9, *y, 99) for name, y in zip("ABCD", DECAYS, strict=True)]
    series = nw.read_series(save(tmp_path / "a.csv", rows))
    np.testing.assert_array_equal(series.y, DECAYS)
    assert series.labels == tuple("ABCD")


@pytest.mark.parametrize("bad", ["", "NaN", "(5)"])
@pytest.mark.parametrize("turn", [list, transposed])
def test_a_spoilt_spectrum_or_point_is_not_dropped(tmp_path, bad, turn):
    for rows in (
        [NAMED[0], *[(*row[:-1], bad) for row in COLUMNS]],
        [*NAMED[:-1], (X[-1], *[bad] * 4)],
        [*NAMED[:-1], (bad, *COLUMNS[-1][1:])],
    ):
        with pytest.raises(nw.InputError, match=r"a.csv, line \d+"):
            nw.read_series(save(tmp_path / "a.csv", turn(rows)))


def test_each_spectrum_beside_its_own_axis(tmp_path):
    same = [("ppm", "A", "ppm", "B")] + [(x, a, x, b) for x, a, b, *_ in COLUMNS]
    np.testing.assert_array_equal(nw.read_series(save(tmp_path / "a.csv", same)).y, DECAYS[:2])
    shifted = [(x, a, x + 0.05, b) for x, a, b, *_ in COLUMNS]
    for rows in (shifted, [same[0], *shifted]):
        with pytest.raises(nw.InputError, match="columns 1 and 3 are different axes"):
            nw.read_series(save(tmp_path / "a.csv", rows))


def test_a_square_table_is_asked_about(tmp_path):
    y = np.random.default_rng(1).normal(size=(10, 12))
    table = pd.DataFrame(y, np.arange(10) / 2, np.arange(12) + 0.5)
    path = save(tmp_path / "a.csv", table.to_csv())
    with pytest.raises(nw.ChoiceError, match="could be the axis"):
        nw.read_series(path)
    np.testing.assert_array_equal(nw.read_series(path, choice="spectra in rows").y, y[:, ::-1])
    np.testing.assert_array_equal(nw.read_series(path, choice="spectra in columns").y, y[::-1].T)


def test_three_bare_columns_follow_the_function_that_is_called(tmp_path):
    y = np.random.default_rng(1).normal(size=(2, 64))
    path = save(tmp_path / "a.csv", np.column_stack([X, *y]).tolist())
    np.testing.assert_array_equal(nw.read(path).y, y[0] + 1j * y[1])
    np.testing.assert_array_equal(nw.read_series(path).y, y)


def test_three_bare_columns_that_are_plainly_one_or_the_other(tmp_path):
    np.testing.assert_array_equal(nw.read_series(save(tmp_path / "one.csv", POINTS)).y, [Y])
    path = save(tmp_path / "two.csv", [row[:3] for row in COLUMNS])
    with pytest.raises(nw.ChoiceError, match="two spectra, not a real and an imaginary part"):
        nw.read(path)
    np.testing.assert_array_equal(nw.read(path, choice="second spectrum").y, DECAYS[1])
    assert nw.read(path, choice="real and imaginary").is_complex


def test_one_spectrum_of_a_series(tmp_path):
    path = save(tmp_path / "a.csv", NAMED)
    with pytest.raises(nw.ChoiceError, match="read_series") as asked:
        nw.read(path)
    assert asked.value.choices == tuple("ABCD")
    np.testing.assert_array_equal(nw.read(path, choice="C").y, DECAYS[2])


def test_sheets_are_offered_or_stacked(tmp_path):
    sheets = {name: zip(X, y, strict=True) for name, y in zip("AB", DECAYS, strict=False)}
    path = save(tmp_path / "book.xlsx", workbook(**sheets, notes=[("batch", 7)]))
    with pytest.raises(nw.ChoiceError) as asked:
        nw.read(path)
    assert asked.value.choices == ("A", "B")
    assert nw.read(path, choice="B").name == "book B"
    np.testing.assert_array_equal(nw.read_series(path).y, DECAYS[:2])


def test_real_mixtures(reference_data):
    folders = sorted((reference_data / "mixtures").iterdir())
    assert len(folders) >= 4
    for folder in folders:
        series = nw.read_series(folder)
        assert sorted(series.labels) == sorted({f.stem for f in folder.iterdir()} - {"truth"})
        expected = pd.read_csv(folder / "mixture.csv", header=None)
        mixture = nw.read(folder / "mixture.csv")
        np.testing.assert_array_equal(mixture.to_frame()[::-1], expected)


def test_real_diffusion_series(reference_data):
    for name in ("six-solutes", "glucose-sucrose-peg600", "quinine-geraniol-camphene"):
        path = reference_data / "diffusion" / f"{name}.csv"
        expected = pd.read_csv(path, index_col=0)[::-1]
        series = nw.read_series(path)
        np.testing.assert_array_equal(series.x, expected.index)
        np.testing.assert_array_equal(series.y, expected.T)
        np.testing.assert_array_equal(series.steps, expected.columns.astype(float))


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("slurry/Raman_x_block.csv", 66),
        ("propofol/x_test.xlsx", 30),
        ("soil-nitrogen/x_test.xlsx", 160),
    ],
)
def test_real_calibration_sets(reference_data, name, count):
    path = reference_data / "calibration" / name
    reader = pd.read_csv if path.suffix == ".csv" else pd.read_excel
    expected = reader(path, header=None, index_col=0).sort_index(ascending=False)
    series = nw.read_series(path)
    assert (len(series), series.unit, series.steps) == (count, "", None)
    np.testing.assert_allclose(series.x, expected.index, rtol=1e-14)
    np.testing.assert_allclose(series.y, expected.T, rtol=1e-14)
