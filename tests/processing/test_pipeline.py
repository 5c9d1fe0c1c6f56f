import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nmrwidgets as nw
from nmrwidgets.processing.pipeline import series_from_fids, spectrum_from_fid
from tests.processing.simulate import as_fid, filtered, lorentzians, signal

SWEEP = 2000.0
LINES = [(400.0, 1.0, 6.0, 0), (-250.0, 2.0, 9.0, 0)]


def spectrum(lines=LINES, **stored):
    fid = as_fid(signal(lines, 2048, SWEEP), SWEEP, stored={"phase": [0, 0], **stored})
    return spectrum_from_fid(fid, name="sample")


def truth(x, broadening=0.0):
    return lorentzians(x, LINES, SWEEP, 100.0, broadening=broadening)


def error(y, expected):
    return np.abs(y - expected).max() / np.abs(expected).max()


def step(result, name):
    (found,) = [each.values for each in result.processing if each.name == name]
    return found


def width_hz(result):
    return np.count_nonzero(result.y.real > result.y.real.max() / 2) * SWEEP / len(result)


@pytest.mark.parametrize("size", [2048, 4097, 16384])
def test_lines_have_their_place_height_and_sign_at_any_size(size):
    result = spectrum(size=size)
    assert result.x[0] == pytest.approx(10)
    assert error(result.y.real, truth(result.x).real) < 1e-3
    assert error(result.y, truth(result.x)) < 1e-2
    assert result.y.real.mean() == pytest.approx(3 / 2)


@pytest.mark.parametrize("delay", [19.65625, 67.984, 76.0])
def test_a_fractional_filter_delay_is_removed(delay):
    # The filter's phase is zero at the left edge, as in TopSpin.
    stored = {"phase": [-180 * delay, 0], "line_broadening": 5, "size": 4096}
    fid = as_fid(filtered(LINES, 2048, SWEEP, delay), SWEEP, group_delay=delay, stored=stored)
    result = spectrum_from_fid(fid)
    middle = np.abs(result.x) < 7
    assert error(result.y[middle], truth(result.x, 5)[middle]) < 1e-3
    duration = (2048 - delay) / SWEEP
    assert step(result, "window") == {
        "function": "exponential",
        "line_broadening": 5,
        "duration": duration,
    }
    assert step(result, "transform") == {
        "acquired": 2048,
        "points": 2048,
        "size": 4096,
        "sweep_hz": SWEEP,
        "duration": duration,
    }


def test_gaussian_broadening_is_a_width_at_half_height():
    result = nw.process(spectrum([(0, 1, 0, 0)]), window="gaussian", line_broadening=30, size=2**15)
    assert width_hz(result) == pytest.approx(30, rel=0.01)


def test_lorentz_to_gauss_leaves_the_gaussian_that_gb_asks_for():
    options = {"line_broadening": -6, "gaussian_maximum": 0.05, "size": 2**16}
    rate = np.pi * 6 / (2 * 0.05 * 2048 / SWEEP)
    result = nw.process(spectrum([(0, 1, 6, 0)]), **options)
    assert width_hz(result) == pytest.approx(2 * np.sqrt(rate * np.log(2)) / np.pi, rel=0.01)


@pytest.mark.parametrize(
    ("window", "shift", "mean"),
    [("sine", 0, 2 / np.pi), ("sine", 2, 2 / np.pi), ("sine2", 2, 0.5), ("sine", 3, 2.25 / np.pi)],
)
def test_a_sine_bell_scales_an_undamped_line_by_its_mean(window, shift, mean):
    result = nw.process(spectrum([(0, 1, 0, 0)]), window=window, sine_shift=shift)
    assert result.y.real.max() / 2048 == pytest.approx(mean, rel=1e-3)


def test_no_options_change_nothing():
    before = spectrum(line_broadening=2)
    after = nw.process(before)
    assert np.array_equal(after.y, before.y)
    assert (after.processing, after.parent, after.recipe) == (before.processing, before, {})


def test_a_new_window_replaces_the_old_and_the_rest_stays():
    tilted = replace(spectrum().fid, data=signal(LINES, 2048, SWEEP) * 1j)
    start = spectrum_from_fid(replace(tilted, stored={"line_broadening": 20, "phase": [-50, 30]}))
    edited = nw.process(start, phase=[-55, -30], pivot=0, reference=[4, 5])
    result = nw.process(edited, line_broadening=3)
    assert np.allclose(result.x, start.x + 1)
    assert error(result.y.real, truth(start.x, 3).real) < 1e-3
    assert step(result, "window")["line_broadening"] == 3
    assert step(result, "reference") == {"shift": 1}


def test_a_corrected_baseline_stays_corrected():
    data = signal(LINES, 2048, SWEEP)
    data[0] += 20
    flat = nw.process(spectrum_from_fid(replace(spectrum().fid, data=data)), baseline="polynomial")
    result = nw.process(flat, line_broadening=3, size=8192)
    assert error(result.y.real, truth(result.x, 3).real) < 2e-3
    assert step(result, "baseline")["order"] == 3


