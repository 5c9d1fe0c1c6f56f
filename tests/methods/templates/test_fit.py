import copy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nmrwidgets as nw
from nmrwidgets.methods.templates.inputs import prepare
from nmrwidgets.methods.templates.model import Model
from nmrwidgets.methods.templates.settings import SOLVERS, Settings
from tests.simulate import FORM_1, GLASS, blend, decay, spectrum


@settings(max_examples=30)
@given(
    weights=st.lists(st.floats(0.03, 1), min_size=2, max_size=3),
    ph0=st.floats(-180, 180),
    ph1=st.floats(-400, 400),
    moved=st.floats(-2, 2),
)
def test_any_blend_is_recovered(weights, ph0, ph1, moved):
    truth = np.divide(weights, sum(weights))
    fit = nw.fit_templates(*blend(truth, noise=1e-4, ph0=ph0, ph1=ph1, moved=moved))
    assert fit.fractions.to_numpy() == pytest.approx(truth, abs=3e-3)
    assert fit.fractions.sum() == pytest.approx(1)
    assert fit.parameters["value"]["shift:mixture"] == pytest.approx(-moved, abs=0.03)


@pytest.mark.parametrize("which", range(3))
@pytest.mark.parametrize("moved", [-1.9, 1.2])
def test_a_misreferenced_template_is_found_and_reported(which, moved):
    mixture, templates = blend([0.6, 0.3, 0.1], noise=1e-3, ph0=100)
    templates[which] = replace(templates[which], x=templates[which].x + moved)
    fit = nw.fit_templates(mixture, templates)
    assert fit.fractions.tolist() == pytest.approx([0.6, 0.3, 0.1], abs=4e-3)
    assert any("more than a line width" in warning for warning in fit.warnings)


def test_lines_of_one_shape_do_not_swap():
    lines = [decay([(ppm, 1, 60, 0)]) for ppm in (100, 101.5)]
    templates = [spectrum(line, name) for line, name in zip(lines, "ab", strict=True)]
    for share in (0, 0.2, 0.8, 1):
        signal = share * lines[0] + (1 - share) * lines[1]
        mixture = spectrum(signal, "m", noise=1e-3, rng=np.random.default_rng(1), ph0=50)
        fit = nw.fit_templates(mixture, templates)
        assert fit.fractions["a"] == pytest.approx(share, abs=4e-3)


def test_eight_templates():
    rng = np.random.default_rng(0)
    forms = [decay([(ppm, 0.25, 80, 60) for ppm in rng.uniform(20, 180, 4)]) for _ in range(8)]
    truth = np.array([0.3, 0.2, 0, 0.15, 0.05, 0.1, 0.2, 0])
    mixture = spectrum(truth @ forms, "m", noise=3e-4, rng=rng, ph0=-120, ph1=200)
    fit = nw.fit_templates(mixture, [spectrum(form, "") for form in forms])
    assert fit.fractions.to_numpy() == pytest.approx(truth, abs=2e-3)
    assert fit.fractions.index[-1] == "template 8"


@pytest.mark.parametrize("free_scale", [False, True])
def test_derivatives_match_finite_differences(free_scale):
    inputs = prepare(*blend([0.5, 0.3, 0.2], ph0=20), Settings())
    model = Model(inputs, inputs.grid((190, 10), ()), 120.0, free_scale)
    values = np.array([0.4, 0.35, 0.25, 10, 30, 0.113, -0.071, 0.033, 200, 0.01])
    indices = np.arange(len(values) if free_scale else len(values) - 2)
    for index, row in zip(indices, model.jacobian(values, indices), strict=True):
        step = 1e-6 * np.eye(len(values))[index]
        slope = (model.residual(values + step) - model.residual(values - step)) / 2e-6
        assert np.abs(row - slope).max() < 1e-5 * np.abs(slope).max()


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver(solver):
    spectra = blend([0.7, 0.2, 0.1], noise=2e-3, ph0=40)
    best = nw.fit_templates(*spectra)
    fit = nw.fit_templates(*spectra, solver=solver, max_evaluations=600)
    assert fit.fractions.tolist() == pytest.approx(best.fractions.tolist(), abs=2e-3)


