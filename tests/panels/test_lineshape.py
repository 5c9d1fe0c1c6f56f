from pathlib import Path

import pandas as pd
import pytest

import nmrwidgets as nw
from nmrwidgets.cli import main
from nmrwidgets.panels.lineshape import peak_list
from tests.methods.lineshape.simulate import PAIR, PAIR_PEAKS, from_fid

SPECTRUM = from_fid(PAIR, noise=0.005)


def test_save_resume_and_undo_need_no_new_fit(tmp_path, monkeypatch):
    panel = nw.LineshapePanel([SPECTRUM, SPECTRUM], PAIR_PEAKS)
    fit = panel.run()
    panel._peaks.delete_row(0)
    assert panel.result is None
    panel.save(tmp_path / "a.nmrw")
    monkeypatch.setattr("nmrwidgets.analyses.lineshape.fit_lineshapes", None)
    again = nw.LineshapePanel()
    again.load(tmp_path / "a.nmrw")
    again.undo()
    pd.testing.assert_frame_equal(again.result.to_frame(), fit.to_frame())
    pd.testing.assert_frame_equal(again.result.spectra(), fit.spectra())
    assert again.history["area of A in sample (2)"][2] == fit.areas["A"].iloc[1]


def test_a_file_of_the_first_version_opens():
    panel = nw.LineshapePanel()
    panel.load(Path(__file__).parents[1] / "records" / "samples" / "v1-lineshape.nmrw")
    assert list(panel.result.areas) == pytest.approx([1, 2], rel=0.005)
    assert panel.result.to_frame().concentration["B"] == pytest.approx(4, rel=0.01)
    assert panel.result.spectra().residual.abs().max() < 0.6


def test_peaks_picked_by_the_fit_join_the_list_with_the_next_edit():
    panel = nw.LineshapePanel(SPECTRUM)
    assert list(panel.run().peaks) == ["P1", "P2", "P3"]
    panel._peaks.edit(0, "name", "left")
    assert list(panel.run().peaks) == ["left", "P2", "P3"]


def test_regions_come_from_the_plot_and_a_standard_follows_its_name():
    panel = nw.LineshapePanel(
        SPECTRUM, {"A": "1 s 1H", "B": "1.012 d 7 1H"}, standard={"peak": "A"}
    )
    panel._plot.ranges = ((1.1, 0.9),)
    panel._peaks.edit(0, "name", "TMS")
    fit = panel.run()
    assert list(fit.regions.loc[1, ["high", "low"]]) == [1.1, 0.9]
    assert fit.to_frame().mole_ratio["B"] == pytest.approx(2, rel=0.01)


def test_a_row_without_a_position_never_takes_a_coupling_for_one():
    rows = [{"name": "A", "position": None, "pattern": "7 s"}]
    assert peak_list.rows_of(peak_list.pairs_of(rows))[0]["position"] is None
    with pytest.raises(nw.InputError, match="Peak A"):
        nw.LineshapePanel(SPECTRUM, peak_list.pairs_of(rows)).run()


def test_the_command_goes_on_past_a_bad_file_and_saves_what_the_panel_opens(tmp_path, capsys):
    files = [tmp_path / f"{name}.jdx" for name in ("one", "bad", "two")]
    for seed in (0, 2):
        nw.write(from_fid(PAIR, noise=0.005, seed=seed), files[seed])
    files[1].write_text("no spectrum")
    (tmp_path / "peaks.csv").write_text("Peak;ppm;Multiplet\nB;1,012;d 7,1 1H\n")
    options = ["--peak-list", tmp_path / "peaks.csv", "--peak", "A=1.0 s n=2", "--shape", "lorentz"]
    options += ["--standard", "peak=A", "--standard", "concentration=1"]
    options += ["--save", tmp_path / "a.nmrw", "--output", tmp_path / "areas.csv"]
    assert main(["lineshape", *map(str, files + options)]) == 2
    assert "bad.jdx" in capsys.readouterr().err
    table = pd.read_csv(tmp_path / "areas.csv")
    assert list(table.concentration.dropna()) == pytest.approx([4, 4], rel=0.01)
    panel = nw.LineshapePanel()
    panel.load(tmp_path / "a.nmrw")
    assert list(panel.result.to_frame().area) == pytest.approx(list(table.area))
    assert list(panel.run().to_frame().area) == pytest.approx(list(table.area))
