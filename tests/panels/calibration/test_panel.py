from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nmrwidgets as nw
from nmrwidgets.analyses.calibration import job
from nmrwidgets.examples.calibration_set import calibration_set
from nmrwidgets.methods.calibration.fit import calibrate
from nmrwidgets.records import analysis_file
from tests.panels.calibration.files import write_set

SERIES, VALUES = calibration_set()
NEW, TRUTH = calibration_set(samples=6, replicates=1, seed=1)
QUICK = {"model": "elr", "compare": ()}
SAMPLE = Path(__file__).parents[2] / "records" / "samples" / "v1-calibration.nmrw"


def answer(panel):
    return panel._frame.answer.value


@pytest.fixture
def files(tmp_path):
    return [*write_set(tmp_path, "cal"), *write_set(tmp_path, "test", samples=6, seed=1)]


@pytest.fixture
def panel(files):
    made = nw.CalibrationPanel(**QUICK)
    made._frame.picker.add(*files[::-1])
    made.run()
    return made


def test_four_files_find_their_roles_and_give_the_result_of_the_function(panel, files):
    known, unknown = ((nw.read_series(x), pd.read_csv(y)) for x, y in (files[:2], files[2:]))
    expected = calibrate(*known, **QUICK).with_test(*unknown)
    pd.testing.assert_frame_equal(panel.result.to_frame(), expected.to_frame())
    assert panel.history["drug RMSE cross-validation"].iloc[-1] == expected.rmse["drug"]


def test_new_spectra_keep_the_model_and_are_recorded(panel, tmp_path):
    path, _ = write_set(tmp_path, "batch", samples=3, replicates=1, seed=5)
    expected = panel.result.predict(nw.read_series(path)).to_frame()["value"].tolist()
    panel._frame.picker.add(path)
    assert panel._stage.view.value == "Predict"
    assert panel._row.result["predictions"]["value"] == expected
    panel.save(tmp_path / "model.nmrw")
    other = nw.CalibrationPanel()
    other.load(tmp_path / "model.nmrw")
    assert other._stage.predictions()["value"].tolist()[:6] == expected


def test_a_changed_setting_drops_the_result_and_undo_brings_it_back(panel):
    before = panel.result.to_frame()
    panel._controls.ranges.value = "1800 to 1100"
    assert panel.result is None
    panel._controls.ranges.value = "nonsense"
    assert panel._row.settings["ranges"] == [[1800, 1100]]
    panel.undo()
    pd.testing.assert_frame_equal(panel.result.to_frame(), before)
    assert panel._controls.ranges.value == ""


def test_a_selected_sample_is_left_out(panel):
    panel._stage.view.value = "Predicted against measured"
    panel._stage.fit.plot.selected = ("cross-validation", 4)
    panel._stage.fit._all.click()
    panel._frame.status.wait()
    assert panel._row.settings["exclude"] == [4, 5, 6]
    assert "45 spectra of 15 samples" in answer(panel)


def test_an_override_that_breaks_the_count_is_explained(panel):
    panel._controls.tables["test"].header.value = 2
    assert "The test set was not used. There are 18 test spectra" in answer(panel)
    panel._controls.tables["calibration"].header.value = 3
    assert panel.result is None
    assert "48 calibration spectra of 101 points, but y_cal.csv has 46 rows" in answer(panel)


def test_separate_files_are_paired_with_values_by_name(tmp_path):
    series, values = calibration_set(samples=8, replicates=1)
    names = [f"lot{n}" for n in range(8)]
    for name, spectrum in zip(names, series, strict=True):
        spectrum.to_frame().to_csv(tmp_path / f"{name}.csv", index=False)
    values.set_axis(pd.Index(names, name="sample"))[::-1].to_csv(tmp_path / "hplc.csv")
    panel = nw.CalibrationPanel(**QUICK)
    panel._frame.picker.add(*sorted(tmp_path.iterdir()))
    assert panel.run().rmse.tolist() == pytest.approx(calibrate(series, values, **QUICK).rmse)
    values.set_axis(["other", *names[:-1]]).to_csv(tmp_path / "hplc.csv")
    panel._load_values(tmp_path / "hplc.csv", "calibration")
    assert "value 1 is for" in answer(panel)


def test_real_files_replace_the_whole_example(files):
    panel = nw.CalibrationPanel()
    panel.load_example()
    assert "48 spectra of 16 samples" in answer(panel)
    panel._frame.picker.add(files[0])
    assert [(data.name, role) for data, role in panel._row.inputs] == [("x_cal", "calibration")]
    assert panel._row.settings["values"] == {}


@pytest.mark.parametrize("kind", ["auto", "elr", "rf", "xgb", "pls"])
@pytest.mark.parametrize("bare", [False, True])
def test_a_saved_model_predicts_the_same_values(tmp_path, kind, bare):
    known, unknown = (SERIES.y, NEW.y) if bare else (SERIES, NEW)
    options = {"model": kind, "compare": (), "max_points": 40, "folds": 2, "exclude": [2]}
    made = calibrate(known, VALUES["drug"] ** 2, **options).with_test(unknown, TRUTH["drug"] ** 2)
    job.save_calibration(made, tmp_path / "model.nmrw")
    opened = job.load_calibration(tmp_path / "model.nmrw")
    before, after = (model.predict(unknown).to_frame() for model in (made, opened))
    pd.testing.assert_frame_equal(before, after, rtol=1e-12)
    assert opened.warnings == made.warnings


def test_a_model_that_no_longer_gives_its_errors_is_refused(tmp_path):
    history = analysis_file.load(SAMPLE)
    history.rows[-1].result["models"]["drug"]["auto"]["members"][0]["intercept"] += 1
    analysis_file.save(history, tmp_path / "changed.nmrw")
    with pytest.raises(nw.InputError, match=r"changed\.nmrw: The stored model is damaged"):
        job.load_calibration(tmp_path / "changed.nmrw")
    history.add(replace(history.rows[-1], result=None))
    analysis_file.save(history, tmp_path / "changed.nmrw")
    with pytest.raises(nw.InputError, match="has no model"):
        job.load_calibration(tmp_path / "changed.nmrw")


def test_a_file_of_the_first_format_still_opens():
    panel = nw.CalibrationPanel()
    panel.load(SAMPLE)
    stored = panel._row.result
    assert panel.result.rmse["drug"] == pytest.approx(0.22304331, rel=1e-6)
    assert set(panel.result.to_frame().index.get_level_values("model")) == {"auto", "xgb", "pls"}
    for column in ("value", "low", "high", "distance"):
        assert np.allclose(panel._stage.predictions()[column], stored["predictions"][column])
