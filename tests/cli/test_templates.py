import socket

import pytest

import nmrwidgets as nw
from nmrwidgets.cli import main


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mixture, templates = nw.examples.solid_forms()
    for name, spectrum in zip(("mix", "glass", "crystal"), (mixture, *templates), strict=True):
        nw.write(spectrum, f"{name}.csv")
    return ["--template", "glass.csv", "--template", "crystal.csv"]


def test_the_flags_reach_the_fit_and_the_panel_opens_it(command):
    flags = "--range -20 -140 --fix ph1=-55 --bounds shift:mixture=-1, --line-broadening 20"
    flags += " --line-broadening crystal=25 --loss l1 --pivot -63 --save out.nmrw"
    assert main(["templates", "mix.csv", *command, *flags.split()]) == 0
    panel = nw.TemplatePanel()
    panel.load("out.nmrw")
    expected = nw.fit_templates(
        nw.read("mix.csv"),
        [nw.read("glass.csv"), nw.read("crystal.csv")],
        ppm_range=(-20, -140),
        fixed={"ph1": -55},
        bounds={"shift:mixture": (-1, None)},
        line_broadening={"mixture": 20, "glass": 20, "crystal": 25},
        loss="l1",
        pivot=-63,
    )
    assert panel.result.settings == expected.settings
    assert panel.result.parameters.equals(expected.parameters)


def test_a_bad_file_does_not_stop_the_others(command, capsys):
    assert main(["templates", "gone.csv", "mix.csv", *command]) == 2
    printed = capsys.readouterr()
    assert "gone.csv: there is no such file" in printed.err
    assert "Fraction of crystal" in printed.out


def test_a_value_given_twice_is_refused(command, capsys):
    assert main(["templates", "mix.csv", *command, "--fix", "ph0=1", "--fix", "ph0=2"]) == 2
    assert "ph0 is given twice" in capsys.readouterr().err


def test_an_analysis_is_only_replaced_on_request(command, tmp_path, capsys):
    (tmp_path / "old.nmrw").write_text("signed")
    assert main(["templates", "mix.csv", *command, "--save", "old.nmrw"]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert (tmp_path / "old.nmrw").read_text() == "signed"


def test_the_tablet_by_wildcard(reference_data, capsys):
    folder = reference_data / "tablet"
    templates = [f"--template={folder}/{name}_params.csv" for name in ("amorphous", "crystalline")]
    assert main(["templates", *map(str, folder.glob("tablet_*")), *templates]) == 0
    assert capsys.readouterr().out.count("2.84 ± 0.05 %") == 1


def test_serve_refuses_a_taken_port_and_a_missing_folder(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert main(["serve", "--data-dir", "nowhere"]) == 2
    assert [line.split()[-1] for line in capsys.readouterr().err.splitlines()] == [
        "--port.",
        "folder.",
    ]
