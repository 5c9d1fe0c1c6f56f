import re

import numpy as np
import pytest

import nmrwidgets as nw
from tests.io.jcamp.building import tallest


@pytest.fixture(scope="module")
def files(reference_data):
    return {path.stem: path for path in (reference_data / "formats" / "jcamp").glob("*/*")}


def correlation(a, b):
    return np.corrcoef(a, b)[0, 1]


def test_each_spectrum_is_what_its_header_states(files):
    checked = 0
    for stem, path in files.items():
        text = path.read_text("latin-1")
        found = re.findall(r"##(NPOINTS|FIRSTX|LASTX|FIRSTY) *=\s*(\S+)", text)
        stated = {label: float(value) for label, value in reversed(found)}
        if len(stated) < 4 or stem == "pktab1":
            continue
        data = nw.read(path, choice=0)
        assert len(data) == stated["NPOINTS"] - (stem == "varian"), stem
        in_hertz = re.search(r"##XUNITS *=\s*HZ", text)
        span = (data.x[0] - data.x[-1]) * (data.frequency_mhz if in_hertz else 1)
        assert span == pytest.approx(abs(stated["LASTX"] - stated["FIRSTX"])), stem
        first = 0 if stated["FIRSTX"] > stated["LASTX"] else -1
        assert data.y[first] == pytest.approx(stated["FIRSTY"], abs=2e-3 * data.y.max()), stem
        if not in_hertz:
            assert data.x[first] == pytest.approx(stated["FIRSTX"]), stem
        checked += 1
    assert checked >= 23


@pytest.mark.parametrize(
    ("stems", "tolerance", "is_complex"),
    [
        (("BRUKAFFN", "BRUKPAC", "BRUKSQZ"), 0, False),
        (("BRUKAFFN", "BRUKDIF"), 2e-5, False),
        (("o01", "o02", "o05"), 0, False),
        (("o06", "o07"), 0, True),
        (("ofid1", "ofid2"), 0, True),
    ],
)
def test_encodings_of_one_spectrum_agree(files, stems, tolerance, is_complex):
    first, *others = (nw.read(files[stem]) for stem in stems)
    assert first.is_complex == is_complex
    for other in others:
        assert np.array_equal(other.x, first.x)
        assert np.abs(other.y - first.y).max() <= tolerance * np.abs(first.y).max()


@pytest.mark.parametrize(
    ("stem", "shift", "tolerance"),
    [
        ("topspin-aspirin", 2.2942, 1e-4),
        ("topspin-aspirin-fid", 2.2942, 1e-4),
        ("jeol", 2.612, 1e-3),
        ("rutin-linked", 2.461, 1e-3),
        ("o01", 0, 0.01),  # TMS
        ("nanalysis-fid", 0.9, 0.1),  # ibuprofen's isopropyl doublet
        ("oxford-fid", 1.3, 0.1),  # the ethyl triplet of ethyl crotonate
    ],
)
def test_tallest_line(files, stem, shift, tolerance):
    assert tallest(nw.read(files[stem])) == pytest.approx(shift, abs=tolerance)


def test_aspirin_fid_gives_topspins_spectrum(files):
    stored, ours = nw.read(files["topspin-aspirin"]), nw.read(files["topspin-aspirin-fid"])
    assert stored.x[0] == pytest.approx(15.4787, abs=1e-4)
    assert ours.x == pytest.approx(stored.x, abs=1e-5)
    assert correlation(ours.y.real, stored.y.real) > 0.9999
    assert correlation(ours.y.imag, stored.y.imag) > 0.9999
    assert ours.acquisition == stored.acquisition
    assert (stored.acquisition.scans, stored.acquisition.recycle_delay) == (32, 1.2)


@pytest.mark.parametrize(("fid", "stored"), [("ofid1", "o06"), ("TESTFID", "BRUKNTUP")])
def test_other_fids_turn_the_right_way(files, fid, stored):
    assert correlation(np.abs(nw.read(files[fid]).y[::2]), np.abs(nw.read(files[stored]).y)) > 0.9


def test_ethyl_crotonate_integrates_to_its_protons(files):
    data = nw.read(files["oxford-fid"])
    regions = [(6.5, 7.4), (5.5, 6.2), (3.8, 4.6), (1.65, 2.2), (0.9, 1.6)]
    areas = np.array([data.y.real[(data.x > a) & (data.x < b)].sum() for a, b in regions])
    assert 10 * areas / areas.sum() == pytest.approx([1, 1, 2, 3, 3], rel=0.1)


def test_recovery_series(files):
    series = nw.read_series(files["nanalysis-t1-series"])
    assert (len(series), series.step_unit, *series.steps[[0, -1]]) == (8, "s", 0.01, 60)
    assert np.sign(series.y.real.sum(axis=1)).tolist() == [-1] * 3 + [1] * 5


def test_choices_and_refusals(files):
    with pytest.raises(nw.ChoiceError) as caught:
        nw.read(files["compound"])
    sizes = [len(nw.read(files["compound"], choice=label)) for label in caught.value.choices]
    assert sizes == [1976, 1976, 3951, 1976, 3951]
    with pytest.raises(nw.InputError, match=r"pktab1.jdx: .*stick list"):
        nw.read(files["pktab1"])
