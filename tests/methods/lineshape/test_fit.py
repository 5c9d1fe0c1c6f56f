"""Fits of spectra with known answers."""

from dataclasses import replace

import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.core.provenance import Step
from tests.methods.lineshape import simulate
from tests.methods.lineshape.simulate import PAIR, PAIR_PEAKS, bare, from_fid

PLAIN = from_fid(PAIR, noise=0.003)


def areas(*arguments, **options):
    return list(nw.fit_lineshapes(*arguments, **options).areas)


def warnings(lines, peaks, **options):
    return " ".join(nw.fit_lineshapes(from_fid(lines, noise=0.005), peaks, **options).warnings)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"solver": "slsqp"},
        {"solver": "slsqp", "shape": "voigt"},
        {"baseline": "common", "baseline_degree": 3, "baseline_knots": 1},
        {"baseline": "none", "max_phase": 0},
        {"regions": (0.9, 1.1), "first_order_phase": True},
    ],
)
def test_an_overlapping_singlet_and_doublet(options):
    fit = nw.fit_lineshapes(PLAIN, PAIR_PEAKS, **options)
    table = fit.to_frame()
    assert list(fit.areas) == pytest.approx([1, 2], rel=0.004)
    assert list(table.width) == pytest.approx([1.5, 2], rel=0.005)
    assert table.coupling_1["B"] == pytest.approx(7, abs=0.01)
    assert fit.converged
    assert not fit.warnings
    curves = fit.spectra()
    assert curves.residual.std() == pytest.approx(0.003 * 32, rel=0.4)


@pytest.mark.parametrize("real", [False, True])
def test_phase_is_found(real):
    turned = bare(replace(PLAIN, y=PLAIN.y * np.exp(0.6j)), real=real)
    fit = nw.fit_lineshapes(turned, PAIR_PEAKS)
    assert list(fit.areas) == pytest.approx([1, 2], rel=0.004)
    assert fit.regions.phase[1] == pytest.approx(np.degrees(0.6), abs=0.2)
    assert ("data imaginary" in fit.spectra()) != real
    assert fit.spectra().residual.abs().max() < 0.5


@pytest.mark.parametrize(
    ("shape", "widths"), [("gauss", (0, 3)), ("voigt", (1.5, 2)), ("auto", (2, 1))]
)
def test_gaussian_parts(shape, widths):
    row = nw.fit_lineshapes(from_fid([(1, 1, *widths)], noise=0.002), [1], shape=shape).to_frame()
    assert row.area["1"] == pytest.approx(1, rel=0.003)
    assert row.gaussian_width["1"] == pytest.approx(widths[1], rel=0.02)


@pytest.mark.parametrize(
    ("processing", "stated"),
    [
        ({"window": "sine", "sine_shift": 0}, {"window": "sine", "acquisition_time": 1.28}),
        ({"points": 256}, {"acquisition_time": 0.32}),
    ],
)
def test_sine_bell_and_truncation(processing, stated):
    spectrum = from_fid(PAIR, noise=1e-3, **processing)
    assert areas(spectrum, PAIR_PEAKS) == pytest.approx([1, 2], rel=0.005)
    assert areas(bare(spectrum), PAIR_PEAKS, apodisation=stated) == pytest.approx([1, 2], rel=0.005)
    assert "misses the data" in " ".join(nw.fit_lineshapes(bare(spectrum), PAIR_PEAKS).warnings)


def test_a_reference_line_corrects_a_bad_shim():
    def shim(time):
        return (0.7 + 0.3 * np.exp(-2.4j * np.pi * time)) * np.exp(-((1.2 * time) ** 2))

    spectrum = from_fid([*PAIR, (0.3, 2, 1.0)], noise=2e-3, shim=shim)
    assert areas(spectrum, PAIR_PEAKS) != pytest.approx([1, 2], rel=0.03)
    assert areas(spectrum, PAIR_PEAKS, reference_line=(0.2, 0.4)) == pytest.approx(
        [1, 2], rel=0.003
    )


