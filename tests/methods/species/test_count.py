from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nmrwidgets as nw
from benchmarks.species import REAL
from benchmarks.species_simulation import faint, harsh, noise_only, plain
from nmrwidgets.examples.diffusion_series import diffusion_series

SERIES = diffusion_series(points=1024)


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def test_at_least_95_percent_right_with_drift():
    right = [nw.count_species(s).count == len(d) for s, d in map(plain, range(20_000, 20_060))]
    assert np.mean(right) >= 0.95


def test_on_a_faulty_instrument_the_range_holds_the_truth():
    results = [(nw.count_species(s), len(d)) for s, d in map(harsh, range(20_000, 20_040))]
    assert np.mean([r.count == true for r, true in results if true < 4]) >= 0.8
    assert np.mean([r.plausible[0] <= true <= r.plausible[1] for r, true in results]) >= 0.95


def test_many_faint_peaks_make_no_species():
    right = [nw.count_species(s).count == len(d) for s, d in map(faint, range(20_000, 20_012))]
    assert np.mean(right) >= 0.9


def test_noise_gives_zero_with_or_without_b_values():
    for series, _ in map(noise_only, range(20_000, 20_040)):
        assert nw.count_species(series).count == 0
        assert nw.count_species(replace(series, steps=None, y=series.y + 50)).count == 0
    assert nw.count_species(replace(SERIES, y=0 * SERIES.y)).count == 0


@pytest.mark.parametrize(("name", "region", "true"), REAL[:5])
def test_real_series(reference_data, name, region, true):
    series = nw.read_series(reference_data / "diffusion" / f"{name}.csv")
    assert nw.count_species(series, ppm_range=region).count == true


@settings(max_examples=8)
@given(st.permutations(range(32)), st.sampled_from([1e-150, -1, 1e150]), st.floats(0.01, 100))
def test_order_scale_and_sign_do_not_matter(order, scale, stretch):
    other = replace(SERIES, y=scale * SERIES.y[order], steps=stretch * SERIES.steps[order])
    result = nw.count_species(other)
    assert result.count == 3
    assert np.allclose(result.lhfer, nw.count_species(SERIES).lhfer, rtol=1e-4)


