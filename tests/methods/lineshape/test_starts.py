"""Peak lists as people type them: near the truth, and not on it."""

import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.methods.lineshape import refining, solving
from tests.methods.lineshape.simulate import lorentz

X, MHZ = np.linspace(1.5, 0.9, 2048), 600.0


def multiplet(couplings, centre=1.2, width=1.2):
    """A spectrum of unit area, split into two by each coupling."""
    lines = np.array([centre])
    for coupling in couplings:
        lines = np.add.outer(lines, [-coupling / 2 / MHZ, coupling / 2 / MHZ]).ravel()
    y = np.mean([lorentz(X, line, width / 2 / MHZ) for line in lines], axis=0)
    noise = np.random.default_rng(0).normal(size=(len(X), 2)) @ [1, 1j]
    return nw.Spectrum(X, y + np.abs(y).max() / 500 * noise, frequency_mhz=MHZ)


@pytest.mark.parametrize(
    ("pattern", "couplings"),
    [("t 7", [7] * 2), ("q 7", [7] * 3), ("quint 7", [7] * 4), ("td 7.5 1.8", [7.5, 7.5, 1.8])],
)
@pytest.mark.parametrize("off", [-0.012, 0.006, 0.011, 0.018])
def test_a_multiplet_typed_a_coupling_aside_finds_all_its_lines(pattern, couplings, off):
    fit = nw.fit_lineshapes(multiplet(couplings), {"A": f"{1.2 + off} {pattern}"})
    assert fit.areas["A"] == pytest.approx(1, rel=0.005)
    assert not fit.warnings


@pytest.mark.parametrize("text", ["1.2 d 7000", "1.2 s w=1e9"])
def test_a_peak_wider_than_the_spectrum_is_refused(text):
    with pytest.raises(nw.InputError, match="only 360 wide"):
        nw.fit_lineshapes(multiplet([]), {"A": text})


def test_the_note_claims_a_standards_errors_only_if_they_were_stated():
    spectrum, peaks = multiplet([60]), {"A": "1.25 s 1H", "B": "1.15 s 1H"}
    standard = {"peak": "A", "concentration": 1}
    assert "stated" not in nw.fit_lineshapes(spectrum, peaks, standard=standard).notes[0]
    standard["concentration_error"] = 0.01
    assert "stated" in nw.fit_lineshapes(spectrum, peaks, standard=standard).notes[0]


def test_no_descent_is_made_twice(monkeypatch):
    starts, descend = [], solving._descend

    def watched(model, start, lower, upper, solver, gain, *rest):
        starts.append((start.tobytes(), lower.tobytes(), gain))
        return descend(model, start, lower, upper, solver, gain, *rest)

    monkeypatch.setattr(solving, "_descend", watched)
    clean = multiplet([])
    bent = nw.Spectrum(X, clean.y + 50 * np.cos((X - 1.2) * 80), frequency_mhz=MHZ)
    assert nw.fit_lineshapes(bent, {"A": "1.2"}).regions.baseline_degree.iloc[0] == 4
    assert len(set(starts)) == len(starts)


def mixture(*parts, degrees=0.0):
    """Add multiplets, each given as its area, couplings, centre and width."""
    y = 0
    for area, couplings, centre, width in parts:
        lines = centre + np.array([0.0] if not couplings else [-0.5, 0.5]) * sum(couplings) / MHZ
        y = y + area * np.mean([lorentz(X, line, width / 2 / MHZ) for line in lines], axis=0)
    noise = np.random.default_rng(0).normal(size=(len(X), 2)) @ [1, 1j]
    return y * np.exp(1j * np.radians(degrees)) + np.abs(y).max() / 3000 * noise


@pytest.mark.parametrize("degrees", [-40, -25, 25, 40])
def test_misphased_real_data_keep_a_weak_peak_in_the_wing_of_a_strong_one(degrees):
    y = mixture((0.25, [4.3], 1.29, 8), (9, [], 1.2, 8), (0.7, [], 1.192, 8), degrees=degrees)
    peaks = {"A": "1.293 d 4.3", "B": "1.199", "C": "1.191"}
    fit = nw.fit_lineshapes(nw.Spectrum(X, y.real, frequency_mhz=MHZ), peaks)
    assert list(fit.areas) == pytest.approx([0.25, 9, 0.7], rel=0.04)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_weak_doublet_under_a_strong_singlet_is_found(side):
    y = mixture((7, [], 1.2 + side * 0.004, 12), (0.4, [21], 1.2 - side * 0.002, 12))
    fit = nw.fit_lineshapes(nw.Spectrum(X, y, frequency_mhz=MHZ), {"A": "1.2", "B": "1.2 d 21"})
    assert list(fit.areas) == pytest.approx([7, 0.4], rel=0.05)


def test_a_line_narrower_than_the_points_is_doubted():
    fit = nw.fit_lineshapes(multiplet([], width=0.1), {"A": "1.2"})
    assert "less than the spacing of the points" in " ".join(fit.warnings)


def test_a_trial_peak_does_not_get_the_whole_budget(monkeypatch):
    budgets, solve = [], refining.solve_region

    def watched(region, data, settings, *rest, **options):
        if "gain" in options:
            budgets.append(settings.max_evaluations)
        return solve(region, data, settings, *rest, **options)

    monkeypatch.setattr(refining, "solve_region", watched)
    spectrum = nw.Spectrum(X, mixture((3, [], 1.2, 3), (1, [], 1.204, 3)), frequency_mhz=MHZ)
    fit = nw.fit_lineshapes(spectrum, {"A": "1.2"}, add_peaks=True)
    assert list(fit.areas) == pytest.approx([3, 1], rel=0.01)
    assert 0 < max(budgets) <= 100
