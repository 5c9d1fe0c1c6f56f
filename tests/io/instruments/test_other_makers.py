import numpy as np
import pytest

import nmrwidgets as nw
from tests.io.instruments import writing
from tests.io.instruments.writing import POINTS, SWEEP, assert_lines, axis, fid, truth

RECOVERY = [-0.9, -0.2, 0.5, 0.8]


@pytest.mark.parametrize(("kind", "scale"), [(">f4", 0), (">i4", 0), (">i2", 5)])
def test_varian_number_formats(tmp_path, kind, scale):
    folder = writing.varian(tmp_path / "a.fid", kind=kind, scale=scale, lb=3, comment="5 µl")
    read = nw.read(folder / "fid")
    assert_lines(read, broadening=3)
    assert (read.name, read.nucleus) == ("a", "13C")
    assert (read.acquisition.scans, read.acquisition.title) == (8, "5 µl")


@pytest.mark.parametrize(("stored", "method"), [(40, None), (120, "automatic")])
def test_varian_phase_is_used_unless_it_is_left_over(tmp_path, stored, method):
    data = fid() * np.exp(1j * np.radians(40))
    read = nw.read(writing.varian(tmp_path / "a", data=data, rp=stored, lb=(1, 0, [50])))
    assert_lines(read)
    assert read.processing[-1].values.get("method") == method


@pytest.mark.parametrize("broadening", [-3, 0, 3])
def test_varian_gaussian_window(tmp_path, broadening):
    read = nw.read(writing.varian(tmp_path / "a", lb=broadening, gf=0.05, fn=4096))
    t = np.arange(POINTS) / SWEEP
    weights = np.exp(-np.pi * broadening * t - (t / 0.05) ** 2) * np.where(t, 1, 0.5)
    assert np.allclose(abs(read.y), abs(np.fft.fftshift(np.fft.fft(fid() * weights, 2048))), atol=1)


@pytest.mark.parametrize(
    ("name", "subtype", "factor", "unit"),
    [("d2", 3, 1, "s"), ("tHX", 6, 1e-6, "s"), ("gzlvl1", 1, 0.002, "G/cm")],
)
def test_varian_arrays(tmp_path, name, subtype, factor, unit):
    values = {name: (subtype, 1, [1, 2, 4, 8, 16]), "array": name, "DAC_to_G": 0.002}
    sizes = [1, 0.8, 0.5, 0.2]
    series = nw.read_series(writing.varian(tmp_path / "a", sizes, traces=2, arraydim=5, **values))
    assert_lines(series, sizes)
    assert np.allclose(series.steps / factor, [1, 2, 4, 8])
    assert (series.step_unit, series.name) == (unit, "a (4 of 5 rows)")


def test_varian_true_2d(tmp_path):
    with pytest.raises(nw.InputError, match="true 2D"):
        nw.read_series(writing.varian(tmp_path / "a", [1, 1], ni=2))


@pytest.mark.parametrize(("order", "kind"), [("<", "f8"), (">", "f8"), ("<", "f4")])
def test_jeol_fid(tmp_path, order, kind):
    read = nw.read(writing.jeol(tmp_path / "a.bin", order, kind))
    assert_lines(read)
    assert read.fid.group_delay == 18.875
    told = read.acquisition
    assert (read.nucleus, told.scans, told.contact_time, told.recycle_delay) == (
        "19F",
        32,
        2e-3,
        20,
    )


@pytest.mark.parametrize("sign", [np.asarray, np.conj])
def test_jeol_spectrum(tmp_path, sign):
    path = writing.jeol(tmp_path / "a.jdf", spectrum=sign(truth(axis(2001))))
    assert_lines(nw.read(path), tolerance=1e-9)


def test_jeol_series_and_true_2d(tmp_path):
    options = {"delays": [10, 100, 500, 4000], "factors": RECOVERY}
    series = nw.read_series(writing.jeol(tmp_path / "a.jdf", **options))
    assert_lines(series, RECOVERY)
    assert np.allclose(series.steps, [0.01, 0.1, 0.5, 4])
    with pytest.raises(nw.InputError, match="true 2D"):
        nw.read_series(writing.jeol(tmp_path / "b.jdf", second_axis=3, **options))


@pytest.mark.parametrize(("per_second", "version"), [(1, b"1.1V"), (1e6, b"1.1V"), (0, b"0.1V")])
def test_magritek_fid(tmp_path, per_second, version):
    folder = writing.magritek(tmp_path / "a")
    times = np.arange(POINTS) / SWEEP * per_second if per_second else None
    writing.prospa(folder / "data.1d", fid() * 1j, times, version)
    read = nw.read(folder)
    assert_lines(read, broadening=1)
    assert (read.nucleus, read.acquisition.scans, read.acquisition.title) == ("19F", 4, "a = b")


def test_magritek_processed_spectrum(tmp_path):
    folder, rising = writing.magritek(tmp_path / "a"), axis(2048)[::-1]
    writing.prospa(folder / "data.1d", fid())
    writing.prospa(folder / "spectrum_processed.1d", 3 * truth(rising), rising)
    assert_lines(nw.read(folder), 3.0, tolerance=1e-3)
    assert_lines(nw.read(folder, source="fid"), broadening=1)


def test_magritek_series(tmp_path):
    delays = {"minDelay": 1, "maxDelay": 1000, "nrSteps": 4, "delaySpacing": '"log"'}
    folder = writing.magritek(tmp_path / "a", experiment='"T1"', **delays)
    writing.prospa(folder / "data.2d", np.outer(RECOVERY, fid()))
    series = nw.read_series(folder)
    assert_lines(series, RECOVERY, broadening=1)
    assert np.allclose(series.steps, [0.001, 0.01, 0.1, 1])


@pytest.mark.parametrize(
    ("file", "rows", "times", "cause"),
    [("data.2d", 2, None, "true 2D"), ("data.1d", 1, np.arange(POINTS) * 0.02, "not a FID")],
)
def test_magritek_data_that_are_no_fid(tmp_path, file, rows, times, cause):
    folder = writing.magritek(tmp_path / "a", experiment='"COSY"')
    writing.prospa(folder / file, [fid()] * rows, times)
    with pytest.raises(nw.InputError, match=cause):
        nw.read_series(folder)


def test_jeol_filter_whose_stages_are_not_stated(tmp_path):
    path = writing.jeol(tmp_path / "a.jdf")
    path.write_bytes(path.read_bytes().replace(b"orders", b"others"))
    assert_lines(nw.read(path))
