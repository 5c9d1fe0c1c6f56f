import numpy as np
import pytest

from nmrwidgets import Acquisition, InputError
from tests.io.jcamp.building import decay, fid_file, ntuples, tallest

TOPSPIN = {
    "JCAMP-DX": "6.0 $$ Bruker NMR JCAMP-DX V2.0",
    "$SFO1": 100.0005,
    "$BF1": 100,
    "$SF": 100,
    "$SW_h": 1000,
    "$AQ_mod": 3,
}
CENTRED = {"$SF": 100, "$SFO1": 100.0005}  # the carrier at 5 ppm, so decay() lies at 7 ppm


@pytest.mark.parametrize(
    ("first", "last", "header", "left"),
    [
        (900, -100, {}, 9),
        (-100, 900, {}, 9),
        (1000, 0, {".SHIFT REFERENCE": "INTERNAL, CDCl3, 1, 12.5"}, 12.5),
        (1000, 0, {".SHIFT REFERENCE": "(INTERNAL, 1,4-dioxane, 6, 3.7)"}, 8.7),
        (1000, 0, {".SHIFT REFERENCE": "INTERNAL, , 11, -2"}, 8),
        (1000, 0, {".SHIFT REFERENCE": "INTERNAL, CDCl3, 0, 12.5"}, 12.5),
        (900, -100, {".SHIFT REFERENCE": "INTERNAL, TMS, 0, 0"}, 9),
        (1000, 0, {"$OFFSET": 11}, 11),
        (900, -100, {"$OFFSET": 9.2}, 9),
        (900, -100, {"$OFFSET": 9, ".SHIFT REFERENCE": "INTERNAL, D2O, 3, 4"}, 9),
        (900, -100, {"$REFERENCE_POINT": 100}, 9),
        (1000, 0, {"$REFERENCE_POINT": 100}, 9),
        (900, -100, {".OBSERVE FREQUENCY": 1e8}, 9),
        (900, -100, {"$SF": 400}, 9),
    ],
)
def test_hertz_become_referenced_ppm(load, first, last, header, left):
    data = load(ntuples(np.ones(11) + 0j, first, last, fid=False, header=header))
    assert data.x == pytest.approx(left - np.arange(11))
    assert (data.unit, data.frequency_mhz, data.nucleus) == ("ppm", 100, "1H")
    assert not data.processing


def test_an_axis_without_a_reference_says_so(load):
    data = load(ntuples(np.ones(11) + 0j, 1000, 0, fid=False))
    assert "no reference" in data.processing[0].name


def test_hertz_stay_without_a_frequency(load):
    header = {".OBSERVE FREQUENCY": None}
    assert load(ntuples(np.ones(11) + 0j, 1000, 0, fid=False, header=header)).unit == "Hz"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("order", [1, -1])
def test_the_imaginary_part_gets_brukers_sign(load, sign, order):
    hertz = np.linspace(900, -100, 2001)
    line = np.exp(0.7j) / (2 - 1j * (hertz - 300))
    stored = (line.real + sign * 1j * line.imag)[::order]
    data = load(ntuples(stored, *hertz[::order][[0, -1]], fid=False))
    assert data.y == pytest.approx(line, abs=2e-6)


@pytest.mark.parametrize(
    ("header", "conjugate"),
    [
        (CENTRED, False),
        (TOPSPIN, False),
        (CENTRED | {"$REVERSE": "yes"}, True),
        (CENTRED | {"SPECTROMETER/DATA SYSTEM": "JEOL GX 400"}, True),
        (CENTRED | {"ORIGIN": "JEOL", "JCAMP-DX": "6.0 $$ MestReNova 14"}, False),
        ({"ORIGIN": "Spinsolve", "$SF": 99.9995, "$BF1": 100}, True),
        ({"$REFERENCE_POINT": 0}, False),
        ({".SHIFT REFERENCE": "INTERNAL, D2O, 513, 5"}, False),
        ({".SHIFT REFERENCE": "INTERNAL, D2O, 1, 10"}, False),
        (CENTRED | {".ACQUISITION MODE": "SEQUENTIAL"}, False),
    ],
)
def test_a_fid_gives_its_line_at_the_right_shift(load, header, conjugate):
    data = load(fid_file(decay().conj() if conjugate else decay(), header))
    assert tallest(data) == pytest.approx(7, abs=0.005)
    assert data.fid.data == pytest.approx(decay().conj(), abs=2e-6)


def test_sequential_sampling_leaves_no_ghost(load):
    late = decay() * np.exp(2j * np.pi * 200 * 0.0005)
    header = CENTRED | {".ACQUISITION MODE": "SEQUENTIAL"}
    data = load(fid_file(decay().real + 1j * late.imag, header))
    assert np.abs(data.y[np.abs(data.x - 3) < 0.1]).max() < 0.02 * np.abs(data.y).max()


def test_points_lost_in_the_dead_time_are_predicted(load):
    data = load(fid_file(decay()[8:], CENTRED | {"$ME_mod": 4, "$TDoff": -16}))
    assert data.fid.data[:20] == pytest.approx(decay()[:20].conj(), abs=1e-4)


def test_topspin_parameters_are_applied_and_kept(load):
    header = TOPSPIN | {
        "$GRPDLY": 20,
        "$NC": 3,
        "$NS": 64,
        "$RG": 203,
        "$PULPROG": "<cp>",
        "$D": "(0..2)\n0 4.5 0",
        "$P": "(0..15)\n" + "0 " * 15 + "2000",
    }
    delayed = np.concatenate([np.zeros(20), decay()])
    data = load(fid_file(delayed, header))
    assert data.fid.group_delay == 20
    assert data.fid.data == pytest.approx(8 * delayed.conj(), abs=2e-5)
    assert data.acquisition == Acquisition(
        scans=64,
        recycle_delay=4.5,
        receiver_gain=203,
        contact_time=0.002,
        pulse_program="cp",
        title="sample",
    )


def test_a_recovery_series_keeps_its_signs(load):
    delays = np.array([0.01, 0.3, 1, 8])
    heights = 1 - 2 * np.exp(-delays)
    series = load(fid_file(np.outer(heights, decay() * 1j), CENTRED, steps=delays))
    at_line = series.y.real[:, np.argmin(np.abs(series.x - 7))]
    assert at_line[-1] > 0
    assert at_line / at_line[-1] == pytest.approx(heights / heights[-1], abs=1e-3)


def test_a_fid_with_an_absurd_axis_is_refused(load):
    with pytest.raises(InputError, match="header is corrupt"):
        load(fid_file(decay(), {"$OFFSET": 1e40}))


def test_a_fid_needs_its_frequency(load):
    with pytest.raises(InputError, match=r"sample.jdx: the spectrometer frequency"):
        load(fid_file(decay(), {".OBSERVE FREQUENCY": None}))
