import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.cli import main
from nmrwidgets.examples.weighed_blend import weighed_blend


@pytest.fixture
def folder(tmp_path, monkeypatch):
    mixture, references = weighed_blend((0.7, 0.3))
    for name, spectrum in {"blend": mixture, **{r.name: r.spectrum for r in references}}.items():
        np.savetxt(tmp_path / f"{name}.csv", np.c_[spectrum.x, spectrum.y.real], delimiter=",")
    (tmp_path / "table.csv").write_text(
        "name,molar_mass,mass,scans,delay,t1\nsalt,228.3,1,128,20,4\ndrug,206.3,81.2,256,6,1.2\n"
    )
    monkeypatch.chdir(tmp_path)
    return tmp_path


def command(text):
    return main(["references", *text.split()])


def test_a_table_with_an_override_and_a_saved_analysis(folder, capsys):
    given = "--reference drug.csv --reference salt.csv mass=95.7 --table table.csv --delay 5"
    assert command(f"blend.csv absent.csv {given} --save a.nmrw") == 2
    printed = capsys.readouterr()
    assert "absent.csv" in printed.err
    panel = nw.ReferencePanel()
    panel.load(folder / "a.nmrw")
    assert repr(panel.result) in printed.out
    np.testing.assert_allclose(panel.result.mole_fractions, [0.7, 0.3], atol=0.003)


def test_by_area_with_a_tolerance(folder, capsys):
    given = "--reference drug.csv nuclei=13 --reference salt.csv nuclei=13 --shift-tolerance 1"
    assert command(f"blend.csv {given}") == 0
    assert "Peaks could move by 1 ppm" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("values", "message"), [("mass=0", "Row 2 (salt): the mass"), ("weight=2", "'weight' is not")]
)
def test_bad_values(folder, capsys, values, message):
    assert (
        command(f"blend.csv --reference drug.csv --reference salt.csv {values} --table table.csv")
        == 2
    )
    assert message in capsys.readouterr().err
