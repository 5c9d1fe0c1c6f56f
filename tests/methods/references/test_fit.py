import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

import nmrwidgets as nw
from nmrwidgets.core.provenance import Step
from nmrwidgets.methods.references.result import from_record
from tests.methods.references.blends import COMPOUNDS, DRUGS, REGIMES, WHITE, weighed

TERNARY = np.array([0.53, 0.29, 0.18])
EXACT = {"snr": 0, "reference_snr": 0}


def changed(references, place, **values):
    return [replace(item, **values) if at == place else item for at, item in enumerate(references)]


@given(st.lists(st.floats(0.01, 1), min_size=2, max_size=3), st.sampled_from(list(REGIMES)))
def test_noise_free_blends_are_exact(amounts, regime):
    truth = np.array(amounts) / sum(amounts)
    fit = nw.fit_references(*weighed(truth, regime, **EXACT))
    masses = truth * [compound[2] for compound in COMPOUNDS][: len(truth)]
    np.testing.assert_allclose(fit.mole_fractions, truth, atol=1e-7)
    np.testing.assert_allclose(fit.weight_fractions, masses / masses.sum(), atol=1e-7)
    assert fit.warnings == ()
    assert regime[:6] in " ".join(fit.notes) or (len(truth) == 2 and "relMAR" in regime)


@given(st.floats(-12, 12), st.permutations(range(3)))
def test_the_mixtures_scale_and_the_order_do_not_matter(power, order):
    mixture, references = weighed(TERNARY)
    first = nw.fit_references(mixture, references).to_frame()
    scaled = replace(mixture, y=mixture.y * 10**power)
    second = nw.fit_references(scaled, [references[at] for at in order]).to_frame()
    assert list(second.index) == ["ABC"[at] for at in order]
    np.testing.assert_allclose(second.loc[first.index], first, rtol=1e-3)


def test_the_published_option_is_equation_s5_with_plain_least_squares():
    mixture, references = weighed([0.6, 0.4, 0.0], "truMAR, one delay", seed=3)
    columns = [r.spectrum.y.real * r.molar_mass / (r.mass * r.scans) for r in references]
    design = np.column_stack([*columns, np.ones(len(mixture))])
    amounts = lsq_linear(design, mixture.y.real, ([0, 0, 0, -np.inf], np.inf), "bvls").x[:3]
    fit = nw.fit_references(mixture, references, correct_noise=False)
    np.testing.assert_allclose(fit.mole_fractions, amounts / amounts.sum(), atol=1e-9)


@pytest.mark.parametrize("regime", REGIMES)
@pytest.mark.parametrize("truth", [[0.68, 0.32], TERNARY])
def test_within_three_tenths_of_a_percent_at_snr_200(regime, truth):
    found = [
        nw.fit_references(*weighed(truth, regime, seed=seed, **WHITE)).mole_fractions
        for seed in range(20)
    ]
    assert np.quantile(np.abs(np.array(found) - truth).max(axis=1), 0.9) < 0.003


@pytest.mark.parametrize("simulation", [{}, {"mass_error": 0.001}, {"reference_snr": 30}])
def test_intervals_cover_and_false_alarms_are_rare(simulation):
    fits = [nw.fit_references(*weighed(TERNARY, seed=seed, **simulation)) for seed in range(200)]
    frames = [fit.to_frame() for fit in fits]
    covered = [(frame.lower_95 <= TERNARY) & (frame.upper_95 >= TERNARY) for frame in frames]
    assert 0.92 <= np.mean(covered) <= 0.98
    assert np.mean([bool(fit.warnings) for fit in fits]) <= 0.05


def test_errors_of_mass_and_t1_propagate():
    mixture, references = weighed([0.5, 0.5], "truMAR, own delays", **EXACT)
    for key in ("mass", "t1"):
        value = getattr(references[1], key)
        stated = nw.fit_references(mixture, changed(references, 1, **{f"{key}_error": value / 100}))
        nudged = nw.fit_references(mixture, changed(references, 1, **{key: value * 1.01}))
        effect = abs(nudged.mole_fractions["B"] - 0.5)
        assert stated.standard_errors["B"] == pytest.approx(effect, rel=0.02)


def test_references_at_the_mixtures_delay_need_no_t1():
    mixture, references = weighed(TERNARY, "truMAR, one delay", **EXACT)
    fit = nw.fit_references(mixture, [replace(item, t1=None) for item in references])
    np.testing.assert_allclose(fit.mole_fractions, TERNARY, atol=1e-7)
    assert fit.warnings == ()


def test_other_delays_without_t1_warn():
    mixture, references = weighed(TERNARY, "truMAR, own delays")
    (warning,) = nw.fit_references(mixture, changed(references, 1, t1=None)).warnings
    assert "Row 2 (B)" in warning
    assert "T1 is missing" in warning
    bare = replace(mixture, acquisition=nw.Acquisition())
    assert "mixture's delay is not known" in nw.fit_references(bare, references).warnings[0]
    assert nw.fit_references(bare, references, delay=4).warnings == ()


