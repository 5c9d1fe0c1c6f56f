import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import curve_fit, nnls

import nmrwidgets as nw
from benchmarks.species_simulation import plain
from nmrwidgets.examples.diffusion_series import diffusion_series
from nmrwidgets.methods.species.decays import non_negative
from nmrwidgets.methods.species.separate import from_record
from nmrwidgets.methods.species.separation import record_of

SERIES = diffusion_series(points=1024)
TRUE = np.array([2e-10, 5e-10, 12e-10])


def test_coefficients_and_spectra():
    result = nw.separate_species(SERIES)
    assert np.allclose(result.coefficients, TRUE, rtol=0.01, atol=0)
    clean = diffusion_series(points=1024, snr=np.inf)
    pure = np.linalg.lstsq(np.exp(-np.outer(clean.steps, TRUE)), clean.y)[0]
    assert np.abs(result.spectra().to_numpy().T - pure).max() < 0.015


def test_the_errors_cover_the_truth():
    scores = []
    for series, truth in map(plain, range(20_000, 20_024)):
        result = nw.separate_species(series, count=len(truth))
        scores += list(abs(result.coefficients - truth) / result.standard_errors)
    assert np.mean(np.array(scores) < 2) >= 0.9
    assert np.median(scores) > 0.2


def test_each_peak_agrees_with_scipy():
    peaks = nw.count_species(SERIES).peaks
    assert np.allclose(peaks["position"], [7.3, 6.4, 5.2, 4.3, 3.65, 2.9, 2.1, 1.2], atol=0.01)
    for peak in peaks.itertuples():
        sums = SERIES.y[:, (SERIES.x <= peak.high) & (SERIES.x >= peak.low)].sum(axis=1)
        best, cover = curve_fit(
            lambda b, a, d: a * np.exp(-b * d), SERIES.steps / 1e10, sums, [9, 5]
        )
        assert pytest.approx(best[1], rel=1e-5) == peak.D * 1e10
        assert 0.99 < peak.standard_error * 1e10 / np.sqrt(cover[1, 1]) < 3


def test_an_overlapped_peak_is_marked():
    assert list(nw.count_species(diffusion_series("overlapped")).peaks["remark"]) == [
        "not a single decay"
    ]


@given(st.integers(1, 5), st.integers(0, 2**32 - 1))
def test_non_negative_agrees_with_scipy(count, seed):
    random = np.random.default_rng(seed)
    curves, z = random.random((12, count)), random.normal(0.3, 1, (12, 6))
    expected = np.array([nnls(curves, column)[0] for column in z.T]).T
    assert np.allclose(non_negative(curves, z)[0], expected, atol=1e-6)


def test_quinine_geraniol_camphene(reference_data):
    series = nw.read_series(reference_data / "diffusion" / "quinine-geraniol-camphene.csv")
    assert np.allclose(nw.separate_species(series).coefficients * 1e10, [4.4, 7.4, 11.5], rtol=0.03)


def test_a_chosen_count_is_flagged():
    result = nw.separate_species(SERIES, count=5)
    assert (result.count, len(result.coefficients)) == (3, 5)
    assert "as asked" in result.warnings[0]
    assert "poorly determined" in result.warnings[1]


def test_gradients_are_counted_but_need_a_timing_for_d():
    timing = {"little_delta": 0.003, "big_delta": 0.101}
    gradients = 100 * np.sqrt(SERIES.steps / 0.1) / (2.675222e8 * 0.003)
    series = replace(SERIES, steps=gradients, step_unit="G/cm")
    assert nw.count_species(series).basis == "decays"
    with pytest.raises(nw.InputError, match="without a timing"):
        nw.separate_species(series)
    flat = nw.separate_species(series, timing=timing).coefficients
    assert np.allclose(flat, TRUE, rtol=0.01, atol=0)
    sine = nw.separate_species(series, timing=timing | {"shape": "sine"}).coefficients
    assert np.allclose(sine / flat, (np.pi / 2) ** 2 * 0.1 / 0.10025, rtol=1e-4)


def test_a_record_gives_the_result_back():
    result = nw.separate_species(SERIES, exclude_steps=[2], align=(3.9, 3.4))
    stored = json.loads(json.dumps([result.settings, record_of(result)], allow_nan=False))
    again = from_record(SERIES, *stored)
    assert repr(again) == repr(result)
    assert again.spectra().equals(result.spectra())