def test_a_spectrum_that_is_no_longer_its_fid_is_not_reset():
    doubled = replace(spectrum(), y=2 * spectrum().y)
    result = nw.process(doubled, line_broadening=4)
    assert error(result.y.real, 2 * truth(result.x, 4).real) < 1e-3
    assert result.fid is None


@pytest.mark.parametrize("part", [np.real, np.asarray])
@pytest.mark.parametrize("size", [None, 2048, 10001])
def test_broadening_without_a_fid(part, size):
    x = 10 - 20 * np.arange(4096) / 4096
    result = nw.process(nw.Spectrum(x, part(truth(x)), "ppm", 100), line_broadening=4, size=size)
    assert (len(result), result.is_complex) == (size or 4096, part is np.asarray)
    assert error(result.y.real, truth(result.x, 4).real) < 2e-3


def test_an_uneven_axis_is_kept():
    x = 10 * np.sinh(np.linspace(1, -1, 6000)) / np.sinh(1)
    result = nw.process(nw.Spectrum(x, truth(x).real, "ppm", 100), line_broadening=4, hilbert=True)
    assert np.array_equal(result.x, x)
    assert error(result.y, truth(x, 4)) < 0.02


def test_a_sloping_infrared_spectrum_does_not_ring_at_its_ends():
    x = np.linspace(4000, 400, 900)
    result = nw.process(nw.Spectrum(x, x / 100, "1/cm"), window="gaussian", line_broadening=20)
    assert np.allclose(result.y, x / 100)


def test_hilbert_restores_the_imaginary_part_and_allows_phasing():
    whole = spectrum(size=4096)
    real = nw.Spectrum(whole.x, (whole.y * np.exp(0.5j)).real)
    assert error(nw.process(nw.Spectrum(whole.x, whole.y.real), hilbert=True).y, whole.y) < 1e-6
    assert error(nw.process(real, hilbert=True, phase="auto").y.real, whole.y.real) < 0.02


def test_points_and_the_receivers_offset():
    fid = replace(spectrum().fid, data=signal(LINES, 2048, SWEEP) + 0.5)
    result = nw.process(spectrum_from_fid(fid), remove_offset=True, points=1024)
    assert error(result.y.real, truth(result.x).real) < 1e-3
    assert [step(result, "transform")[key] for key in ("acquired", "points")] == [2048, 1024]


@given(
    st.fixed_dictionaries(
        {},
        optional={
            "window": st.sampled_from(["none", "exponential", "gaussian", "sine", "sine2"]),
            "line_broadening": st.floats(0, 50).map(np.float32),
            "size": st.integers(64, 5000).map(np.int64),
            "points": st.integers(2, 5000),
            "phase": st.just("auto") | st.tuples(st.floats(-360, 360), st.floats(-360, 360)),
            "pivot": st.floats(-20, 20),
            "reference": st.tuples(st.floats(-9, 9), st.floats(-9, 9)),
            "baseline": st.sampled_from(["none", "polynomial", "smooth"]),
        },
    ),
    st.booleans(),
)
def test_a_recipe_repeats_its_result_after_json(options, with_fid):
    start = spectrum() if with_fid else replace(spectrum(), fid=None)
    result = nw.process(start, **options)
    again = nw.process(result.parent, **json.loads(json.dumps(result.recipe)))
    assert np.array_equal(again.x, result.x)
    assert np.array_equal(again.y, result.y)
    json.dumps([dict(each.values) for each in result.processing], allow_nan=False)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"window": "hann"}, "must be one of"),
        ({"size": 10**12}, "whole number"),
        ({"size": 100.5}, "whole number"),
        ({"line_broadening": float("nan")}, "finite"),
        ({"line_broadening": -1e4}, "amplify the noise"),
        ({"line_broadening": 1, "gaussian_maximum": 0.3}, "Gaussian window takes"),
        ({"line_broadening": 1, "sine_shift": 2}, "Name the window"),
        ({"phase": 30}, r"\[ph0, ph1\]"),
        ({"reference": [1, 2, 3]}, "where it belongs"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(nw.InputError, match=f"sample: .*{cause}"):
        nw.process(spectrum(), **options)


@pytest.mark.parametrize(
    ("options", "cause"), [({"phase": "auto"}, "Hilbert"), ({"line_broadening": 1}, "frequency")]
)
def test_what_a_bare_spectrum_lacks_is_named(options, cause):
    with pytest.raises(nw.InputError, match=cause):
        nw.process(nw.Spectrum(np.arange(99), np.ones(99)), **options)


def test_an_inversion_recovery_keeps_its_signs_even_if_it_never_recovers_fully():
    delays = np.array([0.01, 0.3, 1.0, 1.5])
    sizes = 1 - 2 * np.exp(-delays)
    fids = [as_fid(size * signal(LINES, 2048, SWEEP) * np.exp(2j), SWEEP) for size in sizes]
    series = series_from_fids(fids, delays, step_unit="s")
    assert error(series.y.real, np.outer(sizes, truth(series.x).real)) < 0.01
