import numpy as np
import pytest

import nmrwidgets as nw
from tests.io.instruments.writing import bruker, pdata

GRADIENTS = np.linspace(1, 48, 8)
Q2 = (2.675222e8 * GRADIENTS / 100) ** 2
SINGLE = Q2 * 0.001**2 * (0.1 - 0.001 / 3)
BIPOLAR = Q2 * 0.002**2 * (0.1 - 0.002 / 3 - 220e-6 / 2)
PAIR = "  p30:gp6*diff\n  d16\n  p2 ph1\n  p30:gp6*-1*diff\n  d16\n"
WHOLE, HALF = '"DELTA1=d20-p1*2-p2"\n', '"DELTA1=d20*0.5-p1*2-p2"\n'


def array(values):
    return "(0..63)\n" + " ".join(str(values.get(index, 0)) for index in range(64))


def experiment(tmp_path, name, program=None, listed=GRADIENTS, **changes):
    parameters = {
        "PULPROG": f"<{name}>",
        "NUC1": "<1H>",
        "P": array({1: 10, 30: 1000}),
        "D": array({1: 2, 16: 0.0002, 20: 0.1}),
    }
    top = bruker(tmp_path / "sample" / "10", np.exp(-6e-10 * BIPOLAR), **parameters | changes)
    (top / "difflist").write_text("".join(f"{value:.8f}\n" for value in listed))
    if program:
        (top / "pulseprogram").write_text(f"{program};p30:gp6*diff in a comment\n")
    return top


@pytest.mark.parametrize(
    ("name", "program", "expected"),
    [
        ("stegp1s", None, SINGLE),
        ("ledgp2s", WHOLE + 2 * "p30:gp6*diff\n", SINGLE),
        ("ledbpgp2s", None, BIPOLAR),
        ("ledbpgppr2s", WHOLE + 2 * PAIR, BIPOLAR),
        ("stebpgp1s19.ab", WHOLE + 2 * PAIR, BIPOLAR),
        ("dstebpgp3s", HALF + 4 * PAIR, Q2 * 0.002**2 * (0.1 - 0.004 / 3 - 220e-6)),
    ],
)
def test_b_values(tmp_path, name, program, expected):
    series = nw.read_series(experiment(tmp_path, name, program))
    assert series.step_unit == "s/m²"
    assert np.allclose(series.steps, expected, rtol=1e-6)


@pytest.mark.parametrize(
    "names", [{"GPNAM6": "<SINE.100>"}, {"GPNAM": "(0..6)\n<> <SMSQ10.100> <> <> <> <> <SINE.100>"}]
)
def test_the_shape_factor_is_not_applied_twice(tmp_path, names):
    series = nw.read_series(experiment(tmp_path, "ledbpgp2s", **names))
    assert np.allclose(series.steps, Q2 * 0.002**2 * (0.1 - 0.002 * 5 / 16 - 110e-6), rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "program", "changes", "cause"),
    [
        ("doneshot", None, {}, "not known"),
        ("ledbpgp2s.ab", None, {}, "pulseprogram file"),
        ("dstebpgp3s", None, {}, "pulseprogram file"),
        ("dstebpgp3s", WHOLE + 4 * PAIR, {}, "not the standard"),
        ("ledgp2s", WHOLE + 2 * PAIR, {}, "not the standard"),
        ("ledgp2s", WHOLE + 2 * "p30:gp6*0.5*diff\n", {}, "not the standard"),
        ("ledbpgp2s", None, {"D": array({16: 0.0002})}, "D20"),
        ("ledbpgp2s", None, {"NUC1": "<195Pt>"}, "195Pt"),
    ],
)
def test_any_doubt_leaves_the_gradients(tmp_path, name, program, changes, cause):
    series = nw.read_series(experiment(tmp_path, name, program, **changes))
    assert series.step_unit == "G/cm"
    assert np.allclose(series.steps, GRADIENTS)
    assert cause in str(series.processing[-1])


def test_the_diff_modules_list_holds_b_values(tmp_path):
    series = nw.read_series(experiment(tmp_path, "diffSte", listed=BIPOLAR))
    assert series.step_unit == "s/m²"
    assert np.allclose(series.steps, BIPOLAR)


@pytest.mark.parametrize("source", ["processed", "fid"])
def test_from_the_folder_to_d(tmp_path, source):
    top = experiment(tmp_path, "ledbpgp2s")
    pdata(top, factors=np.exp(-6e-10 * BIPOLAR), tile=(4, 256))
    result = nw.separate_species(nw.read_series(top, source=source))
    assert list(result.coefficients * 1e10) == pytest.approx([6], rel=1e-3)
    assert any("Δ ms 100" in note for note in result.notes)


def test_a_typed_timing_does_not_shape_a_difflist_again(tmp_path):
    timing = {"little_delta": 0.002, "big_delta": 0.1, "tau": 220e-6, "shape": "sine"}
    result = nw.separate_species(nw.read_series(experiment(tmp_path, "mine")), timing=timing)
    assert list(result.coefficients * 1e10) == pytest.approx([6], rel=2e-3)
