"""A log of the authors' app, against that app's model in plain NumPy."""

from dataclasses import replace

import pytest

import nmrwidgets as nw
from nmrwidgets.io.shiny_log import read_shiny_log
from nmrwidgets.panels.templates.shiny import restore
from nmrwidgets.panels.templates.shiny_options import options_for
from tests.io.shiny_logs import FULL, PROPORTION, ROW, app_loss, app_proportion, write_log
from tests.simulate import blend

MIXTURE, FORMS = blend([0.8, 0.2], noise=1e-3, ph0=30, ph1=70, moved=0.3)
INPUTS = ((MIXTURE, "Mixture"), *((form, "Template") for form in FORMS))
RANGE = {"ppm_range1": 100, "ppm_range2": 190}


def logged(folder, spectra=(MIXTURE, *FORMS), **values):
    return write_log(folder, **{"mean_error_metric": app_loss(ROW | values, *spectra)} | values)


def converted(folder, mixture=MIXTURE, **values):
    return options_for(read_shiny_log(write_log(folder, **values)), mixture, FORMS)


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"loss_function": "L1"},
        {"ph0_mix": -20, "ph1_mix": 40, "pivot_point": 60.01},
        {"ppm_form1": -0.15, "ppm_mix": -0.2},
        {"lb_form1": 90, "lb_form2": 30},
        {"lb_global": 80},
        {"lb_global": 10, "lb_form1": 90, "lb_form2": 30, "lb_mix": 150},
        {"add_zeroes": 3000},
        RANGE | {"ph1_mix": -31.5},
        RANGE | {"ph0_mix": -65, "ph1_mix": -31.5, "pivot_point": 45},
    ],
    ids=str,
)
def test_each_convention_gives_the_apps_numbers(tmp_path, values):
    options, doubts = converted(tmp_path, **values)
    fit, row = nw.fit_templates(MIXTURE, FORMS, **options), ROW | values
    assert (fit.fractions.tolist(), doubts) == (pytest.approx([0.8, 0.2]), [])
    # The app's Fourier transform joins the ends of the misphased mixture, and the step rings.
    ringing = 0.03 * bool(row["lb_global"] or row["add_zeroes"])
    assert fit.loss == pytest.approx(app_loss(row, MIXTURE, *FORMS), rel=0.01 + ringing, abs=0)
    options, _ = converted(tmp_path, **values | {"fit_type": PROPORTION, "loss_function": "L2"})
    share = nw.fit_templates(MIXTURE, FORMS, **options).fractions["form 1"]
    assert share == pytest.approx(app_proportion(row, MIXTURE, *FORMS), abs=1e-4 + ringing / 100)


def test_bounds_turn_with_their_values(tmp_path):
    options, _ = converted(tmp_path, fit_type=FULL, **RANGE, ph1_mix_lower=-90, ph1_mix_upper=45)
    assert (options["mode"], options["solver"], options["search"]) == ("all", "sbplx", False)
    assert options["bounds"]["shift:glass"] == [-0.4, 0.2]
    assert options["bounds"]["ph1"] == pytest.approx([-200, 100], rel=1e-3)


@pytest.mark.parametrize(
    ("values", "doubt"),
    [
        ({"optim_algorithm": "NLOPT_LN_NEWUOA"}, "bobyqa stands in"),
        ({"ppm_range1": 190, "ppm_range2": 100}, "the whole spectrum is fitted"),
        (RANGE | {"lb_global": 5}, "stretches its axis"),
        ({"ppm_form1": 0.5}, "ppm_form1 lies outside its bounds"),
        ({"lb_mix": -5}, "lb_mix is negative"),
        ({"operator": "A"}, "left out: operator"),
        ({"mixture": replace(MIXTURE, y=MIXTURE.y.real), "ph1_mix": 0}, "ph0_mix cannot be"),
    ],
)
def test_what_is_not_carried_over_is_said(tmp_path, values, doubt):
    (said,) = converted(tmp_path, **values)[1]
    assert doubt in said


def test_the_loss_shows_which_shift_is_which(tmp_path):
    loss = app_loss(ROW, MIXTURE, *FORMS)
    path = write_log(tmp_path, fit_type=FULL, mean_error_metric=loss, ppm_mix=0.07, ppm_form1=0.31)
    state = restore(read_shiny_log(path), INPUTS, {})
    assert (state.settings["start"]["shift:mixture"], state.warnings) == (-0.31, [])
    assert "exchanged" in state.note


