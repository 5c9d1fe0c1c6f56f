"""Every spectrum gets its own reference value, whatever order the table is in."""

import numpy as np
import pandas as pd
import pytest

import nmrwidgets as nw
from nmrwidgets.cli import main
from tests.panels.calibration.files import write_set

QUICK = {"model": "elr", "compare": ()}
RANDOM = np.random.default_rng(0)
X, TRUTH, SHUFFLE = np.linspace(1800, 900, 60), RANDOM.uniform(1, 10, 12), RANDOM.permutation(12)
Y = TRUTH[:, None] * np.exp(-(((X - 1400) / 50) ** 2)) + RANDOM.normal(0, 0.01, (12, 60))
NUMBERS = np.arange(1, 13)
NAMES = [f"S{n}" for n in NUMBERS]


def written(folder, headings, columns, order=SHUFFLE):
    spectra = pd.DataFrame(Y.T, pd.Index(X, name="cm-1"), headings)
    spectra.to_csv(folder / "x.csv", header=headings is not None)
    pd.DataFrame(columns | {"drug": TRUTH}).iloc[order].to_csv(folder / "y.csv", index=False)
    return folder / "x.csv", folder / "y.csv"


def loaded(*paths):
    panel = nw.CalibrationPanel(**QUICK)
    panel._frame.picker.add(*paths)
    return panel


def measured(calibration, part="calibration"):
    return calibration.residuals().xs(("drug", part))["measured"].tolist()


@pytest.mark.parametrize("flags", [[], ["--spectra-in", "columns"]])
@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        (NAMES, {"Sample": NAMES}),
        (NAMES, {"Operator": ["AB"] * 12, "Vial": NAMES}),
        (NAMES, {"Sample": [f"s{n:02}" for n in NUMBERS]}),
        (NUMBERS, {"Sample": NUMBERS}),
        (NUMBERS + 100, {"Name": NUMBERS + 100}),
        (NUMBERS + 100, {"": NUMBERS + 100}),
    ],
)
def test_a_table_in_another_order_is_paired_by_name(tmp_path, capsys, headings, columns, flags):
    paths, model = written(tmp_path, headings, columns), tmp_path / "model.nmrw"
    main(["calibrate", *map(str, paths), *flags, "--save", str(model), "--model=elr", "--compare"])
    assert "paired with the spectra by name" in capsys.readouterr().out
    calibration = nw.load_calibration(model)
    assert calibration.analytes == ("drug",)
    assert measured(calibration) == pytest.approx(TRUTH)


@pytest.mark.parametrize("headings", [None, NAMES])
def test_sample_numbers_out_of_order_are_pointed_out(tmp_path, headings):
    panel = loaded(*written(tmp_path, headings, {"Sample": NUMBERS}))
    panel.run()
    assert "paired with the spectra by position, so" in panel._frame.answer.value
    assert "by position" in panel._row.result["warnings"][0]


def test_counted_spectra_and_numbered_replicates_go_by_position(tmp_path):
    panel = loaded(*written(tmp_path, NUMBERS, {"Sample": (NUMBERS + 1) // 2}, np.arange(12)))
    assert measured(panel.run()) == pytest.approx(TRUTH)
    assert "position" not in panel._frame.answer.value


def test_files_loaded_out_of_order_are_pointed_out(tmp_path):
    for name, y in zip(NAMES, Y, strict=True):
        nw.Spectrum(X, y, unit="1/cm").to_frame().to_csv(tmp_path / f"{name}.csv", index=False)
    pd.DataFrame({"drug": TRUTH}).to_csv(tmp_path / "y.csv", index=False)
    panel = loaded(*(tmp_path / f"{name}.csv" for name in NAMES[:3] + NAMES[9:]))
    panel._frame.picker.add(*(tmp_path / f"{name}.csv" for name in [*NAMES[3:9], "y"]))
    assert "in the order they were loaded" in panel._frame.answer.value


def test_an_index_of_names_is_followed_and_one_of_row_numbers_is_not():
    series = nw.SpectrumSeries(X, Y, labels=tuple(NAMES))
    table = pd.DataFrame({"drug": TRUTH, "batch": NUMBERS // 2}, NAMES).iloc[SHUFFLE]
    for values in (table[["drug"]], table["drug"], {"drug": table["drug"]}):
        calibration = nw.calibrate(series, values, groups=table["batch"], **QUICK)
        assert measured(calibration) == pytest.approx(TRUTH)
        assert calibration._standards.groups.tolist() == (NUMBERS // 2).tolist()
    assert measured(calibration.with_test(series, table["drug"]), "test") == pytest.approx(TRUTH)
    split = pd.DataFrame({"drug": TRUTH}, SHUFFLE + 1)
    numbered = nw.SpectrumSeries(X, Y, steps=NUMBERS)
    assert measured(nw.calibrate(numbered, split, **QUICK)) == pytest.approx(TRUTH)
    with pytest.raises(nw.InputError, match="value 1 is for 'other'"):
        nw.calibrate(series, pd.Series(TRUTH, ["other", *NAMES[:-1]]), **QUICK)


def test_further_values_never_replace_a_table_on_a_guess(tmp_path):
    panel = loaded(*write_set(tmp_path, "cal"))
    rmse = panel.run().rmse.tolist()
    for day, seed in (("monday", 1), ("tuesday", 2)):
        panel._frame.picker.add(*write_set(tmp_path, day, seed=seed))
        files = {role: table["file"] for role, table in panel._row.settings["values"].items()}
        assert files == {"calibration": "y_cal.csv", "test": "y_monday.csv"}
        assert panel.result.rmse.tolist() == rmse
    assert "values already" in panel._frame.notice._text.value


def test_values_leave_with_their_spectra(tmp_path):
    panel = loaded(*write_set(tmp_path, "cal"), *write_set(tmp_path, "test", samples=6, seed=1))
    panel.run()
    panel._frame.picker.add(write_set(tmp_path, "test2", samples=6, seed=2)[0])
    panel._propose_inputs(tuple(item for item in panel._row.inputs if item[0].name != "x_test"))
    assert list(panel._row.settings["values"]) == ["calibration"]
    assert "(test" not in panel._frame.answer.value
