import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nmrwidgets as nw

ACQUISITION = nw.Acquisition(scans=64, recycle_delay=2.5, solvent="D₂O", title='lot 7, "B";=1+1')
EXTENSIONS = [".jdx", ".csv"]


def noise(shape, is_complex):
    rng = np.random.default_rng(0)
    return rng.normal(size=shape) * 1e-7 + (1j * rng.normal(size=shape) if is_complex else 0)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("written")


@pytest.mark.parametrize("extension", EXTENSIONS)
@given(
    points=st.integers(2, 60),
    is_complex=st.booleans(),
    bend=st.sampled_from([1, 1.3]),
    unit=st.sampled_from(["ppm", "Hz", "1/cm", "nm", "µm", "eV"]),
)
def test_a_spectrum_reads_back(folder, extension, points, is_complex, bend, unit):
    x, y = np.arange(points) ** bend / 7 - 1, noise(points, is_complex)
    data = nw.Spectrum(x, y, unit, 376.498123, nucleus="19F", acquisition=ACQUISITION)
    nw.write(data, folder / f"a{extension}")
    back = nw.read(folder / f"a{extension}")
    assert np.array_equal(back.y, data.y)
    assert back.x == pytest.approx(data.x, abs=1e-13)
    assert (back.unit, back.frequency_mhz, back.nucleus) == (unit, 376.498123, "19F")
    assert back.acquisition == ACQUISITION


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("shape", [(2, 50), (12, 50), (12, 12)], ids=str)
@pytest.mark.parametrize(("scale", "unit"), [(1e9, "s/m²"), (0.1, "s"), (3, "G/cm"), (1, None)])
def test_a_series_reads_back(folder, extension, is_complex, shape, scale, unit):
    x, steps = np.linspace(9, 1, shape[1]), scale * np.arange(shape[0])
    data = nw.SpectrumSeries(x, noise(shape, is_complex), steps, step_unit=unit, frequency_mhz=400)
    nw.write(data, folder / f"a{extension}")
    back = nw.read_series(folder / f"a{extension}")
    assert np.array_equal(back.y, data.y)
    assert np.array_equal(back.steps, steps)
    assert back.x == pytest.approx(x)
    assert (back.step_unit, back.frequency_mhz) == (unit, 400)


def test_more_spectra_than_points_are_not_turned_on_their_side(folder):
    data = nw.SpectrumSeries(np.arange(12), noise((40, 12), False), np.arange(40) / 2)
    nw.write(data, folder / "a.csv")
    back = nw.read_series(folder / "a.csv")
    assert np.array_equal(back.y, data.y)
    assert back.labels[1].startswith("t=0.5")


def test_labels_stay_text_and_keep_their_columns(folder):
    labels = ("=1+1", "lot 7, µg", "imaginary", "x", "area", "signal")
    data = nw.SpectrumSeries(np.arange(20), noise((6, 20), False), labels=labels)
    nw.write(data, folder / "a.csv")
    back = nw.read_series(folder / "a.csv")
    assert np.array_equal(back.y, data.y)
    assert back.labels[:3] == ("=1+1", "lot 7, µg", "spectrum 3")
    rows = list(csv.reader((folder / "a.csv").read_text("utf-8-sig").splitlines()))
    assert rows[2][:3] == ["ppm", "'=1+1", "lot 7, µg"]


def test_other_programs_read_the_csv(folder):
    data = nw.Spectrum([3, 2, 1], noise(3, True), acquisition=ACQUISITION)
    nw.write(data, folder / "a.CSV")
    rows = list(csv.reader((folder / "a.CSV").read_text("utf-8-sig").splitlines()))
    assert [f"# title: {ACQUISITION.title}"] in rows
    frame = pd.read_csv(folder / "a.CSV", skiprows=len(rows) - 4)
    pd.testing.assert_frame_equal(frame, data.to_frame())


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_cut_copy_is_refused(folder, extension):
    path = folder / f"a{extension}"
    nw.write(nw.Spectrum(np.arange(200), noise(200, False)), path)
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:-9]))
    with pytest.raises(nw.InputError, match=r"cut short|declares 200 points"):
        nw.read(path)


def test_refusals_leave_nothing_behind(tmp_path):
    data = nw.Spectrum([1, 2], [3, 4])
    for arguments, cause in [
        ((data, tmp_path / "a.png"), "a.png: end the name in .jdx"),
        ((data, tmp_path / "missing" / "a.csv"), "cannot be written"),
        ((tmp_path / "a.csv", data), "takes a spectrum"),
    ]:
        with pytest.raises(nw.InputError, match=cause):
            nw.write(*arguments)
    assert not list(tmp_path.iterdir())