def test_the_log_of_other_spectra_is_noticed(tmp_path):
    other = blend([0.7, 0.3], noise=1e-3, ph0=30, ph1=70, moved=0.3)[0]
    state = restore(read_shiny_log(logged(tmp_path, (other, *FORMS))), INPUTS, {})
    assert "may belong to other spectra" in state.warnings[0]


def test_a_loss_that_is_somewhat_off_still_shows_which_form_is_which(tmp_path):
    path = write_log(tmp_path, mean_error_metric=1.3 * app_loss(ROW, MIXTURE, *FORMS))
    turned = (INPUTS[0], *INPUTS[:0:-1])
    assert restore(read_shiny_log(path), turned, {}).inputs == INPUTS


def test_after_the_spectra(tmp_path):
    panel = nw.TemplatePanel(MIXTURE, FORMS[::-1])
    panel.load(logged(tmp_path, fit_type=PROPORTION, comment="<b>ok", approve_fit="approved"))
    assert panel._controls.sliders["ph0"].value == -55.5
    assert "20 % form 1. It was approved in the app" in panel._frame.answer.value
    share = panel.run().fractions["form 1"]
    assert share == pytest.approx(app_proportion(ROW, MIXTURE, *FORMS), abs=1e-4)
    history = panel.history
    assert history["comment"].tolist() == ["", "<b>ok", ""]
    assert not history["approved"].any()
    panel._frame.picker.value += (replace(MIXTURE, name="next lot"),)
    assert panel._row.settings["start"] == {}


def test_before_the_spectra(tmp_path):
    panel, path = nw.TemplatePanel(), logged(tmp_path, loss_function="L1")
    assert panel._intercept(path)
    assert (panel._row.settings["loss"], panel._row.settings["start"]) == ("l1", {})
    panel._edited("Seed", panel._row.settings | {"seed": 7}, None)
    for spectrum in (FORMS[1], MIXTURE, FORMS[0]):
        panel._frame.picker.value += (spectrum,)
    assert "give the loss that it states" in panel._row.summary
    fit = panel.run()
    assert (fit.fractions["form 1"], fit.settings["seed"]) == (pytest.approx(0.2), 7)
    panel.save(tmp_path / "lot.nmrw")
    assert nw.open_analysis(tmp_path / "lot.nmrw").replay()

    panel.restore(1)
    panel._frame.picker.value += (MIXTURE, *FORMS)
    assert (panel._row.settings["mode"], panel._row.settings["start"]) == ("all", {})


def test_a_third_template_keeps_it_waiting(tmp_path):
    inputs = (*INPUTS, (blend([0.4, 0.3, 0.3])[1][2], "Template"))
    state = restore(read_shiny_log(logged(tmp_path)), inputs, {})
    assert (state.waiting, state.settings["start"]) == (True, {})
    assert "The log is of two forms" in state.warnings[0]


def test_the_tablet(tmp_path, reference_data):
    names = ("tablet", "amorphous", "crystalline")
    mixture, *forms = (nw.read(reference_data / f"tablet/{n}_intensity.csv") for n in names)
    best = nw.fit_templates(mixture, forms)
    value = best.parameters["value"]
    row = {
        "fit_type": PROPORTION,
        "prop_form2": value["fraction:crystalline"],
        "ph0_mix": value["ph0"],
        "ph1_mix": value["ph1"],
        "pivot_point": best.pivot,
        "ppm_mix": -value["shift:mixture"],
        "ppm_form1": -value["shift:amorphous"],
    }
    assert app_loss(ROW | row, mixture, *forms) == pytest.approx(8.3062e-13, rel=1e-3, abs=0)
    row |= {"ppm_range1": -120, "ppm_range2": -5, "ph1_mix": 11.0}
    path = logged(tmp_path, (mixture, *forms), **row)
    inputs = ((mixture, "Mixture"), *((form, "Template") for form in forms))
    state = restore(read_shiny_log(path), inputs, {})
    share = nw.fit_templates(mixture, forms, **state.settings).fractions["crystalline"]
    assert share == pytest.approx(app_proportion(ROW | row, mixture, *forms), abs=1e-5)
    assert state.warnings == []