@pytest.mark.parametrize("solver", ["gauss-newton", "sbplx"])
def test_a_fit_that_is_stopped_early_says_so(solver):
    spectra = blend([0.9, 0.1], noise=1e-3, ph0=40)
    fit = nw.fit_templates(*spectra, solver=solver, search=False, max_evaluations=2)
    assert not fit.converged
    assert "not converged" in fit.warnings[0]


def test_proportions_mode_is_the_closed_form():
    mixture, templates = blend([0.8, 0.2], noise=5e-3)
    fit = nw.fit_templates(mixture, templates, mode="proportions", zero_fill=1)
    m, a, b = (s.y.real / s.y.real.sum() for s in (mixture, *templates))
    assert fit.fractions["form 1"] == pytest.approx((m - a) @ (b - a) / ((b - a) @ (b - a)))
    assert set(fit.parameters["status"][2:]) == {"held"}


def test_fixed_mode_applies_the_values():
    start = {"ph0": -30, "fraction:form 1": 0.2}
    fit = nw.fit_templates(*blend([0.8, 0.2], ph0=30), mode="fixed", start=start)
    assert fit.fractions.tolist() == pytest.approx([0.8, 0.2])
    assert fit.standard_errors.isna().all()
    assert fit.loss < 1e-14
    assert "set, not fitted" in fit.warnings[0]


@pytest.mark.parametrize("solver", ["gauss-newton", "bobyqa"])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ph0", 3.0),
        ("ph1", -5.0),
        ("shift:mixture", 0.02),
        ("shift:glass", 0.05),
        ("fraction:glass", 0.58),
        ("fraction:form 2", 0.0),
        ("scale", 2000.0),
        ("offset", 0.0),
    ],
)
def test_any_parameter_can_be_held(name, value, solver):
    spectra = blend([0.6, 0.3, 0.1], noise=1e-3)
    options = {"free_scale": True, "solver": solver, "max_evaluations": 200}
    fit = nw.fit_templates(*spectra, fixed={name: value}, **options)
    assert fit.parameters.loc[name, "value"] == pytest.approx(value)
    assert fit.parameters.loc[name, "status"] == "held"
    assert fit.fractions.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "bounds", "end"), [("fraction:form 1", (0, 0.1), 0.1), ("ph0", (-20, None), -20)]
)
def test_a_bound_is_kept_and_reported(name, bounds, end):
    fit = nw.fit_templates(*blend([0.8, 0.2], noise=1e-3, ph0=30), bounds={name: bounds})
    assert fit.parameters.loc[name, "value"] == pytest.approx(end)
    assert any(f"{name} stopped at its bound" in warning for warning in fit.warnings)


def test_a_baseline_is_reported_and_a_free_scale_removes_it():
    mixture, templates = blend([0.9, 0.1], noise=1e-3)
    raised = replace(mixture, y=mixture.y + 0.2)
    assert any("baseline" in warning for warning in nw.fit_templates(raised, templates).warnings)
    fit = nw.fit_templates(raised, templates, free_scale=True)
    assert fit.fractions["form 1"] == pytest.approx(0.1, abs=2e-3)
    assert fit.parameters["value"]["offset"] == pytest.approx(0.2, abs=2e-3)
    assert not fit.warnings


def test_ranges_leave_out_an_excipient():
    signal = 0.9 * decay(GLASS) + 0.1 * decay(FORM_1) + decay([(75, 2, 0, 300)])
    templates = blend([1, 0])[1]
    mixture = spectrum(signal, "tablet", noise=1e-4, rng=np.random.default_rng(0), ph0=60)
    assert any("structure" in warning for warning in nw.fit_templates(mixture, templates).warnings)
    ranges = [(110, 190), (55, 30)]
    fit = nw.fit_templates(mixture, templates, ppm_range=ranges, fixed={"ph1": 0}, free_scale=True)
    assert fit.fractions["form 1"] == pytest.approx(0.1, abs=5e-3)
    assert not ((fit.spectra().index > 55) & (fit.spectra().index < 110)).any()


