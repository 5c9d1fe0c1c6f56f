import inspect
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nmrwidgets as nw
from nmrwidgets.core.display import with_error
from nmrwidgets.core.text import file_stem


def test_either_order_gives_the_same_frozen_spectrum():
    y = np.array([1, 2j, 3])
    spectrum = nw.Spectrum([1, 2, 4], y, nucleus="^13C")
    y[0] = 9
    assert (spectrum.x.tolist(), spectrum.y.tolist()) == ([4, 2, 1], [3, 2j, 1])
    assert spectrum.nucleus == "13C"
    with pytest.raises(ValueError, match="read-only"):
        spectrum.y[0] = 0


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([1, 2, 3], [1, np.nan, 3], r"run 4: 1 of the intensities are missing \(NaN\).* point 2"),
        ([1, 2, 3], [1, 2], "3 axis values for 2 intensities"),
        ([1, 3, 2, 4], [1, 2, 3, 4], "turns back at point 3"),
        ([1], [1], "at least two points"),
        ([1, 2], ["a", "b"], "must be numbers"),
        ([1, 2], [[1, 2], [3]], "must be numbers"),
    ],
)
def test_bad_arrays_are_refused(x, y, message):
    with pytest.raises(nw.InputError, match=message):
        nw.Spectrum(x, y, name="run 4")


def test_a_series_gives_its_rows():
    series = nw.SpectrumSeries([1, 2], [[1, 2], [3, 4]], steps=[0.1, 0.2], name="t1")
    assert [(row.name, row.y.tolist()) for row in series] == [("t1 1", [2, 1]), ("t1 2", [4, 3])]
    with pytest.raises(nw.InputError, match="1 steps for 2 spectra"):
        nw.SpectrumSeries([1, 2], [[1, 2], [3, 4]], steps=[1])


@given(st.text())
def test_any_text_makes_a_harmless_file_name(text):
    stem = file_stem(text)
    assert 0 < len(stem) <= 61
    assert not set(stem) & set('/\\:*?"<>|\0\n')
    assert not stem.startswith((".", "-"))


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(2.8386, 0.048, "2.84 ± 0.05"), (30.82, 1.04, "30.8 ± 1.0"), (-1e-9, 0.3, "0.0 ± 0.3")],
)
def test_a_value_is_rounded_to_its_error(value, error, text):
    assert with_error(value, error) == text


def test_fitting_loads_no_widgets_or_learners():
    code = (
        "import sys, nmrwidgets as nw; nw.fit_templates, nw.read;"
        "print(*{'ipywidgets', 'bqplot', 'anywidget', 'sklearn', 'xgboost'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


@pytest.mark.parametrize("name", nw.__all__)
def test_every_public_name_exists_and_is_documented(name):
    assert inspect.getdoc(getattr(nw, name))
