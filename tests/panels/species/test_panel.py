from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.examples.diffusion_series import diffusion_series
from nmrwidgets.panels.species import panel as module
from nmrwidgets.panels.species.controls import parse_b_values, parse_steps

SERIES = diffusion_series(points=512, steps=16)
ROOT = Path(__file__).parents[3]


@pytest.fixture
def panel():
    return nw.SpeciesPanel(SERIES)


def look_at_every_view(panel):
    for name in panel._views._draw_by_name:
        panel._views.choice.value = name


def test_a_drag_recounts_and_one_undo_goes_back(panel):
    assert panel.result.count == 3
    panel._views.stack.ranges = ((7.6012345, 7.0),)
    assert (panel.result.count, panel.result.settings["ppm_range"]) == (1, [[7.601, 7.0]])
    panel.undo()
    assert (panel.result.count, panel._views.stack.ranges) == (3, ())
    panel._controls.drag.value = "exclude"
    panel._views.stack.ranges = ((3.2, 0.5),)
    assert panel.result.count == 2
    assert panel._views.stack.ranges == ((9.0, 3.2), (0.5, 0.0))


def test_errors_show_and_leave_no_stale_answer(panel):
    panel._controls.fields["exclude_steps"].value = "first"
    assert "not a step" in panel._controls.form.message().value
    assert panel.result.count == 3
    panel._controls.fields["ppm_range"].value = "30 to 20"
    assert panel.result is None
    assert "0 points" in panel._frame.answer.value


def test_typing_a_timing_gives_d():
    gradients = 100 * np.sqrt(SERIES.steps / 0.1) / (2.675222e8 * 0.003)
    panel = nw.SpeciesPanel(replace(SERIES, steps=gradients, step_unit="G/cm"))
    look_at_every_view(panel)
    assert "without a timing" in panel._frame.answer.value
    panel._controls.timing["little_delta"].value = "3"
    panel._controls.timing["big_delta"].value = "101"
    assert np.allclose(panel.result.coefficients * 1e10, [2, 5, 12], rtol=0.02)


def test_another_series_does_not_inherit_b_values(panel, tmp_path):
    panel._controls.fields["b_values"].value = " ".join(map(str, 2 * SERIES.steps))
    assert panel.result.coefficients.iloc[0] == pytest.approx(1e-10, rel=0.02, abs=0)
    nw.write(diffusion_series(decays=[7e-10], points=512, steps=16), tmp_path / "other.csv")
    panel._frame.picker.add(tmp_path / "other.csv")
    assert list(panel.result.coefficients * 1e10) == pytest.approx([7], rel=0.01)


def test_separate_spectra_are_stacked_by_number(panel):
    rows = [replace(row, name=f"run {at}") for at, row in enumerate(SERIES, 1)]
    panel._propose_inputs(tuple((row, "") for row in rows[::-1]))
    assert np.array_equal(panel._row.inputs[0][0].y, SERIES.y)
    panel._propose_inputs(((rows[0], ""),))
    assert "single spectrum" in panel._frame.notice._text.value


@pytest.mark.parametrize("steps", [1, 16])
@pytest.mark.parametrize("scale", [0, 1])
def test_every_view_draws(steps, scale):
    panel = nw.SpeciesPanel(replace(SERIES, y=scale * SERIES.y[:steps], steps=SERIES.steps[:steps]))
    look_at_every_view(panel)
    assert panel.result.count == (None if steps == 1 else 3 * scale)


def test_a_click_on_a_peak_shows_its_decay(panel):
    panel._views.chart.selected = ("peak", 0)
    assert panel._views.choice.value == "Decays"
    position = panel.result.peaks.query("remark == ''")["position"].iloc[0]
    assert f"{position:.3f} ppm" in str(panel._views.chart._legend.entries)


def test_a_large_series_is_counted_in_the_background(monkeypatch):
    monkeypatch.setattr(module, "_AT_ONCE", 10)
    panel = nw.SpeciesPanel(SERIES)
    panel._frame.status.wait()
    assert (panel.result.count, list(panel.history["action"])) == (3, ["Start", "Count"])


def test_the_first_file_format_opens():
    panel = nw.SpeciesPanel()
    panel.load(ROOT / "tests" / "records" / "samples" / "v1-species.nmrw")
    look_at_every_view(panel)
    assert (panel.result.count, panel.result.settings["exclude_steps"]) == (3, [2])
    assert list(panel.result.coefficients * 1e10) == pytest.approx(
        [1.9899, 5.0105, 12.0394], abs=1e-4
    )


def test_typed_lists():
    assert parse_steps("1, 30 - 32;5") == [1, 30, 31, 32, 5]
    for text in ("1e8,2.5e8", "1e8, 2.5e8", "1e8\t2,5e8", "1e8;2,5e8"):
        assert parse_b_values(text) == [1e8, 2.5e8]
    with pytest.raises(nw.InputError, match="commas"):
        parse_b_values("100,000 200,000")