def test_exact_and_bounded_couplings_ratios_and_widths():
    roofed = from_fid([(1.01, 1.1, 1.0), (0.99, 0.9, 1.0)], noise=0.002)
    assert areas(roofed, ["1 d 8±0 11:9"]) == pytest.approx([2], rel=0.002)
    assert areas(roofed, ["1 d 7.5"], ratio_tolerance=0.3) == pytest.approx([2], rel=0.002)
    held = nw.fit_lineshapes(roofed, ["1 d 7.5 w=1.2"], coupling_tolerance=0, shape="lorentz")
    assert list(held.to_frame().iloc[0][["coupling_1", "width"]]) == pytest.approx([7.5, 1.2])
    bounded = nw.fit_lineshapes(roofed, ["1 d 7.5±0.2"])
    assert bounded.to_frame().coupling_1.iloc[0] == pytest.approx(7.7)
    assert "coupling is at its limit" in bounded.warnings[0]


def test_peaks_keep_their_order_unless_told_otherwise():
    swapped = {"A": "1.0065 s", "B": "1.0055 d 7"}
    kept = nw.fit_lineshapes(PLAIN, swapped)
    assert kept.to_frame().position["A"] >= kept.to_frame().position["B"]
    assert kept.warnings
    assert areas(PLAIN, swapped, keep_order=False) == pytest.approx([1, 2], rel=0.004)


@pytest.mark.parametrize(
    ("lines", "peaks", "options"),
    [
        ([(1, 1, 1)], [1.018], {}),  # seven widths off
        ([(1, 1, 1), (1.01, 2, 1)], [1.01, 1.02], {}),  # one nominal position is the other's peak
        ([(1, 5, 30), (1.01, 1, 1)], [1, 1.01], {}),
        ([(1, 1, 1), (1.04, 30, 1.5)], [1], {}),  # an unlisted neighbour
        ([(1, 1, 1), (1.03, -2, 1)], [1, 1.03], {"signed": True}),
    ],
)
def test_awkward_starts_and_neighbours(lines, peaks, options):
    truth = [line[1] for line in lines[: len(peaks)]]
    assert areas(from_fid(lines, noise=0.005), peaks, **options) == pytest.approx(truth, rel=0.006)


def test_a_faint_broad_peak_is_not_reported_as_absent():
    fit = nw.fit_lineshapes(from_fid([(1, 0.3, 30), (1.8, 1, 1)], noise=0.02), [1, 1.8])
    assert abs(fit.areas.iloc[0] - 0.3) < 3 * fit.standard_errors.iloc[0] < 0.1


def test_distant_peaks_get_their_own_phases():
    spectrum = nw.process(from_fid([(0.4, 1, 1), (1.6, 2, 1)], noise=0.002), phase=[0, 50], pivot=1)
    fit = nw.fit_lineshapes(spectrum, [0.4, 1.6])
    assert list(fit.regions.phase) == pytest.approx([-15, 15], abs=0.3)
    assert list(fit.areas) == pytest.approx([1, 2], rel=0.005)


def test_eighty_six_singlets():
    spectrum, starts, truth = simulate.crowd()
    fit = nw.fit_lineshapes(spectrum, starts, baseline_knots=20, width_range=(0.5, 2))
    assert np.abs((fit.areas - truth) / fit.standard_errors).max() < 4
    assert list(fit.areas) == pytest.approx(truth, rel=0.05)


