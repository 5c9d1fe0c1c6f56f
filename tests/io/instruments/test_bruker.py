import shutil

import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.io.bruker.lists import list_values
from tests.io.instruments.writing import LINES, POINTS, SWEEP, assert_lines, bruker, fid, pdata
from tests.processing.simulate import signal

FACTORS = [-1.0, -0.4, 0.2, 0.7, 0.9]


@pytest.fixture
def top(tmp_path):
    return tmp_path / "sample" / "10"


@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize(("kind", "exponent"), [(0, -5), (0, 3), (2, 0)])
def test_every_number_format_gives_the_same_intensities(top, order, kind, exponent):
    bruker(top, BYTORDA=order, DTYPA=kind, NC=exponent)
    pdata(top, BYTORDP=order, DTYPP=kind, NC_proc=exponent)
    assert_lines(nw.read(top), broadening=2, tolerance=1e-5)
    assert_lines(nw.read(top, source="fid"), broadening=2, tolerance=2e-3)


@pytest.mark.parametrize(
    ("delay", "parameters"),
    [
        (61.0208333, {"DSPFVS": 10, "DECIM": 24}),
        (72.25, {"DSPFVS": 11, "DECIM": 16, "GRPDLY": -1}),
        (0.0, {"DSPFVS": 10, "DECIM": 24, "DIGMOD": 0}),
    ],
)
def test_older_firmware(top, delay, parameters):
    pdata(bruker(top, delay=delay, **{"GRPDLY": None} | parameters))
    assert_lines(nw.read(top, source="fid"), broadening=2)


def test_sequential_sampling_leaves_no_mirror_image(top):
    data = fid().real + 1j * signal(LINES, POINTS, SWEEP, start=0.5).imag
    pdata(bruker(top, delay=0.0, data=data, AQ_mod=2))
    assert_lines(nw.read(top, source="fid"), broadening=2)


def test_stored_phases_are_topspins(top):
    # A delay of a quarter point more, and a turn of 30°.
    data = fid(68.25) * np.exp(-1j * np.pi * 68.25 - 1j * np.radians(30))
    pdata(bruker(top, delay=68.0, data=data), PHC0=30, PHC1=90)
    assert_lines(nw.read(top, source="fid"), broadening=2, tolerance=3e-3)


def test_a_fid_without_processing_is_phased(top):
    assert_lines(nw.read(bruker(top, data=fid(67.98) * 1j)))


@pytest.mark.parametrize(
    ("program", "contact"), [("cp90", 0.002), ("zgcppr", None), ("cpmg1d", None)]
)
def test_metadata(top, program, contact):
    (pdata(bruker(top, PULPROG=f"<{program}>")) / "title").write_bytes(b"5 \xb5l\r\n")
    read = nw.read(top)
    assert (read.name, read.nucleus, read.frequency_mhz) == ("sample/10", "13C", 100)
    assert read.acquisition == nw.Acquisition(
        scans=16,
        recycle_delay=2.5,
        receiver_gain=101,
        contact_time=contact,
        pulse_program=program,
        title="5 µl",
    )


def test_a_window_without_counterpart_is_recorded_and_kept(top):
    pdata(bruker(top), WDW=9)
    read = nw.read(top)
    assert read.processing[0].values["function"] == "TopSpin WDW 9"
    assert_lines(nw.process(read, line_broadening=3), broadening=5)


def test_the_first_processing_unless_a_file_of_another_is_given(top):
    pdata(bruker(top))
    second = pdata(top, 2, OFFSET=15)
    assert (nw.read(top).x[0], nw.read(second / "1r").x[0]) == (14, 15)


def test_loose_files_in_one_folder(top):
    for file in pdata(bruker(top)).iterdir():
        file.rename(top / file.name.upper())
    shutil.rmtree(top / "pdata")
    assert_lines(nw.read(top), broadening=2, tolerance=1e-5)