def test_a_range_that_favours_one_template_is_reported():
    fit = nw.fit_templates(*blend([0.7, 0.3], noise=1e-3), ppm_range=(132, 129.5))
    assert any("unequal parts" in warning for warning in fit.warnings)


def test_a_missing_form_is_reported():
    mixture, templates = blend([0.85, 0.1, 0.05], noise=2e-3)
    fit = nw.fit_templates(mixture, templates[:2])
    assert any("A form may be missing" in warning for warning in fit.warnings)


def test_broadening_one_template_matches_a_broader_mixture():
    broader = [(ppm, share, width + 40, gauss) for ppm, share, width, gauss in FORM_1]
    mixture, templates = spectrum(0.7 * decay(GLASS) + 0.3 * decay(broader), "m"), blend([1, 0])[1]
    assert abs(nw.fit_templates(mixture, templates).fractions["form 1"] - 0.3) > 0.02
    fit = nw.fit_templates(mixture, templates, line_broadening={"form 1": 40})
    assert fit.fractions["form 1"] == pytest.approx(0.3, abs=5e-4)


def test_broadening_and_filling_all_spectra_keeps_the_answer():
    fit = nw.fit_templates(*blend([0.7, 0.3], ph0=30), line_broadening=100, zero_fill=2)
    assert fit.fractions["form 1"] == pytest.approx(0.3, abs=5e-4)
    assert len(fit.spectra()) == 8192


def test_lines_of_few_points_are_zero_filled_or_reported():
    spectra = blend([0.7, 0.3], moved=0.1, lb=0, size=1024)
    assert nw.fit_templates(*spectra).fractions["form 1"] == pytest.approx(0.3, abs=1e-3)
    assert any("zero filling" in w for w in nw.fit_templates(*spectra, zero_fill=1).warnings)


def test_a_real_mixture_has_no_phase_terms():
    mixture, templates = blend([0.9, 0.1], noise=1e-3, moved=1.0)
    fit = nw.fit_templates(replace(mixture, y=mixture.y.real), templates)
    assert fit.fractions["form 1"] == pytest.approx(0.1, abs=3e-3)
    assert "ph0" not in fit.parameters.index
    assert any("without phase terms" in warning for warning in fit.warnings)


def test_axes_of_other_spacing_extent_and_direction():
    mixture, (glass, form) = blend([0.75, 0.25], size=8192, ph0=25)
    uneven = np.sort(np.random.default_rng(0).choice(8192, 5000, replace=False))
    glass = nw.Spectrum(glass.x[uneven][::-1], glass.y[uneven].real[::-1], name="glass")
    fit = nw.fit_templates(
        replace(mixture, x=mixture.x[100::2], y=mixture.y[100::2]), [glass, form]
    )
    assert fit.fractions["form 1"] == pytest.approx(0.25, abs=2e-3)


def test_the_result_is_complete_and_repeatable():
    mixture, (glass, form) = blend([0.9, 0.1], noise=2e-3, ph0=10)
    fit = nw.fit_templates(mixture, {"<b>": glass, "fit": form}, loss="L1", ppm_range=(20, 190))
    table = fit.spectra()
    assert list(table) == ["mixture", "fit", "residual", "<b>", "fit (template)"]
    assert np.allclose(table["<b>"] + table["fit (template)"] + table["residual"], table["mixture"])
    assert "<b>" in repr(fit)
    assert "Fraction of &lt;b&gt;" in fit._repr_html_()
    again = nw.fit_templates(mixture, {"<b>": glass, "fit": form}, **fit.settings)
    assert again.to_frame().equals(copy.deepcopy(fit).to_frame())


@pytest.mark.parametrize("solver", ["gauss-newton", "sbplx"])
def test_an_exception_in_progress_abandons_the_fit(solver):
    def progress(share):
        assert 0 <= share <= 1
        if share > 0.25:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nw.fit_templates(*blend([0.9, 0.1], noise=1e-3), solver=solver, progress=progress)
