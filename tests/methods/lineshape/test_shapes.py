"""The lines against transformed FIDs, and the derivatives against finite differences."""

import numpy as np
import pytest

from nmrwidgets.methods.lineshape.apodisation import recorded_kernel
from nmrwidgets.methods.lineshape.model import Model, spline_basis
from nmrwidgets.methods.lineshape.multiplets import parse_multiplet
from nmrwidgets.methods.lineshape.shapes import GAUSS_WIDTH, Kernel, full_width
from tests.methods.lineshape.simulate import MHZ, SWEEP, from_fid

WINDOWS = [
    {},
    {"line_broadening": 2.0},
    {"window": "gaussian", "line_broadening": 2.0},
    {"window": "gaussian", "line_broadening": -4.0, "gaussian_maximum": 0.4},
    {"window": "exponential", "line_broadening": -3.0},
    {"window": "sine", "sine_shift": 0},
    {"window": "sine", "sine_shift": 3},
    {"window": "sine2", "sine_shift": 2},
]


@pytest.mark.parametrize("window", WINDOWS)
@pytest.mark.parametrize(("lorentz", "gauss"), [(2, 0), (0, 3), (1.5, 2), (2, 0.05)])
def test_a_line_is_the_transform_of_its_windowed_truncated_fid(window, lorentz, gauss):
    spectrum = from_fid([(1.01, 1.0, lorentz, gauss)], points=400, **window)
    near = np.abs(spectrum.x - 1.01) < 0.05
    kernel, doubts = recorded_kernel(spectrum.processing, MHZ)
    r, v = lorentz / 2 / MHZ, (gauss / GAUSS_WIDTH / MHZ) ** 2
    line = kernel.lines(spectrum.x[near], *np.array([[1.01], [r], [v]]))[0][0]
    assert not doubts
    # A sum over points differs from the integral by a twelfth of the first step of the FID.
    sampling = 2 * MHZ / SWEEP * (2 * np.pi * 20 / SWEEP) / 12
    assert np.abs(line - spectrum.y[near]).max() < sampling + 1e-4 * np.abs(line).max()


@pytest.mark.parametrize(("r", "v"), [(1, 0), (0, 1), (1, 1), (1, 0.05)])
def test_full_width_is_where_the_line_has_half_its_height(r, v):
    x = np.array([0, full_width(r, v) / 2])
    top, half = Kernel().lines(x, *np.array([[0.0], [r], [v]]))[0][0].real
    assert half / top == pytest.approx(0.5, abs=3e-4)


@pytest.mark.parametrize("kind", ["separate", "common", "real"])
@pytest.mark.parametrize("window", [None, WINDOWS[0], WINDOWS[3], WINDOWS[4], WINDOWS[6]])
def test_derivatives_match_finite_differences(kind, window):
    kernel = Kernel()
    if window is not None:
        kernel = recorded_kernel(from_fid([], points=400, **window).processing, 1.0)[0]
    x = np.linspace(40, -40, 300)
    peaks = [parse_multiplet(text) for text in ("3 dt 7 2", "-8 s", "11 d 5")]
    y = np.zeros(300, float if kind == "real" else complex)
    model = Model(x, y, peaks, kernel, spline_basis(x, 2, 1), common=kind == "common")
    values = np.random.default_rng(0).uniform(0.1, 0.4, model.size)
    values[model.position], values[model.coupling] = (3, -8, 11), (7, 2, 5)
    values[model.r], values[model.v] = (0.8, 2, 1.1), (0.5, 1e-3, 3)
    rows = model.jacobian(values, np.arange(model.size))
    for row, step in zip(rows, 1e-5 * np.eye(model.size), strict=True):
        numeric = (model.residual(values + step) - model.residual(values - step)) / 2e-5
        assert np.abs(row - numeric).max() < 1e-5 * np.abs(row).max() + 1e-9
    some = np.arange(1, model.size, 3)
    np.testing.assert_allclose(model.jacobian(values, some), rows[some], atol=1e-12)
