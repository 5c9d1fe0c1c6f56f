"""Small faults that the other templates absorb must not pass in silence."""

from dataclasses import replace

import numpy as np
import pytest

import nmrwidgets as nw
from tests.simulate import FORM_1, blend, decay, spectrum

MIXTURE, (GLASS, FORM) = blend([0.1, 0.9], noise=2e-3, ph0=25)


def offered(fit, assumption):
    """Return the percentage that the warning about an assumption gives."""
    (warning,) = (text for text in fit.warnings if f"depends on the {assumption}" in text)
    return float(warning.split("is about ")[1].split()[0])


@pytest.mark.parametrize("free_scale", [False, True])
def test_broader_lines_are_not_just_taken_for_a_glass(free_scale):
    broader = decay([(ppm, share, 1.08 * width, gauss) for ppm, share, width, gauss in FORM_1])
    pure = spectrum(broader, "pure", noise=2e-3, rng=np.random.default_rng(0))
    fit = nw.fit_templates(pure, [GLASS, FORM], free_scale=free_scale)
    assert fit.fractions["glass"] > 0.03
    assert offered(fit, "line widths") < 1.5


def test_a_misphased_template():
    mixture, (glass, form) = blend([0.95, 0.05], noise=3e-4)
    fit = nw.fit_templates(
        mixture, [replace(glass, y=glass.y * np.exp(0.004j * (glass.x - 100))), form]
    )
    assert fit.fractions["form 1"] > 0.054
    assert offered(fit, "templates' phases") == pytest.approx(5, abs=0.2)


def test_a_rolling_baseline_under_a_free_scale():
    roll = 0.01 * np.abs(MIXTURE.y).max() * np.sin(np.linspace(0, 2 * np.pi, len(MIXTURE)))
    fit = nw.fit_templates(replace(MIXTURE, y=MIXTURE.y + roll), [GLASS, FORM], free_scale=True)
    assert offered(fit, "baseline") == pytest.approx(10, abs=1)


def test_different_windows_are_named():
    spectra = [nw.process(s, line_broadening=lb) for s, lb in ((MIXTURE, 5), (GLASS, 5), (FORM, 9))]
    assert "form 1: window (function exponential, line broadening 9)" in "".join(
        nw.fit_templates(spectra[0], spectra[1:]).warnings
    )


def test_white_noise_on_a_sharp_majority():
    clean, templates = blend([0.1, 0.9], lb=0, size=2048)
    rows = []
    for seed in range(40):
        noise = np.random.default_rng(seed).normal(size=(2048, 2)) @ [1, 1j]
        noisy = replace(clean, y=clean.y + noise * np.abs(clean.y).max() / 60)
        rows.append(nw.fit_templates(noisy, templates).to_frame().iloc[0])
    value, error, lower, upper = np.array(rows).T
    assert np.mean((lower < 0.1) & (upper > 0.1)) >= 0.9
    assert error.mean() < 1.5 * np.sqrt(np.mean((value - 0.1) ** 2))