def test_scaling_by_area_allows_for_the_mixtures_saturation():
    mixture, references = weighed(TERNARY, "truMAR, own delays", **EXACT)
    counted = [
        nw.Reference(item.spectrum, nuclei=compound[1], t1=item.t1)
        for item, compound in zip(references, COMPOUNDS, strict=True)
    ]
    fit = nw.fit_references(mixture, counted)
    np.testing.assert_allclose(fit.mole_fractions, TERNARY, atol=1e-4)
    assert fit.weight_fractions.isna().all()
    raised = replace(
        counted[0].spectrum, y=counted[0].spectrum.y + 0.02 * counted[0].spectrum.y.real.max()
    )
    spoilt = nw.fit_references(mixture, changed(counted, 0, spectrum=raised))
    assert any("Row 1 (A): its baseline" in text for text in spoilt.warnings)


def test_topspins_export_scale_is_undone():
    mixture, references = weighed(TERNARY, **EXACT)
    steps = (Step("scaled for export", {"NC_proc": -3}),)
    exported = replace(references[0].spectrum, y=references[0].spectrum.y * 8, processing=steps)
    fit = nw.fit_references(mixture, changed(references, 0, spectrum=exported))
    np.testing.assert_allclose(fit.mole_fractions, TERNARY, atol=1e-7)


def test_subsections_leave_a_foreign_compound_out():
    mixture, references = weighed(TERNARY, extra=0.05, **EXACT)
    fit = nw.fit_references(mixture, references, ppm_range=[(115, 190), (65, 35)])
    np.testing.assert_allclose(fit.mole_fractions, TERNARY, atol=1e-4)
    assert fit.warnings == ()
    assert not ((fit.spectra().index < 115) & (fit.spectra().index > 65)).any()


def test_references_on_other_axes():
    mixture, _ = weighed(TERNARY, **EXACT)
    references = weighed(TERNARY, size=6000, **EXACT)[1]
    fit = nw.fit_references(mixture, references)
    np.testing.assert_allclose(fit.mole_fractions, TERNARY, atol=1e-5)


@pytest.mark.parametrize("truth", [TERNARY, [0.6, 0.4, 0.0]])
def test_refinement_undoes_phases_and_a_shift(truth):
    mixture, references = weighed(truth, moved=0.8, phases=(130, -90), **WHITE)
    fit = nw.fit_references(mixture, references, refine=True)
    np.testing.assert_allclose(fit.mole_fractions, truth, atol=0.003)
    assert fit.residual_regions.empty
    np.testing.assert_allclose(fit._outcome.alignment.shifts[:2], 0.8, atol=0.005)


def test_an_absent_component_gets_an_upper_limit():
    fit = nw.fit_references(*weighed([0.6, 0.4, 0.0], seed=1))
    assert fit.warnings == ("Not detected, so only an upper limit can be given: C.",)
    assert fit.to_frame().loc["C", "upper_95"] < 0.01


@pytest.mark.parametrize("tolerance", [None, "auto"])
def test_a_missing_component_is_flagged_where_it_is(tolerance):
    fit = nw.fit_references(*weighed([0.6, 0.4], extra=0.05), shift_tolerance=tolerance)
    regions = fit.residual_regions.head(2)
    assert set(regions.kind) == {"unexplained signal"}
    np.testing.assert_allclose(sorted(regions.position), [8, 100], atol=0.5)
    assert "component may be missing" in fit.warnings[0]


@pytest.mark.parametrize("hertz", [8, 40, -15])
def test_a_changed_line_width_is_flagged_on_that_components_lines(hertz):
    fit = nw.fit_references(*weighed([0.6, 0.4], broader=hertz))
    first = fit.residual_regions.iloc[0]
    assert first.kind == "changed line shape"
    assert min(abs(line[0] - first.position) for line in DRUGS[1]) < 0.5
    assert "line width" in fit.warnings[0]


@pytest.mark.parametrize("options", [{}, {"refine": True}, {"shift_tolerance": 1.5}])
def test_a_stored_result_comes_back_whole(options):
    mixture, references = weighed(TERNARY, moved=0.1)
    fit = nw.fit_references(mixture, references, **options)
    record = json.loads(json.dumps(asdict(fit._outcome), allow_nan=False))
    again = from_record(mixture, references, json.loads(json.dumps(fit.settings)), record)
    assert repr(again) == repr(fit)
    table = again.spectra()
    assert table.equals(fit.spectra())
    assert table.residual.abs().max() < 0.2 * table.mixture.max()


