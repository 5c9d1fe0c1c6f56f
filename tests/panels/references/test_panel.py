import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nmrwidgets as nw
from nmrwidgets.examples.weighed_blend import weighed_blend
from nmrwidgets.panels.references import table_files, views
from nmrwidgets.records.tables import csv_bytes

SAMPLE = Path(__file__).parents[2] / "records" / "samples" / "v1-references.nmrw"


def column(panel, key):
    return [row[key] for row in panel._references.value]


def report(panel, tab):
    panel._stage.tabs.value = tab
    return panel._stage.check._text.value


@pytest.fixture
def panel():
    return nw.ReferencePanel(*weighed_blend())


def test_the_panel_gives_what_the_function_gives(panel):
    assert panel.run().to_frame().equals(nw.fit_references(*weighed_blend()).to_frame())
    assert "mol %" in panel._frame.answer.value
    assert panel.history["mole fraction:salt"].iloc[-1] == pytest.approx(0.2, abs=0.003)


def test_an_edit_takes_the_result_away_and_undo_brings_it_back(panel):
    before = repr(panel.run())
    panel._references.edit(1, "mass", "0")
    assert panel.result is None
    with pytest.raises(nw.InputError, match=r"Row 2 \(salt\)"):
        panel.run()
    panel.undo()
    panel.undo()
    assert repr(panel.result) == before
    panel.reset()
    assert column(panel, "mass") == [81.2, 95.7, 103.4]


def test_values_stay_with_their_spectra(panel):
    panel._mixtures.children[0].edit(0, "prepared 2", "30")
    mixture, drug, _, filler = panel._row.inputs
    processed = (nw.process(filler[0], line_broadening=1.0), filler[1])
    panel._propose_inputs((mixture, processed, drug))
    assert column(panel, "mass") == [103.4, 81.2]
    assert panel._row.settings["mixtures"][0]["prepared_percent"] == [30, None]


def test_loaded_spectra_get_roles_scans_and_delays():
    mixture, references = weighed_blend()
    spectra = [item.spectrum for item in references] + [replace(mixture, name="run 7")]
    panel = nw.ReferencePanel()
    panel.load_example()
    real = [replace(s, acquisition=replace(s.acquisition, title=None)) for s in spectra]
    panel._propose_inputs((*panel._row.inputs, *((spectrum, "") for spectrum in real)))
    assert [role for _, role in panel._row.inputs] == ["Reference"] * 3 + ["Mixture"]
    assert column(panel, "scans") == [256, 128, 64]
    assert column(panel, "delay") == [6, 20, 60]
    assert column(panel, "mass") == [None] * 3


def test_the_table_goes_through_csv_by_name(panel, tmp_path):
    panel._references.edit(0, "name", "=drug")
    top, *lines = panel._references.to_csv().splitlines()
    assert b"'=drug" in lines[0]
    (path := tmp_path / "references.csv").write_bytes(b"\n".join([top, *lines[::-1]]))
    panel._references.edit(0, "mass", "1")
    panel._references.load(path)
    assert column(panel, "mass") == [81.2, 95.7, 103.4]
    path.write_bytes(b"\n".join([top, *lines[:2]]))
    with pytest.raises(nw.InputError, match="no row for filler"):
        panel._references.load(path)


def test_the_checks_and_many_mixtures_survive_saving(tmp_path):
    panel = nw.ReferencePanel()
    panel._load_study()
    panel._frame.status.wait()
    assert panel.result.mole_fractions.shape == (6, 3)
    shown = {tab: report(panel, tab) for tab in ("Blends", "Two delays", "CP curves", "DECRA")}
    assert "Slope" in shown["Blends"]
    assert "compositions agree" in shown["Two delays"]
    assert "corrected for CP" in shown["CP curves"]
    panel._stage.check._record()
    assert "component 3" in panel.history["result"].iloc[-1]
    panel.save(tmp_path / "study.nmrw")
    other = nw.ReferencePanel()
    other.load(tmp_path / "study.nmrw")
    assert other.result.to_frame().equals(panel.result.to_frame())
    assert {tab: report(other, tab) for tab in shown} == shown
    assert len(pd.read_csv(io.BytesIO(csv_bytes(views.export(other._fits, other._names))))) == 18

    report(other, "T1")
    page = other._stage.check
    page._spectra.ranges = ((80.0, 58.0),)
    assert other.result is not None
    page._target.value = "filler"
    page._enter()
    assert column(other, "t1")[2] == pytest.approx(12, rel=0.02)
    assert column(other, "t1_error")[2] > 0
    assert other.result is None


def test_the_papers_cp_table_loads(reference_data):
    panel = nw.ReferencePanel()
    table = table_files.read_cp_table(reference_data / "cp-curves" / "cp-curves.csv")
    given = {"cp_table": table, "cp_contact_time": 1000.0, "cp_nucleus": "19F"}
    panel._set_checks("Load", {**panel._row.settings["checks"], **given})
    assert all(figure in report(panel, "CP curves") for figure in ("1.039", "1.034", "58.4"))


def test_the_first_file_format_still_opens():
    panel = nw.ReferencePanel()
    panel.load(SAMPLE)
    assert panel.result.shift_tolerance == 1
    np.testing.assert_allclose(panel.result.mole_fractions, [0.6968722, 0.3031278], atol=1e-6)
    assert panel.result.spectra().residual.abs().max() == pytest.approx(182.108, rel=1e-5)
    panel.restore(2)
    np.testing.assert_allclose(panel.result.mole_fractions, [0.6995385, 0.3004615], atol=1e-6)


@pytest.mark.parametrize("place", [0, 2])
def test_a_spectrum_that_is_left_out_gets_its_values_back(panel, place):
    panel._mixtures.children[0].edit(0, "delay", "7")
    panel._mixtures.children[0].edit(0, "prepared 1", "20")
    inputs, settings = panel._row.inputs, panel._row.settings
    without = list(inputs)
    without[place] = (inputs[place][0], "Not used")
    panel._propose_inputs(tuple(without))
    assert panel._row.settings != settings
    panel._propose_inputs(inputs)
    assert panel._row.settings == settings
