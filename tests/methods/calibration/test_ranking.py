import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nmrwidgets import InputError
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.ranking import count_baselines, rank
from nmrwidgets.methods.calibration.window import Window


def area(spectra, start, stop):
    """The paper's definition: the sum of the spectrum less its chord."""
    chords = np.linspace(spectra[:, start], spectra[:, stop], stop - start + 1, axis=1)
    return (spectra[:, start : stop + 1] - chords).sum(axis=1)


def every_score(spectra, target):
    points = spectra.shape[1]
    return {
        (start, stop): np.corrcoef(values, target)[0, 1] ** 2
        for start in range(points)
        for stop in range(start + 2, points)
        if np.ptp(values := area(spectra, start, stop)) > 0
    }


def unbroken(spectra):
    return np.full(spectra.shape[1], spectra.shape[1] - 1)


@given(st.integers(0, 999), st.integers(3, 40), st.integers(-12, 12), st.integers(1, 9))
def test_the_ranking_is_that_of_a_loop_over_all_pairs(seed, points, power, cells):
    random = np.random.default_rng(seed)
    spectra = (random.normal(size=(9, points)).cumsum(axis=1) + 1000) * 10.0**power
    target = random.normal(size=9)
    truth = every_score(spectra, target)
    top, diverse = rank(spectra, target, unbroken(spectra), top=12, cells=cells)
    assert count_baselines(unbroken(spectra)) == len(truth)
    assert list(map(tuple, top.pairs)) == sorted(truth, key=truth.get, reverse=True)[:12]
    assert top.scores == pytest.approx([truth[tuple(pair)] for pair in top.pairs], abs=1e-9)
    best = {}
    for pair in sorted(truth, key=truth.get):
        best[tuple(end * cells // points for end in pair)] = pair
    assert set(map(tuple, diverse.pairs)) == set(best.values())
    expected = np.transpose([area(spectra, *pair) for pair in top.pairs])
    assert Areas(spectra).table(top.pairs) == pytest.approx(expected, abs=1e-8 * 10.0**power)


def test_a_weak_band_is_found_beside_a_solvent_a_billion_times_taller():
    random = np.random.default_rng(0)
    spectra, target = random.normal(0, 0.01, (12, 60)), random.random(12)
    spectra[:, 5] += 1e9 * random.random(12)
    spectra[:, 20] += target
    truth = every_score(spectra, target)
    top, _ = rank(spectra, target, unbroken(spectra), top=3)
    assert list(map(tuple, top.pairs)) == sorted(truth, key=truth.get, reverse=True)[:3]


def test_flat_and_sloping_regions_give_no_baselines():
    random = np.random.default_rng(1)
    target = random.random(10)
    spectra = np.outer(target, np.linspace(0.1, 0.7, 50)) + 0.3
    spectra[:, 30] += random.random(10)
    top, _ = rank(spectra, target, unbroken(spectra), top=10_000)
    assert len(top) > 100
    assert ((top.pairs[:, 0] <= 30) & (top.pairs[:, 1] >= 30)).all()


def test_no_baseline_crosses_a_gap_between_ranges():
    random = np.random.default_rng(2)
    window = Window.choose(np.arange(100.0), [(10, 19), (60, 50)])
    spectra = window.apply(random.random((8, 100)))
    top, _ = rank(spectra, random.random(8), window.reach, top=10_000)
    assert len(top) == 9 * 8 // 2 + 10 * 9 // 2
    assert ((top.pairs < 10).sum(axis=1) != 1).all()


def test_long_spectra_are_binned_and_that_is_said():
    window = Window.choose(np.arange(32768.0))
    assert window.apply(np.arange(32768.0))[:2].tolist() == [2.5, 8.5]
    assert "Every 6 neighbouring points were averaged, leaving 5,461" in window.note
    assert Window.choose(np.arange(32768.0), [(0, 5000)]).note == ""
    with pytest.raises(InputError, match=r"holds 0 points.*run from 0 to 99"):
        Window.choose(np.arange(100.0), [(200, 300)])
