import pandas as pd
import pytest

import nmrwidgets as nw
from nmrwidgets.cli import main
from tests.panels.calibration.files import write_set


def run(*arguments):
    return main(list(map(str, arguments)))


def test_a_saved_model_predicts_new_files_and_opens_in_the_panel(tmp_path, capsys):
    known, unknown = write_set(tmp_path, "cal"), write_set(tmp_path, "test", samples=5, seed=1)
    model, output = tmp_path / "model.nmrw", tmp_path / "values.csv"
    assert run("calibrate", *known, "--test", *unknown, "--model", "elr", "--save", model) == 0
    assert "y_cal.csv: 48 rows, 2 analytes, with headings" in capsys.readouterr().out

    nw.read_series(unknown[0])[0].to_frame()[:20].to_csv(tmp_path / "short.csv", index=False)
    assert run("predict", model, tmp_path / "short.csv", unknown[0], "--output", output) == 2
    assert "short: the axis runs from 1850 to 1660" in capsys.readouterr().err
    table = pd.read_csv(output)
    truth = pd.read_csv(unknown[1]).to_numpy().ravel()
    assert table["value"].to_numpy() == pytest.approx(truth, abs=1.0)

    panel = nw.CalibrationPanel()
    panel.load(model)
    assert panel._stage.predictions()["value"].tolist() == pytest.approx(table["value"].tolist())


def test_a_mismatch_is_refused_with_its_numbers(tmp_path, capsys):
    (spectra, _), (_, values) = write_set(tmp_path, "a"), write_set(tmp_path, "b", samples=5)
    assert run("calibrate", spectra, values) == 2
    assert (
        "48 calibration spectra of 101 points, but y_b.csv has 15 rows" in capsys.readouterr().err
    )
