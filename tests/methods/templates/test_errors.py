"""Do the intervals hold the truth? benchmarks/coverage.py has more cases."""

import numpy as np
import pytest

import nmrwidgets as nw
from benchmarks.coverage import CASES, measure
from tests.simulate import blend


def test_intervals_cover_under_apodisation_and_zero_filling():
    found = measure(*CASES["5 %, noisy templates"], draws=500)
    assert 0.92 <= found["covered"] <= 0.98
    assert found["error"] == pytest.approx(found["scatter"], rel=0.15)
    assert found["warned"] <= 0.02


def test_an_absent_form_gets_an_upper_limit_and_is_seldom_detected():
    fits = [nw.fit_templates(*blend([1, 0], noise=4e-3, seed=seed, ph0=40)) for seed in range(80)]
    undetected = [fit for fit in fits if np.isfinite(fit.upper_limits["form 1"])]
    assert len(undetected) >= 74
    for fit in undetected:
        assert 0.002 < fit.upper_limits["form 1"] < 0.01
        assert np.isnan(fit.upper_limits["glass"])
        assert any("form 1 is not detected" in warning for warning in fit.warnings)


def test_noisy_templates_do_not_conjure_up_a_form():
    fits = [
        nw.fit_templates(*blend([1, 0], noise=4e-3, template_noise=0.02, seed=s)) for s in range(30)
    ]
    assert np.mean([fit.fractions["form 1"] for fit in fits]) > 0.01  # the bias is real
    assert sum(np.isfinite(fit.upper_limits["form 1"]) for fit in fits) >= 28
    assert all(any("Noise in the spectra" in w for w in fit.warnings) for fit in fits)


def test_zero_filling_adds_no_information():
    fits = [nw.fit_templates(*blend([0.9, 0.1], noise=4e-3, size=size)) for size in (4096, 32768)]
    assert fits[1].standard_errors.tolist() == pytest.approx(
        fits[0].standard_errors.tolist(), rel=0.03
    )
