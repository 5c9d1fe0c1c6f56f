from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import nmrwidgets as nw
from nmrwidgets.methods.references.cp_composition import correct_cp
from tests.methods.references.blends import COMPOUNDS, weighed
from tests.simulate import blend

TIMES = np.geomspace(20, 20_000, 20)
TABLE_S1 = {
    "Lanso": (349, 83_100, 58.4),
    "LevoHH": (139, 30_900, 23.6),
    "LevoMH": (140, 26_300, 23.7),
}


def s6(time, rise, decay, m0, ratio=100 / 25.145):
    return m0 * ratio * (np.exp(-time / decay) - np.exp(-time / rise)) / (1 - rise / decay)


def test_table_s1(reference_data):
    table = pd.read_csv(reference_data / "cp-curves" / "cp-curves.csv", index_col=0)
    curves = {name: nw.fit_cp_curve(table.index, table[name], nucleus="19F") for name in table}
    for name, curve in curves.items():
        np.testing.assert_allclose((curve.t_cp, curve.t1rho, curve.m0), TABLE_S1[name], rtol=0.01)
        assert curve.warnings == ()
    factors = [curves["Lanso"].correction_factor(curves[name], 1000) for name in list(curves)[1:]]
    assert np.round(factors, 2).tolist() == [1.04, 1.03]


@given(st.floats(40, 1500), st.floats(3000, 60_000), st.sampled_from([1e-6, 1e-3, 1.0]))
def test_cp_curves_in_any_unit(rise, decay, unit):
    curve = nw.fit_cp_curve(TIMES * unit, s6(TIMES, rise, decay, 7e5))
    expected = rise * unit, decay * unit, 7e5
    np.testing.assert_allclose((curve.t_cp, curve.t1rho, curve.m0), expected, rtol=1e-5)


def test_cp_errors_agree_with_scipy():
    areas = np.random.default_rng(0).normal(s6(TIMES, 300, 9000, 5), 0.1)
    values, covariance = optimize.curve_fit(lambda t, *p: s6(t, *p), TIMES, areas, (300, 9000, 5))
    expected = np.column_stack([values, np.sqrt(np.diag(covariance))])
    np.testing.assert_allclose(nw.fit_cp_curve(TIMES, areas).to_frame(), expected, rtol=1e-3)


def test_a_curve_that_does_not_decay_warns():
    assert "T1ρ is poorly" in nw.fit_cp_curve(TIMES, 1 - np.exp(-TIMES / 300)).warnings[0]


@pytest.mark.parametrize(
    ("times", "areas", "message"),
    [
        ([1, 2, 3], [1, 2, 3], "at least four"),
        ([1, 2, 3, 4], [1, 2, 3], "4 contact times and 3 areas"),
        ([-1, 2, 3, 4], [1, 2, 3, 4], "negative"),
        ([1, 2, 3, 4], [1, np.nan, 3, 4], "missing"),
        ([1, 2, 3, 4], [-1, -2, -3, -4], "positive"),
    ],
)
def test_bad_cp_curves(times, areas, message):
    with pytest.raises(nw.InputError, match=message):
        nw.fit_cp_curve(times, areas)


def test_cp_correction_recovers_the_composition():
    dynamics, nuclei = {"a": (900, 4000), "b": (100, 30_000)}, {"a": 3, "b": 1}
    curves = {name: nw.fit_cp_curve(TIMES, s6(TIMES, *pair, 1)) for name, pair in dynamics.items()}
    areas = {n: s6(1000, *dynamics[n], x * nuclei[n]) for n, x in (("a", 0.3), ("b", 0.7))}
    found = correct_cp(areas, curves, contact_time=1000, nuclei=nuclei)
    np.testing.assert_allclose(found.mole_fractions, [0.3, 0.7], atol=1e-6)
    with pytest.raises(nw.InputError, match="same unit"):
        correct_cp(areas, curves, contact_time=0.001)
    with pytest.raises(nw.InputError, match="CP curve of b is missing"):
        correct_cp(areas, {"a": curves["a"]}, contact_time=1000)


def test_cp_correction_of_a_fit_undoes_its_saturation():
    fit = nw.fit_references(*weighed([0.7, 0.3], "truMAR, one delay", snr=0, reference_snr=0))
    curves = dict.fromkeys("AB", nw.fit_cp_curve(TIMES, s6(TIMES, 300, 9000, 1)))
    found = correct_cp(fit, curves, contact_time=1000, nuclei={c[0]: c[1] for c in COMPOUNDS})
    np.testing.assert_allclose(found.mole_fractions, [0.7, 0.3], atol=1e-4)


def recovery(t1s, amounts, delays, *, depth=1.0, noise=0.0, seed=0):
    """Overlapping Gaussian lines, of which the areas are ``amounts``."""
    x = np.linspace(10, 0, 600)
    shapes = [stats.norm.pdf(x, 4 + at, 0.3 + 0.1 * at) for at in range(len(t1s))]
    courses = 1 - depth * np.exp(-np.outer(delays, 1 / np.array(t1s)))
    y = np.random.default_rng(seed).normal(courses * amounts @ shapes, noise)
    return nw.SpectrumSeries(x, y, delays)


@given(st.floats(0.2, 8), st.sampled_from([1.0, 1.85, 2.0]), st.sampled_from([1, -1e9]))
def test_t1_of_either_kind(t1, depth, size):
    fit = nw.fit_t1(recovery([t1], [size], np.geomspace(40, 0.02, 9), depth=depth))
    assert (fit.t1, fit.depth) == pytest.approx((t1, depth), rel=1e-6)
    assert fit.warnings == ()


