"""Tables, plots and file names, in which text stays text."""

import csv
import os
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

import nmrwidgets as nw
from nmrwidgets.batch import trend
from tests.batch import studies

NAMES = ["=cmd|' /C calc'!A0", '<script>alert("x")</script>', "../../up\x1b[2J\n$\\frac$", "#N/A"]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("result")
    (folder / "@bad.csv").write_text("nothing")
    shares = zip((0.1, 0.0, 0.2, 0.3), NAMES, strict=True)
    samples = [studies.mixture(share, name) for share, name in shares]
    title = replace(samples[0].acquisition, title=f"{samples[0].acquisition.title}, <b>lot</b>")
    samples[0] = replace(samples[0], acquisition=title)
    with pytest.MonkeyPatch.context() as patch:
        studies.in_process(patch)
        options = {"save_analyses": folder / "kept", "progress": False}
        return nw.run_batch(studies.usual(), [folder / "@bad.csv", *samples], **options), folder


def test_doubts_and_failures_are_marked(made):
    result, _ = made
    lines = result.to_frame().drop_duplicates("sample")
    assert list(lines["status"]) == ["failed", "ok", "doubtful", "ok", "ok"]
    assert "crystalline is not detected" in lines["warnings"].iloc[2]
    assert lines["value"].isna().to_list() == [True, False, False, False, False]
    assert result.warnings == (
        "No result for 1 of 5 samples: @bad.csv.",
        f"Warnings on 1 of 5 samples: {NAMES[1]}.",
    )


def test_csv_has_every_digit_and_no_formula(made):
    result, folder = made
    result.save(folder / "t.CSV")
    with open(folder / "t.CSV", encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    assert {f"'{NAMES[0]}", NAMES[1], NAMES[2], "'@bad.csv"} <= set(cells)
    read = pd.read_csv(folder / "t.CSV", converters={"value": lambda text: float(text or "nan")})
    assert read["value"].equals(result.to_frame()["value"])


def test_excel_has_numbers_as_numbers_and_text_as_text(made):
    result, folder = made
    result.save(folder / "t.xlsx")
    book = openpyxl.load_workbook(folder / "t.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert b"<f>" not in zipfile.ZipFile(folder / "t.xlsx").read("xl/worksheets/sheet1.xml")
    _, _, *rows = book["Results"].values
    assert [row[1] for row in rows[::2]] == [name.replace("\x1b", "\ufffd") for name in NAMES]
    assert [row[4] for row in rows] == pytest.approx(
        list(result.to_frame()["value"][1:]), rel=1e-14
    )
    assert ("warning", result.warnings[0]) in book["About"].values


def test_earlier_tables_are_never_taken_for_spectra(made, tmp_path, tasks):
    for name in ("t.csv", "t.xlsx"):
        made[0].save(tmp_path / name)
    result = nw.run_batch(studies.usual(), tmp_path, progress=False)
    assert result.to_frame()["value"].isna().all()
    assert result.skipped == {f"{tmp_path.name}/t.csv": "It is the table of a batch."}
    result.save_plot(tmp_path / "empty.svg")
    assert "No sample has a value" in (tmp_path / "empty.svg").read_text(encoding="utf-8")


def test_the_plot_says_what_its_bars_are_and_marks_doubts(made, monkeypatch):
    result, folder = made
    result.save_plot(folder / "t.svg", component="crystalline")
    tree = ElementTree.parse(folder / "t.svg")
    texts = [node.text for node in tree.iter() if node.tag.endswith("}text")]
    assert {NAMES[0], NAMES[1], "@bad.csv (failed)", "crystalline, fraction (%)"} <= set(texts)
    assert any(text.startswith("Bars are 95 % confidence intervals. Hollow") for text in texts)
    drawn = []
    monkeypatch.setattr(trend, "picture", lambda charts, *_, **__: drawn.extend(charts) or b"")
    result.save_plot(folder / "t.png")
    sound, doubtful = drawn[1].marks
    lines = 100 * studies.crystalline(result.to_frame()).loc[:, "value":"upper_95"]
    assert (list(doubtful.x), doubtful.hollow, sound.hollow) == ([2], True, False)
    assert list(sound.y[1:]) == list(lines["value"].iloc[[0, 2, 3]])
    assert [end[0] for end in doubtful.interval] == list(lines.iloc[1, 2:])


def test_displays_and_file_names_hold_no_markup(made):
    result, folder = made
    assert "&lt;script&gt;" in result._repr_html_()
    assert "<script" not in result._repr_html_()
    assert "\x1b" not in repr(result)
    names = set(result.to_frame()["analysis_file"]) - {""}
    assert set(folder.rglob("*.nmrw")) == {folder / "kept" / name for name in names}
    assert len(names) == 4
    assert all(name[0].isalnum() and set(name).isdisjoint("<>\"'|/\\$ ") for name in names)


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="others refuse such a name")
def test_a_file_name_that_is_no_unicode(tmp_path, tasks):
    studies.study(tmp_path, {os.fsdecode(b"M\xe4rz"): 0.1})
    result = nw.run_batch(studies.usual(), tmp_path, resume=tmp_path / "j", progress=False)
    result.save(tmp_path / "t.xlsx")
    assert list(result.to_frame()["sample"]) == ["M?rz"] * 2


def test_unknown_outputs_are_refused(made):
    result, folder = made
    with pytest.raises(nw.InputError, match=r"end the name in \.csv or \.xlsx"):
        result.save(folder / "t.txt")
    with pytest.raises(nw.InputError, match="It has amorphous, fraction"):
        result.save_plot(folder / "t.png", quantity="area")
