import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.processing.autophase import find_phase
from tests.processing.simulate import phase_error, signal


# An error of 8° costs a line 1 % of its area.
@pytest.mark.parametrize(
    ("kind", "degrees"),
    [
        ("crowded 1H", 1),
        ("benchtop 1H", 2),
        ("sparse 13C", 8),
        ("13C of both signs", 8),
        ("broad solid", 8),
        ("spinning sidebands", 8),
    ],
)
def test_simulated_spectra(kind, degrees):
    assert max(phase_error(kind, seed, find_phase) for seed in range(100, 105)) < degrees


def test_a_long_dead_time():
    lines = [(hertz, 1, 20, 0) for hertz in (-7100, -4000, -3300, 900, 2500, 6800)]
    y = np.fft.fftshift(np.fft.fft(signal(lines, 4096, 2e4, start=2.5), 8192))
    assert find_phase(y)[1] == pytest.approx(-900, abs=10)


@pytest.mark.parametrize("size", [2, 5, 17, 40, 4096])
def test_noise_and_zeros_are_left_alone(size):
    noise = np.random.default_rng(size).normal(size=2 * size).view(complex)
    assert find_phase(noise) == find_phase(0 * noise) == (0, 0)


@pytest.mark.parametrize("path", ["formats/bruker/strychnine-1h.zip", "vanillin/13C/4"])
def test_real_spectra_come_out_as_topspins(reference_data, path):
    stored = nw.read(reference_data / path)
    raw = nw.read(reference_data / path, source="fid")
    unphased = nw.process(raw, phase=[-angle for angle in raw.fid.stored["phase"]])
    assert np.corrcoef(nw.process(unphased, phase="auto").y.real, stored.y.real)[0, 1] > 0.99
