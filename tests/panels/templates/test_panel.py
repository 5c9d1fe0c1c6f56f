import io
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances

import nmrwidgets as nw
from nmrwidgets.analyses import templates as adapter
from nmrwidgets.panels.templates.panel import BLANK_TABLE
from nmrwidgets.records.tables import csv_bytes
from tests.simulate import blend

MIXTURE, TEMPLATES = blend([0.7, 0.2, 0.1], noise=1e-3, ph0=30)


@pytest.fixture
def panel():
    return nw.TemplatePanel(MIXTURE, TEMPLATES)


def load(panel, *spectra):
    panel._frame.picker.value += spectra


def roles(panel):
    return {data.name: role for data, role in panel._row.inputs}


def test_fit_adjust_and_fit_again(panel):
    seen = []
    panel.observe(lambda change: seen.append(change.new), "result")
    fit, sliders = panel.run(), panel._controls.sliders
    assert fit.fractions.equals(nw.fit_templates(MIXTURE, TEMPLATES).fractions)
    assert sliders["ph0"].value == pytest.approx(-30, abs=0.3)
    assert sliders["fraction:form 2"].value == pytest.approx(10, abs=0.2)
    for value in (-29, -28, -27):
        sliders["ph0"].value = value
    assert seen == [fit, None]
    assert "±" not in panel._frame.answer.value
    sliders["ph0"].held = True
    assert panel.run().parameters.loc["ph0"].tolist()[::2] == [-27, "held"]
    assert panel.history["action"].tolist()[1:] == [
        "Fit",
        "Zero-order phase (°): -27",
        "Zero-order phase: held",
        "Fit",
    ]


def test_fraction_sliders_keep_their_sum(panel):
    sliders = [slider for name, slider in panel._controls.sliders.items() if "fraction" in name]
    sliders[0].value = 60
    sliders[0].held = True
    sliders[1].value = 90
    assert [slider.value for slider in sliders] == pytest.approx([60, 40, 0])


def test_undo_redo_reset_and_restore(panel):
    fit = panel.run()
    panel._plot.ranges = ((180.0, 110.0),)
    panel._plot.pivot = 100.0
    assert (panel.run().settings["ppm_range"], panel.result.pivot) == ([[180, 110]], 100)
    panel.reset()
    assert (panel.result, panel._plot.ranges) == (None, ())
    panel.undo()
    assert (panel.result.pivot, panel._plot.ranges) == (100, ((180, 110),))
    panel.redo()
    assert panel.result is None
    panel.restore(2)
    assert panel.result.parameters.equals(fit.parameters)
    assert len(panel.history) == 9


def test_moving_the_pivot_leaves_the_phasing_as_it_is():
    panel = nw.TemplatePanel(*blend([0.8, 0.2], ph0=30, ph1=200))
    fitted = panel.run().spectra()["mixture"]
    panel._plot.pivot = 20.0
    panel._controls.modes[0].value = "fixed"
    assert np.allclose(panel.run().spectra()["mixture"], fitted, atol=1e-3 * fitted.max())


def test_an_analysis_resumes_whole(panel, tmp_path):
    fit = panel.run()
    panel.review(2, comment="=cmd", approved=True)
    panel.save(tmp_path / "a.nmrw")
    resumed = nw.TemplatePanel()
    resumed._frame.picker.add(tmp_path / "a.nmrw")
    assert resumed.history.equals(panel.history)
    assert resumed.result.spectra().equals(fit.spectra())
    table = pd.read_csv(io.BytesIO(csv_bytes(resumed.history)), index_col="row")
    assert table.loc[2, "comment"] == "'=cmd"
    assert table.loc[2, "fraction:form 2"] == pytest.approx(fit.fractions["form 2"])


def test_opening_asks_before_losing_work_and_a_bad_file_loses_none(panel, tmp_path):
    nw.TemplatePanel().save(tmp_path / "empty.nmrw")
    (tmp_path / "cut.nmrw").write_bytes((tmp_path / "empty.nmrw").read_bytes()[:200])
    fit = panel.run()
    for name, message in (("cut.nmrw", "cut short"), ("empty.nmrw", "unsaved changes")):
        panel._frame.picker.add(tmp_path / name)
        assert message in panel._frame.notice._text.value
        assert panel.result is fit
    panel._frame.notice._yes.click()
    assert len(panel.history) == 1


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (replace(TEMPLATES[0], name="pure copy"), "identical to glass"),
        (replace(TEMPLATES[0], name="pure far", x=TEMPLATES[0].x + 900), "do not overlap"),
        (replace(TEMPLATES[0], name="pure F", nucleus="19F"), "different nuclei"),
    ],
)
def test_bad_spectra_are_named_and_nothing_is_lost(panel, extra, message):
    fit = panel.run()
    load(panel, extra)
    with pytest.raises(nw.InputError, match=message):
        panel.run()
    assert message in panel._frame.answer.value
    assert (panel.result, len(panel._frame.picker.value)) == (None, 5)
    panel.restore(2)
    assert panel.result.fractions.equals(fit.fractions)


