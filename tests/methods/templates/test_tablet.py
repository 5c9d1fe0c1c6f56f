"""The real tablet of Prostko et al., against the figures of the authors' own program."""

from dataclasses import replace

import numpy as np
import pytest

import nmrwidgets as nw


@pytest.fixture(scope="module")
def tablet(reference_data):
    names = ("tablet", "amorphous", "crystalline")
    mixture, *templates = (nw.read(reference_data / f"tablet/{n}_intensity.csv") for n in names)
    return mixture, templates


def published_residual(mixture, templates, fit):
    """Equations 1 and 2, written out plainly. What a shift uncovers is NaN."""
    value, x = fit.parameters["value"], templates[1].x

    def at(points, axis, y):
        return np.interp(points, axis[::-1], y[::-1], left=np.nan, right=np.nan)

    y = at(x, mixture.x, mixture.y.real) + 1j * at(x, mixture.x, mixture.y.imag)
    n, pivot = np.arange(len(x)), np.argmin(abs(x - fit.pivot))
    y = (y * np.exp(1j * np.radians(value["ph0"] + value["ph1"] * (n - pivot) / len(x)))).real
    y = at(x - value["shift:mixture"], x, y)
    first = at(x - value["shift:amorphous"], x, templates[0].y.real)
    y, first, second = (part / np.nansum(part) for part in (y, first, templates[1].y.real))
    return y - fit.fractions.iloc[0] * first - fit.fractions.iloc[1] * second


def test_least_squares(tablet):
    fit = nw.fit_templates(*tablet)
    assert round(100 * fit.fractions["crystalline"], 2) == 2.84
    assert 100 * fit.standard_errors["crystalline"] == pytest.approx(0.048, abs=0.01)
    assert fit.loss <= 8.3062e-13
    plain = np.nansum(published_residual(*tablet, fit) ** 2) / 32768
    assert fit.loss == pytest.approx(plain, rel=1e-3, abs=0)
    assert fit.parameters["value"][["ph0", "ph1"]].tolist() == pytest.approx([35.7, 30.8], abs=0.1)
    assert fit.converged


def test_least_absolute_deviation(tablet):
    fit = nw.fit_templates(*tablet, loss="l1")
    assert 100 * fit.fractions["crystalline"] == pytest.approx(2.996, abs=0.02)
    assert fit.loss <= 6.5788e-7


def test_as_published(tablet):
    fit = nw.fit_templates(*tablet, solver="sbplx", search=False, zero_fill=1)
    assert 100 * fit.fractions["crystalline"] == pytest.approx(2.84, abs=0.015)
    assert fit.converged


def test_free_scale(tablet):
    fit = nw.fit_templates(*tablet, free_scale=True)
    assert 100 * fit.fractions["crystalline"] == pytest.approx(2.82, abs=0.02)


@pytest.mark.parametrize("seed", range(24))
def test_no_start_values_are_needed(tablet, seed):
    mixture, templates = tablet
    rng = np.random.default_rng(seed)
    ph1, moved = [(400, 2), (-400, -2), (400, -2), rng.uniform(-1, 1, 2) * [400, 2]][
        min(seed // 2, 3)
    ]
    phase = rng.uniform(-180, 180) + ph1 * np.arange(len(mixture)) / len(mixture)
    y = mixture.y * np.exp(1j * np.radians(phase)) * 10 ** rng.uniform(-30, 30)
    if seed % 2:
        templates = [
            replace(t, x=t.x + rng.uniform(-2, 2), y=t.y * 10 ** rng.uniform(-9, 9))
            for t in templates
        ]
    fit = nw.fit_templates(replace(mixture, x=mixture.x + moved, y=y), templates)
    assert 100 * fit.fractions["crystalline"] == pytest.approx(2.84, abs=0.05)