def test_a_cut_fid_does_not_stop_the_spectrum(top):
    (pdata(bruker(top)) / "1i").unlink()
    (top / "fid").write_bytes((top / "fid").read_bytes()[:4096])
    assert (nw.read(top).fid, nw.read(top).is_complex) == (None, False)
    with pytest.raises(nw.InputError, match="10/fid: the file is cut short"):
        nw.read(top, source="fid")


@pytest.mark.parametrize("file", ["1r", "1i", "procs"])
def test_cut_processed_files(top, file):
    path = pdata(bruker(top)) / file
    path.write_bytes(path.read_bytes()[:-8])
    with pytest.raises(nw.InputError, match=f"{file}: the file is cut short"):
        nw.read(top)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"TD": 2**40}, "limit"),
        ({"TD": 512}, "does not match"),
        ({"SFO1": 1e99}, "cannot be right"),
        ({"SW_h": None}, "SW_h is missing"),
        ({"GRPDLY": -1, "DSPFVS": 10, "DECIM": 5}, "digital filter"),
        ({"AQ_mod": 0}, "one channel"),
        ({"data": np.zeros(POINTS, complex)}, "not run"),
    ],
)
def test_unusable_raw_data(top, changes, cause):
    with pytest.raises(nw.InputError, match=cause):
        nw.read(bruker(top, **changes))


@pytest.mark.parametrize(("padded", "kind"), [(True, 0), (False, 0), (True, 2)])
@pytest.mark.parametrize("tile", [(4, 256), (8, 2048), (2, 2048)])
def test_series_from_ser_and_from_submatrices(top, padded, kind, tile):
    pdata(bruker(top, FACTORS, padded=padded, DTYPA=kind), factors=FACTORS, tile=tile)
    (top / "vdlist").write_text("10u\n50m\n0.5\n\n2s\n1e1\n99\n")
    for source in ("processed", "fid"):
        series = nw.read_series(top, source=source)
        assert_lines(series, FACTORS, broadening=2, tolerance=2e-3)
        assert np.allclose(series.steps, [1e-5, 0.05, 0.5, 2, 10], atol=0)
        assert series.step_unit == "s"


def test_a_dosy_plot_is_passed_over_for_the_rows(top):
    sizes = [1, 0.8, 0.5]
    pdata(bruker(top, sizes), factors=[0, 7], proc2s={"AXUNIT": "<log(m2/s)>"})
    (top / "difflist").write_text("0.963\n24.1\n45.7\n")
    series = nw.read_series(top)
    assert_lines(series, sizes, broadening=2)
    assert (list(series.steps), series.step_unit) == ([0.963, 24.1, 45.7], "G/cm")


def test_a_stopped_run_says_so(top):
    series = nw.read_series(bruker(top, [1, 0.5, 0, 0]))
    assert_lines(series, [1, 0.5])
    assert (series.name, series.steps) == ("sample/10 (2 of 4 rows)", None)


def test_a_short_ser_is_only_read_on_request(top):
    bruker(top, [1, 0.5], acqu2s={"TD": 4})
    with pytest.raises(nw.InputError, match=r"cut short \(2 of 4"):
        nw.read_series(top)
    assert_lines(nw.read_series(top, choice="the first 2 FIDs"), [1, 0.5])


@pytest.mark.parametrize(
    ("changes", "program"),
    [
        ({"acqu2s": {"FnMODE": 6}}, ""),
        ({"PULPROG": "<hmbcgpndqf>"}, ""),
        ({}, "  d1 mc #0 to 2 F1QF(caldel(d0, +in0))"),
    ],
)
def test_true_2d(top, changes, program):
    (bruker(top, [1, 1], **changes) / "pulseprogram").write_text(program)
    with pytest.raises(nw.InputError, match="true 2D"):
        nw.read_series(top)


def test_lists():
    assert np.allclose(list_values("500\n1m ; longest", "vplist", "vplist"), [5e-4, 1e-3])
    with pytest.raises(nw.InputError, match="vdlist: '3 days'"):
        list_values("1\n3 days", "vdlist", "vdlist")
