from dataclasses import replace

import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.core.provenance import Step
from nmrwidgets.examples.multiplets import multiplets
from tests.methods.lineshape.simulate import PAIR, from_fid

PEAKS = {"A": "1.0 s 2H", "B": "1.012 d 7 1H"}  # four moles of B for one of A
WEIGHED = {"mass": 10, "molar_mass": 100, "sample_mass": 81, "analyte_molar_mass": 200}


def test_the_example_gives_its_concentrations():
    spectra, peaks = [multiplets(seed=seed)[0] for seed in range(2)], multiplets()[1]
    fit = nw.fit_lineshapes(spectra, peaks, standard={"peak": "DMSO2", "concentration": 2})
    table = fit[1].to_frame().drop("DMSO2")
    assert (abs(table.concentration - [6, 4, 8, 3, 6]) < 3.5 * table.concentration_error).all()
    assert list(fit.areas.columns) == list(peaks)
    assert fit[spectra[0].name].areas.equals(nw.fit_lineshapes(spectra[0], peaks).areas)
    cv = fit.areas.std() / fit.areas.mean()
    assert list(fit.summary().cv_area) == pytest.approx(list(cv))


def test_purity_carries_the_errors_of_the_standard():
    standard = {"peak": "A", **WEIGHED, "purity": 0.99, "purity_error": 0.003, "mass_error": 0.04}
    row = (
        nw.fit_lineshapes(from_fid(PAIR, noise=1e-4), PEAKS, standard=standard).to_frame().loc["B"]
    )
    assert row.purity == pytest.approx(4 * 0.1 * 200 / 81 * 0.99, rel=3e-4)
    relative = np.linalg.norm([0.003 / 0.99, 0.04 / 10, 0.04 / 81])
    assert row.purity_error / row.purity == pytest.approx(relative, rel=0.01)


def test_the_error_of_a_ratio_allows_for_overlap():
    spectra = [from_fid(PAIR, noise=0.03, seed=seed) for seed in range(30)]
    table = (
        nw.fit_lineshapes(spectra, PEAKS, standard={"peak": "A"}).to_frame().xs("B", level="peak")
    )
    assert table.mole_ratio.std() == pytest.approx(table.mole_ratio_error.mean(), rel=0.3)


@pytest.mark.parametrize(
    ("peaks", "standard", "cause"),
    [
        (PEAKS, {"peak": "C"}, "not in the peak list"),
        (PEAKS | {"A": "1.0 s"}, {"peak": "A"}, "no number of nuclei"),
        (PEAKS, {"peak": "A", "mass": 1}, "also needs these values: molar mass"),
        (PEAKS, {"peak": "A", "mass": 1, "concentration": 1}, "not both"),
        (PEAKS, {"peak": "A", **WEIGHED, "purity": 99.5}, "fraction"),
    ],
)
def test_a_standard_assumes_nothing(peaks, standard, cause):
    with pytest.raises(nw.InputError, match=cause):
        nw.fit_lineshapes(from_fid(PAIR), peaks, standard=standard)


def test_displays_keep_text_as_text_and_show_warnings():
    peaks, standard = {"A": PEAKS["A"], "<b>": PEAKS["B"]}, {**WEIGHED, "sample_mass": 40}
    fit = nw.fit_lineshapes(from_fid(PAIR, noise=0.01), peaks, standard=standard | {"peak": "A"})
    assert "The purity from <b> is above 100 %" in repr(fit)
    assert "<td>&lt;b&gt;</td>" in fit._repr_html_()


def test_areas_of_differently_scaled_exports_are_not_compared_silently():
    spectrum = from_fid(PAIR, noise=0.01)
    halved = replace(
        spectrum, y=spectrum.y / 2, processing=(Step("scaled for export", {"NC_proc": 1}),)
    )
    assert "different powers of two" in nw.fit_lineshapes([spectrum, halved], PEAKS).warnings[-1]
