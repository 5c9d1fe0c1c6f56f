import numpy as np
import pytest

from nmrwidgets.processing.lineshape import broaden_and_fill, line_width
from nmrwidgets.processing.resample import Interpolant
from tests.simulate import MHZ, decay, spectrum


@pytest.mark.parametrize("part", [np.asarray, np.real])
def test_broadening_and_filling_equal_the_same_on_the_fid(part):
    fid = decay([(120, 1, 80, 0), (60, 0.5, 50, 100)])
    plain, truth = spectrum(fid, "", lb=0, size=1024), spectrum(fid, "", lb=70, size=4096)
    x, y = broaden_and_fill(plain.x, part(plain.y), 70 / MHZ, 4096)
    assert x == pytest.approx(truth.x)
    assert np.abs(y - part(truth.y)).max() < 1e-3 * np.abs(truth.y).max()


def test_the_width_of_a_noisy_lorentzian():
    x = np.linspace(100, 0, 20001)
    y = 1 / (1 + ((x - 40) / 0.25) ** 2) + 0.02 * np.random.default_rng(0).normal(size=len(x))
    assert line_width(x, y) == pytest.approx(0.5, rel=0.1)


def test_an_interpolant_on_an_uneven_axis():
    x = np.sort(np.random.default_rng(0).uniform(0, 3, 3000))[::-1]
    curve, points = Interpolant(x, np.sin(x)), np.linspace(2.5, 0.5, 9)
    assert curve(points) == pytest.approx(np.sin(points), abs=1e-5)
    assert curve.slope(points) == pytest.approx(np.cos(points), abs=3e-3)
    assert curve.means(points) == pytest.approx(
        -np.diff(np.cos(points)) / np.diff(points), abs=1e-4
    )