def test_t1_errors_match_the_scatter():
    delays = np.geomspace(0.05, 12, 12)
    fits = [nw.fit_t1(recovery([2], [1], delays, noise=0.01, seed=seed)) for seed in range(60)]
    scatter = np.std([fit.t1 for fit in fits])
    assert np.mean([fit.standard_error for fit in fits]) == pytest.approx(scatter, rel=0.25)


@pytest.mark.parametrize(("ppm", "t1"), [(4.338, 1.397), (3.156, 1.260), (2.509, 11.416)])
def test_t1_agrees_with_topspins_report_in_the_file(reference_data, ppm, t1):
    series = nw.read_series(reference_data / "formats" / "bruker" / "inversionRecovery2D.zip")
    fit = nw.fit_t1(series, ppm_range=(ppm - 0.05, ppm + 0.05))
    assert fit.t1 == pytest.approx(t1, rel=0.03)
    assert bool(fit.warnings) == (t1 > 5)  # the delays end at 10 s


def test_t1_warns_of_peaks_that_relax_differently():
    series = recovery([1, 1, 1, 5], [1, 0, 0, 1], np.geomspace(0.05, 30, 10))
    assert any("different rates" in text for text in nw.fit_t1(series).warnings)
    with pytest.raises(nw.InputError, match="does not state its recovery delays"):
        nw.fit_t1(replace(series, steps=None))
    with pytest.raises(nw.InputError, match="no delays"):
        nw.fit_t1(replace(series, step_unit="s/m²"))


@pytest.mark.parametrize("refine", [True, False])
@pytest.mark.parametrize("depth", [1.0, 1.9])
def test_decra_without_noise_is_exact(depth, refine):
    series = recovery([0.8, 2.5, 7], [0.2, 0.5, 0.3], np.linspace(30.2, 0.2, 31), depth=depth)
    fit = nw.decra(series, refine=refine)
    np.testing.assert_allclose(fit.t1, [0.8, 2.5, 7], rtol=1e-6)
    np.testing.assert_allclose(fit.fractions, [0.2, 0.5, 0.3], atol=1e-6)
    np.testing.assert_allclose(fit.spectra[1].y, 0.5 * stats.norm.pdf(series.x, 5, 0.4), atol=1e-5)
    assert fit.warnings == ()


def test_decra_errors_match_the_scatter():
    delays = np.linspace(0, 24, 25)
    fits = [
        nw.decra(recovery([1.5, 5], [0.4, 0.6], delays, noise=0.003, seed=s)) for s in range(30)
    ]
    t1, t1_error, fraction, error = np.array([fit.to_frame().iloc[0] for fit in fits]).T
    assert (t1.mean(), fraction.mean()) == pytest.approx((1.5, 0.4), rel=0.01)
    assert (t1_error.mean(), error.mean()) == pytest.approx((t1.std(), fraction.std()), rel=0.35)


def test_decra_refuses_unequal_spacing_with_the_reason():
    with pytest.raises(nw.InputError, match=r"equally spaced.*same factor"):
        nw.decra(recovery([1, 4], [1, 1], np.geomspace(0.1, 20, 12)))


def test_decra_says_when_the_count_is_wrong():
    series = recovery([1, 4], [1, 1], np.linspace(0, 20, 21), noise=0.002)
    assert "2 patterns" in nw.decra(series, components=1).warnings[0]
    with pytest.raises(nw.InputError, match="allow 1 to"):
        nw.decra(series, components=15)


def test_blends_agree_with_scipy():
    prepared = np.array([0.01, 0.02, 0.05, 0.1, 0.2, 0.4])
    fits = [nw.fit_references(*weighed([1 - x, x], seed=at)) for at, x in enumerate(prepared)]
    check = nw.check_blends(fits, prepared, component="B")
    predicted = np.array([fit.mole_fractions["B"] for fit in fits])
    line = stats.linregress(prepared, predicted)
    scatter = np.std(predicted - line.slope * prepared - line.intercept, ddof=2) / line.slope
    expected = (line.slope, line.stderr, line.intercept, line.intercept_stderr, line.rvalue**2)
    np.testing.assert_allclose(check.to_frame().iloc[0], (*expected, 3.3 * scatter, 10 * scatter))
    by_weight = nw.check_blends(fits, prepared, component="B", basis="weight")
    assert "biased" in by_weight.warnings[0]
    with pytest.raises(nw.InputError, match="Divide percentages by 100"):
        nw.check_blends(fits, 100 * prepared, component="B")
    with pytest.raises(nw.InputError, match=r"components \(A, B\)"):
        nw.check_blends(fits, prepared)


def test_blends_accept_template_deconvolution():
    prepared = [0.05, 0.2, 0.5]
    fits = [nw.fit_templates(*blend([1 - x, x], noise=0.001)) for x in prepared]
    assert nw.check_blends(fits, prepared, component="form 1").slope == pytest.approx(1, abs=0.01)


def test_two_delays():
    def check(seed, slower, delays=(2.0, 8.0)):
        return nw.check_delays(
            *(
                nw.fit_references(*weighed([0.6, 0.4], seed=2 * seed + at, delay=d, slower=slower))
                for at, d in enumerate(delays)
            )
        )

    assert np.mean([check(seed, 1.0).consistent for seed in range(80)]) >= 0.9
    milled = check(0, 0.6)
    assert not milled.consistent
    assert "not representative" in milled.warnings[0]
    assert "proves little" in check(0, 1.0, (4.0, 4.4)).warnings[-1]
