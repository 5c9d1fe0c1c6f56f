from dataclasses import replace

import pandas as pd
import pytest

import nmrwidgets as nw
from nmrwidgets.cli import main
from nmrwidgets.examples.diffusion_series import diffusion_series

SERIES = diffusion_series(points=512, steps=16)


@pytest.fixture
def table(tmp_path):
    nw.write(SERIES, tmp_path / "series.csv")
    return str(tmp_path / "series.csv")


def test_count_save_and_resume(table, tmp_path, capsys):
    saved, spectra = tmp_path / "a.nmrw", tmp_path / "spectra.csv"
    flags = ["--range", "8", "4", "--compare", "--peaks", "--save", saved, "--spectra", spectra]
    assert main(["species", table, *map(str, flags)]) == 0
    printed = capsys.readouterr().out
    assert all(words in printed for words in ("series: 2 species", "DRAUG", "Peak (ppm)"))
    assert list(pd.read_csv(spectra).columns) == ["ppm", "species 1", "species 2"]
    panel = nw.SpeciesPanel()
    panel.load(saved)
    assert repr(panel.result) in printed


def test_typed_b_values(table, capsys):
    assert main(["species", table, "--b-values", ",".join(map(str, SERIES.steps / 2))]) == 0
    assert "b values as typed" in capsys.readouterr().out


def test_a_bad_series_does_not_stop_the_others(table, tmp_path, capsys):
    short = tmp_path / "short.csv"
    nw.write(replace(SERIES, y=SERIES.y[:4], steps=SERIES.steps[:4]), short)
    assert main(["species", str(short)]) == 2
    assert main(["species", str(tmp_path / "missing.csv"), table]) == 2
    output = capsys.readouterr()
    assert "missing.csv" in output.err
    assert "short: cannot tell" in output.out
    assert "series: 3 species" in output.out
