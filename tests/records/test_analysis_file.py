import hashlib
import json
import os
import zipfile
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nmrwidgets as nw
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.provenance import SourceFile
from nmrwidgets.processing.pipeline import spectrum_from_fid
from nmrwidgets.records import analysis_file
from nmrwidgets.records.history import History, Row
from tests.simulate import FORM_1, decay

SAMPLE = Path(__file__).parent / "samples" / "v1-templates.nmrw"
FRACTION = 0.048774759679431505
ACTIONS = [
    "Start",
    "Fit",
    "Process simulated mixture",
    "Ranges (ppm): -20 to -140",
    "Fit",
    "Undo, back to row 4",
    "Redo row 5",
]


def same(first, second):
    if isinstance(first, nw.Spectrum | nw.SpectrumSeries | Fid):
        return all(same(getattr(first, f.name), getattr(second, f.name)) for f in fields(first))
    return np.array_equal(first, second) if isinstance(first, np.ndarray) else first == second


@pytest.fixture(scope="module")
def history():
    fid = Fid(
        data=decay(FORM_1, 64), sweep_hz=2e4, frequency_mhz=100, centre_ppm=100, group_delay=1.5
    )
    raw = spectrum_from_fid(
        fid, name="é <b>", acquisition=nw.Acquisition(scans=8), files=(SourceFile("fid", "0" * 64),)
    )
    series = nw.SpectrumSeries([1, 2], [[1, 2], [3, 4]], [0.5, 1], step_unit="s", labels=("a", "b"))
    made = History("any")
    made.add(Row(action="Start"))
    inputs = ((nw.process(raw, line_broadening=5), "one"), (series, "two"))
    made.add(Row(action="Fit", inputs=inputs, settings={"a": [0.1]}, result={"b": 1 / 3}))
    made.review(2, comment="=1+1", approved=True)
    made.undo()
    return made


def test_every_field_of_everything_comes_back(history, tmp_path):
    analysis_file.save(history, tmp_path / "a.nmrw")
    loaded = analysis_file.load(tmp_path / "a.nmrw")
    assert (loaded.trail, loaded.undone) == ([1], [2])
    for old, new in zip(history.rows, loaded.rows, strict=True):
        assert vars(old) | {"inputs": 0} == vars(new) | {"inputs": 0}
        for (first, role), (second, same_role) in zip(old.inputs, new.inputs, strict=True):
            assert same(first, second)
            assert role == same_role


def test_the_sample_of_version_1_opens_whole():
    panel = nw.TemplatePanel()
    panel.load(SAMPLE)
    assert panel.result.fractions["crystalline"] == FRACTION
    assert panel.history["action"].tolist() == ACTIONS
    assert panel.history.loc[2, ["comment", "approved"]].tolist() == ["checked", True]
    assert panel.run().fractions["crystalline"] == pytest.approx(FRACTION, abs=1e-4)


def rewritten(source, target, change, *, seal=False):
    with zipfile.ZipFile(source) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    if seal:
        members["analysis.sha256"] = hashlib.sha256(members["analysis.json"]).hexdigest()
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return target


def edited(**changes):
    return lambda members: members.update(
        {"analysis.json": json.dumps(json.loads(members["analysis.json"]) | changes).encode()}
    )


@pytest.mark.parametrize(
    ("change", "seal", "message"),
    [
        (edited(version=2), False, "format version 2.*Update"),
        (edited(method="other"), False, "altered"),
        (lambda members: members.update({max(members): b"\0" * 8}), False, "altered"),
        (lambda members: members.pop(max(members)), False, "damaged"),
        (lambda members: members.pop("analysis.json"), False, "not an nmrwidgets analysis"),
        (edited(trail=[99]), True, "damaged"),
    ],
)
def test_a_changed_file_is_refused(tmp_path, change, seal, message):
    with pytest.raises(nw.InputError, match=f"b.nmrw: .*{message}"):
        analysis_file.load(rewritten(SAMPLE, tmp_path / "b.nmrw", change, seal=seal))


@given(st.data())
def test_damage_is_refused_or_harmless(history, tmp_path_factory, data):
    content = bytearray(analysis_file.to_bytes(history))
    at = data.draw(st.integers(0, len(content) - 1))
    content[at:] = (
        b"" if data.draw(st.booleans()) else bytes([content[at] ^ 0x55]) + content[at + 1 :]
    )
    path = tmp_path_factory.getbasetemp() / "damaged.nmrw"
    path.write_bytes(content)
    try:
        loaded = analysis_file.load(path)
    except nw.InputError:
        return
    assert same(loaded.rows[1].inputs[0][0], history.rows[1].inputs[0][0])
    assert loaded.rows[1].result == history.rows[1].result


def test_a_failed_save_leaves_the_old_file(history, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.nmrw").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(nw.InputError, match="No space left"):
        analysis_file.save(history, tmp_path / "a.nmrw")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("a.nmrw", b"old")]