@pytest.mark.parametrize(
    ("lines", "peaks", "options", "words"),
    [
        ([(1.0005, 1, 2), (0.9995, 1, 2)], [1.001, 0.999], {}, "cannot be told apart"),
        ([(1, 1, 1)], [1, 1.5], {}, "1.5: the area is within three standard errors of zero"),
        ([(1.009, 1, 1), (0.991, 1, 1)], [1], {}, "unlisted peaks beside"),
        ([(1, 1, 2), (0.996, 0.3, 2)], [1], {}, "misses the data"),
        ([(1, -1, 1)], [1], {}, "truly inverted"),
        ([(1, 1, 2)], [1.002], {"max_shift": 0.001}, "position is at its limit"),
        ([(1, 1, 2)], [1], {"width_range": (3, 5)}, "width is at its limit"),
        (PAIR, PAIR_PEAKS, {"max_evaluations": 1}, "did not converge"),
    ],
)
def test_doubts(lines, peaks, options, words):
    assert words in warnings(lines, peaks, **options)


def test_picking_and_adding_peaks():
    lines = [(1.5, 0.5, 4), (1.02, 0.2, 1), (1.0, 1, 2), (0.997, 0.3, 2)]
    spectrum = from_fid(lines, noise=0.003)
    assert len(nw.fit_lineshapes(spectrum).peaks) == 3
    assert len(nw.fit_lineshapes(spectrum, regions=(1.3, 1.7)).peaks) == 1
    fit = nw.fit_lineshapes(spectrum, add_peaks=True)
    assert list(fit.areas) == pytest.approx([line[1] for line in lines], rel=0.04)
    assert nw.fit_lineshapes(spectrum, fit.peaks).areas.equals(fit.areas)
    assert len(areas(from_fid([(1, 1, 1.5, 2)], noise=0.003), add_peaks=True)) == 1


@pytest.mark.parametrize("processing", simulate.PROCESSING)
def test_no_peak_is_found_in_noise(processing):
    window, real = simulate.PROCESSING[processing]
    for seed in range(15):
        noise = from_fid([], noise=1, seed=seed, **window)
        fit = nw.fit_lineshapes(noise if real is None else bare(noise, real=real), add_peaks=True)
        assert fit.to_frame().empty
    assert "No peak" in repr(fit)


@pytest.mark.parametrize(
    ("spectrum", "peaks", "options", "cause"),
    [
        (PLAIN, {"CH": "1 dd 7"}, {}, "Peak CH: .* takes 2 couplings"),
        (PLAIN, {"CH": 5}, {}, "sample: Peak CH at 5 ppm is outside the spectrum, .* from 2 to"),
        (PLAIN, [("a", 1), ("a", 1.1)], {}, "a name of its own"),
        (PLAIN, {}, {}, "list is empty"),
        (replace(PLAIN, frequency_mhz=None), PAIR_PEAKS, {}, "Peak B .*frequency_mhz"),
        (PLAIN, [1], {"regions": (0.999, 1.001)}, "parameters for only . complex points. Widen"),
        (PLAIN, [1], {"regions": [(0.9, 1.1), (1, 2)]}, "overlap"),
        (PLAIN, [1], {"apodisation": {"window": "sine"}}, "needs the acquisition time"),
        (PLAIN, [1], {"reference_line": (0.1, 0.3)}, "was not found"),
        (PLAIN, [1], {"shape": "square"}, "one of auto"),
        (replace(PLAIN, y=PLAIN.y.conj()), [1], {}, "opposite sign"),
        (replace(PLAIN, processing=(Step("magnitude"),)), [1], {}, "magnitude"),
        ("file.jdx", [1], {}, "nw.read"),
    ],
)
def test_bad_input(spectrum, peaks, options, cause):
    with pytest.raises(nw.InputError, match=cause):
        nw.fit_lineshapes(spectrum, peaks, **options)


def test_the_frequency_can_be_given_and_singlets_need_none():
    unknown = nw.Spectrum(PLAIN.x, PLAIN.y)
    assert areas(unknown, PAIR_PEAKS, frequency_mhz=400) == pytest.approx([1, 2], rel=0.004)
    assert "Width (ppm)" in repr(nw.fit_lineshapes(unknown))