@pytest.mark.parametrize(
    ("steps", "side", "split"), [(32, "high", 5), (32, "low", 6), (16, "high", 2)]
)
def test_lhfer_is_equation_5_of_the_svd(steps, side, split):
    series = diffusion_series(steps=steps, points=512)
    vectors = np.linalg.svd(series.y.T - series.y.T.mean(axis=0), full_matrices=False)[2]
    waves = np.exp(-2j * np.pi * np.outer(np.arange(steps), np.arange(steps // 2 + 1)) / steps)
    amplitudes = np.abs(vectors @ waves)
    expected = amplitudes[:, :split].sum(axis=1) / amplitudes[:, split:].sum(axis=1)
    result = nw.count_species(series, cutoff_side=side, threshold=1.3)
    assert np.allclose(result.lhfer, expected, rtol=1e-5)
    assert result.lhfer_count == (expected > 1.3).sum()
    assert np.allclose(np.abs(result.eigenvectors().T), np.abs(vectors), atol=1e-5)
    centred = series.y - series.y.mean(axis=1, keepdims=True)
    assert np.allclose(result.eigenvectors().to_numpy() @ result.scores().to_numpy().T, centred)


def test_the_papers_hardest_case_shows_in_lhfer_and_in_the_range():
    result = nw.count_species(diffusion_series("overlapped", "collinear", snr=12_076))
    assert result.lhfer_count == 3
    assert result.plausible[0] <= 3 <= result.plausible[1]


def test_drift_is_reported_and_alignment_removes_it():
    series = diffusion_series(drift=0.3)
    before, after = nw.count_species(series), nw.count_species(series, align=(3.9, 3.4))
    assert warned(before, "not consecutive")
    assert (after.count, after.lhfer_count, after.warnings) == (3, 3, ())
    assert warned(nw.count_species(series, align=(8.9, 8.6)), "reference peak was not found")


@pytest.mark.parametrize(
    "changes", [{"steps": None}, {"step_unit": "s"}, {"steps": np.arange(32), "step_unit": None}]
)
def test_without_b_values_it_falls_back_and_says_so(changes):
    result = nw.count_species(replace(SERIES, **changes))
    assert (result.count, result.basis, len(result.peaks)) == (3, "lhfer", 0)
    assert warned(result, "plain LHFER")


@pytest.mark.parametrize("steps", [1, 2, 5])
def test_too_few_steps(steps):
    result = nw.count_species(diffusion_series(steps=steps))
    assert (result.count, result.plausible) == (None, None)
    assert warned(result, "Cannot tell")
    assert "cannot tell" in repr(result)


def test_regions_and_exclusions():
    assert nw.count_species(SERIES, ppm_range=(7, 7.6)).count == 1
    assert nw.count_species(SERIES, ppm_range=[(7, 7.6), (1, 1.4)]).count == 2
    assert nw.count_species(SERIES, exclude=[(3.2, 2.6), (1.6, 0.8)]).count == 2


def test_a_bad_step_is_named_and_can_be_left_out():
    series = replace(SERIES, y=SERIES.y * np.where(np.arange(32) == 5, 1.2, 1)[:, None])
    assert warned(nw.count_species(series), "Step 6 is out of line")
    assert nw.count_species(series, exclude_steps=[6]).warnings == ()


def test_a_baseline_is_no_species_and_a_huge_solvent_hides_none_silently():
    result = nw.count_species(replace(SERIES, y=SERIES.y + 0.02))
    assert result.count == 3
    assert warned(result, "baseline")
    water = 3000 * np.outer(np.exp(-2e-9 * SERIES.steps), np.exp(-(((SERIES.x - 8.4) / 0.03) ** 2)))
    series = replace(SERIES, y=SERIES.y + water)
    assert warned(nw.count_species(series), "weak peaks")
    assert nw.count_species(series, exclude=(8.7, 8.1)).count == 3


def test_the_classical_methods_find_a_clean_rank():
    counts = nw.count_species(SERIES).compare()
    assert counts.to_dict() == dict.fromkeys(["recommended", "LHFER", "IND", "F-test", "DRAUG"], 3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ppm_range": (20, 30)}, "0 points"),
        ({"ppm_range": "all"}, "pair of numbers"),
        ({"exclude_steps": [0]}, "from 1 up"),
        ({"exclude_steps": [33]}, "no step 33"),
        ({"exclude_steps": range(1, 33)}, "every step"),
        ({"b_values": [1e9, 2e9]}, "2 b values were given for 32"),
        ({"b_values": SERIES.steps / 1e6}, "cannot be right"),
        ({"b_values": SERIES.steps[::-1]}, "wrong order"),
        ({"timing": {"little_delta": 0.002}}, "timing needs"),
        ({"timing": {"little_delta": 0.002, "big_delta": 0.1}}, "not gradients"),
        ({"cutoff": 16}, "Nyquist"),
        ({"threshold": 0}, "positive"),
        ({"align": (3.65, 3.66)}, "whole peak"),
    ],
)
def test_bad_settings(options, cause):
    with pytest.raises(nw.InputError, match=cause):
        nw.count_species(SERIES, **options)


def test_a_name_stays_text():
    html = nw.count_species(replace(SERIES, name="<script>"))._repr_html_()
    assert "&lt;script&gt;: 3 species" in html


def test_b_values_in_another_unit_are_pointed_out():
    per_square_centimetre = nw.SpectrumSeries(SERIES.x, SERIES.y, steps=SERIES.steps / 1e4)
    assert warned(nw.count_species(per_square_centimetre), "too fast for a liquid")
    assert not nw.count_species(SERIES).warnings


def test_steps_that_were_never_acquired_are_named():
    y, last = SERIES.y.copy(), len(SERIES)
    y[-2:] = 0
    stopped = replace(SERIES, y=y)
    assert warned(nw.count_species(stopped), f"Step {last - 1}, {last} holds only zeros")
    assert not nw.count_species(stopped, exclude_steps=[last - 1, last]).warnings


def test_no_species_by_lhfer_is_doubted_where_there_is_signal():
    result = nw.count_species(nw.SpectrumSeries(SERIES.x, SERIES.y), threshold=1e3)
    assert result.count == 0
    assert warned(result, "at least one species")
