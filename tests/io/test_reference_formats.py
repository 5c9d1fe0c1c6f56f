"""Every file of the reference collection, through the front door."""

import re
from functools import cache

import numpy as np
import pytest

import nmrwidgets as nw

REFUSED = {"pktab1.jdx": "stick list", "cyclosporin_cosy.zip": "true 2D", "missing.fid": "no fid"}
SERIES = {"nanalysis-t1-series.jdx": 8, "inversionRecovery2D.zip": 10}
# Each with half of its last digit. The top of a line is known to one point besides.
TALLEST = {
    "topspin-aspirin.dx": (2.2942, 5e-5),
    "aspirin-1h-processed.zip": (2.2942, 5e-5),
    "jeol.dx": (2.612, 5e-4),
    "rutin-linked.jdx": (2.461, 5e-4),
    "rutin-1h.jdf": (2.461, 5e-4),
    "strychnine-1h.zip": (3.8463, 5e-5),
}
POINTS = {"simulated-xy.jdx": 131_072}
EQUAL = [
    ("BRUKAFFN.DX", "BRUKPAC.DX", 0),
    ("BRUKAFFN.DX", "BRUKSQZ.DX", 0),
    ("BRUKAFFN.DX", "BRUKDIF.DX", 2e-5),
    ("o01.jdx", "o02.jdx", 0),
    ("o01.jdx", "o05.jdx", 0),
    ("o06.jdx", "o07.jdx", 0),
    ("ofid1.jdx", "ofid2.jdx", 0),
]

read = cache(nw.read)


@pytest.fixture(scope="module")
def files(reference_data):
    return sorted(path for path in (reference_data / "formats").rglob("*") if path.is_file())


@pytest.fixture(scope="module")
def named(files):
    return {path.name: path for path in files}


def test_every_file_gives_its_result(files):
    assert {*REFUSED, *SERIES, *TALLEST, *POINTS} <= {part for f in files for part in f.parts}
    for path in files:
        if cause := REFUSED.get(path.name) or REFUSED.get(path.parent.name):
            with pytest.raises(nw.InputError, match=cause):
                nw.read(path)
        elif path.name in SERIES:
            series = nw.read_series(path)
            assert (len(series), len(series.steps)) == (SERIES[path.name],) * 2
            assert series.step_unit == "s"
        elif path.name == "compound.jdx":
            with pytest.raises(nw.ChoiceError) as asked:
                nw.read(path)
            assert len({nw.read(path, choice=c).y.tobytes() for c in asked.value.choices}) == 5
        else:
            spectrum = read(path)
            assert np.ptp(spectrum.y.real) > 0, path.name
            assert len(spectrum) == POINTS.get(path.name, len(spectrum))
            if path.name in TALLEST:
                shift, tolerance = TALLEST[path.name]
                tolerance += spectrum.x[0] - spectrum.x[1]
                tallest = spectrum.x[np.argmax(spectrum.y.real)]
                assert tallest == pytest.approx(shift, abs=tolerance), path.name


def test_jcamp_spectra_have_the_points_that_their_headers_state(files):
    checked = 0
    for path in files:
        text = path.read_bytes().decode("latin-1") if "jcamp" in path.parts else ""
        stated = re.findall(r"##NPOINTS ?= *(\d+)", text)
        if len(stated) == 1 and "##XYDATA" in text and "NMR FID" not in text.upper():
            # This one declares a point more than it holds.
            assert len(read(path)) == int(stated[0]) - (path.name == "varian.jdx"), path.name
            checked += 1
    assert checked >= 15


@pytest.mark.parametrize(("first", "second", "tolerance"), EQUAL)
def test_encodings_of_one_spectrum_agree(named, first, second, tolerance):
    one, other = read(named[first]), read(named[second])
    np.testing.assert_allclose(one.x, other.x, atol=1e-9)
    assert np.abs(one.y - other.y).max() <= tolerance * np.abs(one.y).max()
    assert one.is_complex == (first in ("o06.jdx", "ofid1.jdx"))


@pytest.mark.parametrize("name", ["topspin-aspirin.dx", "aspirin-1h-processed.zip"])
def test_aspirin_starts_where_topspin_says(named, name):
    assert read(named[name]).x[0] == pytest.approx(15.4787, abs=5e-5)


def test_strychnine_from_its_fid(named):
    path = named["strychnine-1h.zip"]
    stored, made = read(path), nw.read(path, source="fid")
    np.testing.assert_allclose(made.x, stored.x, atol=1e-5)
    assert np.corrcoef(made.y.real, stored.y.real)[0, 1] > 0.999
