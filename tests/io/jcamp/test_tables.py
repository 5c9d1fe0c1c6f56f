import numpy as np
import pytest

from nmrwidgets import InputError
from tests.io.jcamp.building import block, decay, fid_file, ntuples, spectrum

PAIRS = "XYPOINTS= (XY..XY)"
PEAKS = "PEAK TABLE= (XY..XY)"
ROWS = np.arange(30).reshape(3, 10) * (1 + 2j)


def test_factors_scale_pairs(load):
    header = {"XFACTOR": 0.5, "YFACTOR": "2.5E-1", "XUNITS": "Wavelength (nm)"}
    data = load(block(["400,4; 402,8", "410 -12"], 3, header, PAIRS))
    assert (data.x.tolist(), data.y.tolist(), data.unit) == ([205, 201, 200], [-3, 2, 1], "nm")


def test_decimal_commas(load):
    data = load(block(["0,5 1,25 2,5", "2,5 -3"], 3, {"FIRSTX": "0,5", "LASTX": "2,5"}))
    assert (data.x.tolist(), data.y.tolist()) == ([2.5, 1.5, 0.5], [-3, 2.5, 1.25])


def test_missing_values_are_left_out_and_recorded(load):
    data = load(block(["0 1 ? 3", "3 ? 5"], 5))
    assert (data.x.tolist(), data.y.tolist()) == ([4, 2, 0], [5, 3, 1])
    assert str(data.processing[-1]) == "missing points left out (points 2)"


def test_points_at_the_same_x_are_averaged_and_recorded(load):
    data = load(block(["1,1 2,2 2,4 3,9"], 4, table=PAIRS))
    assert data.y.tolist() == [9, 3, 1]
    assert data.processing[-1].values == {"points": 1}


def test_a_peak_table_is_a_spectrum_only_if_its_points_are_regular(load):
    even = [f"{x} {x % 7}" for x in range(200)]
    assert len(load(block(even, 200, table=PEAKS))) == 200
    scattered = [f"{x} 1" for x in np.sort(np.random.default_rng(0).uniform(0, 9, 200))]
    masses = {"DATA TYPE": "MASS SPECTRUM"}
    for content in (
        block(scattered, 200, table=PEAKS),
        block(even[:5], 5, table=PEAKS),
        block(even, 200, masses, PAIRS),
        block(["(1.2, 1, S, <5>)"], 1, table="PEAK ASSIGNMENTS= (XYMA)"),
        block(["1.2, 1, S"], 1, table="PEAK TABLE= (XYM..XYM)"),
    ):
        with pytest.raises(InputError, match="stick list"):
            load(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (spectrum([1, 2], header={"YFACTOR": "1.O5"}), "YFACTOR should be a number"),
        (spectrum([1, 2], header={"YFACTOR": 0}), "is zero"),
        (spectrum([1, 900], header={"YFACTOR": 1e308}), "absurdly large"),
        (spectrum([1, 2], header={"LASTX": 0}), "no range"),
        (block(["1,2 3,4"], 3, table=PAIRS), "declares 3 points"),
        (block(["0 1 2"], 2, table="XYDATA= (Z)"), "no form"),
        (block([], 2), "empty"),
        ("##TITLE= x\n##END=", "no spectrum"),
    ],
)
def test_a_faulty_header_is_named(load, content, cause):
    with pytest.raises(InputError, match=f"sample.jdx: .*{cause}"):
        load(content)


def test_pages_make_a_series(load):
    series = load(ntuples(ROWS, 1000, 100, fid=False, steps=[5, 20, 90], step_unit="MS"))
    assert series.y == pytest.approx(ROWS)
    assert series.x == pytest.approx(np.arange(10, 0, -1))
    assert series.steps == pytest.approx([0.005, 0.02, 0.09])
    assert series.step_unit == "s"


def test_topspin_lists_give_the_steps(load):
    header = {"$BRUKER FILE EXP": "vdlist\n$$ 10m\n$$ 0.5\n$$ 2s", ".NUCLEUS": "1H, 1H"}
    series = load(
        ntuples(ROWS, 1000, 100, fid=False, steps=[2, 1, 0], step_unit="HZ", header=header)
    )
    assert (series.steps.tolist(), series.step_unit) == ([0.01, 0.5, 2], "s")


@pytest.mark.parametrize(
    "content",
    [
        ntuples(ROWS, 1000, 100, fid=False, steps=[900, 600, 300], step_unit="HZ"),
        fid_file(ROWS, {".NUCLEUS": "13C, 1H"}, steps=[0, 1e-4, 2e-4]),
    ],
    ids=["spectrum", "FID"],
)
def test_a_true_2d_spectrum_is_refused(load, content):
    with pytest.raises(InputError, match="true 2D"):
        load(content)


@pytest.mark.parametrize("marker", ["##PAGE= N=2", "##PAGE= T1=9"])
def test_lost_pages_are_refused(load, marker):
    whole = fid_file(ROWS, steps=[1, 2, 9]) if "T1" in marker else fid_file(decay())
    with pytest.raises(InputError, match="cut short"):
        load(whole[: whole.index(marker)] + "##END NTUPLES=\n##END=")


def test_a_series_past_the_limit_is_refused_before_decoding(load):
    whole = fid_file(np.ones((9, 4)) + 0j, steps=2 ** np.arange(9))
    with pytest.raises(InputError, match="limit"):
        load(whole.replace("4, 4, 4", "16000000, 4, 4"))
