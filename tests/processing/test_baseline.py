import numpy as np
import pytest

import nmrwidgets as nw
from tests.processing.simulate import KINDS, misphased


def area_error(kind, seed, method, wave=0):
    """Return the error left under the lines by a baseline of ten times the noise, as a fraction."""
    clean, rng = misphased(kind, seed)[2].real, np.random.default_rng(seed)
    x, noise = np.linspace(1, -1, len(clean)), np.abs(clean).max() / KINDS[kind][3]
    flat = clean + noise * rng.normal(size=len(x))
    bent = flat + 10 * noise * (np.polyval(rng.normal(size=4), x) + wave * np.sin(7 * x))
    left = nw.process(nw.Spectrum(x, bent), baseline=method).y - flat
    lines = np.abs(clean) > 0.02 * np.abs(clean).max()
    return abs(left[lines].sum()) / np.abs(clean[lines]).sum()


@pytest.mark.parametrize("kind", KINDS)
def test_a_polynomial_keeps_areas(kind):
    limit = 0.005 if "1H" in kind or "13C" in kind else 0.03  # broad tails never reach zero
    assert max(area_error(kind, seed, "polynomial") for seed in range(100, 103)) < limit


@pytest.mark.parametrize("kind", ["sparse 13C", "13C of both signs", "benchtop 1H"])
def test_a_smooth_curve_follows_waves_between_narrow_lines(kind):
    assert max(area_error(kind, seed, "smooth", wave=1) for seed in range(100, 103)) < 0.01


@pytest.mark.parametrize("method", ["polynomial", "smooth"])
def test_a_flat_line_becomes_zero_and_the_imaginary_part_stays(method):
    result = nw.process(nw.Spectrum(np.arange(40), np.full(40, 3 + 2j)), baseline=method)
    assert np.allclose(result.y, 2j)
