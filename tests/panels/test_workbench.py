import inspect
import io
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import ipywidgets
import numpy as np
import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances

import nmrwidgets as nw
from nmrwidgets.analyses.method import NAMES, method_named
from nmrwidgets.cli._serving.options import METHODS
from nmrwidgets.panels.workbench.catalogue import CATALOGUE
from tests.simulate import blend

SAMPLES = Path(__file__).parents[1] / "records" / "samples"
MIXTURE, TEMPLATES = blend([0.7, 0.3], noise=1e-3)


def test_every_method_has_its_card_and_can_be_served_alone():
    assert METHODS == NAMES
    assert {name: entry.title for name, entry in CATALOGUE.items()} == {
        name: method_named(name).title for name in NAMES
    }


def test_the_home_view_loads_no_panel():
    code = "import sys, nmrwidgets as nw; nw.Workbench(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "nmrwidgets.panels.base" not in loaded
    assert "sklearn" not in loaded


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "nmr"}, "no method 'nmr'.*templates, references"),
        ({"row": 2}, "needs the analysis"),
        ({"analysis": SAMPLES / "v1-templates.nmrw", "row": 99}, "v1-templates.nmrw.*no row 99"),
        ({"analysis": SAMPLES / "v1-templates.nmrw", "method": "species"}, "not of species"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(nw.InputError, match=message):
        nw.Workbench(**options)


def test_measured_spectra_are_offered_to_the_other_panels():
    bench = nw.Workbench()
    first = bench.show("templates")
    first.load_example()
    first._propose_inputs(tuple((data, "") for data in (MIXTURE, *TEMPLATES)))
    picker = bench.show("lineshape")._frame.picker
    assert [option.load() for option in picker._shelf.options] == [MIXTURE, *TEMPLATES]
    picker._act(picker._shelf, {"step": "load", "chosen": [0]})
    assert picker.value == (MIXTURE,)
    assert len(picker._shelf.options) == 2
    assert bench.show("templates") is first
    assert not first._frame.picker._notices


@pytest.mark.parametrize("method", NAMES)
def test_an_analysis_opens_in_its_own_panel(method):
    bench = nw.Workbench()
    bench._resume(SAMPLES / f"v1-{method}.nmrw")
    assert list(bench._panels) == [method]
    assert len(bench.show(method).history) > 1


def drop(page, *paths):
    page._picker.add(*paths)
    page._status.wait()
    return page._answer.value


def test_an_operator_never_sees_the_last_answer_beside_the_next_file(tmp_path):
    page = nw.Workbench(analysis=nw.TemplatePanel(None, TEMPLATES).analysis).children[0]
    nw.write(replace(MIXTURE, name="good"), tmp_path / "good.jdx")
    nw.write(replace(MIXTURE, name="far", x=MIXTURE.x + 1000), tmp_path / "far.jdx")
    (tmp_path / "cut.jdx").write_bytes((tmp_path / "good.jdx").read_bytes()[:3000])
    share = nw.fit_templates(nw.read(tmp_path / "good.jdx"), TEMPLATES).fractions.iloc[0]
    for bad, cause in (("cut.jdx", "Nothing was measured"), ("far.jdx", "nmrw-error")):
        assert f"{100 * share:.2f}" in drop(page, tmp_path / "good.jdx")
        shown = drop(page, tmp_path / bad)
        assert cause in shown
        assert " ± " not in shown
        assert not page._details.value
        assert all(button.disabled for button in page._downloads)
    assert list(dict(page._list.options)) == [
        "All samples",
        "3. far (failed)",
        "2. good",
        "1. good",
    ]
    page._list.value = 0
    assert f"{100 * share:.2f}" in page._answer.value
    assert page._chosen().replay().agrees


def test_no_sample_of_several_hides_behind_a_good_one():
    templates = [replace(item, nucleus="13C") for item in TEMPLATES]
    page = nw.Workbench(analysis=nw.TemplatePanel(None, templates).analysis).children[0]
    noise = np.random.default_rng(0).normal(size=len(MIXTURE))
    foreign = MIXTURE.y + MIXTURE.y.real.max() * np.exp(-((MIXTURE.x - 10) ** 2))
    page._label.value = "=lot 7"
    page._picker._absorb(
        [
            replace(MIXTURE, name="a", y=foreign),
            replace(MIXTURE, name="b", y=noise),
            replace(MIXTURE, name="c", nucleus="2H"),
            replace(MIXTURE, name="d"),
        ]
    )
    page._status.wait()
    assert "1 doubtful, 2 failed, 1 ok" in page._answer.value
    assert "measured on 2H, and the settings are for 13C" in page._details.value
    table = pd.read_csv(io.BytesIO(page._table._content()))
    assert table["sample"].tolist() == [f"'=lot 7: {name}" for name in "aabcdd"]
    assert table["value"].isna().tolist() == (table["status"] == "failed").tolist()
    assert page._label.value == ""


@pytest.mark.parametrize("method", NAMES[1:])
def test_every_method_can_be_fixed(method):
    analysis = nw.open_analysis(SAMPLES / f"v1-{method}.nmrw")
    analysis = analysis.at(max(n for n, row in enumerate(analysis._history.rows, 1) if row.result))
    page = nw.Workbench(analysis=analysis).children[0]
    sample = analysis.inputs[analysis._method.sample_role][0]
    page._picker._absorb([sample[0] if method == "calibration" else sample])
    page._status.wait()
    assert "nmrw-figures" in page._answer.value
    assert "<table>" in page._details.value
    assert f"v1-{method}.nmrw" in page._chosen().to_html()


def test_no_widget_hides_a_private_method_of_ipywidgets():
    bench = nw.Workbench()
    for method in NAMES:
        assert repr(bench.show(method))
    theirs = {
        name
        for name in dir(ipywidgets.VBox)
        if re.match("_[a-z]", name)
        and inspect.isfunction(inspect.getattr_static(ipywidgets.VBox, name))
    }
    for widget in _instances.values():
        ours = [kind for kind in type(widget).__mro__ if kind.__module__.startswith("nmrwidgets")]
        assert not theirs & {name for kind in ours for name in vars(kind)}
