import numpy as np
import pytest

import nmrwidgets as nw


def tallest(spectrum, low=-np.inf, high=np.inf):
    inside = (spectrum.x > low) & (spectrum.x < high)
    return spectrum.x[inside][spectrum.y.real[inside].argmax()]


@pytest.mark.parametrize(
    "path",
    [
        "formats/bruker/strychnine-1h.zip",
        *(f"vanillin/13C/{number}" for number in range(4, 10)),
        *(f"vanillin/2H/{number}" for number in range(20, 23)),
    ],
)
def test_a_fid_gives_topspins_spectrum(reference_data, path):
    stored, ours = (nw.read(reference_data / path, source=each) for each in ("processed", "fid"))
    assert np.allclose(ours.x, stored.x, rtol=0, atol=1e-9)
    assert np.corrcoef(ours.y.real, stored.y.real)[0, 1] > 0.999
    # TopSpin's baseline correction hardly reaches the slopes of 1i, so they check the scale too.
    error, size = (np.linalg.norm(np.diff(y.imag)) for y in (ours.y - stored.y, stored.y))
    assert error < 1e-3 * size
    assert np.allclose(nw.process(stored, size=len(stored)).y.real, stored.y.real)


def test_old_firmware_gives_topspins_spectrum(reference_data):
    ours = nw.read(reference_data / "formats/bruker/aspirin-1h.zip")
    stored = nw.read(reference_data / "formats/bruker/aspirin-1h-processed.zip")
    assert np.corrcoef(ours.y.real, stored.y.real)[0, 1] > 0.999


def test_inversion_recovery(reference_data):
    path = reference_data / "formats/bruker/inversionRecovery2D.zip"
    stored, ours = nw.read_series(path), nw.read_series(path, source="fid")
    assert list(stored.steps) == [10, 5, 4, 3, 2, 1, 0.5, 0.25, 0.1, 0.01]
    assert np.abs(ours.y - stored.y).max() < 0.01 * np.abs(stored.y).max()
    assert stored.y.real[0].sum() > 0 > stored.y.real[-1].sum()


@pytest.mark.parametrize(
    ("path", "shifts", "tolerance"),
    [
        ("varian/proton.fid", [3.31, 4.86], 0.01),  # methanol, and water in it
        ("varian/13C.fid.zip", [76.79, 77.0, 77.21], 0.02),  # chloroform
        ("jeol/rutin-1h.jdf", [0.95, 2.461, 12.56], 0.02),  # methyl, DMSO, chelated OH
    ],
)
def test_known_lines(reference_data, path, shifts, tolerance):
    spectrum = nw.read(reference_data / "formats" / path)
    found = [tallest(spectrum, shift - 0.1, shift + 0.1) for shift in shifts]
    assert found == pytest.approx(shifts, abs=tolerance)
    assert spectrum.y.real.min() > -0.05 * spectrum.y.real.max()


def test_rutin_is_the_spectrum_that_was_exported_from_it(reference_data):
    raw = nw.read(reference_data / "formats/jeol/rutin-1h.jdf")
    ours = nw.process(raw, line_broadening=1, size=2**18)  # the export was broadened
    theirs = nw.read(next(reference_data.glob("formats/jcamp/**/rutin-linked.jdx")))
    assert np.corrcoef(np.interp(-theirs.x, -ours.x, ours.y.real), theirs.y.real)[0, 1] > 0.99


def test_toluene_has_its_ring_left_of_its_methyl(reference_data):
    spectrum = nw.read(reference_data / "formats/magritek/toluene")
    ring = tallest(spectrum)
    assert tallest(spectrum, ring - 20, ring - 3) == pytest.approx(ring - 4.9, abs=0.4)