def test_names_stay_text():
    mixture, references = weighed(TERNARY)
    fit = nw.fit_references(mixture, [replace(item, name="<b>x") for item in references])
    assert list(fit.mole_fractions.index) == ["<b>x", "<b>x (2)", "<b>x (3)"]
    assert "<b>x" not in fit._repr_html_()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"mass": 0}, "mass must be greater than zero"),
        ({"mass": None}, "mass is missing"),
        ({"mass": np.nan}, "mass must be a finite number"),
        ({"molar_mass": None}, "molar mass is missing"),
        ({"scans": -4}, "scans must be greater than zero"),
        ({"t1": "long"}, "T1 must be a finite number"),
        ({"mass_error": -1}, "cannot be negative"),
    ],
)
def test_a_bad_value_names_its_row(values, message):
    mixture, references = weighed(TERNARY)
    with pytest.raises(nw.InputError, match=rf"Row 2 \(B\).*{message}"):
        nw.fit_references(mixture, changed(references, 1, **values))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda s: replace(s, nucleus="19F"), "has 19F, but blend has 13C"),
        (lambda s: replace(s, unit="Hz"), "different axis units"),
        (lambda s: replace(s, x=s.x + 500), "does not overlap"),
        (lambda s: replace(s, y=0 * s.y), "no usable signal"),
    ],
)
def test_a_spectrum_that_does_not_belong_names_its_row(spoil, message):
    mixture, references = weighed(TERNARY)
    with pytest.raises(nw.InputError, match=rf"Row 3 \(C\).*{message}"):
        nw.fit_references(mixture, changed(references, 2, spectrum=spoil(references[2].spectrum)))


def test_references_too_alike_are_named():
    mixture, references = weighed(TERNARY)
    with pytest.raises(nw.InputError, match=r"Row 3 \(C\) and Row 1 \(A\) are too alike"):
        nw.fit_references(mixture, changed(references, 2, spectrum=references[0].spectrum))
    for seed in range(1, 9):  # the same substance, measured again
        repeat = weighed(TERNARY, seed=seed)[1][0].spectrum
        try:
            said = " ".join(
                nw.fit_references(mixture, changed(references, 2, spectrum=repeat)).warnings
            )
        except nw.InputError as error:
            said = str(error)
        assert "too alike" in said


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ppm_range": (300, 250)}, "is empty"),
        ({"ppm_range": (1, 2, 3)}, "pair of numbers"),
        ({"ppm_range": (130, 130.3)}, "too few"),
        ({"shift_tolerance": "wide"}, "shift tolerance"),
        ({"shift_tolerance": -1}, "shift tolerance"),
        ({"shift_tolerance": 1e4}, "too wide"),
        ({"delay": 0}, "delay"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(nw.InputError, match=message):
        nw.fit_references(*weighed(TERNARY), **options)


def test_an_upside_down_mixture_is_refused():
    mixture, references = weighed(TERNARY)
    with pytest.raises(nw.InputError, match="no signal that the references match"):
        nw.fit_references(replace(mixture, y=-mixture.y), references)


def test_unlike_acquisitions_warn():
    mixture, references = weighed(TERNARY)
    for at, gain in enumerate((32, 64)):
        about = replace(references[at].spectrum.acquisition, receiver_gain=gain)
        references = changed(
            references, at, spectrum=replace(references[at].spectrum, acquisition=about)
        )
    assert "receiver gains (A 32, B 64)" in nw.fit_references(mixture, references).warnings[0]


def test_the_real_tablet_agrees_with_template_deconvolution(reference_data):
    names = ("tablet", "amorphous", "crystalline")
    tablet, *forms = (nw.read(reference_data / "tablet" / f"{n}_intensity.csv") for n in names)
    fit = nw.fit_references(tablet, [nw.Reference(form, nuclei=4) for form in forms], refine=True)
    assert fit.mole_fractions["crystalline"] == pytest.approx(0.0284, abs=0.001)  # as published


@pytest.mark.parametrize(
    ("key", "factor", "words"), [("mass", 1e-3, "in one unit"), ("t1", 1e3, "in seconds")]
)
def test_a_value_in_the_wrong_unit_is_pointed_out(key, factor, words):
    mixture, references = nw.examples.weighed_blend()
    values = {key: factor * getattr(references[1], key), "nuclei": None}
    fit = nw.fit_references(mixture, changed(references, 1, **values))
    assert [text for text in fit.warnings if "Row 2 (salt)" in text and words in text]


def test_a_peak_beyond_a_references_axis_is_pointed_out():
    x = np.linspace(10, 0, 2000)
    rng = np.random.default_rng(0)

    def peaks(name, *places, stop=2000):
        y = sum(np.exp(-(((x - place) / 0.05) ** 2)) for place in places)
        return nw.Spectrum(x[:stop], (y + 0.002 * rng.normal(size=2000))[:stop], name=name)

    def fit(stop, **options):
        pure = [peaks("a", 8, 3), peaks("b", 6, 1, stop=stop)]
        references = [nw.Reference(spectrum, nuclei=2) for spectrum in pure]
        return nw.fit_references(peaks("mixture", 8, 3, 6, 1), references, **options)

    assert fit(1900).warnings == ()
    assert "was not fitted, because Row 2 (b)" in " ".join(fit(1600).warnings)
    assert fit(1600, ppm_range=(9, 2.5)).warnings == ()