def test_a_mistyped_setting_is_never_fitted_around(panel):
    panel._controls._range.value = "180 until 110"
    assert "is not a range" in panel._controls.form.message().value
    with pytest.raises(nw.InputError, match="is not a range"):
        panel.run()
    assert panel._controls._range.value == "180 until 110"
    panel._controls._range.value = "180 to 110"
    assert panel.run().settings["ppm_range"] == [[180, 110]]


def test_a_change_during_a_fit_discards_that_fit(panel, monkeypatch):
    release, real = threading.Event(), adapter.fit_templates

    def slow(*spectra, progress, **options):
        release.wait(30)
        return real(*spectra, **options)

    monkeypatch.setattr(adapter, "fit_templates", slow)
    panel.run(wait=False)
    thread = panel._frame.status._running
    panel._controls.sliders["ph1"].value = 5
    release.set()
    thread.join()
    assert panel.result is None
    assert "Fit" not in panel.history["action"].tolist()


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 1, 0, 2), (1, 2, 3, 0)])
def test_the_mixture_is_recognised_without_telling_names(order):
    panel, spectra = nw.TemplatePanel(), [MIXTURE, *TEMPLATES]
    for at in order:
        load(panel, replace(spectra[at], name=f"exp {at}"))
    assert [name for name, role in roles(panel).items() if role != "Template"] == ["exp 0"]


def test_after_a_fit_a_new_spectrum_is_the_next_sample(panel):
    panel.run()
    load(panel, replace(blend([0.2, 0.3, 0.5], ph0=-90)[0], name="lot 7"))
    assert (roles(panel)["lot 7"], roles(panel)["blend"]) == ("Mixture", "Not used")
    assert panel.run().fractions.tolist() == pytest.approx([0.2, 0.3, 0.5], abs=1e-3)


def test_own_files_replace_the_example():
    panel = nw.TemplatePanel()
    panel.load_example()
    assert panel.run().fractions["crystalline"] == pytest.approx(0.05, abs=0.005)
    assert "simulated" in panel._frame.answer.value
    load(panel, MIXTURE)
    assert roles(panel) == {"blend": "Mixture"}


def test_the_blank_table_reads_once_it_is_filled_in(tmp_path):
    rows = "".join(f"{x},{np.exp(-x * x)},{x * np.exp(-x * x)}\n" for x in np.linspace(5, -5, 64))
    for filled, frequency in (("frequency_mhz:", None), ("frequency_mhz: 400", 400)):
        text = BLANK_TABLE.replace("frequency_mhz:", filled)
        (tmp_path / "mine.csv").write_text(text + rows)
        spectrum = nw.read(tmp_path / "mine.csv")
        assert (len(spectrum), spectrum.is_complex, spectrum.frequency_mhz) == (64, True, frequency)


def test_changing_the_templates_leaves_no_widgets_behind(panel):
    counts = []
    for _ in range(3):
        panel.load_example()
        panel.restore(1)
        panel.run()
        counts.append(len(_instances))
    assert counts[1] == counts[2]


def test_the_editor_closes_when_its_spectrum_goes_and_blocks_the_button(panel):
    picker = panel._frame.picker
    picker._edit(MIXTURE)
    panel._frame._run.click()
    assert "Apply or cancel" in panel._frame.status.value
    panel.load_example()
    assert (picker.editing, picker._editor_area.children) == (False, ())


def test_several_lots_at_once_are_not_templates():
    panel = nw.TemplatePanel()
    load(panel, *TEMPLATES, *(replace(MIXTURE, name=f"lot10{n}") for n in range(3)))
    assert list(roles(panel).values())[3:] == ["Mixture", "Not used", "Not used"]
    panel.run()
    assert panel.history["result"].iloc[-1].startswith("lot100: glass")
