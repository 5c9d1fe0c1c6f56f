import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.cli import main
from tests.io.jcamp.building import decay, fid_file, link, ntuples, spectrum


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "one.jdx").write_text(spectrum([1, 5, 2]))
    both = (spectrum([1, 5, 2], header={"TITLE": 1}), spectrum([7, 8, 0], header={"TITLE": "b"}))
    (tmp_path / "two.jdx").write_text(link(*both))
    return tmp_path


def test_a_spectrum_goes_there_and_back(capsys):
    assert main(["convert", "one.jdx", "a.csv"]) == main(["convert", "a.csv", "b.dx"]) == 0
    assert "b.dx: 3 real points, 2 to 0 1/cm" in capsys.readouterr().out
    assert nw.read("b.dx").y.tolist() == [2, 5, 1]


def test_a_series_stays_a_series(folder):
    rows = np.arange(30).reshape(3, 10) * (1 + 2j)
    (folder / "t1.jdx").write_text(ntuples(rows, 1000, 100, fid=False, steps=[1, 2, 9]))
    assert main(["convert", "t1.jdx", "a.csv"]) == 0
    assert nw.read_series("a.csv").steps.tolist() == [1, 2, 9]


def test_source_picks_the_fid(folder):
    (folder / "both.jdx").write_text(link(fid_file(decay()), ntuples([1j, 2], 9, 1, fid=False)))
    assert main(["convert", "both.jdx", "a.jdx", "--source", "fid"]) == 0
    assert len(nw.read("a.jdx")) == 2048


@pytest.mark.parametrize(("choice", "last"), [("b", 7), ("0", 1), ("1", 1)])
def test_a_choice_is_a_name_or_else_a_number(choice, last):
    assert main(["convert", "two.jdx", "a.jdx", "--choice", choice]) == 0
    assert nw.read("a.jdx").y[-1] == last


def test_several_spectra_need_a_choice_or_series(capsys):
    assert main(["convert", "two.jdx", "a.jdx"]) == 2
    assert "1: b" in capsys.readouterr().err
    assert main(["convert", "two.jdx", "a.jdx", "--series"]) == 0
    assert len(nw.read_series("a.jdx")) == 2


@pytest.mark.parametrize("source", ["one.jdx", "./one.jdx", "."])
def test_an_input_is_never_replaced(folder, capsys, source):
    before = (folder / "one.jdx").read_bytes()
    assert main(["convert", source, "one.jdx", "--overwrite"]) == 2
    assert "this is an input file" in capsys.readouterr().err
    assert (folder / "one.jdx").read_bytes() == before


def test_another_file_is_replaced_only_on_request(capsys):
    assert main(["convert", "one.jdx", "two.jdx"]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert len(nw.read_series("two.jdx")) == 2
    assert main(["convert", "one.jdx", "two.jdx", "--overwrite"]) == 0
    assert len(nw.read_series("two.jdx")) == 1
